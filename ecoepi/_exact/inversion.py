"""Solve a face whose equations hold roots, exponentials, logarithms or powers of the unknowns.

Each such term becomes a new unknown u, and the rational system that results goes to `eliminate`.
A root is tied to its base by a polynomial from the start. Any other term waits until elimination
has fixed either u, so that the term can be inverted, or its argument.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from .._model.system import Exact
from .._model.terms import leaves
from .algebra import MAX_ROOT, is_unwieldy, tidy, undefined
from .elimination import Branch, eliminate
from .faces import Face
from .kinks import Bound
from .solver import GaveUp

#: A quadratic with more terms is clearer as a constraint than as a formula.
MAX_QUADRATIC_TERMS = 40


class _StandIns:
    """New unknowns for the terms that are not rational. These are all the terms allowed."""

    def __init__(self, unknowns: Sequence[sp.Symbol]) -> None:
        self.unknowns = list(unknowns)
        self.by_term: dict[sp.Expr, sp.Symbol] = {}
        self.equations: list[sp.Expr] = []
        self.bounds: list[Bound] = []
        self.waiting: Exact = {}

    def rational(self, expr: sp.Expr) -> sp.Expr:
        terms = [t for t in leaves(expr) if not t.is_Symbol and t.has(*self.unknowns)]
        terms = sorted(sp.ordered(terms), key=lambda t: abs(t.as_base_exp()[1].as_coeff_Mul()[0]))
        return expr.xreplace({term: self._replace(term) for term in terms})

    def _replace(self, term: sp.Expr) -> sp.Expr:
        if isinstance(term, sp.log):
            return self._stand_in(sp.log(self.rational(term.args[0]), evaluate=False), False)
        if not (term.is_Pow or isinstance(term, sp.exp)):
            raise GaveUp(f"{term} is not solved exactly")
        base, exponent = term.as_base_exp()
        if exponent.has(*self.unknowns):
            return self._exponential(self.rational(exponent * sp.log(base)))
        base = self.rational(base)
        present = {x: sp.Dummy(positive=True) for x in self.unknowns if x.is_nonnegative}
        positive = bool(base.xreplace(present).is_positive)
        if exponent.is_Rational and exponent.q <= MAX_ROOT:
            root = sp.Pow(base, sp.Rational(1, exponent.q), evaluate=False)
            return self._stand_in(root, positive) ** exponent.p
        for known, u in self.by_term.items():  # x^(θ + 1) is x times x^θ
            for sign in (1, -1) if known.is_Pow and known.base == base else ():
                if (whole := exponent - sign * known.exp).is_Integer:
                    return base**whole * u**sign
        sign = -1 if exponent.is_negative else 1
        return self._stand_in(sp.Pow(base, sign * exponent, evaluate=False), positive) ** sign

    def _exponential(self, argument: sp.Expr) -> sp.Expr:
        """exp(2x) is the square of exp(x), if that has a stand-in already."""
        for term, u in self.by_term.items():
            if isinstance(term, sp.exp):
                times = tidy(argument / term.args[0])
                if times.is_Integer and abs(times) <= MAX_ROOT:
                    return u**times
        return self._stand_in(sp.exp(argument, evaluate=False), True)

    def _stand_in(self, term: sp.Expr, positive: bool) -> sp.Symbol:
        if term not in self.by_term:
            name = f"u{len(self.by_term)}"
            u = self.by_term[term] = sp.Dummy(name, **{"positive" if positive else "real": True})
            self.unknowns.append(u)
            if not isinstance(term, sp.log):
                self.bounds.append(Bound(u, strict=positive))
            if term.is_Pow and term.exp.is_Rational and term.exp.p == 1 and term.exp.q <= MAX_ROOT:
                self.equations.append(u**term.exp.q - term.base)
            else:
                self.waiting[u] = term
        return self.by_term[term]


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if is_unwieldy(base, exponent):
        raise GaveUp("a root is too long to write exactly")
    return base**exponent


def _inverse(term: sp.Expr, value: sp.Expr) -> sp.Expr:
    """The argument at which an exponential, a logarithm or a power has this value."""
    if isinstance(term, sp.exp):
        return sp.log(value)
    if isinstance(term, sp.log):
        return sp.exp(value)
    return _power(value, 1 / term.exp)


def _closed_roots(branch: Branch) -> list[Branch]:
    """Solve a branch that has come down to one short quadratic. Any other is left as it is."""
    if not len(branch.free) == len(branch.constraints) == 1:
        return [branch]
    (x,), (equation,) = branch.free, branch.constraints
    if len(sp.Add.make_args(equation)) > MAX_QUADRATIC_TERMS or sp.degree(equation, x) != 2:
        return [branch]
    coefficients = [equation.coeff(x, n) for n in (2, 1, 0)]
    flip = -1 if coefficients[0].could_extract_minus_sign() else 1
    a, b, c = (flip * k for k in coefficients)
    sides = [1] if x.is_nonnegative and a.is_positive and c.is_negative else [1, -1]
    roots = [(-b + side * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in sides]
    return [_within(branch, Branch({x: root})) for root in roots if not root.has(sp.I)]


def _within(outer: Branch, inner: Branch) -> Branch:
    """`outer`, with its free unknowns as `inner` gives them."""
    return replace(inner, point={x: v.xreplace(inner.point) for x, v in outer.point.items()})


def _settle(branch: Branch, waiting: Exact) -> Iterator[Branch]:
    """Impose u = term for each stand-in that is waiting, as one more rational equation."""
    if not waiting:
        yield branch
        return
    for u, term in waiting.items():
        value, argument = branch.point[u], term.args[0].xreplace(branch.point)
        if not tidy(argument).has(*branch.free):
            fixed = _power(tidy(argument), term.exp) if term.is_Pow else term.func(tidy(argument))
            equation = value
        elif not value.has(*branch.free):
            if value.is_negative and not isinstance(term, sp.log):
                return
            fixed, equation = _inverse(term, value), argument
        else:
            continue
        if undefined(fixed) or fixed.has(sp.I):
            return
        rest = {other: t for other, t in waiting.items() if other != u}
        equations = [*branch.constraints, equation - fixed]
        for inner in eliminate(equations, branch.free, branch.nonzero):
            whole = _within(branch, inner)
            tidied = {x: tidy(v) for x, v in whole.point.items()}
            yield from _settle(replace(whole, point=tidied), rest)
        return
    if (closed := _closed_roots(branch)) == [branch]:
        raise GaveUp("the equations are transcendental")
    for root in closed:
        yield from _settle(root, waiting)


def solve(face: Face, *, quadratics: bool) -> list[Branch]:
    """All solutions on a face, as branches. Raises GaveUp or TooLarge if they are not found.

    Points and free unknowns include the stand-ins. With `quadratics`, short ones are solved.
    """
    new = _StandIns(face.unknowns)
    equations = [new.rational(e) for e in face.equations] + new.equations
    nonzero = [d for d in face.nonzero if all(t.is_Symbol for t in leaves(d))]
    branches = [
        b
        for first in eliminate(equations, new.unknowns, nonzero)
        for b in _settle(first, new.waiting)
    ]
    if quadratics:
        branches = [root for b in branches for root in _closed_roots(b)]
    bounds = [*face.bounds, *new.bounds]
    return [replace(b, bounds=tuple(c.xreplace(b.point) for c in bounds)) for b in branches]
