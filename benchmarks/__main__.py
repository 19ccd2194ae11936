"""Run the benchmarks, and print their tables as Markdown."""

import argparse
import os
import platform
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

PARTS = ("speed", "inelastic", "fragility", "growth", "design", "terms", "start-up", "memory")
LONG = ("step", "reading", "workers", "feeding", "hundred-million", "billion", "suites")
SMOKE = PARTS[:4]


def _commit() -> str:
    """For the header, if this is a clone."""
    try:
        found = subprocess.run(
            ["git", "describe", "--always", "--dirty"], cwd=Path(__file__).parent, capture_output=True, text=True
        )
    except OSError:
        return ""
    return "" if found.returncode else f", commit {found.stdout.strip()}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (the default); {', '.join(LONG)}")
    parser.add_argument("--smoke", action="store_true", help="check every workload's answers on a few variants")
    parser.add_argument("--plot", type=Path, help="draw the speed table into this file")
    parser.add_argument(
        "--records",
        metavar="FOLDER",
        help="where El Centro's two .AT2 files are, or 'synthetic'. Default: ../shared/records if they are there",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - {*PARTS, *LONG}:
        parser.error(f"no such part: {', '.join(unknown)}")
    parts = options.parts or (SMOKE if options.smoke else PARTS)

    # One core for everyone, and OpenBLAS free to choose its best kernel. This must precede NumPy's import.
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    from llvmlite.binding import get_host_cpu_name
    from threadpoolctl import threadpool_info

    import torsweep
    from benchmarks import (
        design,
        feeding,
        fragility,
        growth,
        inelastic,
        own_terms,
        processes,
        reading,
        speed,
        step_error,
        suites,
        workers,
    )

    warnings.simplefilter("ignore", torsweep.TorsweepWarning)
    kernels = {str(one.get("architecture")) for one in threadpool_info()}
    print(
        f"{get_host_cpu_name()}, {os.cpu_count()} cores, Python {platform.python_version()}, BLAS kernel "
        f"{', '.join(kernels)}{_commit()}\n"
    )
    tables = {
        "speed": lambda folder: speed.report(folder, options.smoke, options.plot),
        "inelastic": lambda folder: inelastic.table(folder, options.records, options.smoke),
        "fragility": lambda folder: fragility.table(folder, options.smoke),
        "growth": lambda folder: growth.tables(folder, options.records, options.smoke),
        "design": design.table,
        "terms": own_terms.table,
        "start-up": processes.start_up,
        "memory": processes.memory,
        "step": step_error.table,
        "reading": reading.table,
        "workers": workers.table,
        "feeding": feeding.table,
        "hundred-million": lambda folder: processes.memory(folder, (1e8,)),
        "billion": processes.billion,
        "suites": suites.table,
    }
    for part in (part for part in tables if part in parts):
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as name:
            for line in tables[part](Path(name)):
                print(line, flush=True)
        print(f"\n`{part}` took {time.perf_counter() - start:.0f} s.\n", flush=True)


if __name__ == "__main__":
    main()
