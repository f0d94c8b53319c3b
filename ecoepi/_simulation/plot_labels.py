"""The name of a point, placed where it covers least and nothing covers it."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation, Text

if TYPE_CHECKING:
    from matplotlib.backend_bases import RendererBase
    from matplotlib.lines import Line2D

DISTANCES = (12, 20, 30, 42)  # in points, from the marker to the middle of its name
ANGLES = np.radians([45, 135, 0, 90, 180, -45, -135, -90])  # in order of preference
SAMPLES = 5000  # along each curve: a few pixels apart, even on a long spiral


def _along(line: "Line2D") -> np.ndarray:
    """Pixels that the line passes through, also between its vertices."""
    points = line.get_transform().transform(line.get_xydata())
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 2 or line.get_linestyle() == "None":
        return points
    length = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    even = np.linspace(0, length[-1], SAMPLES)
    return np.column_stack([np.interp(even, length, column) for column in points.T])


class Name(Annotation):
    """It finds its place when drawn, since limits, size and a 3d view can change until then."""

    def __init__(self, text: str, marker: "Line2D") -> None:
        super().__init__(
            text,
            (0, 0),
            (0, 0),
            textcoords="offset points",
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4},
            annotation_clip=False,
            ha="center",
            va="center",
            fontsize=10,
            zorder=6,
            in_layout=False,
            clip_on=False,
            path_effects=[withStroke(linewidth=3, foreground="white")],
        )
        self._marker = marker

    def draw(self, renderer: "RendererBase") -> None:
        axes, scale = self.axes, np.asarray(renderer.points_to_pixels(1))
        assert axes is not None and self.arrow_patch is not None
        self.xy = tuple(np.asarray(self._marker.get_xydata())[0])  # in 3d, as last projected
        point = axes.transData.transform(self.xy)
        self.xyann = (0, 0)
        half = (np.array(Text.get_window_extent(self, renderer).size) + 5 * scale) / 2
        ink = np.vstack([_along(line) for line in axes.lines])
        earlier = axes.texts[: list(axes.texts).index(self)]
        names = [Text.get_window_extent(t, renderer) for t in earlier if isinstance(t, Name)]

        def cost(offset: tuple[float, float]) -> tuple[bool, int]:
            middle = point + scale * np.array(offset)
            inside = axes.bbox.contains(*middle - half) and axes.bbox.contains(*middle + half)
            clash = any(name.padded(half.max()).contains(*middle) for name in names)
            return clash or not inside, (np.abs(ink - middle) < half).all(axis=1).sum()

        offsets = [(d * np.cos(a), d * np.sin(a)) for d in DISTANCES for a in ANGLES]
        self.xyann = min(offsets, key=cost)
        self.arrow_patch.set_visible(self.xyann not in offsets[: len(ANGLES)])
        super().draw(renderer)
