"""Proofs that an equilibrium attracts everything, by closing in on where solutions end up.

A bounded solution approaches a compact invariant set, its ω-limit set. Facts about that set are
gathered one after another, until only the equilibrium is left.

- Any quantity is at rest where it is largest or least on the set. So one that rests only at zero
  is zero on all of it.
- A population that grows whenever it is rare enough is positive on it.
- A function that never grows is at rest on it (LaSalle). If the function is known to fall only on
  the set itself, then it is at rest on a part of it, and one point of the set will be the
  equilibrium. That is enough for a sink.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from ..._errors import ModelError
from ..._exact.algebra import tidy
from ..._exact.solver import GaveUp
from ..decision import compare, follows
from ..derivation import Sign, Steps, concluding
from ..outcome import note
from ..statements import Statement
from .bounds import Chain, Limit, bounding_steps
from .flow import Flow
from .frames import Frame
from .lyapunov import Lyapunov, falling_parts
from .regions import repels
from .steps import Along, derivative, left_to_solver, total


@dataclass(frozen=True)
class Attraction:
    """A proof, in the order of its steps. Without a `chain`, the function bounds the solutions.

    `facts` and `rest` are ``g = 0`` or ``g > 0``, found before and after the function is used.
    """

    frame: Frame
    singular: Sequence[sp.Expr]  # denominators from whose zeros solutions are kept away
    chain: Chain | None
    limits: Sequence[Limit] = ()
    facts: Sequence[sp.Basic] = ()
    function: Lyapunov | None = None
    written: sp.Expr | None = None  # the function in the form in which it was given or guessed
    parts: Sequence[sp.Expr] = ()
    rest: Sequence[sp.Basic] = ()

    @property
    def known(self) -> list[sp.Basic]:
        """All that has been shown of the set so far."""
        return [
            *(compare(d, ">") for d in self.singular),
            *(limit.condition for limit in self.limits),
            *_and_at_rest([*self.facts, *self.rest], self.frame.flow),
            *(self.function.domain if self.function else []),
            *(compare(part, "==") for part in self.parts),
        ]

    @property
    def is_complete(self) -> bool:
        found = [*self.facts, *self.rest]
        return all(compare(offset, "==") in found for offset in self.frame.offsets)

    def steps(self, statement: Statement) -> Steps:
        """All but the last, which draws the conclusion."""
        frame, function = self.frame, self.function
        stars = {} if frame.solved is None else {x: v for x, v in frame.point.items() if v != 0}
        along = Along(statement, frame.flow, stars)
        plain = Along(statement, replace(frame.flow, rules={}), stars)
        steps = along.start.location + plain.stays_inside()
        for divisor in self.singular:
            steps.append(plain.persists(divisor) or left_to_solver(compare(divisor, ">")))
        known = [compare(divisor, ">") for divisor in self.singular]
        is_proper = function and not self.is_late and function.is_proper(frame.flow)
        if self.chain and not is_proper:
            steps += [*bounding_steps(plain.knowing(*known), self.chain, self.limits)]
        if along.rules:
            steps.append(note("step_solved_for", values=along.rules))
        known += [limit.condition for limit in self.limits]
        found, at_limit = along.knowing(*known).closing_in(self.facts)
        if function is None:
            return steps + found
        first, *rest = self._function_steps(function, along, at_limit)
        return [*steps, *found, first, *([note("step_proper")] if is_proper else []), *rest]

    def _function_steps(self, function: Lyapunov, along: Along, at_limit: Along) -> Steps:
        name, states = sp.Dummy("V"), along.flow.states
        inside = [
            compare(x, ">")
            for x in states
            if any(_is_multiple(r, x) for _, r in function.logarithms)
        ]
        along, at_limit = along.knowing(*inside), at_limit.knowing(*inside)
        if form := along.is_least(function.smooth, function.logarithms):
            phrase = "step_volterra" if function.logarithms else "step_function"
            steps = [concluding(phrase, Sign(name, form, ">="))]
        else:
            steps = [note("step_function_by_solver", function={name: self.written})]
        rate = at_limit.rate(function.formula)
        if (losses := at_limit.losses(rate)) is None:
            parts = {derivative(name): sp.Add(*map(tidy, self.parts))}
            steps.append(note("step_falls_by_solver", rate=parts))
            zeros = list(self.parts)
        else:
            zeros, form = [term for term, _ in losses], total([form for _, form in losses])
            steps.append(concluding("step_falls", Sign(derivative(name), form, "<=")))
            if means := [fact.quantity for fact in form.facts if fact.hypothesis is None]:
                steps.append(note("step_means"))
                zeros += [-term - 1 for mean in means for term in mean.args if not term.is_number]
        return [*steps, note("step_lasalle"), *at_limit.closing_in(self.rest, zeros)[0]]

    @property
    def is_late(self) -> bool:
        """Whether the proof rests on what holds only where solutions end up."""
        return bool(self.limits or self.facts)


def _is_multiple(ratio: sp.Expr, x: sp.Symbol) -> bool:
    return not tidy(ratio / x).has(x)


def _and_at_rest(facts: Sequence[sp.Basic], flow: Flow) -> list[sp.Basic]:
    """What is zero on an invariant set is also at rest there."""
    return [*facts, *(compare(flow.rate(f.lhs), "==") for f in facts if f.rel_op == "==")]


def _new_facts(proof: Attraction, persistence: bool) -> list[sp.Basic]:
    """Facts that follow one from another, until none is left to add."""
    flow, known = proof.frame.flow, proof.known
    wanted = [compare(offset, "==") for offset in proof.frame.offsets]
    if persistence:
        present = [x for x, value in proof.frame.point.items() if value != 0 and x.is_nonnegative]
        wanted += [compare(x, ">") for x in present]
    found: list[sp.Basic] = []

    def holds(fact: sp.Basic) -> bool:
        so_far = known + _and_at_rest(found, flow)
        if fact.rel_op == ">":
            return repels(fact.lhs, flow, so_far)
        return flow.shows(fact | compare(flow.rate(fact.lhs), "!="), so_far)

    while True:
        fact = next((f for f in wanted if f not in known + found and holds(f)), None)
        if fact is None:
            return found
        found.append(fact)


def with_function(proof: Attraction, formula: sp.Expr) -> Attraction:
    """`proof`, completed by a Lyapunov function. GaveUp names the hypothesis that was not shown."""
    frame, flow = proof.frame, proof.frame.flow
    function = Lyapunov.of(formula, frame)
    if not function.keeps_its_domain(flow):
        raise GaveUp("the function may have no value, or fall without limit, where solutions go")
    known = replace(proof, function=function).known
    if proof.is_late and not flow.shows(sp.And(*function.domain), proof.known):
        raise GaveUp("solutions may approach the edge of the function's domain")
    if (parts := falling_parts(function, flow, known)) is None:
        raise GaveUp("the function's derivative was not shown to be zero or negative")
    if not function.is_never_negative(frame):
        raise GaveUp("the function was not shown to be least at the equilibrium")
    if proof.chain is None and not function.is_proper(flow):
        raise GaveUp("the function was not shown to be proper, nor the solutions to be bounded")
    written = formula - formula.xreplace(frame.point)
    proof = replace(proof, function=function, written=written, parts=parts)
    proof = replace(proof, rest=_new_facts(proof, persistence=False))
    if not proof.is_complete:
        raise GaveUp("solutions other than the equilibrium may stay where the derivative is zero")
    return proof


def is_sink(statement: Statement) -> bool:
    with suppress(ModelError):
        return follows(
            statement.hypotheses(), statement.written_out(statement.the_equilibrium.stable_if)
        )
    return False


def narrowed(proof: Attraction) -> Attraction:
    """`proof` with all the facts that need no function. They prove nothing but of a sink."""
    return replace(proof, facts=_new_facts(proof, persistence=True))


def attempts(proof: Attraction, guesses: Iterator[sp.Expr]) -> Attraction | None:
    """`proof` completed by the first of `guesses` that works."""
    for formula in guesses:
        with suppress(GaveUp):
            return with_function(proof, formula)
    return None
