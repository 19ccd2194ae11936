"""Ways out: a building as an OpenSeesPy script, and a result as CSV."""

from torsweep.export.opensees import opensees_script
from torsweep.export.table import write_csv

__all__ = ["opensees_script", "write_csv"]
