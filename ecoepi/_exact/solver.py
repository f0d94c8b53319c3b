"""Put conditions on real numbers to z3.

A comparison that divides by zero, or takes the root of a negative number, is neither true nor
false. z3 would give such a term any value it likes, so only polynomials reach it. A root, an
absolute value, a minimum or a maximum becomes a new unknown that polynomials pin down. An
exponential or a logarithm becomes one that they only bound: "no solution" is then still a proof,
but a solution may be spurious and must be confirmed by substitution.
"""

import operator
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import sympy as sp
import z3

from .algebra import TooLarge, denominators, factors, radicands, sign

#: z3's own count of work, which is the same on every machine. The clock is only a backstop.
EFFORT, SECONDS = 20_000_000, 60
#: The order of the unknowns can make a question easy or hopeless. Each attempt has an order (z3's
#: own is 0, Brown's is 1) and a share of the effort.
_ATTEMPTS = ((0, 0.03), (1, 0.3), (0, 1.0))
#: z3 cannot be stopped while it works on the polynomial of a root such as x^0.3859.
HIGHEST_ROOT = 100

COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

_share: ContextVar[float] = ContextVar("share", default=1.0)
_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))


class GaveUp(Exception):
    """The question is beyond the solver, or beyond the effort allowed."""


class OutOfTime(Exception):
    """A search has used up its seconds. Unlike GaveUp, this ends it, and no other way is tried."""


@contextmanager
def budget(*, share: float = 1.0, seconds: float = float("inf")) -> Iterator[None]:
    """Give each question this `share` of the usual effort, and all of them so many `seconds`."""
    old_share = _share.set(_share.get() * share)
    old_deadline = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    finally:
        _share.reset(old_share)
        _deadline.reset(old_deadline)


def needs(expr: sp.Basic) -> list[tuple[sp.Expr, str]]:
    """What gives `expr` a value: each part, and how it must compare with zero."""
    logarithms = sp.ordered(expr.atoms(sp.log))
    return [
        *((d, "!=") for d in denominators(expr)),
        *((r, ">=") for r in radicands(expr)),
        *((log.args[0], ">") for log in logarithms),
    ]


class Problem:
    """Conditions on real symbols, each of which keeps its declared sign."""

    def __init__(self) -> None:
        self.context = z3.Context()  # a fresh one, so that earlier questions cannot sway the answer
        self.solver = self._solver(*_ATTEMPTS[0])
        self.terms: dict[sp.Expr, z3.ArithRef] = {}

    def term(self, expr: sp.Expr) -> z3.ArithRef:
        """A polynomial in symbols and functions, as z3 writes it."""
        if expr not in self.terms:
            self.terms[expr] = self._translate(expr)
        return self.terms[expr]

    def _joined(self, join: Callable[..., z3.Ast], parts: list[z3.ArithRef]) -> z3.ArithRef:
        """A sum or product. z3.Sum and z3.Product spend most of their time on checking types."""
        array = (z3.Ast * len(parts))(*(part.ast for part in parts))
        return z3.ArithRef(join(self.context.ref(), len(parts), array), self.context)

    def _translate(self, expr: sp.Expr) -> z3.ArithRef:
        if expr.is_Rational:
            return z3.RealVal(str(expr), self.context)
        if expr.is_Add or expr.is_Mul:
            join = z3.Z3_mk_add if expr.is_Add else z3.Z3_mk_mul
            return self._joined(join, [self.term(a) for a in expr.args])
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return self._joined(z3.Z3_mk_mul, [self.term(expr.base)] * int(expr.exp))
        unknown = sp.Symbol(f"_{len(self.terms)}", real=True)  # stands for expr in what follows
        self.terms[expr] = self.terms[unknown] = z3.Real(unknown.name, self.context)
        if expr.is_Symbol:
            self.require(*(self.compare(unknown, op) for op in declared_signs(expr)))
        else:
            self.require(z3.Implies(self.defined(expr), self.true(_facts_about(expr, unknown))))
        return self.terms[expr]

    def _same_sign(self, expr: sp.Expr) -> z3.ArithRef:
        """A product of factors that has the sign of `expr`, wherever `expr` is defined."""
        try:
            constant, found = factors(expr)
        except (TooLarge, ZeroDivisionError) as error:
            raise GaveUp("an expression is too large, or nowhere defined") from error
        parts = [self.term(sp.sign(constant))]
        for factor, power in found:
            if known := sign(factor):
                part = self.term(known)
            elif _divides(factor):  # SymPy wrote the square of the root of a ratio as that ratio
                part = self._same_sign(factor)
            else:
                part = self.term(factor)
            parts += [part] if power % 2 else [part, part]
        return self._joined(z3.Z3_mk_mul, parts)

    def compare(self, expr: sp.Expr, op: str) -> z3.BoolRef:
        """``expr op 0``, where `expr` is defined."""
        return COMPARE[op](self._same_sign(expr), 0)

    def defined(self, expr: sp.Basic) -> z3.BoolRef:
        doubtful = [self.compare(part, op) for part, op in needs(expr) if not part.is_positive]
        return z3.And(z3.BoolVal(True, self.context), *doubtful)

    def true(self, condition: sp.Basic) -> z3.BoolRef:
        """The z3 formula for "`condition` has a meaning, and holds"."""
        condition = normal_form(condition)
        if isinstance(condition, sp.And | sp.Or):
            join = z3.And if isinstance(condition, sp.And) else z3.Or
            return join([self.true(part) for part in condition.args])
        if condition in (sp.true, sp.false):
            return z3.BoolVal(bool(condition), self.context)
        compared = self.compare(condition.lhs - condition.rhs, condition.rel_op)
        return z3.And(self.defined(condition), compared)

    def require(self, *formulas: z3.BoolRef) -> None:
        self.solver.add(*formulas)

    def _solver(self, ordering: int, share: float) -> z3.Solver:
        tactic = z3.Tactic("qfnra-nlsat", self.context)
        solver = z3.With(tactic, variable_ordering_strategy=ordering).solver()
        solver.set(rlimit=max(int(EFFORT * share * _share.get()), 1), timeout=1000 * SECONDS)
        return solver

    def answer(self) -> z3.CheckSatResult:
        """z3's answer. It catches Ctrl-C itself, so that is raised again."""
        answer = self.solver.check()
        if answer == z3.unknown and "keyboard" in self.solver.reason_unknown():
            raise KeyboardInterrupt
        return answer

    def solvable(self) -> bool:
        left = _deadline.get() - time.thread_time()
        end, demands = time.monotonic() + min(SECONDS, left), self.solver.assertions()
        for attempt in _ATTEMPTS:
            self.solver = self._solver(*attempt)
            self.solver.add(demands)
            self.solver.set(timeout=max(int(1000 * (end - time.monotonic())), 0) + 1)
            if (answer := self.answer()) != z3.unknown:
                return bool(answer == z3.sat)
            if time.monotonic() >= end:
                late = OutOfTime if left < SECONDS else GaveUp
                raise late("time ran out, so a quicker or idler machine may decide this")
        raise GaveUp("the solver reached its limit of effort")

    def value(self, symbol: sp.Symbol) -> z3.ArithRef:
        """The symbol's z3 value in the solution last found."""
        return self.solver.model().eval(self.terms[symbol], model_completion=True)


def declared_signs(symbol: sp.Symbol) -> list[str]:
    """How a symbol compares with zero by its SymPy assumptions."""
    declared = {">=": symbol.is_nonnegative, "<=": symbol.is_nonpositive, "!=": symbol.is_nonzero}
    signs = [op for op, holds in declared.items() if holds]
    return [signs[0][0]] if signs in ([">=", "!="], ["<=", "!="]) else signs


def _divides(expr: sp.Expr) -> bool:
    """Whether `expr` has a division outside its roots and functions."""
    if expr.is_Pow and expr.exp.is_Integer:
        return bool(expr.exp < 0) or _divides(expr.base)
    return bool(expr.is_Add or expr.is_Mul) and any(map(_divides, expr.args))


def _facts_about(expr: sp.Expr, w: sp.Symbol) -> sp.Basic:
    """Algebraic facts about the value `w` of a root or a function."""

    def has_sign(gap: sp.Expr, op: str) -> sp.Basic:
        return sp.Rel(gap, 0, op, evaluate=False)

    if expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer:
        if expr.exp.q > HIGHEST_ROOT:
            raise GaveUp(f"{expr} is too high a root")
        return has_sign(w, ">=") & has_sign(w**expr.exp.q - expr.base**expr.exp.p, "==")
    if isinstance(expr, sp.Abs | sp.Max | sp.Min):
        options = (expr.args[0], -expr.args[0]) if isinstance(expr, sp.Abs) else expr.args
        bound = "<=" if isinstance(expr, sp.Min) else ">="
        is_one = sp.Or(*(has_sign(w - option, "==") for option in options))
        return sp.And(is_one, *(has_sign(w - option, bound) for option in options))
    if isinstance(expr, sp.exp):
        power, value = expr.args[0], w
    elif isinstance(expr, sp.log):
        power, value = w, expr.args[0]
    else:
        raise GaveUp(f"{expr} is not algebraic")
    # value = exp(power) lies above its tangent at 0, and so does 1/value = exp(-power).
    touching = has_sign(power, "==") & has_sign(value - 1, "==")
    above = has_sign(value - 1 - power, ">") & has_sign(value * (1 - power) - 1, "<")
    return has_sign(value, ">") & (touching | above)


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


def rational(value: z3.ArithRef) -> sp.Rational:
    """A z3 number: exact if it is rational, else to 100 places."""
    if z3.is_algebraic_value(value):
        value = value.approx(100)
    return sp.Rational(value.numerator_as_long(), value.denominator_as_long())
