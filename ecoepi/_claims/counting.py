"""How many equilibria there are, with no need for a closed form.

The equations are reduced to one polynomial in one population, and Descartes' rule is tried first.
If that fails, the polynomial is taken as a product of its positive roots' factors and a rest
without positive roots. With those roots as further unknowns, "there are so many" becomes a question
with no "there are" in it, which the solver can answer.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import sympy as sp

from .._errors import ModelError
from .._exact.algebra import TooLarge, factors, from_coefficients, sign, tidy
from .._exact.logic import example
from .._exact.solver import GaveUp
from .._model.system import Exact, System, listed
from .decision import compare, exception, follows, untrue
from .derivation import (
    Derivation,
    Sign,
    Steps,
    concluding,
    prepared,
    proved,
    star,
    unused_letter,
    uses_solver,
)
from .descartes import positive_roots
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
    """The solutions, as the roots of `polynomial` in `variable` and a formula for the others.

    Each of those came from a linear equation, whose two coefficients are among the `pivots`.
    """

    variable: sp.Symbol
    others: Exact
    polynomial: sp.Expr
    pivots: tuple[sp.Tuple, ...] = ()


def _essential(equation: sp.Expr, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    """The numerator of `equation` without factors that cannot vanish at positive unknowns."""
    positive = {x: sp.Dummy(positive=True) for x in unknowns if x.is_nonnegative}
    constant, found = factors(equation)
    kept = [f for f, power in found if power > 0 and not sign(f.xreplace(positive))]
    return sp.expand(sp.Mul(*kept)) if constant else sp.S.Zero


def _reductions(solutions: Solutions, variable: sp.Symbol) -> Iterator[Reduction]:
    """Guesses, to be confirmed: solve for one linear unknown after another, up to `variable`."""
    unknowns = solutions.unknowns

    def descend(equations: list[sp.Expr], others: Exact, *pivots: sp.Tuple) -> Iterator[Reduction]:
        equations = [e for e in (_essential(e, unknowns) for e in equations) if e != 0]
        left = [x for x in unknowns if x != variable and x not in others]
        if not left and len(equations) == 1 and equations[0].is_polynomial(variable):
            yield Reduction(variable, others, equations[0], pivots)
        for equation in sorted(equations, key=sp.count_ops):
            for x in left:
                if equation.is_polynomial(x) and sp.degree(equation, x) == 1:
                    line = sp.Tuple(equation.coeff(x, 1), equation.coeff(x, 0))
                    solved = {x: tidy(-line[1] / line[0])}
                    rest = [e.xreplace(solved) for e in equations if e is not equation]
                    known = {y: tidy(f.xreplace(solved)) for y, f in others.items()}
                    yield from descend(rest, known | solved, *pivots, line)
                    return

    return descend(list(solutions.equations), {})


def _guesses(solutions: Solutions) -> list[Reduction]:
    guesses = [r for x in solutions.unknowns if x.is_nonnegative for r in _reductions(solutions, x)]
    return sorted(
        guesses, key=lambda r: (sp.degree(r.polynomial, r.variable), sp.count_ops(r.polynomial))
    )


def _is_faithful(guess: Reduction, solutions: Solutions, hypotheses: Sequence[sp.Basic]) -> bool:
    """Whether the solver shows that a reduction loses and adds no solution."""
    is_root = _is_zero(guess.polynomial)
    as_reduced = sp.And(is_root, *(_is_zero(x - f) for x, f in guess.others.items()))
    allowed = substituted(sp.And(*solutions.conditions), guess.others)
    solves = substituted(solutions.condition, guess.others)
    return follows([*hypotheses, is_root, allowed], solves) and follows(
        [*hypotheses, solutions.condition], as_reduced
    )


def _steps_by_signs(
    start: Derivation, solutions: Solutions, guess: Reduction, allowed: range
) -> Steps | None:
    """The one polynomial, the signs of its coefficients, and those of the other coordinates.

    The stars of `start` are the unknowns, which are positive where they are populations.
    """
    x, letter = start.stars[guess.variable], unused_letter(start.statement, "cpqk")
    values = [tidy(c) for c in sp.Poly(guess.polynomial, guess.variable).all_coeffs()]
    c = [sp.Dummy(f"{letter}_{k}", real=True) if v else v for k, v in enumerate(values)]
    names = {a: v for a, v in zip(c, values, strict=True) if v}
    equation = _is_zero(from_coefficients(c, x))
    others = {star(start.statement, y): f.xreplace(start.stars) for y, f in guess.others.items()}
    steps = [note("step_reduced", states=list(solutions.unknowns), equation=equation, values=names)]
    steps += [note("step_others", values=others)] if others else []
    if (roots := positive_roots(replace(start, names=names), c)) is None:
        roots = [], range(sys.maxsize)
    are_plain = all(f.is_positive for f in others.values())
    if len(c) == 2 and roots[1] == range(1, 2) and not are_plain:
        root = {x: tidy(-values[1] / values[0])}
        others = {y: tidy(f.xreplace(root)) for y, f in others.items()}
        then = [note("step_linear_root", values=root | others)]
    else:
        root, then = {}, [note("step_at_root", x=x)]
    at_root = replace(start, names=names | others | root).assuming(equation, _gt(x))
    place = dict(zip(guess.others, others, strict=True)) | {guess.variable: x}
    goals = [substituted(g, place) for g in solutions.conditions if g != _gt(guess.variable)]
    if roots[1].start in allowed and roots[1][-1] in allowed:
        goals = [] if roots[1] == range(1) else goals
        if roots[1] != range(1) and not at_root.has_value(sp.Tuple(*others)):
            return None
    elif allowed == range(1):
        goals = [untrue(sp.And(*goals))]
    else:
        return None
    if not at_root.is_plausible(sp.And(*goals)) or (last := at_root.derive(*goals)) is None:
        return None
    pivots = [line.xreplace(start.stars) for line in guess.pivots]
    if not all(any(start.form(a, "!=") for a in line) for line in pivots):
        if not _is_faithful(guess, solutions, start.statement.hypotheses()):
            return None
        steps.append(note("step_reduced_by_solver"))
    return [*steps, *roots[0], *(then if last else []), *last]


def _by_signs(
    statement: Statement, solutions: Solutions, allowed: range, within: Exact
) -> Check | None:
    """A proof along the textbook's route, with no step of the solver's if that can be had."""
    stars = {x: star(statement, x, positive=x.is_nonnegative or None) for x in solutions.unknowns}
    start = Derivation(prepared(statement), within, stars)
    start = start.assuming(*start.statement.given, *start.statement.when)
    rates = [e.xreplace(stars) for e in solutions.equations]
    if not start.has_value(sp.Tuple(*rates)):
        return None
    opening = start.fixed_values
    closing = note("step_count", n=allowed.start) if len(allowed) == 1 else note("step_some")
    if not stars and 1 in allowed and not any(rates):
        return proved(statement, [note("step_all_at_rest"), closing], within)
    for rate in rates if stars and allowed == range(1) else ():
        if form := start.form(rate, "!="):
            sign = Sign(rate, form, "!=")
            step = concluding("step_never_at_rest", sign)
            return proved(statement, [*opening, step, closing], within)
    best = None
    for guess in _guesses(solutions):
        if (steps := _steps_by_signs(start, solutions, guess, allowed)) is not None:
            found = proved(statement, [*opening, *steps, closing], within)
            found = replace(found, _proof={"reduction": replace(guess, pivots=())})
            if not uses_solver(steps):
                return found
            best = best or found
    return best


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
    with suppress(GaveUp, ModelError, TooLarge):
        if not statement.iff and (result := _by_signs(statement, solutions, allowed, within)):
            return result
    proof: dict[str, object] = {}
    if allowed == range(1):
        doubt = example(*hypotheses, solutions.condition)
        doubt = doubt and {s: v for s, v in doubt.items() if s not in solutions.unknowns}
    elif not solutions.unknowns:
        doubt = exception(hypotheses, solutions.condition)
    else:
        faithful = (r for r in _guesses(solutions) if _is_faithful(r, solutions, hypotheses))
        if (reduction := next(faithful, None)) is None:
            raise GaveUp("the equations were not reduced to one polynomial")
        proof["reduction"] = replace(reduction, pivots=())
        doubt = _miscount(solutions, reduction, hypotheses, allowed)
    if doubt is None:
        notes = [note("no_counterexample")]
        if within:
            notes.append(note("can_hold", at=within))
        return Check("proved", statement, tuple(notes), within, _proof=proof)
    if (refuted := refutation(doubt)) is not None:
        return refuted
    raise GaveUp("the signs of the coefficients do not settle the number of roots")


def on_face(statement: Statement, present: Sequence[sp.Symbol]) -> Solutions:
    """The equilibria that have just the populations `present`."""
    model = statement.the_model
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

    Above degree 3 it may be undecided, unless Descartes' rule settles it.

    Examples
    --------
    >>> check.count(Model({"x": "a - b x - x^3"}), "x", 1).verdict
    'proved'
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
