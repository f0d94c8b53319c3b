"""Equilibria as formulas, and the lists of them that a model returns."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, overload

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError, time_limit
from .._latex import latex
from .._model.definitions import hint
from .._model.names import ByName
from .._model.system import Exact, System, Values, read_point, read_values
from . import conservation, inversion, roots, stability
from .algebra import TooLarge, positive, radicands, tidy, undefined, vanishes, with_values
from .elimination import Branch
from .faces import survey
from .intervals import FLOAT_BLUR, balls, enclose, middle, side
from .kinks import Bound
from .listing import Equilibria
from .logic import example, round_example
from .roots import NO_JACOBIAN, NumericEquilibrium
from .solver import GaveUp, budget

SECONDS = 20
#: How many sets of parameter values are drawn to find one at which a formula can be tested.
TRIALS = 20
#: The share of the solver's effort for a question whose answer only shortens a result.
SIDE_QUESTION = 0.002
#: And for one that saves the reader a choice between roots.
CHOICE = 0.1
#: Operations in a formula that is too long to be read in passing.
LONG = 60

_SLOW = (
    "The symbolic computation was stopped after {} s. "
    "Give numbers instead, with model.equilibria(values)."
)
_IMPLICIT = "Where no closed form was found, model.equilibria(values) gives numbers."


@dataclass(frozen=True, repr=False)
class Equilibrium:
    """An equilibrium as formulas in the parameters.

    Attributes
    ----------
    point
        The formula for each state.
    free, constraints
        Both are empty for a closed form. Otherwise `point` is written in the `free` states, and
        each constraint equals zero. More free states than constraints make a line or surface.
    name
        Its LaTeX name in statements, such as ``E_3``.
    bounds
        The part of `exists_if` that keeps it in its own piece of a model with abs, min or max,
        and its roots positive.
    """

    model: System
    point: ByName[sp.Expr]
    free: tuple[str, ...] = ()
    constraints: tuple[sp.Expr, ...] = ()
    name: str = "E"
    bounds: tuple[Bound, ...] = ()

    @cached_property
    def exists_if(self) -> sp.Basic:
        """The condition for it to be real, with its non-zero populations positive."""
        values = sp.Tuple(*self.point.values())
        sizes = [v for x, v in zip(self.model.states, values, strict=True) if x.is_nonnegative]
        return sp.And(
            *(positive(v) for v in sizes if v != 0),
            *(~positive(-r) for r in radicands(values) if not r.is_nonnegative),
            *(sp.Eq(c, 0, evaluate=False) for c in self.constraints),
            *(bound.condition() for bound in self.bounds),
        )

    @cached_property
    def _named_apart(self) -> "Equilibrium":
        """The same point, under another default name if the model has a symbol E."""
        is_taken = self.name == "E" and "E" in self.model._symbols
        return replace(self, name=r"\mathcal{E}") if is_taken else self

    @property
    def _may_exist(self) -> bool:
        return may_hold(*self.model.given, self.exists_if, share=CHOICE)

    def _allowing_zero(self, parameters: Sequence[sp.Symbol]) -> "Equilibrium":
        """The same formulas, in a model whose conditions do not take `parameters` as positive."""
        old = self.model
        real = [x for x in old.states if not x.is_nonnegative]
        model = old._derive(type(old), old.equations, real, where=old.where, nonnegative=parameters)
        new = dict(zip(old.parameters, model.parameters, strict=True))
        return replace(
            self,
            model=model,
            point=ByName((x, value.xreplace(new)) for x, value in self.point.items()),
            constraints=tuple(constraint.xreplace(new) for constraint in self.constraints),
            bounds=tuple(bound.xreplace(new) for bound in self.bounds),
        )

    @property
    def _by_symbol(self) -> Exact:
        return dict(zip(self.model.states, self.point.values(), strict=True))

    def _why_not_at_rest(self, values: Exact) -> str | None:
        at = self._by_symbol
        for x, rate in zip(at, self.model._drift, strict=True):
            if undefined(left := rate.xreplace(at).xreplace(values)) or not vanishes(left):
                return f"This is not an equilibrium: the equation for {x} leaves {left}."
        return None

    def _no_jacobian(self) -> ModelError:
        return ModelError(
            f"The model has no derivative at {tuple(self.point.values())}: the point is on a kink "
            "or a jump, or a term is 0/0 or the root of zero there. Eigenvalues cannot decide its "
            "stability; simulate from nearby."
        )

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The model's Jacobian at this point. Raises `ModelError` if there is none.

        If the parameters can move the point across a kink, it has a step there, and holds off it.
        """
        matrix = roots.slopes(self.model).at(self._by_symbol, self.exists_if)
        if matrix is None:
            raise self._no_jacobian()
        return _shortened(matrix)

    @cached_property
    def stable_if(self) -> sp.Basic:
        """The Routh–Hurwitz or Jury condition for it to be a sink, given that it exists."""
        return self.kind_if("stable")

    def kind_if(self, kind: str) -> sp.Basic:
        """Return the condition for "sink", "source", "saddle", "non-hyperbolic" or "unstable".

        Parameter values that put the point on a kink are of no kind.

        "stable" and "source" cover any number of coupled states, and the other kinds three. The
        work stops after 20 seconds of processor time. If the model conserves a total, asking for
        stability raises an error that says how to remove a state.

        Examples
        --------
        >>> Model({"x": "x (r - d - x)"}).equilibria().pick().kind_if("sink")
        d > r
        """
        model = self.model
        with time_limit(SECONDS, _SLOW.format(SECONDS)):
            if kind in ("stable", "sink") and (advice := conservation.advice(model, {})):
                raise ModelError(advice)
            slopes = roots.slopes(model)
            if not slopes.switches:
                return stability.condition(self.jacobian, kind, model.discrete)
            if not (cases := slopes.cases(self._by_symbol, self.exists_if)):
                raise self._no_jacobian()
            return sp.Or(
                *(
                    within & stability.condition(_shortened(matrix), kind, model.discrete)
                    for within, matrix in cases
                )
            )

    def at(self, values: Values) -> NumericEquilibrium:
        """Return the `NumericEquilibrium` that this is at `values`. Raises if it does not exist.

        Examples
        --------
        >>> Model({"x": "x (r - d - x)"}).equilibria().pick("x").at({"r": 3, "d": 1})
        x = 2: stable sink, eigenvalues −2
        """
        exact = read_values(self.model, values)
        found = [e for e in numeric_equilibria(self.model, exact) if self._includes(e, exact)]
        if len(found) == 1 or (found and not self.free):
            return replace(found[0], name=self.name)
        if found:
            raise ModelError(
                f"{self.name} stands for {len(found)} equilibria here. Choose one with "
                "model.equilibria(values).pick(..., index=):\n  " + "\n  ".join(map(repr, found))
            )
        place = with_values(sp.Tuple(*self.point.values()), exact)
        if self.free or undefined(place):
            raise ModelError(f"{self.name} does not exist here.")
        shown = _markup.numbers(map(complex, place))
        raise ModelError(f"{self.name} does not exist here: its formulas give ({shown}).")

    def _includes(self, numeric: NumericEquilibrium, values: Exact) -> bool:
        """Whether these formulas describe a numeric equilibrium."""
        point = {x: sp.Rational(numeric.point[x.name]) for x in self.model.states}
        present = [x for x, v in self._by_symbol.items() if v != 0 and x.is_nonnegative]
        if self.free and any(point[x] == 0 for x in present):
            return False
        at = {**balls(values, 0), **balls(point, FLOAT_BLUR)}
        zero = [*(v - x for x, v in self._by_symbol.items()), *self.constraints]
        inside = all(side(bound.gap, at) in (0, 1) for bound in self.bounds)
        # At special values an implicit formula may be 0/0, and then the rest must tell.
        agrees = (0, None) if self.free else (0,)
        return inside and all(side(e, at) in agrees for e in zero)

    @property
    def _dimension(self) -> int:
        return max(len(self.free) - len(self.constraints), 0)

    def _within(self, others: Sequence["Equilibrium"]) -> bool:
        """Whether it lies on a line or surface of equilibria, which then lists it already."""
        at = self._by_symbol
        return any(
            all(vanishes(other.point[x].xreplace(at) - at[x]) for x in at)
            and all(vanishes(c.xreplace(at)) for c in other.constraints)
            and all(b.xreplace(at).condition() == sp.true for b in other.bounds)
            for other in others
            if other._dimension > self._dimension
        )

    def _extent(self) -> str:
        conditions = [f"{c} = 0" for c in self.constraints]
        conditions += [str(c) for b in self.bounds if (c := b.condition()) != sp.true]
        return self._remark() + "".join(f", where {c}" for c in conditions)

    def _remark(self) -> str:
        if n := self._dimension:
            return f"a {'line' if n == 1 else f'{n}-dimensional set'} of equilibria"
        return "no closed form found" if self.constraints else ""

    def _row(self) -> list[str]:
        short = sp.count_ops(self.exists_if) < LONG
        when = _markup.tex(self.exists_if) if short else "see .exists_if"
        parts = [self._remark(), "always" if self.exists_if == sp.true else when]
        point = (  # in one cell, which can wrap, because the formulas may be long
            rf"$\displaystyle {latex(x)} = {_markup.latex(self.point[x.name])}$"
            for x in self.model.states
        )
        return [", ".join(point), "; ".join(filter(None, parts))]

    def __repr__(self) -> str:
        """Long formulas are left to the attributes, and an example tells such points apart."""
        long = [x for x, v in self.point.items() if sp.count_ops(v) > LONG]
        point = (f"{x} = {f'.point[{x!r}]' if x in long else v}" for x, v in self.point.items())
        text = ", ".join(point) + (f" ({self._remark()})" if self.free else "")
        if self.exists_if != sp.true:
            text += f" if {self.exists_if if sp.count_ops(self.exists_if) < LONG else '.exists_if'}"
        if long and not self.free and (values := round_example(*self.model.given, self.exists_if)):
            values = dict.fromkeys(self.model.parameters, sp.S.One) | values
            numbers = _markup.numbers(complex(v.xreplace(values)) for v in self.point.values())
            text += f", such as ({numbers}) at {', '.join(f'{p} = {v}' for p, v in values.items())}"
        return text

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._named_apart.name} = {latex(tuple(self.point.values()))}$"


def from_formulas(system: System, point: Values, confirm: bool = True) -> Equilibrium:
    """Somebody's own formulas for an equilibrium."""
    at = read_point(system, point)
    if any(value.has(*system.states) for value in at.values()):
        raise ModelError("Give each state as a formula in the parameters alone.")
    equilibrium = Equilibrium(system, ByName((x.name, value) for x, value in at.items()))
    if confirm and (reason := equilibrium._why_not_at_rest({})):
        raise ModelError(reason)
    return equilibrium


def _shortened(matrix: sp.Matrix) -> sp.ImmutableMatrix:
    return matrix.applyfunc(lambda e: e if tidy(e) == e else min(tidy(e), e, key=sp.count_ops))


def _from_branch(system: System, branch: Branch) -> Equilibrium:
    """The equilibrium of a branch. The states that it does not mention are zero."""
    point = ByName((x.name, branch.point.get(x, sp.S.Zero)) for x in system.states)
    bounds = tuple(b for b in branch.bounds if not b.gap.is_positive)
    return Equilibrium(system, point, (*map(str, branch.free),), branch.constraints, bounds=bounds)


def _trial_points(equilibrium: Equilibrium) -> Iterator[tuple[Exact, Exact]]:
    """Seeded values of the parameters at which a closed form exists, each with its point."""
    model, random = equilibrium.model, np.random.default_rng(0)
    symbols = [*model.parameters, *model.symbols(equilibrium.free)]
    for _ in range(TRIALS):
        sizes = np.exp(random.uniform(-2, 2, len(symbols)))
        drawn = {s: sp.Rational(v) for s, v in zip(symbols, sizes.tolist(), strict=True)}
        at = balls(drawn, 0)
        point = {x: enclose(v, at) for x, v in equilibrium._by_symbol.items()}
        real = all(v.is_finite() and not (x.is_nonnegative and v < 0) for x, v in point.items())
        if real and all(bound.holds(at) for bound in equilibrium.bounds):
            yield {p: drawn[p] for p in model.parameters}, {x: middle(v) for x, v in point.items()}


def _confirm(equilibrium: Equilibrium) -> None:
    """Put a closed form back into the model, at arbitrary values where it exists."""
    if equilibrium.constraints or not (trial := next(_trial_points(equilibrium), None)):
        return
    values, point = trial
    if any(roots.residual_sides(equilibrium.model, {}, balls(values | point))):
        raise SolverError(f"{equilibrium} was computed as an equilibrium, but is none.")


def may_hold(*conditions: sp.Basic, share: float = SIDE_QUESTION) -> bool:
    """False if a small effort shows that the conditions never hold together."""
    with suppress(GaveUp), budget(share=share):
        return example(*conditions) is not None
    return True


def _can_exist(equilibrium: Equilibrium) -> bool:
    """False if it is shown not to exist, under the model's standing assumptions."""
    if equilibrium.exists_if == sp.false:
        return False
    if equilibrium.model.given and not equilibrium.constraints:
        return may_hold(*equilibrium.model.given, equilibrium.exists_if)
    return True


def _with_hint(system: System, found: Equilibria) -> Equilibria:
    """Where nothing lives at rest, an equation may have been meant as a definition."""
    if system.discrete or any(v != 0 for e in found for v in e.point.values()):
        return found
    if advice := hint(dict(zip(system.states, system.equations.values(), strict=True))):
        found.note = ((found.note or ("" if found else "No equilibria.")) + advice).strip()
    return found


def symbolic_equilibria(system: System, seconds: float = SECONDS) -> Equilibria[Equilibrium]:
    found: list[Equilibrium] = []
    with time_limit(seconds, _SLOW.format(f"{seconds:g}")):
        all_faces, doubts = survey(system, {})
        solved = True
        for face in all_faces:
            try:
                branches = inversion.solve(face, quadratics=True)
            except (GaveUp, TooLarge):
                branches, solved = [roots.unsolved(face)], False
            if not all(set(b.free) <= set(face.unknowns) for b in branches):
                branches = [roots.unsolved(face)]
            for branch in branches:
                new = _from_branch(system, branch)
                if new not in found and _can_exist(new):
                    _confirm(new)
                    found.append(new)
        found = [e for e in found if not e._within(found)]
        advice = conservation.advice(system, {}) if any(e.free for e in found) else ""
    notes = [*doubts, _IMPLICIT if any(e.constraints for e in found) else "", advice]
    result: Equilibria[Equilibrium] = Equilibria(
        ["equilibrium", "exists if"], solved and not doubts, " ".join(filter(None, notes))
    )
    result += found
    return _with_hint(system, result)


def numeric_equilibria(system: System, values: Exact) -> Equilibria[NumericEquilibrium]:
    found, doubts = roots.locate(system, values)
    formulas = [_from_branch(system, family or Branch(point)) for point, family in found]
    advice = conservation.advice(system, values) if doubts or any(f.free for f in formulas) else ""
    head = [*map(_markup.tex, system.states), "eigenvalues", "type"]
    result: Equilibria[NumericEquilibrium] = Equilibria(
        head, not doubts, " ".join([*doubts, advice]).strip()
    )
    for (point, family), formula in zip(found, formulas, strict=True):
        if formula._within(formulas):
            continue
        eigenvalues, sides = roots.describe(system, values, point)
        result.append(
            NumericEquilibrium(
                ByName((x.name, float(v)) for x, v in point.items()),
                eigenvalues,
                NO_JACOBIAN if np.isnan(eigenvalues).any() else stability.classify(sides),
                formula if family else None,
                unstable=max(sides) > 0,
            )
        )
    return _with_hint(system, result)


@overload
def equilibria(system: System, *, seconds: float = ...) -> Equilibria[Equilibrium]: ...
@overload
def equilibria(system: System, values: Values) -> Equilibria[NumericEquilibrium]: ...
def equilibria(system: System, values: Values | None = None, *, seconds: float = SECONDS) -> Any:
    """Return the `Equilibria` with no negative population, those with fewer populations first.

    Rational terms, roots, abs, min and max are solved exactly. So are exponentials, logarithms and
    powers where elimination fixes their value or their argument, as in a Ricker map. Otherwise
    formulas come as unsolved `constraints`, as does more than a short quadratic. Numbers then come
    from a search, which also takes over where elimination passes degree 600 or 20,000 terms.

    At most 16,384 sets of populations are visited. A model with a jump gets the equilibria of each
    piece, but none on the jump itself. A term such as xy/(x + y) extends to 0 at the origin, so
    equilibria there are listed.

    Parameters
    ----------
    values
        A number for each parameter. Without it the equilibria come as formulas. With it they
        are found exactly where the terms allow it, and otherwise by a numeric search.
    seconds
        The search for formulas raises `SolverError` after this much processor time.

    Examples
    --------
    >>> logistic = Model({"x": "r x (1 - x/K)"})
    >>> logistic.equilibria()
    x = 0
    x = K
    >>> logistic.equilibria({"r": 2, "K": 10})
    x = 0: unstable source, eigenvalues 2
    x = 10: stable sink, eigenvalues −2
    """
    if values is None:
        return symbolic_equilibria(system, seconds)
    return numeric_equilibria(system, read_values(system, values))
