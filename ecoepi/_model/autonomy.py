"""Time in equations: ``S(t)`` is read as ``S``, and delays and seasons are refused."""

import re
import warnings
from collections.abc import Collection, Iterable

import sympy as sp

from .._errors import ModelError
from .names import key
from .notation import Token, inside, is_symbol, outermost, refuse, tokens
from .parsing import function_named

_PERIODIC = (sp.sin, sp.cos, sp.tan)
_FADING = (sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.atan)


def seasons(time: str) -> str:
    return (
        f"equations cannot depend on the time {time}: seasons and other forcing are not supported. "
        f"If {time} is a plain parameter, say so with parameters=['{time}']"
    )


def without_time(
    text: str, states: Collection[str], defined: Collection[str], times: Collection[str]
) -> tuple[list[Token], set[str]]:
    """The tokens of `text` without arguments such as ``(t)``, and the `times` in those."""
    found, used, i = tokens(text), set(), -1
    while (i := i + 1) < len(found):
        name = found[i]
        if not is_symbol(name) or function_named(name, True, ()):
            continue
        varies = key(name) in states or key(name) in defined
        marked = re.fullmatch(r"(\w+)_(?:minus\d+|_[A-Za-z])", key(name))  # x_{-1}, x^\text{n}
        if marked and marked[1] in states and not varies and name.endswith(")"):
            refuse(text, name.at, f"is this a delay or a power of {marked[1]}? If not, rename it")
        opening = after_power(found, i + 1) if varies else i + 1
        if found[opening : opening + 1] != ["("] or found[opening].written == "{":
            continue
        argument = inside(found, opening)
        if len(argument) == 1 and argument[0] in times and (varies or argument == ["t"]):
            if not varies:
                why = f"{name} would change with time, and seasons are not supported. If it stands"
                refuse(text, name.at, f"{why} for a formula in the states, define it with where=")
            used.add(str(argument[0]))
            del found[opening : opening + 3]
        elif varies and any(_is_shifted(argument, time, name) for time in times):
            why = f"delays are not supported. For a product write {name}*(...)"
            refuse(text, found[opening].at, why)
        elif key(name) in defined and opening == i + 1 and _is_call(name, argument):
            why = f"a definition takes no arguments. Write {name} alone, or {name}*(...)"
            refuse(text, found[opening].at, why)
    return found, used


def after_power(found: list[Token], i: int) -> int:
    """The index after an exponent that starts at `i`, since x^2(t) is the square of x(t)."""
    if found[i : i + 1] != ["^"]:
        return i
    return i + 2 + (len(inside(found, i + 1)) + 1 if found[i + 1 : i + 2] == ["("] else 0)


def _is_shifted(argument: list[Token], time: str, name: str) -> bool:
    """``x(t - τ)``, ``x(-τ + t)`` and ``x(t/2)`` are. ``x(1 - t)`` and ``x(t - x)`` are not."""
    outer = outermost(argument)
    if time not in outer or name in argument:
        return False
    if time != "t":  # n is often a parameter, so only x(n - 1) counts
        return len(argument) == 3 and argument[0] == time and argument[2].isdigit()
    return outer[0] in (time, "-") or not {"+", "-"} & {*outer}


def _is_call(name: str, argument: list[Token]) -> bool:
    return name in ("f", "g", "F", "G") or not {"+", "-"} & {*outermost(argument)}


def refuse_seasons(formulas: Iterable[sp.Expr], time: sp.Symbol, certain: bool) -> None:
    """Refuse formulas that are periodic in the parameter `time`, or hold it if it is `certain`.

    exp(-d t) may as well be the survival through a stage of fixed length, so it gets a warning.
    """
    for formula in formulas:
        if any(place.has(time) for place in ([formula] if certain else formula.atoms(*_PERIODIC))):
            raise ModelError(f"In {formula}: {seasons(time.name)}.")
        powers = (p.exp for p in formula.atoms(sp.Pow) if str(p.base) == "e")
        if time.name == "t" and any(p.has(time) for p in (*formula.atoms(*_FADING), *powers)):
            message = f"In {formula}, t is taken as a constant, as {seasons('t')}."
            warnings.warn(message, stacklevel=3)
