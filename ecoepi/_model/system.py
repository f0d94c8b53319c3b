"""The equations of a model, their symbols, and the values that people give them."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .._errors import ModelError
from .._latex import latex
from .autonomy import refuse_seasons, without_time
from .names import ByName, find, key, spell
from .objects import as_real, declarations, matched, read_number
from .parsing import Parser, bare_names
from .products import refuse_run_together

#: A number, a formula, or in a sweep an array. Text is among the things that ArrayLike takes.
Value: TypeAlias = ArrayLike | Fraction | Decimal | sp.Expr
#: A value under each name or symbol. A Mapping's keys must match exactly, so there are three.
Values = Mapping[str, Value] | Mapping[sp.Symbol, Value] | Mapping[str | sp.Symbol, Value]
Exact = dict[sp.Symbol, sp.Expr]

#: The Okabe–Ito colours, which colour-blind readers can tell apart.
PALETTE = {
    "blue": "#0072B2", "red": "#D55E00", "green": "#009E73", "purple": "#CC79A7",
    "orange": "#E69F00", "sky": "#56B4E9", "grey": "#777777",
}  # fmt: skip


def listed(names: str | Iterable[Any]) -> list[str]:
    if isinstance(names, str | sp.Symbol):
        names = str(names).replace(",", " ").split()
    return [spell(n) for n in names]


def several(conditions: Any) -> list[Any]:
    """One condition or a list of them, as a list."""
    return list(conditions) if isinstance(conditions, list | tuple) else [conditions]


class System:
    """Equations with named states and parameters. Model and Map add the analysis."""

    discrete: ClassVar[bool] = False

    def __init__(
        self,
        equations: Values,
        *,
        where: Values | None = None,
        given: Any = (),
        parameters: Iterable[Any] = (),
        real: Iterable[Any] = (),
        nonnegative: Iterable[Any] = (),
        labels: Mapping[Any, str] | None = None,
        colors: Mapping[Any, str] | None = None,
    ) -> None:
        if isinstance(equations, str):
            raise ModelError("Expected a dict of equations. For text, use Model.read or Map.read.")
        if not isinstance(equations, Mapping) or not equations:
            raise ModelError('Expected a dict from each state to its equation, like {"x": "r*x"}.')
        where = {} if where is None else where
        if not isinstance(where, Mapping):
            raise ModelError('where= takes a dict of definitions, like {"N": "S + I"}.')
        declared = listed(parameters)
        if where:
            from . import calls, definitions

            equations, where = calls.without_arguments(equations, where, declared)
        names, defined = listed(equations), listed(where)
        real, nonnegative = listed(real), listed(nonnegative)
        keys = [key(n) for n in names + defined + declared]
        if twice := sorted({k for k in keys if keys.count(k) > 1}):
            raise ModelError(f"'{twice[0]}' is given twice as a state, parameter or definition.")
        formulas = [as_real(f, real) for f in (*equations.values(), *where.values())]
        facts = declarations(formulas)
        self._signs = {name: sign for name, (sign, *_) in facts.items()}
        if several(given):
            from .formulas import signs_allowed

            self._signs |= signs_allowed(several(given))
        self._signs |= {key(n): "nonnegative" for n in names + nonnegative}
        self._signs |= {key(n): "real" for n in real + defined}
        self._kinds = {k: facts[k][1:] for k in facts.keys() - map(key, names + defined)}
        self._symbols: dict[str, sp.Symbol] = {}
        self.states = tuple(self._symbol(n) for n in names)
        short = [self._symbol(n) for n in defined]
        for name in declared:
            self._symbol(name)
        for state, own in zip(equations, self.states, strict=True):
            if isinstance(state, sp.Symbol) and own.is_nonnegative:
                matched(state, own)

        times = ({"t", "n"} if self.discrete else {"t"}) - set(keys)
        read, used = self._read_all(formulas, {key(n) for n in defined}, times)
        self.where: Exact = dict(zip(short, read[len(names) :], strict=True))
        self.equations: ByName[sp.Expr] = ByName(zip(names, read, strict=False))
        if where:
            self.where = definitions.resolved(self.where)
            for name, formula in self.equations.items():
                self.equations[name] = definitions.written_out(formula, self.where)
        self._unused = {name for name in short if not sp.Tuple(*read).has(name)}
        self.parameters = tuple(sorted({*self._symbols.values()} - {*self.states, *short}, key=str))
        for time in (p for p in self.parameters if p.name in times):
            refuse_seasons(self.equations.values(), time, time.name in used)
        for name, symbol in zip(real + nonnegative, self.symbols(real + nonnegative), strict=True):
            if key(name) != key(symbol.name):  # a misspelt declaration must not pass unseen
                raise ModelError(f"Declare '{name}' by its name in this model, '{symbol}'.")
        self.given: tuple[sp.Basic, ...] = tuple(map(self._assumption, several(given)))
        self._unused -= set(short) if self.given else set()  # an assumption may have used any
        self.labels = {find(n, names, "state"): str(v) for n, v in (labels or {}).items()}
        shades = list(PALETTE.values())
        self.colors = {n: shades[i % len(shades)] for i, n in enumerate(names)}
        for name, color in (colors or {}).items():
            shade = color if color in shades else PALETTE[find(color, PALETTE, "colour")]
            self.colors[find(name, names, "state")] = shade
        self._compiled: dict[Any, Any] = {}

    def _symbol(self, name: str) -> sp.Symbol:
        facts = [self._signs.get(key(name), "positive"), *self._kinds.get(key(name), ())]
        return self._symbols.setdefault(key(name), sp.Symbol(name, **dict.fromkeys(facts, True)))

    def _read_all(
        self, formulas: Sequence[Any], defined: set[str], times: set[str]
    ) -> tuple[list[sp.Expr], set[str]]:
        """Read the model's formulas, and make a parameter of each name that is new.

        Also returns those `times` that stood as the argument of a state, as in S(t).
        """
        declared, states = set(self._symbols), {key(x.name) for x in self.states}
        known = declared.union(*(bare_names(f) for f in formulas if isinstance(f, str)))
        read, used = [], set()
        for formula in formulas:
            if isinstance(formula, str):
                refuse_run_together(formula, states, declared, known)
                found, arguments = without_time(formula, states, defined, times)
                used |= arguments
                read.append(Parser(formula, self._symbol, known, found).read())
            else:
                from .formulas import adopted

                read.append(adopted(formula, self._symbol))
        return read, used

    def _assumption(self, condition: Any) -> sp.Basic:
        from .conditions import as_assumption

        return as_assumption(self.parse_condition(condition), self.states)

    def symbols(self, names: str | Iterable[Any]) -> tuple[sp.Symbol, ...]:
        """Return the model's own SymPy symbols, as a tuple.

        Examples
        --------
        >>> r, K = Model({"x": "r x (1 - x/K)"}).symbols("r K")
        """
        known = [s.name for s in self._symbols.values()]
        return tuple(self._symbols[key(find(n, known, "name"))] for n in listed(names))

    def parse(self, formula: Any) -> sp.Expr:
        """Return text, a number or SymPy as an expression in the model's own symbols.

        Names that `where` defines are written out.

        Examples
        --------
        >>> Model({"x": "r x (1 - x/K)"}).parse("r K/4")
        K*r/4
        """
        from .calls import refuse_calls
        from .definitions import written_out
        from .formulas import read_formula

        refuse_calls(formula, self.where, self.states)
        return written_out(read_formula(formula, self._known, self._symbols), self.where)

    def parse_condition(self, condition: Any) -> sp.Basic:
        """Return text or SymPy as a condition in the model's own symbols.

        Examples
        --------
        >>> Model({"x": "r x (1 - x/K)"}).parse_condition("r < 1 and K ≠ 2")
        (r < 1) & Ne(K, 2)
        """
        from .calls import refuse_calls
        from .conditions import replaced
        from .formulas import read_condition

        refuse_calls(condition, self.where, self.states)
        return replaced(read_condition(condition, self._known, self._symbols), self.where)

    def _known(self, name: str) -> sp.Symbol:
        return self.symbols([name])[0]

    def _derive(
        self, kind: Any, equations: Values, real: Iterable[Any] = (), **options: Any
    ) -> Any:
        """A model with new equations that keeps these parameters and their signs.

        It keeps the assumptions too, and by default the definitions that hold no state.
        """
        taken = {key(name) for name in equations}
        constants = {
            name: formula
            for name, formula in self.where.items()
            if not formula.has(*self.states) and key(name) not in taken
        }
        may_vanish = [p for p in self.parameters if p.is_nonnegative and not p.is_positive]
        model = kind(
            equations,
            where=constants | dict(options.pop("where", {})),
            given=[*self.given, *several(options.pop("given", ()))],
            parameters=self.parameters,
            real=[*real, *(p for p in self.parameters if not p.is_nonnegative)],
            nonnegative=[*may_vanish, *options.pop("nonnegative", ())],
            **options,
        )
        model._unused -= self.where.keys() - self._unused
        return model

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
        rows = [left % sp.latex(x) + latex(self.equations[x.name]) for x in self.states]
        return r"$$\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$$"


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
        if what == "parameter" and {"N", "lambda"} & {*missing}:
            hint += " (if it stands for a formula, define it with where=)"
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
    return read_others(system, values, [])[1]


def require_given(system: System, values: Mapping[sp.Symbol, sp.Expr | ArrayLike]) -> None:
    """Raise if `values` break a standing assumption. They may be partial, and arrays broadcast."""
    if system.given:
        from .conditions import require

        require(system.given, {p: values[p] for p in system.parameters if p in values})


def read_span(symbol: sp.Symbol, span: Any) -> tuple[float, float]:
    if not isinstance(span, list | tuple | np.ndarray) or len(span) != 2:
        raise ModelError(f"The range of '{symbol}' must be a pair (low, high), not {span!r}.")
    low, high = (float(read_value(symbol, end)) for end in span)
    if not low < high:
        raise ModelError(f"The range of '{symbol}' must run from low to high, not {tuple(span)}.")
    return low, high


def refuse_defined(system: System, values: Values) -> None:
    for name, formula in system.where.items():
        if key(name.name) in map(key, values):
            raise ModelError(f"'{name}' stands for {formula}: it takes no value.")


def read_others(
    system: System, values: Values, varied: Iterable[Any]
) -> tuple[list[sp.Symbol], Exact]:
    """The `varied` parameters, and the values of the rest."""
    names = [find(p, map(str, system.parameters), "parameter") for p in varied]
    if isinstance(values, Mapping):
        refuse_defined(system, values)
        values = {p: v for p, v in values.items() if key(p) not in map(key, names)}
    others = match(values, [p for p in system.parameters if p.name not in names], "parameter")
    exact = {p: read_value(p, v) for p, v in others.items()}
    require_given(system, exact)
    return list(system.symbols(names)), exact


def read_start(system: System, start: Values) -> Exact:
    return {x: read_value(x, v) for x, v in match(start, system.states, "state").items()}


def read_point(system: System, point: Any) -> Exact:
    """An equilibrium, or a dict from each state to a formula."""
    given = match(getattr(point, "point", point), system.states, "state")
    return {x: system.parse(v) for x, v in given.items()}
