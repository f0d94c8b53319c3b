"""Where the statements of a pasted block begin and end.

The text loses its comments and its LaTeX frame, gets one spelling for each sign, and is cut into
statements. On the way a form feed marks the end of a LaTeX row, and a tab a wide gap.
"""

import bisect
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from .._errors import ModelError
from .conditions import RELATIONS, refuse_shared_bounds
from .dialects import END, GROUP, MARKS, UPRIGHT, script_apart, undecorated, upright_words
from .limits import MAX_LENGTH, MAX_STATEMENTS
from .names import LETTER_COMMANDS, plain
from .notation import LABEL, NAME, Rule, Source, clean, refuse, tokens
from .parsing import FUNCTIONS

_COMMENTS: list[Rule] = [
    (r"\r\n?|[\x0b\x0c\x85\u2028\u2029]", "\n"),  # any line end
    (r"\.\.\.[ \t]*(?:%.*)?\n", " "),  # MATLAB's continued line
    (r"(?<![\\\d])%.*|#.*|\(\*[^*]*\*\)", ""),  # LaTeX and MATLAB, Python and Maple, Mathematica
]
_FRAME: list[Rule] = [
    (r"\\\\\*?(?:\[ *-?[\d.]+ *[a-z]{2} *\])?", "\f"),  # \\ and \\[4pt]
    (rf"\{{\\displaystyle *({GROUP})\s*\}}", r"\1"),  # Wikipedia's {\displaystyle {...}}
    (r"\{\\displaystyle (.*)\}", r"\1"),  # and the same with no inner braces
    (r"(?s)\{\s*(\\begin\{([a-z]+)\}.*?\\end\{\2\})\s*\}", r"\1"),  # {\begin ... \end}
    (r"\\left *\\(?:\{|lbrace)(?=\s*\\begin)", ""),  # the brace before a system
    (r"(\\end\{[a-z]+\})\s*\\right *\\\}", r"\1"),  # or after it
    (r"\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}", "\f"),  # with its columns
    (r"\\(?:begin|end)\{[A-Za-z]+\*?\}", "\f"),  # any other environment
    (rf"\\(?:label|tag\*?) *{GROUP}|\\(?:nonumber|notag|hfill|eqno){END}|&", "\t"),  # and each &
    (rf"(?:{UPRIGHT}|(?<=\t)|(?<=quad)) *\{{ *({LABEL}) *\}}", r"\t\1"),  # \text{(1)}
    (r"\$+|\\[()\]]|\\\[(?![A-Z][a-z]+\])", "\f"),  # $, \( and \[, but not Mathematica's \[Mu]
    (r"(?<=[\s=])\{ *\}(?![_^])", " "),  # = {} a
    (r"\{\{([^{}]*)\}\}", r"{\1}"),  # doubled braces
    (r"[⎧⎨⎩⎪]", " "),  # the pieces of a tall brace, copied from a PDF
    (r"(?<=\S) {3,}(?=[(\[])", "\t"),  # three spaces before a bracket are a wide gap
]
_DERIVATIVES: list[Rule] = [
    (r"\\o?dv *\{([^{}]*)\} *\{([^{}]*)\}", r"\\frac{d \1}{d\2}"),  # \dv{x}{t}
    (r"\\dot(?![a-z]) *(?:\{ *(\\?\w+) *\}|(\\[A-Za-z]+|\w))", r" \\dot \1\2"),  # \dot{x}
]
_SIGNS: list[Rule] = [
    (r"\^ ?(?:\{ ?\\prime ?\}|\\prime)|[′’]", "'"),  # each way to write a prime
    (r"(?m)^ *\w+ *:=(?=[^=;\n]*=)", ""),  # Maple's eq1 := ...
    (rf"==|:=|<-(?= )|≔|≡|↦|\\(?:coloneqq|equiv|mapsto){END}", "="),  # each way to define
    (r"(?<![\w\\])(?:[Ww]here|[Ww]ith)(?!\w):?", ","),  # these words part two statements
    (r"\bd *(\w+(?:\(t\))?)\s+dt(?=\s*=)", r"d\1/dt"),  # a fraction copied from a PDF
    (r"(?<!\w)[a-z] *= *[01] *, *[12] *,[\d, ]*(?:\.\.\.|\\[lc]?dots)", ""),  # n = 0, 1, ...
    (r"(?s)\A\s*\{(?=[^{}]*=)(.*)\}[\s;]*\Z", r"\1"),  # Mathematica's list of equations
]
#: A letter with a dot above it: as two characters, or as one of Unicode's accented Latin letters.
_DOTTED = r"(?s).\u0307|[\u0100-\u024f\u1e00-\u1eff]"
_BRACKET = r"[(\[][^()\[\]]*[)\]]"
_ROW, _CLAUSE = r"[^\n\f]+", r"[^\n\f;,]+"
_SHARED_SIGN = rf"""(?x)  # a, b > 0 and a, b ∈ (0, 1)
    (?<![^,;\n\f])
    (?P<others> (?: [ \t]* {NAME} [ ]* , ){{1,40}} ) [ ]* {NAME} [ ]*
    (?P<bound> (?: >=? | ≥ | \\geq? ) [ ]* 0 (?! [\d.]\d ) | (?: ∈ | \\in ) [ ]* {_BRACKET} )
"""
_WIDE_GAP = r"""(?x)
    (?<= [\w)}\]] ) [ ]* \t \s*
    (?= \w | \\ (?! [lgn]e | [lg]t ) )  # before a name or a command, but no relation
"""
_BOUNDARY = r"""(?x)
    [(\[{}\])] | [\n\f;] | \Z
    | (?<!\d) , | , (?!\d)  # a comma that is not a decimal one
"""
_REMARK = r"""(?x)  # words at the end, in brackets or after a wide gap
    [\w)}\]] (?: \s+ \( | (?<!\s) (?: [ ]{3} | [ ]* \t ) \s* )
    (?P<words> [a-z]{3} [a-z ]* ) \)? $
"""
#: What may number an equation, though it could be a factor too: (a), (A-1), (*) or (0.1).
_TAG = r".(?:\w{1,4}|[A-Z]+[-.]\d+|[\W\d]+)."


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
    factor: str = ""  # the ε of ε dx/dt
    arguments: str = ""  # the (x) of f(x)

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
    r"""The statements of a block, each with its line and without its number.

    >>> [(s.line, s.text) for s in take_apart("x' = a   (1)\n  - x, where a < 1").statements]
    [(1, "x' = a - x"), (2, 'a < 1')]
    """
    _refuse_second_alphabets(text)
    source = Source.of(text).sub(_DOTTED, _undotted)
    source = undecorated(source.rewritten(_COMMENTS))
    source = script_apart(source).rewritten([*_FRAME, *MARKS, *_DERIVATIVES])
    is_latex = bool(re.search(r"\\[A-Za-z\\]|[_^]\{", text)) and "*" not in source.text
    words = upright_words(source.text)
    source = clean(source).sub(r"\\var([a-z]+)", lambda m: _usual_letter(m, text))
    source = source.rewritten([*_SIGNS, (_ROW, _and_as_comma), (_SHARED_SIGN, _own_signs)])
    refuse_shared_bounds(source.text)
    return Layout(_statements(source.sub(_CLAUSE, _side_by_side), is_latex), is_latex, words)


def _refuse_second_alphabets(text: str) -> None:
    """A script letter is read as the plain one, which is wrong if the text has both."""
    for found in re.finditer(r"[^\x00-\x7f](?![_₀-₉])", text):
        is_script = re.search(r"\b(?:SCRIPT|FRAKTUR|BLACK)\b", unicodedata.name(found[0], ""))
        if is_script and re.search(rf"(?<![a-z\\]){re.escape(plain(found[0]))}(?![a-z_])", text):
            refuse(text, found.start(), f"is {found[0]} the plain letter too? Rename one of them")


def _undotted(found: re.Match[str]) -> str:
    r"""``ẋ`` as ``\dot x``."""
    apart = unicodedata.normalize("NFD", found[0])
    return rf"\dot {apart[0]}" if apart[1:] == "\u0307" else found[0]


def _usual_letter(found: re.Match[str], text: str) -> str:
    """``\\varepsilon`` as ``\\epsilon``, unless the text uses both."""
    usual = rf"\{found[1]}"
    return usual if found[1] in LETTER_COMMANDS and usual not in text else found[0]


def _and_as_comma(row: re.Match[str]) -> str:
    """The word parts two statements, unless it belongs to a condition with "or"."""
    return row[0] if re.search(r"\bor\b", row[0]) else re.sub(r"\band\b", ",", row[0])


def _own_signs(found: re.Match[str]) -> str:
    """``a, b > 0`` as ``a > 0, b > 0``."""
    return found["others"].replace(",", f" {found['bound']},") + found[0][len(found["others"]) :]


def _side_by_side(row: re.Match[str]) -> str:
    """Put a semicolon into each wide gap that stands between two statements."""
    if len(row[0]) > MAX_LENGTH:
        return row[0]
    text, begun = "", False
    for cell in re.split(_WIDE_GAP, row[0]):
        has_relation = bool(RELATIONS.keys() & tokens(cell))
        text += (";" if begun and has_relation else "\t") + cell
        begun = begun or has_relation
    return text[1:]


def _pieces(source: Source) -> Iterator[tuple[str, Source]]:
    """The parts between line ends and outermost commas, each with the separators before it."""
    depth, start, before = 0, 0, ""
    for found in re.finditer(_BOUNDARY, source.text):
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
    several_labels = len({*re.findall(rf"(?m)\s({LABEL})[\s.,;]*$", source.text)}) > 1
    for before, piece in _pieces(source):
        if len(found) >= MAX_STATEMENTS:
            raise ModelError(f"The block is past the limit of {MAX_STATEMENTS} statements.")
        first = piece.origins[len(piece.text) - len(piece.text.lstrip())]
        new = Statement(piece.text, bisect.bisect(line_ends, first) + 1)
        last = found[-1].text if found and not {",", ";"} & {*before} else ""
        unfinished = last.endswith((*"-+*/^=([{",)) or is_open(last)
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
    if "=" in text:
        text = re.sub(rf"^{LABEL}\s+", "", text)
    remark = re.search(_REMARK, text)
    is_outside = remark and not is_open(text[: remark.start() + 1])
    if remark and is_outside and not {*remark["words"].split()} & LETTER_COMMANDS:
        statement.fail(f"is '{remark['words']}' a factor or a remark? Add a * or remove it")
    if not (found := re.search(f"{_BRACKET}$", text)):
        return text
    bracket, before = found[0], text[: found.start()]
    rest = _without_leader(before)
    gap, is_label = before[len(rest) :], bool(re.fullmatch(LABEL, bracket))
    if _needs_operand(rest) if rest else continues:
        return text
    is_set_off = gap not in ("", " ") or not rest
    is_plain = re.fullmatch(r"\((?:\d+|1a)\)", bracket)
    if is_label and (is_set_off or (gap and (several_labels or is_plain))):
        return rest
    if is_label:
        doubtful = bool(gap) or rest[-1] in ")]}"  # or else it is an index, as in k[2]
    elif is_set_off:
        doubtful = bool(re.fullmatch(_TAG, bracket)) or bool(rest and "\t" in gap)
    else:
        doubtful = bracket in ("(ii)", "(iv)", "(vi)")
    if doubtful:
        statement.fail(f"is {bracket} a factor or the equation's number? Add a * or remove it")
    return text


def _without_leader(text: str) -> str:
    """`text` without the spaces, dots or dashes that lead up to an equation's number."""
    # Matching the reversed text takes linear time. In it, \ldots reads stodl\.
    leader = re.match(r"(?:[\s.⋯]|stod[lc]?\\|-{3,})*", text[::-1])
    return text[: len(text) - leader.end()] if leader else text


def _needs_operand(text: str) -> bool:
    word = re.split(r"[^A-Za-z]", text)[-1]
    return text[-1] in "+-*/^=(_√<>≤≥∈" or word.lower() in (*FUNCTIONS, "min", "max", "in")
