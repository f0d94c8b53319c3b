"""Text, numbers and SymPy, read as exact formulas and conditions in given symbols."""

from collections.abc import Callable, Collection
from decimal import Decimal
from numbers import Real

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from .._errors import ModelError
from .conditions import ConditionParser, replaced
from .names import spell
from .parsing import Parser

#: Turns an ASCII name into its symbol, or raises ModelError.
Lookup = Callable[[str], sp.Expr]


def read_formula(formula: object, symbol: Lookup, known: Collection[str]) -> sp.Expr:
    """Text, a number or SymPy as an exact expression. Symbols are matched by name.

    `known` holds the keys of names that are certainly symbols, and so are not functions.
    """
    if isinstance(formula, str):
        return Parser(formula, symbol, known).read()
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        return read_number(formula, "A formula")
    return _adopted(formula, symbol)


def read_condition(condition: object, symbol: Lookup, known: Collection[str]) -> Boolean:
    """Text or SymPy as a condition whose relations are unevaluated. See `read_formula`."""
    if isinstance(condition, str):
        return ConditionParser(condition, symbol, known).read()
    if not isinstance(condition, Boolean) or condition.is_Symbol:
        raise ModelError(
            f"{condition!r} is not a condition. Give text such as 'a < b', or SymPy. "
            "For a == b in SymPy, write Eq(a, b)."
        )
    return _adopted(condition, symbol)


def _adopted(subject: sp.Basic, symbol: Lookup) -> sp.Basic:
    if subject.atoms(AppliedUndef) or subject.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ModelError(f"{subject} holds an unknown function, or is not real and finite.")
    symbols = {s: matched(s, symbol(spell(s.name))) for s in sorted(subject.free_symbols, key=str)}
    return replaced(subject, symbols | {f: sp.Rational(str(f)) for f in subject.atoms(sp.Float)})


def matched(theirs: sp.Symbol, ours: sp.Expr) -> sp.Expr:
    """`ours`, unless somebody's symbol of the same name assumes something that it does not.

    A positive symbol may stand for a non-negative one: people declare populations so.
    """
    if theirs == ours:
        return ours
    facts = ["negative", "nonpositive", "zero", "integer", "rational", "irrational", "imaginary"]
    if not ours.is_nonnegative:
        facts += ["positive", "nonnegative", "nonzero"]
    for fact in facts:
        if getattr(theirs, f"is_{fact}") and not getattr(ours, f"is_{fact}"):
            raise ModelError(
                f"Your symbol '{theirs}' is declared {fact}, and the model's is not. Take it from "
                "model.symbols(), or use a plain symbol. State a sign with real= and given=."
            )
    return ours


def read_number(value: object, what: str) -> sp.Expr:
    """An exact number. A float counts as the decimal it prints as, so 0.1 is one tenth."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    try:
        if isinstance(value, str):
            value = Parser(value, sp.Symbol).read()
        elif isinstance(value, Real | Decimal | sp.Float):
            value = sp.Rational(str(value))
    except ModelError as error:
        raise ModelError(f"{what} must be a number. {error}") from None
    except (TypeError, ValueError):
        pass
    if not (isinstance(value, sp.Expr) and value.is_number and value.is_real):
        raise ModelError(f"{what} must be a finite number, not {value!r}.")
    if abs(value) > sp.Float("1e300"):
        raise ModelError(f"{what} is past the limit of 1e300.")
    return value
