"""Decide real polynomial conditions with z3.

A comparison that divides by zero, or takes the root of a negative number, is neither true nor
false. z3 would give such a term any value it likes, so no division ever reaches it.
"""

import operator
from functools import reduce
from typing import Any

import sympy as sp
import z3

from .algebra import TooLarge, denominators, factors, radicands, sign

#: z3's own count of work, which is the same on every machine. The clock is only a backstop.
EFFORT, SECONDS = 20_000_000, 60

COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class GaveUp(Exception):
    """The question is beyond the solver, or beyond the effort allowed."""


class Problem:
    """Conditions on real symbols, each of which keeps its declared sign."""

    def __init__(self) -> None:
        self.context = z3.Context()  # a fresh one, so that earlier questions cannot sway the answer
        self.solver = z3.Tactic("qfnra-nlsat", self.context).solver()
        self.solver.set(rlimit=EFFORT, timeout=1000 * SECONDS)
        self.terms: dict[sp.Expr, Any] = {}

    def term(self, expr: sp.Expr) -> Any:
        if expr not in self.terms:
            self.terms[expr] = self._translate(expr)
        return self.terms[expr]

    def _translate(self, expr: sp.Expr) -> Any:
        if expr.is_Rational:
            return z3.RealVal(str(expr), self.context)
        if expr.is_Add or expr.is_Mul:
            return (z3.Sum if expr.is_Add else z3.Product)([self.term(a) for a in expr.args])
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return z3.Product([self.term(expr.base)] * int(expr.exp))
        own = sp.Symbol(f"_{len(self.terms)}", real=True)  # stands for expr in its definition
        new = self.terms[expr] = self.terms[own] = z3.Real(own.name, self.context)
        if expr.is_Symbol:
            if expr.is_nonnegative or expr.is_nonpositive:
                side = new if expr.is_nonnegative else -new
                self.solver.add(side > 0 if expr.is_nonzero else side >= 0)
        elif expr.is_Pow and expr.exp.is_Rational:
            power = self.compare(own**expr.exp.q - expr.base**expr.exp.p, "==")
            self.solver.add(new >= 0, z3.Implies(self.defined(expr), power))
        elif isinstance(expr, sp.Abs | sp.Max | sp.Min):
            options = (expr.args[0], -expr.args[0]) if isinstance(expr, sp.Abs) else expr.args
            gaps = [own - option for option in options]
            bound = "<=" if isinstance(expr, sp.Min) else ">="
            self.solver.add(
                z3.Implies(
                    self.defined(expr),
                    z3.And(
                        z3.Or([self.compare(g, "==") for g in gaps]),
                        *(self.compare(g, bound) for g in gaps),
                    ),
                )
            )
        else:
            raise GaveUp(f"{expr} is not algebraic")
        return new

    def compare(self, expr: sp.Expr, op: str) -> Any:
        """``expr op 0`` where `expr` is defined, from the signs of its factors."""
        try:
            constant, found = factors(expr)
        except (TooLarge, ZeroDivisionError) as error:
            raise GaveUp("an expression is too large, or nowhere defined") from error
        parts = [self.term(sp.sign(constant))]
        for factor, n in found:
            parts += [self.term(sign(factor) or factor)] * (2 - n % 2)
        return COMPARE[op](reduce(operator.mul, parts), 0)

    def defined(self, expr: sp.Basic) -> Any:
        needs = [self.compare(d, "!=") for d in denominators(expr)]
        needs += [self.compare(r, ">=") for r in radicands(expr)]
        return z3.And(z3.BoolVal(True, self.context), *needs)

    def true(self, condition: sp.Basic) -> Any:
        """The z3 formula for "`condition` has a meaning, and holds"."""
        condition = normal_form(condition)
        if isinstance(condition, sp.And | sp.Or):
            join = z3.And if isinstance(condition, sp.And) else z3.Or
            return join([self.true(part) for part in condition.args])
        if condition in (sp.true, sp.false):
            return z3.BoolVal(bool(condition), self.context)
        compared = self.compare(condition.lhs - condition.rhs, condition.rel_op)
        return z3.And(self.defined(condition), compared)

    def require(self, *formulas: Any) -> None:
        self.solver.add(*formulas)

    def solvable(self) -> bool:
        answer = self.solver.check()
        if answer == z3.unknown:
            raise GaveUp("z3 reached its limit of effort")
        return bool(answer == z3.sat)

    def value(self, symbol: sp.Symbol) -> Any:
        """The symbol's z3 value in the solution last found."""
        return self.solver.model().eval(self.terms[symbol], model_completion=True)


def normal_form(condition: sp.Basic, negate: bool = False) -> sp.Basic:
    """`condition`, or its negation, from And, Or and comparisons alone."""
    if condition in (sp.true, sp.false):
        return ~condition if negate else condition
    if isinstance(condition, sp.Not):
        return normal_form(condition.args[0], not negate)
    if isinstance(condition, sp.And | sp.Or):
        join = sp.And if isinstance(condition, sp.And) != negate else sp.Or
        return join(*(normal_form(part, negate) for part in condition.args))
    if isinstance(condition, sp.Rel):
        return condition.negated if negate else condition
    return normal_form(condition.to_nnf(simplify=False), negate)


def rational(value: Any) -> sp.Rational:
    """A z3 number: exact if it is rational, else to 100 places."""
    if z3.is_algebraic_value(value):
        value = value.approx(100)
    return sp.Rational(value.numerator_as_long(), value.denominator_as_long())
