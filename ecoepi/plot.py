"""Figures and tables in one style. The figures are plain Matplotlib objects, yours to change."""

from ._latex import latex
from ._markup import numbers, table
from ._simulation.plot_diagrams import compartments
from ._simulation.plot_runs import one_legend, panels, phase_portrait, time_series, trajectories
from ._simulation.plot_sweeps import orbit_diagram

__all__ = [
    "compartments",
    "latex",
    "numbers",
    "one_legend",
    "orbit_diagram",
    "panels",
    "phase_portrait",
    "table",
    "time_series",
    "trajectories",
]
