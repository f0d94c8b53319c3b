"""Rational functions as products of factors, whose signs give their own."""

import operator
from bisect import insort
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import sympy as sp

from .conditions import UNDEFINED, Values, require

FEW_SYMBOLS = 4


def atoms_of(value: sp.Expr) -> set[sp.Expr]:
    """The symbols, roots and functions of which `value` is a rational function."""
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return {atom for part in value.args for atom in atoms_of(part)}
    return set() if value.is_Rational else {value}


def _factor_list(polynomial: Any) -> list[tuple[Any, int]]:
    """Factors whose product it is, but for a constant. They need not be irreducible.

    A full search is slow in many symbols. There we find only a factor that lacks one of them.
    """
    ring, degrees = polynomial.ring, polynomial.degrees()
    used = [i for i, degree in enumerate(degrees) if degree]
    if len(used) <= FEW_SYMBOLS:
        smaller = ring.clone(tuple(ring.symbols[i] for i in used or [0]))
        return [(f.set_ring(ring), n) for f, n in polynomial.set_ring(smaller).factor_list()[1]]
    for i in used:
        parts = [c for k in range(degrees[i] + 1) if (c := polynomial.coeff_wrt(i, k))]
        common = reduce(lambda a, b: a.gcd(b), sorted(parts, key=len))
        if not common.is_ground:
            return _factor_list(common) + _factor_list(polynomial.exquo(common))
        if degrees[i] == 1:  # then it is irreducible
            break
    return [(polynomial, 1)]


def _quotient(polynomial: Any, factor: Any) -> Any:
    """The exact quotient, or None. Unlike SymPy's division, this ends at the first remainder."""
    ring, (highest, lead) = polynomial.ring, factor.LT
    rest, pending, quotient = dict(polynomial), sorted(polynomial), {}
    while pending:
        if not (size := rest[top := pending.pop()] / lead):
            continue
        if (powers := ring.monomial_div(top, highest)) is None:
            return None
        quotient[powers] = size
        for term, c in factor.items():
            if (term := ring.monomial_mul(term, powers)) not in rest:
                insort(pending, term)
            rest[term] = rest.get(term, 0) - size * c
    return ring.from_dict(quotient)


class Factors:
    """Splits formulas into polynomials. Each root or function in them counts as one more symbol."""

    def __init__(self, values: Iterable[sp.Expr]) -> None:
        self.atoms = list(sp.ordered({atom for v in values for atom in atoms_of(v)})) or [sp.pi]
        self.ring = sp.ring([sp.Dummy() for _ in self.atoms], sp.QQ)[0]
        self.known: list[Any] = list(self.ring.gens)
        self.done = {a: (sp.QQ(1), {g: 1}) for a, g in zip(self.atoms, self.known, strict=True)}

    def of(self, value: sp.Expr) -> tuple[Any, dict[Any, int]]:
        """A constant, and the power of each factor."""
        if value not in self.done:
            if value.is_Rational:
                self.done[value] = sp.QQ(value.p, value.q), {}
            elif value.is_Add:
                self.done[value] = self._sum([self.of(term) for term in value.args])
            elif value.is_Mul:
                self.done[value] = self._product([(self.of(part), 1) for part in value.args])
            else:
                self.done[value] = self._product([(self.of(value.base), int(value.exp))])
        return self.done[value]

    def _product(self, parts: Sequence[tuple[Any, int]]) -> tuple[Any, dict[Any, int]]:
        constant, powers = sp.QQ(1), dict[Any, int]()
        for (size, factors), power in parts:
            require(size or power >= 0, "a formula divides by zero")
            constant *= size**power
            for factor, n in factors.items():
                powers[factor] = powers.get(factor, 0) + n * power
        return constant, {f: n for f, n in powers.items() if n and constant}

    def _sum(self, terms: Sequence[tuple[Any, dict[Any, int]]]) -> tuple[Any, dict[Any, int]]:
        shared = {f: min(t.get(f, 0) for _, t in terms) for _, term in terms for f in term}
        rest = self.ring.zero
        for size, term in terms:
            powers = (f ** (term.get(f, 0) - n) for f, n in shared.items())
            rest += reduce(operator.mul, powers, self.ring(size))
        found = []
        for factor in sorted(self.known, key=len) if rest else ():
            while len(factor) <= len(rest) and (quotient := _quotient(rest, factor)):
                rest = quotient
                found.append((factor, 1))
        if not rest.is_ground:  # factoring in full is too slow for long polynomials
            new = _factor_list(rest) if 2 < len(rest) < 25 else [(rest, 1)]
            self.known += [f.monic() for f, _ in new]
            found, rest = found + [(f.monic(), n) for f, n in new], self.ring(rest.LC)
        parts = [((sp.QQ(1), {f: 1}), n) for f, n in [*shared.items(), *found]]
        return self._product([((rest.LC, {}), 1), *parts])


def cancelled(value: sp.Expr) -> sp.Expr:
    algebra = Factors([value := sp.S(value)])
    constant, factors = algebra.of(value)
    return sp.Mul(
        sp.QQ.to_sympy(constant), *(f.as_expr(*algebra.atoms) ** n for f, n in factors.items())
    )


def factors_of(*values: sp.Expr) -> list[set[sp.Expr]]:
    """The factors of each numerator. Those of an earlier one are sought in the later ones."""
    algebra = Factors(values)
    found = [algebra.of(value)[1] for value in values]
    return [{f.as_expr(*algebra.atoms) for f, n in powers.items() if n > 0} for powers in found]


def slope_at(slope: sp.Expr, point: Values) -> sp.Expr:
    """A derivative at a point. On a kink it must be the same from both sides."""
    steps = slope.atoms(sp.sign, sp.Heaviside, sp.DiracDelta)
    unknown = {step: sp.Dummy() for step in steps if is_zero(step.args[0].xreplace(point))}
    value = slope.xreplace(unknown).xreplace(point)
    require(not value.has(*UNDEFINED, *unknown.values()), "the model has no derivative there")
    return value


def is_zero(value: sp.Expr) -> bool:
    """Whether `value` is shown to be zero by expanding, wherever it has a meaning."""
    is_rational, value = all(atom.is_Symbol for atom in atoms_of(sp.S(value))), cancelled(value)
    if value == 0 or is_rational:
        return bool(value == 0)
    value = cancelled(sp.expand(sp.numer(value)))  # the square of a root is now its radicand
    return bool(value == 0 or (sp.count_ops(value) < 300 and sp.simplify(value) == 0))
