"""Figures in one style. They are plain Matplotlib objects, which you may go on to change."""

from ._plot_diagrams import compartments
from ._plot_runs import panels, phase_portrait, time_series, trajectories
from ._plot_sweeps import orbit_diagram

__all__ = [
    "compartments",
    "orbit_diagram",
    "panels",
    "phase_portrait",
    "time_series",
    "trajectories",
]
