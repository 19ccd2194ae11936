"""TOML as engineers type it: slips with one meaning are read, and the others are explained."""

import re
import tomllib
from pathlib import Path
from typing import Any

from torsweep.errors import InputError
from torsweep.io.text import read_text

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*''', re.DOTALL
)
_TOKEN = re.compile(rf"{_STRING_OR_COMMENT.pattern}|(?P<word>[\w.+\-−–]+)(?P<key>[^\S\n]*=)?|.", re.DOTALL)
_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:(\.)(\d*))?(?:[ed]([+-]?\d+))?", re.IGNORECASE)
# Not 1,234, whose comma may mark thousands.
_DECIMAL_COMMA = re.compile(
    r"^[^=\n]+= *[+-]?(?![1-9]\d{0,2},\d{3} *$)\d+(,)\d+(?:[ed][+-]?\d+)? *$", re.IGNORECASE | re.MULTILINE
)
_CURES = {
    r"Cannot (overwrite|declare|redefine|mutate)|Duplicate": "This key or table is given twice: keep one.",
    r"[“”„‘’«»]": 'Use straight quotes ("), not curly ones.',
    r'"[^"]*\\': "Write a path with forward slashes, or in single quotes: 'data\\file.txt'.",
    r"\d,\d": "Write numbers with a decimal point and no thousands separator: 1.234 or 1234.",
    r"= *[+-]?[\d.]+([eE][+-]?\d+)?( +\S|[^\d.\s])": "Write one number, with no unit or arithmetic.",
    r"= *[^\W\d]": 'Put text in quotes: key = "text".',
    r"": "Write each line as key = value or [table], and close every quote and bracket.",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    mended = _mend_values(text)
    code = _code(mended)
    characters = list(mended)
    commas = [match.start(1) for match in _DECIMAL_COMMA.finditer(code)]
    for comma in commas:
        characters[comma] = "."
    try:
        document = tomllib.loads("".join(characters))
    except (ValueError, RecursionError) as error:
        raise _explain(str(error), text, path) from None
    _check_lists(code, path, decimal_commas=bool(commas))
    return document


def _mend_values(text: str) -> str:
    """Respell odd spaces, numbers and booleans. Strings, comments and keys stay as they are."""
    pieces = []
    depth, in_value = 0, False
    for match in _TOKEN.finditer(text):
        token = match[0]
        if match["key"]:
            token, in_value = match["word"] + "=", True
        elif match["word"]:
            token = _mend_word(token) if in_value else token
        elif token == "\n":
            in_value = in_value and depth > 0
        elif token.isspace() or token == "\u200b":
            token = " "
        else:
            in_value = in_value or token == "="
            depth += (token in "[{") - (token in "]}")
        pieces.append(token)
    return "".join(pieces)


def _mend_word(word: str) -> str:
    if word.lower() in ("true", "false"):
        return word.lower()
    if not (number := _NUMBER.fullmatch(re.sub("[−–]", "-", word))):
        return word
    sign, whole, point, fraction, exponent = number.groups()
    return sign + (whole or "0") + (f".{fraction or 0}" if point else "") + (f"e{exponent}" if exponent else "")


def _code(text: str) -> str:
    """The text with its strings and comments masked, and every character in its place."""
    return _STRING_OR_COMMENT.sub(lambda m: re.sub(".", " " if m[0][0] == "#" else "_", m[0]), text)


def _check_lists(code: str, path: Path, *, decimal_commas: bool) -> None:
    """[3,5, 3,0] is valid TOML for four integers, and almost surely meant as two numbers."""
    for match in re.finditer(r"\[([^\[\]{}]*)\]", code):
        items = re.split(r",\s+", match[1].strip().rstrip(","))
        odd = [item for item in items if re.fullmatch(r"[+-]?(\d+,\d+(e\S+)?|\d+(,\d{3})+\.\d+)", item)]
        if odd and (len(items) > 1 or decimal_commas):
            line = code.count("\n", 0, code.index(odd[0], match.start())) + 1
            raise InputError(
                f"{path}, line {line}: '{odd[0]}' in this list may be one number or two. Write numbers with "
                "a decimal point and no thousands separator, and put a space after each comma between them."
            )


def _explain(error: str, text: str, path: Path) -> InputError:
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+)", error)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    reason, line = error.split(" (at ")[0], lines[number - 1].strip()[:200]
    clues = reason + "\n" + line.split(" #")[0]
    cure = next(cure for pattern, cure in _CURES.items() if re.search(pattern, clues))
    return InputError(f"{path}, line {number}: `{line}` is not valid TOML ({reason}). {cure}")
