"""The equations of a model in other variables, and near an equilibrium."""

from collections.abc import Iterable
from typing import Any, TypeVar

import sympy as sp

from .._errors import ModelError, time_limit
from .._model.names import key
from .._model.system import System, Values, listed, read_point
from .algebra import tidy
from .equilibria import from_formulas
from .roots import slopes

M = TypeVar("M", bound=System)


def change_variables(system: M, new: Values, **options: Any) -> M:
    """Return the same model in new states, each given as a formula in the old ones.

    `options` are the constructor's `real`, `labels` and `colors`, for the new states.

    Examples
    --------
    >>> Model({"x": "r x (1 - x/K)"}).change_variables({"u": "x/K"})
    du/dt = r*u*(1 - u)
    """
    names, formulas = listed(new), [system.parse(f) for f in new.values()]
    if len(names) != len(system.states):
        raise ModelError(f"Give {len(system.states)} new states, one for each old one.")
    stand_ins = [sp.Dummy(real=True) for _ in names]
    old = {x: sp.Dummy() for x in system.states}
    relations = [u - f.xreplace(old) for u, f in zip(stand_ins, formulas, strict=True)]
    with time_limit(20, "The change of variables was not inverted within 20 s."):
        inverses = sp.solve(relations, list(old.values()), dict=True)
    if len(inverses) != 1 or len(inverses[0]) != len(old):
        raise ModelError("The new states must determine the old ones uniquely.")
    back = {x: inverses[0][stand_in] for x, stand_in in old.items()}
    moves = dict(zip(system.states, system.equations.values(), strict=True))
    renamed = dict(zip(stand_ins, map(sp.Symbol, names), strict=True))
    rates = [
        f.xreplace(moves) if system.discrete else sp.Add(*(f.diff(x) * moves[x] for x in moves))
        for f in formulas
    ]
    rates = [tidy(rate.xreplace(back)).xreplace(renamed) for rate in rates]
    return system._derive(type(system), dict(zip(names, rates, strict=True)), **options)


def linearize(system: M, at: Any, names: Iterable[Any] | None = None) -> M:
    """Return the linear model for small deviations from the equilibrium `at`.

    Its states are called `names` (by default, as before) and may be negative. It takes the
    same parameter values as this model.

    Examples
    --------
    >>> Model({"x": "r x (1 - x/K)"}).linearize({"x": "K"}, "u")
    du/dt = -r*u
    """
    point = read_point(system, at)
    names = listed(system.equations if names is None else names)
    if len(set(map(key, names))) != len(point):
        raise ModelError(f"Give {len(point)} different names, one for each state.")
    numeric = all(v.is_number for v in point.values())  # may be at rest for some values only
    if not numeric:
        from_formulas(system, point)
    matrix = slopes(system).at(point)
    if matrix is None:
        raise ModelError(f"The model has no derivative at {tuple(point.values())}.")
    rates = matrix.applyfunc(tidy) * sp.Matrix([sp.Symbol(n) for n in names])
    equations = dict(zip(names, rates, strict=True))
    colors = dict(zip(names, system.colors.values(), strict=True))
    return system._derive(type(system), equations, real=names, colors=colors)
