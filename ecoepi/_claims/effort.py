"""A limit on the checks that search for a proof."""

from collections.abc import Callable

import sympy as sp

from .._errors import ModelError, SolverError, time_limit
from .._exact.algebra import TooLarge
from .._exact.solver import GaveUp, budget
from .outcome import Check, note
from .statements import Statement

#: Processor time for one check. One question to z3 may overrun it by a little.
SECONDS = 45
#: The share of z3's usual effort for a guess, of which there are many and most are wrong.
GUESSING = 0.1
_STOPPED = f"the search was stopped after {SECONDS} s, so a quicker machine may decide this"


def within_a_minute(statement: Statement, search: Callable[[], Check]) -> Check:
    """The result of `search` on a statement about a whole model, or "undecided" if it gives up."""
    assert statement.model is not None
    if defined := [x for x in statement.model.states if x in statement.where]:
        raise ModelError(f"where= cannot give the state {defined[0]} a value here.")
    if statement.equilibrium is None:
        conditions = statement.written_out(sp.And(*statement.given, *statement.when))
        if states := [x for x in statement.model.states if conditions.has(x)]:
            raise ModelError(
                f"when= and given= are about parameters here, but hold the state {states[0]}."
            )
    try:
        with budget(seconds=SECONDS), time_limit(SECONDS, _STOPPED):
            return search()
    except TooLarge:
        reason = "an expression is too large"
    except GaveUp as error:
        reason = str(error)
    except SolverError as error:
        if error.args != (_STOPPED,):
            raise
        reason = _STOPPED
    return Check("undecided", statement, (note("not_settled", reason=reason),))
