"""Small buildings and studies for the tests, as plain data."""

import copy
import json
import math
import warnings

import tomli_w

import torsweep

EC8 = {"type": "ec8", "shape": 1, "ground": "B", "ag": 0.3}
COLUMN, BEAM = {"width": 0.5, "depth": 0.5}, {"width": 0.3, "depth": 0.6}


def building(**changes):
    """Four storeys, coupled in all three components. Keywords are dotted paths with `__` for the dots."""
    data = {
        "name": "sample",
        "units": "kN-m",
        "material": {"E": 30e6, "nu": 0.2},
        "floors": {"count": 4, "height": 3.2, "mass": [300.0, 300.0, 280.0, 220.0], "plan_x": 20.0, "plan_y": 14.0},
        "elements": {
            "W": {"type": "wall", "x": -6.0, "angle": 90.0, "length": 4.0, "thickness": 0.25},
            "C": {"type": "coupled_wall", "x": 5.0, "angle": 90.0, "piers": [2.0, 2.5], "openings": [1.5]}
            | {"thickness": 0.25, "lintel": BEAM},
            "F": {"type": "frame", "y": 6.0, "bays": [6.0, 5.0], "column": COLUMN, "beam": BEAM},
            "S": {"type": "shear", "y": -5.0, "angle": 10.0, "stiffness": 2e5},
        },
        "mass_patterns": {"A": {"x": [1.0, -1.0, 0.5, 1.0]}, "B": {"y": 0.7}},
    }
    return changed(data, **changes)


def study(outputs=("period", "top_rotation", "base_shear"), **changes):
    return changed({"building": building(), "spectrum": EC8, "analysis": {"outputs": list(outputs)}}, **changes)


def changed(data, **changes):
    """A deep copy with each path set, or dropped where its value is None."""
    data = json.loads(json.dumps(data))
    for path, value in changes.items():
        *parents, last = path.split("__")
        node = data
        for key in parents:
            node = node[int(key) - 1] if isinstance(node, list) else node.setdefault(key, {})
        if value is None:
            node.pop(last, None)
        else:
            node[int(last) - 1 if isinstance(node, list) else last] = copy.deepcopy(value)
    return data


def run(data, *arguments, **options):
    """Warnings stay in the dataset's attributes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", torsweep.TorsweepWarning)
        return torsweep.run(torsweep.Study(**data), *arguments, **options)


def axis(path, *values, **keys):
    return {"set": path, "values": list(values)} | keys


def write_toml(path, data):
    path.write_text(tomli_w.dumps(data), encoding="utf-8")
    return path


def write_record(path, samples=300, phase=0.0):
    """A synthetic record."""
    rows = (f"{i * 0.02:.2f},{0.2 * math.sin(0.31 * i + phase) * math.sin(0.043 * i):.6f}\n" for i in range(samples))
    path.write_text("time (s),acceleration (g)\n" + "".join(rows))
    return str(path)
