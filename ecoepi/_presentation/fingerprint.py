"""A few coarse numbers that stand for the data in a figure.

The tests compare a notebook's text with what is stored, but cannot compare its images. So a
figure's text carries these numbers. They leave out whatever machines may disagree on.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NUDGE = 1.00731  # data often end on round numbers, and this moves those off the edges of rounding
NOISE = 1e-8  # an axis that ends nearer to zero may show nothing but rounding
VISIBLE = 1e-4  # a smaller move, as a share of the axis, makes no turn
MOST_TURNS = 16


def _coarse(value: float, size: float) -> str:
    """`value` in round steps of 4 to 10% of `size`, so that a value near zero is 0."""
    most = NUDGE * max(size, NOISE) / 10
    decade = 10.0 ** math.floor(math.log10(most))
    step = max(digit for digit in (1, 2, 5) if digit * decade <= most) * decade
    return f"{round(NUDGE * value / step) * step:.3g}"


def _beginning(curve: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """`curve` until a coordinate has turned so often that chaos might have set in."""
    end = len(curve)
    for moves, size in zip(np.diff(curve, axis=0).T, sizes, strict=True):
        visible = np.flatnonzero(np.abs(moves) > VISIBLE * size)
        turns = visible[1:][np.diff(np.sign(moves[visible])) != 0]
        end = min([end, *turns[MOST_TURNS:]])
    return curve[:end]


def _point_sets(axes: Any) -> list[np.ndarray]:
    """The points of each colour, within view. Then the corners of all data, if some are no line."""
    from matplotlib.colors import to_hex

    limits = np.reshape(axes.get_w_lims() if axes.name == "3d" else axes.axis(), (-1, 2))
    found: dict[str, list[np.ndarray]] = {}

    def keep(name: str, points: np.ndarray, is_curve: bool) -> None:
        if len(points := points[np.isfinite(points).all(axis=1)]):
            points = points.clip(limits.min(axis=1), limits.max(axis=1))
            sizes = np.abs(limits).max(axis=1)
            found.setdefault(name, []).append(_beginning(points, sizes) if is_curve else points)

    for line in axes.lines:
        if axes.name == "3d":
            points = np.column_stack(line.get_data_3d())
        else:
            points = (line.get_transform() - axes.transData).transform(line.get_xydata())
        keep(to_hex(line.get_color()), points, is_curve=line.get_linestyle() != "None")
    if axes.name != "3d" and (axes.collections or axes.patches):
        keep("all", axes.dataLim.get_points(), is_curve=False)
    return [np.vstack(parts) for parts in found.values()]


def _panel(axes: Any) -> Iterator[str]:
    """The extent of each set of points, and the mean of each map of colours."""
    point_sets = _point_sets(axes)
    for points in point_sets:
        sizes = np.abs(np.vstack(point_sets)).max(axis=0)
        yield " × ".join(
            f"{_coarse(column.min(), size)}…{_coarse(column.max(), size)}"
            for column, size in zip(points.T, sizes, strict=True)
        )
    for artist in (*axes.collections, *axes.images):
        if (shades := artist.get_array()) is not None:
            shades = np.ma.masked_invalid(shades).compressed().astype(float)
            if len(shades):
                yield f"mean {_coarse(shades.mean(), np.abs(shades).max())}"


def fingerprint(figure: "Figure") -> str:
    """A line for each panel."""
    return "\n".join(f"[{', '.join(_panel(axes))}]" for axes in figure.axes)
