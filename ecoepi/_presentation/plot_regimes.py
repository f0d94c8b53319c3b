"""Maps of regimes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from .._markup import tex
from .._model.names import key
from .._model.system import listed
from .._numerical.regimes import Regimes
from .plot_runs import INK, axes_or_new
from .plot_sweeps import legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Paul Tol's light scheme: distinct for colour-blind readers, and not the populations' colours.
SHADES = ("#77AADD", "#EEDD88", "#44BB99", "#EE8866", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")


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
    legend_below(axes, {p.get_label(): p for p in patches}, columns=3, narrow=1)
    (across, xlim), (up, ylim) = found._spans.items()
    axes.set(xlabel=tex(across), xlim=xlim, ylabel=tex(up), ylim=ylim)
    return axes
