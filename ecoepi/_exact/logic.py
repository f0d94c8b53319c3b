"""Find an exact, round example of a condition, or prove that it has none."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce

import numpy as np
import sympy as sp
import z3
from sympy.core.evalf import PrecisionExhausted

from .._model.system import Exact
from .._simulation.compiled import compile_formulas
from .solver import COMPARE, GaveUp, Problem, declared_signs, needs, normal_form, rational

#: Values to try, roundest first. Each search draws on a longer stretch of the list.
_ROUND = "1 2 3 1/2 4 5 10 1/4 1/5 1/10 3/2 6 8 20 1/20 50 100 1/100 1000 1/1000"
ROUND = list(map(sp.Rational, _ROUND.split()))
SEARCHES, DRAWS, TRIED = (4, 10, len(ROUND)), 6000, 10
#: Sides that differ by this share of their size count as well inside an inequality.
WELL_INSIDE = 0.1


def certain_sign(number: sp.Expr) -> int | None:
    """The sign of a number; None if it is not real, or if cancellation leaves any doubt."""
    if number.is_Rational:
        return int(sp.sign(number))
    try:
        rough, fine = (number.evalf(n, maxn=10 * n, strict=True) for n in (20, 60))
        if not (rough.is_Number and fine.is_Number and fine.is_finite):
            return None
        if abs(rough - fine) < abs(fine) / 10**10:
            return int(sp.sign(fine))
    except PrecisionExhausted:
        pass
    return 0 if number.is_algebraic and sp.minimal_polynomial(number).is_Symbol else None


def holds(condition: sp.Basic, point: Exact) -> bool:
    """Evaluate by exact substitution, independently of FLINT and z3. Undefined is not true."""
    condition = normal_form(condition)
    if isinstance(condition, sp.And):
        return all(holds(part, point) for part in condition.args)
    if isinstance(condition, sp.Or):
        return any(holds(part, point) for part in condition.args)
    if not isinstance(condition, sp.Rel):
        return bool(condition)
    if not all(_compares(part.xreplace(point), op) for part, op in needs(condition)):
        return False
    gap = condition.lhs.xreplace(point) - condition.rhs.xreplace(point)
    return _compares(gap, condition.rel_op)


def _compares(number: sp.Expr, op: str) -> bool:
    sign = certain_sign(number)
    return sign is not None and COMPARE[op](sign, 0)


def _is_example(condition: sp.Basic, point: Exact) -> bool:
    """Whether `condition` holds, at values that the symbols' own assumptions allow."""
    allowed = all(sp.check_assumptions(value, against=s) is not False for s, value in point.items())
    return allowed and holds(condition, point)


def _signs_to_draw(symbol: sp.Symbol) -> list[int]:
    """Signs that the symbol may have, the likelier ones repeated."""
    return [
        s for s in (1, 1, 1, -1, -1, 0) if all(COMPARE[op](s, 0) for op in declared_signs(symbol))
    ]


def _margin(condition: sp.Basic, sides: dict[sp.Basic, list[np.ndarray]]) -> np.ndarray:
    """For each draw, how far inside `condition` it lies in floating point; negative if outside."""
    if isinstance(condition, sp.And | sp.Or):
        join = np.minimum if isinstance(condition, sp.And) else np.maximum
        return join.reduce([_margin(part, sides) for part in condition.args])
    left, right = sides[condition]
    gap = np.round((left - right) / (np.abs(left) + np.abs(right) + 1e-3), 8)
    strictly = 1e-9  # under the rounding above, so that only a gap of 0 fails by it
    scores = {
        ">": gap - strictly,
        ">=": gap,
        "<": -gap - strictly,
        "<=": -gap,
        "==": np.where(gap == 0, 1, -1),
        "!=": np.abs(gap) - strictly,
    }
    return np.broadcast_to(np.where(np.isfinite(gap), scores[condition.rel_op], -1), DRAWS)


def _drawn(expr: sp.Expr, known: dict[sp.Expr, np.ndarray]) -> np.ndarray:
    """`expr` at every draw. Sums, products and powers are not worth compiling for one use."""
    if expr not in known:
        if expr.is_Rational:
            known[expr] = np.array(float(expr))
        elif expr.is_Add or expr.is_Mul or expr.is_Pow:
            join = np.add if expr.is_Add else np.multiply if expr.is_Mul else np.power
            known[expr] = reduce(join, [_drawn(part, known) for part in expr.args])
        else:
            symbols = list(expr.free_symbols)
            evaluate = compile_formulas([expr], symbols, module="numpy")
            (known[expr],) = evaluate([known[s] for s in symbols])
    return known[expr]


def _round_candidates(condition: sp.Basic, symbols: list[sp.Symbol]) -> Iterator[Exact]:
    """Round points that seem to meet `condition`: the simplest of those well inside it first."""
    atoms = list(sp.ordered(condition.atoms(sp.Rel)))
    random = np.random.default_rng(0)
    for count in SEARCHES:
        picks = random.integers(count, size=(len(symbols), DRAWS))
        signs = np.array([random.choice(_signs_to_draw(s), DRAWS) for s in symbols])
        try:
            with np.errstate(all="ignore"):
                known = dict(zip(symbols, np.array(ROUND, dtype=float)[picks] * signs, strict=True))
                sides = {atom: [_drawn(side, known) for side in atom.args] for atom in atoms}
                inside = _margin(condition, sides)
        except (ArithmeticError, TypeError, NameError):  # NumPy cannot compute this formula
            return
        cost = picks.sum(axis=0) + (signs < 1).sum(axis=0)
        for draw in np.lexsort((cost, -np.minimum(inside, WELL_INSIDE)))[:TRIED]:
            if inside[draw] >= 0:
                yield {s: ROUND[picks[i, draw]] * signs[i, draw] for i, s in enumerate(symbols)}


def _exactly(value: z3.ArithRef) -> sp.Expr:
    near = rational(value)
    if not z3.is_algebraic_value(value):
        return near
    roots = sp.Poly([rational(c) for c in value.poly()][::-1], sp.Symbol("x")).real_roots()
    return min(roots, key=lambda root: abs(sp.N(root - near, 50)))


def _rounded(problem: Problem, symbols: list[sp.Symbol]) -> Exact:
    """z3's solution, with one symbol after another moved to a simple fraction where it can be."""
    values = {s: problem.value(s) for s in symbols}
    for symbol in symbols:
        near = Fraction(str(rational(values[symbol])))
        decimals = [Fraction(f"{float(near):.{digits}g}") for digits in (1, 2, 3)]
        for guess in dict.fromkeys([1, round(near), *decimals, near.limit_denominator(100)]):
            problem.solver.push()
            problem.require(problem.term(symbol) == problem.term(sp.Rational(guess)))
            if problem.answer() == z3.sat:
                values = {s: problem.value(s) for s in symbols}
                break
            problem.solver.pop()
    return {s: _exactly(value) for s, value in values.items()}


def round_example(*conditions: sp.Basic) -> Exact | None:
    """A point among the round ones where all `conditions` hold. None proves nothing."""
    whole = sp.And(*map(normal_form, conditions))
    symbols = sorted(whole.free_symbols, key=str)
    candidates = _round_candidates(whole, symbols) if symbols else [{}]
    return next((point for point in candidates if _is_example(whole, point)), None)


def example(*conditions: sp.Basic, one_of: sp.Basic = sp.true) -> Exact | None:
    """A point where all `conditions` and `one_of` hold; None if it is proved that there is none.

    The alternatives of `one_of` go to the solver one by one, which is far easier for it.
    Raises GaveUp if neither is found.
    """
    parts, one_of = [normal_form(c) for c in conditions], normal_form(one_of)
    whole = sp.And(*parts, one_of)
    if whole == sp.false:
        return None
    if (point := round_example(whole)) is not None:
        return point
    symbols = sorted(whole.free_symbols, key=str)
    if not symbols and holds(normal_form(whole, negate=True), {}):
        return None
    for case in sp.ordered(sp.Or.make_args(one_of)):
        problem = Problem()
        for symbol in symbols:
            problem.term(symbol)
        problem.require(*map(problem.true, [*parts, case]))
        if problem.solvable():
            if not _is_example(whole, point := _rounded(problem, symbols)):
                raise GaveUp("the solver's example failed when it was put in exactly")
            return point
    return None
