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
from ..._exact.equilibria import SIDE_QUESTION
from ..._exact.solver import GaveUp, budget
from ..._model.system import Exact, System
from ..decision import compare
from ..derivation import concluding, proved
from ..effort import GUESSING, instance, limited
from ..outcome import Check, Note, note
from ..readings import unambiguous
from ..scope import Scope, When, Where, Written
from ..statements import Bounded, Conditions, Statement, substituted
from ..witnesses import equilibria_apart, find_rest
from . import guess_bounds
from .flow import Flow, chain_rule
from .regions import require_invariant
from .steps import Along

#: Operations in a limit that is worth having among the hypotheses of a later step.
_SHORT = 6


@dataclass(frozen=True)
class Limit:
    """`quantity` and a `level` for it. With `pull`, it falls that quickly times its excess."""

    quantity: sp.Expr
    level: sp.Expr
    pull: sp.Expr | None = None

    @property
    def condition(self) -> sp.Basic:
        return compare(self.quantity, "<=", self.level)


@dataclass(frozen=True)
class Chain:
    """The links, and the symbol for the ceiling of each state that they bound."""

    links: tuple[Limit, ...]
    ceilings: Exact

    def covers(self, flow: Flow) -> bool:
        return len(self.ceilings) == len(flow.states)


def bounding_steps(along: Along, chain: Chain, limits: Sequence[Limit]) -> Iterator[Note]:
    """The links under their ceilings, and then the limits on the set that solutions approach."""
    under, levels = along, sp.Tuple(*(link.level for link in chain.links))
    for link in chain.links:
        yield under.bound(link.quantity, link.level, link.pull, "<=")
        ceilings = [
            compare(x, "<=", chain.ceilings[x]) for x in _weights(link.quantity, along.flow)
        ]
        if used := tuple(c for c in ceilings if levels.has(c.rhs) and c not in under.known):
            yield note("step_ceilings", claim=used)
        under = under.knowing(*ceilings)
    if chain.links:
        yield note("step_bounded")
    pulls = {link.quantity: link.pull for link in chain.links}
    for limit in limits:
        excess = limit.quantity - limit.level
        if along.known and (sign := along.at_most_zero(excess, excess)):
            yield concluding("step_under", sign, total=limit.quantity, level=limit.level)
        elif not (limit.pull and limit in chain.links):
            yield along.bound(
                limit.quantity, limit.level, limit.pull or pulls.get(limit.quantity), "<"
            )
        along = along.knowing(limit.condition)


def _weights(total: sp.Expr, flow: Flow) -> Exact:
    return {x: total.diff(x) for x in flow.states if total.has(x)}


def _without_losses(excess: sp.Expr, flow: Flow) -> sp.Expr:
    """`excess` or more: it lacks the losses, but for those that may have to offset a gain."""
    found = guess_bounds.terms(excess, flow)
    losses = [s for s, c in found.items() if s.is_nonnegative and flow.always(compare(c, "<="))]
    gaining = sp.Tuple(*(shape for shape in found if shape not in losses)).free_symbols
    spare = [shape for shape in losses if (shape.free_symbols & set(flow.states)) - gaining]
    return sp.Add(*(c * shape for shape, c in found.items() if shape not in spare))


def _pulled(limit: Limit, flow: Flow, assuming: Sequence[sp.Basic] = ()) -> Limit | None:
    """`limit` with a constant for the comparison principle, or None."""
    if not flow.has_derivative(limit.quantity) or not flow.has_derivative(limit.level):
        return None
    if not flow.is_smooth(limit.quantity):
        return None
    rate = chain_rule(limit.quantity, flow.rates)
    known = [*assuming, *flow.defined]
    stated = sp.ordered(limit.level.atoms(sp.Min))  # a paper's bound shows its constant
    for pull in [*stated, *guess_bounds.loss_rates(_weights(limit.quantity, flow), flow), sp.S.One]:
        if flow.moves(pull) or not flow.always(compare(pull, ">")):
            continue
        excess = rate + pull * (limit.quantity - limit.level)
        falls = compare(excess, "<=")
        # It need hold only above the level, but is far easier to show if it holds everywhere.
        everywhere = compare(_without_losses(excess, flow), "<=")
        if flow.shows(everywhere, known) or flow.shows(limit.condition | falls, known):
            return replace(limit, pull=pull)
    return None


def _next_link(flow: Flow, ceilings: Exact) -> Limit | None:
    free = [x for x in flow.states if x not in ceilings]
    under = [compare(x, "<=", ceiling) for x, ceiling in ceilings.items()]
    tried = []
    for x in (x for x in free if x.is_nonnegative):
        for weights in guess_bounds.weighted_sums(x, flow, set(free)):
            positive = sp.And(*(compare(w, ">") for w in weights.values()))
            if weights in tried or not flow.always(positive):
                continue
            tried.append(weights)
            total = sp.Add(*(w * y for y, w in weights.items()))
            for level in guess_bounds.levels(weights, flow, ceilings):
                link = Limit(total, level)
                if flow.moves(level) or not flow.has_derivative(level):
                    continue
                if pulled := _pulled(link, flow, under):
                    return pulled
                cannot_grow = link.condition | compare(flow.rate(total), "<=")
                if flow.shows(cannot_grow, under + flow.defined):
                    return link
    return None


def find_chain(flow: Flow) -> Chain:
    """Bound as many populations as can be."""
    return _chain_of(tuple(flow.rates.items()), flow.hypotheses, flow.walls)


@lru_cache(maxsize=16)  # a chapter asks several things of one model
def _chain_of(
    rates: tuple[tuple[sp.Symbol, sp.Expr], ...], hypotheses: Conditions, walls: tuple[sp.Expr, ...]
) -> Chain:
    flow, links, ceilings = Flow(dict(rates), hypotheses, walls), [], Exact()
    with budget(share=GUESSING):
        while link := _next_link(flow, ceilings):
            links.append(link)
            for x in _weights(link.quantity, flow):
                ceilings.setdefault(x, sp.Dummy(rf"\hat{{{sp.latex(x)}}}", positive=True))
    return Chain(tuple(links), ceilings)


def _never_rests_above(limit: Limit, flow: Flow, chain: Chain, known: Sequence[Limit]) -> bool:
    if not (chain.covers(flow) and flow.has_derivative(sp.Tuple(limit.quantity, limit.level))):
        return False
    moving = compare(flow.rate(limit.quantity), "!=")
    return flow.shows(limit.condition | moving, [other.condition for other in known])


def _heights(limits: Sequence[Limit], flow: Flow) -> Exact:
    """For each state, the first bound on its upper limit that the limits give."""
    heights = Exact()
    for limit in limits:
        for x, weight in _weights(limit.quantity, flow).items():
            heights.setdefault(x, tidy(limit.level / weight))
    return heights


def find_limits(flow: Flow, chain: Chain) -> list[Limit]:
    """Carrying capacities, and each link's level once its ceilings have come down to limits."""
    limits: list[Limit] = []
    capacities = [(x, level) for x in chain.ceilings for level in guess_bounds.capacity(x, flow)]
    links = [(link.quantity, link.level) for link in chain.links]
    with budget(share=GUESSING):
        for total, level in dict.fromkeys(capacities + links):
            heights = {chain.ceilings[x]: h for x, h in _heights(limits, flow).items()}
            limit = Limit(total, tidy(level.xreplace(heights)))
            if limit.level.has(*chain.ceilings.values()):
                continue
            if pulled := _pulled(limit, flow):
                limits.append(pulled)
            elif _never_rests_above(limit, flow, chain, limits):
                limits.append(limit)
    return limits


def short_ones(limits: Sequence[Limit]) -> list[Limit]:
    """The limits that are short and rest on no long one. A long one can stall the solver."""
    is_short = [sp.count_ops(limit.condition) <= _SHORT for limit in limits]
    kept = [
        i for i, limit in enumerate(limits) if is_short[i] and (limit.pull or all(is_short[:i]))
    ]
    return [limits[i] for i in kept]


def _ever_more(flow: Flow, chain: Chain, limits: list[Limit]) -> Iterator[list[Limit]]:
    """Lists of limits to build on: the short ones, those with what dies out, and all."""
    known = short_ones(limits)
    yield known
    for x in flow.states:
        with budget(share=GUESSING):
            dies_out = _never_rests_above(Limit(x, sp.S.Zero), flow, chain, known)
        if dies_out:
            known = [*known, Limit(x, sp.S.Zero)]
            yield known
    yield limits


def _guesses(quantity: sp.Expr, flow: Flow, limits: list[Limit]) -> Iterator[sp.Expr]:
    heights, weights = _heights(limits, flow), _weights(quantity, flow)
    if not any(map(flow.moves, weights.values())):
        yield from (limit.level for limit in limits if limit.quantity == quantity)
        yield from guess_bounds.levels(weights, flow, heights)
    yield tidy(quantity.xreplace(heights))


def _proof(quantity: sp.Expr, by: sp.Expr | None, flow: Flow) -> tuple[Chain | None, list[Limit]]:
    """Limits of which the last bounds `quantity`, and the chain if they need one."""
    with budget(share=GUESSING):
        if by is not None and (pulled := _pulled(Limit(quantity, by), flow)):
            return None, [pulled]
    chain = find_chain(flow)
    limits = find_limits(flow, chain)
    levels = sorted(_guesses(quantity, flow, limits), key=sp.count_ops) if by is None else [by]
    for last in (Limit(quantity, level) for level in levels if not flow.moves(level)):
        with budget(share=GUESSING):
            if by is None and (pulled := _pulled(last, flow)):
                return None, [pulled]
        for known in _ever_more(flow, chain, limits):
            if _never_rests_above(last, flow, chain, known):
                return chain, [*known, last]
    raise GaveUp("no chain of comparisons gives this bound")


def _constant_solution_above(statement: Statement, claim: Bounded, effort: float) -> Check | None:
    """An equilibrium is a solution whose upper limit is known."""
    if claim.by is None:
        return None
    sides = statement.written_out(sp.Tuple(claim.quantity, claim.by))
    above = sp.And(compare(sides[0], ">", sides[1]), *map(statement.written_out, claim.within))
    for _, exists, point in equilibria_apart(statement):
        with suppress(GaveUp, ModelError, SolverError), budget(share=effort):
            if found := find_rest(statement, point, exists, substituted(above, point)):
                values = found[0] | found[1].point
                value, bound = sides.xreplace(values)
                rests = note("rests_above", at=values, value=value, bound=bound)
                return Check("refuted", statement, (rests,), values)
    return None


def _decide(statement: Statement, claim: Bounded) -> Check:
    """To rule out a counterexample is slow, so only a failed proof gets the thorough search."""
    if (refuted := _constant_solution_above(statement, claim, SIDE_QUESTION)) is not None:
        return refuted
    try:
        return _prove(statement, claim)
    except GaveUp:
        if (refuted := _constant_solution_above(statement, claim, GUESSING)) is None:
            raise
        return refuted


def _prove(statement: Statement, claim: Bounded) -> Check:
    flow = Flow.of(statement, claim.within)
    within = instance(*flow.hypotheses, *map(statement.written_out, claim.within), *flow.region)
    require_invariant(flow)
    by = None if claim.by is None else statement.written_out(claim.by)
    chain, limits = _proof(statement.written_out(claim.quantity), by, flow)
    along = Along(statement, flow).knowing(*flow.defined)
    steps = [*along.stays_inside(), *bounding_steps(along, chain or Chain((), {}), limits)]
    weights = [limits[-1].quantity.diff(x) if x.is_nonnegative else x for x in flow.states]
    is_total = all(not flow.moves(w) and flow.always(compare(w, ">")) for w in weights)
    bound = limits[-1].level if claim.by is None else claim.by
    found = replace(statement, conclusion=replace(claim, by=bound), nonzero=flow.singular)
    found = replace(found, may_end=not (chain or is_total))
    result = proved(found, steps, within)
    return replace(result, found=bound, _proof={"chain": chain, "limits": limits})


@unambiguous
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

    It proves nothing of maps, nor where a population under a root can reach zero. The search ends
    after 45 seconds of processor time. Unless the proof also shows that no solution ends in a
    finite time, the result says that it is about those that do not.

    Examples
    --------
    >>> check.bounded(Model({"S": "A - b S I - m S", "I": "b S I - m I"}), "S + I").found
    A/m
    """
    scope = Scope.of_model(model, where, given, quantity, by, when, within)
    bound = None if by is None else scope.formula(by, strict=True)
    claim = Bounded(scope.formula(quantity, strict=True), bound, scope.conditions(within))
    statement = scope.statement(claim, when)
    if bound is not None and statement.written_out(bound).has(*model.states):
        raise ModelError(f"The bound {bound} must not hold a state.")
    return limited(statement, lambda: _decide(statement, claim))
