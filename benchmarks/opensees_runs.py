"""What the peer's two hinged models share: the springs at a member's ends, and the time history."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.bents import Array

_MOST_ITERATIONS, _GO_ON = 30, 5  # a step that stalls at a small jump of a material is taken as it stands


class Method(NamedTuple):
    """`steps` are OpenSees's to each of the record's or the pushover's. `tolerance` is on the displacements."""

    steps: float
    algorithm: tuple[str, ...]
    tolerance: float

    def __str__(self) -> str:
        iterated = "" if self.algorithm == ("Linear",) else f" to {self.tolerance:g}"
        return f"{self.algorithm[0]}{iterated}, {1 / self.steps:.2g} × the step"

    def choose(self, ops: Any) -> None:
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("ProfileSPD")
        ops.test("NormDispIncr", self.tolerance, _MOST_ITERATIONS, _GO_ON)
        ops.algorithm(*self.algorithm)


def spring(ops: Any, tags: Iterator[int], material: dict[str, Any], stiffness: float, k: float, *sides: float) -> int:
    """An elastic spring of that `stiffness` in series with a rigid hinge, whose law refers to its member's `k`.

    `sides` are the strengths for positive and negative moments. An IMK backbone is redrawn for the spring's
    stiffness. Takeda's unloading can't be, so a second spring in series makes up the difference from `k`.
    """
    tag, law = next(tags), material["hysteresis"]
    if law == "imk_peak_oriented":
        imk, softer = material["imk"], 1 / stiffness - 1 / k
        ratio, backbones = imk["capping_ratio"], []
        for strength in sides:
            to_cap, to_zero = imk["plastic"] + (ratio - 1) * strength * softer, imk["post_capping"]
            backbones += [to_cap, to_zero - ratio * strength * softer, 1.0, strength, ratio, 0.0]
        energies, exponents_and_rates = [imk["energy"], imk["energy"], 0.0, 0.0], [1.0] * 6
        ops.uniaxialMaterial("IMKPeakOriented", tag, stiffness, *backbones, *energies, *exponents_and_rates)
        return tag
    hardening = k * material["hardening"] / (1 - material["hardening"])  # for each radian of plastic rotation
    if law == "bilinear":
        ops.uniaxialMaterial("Hardening", tag, stiffness, sides[0], 0.0, hardening)
        return tag
    slope, exponent = (k, material.get("unloading_exponent", 0.5)) if law == "takeda" else (stiffness, 0.0)
    points = []
    for sign, strength in zip((1, -1), sides, strict=True):
        points += [
            sign * x for x in (strength, strength / slope, strength + hardening, 1 + (strength + hardening) / slope)
        ]
    ops.uniaxialMaterial("Hysteretic", tag, *points, 1.0, 1.0, 0.0, 0.0, exponent)
    if law == "peak_oriented":
        return tag
    rest, both = next(tags), next(tags)
    ops.uniaxialMaterial("Elastic", rest, 1 / (1 / stiffness - 1 / k))
    ops.uniaxialMaterial("Series", both, tag, rest)
    return both


def roof_peaks(ops: Any, roof: int, ground: Array, step: float, method: Method, folder: Path) -> Array:
    """Of its x, y and rotation from where it rests, under `ground` (2, samples). NaN if a step fails.

    The floors' nodes are numbered from 1 to `roof`.
    """
    dofs, envelope = [1, 2, len(ops.nodeDisp(roof))], folder / "envelope.txt"
    at_rest = [ops.nodeDisp(roof, dof) for dof in dofs]
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.eigen(3 * roof)
    ops.modalDampingQ(0.05)
    for dof, accelerations in enumerate(ground, 1):
        ops.timeSeries("Path", dof, "-dt", step, "-values", *accelerations)
        ops.pattern("UniformExcitation", dof, dof, "-accel", dof)
    ops.recorder("EnvelopeNode", "-file", str(envelope), "-node", roof, "-dof", *dofs, "disp")
    method.choose(ops)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    failed = ops.analyze(round((ground.shape[1] - 1) * method.steps), step / method.steps)
    ops.wipe()  # writes the envelope
    return np.full(3, np.nan) if failed else np.abs(np.loadtxt(envelope)[:2] - at_rest).max(0)
