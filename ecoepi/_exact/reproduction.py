"""The basic reproduction number, by the next-generation matrix.

The theorem is van den Driessche and Watmough's (2002), and for maps Allen and van den Driessche's
(2008). If the infected states grow like F - V, where F ≥ 0 and V is a non-singular M-matrix, then
they die out where the spectral radius of F V⁻¹ is below 1, and grow where it is above.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError
from .._latex import latex
from .._model.names import ByName, find
from .._model.system import Exact, System, Values, listed, read_point, read_values
from . import infections
from .algebra import determinant, positive, tidy, undefined, vanishes, with_values
from .equilibria import Equilibrium, may_hold
from .intervals import balls, enclose, middle
from .kinks import Slopes
from .logic import round_example
from .roots import residual_sides
from .stability import characteristic_factors, spectrum

#: A point typed in decimals counts as an equilibrium if one lies within this share of it.
TYPED = 1e-9
#: Closer to 1 than this, rounding may put R0 and the growth rate on different sides.
AT_THRESHOLD = 1e-9

_OTHER_SPLIT = "Name the terms that create infections with new_infections=."


@dataclass(frozen=True, repr=False, eq=False)
class NextGeneration:
    """New infections and transitions near a disease-free equilibrium.

    Attributes
    ----------
    infected
        The names of the states, in the order of the rows and columns.
    F, V
        SymPy matrices. The infected states' Jacobian is F − V for a flow, and 1 + F − V for a map.
    valid_if
        Where F and V meet the theorem's hypotheses, so that R0 = 1 is the threshold. What follows
        from the model's assumptions and the point's existence is left out.
    """

    infected: tuple[str, ...]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    valid_if: sp.Basic
    _gains: tuple[sp.Expr, ...]  # the new infections of each infected state
    _numeric: bool
    _trial: Exact | None  # values of the symbols at which the hypotheses hold

    @cached_property
    def r0(self) -> Any:
        """The spectral radius of F V⁻¹. It is a formula, or a float if values were given."""
        if self._numeric:
            radius = _numeric_radius(_generations(self.F, self.V))
        else:
            factors = characteristic_factors(_generations(self.F, self.V))
            radius = sp.Max(*({_largest_root(c) for c in factors} - {0} or {0}))
        if self._trial is not None:
            self._confirm(float(sp.sympify(radius).xreplace(self._trial)), self._trial)
        return radius

    def _confirm(self, radius: float, values: Exact) -> None:
        """R0 - 1 must have the sign of the infected states' growth rate."""
        growth = max(spectrum((self.F - self.V).xreplace(values), discrete=False)[1])
        if abs(radius - 1) > AT_THRESHOLD and growth * (radius - 1) < 0:
            raise SolverError(
                f"R0 came out as {radius:.6g}, which the eigenvalues of F - V contradict. "
                + _OTHER_SPLIT
            )

    def _parts(self) -> Iterator[tuple[str, sp.Basic]]:
        for name, matrix in (("F", self.F), ("V", self.V)):
            yield name, matrix.applyfunc(_rounded) if self._numeric else matrix
        with suppress(ModelError):  # F and V are worth showing without a formula for R0
            yield "R_0", _rounded(self.r0) if self._numeric else self.r0

    def __repr__(self) -> str:
        lines = [f"Infected: {', '.join(self.infected)}"]
        lines += [f"{n} = {v.tolist() if v.is_Matrix else v}" for n, v in self._parts()]
        return "\n".join(lines if self.valid_if == sp.true else [*lines, f"if {self.valid_if}"])

    def _repr_html_(self) -> str:
        rows = [["infected", ", ".join(_markup.tex(sp.Symbol(x)) for x in self.infected)]]
        rows += [[f"${n}$", rf"$\displaystyle {latex(v)}$"] for n, v in self._parts()]
        if self.valid_if != sp.true:
            rows.append(["valid if", _markup.tex(self.valid_if)])
        return _markup.html_table(["", "next generation"], rows)


def _rounded(number: Any) -> sp.Expr:
    return sp.Float(f"{float(number):.6g}", "") if number % 1 else sp.Integer(int(number))


def _generations(F: sp.Matrix, V: sp.Matrix) -> sp.Matrix:
    """F V⁻¹ by Cramer's rule, on just the states that infections enter. The rest add only zeros."""
    entered = [i for i in range(F.rows) if any(F.row(i))] or [0]
    whole = determinant(V)

    def entry(i: int, j: int) -> sp.Expr:
        replaced = V.as_mutable()
        replaced[j, :] = F.row(i)
        return tidy(determinant(replaced) / whole)

    return sp.Matrix([[entry(i, j) for j in entered] for i in entered])


def _numeric_radius(matrix: sp.Matrix) -> float:
    return float(np.abs(spectrum(matrix, discrete=False)[0]).max())


def _largest_root(coefficients: list[sp.Expr]) -> sp.Expr:
    """The Perron root of a non-negative matrix, from its characteristic polynomial."""
    c = [tidy(a) for a in coefficients]
    while len(c) > 2 and c[-1] == 0:
        c.pop()
    if not any(a != 0 for a in c[1:-1]):
        return tidy(-c[-1]) ** sp.Rational(1, len(c) - 1)
    if len(c) == 3:
        return (-c[1] + sp.sqrt(c[1] ** 2 - 4 * c[2])) / 2
    raise ModelError(f"R0 is a root of a polynomial of degree {len(c) - 1}. Give values= for it.")


def _may_overshoot(change: sp.Matrix) -> bool:
    """Whether a map's infected states may swing ever wider while R0 says that they die out."""
    if change.free_symbols:
        return True
    dies_out = max(spectrum(change, discrete=False)[1]) < 0
    return dies_out and max(spectrum(change + sp.eye(change.rows), discrete=True)[1]) >= 0


def _hypotheses(
    F: sp.Matrix, V: sp.Matrix, names: Sequence[str], discrete: bool
) -> Iterator[tuple[sp.Basic, str]]:
    """Each hypothesis of the theorem, with what it means if it fails."""
    for (i, j), entry in F.todok().items():
        yield ~positive(-entry), f"F has the negative entry {entry} for {names[j]} → {names[i]}"
    for (i, j), entry in V.todok().items():
        if i != j:
            yield ~positive(entry), f"V has the positive entry {entry} for {names[j]} → {names[i]}"
        elif discrete and _may_overshoot(F - V):
            yield ~positive(entry - 1), f"more than all of {names[i]} leaves it in one step"
    for block in V.strongly_connected_components():
        for size in range(1, len(block) + 1):
            part = block[:size]
            states = ", ".join(names[i] for i in part)
            why = f"{states} is never left, or grows without new infections: V is no M-matrix"
            yield positive(determinant(V[part, part])), why


class _Setting:
    """A model at a disease-free point, as formulas or at given values."""

    def __init__(self, system: System, xs: Sequence[sp.Symbol], at: Any, values: Values | None):
        self.system, self.xs, self.numeric = system, xs, values is not None
        self.values = {} if values is None else read_values(system, values)
        ours = isinstance(at, Equilibrium) and at.model is system
        if ours and at.constraints and values is not None:
            at, ours = at.at(values), False
        self.point = {x: with_values(v, self.values) for x, v in read_point(system, at).items()}
        if any(self.point[x] != 0 for x in xs):
            names = ", ".join(x.name for x in xs)
            raise ModelError(f"R0 is taken where there is no disease: set {names} to 0.")
        self.assumed: list[sp.Basic] = []
        if self.numeric:
            self._require_rest_at_values()
            return
        if not ours:
            at = Equilibrium(system, ByName((x.name, v) for x, v in self.point.items()))
        self.assumed = [*system.given, at.exists_if]
        if at.exists_if == sp.false:
            raise self._negative()
        if not ours:
            self._require_rest()

    def _negative(self) -> ModelError:
        return ModelError(f"The point {self._shown()} has a negative population, or is not real.")

    def _shown(self) -> str:
        shown = (_rounded(v) if v.is_Rational else v for v in self.point.values())
        return f"({', '.join(map(str, shown))})"

    def _moving(self, x: sp.Symbol, rate: sp.Expr) -> ModelError:
        return ModelError(
            f"The point {self._shown()} given as at= is not an equilibrium: {x} changes by {rate} "
            "there. Take it from model.equilibria(), and pass values= if it is in numbers."
        )

    def _require_rest(self) -> None:
        for x, drift in zip(self.system.states, self.system._drift, strict=True):
            rate = drift.xreplace(self.point)
            if undefined(rate):
                raise ModelError(f"The model has no derivative at {self._shown()}.")
            if not vanishes(rate) and self.can_hold(sp.Ne(rate, 0, evaluate=False)):
                raise self._moving(x, tidy(rate))

    def _require_rest_at_values(self) -> None:
        if free := sp.Tuple(*self.point.values()).free_symbols:
            names = ", ".join(sorted(map(str, free)))
            raise ModelError(f"With values=, the point at= needs a number for {names}.")
        at = balls(self.point, TYPED)
        if not all(v.is_finite() and not (x.is_nonnegative and v < 0) for x, v in at.items()):
            raise self._negative()
        sides = residual_sides(self.system, self.values, at)
        for x, drift, moves in zip(self.system.states, self.system._drift, sides, strict=True):
            if moves:
                raise self._moving(x, _rounded(drift.xreplace(self.values).xreplace(self.point)))

    def can_hold(self, *conditions: sp.Basic) -> bool:
        """False if it is shown that they never do, under what is assumed."""
        whole = sp.And(*conditions)
        if whole == sp.false or (whole == sp.true and not self.assumed):
            return bool(whole)
        return may_hold(*self.assumed, *conditions)

    def derivative(self, formulas: Iterable[sp.Expr]) -> sp.ImmutableMatrix:
        """The Jacobian of `formulas` at the point, with a column for every state."""
        slopes = Slopes([with_values(f, self.values) for f in formulas], self.system.states)
        matrix = slopes.at(self.point, sp.And(*self.assumed))
        if matrix is None:
            raise ModelError(f"The model has no derivative at {self._shown()}, and so no R0.")
        if self.numeric:
            return matrix.applyfunc(lambda e: e if e.is_Rational else middle(enclose(e, {})))
        return matrix.applyfunc(tidy)

    def infected_block(self) -> sp.ImmutableMatrix:
        """F - V. It must be a block of its own, or its eigenvalues would say nothing."""
        states = self.system.states
        rows = self.derivative(self.system._drift[states.index(x)] for x in self.xs)
        for (i, j), entry in rows.todok().items():
            if states[j] not in self.xs and not vanishes(entry):
                raise ModelError(
                    f"{states[j]} feeds the infected state {self.xs[i]} even where there is no "
                    f"disease. Name {states[j]} among the infected states."
                )
        return self.columns(rows)

    def columns(self, matrix: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
        return matrix[:, [self.system.states.index(x) for x in self.xs]]

    def split(self, gains: Sequence[sp.Expr]) -> NextGeneration:
        """F and V for these new infections. Raises if they cannot meet the hypotheses."""
        names = tuple(x.name for x in self.xs)
        block, F = self.infected_block(), self.columns(self.derivative(gains))
        V = (F - block).applyfunc(tidy)
        needed: list[sp.Basic] = []
        for condition, why in _hypotheses(F, V, names, self.system.discrete):
            if condition == sp.true or not self.can_hold(~condition):
                continue
            if not self.can_hold(*needed, condition):
                raise ModelError(
                    f"R0 is not defined by F = {F.tolist()} and V = {V.tolist()}: {why}. "
                    + _OTHER_SPLIT
                )
            needed.append(condition)
        trial = self._trial(F, V, needed)
        return NextGeneration(names, F, V, sp.And(*needed), tuple(gains), self.numeric, trial)

    def _trial(self, F: sp.Matrix, V: sp.Matrix, needed: list[sp.Basic]) -> Exact | None:
        """Round values at which the hypotheses hold, if some are found."""
        if (found := round_example(*self.assumed, *needed)) is None:
            return None
        others = sorted((F.free_symbols | V.free_symbols) - found.keys(), key=str)
        trial = {s: sp.Rational(i + 2, i + 3) for i, s in enumerate(others)} | found
        at = balls(trial, 0)
        return trial if all(enclose(e, at).is_finite() for e in (*F, *V)) else None


def next_generation(
    system: System,
    infected: Iterable[Any],
    at: Any,
    *,
    new_infections: Values | None = None,
    values: Values | None = None,
) -> NextGeneration:
    """Return a `NextGeneration`: the matrices F and V, and the R0 that they give.

    Raises `ModelError` if `at` is no equilibrium, or if F and V cannot meet the hypotheses of van
    den Driessche and Watmough: F ≥ 0, and V is a non-singular M-matrix.

    Parameters
    ----------
    infected
        The infected states.
    at
        The disease-free equilibrium, or a dict with a formula for each state.
    new_infections
        For each infected state, the terms that create infections. By default these are the
        gains, other than transfers between infected states and, in a map, survival. Another
        split gives another formula with the same threshold, R0 = 1.
    values
        A number for each parameter, to get numbers instead of formulas.

    Examples
    --------
    >>> model = Model({"S": "A - beta S I - m S", "I": "beta S I - (g + m) I"})
    >>> model.next_generation("I", {"S": "A/m", "I": 0}).V
    Matrix([[g + m]])
    """
    names = [find(x, system.equations, "state") for x in listed(infected)]
    if not names or len(set(names)) < len(names):
        raise ModelError("Name each infected state once.")
    xs = system.symbols(names)
    setting = _Setting(system, xs, at, values)
    if new_infections is not None:
        if not isinstance(new_infections, Mapping):
            raise ModelError(f'new_infections= takes a dict, like {{"{names[0]}": "beta*S*I"}}.')
        given = {find(x, names, "infected state"): f for x, f in new_infections.items()}
        return setting.split([system.parse(given.get(x, 0)) for x in names])
    usual, finer = (infections.guess(system, xs, pools=pools) for pools in (True, False))
    if not any(usual):
        setting.infected_block()  # which names a likelier cause, if there is one
        raise ModelError(f"No term looks like a new infection. {_OTHER_SPLIT}")
    try:
        return setting.split(usual)
    except ModelError:
        if finer == usual or not any(finer):
            raise
    return setting.split(finer)


def r0(
    system: System,
    infected: Iterable[Any],
    at: Any,
    *,
    new_infections: Values | None = None,
    values: Values | None = None,
) -> Any:
    """Return the basic reproduction number: the spectral radius of the next-generation matrix.

    It takes the arguments of `next_generation`, which shows the matrices behind it. The
    result is a formula, or with `values` a float.

    Examples
    --------
    >>> model = Model({"S": "A - beta S I - m S", "I": "beta S I - (g + m) I"})
    >>> model.r0("I", model.equilibria().pick("S"))
    A*beta/(m*(g + m))
    """
    return next_generation(system, infected, at, new_infections=new_infections, values=values).r0
