"""Figures and tables in one style. The figures are plain Matplotlib objects, yours to change."""

from typing import TYPE_CHECKING

from ._latex import latex
from ._lazy import lazy_names
from ._markup import numbers, table
from ._simulation.plot_runs import one_legend, panels, phase_portrait, time_series, trajectories

if TYPE_CHECKING:
    from ._simulation.plot_diagrams import compartments
    from ._simulation.plot_sweeps import orbit_diagram
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        compartments="._simulation.plot_diagrams",
        orbit_diagram="._simulation.plot_sweeps",
    )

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
