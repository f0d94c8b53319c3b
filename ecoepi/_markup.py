"""Text, numbers and tables for display. Text is always escaped; ``$...$`` in it is maths."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import sympy as sp

from ._latex import latex


def tex(expr: Any) -> str:
    return f"${latex(expr)}$"


def to_html(text: str) -> str:
    """Escape `text` and mark its maths in the way that both Sphinx and JupyterLab typeset."""
    apart = r'<div class="math notranslate nohighlight">\\[\1\2\\]</div>'
    inline = (
        r'<span class="math notranslate nohighlight" style="white-space:nowrap">\\(\1\\)\2</span>'
    )
    text = re.sub(r"\$\$([^$]+)\$\$([,.;:]?)", apart, html.escape(text))
    return re.sub(r"\$([^$]+)\$([,.;:]?)", inline, text)


def number(value: complex, digits: int = 4) -> str:
    """A real or complex number, short enough to print the same on every machine."""
    z = complex(value)
    real = f"{z.real + 0.0:.{digits}g}".replace("-", "−")
    return f"{real} {'+−'[z.imag < 0]} {abs(z.imag):.{digits}g}i" if z.imag else real


def numbers(values: Iterable[complex], digits: int = 4) -> str:
    """Return real or complex `values` to so many significant digits, as text for a caption.

    Examples
    --------
    >>> plot.numbers([2 / 3, -1 + 2j, -1 - 2j])
    '0.6667, −1 ± 2i'
    """
    text = ", ".join(number(v, digits) for v in values)
    return re.sub(r"(?<!\S)(\S+) \+ (\S+i), \1 − \2", r"\1 ± \2", text)


def exact(value: sp.Expr) -> str:
    """LaTeX for an exact number: 0.63 if a few decimals give it, and otherwise 1/3."""
    if not value.is_Rational:
        return latex(value)
    if 10**6 % value.q == 0:
        return f"{Decimal(value.p) / value.q:f}"
    return str(value)


def assignments(values: Mapping[sp.Symbol, sp.Expr]) -> str:
    """Exact values, with equal ones together: ``$a = c = 1$, $b = 0.5$``."""
    groups: dict[sp.Expr, list[str]] = {}
    for symbol in sorted(values, key=lambda s: s.name.lower() + s.name):
        groups.setdefault(values[symbol], []).append(latex(symbol))
    return ", ".join(
        f"${' = '.join(names[i : i + 5])} = {exact(value)}$"
        for value, names in groups.items()
        for i in range(0, len(names), 5)  # a formula cannot break across lines
    )


def html_table(head: Sequence[str], rows: Iterable[Sequence[str]], note: str = "") -> str:
    """An HTML table that scrolls inside its own box on a narrow screen."""
    top = "".join(f"<th>{to_html(cell)}</th>" for cell in head)
    body = "".join(
        "<tr>" + "".join(f"<td>{to_html(cell)}</td>" for cell in row) + "</tr>\n" for row in rows
    )
    return (
        f'<div class="ecoepi-table" style="overflow-x:auto"><table class="table">'
        f"<thead><tr>{top}</tr></thead>\n<tbody>{body}</tbody></table></div>"
        + (f"<p>{to_html(note)}</p>" if note else "")
    )


@dataclass(repr=False)
class Output:
    """Rich output in a notebook, and plain text in a terminal."""

    text: str
    data: dict[str, str]
    metadata: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.text

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        return self.data, self.metadata


def table(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> Output:
    """Return a table of texts, with ``$...$`` maths, to end a notebook cell with or to print.

    Examples
    --------
    >>> plot.table(["state", "value"], [["$S$", 7.5]])
    state | value
    $S$ | 7.5
    """
    cells = [list(map(str, row)) for row in rows]
    text = "\n".join(" | ".join(row) for row in [head, *cells])
    return Output(text, {"text/html": html_table(head, cells)})
