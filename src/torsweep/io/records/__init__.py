"""Ground motions, with one file for each format.

A format's `read` gives None for a file that is not its own. To add one, write its file and list it in `_FORMATS`:
here if it holds a table as people save one, or in `agencies` if it holds channels in fixed fields.

The libraries are too heavy for this: ObsPy reads only K-NET's of these formats, and gmprocess requires 34 packages.
"""

from collections.abc import Callable

from torsweep.errors import InputError
from torsweep.io.cells import Decimal
from torsweep.io.records import esm, peer, plain_columns
from torsweep.io.records.agencies import horizontal_pair, read_agency_file, record_from
from torsweep.io.records.component import choose_component
from torsweep.io.records.notes import stated_vertical
from torsweep.io.records.record import Contents, Keys, Layout, Record
from torsweep.io.records.unread import refuse_search_report

__all__ = ["Layout", "Record", "horizontal_pair", "parse_record", "read_agency_file"]

_FORMATS: tuple[Callable[[str, str, Keys], Contents | None], ...] = (peer.read, esm.read)


def parse_record(
    text: str,
    name: str,
    *,
    units: str | None = None,
    time_step: float | None = None,
    column: str | int | None = None,
    decimal: Decimal | None = None,
    layout: Layout | None = None,
) -> Record:
    """The record, evenly sampled from its first value on."""
    keys = Keys(units, time_step, column, decimal, layout)
    if file := read_agency_file(text, name):
        return record_from(file, name, keys)
    recognised = (contents for read in _FORMATS if (contents := read(text, name, keys)))
    try:
        record = choose_component(next(recognised, None) or plain_columns.read(text, name, keys), name, keys)
    except InputError:
        refuse_search_report(text, name)
        raise
    vertical = stated_vertical(text)
    return record._replace(doubts=record.doubts | {"vertical": vertical}) if vertical else record
