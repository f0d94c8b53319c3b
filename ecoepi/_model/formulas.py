"""Text, numbers and SymPy, read as exact formulas and conditions in given symbols."""

import re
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
from .notation import Token, inside, is_symbol, refuse
from .parsing import Parser
from .products import separated

#: Turns an ASCII name into its symbol, or raises ModelError.
Lookup = Callable[[str], sp.Expr]


def read_formula(formula: object, symbol: Lookup, known: Collection[str]) -> sp.Expr:
    """Text, a number or SymPy as an exact expression. Symbols are matched by name.

    `known` holds the keys of names that are certainly symbols, and so are not functions.
    """
    if isinstance(formula, str):
        return Parser(formula, symbol, known, _tokens(formula, known)).read()
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        return read_number(formula, "A formula")
    return _adopted(formula, symbol)


def read_condition(condition: object, symbol: Lookup, known: Collection[str]) -> Boolean:
    """Text or SymPy as a condition whose relations are unevaluated. See `read_formula`."""
    if isinstance(condition, str):
        return ConditionParser(condition, symbol, known, _tokens(condition, known)).read()
    if not isinstance(condition, Boolean) or condition.is_Symbol:
        raise ModelError(
            f"{condition!r} is not a condition. Give text such as 'a < b', or SymPy. "
            "For a == b in SymPy, write Eq(a, b)."
        )
    return _adopted(condition, symbol)


def as_typed(text: str, known: Collection[str]) -> str:
    """LaTeX for a formula, a condition or a matrix in its own order, brackets and signs."""
    from .typesetting import typeset

    return typeset(text, known)


def _tokens(text: str, known: Collection[str]) -> list[Token]:
    """As in a pasted block, e^x is the exponential, and a superscript may be a label."""
    found = separated(text, known)
    powers = {}
    for i, (base, sign) in enumerate(zip(found, found[1:-1], strict=False)):
        if sign in ("^", "**") and is_symbol(base):
            powers[i] = "".join(inside(found, i + 2) if found[i + 2] == "(" else found[i + 2])
            if re.fullmatch(r"0|\(\w\)", powers[i]):
                why = f"is {powers[i]} a power or a label? For a label use a subscript"
                refuse(text, sign.at, why)
    places = [i for i, token in enumerate(found) if token == "e" and "e" not in known]
    if any(not powers[i].isdigit() for i in places if i in powers):
        for i in places:
            if i not in powers:
                refuse(
                    text, found[i].at, "is e a name or the exponential? For that, write exp(...)"
                )
            found[i : i + 2] = Token(r"\e", found[i].at), Token("^", found[i + 1].at)
    return found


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
