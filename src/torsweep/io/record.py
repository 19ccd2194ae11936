"""A ground motion from a PEER AT2 file, an ESM file or columns of text."""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from torsweep.errors import InputError
from torsweep.io.cells import Decimal
from torsweep.io.columns import acceleration_column, acceleration_unit
from torsweep.io.header import describe, plain
from torsweep.io.table import Table, read_table
from torsweep.io.units import IN_G, unknown_units

LARGEST_PEAK = 10.0  # g, over twice the strongest ever recorded

_STEP = r"(?P<step>(?>\d*[.,]\d+|\d+\.?)(?>[ed][+-]?\d+)?)(?=[,;]?(?:\s|$)|[;\"]|,\D|s)(?! ?m(?:s|illi))"
_COUNT = r"(?<![\d.])(?P<count>\d{1,12})\b"
_PEER = [
    re.compile(rf"npts\s*=\s*{_COUNT}[\s,;]*dt\s*=\s*{_STEP}.*", re.IGNORECASE),
    re.compile(rf"{_COUNT}[\s,;]+?{_STEP}[\s,;]+npts[\s,;]+dt.*", re.IGNORECASE),
]
_IS = r'[\s"]*[:=][\s,;"]*?'  # lazy, to leave the comma of ",02"
_STEP_NOTE = re.compile(rf"\b(?:dt|δt|time ?step|sampling interval)(?: s| ?[(\[]s(?:ec)?[)\]])?{_IS}{_STEP}")
_COUNT_NOTE = re.compile(rf"\b(?:npts|ndata|number of (?:points|samples)){_IS}{_COUNT}")
_NOT_ACCELERATION = re.compile(
    r"\b(?:velocity|displacement) time (?:series|history)|^\W*data type\W*:\W*(?!acc(?:eleration)?\W*$)\w"
    r"|\bunits\W*(?:of)?\W*(?:mm|cm|m)(?:/s|/sec)?\W*$"
)


class Record(NamedTuple):
    time_step: float
    accelerations: NDArray[np.float64]  # in g


def parse_record(
    text: str,
    name: str,
    *,
    units: str | None = None,
    time_step: float | None = None,
    column: str | int | None = None,
    decimal: Decimal | None = None,
) -> Record:
    """The record, evenly sampled from its first value on."""
    table = _read(text, name, decimal)
    _check_header(table, name)
    clock = _time_column(table, column, time_step)
    index = acceleration_column(table, name, column, clock)
    unit = acceleration_unit(table, index, name, units)
    if unit is None:
        raise unknown_units(name, "the file doesn't give them")
    step = _time_step(table, clock, time_step, name)
    if len(table.values) > 10 and np.allclose(np.diff(table.values[:, index]), step):
        raise InputError(f"{name}: column {index + 1} holds times. Add the column of accelerations.")
    values = table.values[:, index] * IN_G[unit]
    if (peak := np.abs(values).max()) > LARGEST_PEAK:
        raise InputError(
            f"{name}, line {table.lines[np.abs(values).argmax()]}: read in {unit}, this is {peak:.3g} g, "
            f"over the limit of {LARGEST_PEAK:g} g. Check the line, the header's unit and `units`."
        )
    return Record(step, values)


def _read(text: str, name: str, decimal: Decimal | None) -> Table:
    peer = next(filter(None, (pattern.search(text, 0, 4096) for pattern in _PEER)), None)
    # A PEER file has only titles above that line. They hold dates and numbers, so mark them as notes.
    if peer is None:
        return read_table(text, name, decimal=decimal)
    titles = text[: peer.start()].replace("\n", "\n# ")
    marked = f"# {titles} npts = {peer['count']} dt = {peer['step']} {peer[0]}{text[peer.end() :]}"
    table = read_table(marked, name, decimal=decimal, count=int(peer["count"]))
    # A download cut inside the last number keeps the count, and loses the exponent.
    *others, last = text[peer.end() :].rsplit(maxsplit=20)[-20:]
    exponent = re.compile(r"[ED][+-]\d\d$", re.IGNORECASE)
    if others and all(map(exponent.search, others)) and text.endswith(last) and not exponent.search(last):
        raise InputError(f"{name}, line {table.lines[-1]}: the file stops short at {last!r}. Fetch it again.")
    return table


def _check_header(table: Table, name: str) -> None:
    count = len(table.values)
    for note in table.notes:
        if _NOT_ACCELERATION.search(plain(note)):
            raise InputError(
                f"{name}: {note.strip('# ')!r} shows that this is not a record of acceleration. "
                "Use the acceleration file (.AT2 from PEER, ACC from ESM)."
            )
        if (stated := _COUNT_NOTE.search(plain(note))) and int(stated["count"]) != count:
            raise InputError(
                f"{name}: the header promises {stated['count']} values, but there are {count}. "
                "The file is cut short or edited: fetch it again, or correct the header."
            )
    if count < 2:
        raise InputError(f"{name}: a record needs two rows or more, with one time step on each.")
    if count > 10 and table.values[0, 0] == count - 1 and table.values.shape[1] == 1:
        raise InputError(f"{name}, line {table.lines[0]}: this looks like a count, not a value. Start it with #.")


def _time_column(table: Table, column: str | int | None, time_step: float | None) -> int | None:
    quantities = [describe(label).quantity for label in table.labels]
    if len(quantities) == 1:
        return None
    if "time" in quantities:
        return quantities.index("time")
    # With both keys given, a first column that doesn't rise is another component.
    component = column is not None and time_step is not None and (np.diff(table.values[:, 0]) <= 0).any()
    return None if quantities[0] or component else 0


def _time_step(table: Table, clock: int | None, key: float | None, name: str) -> float:
    """The time step, on which the header, the key and the column of times must all agree."""
    steps = [
        ("the header says", float(stated["step"].replace(",", ".").replace("d", "e")))
        for note in table.notes
        if (stated := _STEP_NOTE.search(plain(note)))
    ]
    if key is not None:
        steps.append(("`time_step` is", key))
    if clock is not None:
        step, label = _even_step(table, clock, name), describe(table.labels[clock])
        # Without "(s)", steps of 1 or more count samples or milliseconds.
        if label.unit or (step < 1 and not label.foreign):
            steps.append(("the column of times gives", step))
    if not steps:
        raise InputError(f"{name}: the time step is not known, as the file gives none in seconds. Set `time_step`.")
    source, step = steps[0]
    if not 0 < step < math.inf:
        raise InputError(f"{name}: {source} {step:g}, but a time step is positive. Correct it.")
    for other, value in steps[1:]:
        if not math.isclose(value, step, rel_tol=1e-3):
            raise InputError(
                f"{name}: for the time step, {source} {step:g} s but {other} {value:g} s. "
                "Correct one; `time_step` is needed only where the file gives none."
            )
    return float(step)


def _even_step(table: Table, clock: int, name: str) -> float:
    times = table.values[:, clock]
    step = (times[-1] - times[0]) / (len(times) - 1)
    # The slack lets through times that were rounded for printing.
    if step <= 0 or np.abs(times - np.linspace(times[0], times[-1], len(times))).max() > 0.02 * step:
        gaps = np.diff(times)
        worst = int(np.abs(gaps - np.median(gaps)).argmax()) + 1
        raise InputError(
            f"{name}, line {table.lines[worst]}: the time step is uneven: column {clock + 1} goes from "
            f"{times[worst - 1]:g} to {times[worst]:g}. Resample the record evenly; or, if the times are only "
            "rounded, delete their column and set `time_step`."
        )
    return float(f"{step:.12g}")
