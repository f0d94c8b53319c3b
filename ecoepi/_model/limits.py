"""Limits that keep a short text from becoming an endless computation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import sympy as sp

from .._errors import SolverError, time_limit

MAX_LENGTH, MAX_NESTING, MAX_EXPONENT, MAX_DIGITS = 5000, 40, 100, 400
#: SymPy compares every pair of arguments of a minimum or maximum.
MAX_CHOICES = 12
#: The characters in a pasted block, and the parts of a formula with its definitions written out.
MAX_BLOCK, MAX_PARTS = 50_000, 10_000
MAX_STATEMENTS = 300
#: SymPy's questions about signs can take exponential time, as in a deep continued fraction.
MAX_SECONDS = 5.0


class Unfit(Exception):
    """A part of a formula cannot be built. Whoever catches this knows the place."""


@contextmanager
def in_time() -> Iterator[None]:
    try:
        with time_limit(MAX_SECONDS, f"reading it takes more than the limit of {MAX_SECONDS:g} s"):
            yield
    except SolverError as error:
        raise Unfit(str(error)) from None


def digits(formula: sp.Expr) -> float:
    """About how many digits the longest number in `formula` has."""
    sizes = (max(abs(n.p), n.q).bit_length() for n in formula.atoms(sp.Rational))
    return 0.3 * max(sizes, default=0)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return call(sp.exp, exponent)
    inner = [abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Rational]
    outer = abs(exponent if exponent.is_number else exponent.as_coeff_Add()[0])
    if not outer.is_finite or outer * max(inner, default=1) > MAX_EXPONENT:
        raise Unfit(f"an exponent is past the limit of {MAX_EXPONENT}")
    if outer * digits(base) > MAX_DIGITS:
        raise Unfit(f"a number is past the limit of {MAX_DIGITS} digits")
    with suppress(OverflowError):  # SymPy writes 6.354^(1/0.3859) as a root of a huge integer
        if digits(result := base**exponent) <= MAX_DIGITS:
            return result
    raise Unfit(f"this power needs over {MAX_DIGITS} digits. Make its exponent a parameter")


def call(function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
    if function in (sp.Min, sp.Max):
        if sum(len(a.args) if a.func is function else 1 for a in arguments) > MAX_CHOICES:
            raise Unfit(f"min and max have a limit of {MAX_CHOICES} arguments")
        try:
            return function(*arguments)
        except ValueError:
            raise Unfit("an argument divides by zero or is not real") from None
    if function in (sp.exp, sp.sinh, sp.cosh):
        (argument,) = arguments
        sizes = [argument] if argument.is_number else []
        if function is sp.exp and argument.has(sp.log):  # SymPy rewrites exp(n log 9) as 9^n
            sizes += argument.atoms(sp.Rational)
        if any(n.is_finite and abs(n) > MAX_EXPONENT for n in sizes):
            raise Unfit(f"an exponent is past the limit of {MAX_EXPONENT}")
    return function(*arguments)


def finite(formula: sp.Expr) -> sp.Expr:
    """`formula`, checked before a later step such as 1/(1/0) can hide its fault."""
    if formula.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise Unfit("it divides by zero or is not real")
    return formula
