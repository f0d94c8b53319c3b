"""Equilibria, stability, thresholds and checked claims for population models."""

from . import check, plot
from ._errors import ModelError, SolverError
from ._model import Map, Model
from ._paper import Paper
from ._stability import jury, routh_hurwitz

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
