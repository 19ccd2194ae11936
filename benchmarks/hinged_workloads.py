"""The studies of buildings that yield, and their ground motions."""

import copy
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from torsweep.studies.spear.models import FITTED

import torsweep
from benchmarks.bents import Array
from torsweep.io.records import parse_record

BUILDING = Path(__file__).with_name("t3b6_inelastic.toml")
BESIDE_THE_PROJECT = Path(__file__).parents[2] / "shared" / "records"
SPEAR = Path(__file__).parents[1] / "studies" / "spear" / "building.toml"
STEP, SAMPLES = 0.01, 2001
DISTANCE, STEPS = 0.45, 100  # of the pushover
PEAKS = ["inelastic_top_displacement", "inelastic_top_rotation"]
CURVES = ["pushover_base_shear", "pushover_top_rotation"]
SPEAR_SCALES = 0.3, 0.45  # of the ground motion: about the 0.15 and 0.20 g of its tests, and a little beyond
# For well-confined members. They wear in every cycle, but the building stands.
DUCTILE = {"capping_ratio": 1.13, "plastic": 0.04, "post_capping": 0.1, "energy": 1.5}
# Haselton's equations for a column of 250 mm with four 12 mm bars, 8 mm hoops at 150 mm, concrete of 25 MPa, steel of
# 400 MPa, an axial load ratio of 0.15, and a yield rotation of 0.007. They give no residual, so that is assumed.
LIGHTLY_CONFINED = {"capping_ratio": 1.13, "plastic": 0.019, "post_capping": 0.055, "energy": 0.2, "residual": 0.1}


def ground_motion(records: str | None) -> tuple[str, Array]:
    """Its name, and its accelerations (2, samples) along x and y, in g. `records` is a folder, or 'synthetic'."""
    folder = Path(records or BESIDE_THE_PROJECT)
    files = [next(folder.glob(f"RSN6_*ELC{angle}*.AT2"), None) for angle in (270, 180)]
    if records == "synthetic" or not (records or all(files)):
        return "a synthetic pair", synthetic_pair()
    if not all(files):
        raise SystemExit(f"{folder}: has no RSN6_*ELC270*.AT2 and RSN6_*ELC180*.AT2")
    pair = 2 * np.array([parse_record(file.read_text(), file.name).accelerations[:SAMPLES] for file in files])
    pair[:, 0] = 0.0
    return "twice El Centro", pair


def synthetic_pair(seed: int = 0) -> Array:
    """Noise through Clough and Penzien's filter for firm soil, under an envelope, as severe as twice El Centro."""
    time, omega = np.arange(SAMPLES) * STEP, 2 * np.pi * np.fft.rfftfreq(SAMPLES, STEP)
    soil, long_periods = omega / 15.0, omega / 1.5
    amplified = (1 + 1.2j * soil) / (1 - soil**2 + 1.2j * soil)
    high_pass = long_periods**2 / (1 - long_periods**2 + 1.2j * long_periods)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random((2, len(omega))))
    noise = np.fft.irfft(amplified * high_pass * phases, SAMPLES)
    envelope = np.minimum(time / 1.5, 1.0) ** 2 * np.exp(-0.06 * np.maximum(time - 5.0, 0.0))
    return np.round(0.16 * envelope * noise / noise.std(), 7)


def building_of(storeys: int = 9, hysteresis: str = "bilinear") -> dict[str, Any]:
    """At other heights, the lists are stretched over the storeys. Lower walls are weaker, so that they yield too."""
    building = tomllib.loads(BUILDING.read_text("utf-8"))
    floors, own = building["floors"], building["floors"]["count"]
    nearest = (np.arange(storeys) * own) // storeys
    floors |= {key: np.take(floors[key], nearest).tolist() for key in ("mass", "plan_x", "plan_y")} | {"count": storeys}
    for element in building["elements"].values():
        if "yield_moment" in element:
            element["yield_moment"] = (np.take(element["yield_moment"], nearest) * min(storeys / own, 1.0)).tolist()
    building["material"]["hysteresis"] = hysteresis
    return with_imk(building, DUCTILE) if hysteresis == "imk_peak_oriented" else building


def with_imk(building: dict[str, Any], imk: dict[str, float]) -> dict[str, Any]:
    elastic = {key: building["material"][key] for key in ("E", "nu")}
    return building | {"material": elastic | {"hysteresis": "imk_peak_oriented", "imk": imk}}


def spear() -> dict[str, Any]:
    """With the stiffness and the unloading that fit its first test."""
    building = tomllib.loads(SPEAR.read_text("utf-8"))
    building["elements"]["frame"]["stiffness_factor"] = FITTED.stiffness
    building["material"]["unloading_exponent"] = FITTED.exponent
    return building


def without_twins(study: dict[str, Any]) -> dict[str, Any]:
    """Its bents are unsymmetric by one part in a million, so that torsweep can't solve twin hinges as one."""
    study = copy.deepcopy(study)
    for element in study["building"]["elements"].values():
        for key in {"piers", "bays"} & element.keys():
            element[key][0] *= 1.000001
    return study


def _swept(building: dict[str, Any], variants: int) -> dict[str, Any]:
    return {"building": building, "sweep": {"x": {"set": "elements.CWy.x", "linspace": [-8.0, 8.0, variants]}}}


def history_study(building: dict[str, Any], variants: int, pair: Array, folder: Path) -> dict[str, Any]:
    history: dict[str, Any] = {"units": "g", "time_step": STEP}
    for key, record in zip(("file", "second_file"), pair, strict=True):
        history[key] = str(folder / f"{key}.txt")
        np.savetxt(history[key], record)
    return _swept(building, variants) | {"history": history, "analysis": {"direction": 0.0, "outputs": PEAKS}}


def space_frame_study(building: dict[str, Any], variants: int, pair: Array, folder: Path) -> dict[str, Any]:
    """Under gravity and P-delta, over the size of the record."""
    study = history_study(building, variants, pair, folder)
    study["analysis"]["p_delta"] = True
    return study | {"sweep": {"scale": {"set": "history.scale", "linspace": [*SPEAR_SCALES, variants]}}}


def pushover_study(building: dict[str, Any], variants: int) -> dict[str, Any]:
    pushover = {"roof_displacement": DISTANCE, "steps": STEPS}
    return _swept(building, variants) | {"pushover": pushover, "analysis": {"direction": 90.0, "outputs": CURVES}}


def solved(study: torsweep.Study) -> Any:
    """On one core."""
    result = torsweep.run(study, workers=1)
    if result.attrs["failed_variants"]:
        raise SystemExit(f"torsweep did not solve {result.attrs['failed_variants']} variants")
    return result
