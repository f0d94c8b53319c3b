"""Formulas and conditions, as text or as SymPy, read in a model's symbols."""

import re
from collections.abc import Collection, Iterable

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from .._errors import ModelError
from .conditions import ConditionParser, replaced
from .letters import separated
from .names import key, spell
from .notation import Token, inside, is_symbol, refuse, tokens
from .objects import KINDS, Lookup, matched, read_number
from .parsing import Parser, bare_names, function_named

#: The largest denominator of a fraction that Python is taken to have rounded.
_DENOMINATOR = 100_000


def fraction_behind(rounded: sp.Expr) -> sp.Rational | None:
    """The simple fraction, such as 1/3, that differs from a float only by its rounding."""
    fraction = rounded.limit_denominator(_DENOMINATOR)
    return fraction if abs(fraction - rounded) < abs(rounded) / 10**14 else None


def adopted(formula: object, symbol: Lookup) -> sp.Expr:
    """A number or SymPy as an exact expression, whose symbols are matched by name."""
    if isinstance(formula, float):
        return fraction_behind(read := read_number(formula, "A formula")) or read
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        return read_number(formula, "A formula")
    return formula.xreplace(own_symbols(formula, symbol))


def own_symbols(subject: sp.Basic, symbol: Lookup, kinds: Collection[str] = ()) -> dict:
    """What replaces each symbol and each float in `subject`."""
    if subject.atoms(AppliedUndef) or subject.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ModelError(f"{subject} holds an unknown function, or is not real and finite.")
    theirs = sorted(subject.free_symbols, key=str)
    exact = {f: sp.Rational(str(f)) for f in subject.atoms(sp.Float)}
    exact = {f: fraction_behind(read) or read for f, read in exact.items()}
    return exact | {s: matched(s, symbol(spell(s.name)), kinds) for s in theirs}


def read_formula(
    formula: object, symbol: Lookup, known: Collection[str], quoted: bool = False
) -> sp.Expr:
    r"""Text, a number or SymPy as an exact expression. Symbols are matched by name.

    See `Parser` for `known` and `quoted`.

    >>> read_formula(r"\frac{Kr}{4}", sp.Symbol, {"K", "r"})
    K*r/4
    """
    if isinstance(formula, str):
        return Parser(formula, symbol, known, _tokens(formula, known), quoted).read()
    return adopted(formula, symbol)


def read_condition(
    condition: object, symbol: Lookup, known: Collection[str], quoted: bool = False
) -> Boolean:
    """Text or SymPy as a condition whose relations are unevaluated. See `read_formula`."""
    if isinstance(condition, str):
        return ConditionParser(condition, symbol, known, _tokens(condition, known), quoted).read()
    if not isinstance(condition, Boolean) or condition.is_Symbol:
        raise ModelError(
            f"{condition!r} is not a condition. Give text such as 'a < b', or SymPy. "
            "For a == b in SymPy, write Eq(a, b)."
        )
    return replaced(condition, own_symbols(condition, symbol, KINDS))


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
