"""The steps of a proof in words: for a notebook, a terminal or a LaTeX document."""

import re
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._claims.derivation import Form
from .._claims.outcome import Check, Note
from .._claims.statements import Statement
from .._latex import latex
from .wording import PHRASES, Wording

#: Characters of LaTeX up to which a formula stays in its line.
_INLINE = 60
_RELATIONS = {">=": r"\ge", "<=": r"\le", "==": "=", "!=": r"\ne"}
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


def _formula(form: Form) -> str:
    """A quantity that a hypothesis gives a sign keeps its brackets."""
    names = {}
    for fact in form.facts:
        side, name = fact.quantity.as_coeff_Mul()
        if form.formula == fact.symbol or (name.is_Symbol and side == 1):
            names[fact.symbol] = fact.quantity
        else:
            names[fact.symbol] = sp.Symbol(rf"{{\left({latex(fact.quantity)}\right)}}")
    return latex(form.formula.xreplace(names))


def _sign(claim: sp.Rel, form: Form) -> str:
    sides = dict.fromkeys([latex(claim.lhs), _formula(form)])
    return f"{' = '.join(sides)} {_RELATIONS.get(claim.rel_op, claim.rel_op)} 0"


def _maths(text: str) -> str:
    return f"$${text}$$" if len(text) > _INLINE else f"${text}$"


def _shown(fact: object, statement: Statement | None) -> object:
    """Formulas are given in full. Wording does the rest."""
    if isinstance(fact, Form):
        return _maths(_formula(fact))
    if isinstance(fact, sp.MatrixBase):
        rows = r" \\[4pt] ".join(" & ".join(map(latex, row)) for row in fact.tolist())
        return rf"$$J = \begin{{pmatrix}} {rows} \end{{pmatrix}}$$"
    if isinstance(fact, sp.Expr):
        return _maths(latex(fact))
    if isinstance(fact, dict):
        return _maths(latex(fact))
    if isinstance(fact, list):
        return ", ".join(map(latex, fact))
    if isinstance(fact, tuple | Boolean):
        return Wording()._conditions(fact, statement)
    return fact


def _sentence(step: Note, statement: Statement | None) -> str:
    facts: dict[str, Any] = dict(step.facts)
    if "form" in facts and "claim" in facts:
        facts["claim"] = _maths(_sign(facts["claim"], facts.pop("form")))
    if "spectrum" in facts:
        kind, discrete = facts["spectrum"]
        facts["spectrum"] = PHRASES["of_maps" if discrete else "of_flows"][
            kind.replace("sink", "stable")
        ]
    shown = {name: _shown(fact, statement) for name, fact in facts.items()}
    text = Wording().say(step.phrase, **shown)
    return re.sub(r"\$\$([.,:])", r"\1$$", text[0].upper() + text[1:])


def proof_of(check: Check) -> Proof:
    """The steps of a proved check, or of its parts. A step that they share is given once."""
    if check.verdict != "proved":
        return Proof()
    return Proof(
        tuple(_sentence(step, leaf._statement) for leaf in check._leaves() for step in leaf._steps)
    )
