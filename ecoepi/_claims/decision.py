"""The one decision procedure behind every exact check: look for a point where it fails."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from .._exact.algebra import sign
from .._exact.logic import example
from .._exact.solver import COMPARE, GaveUp, needs, normal_form
from .._model.system import Exact
from .outcome import Check, note
from .statements import Statement


def compare(left: sp.Expr, op: str, right: sp.Expr | int = 0) -> sp.Basic:
    """``left op right``, which SymPy is kept from evaluating."""
    return sp.Rel(left, right, op, evaluate=False)


def untrue(condition: sp.Basic) -> sp.Basic:
    """The condition that `condition` is false, or has no meaning."""
    condition = normal_form(condition)
    if isinstance(condition, sp.And | sp.Or):
        join = sp.Or if isinstance(condition, sp.And) else sp.And
        return join(*map(untrue, condition.args))
    unmet = [compare(part, op).negated for part, op in needs(condition) if not part.is_positive]
    return sp.Or(normal_form(condition, negate=True), *unmet)


def _is_evident(condition: sp.Basic) -> bool:
    """Whether the signs of its terms alone show that `condition` is true everywhere."""
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(map(_is_evident, condition.args))
    if not isinstance(condition, sp.Rel):
        return bool(condition)
    known = sign(condition.lhs - condition.rhs)
    has_value = all(part.is_positive for part, _ in needs(condition))
    return bool(known and has_value and COMPARE[condition.rel_op](known, 0))


def exception(hypotheses: Sequence[sp.Basic], conclusion: sp.Basic) -> Exact | None:
    """A point that meets the hypotheses where the conclusion is not true. May raise GaveUp."""
    if _is_evident(normal_form(conclusion)):
        return None
    return example(*hypotheses, one_of=untrue(conclusion))


def follows(hypotheses: Sequence[sp.Basic], conclusion: sp.Basic) -> bool:
    """Whether the conclusion is shown to have a meaning, and hold, wherever the hypotheses do."""
    try:
        return exception(hypotheses, conclusion) is None
    except GaveUp:
        return False


def decide(statement: Statement, hypotheses: Sequence[sp.Basic], conclusion: sp.Basic) -> Check:
    """Do the hypotheses imply the conclusion? A proof counts only if they can hold.

    Values at which the conclusion divides by zero are left out, and the statement then says so.
    """
    try:
        against = example(*hypotheses, one_of=normal_form(conclusion, negate=True))
        if against is not None:
            return Check("refuted", statement, (note("fails_at", at=against),), against)
        within = example(*hypotheses, conclusion)
        if within is None:
            why = "vacuous" if example(*hypotheses) is None else "never_defined"
            return Check("undecided", statement, (note(why),))
        poles = []
        for part, op in needs(conclusion):
            if part.is_positive:
                continue
            point = example(*hypotheses, compare(part, op).negated, one_of=untrue(conclusion))
            if point is not None and op != "!=":
                return Check("undecided", statement, (note("not_real", at=point),), point)
            if point is not None:
                poles.append(part)
    except GaveUp as reason:
        return Check("undecided", statement, (note("not_settled", reason=str(reason)),))
    notes = [note("no_counterexample")]
    if poles:
        notes.append(note("poles"))
    if within and any(h != sp.true for h in hypotheses):
        notes.append(note("can_hold", at=within))
    return Check("proved", replace(statement, nonzero=tuple(poles)), tuple(notes), within)


def with_converse(
    forward: Check, conclusion: sp.Basic, confirm: Callable[[Check], Check] = lambda check: check
) -> Check:
    """`forward`, and for an "if and only if" the other way too. `confirm` gets a refutation."""
    statement = replace(forward._stated, nonzero=())
    if not statement.iff or forward.verdict == "refuted":
        return forward
    cause = statement.meaning(sp.And(*statement.when))
    converse = decide(statement, [*statement.assumed(), conclusion], cause)
    if converse.verdict == "refuted":
        converse = confirm(converse)
    elif not forward:
        return forward
    if not converse:
        notes = (note("converse"), *converse._notes)
        return replace(converse, _notes=notes, _proof={**converse._proof, "converse": True})
    poles = tuple(dict.fromkeys(forward._stated.nonzero + converse._stated.nonzero))
    notes = forward._notes if forward._stated.nonzero or not poles else converse._notes
    statement = replace(forward._stated, nonzero=poles)
    return replace(forward, _statement=statement, _notes=(note("both_ways"), *notes))
