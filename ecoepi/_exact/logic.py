"""Find an exact, round example of a condition, or prove that it has none."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import sympy as sp
import z3

from .._model.system import Exact, compile_formulas
from .algebra import denominators, radicands
from .solver import COMPARE, GaveUp, Problem, normal_form, rational

#: Values to try, roundest first. Each search draws on a longer stretch of the list.
ROUND = [
    sp.Rational(v)
    for v in (
        "1",
        "2",
        "3",
        "1/2",
        "4",
        "5",
        "10",
        "1/4",
        "1/5",
        "1/10",
        "3/2",
        "6",
        "8",
        "20",
        "1/20",
        "50",
        "100",
        "1/100",
        "1000",
        "1/1000",
    )
]
SEARCHES, DRAWS = (4, 10, len(ROUND)), 6000


def _sign(number: sp.Expr) -> int | None:
    """The exact sign of a number; None if it is not real, or too close to zero to tell."""
    if not number.is_Rational:
        value = number.evalf(30, maxn=200)
        if not (value.is_real and value.is_finite):
            return None
        if abs(value) < 1e-60:
            return 0 if number.is_algebraic and sp.minimal_polynomial(number).is_Symbol else None
        number = value
    return int(sp.sign(number))


def holds(condition: sp.Basic, point: Exact) -> bool:
    """Evaluate by exact substitution, independently of FLINT and z3. Undefined is not true."""
    condition = normal_form(condition)
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(
            holds(c, point) for c in condition.args
        )
    if not isinstance(condition, sp.Rel):
        return bool(condition)
    if not all(_sign(d.xreplace(point)) for d in denominators(condition)):
        return False
    if any(_sign(r.xreplace(point)) not in (0, 1) for r in radicands(condition)):
        return False
    sign = _sign(condition.lhs.xreplace(point) - condition.rhs.xreplace(point))
    return sign is not None and COMPARE[condition.rel_op](sign, 0)


def _round_candidates(condition: sp.Basic, symbols: list[sp.Symbol]) -> Iterator[Exact]:
    """Round points that seem to meet `condition`: the simplest of those well inside it first."""
    atoms = list(sp.ordered(condition.atoms(sp.Rel)))
    sides = compile_formulas([side for a in atoms for side in a.args], symbols, module="numpy")

    def margin(part: sp.Basic, numbers: list[np.ndarray]) -> np.ndarray:
        if isinstance(part, sp.And | sp.Or):
            join = np.minimum if isinstance(part, sp.And) else np.maximum
            return join.reduce([margin(p, numbers) for p in part.args])
        left, right = numbers[2 * atoms.index(part) :][:2]
        gap = np.round((left - right) / (np.abs(left) + np.abs(right) + 1e-3), 8)
        scores = {
            ">": gap - 1e-9,
            ">=": gap,
            "<": -gap - 1e-9,
            "<=": -gap,
            "==": np.where(gap == 0, 1, -1),
            "!=": np.abs(gap) - 1e-9,
        }
        return np.broadcast_to(np.where(np.isfinite(gap), scores[part.rel_op], -1), DRAWS)

    random = np.random.default_rng(0)
    for count in SEARCHES:
        picks = random.integers(count, size=(len(symbols), DRAWS))
        signs = np.array(
            [
                random.choice(
                    [1]
                    if s.is_positive
                    else [-1]
                    if s.is_nonpositive
                    else [1, 1, 1, 0]
                    if s.is_nonnegative
                    else [1, 1, -1, -1, 0],
                    DRAWS,
                )
                for s in symbols
            ]
        )
        with np.errstate(all="ignore"):
            inside = margin(condition, sides(np.array(ROUND, dtype=float)[picks] * signs))
        cost = picks.sum(axis=0) + (signs < 1).sum(axis=0)
        for draw in np.lexsort((cost, -np.minimum(inside, 0.1)))[:10]:
            if inside[draw] >= 0:
                yield {s: ROUND[picks[i, draw]] * signs[i, draw] for i, s in enumerate(symbols)}


def _rounded(problem: Problem, symbols: list[sp.Symbol]) -> Exact:
    """z3's solution, with one symbol after another moved to a simple fraction where it can be."""
    values = {s: problem.value(s) for s in symbols}
    for symbol in symbols:
        near = Fraction(str(rational(values[symbol])))
        for guess in dict.fromkeys([1, *(near.limit_denominator(d) for d in (1, 4, 10, 100))]):
            problem.solver.push()
            problem.require(problem.term(symbol) == problem.term(sp.Rational(guess)))
            if problem.solver.check() == z3.sat:
                values = {s: problem.value(s) for s in symbols}
                break
            problem.solver.pop()
    point = {s: rational(v) for s, v in values.items()}
    for s, value in values.items():
        if z3.is_algebraic_value(value):
            roots = sp.Poly([rational(c) for c in value.poly()][::-1], sp.Symbol("x")).real_roots()
            point[s] = roots[int(np.argmin([abs(sp.N(z - point[s], 50)) for z in roots]))]
    return point


def example(*conditions: sp.Basic, one_of: sp.Basic = sp.true) -> Exact | None:
    """A point where all `conditions` and `one_of` hold; None if it is proved that there is none.

    The alternatives of `one_of` go to the solver one by one, which is far easier for it.
    Raises GaveUp if neither is found.
    """
    parts, one_of = [normal_form(c) for c in conditions], normal_form(one_of)
    whole = sp.And(*parts, one_of)
    symbols = sorted(whole.free_symbols, key=str)
    if not symbols:
        return {} if holds(whole, {}) else None
    for point in _round_candidates(whole, symbols):
        if holds(whole, point):
            return point
    for case in sp.ordered(sp.Or.make_args(one_of)):
        problem = Problem()
        for symbol in symbols:
            problem.term(symbol)
        problem.require(*map(problem.true, [*parts, case]))
        if problem.solvable():
            if not holds(whole, point := _rounded(problem, symbols)):
                raise GaveUp("z3's example did not survive exact substitution")
            return point
    return None
