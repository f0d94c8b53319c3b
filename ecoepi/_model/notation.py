"""From typed text to one plain notation, and from that to tokens."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NoReturn, Self

from .._errors import ModelError
from .limits import MAX_LENGTH
from .names import CHARACTERS, GREEK, LETTER_COMMANDS, usual

Replacement = str | Callable[[re.Match[str]], str]
Rule = tuple[str, Replacement]

_GREEK = "".join(GREEK)
NAME = rf"(?:[{_GREEK}]\d*|\\?[A-Za-z][A-Za-z0-9]*)(?:__?(?:\(\w+\)|[{_GREEK}]|[A-Za-z0-9]+))*"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+(?![\d.]))?"
_COMMA_NUMBER = r"\d+,\d+(?:[eE][-+]?\d+(?![\d.]))?"
NUMBER = f"{_COMMA_NUMBER}|{_NUMBER}"
#: An equation's number, such as (3), (2.1a), (3-1), (A.2) or [2].
LABEL = r"[(\[] ?(?:[A-Z]\.?)?[1-9]\d{0,2}(?:(?:\.| ?- ?)\d\d?){0,2}(?:\.?[a-h])?'* ?[)\]]"
_SIGN = r"\*\*|[<>=!~]=|<>|&&|(?<= )\|\|(?= )|\S"
_TOKEN = re.compile(f"{NUMBER}|{NAME}|{_SIGN}")
_TOKEN_IN_LIST = re.compile(f"{_NUMBER}|{NAME}|{_SIGN}")  # max(0,1 - x) has no decimal comma
_LISTS = ("min", "max", "in", "∈")
BRACKETS = {"(": "(", "[": "(", "{": "(", ")": ")", "]": ")", "}": ")"}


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

    def rewritten(self, rules: Iterable[Rule]) -> "Source":
        return reduce(lambda source, rule: source.sub(*rule), rules, self)

    def __getitem__(self, part: slice) -> "Source":
        return Source(self.text[part], self.origins[part], self.typed)

    def origin(self, index: int) -> int:
        return self.origins[index] if index < len(self.origins) else len(self.typed)


_RULES: list[Rule] = [
    (r"(?<=[\d.])\*\^(?=-?\d)", "e"),  # Mathematica's 2*^-3
    (r"\.\.\.[ \t]*\r?\n", " "),  # MATLAB's continued line
    (r"\.(?=[*/^])", ""),  # MATLAB's .*
    (r"(?<=\S) +_ *|_ +", "_"),
    (r"(\^(?:\d|\{[^{}]*\}))(_(?:\(\w+\)|\w))", r"\2\1"),  # x^2_1
]


def clean(source: Source) -> Source:
    source = source.sub(CHARACTERS, usual)
    if re.search(r"[\\{\[$~]|\^\*|_\(", source.text):
        from .dialects import translated

        source = translated(source)
    return source.rewritten(_RULES)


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
