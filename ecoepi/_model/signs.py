"""What SymPy symbols and standing assumptions say about the signs of a model's parameters."""

from collections.abc import Iterable

import sympy as sp

from .formulas import read_condition
from .names import key
from .notation import is_symbol, tokens
from .parsing import bare_names, function_named


def as_real(formula: object, real: list[str]) -> object:
    """What `real` declares holds, whatever a SymPy symbol of that name assumes."""
    if not isinstance(formula, sp.Expr):
        return formula
    freed = [s for s in formula.atoms(sp.Symbol) if key(s.name) in map(key, real)]
    return formula.xreplace({s: sp.Symbol(s.name, real=True) for s in freed})


def _symbols(formulas: Iterable[object]) -> list[sp.Symbol]:
    return [s for f in formulas if isinstance(f, sp.Expr) for s in f.atoms(sp.Symbol)]


def integers(formulas: Iterable[object]) -> set[str]:
    return {key(s.name) for s in _symbols(formulas) if s.is_integer}


def own_signs(formulas: Iterable[object]) -> dict[str, str]:
    """The signs of SymPy symbols that were declared real or non-negative, and no more."""
    symbols = _symbols(formulas)
    signs = {key(s.name): "nonnegative" for s in symbols if s.is_nonnegative and not s.is_positive}
    return signs | {key(s.name): "real" for s in symbols if s.is_real and not s.is_nonnegative}


def signs_allowed(given: Iterable[object]) -> dict[str, str]:
    """0 ≤ a lets a be zero and -1 < a lets it be negative, although parameters are positive."""
    signs = {}
    for condition in given:
        if isinstance(condition, str):
            names = {key(token) for token in tokens(condition) if is_symbol(token)}
            names -= {name for name in names if function_named(name, True, bare_names(condition))}
            condition = read_condition(condition, sp.Symbol, names)
        bounds = (sp.Lt, sp.Le, sp.Gt, sp.Ge)
        for bound in condition.atoms(*bounds) if isinstance(condition, sp.Basic) else ():
            low, name = bound.lts, bound.gts
            if name.is_Symbol and low.is_number and low < 0:
                signs[key(name.name)] = "real"
            elif name.is_Symbol and low == 0 and isinstance(bound, sp.Le | sp.Ge):
                signs.setdefault(key(name.name), "nonnegative")
    return signs
