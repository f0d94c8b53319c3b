"""Model and Map: the equations, with every analysis as a method."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import sympy as sp

from ._errors import ModelError
from ._lazy import LazyMethod
from ._model.names import key, spell
from ._model.system import System, Values, listed, several
from ._simulation import runs

if TYPE_CHECKING:
    from ._continuation import bifurcations, cycles, regimes
    from ._exact import equilibria, reproduction, sensitivity, substitution, transforms
    from ._presentation import explorer


class _Analysed(System):
    """What flows and maps share. Each analysis is a function whose first argument is the model."""

    if TYPE_CHECKING:
        equilibria = equilibria.equilibria
        substitute = substitution.substitute
        r0 = reproduction.r0
        next_generation = reproduction.next_generation
        sensitivity = sensitivity.sensitivity
        change_variables = transforms.change_variables
        linearize = transforms.linearize
        bifurcations = bifurcations.bifurcations
        regimes = regimes.regimes
        explore = explorer.explore
    else:
        equilibria = LazyMethod("._exact.equilibria")
        substitute = LazyMethod("._exact.substitution")
        r0 = LazyMethod("._exact.reproduction")
        next_generation = LazyMethod("._exact.reproduction")
        sensitivity = LazyMethod("._exact.sensitivity")
        change_variables = LazyMethod("._exact.transforms")
        linearize = LazyMethod("._exact.transforms")
        bifurcations = LazyMethod("._continuation.bifurcations")
        regimes = LazyMethod("._continuation.regimes")
        explore = LazyMethod("._presentation.explorer")

    @classmethod
    def read(cls, text: str, **options: Any) -> Self:
        r"""Return the model in a pasted block of equations, plain or LaTeX.

        A `Model` takes ``dS/dt = ...``, ``S' = ...``, ``\dot{S} &= ...``, ``ε du/dt = ...`` or a
        program's ``dz(1) = ...``. A `Map` takes ``S_{n+1} = ...``, ``S(n+1) = ...`` or ``S_n`` in
        terms of ``S_{n-1}``. ``N = S + I`` and ``f(x) = c x/(a + x)`` are definitions, and
        ``0 < σ < 1`` is an assumption. Equation numbers, comments, colours and starting values are
        passed over. ``e^x`` is the exponential if ``e`` occurs in no other way.

        In LaTeX, ``aSY`` is a product of letters. ``k_{-1}`` is named ``k_minus1``, a state ``W^a``
        is ``W__a``, and ``\mathcal{R}_0`` is ``R_0``, or ``R_0_cal`` beside a plain ``R_0``.

        `options` are the constructor's. `where` and `given` add to those in the text.

        A block may have 50,000 characters and 300 statements.

        Examples
        --------
        >>> Model.read("dS/dt = -β S I\ndI/dt = β S I - γ I").parameters
        (beta, gamma)
        """
        from ._model.blocks import read_block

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


class Map(_Analysed):
    """A model in discrete time. Each equation gives the next value of its state.

    It is built like a `Model` and has the same methods, apart from `cycles`, `euler` and
    `to_sbml`.

    Examples
    --------
    >>> Map({"x": "r x (1 - x)"})
    next x = r*x*(1 - x)
    """

    discrete = True

    def simulate(self, values: Values, start: Values, until: int) -> runs.Run:
        """Return the `Run` of true iterates for `until` steps. Arrays sweep, as in a `Model`.

        A negative population warns and is not clipped. One below 1e-308 becomes 0 for good.

        Examples
        --------
        >>> Map({"n": "R n"}).simulate({"R": 2}, {"n": 1}, 3)["n"]
        array([1., 2., 4., 8.])
        """
        return runs.simulate(self, values, start, until)


class Model(_Analysed):
    """A system of autonomous ordinary differential equations.

    ``x(t - τ)``, ``β(t)`` and ``cos(t)`` are refused, and ``exp(-d t)`` warns. If ``t`` is a plain
    parameter there, say ``parameters=["t"]``. A formula may have 5,000 characters, 40 levels of
    nesting, exponents up to 100 and numbers of 400 digits, and may take 5 seconds to read.

    Parameters
    ----------
    equations
        The rate of change of each state, as text or SymPy. Any other name is a parameter.
    where
        Definitions, such as ``{"N": "S + I + R"}`` or ``{"f(x)": "x/(a + x)"}``. One may use
        another. Formulas and conditions about the model may use them too, without arguments.
    given
        Standing assumptions about the parameters, such as ``["sigma < 1"]``. Checks assume them,
        and values that break them are refused. ``0 <= a`` lets ``a`` be zero, ``-1 < a`` negative.
    parameters
        Names to take as parameters although they look like products, such as ``dS``.
    real, nonnegative
        States are non-negative and parameters positive, unless they are named here. A
        parameter given as a SymPy symbol keeps facts such as ``real``, ``nonzero`` or ``integer``.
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

    Examples
    --------
    >>> Model({"x": "r x (1 - x/K)"})
    dx/dt = r*x*(1 - x/K)
    """

    simulate = runs.simulate
    if TYPE_CHECKING:
        cycles = cycles.cycles
    else:
        cycles = LazyMethod("._continuation.cycles")

    def euler(self, step: str = "h") -> Map:
        """Return the `Map` that Euler's method makes of this model, with a new parameter `step`.

        Examples
        --------
        >>> Model({"x": "-d x"}).euler()
        next x = -d*h*x + x
        """
        if key(step) in self._symbols:
            raise ModelError(f"'{step}' is already a name in this model. Call the step otherwise.")
        h = sp.Symbol(spell(step), positive=True)
        equations = {x.name: x + h * self.equations[x.name] for x in self.states}
        real = [x for x in self.states if not x.is_nonnegative]
        return self._derive(
            Map, equations, real, where=self.where, labels=self.labels, colors=self.colors
        )

    def to_sbml(self, values: Values, start: Values) -> str:
        """Return the text of an SBML Level 3 Version 2 file, for COPASI, Tellurium and others.

        Each state is a species with a rate rule, without units. This needs ``ecoepi[sbml]``.

        Examples
        --------
        >>> '<rateRule variable="x">' in Model({"x": "-d x"}).to_sbml({"d": 1}, {"x": 5})
        True
        """
        try:
            from ._model.sbml import write
        except ModuleNotFoundError as error:
            raise ImportError("to_sbml needs libSBML: pip install 'ecoepi[sbml]'") from error
        return write(self, values, start)
