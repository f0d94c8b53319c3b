"""Formulas as fast numerical functions."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import sympy as sp


def compile_formulas(
    formulas: Sequence[sp.Expr],
    *groups: Sequence[sp.Symbol],
    module: str,
    logs: Mapping[sp.Symbol, sp.Symbol] = {},
) -> Callable[..., list[Any]]:
    """A fast function of one sequence per group.

    The keys of `logs` arrive as their logarithms, which the formulas may hold as its values.
    """
    symbols = [*(s for group in groups for s in group), *logs.values()]
    safe = {s: sp.Symbol(f"v{i}", real=True) for i, s in enumerate(symbols)}
    # The second derivatives of min, max and abs are zero on both sides of the kink.
    smooth = [sp.sympify(f).xreplace(safe).replace(sp.DiracDelta, lambda *_: 0) for f in formulas]
    steps, results = sp.cse(smooth, order="none")
    steps = [(safe[s], sp.exp(safe[u])) for s, u in logs.items()] + steps
    arguments = [[safe[logs.get(s, s)] for s in group] for group in groups]

    @cache
    def function(module: str) -> Callable[..., list[Any]]:
        return sp.lambdify(
            arguments, results, module, cse=lambda _: (steps, results), docstring_limit=0
        )

    def sigmoid(*numbers: Any) -> list[Any]:
        """The parts of 1/(1 + exp(u)) can overflow where the whole does not."""
        with suppress(ArithmeticError), np.errstate(over="raise"):
            return function(module)(*numbers)
        with np.errstate(all="ignore"):
            wide = function("numpy")(*([np.longdouble(v) for v in group] for group in numbers))
            return [np.float64(v) if np.ndim(v) else float(v) for v in wide]

    divisors = sp.Tuple(*(p.base for p in sp.Tuple(*smooth).atoms(sp.Pow) if p.exp.is_negative))
    steep = divisors.has(sp.exp) or any(not p.exp.is_number for p in divisors.atoms(sp.Pow))
    return sigmoid if steep else function(module)


def per_capita(rate: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """`rate` divided by `x` if `x` is a factor of each of its terms, else None."""
    if rate == x or rate == 0:
        return rate / x
    if rate.is_Pow and rate.base == x and rate.exp.is_Rational and rate.exp >= 1:
        return rate / x
    parts = [per_capita(arg, x) for arg in rate.args] if rate.is_Add or rate.is_Mul else []
    if rate.is_Add and None not in parts:
        return sp.Add(*parts)
    for i, part in enumerate(parts if rate.is_Mul else []):
        if part is not None:
            return sp.Mul(*rate.args[:i], part, *rate.args[i + 1 :])
    return None
