"""This core's rate of writing fresh memory, which bounds any workload whose result is large."""

import ctypes
import time
from collections.abc import Callable

import numpy as np

from benchmarks.bents import Array
from benchmarks.timing import ROUNDS

WORKLOAD = "360 angles"
NUMBERS = 9 * 4 * 2 * 360  # in one variant's result: floors, corners, axes and angles
_PIECE = 2**15  # numbers


def _fill(values: Array) -> None:
    values.fill(1.5)


def _set_bytes(values: Array) -> None:
    """At this size, the C library writes past the cache."""
    ctypes.memset(values.ctypes.data, 1, values.nbytes)


def _set_bytes_in_pieces(values: Array) -> None:
    """Through the cache, where the system has just cleared each new page."""
    for start in range(0, len(values), _PIECE):
        _set_bytes(values[start : start + _PIECE])


def _seconds(write: Callable[[Array], None], count: int) -> float:
    start = time.perf_counter()
    values = np.empty(count)  # kept until the clock has stopped, as a result is
    write(values)
    return time.perf_counter() - start


def rate(count: int) -> float:
    """Bytes a second into a new NumPy array of `count` numbers, by the fastest way of three, each at its median."""
    rounds = [[_seconds(write, count) for write in (_fill, _set_bytes, _set_bytes_in_pieces)] for _ in range(ROUNDS)]
    return 8 * count / float(np.median(rounds, axis=0).min())


def share(variants: int, seconds: float) -> str:
    """How near the workload comes to that rate, if it takes `seconds` for each of its `variants`."""
    ours, most = 8 * NUMBERS / seconds, rate(NUMBERS * variants)
    return (
        f"The {WORKLOAD} write their result at {ours / 1e9:.1f} GB/s, which is {ours / most:.0%} of the "
        f"{most / 1e9:.1f} GB/s at which\nthis core can fill a new array of that size. The goal is half.\n"
    )
