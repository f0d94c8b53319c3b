"""A model's formulas as JavaScript, for numerics.js.

Each is the body of a function of the arrays x and p. No name from the model appears in it.
"""

from collections.abc import Iterable

import sympy as sp
from sympy.printing.jscode import JavascriptCodePrinter

from .._errors import ModelError, SolverError
from .._exact.equilibria import symbolic_equilibria
from .._model.system import System
from .._simulation.rates import forms, relative

#: Two sides closer than this share of their size may differ by rounding alone.
_ROUNDING = 1e-12


class _Printer(JavascriptCodePrinter):
    def __init__(self, model: System) -> None:
        super().__init__({"strict": True})
        self.names = {s: f"x[{i}]" for i, s in enumerate(model.states)}
        self.names |= {s: f"p[{i}]" for i, s in enumerate(model.parameters)}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.names[symbol]

    def _print_Heaviside(self, step: sp.Expr) -> str:
        return f"((Math.sign({self._print(step.args[0])}) + 1)/2)"

    def _print_Equality(self, equation: sp.Eq) -> str:
        return f"({self.is_zero(equation.lhs - equation.rhs)})"

    def is_zero(self, formula: sp.Expr) -> str:
        return f"Math.abs({self._print(formula)}) <= {_ROUNDING}*{self.size(formula)}"

    def size(self, formula: sp.Expr) -> str:
        """What `formula` would be if no terms cancelled. Rounding errors are a share of this."""
        if formula.is_Add or formula.is_Mul:
            return "(" + ("+" if formula.is_Add else "*").join(map(self.size, formula.args)) + ")"
        if formula.is_Pow and formula.exp.is_Rational and formula.exp > 0:
            return f"Math.pow({self.size(formula.base)}, {formula.exp})"
        if isinstance(formula, sp.Abs):
            return self.size(formula.args[0])
        if isinstance(formula, sp.Min | sp.Max):  # the size of the argument that counts
            ranked = (
                f"{self._print(formula)} === {self._print(a)} ? {self.size(a)}"
                for a in formula.args
            )
            return f"({' : '.join(ranked)} : NaN)"
        near_one = " + 1" if isinstance(formula, sp.log) else ""
        return f"(Math.abs({self._print(formula)}){near_one})"

    def values(self, formulas: Iterable[sp.Basic]) -> str:
        return f"return [{', '.join(map(self._print, formulas))}];"

    def measured(self, formulas: Iterable[sp.Expr]) -> dict[str, str]:
        formulas = list(formulas)
        sizes = ", ".join(map(self.size, formulas))
        return {"value": self.values(formulas), "size": f"return [{sizes}];"}


def _closed_forms(model: System, printer: _Printer) -> list[dict[str, object]]:
    try:
        found = symbolic_equilibria(model)
    except (SolverError, ModelError, NotImplementedError):
        return []
    written: list[dict[str, object]] = []
    for point in (e.point for e in found if not e.free):
        at = dict(zip(model.states, point.values(), strict=True))
        is_limit = sp.Tuple(*model._drift).xreplace(at).has(sp.nan)  # a ratio is 0/0 there
        try:
            written.append({**printer.measured(point.values()), "limit": is_limit})
        except NotImplementedError:
            continue  # JavaScript lacks a function, such as Lambert's W
    return written


def write(model: System, with_equilibria: bool) -> dict[str, object]:
    printer, form = _Printer(model), forms(model)
    rates = list(model.equations.values())
    if not model.discrete:
        rows = zip(form.rates, model.states, form.proportional, strict=True)
        rates = [relative(f, x) if proportional else f for f, x, proportional in rows]
    jacobian = model.jacobian - sp.eye(len(rates)) if model.discrete else model.jacobian
    kinks = {f.args[0] for f in jacobian.atoms(sp.Heaviside, sp.sign, sp.DiracDelta)}
    # powsimp turns n x^n/x into a power that has a value at 0.
    entries = [sp.powsimp(f.replace(sp.DiracDelta, lambda *_: 0), combine="exp") for f in jacobian]
    try:
        return {
            "rates": printer.values(rates),
            "logs": form.proportional.tolist(),
            "rooted": form.rooted.tolist(),
            "drift": printer.measured(model._drift),
            "jacobian": printer.measured(entries),
            "kinks": f"return [{', '.join(map(printer.is_zero, sp.ordered(kinks)))}];",
            "given": printer.values(model.given),
            "equilibria": _closed_forms(model, printer) if with_equilibria else [],
        }
    except NotImplementedError as error:
        raise ModelError(f"The explorer cannot compute this model: {error}") from None
