"""The methods that exact analysis gives to Model and Map."""

from collections.abc import Iterable
from typing import Any, overload

from .._model.system import System, Values, read_values
from .equilibria import SECONDS, Equilibrium, numeric_equilibria, symbolic_equilibria
from .listing import Equilibria
from .reproduction import NextGeneration, next_generation
from .roots import NumericEquilibrium
from .sensitivity import Sensitivity, sensitivity
from .substitution import substitute


class ExactMethods(System):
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
            are found exactly where the terms allow it, and otherwise by a numeric search.
        seconds
            The search for formulas raises `SolverError` after this much processor time.
        """
        if values is None:
            return symbolic_equilibria(self, seconds)
        return numeric_equilibria(self, read_values(self, values))

    def substitute(self, subject: Any, values: Values | Equilibrium) -> Any:
        """Put exact `values`, of any parameters or states, into a formula, matrix or condition.

        Either argument may also be an equilibrium, or a dict with a formula for each state, which
        is first checked to be one. A comparison of values that are not real is false.
        """
        return substitute(self, subject, values)

    def r0(
        self,
        infected: Iterable[Any],
        at: Any,
        *,
        new_infections: Values | None = None,
        values: Values | None = None,
    ) -> Any:
        """The basic reproduction number: the spectral radius of the next-generation matrix.

        It takes the arguments of `next_generation`, which shows the matrices behind it. The
        result is a formula, or with `values` a float.
        """
        return next_generation(self, infected, at, new_infections, values).r0

    def next_generation(
        self,
        infected: Iterable[Any],
        at: Any,
        *,
        new_infections: Values | None = None,
        values: Values | None = None,
    ) -> NextGeneration:
        """The matrices F and V of van den Driessche and Watmough, and the R0 that they give.

        Raises `ModelError` if `at` is no equilibrium, or if F and V cannot meet the hypotheses of
        their theorem.

        Parameters
        ----------
        infected
            The infected states.
        at
            The disease-free equilibrium, or a dict with a formula for each state.
        new_infections
            For each infected state, the terms that create infections. By default these are the
            gains, other than transfers between infected states and, in a map, survival. Another
            split gives another formula with the same threshold, R0 = 1.
        values
            A number for each parameter, to get numbers instead of formulas.
        """
        return next_generation(self, infected, at, new_infections, values)

    def sensitivity(self, R0: Any, values: Values | None = None) -> Sensitivity:
        """The sensitivity index (p/R0) ∂R0/∂p for each parameter p that R0 depends on.

        Parameters
        ----------
        R0
            Any formula in the parameters, as text or SymPy.
        values
            A number for each parameter, to get floats instead of formulas.
        """
        return sensitivity(self, R0, values)
