"""Names that stand for formulas, such as N = S + I + R."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from .._errors import ModelError

Definitions = Mapping[sp.Symbol, sp.Expr]


def resolved(definitions: Definitions) -> dict[sp.Symbol, sp.Expr]:
    """The same definitions, in the same order, with none using another."""
    uses = {
        name: sorted(formula.free_symbols & definitions.keys(), key=str)
        for name, formula in definitions.items()
    }
    done: dict[sp.Symbol, sp.Expr] = {}
    try:
        for name in TopologicalSorter(uses).static_order():
            done[name] = written_out(definitions[name], done)
    except CycleError as error:
        circle = " uses ".join(map(str, reversed(error.args[1])))
        raise ModelError(f"The definitions go round in a circle: {circle}.") from None
    return {name: done[name] for name in definitions}


def written_out(formula: sp.Expr, definitions: Definitions) -> sp.Expr:
    """`formula` without the defined names."""
    result = formula.xreplace(definitions)
    if result.has(sp.zoo, sp.nan, sp.I):
        raise ModelError(f"With its definitions, {formula} divides by zero or is not real.")
    return result
