"""Equilibria at given values: exactly where the terms allow it, and otherwise by a search."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError
from .._model.names import ByName
from .._model.system import Exact, System
from .._model.terms import leaves
from . import conservation, inversion
from .algebra import TooLarge, with_values
from .elimination import Branch, real_solutions
from .faces import Face, survey
from .intervals import DIGITS, FLOAT_BLUR, Balls, balls, enclose, middle, side
from .kinks import Slopes, smooth_form, weights_at
from .search import search
from .solver import GaveUp, Problem, rational
from .stability import ON_BOUNDARY, is_robust, spectrum

#: The relative error of an isolated root, with ten digits to spare.
ROOT_BLUR = 10.0 ** (10 - DIGITS)

NO_JACOBIAN = "no Jacobian"
_SEARCHED = "Found by a numeric search: the list may be incomplete."


class Family(Protocol):
    """What a numeric equilibrium shows of the `Equilibrium` that it is a member of."""

    @property
    def point(self) -> ByName[sp.Expr]: ...
    def _extent(self) -> str: ...


@dataclass(frozen=True, repr=False, eq=False)
class NumericEquilibrium:
    """An equilibrium at given parameter values.

    An eigenvalue within 1e-14 of the boundary, relative to the largest, counts as non-hyperbolic,
    unless it keeps its side when the values change in their 14th digit.

    Attributes
    ----------
    point
        The value of each state.
    eigenvalues
        Those of the Jacobian, least stable first. NaN where there is no Jacobian.
    kind
        "sink", "source", "saddle" or "non-hyperbolic"; or "no Jacobian" on a kink of abs, min or
        max, and where a term is 0/0 or the root of zero.
    family
        None for an isolated point. For a line or surface of equilibria, its formulas as an
        `Equilibrium`; `point` is then one of its members.
    name
        Its LaTeX name in statements and plots, such as ``E_3``.
    unstable
        Whether some eigenvalue grows. That makes it unstable, also if it is non-hyperbolic.
    """

    point: ByName[float]
    eigenvalues: np.ndarray
    kind: str
    family: Family | None = None
    name: str = "E"
    unstable: bool = False
    _may_exist = True

    @property
    def stable(self) -> bool | None:
        """True for a sink, and False for a source or saddle. If it is None, see `unstable`."""
        return None if self.kind in ("non-hyperbolic", NO_JACOBIAN) else self.kind == "sink"

    def _row(self) -> list[str]:
        if self.family:
            return [*map(str, self.family.point.values()), "vary", self.family._extent()]
        cells = [_markup.number(v, 6) for v in self.point.values()]
        if self.kind == NO_JACOBIAN:
            return [*cells, "none", self.kind]
        verdict = self.kind
        if self.stable is not None:
            verdict = f"{'stable' if self.stable else 'unstable'} {self.kind}"
        elif self.unstable:
            verdict = f"unstable, {self.kind}"
        return [*cells, _markup.numbers(self.eigenvalues), verdict]

    def __repr__(self) -> str:
        *cells, eigenvalues, verdict = self._row()
        point = ", ".join(f"{x} = {v}" for x, v in zip(self.point, cells, strict=True))
        if self.kind == NO_JACOBIAN and not self.family:
            return f"{point}: {verdict}"
        return f"{point}: {verdict}, eigenvalues {eigenvalues}"

    def _repr_html_(self) -> str:
        head = [*(_markup.tex(sp.Symbol(x)) for x in self.point), "eigenvalues", "type"]
        return _markup.html_table(head, [self._row()])


class Found(NamedTuple):
    """A point, and the line or surface that it stands for, if any."""

    point: Exact
    family: Branch | None


def _member(branch: Branch) -> Exact | None:
    """Values of the free unknowns at one point of a continuum, if it has any."""
    problem = Problem()
    sizes = [v for x, v in branch.point.items() if x.is_nonnegative]
    for exprs, op in ((branch.constraints, "=="), (branch.nonzero, "!="), (sizes, ">")):
        problem.require(*(problem.compare(e, op) for e in exprs))
    problem.require(*(problem.compare(b.gap, ">" if b.strict else ">=") for b in branch.bounds))
    for x in branch.free:
        problem.term(x)
    return {x: rational(problem.value(x)) for x in branch.free} if problem.solvable() else None


def _number(formula: sp.Expr, at: Balls) -> sp.Expr:
    """The value of `formula`: exact if it is plainly rational, and NaN if it is not real."""
    if formula.is_Rational:
        return formula
    ball = enclose(formula, at)
    return middle(ball) if ball.is_finite() else sp.nan


def exactly(face: Face) -> Iterator[Found]:
    """All solutions on a face. Raises GaveUp or TooLarge if exact algebra does not find them."""
    if any(e.has(sp.Float) for e in face.equations):
        raise GaveUp("a power has been rounded")
    irrational = any(t.is_number for e in face.equations for t in leaves(e))
    for branch in inversion.solve(face, quadratics=irrational):
        if isolated := len(branch.constraints) >= len(branch.free):
            polynomials = (*branch.constraints, *branch.nonzero) if branch.free else ()
            if any(not t.is_Symbol for p in polynomials for t in leaves(p)):
                raise GaveUp("the coefficients are not rational")
            roots = list(real_solutions(branch)) if branch.free else [{}]
        else:
            roots = [] if (member := _member(branch)) is None else [member]
        for root in roots:
            at = balls(root, ROOT_BLUR)
            point = {x: _number(branch.point[x], at) for x in face.unknowns}
            if sp.nan in point.values() or not all(b.holds(at) for b in branch.bounds):
                continue
            if all(v > 0 for x, v in point.items() if x.is_nonnegative):
                yield Found(point, None if isolated else in_states(branch, face))


def in_states(branch: Branch, face: Face) -> Branch:
    """`branch`, unless elimination has left it written in stand-ins for the states."""
    return branch if set(branch.free) <= set(face.unknowns) else unsolved(face)


def unsolved(face: Face) -> Branch:
    """All of a face's solutions as one branch, with its equations for constraints."""
    point = {x: x for x in face.unknowns}
    return Branch(point, (*face.unknowns,), (*face.equations,), (), face.bounds)


def _by_search(face: Face) -> Iterator[Found]:
    for root in search(face):
        if all(b.holds(balls(root)) for b in face.bounds):
            yield Found(root, None)


def residual_sides(system: System, values: Exact, at: Balls) -> list[int | None]:
    """The sign of each of the model's own rates at a point, or None where it is undefined."""
    rates, switches = smooth_form([with_values(f, values) for f in system._drift], system.states)
    weights = dict.fromkeys(switches, sp.S.One) | weights_at(switches, at)
    return [side(f.xreplace(weights), at) for f in rates]


def _confirmed(system: System, values: Exact, face: Face, point: Exact) -> bool:
    """Put a solution back into the model. False if the model has no meaning there."""
    at = balls(point)
    sides = residual_sides(system, values, at)
    if any(sides):
        shown = {x.name: float(v) for x, v in point.items()}
        raise SolverError(f"The point {shown} was computed as an equilibrium, but is none.")
    # Where the model is 0/0, the face's equations are its limits.
    return None not in sides or all(side(e, at) == 0 for e in face.equations)


def locate(system: System, values: Exact) -> tuple[list[Found], list[str]]:
    """Every equilibrium that was found, once, and the reasons why there may be others."""
    faces, doubts = survey(system, values)
    found: list[Found] = []
    for face in faces:
        try:
            on_face = list(exactly(face))
        except (GaveUp, TooLarge):
            on_face = list(_by_search(face))
            if _SEARCHED not in doubts:
                doubts.append(_SEARCHED)
        for part, family in on_face:
            point = {x: (part | face.zeros)[x] for x in system.states}
            if family:
                whole = {x: (family.point | face.zeros)[x] for x in system.states}
                family = replace(family, point=whole)
            new = _floats(point) not in [_floats(f.point) for f in found]
            if new and _confirmed(system, values, face, point):
                found.append(Found(point, family))

    def order(one: Found) -> tuple[int, list[int], list[sp.Expr]]:
        present = [i for i, x in enumerate(system.states) if x.is_nonnegative and one.point[x]]
        return len(present), present, [*one.point.values()]

    return sorted(found, key=order), doubts


def _floats(point: Exact) -> list[float]:
    return [float(v) for v in point.values()]


def slopes(system: System) -> Slopes:
    """The model's derivatives, which are worked out once."""
    if Slopes not in system._compiled:
        system._compiled[Slopes] = Slopes(system.equations.values(), system.states)
    return system._compiled[Slopes]


def describe(system: System, values: Exact, point: Exact) -> tuple[np.ndarray, list[int]]:
    """The eigenvalues of the model's own Jacobian at a point, and the side each is on.

    Where there is no Jacobian, the eigenvalues are NaN and the sides 0.
    """
    at = balls(point)
    matrix = slopes(system).near(at, values)
    if matrix is None:
        return np.full(len(system.states), np.nan), [0] * len(system.states)
    numbers = matrix.applyfunc(lambda e: _number(e, at))
    eigenvalues, sides = spectrum(numbers, system.discrete)
    if 0 in sides and (errors := _errors(system, values | point)) is not None:
        return spectrum(numbers, system.discrete, exact=is_robust(numbers, errors, system.discrete))
    return eigenvalues, sides


def _errors(system: System, numbers: Exact) -> np.ndarray | None:
    """How far each entry of the Jacobian may be off, if the numbers were typed as floats."""
    at = balls(numbers, ON_BOUNDARY)
    if (matrix := slopes(system).near(at, {})) is None:
        return None
    return np.array([[float(enclose(e, at).rad()) for e in row] for row in matrix.tolist()])


def has_jacobian(system: System, values: Exact, point: np.ndarray) -> bool:
    """False on a kink or a jump, and where a term is 0/0 or the root of zero."""
    exact = dict(zip(system.states, map(sp.Rational, point.tolist()), strict=True))
    return slopes(system).near(balls(exact, FLOAT_BLUR), values) is not None


def isolated_points(system: System, values: Exact) -> tuple[list[np.ndarray], list[str]]:
    """The equilibria as arrays, to be followed, and the reasons why there may be others."""
    found, doubts = locate(system, values)
    if any(one.family for one in found):
        advice = conservation.advice(system, values)
        raise ModelError(
            f"The model has a continuum of equilibria, which cannot be followed. {advice}".strip()
        )
    return [np.array(_floats(one.point)) for one in found], doubts
