"""What a design envelope costs, beside the analyses that it must contain, on layouts of a nine-storey building."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import torsweep
from benchmarks.timing import ROUNDS

_BUILDING = Path(__file__).parents[1] / "studies" / "mass_eccentricity" / "t3b6.toml"
_CODES = {
    "EN 1998-1": {
        "spectrum": {"type": "ec8", "shape": 1, "ground": "B", "ag": 0.25, "q": 3.0},
        "design": {"code": "ec8"},
    },
    "ASCE 7-16": {
        "spectrum": {"type": "asce7", "SDS": 1.0, "SD1": 0.6, "TL": 8.0},
        "design": {"code": "asce7", "R": 5.0, "Cd": 4.5, "S1": 0.6, "sdc": "D", "system": "other"},
    },
}
# Responses, and how many variants to time them on.
_WORKLOADS = [(("top_rotation",), 2000), (("element_shear", "point_drift"), 1000), (("member_moment",), 400)]


def _contained(responses: tuple[str, ...], tables: dict) -> list[str]:
    """The spectrum along x and y, with the drifts and shears for θ; one static case; and ASCE 7's cases for A_x."""
    peaks = [f"{name}_srss_rule" for name in (*responses, "storey_drift", "storey_force")]
    torsion = ["asce7_amplification"] if tables["design"]["code"] == "asce7" else []
    return [*peaks, *(f"static_{name}" for name in responses), *torsion]


def _seconds(outputs: list[str], tables: dict, variants: int) -> float:
    wall = next(iter(torsweep.load_building(_BUILDING).elements))
    sweep = {"x": {"set": f"elements.{wall}.x", "linspace": [-8.0, 8.0, variants]}}
    study = torsweep.Study(building=_BUILDING, analysis={"outputs": outputs}, sweep=sweep, **tables)
    start = time.process_time()
    result = torsweep.run(study, workers=1)
    seconds = time.process_time() - start
    assert not result.status.any()
    return seconds


def table(folder: Path) -> Iterator[str]:
    yield "| code | responses | analyses, µs a variant | envelope, µs a variant | ratio |"
    yield "|---|---|--:|--:|--:|"
    for code, tables in _CODES.items():
        for responses, variants in _WORKLOADS:
            pair = _contained(responses, tables), [f"design_{name}" for name in responses]
            _seconds([*pair[0], *pair[1]], tables, 2)  # loads the kernels
            times = [[_seconds(outputs, tables, variants) for outputs in pair] for _ in range(ROUNDS)]
            analyses, envelope = (1e6 * median(column) / variants for column in zip(*times, strict=True))
            names = ", ".join(f"`{name}`" for name in responses)
            yield f"| {code} | {names} | {analyses:.0f} | {envelope:.0f} | {envelope / analyses:.2f} |"
