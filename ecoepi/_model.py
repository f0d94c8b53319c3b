"""Model and Map: the equations, with every analysis as a method."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self, overload

import sympy as sp

from . import _reproduction, _simulation, _transforms
from ._bifurcations import Bifurcations, bifurcations
from ._equilibria import SECONDS, Equilibria, Equilibrium, symbolic_equilibria
from ._errors import ModelError
from ._names import key, spell
from ._regimes import Regimes, regimes
from ._roots import NumericEquilibrium, numeric_equilibria
from ._simulation import TOLERANCE, Run
from ._system import System, Values, read_values

if TYPE_CHECKING:
    from ._explorer import Explorer


class _Analysed(System):
    """What flows and maps share."""

    @overload
    def equilibria(self, *, seconds: float = ...) -> Equilibria[Equilibrium]: ...
    @overload
    def equilibria(self, values: Values) -> Equilibria[NumericEquilibrium]: ...
    def equilibria(self, values: Values | None = None, *, seconds: float = SECONDS) -> Any:
        """All equilibria without a negative population, those with fewer populations first.

        Parameters
        ----------
        values
            A number for each parameter. Without it the equilibria come as formulas. With it they
            are found exactly if the model is rational, and by a numeric search if it is not.
        seconds
            The search for formulas raises `SolverError` after this much processor time.
        """
        if values is None:
            return symbolic_equilibria(self, seconds)
        return numeric_equilibria(self, read_values(self, values))

    def r0(
        self,
        infected: Iterable[Any],
        at: Any,
        *,
        new_infections: Values | None = None,
        values: Values | None = None,
    ) -> Any:
        """The basic reproduction number: the spectral radius of the next-generation matrix.

        Parameters
        ----------
        infected
            The infected states.
        at
            The disease-free equilibrium, or a dict with a formula for each state.
        new_infections
            For each infected state, the terms that create infections. By default these are the
            terms written with a plus sign, other than transfers between infected states. Another
            split gives another formula with the same threshold, R0 = 1.
        values
            A number for each parameter, to get a float instead of a formula.
        """
        return _reproduction.r0(self, infected, at, new_infections, values)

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

    def explore(
        self,
        values: Values,
        start: Values,
        *,
        until: float = 100,
        presets: Mapping[str, Values] | None = None,
        ranges: Values | None = None,
    ) -> "Explorer":
        """Sliders, a time series and a phase plane. They work in Jupyter and in static HTML.

        Parameters
        ----------
        presets
            Named settings. Each changes some parameters, starting values or "until".
        ranges
            The ends of some sliders, as ``{"beta": (0, 2)}``.
        """
        from ._explorer import Explorer  # the widget libraries load only when they are needed

        return Explorer(self, values, start, until, presets or {}, ranges or {})

    def change_variables(self, new: Values, **options: Any) -> Self:
        """The same model in new states, each given as a formula in the old ones.

        `options` are the constructor's `real`, `labels` and `colors`, for the new states.
        """
        return self._derive(type(self), _transforms.change_variables(self, new), **options)

    def linearize(self, at: Any, names: Iterable[Any] | None = None) -> Self:
        """The linear model for small deviations from the equilibrium `at`.

        Its states are called `names` (by default, as before) and may be negative. It takes the
        same parameter values as this model.
        """
        equations = _transforms.linearize(self, at, names)
        colors = dict(zip(equations, self.colors.values(), strict=True))
        return self._derive(type(self), equations, real=list(equations), colors=colors)

    def _derive(
        self, kind: Any, equations: Values, real: Iterable[Any] = (), **options: Any
    ) -> Any:
        """A model with new equations that keeps these parameters and their signs."""
        return kind(
            equations,
            parameters=self.parameters,
            real=[*real, *(p for p in self.parameters if not p.is_nonnegative)],
            nonnegative=[p for p in self.parameters if p.is_nonnegative and not p.is_positive],
            **options,
        )


class Map(_Analysed):
    """A model in discrete time. Each equation gives the next value of its state.

    It is built like a `Model` and has the same methods, apart from `euler`.
    """

    discrete = True

    def simulate(self, values: Values, start: Values, until: int) -> Run:
        """The true iterates for `until` steps. A negative population warns and is not clipped."""
        return _simulation.simulate(self, values, start, until)


class Model(_Analysed):
    """A system of autonomous ordinary differential equations.

    Parameters
    ----------
    equations
        The rate of change of each state, as text or SymPy. Any other name is a parameter.
    parameters
        Names to take as parameters although they look like products, such as ``dS``.
    real, nonnegative
        States are non-negative and parameters positive, unless they are named here.
    labels
        What to call each state in legends.
    colors
        For each state "blue", "red", "green", "purple", "orange", "sky" or "grey". By default
        the states take them in this order.

    Attributes
    ----------
    states, parameters
        Tuples of SymPy symbols.
    equations
        The SymPy formula for each state, by name.
    """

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
        values
            A number for each parameter. One may be an array, which gives a row for each entry.
        start
            A number for each state.
        points
            How many evenly spaced times the adaptive method reports.
        method, step
            "adaptive" suits stiff models too. "rk4" takes classical Runge–Kutta steps of the
            fixed size `step`, reports each of them and does not control the error.
        tolerance
            The relative error allowed in one adaptive step.
        """
        return _simulation.simulate(self, values, start, until, points, method, step, tolerance)

    def euler(self, step: str = "h") -> Map:
        """The map that Euler's method makes of this model, with a new parameter named `step`."""
        if key(step) in self._symbols:
            raise ModelError(f"'{step}' is already a name in this model. Call the step otherwise.")
        h = sp.Symbol(spell(step), positive=True)
        equations = {x.name: x + h * self.equations[x.name] for x in self.states}
        real = [x for x in self.states if not x.is_nonnegative]
        return self._derive(Map, equations, real, labels=self.labels, colors=self.colors)
