"""Values, or the formulas of an equilibrium, put into a formula, matrix or condition."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._model.conditions import is_condition, replaced, truth
from .._model.names import ByName, is_name, key
from .._model.objects import matched
from .._model.system import Exact, System, Values, read_value, refuse_defined, require_given
from .algebra import rules_for, with_values
from .equilibria import Equilibrium, from_formulas


def _read(system: System, values: Values | Equilibrium) -> Exact:
    """Numbers for any symbols. The states may instead have the formulas of an equilibrium."""
    if isinstance(values, Equilibrium):
        values = values.point
    refuse_defined(system, values)
    given = dict(zip(system.symbols(values), values.values(), strict=True))
    states = {x: v for x, v in given.items() if x in system.states}
    point: Exact = {}
    if any(isinstance(v, str | sp.Expr) and system.parse(v).free_symbols for v in states.values()):
        point = from_formulas(system, states)._by_symbol
    numbers = {s: read_value(s, v) for s, v in given.items() if s not in point}
    require_given(system, numbers)
    return numbers | {x: with_values(formula, numbers) for x, formula in point.items()}


def substitute(system: System, subject: Any, values: Values | Equilibrium) -> Any:
    """Return a formula, matrix or condition with exact `values` for any parameters or states.

    Either argument may also be an equilibrium, or a dict with a formula for each state, which
    is first checked to be one. A comparison of values that are not real is false.

    Examples
    --------
    >>> Model({"x": "r x (1 - x/K)"}).substitute("r K/4", {"r": 0.1})
    K/40
    """
    if isinstance(subject, Mapping):
        subject = from_formulas(system, subject)
    if isinstance(subject, Equilibrium):
        return ByName((x, substitute(system, v, values)) for x, v in subject.point.items())
    exact = _read(system, values)
    if isinstance(subject, str) and is_condition(subject):
        subject = system.parse_condition(subject)
    elif not hasattr(subject, "xreplace"):
        subject = system.parse(subject)
    ours = {
        s: matched(s, system._symbols[key(s.name)])
        for s in subject.atoms(sp.Symbol)
        if not s.is_Dummy and is_name(s.name) and key(s.name) in system._symbols
    }
    subject = replaced(subject, {s: system.where.get(own, own) for s, own in ours.items()})
    if isinstance(subject, Boolean) and not subject.is_Symbol:
        return truth(subject, rules_for(subject, exact))
    return with_values(subject, exact)
