"""Where the statements of a pasted block begin and end."""

import bisect
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from .._errors import ModelError
from .conditions import RELATIONS, refuse_shared_bounds
from .limits import MAX_LENGTH, MAX_STATEMENTS
from .names import LETTER_COMMANDS, MARKS
from .notation import END, NAME, UPRIGHT, Replacement, Source, clean, tokens
from .parsing import FUNCTIONS

#: What surrounds the equations, and what replaces it. A form feed marks the end of a LaTeX row,
#: and a tab a wide gap.
_LAYOUT: list[tuple[str, Replacement]] = [
    (r"\r\n?|[\x0b\x0c\x85\u2028\u2029]", "\n"),
    (r"\.\.\.[ \t]*(?:%.*)?\n", " "),
    (r"(?<![\\\d])%.*|#.*|\(\*[^*]*\*\)", ""),
    (r"\\\\\*?(?:\[ *-?[\d.]+ *[a-z]{2} *\])?", "\f"),
    (r"(?s)\{\\displaystyle *\{(\\begin.*?\\end\{[a-z]+\}) *\} *\}", r"\1"),  # Wikipedia
    (r"\{\\displaystyle (.*)\}", r"\1"),
    (r"\\left *\\(?:\{|lbrace)(?=\s*\\begin)", ""),
    (r"(\\end\{[a-z]+\})\s*\\right *\\\}", r"\1"),
    (r"\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}|\\(?:begin|end)\{[A-Za-z]+\*?\}", "\f"),
    (rf"\\(?:label|tag\*?)\{{[^{{}}]*\}}|\\(?:nonumber|notag|hfill){END}|&", "\t"),
    (r"(?<=[\s=])\{ *\}(?![_^])", " "),
    (r"\$+|\\[()\]]|\\\[(?![A-Z][a-z]+\])", "\f"),
    (r"\{\{([^{}]*)\}\}", r"{\1}"),
    (r"\{(\\[dt]?frac *\{[^{}]*\} *\{[^{}]*\})\}(?=\s*=)", r"\1"),
    (r"\\o?dv *\{([^{}]*)\} *\{([^{}]*)\}", r"\\frac{d \1}{d\2}"),
    *MARKS,
    (r"[⎧⎨⎩⎪]", " "),
    (r"\\dot(?![a-z]) *(?:\{ *(\\?\w+) *\}|(\\[A-Za-z]+|\w))", r" \\dot \1\2"),
]
#: After `clean`: one sign for an equation, and joining words as commas.
_SIGNS: list[tuple[str, Replacement]] = [
    (r"\^ ?(?:\{ ?\\prime ?\}|\\prime)|[′’]", "'"),
    (r"(?m)^ *\w+ *:=(?=[^=;\n]*=)", ""),  # Maple's eq1 := ...
    (rf"==|:=|<-(?= )|≔|≡|↦|\\(?:coloneqq|equiv|mapsto){END}", "="),
    (r"(?<![\w\\])(?:[Ww]here|[Ww]ith)(?!\w):?", ","),
    (r"[^\n\f]+", lambda m: m[0] if re.search(r"\bor\b", m[0]) else re.sub(r"\band\b", ",", m[0])),
    (r"\bd *(\w+(?:\(t\))?)\s+dt(?=\s*=)", r"d\1/dt"),  # a fraction copied from a PDF
    (r"(?<!\w)[a-z] *= *[01] *, *[12] *,[\d, ]*(?:\.\.\.|\\[lc]?dots)", ""),  # n = 0, 1, ...
    (r"(?s)\A\s*\{(?=[^{}]*=)(.*)\}[\s;]*\Z", r"\1"),  # a list of equations
    (  # a, b > 0
        rf"(?<![^,;\n\f])((?:[ \t]*{NAME} *,){{1,40}}) *{NAME} *((?:>=?|≥|\\geq?) *0)(?![\d.]\d)",
        lambda m: m[1].replace(",", f" {m[2]},") + m[0][len(m[1]) :],
    ),
]
_LABEL = r"\((?:[A-Z]\.?)?[1-9]\d?(?:\.\d\d?){0,2}[a-z]?\)"


@dataclass
class Statement:
    text: str
    line: int
    #: For an equation or a definition: its name and formula. An equation has the letter for time,
    #: if it shows one, and `mark` is what attaches that to a state.
    name: str = ""
    right: str = ""
    is_equation: bool = False
    time: str = ""
    mark: str | None = None

    def fail(self, why: str) -> NoReturn:
        shown = " ".join(self.text.split())
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        raise ModelError(f"Cannot read line {self.line}, '{shown}': {why}.")


@dataclass
class Layout:
    statements: list[Statement]
    #: It has commands or braces and no *, so letters that stand together are a product.
    is_latex: bool
    #: Names that LaTeX marks as one word, as in \mathrm{cap}.
    words: set[str]


def take_apart(text: str) -> Layout:
    source = Source.of(text).sub(r"(?s).\u0307|[\u0100-\u024f\u1e00-\u1eff]", _undotted)
    for rule in _LAYOUT:
        source = source.sub(*rule)
    is_latex = bool(re.search(r"\\[A-Za-z\\]|[_^]\{", text)) and "*" not in source.text
    words = {*re.findall(rf"(?:{UPRIGHT} *\{{|\\rm) *([A-Za-z]+)", source.text)}
    source = clean(source).sub(r"\\var([a-z]+)", lambda m: _usual_letter(m, text))
    for rule in _SIGNS:
        source = source.sub(*rule)

    refuse_shared_bounds(source.text)
    source = source.sub(r"[^\n\f;,]+", _side_by_side)
    return Layout(_statements(source, is_latex), is_latex, words)


def _undotted(found: re.Match[str]) -> str:
    apart = unicodedata.normalize("NFD", found[0])
    return rf"\dot {apart[0]}" if apart[1:] == "\u0307" else found[0]


def _usual_letter(found: re.Match[str], text: str) -> str:
    """``\\varepsilon`` as ``\\epsilon``, unless the text uses both."""
    usual = rf"\{found[1]}"
    return usual if found[1] in LETTER_COMMANDS and usual not in text else found[0]


def _side_by_side(row: re.Match[str]) -> str:
    """Put a semicolon into each wide gap that stands between two statements."""
    if len(row[0]) > MAX_LENGTH:
        return row[0]
    cells = re.split(r"(?<=[\w)}\]]) *\t\s*(?=\w|\\(?![lgn]e|[lg]t))", row[0])
    text, begun = "", False
    for cell in cells:
        has_relation = bool(RELATIONS.keys() & tokens(cell))
        text += (";" if begun and has_relation else "\t") + cell
        begun = begun or has_relation
    return text[1:]


def _pieces(source: Source) -> Iterator[tuple[str, Source]]:
    """The parts between line ends and outermost commas, each with the separators before it."""
    depth, start, before = 0, 0, ""
    for found in re.finditer(r"[(\[{}\])\n\f;]|(?<!\d),|,(?!\d)|\Z", source.text):
        sign = found[0]
        depth += (sign in ("(", "[", "{")) - (sign in (")", "]", "}"))
        if sign in ("", "\n", "\f", ";") or (sign == "," and depth <= 0):
            piece, start = source[start : found.start()], found.end()
            if piece.text.strip():
                yield before, piece
                before = ""
            before += sign


def _statements(source: Source, is_latex: bool) -> list[Statement]:
    """The statements without their numbers. One may run over several lines."""
    found: list[Statement] = []
    line_ends = [end.start() for end in re.finditer(r"\r\n?|\n", source.typed)]
    several_labels = len({*re.findall(rf"(?m)\s({_LABEL})[\s.,;]*$", source.text)}) > 1
    for before, piece in _pieces(source):
        if len(found) >= MAX_STATEMENTS:
            raise ModelError(f"The block is past the limit of {MAX_STATEMENTS} statements.")
        first = piece.origins[len(piece.text) - len(piece.text.lstrip())]
        new = Statement(piece.text, bisect.bisect(line_ends, first) + 1)
        last = found[-1].text if found and not {",", ";"} & {*before} else ""
        unfinished = bool(re.search(r"[-+*/^=(\[{]$", last)) or is_open(last)
        new.text = _unnumbered(new, unfinished, several_labels)
        if not new.text:
            continue
        alone = "=" not in new.text and not is_inequality(new.text)
        wrapped = is_latex and "\f" not in before and "=" in last  # a line end is only a space
        continues = new.text[0] == "=" or (alone and (wrapped or new.text[0] in "+-*/"))
        if last and (unfinished or continues):
            found[-1].text = _joined(last, new.text)
        else:
            found.append(new)
        if len(found[-1].text) > MAX_LENGTH:
            found[-1].fail(f"it is past the limit of {MAX_LENGTH} characters")
    return found


def _joined(first: str, second: str) -> str:
    """Two lines as one. Typesetters may repeat the sign at which they break."""
    repeated = first[-1] == second[0] and first[-1] in "+*="
    if first[-1] == second[0] == "-":
        raise ModelError(f"Is the minus sign before '{second[1:30]}' meant once or twice?")
    return f"{first} {second[1:] if repeated else second}"


def is_open(text: str) -> bool:
    return sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))


def is_inequality(text: str) -> bool:
    return any(token in RELATIONS and token != "=" for token in tokens(text))


def _unnumbered(statement: Statement, continues: bool, several_labels: bool) -> str:
    """The text without an equation number, and without a closing full stop or Maple's colon."""
    text = statement.text.strip().rstrip(".:").rstrip()
    if re.fullmatch(_LABEL, text) and not continues:
        return ""
    if "=" in text:
        text = re.sub(rf"^{_LABEL}\s+", "", text)
    remark = re.search(r"[\w)}\]](?:\s+\(|(?<!\s)(?: {3}| *\t)\s*)([a-z]{3}[a-z ]*)\)?$", text)
    if (
        remark
        and not {*remark[1].split()} & LETTER_COMMANDS
        and not is_open(text[: remark.start() + 1])
    ):
        statement.fail(f"is '{remark[1]}' a factor or a remark? Add a * or remove it")
    if not (label := re.search(rf"{_LABEL}$", text)):
        return text
    rest = text[: label.start()].rstrip()
    gap = text[len(rest) : label.start()]
    word = re.search(r"[A-Za-z]*$", rest[-10:])
    if not rest or rest[-1] in "+-*/^=(_√" or (word and word[0].lower() in FUNCTIONS):
        return text
    set_off = rest[-1] == "." or gap not in ("", " ")
    if set_off or (gap and (several_labels or "." not in label[0])):
        return rest.rstrip(". ")
    if not gap and rest[-1] not in ")]}":
        return text  # an index or a starting value
    statement.fail(f"is {label[0]} a factor or the equation's number? Add a * or remove it")
