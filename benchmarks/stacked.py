"""The peers: stacked NumPy, and the same arithmetic with SciPy or OpenSees finding each variant's modes.

They condense each element once unless its sizes vary, assemble only what varies, and build no response that
isn't asked for. The spectrum is the benchmark's: EC8 type 1, ground B, S = 1, 0.4 g, 5 % damping, along y.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.signal

from benchmarks import opensees
from benchmarks.bents import Array, lateral_stiffness

G, DAMPING = 9.80665, 0.05
_condensed: dict[tuple[str, int], Array] = {}  # by name and storeys, and kept, so that no peer pays for it again


def scipy_modes(matrices: Array, count: int) -> tuple[Array, Array]:
    subset = (0, count - 1) if matrices.shape[-1] > 40 else None  # asking for fewer pays only for large ones
    driver = "evr" if subset else "evd"
    values, vectors = scipy.linalg.eigh(matrices[0], subset_by_index=subset, driver=driver, check_finite=False)
    return values[None, :count], vectors[None, :, :count]


def numpy_modes(matrices: Array, count: int) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(matrices)
    return values[:, :count], vectors[..., :count]


def _varies(element: dict[str, Any]) -> bool:
    return any(isinstance(v, np.ndarray) or (isinstance(v, dict) and _varies(v)) for v in element.values())


def _cut(element: dict[str, Any], part: slice | int) -> dict[str, Any]:
    return {
        k: v[part] if isinstance(v, np.ndarray) else _cut(v, part) if isinstance(v, dict) else v
        for k, v in element.items()
    }


def _add(whole: Array, element: dict[str, Any], stiffness: Array) -> tuple[int, Array, Array]:
    """Into (variants, 3, storeys, 3, storeys) at the origin. Elements lie along x or y."""
    axis = int(element["angle"] == 90)
    arm = np.reshape(element["x"] if axis else -element["y"], (-1, 1, 1))
    coupling = arm * stiffness
    whole[:, axis, :, axis] += stiffness
    whole[:, axis, :, 2] += coupling
    whole[:, 2, :, axis] += coupling
    whole[:, 2, :, 2] += arm * coupling
    return axis, arm, stiffness


def analyse(
    building: dict[str, Any],
    shifts: Array,
    outputs: list[str],
    record: tuple[Array, float],
    block: int = 256,
    solver: Callable[[Array, int], tuple[Array, Array]] | None = numpy_modes,
) -> dict[str, Array]:
    """`shifts` (variants, storeys) move the masses along x, and any size or place of an element may be an array.

    With no `solver`, OpenSees finds the modes, one variant at a time.
    """
    floors, elements = building["floors"], building["elements"]
    n = floors["count"]
    mass, plan = np.broadcast_to(floors["mass"], n), [np.broadcast_to(floors[key], n) for key in ("plan_x", "plan_y")]
    masses = np.stack([mass, mass, mass * (plan[0] ** 2 + plan[1] ** 2) / 12])
    scale = masses.ravel() ** -0.5
    scales, fixed, parts, results = np.outer(scale, scale), np.zeros((1, 3, n, 3, n)), {}, {}
    sizes = {name: {k: v for k, v in one.items() if k not in ("x", "y", "angle")} for name, one in elements.items()}
    for name, element in elements.items():
        if not _varies(sizes[name]) and (key := (name, n)) not in _condensed:
            _condensed[key] = lateral_stiffness(element, building)
        parts[name] = None if _varies(element) else _add(fixed, element, _condensed[name, n])
    varying = [name for name in elements if parts[name] is None]

    for start in range(0, len(shifts), block):
        part = slice(start, start + block)
        shift, whole = shifts[part], np.repeat(fixed, len(shifts[part]), axis=0)
        for name in varying:
            element = _cut(elements[name], part)
            stiffness = lateral_stiffness(element, building) if solver and _varies(sizes[name]) else _condensed[name, n]
            parts[name] = _add(whole, element, stiffness)
        if solver:
            whole[:, :, :, 2] -= whole[:, :, :, 1] * shift[:, None, None, :]
            whole[:, 2] -= whole[:, 1] * shift[:, :, None, None]
            matrices = whole.reshape(-1, 3 * n, 3 * n)
            matrices *= scales
            values, vectors = solver(matrices, min(12, 3 * n))
            shapes = (vectors * scale[:, None]).reshape(len(shift), 3, n, -1)
        else:
            values, shapes = opensees.modes(_cut(building, start), shift[0], masses, min(12, 3 * n))
        for name, found in _responses(outputs, values, shapes, masses, shift, plan, parts, record).items():
            if name not in results:
                results[name] = np.empty(
                    (len(shifts), *found.shape[1:-1], 360)
                    if name.endswith("angle")
                    else (len(shifts), *found.shape[1:])
                )
            if name.endswith("angle"):  # straight into the result, in pieces that stay in cache
                for at in range(0, len(found), 2):
                    curves = results[name][part][at : at + 2].reshape(-1, 360)
                    np.sqrt(np.matmul(found[at : at + 2].reshape(-1, 3), _HARMONICS, out=curves), out=curves)
            else:
                results[name][part] = found
    return results


_COS, _SIN = np.cos(np.radians(np.arange(360) / 2)), np.sin(np.radians(np.arange(360) / 2))
_HARMONICS = np.stack([_COS**2, 2 * _COS * _SIN, _SIN**2])


def _responses(
    outputs: list[str], values: Array, shapes: Array, masses: Array, shift: Array, plan: Array, parts: Any, record: Any
) -> dict[str, Array]:
    x, y, turn = shapes[:, 0], shapes[:, 1], shapes[:, 2]
    omega, factor = np.sqrt(values), masses[1] @ y
    period = 2 * np.pi / omega
    arms = masses[1] * (shift - (shift @ masses[1] / masses[1].sum())[:, None])

    def drift(displacements: Array) -> Array:
        return np.diff(displacements, axis=1, prepend=0.0)

    def at_origin() -> tuple[Array, Array]:
        return x, y - shift[..., None] * turn

    def shears() -> Array:
        origin = at_origin()
        above = [(np.flip(np.flip(k, 1).cumsum(1), 1), origin[axis] + arm * turn) for axis, arm, k in parts.values()]
        return np.stack([summed @ moved for summed, moved in above], 1)

    def corner_drifts() -> Array:
        half_x, half_y = (
            size[:, None, None] / 2 * np.array(signs)[:, None]
            for size, signs in zip(plan, [(-1, 1, 1, -1), (-1, -1, 1, 1)], strict=True)
        )
        u, v, r = (drift(one)[:, :, None] for one in (*at_origin(), turn))
        return np.stack([u - half_y * r, v + half_x * r], 3)

    rows: dict[str, Callable[[], Array]] = {
        "top_rotation": lambda: turn[:, -1],
        "base_shear": lambda: values * factor,
        "base_torque": lambda: values * (masses[2] @ turn + (arms[:, None] @ y)[:, 0]),
        "floor_displacement": lambda: np.stack([x, y], 2),
        "floor_rotation": lambda: turn,
        "storey_drift": lambda: np.stack([drift(x), drift(at_origin()[1]) + shift[..., None] * drift(turn)], 2),
        "element_shear": shears,
    }
    if outputs[0].startswith("history_"):
        modal = np.stack([rows[name.removeprefix("history_")]() for name in outputs], 1) * factor[:, None]
        return dict(zip(outputs, _history(modal, omega, *record).T, strict=True))

    spectrum = np.where(period < 0.15, 1 + 10 * period, 2.5 / (np.maximum(period, 0.5) * np.maximum(period, 2.0)))
    reach = 0.4 * G * spectrum / values
    ratio = omega[:, :, None] / omega[:, None]
    rho = 8 * DAMPING**2 * ratio * np.sqrt(ratio) / ((1 + ratio) * ((1 - ratio) ** 2 + 4 * DAMPING**2 * ratio))

    def correlate(modal: Array, a: Array, b: Array) -> Array:
        flat = modal.reshape(len(modal), -1, modal.shape[-1])
        return np.einsum("vrk,vrk->vr", flat @ (rho * a[:, :, None] * b[:, None]), flat).reshape(modal.shape[:-1])

    found, along_y = {"period": period}, factor * reach
    for name in outputs:
        if name in rows:
            found[name] = np.sqrt(correlate(rows[name](), along_y, along_y))
        elif name == "point_drift_by_angle":
            modal, along_x = corner_drifts(), masses[0] @ x * reach
            found[name] = np.stack(
                [correlate(modal, *pair) for pair in [(along_x, along_x), (along_x, along_y), (along_y, along_y)]], -1
            )
    return {name: found[name] for name in outputs if name in found}


def _history(modal: Array, omega: Array, record: Array, step: float) -> Array:
    """Peaks by modal superposition, with the exact recurrence for linear segments as a filter. It starts at 0."""
    pole = omega * (-DAMPING + 1j * np.sqrt(1 - DAMPING**2))
    z, grow = pole * step, np.exp(pole * step)
    late = (grow - 1 - z) / z**2 * step / pole.imag
    early = (grow - 1) / z * step / pole.imag - late
    above = np.stack([late, early - late * grow.conj(), -early * grow.conj()], -1).imag * G
    below = np.stack([np.ones_like(omega), -2 * grow.real, abs(grow) ** 2], -1)
    peaks, motion = np.empty(modal.shape[:2]), np.empty((omega.shape[1], len(record)))
    for v in range(len(modal)):
        for k in range(len(motion)):
            motion[k] = scipy.signal.lfilter(above[v, k], below[v, k], record)
        peaks[v] = abs(modal[v] @ motion).max(1)
    return peaks
