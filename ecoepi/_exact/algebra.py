"""Exact polynomial arithmetic on FLINT: factors, zero tests and signs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

import flint
import sympy as sp

from .._model.terms import leaves
from .intervals import DIGITS, side

Poly = Any  # flint.fmpq_mpoly

#: FLINT cannot be interrupted, so work is bounded by the number of terms instead of by time.
MAX_TERMS = 20_000
#: Nobody reads a longer formula term by term, so it is left as it was written.
READABLE_TERMS = 150
#: The same for the symbols and operations of a formula with roots.
LONG_WITH_ROOTS = 1000
#: A higher root, such as x^0.37, is treated like x^θ: its polynomial would be too slow.
MAX_ROOT = 12
#: SymPy takes the integer under a root for a float, which ends at 2^1024.
MAX_RADICAND_BITS = 900


class TooLarge(Exception):
    """Multiplying out would give too many terms."""


class Ring:
    """Polynomials in the symbols of `exprs`. Anything else, such as a root, is one more symbol."""

    def __init__(self, exprs: Iterable[sp.Expr], most: int = MAX_TERMS) -> None:
        self.most = most
        self.gens = list(sp.ordered(set().union(*map(leaves, exprs))))
        self.context = flint.fmpq_mpoly_ctx.get(("v", max(len(self.gens), 1)), "lex")
        one = self.context.constant(1)
        self._seen = {g: (v, one) for g, v in zip(self.gens, self.context.gens(), strict=False)}

    def times(self, a: Poly, b: Poly) -> Poly:
        if len(a) * len(b) > 50 * self.most or len(product := a * b) > self.most:
            raise TooLarge
        return product

    def fraction(self, expr: sp.Expr) -> tuple[Poly, Poly]:
        """Numerator and denominator in lowest terms."""
        if expr not in self._seen:
            top = bottom = self.context.constant(1)
            if expr.is_Rational:
                top = top * flint.fmpq(expr.p, expr.q)
            elif expr.is_Pow:
                a, b = self.fraction(expr.base)[:: 1 if expr.exp > 0 else -1]
                if b.is_zero():
                    raise ZeroDivisionError(f"{expr.base} is zero")
                for _ in range(abs(expr.exp)):
                    top, bottom = self.times(top, a), self.times(bottom, b)
            else:
                top, bottom = self.fraction(expr.args[0])
                for a, b in map(self.fraction, expr.args[1:]):
                    if expr.is_Add:
                        shared = bottom.gcd(b)
                        b = b / shared
                        top = self.times(top, b) + self.times(a, bottom / shared)
                    else:
                        top = self.times(top, a)
                    bottom = self.times(bottom, b)
            common = top.gcd(bottom)
            self._seen[expr] = top / common, bottom / common
        return self._seen[expr]

    def expr(self, poly: Poly) -> sp.Expr:
        """`poly` multiplied out."""
        terms = []
        for exponents, coefficient in poly.terms():
            powers = (g ** int(n) for g, n in zip(self.gens, exponents, strict=False) if n)
            terms.append(sp.Mul(as_rational(coefficient), *powers))
        return sp.Add(*terms)


def is_unwieldy(base: sp.Expr, exponent: sp.Expr) -> bool:
    """SymPy writes 3.217^0.3859 as the 10,000th root of a huge integer, and may fail on that."""
    if not exponent.is_Rational or exponent.q <= MAX_ROOT:
        return False
    bits = max((max(abs(n.p), n.q).bit_length() - 1 for n in base.atoms(sp.Rational)), default=0)
    return bits * exponent.q > MAX_RADICAND_BITS


def rules_for(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """`values`, and a long float for the exponent of each power that they would make unwieldy."""
    rules = dict(values)
    for power in expr.atoms(sp.Pow):
        if not power.exp.is_Integer and power.has(*values):
            base, exponent = with_values(power.base, values), power.exp.xreplace(values)
            if is_unwieldy(base, exponent):
                rules[power] = base ** sp.Float(exponent, DIGITS + 20)
    return rules


def with_values(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    return expr.xreplace(rules_for(expr, values))


def undefined(expr: sp.Basic) -> bool:
    """Whether a substitution has left a division by zero, or the like, in `expr`."""
    return bool(expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds))


def denominators(expr: sp.Basic) -> list[sp.Expr]:
    """Everything that `expr` divides by."""
    return list(sp.ordered({p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative}))


def radicands(expr: sp.Basic) -> list[sp.Expr]:
    """Everything that `expr` takes a root of."""
    return list(sp.ordered({p.base for p in expr.atoms(sp.Pow) if not p.exp.is_integer}))


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """The determinant, without multiplying out what is in the entries as SymPy would."""
    names = {e: sp.Dummy() for e in matrix if e != 0}
    shape = matrix.applyfunc(lambda e: names.get(e, 0))
    return shape.det(method="laplace").xreplace({d: e for e, d in names.items()})


def from_coefficients(coefficients: Sequence[sp.Expr], x: sp.Expr) -> sp.Expr:
    """The polynomial in `x` with these coefficients, highest power first."""
    return sp.Add(*(c * x**k for k, c in enumerate(reversed(coefficients))))


def as_rational(c: flint.fmpq) -> sp.Rational:
    return sp.Rational(int(c.p), int(c.q))


def factors(expr: sp.Expr, limit: int = MAX_TERMS) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    """A constant and irreducible factors with their powers, negative in the denominator."""
    ring = Ring([expr], min(20 * limit, MAX_TERMS))
    top, bottom = ring.fraction(expr)
    if top.is_zero():
        return sp.S.Zero, []
    (a, above), (b, below) = top.factor(), bottom.factor()
    if sum(len(f) for f, _ in above + below) > limit:
        raise TooLarge
    found = [(ring.expr(f), int(n)) for f, n in above] + [(ring.expr(f), -int(n)) for f, n in below]
    return as_rational(a / b), found


def _is_long_with_roots(expr: sp.Expr) -> bool:
    """Factoring takes a root for a symbol, so it does not shorten a long formula that holds one."""
    parts = list(islice(sp.preorder_traversal(expr), LONG_WITH_ROOTS))
    return len(parts) == LONG_WITH_ROOTS and any(p.is_Pow and not p.exp.is_Integer for p in parts)


@lru_cache(maxsize=1024)
def _readable_factors(expr: sp.Expr) -> tuple[sp.Expr, tuple[tuple[sp.Expr, int], ...]] | None:
    """None if they are too long to read. Finding that out is the slow case, so it is remembered."""
    if _is_long_with_roots(expr):
        return None
    try:
        constant, found = factors(expr, limit=READABLE_TERMS)
    except TooLarge:
        return None
    return constant, tuple(found)


def tidy(expr: sp.Expr) -> sp.Expr:
    """`expr` factored, or as it is where the factors would be too long to read."""
    if (readable := _readable_factors(expr)) is None:
        return expr
    constant, found = readable[0], list(readable[1])
    if constant < 0:  # write a - b, not -(b - a)
        for i, (f, n) in enumerate(found):
            if f.is_Add and n % 2 and sign(f) is None:
                constant, found[i] = -constant, (-f, n)
                break
    return sp.Mul(constant, *(f**n for f, n in found))


def _differs_from_zero(expr: sp.Expr) -> bool:
    """Whether it is plainly not zero at one point in range, where it may be complex."""
    point = {
        symbol: sp.Rational(sp.prime(k), -19 if symbol.is_nonpositive else 19)
        for k, symbol in enumerate(sp.ordered(expr.free_symbols), 9)
    }
    try:
        rough, fine = (expr.xreplace({s: v.n(n) for s, v in point.items()}).n(n) for n in (30, 60))
    except (TypeError, ValueError):  # Max and Piecewise cannot compare what is not real
        return False
    return (abs(rough - fine) - abs(fine) / 10**10).is_negative is True


def vanishes(expr: sp.Expr) -> bool:
    """True if `expr` is shown to be zero wherever it is defined. False means "not shown"."""
    try:
        ring = Ring([expr])
        top = ring.fraction(expr)[0]
    except (TooLarge, ZeroDivisionError):
        return False
    if top.is_zero() or all(g.is_Symbol for g in ring.gens):
        return bool(top.is_zero())
    if _differs_from_zero(expr):
        return False
    rest = sp.expand(ring.expr(top))  # brings back relations such as sqrt(a)**2 = a
    return bool(
        rest == 0 or tidy(rest) == 0 or (sp.count_ops(rest) < 300 and sp.simplify(rest) == 0)
    )


def sign(poly: sp.Expr) -> sp.Integer | None:
    """1 or -1 if the signs of the terms settle the sign of the sum, else None."""
    terms = sp.Add.make_args(poly)
    if all(t.is_nonnegative for t in terms) and any(t.is_positive for t in terms):
        return sp.S.One
    if all(t.is_nonpositive for t in terms) and any(t.is_negative for t in terms):
        return sp.S.NegativeOne
    return None


def _same_sign(factor: sp.Expr) -> sp.Expr:
    """Something of the same sign, without the logarithm or exponential if that is simple."""
    if isinstance(factor, sp.log) and factor.args[0].is_positive:
        return factor.args[0] - 1
    if factor.is_Add and len(factor.args) == 2:
        one, other = factor.as_coeff_Add()
        base, exponent = (-one * other).as_base_exp()
        if abs(one) == 1 and base.is_positive and exponent.is_real and not exponent.is_number:
            return -one * exponent * (1 if base is sp.E else base - 1)  # as b^u - 1 is to u(b - 1)
    return factor


def positive(expr: sp.Expr) -> sp.Basic:
    """The condition ``expr > 0`` without its factors of known sign, as ``gains > losses``."""
    if expr.is_number and (certain := side(expr, {})):
        return sp.true if certain > 0 else sp.false
    if readable := _readable_factors(expr):
        constant, found = readable
        if any(_same_sign(f) != f for f, _ in found):
            return positive(sp.Mul(constant, *(_same_sign(f) ** n for f, n in found)))
        rest = sp.Mul(sp.sign(constant), *((sign(f) or f) ** n for f, n in found))
    elif expr.is_Mul:
        rest = sp.Mul(*(f for f in expr.args if not plainly_positive(f)))
    else:
        return sp.Gt(expr, 0, evaluate=False)
    if rest.is_Add:
        losses = sp.Add(*(t for t in rest.args if t.could_extract_minus_sign()))
        return sp.Gt(rest - losses, -losses, evaluate=False)
    return sp.Gt(rest, 0, evaluate=bool(rest.is_number))


def plainly_positive(expr: sp.Expr) -> bool:
    """Whether it is made of positive parts alone. SymPy's own test is slow on long formulas."""
    if expr.is_Add or expr.is_Mul:
        return all(map(plainly_positive, expr.args))
    if expr.is_Pow:
        return bool(expr.exp.is_Rational and plainly_positive(expr.base))
    return bool(expr.is_Atom and expr.is_positive)
