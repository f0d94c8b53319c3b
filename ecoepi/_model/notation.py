"""From LaTeX, PDF, MATLAB, Maple and Mathematica to one notation, and from that to tokens."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn, Self

from .._errors import ModelError
from .limits import MAX_LENGTH
from .names import CHARACTERS, GREEK, LETTER_COMMANDS, MARKS, usual

Replacement = str | Callable[[re.Match[str]], str]

_GREEK = "".join(GREEK)
NAME = rf"(?:[{_GREEK}]\d*|\\?[A-Za-z][A-Za-z0-9]*)(?:_(?:\(\w+\)|[{_GREEK}]|[A-Za-z0-9]+))*"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+(?![\d.]))?"
_COMMA_NUMBER = r"\d+,\d+(?:[eE][-+]?\d+(?![\d.]))?"
NUMBER = f"{_COMMA_NUMBER}|{_NUMBER}"
_SIGN = r"\*\*|[<>=!~]=|<>|&&|(?<= )\|\|(?= )|\S"
_TOKEN = re.compile(f"{NUMBER}|{NAME}|{_SIGN}")
_TOKEN_IN_LIST = re.compile(f"{_NUMBER}|{NAME}|{_SIGN}")  # max(0,1 - x) has no decimal comma
_LISTS = ("min", "max", "in", "∈")
BRACKETS = {"(": "(", "[": "(", "{": "(", ")": ")", "]": ")", "}": ")"}

END = "(?![A-Za-z])"  # of a command
UPRIGHT = r"\\(?:math(?:rm|it|sf)|text(?:rm|it|normal)?|mbox|operatorname)"


@dataclass(frozen=True)
class Source:
    """Text that remembers where each of its characters stood in what was typed."""

    text: str
    origins: list[int]
    typed: str

    @classmethod
    def of(cls, typed: str) -> Self:
        return cls(typed, list(range(len(typed))), typed)

    def sub(self, pattern: str, replacement: Replacement) -> "Source":
        parts, origins, done = [], [], 0
        for found in re.finditer(pattern, self.text):
            start, end = found.span()
            new = found.expand(replacement) if isinstance(replacement, str) else replacement(found)
            if new != found[0]:
                parts += [self.text[done:start], new]
                origins += self.origins[done:start] + [self.origin(start)] * len(new)
                done = end
        return Source("".join(parts) + self.text[done:], origins + self.origins[done:], self.typed)

    def __getitem__(self, part: slice) -> "Source":
        return Source(self.text[part], self.origins[part], self.typed)

    def origin(self, index: int) -> int:
        return self.origins[index] if index < len(self.origins) else len(self.typed)


def _subscript(found: re.Match[str]) -> str:
    """``_{1, \\max}`` as ``_(1_max)``. One that holds a sign, such as ``_{n+1}``, keeps it."""
    return "_(" + re.sub(r"[\s\\(){}]", "", found[1]).replace(",", "_") + ")"


def _mathematica_letter(found: re.Match[str]) -> str:
    name = found[2] if found[1] == "Capital" else found[2].lower()
    return f" \\{name} " if name in LETTER_COMMANDS else found[0]


#: Rewritings in order. None applies to plain text, and a second pass changes nothing.
_RULES: list[tuple[str, Replacement]] = [
    # Mathematica
    (r"\\\[(Capital|Curly)?([A-Z][a-z]+)\]", _mathematica_letter),
    (r"Subscript\[ *(\\?\w+) *, *(\\?\w+) *\]", r"\1_{\2}"),
    (r"(?<=[\d.])\*\^(?=-?\d)", "e"),
    # MATLAB
    (r"\.\.\.[ \t]*\r?\n", " "),
    (r"\.(?=[*/^])", ""),
    *MARKS,
    # LaTeX: sizes and spaces, signs, type faces, subscripts
    (rf"\\(?:left|right){END} ?\.|\\(?:left|right|[bB]igg?[lr]?){END}", ""),
    (rf"\\[,;:! ]|\\(?:(?:display|text)style|(?:thin|med|thick)space){END}|\$", " "),
    (rf"\\q?quad{END}|\\hspace\{{[^{{}}]*\}}", "\t"),
    (r"~(?!=)(?! *\()", " "),
    (r"\\\{|\\lbrace|\\lbrack", "("),
    (r"\\\}|\\rbrace|\\rbrack", ")"),
    (rf"\\[lr]?vert{END}", "| "),
    (rf"\\(?:cdot|times|ast){END}", "*"),
    (rf"\\div{END}", "/"),
    (rf"\\[dtc]frac{END}", r"\\frac"),
    (r"(?<=\d)\{,\}(?=\d)", ","),
    (r"\\frac *(\d) *(\d)", r"\\frac{\1}{\2}"),
    (r"\{ *\\rm +(\w+) *\}", r"\\mathrm{\1}"),
    (r"\\mathrm *\{e\}(?= *\^)", r" \\e"),
    (r"\\math(?:cal|scr|frak) *(?:\{R\}|R)(?= *_)|\\Re(?= *_)", " R"),
    (rf"_ *{UPRIGHT} *\{{([\w ]+)\}}", r"_{\1}"),
    (rf"{UPRIGHT} *\{{([\w ]+)\}}", r" \1 "),
    (r"(?<![A-Za-z}\]^_ ]) *\{ *(\\?[A-Za-z]+) *\}(?= *(?:_|\( *t\b))", r" \1"),
    (r"(?<=\S) +_ *|_ +", "_"),
    (r"_(\\[A-Za-z]+)", _subscript),
    (r"_\{([^{}]*)\}", _subscript),
    (r"_\{([^{}]*)\}", _subscript),  # again, for x_{S_{1}}
    (r"(\^(?:\d|\{[^{}]*\}))(_(?:\(\w+\)|\w))", r"\2\1"),  # x^2_1
    (r"\\([A-Za-z]+)(?=\d)", lambda m: m[0] if m[1] in LETTER_COMMANDS else m[0] + " "),
]


def clean(source: Source) -> Source:
    source = source.sub(CHARACTERS, usual)
    for pattern, replacement in _RULES:
        source = source.sub(pattern, replacement)
    return source


class Token(str):
    """A number, name or sign. All brackets count as round ones, and `written` tells them apart."""

    written: str
    at: int  # where it starts in what was typed
    tight: bool  # no space stands before it

    def __new__(cls, written: str, at: int, tight: bool = False) -> Self:
        token = super().__new__(cls, BRACKETS.get(written, written))
        token.written, token.at, token.tight = written, at, tight
        return token


def tokens(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise ModelError(f"A formula has {len(text)} characters; the limit is {MAX_LENGTH}.")
    source = clean(Source.of(text))
    found: list[Token] = []
    in_list, done = [False], 0
    while match := (_TOKEN_IN_LIST if in_list[-1] else _TOKEN).search(source.text, done):
        token = Token(match[0], source.origin(match.start()), match.start() == done)
        if token == "(":
            in_list.append(bool(found) and found[-1].lstrip("\\").lower() in _LISTS)
        elif token == ")" and len(in_list) > 1:
            in_list.pop()
        found.append(token)
        done = match.end()
    return found


def is_latex(text: str) -> bool:
    """Whether `text` has commands or braces and no * for a product."""
    marked = re.search(r"\\[A-Za-z\\]|[_^]\{|\^\*", text)
    return bool(marked) and "*" not in re.sub(r"\^(?:\*|\{[ *\d]*\})", "", text)


def upright_words(text: str) -> set[str]:
    r"""The names that LaTeX marks as one word, as in ``\mathrm{cap}``."""
    return {*re.findall(rf"(?:{UPRIGHT} *\{{|\\rm) *([A-Za-z]+)", text)}


def is_symbol(token: str) -> bool:
    """Whether `token` has the form of a name. Of the commands, only letters do."""
    command = re.match(r"\\([A-Za-z]+)", token)
    return bool(re.fullmatch(NAME, token)) and (not command or command[1] in LETTER_COMMANDS)


def inside(found: list[Token], opening: int) -> list[Token]:
    """The tokens within the bracket that opens at this index."""
    depth = 0
    for i in range(opening, len(found)):
        depth += (found[i] == "(") - (found[i] == ")")
        if depth == 0:
            return found[opening + 1 : i]
    return found[opening + 1 :]


def outermost(found: list[Token]) -> list[Token]:
    """The tokens that no bracket encloses."""
    depth, kept = 0, []
    for token in found:
        depth += (token == "(") - (token == ")")
        if depth == 0 and token != ")":
            kept.append(token)
    return kept


def refuse(text: str, at: int, why: str) -> NoReturn:
    """Raise a ModelError that gives the cause, with a mark under the place in `text`."""
    shown = text if len(text) <= 80 else text[:77] + "..."
    first = max(0, at - 40)
    near = re.sub(r"\s", " ", text[first : at + 30])
    stop = "" if why.endswith("?") else "."
    raise ModelError(
        f"Cannot read '{shown}' as mathematics: {why}{stop}\n  {near}\n  {' ' * (at - first)}^"
    )
