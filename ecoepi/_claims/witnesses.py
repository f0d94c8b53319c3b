"""Compute a counterexample a second time, from the model itself, before it is believed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from .._errors import ModelError, SolverError
from .._exact.equilibria import Equilibrium, symbolic_equilibria
from .._exact.logic import example, holds
from .._exact.roots import describe
from .._exact.stability import classify
from .._model.system import Exact, System
from .outcome import Check, Note, note
from .statements import GloballyStable, IsKind, Statement, substituted

#: What is left of a rate at an equilibrium in 50 digits, relative to its terms.
_AT_REST = 1e-30
#: The time allowed for listing the equilibria among which a counterexample may be.
_SECONDS = 10
#: A run starts this share off the equilibrium, and lasts while that grows by so many powers of e.
_NUDGE, _E_FOLDS = 0.02, 8


def all_values(statement: Statement, witness: Exact | None) -> Exact:
    """`witness`, with 1 for each parameter that played no part in finding it."""
    model = statement.model
    parameters, states = (model.parameters, model.states) if model else ((), ())
    free = [p for p in parameters if p not in statement.where | statement.fixed]
    hidden = sp.Tuple(*statement.where.values()).free_symbols - set(states)
    return dict.fromkeys([*free, *sorted(hidden, key=str)], sp.S.One) | (witness or {})


def parameters_at(statement: Statement, values: Exact) -> Exact:
    return {p: statement.written_out(p).xreplace(values) for p in statement.the_model.parameters}


@dataclass(frozen=True)
class Seen:
    """What the model's own Jacobian says at a point. `sides` are the signs of its growth rates."""

    model: System
    point: Exact
    eigenvalues: np.ndarray
    sides: list[int]

    def is_kind(self, kind: str) -> bool:
        if kind == "stable":
            return max(self.sides) < 0
        if kind == "unstable":
            return max(self.sides) > 0
        return kind == classify(self.sides)

    @property
    def numbers(self) -> np.ndarray:
        return np.array([float(value) for value in self.point.values()])

    @property
    def has_jacobian(self) -> bool:
        return bool(np.isfinite(self.eigenvalues).all())

    def note(self) -> Note:
        if not self.has_jacobian:
            return note("no_jacobian_there")
        kind = classify(self.sides)
        if kind == "non-hyperbolic" and self.is_kind("unstable"):
            kind = "unstable"
        if self.model.discrete:
            moduli = np.abs(self.eigenvalues)
            return note("multipliers_there", values=self.eigenvalues, moduli=moduli, kind=kind)
        return note("eigenvalues_there", values=self.eigenvalues, kind=kind)


def look(model: System, parameters: Exact, point: Exact) -> Seen:
    """The eigenvalues at `point`, which must be an equilibrium. No Routh–Hurwitz is involved."""
    at = parameters | point
    for rate in model._drift:
        terms = [term.xreplace(at).evalf(50) for term in sp.Add.make_args(rate)]
        noise = _AT_REST * (sum(map(abs, terms)) + _AT_REST)  # a term may be a cancelled zero
        if all(term.is_finite for term in terms) and abs(sum(terms)) > noise:
            raise SolverError(f"The counterexample at {at} is no equilibrium.")
    return Seen(model, point, *describe(model, parameters, point))


def look_at_equilibrium(statement: Statement, values: Exact) -> Seen:
    """The statement's own equilibrium at `values`, which must meet all that it assumes."""
    if not holds(sp.And(*statement.assumed()), values):
        raise SolverError(f"The counterexample at {values} breaks an assumption.")
    point = {x: formula.xreplace(values) for x, formula in statement.point.items()}
    return look(statement.the_model, parameters_at(statement, values), point)


def equilibria_apart(statement: Statement) -> Iterator[tuple[Equilibrium, sp.Basic, Exact]]:
    """Each equilibrium of the model, with its condition to exist and its point.

    Their free states are renamed, so that they cannot be mixed up with those of the statement.
    """
    model = statement.the_model
    try:
        found = symbolic_equilibria(model, _SECONDS)
    except (ModelError, SolverError):
        return
    for other in found:
        own = {x: sp.Dummy(x.name, **x.assumptions0) for x in model.symbols(other.free)}
        with suppress(ModelError):  # where= may put a parameter on one of its poles
            exists, *values = (
                substituted(statement.written_out(part), own)
                for part in (other.exists_if, *other.point.values())
            )
            yield other, exists, dict(zip(model.states, values, strict=True))


def find_rest(
    statement: Statement, point: Exact, *conditions: sp.Basic
) -> tuple[Exact, Seen] | None:
    """Values at which the hypotheses and `conditions` hold, and the equilibrium `point` there."""
    if (witness := example(*statement.hypotheses(), *conditions)) is None:
        return None
    values = all_values(statement, witness)
    at = {x: value.xreplace(values) for x, value in point.items()}
    seen = look(statement.the_model, parameters_at(statement, values), at)
    return {s: value for s, value in values.items() if not s.is_Dummy}, seen


def near_counterexample(check: Check) -> dict[str, float] | None:
    """Values, a start and a duration with which a run shows a theorem on stability fail."""
    statement, values = check._statement, check.witness
    if check.verdict != "refuted" or statement is None or statement.model is None or not values:
        return None
    claim = statement.conclusion
    if not isinstance(claim, IsKind | GloballyStable) or claim == IsKind("exists"):
        return None
    seen, parameters = look_at_equilibrium(statement, values), parameters_at(statement, values)
    rival = check._proof.get("rival")
    point = (
        np.array([float(v) for v in rival.values()]) if isinstance(rival, dict) else seen.numbers
    )
    start = point + _NUDGE * np.where(point, np.abs(point), np.abs(point).max() or 1)
    roots = seen.eigenvalues
    growth = abs((np.log(np.abs(roots) + 1e-300) if seen.model.discrete else roots.real).max())
    until = float(f"{np.clip(_E_FOLDS / max(growth, 1e-9), 10, 20_000):.2g}")
    setting = {p.name: float(value) for p, value in parameters.items()}
    return (
        setting
        | {x.name: float(f"{v:.4g}") for x, v in zip(seen.point, start, strict=True)}
        | {"until": until}
    )


def place(statement: Statement, values: Exact) -> Note:
    """Where the statement's equilibrium lies at `values`."""
    point = np.array([complex(v.xreplace(values)) for v in statement.point.values()])
    return note("lies_at", at=values, name=statement.the_equilibrium.name, point=point)
