"""Equilibria at given values: exactly for rational models, by a numeric search for the rest."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from scipy import optimize

from .. import _markup
from .._errors import ModelError
from .._model.names import ByName
from .._model.system import Exact, System, compile_formulas
from .algebra import TooLarge
from .elimination import Branch, eliminate, real_solutions
from .equilibria import Equilibria, Equilibrium, Face, faces, from_branch
from .solver import GaveUp, Problem, rational
from .stability import DIGITS, classify, spectrum

Found = tuple[Exact, Branch | None]  # a point, and the family it stands for, if any


@dataclass(frozen=True, repr=False, eq=False)
class NumericEquilibrium:
    """An equilibrium at given parameter values.

    Attributes
    ----------
    point
        The value of each state.
    eigenvalues
        Those of the Jacobian, least stable first. NaN where the model has no derivative.
    kind
        "sink", "source", "saddle" or "non-hyperbolic".
    family
        None for an isolated point. For a line or surface of equilibria, its formulas as an
        `Equilibrium`; `point` is then one of its members.
    name
        Its LaTeX name in statements and plots, such as ``E_3``.
    """

    point: ByName[float]
    eigenvalues: np.ndarray
    kind: str
    family: Equilibrium | None = None
    name: str = "E"

    @property
    def stable(self) -> bool | None:
        """True for a sink, None if non-hyperbolic (the eigenvalues may not decide), else False."""
        return None if self.kind == "non-hyperbolic" else self.kind == "sink"

    def _row(self) -> list[str]:
        if self.family:
            where = "".join(f", where {c} = 0" for c in self.family.constraints)
            return [*map(str, self.family.point.values()), "vary", self.family._remark() + where]
        verdict = {True: "stable ", False: "unstable ", None: ""}[self.stable] + self.kind
        cells = [_markup.number(v, 6) for v in self.point.values()]
        return [*cells, _markup.numbers(self.eigenvalues), verdict]

    def __repr__(self) -> str:
        *cells, eigenvalues, verdict = self._row()
        point = ", ".join(f"{x} = {v}" for x, v in zip(self.point, cells, strict=True))
        return f"{point}: {verdict}, eigenvalues {eigenvalues}"

    def _repr_html_(self) -> str:
        head = [*(_markup.tex(sp.Symbol(x)) for x in self.point), "eigenvalues", "type"]
        return _markup.html_table(head, [self._row()])


def exactly(face: Face) -> Iterator[Found]:
    """All solutions on a face whose equations are rational. Raises GaveUp or TooLarge if not."""
    parts = sp.Tuple(*face.equations, *face.nonzero)
    if parts.atoms(sp.Function, sp.NumberSymbol) or any(
        not p.exp.is_Integer for p in parts.atoms(sp.Pow)
    ):
        raise GaveUp("the model is not rational")
    for b in eliminate(face.equations, face.unknowns, face.nonzero):
        sizes = [v for x, v in b.point.items() if x.is_nonnegative]
        if len(b.constraints) >= len(b.free):
            for root in real_solutions(b) if b.free else [{}]:
                if all(v.xreplace(root) > 0 for v in sizes):
                    yield {x: v.xreplace(root) for x, v in b.point.items()}, None
            continue
        problem = Problem()  # a continuum, if z3 finds a member of it
        for exprs, op in ((b.constraints, "=="), (b.nonzero, "!="), (sizes, ">")):
            problem.require(*(problem.compare(e, op) for e in exprs))
        for x in b.free:
            problem.term(x)
        if problem.solvable():
            root = {x: rational(problem.value(x)) for x in b.free}
            yield {x: v.xreplace(root) for x, v in b.point.items()}, b


def _polished(evaluate: Callable[..., list[Any]], rough: np.ndarray) -> list[sp.Rational] | None:
    """Newton's method in high precision, which exposes a small residual that is no root.

    `evaluate` gives the residuals, then their Jacobian row by row.
    """
    n = len(rough)
    with mpmath.workdps(DIGITS), suppress(ArithmeticError, TypeError, ValueError):
        point = first = mpmath.matrix(rough.tolist())
        for _ in range(150):
            numbers = evaluate(list(point))
            m = len(numbers) // (n + 1)
            residual = mpmath.matrix(numbers[:m])
            slopes = mpmath.matrix([numbers[m + i * n :][:n] for i in range(m)])
            step = mpmath.lu_solve(slopes, residual) if mpmath.norm(residual) else 0 * point
            point = point - step
            if not mpmath.norm(point - first) < 0.01 * (1 + mpmath.norm(first)):
                break
            if (
                mpmath.norm(step) < 1e-25 * (1 + mpmath.norm(point))
                and mpmath.norm(residual) < 1e-18
            ):
                return [sp.Rational(mpmath.nstr(mpmath.mpf(v), DIGITS)) for v in point]
    return None


def _by_search(face: Face) -> Iterator[Found]:
    """Least squares from seeded starts of sizes between 1e-4 and 1e8."""
    xs, system = face.unknowns, sp.Matrix(face.equations)
    logs = [x for x in xs if x.is_nonnegative]
    is_log = np.array([x in logs for x in xs])
    padding = [sp.S.Zero] * (len(xs) - len(system))
    residual = compile_formulas([*system, *padding], xs, module="numpy", logs=logs)
    precise = compile_formulas([*system, *system.jacobian(xs)], xs, module="mpmath")
    random, seen = np.random.default_rng(0), [np.full(len(xs), np.inf)]
    for attempt in range(120):
        low, high = (-2, 3.5) if attempt % 2 else (-9, 18)
        size = random.uniform(low, high, len(xs))
        guess = np.where(is_log, size, np.exp(size) * random.choice([-1, 1], len(xs)))
        with np.errstate(all="ignore"):
            fit = optimize.root(residual, guess, method="lm")
            rough = np.where(is_log, np.exp(fit.x), fit.x)
        if not np.abs(fit.fun).max() < 1e-6 * (1 + np.abs(rough).max()) < 1e12:
            continue
        if not any(np.allclose(rough, old, rtol=1e-5, atol=1e-12) for old in seen):
            seen.append(rough)
            values = _polished(precise, rough)
            if values and all(v > 1e-20 for v in np.array(values)[is_log]):
                yield dict(zip(xs, values, strict=True)), None


def describe(system: System, values: Exact, point: Exact) -> tuple[np.ndarray, list[int]]:
    """The eigenvalues of the model's own Jacobian at a point, and the side each is on."""
    matrix = system.jacobian.xreplace(values | point)
    if not all(e.is_finite for e in matrix):
        return np.full(matrix.rows, np.nan), [0] * matrix.rows
    return spectrum(matrix, system.discrete)


def _locate(system: System, values: Exact) -> tuple[list[tuple[Exact, Equilibrium]], bool]:
    """Each equilibrium's point and formulas, and whether every face was solved exactly."""
    found, complete = [], True
    for face in faces(system, values):
        try:
            on_face = list(exactly(face))
        except (GaveUp, TooLarge):
            whole = Branch({x: x for x in face.unknowns}, (*face.unknowns,), (), ())
            on_face = [(dict.fromkeys(face.unknowns, sp.S.One), whole)]
            if face.equations:
                on_face, complete = list(_by_search(face)), False
        for point, family in sorted(on_face, key=lambda f: [f[0][x] for x in face.unknowns]):
            formulas = from_branch(system, face, family or Branch(point, (), (), ()))
            found.append((point | face.zeros, formulas))
    return found, complete


def numeric_equilibria(system: System, values: Exact) -> Equilibria[NumericEquilibrium]:
    found, complete = _locate(system, values)
    note = "" if complete else "Found by a numeric search: the list may be incomplete."
    head = [*map(_markup.tex, system.states), "eigenvalues", "type"]
    result: Equilibria[NumericEquilibrium] = Equilibria(head, complete, note)
    for point, formulas in found:
        floats = ByName((x.name, float(point[x])) for x in system.states)
        if not formulas._within([f for _, f in found]) and floats not in [e.point for e in result]:
            eigenvalues, sides = describe(system, values, point)
            family = formulas if formulas.free else None
            result.append(NumericEquilibrium(floats, eigenvalues, classify(sides), family))
    return result


def isolated_points(system: System, values: Exact) -> list[np.ndarray]:
    """The equilibria as arrays, for following them as parameters change."""
    found, _ = _locate(system, values)
    if any(formulas.free for _, formulas in found):
        raise ModelError(
            "The model has a continuum of equilibria, which cannot be followed. "
            "If it conserves a total, use that to remove one state."
        )
    return [np.array([float(point[x]) for x in system.states]) for point, _ in found]
