"""How a derived formula comes from the model, so that a certificate can derive it again.

A recipe is a formula in which calls such as ``jacobian(x, y)`` stand for parts of the model. We
get it by running the user's function a second time, on a stand-in that is made of such calls. The
page on certificates lists them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._exact.algebra import from_coefficients, vanishes
from .._exact.equilibria import Equilibrium
from .._exact.reproduction import next_generation
from .._exact.stability import characteristic
from .._model.names import ByName
from .._model.system import System, read_point
from .statements import Statement

#: A plain formula is compared with the characteristic polynomials of blocks up to this size.
_LARGEST_BLOCK = 4


def _call(name: str, *arguments: object) -> sp.Expr:
    return sp.Function(name)(*arguments)


class _Part(sp.Function):
    """A part of the model as an unknown function of its `symbols`, so that diff and subs work."""

    is_real = True
    call: sp.Expr
    value: sp.Expr
    symbols: tuple[sp.Symbol, ...]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        by = self.symbols[argindex - 1]
        return _part(_call("diff", self.call, by), self.value.diff(by), self.symbols)(*self.args)

    def _eval_evalf(self, precision: int) -> None:
        return None

    def filled(self) -> sp.Expr:
        return self.value.xreplace(dict(zip(self.symbols, self.args, strict=True)))

    def written(self) -> sp.Expr:
        changed = [pair for pair in zip(self.symbols, self.args, strict=True) if pair[0] != pair[1]]
        return _call("at", self.call, *changed) if changed else self.call


@lru_cache(maxsize=1024)
def _part(call: sp.Expr, value: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Any:
    return type(str(call), (_Part,), {"call": call, "value": value, "symbols": symbols})


def _filled(sketch: sp.Expr) -> sp.Expr:
    return sketch.replace(lambda node: isinstance(node, _Part), _Part.filled)


def _written(sketch: sp.Expr) -> sp.Expr:
    return sketch.replace(lambda node: isinstance(node, _Part), _Part.written)


class _ModelStandIn:
    """What a function may ask of a model, with each formula an unknown."""

    def __init__(self, model: System) -> None:
        self._model, self.discrete = model, model.discrete
        self.states, self.parameters = model.states, model.parameters
        self.symbols, self.parse = model.symbols, model.parse
        self.equations = ByName(
            (x.name, self._unknown(_call("equation", x), model.equations[x.name]))
            for x in model.states
        )

    def _unknown(self, call: sp.Expr, value: sp.Expr) -> sp.Expr:
        symbols = self.states + self.parameters
        return _part(call, value, symbols)(*symbols)

    def _matrix(self, name: str, values: sp.Matrix, states: Sequence[Any], *more: object) -> Any:
        def entry(i: int, j: int) -> sp.Expr:
            return self._unknown(_call(name, states[i], states[j], *more), values[i, j])

        return sp.ImmutableMatrix(*values.shape, entry)

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(list(self.equations.values())).jacobian(self.states)

    def next_generation(self, infected: Any, at: Any, *, new_infections: Any = None) -> Any:
        at = at._equilibrium if isinstance(at, _EquilibriumStandIn) else at
        found = next_generation(self._model, infected, at, new_infections=new_infections)
        states = self.symbols(found.infected)
        gains = tuple(zip(states, found._gains, strict=True))
        point = tuple(read_point(self._model, at).items())
        parts = SimpleNamespace(
            F=self._matrix("F", found.F, states, gains, point),
            V=self._matrix("V", found.V, states, gains, point),
        )
        with suppress(ModelError):  # F and V have formulas even where R0 has none
            parts.r0 = self._unknown(_call("R0", gains, point), found.r0)
        return parts

    def r0(self, infected: Any, at: Any, *, new_infections: Any = None) -> sp.Expr:
        return self.next_generation(infected, at, new_infections=new_infections).r0


class _EquilibriumStandIn:
    """The same for an equilibrium."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        self._equilibrium, self.model = equilibrium, _ModelStandIn(equilibrium.model)
        self.point = ByName(
            (x.name, self.model._unknown(_call("point", x), equilibrium.point[x.name]))
            for x in self.model.states
        )

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        return self.model._matrix("jacobian", self._equilibrium.jacobian, self.model.states)


def sketched(derived: object, about: System | Equilibrium | None) -> tuple[Any, object]:
    """The value of `derived` and, if it is a function of `about`, its value on a stand-in."""
    if not callable(derived) or isinstance(derived, sp.Basic):
        return derived, None
    if about is None:
        raise ModelError("A function needs about=, the model or equilibrium to which to apply it.")
    value = derived(about)
    try:
        if isinstance(about, Equilibrium):
            return value, derived(_EquilibriumStandIn(about))
        return value, derived(_ModelStandIn(about))
    except Exception:  # it needs more than a stand-in has, so its value is taken on trust
        return value, None


def recipe_for(value: object, sketch: object) -> sp.Expr | None:
    """The recipe that a sketch holds, if it does give the value.

    It need not: a step that looks inside a formula, as ``numer`` does, finds nothing in a stand-in.
    """
    if not (isinstance(sketch, sp.Expr) and isinstance(value, sp.Expr) and sketch.has(_Part)):
        return None
    return _written(sketch) if vanishes(_filled(sketch) - value) else None


def _places(about: System | Equilibrium) -> Iterator[tuple[str, sp.Expr, sp.Expr]]:
    """Each coordinate or equation, and each entry: its usual subscript, its call and itself."""
    if isinstance(about, Equilibrium):
        states, name, parts = about.model.states, "point", about.point
    else:
        states, name, parts = about.states, "equation", about.equations
    for i, x in enumerate(states, 1):
        yield str(i), _call(name, x), parts[x.name]
    with suppress(ModelError):
        for i, j in np.ndindex(about.jacobian.shape):
            yield f"{i + 1},{j + 1}", _call("jacobian", states[i], states[j]), about.jacobian[i, j]


def _blocks(about: System | Equilibrium) -> Iterator[tuple[sp.Matrix, sp.Matrix]]:
    """The Jacobian and the blocks of its triangular form, as calls and as formulas."""
    states = about.model.states if isinstance(about, Equilibrium) else about.states
    calls = sp.Matrix([[_call("jacobian", x, y) for y in states] for x in states])
    for block in [list(range(len(states))), *about.jacobian.strongly_connected_components()]:
        if 1 < len(block) <= _LARGEST_BLOCK:
            yield calls[block, block], about.jacobian[block, block]


def recognised(statement: Statement, index: str, value: sp.Expr) -> sp.Expr | None:
    """A recipe for a plain formula: a place in the model, a coefficient or an eigenvalue.

    A number could be any of them by chance, so it must stand in its usual place.
    """
    if (about := statement.equilibrium or statement.model) is None:
        return None

    def is_zero(gap: sp.Expr) -> bool:
        return vanishes(gap.xreplace(statement.where).xreplace(statement.point))

    for usual, call, part in sorted(_places(about), key=lambda place: place[0] != index):
        if (usual == index or not value.is_number) and is_zero(value - part):
            return call
    with suppress(ModelError):
        for calls, block in () if value.is_number else _blocks(about):
            coefficients = characteristic(block)
            for call, part in zip(characteristic(calls), coefficients, strict=True):
                for sign in (1, -1):
                    if is_zero(value - sign * part):
                        return sign * call
            if is_zero(from_coefficients(coefficients, value)):
                return _call("eigenvalue", value)
    return None
