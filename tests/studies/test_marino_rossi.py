"""Marino and Rossi (2004), Exact evaluation of the location of the optimum torsion axis."""

from importlib.resources import files

import numpy as np
import pytest

import torsweep

FOLDER = files("torsweep.studies.optimum_axis")


def test_type_2_errors_match_a_separate_model():
    result = torsweep.run(FOLDER / "type2.toml")
    assert result.period.sel(frame1="intact", frame2="intact").values == pytest.approx([1, 1, 1], abs=1e-6)
    axis = result.optimum_axis.sel(axis="x")
    error = 100 * (axis.sel(axis_method="approximate") / axis.sel(axis_method="exact") - 1)
    computed = np.append(
        error.sel(frame1="intact").drop_sel(frame2="intact"), error.sel(frame1="weakened", frame2="A9")
    )
    assert computed.round().tolist() == [-16, -14, -10, -3, 6, 21, 45, 87, -100, -100, 27, 262]


def test_type_1_is_the_system_that_the_text_describes():
    balanced = torsweep.run(FOLDER / "type1.toml").sel(walls=0)
    assert balanced.period.sel(mode=[2, 3]).values == pytest.approx([1, 1], abs=1e-4)
    mixed, bare = (torsweep.load_building(FOLDER / f"{name}.toml").elements for name in ("frames_and_walls", "frames"))
    assert [2 * mixed[name].stiffness for name in bare] == pytest.approx([one.stiffness for one in bare.values()])
    assert mixed["walls"].warping_constant / mixed["walls"].inertia_x == pytest.approx(2.25**2)
