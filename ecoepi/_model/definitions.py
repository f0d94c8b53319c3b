"""Names that stand for formulas, such as N = S + I + R."""

from collections.abc import Mapping
from functools import cache
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from .._errors import ModelError
from .limits import MAX_DIGITS, MAX_NESTING, MAX_PARTS, Unfit, call, digits, finite, in_time, power

Definitions = Mapping[sp.Symbol, sp.Expr]

#: A level of brackets usually holds a sum and a product.
_LEVELS = 2 * MAX_NESTING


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
    """`formula` without the defined names, within the limits that hold for typed text."""

    @cache
    def size(part: sp.Basic) -> tuple[int, int]:
        """How many parts and levels it will have."""
        below = [size(p) for p in definitions.get(part, part).args]
        return 1 + sum(n for n, _ in below), 1 + max((levels for _, levels in below), default=0)

    def build(part: sp.Basic) -> sp.Basic:
        if not part.free_symbols & definitions.keys():
            return part
        if part.is_Symbol:
            return definitions[part]
        arguments = [build(p) for p in part.args]
        return finite(power(*arguments) if part.is_Pow else call(part.func, *arguments))

    if not formula.free_symbols & definitions.keys():
        return formula
    try:
        parts, levels = size(formula)
        if parts > MAX_PARTS or levels > _LEVELS:
            raise Unfit("it is past the limits of length and nesting")
        with in_time():
            result = build(formula)
        if digits(result) > MAX_DIGITS:
            raise Unfit(f"a number is past the limit of {MAX_DIGITS} digits")
        if result.has(sp.I):
            raise Unfit("it is not real")
    except Unfit as reason:
        raise ModelError(f"Cannot write out the definitions in {formula}: {reason}.") from None
    return result


def hint(equations: Mapping[sp.Symbol, sp.Expr]) -> str:
    """Advice if an equation looks like a definition: others use its state, which only grows."""
    for x, f in equations.items():
        grows = f.has(*equations) and not f.has(x)
        grows = grows and all(term.as_coeff_Mul()[0] > 0 for term in sp.Add.make_args(f))
        if grows and any(g.has(x) for g in equations.values()):
            return f' If {x} = {f} is a definition and no rate, give it as where={{"{x}": "{f}"}}.'
    return ""
