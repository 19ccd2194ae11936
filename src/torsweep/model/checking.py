"""Validation that reaches across tables, and its errors put into users' words."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from torsweep.errors import InputError
from torsweep.fields import PER_STOREY, Data, Fault, FieldError, tables, traits

D = TypeVar("D", bound=Data)

_CURES = {
    "missing": "is missing. Add it.",
    "finite_number": "is {value}. Give a finite number.",
    "float_type": "is {value}. Give a number, without quotes or a unit.",
    "int_type": "is {value}. Give a whole number, without quotes or a decimal point.",
    "bool_type": "is {value}. Give true or false, without quotes.",
    "string_type": "is {value}. Give text in quotes.",
    "list_type": "is {value}. Give a list in square brackets.",
    "tuple_type": "is {value}. Give a list in square brackets.",
    "dict_type": "is {value}. Give a table.",
    "model_type": "is {value}. Give a table.",
    "greater_than": "is {value}. Give a value above {gt:g}.",
    "greater_than_equal": "is {value}. Give a value of at least {ge:g}.",
    "less_than": "is {value}. Give a value under {lt:g}.",
    "less_than_equal": "is {value}. Give a value of at most {le:g}.",
    "too_short": "has {actual_length} entries. Give at least {min_length}.",
    "too_long": "has too many entries. Give at most {max_length}.",
    "literal_error": "is {value}. Choose from: {expected}.",
}


def parse(model: type[D], data: Any, source: str) -> D:
    """Validate `data`, or raise one message that names `source`, the key and the cure."""
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        error = invalid.errors()[0]
    keys = [str(key + 1) if isinstance(key, int) else key for key in error["loc"] if not str(key).startswith("<")]
    context, value = error.get("ctx", {}), error["input"]
    cause = context.get("error")
    if isinstance(cause, InputError):  # from another file, which it names
        raise InputError(f"{cause} (Named by {'.'.join(keys) + ' of ' if keys else ''}{source}.)")
    if isinstance(cause, FieldError):
        keys, message = [*keys, cause.key], cause.message
    elif cause is None and error["type"] in _CURES:
        kind = "finite_number" if isinstance(value, float) and not np.isfinite(value) else error["type"]
        shown = repr(value)
        message = _CURES[kind].format(value=shown if len(shown) < 60 else f"{shown[:56]} ...", **context)
    else:
        message = str(cause or error["msg"])
    raise InputError(": ".join(filter(None, [source, ".".join(filter(None, keys)), message])))


def all_faults(node: Any, prefix: str = "") -> Iterator[Fault]:
    """The rules between numbers of every table at or below `node`."""
    for path, table in tables(node, prefix):
        yield from (fault._replace(key=path + fault.key) for fault in table.faults())


def raise_first(faults: Iterator[Fault]) -> None:
    for fault in faults:
        if np.any(fault.where):
            raise FieldError(fault.key.rstrip("."), fault.message)


def check_lengths(node: Any, prefix: str, *allowed: int) -> None:
    """Every per-storey list at or below `node` must have one of the `allowed` lengths."""
    for path, table in tables(node, prefix):
        for key, value in vars(table).items():
            if isinstance(value, list) and len(value) not in allowed and PER_STOREY in traits(type(table), key):
                cure = f"Give one value, or a list of {allowed[0]}: one for each storey, from the ground up."
                raise FieldError(path + key, f"has {len(value)} entries. {cure}")
