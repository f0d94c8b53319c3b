"""Checks of statements about parameters: implications, equivalences and possibilities."""

import sympy as sp

from .._exact.logic import example
from .._exact.solver import GaveUp
from .decision import decide, with_converse
from .outcome import Check, note
from .readings import unambiguous
from .scope import About, Scope, When, Where
from .statements import Holds, Possible


@unambiguous
def implies(
    hypotheses: When,
    conclusion: When,
    *,
    given: When = (),
    where: Where = None,
    about: About = None,
) -> Check:
    """Check that `hypotheses` imply `conclusion` for all values that the symbols may take.

    Parameters
    ----------
    hypotheses, conclusion, given
        Conditions as text or SymPy, or lists of them that must all hold. `given` is assumed
        throughout. A name that occurs only in text is a positive symbol.
    where
        The meaning of abbreviations, such as ``{"D": "b^2 - 4c"}``. Statements show the short form.
    about
        A model, whose symbols, definitions and standing assumptions then apply. Or one of its
        equilibria, which is then assumed to exist; a state means its value there.

    Examples
    --------
    >>> check.implies("a > b", "a > 3 b").witness
    {a: 2, b: 1}
    """
    scope = Scope(about, where, given, hypotheses, conclusion)
    claimed = scope.conditions(conclusion)
    statement = scope.statement(Holds(claimed), hypotheses)
    return decide(statement, statement.hypotheses(), statement.meaning(sp.And(*claimed)))


@unambiguous
def equivalent(
    one: When, other: When, *, given: When = (), where: Where = None, about: About = None
) -> Check:
    """Check that `one` holds if and only if `other` does. See `implies` for the arguments.

    Examples
    --------
    >>> check.equivalent("R_0 > 1", "b > g", where={"R_0": "b/g"}).verdict
    'proved'
    """
    scope = Scope(about, where, given, one, other)
    claimed = scope.conditions(one)
    statement = scope.statement(Holds(claimed), other, iff=True)
    meant = statement.meaning(sp.And(*claimed))
    return with_converse(decide(statement, statement.hypotheses(), meant), meant)


@unambiguous
def possible(
    condition: When, *, given: When = (), where: Where = None, about: About = None
) -> Check:
    """Check that `condition` holds for some values, and give an exact example.

    Examples
    --------
    >>> check.possible(["a > b", "b^2 > a^2"]).verdict
    'refuted'
    """
    scope = Scope(about, where, given, condition)
    wanted = scope.conditions(condition)
    statement = scope.statement(Possible(wanted))
    try:
        point = example(*statement.assumed(), *map(statement.meaning, wanted))
    except GaveUp as reason:
        return Check("undecided", statement, (note("gave_up_example", reason=str(reason)),))
    if point is None:
        return Check("refuted", statement, (note("no_example"),))
    return Check("proved", statement, (note("holds_at", at=point),), point)
