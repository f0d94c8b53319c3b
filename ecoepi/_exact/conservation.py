"""Totals that a model conserves, which make every equilibrium one of a continuum."""

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from .._model.names import key
from .._model.system import Exact, System
from .._model.terms import coefficients
from .algebra import with_values


def conserved_total(system: System, values: Exact) -> sp.Expr | None:
    """A weighted sum of the states whose terms cancel in its rate of change, if there is one."""
    states = system.states
    found = [coefficients(with_values(rate, values), states) for rate in system._drift]
    rows = {function: [c.get(function, 0) for c in found] for own in found for function in own}
    # A term that only one equation has rules that state out, which settles most models at once.
    left = list(range(len(states)))
    for _ in states:
        holders = [[i for i in left if row[i] != 0] for row in rows.values()]
        left = [i for i in left if [i] not in holders]
    if not left:
        return None
    matrix = sp.Matrix([[row[i] for i in left] for row in rows.values()] or [[0] * len(left)])
    for weights in DomainMatrix.from_Matrix(matrix).to_field().nullspace().to_Matrix().tolist():
        first = next(w for w in weights if w != 0)
        return sp.Add(
            *(sp.factor(w / first) * states[i] for i, w in zip(left, weights, strict=True))
        )
    return None


def advice(system: System, values: Exact) -> str:
    """Which total is conserved and how to remove it, or "" if none is."""
    total = conserved_total(system, values)
    if total is None:
        return ""
    held = [x for x in system.states if total.has(x)]
    last = held[-1]
    if len(held) == 1:
        return f"The model conserves {last}. Leave out its equation, so that it is a parameter."
    taken = {key(s.name) for s in (*system.states, *system.where)}
    name = next(n for n in ("N", *(f"N_{i}" for i in range(len(taken) + 1))) if key(n) not in taken)
    terms = [total.coeff(x) * x for x in held]
    formula = _written([sp.Symbol(name), *(-t for t in terms[:-1])])
    if (weight := total.coeff(last)) != 1:
        formula = f"({formula})/({weight})"
    return (
        f"The model conserves the total {_written(terms)}, so no equilibrium is isolated. If the "
        f"total is {name}, leave out the equation of {last} and pass "
        f'where={{"{last}": "{formula}"}}.'
    )


def _written(terms: list[sp.Expr]) -> str:
    return " + ".join(map(str, terms)).replace("+ -", "- ")
