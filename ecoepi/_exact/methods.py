"""The methods that exact analysis gives to Model and Map."""

from collections.abc import Iterable
from typing import Any, overload

from .._model.system import System, Values, read_values
from . import reproduction
from .equilibria import SECONDS, Equilibria, Equilibrium, symbolic_equilibria
from .roots import NumericEquilibrium, numeric_equilibria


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
        return reproduction.r0(self, infected, at, new_infections, values)
