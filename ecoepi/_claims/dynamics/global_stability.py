"""Global stability: first look for a counterexample, and then for a proof."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain as joined

import sympy as sp

from ..._errors import ModelError
from ..._exact.equilibria import Equilibrium
from ..._exact.logic import example
from ..._exact.solver import GaveUp, budget, normal_form
from ..._model.system import Exact
from ..decision import compare, follows, untrue
from ..derivation import Steps, by_route, proved
from ..effort import GUESSING, instance, limited
from ..linearisation import linearisation
from ..outcome import Check, note
from ..scope import Scope, When, Written
from ..statements import Conditions, GloballyStable, IsKind, Statement, substituted
from ..witnesses import all_values, equilibria_apart, find_rest, look_at_equilibrium, place
from . import guess_functions
from .attraction import Attraction, attempts, is_sink, narrowed, with_function
from .bounds import find_chain, find_limits, short_ones
from .flow import Flow, inequalities
from .frames import Frame, frames
from .regions import repels, require_invariant

_STAR = re.compile(r"\^(\*|\\ast|\\star|\{\s*(\*|\\ast|\\star)\s*\})|[*∗](?=\s*($|[-+/),]))")


def _well_inside(within: Conditions, point: Exact) -> sp.Basic:
    return substituted(sp.And(*(compare(part.lhs, ">") for part in inequalities(within))), point)


def _instability(statement: Statement, within: Conditions) -> Check | None:
    equilibrium = statement.the_equilibrium
    try:
        suspect = equilibrium.kind_if("unstable")
    except ModelError:
        suspect = ~equilibrium.stable_if
    room = _well_inside(within, statement.point)
    witness = example(*statement.hypotheses(), room, one_of=statement.written_out(suspect))
    if witness is None:
        return None
    values = all_values(statement, witness)
    seen = look_at_equilibrium(statement, values)
    if not seen.is_kind("unstable"):
        return None
    return Check("refuted", statement, (place(statement, values), seen.note()), values)


def _rival(
    statement: Statement, within: Conditions, other: Equilibrium, exists: sp.Basic, point: Exact
) -> Check | None:
    """Another equilibrium holds some positive start back: itself, or its basin if it is a sink."""
    is_positive = all(value != 0 for x, value in point.items() if x.is_nonnegative)
    if is_positive:
        holds_back = substituted(sp.And(*within), point)
    else:
        is_sink = substituted(statement.written_out(other.stable_if), point)
        holds_back = _well_inside(within, point) & is_sink
    elsewhere = sp.Or(*(compare(point[x], "!=", ours) for x, ours in statement.point.items()))
    if (found := find_rest(statement, point, exists, holds_back, elsewhere)) is None:
        return None
    values, seen = found
    if not (is_positive or seen.is_kind("stable")):
        return None
    rival = note("other_equilibrium" if is_positive else "other_sink", point=seen.numbers)
    notes = (place(statement, values), rival)
    return Check("refuted", statement, notes, values, _proof={"rival": seen.point})


def _counterexample(statement: Statement, within: Conditions) -> Check | None:
    with budget(share=GUESSING):
        with suppress(GaveUp, ModelError):
            if (found := _instability(statement, within)) is not None:
                return found
        for other in equilibria_apart(statement):
            with suppress(GaveUp, ModelError):
                if (found := _rival(statement, within, *other)) is not None:
                    return found
    return None


def _usable_frames(statement: Statement, flow: Flow) -> Iterator[Frame]:
    for frame in frames(statement, flow):
        is_regular = sp.And(*flow.region, *flow.defined)
        with suppress(ModelError):
            if frame.flow.always(substituted(is_regular, frame.point)):
                yield frame


def _by_given_function(
    statement: Statement, starts: Iterable[Attraction], function: sp.Expr
) -> Attraction:
    failures = []
    for start in starts:
        point = start.frame.point
        names = {sp.Symbol(f"{x}_star", positive=True): value for x, value in point.items()}
        formulas = {old: point[x] for x, old in statement.point.items() if not old.is_Atom}
        try:
            return with_function(start, function.xreplace(formulas | names))
        except GaveUp as failure:
            failures.append(failure)
    reason = failures[0] if failures else "the equilibrium may lie outside the region"
    raise GaveUp(f"the proof by this function fails, since {reason}")


def _by_search(starts: list[Attraction], at_limit: Iterable[Attraction]) -> Attraction:
    """Populations that die out are often settled one by one, which is quicker than a function."""
    narrow = (narrowed(start) for start in at_limit)
    if any(0 in start.frame.point.values() for start in starts):
        order: Iterable[Attraction] = sorted([*starts, *narrow], key=lambda s: not s.is_complete)
    else:
        order = joined(starts, narrow)
    for start in order:
        if start.is_complete:
            return start
        guesses = guess_functions.in_all_states(start.frame)
        if start.limits:
            guesses = joined(guess_functions.in_absent_states(start.frame), guesses)
        elif start is starts[0]:
            guesses = joined(guesses, guess_functions.with_the_total(start.frame))
        if proof := attempts(start, guesses):
            return proof
    raise GaveUp("no sum of linear, quadratic and Volterra terms gave a proof")


def _prove(statement: Statement, within: Conditions, function: sp.Expr | None) -> Attraction:
    flow = Flow.of(statement, within)
    require_invariant(flow)
    if not all(repels(d, flow, []) for d in flow.singular):
        raise GaveUp("solutions may approach a point where the model has no value")
    found = find_chain(flow)
    chain = found if found.covers(flow) else None
    starts = [Attraction(frame, flow.singular, chain) for frame in _usable_frames(statement, flow)]

    def at_limit() -> Iterator[Attraction]:
        """The same starts with the upper limits known, which may be used for a sink."""
        if chain and is_sink(statement):
            limits = short_ones(find_limits(flow, chain))
            yield from (replace(start, limits=limits) for start in starts)

    if function is not None:
        return _by_given_function(statement, joined(starts, at_limit()), function)
    with budget(share=GUESSING):
        return _by_search(starts, at_limit())


def _is_necessary(statement: Statement, within: Conditions) -> bool:
    """Whether the equilibrium is unstable wherever the theorem's condition fails."""
    fails = untrue(statement.meaning(sp.And(*statement.when)))
    with suppress(ModelError):
        unstable = statement.written_out(statement.the_equilibrium.kind_if("unstable"))
        room = _well_inside(within, statement.point)
        return follows([*statement.assumed(), fails], unstable & room)
    return False


def _locally(statement: Statement, kind: str) -> Steps:
    """The steps to a local `kind` of stability, which the solver has confirmed."""
    local = replace(statement, conclusion=IsKind(kind), iff=False)
    if found := by_route(local, lambda start: linearisation(start, kind)):
        return [step for step in found._steps if step.phrase != "step_point"]
    return [note("step_kind_by_solver", name=statement.the_equilibrium.name, kind=kind)]


def _decide(statement: Statement, within: Conditions, function: sp.Expr | None) -> Check:
    can_hold = instance(*statement.hypotheses())
    instance(*within, *(compare(x, ">") for x in statement.point if x.is_nonnegative))
    if (refuted := _counterexample(statement, within)) is not None:
        return refuted
    proof = _prove(statement, within, function)
    name, steps = statement.the_equilibrium.name, proof.steps(statement)
    if proof.is_late:
        steps += [note("step_comes_near", name=name), *_locally(statement, "stable")]
    steps.append(note("step_sink_attracts" if proof.is_late else "step_attracts", name=name))
    if statement.iff:
        if not _is_necessary(statement, within):
            raise GaveUp("the condition is sufficient, but was not shown to be necessary")
        fails = normal_form(sp.And(*statement.when), negate=True)
        steps.append(note("step_converse", claim=fails))
        steps += _locally(replace(statement, when=(fails,)), "unstable")
    recorded = {
        "point": proof.frame.point,
        "solved": proof.frame.solved and [(x, p) for x, p, _ in proof.frame.solved],
        **{
            name: getattr(proof, name)
            for name in ("chain", "limits", "facts", "function", "parts", "rest")
        },
    }
    return replace(proved(statement, steps, can_hold), found=proof.written, _proof=recorded)


def globally_stable(
    scope: Scope, when: When, iff: bool, lyapunov: Written | None, within: When | None
) -> Check:
    model = scope.model
    assert model is not None
    region = scope.conditions(() if within is None else within)
    statement = scope.statement(GloballyStable(region), when, iff)
    function = None
    if lyapunov is not None:
        stars = {x: scope.formula(f"{x}_star") for x in model.states}
        text = _STAR.sub("_star", lyapunov) if isinstance(lyapunov, str) else lyapunov
        function = scope.formula(text, strict=True).xreplace(scope.where)
        spelt = {f"{x}{mark}": x for x in stars for mark in ("_star", "^*", "^{*}")}
        function = function.xreplace({
            s: sp.Symbol(f"{spelt[s.name]}_star", positive=True)
            for s in function.free_symbols
            if s.name in spelt and s not in model.parameters
        })  # fmt: skip
    written = tuple(map(statement.written_out, region))
    return limited(statement, lambda: _decide(statement, written, function))
