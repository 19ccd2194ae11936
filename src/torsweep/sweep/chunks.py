"""Cut a grid into boxes. A chunk is known by its number alone, so no list of them is ever made."""

import math
from typing import NamedTuple

from torsweep.sweep.variants import Box


class Chunking(NamedTuple):
    """Chunks are numbered through the dimensions in `order`, the last fastest."""

    shape: tuple[int, ...]
    extents: tuple[int, ...]
    order: tuple[int, ...]

    def along(self, dimension: int) -> int:
        return -(-self.shape[dimension] // self.extents[dimension])

    def total(self) -> int:
        return math.prod(map(self.along, self.order))

    def box(self, number: int) -> Box:
        spans = {}
        for dimension in reversed(self.order):
            number, place = divmod(number, self.along(dimension))
            start = place * self.extents[dimension]
            spans[dimension] = range(start, min(start + self.extents[dimension], self.shape[dimension]))
        return tuple(spans[dimension] for dimension in range(len(self.shape)))


def fill(shape: tuple[int, ...], room: int, priority: list[int], most: dict[int, int] | None = None) -> tuple[int, ...]:
    """The extents of a box of at most `room` variants, which takes the dimensions in order of `priority`."""
    extents = [1] * len(shape)
    for dimension in priority:
        size = shape[dimension]
        pieces = -(-size // max(1, min(room, (most or {}).get(dimension, room))))
        extents[dimension] = -(-size // pieces)
        room //= extents[dimension]
    return tuple(extents)


def variants_in(box: Box) -> int:
    return math.prod(map(len, box))


def slices(box: Box) -> tuple[slice, ...]:
    return tuple(slice(span.start, span.stop) for span in box)
