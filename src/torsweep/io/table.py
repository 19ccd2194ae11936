"""The one table reader: titles, headings and rows of numbers, with no row ever dropped in silence."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from torsweep.errors import InputError
from torsweep.io.cells import Decimal, ambiguous, find_decimal, find_delimiter, number, split
from torsweep.io.header import describe, is_unit

_LONGEST_NOTE = 2000
_EMPTY = re.compile(r'[\s,;|"]*+|[\s|+:]*+[-=_*]{3}[-=_*\s|+:,;]*+|```\w*')
_MISSING = r"#(?:N/?[AVD]|DIV/0|[A-Z]+[!?])|#{3,}(?=[\s,;]+[-+.\d][-+.,;\d\seE]*$)"
# A spreadsheet's #N/A or #VALUE! is a damaged cell, not a comment.
_COMMENT = re.compile(rf'\s*"?(?!{_MISSING})(?:#+|%+|!|//)\s*')
_REMARK = re.compile(r"\s(?:#\s|#(?=[A-Z]?[a-z])|[!%] |//).*")
_REMARKS_HEADING = re.compile(r'(?i)([,;\t]) ?"?(?:remarks?|notes?|comments?|description|source)"? *$', re.M)
# Full-width forms, and dashes that stand for a minus sign.
_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(map(ord, "−–‐‑﹣"), ord("-"))
_INVISIBLE = re.compile("[\u200b-\u200f]")
_NUMERIC = re.compile(r"""(?=\D*+\d)[\s,;|"]*+[-+.\d][-+.\deEdD\s,;|"'’]*""")


class Table(NamedTuple):
    values: NDArray[np.float64]  # [row, column]
    lines: list[int]  # where each row stands in the file, from 1
    labels: list[str]  # one for each column, empty where there is no header
    notes: list[str]  # the titles and comments


def read_table(
    text: str, name: str, *, decimal: Decimal | None = None, paired: bool = False, count: int | None = None
) -> Table:
    """Read the numbers in `text`, and the words above them.

    `paired` says that one column would make no sense, which settles lines like 1,5. `count` says that the
    file promises so many values, which may run on from line to line: they come back as one column.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'{name}: `decimal` must be "." or ",", not {decimal!r}.')
    head, body, comments = _sections(text)
    if not body:
        _check_no_rows(head, " ", 0, name, headed=False)
        raise InputError(f"{name}: there are no rows of numbers. Check that it is the right file.")
    delimiter = _delimiter(head, body, name, decimal, paired)
    rows = {line: split(words, delimiter) for line, words in body.items()}
    decimal = decimal or find_decimal(rows, delimiter, name)
    if count is not None and len(rows) != count:
        cells = [(line, cell) for line, row in rows.items() for cell in row if cell]
        used, lines, grid = [0], [line for line, _ in cells], [[cell] for _, cell in cells]
    else:
        used, lines = _columns(rows, body, name), list(rows)
        grid = [[row[i] for i in used] for row in rows.values()]
    values = [[_value(cell, decimal, line, name) for cell in row] for line, row in zip(lines, grid, strict=True)]
    labels, taken = _header(head, delimiter, used)
    below = {line: words for line, words in head.items() if line > max(taken, default=0)}
    _check_no_rows(below, delimiter, len(used), name, headed=bool(taken))
    notes = [words for line, words in head.items() if line not in taken]
    return Table(np.array(values), lines, labels, notes + comments)


def without_remarks(text: str) -> str:
    """The text less a last column that is headed as remarks. Only words go: a number there stays."""
    if not (heading := _REMARKS_HEADING.search(text, 0, 20_000)):
        return text
    start, delimiter = text.rfind("\n", 0, heading.start()) + 1, heading[1]
    cell = rf'(?:"[^"\n]*"|[^{delimiter}"\n])*'
    before = text.count(delimiter, start, heading.start())
    row = re.compile(rf'^((?:{cell}{delimiter}){{{before}}}{cell}){delimiter} ?"?[^\W\d].*', re.MULTILINE)
    return text[:start] + row.sub(r"\1", text[start:])


def _sections(text: str) -> tuple[dict[int, str], dict[int, str], list[str]]:
    """By line number, what stands above the first row of numbers and what follows; then later comments."""
    text = re.sub(r"[^\S\n\t]", " ", _INVISIBLE.sub("", without_remarks(text).translate(_ASCII)))
    head: dict[int, str] = {}
    body: dict[int, str] = {}
    comments = []
    for line, words in enumerate(text.split("\n"), 1):
        if _EMPTY.fullmatch(words):
            continue
        bare = _REMARK.sub("", words)
        if body and _COMMENT.match(words):
            comments.append(words[:_LONGEST_NOTE])
        elif body or _NUMERIC.fullmatch(bare):
            body[line] = bare
        else:
            head[line] = words[:_LONGEST_NOTE]
    return head, body, comments


def _delimiter(head: dict[int, str], body: dict[int, str], name: str, decimal: str | None, paired: bool) -> str:
    for words in head.values():
        if declared := re.match(r'"?sep=([,;|\t ])', words, re.IGNORECASE):
            return declared[1]
    if delimiter := find_delimiter(list(body.values())):
        return delimiter
    if decimal:
        return " " if decimal == "," else ","
    if paired or any(describe(label).quantity == "time" for label in _header(head, ",", [0, 1])[0]):
        return ","
    if any(re.search(r",0\d", words) for words in body.values()):  # nobody writes an integer as 063
        return " "
    line = next(line for line, words in body.items() if "," in words)
    raise ambiguous(name, line, body[line].strip(), "may be one number or two")


def _columns(rows: dict[int, list[str]], body: dict[int, str], name: str) -> list[int]:
    """The columns that are not empty, which must be the same in every row."""
    filled = {line: tuple(i for i, cell in enumerate(row) if cell) for line, row in rows.items()}
    usual = Counter(filled.values()).most_common(1)[0][0]
    for line, columns in filled.items():
        if columns != usual or not columns:
            raise _damaged(body[line], line, name, f"does not fill the same {len(usual)} column(s) as other rows")
    return list(usual)


def _value(cell: str, decimal: str, line: int, name: str) -> float:
    if (value := number(cell, decimal)) is not None:
        return value
    if number(cell, "," if decimal == "." else ".") is not None:
        raise InputError(
            f"{name}, line {line}: {cell!r} is not a number where the decimal mark is {decimal!r}. "
            "Use one mark throughout, and check `decimal` if it is set."
        )
    raise _damaged(cell, line, name, "is not a number")


def _header(head: dict[int, str], delimiter: str, used: list[int]) -> tuple[list[str], list[int]]:
    """The columns' labels, and their lines: the nearest that fits and means something, with any units row."""
    fits = {line: cells for line, words in head.items() if (cells := _headings(words, delimiter, used))}
    order = list(head)
    # Any line fits a single column, so there only the nearest can be its heading.
    for line in reversed(order[-1:] if len(used) == 1 else order):
        if not (labels := fits.get(line)) or _is_row(head[line], delimiter):
            continue
        above = order[max(order.index(line) - 1, 0)]
        if above != line and above in fits and all(map(is_unit, labels)):
            units = [f"({unit.strip('()[]')})" if unit.strip("()[]-") else "" for unit in labels]
            joined = [f"{word} {unit}".strip() for word, unit in zip(fits[above], units, strict=True)]
            return joined, [above, line]
        if any(describe(label).quantity for label in labels):
            return labels, [line]
    # Headings that we don't understand still serve `column`, but they vouch for no line above them.
    return fits.get(max(head, default=0)) or [""] * len(used), []


def _headings(words: str, delimiter: str, used: list[int]) -> list[str] | None:
    if comment := _COMMENT.match(words):
        words = words[comment.end() :]
    if len(used) == 1:
        return None if re.search("[:=]", words) else [words.strip(' \t,;"')]
    if delimiter != " ":
        cells = split(words, delimiter)
        if len(cells) > used[-1] and sum(map(bool, cells)) > 1:
            # An unquoted "Sa (5%, gal)" or "Sa, gal" spills over, and its unit must not be lost.
            spill = cells[used[-1] + 1 :]
            if re.search(r"[(\[][^)\]]*$", cells[used[-1]]) or all(map(is_unit, spill)):
                cells[used[-1]] = ", ".join(filter(None, cells[used[-1] :]))
            return [cells[i] for i in used]
    if re.fullmatch(r"(?i)\w+ (spectrum|spectra|record|data|table)\s*", words):
        return None
    # Headings may be spaced more freely than their numbers: at wide gaps, after units, or at every blank.
    for gap in (r"\s*[\t;]\s*|\s{2,}|\"\s+\"", r"(?<=[)\]]),?\s+(?![(\[])", r"\s*,\s*", r"\s+(?![(\[])"):
        cells = [cell.strip('" ') for cell in re.split(gap, words.strip(" \t,;"))]
        if len(cells) == len(used):
            return cells
    return None


def _is_row(words: str, delimiter: str) -> bool:
    """Whether a line above the first good row is more like a damaged row than a title."""
    if _COMMENT.match(words) or re.match(r'"?[^\W\d][^:=]*[:=]', words):
        return False
    if re.search("[a-z]", words) and all(map(is_unit, split(words, delimiter))):
        return False

    def numeric(cell: str) -> bool:
        digits = len(re.findall(r"[-+.,\d]", cell))
        like_number = re.search(r"\d", cell) and 2 * digits >= len(cell) and not re.fullmatch(r"\d\d? ?%", cell)
        return bool(like_number or re.fullmatch(rf"(?i)[+-]?(nan|inf|n/?a|null|none|[-?*]+)|({_MISSING}).*", cell))

    readings = (list(filter(None, cells)) for cells in (split(words, delimiter), re.split(r'[\s,;|"]+', words)))
    return any(2 * sum(map(numeric, cells)) >= len(cells) for cells in readings)


def _check_no_rows(head: dict[int, str], delimiter: str, width: int, name: str, *, headed: bool) -> None:
    """A damaged first row must not pass for a title. Under the headings, a row's shape is enough."""
    for line, words in head.items():
        shaped = len(list(filter(None, split(words, delimiter)))) == width and not re.search("[:=]", words)
        if _is_row(words, delimiter) or (headed and shaped and not _COMMENT.match(words)):
            raise _damaged(words, line, name, "is not a row of plain numbers")
        headed = headed or (width == 1 and describe(words).quantity == "acceleration")


def _damaged(words: str, line: int, name: str, fault: str) -> InputError:
    return InputError(
        f"{name}, line {line}: {words.strip()[:80]!r} {fault}. Correct the line, or start it with # if it is a note."
    )
