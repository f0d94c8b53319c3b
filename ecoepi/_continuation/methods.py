"""The methods that numerical analysis gives to Model and Map."""

from collections.abc import Sequence
from typing import Any

from .._model.system import System, Values
from .._simulation.runs import TOLERANCE, Run, simulate
from .bifurcations import Bifurcations, bifurcations
from .cycles import Cycles, cycles
from .regimes import Regimes, regimes


class _Sweeps(System):
    def bifurcations(self, values: Values, parameter: Any, span: Sequence[Any]) -> Bifurcations:
        """The bifurcations of all non-negative equilibria as `parameter` moves inside `span`.

        Each branch is followed numerically, around folds too, from the equilibria at several
        values of the parameter. `values` need not hold the parameter itself.
        """
        return bifurcations(self, values, parameter, span)

    def regimes(self, values: Values, spans: Values, *, points: int = 150) -> Regimes:
        """Which equilibria are stable on a grid of `points` by `points` values of two parameters.

        `spans` gives their ranges, horizontal first: ``{"h": (0, 1), "beta": (0, 2)}``.
        """
        return regimes(self, values, spans, points)


class MapMethods(_Sweeps):
    def simulate(self, values: Values, start: Values, until: int) -> Run:
        """The true iterates for `until` steps. A negative population warns and is not clipped."""
        return simulate(self, values, start, until)


class FlowMethods(_Sweeps):
    def simulate(
        self,
        values: Values,
        start: Values,
        until: float,
        *,
        points: int = 1001,
        method: str = "adaptive",
        step: float | None = None,
        tolerance: float = TOLERANCE,
    ) -> Run:
        """Follow the solution from `start` at t = 0 to t = `until`, or raise `SolverError`.

        Parameters
        ----------
        values, start
            A number for each parameter, and for each state. Any of them may be arrays, which
            broadcast by NumPy's rules: ``run["S"]`` then has their common shape, and then time.
        points
            How many evenly spaced times the methods with no `step` report.
        method, step
            "adaptive" suits stiff models too. "rk4" takes classical Runge–Kutta steps of the
            fixed size `step`, reports each of them and does not control the error. "taylor" is
            several times quicker on large sweeps, and needs the extra ``ecoepi[fast]``. It takes
            smooth models whose states stay positive, and refuses others.
        tolerance
            The relative error allowed in one adaptive step.
        """
        return simulate(self, values, start, until, points, method, step, tolerance)

    def cycles(self, values: Values, parameter: Any, span: Sequence[Any]) -> Cycles:
        """The limit cycles that grow out of the Hopf points as `parameter` moves inside `span`.

        Each branch is followed around its folds, whether stable or not, until it ends or leaves
        the range. A cycle that no such branch reaches is not found. A branch that cannot be
        followed raises `SolverError`.
        """
        return cycles(self, values, parameter, span)
