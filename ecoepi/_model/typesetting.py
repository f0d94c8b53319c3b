"""Text as LaTeX that shows it as it was typed: nothing is reordered, expanded or cancelled."""

import re
from collections.abc import Collection

import sympy as sp

from .conditions import AND, NOT, OR, RELATIONS, ConditionParser
from .dialects import is_latex, upright_words
from .letters import separated
from .matrices import matrix_entries
from .names import LETTER_COMMANDS, key, spell
from .notation import NUMBER, Token, is_symbol, outermost
from .parsing import function_named

_RELATIONS = {
    sp.Lt: "<", sp.Gt: ">", sp.Le: r"\leq", sp.Ge: r"\geq", sp.Eq: "=", sp.Ne: r"\neq",
    sp.Contains: r"\in",
}  # fmt: skip
_SIGNS = {
    **{sign: _RELATIONS[relation] for sign, relation in RELATIONS.items()},
    **dict.fromkeys(AND, r"\text{ and }"),
    **dict.fromkeys(OR, r"\text{ or }"),
    **dict.fromkeys(NOT, r"\text{not }"),
    **{"+": "+", "-": "-", ",": ",", "∞": r"\infty", r"\infty": r"\infty"},
}
#: What LaTeX would not show as it is meant, or what not every renderer knows.
_NOT_LATEX = re.compile(
    r"""
      [^\x00-\x7f] | [<>=!]= | [&~%] | \d[eE][-+]?\d
    | \^ \s* (?: [-(] | [\d.]{2} )
    | \\ (?: rm | mbox | over | e | Re | hspace | (?:text)?color | abs | log_?\d+ ) (?![A-Za-z])
    """,
    re.VERBOSE,
)


def typeset(text: str, known: Collection[str]) -> str:
    if rows := matrix_entries(text):
        lines = (" & ".join(typeset(entry, known) for entry in row) for row in rows)
        return r"\begin{pmatrix} " + r" \\ ".join(lines) + r" \end{pmatrix}"
    found, words = separated(text, known), upright_words(text)
    spelt_out = (t for t in found if is_symbol(t) and t not in words)
    plain = any(
        re.match(r"[A-Za-z]\w*?[A-Za-z]{2}$|[A-Za-z][^_]|.*_[^\W_]{2}", t) for t in spelt_out
    )
    if is_latex(text) and not plain and not _NOT_LATEX.search(text):
        return text.replace("$", "").strip()
    return _Typesetter(text, sp.Symbol, known, found).line()


def latex_name(name: str) -> str:
    r"""``beta_1`` as ``\beta_{1}``, and ``x_S_star`` as ``x_{S}^{*}``."""
    name, _, above = spell(name).partition("__")
    letter, *below = re.sub(r"^([A-Za-z]+)(?=\d)", r"\1_", name).split("_")
    letter, stars = _word(letter), below.count("star")
    for accent in ("bar", "hat", "tilde"):
        if accent in below:
            letter = rf"\{accent}{{{letter}}}"
    below = [_word(part) for part in below if part not in ("bar", "hat", "tilde", "star")]
    subscript = f"_{{{','.join(below)}}}" if below else ""
    above = (rf"\text{{{above}}}" if above else "") + "*" * stars
    return letter + subscript + (f"^{{{above}}}" if above else "")


def _word(word: str) -> str:
    if signed := re.fullmatch(r"(minus|plus)(\d*)", word):
        return ("-" if signed[1] == "minus" else "+") + signed[2]
    if word in LETTER_COMMANDS:
        return rf"\{word}"
    return word if len(word) < 2 or word.isdigit() else rf"\mathrm{{{word}}}"


def _bracketed(opening: str, inner: str, closing: str) -> str:
    if r"\frac" in inner or opening == "|":
        return rf"\left{opening}{inner}\right{closing}"
    return opening + inner + closing


class _Typesetter(ConditionParser):
    """It walks the text as the parser does, and writes each part in place of building it."""

    def line(self) -> str:
        parts: list[str] = []
        while (
            self.next
            and self.next != ")"
            and not (self.next == "|" and self.in_bars and parts and parts[-1] not in "+-")
        ):
            parts.append(_SIGNS[self.take()] if self.next in _SIGNS else self.term())
        return re.sub(r"^([-+]) ", r"\1", " ".join(parts).replace(" ,", ","))

    def term(self) -> str:
        shown, bare = self.factor()
        while self.next in ("*", "/") or (self.at_factor() and self.next not in _SIGNS):
            last = self.tokens[self.place - 1]
            sign = self.take() if self.next in ("*", "/") else ""
            looks_like_call = is_symbol(last) and self.next == "(" and not self.is_factor_of(last)
            factor, inner = self.factor()
            if sign == "/":
                shown = rf"\frac{{{bare}}}{{{inner}}}"
            elif re.match(r"[-+\d.]|\\frac\{\d", factor) or (sign and looks_like_call):
                shown += rf" \cdot {factor}"
            else:
                shown += f" {factor}"
            bare = shown
        return shown

    def is_factor_of(self, name: Token) -> bool:
        """Whether the bracket ahead reads as a factor, even with no sign after `name`."""
        is_sum = bool({"+", "-"} & {*outermost(self.bracket_ahead())})
        return (
            is_sum
            and "t" not in self.bracket_ahead()
            and (key(name) in self.known or name in "abcdhkmrsxy")
        )

    def factor(self) -> tuple[str, str]:
        """A signed power; and the same without brackets that a fraction or a root makes idle."""
        signs = ""
        while self.next in ("+", "-"):
            signs += self.take()
        with self.nested():
            shown, bare = self.piece()
            if self.next in ("^", "**"):
                self.take()
                base = f"{{{shown}}}" if shown.endswith("*}") else shown
                shown = bare = f"{base}^{{{self.factor()[1]}}}"
        return (signs + shown,) * 2 if signs else (shown, bare)

    def piece(self) -> tuple[str, str]:
        token = self.take()
        if token not in ("(", "|"):
            return (self.single(token),) * 2
        outer, self.in_bars = self.in_bars, token == "|"
        inner, closing = self.line(), self.take().written
        self.in_bars = outer
        if token.written == "{":
            shown = _bracketed(r"\{", inner, r"\}") if re.search("[-+, ]", inner) else inner
        else:
            shown = _bracketed(token.written, inner, closing)
        return shown, shown if token == "|" else inner

    def single(self, token: Token) -> str:
        if re.fullmatch(NUMBER, token):
            return re.sub("[eE](.*)", r" \\cdot 10^{\1}", token.replace(",", "{,}"))
        if token == r"\e":
            return r"\mathrm{e}"
        if token == r"\frac":
            return rf"\frac{{{self.piece()[1]}}}{{{self.piece()[1]}}}"
        function = function_named(token, self.next == "(", self.known)
        if token == "√" or function is sp.sqrt:
            order = f"[{self.piece()[1]}]" if token == r"\sqrt" and self.next.written == "[" else ""
            return rf"\sqrt{order}{{{self.piece()[1]}}}"
        if function is sp.Abs:
            return _bracketed("|", self.piece()[1], "|")
        if function:
            name = re.sub(r"_?\(?(\d+)\)?", r"_{\1}", token.lstrip("\\").lower())
            if self.next == "^":
                name += f"{self.take()}{{{self.piece()[1]}}}"
            argument = self.piece()[1] if self.next == "(" else self.factor()[0]
            return "\\" + re.sub("^atan", "arctan", name) + _bracketed("(", argument, ")")
        if not is_symbol(token):
            self.unexpected(token)
        return latex_name(token)
