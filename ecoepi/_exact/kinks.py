"""Models in smooth pieces: abs, min, max and steps, and derivatives that respect their kinks."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from .._errors import ModelError
from .._model.system import Exact
from .._model.terms import SWITCHES
from .algebra import (
    denominators,
    plainly_positive,
    positive,
    tidy,
    undefined,
    vanishes,
    with_values,
)
from .intervals import Balls, side


class Switch(NamedTuple):
    """A term changes its formula where `gap` changes sign, and with `jump` perhaps its value."""

    gap: sp.Expr
    jump: bool


Switches = dict[sp.Symbol, Switch]


class Bound(NamedTuple):
    """The condition ``gap > 0``, or ``gap >= 0`` if it is not strict."""

    gap: sp.Expr
    strict: bool

    def xreplace(self, rules: Exact) -> "Bound":
        return Bound(self.gap.xreplace(rules), self.strict)

    def condition(self) -> sp.Basic:
        return positive(self.gap) if self.strict else ~positive(-self.gap)

    def holds(self, at: Balls) -> bool:
        return side(self.gap, at) in ((1,) if self.strict else (0, 1))


def _two_sides(term: sp.Expr) -> tuple[sp.Expr, sp.Expr, Switch]:
    """The term's formula where the gap is positive, its formula where negative, and the switch."""
    first, *others = term.args
    if isinstance(term, sp.Abs):
        return first, -first, Switch(first, jump=False)
    if isinstance(term, sp.Heaviside | sp.sign):
        return sp.S.One, term.func(-1), Switch(first, jump=True)
    rest = term.func(*others)
    if isinstance(term, sp.Min | sp.Max):
        gap = first - rest if isinstance(term, sp.Max) else rest - first
        return first, rest, Switch(gap, jump=False)
    if not others or not isinstance(first.cond, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        raise ModelError(f"Each case of {term} must be one inequality, and the last one True.")
    return first.expr, rest, Switch(first.cond.gts - first.cond.lts, jump=True)


def _without_positive_divisor(gap: sp.Expr) -> sp.Expr:
    """1 - P/x as x - P, which has the same sign and keeps a meaning at x = 0."""
    top, bottom = gap.as_numer_denom()
    return top if bottom.is_nonnegative and not bottom.is_number else gap


def smooth_form(
    exprs: Iterable[sp.Expr], states: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], Switches]:
    """Write each kinked term as w·a + (1 - w)·b. Its weight w is 1 where the gap is positive.

    Inner switches come before those whose gaps hold their weights.
    """
    weights: dict[Switch, sp.Symbol] = {}

    def rewrite(expr: sp.Expr) -> sp.Expr:
        if not (expr.has(*SWITCHES) and expr.has(*states)):
            return expr
        if not isinstance(expr, SWITCHES):
            return expr.func(*map(rewrite, expr.args))
        above, below, switch = _two_sides(expr)
        switch = Switch(_without_positive_divisor(rewrite(switch.gap)), switch.jump)
        weight = weights.setdefault(switch, sp.Dummy("w", nonnegative=True))
        return weight * rewrite(above) + (1 - weight) * rewrite(below)

    smooth = [rewrite(e) for e in exprs]
    return smooth, {weight: switch for switch, weight in weights.items()}


def pieces(
    exprs: sp.Tuple, switches: Switches, bounds: tuple[Bound, ...] = ()
) -> Iterator[tuple[Exact, tuple[Bound, ...]]]:
    """Each choice of the weights that `exprs` depend on, with the bounds of its piece.

    The pieces do not overlap. A kink belongs to one of them, and a jump to neither.
    """
    used = sp.Tuple(exprs, *(b.gap for b in bounds)).free_symbols
    live = [w for w in switches if w in used]
    if not live:
        yield {}, bounds
        return
    weight = live[-1]
    gap, jump = switches[weight]
    for value, bound in ((sp.S.One, Bound(gap, jump)), (sp.S.Zero, Bound(-gap, True))):
        choice = {weight: value}
        narrower = (*(b.xreplace(choice) for b in bounds), bound)
        for others, all_bounds in pieces(exprs.xreplace(choice), switches, narrower):
            yield choice | others, all_bounds


def weights_at(switches: Switches, at: Balls) -> Exact:
    """The weights at a numeric point. Those of the switches that it lies on are left out."""
    known: Exact = {}
    for weight, switch in switches.items():
        either = dict.fromkeys(switches, sp.S.One) | known  # on a kink both formulas agree
        if found := side(switch.gap.xreplace(either), at):
            known[weight] = sp.S.One if found > 0 else sp.S.Zero
    return known


def _derivative(exprs: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> sp.ImmutableMatrix:
    """The Jacobian, with x^n/x as x^(n - 1), which has a value at zero."""
    matrix = sp.ImmutableMatrix(exprs).jacobian(variables)
    if all(p.exp.is_number for p in matrix.atoms(sp.Pow)):
        return matrix
    return matrix.applyfunc(lambda e: sp.powsimp(e, combine="exp"))


class Slopes:
    """The derivatives of formulas that may have kinks, jumps and poles."""

    def __init__(self, exprs: Iterable[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        self.exprs, self.switches = smooth_form(exprs, variables)
        self.matrix = _derivative(self.exprs, variables)

    def near(self, at: Balls, values: Exact) -> sp.ImmutableMatrix | None:
        """The Jacobian's formulas around a numeric point, or None if it has no value there."""
        switches = {w: Switch(s.gap.xreplace(values), s.jump) for w, s in self.switches.items()}
        known = weights_at(switches, at)
        matrix = with_values(self.matrix.xreplace(known), values)
        exprs = with_values(sp.Tuple(*self.exprs).xreplace(known), values)
        tied = dict.fromkeys(switches.keys() - known.keys(), sp.S.One)
        if any(switches[w].jump and exprs.has(w) for w in tied):
            return None
        for choice, _ in pieces(sp.Tuple(*matrix), {w: switches[w] for w in tied}):
            if any(side(e, at) != 0 for e in matrix.xreplace(choice) - matrix.xreplace(tied) if e):
                return None
        matrix = matrix.xreplace(tied)
        defined = all(side(e, at) is not None for e in [*matrix, *exprs.xreplace(tied)])
        return matrix if defined else None

    def cases(
        self, point: Exact, known: sp.Basic = sp.true
    ) -> list[tuple[sp.Basic, sp.ImmutableMatrix]]:
        """The Jacobian at a symbolic point on each side of the kinks that parameters move it over.

        The conditions leave out the kinks themselves, so the list is empty if the point is always
        on one, or on a pole. Sides that plainly contradict `known` are left out too.
        """
        switches = {w: Switch(s.gap.xreplace(point), s.jump) for w, s in self.switches.items()}
        jumps = [w for w, s in switches.items() if s.jump]
        felt = self.matrix.xreplace(point)
        # A kink is not felt where the slopes of both sides agree, as for x·|x| at zero.
        idle = [w for w in switches if w not in jumps and all(vanishes(e.diff(w)) for e in felt)]
        if undefined(felt):  # perhaps only in a piece that does not apply
            idle = []
        live = sp.Tuple(*(w for w in switches if w not in idle))
        facts, found = sp.And.make_args(known), []
        for choice, bounds in pieces(live, switches):
            weights = dict.fromkeys(idle, sp.S.One) | choice
            matrix = self.matrix.xreplace(weights).xreplace(point)
            gaps = [b.gap for b in bounds]
            divisors = denominators(sp.Tuple(*self.exprs, *self.matrix).xreplace(weights))
            divisors = [d.xreplace(point) for d in divisors if not d.is_positive]
            if undefined(sp.Tuple(*matrix, *gaps, *divisors)) or any(map(_is_zero, divisors)):
                continue
            sides = [sp.false if vanishes(gap) else positive(gap) for gap in gaps]
            opposed = any(~s in facts for s in sides) or any(positive(-g) in facts for g in gaps)
            if sp.And(*sides) != sp.false and not opposed:
                found.append((sp.And(*sides), matrix))
        return found

    def at(self, point: Exact, known: sp.Basic = sp.true) -> sp.ImmutableMatrix | None:
        """One matrix for all `cases`, with a step for each kink. None if there is no case."""
        cases = self.cases(point, known)
        if len(cases) < 2:
            return cases[0][1] if cases else None
        steps: Exact = {}
        for weight, switch in self.switches.items():
            steps[weight] = sp.Heaviside(switch.gap.xreplace(point).xreplace(steps))
        return self.matrix.xreplace(point).xreplace(steps)


def _is_zero(divisor: sp.Expr) -> bool:
    return not plainly_positive(divisor) and tidy(divisor) == 0
