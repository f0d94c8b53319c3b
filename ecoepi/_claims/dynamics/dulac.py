"""No cycles in the plane, by the criterion of Bendixson and Dulac."""

from dataclasses import replace

import sympy as sp

from ..._errors import ModelError
from ..._exact.algebra import tidy
from ..._exact.solver import GaveUp
from ..._model.system import System
from ..decision import compare
from ..effort import instance, limited
from ..outcome import Check, note
from ..readings import unambiguous
from ..scope import Scope, When, Where, Written
from ..statements import NoCycles, Statement, substituted
from .flow import Flow

#: An analytic divergence that is not zero at one of these points vanishes on no open set.
_PROBES = ((1, 1), (2, 3), (5, 7))


def _one_sign(flow: Flow, factor: sp.Expr) -> tuple[sp.Expr, str] | None:
    """The divergence of `factor` times the flow, over `factor`, and how it compares with 0."""
    positive = {x: sp.Dummy(positive=True) for x in flow.states}
    if not flow.is_smooth(factor) or not flow.has_derivative(factor, flow.inside):
        return None
    if not (
        factor.xreplace(positive).is_positive or flow.shows(compare(factor, "!="), flow.inside)
    ):
        return None
    spread = sp.Add(
        *(f.diff(x) + f * sp.powsimp(factor.diff(x) / factor) for x, f in flow.rates.items())
    )
    spread = tidy(spread)
    probes = [dict(zip(flow.states, map(sp.Integer, p), strict=True)) for p in _PROBES]
    for op in "<>":
        if flow.shows(compare(spread, op), flow.inside):
            return spread, op
        somewhere = sp.Or(*(substituted(compare(spread, op), probe) for probe in probes))
        if flow.shows(compare(spread, op + "="), flow.inside) and flow.always(somewhere):
            return spread, op + "="
    return None


def _decide(statement: Statement, dulac: sp.Expr | None) -> Check:
    flow = replace(Flow.of(statement), walls=())
    within = instance(*flow.hypotheses)
    if not all(
        flow.is_smooth(f) and flow.has_derivative(f, flow.inside) for f in flow.rates.values()
    ):
        raise GaveUp("the model may have no derivative somewhere in the quadrant")
    x, y = flow.states
    for factor in [1 / (x * y), sp.S.One, 1 / x, 1 / y] if dulac is None else [dulac]:
        if found := _one_sign(flow, factor):
            spread, sign = found
            notes = (note("dulac", function=factor, divergence=tidy(factor * spread)),)
            proof = {"dulac": factor, "sign": sign}
            return Check("proved", statement, notes, within, factor, proof)
    tried = "1/(xy), 1, 1/x or 1/y" if dulac is None else "this function"
    raise GaveUp(f"the divergence with {tried} was not shown to keep one sign")


@unambiguous
def no_cycles(
    model: System,
    dulac: Written | None = None,
    when: When = (),
    *,
    given: When = (),
    where: Where = None,
) -> Check:
    """Check that a flow in two states has no periodic orbit inside the positive quadrant.

    `dulac` is the paper's function. Without it the usual ones are tried. A function that fails
    leaves the claim undecided, so this never refutes: `Model.cycles` looks for the cycles.

    Examples
    --------
    >>> check.no_cycles(Model({"x": "x (1 - x - y)", "y": "y (x - d)"})).found
    1/(x*y)
    """
    if not isinstance(model, System) or model.discrete or len(model.states) != 2:
        raise ModelError("Dulac's criterion is for differential equations in two states.")
    scope = Scope(model, where, given, dulac, when)
    statement = scope.statement(NoCycles(), when)
    factor = None if dulac is None else scope.formula(dulac, strict=True).xreplace(scope.where)
    return limited(statement, lambda: _decide(statement, factor))
