"""Solve polynomial systems exactly: by factors, linear steps, resultants and root isolation."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import flint
import sympy as sp

from .._model.terms import coefficients
from .algebra import MAX_TERMS, Poly, Ring, TooLarge, plainly_positive, tidy, vanishes
from .intervals import balls, enclose, middle, precision
from .kinks import Bound

#: Roots of a resultant of higher degree take more than a few seconds to isolate.
MAX_DEGREE = 600
#: From this many unknowns on, products of sums of rates are too long to multiply out.
LONG_CHAIN = 8


@dataclass(frozen=True)
class Branch:
    """Solutions with each unknown a formula in the `free` ones, which obey `constraints` = 0.

    Nothing in `nonzero` vanishes at them, and they lie within `bounds`.
    """

    point: dict[sp.Symbol, sp.Expr]
    free: tuple[sp.Symbol, ...] = ()
    constraints: tuple[sp.Expr, ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()
    bounds: tuple[Bound, ...] = ()


class _Step(NamedTuple):
    """An unknown that has been removed: it equals top/bottom, in the unknowns that were left."""

    unknown: sp.Symbol
    top: Poly
    bottom: Poly


def eliminate(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], nonzero: Sequence[sp.Expr]
) -> list[Branch]:
    """Split the solutions of a rational system into branches that do not overlap.

    This is triangular decomposition with factorisation (D. Wang, Elimination Methods, 2001,
    chapter 2), limited to pivots of degree one. A task is a triple: polynomials that vanish,
    polynomials that do not, and the steps taken. Two rules replace a task by smaller ones:

    - Split: f·g = 0 becomes f = 0, or else g = 0 and f ≠ 0.
    - Pivot: a·x + b = 0 becomes a = b = 0, or else a ≠ 0 and x = -b/a.

    Invariant: each solution belongs to exactly one task. A task is dropped only if it needs a
    polynomial to vanish that cannot, and becomes a Branch when neither rule applies.

    "Solution" means one at which the unknowns that cannot be negative are positive, for all but
    special values of symbolic parameters: a factor without unknowns counts as non-zero. A branch
    may hold points with negative coordinates too, which the caller rules out.
    """
    if len(unknowns) >= LONG_CHAIN:
        with suppress(TooLarge):
            return _abbreviated(equations, unknowns, nonzero)
    return _decompose(equations, unknowns, nonzero, {})


def _decompose(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    nonzero: Sequence[sp.Expr],
    sums: dict[sp.Symbol, sp.Expr],
) -> list[Branch]:
    ring = Ring([*equations, *unknowns, *nonzero])
    fractions = [ring.fraction(e) for e in equations]
    avoid = [bottom for _, bottom in fractions] + [ring.fraction(e)[0] for e in nonzero]
    return list(_Elimination(ring, unknowns, sums).solve([top for top, _ in fractions], avoid, []))


def _abbreviated(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], nonzero: Sequence[sp.Expr]
) -> list[Branch]:
    """Eliminate with one symbol for each sum of rates, such as σ + μ, as one would by hand.

    The product of n such sums has 2^n terms. Raises TooLarge unless closed forms result.
    """
    short: dict[sp.Expr, sp.Symbol] = {}

    def abbreviate(equation: sp.Expr) -> sp.Expr:
        found = coefficients(equation, unknowns)
        for function, c in found.items():
            for s in (1, -1):
                if c.is_Add and plainly_positive(s * c):
                    name = sp.Dummy(f"k{len(short)}", positive=True)
                    found[function] = s * short.setdefault(s * c, name)
        return sp.Add(*(c * function for function, c in found.items()))

    shorter = [abbreviate(e) for e in equations]
    sums = {k: total for total, k in short.items()}
    branches = _decompose(shorter, unknowns, nonzero, sums)
    if sums and any(b.constraints for b in branches):
        raise TooLarge  # a constraint might factor once the sums are written out
    return [
        replace(
            b,
            point={x: v.xreplace(sums) for x, v in b.point.items()},
            nonzero=tuple(e.xreplace(sums) for e in b.nonzero),
        )
        for b in branches
    ]


def _value(poly: Poly, point: Sequence[flint.arb]) -> flint.arb:
    with precision():
        terms = (
            math.prod((x for x, n in zip(point, ns, strict=True) for _ in range(n)), start=c)
            for ns, c in poly.terms()
        )
        return sum(terms, flint.arb(0))


class _Elimination:
    """The rules of `eliminate`. Unknowns and other symbols go by their numbers in the ring."""

    def __init__(
        self, ring: Ring, unknowns: Sequence[sp.Symbol], sums: dict[sp.Symbol, sp.Expr]
    ) -> None:
        self.ring = ring
        self.unknowns = {ring.gens.index(x): x for x in unknowns}
        self.signed = [i for i, g in enumerate(ring.gens) if not g.is_nonnegative]
        self.compound = [i for i, g in enumerate(ring.gens) if not g.is_Symbol or g in sums]
        if self.compound:
            meanings = [g.xreplace(sums) for g in ring.gens]
            symbols = sp.ordered(sp.Tuple(*meanings).free_symbols)
            at = balls({s: sp.log(sp.prime(n + 1)) for n, s in enumerate(symbols)}, 0)
            self.arbitrary = [enclose(m, at) for m in meanings]

    def is_hidden_zero(self, poly: Poly) -> bool:
        """The ring does not know that, say, sqrt(a)**2 - a is zero. An arbitrary point shows it."""
        if not any(poly.degrees()[i] for i in self.compound):
            return False
        value = _value(poly, self.arbitrary)
        return value.contains(0) if value.is_finite() else vanishes(self.ring.expr(poly))

    def may_vanish(self, poly: Poly) -> list[Poly]:
        """The irreducible factors that can be zero at a solution."""
        found = []
        for factor, _ in poly.factor()[1]:
            degrees = factor.degrees()
            mixed = len({c > 0 for c in factor.coeffs()}) > 1
            if mixed or any(degrees[i] for i in self.signed):
                if self.is_hidden_zero(factor):
                    raise TooLarge
                if any(degrees[i] for i in self.unknowns):
                    found.append(factor)
        return found

    def solve(self, polys: list[Poly], avoid: list[Poly], steps: list[_Step]) -> Iterator[Branch]:
        if any(p.is_zero() for p in avoid):
            return
        avoid = [f for p in avoid for f in self.may_vanish(p)]
        polys = [p for p in polys if not p.is_zero()]
        options = [[f for f in self.may_vanish(p) if f not in avoid] for p in polys]
        if not all(options):
            return
        for n, factors in enumerate(options):
            if len(factors) > 1:
                for k, factor in enumerate(factors):
                    split = [*polys[:n], factor, *polys[n + 1 :]]
                    yield from self.solve(split, avoid + factors[:k], steps)
                return
        distinct = [o[0] for n, o in enumerate(options) if o not in options[:n]]
        if best := self.best_pivot(distinct):
            n, i = best
            yield from self.pivot(distinct[n], i, distinct[:n] + distinct[n + 1 :], avoid, steps)
        else:
            yield self.branch(distinct, avoid, steps)

    def best_pivot(self, polys: list[Poly]) -> tuple[int, int] | None:
        """A polynomial and an unknown in which it is linear, by their numbers."""

        def affordable(pivot: Poly, i: int) -> bool:
            return all(len(q) * len(pivot) ** int(q.degrees()[i]) < 5 * MAX_TERMS for q in polys)

        def cost(choice: tuple[int, int]) -> tuple[bool, int, int, int]:
            """Best is a slope that cannot vanish, which needs no second task; then a short one."""
            n, i = choice
            slope = polys[n].derivative(i)
            return bool(self.may_vanish(slope)), len(polys[n]), len(slope), -i

        linear = [(n, i) for n, p in enumerate(polys) for i in self.unknowns if p.degrees()[i] == 1]
        return min((c for c in linear if affordable(polys[c[0]], c[1])), key=cost, default=None)

    def pivot(
        self, pivot: Poly, i: int, others: list[Poly], avoid: list[Poly], steps: list[_Step]
    ) -> Iterator[Branch]:
        slope, offset = pivot.derivative(i), pivot.subs({i: 0})
        if self.may_vanish(slope):
            yield from self.solve([slope, offset, *others], avoid, steps)

        def substituted(polys: list[Poly]) -> list[Poly]:
            """With a linear pivot, the resultant is the numerator after substitution."""
            return [pivot.resultant(q, i) if q.degrees()[i] else q for q in polys]

        nonzero = [slope] if i in self.signed else [slope, offset]
        step = _Step(self.unknowns[i], -offset, slope)
        yield from self.solve(substituted(others), substituted(avoid) + nonzero, [*steps, step])

    def branch(self, polys: list[Poly], avoid: list[Poly], steps: list[_Step]) -> Branch:
        """Substitute back, from the last step to the first."""
        write = self.ring.expr
        point = {x: x for x in self.unknowns.values()}
        for x, top, bottom in reversed(steps):
            point[x] = tidy((write(top) / write(bottom)).xreplace(point))
        free = tuple(x for x in point if x not in [step.unknown for step in steps])
        return Branch(point, free, tuple(map(write, polys)), tuple(map(write, avoid)))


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
    polys = [ring.fraction(e)[0] for e in branch.constraints]
    avoid = [ring.fraction(e)[0] for e in branch.nonzero]

    def zero_at(poly: Poly, point: Sequence[flint.arb]) -> bool:
        return bool(_value(poly, point).contains(0))

    with precision():
        candidates = []
        for i, x in enumerate(ring.gens):
            terms = {ns[i]: c for ns, c in _project(polys, i, len(ring.gens)).terms()}
            single = flint.fmpq_poly([terms.get(n, 0) for n in range(max(terms) + 1)])
            roots = [z.real for z, _ in single.complex_roots() if z.imag.is_zero()]
            candidates.append([z for z in roots if z > 0 or not x.is_nonnegative])
        if math.prod(map(len, candidates)) > MAX_TERMS:
            raise TooLarge
        found = [
            [middle(z) for z in point]
            for point in product(*candidates)
            if all(zero_at(p, point) for p in polys) and not any(zero_at(p, point) for p in avoid)
        ]
    yield from (dict(zip(ring.gens, point, strict=True)) for point in found)
