"""Evaluate formulas in ball arithmetic, where a sign counts only if it is certain."""

import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import flint
import sympy as sp

BITS = 600
#: The digits kept of an irrational coordinate.
DIGITS = 100
#: The relative error allowed for in a computed coordinate. The search is good to 45 digits.
BLUR = 1e-40
#: The same for a coordinate that has been a float.
FLOAT_BLUR = 1e-12

Balls = Mapping[sp.Symbol, flint.arb]
_LOCK = threading.RLock()


@contextmanager
def precision() -> Iterator[None]:
    """Work with BITS bits. FLINT has one setting for the whole process, so threads take turns."""
    with _LOCK, flint.ctx.workprec(BITS):
        yield


def _power(base: flint.arb, exponent: sp.Expr, at: Balls) -> flint.arb:
    if exponent.is_Integer:  # FLINT's own power is undefined for a ball around zero
        product = math.prod([base] * abs(int(exponent)), start=flint.arb(1))
        return product if exponent > 0 else 1 / product
    power = _evaluate(exponent, at)
    if base.contains(0) and power > 0:
        return flint.arb(0).union(base.abs_upper() ** power)
    return base**power


def _evaluate(expr: sp.Expr, at: Balls) -> flint.arb:
    if expr.is_Symbol:
        return at[expr]
    if expr.is_Rational:
        return flint.arb(flint.fmpq(expr.p, expr.q))
    if expr.is_Pow:
        return _power(_evaluate(expr.base, at), expr.exp, at)
    if isinstance(expr, sp.CRootOf) or not all(isinstance(a, sp.Expr) for a in expr.args):
        return _by_sympy(expr, at)
    parts = [_evaluate(a, at) for a in expr.args]
    if expr.is_Add:
        return sum(parts, flint.arb(0))
    if expr.is_Mul:
        return math.prod(parts, start=flint.arb(1))
    if isinstance(expr, sp.exp | sp.log | sp.sin | sp.cos | sp.atan | sp.tanh):
        return getattr(parts[0], type(expr).__name__)()
    return _by_sympy(expr, at)


def _by_sympy(expr: sp.Expr, at: Balls) -> flint.arb:
    """A constant or a rarer function, taken at the middle of each ball and trusted to BLUR."""
    if not all(at[s].is_finite() for s in expr.free_symbols):
        return flint.arb.nan()
    value = expr.xreplace({s: middle(at[s]) for s in expr.free_symbols}).evalf(DIGITS)
    if not (value.is_Number and value.is_finite):
        return flint.arb.nan()
    error = BLUR if expr.free_symbols else 10.0 ** (1 - DIGITS)
    return _evaluate(sp.Rational(value), {}) * flint.arb(1, error)


def enclose(expr: sp.Expr, at: Balls) -> flint.arb:
    """A ball that holds each value of `expr`. It is not finite where `expr` may be undefined."""
    with precision():
        return _evaluate(expr, at)


def balls(point: Mapping[sp.Symbol, sp.Expr], blur: float = BLUR) -> Balls:
    """Balls around the numbers of a point, each of a radius relative to its own size."""
    with precision():
        return {x: _evaluate(v, {}) * flint.arb(1, blur) for x, v in point.items()}


def side(expr: sp.Expr, at: Balls) -> int | None:
    """The sign of `expr`: 0 if it cannot be told from zero, and None if it may be undefined."""
    ball = enclose(expr, at)
    if not ball.is_finite():
        return None
    return 0 if ball.contains(0) else 1 if ball > 0 else -1


def middle(ball: flint.arb) -> sp.Rational:
    """The middle of a finite ball to DIGITS digits, or zero if the ball holds that."""
    if ball.contains(0) or abs(ball) < flint.arb("1e-1000"):  # exp(-1e9) has too many digits
        return sp.S.Zero
    with precision():
        return sp.Rational(ball.mid().str(DIGITS, radius=False))
