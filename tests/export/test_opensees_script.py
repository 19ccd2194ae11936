"""Exported scripts run, give the engine's periods, and hold users' names only as text."""

import ast
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.buildings import KINDS, SPATIAL, random_building, springs
from reference.plain import Plain

import torsweep
from torsweep.export import opensees_script

pytestmark = pytest.mark.filterwarnings("ignore::torsweep.TorsweepWarning")
STUDIES = Path(__file__).parents[2] / "studies"
HOOK = [[3, -2], [0, -2], [0, 2], [1.5, 2], [1.5, 1]]
RECTANGLE, TUBE = {"width": 0.4, "depth": [0.9, 0.7, 0.5]}, {"inertia": 0.02, "inertia_across": 0.01, "shear_area": 0.1}
CORE = {"type": "core", "segments": [{"start": HOOK[i], "end": HOOK[i + 1]} for i in range(4)]}
CONSTANTS = {"type": "core", "inertia_x": 2.0, "inertia_y": [1.0, 0.8, 0.5], "torsion_constant": 0.3}
FRAME = {"type": "frame", "bays": [4, 5], "column": RECTANGLE, "beam": RECTANGLE}
GRID = {"type": "space_frame", "columns": {"A": {"x": 0, "y": 0}, "B": {"x": 4, "y": 1}, "C": {"x": 1, "y": 5}}}
GRID["beams"] = [{"start": "A", "end": "B"}, {"start": "B", "end": "C"}]
ELEMENTS = {
    "fixed column": {"type": "column", "section": RECTANGLE, "torsion": True},
    "pinned column": {"type": "column", "section": TUBE, "fixity": "pinned"},
    "cantilever": {
        "type": "column",
        "section": TUBE | {"torsion_constant": 0.5},
        "fixity": "cantilever",
        "torsion": True,
    },
    "unsymmetric core": CORE | {"thickness": [0.3, 0.25, 0.2], "stiffness_factor": [1, 0.7, 0.5]},
    "core without shear": CORE | {"thickness": 0.2, "shear_deformation": False, "stiffness_factor": 0.5},
    "core with one shear area": CONSTANTS | {"warping_constant": 2.0, "shear_area_y": 0.5},
    "core that can't warp": CONSTANTS | {"warping_constant": 0.0, "shear_area_x": 0.5},
    "masonry": {"type": "masonry_wall", "length": 6, "thickness": 0.3, "stiffness_factor": 0.1}
    | {"openings": [{"x": 1, "width": 2, "height": 2}]},
    "frame with a lost storey": FRAME | {"stiffness_factor": [1, 0, 1]},
    "frame with no stiffness": FRAME | {"stiffness_factor": 0},
    "frame with rigid beams": FRAME | {"beam": {"inertia": 1e4}},
    "frame with no areas": FRAME | {"column": {"inertia": 0.02}, "axial_deformation": False},
    "beams on pinned columns": FRAME | {"column": {"area": 0.01, "inertia": 0}, "brace": {"area": 0.01}},
    "space frame without torsion": GRID | {"column": RECTANGLE, "beam": {"inertia": 0.01}, "torsion": False},
}


def periods_of(script):
    scope = {"__name__": "model"}
    exec(script, scope)
    return scope["periods"]()


def check(building, tolerance=1e-6):
    building = torsweep.Building(**building) if isinstance(building, dict) else building
    assert_allclose(periods_of(opensees_script(building)), torsweep.run(building).period, rtol=tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_random_buildings(ops, seed):
    check(random_building(seed, kinds=KINDS + SPATIAL, point_masses=seed > 5))


@pytest.mark.parametrize("name", ELEMENTS)
def test_elements_and_their_options(ops, name):
    soft = (-8, 0, 90, 3e4), (8, 0, 90, 2e4), (0, 5, 0, 3e4)
    building = springs({"count": 3, "mass": [200, 0, 150], "height": [4, 3, 3], "plan_x": 20, "plan_y": 12}, *soft)
    building["elements"]["tested"] = ELEMENTS[name] | {"x": 2, "y": -3, "angle": 25, "E": 3e7, "nu": 0.25}
    check(building)


@pytest.mark.parametrize("file", ["mass_eccentricity/t3b6.toml", "mixed_system/building.toml"])
def test_the_studies_buildings(ops, file):
    check(torsweep.load_building(STUDIES / file))


def test_newtons_and_millimetres_far_from_the_origin(ops):
    section, x, y = {"width": 400, "depth": 600}, 5e8, 4e9
    wall = {"type": "coupled_wall", "piers": [2000, 1200], "openings": [1000], "thickness": 200, "lintel": section}
    frame = {"type": "frame", "bays": [5000], "column": section, "beam": section}
    elements = {str(i): one | {"x": x + 4000 * i, "y": y, "angle": 50 * i} for i, one in enumerate([wall, frame, wall])}
    floors = {"count": 12, "height": 3000, "mass": 200, "mass_x": x, "mass_y": y, "radius_of_gyration": 6000}
    check({"units": "N-mm", "material": {"E": 3e4, "nu": 0.2}, "floors": floors, "elements": elements})


def test_a_study_brings_its_mass_shift_and_the_model_stays_ready_for_analysis(ops):
    building = random_building(1)
    sweep = {"depth": {"set": "floors.mass", "values": [1.0, 2.0]}}
    study = torsweep.Study(building=building, mass_shift={"pattern": "shift", "scale": -2}, sweep=sweep)
    script, shift = opensees_script(study), building["mass_patterns"]["shift"]
    expected = Plain(building, -2 * np.c_[shift["x"], shift["y"]]).periods()
    assert_allclose(periods_of(script), expected, rtol=1e-6)
    ops.constraints("Transformation")
    assert_allclose(2 * np.pi / np.sqrt(ops.eigen(3)), expected[:3], rtol=1e-6)
    assert "sweep and sample are left out" in script


def test_the_command_writes_a_script_that_runs(ops, cli):
    done = cli("export", STUDIES / "mixed_system" / "building.toml", "-o", "model.py")
    assert done.returncode == 0
    for words in ("'masonry': the piers", "Vlasov torsion stands as springs"):
        assert words in done.stdout
        assert words in Path("model.py").read_text()
    printed = subprocess.run([sys.executable, "model.py"], capture_output=True, text=True, check=True).stdout
    _, theirs, ours = np.loadtxt(printed.splitlines()[1:16]).T
    assert_allclose(theirs, ours, rtol=1e-6)
    assert_allclose(ours, torsweep.run(STUDIES / "mixed_system" / "building.toml").period, rtol=1e-7)


@pytest.mark.parametrize(
    "name",
    [
        '"""\nraise SystemExit\n"""',
        "');raise SystemExit#",
        "a\rraise SystemExit",
        "coding: utf-7 +AAo-",
        "\\",
        "τοίχος \u202e\x1b\0{x}",
    ],
)
def test_names_stay_text(ops, name):
    def script(text):
        building = springs({"mass": 1, "plan_x": 9, "plan_y": 9}, (-4, 0, 90, 900), (4, 0, 90, 900), name=text)
        building["elements"][text] = {"type": "matrix", "stiffness": [[500.0]]}
        return opensees_script(torsweep.Building(**building))

    def code(source):
        return [type(node) for node in ast.walk(ast.parse(source.encode()))], source.count("\n")

    odd, scope = script(name), {"__name__": "model"}
    assert code(odd) == code(script("plain"))
    assert odd.replace("\n", "").isprintable()
    exec(odd.encode(), scope)
    assert scope["NAME"] == name
    assert name in scope["ELEMENTS"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["building.toml", "-o", "model.txt"], "Give .py for OpenSeesPy, or .csv"),
        (["building.toml", "-o", "model.py", "--variable", "period"], "are for a result's CSV"),
        (["building.toml", "-o", "absent/model.py"], "can't be written"),
        (["building.toml", "-o", "table.csv"], "is not a result of torsweep"),
        (["result.nc", "-o", "model.py"], "made from a building or a study"),
        (["absent.toml", "-o", "model.py"], "absent.toml"),
        (["input.py", "-o", "./input.py"], "is the file being exported"),
        (["mechanism.toml", "-o", "input.py"], "is a mechanism"),
    ],
)
def test_bad_input_changes_no_file(cli, tmp_path, arguments, words):
    text = (STUDIES / "mass_eccentricity" / "t3b6.toml").read_text()
    for file in ("building.toml", "input.py"):
        Path(file).write_text(text)
    floors = 'units = "kN-m"\nfloors = { count = 1, height = 3, mass = 1, radius_of_gyration = 1 }\n'
    Path("mechanism.toml").write_text(floors + 'elements.A = { type = "shear", stiffness = 1 }')
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = cli("export", *arguments)
    assert done.returncode == 2
    assert words in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
