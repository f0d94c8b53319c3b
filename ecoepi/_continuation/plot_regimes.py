"""Maps of regimes."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from .._markup import tex
from .._model.names import key
from .._model.system import listed
from .._simulation.plot_runs import INK, axes_or_new
from .._simulation.plot_sweeps import legend_below
from .regimes import Regimes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Paul Tol's light scheme: distinct for colour-blind readers, and not the populations' colours.
#: Its yellow is deepened, since a dark theme turns a pale one nearly grey.
SHADES = ("#77AADD", "#E8C84A", "#44BB99", "#EE8866", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
NOTHING, UNKNOWN = "#e4e4e4", "#bdbdbd"


def _key(states: Iterable[str]) -> frozenset[str]:
    return frozenset(map(key, states))


def _regimes(found: Regimes) -> tuple[list[list[tuple[str, ...]] | None], np.ndarray]:
    """Each distinct list of stable equilibria, and for each cell the number of its list.

    None stands for cells where none is known to be stable, but one has no Jacobian.
    """
    nothing = np.zeros((len(found.y), len(found.x)), int)
    unknown = (sum(found.undecided.values(), nothing) > 0) & (sum(found.stable.values()) == 0)
    counts = np.stack([*found.stable.values(), unknown], axis=-1).reshape(nothing.size, -1)
    kinds, codes = np.unique(counts, axis=0, return_inverse=True)
    lists = [
        None
        if kind[-1]
        else [p for p, n in zip(found.stable, kind, strict=False) for _ in range(n)]
        for kind in kinds
    ]
    return lists, codes.reshape(nothing.shape)


def _looks(
    regimes: list[list[tuple[str, ...]] | None], names: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """The colour and the name of each regime. A named one keeps its colour in every map."""
    known = {_key(listed(states)): name for states, name in names.items()}
    nothing = known.pop(_key(["none"]), "no stable equilibrium")
    own, spare = dict(zip(known, cycle(SHADES))), cycle(SHADES[len(known) :] or SHADES)

    def name(states: tuple[str, ...]) -> str:
        return (
            known.get(_key(states)) or ", ".join(tex(sp.Symbol(x)) for x in states) or "extinction"
        )

    for stable in regimes:
        if stable is None:
            yield UNKNOWN, "undecided: no Jacobian"
        elif not stable:
            yield NOTHING, nothing
        elif len(stable) == 1 and _key(stable[0]) in own:
            yield own[_key(stable[0])], name(stable[0])
        else:
            yield next(spare), " or ".join(map(name, stable))


def regime_map(
    found: Regimes,
    names: Mapping[str, str],
    marks: Mapping[str, tuple[float, float]],
    ax: "Axes | None",
) -> "Axes":
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    axes, (regimes, codes) = axes_or_new(ax), _regimes(found)
    looks = list(_looks(regimes, names))
    colors = ListedColormap([color for color, _ in looks])
    axes.grid(False)
    axes.locator_params(nbins=6)
    axes.pcolormesh(found.x, found.y, codes, cmap=colors, vmin=-0.5, vmax=len(looks) - 0.5)
    for text, place in marks.items():
        axes.plot(*place, "o", color=INK, markersize=4, clip_on=False)
        axes.annotate(text, place, xytext=(4, 4), textcoords="offset points", fontsize=9)
    ranks = {name: i for i, name in enumerate(names.values())}
    patches = {
        name: Patch(facecolor=color, edgecolor="#888888", linewidth=0.5, label=name)
        for color, name in sorted(looks, key=lambda look: ranks.get(look[1], len(ranks)))
    }
    cautions = ["Some equilibria may be missing"] if found._doubts else []
    cautions += ["Equilibria with no Jacobian may attract too"] if found.undecided else []
    legend_below(axes, patches, columns=3, narrow=1, title="\n".join(cautions))
    (across, xlim), (up, ylim) = found._spans.items()
    axes.set(xlabel=tex(across), xlim=xlim, ylabel=tex(up), ylim=ylim)
    return axes
