"""A notebook's picture and caption as one ``figure``, with its panels stacked for a phone."""

import base64
import io
import re
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ecoepi._presentation.figures import DENSITY

CAPTION = re.compile(r'<p class="figure-caption" id="([^"]+)">(.*)</p>', re.DOTALL)
PHONE = 600  # the widest screen that gets the stacked picture, in CSS pixels
ROW = 400 * DENSITY  # parts that fit side by side in this width stay so
SMALLEST = 0.66  # of its size: a picture that would shrink further scrolls sideways instead
GAP, BLEED = 8 * DENSITY, 3  # between parts, and around a part, for its smoothed edges

Box = tuple[int, int, int, int]


def stacked(image: Image.Image, parts: list[Box]) -> Image.Image | None:
    """The `parts` of a palette image in narrow rows. None if that would lose or repeat any ink."""
    white = int(np.reshape(image.getpalette() or [], (-1, 3)).sum(axis=1).argmax())
    pixels = np.asarray(image)
    copies, rows = np.zeros(pixels.shape, int), list[list[np.ndarray]]()
    for left, top, right, bottom in parts:
        area = np.s_[max(top - BLEED, 0) : bottom + BLEED, max(left - BLEED, 0) : right + BLEED]
        copies[area] += 1
        if rows and sum(tile.shape[1] + GAP for tile in rows[-1]) + right - left <= ROW:
            rows[-1].append(pixels[area])
        else:
            rows.append([pixels[area]])
    if len(parts) < 2 or (copies[pixels != white] != 1).any():
        return None
    widths = [sum(tile.shape[1] + GAP for tile in row) - GAP for row in rows]
    heights = [max(tile.shape[0] for tile in row) + GAP for row in rows]
    sheet, y = np.full((sum(heights), max(widths)), white, np.uint8), 0
    for row, width, height in zip(rows, widths, heights, strict=True):
        x = (max(widths) - width) // 2
        for tile in row:
            sheet[y : y + tile.shape[0], x : x + tile.shape[1]] = tile
            x += tile.shape[1] + GAP
        y += height
    result = Image.fromarray(sheet)
    result.putpalette(image.getpalette() or [])
    return result


def png(output: dict[str, Any]) -> bytes:
    return base64.b64decode("".join(output["data"]["image/png"]))


def _size(image: Image.Image) -> str:
    return f'width="{image.width // DENSITY}" height="{image.height // DENSITY}"'


def figure(output: dict[str, Any], caption: re.Match[str], site: Path) -> str:
    """Write the pictures of an output of `Paper.figure` into the `site`, and give their HTML."""
    anchor, folder, metadata = caption[1], site / "_images", output["metadata"]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{anchor}.png").write_bytes(png(output))
    image, source = Image.open(io.BytesIO(png(output))), ""
    boxes = [map(int, box.split(",")) for box in metadata["ecoepi"]["parts"].split()]
    if narrow := stacked(image, [(a, b, c, d) for a, b, c, d in boxes]):
        narrow.save(folder / f"{anchor}-narrow.png")
        source = (
            f'<source media="screen and (max-width: {PHONE}px)" '
            f'srcset="../_images/{anchor}-narrow.png" {_size(narrow)}>'
        )
    least = round(SMALLEST * (narrow or image).width / DENSITY)
    address, alt = f"../_images/{anchor}.png", escape(metadata["image/png"]["alt"])
    return (
        f'<figure class="drawn" id="{anchor}"><a href="{address}"><picture>{source}'
        f'<img src="{address}" alt="{alt}" {_size(image)} style="min-width:{least}px" '
        'loading="lazy"></picture></a>'
        f"<figcaption>{caption[2]}</figcaption></figure>"
    )
