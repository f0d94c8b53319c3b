"""Equilibria, stability, thresholds and checked claims for population models."""

from typing import TYPE_CHECKING

from . import plot
from ._errors import ModelError, SolverError
from ._interface import Map, Model
from ._lazy import lazy_names

if TYPE_CHECKING:
    from . import check
    from ._exact.stability import jury, routh_hurwitz
    from ._presentation.paper import Paper
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        check=".check",
        jury="._exact.stability",
        routh_hurwitz="._exact.stability",
        Paper="._presentation.paper",
    )

__all__ = [
    "Map",
    "Model",
    "ModelError",
    "Paper",
    "SolverError",
    "check",
    "jury",
    "plot",
    "routh_hurwitz",
]
