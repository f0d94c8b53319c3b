"""Theorems that an equilibrium exists: it is real, and its non-zero populations are positive."""

import sys
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from .._exact.algebra import denominators, radicands, tidy, vanishes
from .._exact.solver import GaveUp, needs
from .counting import Solutions, decide_number, on_face
from .decision import compare, decide, with_converse
from .derivation import Derivation, Route, by_route, star
from .effort import limited
from .outcome import Check, note
from .statements import Statement
from .witnesses import all_values, place


def _located(result: Check) -> Check:
    """A refutation that says where the equilibrium's formulas put it."""
    if result.verdict != "refuted":
        return result
    values = all_values(result._stated, result.witness)
    return replace(result, _notes=(place(result._stated, values),), witness=values)


def _own_face(statement: Statement) -> Solutions:
    return on_face(statement, [x for x, value in statement.point.items() if value != 0])


def _at_poles(result: Check) -> Check:
    """Where its formulas divide by zero, the model must still have such an equilibrium."""
    statement = result._stated
    if not statement.nonzero:
        return result
    on_pole = sp.Or(*(compare(pole, "==") for pole in statement.nonzero))
    there = replace(statement, given=(*statement.given, on_pole))
    found = limited(there, lambda: decide_number(there, _own_face(there), range(1, sys.maxsize)))
    return result if found else replace(found, _statement=replace(statement, nonzero=()))


def _has_a_value(statement: Statement) -> Iterator[sp.Basic]:
    """That a closed form has a value, and is at no pole of the model but for a lasting 0/0."""
    point = statement.point
    for part, op in needs(sp.Tuple(*(v for x, v in point.items() if not x.is_nonnegative))):
        yield compare(1 / part if op == "!=" else part, op)
    present = {x: sp.Dummy(positive=True) for x in point if x.is_nonnegative and point[x] != 0}
    for divisor in denominators(statement.written_out(sp.Tuple(*statement.the_model._drift))):
        there = divisor.xreplace(point)
        if not (divisor.xreplace(present).is_positive or vanishes(there)):
            yield compare(1 / tidy(there), "!=")


def _some_root(statement: Statement, solutions: Solutions) -> Check:
    """At special values the equilibrium may lie just where its formulas are 0/0."""
    result = decide_number(statement, solutions, range(1, sys.maxsize))
    poles = [compare(d, "==") for d in statement.divisors]
    if result.verdict == "refuted" and poles:
        face = _own_face(statement)
        missed = replace(face, conditions=(*face.conditions, sp.Or(*poles)))
        if missed.number_at(result.witness or {}, most=1):
            raise GaveUp("its formulas miss an equilibrium at some special values")
    return result


def _sufficient(statement: Statement, condition: sp.Basic) -> Check:
    equilibrium = statement.the_equilibrium
    free = equilibrium.model.symbols(equilibrium.free)
    if not free:
        return _at_poles(_located(decide(statement, statement.hypotheses(), condition)))
    equations = tuple(map(statement.written_out, equilibrium.constraints))
    if sp.And(*statement.hypotheses()).has(*free):  # the condition is on each root, not on some
        is_root = [compare(equation, "==") for equation in equations]
        return _located(decide(statement, [*statement.hypotheses(), *is_root], condition))
    signs = tuple(part for part in sp.And.make_args(condition) if not isinstance(part, sp.Eq))
    solutions = Solutions(free, equations, (*signs, *(x > 0 for x in free if x.is_nonnegative)))
    return limited(statement, lambda: _some_root(statement, solutions))


def _by_coordinates(start: Derivation) -> Route:
    """The route for a closed form: each population that it has is positive."""
    statement = start.statement
    stars = {x: star(statement, x) for x, value in statement.point.items() if value != 0}
    start, name = replace(start, stars=stars), statement.the_equilibrium.name
    roots = radicands(sp.Tuple(*statement.point.values()))
    goals = [
        *(compare(radicand, ">=") for radicand in roots if not radicand.is_nonnegative),
        *(compare(symbol, ">") for x, symbol in stars.items() if x.is_nonnegative),
        *(statement.written_out(bound.condition()) for bound in statement.the_equilibrium.bounds),
        *_has_a_value(statement),
    ]
    opening = start.location + ([note("step_exists_if", claim=tuple(goals))] if goals else [])
    return Route(start, opening, goals, note("step_exists", name=name))


def exists(statement: Statement) -> Check:
    condition = statement.written_out(statement.the_equilibrium.exists_if)
    if not statement.the_equilibrium.free:
        if (result := by_route(statement, _by_coordinates)) is not None:
            return result
        condition &= sp.And(*_has_a_value(statement))
    return with_converse(_sufficient(statement, condition), condition, _located)
