"""Orbit diagrams, and the legend that all diagrams of a sweep share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import ModelError
from .._model.system import System, Values, read_others, read_span, read_start, require_given
from .plot_runs import axes_or_new, label
from .runs import fixed_steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def legend_below(axes: Any, entries: Mapping[Any, Any], columns: int, narrow: int) -> None:
    """A legend under the axes, in fewer columns if they share the width of the figure."""
    wide = axes.get_position().width > 0.5
    axes.legend(
        entries.values(),
        entries,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns if wide else narrow,
        fontsize=8.5,
        frameon=False,
        borderpad=0.8,
        columnspacing=1.2,
    )


def orbit_diagram(
    model: System,
    values: Values,
    parameter: Any,
    span: Sequence[Any],
    start: Values,
    state: Any,
    *,
    until: int = 4000,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the last 150 of `until` iterates of a map's `state`, for 500 values of a parameter.

    Values at which the orbit blows up are shaded grey.

    Examples
    --------
    >>> ax = plot.orbit_diagram(Map({"x": "r x (1 - x)"}), {}, "r", (2.5, 4), {"x": 0.3}, "x")
    """
    if not model.discrete or until < 150:
        raise ModelError("An orbit diagram needs a Map, and at least 150 steps.")
    (varied,), others = read_others(model, values, [parameter])
    grid, axes = np.linspace(*read_span(varied, span), 502)[1:-1], axes_or_new(ax)
    require_given(model, others | {varied: grid})
    numbers = [grid if p == varied else float(others[p]) for p in model.parameters]
    first = [float(v) for v in read_start(model, start).values()]
    orbits = fixed_steps(model, np.tile(first, (len(grid), 1)), numbers, np.arange(until + 1))
    orbits = orbits[..., -150:]
    (x,), lost = model.symbols([state]), ~(np.abs(orbits) < 1e100).all(axis=(0, 2))
    tail = orbits[model.states.index(x)][~lost]
    axes.plot(
        np.repeat(grid[~lost], 150),
        tail.ravel(),
        ".",
        color=model.colors[x.name],
        markersize=1.2,
        markeredgewidth=0,
    )
    if lost.any():
        axes.fill_between(
            grid,
            0,
            1,
            where=lost,
            transform=axes.get_xaxis_transform(),
            color="#dddddd",
            linewidth=0,
            label="blows up",
        )
        axes.legend(fontsize=8.5, framealpha=0.85, edgecolor="none")
    axes.set(xlabel=label(model, varied), ylabel=label(model, x), xlim=(grid[0], grid[-1]))
    return axes
