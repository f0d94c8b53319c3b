"""Bifurcation diagrams, orbit diagrams and maps of regimes."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._markup import tex
from .._model.names import key
from .._model.system import System, Values, listed, read_others, read_span, read_start
from .._numerical.bifurcations import Bifurcations
from .._numerical.regimes import Regimes
from .._numerical.simulation import fixed_steps, simulate
from .plot_runs import INK, axes_or_new, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = {"transcritical": "D", "fold": "s", "hopf": "*", "flip": "v", "neimark-sacker": "^"}
#: Paul Tol's light scheme: distinct for colour-blind readers, and not the populations' colours.
SHADES = ("#77AADD", "#EEDD88", "#44BB99", "#EE8866", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")


def _legend_below(axes: Any, entries: Mapping[Any, Any], columns: int, narrow: int) -> None:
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


def bifurcation_diagram(
    found: Bifurcations, state: Any, start: Values | None, until: float, ax: "Axes | None"
) -> "Axes":
    model, axes = found._model, axes_or_new(ax)
    (x,) = model.symbols([state])
    if x not in model.states:
        raise ModelError(f"'{x}' is a parameter. Choose a state to draw.")
    color, column = model.colors[x.name], model.states.index(x)
    for values, points, stable in found._branches:
        joined = stable | np.append(stable[1:], False) | np.append(False, stable[:-1])
        axes.plot(
            values,
            np.where(joined, points[:, column], np.nan),
            color=color,
            linewidth=2.2,
            label="stable",
        )
        axes.plot(
            values,
            np.where(stable, np.nan, points[:, column]),
            "--",
            color="#777777",
            linewidth=1,
            label="unstable",
        )
    if start is not None:
        grid = np.linspace(*found._span, 122)[1:-1]
        run = simulate(
            model, found._others | {found._parameter: grid}, start, until, 4001, tolerance=1e-6
        )
        middle, tail = np.array_split(run[x], 4, axis=1)[2:]
        lasting = np.ptp(tail, axis=1) > np.maximum(
            0.9 * np.ptp(middle, axis=1), 1e-3 * np.abs(run[x]).max(axis=1)
        )
        if lasting.any():
            axes.fill_between(
                grid,
                tail.min(axis=1),
                tail.max(axis=1),
                where=lasting,
                color=color,
                alpha=0.2,
                linewidth=0,
                label="oscillation",
            )
    for b in found:
        name = {"hopf": "Hopf", "neimark-sacker": "Neimark–Sacker"}.get(b.kind, b.kind)
        axes.plot(
            b.value,
            b.point[x],
            MARKERS[b.kind],
            color=INK,
            markersize=11 if b.kind == "hopf" else 5,
            label=name,
        )
    entries = {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    _legend_below(axes, entries, columns=6, narrow=3)
    axes.set(xlabel=label(model, found._parameter), ylabel=label(model, x), xlim=found._span)
    return axes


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
    """The last 150 of `until` iterates of a map's `state`, for 500 values of a parameter.

    Values at which the orbit blows up are shaded grey.
    """
    if not model.discrete or until < 150:
        raise ModelError("An orbit diagram needs a Map, and at least 150 steps.")
    (varied,), others = read_others(model, values, [parameter])
    grid, axes = np.linspace(*read_span(varied, span), 502)[1:-1], axes_or_new(ax)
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


def regime_map(
    found: Regimes,
    names: Mapping[str, str],
    marks: Mapping[str, tuple[float, float]],
    ax: "Axes | None",
) -> "Axes":
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    axes, known = axes_or_new(ax), {frozenset(map(key, listed(k))): v for k, v in names.items()}
    counts = np.stack(
        [*found.stable.values(), np.zeros((len(found.y), len(found.x)), int)], axis=-1
    )
    kinds, codes = np.unique(counts.reshape(-1, counts.shape[-1]), axis=0, return_inverse=True)
    colors, patches, spare = (
        [],
        [],
        list(SHADES[len(known.keys() - {frozenset(["none"])}) :] or SHADES),
    )
    order = [k for k in known if k != frozenset(["none"])]
    for kind in kinds:
        present = [p for p, n in zip(found.stable, kind, strict=False) for _ in range(n)]
        keys = [frozenset(map(key, p)) for p in present]
        words = [
            known.get(k) or ", ".join(tex(sp.Symbol(x)) for x in p) or "extinction"
            for k, p in zip(keys, present, strict=True)
        ]
        if not present:
            colors.append("#e4e4e4")
        elif len(keys) == 1 and keys[0] in order:  # a named regime keeps its colour in every map
            colors.append(SHADES[order.index(keys[0]) % len(SHADES)])
        else:
            spare.append(spare.pop(0))
            colors.append(spare[-1])
        text = " or ".join(words) or known.get(frozenset(["none"]), "no stable equilibrium")
        patches.append(Patch(facecolor=colors[-1], edgecolor="#888888", linewidth=0.5, label=text))
    axes.grid(False)
    axes.locator_params(nbins=6)
    axes.pcolormesh(
        found.x,
        found.y,
        codes.reshape(counts.shape[:2]),
        cmap=ListedColormap(colors),
        vmin=-0.5,
        vmax=len(colors) - 0.5,
    )
    for text, place in marks.items():
        axes.plot(*place, "o", color=INK, markersize=4, clip_on=False)
        axes.annotate(text, place, xytext=(4, 4), textcoords="offset points", fontsize=9)
    ranks = {name: i for i, name in enumerate(names.values())}
    patches.sort(key=lambda p: ranks.get(str(p.get_label()), len(ranks)))
    _legend_below(axes, {p.get_label(): p for p in patches}, columns=3, narrow=1)
    (across, xlim), (up, ylim) = found._spans.items()
    axes.set(xlabel=tex(across), xlim=xlim, ylabel=tex(up), ylim=ylim)
    return axes
