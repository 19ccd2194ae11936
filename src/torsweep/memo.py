"""The one way to keep a result: in a memo, which is a dict that lasts as long as what the result rests on.

A pure function of hashable arguments needs no owner, and takes `functools.lru_cache` instead.

Where each is kept:

    a result that rests on                   is kept in                 for example
    one batch                                `batch.memo`, by `@once`   peaks, a code's provisions
    a structure, under any seismic action    `structure.memo`           modes, members' forces
    one table of the study                   `memo_of(table)`           a suite's spectra
    an element's own keys, in any building   `condensation.shared`      its condensed stiffness

`Unswept.once` is apart, since it must first find out whether any swept number leads to the result.
"""

import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Memo: TypeAlias = dict[Hashable, Any]

_UNKNOWN: Any = object()
# By identity, since hashing a table walks all of it. On the table itself, it would be compared and stored with it.
_of_tables: dict[int, Memo] = {}


def recall(memo: Memo, key: Hashable, work: Callable[..., T], *arguments: Any, most: int | None = None) -> T:
    """`work(*arguments)`, or what it gave before under this `key`. A memo that has `most` entries starts again.

    Callers share the result, so none may change it. Threads may share a memo: at worst two do the same work.
    """
    found: T = memo.get(key, _UNKNOWN)
    if found is _UNKNOWN:
        if most and len(memo) >= most:
            memo.clear()
        found = memo[key] = work(*arguments)
    return found


def memo_of(table: object) -> Memo:
    """That of a frozen table. No result in it may refer to the table, which would then never go."""
    if (memo := _of_tables.get(id(table))) is None:
        memo = _of_tables.setdefault(id(table), {})
        weakref.finalize(table, _of_tables.pop, id(table), None)
    return memo
