"""The parts of a formula, as the integrators and the exact analysis both need them."""

from collections.abc import Callable, Sequence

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


def summands(
    expr: sp.Expr, opens: Callable[[sp.Expr], bool], powers: bool = False
) -> list[sp.Expr]:
    """The terms of `expr`, after multiplying out just those brackets that `opens` accepts.

    With `powers`, their squares and higher powers are multiplied out too.
    """
    if expr.is_Add:
        return [part for term in expr.args for part in summands(term, opens, powers)]
    parts = sp.Mul.make_args(expr)
    for i, part in enumerate(parts):
        bracket, power = part.as_base_exp() if powers else (part, sp.S.One)
        if bracket.is_Add and power.is_Integer and power > 0 and opens(bracket):
            rest = (*parts[:i], *parts[i + 1 :], bracket ** (power - 1))
            products = (sp.Mul(term, *rest) for term in bracket.args)
            return [term for product in products for term in summands(product, opens, powers)]
    return [expr]


def coefficients(
    expr: sp.Expr, states: Sequence[sp.Symbol], powers: bool = False
) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each function of the `states` in `expr`. Denominators are left whole."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in summands(expr, lambda bracket: bracket.has(*states), powers):
        coefficient, function = term.as_independent(*states, as_Add=False)
        found[function] = found.get(function, 0) + coefficient
    return found
