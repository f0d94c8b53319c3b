"""Compartment diagrams."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._markup import tex
from .._model.system import System
from .plot_runs import INK, PAGE, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HALF = np.array([0.64, 0.3])  # half the width and height of a box
INCHES = 1.1  # to a unit of position, where the page has room


def compartments(
    model: System, boxes: Mapping[Any, tuple[float, float]], arrows: Sequence[Sequence[Any]]
) -> "Figure":
    """Return a figure with a box for each state and a labelled arrow for each flow.

    Parameters
    ----------
    boxes
        The position of each state's box. A box is about 1.2 wide and 0.6 high.
    arrows
        ``(source, target, rate)``, where each end is a state or a position, and the rate is a
        formula. A fourth entry bends the arrow, to its right if positive (try 0.3). The label
        stands on the side to which it bends, or on its left.

    Examples
    --------
    >>> model = Model({"S": "-b S I", "I": "b S I"})
    >>> figure = plot.compartments(model, {"S": (0, 0), "I": (3, 0)}, [("S", "I", "b S I")])
    """
    from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

    places = {model.symbols([x])[0]: np.array(at, dtype=float) for x, at in boxes.items()}
    figure, (ax,) = panels()
    patches, corners = {}, [at + side * HALF for at in places.values() for side in (-1, 1)]
    for x, at in places.items():
        color = model.colors[x.name]
        patches[x] = FancyBboxPatch(
            tuple(at - HALF),
            2 * HALF[0],
            2 * HALF[1],
            boxstyle="round,pad=0,rounding_size=0.08",
            facecolor=color + "22",
            edgecolor=color,
            linewidth=1.8,
        )
        ax.add_patch(patches[x])
        words = model.labels.get(x.name, "")
        ax.text(*(at + (0, 0.11 * bool(words))), tex(x), ha="center", va="center", fontsize=17)
        ax.text(*(at - (0, 0.17)), words, ha="center", va="center", fontsize=11, parse_math=False)
    for *ends, rate, bend in ((*arrow, 0)[:4] for arrow in arrows):
        keys = [None if isinstance(end, tuple) else model.symbols([end])[0] for end in ends]
        a, b = (
            np.array(end, dtype=float) if k is None else places[k]
            for end, k in zip(ends, keys, strict=True)
        )
        ax.add_patch(
            FancyArrowPatch(
                tuple(a),
                tuple(b),
                patchA=patches.get(keys[0]),
                patchB=patches.get(keys[1]),
                color=INK,
                arrowstyle="-|>",
                mutation_scale=14,
                connectionstyle=f"arc3,rad={bend}",
            )
        )
        right = np.array([(b - a)[1], -(b - a)[0]])
        hidden = (b - a) * (HALF / (np.abs(b - a) + 1e-9)).min()  # the part under a box
        middle = (
            a + b + hidden * ((keys[0] is not None) - (keys[1] is not None)) + bend * right
        ) / 2
        side = right / np.linalg.norm(right) * (1 if bend > 0 else -1)
        ax.text(
            *(middle + 0.07 * side),
            tex(model.parse(rate)),
            fontsize=14,
            ha=("right", "center", "left")[1 + round(side[0])],
            va=("top", "center", "bottom")[1 + round(side[1])],
        )
        corners += [a, b, middle + 0.4 * side]
    low, high = np.min(corners, axis=0) - (0.45, 0.1), np.max(corners, axis=0) + (0.45, 0.1)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    scale = min(PAGE / (high - low)[0], INCHES)
    figure.set_size_inches(*(scale * (high - low) + 0.1))
    for text in ax.texts:
        text.set_fontsize(text.get_fontsize() * scale / INCHES)
    return figure
