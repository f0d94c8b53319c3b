"""A model's flow in a closed region, and the questions that proofs about it are made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from ..._errors import ModelError
from ..._exact.algebra import tidy
from ..._exact.logic import round_example
from ..._exact.solver import GaveUp, needs, normal_form
from ..._model.system import Exact
from ..decision import compare, follows, untrue
from ..statements import Conditions, Statement, substituted

#: Functions that are smooth where they have a value, and those that are only Lipschitz.
SMOOTH, KINKED = (sp.exp, sp.log), (sp.Abs, sp.Min, sp.Max)
#: Functions whose value at a point says nothing of the values beside it.
JUMPS = (sp.Heaviside, sp.sign, sp.Piecewise, sp.floor, sp.ceiling)


def inequalities(region: Conditions) -> list[sp.Basic]:
    """`region` as a list of ``wall >= 0`` and ``wall > 0``. An equation gives two of them."""
    found = []
    for part in sp.ordered(sp.And.make_args(normal_form(sp.And(*region)))):
        if part == sp.true:
            continue
        if not isinstance(part, sp.Rel) or isinstance(part, sp.Ne):
            raise ModelError(f"A region is given by inequalities that all hold, and not by {part}.")
        if isinstance(part, sp.Eq):
            found += [compare(part.lhs - part.rhs, ">="), compare(part.rhs - part.lhs, ">=")]
        else:
            found.append(compare(part.gts - part.lts, ">=" if "=" in part.rel_op else ">"))
    return found


def chain_rule(quantity: sp.Expr, rates: Exact) -> sp.Expr:
    """The rate of `quantity`, term by term."""
    return sp.Add(*(quantity.diff(x) * rate for x, rate in rates.items()))


@dataclass(frozen=True)
class Flow:
    """The rates of a model where each of `walls` is non-negative, under `hypotheses`.

    `rules` is a change of variables that is applied to each question to make it easier.
    """

    rates: Exact
    hypotheses: tuple[sp.Basic, ...]
    walls: tuple[sp.Expr, ...]
    rules: Exact = field(default_factory=dict)

    @classmethod
    def of(cls, statement: Statement, within: Conditions = ()) -> "Flow":
        """The flow among non-negative states `within`. The hypotheses are on parameters alone."""
        model = statement.the_model
        if model.discrete:
            raise GaveUp("this is proved for differential equations only, and not for maps")
        rates = {x: statement.written_out(model.equations[x.name]) for x in model.states}
        walls = [statement.written_out(part).lhs for part in inequalities(within)]
        walls += [x for x in model.states if x.is_nonnegative and x not in walls]
        own = {x: sp.Dummy(x.name, **x.assumptions0) for x in model.states}  # E's free states
        hypotheses = tuple(substituted(h, own) for h in statement.hypotheses())
        return cls(rates, hypotheses, tuple(walls))

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.rates)

    @property
    def region(self) -> list[sp.Basic]:
        return [compare(wall, ">=") for wall in self.walls]

    @property
    def inside(self) -> list[sp.Basic]:
        """That every population is positive."""
        return [compare(x, ">") for x in self.states if x.is_nonnegative]

    def moves(self, expr: sp.Basic) -> bool:
        return bool(expr.has(*self.states))

    def is_smooth(self, expr: sp.Expr, allowed: tuple[type, ...] = SMOOTH) -> bool:
        """Whether `expr` applies only `allowed` functions to the states."""
        calls = [call for call in expr.atoms(sp.Function, sp.Min, sp.Max) if self.moves(call)]
        return all(isinstance(call, allowed) for call in calls)

    def rate(self, quantity: sp.Expr) -> sp.Expr:
        """How quickly `quantity` changes along solutions."""
        if not self.is_smooth(quantity):
            raise GaveUp(f"{quantity} is not smooth")
        return tidy(chain_rule(quantity, self.rates))

    def shows(self, conclusion: sp.Basic, assuming: Iterable[sp.Basic] = ()) -> bool:
        """Whether the conclusion has a meaning and holds, throughout the region."""
        premises = [substituted(p, self.rules) for p in (*self.hypotheses, *self.region, *assuming)]
        return follows(premises, substituted(conclusion, self.rules))

    def fails(self, conclusion: sp.Basic, assuming: Iterable[sp.Basic] = ()) -> bool:
        """A quick look for a counterexample among round numbers."""
        question = (*self.hypotheses, *self.region, *assuming, untrue(conclusion))
        return round_example(*(substituted(part, self.rules) for part in question)) is not None

    def always(self, conclusion: sp.Basic) -> bool:
        """Whether something about the parameters holds, wherever the states are."""
        return replace(self, walls=()).shows(conclusion)

    def has_derivative(self, expr: sp.Expr, assuming: Sequence[sp.Basic] = ()) -> bool:
        """Whether no denominator, radicand or argument of a logarithm in `expr` reaches zero."""
        strictly = [compare(part, "!=" if op == "!=" else ">") for part, op in needs(expr)]
        return self.shows(sp.And(*strictly), assuming)

    @cached_property
    def singular(self) -> tuple[sp.Expr, ...]:
        """The denominators that may vanish in the region."""
        divisors = [part for part, op in needs(sp.Tuple(*self.rates.values())) if op == "!="]
        return tuple(d for d in divisors if self.moves(d) and not self.shows(compare(d, "!=")))

    @property
    def defined(self) -> list[sp.Basic]:
        return [compare(d, "!=") for d in self.singular]

    def require_unique_solutions(self) -> None:
        """Every argument here needs rates that are locally Lipschitz."""
        for x, rate in self.rates.items():
            if not self.is_smooth(rate, SMOOTH + KINKED):
                raise GaveUp(f"the equation for {x} holds a function that proofs do not cover")
            if not self.has_derivative(rate, self.defined):
                raise GaveUp(f"the equation for {x} may have no derivative in the region")
