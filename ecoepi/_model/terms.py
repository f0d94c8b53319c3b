"""The parts of a formula, as the integrators and the exact analysis both need them."""

from collections.abc import Callable

import sympy as sp

#: The functions that have a kink or a jump.
SWITCHES = (sp.Abs, sp.Min, sp.Max, sp.Heaviside, sp.sign, sp.Piecewise)


def leaves(expr: sp.Expr) -> set[sp.Expr]:
    """The symbols, roots and functions of which `expr` is a rational function."""
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(leaves, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return leaves(expr.base)
    return set() if expr.is_Rational else {expr}


def summands(expr: sp.Expr, opens: Callable[[sp.Expr], bool]) -> list[sp.Expr]:
    """The terms of `expr`, after multiplying out just those brackets that `opens` accepts."""
    if expr.is_Add:
        return [part for term in expr.args for part in summands(term, opens)]
    parts = sp.Mul.make_args(expr)
    for i, bracket in enumerate(parts):
        if bracket.is_Add and opens(bracket):
            products = (sp.Mul(*parts[:i], term, *parts[i + 1 :]) for term in bracket.args)
            return [part for product in products for part in summands(product, opens)]
    return [expr]
