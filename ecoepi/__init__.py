"""Equilibria, stability, thresholds and checked claims for population models."""

from . import check, plot
from ._errors import ModelError, SolverError
from ._exact.stability import jury, routh_hurwitz
from ._interface import Map, Model
from ._presentation.paper import Paper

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
