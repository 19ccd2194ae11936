"""Skoulidou and Romão (2016), Analysing the critical orientation of seismic loading in 3D buildings."""

from importlib.resources import files

import pytest

import torsweep

FOLDER = files("torsweep.studies.critical_angle")


def test_one_storey_matches_opensees_on_the_fitted_plan():
    result = torsweep.run(FOLDER / "one_storey.toml").sel(floor=1, point="A")
    assert result.elastic_centre.values == pytest.approx([0.6245, 1.3958], abs=5e-5)
    assert result.principal_angle.item() == pytest.approx(-31.64, abs=5e-3)
    assert result.static_critical_angle.item() == pytest.approx(150.52, abs=5e-3)
    assert result.static_displacement_by_angle.idxmax().item() == 150.5  # the paper's own sweep


@pytest.mark.parametrize("k33", ["corrected", "printed"])
def test_three_storeys_whatever_the_misprinted_entry(k33):
    result = torsweep.run(FOLDER / "three_storeys.toml").sel(k33=k33, point="A")
    assert result.elastic_centre.values == pytest.approx([1.25, 2.00])
    first, second = result.principal_stiffness.values.T
    assert second / first == pytest.approx(4 / 3)
    assert result.principal_torsional_stiffness.values / first == pytest.approx(230.75 / 3)
    assert result.static_critical_angle.values == pytest.approx(160.76, abs=5e-3)
    # The evidence of a misprint: under equal forces, a frame's floors move further the higher they are.
    assert (result.static_critical_displacement.diff("floor") > 0).all() == (k33 == "corrected")
