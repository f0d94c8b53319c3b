"""Formulas and conditions: how they are read, and evaluated at numbers.

A condition that divides by zero, or takes a root that is not real, is neither true nor false.
"""

import ast
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

Values = dict[sp.Symbol, sp.Expr]
Json = dict[str, Any]
UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds)


class Disagreement(Exception):
    """The certificate does not bear out its verdict."""


class Malformed(Exception):
    """The file is no certificate."""


class Unconfirmed(Exception):
    """A step was neither borne out nor shown to fail."""


def require(fact: object, complaint: str) -> None:
    if not fact:
        raise Disagreement(complaint)


def well_formed(fact: object, complaint: str) -> None:
    if not fact:
        raise Malformed(complaint)


COMPARE = {
    "<": operator.lt, "<=": operator.le, "==": operator.eq,
    ">": operator.gt, ">=": operator.ge, "!=": operator.ne,
}  # fmt: skip
OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "and": "or"}
OPPOSITE |= {b: a for a, b in OPPOSITE.items()}


@dataclass(frozen=True)
class Is:
    """``value op 0``; or, if `op` is "and" or "or", its `parts` so joined."""

    value: sp.Expr
    op: str
    parts: tuple["Is", ...] = ()

    def at(self, values: Values) -> "Is":
        try:
            value = sp.S(self.value).xreplace(values)
        except ValueError:  # Min and Max refuse what is not real
            value = sp.nan
        return Is(value, self.op, tuple(p.at(values) for p in self.parts))

    def false(self) -> "Is":
        return Is(self.value, OPPOSITE[self.op], tuple(p.false() for p in self.parts))

    def untrue(self) -> "Is":
        if self.op in COMPARE:
            return some([self.false(), *(need.false() for need in needs(self.value))])
        return Is(self.value, OPPOSITE[self.op], tuple(p.untrue() for p in self.parts))

    def leaves(self) -> list["Is"]:
        return [self] if self.op in COMPARE else [x for p in self.parts for x in p.leaves()]


def every(parts: Iterable[Is]) -> Is:
    return Is(sp.S.Zero, "and", tuple(parts))


def some(parts: Iterable[Is]) -> Is:
    return Is(sp.S.Zero, "or", tuple(parts))


def needs(value: sp.Expr) -> list[Is]:
    """What must hold for `value` to have a meaning. A step is a kink's slope, and has none at 0."""
    powers = list(sp.ordered(sp.S(value).atoms(sp.Pow)))
    found = [Is(p.base, "!=") for p in powers if p.exp.is_negative]
    found += [Is(p.base, ">=") for p in powers if not p.exp.is_integer]
    found += [
        Is(step.args[0], "!=") for step in sp.ordered(sp.S(value).atoms(sp.sign, sp.Heaviside))
    ]
    return found + [Is(log.args[0], ">") for log in sp.ordered(sp.S(value).atoms(sp.log))]


def is_true(condition: Is) -> bool:
    """Evaluate a condition on exact numbers."""
    if condition.op not in COMPARE:
        return (all if condition.op == "and" else any)(map(is_true, condition.parts))
    value = condition.value
    if not value.is_Rational:
        if not all(map(is_true, needs(value))) or value.has(*UNDEFINED, sp.I):
            return False
        for root in value.atoms(sp.CRootOf):  # a zero is slow to evaluate, and quick to divide
            top = sp.numer(sp.together(value.xreplace({root: root.poly.gen})))
            if (
                top.is_polynomial(root.poly.gen)
                and sp.rem(top, root.poly.as_expr(), root.poly.gen) == 0
            ):
                return bool(COMPARE[condition.op](0, 0))
        rough, fine = value.evalf(25, maxn=400), value.evalf(50, maxn=800)
        if fine.has(sp.I):
            return False
        if abs(rough - fine) < abs(fine) / 10**20:
            value = fine
        elif sp.simplify(value) == 0 or sp.minimal_polynomial(value).is_Symbol:
            value = 0
        else:
            raise Unconfirmed(f"the sign of {value} is not certain")
    return bool(COMPARE[condition.op](value, 0))


#: A number is not raised to a larger power, which could fill the memory.
LARGEST_POWER = 10_000
ARITHMETIC = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul,
    ast.Div: operator.truediv, ast.Pow: operator.pow,
}  # fmt: skip
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_NAMED = "sqrt exp log Abs Min Max sin cos tan atan sinh cosh tanh sign Heaviside LambertW"
FUNCTIONS = {name: getattr(sp, name) for name in _NAMED.split()}
FUNCTIONS["root"] = lambda index, *c: sp.Poly(c, sp.Symbol("t")).real_roots(radicals=False)[index]


def read(text: str, names: dict[str, Any], calls: dict[str, Any] | None = None) -> Any:
    """Text is parsed into a tree, in which only these nodes have a meaning. Nothing is run."""
    functions, shown = FUNCTIONS | (calls or {}), repr(text[:60])

    def part(node: ast.AST, kind: Any = sp.Expr) -> Any:
        well_formed(isinstance(found := build(node), kind), f"{shown} mixes up its parts")
        return found

    def build(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int(number)):
                return sp.Integer(number)
            case ast.Name(id=name):
                well_formed(name[1:] in names, f"the symbol {name[1:]} is not declared")
                return names[name[1:]]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -part(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in ARITHMETIC:
                a, b = part(left), part(right)
                if isinstance(op, ast.Pow) and b.is_Rational:
                    well_formed(abs(b) <= LARGEST_POWER, f"{shown} holds too large a power")
                return ARITHMETIC[type(op)](a, b)
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if name[1:] in functions:
                arguments = [part(argument, sp.Expr | tuple) for argument in args]
                try:
                    return functions[name[1:]](*arguments)
                except (TypeError, ValueError, LookupError, AttributeError, BasePolynomialError):
                    raise Malformed(f"{name[1:]} has the wrong arguments in {shown}") from None
            case ast.Tuple(elts=parts) if calls:
                return tuple(map(build, parts))
            case ast.Compare(left=left, ops=[op], comparators=[right]) if type(op) in RELATIONS:
                return Is(part(left) - part(right), RELATIONS[type(op)])
            case ast.BoolOp(op=op, values=parts):
                return (every if isinstance(op, ast.And) else some)(part(p, Is) for p in parts)
        raise Malformed(f"{shown} is not a formula")

    try:  # a prefix keeps names such as lambda from being Python's own words
        tree = ast.parse(re.sub(r"\b(?!(and|or)\b)(?=[A-Za-z_])", "_", text), mode="eval")
    except SyntaxError:
        raise Malformed(f"{shown} is not a formula") from None
    return part(tree.body, sp.Expr | Is)


def in_range(symbol: sp.Symbol) -> list[Is]:
    signs = {">=": symbol.is_nonnegative, "<=": symbol.is_nonpositive, "!=": symbol.is_nonzero}
    return [Is(symbol, op) for op, declared in signs.items() if declared]
