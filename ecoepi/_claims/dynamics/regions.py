"""Regions that no solution leaves, by the direction of the flow on their walls (Nagumo)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from ..._exact.algebra import tidy
from ..._exact.logic import example
from ..._exact.solver import GaveUp, needs
from ..._model.system import Exact, System
from ..._model.terms import coefficients, summands
from ..decision import compare, follows
from ..derivation import proved
from ..effort import instance, limited
from ..outcome import Check, note
from ..readings import unambiguous
from ..scope import Scope, When, Where
from ..statements import Invariant, Statement, substituted
from ..witnesses import all_values
from .flow import JUMPS, Flow, inequalities
from .steps import Along


def _is_flat(flow: Flow) -> bool:
    return not any(flow.moves(wall.diff(x)) for wall in flow.walls for x in flow.states)


def _is_regular(flow: Flow) -> bool:
    """Whether at each point some direction leads away from all the walls that meet there.

    Without this, a flow along a curved wall could still leave through a cusp.
    """
    weights = [sp.Dummy(nonnegative=True) for _ in flow.walls]
    pairs = list(zip(weights, flow.walls, strict=True))
    touching = [compare(weight * wall, "==") for weight, wall in pairs]
    cancelling = [compare(sum(w * wall.diff(x) for w, wall in pairs), "==") for x in flow.states]
    return flow.shows(compare(sum(weights), "=="), touching + cancelling)


def repels(quantity: sp.Expr, flow: Flow, known: Sequence[sp.Basic]) -> bool:
    """Whether `quantity` starts positive, is never negative, and grows wherever it is small."""
    rate = flow.rate(quantity)
    grows = compare(rate, ">") | compare(tidy(rate / quantity), ">")
    return (
        flow.shows(compare(quantity, ">="))
        and flow.shows(compare(quantity, ">"), flow.inside)
        and flow.shows(grows, [*known, compare(quantity, "==")])
    )


def _is_out_of_reach(pole: sp.Expr, flow: Flow) -> bool:
    """Whether a denominator falls at most exponentially, and so is never zero at a finite time.

    Each term of its relative rate must be non-negative, or stay finite as xy/(x² + y²) does: the
    terms below are non-negative, and a product of two of them divides the square of what is above.
    """
    pole = sp.numer(tidy(pole))
    top, bottom = sp.fraction(tidy(flow.rate(pole) / pole))
    vanishing = [f for f in sp.Mul.make_args(bottom) if not flow.shows(compare(f, "!="))]
    below = summands(sp.Mul(*vanishing), flow.moves, powers=True)
    is_sum = len(below) == 1 or flow.shows(sp.And(*(compare(part, ">=") for part in below)))
    divisors = dict.fromkeys(p * q for p in below for q in below if is_sum)
    return all(
        any(flow.has_derivative(shape**2 / d) for d in divisors)
        or flow.shows(compare(coefficient * shape / bottom, ">="), flow.defined)
        for shape, coefficient in coefficients(top, flow.states, powers=True).items()
    )


def require_invariant(flow: Flow) -> None:
    """Show that solutions are unique and stay in the flow's region, or give up."""
    flow.require_unique_solutions()
    closed = [wall for wall in flow.walls if not any(flow.moves(part) for part, _ in needs(wall))]
    around = replace(flow, walls=tuple(closed))
    for wall in flow.walls:  # a solution could slip out unseen where a wall has no value
        if not around.has_derivative(wall):
            raise GaveUp(f"the region's wall {wall} may have no derivative somewhere")
    for wall in flow.walls:
        if not flow.shows(compare(flow.rate(wall), ">="), [compare(wall, "=="), *flow.defined]):
            raise GaveUp(f"solutions may leave the region where {wall} = 0")
    for pole in flow.singular:  # the test of the walls has left these out
        if not (repels(pole, flow, []) or _is_out_of_reach(pole, flow)):
            raise GaveUp(f"solutions may reach {pole} = 0, where the model has no value")
    if not (_is_flat(flow) or _is_regular(flow)):
        raise GaveUp("the region may have a cusp")


def _exit(flow: Flow, region: list[sp.Basic]) -> tuple[sp.Expr, Exact] | None:
    """A wall and a point on it at which a solution from the region crosses it."""
    if sp.Tuple(*flow.rates.values()).has(*JUMPS):
        raise GaveUp("the model has a jump, along which solutions may slide")
    has_value = [compare(sp.Abs(rate), ">=") for rate in flow.rates.values()]
    for part in region:
        others = [other for other in region if other != part]
        if part.rel_op == ">":  # the point is then outside, so the solution must come from inside
            others = [compare(other.lhs, ">") for other in others]
        crossing = [compare(part.lhs, "=="), compare(flow.rate(part.lhs), "<")]
        with suppress(GaveUp):
            point = example(*flow.hypotheses, *others, *has_value, *crossing)
            if point is not None:
                return part.lhs, point
    return None


def _refuted(statement: Statement, point: Exact, phrase: str, **facts: object) -> Check:
    values = dict.fromkeys(statement.the_model.states, sp.S.One) | all_values(statement, point)
    return Check("refuted", statement, (note(phrase, at=values, **facts),), values)


def _decide(statement: Statement, region: list[sp.Basic]) -> Check:
    model, hypotheses = statement.the_model, statement.hypotheses()
    within = instance(*hypotheses, *region)
    if model.discrete:
        step = {x: statement.written_out(model.equations[x.name]) for x in model.states}
        stays = substituted(sp.And(*region), step)
        if (point := example(*hypotheses, *region, one_of=~stays)) is not None:
            return _refuted(statement, point, "steps_out")
        if not follows([*hypotheses, *region], stays):
            raise GaveUp("the map may have no value somewhere in the region")
        return Check("proved", statement, (note("steps_in"),), within)
    flow = Flow.of(statement, tuple(region))
    if found := _exit(flow, region):
        wall, point = found
        rate = flow.rate(wall).xreplace(point)
        return _refuted(statement, point, "flows_out", wall=wall, rate=rate)
    require_invariant(flow)
    if any(part.rel_op == ">" for part in region) and not _is_flat(flow):
        raise GaveUp("a curved region must include its boundary")
    steps = Along(statement, flow).knowing(*flow.defined).stays_inside()
    return proved(replace(statement, nonzero=flow.singular), steps, within)


@unambiguous
def invariant(
    model: System, region: When, when: When = (), *, given: When = (), where: Where = None
) -> Check:
    """Check that no solution leaves the non-negative states that meet `region`, if `when`.

    `region` is one inequality or a list of them. A point where a solution leaves it refutes.

    It is decided by the direction of the flow on the walls (Nagumo, 1942), and holds for as long
    as a solution exists. Where the model divides by zero, it must be shown that no
    solution gets there.

    Examples
    --------
    >>> check.invariant(Model({"x": "r x (1 - x/K)"}), "x <= K").verdict
    'proved'
    """
    scope = Scope.of_model(model, where, given, region, when)
    conditions = scope.conditions(region)
    statement = scope.statement(Invariant(conditions), when)
    walls = inequalities(tuple(map(statement.written_out, conditions)))
    walls += [compare(x, ">=") for x in model.states if x.is_nonnegative]
    return limited(statement, lambda: _decide(statement, list(dict.fromkeys(walls))))
