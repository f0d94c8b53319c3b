"""Theorems that an equilibrium is stable, a saddle and so on, by Routh–Hurwitz or Jury."""

from dataclasses import replace

import sympy as sp

from .._errors import ModelError, SolverError
from .._exact.stability import KINDS
from .decision import both_ways, compare, decide
from .derivation import by_route
from .linearisation import linearisation
from .outcome import Check, note
from .statements import Statement
from .witnesses import Seen, all_values, look_at_equilibrium, place

_OPPOSITE = {"stable": "unstable", "unstable": "stable"}


def _confirmed(result: Check, kind: str, expected: bool) -> tuple[Check, Seen]:
    """A refutation whose witness the eigenvalues confirm: it is `kind` just if `expected`."""
    statement = result._statement
    assert statement is not None
    values = all_values(statement, result.witness)
    seen = look_at_equilibrium(statement, values)
    if seen.has_jacobian and seen.is_kind(kind) != expected:
        raise SolverError(f"The eigenvalues do not confirm the counterexample at {values}.")
    verdict = "refuted" if seen.has_jacobian else "undecided"
    return Check(verdict, statement, (place(statement, values), seen.note()), values), seen


def _condition(statement: Statement, kind: str) -> sp.Basic:
    assert statement.equilibrium is not None
    return statement.written_out(statement.equilibrium.kind_if(kind))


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


def _by_solver(statement: Statement, kind: str) -> Check:
    forward = _sufficient(statement, kind)
    if not statement.iff or forward.verdict == "refuted":
        return forward
    cause = statement.meaning(sp.And(*statement.when))
    converse = decide(statement, [*statement.assumed(), _condition(statement, kind)], cause)
    if converse.verdict == "refuted":
        converse, _ = _confirmed(converse, kind, expected=True)
    return both_ways(forward, converse)


def is_kind(statement: Statement, kind: str) -> Check:
    assert statement.equilibrium is not None
    if kind not in KINDS:
        raise ModelError(
            f"Unknown kind {kind!r}. Known: exists, globally stable, {', '.join(KINDS)}."
        )
    try:
        statement.equilibrium.jacobian  # noqa: B018
    except ModelError as reason:
        return Check("undecided", statement, (note("said", text=str(reason)),))
    result = by_route(statement, lambda start: linearisation(start, kind))
    if result is None:
        result = _by_solver(statement, kind)
    elif result:
        seen = look_at_equilibrium(statement, all_values(statement, result.witness))
        if seen.has_jacobian and 0 not in seen.sides and not seen.is_kind(kind):
            raise SolverError(f"The eigenvalues at {result.witness} contradict the proof.")
    if result and statement.iff and kind == "stable":
        return replace(result, _notes=(*result._notes, note("stable_means_sink")))
    return result
