"""Bounded solutions, by bounding one weighted sum of populations after another.

A *link* shows that a sum cannot grow above a level while the populations of earlier links stay
under ceilings of any height. So it is bounded too. A *limit* then bounds the upper limit of a
quantity, in one of two ways. If all populations are bounded, the quantity comes to rest at its
upper limit, so it is enough that it never rests above the bound. If not, its rate must be at most
a constant times the distance to the bound, and the comparison principle applies.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from ..._errors import ModelError, SolverError
from ..._exact.algebra import tidy
from ..._exact.logic import example
from ..._exact.solver import GaveUp, budget
from ..._model.system import Exact, System
from ..decision import compare
from ..effort import GUESSING, within_a_minute
from ..outcome import Check, Note, note
from ..scope import Scope, When, Where, Written
from ..statements import Bounded, Conditions, Statement
from ..witnesses import all_values, equilibria_apart, look, parameters_at
from . import guess_bounds
from .flow import Flow
from .regions import require_invariant


@dataclass(frozen=True)
class Limit:
    """The upper limit of `quantity` is at most `level`. `pull` is the comparison's constant."""

    quantity: sp.Expr
    level: sp.Expr
    pull: sp.Expr | None = None

    @property
    def condition(self) -> sp.Basic:
        return compare(self.quantity, "<=", self.level)


@dataclass(frozen=True)
class Chain:
    """Links, each a sum and its level, and the symbol for the ceiling of each bounded state."""

    links: tuple[tuple[sp.Expr, sp.Expr], ...]
    ceilings: Exact

    def covers(self, flow: Flow) -> bool:
        return len(self.ceilings) == len(flow.states)

    def notes(self) -> list[Note]:
        notes = [note("link", total=total, level=level) for total, level in self.links]
        if sp.Tuple(*(level for _, level in self.links)).has(*self.ceilings.values()):
            notes.append(note("ceilings"))
        return notes


def _weights(total: sp.Expr, flow: Flow) -> Exact:
    return {x: total.diff(x) for x in flow.states if total.has(x)}


def _next_link(flow: Flow, ceilings: Exact) -> tuple[sp.Expr, sp.Expr] | None:
    free = [x for x in flow.states if x not in ceilings]
    under = [compare(x, "<=", ceiling) for x, ceiling in ceilings.items()]
    tried = []
    for x in (x for x in free if x.is_nonnegative):
        for weights in guess_bounds.weighted_sums(x, flow, set(free)):
            if weights in tried:
                continue
            tried.append(weights)
            total = sp.Add(*(w * y for y, w in weights.items()))
            for level in guess_bounds.levels(weights, flow, ceilings):
                cannot_grow = compare(total, "<=", level) | compare(flow.rate(total), "<=")
                if (
                    not flow.moves(level)
                    and flow.always(sp.And(*(compare(w, ">") for w in weights.values())))
                    and flow.has_derivative(level)
                    and flow.shows(cannot_grow, under + flow.defined)
                ):
                    return total, level
    return None


def find_chain(flow: Flow) -> Chain:
    """Bound as many populations as can be."""
    return _chain_of(tuple(flow.rates.items()), flow.hypotheses, flow.walls)


@lru_cache(maxsize=16)  # a chapter asks several things of one model
def _chain_of(
    rates: tuple[tuple[sp.Symbol, sp.Expr], ...], hypotheses: Conditions, walls: tuple[sp.Expr, ...]
) -> Chain:
    flow = Flow(dict(rates), hypotheses, walls)
    links, ceilings = [], Exact()
    with budget(share=GUESSING):
        while link := _next_link(flow, ceilings):
            links.append(link)
            for x in _weights(link[0], flow):
                ceilings.setdefault(x, sp.Dummy(rf"\hat{{{sp.latex(x)}}}", positive=True))
    return Chain(tuple(links), ceilings)


def _confirmed(limit: Limit, flow: Flow, chain: Chain, known: Sequence[Limit]) -> Limit | None:
    """`limit` with the way in which it was shown, or None."""
    rate = flow.rate(limit.quantity)
    if not flow.has_derivative(limit.quantity) or not flow.has_derivative(limit.level):
        return None
    earlier = [other.condition for other in known]
    if chain.covers(flow) and flow.shows(limit.condition | compare(rate, "!="), earlier):
        return limit
    for pull in [*guess_bounds.loss_rates(_weights(limit.quantity, flow), flow), sp.S.One]:
        pulled = limit.condition | compare(rate, "<=", pull * (limit.level - limit.quantity))
        is_constant = not flow.moves(pull) and flow.always(compare(pull, ">"))
        if is_constant and flow.shows(pulled, flow.defined):
            return replace(limit, pull=pull)
    return None


def _heights(limits: Sequence[Limit], flow: Flow) -> Exact:
    """For each state, the first bound on its upper limit that the limits give."""
    heights = Exact()
    for limit in limits:
        for x, weight in _weights(limit.quantity, flow).items():
            heights.setdefault(x, tidy(limit.level / weight))
    return heights


def find_limits(flow: Flow, chain: Chain) -> list[Limit]:
    """The level of each link once its ceilings have come down to the earlier limits."""
    limits: list[Limit] = []
    with budget(share=GUESSING):
        for total, level in chain.links:
            heights = _heights(limits, flow)
            level = tidy(level.xreplace({chain.ceilings[x]: h for x, h in heights.items()}))
            if not level.has(*chain.ceilings.values()):
                limit = _confirmed(Limit(total, level), flow, chain, limits)
                limits += [limit] if limit else []
    return limits


def _guesses(quantity: sp.Expr, flow: Flow, limits: list[Limit]) -> Iterator[sp.Expr]:
    heights, weights = _heights(limits, flow), _weights(quantity, flow)
    if not any(map(flow.moves, weights.values())):
        yield from (limit.level for limit in limits if limit.quantity == quantity)
        yield from guess_bounds.levels(weights, flow, heights)
    yield tidy(quantity.xreplace(heights))


def _constant_solution_above(statement: Statement, claim: Bounded) -> Check | None:
    """An equilibrium is a solution whose upper limit is known."""
    model = statement.model
    assert model is not None and claim.by is not None
    above = sp.And(compare(claim.quantity, ">", claim.by), *claim.within)
    for _, exists, point in equilibria_apart(statement):
        with suppress(GaveUp, ModelError, SolverError), budget(share=GUESSING):
            there = statement.written_out(above).xreplace(point)
            if (witness := example(*statement.hypotheses(), exists, there)) is not None:
                values = all_values(statement, witness)
                at = {x: value.xreplace(values) for x, value in point.items()}
                look(model, parameters_at(statement, values), at)
                values = {s: v for s, v in values.items() if not s.is_Dummy} | at
                sides = [
                    statement.written_out(s).xreplace(values) for s in (claim.quantity, claim.by)
                ]
                found = note("rests_above", at=values, value=sides[0], bound=sides[1])
                return Check("refuted", statement, (found,), values)
    return None


def _decide(statement: Statement, claim: Bounded) -> Check:
    if claim.by is not None and (refuted := _constant_solution_above(statement, claim)) is not None:
        return refuted
    flow = Flow.of(statement, claim.within)
    within = example(*flow.hypotheses, *flow.region)
    if within is None:
        return Check("undecided", statement, (note("vacuous"),))
    require_invariant(flow)
    quantity, chain = statement.written_out(claim.quantity), find_chain(flow)
    limits = find_limits(flow, chain)
    bounds = [claim.by]
    if claim.by is None:
        bounds = sorted(_guesses(quantity, flow, limits), key=sp.count_ops)
    for bound in bounds:
        level = statement.written_out(bound)
        if not flow.moves(level) and (
            last := _confirmed(Limit(quantity, level), flow, chain, limits)
        ):
            if last.pull is None:
                used = [
                    *(
                        limit
                        for limit in limits
                        if limit.quantity != quantity or limit.level != level
                    ),
                    last,
                ]
                notes = [
                    *chain.notes(),
                    *(note("limit", total=u.quantity, level=u.level) for u in used),
                ]
                proof = {"chain": chain, "limits": [*limits, last]}
            else:
                notes = [note("pulled", total=quantity, level=level, pull=last.pull)]
                proof = {"limits": [last]}
            notes += [note("while_defined")] if flow.singular else []
            found = replace(statement, conclusion=replace(claim, by=bound))
            return Check("proved", found, tuple(notes), within, bound, proof)
    raise GaveUp("no chain of comparisons gives this bound")


def bounded(
    model: System,
    quantity: Written,
    by: Written | None = None,
    when: When = (),
    *,
    within: When = (),
    given: When = (),
    where: Where = None,
) -> Check:
    """Check that the upper limit of `quantity` is at most `by`, for every non-negative start.

    Without `by` a bound is searched for, and the result has it as `found`. ``by=0`` says that a
    population dies out. Only an equilibrium above the bound refutes it. `within` narrows the starts
    to a region, which must then be invariant.
    """
    if not isinstance(model, System):
        raise ModelError(f"Expected a model, not {model!r}.")
    scope = Scope(model, where, quantity, by, when, within, given)
    bound = None if by is None else scope.formula(by, strict=True)
    claim = Bounded(scope.formula(quantity, strict=True), bound, scope.conditions(within))
    statement = scope.statement(claim, when, given)
    if bound is not None and statement.written_out(bound).has(*model.states):
        raise ModelError(f"The bound {bound} must not hold a state.")
    return within_a_minute(statement, lambda: _decide(statement, claim))
