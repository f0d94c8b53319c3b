"""The steps of a proof in words: for a notebook, a terminal or a LaTeX document."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any

import sympy as sp

from .._claims.derivation import Form, Sign
from .._claims.outcome import Check, Note
from .._claims.statements import Statement
from .._latex import latex as any_latex
from .terminal import plain
from .wording import PHRASES, Wording

#: Characters of plain text up to which a formula stays in its line.
_INLINE = 45
_RELATIONS = {">=": r"\ge", "<=": r"\le", "==": "=", "!=": r"\ne"}
_MATHS = re.compile(r"(\$\$.+?\$\$|\$.+?\$)", re.DOTALL)
_ESCAPES = {character: "\\" + character for character in "#%&_{}"} | {"–": "--", "’": "'"}
latex = partial(any_latex, parenthesize_super=False, ln_notation=True)


@dataclass(frozen=True, repr=False)
class Proof:
    """The steps of a proof. It is false in an ``if`` when there are none."""

    _check: Check
    _in_indonesian: bool = False

    @cached_property
    def steps(self) -> tuple[str, ...]:
        """One text for each step, in which ``$...$`` and ``$$...$$`` are maths."""
        if self._check.verdict != "proved":
            return ()
        prose = _Prose(PHRASES | PHRASES["indonesian"] if self._in_indonesian else PHRASES)
        return tuple(prose.proof(self._check))

    @property
    def indonesian(self) -> "Proof":
        """The same proof in Indonesian. An argument in your own words stays as you wrote it."""
        return replace(self, _in_indonesian=True)

    def latex(self) -> str:
        r"""Return the steps as an ``enumerate`` environment, for a document that loads amsmath.

        Examples
        --------
        >>> origin = Model({"x": "-m x"}).equilibria()[0]
        >>> print(check.theorem(origin, "stable").proof.latex().splitlines()[1])
          \item The equilibrium is $E = \left(0\right)$.
        """
        items = "".join(f"  \\item {_for_latex(step)}\n" for step in self.steps)
        return f"\\begin{{enumerate}}\n{items}\\end{{enumerate}}\n" if self else ""

    def __bool__(self) -> bool:
        return bool(self.steps)

    def __repr__(self) -> str:
        lines = [f"{n}. {plain(step)}" for n, step in enumerate(self.steps, 1)]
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
    """A quantity whose sign is known keeps its brackets."""
    names = {}
    for fact in form.facts:
        if form.formula == fact.symbol or fact.quantity.is_Symbol:
            names[fact.symbol] = fact.quantity
        else:
            names[fact.symbol] = sp.Symbol(rf"{{\left({latex(fact.quantity)}\right)}}")
    return latex(form.formula.xreplace(names))


def _maths(text: str) -> str:
    return f"$${text}$$" if len(plain(f"${text}$")) > _INLINE else f"${text}$"


def _merged(steps: Sequence[Note]) -> Iterator[Note]:
    """Signs that follow one another for the same reasons share a sentence."""

    def key(step: Note) -> object:
        claim = step.facts.get("claim")
        return claim.form.reasons if isinstance(claim, Sign) else step.phrase

    for reasons, group in groupby(steps, key):
        first, *others = group
        if first.phrase not in ("step_sign", "step_known"):
            yield from (first, *others)
            continue
        claims = tuple(step.facts["claim"] for step in (first, *others))
        phrase = "step_sign_since" if first.phrase == "step_sign" and reasons else first.phrase
        yield Note(phrase, {"claim": claims, "reasons": reasons})


class _Prose(Wording):
    """The sentences of a proof, which give every formula in full."""

    def __init__(self, phrases: dict[str, Any]) -> None:
        super().__init__()
        self.phrases = phrases

    def say(self, phrase: str, **facts: object) -> str:
        shown = {name: self._shown(fact) for name, fact in facts.items()}
        if "kind" in facts:
            shown["kind"] = self.phrases["kinds"].get(facts["kind"], facts["kind"])
        if "matrix" in facts:
            shown["matrix"] = f"$$J = {shown['matrix'].strip('$')}$$"
        return str(self.phrases[phrase]).format(**shown)

    def _shown(self, fact: object) -> str:
        match fact:
            case Note():
                return self.note(fact)
            case Sign():
                sides = " = ".join(dict.fromkeys([latex(fact.quantity), _formula(fact.form)]))
                if fact.form.formula == 0:
                    return _maths(sides)
                return _maths(f"{sides} {_RELATIONS.get(fact.op, fact.op)} 0")
            case Statement():
                return self._formulas(fact)
            case Form():
                return _maths(_formula(fact))
            case sp.MatrixBase():
                rows = r" \\[4pt] ".join(" & ".join(map(latex, row)) for row in fact.tolist())
                return rf"$$\begin{{pmatrix}} {rows} \end{{pmatrix}}$$"
            case sp.Expr() | dict():
                return _maths(latex(fact))
            case list():
                return ", ".join(map(latex, fact))
            case (Sign(), *_):
                *first, last = map(self._shown, fact)
                return self.say("and").join(filter(None, [", ".join(first), last]))
        return super()._shown(fact)

    def proof(self, check: Check) -> Iterator[str]:
        """With several parts, each is numbered, and one that has no steps says so."""
        if not any(leaf._steps for leaf in check._leaves()):
            return
        for step in _merged(check._steps):
            text = self.note(step)
            yield re.sub(r"\$\$([.,:])", r"\1$$", text[0].upper() + text[1:])
        for n, part in enumerate(check._parts, 1):
            steps = list(self.proof(part)) or [self.say("step_part_by_solver")]
            if len(check._parts) > 1:
                steps[0] = f"{self.say('step_part', n=n)} {steps[0]}"
            yield from steps
        if check._parts and check._basis == "argument":
            yield from map(self.note, check._notes)
