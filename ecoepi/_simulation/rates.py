"""The equations as the integrators need them, and what their form says about each population."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from .._model.system import System
from .._model.terms import SWITCHES, leaves, summands
from .compiled import compile_formulas, per_capita

#: A value for each parameter: a float, or an array with an entry for each row of a sweep.
Numbers = list[float | np.ndarray]


@dataclass(frozen=True)
class Forms:
    """How each state behaves near zero. The arrays are masks in the order of the states.

    Attributes
    ----------
    rates
        The equations, arranged to have a value where a population under a root is zero.
    proportional
        Populations whose rate is a multiple of themselves. Their logarithms are followed.
    rooted
        Other populations that stand under a root. They can die out in finite time.
    positive
        Populations that cannot reach zero: proportional ones, and those with an inflow.
    switched
        Populations whose inflow has a kink or a jump, as max(0, x - h) has.
    """

    rates: list[sp.Expr]
    proportional: np.ndarray
    rooted: np.ndarray
    positive: np.ndarray
    switched: np.ndarray


def _form(system: System, x: sp.Symbol) -> tuple[sp.Expr, bool, bool, bool]:
    """One state's entries of `Forms`."""
    rate = system.equations[x.name]
    if not x.is_nonnegative:
        return rate, False, False, False
    powers = sp.Tuple(*system.equations.values()).atoms(sp.Pow)
    roots = [p for p in powers if p.base.has(x) and not p.exp.is_integer]
    if any(p.base == x and p.exp.is_negative and rate.has(p) for p in roots):
        rate = sp.expand_mul(rate)  # x (1 - y/sqrt(x)) only looks proportional
    if per_capita(rate, x) is not None:
        return rate, True, False, True
    if roots:
        return rate, False, True, False
    others = {y: sp.Dummy(positive=True) for y in system.states if y.is_nonnegative}
    return rate, False, False, bool(rate.xreplace(others | {x: sp.S.Zero}).is_nonnegative)


def forms(system: System) -> Forms:
    if "forms" not in system._compiled:
        rates, *masks = zip(*(_form(system, x) for x in system.states), strict=True)
        inflows = (
            rate.xreplace({x: sp.S.Zero}) for x, rate in zip(system.states, rates, strict=True)
        )
        switched = [f.has(*SWITCHES) for f in inflows]
        system._compiled["forms"] = Forms(list(rates), *map(np.array, [*masks, switched]))
    return system._compiled["forms"]


def relative(rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The rate of change of log x."""
    reduced = per_capita(rate, x)
    return rate / x if reduced is None else reduced


def _in_exponents(rate: sp.Expr, x: sp.Symbol, logs: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The rate of log x, with each y/x as exp(log y - log x), which has a value at any size."""
    terms = summands(rate, lambda bracket: all(t.is_Symbol for t in leaves(bracket)))
    sizes = {y: sp.exp(u) for y, u in logs.items()}
    return sp.Add(*(sp.powsimp((term / x).xreplace(sizes), combine="exp") for term in terms))


def _log(z: sp.Expr) -> sp.Expr:
    return log1p(z - 1) if z.as_coeff_Add()[0] == 1 else sp.log(z)


def _with_expm1(*terms: sp.Expr) -> sp.Expr:
    """The sum of `terms`, with each pair c exp(z) - c, or c b^z - c, as one."""
    for term in terms:
        for factor in sp.Mul.make_args(term):
            base, z = factor.as_base_exp()
            if base.is_positive and not z.is_Integer and (partner := -term / factor) in terms:
                rest = (t for t in terms if t not in (term, partner))
                return _with_expm1(*rest) - partner * expm1(z * _log(base))
    return sp.Add(*terms)


def precise(formula: sp.Expr) -> sp.Expr:
    """With 1 - exp(z) and log(1 + z) written so that they keep their digits when z is tiny."""
    if not formula.has(sp.exp, sp.log) and all(p.exp.is_Integer for p in formula.atoms(sp.Pow)):
        return formula
    return formula.replace(sp.Add, _with_expm1).replace(sp.log, _log)


def compiled(system: System, module: str, logs: tuple[sp.Symbol, ...] = ()) -> Callable[..., Any]:
    """A function of the states and the parameters. The states in `logs` are logarithms."""
    if (module, logs) not in system._compiled:
        form, us = forms(system), {x: sp.Dummy(real=True) for x in logs}
        rates = []
        for x, rate, proportional in zip(system.states, form.rates, form.proportional, strict=True):
            if x in logs and not proportional:
                rates.append(_in_exponents(precise(rate), x, us))
            else:
                rates.append(precise(relative(rate, x) if x in logs else rate))
        system._compiled[module, logs] = compile_formulas(
            rates, system.states, system.parameters, module=module, logs=us
        )
    return system._compiled[module, logs]


def chosen_rows(values: Numbers, rows: np.ndarray | list[int]) -> Numbers:
    """The values for some rows of a sweep. One row gets plain floats, which are quicker."""
    if len(rows) == 1:
        return [float(v[rows[0]]) if isinstance(v, np.ndarray) else v for v in values]
    return [v[rows] if isinstance(v, np.ndarray) else v for v in values]


def alike(start: np.ndarray) -> list[np.ndarray]:
    """The row numbers of `start`, in groups that have the same states at zero."""
    patterns, groups = np.unique(start == 0, axis=0, return_inverse=True)
    return [np.flatnonzero(groups.ravel() == i) for i in range(len(patterns))]


def stacked(entries: list[float | np.ndarray], count: int) -> np.ndarray:
    """What a compiled function returned for `count` points, as an array [point, entry]."""
    result = np.empty((len(entries), count))
    for row, entry in zip(result, entries, strict=True):
        row[:] = entry
    return result.T
