"""What Georgoussis and Mamou (2018) print, and what they don't."""

from xarray import DataArray

FIG_4 = DataArray(
    [
        [[0.248, 0.248], [0.492, 0.004], [0.341, 0.155], [0.391, 0.106]],
        [[0.256, 0.256], [0.390, 0.120], [0.437, 0.074], [0.350, 0.160]],
        [[0.246, 0.246], [0.456, 0.037], [0.374, 0.120], [0.319, 0.174]],
    ],
    {"family": ["T0/B9", "T3/B6", "T6/B3"], "pattern": ["none", "A", "B", "C"], "sign": [1.0, -1.0]},
)
SYSTEMS = {"none": {"pattern": "none", "sign": 1.0}} | {
    f"({mark}){pattern}": {"pattern": pattern, "sign": sign}
    for pattern in "ABC"
    for mark, sign in (("+", 1.0), ("-", -1.0))
}
EQUATIONS = {"fictitious_mass": "Eq. 23", "element_frequency": "Eq. 15", "exact": "Eq. 12b"}
RECONSTRUCTION = (
    "The buildings are a reconstruction: the paper gives no member sizes, positions, masses or mass patterns. The "
    "position of wall W and the patterns were fitted to its Fig. 4, so agreement with Fig. 4 is calibration."
)
