"""Conditions such as ``0 < a < 1``. Relations stay unevaluated, so that ``a > 0`` can be shown."""

import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanFunction

from .._errors import ModelError
from .notation import NAME, refuse, tokens
from .objects import read_number
from .parsing import Parser

RELATIONS = {
    **dict.fromkeys(["<", r"\lt"], sp.Lt),
    **dict.fromkeys([">", r"\gt"], sp.Gt),
    **dict.fromkeys(["<=", "≤", "⩽", "≦", r"\le", r"\leq", r"\leqslant"], sp.Le),
    **dict.fromkeys([">=", "≥", "⩾", "≧", r"\ge", r"\geq", r"\geqslant"], sp.Ge),
    **dict.fromkeys(["∈", r"\in"], sp.Contains),
    **dict.fromkeys(["=", "=="], sp.Eq),
    **dict.fromkeys(["!=", "~=", "<>", "≠", r"\ne", r"\neq"], sp.Ne),
}
AND = ("and", "&", "&&", "∧", r"\land", r"\wedge")
OR = ("or", "||", "∨", r"\lor", r"\vee")
NOT = ("not", "¬", "~", "!", r"\neg", r"\lnot")


class ConditionParser(Parser):
    """Chains of relations, joined from loosest to tightest by commas, or, and, not."""

    keywords = frozenset([*RELATIONS, *AND, *OR, *NOT])

    def whole(self) -> Boolean:
        refuse_shared_bounds(self.text)
        return self.listing()

    def joined(self, joints: tuple[str, ...], part: Callable[[], Boolean]) -> list[Boolean]:
        parts = [part()]
        while self.next in joints:
            self.take()
            parts.append(part())
        return parts

    def listing(self) -> Boolean:
        return sp.And(*self.joined((",",), self.alternatives))

    def alternatives(self) -> Boolean:
        return sp.Or(*self.joined(OR, lambda: sp.And(*self.joined(AND, self.clause))))

    def clause(self) -> Boolean:
        with self.nested():
            if self.next in NOT:
                self.take()
                return sp.Not(self.clause())
            if self.next == "(" and any(token in RELATIONS for token in self.bracket_ahead()):
                self.take()
                inside = self.listing()
                self.close()
                return inside
            return self.chain()

    def chain(self) -> Boolean:
        left, links = self.real_sum(), []
        if self.next not in RELATIONS:
            self.fail("a condition needs one of <, ≤, =, ≠, ≥ and >")
        if RELATIONS[self.next] is sp.Contains:
            self.take()
            return self.interval(left)
        while RELATIONS.get(self.next, sp.Contains) is not sp.Contains:
            relation, before = RELATIONS[self.take()], self.place
            right = self.real_sum()
            commas = [t for t in self.tokens[before : self.place] if "," in t and t != ","]
            if commas and self.next in RELATIONS:
                self.fail(f"is {commas[0]} one number or two? Write a point, or 'and'")
            middle = self.text[self.tokens[before].at : self.tokens[self.place - 1].at]
            if self.next in RELATIONS and re.search(r"[\t\n]|quad", middle):
                self.fail("is this one chain or two conditions? Join two with 'and'")
            links.append(relation(left, right, evaluate=False))
            left = right
        if len(links) > 1 and any(isinstance(link, sp.Ne) for link in links):
            self.fail("a chain with ≠ has two readings. Join its parts with 'and'")
        return sp.And(*links)

    def interval(self, member: sp.Expr) -> Boolean:
        """That `member` lies in an interval such as (0, 1] or [1, ∞)."""
        opening = self.take()
        if opening.written not in ("(", "["):
            self.fail("expected an interval, such as (0, 1] or [1, ∞)", opening)
        low = self.real_sum()
        self.close(",")
        if "".join(self.tokens[self.place : self.place + 2]) in ("+∞", r"+\infty"):
            self.take()
        high = self.take() if self.next in ("∞", r"\infty") else self.real_sum()
        closing = self.next
        self.close()
        bounds = [(sp.Le if opening.written == "[" else sp.Lt)(low, member, evaluate=False)]
        if not isinstance(high, str):
            bounds += [(sp.Le if closing.written == "]" else sp.Lt)(member, high, evaluate=False)]
        return sp.And(*bounds)


def refuse_shared_bounds(text: str) -> None:
    """``0 < a, b < 1`` may bound both names on both sides, or each on one."""
    less = r"\s*(?:<=?|≤|\\leq?)\s*"
    if found := re.search(rf"(?<![\w.])\d{less}{NAME}(,)\s*{NAME}{less}\d", text):
        refuse(text, found.start(1), "do the bounds hold for both names? Give each its own")


def is_condition(text: str) -> bool:
    return any(token in RELATIONS for token in tokens(text))


def replaced(subject: sp.Basic, rules: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Like ``subject.xreplace(rules)``, but no relation is evaluated."""
    if isinstance(subject, Relational):
        return subject.func(*(side.xreplace(rules) for side in subject.args), evaluate=False)
    if isinstance(subject, BooleanFunction):
        return subject.func(*(replaced(part, rules) for part in subject.args))
    return subject.xreplace(rules)


def truth(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """`condition` at `values`, evaluated. A relation with a side that has no value is false."""
    if isinstance(condition, Relational):
        sides = [side.xreplace(values) for side in condition.args]
        if any(side.has(sp.nan, sp.zoo) or side.is_real is False for side in sides):
            return sp.false
        return condition.func(*sides)
    if isinstance(condition, BooleanFunction):
        return condition.func(*(truth(part, values) for part in condition.args))
    return condition


def as_assumption(condition: sp.Basic, states: Iterable[sp.Symbol]) -> sp.Basic:
    """`condition`, if it speaks only of parameters and can hold."""
    if held := [x for x in states if condition.has(x)]:
        raise ModelError(f"given= is for parameters, but {condition} holds the state {held[0]}.")
    if truth(condition, {}) == sp.false:
        raise ModelError(
            f"The assumption {condition} never holds. Parameters are positive unless they are "
            "named in real= or nonnegative=."
        )
    return condition


def require(assumptions: Iterable[sp.Basic], values: Mapping[sp.Symbol, object]) -> None:
    """Raise if an assumption fails at `values`, or at any entry of the arrays among them."""
    for condition in assumptions:
        used = [p for p in values if condition.has(p)]
        columns = np.broadcast_arrays(*(np.array(values[p], dtype=object) for p in used))
        for row in dict.fromkeys(zip(*(column.flat for column in columns), strict=True)):
            point = {p: read_number(v, f"'{p}'") for p, v in zip(used, row, strict=True)}
            if truth(condition, point) == sp.false:
                shown = ", ".join(f"{p} = {float(v):.12g}" for p, v in point.items())
                raise ModelError(f"The model assumes {condition}, which fails at {shown}.")
