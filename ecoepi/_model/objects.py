"""Numbers and SymPy symbols as people hand them over, made exact and matched with a model's."""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from numbers import Real

import numpy as np
import sympy as sp

from .._errors import ModelError
from .names import key
from .parsing import Parser

#: Turns an ASCII name into its symbol, or raises ModelError.
Lookup = Callable[[str], sp.Expr]
#: What a symbol may declare besides its sign. It matters to a proof, but not to a computation.
KINDS = ("integer", "rational", "irrational")


def matched(theirs: sp.Symbol, ours: sp.Expr, kinds: Collection[str] = ()) -> sp.Expr:
    """`ours`, unless it lacks the sign of somebody's symbol, or one of `kinds` that this has.

    A positive symbol may stand for a non-negative one: people declare populations so.
    """
    facts = ["negative", "nonpositive", "zero", "imaginary", *kinds]
    if not ours.is_nonnegative:
        facts += ["positive", "nonnegative", *(["nonzero"] if kinds else [])]
    for fact in facts:
        if getattr(theirs, f"is_{fact}") and not getattr(ours, f"is_{fact}"):
            raise ModelError(
                f"Your symbol '{theirs}' is declared {fact}, and the model's is not. Take it from "
                "model.symbols(), or use a plain symbol. State a sign with real= and given=."
            )
    return ours


def as_real(formula: object, real: list[str]) -> object:
    """What `real` declares holds, whatever sign a SymPy symbol of that name has."""
    if not isinstance(formula, sp.Expr):
        return formula
    named = [s for s in formula.atoms(sp.Symbol) if key(s.name) in map(key, real)]
    freed = [s for s in named if s.is_nonnegative or s.is_nonpositive or not s.is_real]
    return formula.xreplace({s: sp.Symbol(s.name, real=True) for s in freed})


def declarations(formulas: Iterable[object]) -> dict[str, list[str]]:
    """For the key of each SymPy symbol its sign as a parameter, and then what else it declares."""
    found = {}
    for s in (s for f in formulas if isinstance(f, sp.Expr) for s in f.atoms(sp.Symbol)):
        sign = "positive" if s.is_positive else "nonnegative" if s.is_nonnegative else "real"
        facts = KINDS if s.is_positive else (*KINDS, "nonzero")
        if s.is_real:
            found[key(s.name)] = [sign, *(fact for fact in facts if getattr(s, f"is_{fact}"))]
    return found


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
