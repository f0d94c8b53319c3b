"""A figure's text changes with its data, and not with rounding."""

import numpy as np
import pytest

from ecoepi import Map, Model, plot
from ecoepi._presentation import figures
from ecoepi._presentation.fingerprint import fingerprint

X = np.linspace(0, 1, 21)


def drawn(draw, kind="2d"):
    figure, (ax,) = plot.panels(kind)
    draw(ax)
    return fingerprint(figure)


def test_the_text_of_a_figure_has_its_extent_and_the_page_does_not():
    figure, (ax,) = plot.panels()
    ax.plot([0, 50], [1e-17, 2.5])
    image, caption = figures.outputs("paper", "1", figure, "Growth.", "A rising line.")
    assert image.text == "A rising line.\n[0…50 × 0…2.6]"
    assert image.metadata["image/png"]["alt"] == "A rising line." and "…" not in str(caption.data)


@pytest.mark.parametrize(
    ("kind", "draw"),
    [
        ("2d", lambda ax, sign: ax.plot(X, 5 * X, X, 2 + sign * X)),
        ("2d", lambda ax, sign: (ax.plot(X, X), ax.axvline(0.5 + sign / 4, color="grey"))),
        ("2d", lambda ax, sign: ax.barh([0, 1], [sign, 0.5])),
        ("2d", lambda ax, sign: ax.fill_between(X, 2, 2 + sign * X)),
        ("2d", lambda ax, sign: ax.pcolormesh(X, X, X + sign * X[:, None] > 0.5)),
        ("3d", lambda ax, sign: ax.plot(X, X, 2 + sign * X)),
    ],
)
def test_a_flipped_sign_shows(kind, draw):
    assert drawn(lambda ax: draw(ax, 1), kind) != drawn(lambda ax: draw(ax, -1), kind)


@pytest.mark.parametrize("top", [0, 0.25, 0.95, 1, 1.05, 10, 12.5])
def test_rounding_does_not_show_at_zero_or_at_a_round_number(top):
    def draw(error):
        return drawn(lambda ax: (ax.plot([0, top + error], [error, top]), ax.margins(0)))

    assert draw(1e-13) == draw(-1e-13)


def test_chaos_does_not_show():
    ricker = Map({"x": "x exp(r (1 - x))"})
    lorenz = Model({"x": "10 (y - x)", "y": "x (28 - z) - y", "z": "x y - 8 z/3"}, real="x y z")

    def both(error):
        figure, (left, right) = plot.panels("2d", "2d")
        plot.orbit_diagram(ricker, {}, "r", (2, 3.5), {"x": 0.3 + error}, "x", until=400, ax=left)
        lorenz.simulate({}, {"x": 1 + error, "y": 1, "z": 1}, 50, tolerance=1e-6).plot(right)
        return fingerprint(figure)

    assert both(0) == both(1e-10)
