"""The median of a few runs, taken in turns so that a slow spell of the machine hits all that are compared."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

ROUNDS = 3


def timed(work: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> tuple[float, Any]:
    start = clock()
    result = work()
    return clock() - start, result


def median_seconds(*works: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> list[float]:
    rounds = [[timed(work, clock)[0] for work in works] for _ in range(ROUNDS)]
    return [median(column) for column in zip(*rounds, strict=True)]
