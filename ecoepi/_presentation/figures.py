"""A Matplotlib figure as notebook output, with its caption, description and anchor."""

import base64
import io
import re
from typing import TYPE_CHECKING

import numpy as np

from .._errors import ModelError
from .._markup import Output, to_html
from .fingerprint import fingerprint

if TYPE_CHECKING:
    from matplotlib.backend_bases import RendererBase
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

SHOWN_DPI, DENSITY = 100, 2  # pixels to the inch on a page, and stored pixels to each of those


def _parts(figure: "Figure", renderer: "RendererBase") -> list["Bbox"]:
    """The extent of each panel, and of each entry of a legend that the panels share."""
    parts = [ax.get_tightbbox(renderer) for ax in figure.axes]
    for legend in figure.legends:
        for text in legend.texts:
            entry = text.get_window_extent(renderer).padded(4).frozen()
            handle = (legend.handlelength + legend.handletextpad) * float(text.get_fontsize())
            entry.x0 -= renderer.points_to_pixels(handle)
            parts.append(entry)
    return [part for part in parts if part is not None]


def picture(figure: "Figure") -> tuple[bytes, int, list[list[int]]]:
    """A PNG of 256 colours, its width in pixels, and the boxes into which a narrow page may cut it.

    A box is left, top, right and bottom, in pixels from the top left corner.
    """
    from PIL import Image

    drawn, raw = [], io.BytesIO()
    listener = figure.canvas.mpl_connect(
        "draw_event", lambda event: drawn.append((event.renderer, _parts(figure, event.renderer)))
    )
    try:
        figure.savefig(raw, format="rgba", dpi=SHOWN_DPI * DENSITY, facecolor="white")
    finally:
        figure.canvas.mpl_disconnect(listener)
    renderer, parts = drawn[-1]
    width, height = map(int, renderer.get_canvas_width_height())
    image = Image.frombytes("RGBA", (width, height), raw.getvalue()).convert("RGB")
    image = image.quantize(method=Image.Quantize.FASTOCTREE)
    palette = np.array(image.getpalette()).reshape(-1, 3)
    palette[palette.sum(axis=1).argmax()] = 255  # averaging leaves the ground just off white
    image.putpalette(palette.ravel().tolist())
    png = io.BytesIO()
    image.save(png, format="png")
    boxes = [[round(v) for v in (p.x0, height - p.y1, p.x1, height - p.y0)] for p in parts]
    return png.getvalue(), width, boxes


def outputs(paper: str, number: str, figure: "Figure", caption: str, alt: str) -> list[Output]:
    if not re.fullmatch("[a-z0-9.-]+", number) or not caption or not alt:
        raise ModelError('A figure needs a number such as "3.1" or a word, a caption and an alt.')
    png, width, parts = picture(figure)
    if figure.canvas.manager:  # pyplot holds it, and would show it again at the end of the cell
        from matplotlib import pyplot

        pyplot.close(figure)
    lead = f"<b>Figure {number}.</b> " if number[0].isdigit() else ""
    anchor = f"{paper}-figure-{number.replace('.', '-')}"
    html = f'<p class="figure-caption" id="{anchor}">{lead}{to_html(caption)}</p>'
    metadata = {
        "image/png": {"alt": alt, "width": width // DENSITY},
        "ecoepi": {"parts": " ".join(",".join(map(str, box)) for box in parts)},
    }
    text = f"{alt}\n{fingerprint(figure)}"
    return [
        Output(text, {"image/png": base64.b64encode(png).decode()}, metadata),
        Output(caption, {"text/html": html}),
    ]
