"""Box the edit that turns one LaTeX formula into another, and leave the rest as it is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

BOX = r"{\color{#D55E00}\boxed{%s}}"
_TOKEN = re.compile(
    r"\\(?:left|right)(?![a-z])\s*(?:\\[A-Za-z]+|\\.|.)|\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\S"
)
#: Commands whose arguments are formulas, in which a box may stand.
_FORMULAS = {r"\frac": 2, r"\dfrac": 2, r"\tfrac": 2, r"\sqrt": 1}
#: Commands that make one symbol of their argument.
_SYMBOLS = re.compile(r"\\(?:(?:wide)?(?:bar|hat|tilde)|dot|overline|math\w+|text\w*|operatorname)")
#: Formulas with less than this share in common are simply different.
_ALIKE = 0.5


@dataclass(frozen=True)
class Atom:
    """What a box may not cut: a symbol with its scripts, a sign, a fraction or a sized bracket.

    `start` and `end` are its place in the text, and `inner` holds the formulas inside it.
    `frame` is its text without those.
    """

    start: int
    end: int
    frame: str
    inner: tuple[tuple["Atom", ...], ...] = ()

    @property
    def content(self) -> tuple[object, ...]:
        return self.frame, *(tuple(atom.content for atom in part) for part in self.inner)

    @property
    def size(self) -> int:
        return 1 + sum(atom.size for part in self.inner for atom in part)


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.place = text, list(_TOKEN.finditer(text)), 0

    @property
    def next(self) -> str:
        return self.tokens[self.place][0] if self.place < len(self.tokens) else "}"

    def take(self) -> str:
        token, self.place = self.next, self.place + 1
        return token

    def formula(self) -> tuple[Atom, ...]:
        atoms = []
        while self.next != "}" and not self.next.startswith(r"\right"):
            atoms.append(self.atom())
        return tuple(atoms)

    def argument(self) -> str:
        """A script or another argument that is taken whole, without its braces."""
        text, depth = "", 0
        while self.place < len(self.tokens) and (depth or not text):
            depth += (self.next == "{") - (self.next == "}")
            text += self.take()
        return re.sub("[{}]", "", text)

    def atom(self) -> Atom:
        start, frame, inner = self.tokens[self.place].start(), self.take(), []
        if frame == "{" or frame.startswith(r"\left"):
            inner.append(self.formula())
            frame += self.take()
        elif _SYMBOLS.fullmatch(frame):
            frame += self.argument()
        for _ in range(_FORMULAS.get(frame, 0)):
            if self.next == "[":  # the order of a root
                while self.next not in "]}":
                    frame += self.take()
                frame += self.take()
            if self.next == "{":
                self.take()
                inner.append(self.formula())
                self.take()
            elif len(frame.lstrip(r"\dtfrac")) < 2:  # \frac12 has both arguments in one token
                frame += self.take()
        while self.next in ("_", "^", "'"):
            frame += self.take() if self.next == "'" else self.take() + self.argument()
        end = self.tokens[min(self.place, len(self.tokens)) - 1].end()
        return Atom(start, end, frame, tuple(inner))


Edit = tuple[tuple[Atom, ...], tuple[Atom, ...]]


def _edits(old: tuple[Atom, ...], new: tuple[Atom, ...]) -> Iterator[Edit]:
    """The runs of atoms that differ, as deep inside fractions and brackets as they lie."""
    contents = [atom.content for atom in old], [atom.content for atom in new]
    for kind, i, j, k, l in SequenceMatcher(None, *contents, autojunk=False).get_opcodes():
        if kind == "equal":
            continue
        before, after = old[i:j], new[k:l]
        same_frames = [atom.frame for atom in before] == [atom.frame for atom in after]
        if not same_frames:
            yield before, after
            continue
        for a, b in zip(before, after, strict=True):
            for part, other in zip(a.inner, b.inner, strict=True):
                yield from _edits(part, other)


def _boxed(text: str, runs: list[tuple[Atom, ...]]) -> str:
    for run in reversed(list(filter(None, runs))):
        start, end = run[0].start, run[-1].end
        text = text[:start] + BOX % text[start:end] + text[end:]
    return text


def highlight(printed: str, correct: str) -> tuple[str, str]:
    """Both formulas with their boxes. Formulas with little in common get none."""
    old, new = _Reader(printed).formula(), _Reader(correct).formula()
    edits = list(_edits(old, new))
    changed = sum(atom.size for edit in edits for run in edit for atom in run)
    if changed > (1 - _ALIKE) * sum(atom.size for atom in old + new):
        return printed, correct
    return _boxed(printed, [a for a, _ in edits]), _boxed(correct, [b for _, b in edits])
