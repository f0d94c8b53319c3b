"""Solve polynomial systems exactly: by factors, linear steps, resultants and root isolation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import flint
import sympy as sp

from .algebra import MAX_TERMS, Poly, Ring, TooLarge, tidy

MAX_DEGREE, BITS = 600, 600


@dataclass(frozen=True)
class Branch:
    """Solutions with each unknown a formula in the `free` ones, which obey `constraints` = 0."""

    point: dict[sp.Symbol, sp.Expr]
    free: tuple[sp.Symbol, ...]
    constraints: tuple[sp.Expr, ...]
    nonzero: tuple[sp.Expr, ...]


def eliminate(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], nonzero: Sequence[sp.Expr]
) -> Iterator[Branch]:
    """Split a rational system by its factors, and remove each unknown that appears linearly.

    Unknowns that cannot be negative are taken to be positive. No solution is lost, except at
    special values of symbolic parameters: a factor without unknowns counts as non-zero.
    """
    ring = Ring([*equations, *unknowns, *nonzero])
    index = {ring.gens.index(x): x for x in unknowns}
    signed = [i for i, g in enumerate(ring.gens) if not g.is_nonnegative]

    def may_vanish(poly: Poly) -> list[Poly]:
        return [
            f
            for f, _ in poly.factor()[1]
            if any(f.degrees()[i] for i in index)
            and (any(f.degrees()[i] for i in signed) or len({c > 0 for c in f.coeffs()}) > 1)
        ]

    def solve(polys: list[Poly], avoid: list[Poly], solved: list[Any]) -> Iterator[Branch]:
        if any(p.is_zero() for p in avoid):
            return
        avoid = [f for p in avoid for f in may_vanish(p)]
        options = [[f for f in may_vanish(p) if f not in avoid] for p in polys if not p.is_zero()]
        if not all(options):
            return
        for i, choice in enumerate(options):
            if len(choice) > 1:
                others = [p for p in polys if not p.is_zero()]
                for j, factor in enumerate(choice):
                    yield from solve(
                        [*others[:i], factor, *others[i + 1 :]], avoid + choice[:j], solved
                    )
                return
        polys = [o[0] for i, o in enumerate(options) if o not in options[:i]]
        pivots = [
            (bool(may_vanish(p.derivative(i))), len(p), len(p.derivative(i)), -i, n)
            for n, p in enumerate(polys)
            for i in index
            if p.degrees()[i] == 1
            and all(len(q) * len(p) ** int(q.degrees()[i]) < 5 * MAX_TERMS for q in polys)
        ]
        if not pivots:
            point = {x: x for x in unknowns}
            for x, top, bottom in solved[::-1]:
                point[x] = tidy((ring.expr(top) / ring.expr(bottom)).xreplace(point))
            free = tuple(x for x in unknowns if x not in [s[0] for s in solved])
            yield Branch(point, free, tuple(map(ring.expr, polys)), tuple(map(ring.expr, avoid)))
            return
        risky, _, _, minus_i, n = min(pivots)
        i, pivot = -minus_i, polys.pop(n)
        slope, offset = pivot.derivative(i), pivot.subs({i: 0})
        if risky:
            yield from solve([slope, offset, *polys], avoid, solved)

        def without(qs: list[Poly]) -> list[Poly]:
            return [pivot.resultant(q, i) if q.degrees()[i] else q for q in qs]

        kept = [slope] if i in signed else [slope, offset]
        yield from solve(
            without(polys), without(avoid) + kept, [*solved, (index[i], -offset, slope)]
        )

    fractions = [ring.fraction(e) for e in equations]
    avoid = [bottom for _, bottom in fractions] + [ring.fraction(e)[0] for e in nonzero]
    yield from solve([top for top, _ in fractions], avoid, [])


def _project(polys: list[Poly], keep: int, count: int) -> Poly:
    """A polynomial in unknown number `keep` alone that vanishes at every solution."""
    for i in set(range(count)) - {keep}:
        holding = sorted((p for p in polys if p.degrees()[i]), key=lambda p: p.degrees()[i])
        polys = [p for p in polys if not p.degrees()[i]]
        for other in holding[1:]:
            spare = sum(map(bool, (holding[0] * other).degrees())) - 1
            degree = int(holding[0].total_degree() * other.total_degree())
            if degree > MAX_DEGREE or math.comb(degree + spare, spare) > MAX_TERMS:
                raise TooLarge
            if not (resultant := holding[0].resultant(other, i)).is_zero():
                parts = [f for f, _ in resultant.factor_squarefree()[1]]
                polys.append(math.prod(parts, start=resultant**0))
    if not polys:
        raise TooLarge  # the resultants vanish, so the solutions may not be isolated
    return min(polys, key=lambda p: p.total_degree())


def real_solutions(branch: Branch) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Every real solution of a branch with numeric coefficients, to 100 digits.

    Each unknown's candidates are the isolated real roots of its resultant. Interval arithmetic
    then rules out the combinations that fail a constraint, so no solution is missed.
    """
    ring = Ring([*branch.free])
    polys, avoid = (
        [ring.fraction(e)[0] for e in es] for es in (branch.constraints, branch.nonzero)
    )

    def zero_at(poly: Poly, point: Sequence[Any]) -> bool:
        terms = (
            math.prod((x ** int(n) for x, n in zip(point, ns, strict=True) if n), start=c)
            for ns, c in poly.terms()
        )
        return bool(sum(terms, flint.arb(0)).contains(0))

    with flint.ctx.workprec(BITS):
        candidates = []
        for i, x in enumerate(ring.gens):
            terms = {ns[i]: c for ns, c in _project(polys, i, len(ring.gens)).terms()}
            single = flint.fmpq_poly([terms.get(n, 0) for n in range(max(terms) + 1)])
            roots = [z.real for z, _ in single.complex_roots() if z.imag.is_zero()]
            candidates.append([z for z in roots if z > 0 or not x.is_nonnegative])
        if math.prod(map(len, candidates)) > MAX_TERMS:
            raise TooLarge
        found = [
            [sp.Rational(z.mid().str(100, radius=False)) for z in point]
            for point in product(*candidates)
            if all(zero_at(p, point) for p in polys) and not any(zero_at(p, point) for p in avoid)
        ]
    yield from (dict(zip(ring.gens, point, strict=True)) for point in found)
