"""Write the reference pages of keys, outputs, warnings and commands from their declarations in the source."""

import inspect
import json
import re
from collections import defaultdict
from pathlib import Path

import typer

from torsweep import Building, Study, table_help, tables
from torsweep.cli.main import app
from torsweep.kernels.yielding.laws import LAWS
from torsweep.keys import PER_STOREY, tables_in, traits
from torsweep.outputs.reference import Entry, families, responses, topics
from torsweep.solvers.dimensions import DIMENSIONS
from torsweep.warnings import WARNINGS

_WORDS = {"float": "number", "int": "integer", "bool": "boolean", "str": "text", "dict": "table", "tuple": "list"}
_WORDS |= dict.fromkeys(["FileText", "Suite", "Designs", "Path"], "path") | {"Any": "anything"}


def _table(heads: str, rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heads.split(), ["---"] * len(heads.split()), *rows])


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _rows(entries: list[Entry]) -> str:
    """What all of them need is said above the table, and a term is explained only where it first occurs."""
    common = [need for need in entries[0].needs if all(need in one.needs for one in entries)]
    rows, explained = [], set()
    for one in entries:
        meaning, *terms = one.meaning.split(". ")
        sentences = [meaning, *(term for term in terms if term not in explained)]
        explained.update(terms)
        if needs := [need for need in one.needs if need not in common]:
            sentences.append(f"Needs {', '.join(needs)}")
        dims = f" ({', '.join(one.dims)})" if one.dims else ""
        rows.append([f"`{one.name}`{dims}", one.units, ". ".join(sentences)])
    return (f"These all need {_listed(common)}.\n\n" if common else "") + _table("name units meaning", rows)


def _responses() -> str:
    """A table for each set of analyses that offers them."""
    groups = defaultdict(list)
    for one in responses():
        meaning, _, only = one.meaning.partition("; only as ")
        groups[only].append(one._replace(meaning=meaning))
    return "\n\n".join(
        (f"These come only as {_listed(only.split(' and '))}:\n\n" if only else "") + _rows(entries)
        for only, entries in groups.items()
    )


def outputs_page() -> str:
    others = "\n\n".join(f"### {topic}\n\n{_rows(entries)}" for topic, entries in topics().items())
    return f"""# Outputs

<!-- Written by make_outputs.py. -->

Name them in `analysis.outputs`. Every result also has [`status`](sweeps.md#failed-variants), and a sample may add
[indices](sweeps.md#sensitivity-indices). [Methods](methods.md) has the definitions. In a terminal,
`torsweep outputs` lists them, and `torsweep outputs WORD` explains those that match a word such as `drift` or `roof`.
An output's [dimensions](#dimensions) follow its name, in brackets.

## Responses

{_responses()}

Above an element's top, its forces are zero, and its displacements are the floor's at its place.
[Members](members.md) has their labels and signs, and [buildings that yield](inelastic.md) the results with hinges.

## What to ask of a response

Put a response's name for R, as in `history_base_shear` or `point_drift_critical_angle`. Dimensions are added to the
response's own, and units are its own unless given. A response along the excitation is not on fixed axes.

{_rows(families())}

## Other outputs

{others}

## Dimensions

{_table("name meaning", [[f"`{name}`", dim.description] for name, dim in DIMENSIONS.items()])}
"""


def warnings_page() -> str:
    return f"""# Warnings

<!-- Written by make_outputs.py. -->

These inputs are legal, but usually slips. Each warning comes once for a run, with its count of variants, and ends with
its name in brackets. If you meant it, silence it by that name:

```toml
[analysis]
silence = ["long_period", "outside_floor"]
```

{_table("name when", [[f"`{name}`", one.when] for name, one in WARNINGS.items()])}

A building is looked at with its swept numbers all at their low ends, and all at their high ends. The count of
[failed variants](sweeps.md#failed-variants) can't be silenced.
"""


def _reached(table: type) -> list[type]:
    """It and the public tables under it, in the order of their keys."""
    inner = [one for key in table.model_fields for one in tables_in(traits(table, key))]
    return [table, *(below for one in inner if one.__name__ in tables.__all__ for below in _reached(one))]


def _sections() -> list[type]:
    """Each table, and after them each class whose keys several of them share."""
    own = list(dict.fromkeys([*_reached(Building), *_reached(Study)]))
    bases = dict.fromkeys(base for table in own for base in table.__mro__ if base not in own)
    users = {base: [table for table in own if issubclass(table, base)] for base in bases}
    of_laws = [law.keys for law in LAWS.values()]  # no table has them but through Yielding, which lists them
    return own + [base for base in bases if len(users[base]) > 1 and _declared(base) and base not in of_laws]


def _declared(table: type) -> list[str]:
    return [key for key in inspect.get_annotations(table) if key in getattr(table, "model_fields", ())]


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


def _key_row(table: type, key: table_help.Entry, names: set[str]) -> list[str]:
    alike = PER_STOREY in traits(table, key.name) and re.fullmatch(r"(.+) \| list\[\1\]", key.kind)
    kinds = alike[1] if alike else key.kind
    kinds = re.sub(r"'.*?'|\w+", lambda word: _kind(word[0], names), kinds.replace("[", "(").replace("]", ")"))
    kinds = ", ".join(dict.fromkeys(kinds.replace("(text, ", "(").split(" | ")))
    if key.unit not in ("", "1", "any"):
        kinds = f"*{key.unit}*" if kinds == "number" else f"{kinds}: *{key.unit}*"
    name = f"**`{key.name}`**" if key.default is inspect.Parameter.empty else f"`{key.name}`"
    name += "†" * bool(alike)
    if isinstance(key.default, str | int | float | list) and key.default != []:
        name += f" = `{json.dumps(key.default)}`"
    return [name, kinds, key.meaning]


def _kind(word: str, names: set[str]) -> str:
    return _link(word) if word in names else f'`"{word[1:-1]}"`' if word[0] == "'" else _WORDS.get(word, word)


def _key_section(table: type, sections: list[type]) -> str:
    names = {one.__name__ for one in sections}
    shared = [base for base in table.__mro__[1:] if base in sections]
    taken = {key for base in shared for key in base.model_fields} - set(_declared(table))
    keys = [key for key in table_help.keys_of(table) if key.name not in taken]
    tags = [key for key in keys if key.kind == repr(key.default)]
    options = next(one for one in sections if one.__name__ == "FileOptions")
    explained = {(key.name, key.meaning) for key in table_help.keys_of(options)}
    alike = [key for key in keys if (key.name, key.meaning) in explained and not issubclass(table, options)]
    notes = [f'`{key.name} = "{key.default}"`.' for key in tags]
    notes += [f"Also the keys of {', '.join(_link(base.__name__) for base in shared)}."] * bool(shared)
    if alike:
        notes.append(f"Also {_listed([f'`{key.name}`' for key in alike])}, as in {_link(options.__name__)}.")
    rows = [_key_row(table, key, names) for key in keys if key not in tags + alike]
    parts = [f"## {table.__name__}", " ".join(notes), rows and _table("key takes meaning", rows)]
    if "hysteresis" in _declared(table):
        parts.append(_table("hysteresis meaning", [[f'`"{name}"`', law.meaning] for name, law in LAWS.items()]))
    return "\n\n".join(filter(None, parts))


def keys_page() -> str:
    sections = _sections()
    listed = "\n\n".join(_key_section(table, sections) for table in sections)
    return f"""# Keys

<!-- Written by make_outputs.py. -->

A building file is a [Building](#building), and a study file a [Study](#study). Tables are named here as their classes
in `torsweep.tables`, and the keys that several share come last. [Building and study files](files.md) has the rules
between keys.

- A key in **bold** is required, and a value after = is the default.
- A key marked † takes one value, or a list with one for each storey from the ground up.
- A unit in *italics* stands for a number in that unit. `table(…)` holds entries by name.

{listed}
"""


def _command_section(name: str, command, homes: dict[tuple[str, ...], str]) -> str:
    """In the words of `--help`. A flag that an earlier command has alike is only named."""
    context = typer.Context(command, info_name=name)
    rows, repeated = [], defaultdict(list)
    for parameter in command.params:
        if record := parameter.get_help_record(context):
            flag, meaning = (" ".join(text.split()) for text in record)
            row = [f"`{flag.replace('|', ', ')}`", meaning.replace("[x>=", "[at least ")]
            home = homes.setdefault(tuple(row), name)
            if home == name:
                rows.append(row)
            else:
                repeated[home].append(f"`{parameter.opts[0]}`")
    notes = [f"It also takes {_listed(flags)}, as {_link(home)} does." for home, flags in repeated.items()]
    parts = [f"## {name}", " ".join([" ".join(command.help.split()), *notes]), _table("argument meaning", rows)]
    return "\n\n".join(parts)


def commands_page() -> str:
    group, homes = typer.main.get_command(app), {}
    listed = "\n\n".join(_command_section(name, command, homes) for name, command in group.commands.items())
    own = _listed([f"`{flag}`" for flag in (*(one.opts[0] for one in group.params), "--help")])
    return f"""# Commands

<!-- Written by make_outputs.py. -->

Give each as `torsweep COMMAND`, or as `torsweep COMMAND --help` to read this in a terminal. `torsweep` alone takes
{own}. The exit status is 0 for success, 2 for bad input, and 130 after Ctrl-C. It is 1 if a run
could not go on or solved no variant, or if a search found no feasible design.

{listed}
"""


_PAGES = {"keys.md": keys_page, "outputs.md": outputs_page, "warnings.md": warnings_page, "commands.md": commands_page}
PAGES = {Path(__file__).with_name(name): page for name, page in _PAGES.items()}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")
