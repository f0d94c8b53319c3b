"""What the checks that search for a proof share: a limit on their time, and their ways to fail."""

from collections.abc import Callable

import sympy as sp

from .._errors import ModelError, SolverError, time_limit
from .._exact.algebra import TooLarge
from .._exact.logic import example
from .._exact.solver import GaveUp, OutOfTime, budget
from .._model.system import Exact
from .outcome import Check, note
from .statements import Statement

#: Processor time for one check. One question to z3 may overrun it by a little.
SECONDS = 45
#: The share of z3's usual effort for a guess, of which there are many and most are wrong.
GUESSING = 0.1
_STOPPED = f"time ran out after {SECONDS} s, so a quicker machine may decide this"


class _Vacuous(Exception):
    """The hypotheses cannot all hold."""


def instance(*hypotheses: sp.Basic) -> Exact:
    """Values that meet the hypotheses. If there are none, the search ends as undecided."""
    if (values := example(*hypotheses)) is None:
        raise _Vacuous
    return values


def limited(statement: Statement, search: Callable[[], Check]) -> Check:
    """The result of `search` on a statement about a whole model, or "undecided" if it gives up."""
    conditions = statement.written_out(sp.And(*statement.given, *statement.when))
    for x in statement.the_model.states:
        if x in statement.where:
            raise ModelError(f"where= cannot give the state {x} a value here.")
        if statement.equilibrium is None and conditions.has(x):
            raise ModelError(f"when= and given= are about parameters here, but hold the state {x}.")
    try:
        with budget(seconds=SECONDS), time_limit(SECONDS, _STOPPED):
            return search()
    except _Vacuous:
        return Check("undecided", statement, (note("vacuous"),))
    except TooLarge:
        reason = "an expression is too large"
    except GaveUp as error:
        reason = str(error)
    except (OutOfTime, SolverError) as error:
        if isinstance(error, SolverError) and error.args != (_STOPPED,):
            raise
        reason = _STOPPED
    return Check("undecided", statement, (note("not_settled", reason=reason),))
