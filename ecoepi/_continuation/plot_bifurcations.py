"""Bifurcation diagrams: branches of equilibria and of cycles."""

from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._model.system import Values
from .._simulation.plot_runs import INK, axes_or_new, label
from .._simulation.plot_sweeps import legend_below
from .._simulation.runs import simulate
from .bifurcations import Bifurcations
from .cycles import CycleBranch, Cycles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GREY, CYCLES = "#777777", "#5b4b8a"
#: For each kind of bifurcation, its name in the legend, its marker and the marker's size.
OF_EQUILIBRIA = {
    "transcritical": ("transcritical", "D", 5),
    "fold": ("fold", "s", 5),
    "hopf": ("Hopf", "*", 11),
    "flip": ("flip", "v", 5),
    "neimark-sacker": ("Neimark–Sacker", "^", 5),
    "border-collision": ("border collision", "X", 6),
}
OF_CYCLES = {
    "fold": ("fold of cycles", "s", 5),
    "period-doubling": ("period doubling", "v", 6),
    "torus": ("torus", "^", 6),
    "branch point": ("branch point of cycles", "D", 5),
}
LASTING = 0.9  # an oscillation lasts if it keeps this share of its size for a quarter of the run
VISIBLE = 1e-3  # and is at least this share of the state


def _widened(chosen: np.ndarray) -> np.ndarray:
    """The chosen nodes and their neighbours, so that a line reaches the next one."""
    return chosen | np.append(chosen[1:], False) | np.append(False, chosen[:-1])


def _line(axes: "Axes", x: np.ndarray, y: np.ndarray, shown: np.ndarray, **style: Any) -> None:
    if shown.any():
        axes.plot(x, np.where(shown, y, np.nan), **style)


def _draw_equilibria(axes: "Axes", found: Bifurcations, x: sp.Symbol) -> None:
    color, column = found._model.colors[x.name], found._model.states.index(x)
    for values, points, stable, unstable in found._branches:
        line = axes, values, points[:, column]
        _line(*line, _widened(stable), color=color, linewidth=2.2, label="stable")
        _line(*line, unstable, linestyle="--", color=GREY, linewidth=1, label="unstable")
        _line(*line, ~(stable | unstable), linestyle="-.", color=color, label="no Jacobian")


def _draw_cycles(axes: "Axes", branch: CycleBranch, x: sp.Symbol) -> None:
    if not branch.cycles:
        return
    values = np.array([branch.hopf.value, *(c.value for c in branch.cycles)])
    extents = np.array([[branch.hopf.point[x]] * 2, *(c.extent[x] for c in branch.cycles)])
    verdicts = [None, *(c.stable for c in branch.cycles)]
    if branch._last_hopf:
        values = np.append(values, branch._last_hopf.value)
        extents = np.vstack([extents, [branch._last_hopf.point[x]] * 2])
        verdicts.append(None)
    stable, unstable = (_widened(np.array([v is side for v in verdicts])) for side in (True, False))
    undecided = ~(stable | unstable)
    for edge in extents.T:
        line = axes, values, edge
        _line(*line, stable, color=CYCLES, linewidth=1.5, label="stable cycle")
        _line(*line, unstable, linestyle=":", color=CYCLES, linewidth=1.5, label="unstable cycle")
        _line(*line, undecided, linestyle="-.", color=CYCLES, linewidth=1, label="neutral cycle")


def _draw_simulated(
    axes: "Axes", found: Bifurcations, x: sp.Symbol, start: Values, until: float
) -> None:
    grid = np.linspace(*found._span, 122)[1:-1]
    values = found._others | {found._parameter: grid}
    series = simulate(found._model, values, start, until, points=4001, tolerance=1e-6)[x]
    if series.ndim > 2:
        raise ModelError("The diagram takes one start: a number for each state.")
    middle, tail = np.array_split(series, 4, axis=1)[2:]
    least = np.maximum(LASTING * np.ptp(middle, axis=1), VISIBLE * np.abs(series).max(axis=1))
    if (lasting := np.ptp(tail, axis=1) > least).any():
        axes.fill_between(
            grid,
            tail.min(axis=1),
            tail.max(axis=1),
            where=lasting,
            color=found._model.colors[x.name],
            alpha=0.2,
            linewidth=0,
            label="oscillation",
        )


def bifurcation_diagram(
    found: Bifurcations,
    state: Any,
    ax: "Axes | None",
    *,
    cycles: Cycles | None = None,
    start: Values | None = None,
    until: float = 2000,
) -> "Axes":
    model = found._model
    (x,) = model.symbols([state])
    if x not in model.states:
        raise ModelError(f"'{x}' is a parameter. Choose a state to draw.")
    axes = axes_or_new(ax)
    _draw_equilibria(axes, found, x)
    if start is not None:
        _draw_simulated(axes, found, x, start, until)
    for branch in cycles.branches if cycles else []:
        _draw_cycles(axes, branch, x)
    for b in found:
        name, marker, size = OF_EQUILIBRIA[b.kind]
        axes.plot(b.value, b.point[x], marker, color=INK, markersize=size, label=name)
    for c in cycles.bifurcations + cycles.branch_points if cycles else []:
        name, marker, size = OF_CYCLES[c.kind]
        style = {"color": CYCLES, "markerfacecolor": "white", "markersize": size, "label": name}
        axes.plot([c.value] * 2, c.cycle.extent[x], marker, **style)
    entries = {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    entries = {name: entries[name] for name in ("stable", "unstable") if name in entries} | entries
    title = "Some equilibria may be missing" if found._may_lack_equilibria else ""
    legend_below(axes, entries, columns=4, narrow=2 if cycles else 3, title=title)
    axes.set(xlabel=label(model, found._parameter), ylabel=label(model, x), xlim=found._span)
    return axes
