"""Dataset or building in, figure out. Each function draws on `ax`, or on a new figure, and returns the axes.

matplotlib is imported only when something is drawn.
"""

from torsweep.plot.floor_plan import plan

__all__ = ["plan"]
