"""The steps of a proof in words: for a notebook, a terminal or a LaTeX document."""

import re
from dataclasses import dataclass

from .._claims.outcome import Check, Note
from .wording import Wording

_MATHS = re.compile(r"(\$\$.+?\$\$|\$.+?\$)", re.DOTALL)
_ESCAPES = {character: "\\" + character for character in "#%&_{}"} | {"–": "--", "’": "'"}


@dataclass(frozen=True, repr=False)
class Proof:
    """The steps of a proof. It is false in an ``if`` when there are none.

    Attributes
    ----------
    steps
        One text for each step, in which ``$...$`` and ``$$...$$`` are maths.
    """

    steps: tuple[str, ...] = ()

    def latex(self) -> str:
        """The steps as an ``enumerate`` environment, for a document that loads amsmath."""
        items = "".join(f"  \\item {_for_latex(step)}\n" for step in self.steps)
        return f"\\begin{{enumerate}}\n{items}\\end{{enumerate}}\n" if self else ""

    def __bool__(self) -> bool:
        return bool(self.steps)

    def __repr__(self) -> str:
        lines = [f"{n}. {step}" for n, step in enumerate(self.steps, 1)]
        return "\n".join(lines) or "There are no steps to show."

    def _repr_markdown_(self) -> str:
        return "\n".join(f"{n}. {step}" for n, step in enumerate(self.steps, 1)) or repr(self)


def _for_latex(step: str) -> str:
    pieces = []
    for piece in _MATHS.split(step):
        if piece.startswith("$$"):
            pieces.append(rf"\[{piece[2:-2]}\]")
        elif piece.startswith("$"):
            pieces.append(piece)
        else:
            pieces.append("".join(_ESCAPES.get(character, character) for character in piece))
    return "".join(pieces)


def _sentence(step: Note) -> str:
    return Wording().note(step)


def proof_of(check: Check) -> Proof:
    """The steps of a proved check, or of its parts."""
    if check.verdict != "proved":
        return Proof()
    return Proof(tuple(_sentence(step) for leaf in check._leaves() for step in leaf._steps))
