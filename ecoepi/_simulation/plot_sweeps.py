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

HUGE = 1e100  # an orbit that passes this has blown up
SHADES: dict[str, dict[str, Any]] = {
    "blows up": {"color": "#dddddd"},
    "not computed": {"facecolor": "none", "edgecolor": "#bdbdbd", "hatch": "//"},
}


def legend_below(
    axes: "Axes", entries: Mapping[str, Any], columns: int, narrow: int, title: str = ""
) -> None:
    """A legend under the axes, in fewer columns if they share the width of the figure."""
    wide = axes.get_position().width > 0.5
    axes.legend(
        entries.values(),
        entries,
        title=title,
        title_fontsize=8.5,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns if wide else narrow,
        fontsize=8.5,
        frameon=False,
        borderpad=0.8,
        columnspacing=1.2,
    )


def _blows_up(orbits: np.ndarray) -> np.ndarray:
    """Which of the `orbits` [state, row, step] pass HUGE, other than by dividing by a lost state.

    An orbit that jumps to infinity after a population was rounded to zero may do only that.
    """
    sizes = np.abs(orbits)
    large = ((sizes > HUGE) & (sizes < np.inf)).any(axis=(0, 2))
    dwindled = ((sizes > 0) & (sizes < 1 / HUGE)).any(axis=(0, 2))
    return large | (np.isinf(sizes).any(axis=(0, 2)) & ~dwindled)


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

    Returns the axes. Values at which the orbit blows up are shaded grey. Those at which it has no
    value, as when both populations in a ratio fall below 1e-308, are hatched as "not computed".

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
    (x,), lost = model.symbols([state]), ~(np.abs(orbits[..., -150:]) < HUGE).all(axis=(0, 2))
    tail = orbits[model.states.index(x), ~lost, -150:]
    axes.plot(
        np.repeat(grid[~lost], 150),
        tail.ravel(),
        ".",
        color=model.colors[x.name],
        markersize=1.2,
        markeredgewidth=0,
    )
    blown = lost & _blows_up(orbits)
    for name, where in (("blows up", blown), ("not computed", lost & ~blown)):
        if where.any():
            band = {"transform": axes.get_xaxis_transform(), "linewidth": 0, "label": name}
            axes.fill_between(grid, 0, 1, where=where, **band, **SHADES[name])
            axes.legend(fontsize=8.5, framealpha=0.85, edgecolor="none")
    axes.set(xlabel=label(model, varied), ylabel=label(model, x), xlim=(grid[0], grid[-1]))
    return axes
