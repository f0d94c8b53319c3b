"""Time series and phase portraits."""

from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._markup import tex
from .._model.system import System
from .runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._exact.roots import NumericEquilibrium

INK, DASHES = "#333333", ("-", "--", ":", "-.")
PAGE, COLUMN = 8, 5  # inches. Text in a panel wider than COLUMN is too small on a phone.


def _add_panel(figure: "Figure", kind: str, place: tuple[int, int, int]) -> Any:
    ax: Any = figure.add_subplot(*place, projection="3d" if kind == "3d" else None)
    ax.tick_params(labelsize=8.5)
    if ax.name == "3d":
        ax.set_box_aspect(None, zoom=0.95)
        ax.locator_params(nbins=4)
        ax.tick_params(pad=0, grid_color="#dddddd")
    else:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25, linewidth=0.6)
    return ax


def panels(*kinds: str, columns: int = 2, height: float = 3.2) -> tuple["Figure", list[Any]]:
    """Return a figure and its axes: a lettered "2d" or "3d" panel for each of `kinds`.

    It is not shown by itself: pass it to `Paper.figure`, or end a notebook cell with it.

    Examples
    --------
    >>> figure, (left, right) = plot.panels("2d", "3d")
    """
    from matplotlib.figure import Figure

    kinds = kinds or ("2d",)
    if not set(kinds) <= {"2d", "3d"}:
        raise ModelError(f'Each panel is "2d" or "3d", not {kinds}.')
    columns = min(columns, len(kinds))
    rows = -(-len(kinds) // columns)
    figure = Figure(figsize=(PAGE if columns > 1 else COLUMN, height * rows), layout="constrained")
    for i, kind in enumerate(kinds):
        ax = _add_panel(figure, kind, (rows, columns, i + 1))
        if len(kinds) > 1:
            ax.set_title(f"({chr(97 + i)})", loc="left", fontsize=10)
    return figure, figure.axes


def one_legend(figure: "Figure", columns: int = 3) -> None:
    """Replace the legends of all panels by one below the figure. Nothing is returned.

    Examples
    --------
    >>> run = Model({"x": "x (1 - y)", "y": "y (x - 1)"}).simulate({}, {"x": 2, "y": 1}, 10)
    >>> plot.one_legend(plot.trajectories(run))
    """
    entries: dict[str, Any] = {}
    for legend in filter(None, (ax.get_legend() for ax in figure.axes)):
        pairs = zip(legend.texts, legend.legend_handles, strict=True)
        entries |= {text.get_text(): handle for text, handle in pairs if handle}
        legend.remove()
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=columns,
        fontsize=9,
        frameon=False,
    )


def axes_or_new(ax: "Axes | None", kind: str = "2d") -> Any:
    """`ax`, or new axes that pyplot will show."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return _add_panel(pyplot.figure(figsize=(7, 4), layout="constrained"), kind, (1, 1, 1))


def label(model: System, symbol: sp.Symbol) -> str:
    words = model.labels.get(symbol.name, "").replace("$", r"\$")
    return f"{words} {tex(symbol)}".strip()


def _chosen(runs: Run | Sequence[Run], states: Any) -> tuple[list[Run], tuple[sp.Symbol, ...]]:
    runs = [runs] if isinstance(runs, Run) else list(runs)
    if not runs:
        raise ModelError("Give at least one run to draw.")
    return runs, runs[0].model.states if states is None else runs[0].model.symbols(states)


def _paths(run: Run, state: sp.Symbol) -> np.ndarray:
    """A row for each solution, whatever the shape of a sweep."""
    return run[state].reshape(-1, len(run.t))


def time_series(
    runs: Run | Sequence[Run], states: Any = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw each state (or only `states`) against time, and return the axes. Runs differ in dashes.

    Examples
    --------
    >>> run = Model({"x": "x (1 - y)", "y": "y (x - 1)"}).simulate({}, {"x": 2, "y": 1}, 10)
    >>> ax = plot.time_series(run, "y")
    """
    (runs, shown), axes = _chosen(runs, states), axes_or_new(ax)
    model = runs[0].model
    for run, dashes in zip(runs, cycle(DASHES)):
        for x in shown:
            drawn = axes.plot(
                run.t, _paths(run, x).T, dashes, color=model.colors[x.name], linewidth=1.4
            )
            if run is runs[0]:
                drawn[0].set_label(label(model, x))
    axes.set(
        xlabel="step $n$" if model.discrete else "time $t$", xlim=(0, max(r.t[-1] for r in runs))
    )
    if len(shown) == 1:
        axes.set_ylabel(label(model, shown[0]))
    else:
        axes.set_ylabel("population" if all(x.is_nonnegative for x in shown) else "value")
        axes.legend(fontsize=8.5, framealpha=0.85, edgecolor="none")
    return axes


def phase_portrait(
    runs: Run | Sequence[Run],
    equilibria: Iterable["NumericEquilibrium"] = (),
    states: Any = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw paths through two or three `states` (by default the first ones), and return the axes.

    Each starts at a small square. Stable `equilibria` are filled, unstable ones hollow and
    non-hyperbolic ones half filled.

    Examples
    --------
    >>> run = Model({"x": "x (1 - y)", "y": "y (x - 1)"}).simulate({}, {"x": 2, "y": 1}, 10)
    >>> ax = plot.phase_portrait(run, run.model.equilibria({}))
    """
    runs, shown = _chosen(runs, states)
    if states is None:
        shown = shown[: 3 if ax is None or ax.name == "3d" else 2]
    axes, model = axes_or_new(ax, f"{len(shown)}d"), runs[0].model
    if len(shown) != (3 if axes.name == "3d" else 2):
        raise ModelError("A phase portrait shows two states on flat axes, or three on 3d axes.")
    for run, dashes in zip(runs, cycle(DASHES)):
        for path in np.stack([_paths(run, x) for x in shown], axis=1):
            axes.plot(*path, dashes, color="#5b4b8a", linewidth=0.9)
            axes.plot(*path[:, :1], "s", color="#5b4b8a", markersize=3.5)
    for equilibrium in equilibria:
        point = [equilibrium.point[x] for x in shown]
        face = "white" if equilibrium.stable is False else INK
        half = "left" if equilibrium.stable is None else "full"
        (marker,) = axes.plot(
            *zip(point),
            "o",
            color=INK,
            markerfacecolor=face,
            markerfacecoloralt="white",
            fillstyle=half,
            markersize=7,
            zorder=5,
            clip_on=False,
            in_layout=False,
        )
        if equilibrium.name != "E":
            from .plot_labels import Name

            axes.add_artist(Name(f"${equilibrium.name}$", marker))
    for axis, x in zip("xyz", shown, strict=False):
        axes.set(**{f"{axis}label": tex(x) if len(shown) == 3 else label(model, x)})
    return axes


def trajectories(
    runs: Run | Sequence[Run], equilibria: Iterable["NumericEquilibrium"] = (), states: Any = None
) -> "Figure":
    """Return a figure with a time series beside a phase portrait in two or three `states`.

    Examples
    --------
    >>> run = Model({"x": "x (1 - y)", "y": "y (x - 1)"}).simulate({}, {"x": 2, "y": 1}, 10)
    >>> figure = plot.trajectories(run)
    """
    shown = _chosen(runs, states)[1][:3]
    figure, (left, right) = panels("2d", f"{max(len(shown), 2)}d", height=3.5)
    time_series(runs, ax=left)
    phase_portrait(runs, equilibria, shown, ax=right)
    return figure
