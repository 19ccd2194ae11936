"""Slips that give plausible numbers, and so deserve a warning."""

from collections.abc import Iterator

import numpy as np

from torsweep.analysis import modal
from torsweep.analysis.batch import Batch
from torsweep.arrays import Array, Flags, array
from torsweep.fields import tables
from torsweep.model.building import Building
from torsweep.model.spectra import ASCE7, EC8, TableSpectrum
from torsweep.model.units import UNITS

# First period over height^¾, in s and m. Codes estimate 0.05 to 0.085, and a weight for a mass triples it.
_PERIODS = 0.004, 0.17
_MOST_FLOOR_MASS = 4000.0  # kg/m², where 1000 is usual
_MODULI = 2e8, 1e12  # Pa: from adobe to well past steel
_GRAVITY = 9.5, 10.1  # m/s²
_MOST_AG = 1.2  # g
_CLOSE = 0.9  # EN 1998-1, 4.3.3.3.2: modes with a ratio of periods above this aren't independent


def about_building(building: Building) -> Iterator[str]:
    units, floors = UNITS[building.units], building.floors
    density = array(floors.mass) * units.newtons / units.metres**3 / floors.plan().area
    if (density > _MOST_FLOOR_MASS).any():
        yield (
            f"floors.mass comes to {np.nanmax(density):,.0f} kg/m², where about 1,000 is usual. Is it a weight? Give "
            f"it in {units.mass}."
        )
    keys: dict[float, str] = {}  # the first with each odd value, since a slip may be repeated in every storey
    for prefix, table in tables(building):
        if vars(table).get("E") is not None:
            pascals = array(vars(table)["E"]) * units.newtons / units.metres**2
            if (odd := ((pascals > 0) & (pascals < _MODULI[0])) | (pascals > _MODULI[1])).any():
                keys.setdefault(pascals[odd][0], f"{prefix}E")
    for value, key in keys.items():
        yield (
            f"{key} comes to {value / 1e9:.3g} GPa, where concrete has about 30 and steel 200. Give it in "
            f"{units.force}/{units.length}²."
        )
    if building.gravity is not None and not _GRAVITY[0] < (g := building.gravity * units.metres) < _GRAVITY[1]:
        yield f"gravity comes to {g:.4g} m/s², and scales the action. Give it in {units.length}/s², or leave it out."
    if (corners := floors.corners()) is not None:
        inside = _near_polygons(np.array([element.middle() for element in building.elements.values()]), corners)
        for (name, element), floors_met in zip(building.elements.items(), inside, strict=True):
            if not floors_met[: element.storeys].all():
                floor = floors_met.argmin() + 1
                yield f"elements.{name} stands outside floor {floor}. Check its x and y, or set its storeys."


def _near_polygons(points: Array, corners: Array) -> Flags:
    """(points, floors): inside, or within 2 % of the plan's size from an edge. So is an undefined point."""
    a = (corners - points[:, None, None]) @ np.array([1.0, 1.0j])
    b = np.roll(a, -1, axis=-1)
    winding = np.angle(b * a.conj()).sum(-1)
    share = np.clip((a * (a - b).conj()).real / np.maximum(np.abs(a - b) ** 2, 1e-300), 0, 1)
    distance = np.abs(a + share * (b - a)).min(-1)
    return np.asarray((np.abs(winding) > np.pi) | ~(distance > 0.02 * np.ptp(corners, axis=1).max(-1)))


def note_periods(batch: Batch) -> None:
    units = UNITS[batch.study.building.units]
    scale = (batch.structure.height.sum(-1) * units.metres) ** 0.75
    first = modal.modes(batch).eigenvalues[..., 0] * (scale / (2 * np.pi)) ** 2
    cure = "Check that masses aren't weights, and the units of the sizes and of E."
    batch.caution(f"the first period is very long for the height. {cure}", first < _PERIODS[1] ** -2)
    batch.caution(f"the first period is very short for the height. {cure}", first > _PERIODS[0] ** -2)


def note_modal_mass(batch: Batch, subject: str = "the modes") -> None:
    if (batch.study.analysis.modes or np.inf) < 3 * batch.structure.floors:
        from torsweep.kernels.combine import moved_mass

        xx, xy, yy = np.moveaxis(moved_mass(modal.modes(batch)), -1, 0)
        cos, sin = (one[..., 0] for one in batch.direction())
        share = (cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy) / batch.structure.mass.sum(-1)
        text = f"{subject} hold under 90 % of the mass along the excitation. Raise analysis.modes."
        batch.caution(text, (share < 0.9) & (modal.modes(batch).status == 0))


def note_spectrum(batch: Batch) -> None:
    spectrum, analysis, periods = batch.study.spectrum, batch.study.analysis, modal.periods(batch)
    if isinstance(spectrum, EC8):
        text = "a period lies past 4 s, where EN 1998-1's spectrum ends. Its last branch was continued."
        batch.caution(text, periods[..., 0] > 4)
        batch.caution(
            "spectrum.ag is above any code's. Give it in g, not in m/s².", array(spectrum.ag)[..., 0] > _MOST_AG
        )
    if isinstance(spectrum, ASCE7 | TableSpectrum) or (isinstance(spectrum, EC8) and spectrum.q is not None):
        text = "analysis.damping is not 5 %, and doesn't scale this spectrum: it only correlates the modes."
        batch.caution(text, array(analysis.damping)[..., 0] != 0.05)
    if analysis.combination == "srss":
        # Against the last mode before it that has any mass, in translation or in rotation.
        heavy = np.where(modal.mass_ratio(batch).sum(-1) > 0.01, periods, np.nan)
        close = heavy[..., 1:] > _CLOSE * np.fmin.accumulate(heavy, axis=-1)[..., :-1]
        batch.caution("SRSS combines modes whose periods lie within 10 %, and may be far off. Use CQC.", close.any(-1))


def note_loads(batch: Batch) -> None:
    if (loads := batch.study.loads) is not None:
        (cos, sin), x, y = batch.direction(), array(loads.x), array(loads.y)
        text = "the [loads] have a part across analysis.direction, which static shears and moments along it leave out."
        batch.caution(
            f"{text} Ask for static_storey_force.", (np.abs(x * sin - y * cos) > 1e-3 * np.hypot(x, y)).any(-1)
        )
