"""Theorems that an equilibrium is stable, a saddle and so on, by Routh–Hurwitz or Jury."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from .._errors import ModelError, SolverError
from .._exact.equilibria import Equilibrium
from .._exact.logic import example
from .._exact.solver import GaveUp, budget
from .._exact.stability import KINDS
from .._model.names import ByName
from .decision import compare, decide, with_converse
from .derivation import by_route
from .effort import GUESSING
from .linearisation import linearisation
from .outcome import Check, note
from .statements import Statement
from .witnesses import Seen, all_values, look_at_equilibrium, place

_OPPOSITE = {"stable": "unstable", "unstable": "stable"}


def _confirmed(result: Check, kind: str, expected: bool) -> tuple[Check, Seen]:
    """A refutation whose witness the eigenvalues confirm: it is `kind` just if `expected`."""
    statement = result._stated
    values = all_values(statement, result.witness)
    seen = look_at_equilibrium(statement, values)
    if seen.has_jacobian and seen.is_kind(kind) != expected:
        raise SolverError(f"The eigenvalues do not confirm the counterexample at {values}.")
    verdict = "refuted" if seen.has_jacobian else "undecided"
    return Check(verdict, statement, (place(statement, values), seen.note()), values), seen


def _condition(statement: Statement, kind: str) -> sp.Basic:
    return statement.written_out(statement.the_equilibrium.kind_if(kind))


def _or_on_boundary(statement: Statement, kind: str) -> sp.Basic:
    """A condition that fails only where eigenvalues off the boundary make it another kind."""
    wanted = _condition(statement, kind)
    try:
        if kind in _OPPOSITE:
            return ~_condition(statement, _OPPOSITE[kind])
        return wanted | _condition(statement, "non-hyperbolic")
    except ModelError:  # too many states for those. Hurwitz's inequalities hold weakly at the edge
        return wanted.xreplace({c: compare(c.gts, ">=", c.lts) for c in wanted.atoms(sp.Gt, sp.Lt)})


def _sufficient(statement: Statement, kind: str) -> Check:
    """The "if" direction. A hyperbolic counterexample is preferred to one on the boundary."""
    hypotheses = statement.hypotheses()
    result = decide(statement, hypotheses, _condition(statement, kind))
    if result.verdict != "refuted":
        return result
    result, seen = _confirmed(result, kind, expected=False)
    if 0 not in seen.sides or (kind == "stable" and seen.is_kind("unstable")):
        return result
    clear = decide(statement, hypotheses, _or_on_boundary(statement, kind))
    if clear.verdict == "refuted":
        return _confirmed(clear, kind, expected=False)[0]
    if kind in _OPPOSITE:  # there the nonlinear terms decide, and they may bear the claim out
        return replace(result, verdict="undecided", _notes=(*result._notes, note("boundary_only")))
    return result


def _where_formulas_fail(result: Check, kind: str) -> Check:
    """An equilibrium with no closed form may lie just where the formula for a state is 0/0."""
    statement = result._stated
    if not (result and statement.the_equilibrium.free and (poles := statement.divisors)):
        return result
    model = statement.the_equilibrium.model
    point = ByName((x.name, x if value != 0 else value) for x, value in statement.point.items())
    whole = replace(statement, equilibrium=Equilibrium(model, point))
    at_rest = [compare(whole.meaning(rate), "==") for rate in model._drift]
    missed = [*whole.assumed(), *at_rest, sp.Or(*(compare(d, "==") for d in poles))]
    with suppress(GaveUp, ModelError, SolverError), budget(share=GUESSING):
        if example(*missed) is None:
            return result
        cause, holds = whole.meaning(sp.And(*whole.when)), _condition(whole, kind)
        if example(*missed, one_of=(cause & ~holds) | (holds & ~cause & whole.iff)) is None:
            return result
        return Check("undecided", statement, (note("fails_where_formulas_do"),))
    return replace(result, _statement=replace(statement, nonzero=(*statement.nonzero, *poles)))


def is_kind(statement: Statement, kind: str) -> Check:
    if kind not in KINDS:
        raise ModelError(
            f"Unknown kind {kind!r}. Known: exists, globally stable, {', '.join(KINDS)}."
        )
    try:
        statement.the_equilibrium.jacobian  # noqa: B018
    except ModelError as reason:
        return Check("undecided", statement, (note("said", text=str(reason)),))
    result = by_route(statement, lambda start: linearisation(start, kind))
    if result is None:
        forward, condition = _sufficient(statement, kind), _condition(statement, kind)
        result = with_converse(forward, condition, lambda c: _confirmed(c, kind, expected=True)[0])
    elif result:
        seen = look_at_equilibrium(statement, all_values(statement, result.witness))
        if seen.has_jacobian and 0 not in seen.sides and not seen.is_kind(kind):
            raise SolverError(f"The eigenvalues at {result.witness} contradict the proof.")
    result = _where_formulas_fail(result, kind)
    if result and statement.iff and kind == "stable":
        return replace(result, _notes=(*result._notes, note("stable_means_sink")))
    return result
