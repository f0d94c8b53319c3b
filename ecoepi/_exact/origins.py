"""Where a formula came from.

A SymPy formula cannot carry a label. But the coordinates of an equilibrium with no closed form mean
nothing without its constraints, and a check must know an R0 when it sees one. So the latest few
results are remembered by value. A check that uses an origin shows it in its statement.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

_recent: deque[tuple[tuple[sp.Basic, ...], object]] = deque(maxlen=256)


@dataclass(frozen=True)
class ReproductionNumber:
    """The origin of the spectral radius of a next-generation matrix."""


def _values(subject: object) -> tuple[object, ...]:
    if isinstance(subject, Mapping):
        return tuple(subject.values())
    return tuple(subject) if isinstance(subject, list | tuple | sp.MatrixBase) else (subject,)


def remember(subject: object, source: object) -> None:
    _recent.appendleft((_values(subject), source))


def sources() -> list[object]:
    """Those of the latest results, each once and the latest first."""
    return list({id(source): source for _, source in tuple(_recent)}.values())


def origin(subject: object) -> object:
    """The source of the latest result that `subject` is, or is a part of; or None."""
    parts = [part for part in _values(subject) if isinstance(part, sp.Basic) and not part.is_number]
    for values, source in tuple(_recent) if parts else ():
        if all(part in values for part in parts):
            return source
    return None
