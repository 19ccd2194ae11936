"""Each law is compiled alone when a study first uses it, and the kernels call it by its address."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from torsweep.kernels.lanes import maximum, where
from torsweep.kernels.lanes.jit import address_of, allow_in_kernels
from torsweep.kernels.lanes.views import lanes_at
from torsweep.kernels.yielding import law as interface
from torsweep.kernels.yielding.law import DOWN, FLOW, FORCE, HARDENING, PLASTIC, STRENGTH, UP, WORK, Law
from torsweep.kernels.yielding.laws import FILES, LAWS
from torsweep.kernels.yielding.return_mapping import GREATEST, ON_ELLIPSE, follow_path, trace

_OFF_PATH = 0.01  # of the strength, which is more than the sweeps leave

# What a kernel knows of a law. `commit` is the address of its function.
LAW = np.dtype([(field, np.int64) for field in ("commit", "rows", "segments", "inner", "merges")])

for _module in (interface, *FILES):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            allow_in_kernels(_function)


def compiled(names: list[str]) -> Any:
    """An array of `LAW`."""
    laws = [LAWS[name] for name in names]
    return np.array([(_address(law.name), law.rows, law.corners, law.inner, law.merges) for law in laws], dtype=LAW)


@cache
def _address(name: str) -> int:
    return address_of(_committing(LAWS[name]), name)


def _committing(law: Law) -> Callable[[int, int], None]:
    path, remember, segments = law.path, law.remember, law.corners

    def commit(hinge_address: int, ahead_address: int) -> None:
        """Keep the block's FLOW, and write the paths from there. FORCE counts where it isn't on its path."""
        hinge, ahead = lanes_at(hinge_address), lanes_at(ahead_address)
        flow, normal = hinge[FLOW], ahead[ON_ELLIPSE]
        # The law gets the force on its own path, or the solver's small errors would add up in its memory.
        force, work = follow_path(ahead, segments, flow - normal, hinge[FORCE])
        # On an ellipse, such an error can pass for a trace of flow along a path that the hinge is nowhere near.
        is_stray = (abs(normal) > 0.0) & (abs(force - hinge[FORCE]) > _OFF_PATH * hinge[STRENGTH])
        force = where(is_stray, hinge[FORCE], force)
        hinge[WORK] += where(abs(normal) > 0.0, (hinge[FORCE] - 0.5 * hinge[HARDENING] * flow) * flow, work)
        hinge[PLASTIC], hinge[FORCE] = hinge[PLASTIC] + flow, force
        ahead[GREATEST] = maximum(ahead[GREATEST], abs(hinge[PLASTIC]))
        remember(hinge, force)
        trace(hinge, ahead, UP, path(hinge, UP))
        trace(hinge, ahead, DOWN, path(hinge, DOWN))

    return commit
