"""The equations of a model, their symbols, and the values that people give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._markup import as_written
from .names import ByName, find, key, spell
from .parsing import Parser, bare_names, refuse_run_together

Values = Mapping[Any, Any]
Exact = dict[sp.Symbol, sp.Expr]

#: The Okabe–Ito colours, which colour-blind readers can tell apart.
PALETTE = {
    "blue": "#0072B2", "red": "#D55E00", "green": "#009E73", "purple": "#CC79A7",
    "orange": "#E69F00", "sky": "#56B4E9", "grey": "#777777",
}  # fmt: skip


def listed(names: str | Iterable[Any]) -> list[str]:
    return [
        spell(n) for n in (names.replace(",", " ").split() if isinstance(names, str) else names)
    ]


class System:
    """Equations with named states and parameters. Model and Map add the analysis."""

    discrete: ClassVar[bool] = False

    def __init__(
        self,
        equations: Values,
        *,
        parameters: Iterable[Any] = (),
        real: Iterable[Any] = (),
        nonnegative: Iterable[Any] = (),
        labels: Mapping[Any, str] | None = None,
        colors: Mapping[Any, str] | None = None,
    ) -> None:
        if not isinstance(equations, Mapping) or not equations:
            raise ModelError('Expected a dict from each state to its equation, like {"x": "r*x"}.')
        names, declared = listed(equations), listed(parameters)
        keys = [key(n) for n in names + declared]
        if twice := sorted({k for k in keys if keys.count(k) > 1}):
            raise ModelError(f"'{twice[0]}' is given twice as a state or parameter.")
        real, nonnegative = listed(real), listed(nonnegative)
        self._signs = {key(n): "nonnegative" for n in names + nonnegative}
        self._signs |= {key(n): "real" for n in real}
        self._symbols: dict[str, sp.Symbol] = {}
        self.states = tuple(self._symbol(n) for n in names)
        for name in declared:
            self._symbol(name)
        texts = [e for e in equations.values() if isinstance(e, str)]
        known = set(keys).union(*map(bare_names, texts))

        def symbol(name: str) -> sp.Symbol:
            if key(name) not in keys:
                refuse_run_together(name, names, known)
            return self._symbol(name)

        self.equations: ByName[sp.Expr] = ByName(
            (name, read_formula(e, symbol if isinstance(e, str) else self._symbol, known))
            for name, e in zip(names, equations.values(), strict=True)
        )
        self.parameters = tuple(sorted(set(self._symbols.values()) - set(self.states), key=str))
        self.symbols(real + nonnegative)  # a misspelt declaration must not pass unseen
        self.labels = {find(n, names, "state"): str(v) for n, v in (labels or {}).items()}
        shades = list(PALETTE.values())
        self.colors = {n: shades[i % len(shades)] for i, n in enumerate(names)}
        for name, color in (colors or {}).items():
            shade = color if color in shades else PALETTE[find(color, PALETTE, "colour")]
            self.colors[find(name, names, "state")] = shade
        self.given: tuple[sp.Basic, ...] = ()
        self.where: Exact = {}
        self._compiled: dict[Any, Any] = {}

    def _symbol(self, name: str) -> sp.Symbol:
        sign = self._signs.get(key(name), "positive")
        return self._symbols.setdefault(key(name), sp.Symbol(name, **{sign: True}))

    def symbols(self, names: str | Iterable[Any]) -> tuple[sp.Symbol, ...]:
        """The model's own SymPy symbols, as a tuple: ``r, K = model.symbols("r K")``."""
        known = [s.name for s in self._symbols.values()]
        return tuple(self._symbols[key(find(n, known, "name"))] for n in listed(names))

    def parse(self, formula: Any) -> sp.Expr:
        """Read text, a number or SymPy as an expression in the model's own symbols."""
        return read_formula(formula, lambda name: self.symbols([name])[0], set(self._symbols))

    def substitute(self, subject: Any, values: Values) -> Any:
        """Put exact `values`, of any parameters or states, into a formula, matrix or condition."""
        exact = {
            s: read_value(s, v) for s, v in zip(self.symbols(values), values.values(), strict=True)
        }
        return (subject if hasattr(subject, "xreplace") else self.parse(subject)).xreplace(exact)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The matrix of partial derivatives, with rows and columns in the order of `states`."""
        return sp.ImmutableMatrix(list(self.equations.values())).jacobian(self.states)

    @cached_property
    def _drift(self) -> tuple[sp.Expr, ...]:
        """What vanishes at an equilibrium: the rates of a flow, or the change in one step."""
        return tuple(self.equations[x.name] - (x if self.discrete else 0) for x in self.states)

    def __repr__(self) -> str:
        left = "next {}" if self.discrete else "d{}/dt"
        return "\n".join(f"{left.format(x)} = {f}" for x, f in self.equations.items())

    def _repr_latex_(self) -> str:
        left = r"%s &\mapsto " if self.discrete else r"\frac{d%s}{dt} &= "
        rows = [
            left % sp.latex(x) + as_written(self.equations[x.name], self.states)
            for x in self.states
        ]
        return r"$$\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$$"


def read_formula(formula: Any, symbol: Callable[[str], sp.Expr], known: set[str]) -> sp.Expr:
    """Text, a number or SymPy as an exact expression. Symbols are matched by name."""
    if isinstance(formula, str):
        return Parser(formula, symbol, known).read()
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        return read_number(formula, "A formula")
    if formula.atoms(sp.core.function.AppliedUndef) or formula.has(sp.I, sp.nan, sp.zoo, sp.oo):
        raise ModelError(f"{formula} holds an unknown function, or is not real and finite.")
    symbols = {s: symbol(spell(s.name)) for s in sorted(formula.free_symbols, key=str)}
    return formula.xreplace(symbols | {f: sp.Rational(str(f)) for f in formula.atoms(sp.Float)})


def read_number(value: Any, what: str) -> sp.Expr:
    """An exact number. A float counts as the decimal it prints as, so 0.1 is one tenth."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    try:
        if isinstance(value, str):
            value = Parser(value, sp.Symbol).read()
        elif isinstance(value, Real | Decimal | sp.Float):
            value = sp.Rational(str(value))
    except ModelError as error:
        raise ModelError(f"{what} must be a number. {error}") from None
    except (TypeError, ValueError):
        pass
    if not (isinstance(value, sp.Expr) and value.is_number and value.is_real):
        raise ModelError(f"{what} must be a finite number, not {value!r}.")
    if abs(value) > sp.Float("1e300"):
        raise ModelError(f"{what} is past the limit of 1e300.")
    return value


def match(given: Values, symbols: Sequence[sp.Symbol], what: str) -> dict[sp.Symbol, Any]:
    """One entry of `given` for each symbol, in their order. `what` is "parameter" or "state"."""
    names = [s.name for s in symbols]
    if not isinstance(given, Mapping):
        wanted = ", ".join(names)
        raise ModelError(f"Expected a dict with a value for each {what} ({wanted}), not {given!r}.")
    found: dict[str, Any] = {}
    for spelling, value in given.items():
        if (name := find(spelling, names, what)) in found:
            raise ModelError(f"The {what} '{name}' is given twice.")
        found[name] = value
    if missing := [name for name in names if name not in found]:
        hint = " (t is a parameter here: equations cannot depend on time)" * ("t" in missing)
        hint += " (e is a parameter here: for the exponential, write exp)" * ("e" in missing)
        raise ModelError(f"No value is given for the {what} {', '.join(missing)}{hint}.")
    return {s: found[s.name] for s in symbols}


def read_value(symbol: sp.Symbol, value: Any) -> sp.Expr:
    result = read_number(value, f"'{symbol}'")
    if symbol.is_nonnegative and result < 0:
        raise ModelError(
            f"'{symbol}' is negative ({value}). If it may be, declare it with real=['{symbol}']."
        )
    return result


def read_values(system: System, values: Values) -> Exact:
    return {p: read_value(p, v) for p, v in match(values, system.parameters, "parameter").items()}


def read_span(symbol: sp.Symbol, span: Any) -> tuple[float, float]:
    if not isinstance(span, list | tuple | np.ndarray) or len(span) != 2:
        raise ModelError(f"The range of '{symbol}' must be a pair (low, high), not {span!r}.")
    low, high = (float(read_value(symbol, end)) for end in span)
    if not low < high:
        raise ModelError(f"The range of '{symbol}' must run from low to high, not {tuple(span)}.")
    return low, high


def read_others(
    system: System, values: Values, varied: Iterable[Any]
) -> tuple[list[sp.Symbol], Exact]:
    """The `varied` parameters, and the values of the rest."""
    names = [find(p, map(str, system.parameters), "parameter") for p in varied]
    if isinstance(values, Mapping):
        values = {p: v for p, v in values.items() if key(p) not in map(key, names)}
    others = match(values, [p for p in system.parameters if p.name not in names], "parameter")
    return list(system.symbols(names)), {p: read_value(p, v) for p, v in others.items()}


def read_start(system: System, start: Values) -> Exact:
    return {x: read_value(x, v) for x, v in match(start, system.states, "state").items()}


def read_point(system: System, point: Any) -> Exact:
    """An equilibrium, or a dict from each state to a formula."""
    given = match(getattr(point, "point", point), system.states, "state")
    return {x: system.parse(v) for x, v in given.items()}


def compile_formulas(
    formulas: Sequence[sp.Expr],
    *groups: Sequence[sp.Symbol],
    module: str,
    logs: Iterable[sp.Symbol] = (),
) -> Callable[..., list[Any]]:
    """A fast function of one sequence per group. Symbols in `logs` arrive as their logarithms."""
    safe = {s: sp.Symbol(f"v{i}", real=True) for i, s in enumerate(s for g in groups for s in g)}
    steps, results = sp.cse([sp.sympify(f).xreplace(safe) for f in formulas], order="none")
    steps = [(safe[s], sp.exp(safe[s])) for s in logs] + steps
    arguments = [[safe[s] for s in group] for group in groups]
    return sp.lambdify(
        arguments, results, module, cse=lambda _: (steps, results), docstring_limit=0
    )


def per_capita(rate: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """`rate` divided by `x` if `x` is a factor of each of its terms, else None."""
    if rate == x or rate == 0:
        return rate / x
    if rate.is_Pow and rate.base == x and rate.exp.is_Rational and rate.exp >= 1:
        return rate / x
    parts = [per_capita(arg, x) for arg in rate.args] if rate.is_Add or rate.is_Mul else []
    if rate.is_Add and None not in parts:
        return sp.Add(*parts)
    for i, part in enumerate(parts if rate.is_Mul else []):
        if part is not None:
            return sp.Mul(*rate.args[:i], part, *rate.args[i + 1 :])
    return None
