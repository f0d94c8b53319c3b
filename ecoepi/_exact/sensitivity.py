"""Sensitivity indices: the relative change of a formula for a relative change of a parameter."""

from typing import TYPE_CHECKING, Any

import sympy as sp

from .. import _markup
from .._errors import ModelError
from .._latex import latex
from .._model.names import find
from .._model.system import System, Values, read_values
from .algebra import tidy
from .intervals import balls, enclose, middle, side
from .kinks import Slopes
from .reproduction import NextGeneration

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Sensitivity(dict[str, Any]):
    """The index of each parameter that a formula depends on, under any spelling of its name.

    An index of −0.5 means that 1% more of the parameter makes the formula about 0.5% smaller.
    Asking for another parameter of the model gives 0.
    """

    def __init__(self, indices: dict[str, Any], parameters: list[str]) -> None:
        super().__init__(indices)
        self._parameters = parameters

    def __missing__(self, name: object) -> Any:
        return self.get(find(name, self._parameters, "parameter"), 0)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a bar for each index, the largest first, and return the axes.

        Examples
        --------
        >>> ax = Model({"I": "b I (1 - I) - g I"}).sensitivity("b/g").plot()
        """
        from .plot_sensitivity import bars

        if formulas := [p for p, index in self.items() if not sp.sympify(index).is_number]:
            raise ModelError(
                f"The index of {formulas[0]} is a formula. To draw it, give numbers: "
                "model.sensitivity(R0, values)."
            )
        return bars({p: float(index) for p, index in self.items()}, ax)

    def __repr__(self) -> str:
        rows = (f"{p}: {_markup.number(v) if isinstance(v, float) else v}" for p, v in self.items())
        return "\n".join(rows)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        def cell(v: Any) -> str:
            return _markup.number(v) if isinstance(v, float) else rf"$\displaystyle {latex(v)}$"

        rows = [[_markup.tex(sp.Symbol(p)), cell(index)] for p, index in self.items()]
        return _markup.html_table(["parameter", "sensitivity index"], rows)


def _index(formula: sp.Expr, p: sp.Symbol) -> sp.Expr:
    """(p/f) df/dp, factor by factor, so that roots and long products cancel."""
    if not formula.has(p):
        return sp.S.Zero
    if formula.is_Mul:
        return sp.Add(*(_index(factor, p) for factor in formula.args))
    if formula.is_Pow and not formula.exp.has(p):
        return formula.exp * _index(formula.base, p)
    return p * formula.diff(p) / formula


def sensitivity(system: System, R0: Any, values: Values | None = None) -> Sensitivity:
    """Return a `Sensitivity`: the index (p/R0) ∂R0/∂p for each parameter p that R0 depends on.

    Parameters
    ----------
    R0
        Any formula in the parameters, as text or SymPy.
    values
        A number for each parameter, to get floats instead of formulas.

    Examples
    --------
    >>> Model({"I": "b I (1 - I) - g I"}).sensitivity("b/g")
    b: 1
    g: -1
    """
    formula = system.parse(R0.r0 if isinstance(R0, NextGeneration) else R0)
    if states := [x for x in system.states if formula.has(x)]:
        raise ModelError(f"R0 holds the state {states[0]}. Put its value at the equilibrium in.")
    used = [p for p in system.parameters if formula.has(p)]
    if not used:
        raise ModelError(f"{R0} holds no parameter. Give R0 as a formula, without values=.")
    names = [p.name for p in system.parameters]
    if values is None:
        return Sensitivity({p.name: tidy(_index(formula, p)) for p in used}, names)
    exact = read_values(system, values)
    at = balls(exact)
    slopes = Slopes([formula], used).near(at, {})
    value = formula.xreplace(exact) if slopes is not None else sp.nan
    if slopes is None or not side(value, {}):
        raise ModelError("R0 is zero or has no derivative at these values, so it has no indices.")
    indices = (p * slope / value for p, slope in zip(used, slopes, strict=True))
    numbers = [float(middle(enclose(index, at))) for index in indices]
    return Sensitivity({p.name: v for p, v in zip(used, numbers, strict=True)}, names)
