"""The basic reproduction number, by the next-generation matrix."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._model.names import find
from .._model.system import System, Values, listed, read_point, read_values
from .algebra import determinant, tidy, vanishes
from .stability import characteristic_factors


def _pieces(term: sp.Expr, states: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Multiply out the sums that hold a state, and leave a factor such as (1 - p) whole."""
    for factor in sp.Mul.make_args(term):
        if factor.is_Add and factor.has(*states):
            return [p for part in factor.args for p in _pieces(term / factor * part, states)]
    return [term]


def _guess_new_infections(system: System, infected: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Gains are new infections, unless linear in, or taken from, another infected state."""
    terms = {x: sp.Add.make_args(system.equations[x.name]) for x in infected}
    pieces = {x: [p for t in terms[x] for p in _pieces(t, system.states)] for x in infected}

    def is_new(x: sp.Symbol, term: sp.Expr, piece: sp.Expr) -> bool:
        linear = not any(term.diff(y).has(*system.states) for y in system.states)
        moved = any(-piece in pieces[y] for y in infected if y != x)
        birth = piece.has(x) and not system.discrete
        gain = piece.as_coeff_Mul()[0] > 0 and piece.has(*system.states)
        return bool(gain and not moved and (birth or not linear))

    return [
        sp.Add(*(p for t in terms[x] for p in _pieces(t, system.states) if is_new(x, t, p)))
        for x in infected
    ]


def _largest_root(coefficients: list[sp.Expr]) -> sp.Expr:
    c = [tidy(a) for a in coefficients]
    while len(c) > 2 and c[-1] == 0:
        c.pop()
    if not any(a != 0 for a in c[1:-1]):
        return tidy(-c[-1]) ** sp.Rational(1, len(c) - 1)
    if len(c) == 3:
        return (-c[1] + sp.sqrt(c[1] ** 2 - 4 * c[2])) / 2
    raise ModelError(f"R0 is a root of a polynomial of degree {len(c) - 1}. Give values= for it.")


def r0(
    system: System,
    infected: Iterable[Any],
    at: Any,
    new_infections: Values | None,
    values: Values | None,
) -> Any:
    names = [find(x, system.equations, "state") for x in listed(infected)]
    if not names or len(set(names)) < len(names):
        raise ModelError("Name each infected state once.")
    xs, point = system.symbols(names), read_point(system, at)
    if any(point[x] != 0 for x in xs):
        raise ModelError(f"R0 is taken where there is no disease: set {', '.join(names)} to 0.")
    if new_infections is None:
        gains = _guess_new_infections(system, xs)
    else:
        given = {find(x, names, "infected state"): f for x, f in new_infections.items()}
        gains = [system.parse(given.get(x, 0)) for x in names]
    whole = sp.Matrix([system._drift[system.states.index(x)] for x in xs]).jacobian(xs)
    new = sp.Matrix(gains).jacobian(xs).xreplace(point)
    transitions = new - whole.xreplace(point)
    if transitions.has(sp.nan, sp.zoo):
        raise ModelError("The model has no derivative at this point.")
    new, transitions = new.applyfunc(tidy), transitions.applyfunc(tidy)
    if new_infections is None and not any(g != 0 for g in gains):
        raise ModelError("No term looks like a new infection. Name them with new_infections=.")
    if vanishes(determinant(transitions)):
        raise ModelError("Some infected state is never left, so R0 is not defined.")
    exact = {} if values is None else read_values(system, values)
    if values is None and not all(vanishes(f.xreplace(point)) for f in system._drift):
        warnings.warn("The point given as at= is not an equilibrium.", stacklevel=3)
    matrix = (new * transitions.inv(method="ADJ")).applyfunc(tidy)
    if values is None:
        radii = {_largest_root(c) for c in characteristic_factors(matrix)} - {0}
        return sp.Max(*radii) if radii else sp.S.Zero
    numbers = matrix.xreplace(exact)
    if not all(e.is_number and e.is_finite for e in numbers):
        raise ModelError(f"The next-generation matrix {numbers.tolist()} is not all numbers.")
    return float(np.abs(np.linalg.eigvals(np.array(numbers, dtype=float))).max())
