"""Typeset a page's LaTeX as MathML, so that a reader's browser has no script to wait for."""

import html
import re
from functools import cache
from xml.etree.ElementTree import Element, fromstring, tostring

from math_core import LatexError, LatexToMathML

CONVERTER = LatexToMathML(fancy_error=False)
INLINE = re.compile(
    r'([(\[“]*)<span class="math [^>]*>\\\((.*?)\\\)([^<]*)</span>([,.;:?)\]”]*)', re.DOTALL
)
DISPLAY = re.compile(r'(<div class="[^"]*\bmath [^>]*>)\s*\\\[(.*?)\\\]\s*</div>', re.DOTALL)
BREAKS = set("=<>≤≥≠≈+−∧∨⟹⟺")  # TeX too breaks a line after a relation or a sum's sign
BRACKETS, TALL = set("()[]{}|"), {"mfrac", "mtable", "msqrt", "mroot", "munderover", "menclose"}
UNBROKEN = 14  # characters: a shorter formula stays on one line


def _rgb(color: re.Match[str]) -> str:
    return rf"\color[RGB]{{{','.join(map(str, bytes.fromhex(color[1])))}}}"


def _convert(latex: str, display: bool) -> str:
    """Sphinx wraps any formula that holds a line break in "split", which math-core lacks."""
    latex = re.sub(r"\\color\{#([0-9A-Fa-f]{6})\}", _rgb, latex)
    latex = re.sub(r"(?<=\\\\)\[[\d.]+(pt|ex|em)\]", "", latex)  # it would print a row's spacing
    if split := re.fullmatch(r"\\begin\{split\}(.*)\\end\{split\}", latex, re.DOTALL):
        latex = split[1] if r"\begin" in split[1] else latex.replace("{split}", "{aligned}")
    try:
        return CONVERTER.convert_with_local_state(latex, displaystyle=display)
    except LatexError as error:
        raise ValueError(f"cannot typeset {latex}: {error}") from None


def mathml(escaped: str, display: bool) -> Element:
    """MathML for the HTML-escaped LaTeX that MathJax would take. Raises ValueError."""
    text = _convert(html.unescape(escaped), display)
    formula = fromstring(text.replace("&ApplyFunction;", "\u2061"))
    for row in formula.iter("mrow"):
        if len(row) > 1 and not any(part.tag in TALL for part in row.iter()):
            for end in (row[0], row[-1]):
                if end.tag == "mo" and end.text in BRACKETS:
                    end.set("stretchy", "false")  # a browser takes the next size up too readily
    for box in formula.iter("menclose"):
        if "".join(box.itertext()) == "−":
            box.set("class", "flat")  # or its box would be a slit
    return formula


def pieces(formula: Element) -> list[Element]:
    """An inline formula, cut where a line may break. Browsers do not break MathML themselves."""
    if len("".join(formula.itertext())) < UNBROKEN:
        return [formula]
    row = formula[0] if len(formula) == 1 and formula[0].get("displaystyle") else formula
    cut, depth = [Element("math", row.attrib)], 0
    for part in row:
        boxed = part.find("menclose") is not None
        if boxed and "".join(part.itertext())[:1] in BREAKS and depth <= 0 and len(cut[-1]):
            cut.append(Element("math", row.attrib))  # a boxed term holds its own sign
        cut[-1].append(part)
        if part.tag != "mo":
            continue
        depth += (part.text in ("(", "[")) - (part.text in (")", "]"))
        if part.text in BREAKS and not part.attrib and depth <= 0 and part is not row[-1]:
            part.set("form", "infix")
            cut.append(Element("math", row.attrib))
    return cut


def _text(formula: Element) -> str:
    return tostring(formula, encoding="unicode", method="html")


@cache
def _inline(before: str, latex: str, after: str) -> str:
    """Punctuation is tied to its formula, or a line may break between them."""
    parts = list(map(_text, pieces(mathml(latex, display=False))))
    if before:
        parts[0] = f'<span class="tied">{before}{parts[0]}</span>'
    if after:
        parts[-1] = f'<span class="tied">{parts[-1]}{after}</span>'
    return "".join(parts)


def typeset(page: str) -> str:
    page = INLINE.sub(lambda found: _inline(found[1], found[2], found[3] + found[4]), page)
    return DISPLAY.sub(lambda found: f"{found[1]}{_text(mathml(found[2], True))}</div>", page)
