"""`python -m torsweep` is the `torsweep` command."""

from torsweep.cli.main import main

main()
