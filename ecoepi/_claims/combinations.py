"""Checks made of other checks, or of words alone."""

from dataclasses import replace

import sympy as sp

from .._errors import ModelError
from .._exact.algebra import vanishes
from .derivation import LONGEST, Derivation, Route, by_route
from .outcome import Check, note
from .statements import Equal, Holds, Statement

_WEAKEST_FIRST = ("refuted", "unreadable", "undecided", "reproduced", "proved")


def _from_hypotheses(start: Derivation) -> Route:
    """The route of an implication, whose conclusions are derived one after another."""
    statement, claim = start.statement, start.statement.conclusion
    assert isinstance(claim, Holds)
    hypotheses = tuple(h for h in (*statement.given, *statement.when) if h.free_symbols)
    opening = [note("step_case", case=hypotheses)] if hypotheses else []
    return Route(start, opening, claim.conditions, note("step_so", claim=claim.conditions))


def _is_calculation(statement: Statement) -> bool:
    """Whether it gives named quantities short formulas, and multiplying out confirms them."""
    claim = statement.conclusion
    if not isinstance(claim, Equal) or not claim.name or claim.matrix or claim.power != 1:
        return False
    return all(
        sp.count_ops(e.printed) <= LONGEST and vanishes(statement.meaning(e.printed - e.derived))
        for e in claim.entries
    )


def _with_steps(check: Check) -> Check:
    """A part of an argument, with the steps by which a reader can confirm it, if any are found."""
    statement = check._statement
    if check.verdict != "proved" or statement is None:
        return check
    if _is_calculation(statement):
        return replace(check, _steps=(note("step_calculation", formula=statement),))
    if isinstance(statement.conclusion, Holds) and (found := by_route(statement, _from_hypotheses)):
        return replace(check, _steps=found._steps)
    return check


def all_of(*checks: Check, printed: str | None = None, argument: str | None = None) -> Check:
    """Several checks as one, with the verdict of the weakest.

    `printed` puts the claim in your own words; its card still shows what was checked. With
    `argument`, the checks are the computed steps of a proof of `printed`, and `argument` names the
    standard result that joins them. The card says so, and a step that fails refutes nothing.

    Examples
    --------
    >>> check.all_of(check.implies("a > 2", "a > 1"), check.number("0.5", 1 / 2)).verdict
    'reproduced'
    """
    if not checks or not all(isinstance(check, Check) for check in checks):
        raise ModelError("all_of needs one or more checks.")
    weakest = min(checks, key=lambda check: _WEAKEST_FIRST.index(check.verdict))
    if argument and not weakest:
        failed = (note("step_fails", step=weakest),)
        return Check("undecided", None, failed, _parts=checks, _own_words=printed)
    if argument:
        notes, parts = (note("said", text=argument),), tuple(map(_with_steps, checks))
        return Check(
            weakest.verdict, None, notes, _parts=parts, _own_words=printed, _basis="argument"
        )
    if weakest and len(checks) > 1:
        return Check(weakest.verdict, None, _parts=checks, _own_words=printed)
    if not printed:
        return weakest
    return replace(weakest, _statement=None, _notes=(), _parts=(weakest,), _own_words=printed)


def contradicted(printed: str, by: Check) -> Check:
    """Refute `printed` by a check that holds, its correction.

    That the two cannot both be true is your argument, and the card says so.

    Examples
    --------
    >>> none = check.count(Model({"x": "x (1 - x) - 1"}), "x", 0)
    >>> check.contradicted("The stock has two steady states.", by=none).verdict
    'refuted'
    """
    if not isinstance(by, Check):
        raise ModelError("by= takes the result of a function from ecoepi.check.")
    if not by:
        notes = (note("opposite_not_shown", step=by),)
        return Check("undecided", None, notes, _parts=(by,), _own_words=printed)
    return Check(
        "refuted",
        None,
        witness=by.witness,
        _correction=by,
        _parts=(by,),
        _own_words=printed,
        _basis="argument",
    )


def undecided(printed: str, tried: str) -> Check:
    """A claim that bounded effort neither proved nor refuted.

    Examples
    --------
    >>> bool(check.undecided("The cycle is unique.", tried="We ran it from ten starts."))
    False
    """
    return Check("undecided", None, (note("said", text=tried),), _own_words=printed)


def unreadable(printed: str, missing: str) -> Check:
    """A claim that is lost from the copy, or has no meaning as printed.

    Examples
    --------
    >>> check.unreadable("Equation 4", missing="Our copy lacks its last line.").verdict
    'unreadable'
    """
    return Check("unreadable", None, (note("said", text=missing),), _own_words=printed)
