"""Exact polynomial arithmetic on FLINT: factors, zero tests and signs."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import flint
import sympy as sp

Poly = Any  # flint.fmpq_mpoly

#: FLINT cannot be interrupted, so work is bounded by the number of terms instead of by time.
MAX_TERMS = 20_000


class TooLarge(Exception):
    """Multiplying out would give too many terms."""


def _leaves(expr: sp.Expr) -> set[sp.Expr]:
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(_leaves, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _leaves(expr.base)
    return set() if expr.is_Rational else {expr}


class Ring:
    """Polynomials in the symbols of `exprs`. Anything else, such as a root, is one more symbol."""

    def __init__(self, exprs: Iterable[sp.Expr], most: int = MAX_TERMS) -> None:
        self.most = most
        self.gens = list(sp.ordered(set().union(*map(_leaves, exprs))))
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
        return sp.Add(
            *(
                sp.Mul(
                    _rational(c), *(g ** int(n) for g, n in zip(self.gens, ns, strict=False) if n)
                )
                for ns, c in poly.terms()
            )
        )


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


def _rational(c: Any) -> sp.Rational:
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
    return _rational(a / b), found


@lru_cache(maxsize=1024)
def _readable_factors(expr: sp.Expr) -> tuple[sp.Expr, tuple[tuple[sp.Expr, int], ...]] | None:
    """None if they are too long to read. Finding that out is the slow case, so it is remembered."""
    try:
        constant, found = factors(expr, limit=150)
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


def vanishes(expr: sp.Expr) -> bool:
    """True if `expr` is shown to be zero wherever it is defined. False means "not shown"."""
    try:
        ring = Ring([expr])
        top = ring.fraction(expr)[0]
    except (TooLarge, ZeroDivisionError):
        return False
    if top.is_zero() or all(g.is_Symbol for g in ring.gens):
        return bool(top.is_zero())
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


def positive(expr: sp.Expr) -> sp.Basic:
    """The condition ``expr > 0`` without its factors of known sign, as ``gains > losses``."""
    if (readable := _readable_factors(expr)) is None:
        return sp.Gt(expr, 0, evaluate=False)
    constant, found = readable
    rest = sp.Mul(sp.sign(constant), *((sign(f) or f) ** n for f, n in found))
    if rest.is_Add:
        losses = sp.Add(*(t for t in rest.args if t.could_extract_minus_sign()))
        return sp.Gt(rest - losses, -losses, evaluate=False)
    return sp.Gt(rest, 0, evaluate=bool(rest.is_number))
