"""Model and Map: the equations, with every analysis as a method."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

import sympy as sp

from ._continuation.methods import FlowMethods, MapMethods
from ._errors import ModelError
from ._exact import transforms
from ._exact.methods import ExactMethods
from ._model.blocks import read_block
from ._model.names import key, spell
from ._model.system import Values, listed, several

if TYPE_CHECKING:
    from ._presentation.explorer import Explorer


class _Analysed(ExactMethods):
    """What flows and maps share."""

    @classmethod
    def read(cls, text: str, **options: Any) -> Self:
        r"""Build the model from a pasted block of equations, plain or LaTeX.

        A `Model` takes ``dS/dt = ...``, ``S' = ...`` or ``\dot{S} &= ...``, and a `Map` takes
        ``S_{n+1} = ...`` or ``S(n+1) = ...``. ``N = S + I`` is a definition and ``0 < σ < 1`` an
        assumption. Equation numbers, comments and starting values are passed over. ``e^x`` is the
        exponential if ``e`` occurs in no other way. In LaTeX, ``aSY`` is a product of letters.

        `options` are the constructor's. `where` and `given` add to those in the text.
        """
        where, given = options.pop("where", None) or {}, several(options.pop("given", ()))
        if not isinstance(where, Mapping):
            raise ModelError('where= takes a dict of definitions, like {"N": "S + I"}.')
        parameters = listed(options.pop("parameters", ()))
        block = read_block(text, cls.discrete, {*map(key, parameters)}, listed(where))
        return cls(
            block.equations,
            where=block.where | dict(where),
            given=block.given + given,
            parameters=parameters,
            **options,
        )

    def explore(
        self,
        values: Values,
        start: Values,
        *,
        until: float = 100,
        presets: Mapping[str, Values] | None = None,
        ranges: Values | None = None,
        sliders: Iterable[Any] | None = None,
    ) -> "Explorer":
        """Sliders, a time series and a phase plane. They work in Jupyter and in static HTML.

        Parameters
        ----------
        presets
            Named settings. Each changes some parameters, starting values or "until".
        ranges
            The ends of some sliders, as ``{"beta": (0, 2)}``.
        sliders
            For a small explorer: the only parameters, states or "until" that get a slider. It then
            shows the time series alone.
        """
        from ._presentation.explorer import (
            Explorer,  # the widget libraries load only when they are needed
        )

        return Explorer(self, values, start, until, presets or {}, ranges or {}, sliders)

    def change_variables(self, new: Values, **options: Any) -> Self:
        """The same model in new states, each given as a formula in the old ones.

        `options` are the constructor's `real`, `labels` and `colors`, for the new states.
        """
        return self._derive(type(self), transforms.change_variables(self, new), **options)

    def linearize(self, at: Any, names: Iterable[Any] | None = None) -> Self:
        """The linear model for small deviations from the equilibrium `at`.

        Its states are called `names` (by default, as before) and may be negative. It takes the
        same parameter values as this model.
        """
        equations = transforms.linearize(self, at, names)
        colors = dict(zip(equations, self.colors.values(), strict=True))
        return self._derive(type(self), equations, real=list(equations), colors=colors)


class Map(_Analysed, MapMethods):
    """A model in discrete time. Each equation gives the next value of its state.

    It is built like a `Model` and has the same methods, apart from `euler`.
    """

    discrete = True


class Model(_Analysed, FlowMethods):
    """A system of autonomous ordinary differential equations.

    Parameters
    ----------
    equations
        The rate of change of each state, as text or SymPy. Any other name is a parameter.
    where
        Definitions, such as ``{"N": "S + I + R"}``. One may use another. Formulas and conditions
        about the model may use them too.
    given
        Standing assumptions about the parameters, such as ``["sigma < 1"]``. Checks assume them,
        and values that break them are refused. ``0 <= a`` lets ``a`` be zero, ``-1 < a`` negative.
    parameters
        Names to take as parameters although they look like products, such as ``dS``.
    real, nonnegative
        States are non-negative and parameters positive, unless they are named here. A
        parameter given as a SymPy symbol with ``real``, ``nonnegative`` or ``integer`` keeps that.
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
        The SymPy formula for each state, by name, with definitions written out.
    where, given
        A dict from each defined symbol to its formula, and a tuple of conditions, both written out.
    """

    def euler(self, step: str = "h") -> Map:
        """The map that Euler's method makes of this model, with a new parameter named `step`."""
        if key(step) in self._symbols:
            raise ModelError(f"'{step}' is already a name in this model. Call the step otherwise.")
        h = sp.Symbol(spell(step), positive=True)
        equations = {x.name: x + h * self.equations[x.name] for x in self.states}
        real = [x for x in self.states if not x.is_nonnegative]
        return self._derive(
            Map, equations, real, where=self.where, labels=self.labels, colors=self.colors
        )

    def to_sbml(self, values: Values, start: Values) -> str:
        """The model as SBML Level 3 Version 2, for COPASI, Tellurium and other simulators.

        Each state is a species with a rate rule. This needs the extra ``ecoepi[sbml]``.
        """
        try:
            from ._model.sbml import write
        except ModuleNotFoundError as error:
            raise ImportError("to_sbml needs libSBML: pip install 'ecoepi[sbml]'") from error
        return write(self, values, start)
