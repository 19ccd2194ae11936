"""Georgoussis and Mamou (2018), The role of mass eccentricity on the earthquake induced torsion in buildings."""

from importlib.resources import files

import numpy as np
import pytest

import torsweep

R_B = ((23**2 + 16**2) / 12) ** 0.5
# Positions over r_b, (+) then (−), from a separate NumPy model: Eq. 23, Eq. 12b and the least top rotation.
POSITIONS = {
    ("T0/B9", "none"): [(0.248, 0.248), (0.286, 0.286), (0.295, 0.295)],
    ("T0/B9", "A"): [(0.495, 0.001), (0.531, 0.041), (0.538, 0.060)],
    ("T0/B9", "B"): [(0.342, 0.154), (0.382, 0.190), (0.389, 0.203)],
    ("T0/B9", "C"): [(0.391, 0.106), (0.428, 0.144), (0.435, 0.157)],
    ("T3/B6", "none"): [(0.255, 0.255), (0.300, 0.300), (0.310, 0.310)],
    ("T3/B6", "A"): [(0.388, 0.122), (0.443, 0.158), (0.457, 0.167)],
    ("T3/B6", "B"): [(0.441, 0.069), (0.493, 0.108), (0.508, 0.117)],
    ("T3/B6", "C"): [(0.348, 0.162), (0.400, 0.201), (0.413, 0.209)],
    ("T6/B3", "none"): [(0.249, 0.249), (0.289, 0.289), (0.288, 0.288)],
    ("T6/B3", "A"): [(0.451, 0.048), (0.489, 0.089), (0.501, 0.079)],
    ("T6/B3", "B"): [(0.374, 0.125), (0.420, 0.159), (0.430, 0.148)],
    ("T6/B3", "C"): [(0.322, 0.177), (0.363, 0.215), (0.368, 0.208)],
}
# From a member-by-member OpenSees model: three periods, top rotation, base shear and base torque.
OPENSEES = {
    ("T0/B9", "none", 1, -6.0): [1.1943, 0.97124, 0.73398, 0.013969, 9635, 75346],
    ("T0/B9", "A", 1, 0.0): [1.07, 0.97124, 0.83017, 0.013303, 10287, 72864],
    ("T0/B9", "B", -1, 5.0): [1.003, 0.97124, 0.81615, 0.011163, 11220, 62141],
    ("T0/B9", "C", 1, 8.0): [1.0043, 0.97124, 0.7516, 0.0098477, 11421, 58426],
    ("T3/B6", "none", 1, -6.0): [0.96695, 0.80799, 0.55756, 0.011903, 9824.1, 66795],
    ("T3/B6", "A", 1, 0.0): [0.84045, 0.80799, 0.64387, 0.010327, 10678, 63352],
    ("T3/B6", "B", -1, 5.0): [0.82791, 0.80799, 0.60018, 0.0088257, 11592, 54105],
    ("T3/B6", "C", 1, 8.0): [0.82584, 0.80799, 0.55289, 0.0072838, 12021, 43027],
    ("T6/B3", "none", 1, -6.0): [0.86751, 0.74947, 0.47377, 0.01007, 8960.9, 47086],
    ("T6/B3", "A", 1, 0.0): [0.77115, 0.74947, 0.53768, 0.0082161, 9706.3, 48072],
    ("T6/B3", "B", -1, 5.0): [0.75393, 0.74947, 0.50717, 0.0064649, 10716, 33565],
    ("T6/B3", "C", 1, 8.0): [0.7634, 0.74947, 0.46139, 0.0059277, 10690, 29301],
}


@pytest.fixture(scope="module")
def sweep():
    return torsweep.run(files("torsweep.studies.mass_eccentricity") / "study.toml")


@pytest.fixture(scope="module")
def found():
    return torsweep.run(files("torsweep.studies.mass_eccentricity") / "positions.toml")


@pytest.mark.parametrize(("family", "pattern", "sign", "x"), OPENSEES)
def test_responses_match_opensees(sweep, family, pattern, sign, x):
    one = sweep.sel(family=family, pattern=pattern, sign=sign).sel(x=x, method="nearest", tolerance=1e-9)
    computed = np.hstack([one.period[:3], one.top_rotation, one.base_shear, one.base_torque])
    assert computed == pytest.approx(OPENSEES[family, pattern, sign, x], rel=2e-4)


@pytest.mark.parametrize(("family", "pattern"), POSITIONS)
def test_positions_match_a_separate_model(found, family, pattern):
    one, (eq_23, eq_12b, least) = found.sel(family=family, pattern=pattern) / R_B, POSITIONS[family, pattern]
    assert one.key_position.sel(key_method="fictitious_mass").values == pytest.approx(eq_23, abs=5e-4)
    assert one.key_position.sel(key_method="exact").values == pytest.approx(eq_12b, abs=5e-4)
    assert one.best_position.values == pytest.approx(least, abs=0.003)  # that model kept other modes


def test_search_refines_the_minimum_of_the_grid(sweep, found):
    assert (abs(found.best_position - sweep.top_rotation.idxmin("x")) <= 16 / 640).all()
    assert (found.best_response <= sweep.top_rotation.min("x") * (1 + 1e-9)).all()


def test_predictions_land_near_the_minimum(found):
    gap = abs(found.key_position - found.best_position) / R_B
    assert (gap.sel(key_method="exact") < 0.02).all()
    assert (gap < 0.07).all()


def test_reversed_eccentricities_mirror_the_minimum(found):
    least = found.best_position / R_B
    shift = (least - least.sel(pattern="none")).drop_sel(pattern="none")
    assert (shift * shift.sign > 0.05).all()
    assert (abs(shift.mean("sign")) < 0.005).all()
