"""The steps of a proof about all solutions, in a form that a reader can check on paper.

The solver has confirmed each hypothesis of the argument before. Here each is derived a second time,
as an identity whose right side shows its sign. One that is not becomes a step of the solver.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import sympy as sp

from ..._errors import ModelError
from ..._exact.algebra import tidy, undefined, vanishes
from ..._model.system import Exact
from ..decision import compare
from ..derivation import Derivation, Fact, Form, Sign, Steps, concluding, prepared, unused_letter
from ..outcome import Note, note
from ..statements import Statement, substituted
from .flow import Flow, chain_rule
from .guess_bounds import terms

#: Terms that are never positive, each beside the form that shows it.
Losses = list[tuple[sp.Expr, Form]]
#: Operations in a product that is shown whole, although it could be split into terms.
_SHORT = 16
#: The most ratios whose means are compared.
_MOST_RATIOS = 5
#: How often a factor is divided out. One under a root or a logarithm never would be.
_HIGHEST_POWER = 4


def total(forms: Sequence[Form]) -> Form:
    facts = dict.fromkeys(fact for form in forms for fact in form.facts)
    return Form(sp.Add(*(form.formula for form in forms)), tuple(facts))


def left_to_solver(claim: sp.Basic) -> Note:
    return note("step_solver", claim=claim)


def derivative(quantity: sp.Expr) -> sp.Symbol:
    """A symbol that is shown as the rate of `quantity`."""
    name = sp.latex(quantity)
    return sp.Dummy(f"{{{name}'}}" if quantity.is_Symbol else rf"{{\left({name}\right)'}}")


@dataclass(frozen=True)
class Along:
    """What is `known` of the states along solutions, and their values `at` rest so far.

    `stars` are the symbols for the coordinates of the statement's equilibrium.
    """

    statement: Statement
    flow: Flow
    stars: Exact = field(default_factory=dict)
    known: tuple[sp.Basic, ...] = ()
    at: Exact = field(default_factory=dict)

    def knowing(self, *conditions: sp.Basic) -> "Along":
        return replace(self, known=(*self.known, *conditions))

    @cached_property
    def rules(self) -> Exact:
        """The parameters for which the equations of the equilibrium were solved."""
        return {p: value for p, value in self.flow.rules.items() if p not in self.flow.states}

    @cached_property
    def moving(self) -> Exact:
        """New symbols for the states, which in a hypothesis mean their values at rest."""
        strict = [c for c in self.known if isinstance(c, sp.Gt) and c.rhs.is_nonnegative]
        positive = {"positive": True}
        return {
            x: sp.Dummy(x.name, **(positive if any(c.lhs == x for c in strict) else x.assumptions0))
            for x in self.flow.states
        }

    @cached_property
    def start(self) -> Derivation:
        statement = prepared(replace(self.statement, iff=False))
        walls = [compare(wall, ">=") for wall in self.flow.walls if wall not in self.flow.states]
        signs = [
            compare(v, ">") for p, v in self.rules.items() if p.is_positive and not v.is_positive
        ]
        known = [substituted(c, self.moving) for c in (*self.known, *walls, *signs)]
        known = [c for c in known if not (c.rhs == 0 and c.lhs.is_Symbol and c.lhs.is_positive)]
        start = Derivation(statement, {}, self.stars)
        return start.assuming(*statement.given, *statement.when, *known)

    def rate(self, quantity: sp.Expr) -> sp.Expr:
        rates = self.flow.rates
        if self.flow.rules:  # not every equation of the equilibrium may have been solved
            point = {x: self.stars.get(x, sp.S.Zero) for x in rates}
            rates = {x: f - tidy(f.xreplace(point).xreplace(self.rules)) for x, f in rates.items()}
        return chain_rule(quantity, rates).xreplace(self.rules).xreplace(self.at)

    def form(self, expr: sp.Expr, op: str) -> Form | None:
        """A form that shows ``expr op 0``, with no reason given for a coordinate or parameter."""
        if undefined(expr):
            return None
        with suppress(ModelError):
            if form := self.start.form(expr.xreplace(self.moving), op):
                plain = {v: p for p, v in self.rules.items()} | {s: s for s in self.stars.values()}
                names = {f.symbol: plain[f.quantity] for f in form.facts if f.quantity in plain}
                facts = tuple(fact for fact in form.facts if fact.symbol not in names)
                return Form(form.formula.xreplace(names), facts)
        return None

    def losses(self, expr: sp.Expr) -> Losses | None:
        """`expr` as a sum of terms that are never positive."""
        if undefined(expr):
            return None
        if tidy(expr) == 0:
            return []
        form, found = self.form(tidy(expr), "<="), terms(expr, self.flow)
        whole = None if form is None else [(expr, form)]
        if form and sp.count_ops(form.formula) <= _SHORT and set(found) - set(self.flow.states):
            return whole
        for split in (self._means, self._spare_losses, self._square):
            if taken := split(found):
                rest = self.losses(expr - sp.Add(*(term for term, _ in taken)))
                return whole if rest is None else rest + taken
        return whole

    def _means(self, found: Exact) -> Losses:
        """Positive ratios whose product is 1 have an arithmetic mean of at least 1."""
        units = {s: s.xreplace(self.stars) for s in found if s.xreplace(self.moving).is_positive}
        sizes = {
            s / unit: -found[s] * unit for s, unit in units.items() if not self.flow.moves(unit)
        }
        sizes.pop(sp.S.One, None)
        for n in range(min(len(sizes), _MOST_RATIOS), 1, -1):
            for ratios in (r for r in combinations(sizes, n) if sp.Mul(*r) == 1):
                for size in (tidy(sizes[ratio]) for ratio in ratios):
                    left = (tidy(sizes[ratio] - size) for ratio in ratios)
                    if (form := self.form(size, ">")) and all(self.form(c, ">=") for c in left):
                        fact = Fact(sp.Dummy(nonpositive=True), n - sp.Add(*ratios))
                        term = Form(form.formula * fact.symbol, (*form.facts, fact))
                        return [(size * fact.quantity, term)]
        return []

    def _spare_losses(self, found: Exact) -> Losses:
        """The losses that no gain has to be set against."""
        states = set(self.flow.states)
        forms = {shape: self.form(c * shape, "<=") for shape, c in found.items()}
        gains = sp.Tuple(*(shape for shape in found if forms[shape] is None))
        needed = gains.free_symbols | {x for x in states if 1 / x in found}
        return [
            (found[shape] * shape, form)
            for shape, form in forms.items()
            if form and (not gains or (shape.free_symbols & states) - needed)
        ]

    def _square(self, found: Exact) -> Losses:
        """The square that takes up all terms in one state."""
        for x in (x for x in self.flow.states if x**2 in found):
            linear = [c * s / x for s, c in found.items() if s.has(x) and s != x**2]
            if not sp.Add(*linear).has(x) and (size := self.form(found[x**2], "<")):
                square = (x + sp.Add(*(tidy(c / (2 * found[x**2])) for c in linear))) ** 2
                return [(found[x**2] * square, replace(size, formula=size.formula * square))]
        return []

    def at_most_zero(self, name: sp.Expr, expr: sp.Expr) -> Sign | None:
        extremes = [
            compare(one - end if isinstance(end, sp.Min) else end - one, ">=")
            for end in sp.ordered(expr.atoms(sp.Min, sp.Max))
            for one in end.args
        ]
        losses = self.knowing(*extremes).losses(expr)
        return None if losses is None else Sign(name, total([form for _, form in losses]), "<=")

    def stays_inside(self) -> Steps:
        """On each wall of the region, the flow does not point outwards."""
        steps = [note("step_non_negative")] if self.flow.inside else []
        for wall in self.flow.walls:
            x = next((x for x in self.flow.states if wall.diff(x).is_nonzero), None)
            sign = None
            if x is not None and not wall.diff(x).has(*self.flow.states):
                on_wall = replace(self, at={x: sp.expand(x - wall / wall.diff(x))})
                sign = on_wall.at_most_zero(derivative(-wall), on_wall.rate(-wall))
            claim = sign or compare(derivative(-wall), "<=")
            if sign is None or wall not in self.flow.states:
                steps.append(concluding("step_wall", claim, wall=compare(wall, "==")))
        return steps

    def bound(self, quantity: sp.Expr, level: sp.Expr, pull: sp.Expr | None, op: str) -> Note:
        """`quantity` is pulled to its `level`, or above it has a rate that is `op` zero."""
        name = quantity if quantity.is_Symbol else sp.Dummy(unused_letter(self.statement, "WUZ"))
        above, rate = self.knowing(compare(quantity, ">", level)), self.rate(quantity)
        facts = {"total": quantity if name == quantity else {name: quantity}, "level": level}
        if pull is not None:
            excess = rate + pull * (quantity - level)
            shown = derivative(name) + pull * (name - level)
            if sign := self.at_most_zero(shown, excess):
                return concluding("step_pulled", sign, **facts)
            sign, claim = above.at_most_zero(shown, excess), compare(shown, "<=")
        else:
            form, claim = above.form(tidy(rate), op), compare(derivative(name), op)
            sign = Sign(claim.lhs, form, op) if form else None
        phrase = "step_cannot_grow" if op == "<=" and pull is None else "step_falls_above"
        return concluding(phrase, sign or claim, **facts)

    def _solved(self, fact: sp.Basic) -> sp.Basic:
        """``x - a = 0`` as ``x = a``."""
        (x,) = fact.lhs.free_symbols & set(self.flow.states)
        return compare(x, "==", x - fact.lhs)

    def _pinned(self, fact: sp.Basic, zeros: Sequence[sp.Expr]) -> Note | None:
        """Something that vanishes is the offset in `fact` times a factor that does not."""
        value = self._solved(fact)
        x = value.lhs
        vanishing = [("step_term_vanishes", zero, zero.xreplace(self.at)) for zero in zeros]
        vanishing += [("step_stays_at_rest", y, self.rate(y)) for y in self.at]
        for phrase, source, zero in [*vanishing, ("step_rests_only", x, self.rate(x))]:
            if undefined(zero) or tidy(zero) == 0:
                continue
            cofactor, power = tidy(zero), 0
            while power < _HIGHEST_POWER and vanishes(cofactor.xreplace({x: value.rhs})):
                cofactor, power = tidy(cofactor / fact.lhs), power + 1
            if power and (form := self.form(cofactor, "!=")):
                offset = Fact(sp.Dummy(), fact.lhs)
                product = Form(form.formula * offset.symbol**power, (*form.facts, offset))
                why = note("step_since", reasons=form.reasons) if form.reasons else ""
                return note(phrase, x=source, product=product, claim=value, since=why)
        return None

    def persists(self, x: sp.Expr) -> Note | None:
        """A population that grows when it is rare."""
        rates = {derivative(x): self.rate(x), derivative(x) / x: tidy(self.rate(x) / x)}
        for name, rate in rates.items() if x in self.flow.states else ():
            if form := self.form(rate.xreplace({x: sp.S.Zero}), ">"):
                return concluding("step_persists", Sign(name, form, ">"), x=x)
        return None

    def closing_in(
        self, facts: Sequence[sp.Basic], zeros: Sequence[sp.Expr] = ()
    ) -> tuple[Steps, "Along"]:
        """Steps to the `facts` about the limit set, on which each of `zeros` vanishes."""
        along, left, steps = self, list(facts), []
        while left := [f for f in left if not (f.rel_op == ">" and f.lhs in along.at)]:
            attempts = (
                (f, along.persists(f.lhs) if f.rel_op == ">" else along._pinned(f, zeros))
                for f in left
            )
            fact, step = next(((f, s) for f, s in attempts if s), (left[0], None))
            left.remove(fact)
            if fact.rel_op == ">":
                along = along.knowing(fact)
            else:
                fact = self._solved(fact)
                along = replace(along, at=along.at | {fact.lhs: fact.rhs})
            steps.append(step or left_to_solver(fact))
        return steps, along

    def is_least(
        self, smooth: sp.Expr, logarithms: Sequence[tuple[sp.Expr, sp.Expr]]
    ) -> Form | None:
        """A function as Volterra's terms, which are never negative, and other such terms."""
        forms = []
        for coefficient, ratio in (pair for pair in logarithms if pair[0] != 0):
            unit, moving = (1 / ratio).as_independent(*self.flow.states, as_Add=False)
            weight, line = tidy(-coefficient / unit), 1 / moving - unit
            if not (form := self.form(weight, ">")) or not self.form(-coefficient, ">"):
                return None
            fact = Fact(sp.Dummy(), line - unit * sp.log(ratio))
            forms.append(Form(form.formula * fact.symbol, (*form.facts, fact)))
            smooth -= weight * line
        if (rest := self.losses(-smooth)) is None:
            return None
        return total([*forms, *(replace(form, formula=-form.formula) for _, form in rest)])
