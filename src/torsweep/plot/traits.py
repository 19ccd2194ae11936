"""What the declarations say about drawing a result's variable, be it an output, a metric or a statistic."""

import json
from typing import TYPE_CHECKING, Any

from torsweep.expressions.syntax import names_in, parse_expression
from torsweep.outputs.output import Figure, Output
from torsweep.outputs.table import OUTPUTS
from torsweep.solvers.batch import Status
from torsweep.statistics.extreme_places import MARK
from torsweep.statistics.fragility import CAPACITIES, CONCLUSIONS, DEMAND
from torsweep.statistics.origins import TALLIES, is_auxiliary, origin
from torsweep.statistics.sensitivity import DRAWS, INDICES
from torsweep.sweep.lost_runs import COUNTS

if TYPE_CHECKING:
    from xarray import Dataset

_FIGURES = {DEMAND: Figure("ida"), CAPACITIES: Figure("fragility")} | dict.fromkeys(INDICES, Figure("indices"))
_FIGURES |= {name: one.figure for name, one in CONCLUSIONS.items()}
_BOOKKEEPING = {"status", DRAWS, *TALLIES} - {COUNTS[Status.collapsed]}  # how many collapse is a finding


def stored_study(dataset: "Dataset") -> dict[str, Any]:
    return dict(json.loads(dataset.attrs.get("study", "{}")))


def declared_figure(name: str) -> Figure:
    return OUTPUTS[name].figure if name in OUTPUTS else _FIGURES.get(name, Figure())


def drawn_by_default(dataset: "Dataset") -> list[str]:
    """Not those that only help to read others, stand at an extreme, or are in another's figure."""
    statistics = _statistics(stored_study(dataset))
    shown = {*dataset, *[DEMAND] * (CAPACITIES in dataset)}  # a fragility's figure has its details either way
    return [
        name
        for name in map(str, dataset)
        if not (name in _BOOKKEEPING or is_auxiliary(name, statistics) or MARK in dataset[name].attrs)
        if declared_figure(name).shown_by not in shown
    ]


def origin_of(dataset: "Dataset", variable: str) -> str:
    """The output or metric of which it is a statistic, or else itself."""
    study = stored_study(dataset)
    return origin(variable, _statistics(study), study.get("metrics", {}))


def outputs_behind(dataset: "Dataset", variable: str) -> list[Output]:
    """The output that it is, or is a statistic of, or else all that its metric uses."""
    metrics = stored_study(dataset).get("metrics", {})
    names, found = [origin_of(dataset, variable)], []
    for name in names:  # which grow
        if name in metrics:
            names += [one for one in names_in(parse_expression(metrics[name]["expression"])) if one not in names]
        elif name in OUTPUTS:
            found.append(OUTPUTS[name])
    return found


def _statistics(study: dict[str, Any]) -> list[str]:
    return list(study.get("reduce", {}).get("statistics", ()))
