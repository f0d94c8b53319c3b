"""Equilibria as formulas, found face by face: one choice of vanishing populations at a time."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, time_limit
from .._model.names import ByName, find
from .._model.system import Exact, System, Values, listed, per_capita, read_values
from . import stability
from .algebra import TooLarge, denominators, positive, radicands, tidy, vanishes
from .elimination import Branch, eliminate

if TYPE_CHECKING:
    from .roots import NumericEquilibrium

SECONDS = 20
_SLOW = (
    "The symbolic computation was stopped after {} s. "
    "Give numbers instead, with model.equilibria(values)."
)


@dataclass(frozen=True)
class Face:
    """The equations left when the populations in `zeros` vanish and the `unknowns` do not."""

    zeros: Exact
    unknowns: list[sp.Symbol]
    equations: list[sp.Expr]
    nonzero: list[sp.Expr]


def faces(system: System, values: Exact) -> Iterator[Face]:
    """Each face on which the model is defined and might be at rest, smallest first."""
    populations = [x for x in system.states if x.is_nonnegative]
    if len(populations) > 14:
        raise ModelError("Equilibria are found for up to 14 non-negative states.")
    divisors = [d.xreplace(values) for f in system._drift for d in denominators(f)]
    if any(d == 0 for d in divisors):
        term = [d for f in system._drift for d in denominators(f)][divisors.index(0)]
        raise ModelError(f"The model divides by {term}, which is 0 at these values.")
    drift = [f.xreplace(values) for f in system._drift]
    reduced = [per_capita(f, x) for f, x in zip(drift, system.states, strict=True)]
    for size in range(len(populations) + 1):
        for present in combinations(populations, size):
            zeros = {x: sp.S.Zero for x in populations if x not in present}
            equations = [
                (g if x in present and g is not None else f).xreplace(zeros)
                for x, f, g in zip(system.states, drift, reduced, strict=True)
            ]
            nonzero = [d.xreplace(zeros) for d in divisors]
            if 0 not in nonzero and not any(
                e.has(sp.nan, sp.zoo) or (e.is_number and e != 0) for e in equations
            ):
                unknowns = [x for x in system.states if x not in zeros]
                yield Face(zeros, unknowns, [e for e in equations if e != 0], nonzero)


@dataclass(frozen=True, repr=False)
class Equilibrium:
    """An equilibrium as formulas in the parameters.

    Attributes
    ----------
    point
        The formula for each state.
    free, constraints
        Both are empty for a closed form. Otherwise `point` is written in the `free` states, and
        each constraint equals zero. More free states than constraints make a line or surface.
    name
        Its LaTeX name in statements, such as ``E_3``.
    """

    model: System
    point: ByName[sp.Expr]
    free: tuple[str, ...] = ()
    constraints: tuple[sp.Expr, ...] = ()
    name: str = "E"

    @cached_property
    def exists_if(self) -> sp.Basic:
        """The condition for it to be real, with its non-zero populations positive."""
        values = sp.Tuple(*self.point.values())
        sizes = [v for x, v in zip(self.model.states, values, strict=True) if x.is_nonnegative]
        return sp.And(
            *(positive(v) for v in sizes if v != 0),
            *(
                ~positive(-radicand)
                for radicand in radicands(values)
                if not radicand.is_nonnegative
            ),
            *(sp.Eq(c, 0, evaluate=False) for c in self.constraints),
        )

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The model's Jacobian at this point."""
        at = dict(zip(self.model.states, self.point.values(), strict=True))
        matrix = self.model.jacobian.xreplace(at)
        if matrix.has(sp.nan, sp.zoo):
            raise ModelError(f"The model has no derivative at {tuple(at.values())}.")
        return matrix.applyfunc(lambda e: min(tidy(e), e, key=sp.count_ops))

    @cached_property
    def stable_if(self) -> sp.Basic:
        """The Routh–Hurwitz or Jury condition for it to be a sink, given that it exists."""
        return self.kind_if("stable")

    def kind_if(self, kind: str) -> sp.Basic:
        """The condition for "sink", "source", "saddle", "non-hyperbolic" or "unstable"."""
        with time_limit(SECONDS, _SLOW.format(SECONDS)):
            return stability.condition(self.jacobian, kind, self.model.discrete)

    def at(self, values: Values) -> "NumericEquilibrium":
        """This equilibrium at given values, under the same name. Raises if it does not exist."""
        from .roots import numeric_equilibria  # which builds on this module

        exact = read_values(self.model, values)
        found = numeric_equilibria(self.model, exact)
        if self.free:
            return found.pick(*(x for x, v in self.point.items() if v != 0), name=self.name)
        point = [complex(v.xreplace(exact)) for v in self.point.values()]
        for equilibrium in found:
            if np.allclose([*equilibrium.point.values()], point, 1e-9, 0):
                return replace(equilibrium, name=self.name)
        raise ModelError(f"{self.name} does not exist here: it is ({_markup.numbers(point)}).")

    @property
    def _dimension(self) -> int:
        return max(len(self.free) - len(self.constraints), 0)

    def _within(self, others: Sequence["Equilibrium"]) -> bool:
        """Whether it lies on a line or surface of equilibria, which then lists it already."""
        at = dict(zip(self.model.states, self.point.values(), strict=True))
        return any(
            all(vanishes(other.point[x].xreplace(at) - at[x]) for x in at)
            and all(vanishes(c.xreplace(at)) for c in other.constraints)
            for other in others
            if other._dimension > self._dimension
        )

    def _remark(self) -> str:
        if n := self._dimension:
            return f"a {'line' if n == 1 else f'{n}-dimensional set'} of equilibria"
        return "no closed form found" if self.constraints else ""

    def _row(self) -> list[str]:
        short = sp.count_ops(self.exists_if) < 60
        when = _markup.tex(self.exists_if) if short else "see .exists_if"
        parts = [self._remark(), "always" if self.exists_if == sp.true else when]
        point = (  # in one cell, which can wrap, because the formulas may be long
            rf"$\displaystyle {sp.latex(x)} = {sp.latex(self.point[x.name])}$"
            for x in self.model.states
        )
        return [", ".join(point), "; ".join(filter(None, parts))]

    def __repr__(self) -> str:
        point = ", ".join(f"{x} = {v}" for x, v in self.point.items())
        remark = f" ({self._remark()})" if self.free else ""
        return point + remark + (f" if {self.exists_if}" if self.exists_if != sp.true else "")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.name} = {sp.latex(tuple(self.point.values()))}$"


E = TypeVar("E", bound=Any)


@dataclass(repr=False, eq=False)
class Equilibria(list[E]):
    """A list of equilibria.

    Attributes
    ----------
    complete
        True if it is proved that there are no others (for formulas: at all but special values of
        the parameters).
    note
        What limits the list, if anything does.
    """

    _head: Sequence[str] = field(default=())
    complete: bool = True
    note: str = ""

    def pick(self, *present: Any, name: str = "E") -> E:
        """The one equilibrium at which just the `present` states are non-zero, under `name`."""
        wanted = {find(x, self[0].point, "state") for x in present} if self else set()
        found = [e for e in self if {x for x, v in e.point.items() if v != 0} == wanted]
        if len(found) != 1:
            names = ", ".join(map(str, present)) or "no population"
            raise ModelError(f"There are {len(found)} equilibria with just {names}, not one.")
        return replace(found[0], name=name)

    def named(self, names: Mapping[str, str]) -> "Equilibria[E]":
        """The same list with names in its table, by the states present: ``{"S I": "E_2"}``."""
        known = list(self[0].point) if self else []
        wanted = {
            frozenset(find(x, known, "state") for x in listed(present)): name
            for present, name in names.items()
        }
        result = replace(self)
        for e in self:
            present = frozenset(x for x, v in e.point.items() if v != 0)
            result.append(replace(e, name=wanted.get(present, e.name)))
        return result

    def __repr__(self) -> str:
        return "\n".join(filter(None, [*map(repr, self), self.note])) or "No equilibria."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        note = self.note or ("" if self else "No equilibria.")
        if all(e.name == "E" for e in self):
            return _markup.html_table(self._head, [e._row() for e in self], note)
        rows = [["" if e.name == "E" else f"${e.name}$", *e._row()] for e in self]
        return _markup.html_table(["", *self._head], rows, note)


def from_branch(system: System, face: Face, branch: Branch) -> Equilibrium:
    point = ByName((x.name, (branch.point | face.zeros)[x]) for x in system.states)
    return Equilibrium(system, point, tuple(map(str, branch.free)), branch.constraints)


def _closed_roots(equation: sp.Expr, x: sp.Symbol) -> list[sp.Expr] | None:
    """All real roots that may be populations, or None if they have no short formula."""
    if len(sp.Add.make_args(equation)) > 40:
        return None
    if not equation.is_polynomial(x):
        u = sp.Dummy(real=True)
        roots = sp.solveset(equation.xreplace({x: u}), u, sp.S.Reals)
        return [z for z in roots if z != 0 or not x.is_nonnegative] if roots.is_FiniteSet else None
    c = sp.Poly(equation, x).all_coeffs()
    if len(c) != 3:
        return [-c[1] / c[0]] if len(c) == 2 else None
    a, b, c = [-k for k in c] if c[0].could_extract_minus_sign() else c
    sides = [1] if x.is_nonnegative and a.is_positive and c.is_negative else [1, -1]
    return [(-b + side * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in sides]


def _solve_face(face: Face) -> Iterator[Branch]:
    branches = [Branch({x: x for x in face.unknowns}, (*face.unknowns,), (*face.equations,), ())]
    if all(e.is_rational_function(*face.unknowns) for e in face.equations if face.unknowns):
        with suppress(TooLarge):
            nonzero = [d for d in face.nonzero if d.is_rational_function(*face.unknowns)]
            branches = list(eliminate(face.equations, face.unknowns, nonzero))
    for b in branches:
        single = len(b.free) == len(b.constraints) == 1
        roots = _closed_roots(b.constraints[0], b.free[0]) if single else None
        if roots is None:
            yield b
        for root in roots or []:
            yield Branch({x: v.xreplace({b.free[0]: root}) for x, v in b.point.items()}, (), (), ())


def symbolic_equilibria(system: System, seconds: float = SECONDS) -> Equilibria[Equilibrium]:
    found: list[Equilibrium] = []
    with time_limit(seconds, _SLOW.format(f"{seconds:g}")):
        for face in faces(system, {}):
            for b in _solve_face(face):
                new = from_branch(system, face, b)
                real = not any(v.has(sp.I) for v in new.point.values())
                if real and new.exists_if != sp.false and new not in found:
                    found.append(new)
        result: Equilibria[Equilibrium] = Equilibria(["equilibrium", "exists if"])
        result += [e for e in found if not e._within(found)]
    if any(e.constraints for e in result):
        result.note = "Where no closed form was found, model.equilibria(values) gives numbers."
    return result
