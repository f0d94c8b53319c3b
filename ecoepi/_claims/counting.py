"""How many equilibria there are, with no need for a closed form.

The equations are reduced to one polynomial in one population. Whatever the parameters, it is a
product of its positive roots' factors and a rest without positive roots. Taking those roots as
further unknowns turns "there are so many" into a question with no "there are" in it, which the
decision procedure can answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import sympy as sp

from .._errors import ModelError
from .._exact.algebra import factors, sign, tidy
from .._exact.logic import example
from .._exact.solver import GaveUp
from .._model.system import Exact, System, listed
from .decision import compare, exception, follows, untrue
from .effort import instance, limited
from .outcome import Check, note
from .readings import unambiguous
from .scope import Scope, When, Where
from .statements import Count, Statement, substituted
from .witnesses import all_values


def _gt(left: sp.Expr | int, right: sp.Expr | int = 0) -> sp.Basic:
    return compare(left, ">", right)


def _is_zero(expr: sp.Expr) -> sp.Basic:
    return compare(expr, "==")


@dataclass(frozen=True)
class Solutions:
    """The values of `unknowns` at which each of `equations` is zero and `conditions` hold."""

    unknowns: tuple[sp.Symbol, ...]
    equations: tuple[sp.Expr, ...]
    conditions: tuple[sp.Basic, ...]

    @property
    def condition(self) -> sp.Basic:
        return sp.And(*map(_is_zero, self.equations), *self.conditions)

    def at(self, values: Exact) -> "Solutions":
        equations = tuple(substituted(e, values) for e in self.equations)
        return Solutions(
            self.unknowns, equations, tuple(substituted(c, values) for c in self.conditions)
        )

    def number_at(self, values: Exact, most: int) -> int:
        """How many there are at numeric `values`, counting no further than `most`."""
        copies: list[Exact] = []
        demands: list[sp.Basic] = []
        for number in range(most):
            copy = {x: sp.Symbol(f"{x}#{number}", real=True) for x in self.unknowns}
            demands.append(substituted(self.condition, values | copy))
            for other in copies:
                demands.append(sp.Or(*(sp.Ne(copy[x], other[x]) for x in self.unknowns)))
            if example(*demands) is None:
                return number
            copies.append(copy)
        return most


@dataclass(frozen=True)
class Reduction:
    """The solutions, as the roots of `polynomial` in `variable` and a formula for the others."""

    variable: sp.Symbol
    others: Exact
    polynomial: sp.Expr


def _essential(equation: sp.Expr, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    """The numerator of `equation` without factors that cannot vanish at positive unknowns."""
    positive = {x: sp.Dummy(positive=True) for x in unknowns if x.is_nonnegative}
    constant, found = factors(equation)
    kept = [f for f, power in found if power > 0 and not sign(f.xreplace(positive))]
    return sp.expand(sp.Mul(*kept)) if constant else sp.S.Zero


def _reductions(solutions: Solutions, variable: sp.Symbol) -> Iterator[Reduction]:
    """Guesses, to be confirmed: solve for one linear unknown after another, up to `variable`."""
    unknowns = solutions.unknowns

    def descend(equations: list[sp.Expr], others: Exact) -> Iterator[Reduction]:
        equations = [e for e in (_essential(e, unknowns) for e in equations) if e != 0]
        left = [x for x in unknowns if x != variable and x not in others]
        if not left and len(equations) == 1 and equations[0].is_polynomial(variable):
            yield Reduction(variable, others, equations[0])
        for equation in sorted(equations, key=sp.count_ops):
            for x in left:
                if equation.is_polynomial(x) and sp.degree(equation, x) == 1:
                    solved = {x: tidy(-equation.coeff(x, 0) / equation.coeff(x, 1))}
                    rest = [e.xreplace(solved) for e in equations if e is not equation]
                    known = {y: tidy(f.xreplace(solved)) for y, f in others.items()}
                    yield from descend(rest, known | solved)
                    return

    return descend(list(solutions.equations), {})


def _reduce(solutions: Solutions, hypotheses: Sequence[sp.Basic]) -> Reduction:
    """A reduction that is shown to lose and to add no solution, under the hypotheses."""
    guesses = [r for x in solutions.unknowns if x.is_nonnegative for r in _reductions(solutions, x)]
    guesses.sort(key=lambda r: (sp.degree(r.polynomial, r.variable), sp.count_ops(r.polynomial)))
    for guess in guesses:
        is_root = _is_zero(guess.polynomial)
        as_reduced = sp.And(is_root, *(_is_zero(x - f) for x, f in guess.others.items()))
        allowed = substituted(sp.And(*solutions.conditions), guess.others)
        solves = substituted(solutions.condition, guess.others)
        if follows([*hypotheses, is_root, allowed], solves) and follows(
            [*hypotheses, solutions.condition], as_reduced
        ):
            return guess
    raise GaveUp("the equations were not reduced to one polynomial")


def _no_positive_root(c: Sequence[sp.Expr]) -> sp.Basic:
    """What coefficients obey if there is no positive root. Up to degree 3 this is also enough."""
    facts = []
    for i, j in combinations(range(len(c)), 2):
        outer_ones_vanish = sp.And(*map(_is_zero, [*c[:i], *c[j + 1 :]]))
        facts.append(~outer_ones_vanish | ~_gt(0, c[i] * c[j]))  # else it changes sign
    for degree in (2, 3)[: max(len(c) - 2, 0)]:
        low, general = c[-degree - 1 :], sp.symbols(f"c:{degree + 1}")
        discriminant = sp.Poly(general, sp.Dummy()).discriminant()
        real_roots = ~_gt(0, discriminant.xreplace(dict(zip(general, low, strict=True))))
        has_degree = sp.And(*map(_is_zero, c[: -degree - 1]), ~_is_zero(low[0]))
        one_sign = sp.And(*(~_gt(0, low[0] * a) for a in low[1:]))
        facts.append(~(has_degree & real_roots) | one_sign)  # Descartes' rule is then exact
    return sp.And(*facts)


def _miscount(
    solutions: Solutions, reduction: Reduction, hypotheses: Sequence[sp.Basic], allowed: range
) -> Exact | None:
    """Parameters at which the number of solutions may lie outside `allowed`, or None."""
    x = reduction.variable
    rest = sp.Poly(reduction.polynomial, x).all_coeffs()
    if (point := exception(hypotheses, sp.Or(*(~_is_zero(c) for c in rest)))) is not None:
        return point
    admissible = substituted(sp.And(*solutions.conditions), reduction.others)
    roots: list[sp.Symbol] = []
    known = list(hypotheses)
    while True:
        counted = [substituted(admissible, {x: root}) for root in roots]
        for i, (before, root) in enumerate(pairwise(roots), 1):
            counted[i] &= _gt(root, before)  # a double root counts once
        right = sp.Or(*(
            sp.And(*(c if i in chosen else untrue(c) for i, c in enumerate(counted)))
            for number in allowed[: len(roots) + 1]
            for chosen in combinations(range(len(roots)), number)
        ))  # fmt: skip
        if (point := exception([*known, _no_positive_root(rest)], right)) is not None:
            return {s: value for s, value in point.items() if s not in roots}
        if len(rest) == 1:
            return None
        root = sp.Symbol(f"{x}#{len(roots)}", positive=True)
        for i in range(1, len(rest)):  # Horner's scheme divides by x - root
            rest[i] = rest[i] + root * rest[i - 1]
        known += [_is_zero(rest.pop()), *(~_gt(before, root) for before in roots[-1:])]
        roots.append(root)


def _fixed_values(hypotheses: Sequence[sp.Basic]) -> Exact:
    """The parameters that the hypotheses set to a number."""
    parts = sp.And.make_args(sp.And(*hypotheses))
    equations = [part for part in parts if isinstance(part, sp.Eq)]
    return {e.lhs: e.rhs for e in equations if e.lhs.is_Symbol and e.rhs.is_Rational}


def decide_number(statement: Statement, solutions: Solutions, allowed: range) -> Check:
    """Is the number of `solutions` in `allowed` wherever the statement's hypotheses hold?"""
    hypotheses = statement.hypotheses()

    def refutation(witness: Exact) -> Check | None:
        values = all_values(statement, witness)
        most = allowed.stop if len(allowed) == 1 else 1
        number = solutions.number_at(values, most)
        if number in allowed:
            return None
        found = note("more_equilibria" if number == most else "equilibria", at=values, n=number)
        return Check("refuted", statement, (found,), values)

    solutions = solutions.at(_fixed_values(hypotheses))
    within = instance(*hypotheses)
    if (refuted := refutation(within)) is not None:
        return refuted
    proof: dict[str, object] = {}
    if allowed == range(1):
        doubt = example(*hypotheses, solutions.condition)
        doubt = doubt and {s: v for s, v in doubt.items() if s not in solutions.unknowns}
    elif not solutions.unknowns:
        doubt = exception(hypotheses, solutions.condition)
    else:
        reduction = proof["reduction"] = _reduce(solutions, hypotheses)
        doubt = _miscount(solutions, reduction, hypotheses, allowed)
    if doubt is None:
        notes = [note("roots_counted", x=reduction.variable)] if proof else []
        notes.append(note("no_counterexample"))
        if within:
            notes.append(note("can_hold", at=within))
        return Check("proved", statement, tuple(notes), within, _proof=proof)
    if (refuted := refutation(doubt)) is not None:
        return refuted
    raise GaveUp("the signs of the coefficients do not settle the number of roots")


def on_face(statement: Statement, present: Sequence[sp.Symbol]) -> Solutions:
    """The equilibria that have just the populations `present`."""
    model = statement.model
    assert model is not None
    absent = {x: sp.S.Zero for x in model.states if x.is_nonnegative and x not in present}
    rates = tuple(statement.written_out(f).xreplace(absent) for f in model._drift)
    if sp.Tuple(*rates).has(sp.nan, sp.zoo):
        raise GaveUp("the model has no value where the other populations vanish")
    unknowns = tuple(x for x in model.states if x not in absent)
    return Solutions(unknowns, rates, tuple(_gt(x) for x in unknowns if x.is_nonnegative))


@unambiguous
def count(
    model: System,
    present: str | Sequence[str | sp.Symbol],
    number: int,
    when: When = (),
    *,
    given: When = (),
    where: Where = None,
) -> Check:
    """Check that exactly `number` equilibria have just the populations `present`, if `when`.

    No closed form is needed, but the equations must reduce to one polynomial in one population.
    A state that may be negative is no population: it takes any value, and that includes 0.

    Above degree 3 it may be undecided.
    """
    if not isinstance(model, System) or type(number) is not int or number < 0:
        raise ModelError('Give a model, its states and a count, as in count(m, ["S", "I"], 2).')
    scope = Scope(model, where, given, when)
    states = model.symbols(listed(present))
    if strangers := [x for x in states if x not in model.states]:
        raise ModelError(f"{strangers[0]} is not a state of the model.")
    statement = scope.statement(Count(states, number), when)
    return limited(
        statement,
        lambda: decide_number(statement, on_face(statement, states), range(number, number + 1)),
    )
