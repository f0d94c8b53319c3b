"""A bar chart of sensitivity indices."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import sympy as sp

from .._markup import number, tex
from .._model.system import PALETTE
from .._simulation.plot_runs import INK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def bars(indices: Mapping[str, float], ax: "Axes | None") -> "Axes":
    """One bar for each parameter, the largest on top, with its value at its end."""
    axes = axes_or_new(ax)
    names = sorted(indices, key=lambda p: -round(abs(indices[p]), 12))
    lengths = [indices[p] for p in names]
    colors = [PALETTE["red" if v > 0 else "blue"] for v in lengths]
    drawn = axes.barh(range(len(names)), lengths, height=0.6, color=colors, zorder=2)
    axes.bar_label(drawn, [number(v, 3) for v in lengths], padding=3, fontsize=8.5, color=INK)
    axes.axvline(0, color=INK, linewidth=0.8, zorder=3)
    axes.set_yticks(range(len(names)), [tex(sp.Symbol(p)) for p in names], fontsize=11)
    axes.grid(False, axis="y")
    reach = 1.25 * max(map(abs, lengths)) or 1
    axes.set(xlabel="sensitivity index", xlim=(-reach, reach), ylim=(len(names) - 0.5, -0.5))
    return axes
