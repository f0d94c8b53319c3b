"""A Matplotlib figure as notebook output, with its caption, description and anchor."""

import base64
import io
import re
from typing import TYPE_CHECKING

from .._errors import ModelError
from .._markup import Output, to_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def outputs(paper: str, number: str, figure: "Figure", caption: str, alt: str) -> list[Output]:
    if not re.fullmatch("[a-z0-9.-]+", number) or not caption or not alt:
        raise ModelError('A figure needs a number such as "3.1" or a word, a caption and an alt.')
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, facecolor="white", metadata={"Software": None})
    png = base64.b64encode(image.getvalue()).decode()
    lead = f"<b>Figure {number}.</b> " if number[0].isdigit() else ""
    anchor = f"{paper}-figure-{number.replace('.', '-')}"
    html = f'<p class="figure-caption" id="{anchor}">{lead}{to_html(caption)}</p>'
    return [
        Output(alt, {"image/png": png}, {"image/png": {"alt": alt}}),
        Output(caption, {"text/html": html}),
    ]
