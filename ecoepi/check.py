"""Checks of printed claims. Each returns a `Check` whose verdict is computed.

Of exp and log the solver knows only that exp(u) > 1 + u. Jumps, and roots above the 100th, are not
covered. z3 gets a fixed amount of work for each question, and at most a minute.
"""

from ._claims.combinations import all_of, contradicted, undecided, unreadable
from ._claims.comparisons import eigenvalues, formula
from ._claims.counting import count
from ._claims.dynamics.bounds import bounded
from ._claims.dynamics.dulac import no_cycles
from ._claims.dynamics.regions import invariant
from ._claims.implications import equivalent, implies, possible
from ._claims.observations import number, observed, settles
from ._claims.outcome import Check as Check
from ._claims.theorems import theorem
from ._claims.thresholds import bifurcation

__all__ = [
    "all_of",
    "bifurcation",
    "bounded",
    "contradicted",
    "count",
    "eigenvalues",
    "equivalent",
    "formula",
    "implies",
    "invariant",
    "no_cycles",
    "number",
    "observed",
    "possible",
    "settles",
    "theorem",
    "undecided",
    "unreadable",
]
