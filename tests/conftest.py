import subprocess
import sys
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Gives the path of a reference file that the project doesn't ship, or skips."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"the reference file {name} is not beside the project")
        return SHARED / name

    return find


@pytest.fixture(scope="session")
def ops():
    """OpenSeesPy, or a skip."""
    try:
        from openseespy import opensees
    except (ImportError, RuntimeError, OSError) as error:
        pytest.skip(f"OpenSeesPy can't load: {error}")
    return opensees


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process and in a fresh folder, and gives its status and what it printed."""
    from torsweep.cli.main import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["torsweep", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main()
        return subprocess.CompletedProcess(arguments, leaving.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def site(tmp_path):
    """A folder for real processes, which are all ended afterwards."""
    if sys.platform == "win32":
        pytest.skip("the tests of faults send POSIX signals")
    from processes import Site

    made = Site(tmp_path)
    yield made
    made.close()
