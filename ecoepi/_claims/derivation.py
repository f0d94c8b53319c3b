"""Derive inequalities from hypotheses in steps that a reader can check on paper.

A step is an identity whose right side shows its sign: it is built from positive symbols and from
quantities that the hypotheses make positive. `evident_forms` guesses that side, and here the
identity and the sign are confirmed. What is left goes to the solver, in a step that says so.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product

import sympy as sp

from .._errors import ModelError
from .._exact.algebra import denominators, sign, tidy, undefined, vanishes
from .._exact.evident import doubtful_factors, evident_forms
from .._exact.logic import example, round_example
from .._exact.solver import GaveUp, budget, needs, normal_form
from .._model.definitions import resolved
from .._model.system import Exact
from .decision import compare, follows
from .outcome import Check, Note, note
from .statements import Holds, Statement, substituted
from .witnesses import all_values

Steps = list[Note]

#: The share of the solver's effort for one step, and how deeply cases may be nested.
STEP, NESTING = 0.3, 2
#: Operations in the longest formula that a reader is asked to check.
LONGEST = 150
_CHOICES = (sp.Min, sp.Max, sp.Abs)
#: The SymPy assumption that says how a quantity compares with zero.
_SIGNS = {
    ">": "positive",
    ">=": "nonnegative",
    "<": "negative",
    "<=": "nonpositive",
    "==": "zero",
    "!=": "nonzero",
}


@dataclass(frozen=True)
class Fact:
    """A `quantity` whose sign is well known, or follows at once from a `hypothesis`.

    Its `symbol` has that sign.
    """

    symbol: sp.Symbol
    quantity: sp.Expr
    hypothesis: sp.Basic | None = None


@dataclass(frozen=True)
class Form:
    """A formula in the symbols of `facts`. Each is shown as its quantity, in brackets."""

    formula: sp.Expr
    facts: tuple[Fact, ...]

    @property
    def reasons(self) -> tuple[sp.Basic, ...]:
        return tuple(dict.fromkeys(f.hypothesis for f in self.facts if f.hypothesis is not None))


@dataclass(frozen=True)
class Sign:
    """``quantity = form op 0``."""

    quantity: sp.Expr
    form: Form
    op: str


def _facts(hypothesis: sp.Rel) -> Iterator[Fact]:
    if isinstance(hypothesis, sp.Eq | sp.Ne):
        gap, op = hypothesis.lhs - hypothesis.rhs, hypothesis.rel_op
    else:
        gap, op = hypothesis.gts - hypothesis.lts, hypothesis.rel_op.replace("<", ">")
    if not gap.is_number:
        yield Fact(sp.Dummy(real=True, **{_SIGNS[op]: True}), gap, hypothesis)


def _conjuncts(*conditions: sp.Basic) -> list[sp.Basic]:
    """The conditions that all hold, with x < min(a, b) as x < a and x < b."""
    found: list[sp.Basic] = []
    for part in (p for c in conditions for p in sp.ordered(sp.And.make_args(normal_form(c)))):
        is_order = isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge)
        if is_order and (ends := [s for s in part.args if isinstance(s, _CHOICES)]):
            end = ends[0]
            options = (end.args[0], -end.args[0]) if isinstance(end, sp.Abs) else end.args
            join = sp.And if isinstance(end, sp.Min) == (end == part.gts) else sp.Or
            sides = ([one if side is end else side for side in part.args] for one in options)
            found += _conjuncts(join(*(compare(a, part.rel_op, b) for a, b in sides)))
        elif part != sp.true:
            found.append(part)
    return found


@lru_cache(maxsize=64)
def _one_by_one(
    zeros: tuple[sp.Expr, ...], solution: tuple[tuple[sp.Symbol, sp.Expr], ...]
) -> Exact:
    """The `solution`, shortened by solving linear `zeros` in terms of the unknowns found so far."""
    values, found = dict(solution), Exact()
    while left := [x for x in values if x not in found]:
        options = [(x, values[x]) for x in left]
        for zero, x in product(map(tidy, zeros), left):
            slope = tidy(zero.diff(x))
            if sign(slope) and not slope.has(x) and zero.free_symbols & set(left) == {x}:
                value = tidy(-zero.xreplace({x: sp.S.Zero}) / slope)
                if vanishes(value.xreplace(values) - values[x]):
                    options.append((x, value))
        x, value = min(options, key=lambda option: sp.count_ops(option[1]))
        found[x] = value
    return found


@dataclass(frozen=True)
class Derivation:
    """What is known at one point of a proof about a statement.

    Attributes
    ----------
    example
        Values at which the statement's hypotheses hold.
    stars
        The symbol, such as S*, that stands for a state's value at the equilibrium.
    names
        The meaning of the proof's own symbols, such as a₁, in the parameters and those stars.
    known
        The hypotheses, and all that has been derived from them.
    """

    statement: Statement
    example: Exact
    stars: Exact = field(default_factory=dict)
    names: Exact = field(default_factory=dict)
    known: tuple[sp.Basic, ...] = ()

    def assuming(self, *conditions: sp.Basic) -> "Derivation":
        return replace(self, known=(*self.known, *self._starred(conditions)))

    def _starred(self, conditions: Sequence[sp.Basic]) -> list[sp.Basic]:
        return _conjuncts(*(substituted(condition, self.point) for condition in conditions))

    @cached_property
    def _values(self) -> Exact:
        return {x: v.xreplace(self.stars) for x, v in self.statement.point.items()}

    @cached_property
    def point(self) -> Exact:
        return self._values | self.stars

    @cached_property
    def coordinates(self) -> Exact:
        """The formula for each star that has one."""
        values = {star: self._values.get(x, star) for x, star in self.stars.items()}
        return {star: value for star, value in values.items() if value != star}

    @cached_property
    def _in_turn(self) -> Exact:
        """The `coordinates`, each in terms of those before it where that is shorter."""
        if len(self.coordinates) < 2:
            return self.coordinates
        rates = self.spelt_out(sp.Tuple(*self.statement.the_model._drift))
        per_head = [f / x for f, x in zip(rates, self.point.values(), strict=True) if x != 0]
        return _one_by_one(tuple(per_head), tuple(self.coordinates.items()))

    @property
    def fixed_values(self) -> Steps:
        fixed = tuple(compare(p, "==", value) for p, value in self.statement.fixed.items())
        return [note("step_values", claim=fixed)] if fixed else []

    @property
    def location(self) -> Steps:
        """Where the equilibrium is, as far as that is short enough to be of use."""
        equilibrium = self.statement.the_equilibrium
        values = {s: v for s, v in self._in_turn.items() if sp.count_ops(v) <= LONGEST}
        phrase = "step_point_where" if values else "step_point"
        steps = [
            note(phrase, name=equilibrium.name, point=list(self.point.values()), values=values)
        ]
        equations = tuple(compare(self.spelt_out(c), "==") for c in equilibrium.constraints)
        return steps + ([note("step_constraints", claim=equations)] if equations else [])

    def spelt_out(self, subject: sp.Basic) -> sp.Basic:
        """`subject` in the parameters and the stars."""
        unabridged = self.statement.written_out(substituted(subject, self.names))
        return substituted(unabridged, self.point)

    def _in_full(self, subject: sp.Basic) -> sp.Basic:
        return substituted(self.spelt_out(subject), self.coordinates)

    def meaning(self, subject: sp.Basic) -> sp.Basic:
        """`subject` in the terms of the statement's own hypotheses."""
        return substituted(self._in_full(subject), {star: x for x, star in self.stars.items()})

    @cached_property
    def hypotheses(self) -> list[sp.Basic]:
        return [*self.statement.assumed(), *map(self.meaning, self.known)]

    @cached_property
    def facts(self) -> list[Fact]:
        """Those that say most come first."""
        facts = [fact for h in self.known if isinstance(h, sp.Rel) for fact in _facts(h)]
        facts += [
            Fact(star, star, compare(star, ">")) for star in self.stars.values() if star.is_positive
        ]
        return sorted(facts, key=lambda f: not (f.symbol.is_positive or f.symbol.is_zero))

    @cached_property
    def _readings(self) -> list[tuple[Callable[[sp.Expr], sp.Expr], Exact]]:
        """Ever more is written out, so that abbreviations are kept for as long as they can be."""
        readings = [lambda expr: expr, self.spelt_out, self._in_full]
        if later := {s: v for s, v in self._in_turn.items() if v != self.coordinates[s]}:
            readings.insert(2, lambda expr: substituted(self.spelt_out(expr), resolved(later)))
        return [(read, {f.symbol: read(f.quantity) for f in self.facts}) for read in readings]

    def form(self, expr: sp.Expr, op: str) -> Form | None:
        """`expr` in a form which shows that it has a value, and that ``expr op 0``."""
        zeros = {f.symbol: sp.S.Zero for f in self.facts if f.symbol.is_zero}
        for read, known in self._readings:
            subject = read(expr)
            if op == "==":  # no inequality helps, and each one lengthens the search
                known = {symbol: known[symbol] for symbol in zeros}
            for form in evident_forms(subject, known):
                if sp.count_ops(form) > LONGEST or undefined(value := form.xreplace(zeros)):
                    continue
                has_sign = getattr(value, f"is_{_SIGNS[op]}") or (op == "==" and value == 0)
                if has_sign and vanishes(form.xreplace(known) - subject):
                    facts = tuple(f for f in self.facts if form.has(f.symbol))
                    if self.has_value(sp.Tuple(expr, form, *(f.quantity for f in facts))):
                        return Form(form, facts)
        return None

    def has_value(self, subject: sp.Basic) -> bool:
        """Whether `subject` is shown to be defined, and so is each name that it uses."""
        meanings = self.statement.definitions | self.names | self.point | self.coordinates
        symbols = list(subject.free_symbols)
        for symbol in symbols:
            symbols += list(meanings.get(symbol, symbol).free_symbols - set(symbols))
        whole = sp.Tuple(subject, *(meanings.get(symbol, symbol) for symbol in symbols))
        doubts = [compare(self.spelt_out(part), op) for part, op in needs(whole)]
        doubts = [doubt for doubt in doubts if not doubt.lhs.is_positive]
        return all(self._is_granted(self.meaning(doubt)) for doubt in doubts)

    def _is_granted(self, doubt: sp.Rel) -> bool:
        """A hypothesis has a value itself, so what it divides by is not zero."""
        if doubt not in self._granted:
            is_divisor = doubt.rel_op == "!=" and bool({doubt.lhs, -doubt.lhs} & self._divisors)
            self._granted[doubt] = is_divisor or follows(self.hypotheses, doubt)
        return self._granted[doubt]

    @cached_property
    def _divisors(self) -> set[sp.Expr]:
        relations = (h for h in _conjuncts(*self.hypotheses) if isinstance(h, sp.Rel))
        return set(denominators(sp.Tuple(*relations)))

    @cached_property
    def _granted(self) -> dict[sp.Rel, bool]:
        return {}

    def at_sight(self, goal: sp.Basic) -> Steps | None:
        """A derivation with no cases and no solver."""
        if isinstance(goal, sp.Or):
            attempts = (self.at_sight(option) for option in sp.ordered(goal.args))
            return next((steps for steps in attempts if steps is not None), None)
        if isinstance(goal, sp.And):
            return self._each(_conjuncts(goal), Derivation.at_sight)
        if not isinstance(goal, sp.Rel):
            return None
        if goal.canonical in [h.canonical for h in self.known if isinstance(h, sp.Rel)]:
            return [note("step_known", claim=goal)]
        if goal.rhs != 0 and (goal.lhs == 0 or "<" in goal.rel_op):
            goal = goal.reversed
        gap = goal.lhs - goal.rhs
        if (form := self.form(gap, goal.rel_op)) is None or not self.has_value(goal):
            return None
        return [note("step_sign", claim=Sign(gap, form, goal.rel_op))]

    @cached_property
    def _lemmas(self) -> dict[sp.Basic, Steps]:
        """The signs of those factors and denominators in the hypotheses that show one."""
        found = {}
        for factor in doubtful_factors(*self._readings[-1][1].values()):
            for lemma in (compare(factor, ">"), compare(-factor, ">")):
                if (steps := self.at_sight(lemma)) and steps[0].phrase == "step_sign":
                    found[lemma] = steps
        for fact in self.facts:  # a bound on a positive quantity is positive
            low, high = (getattr(fact.hypothesis, side, sp.S.Zero) for side in ("lts", "gts"))
            if low.is_positive and not (high.is_Atom or high.is_positive):
                sign = Sign(high, Form(fact.symbol + low, (fact,)), ">")
                found.setdefault(compare(high, ">"), [note("step_sign", claim=sign)])
        return found

    def _by_lemmas(self, goal: sp.Basic) -> Steps | None:
        if (steps := self.at_sight(goal)) is not None or not self._lemmas:
            return steps
        if (steps := self.assuming(*self._lemmas).at_sight(goal)) is None:
            return None
        claims = [step.facts["claim"] for step in steps]
        used = [r for c in claims for r in (c.form.reasons if isinstance(c, Sign) else [c])]
        return [
            step for lemma, own in self._lemmas.items() if lemma in used for step in own
        ] + steps

    def _by_cases(self, goal: sp.Basic, nesting: int) -> Steps | None:
        if (steps := self._by_lemmas(goal)) is not None or not nesting:
            return steps
        relations = sp.Tuple(*(h for h in self.known if isinstance(h, sp.Rel)))
        divisors = [d for d in denominators(relations) if not d.is_positive]
        choices = [h for h in self.known if isinstance(h, sp.Or)]
        for choice in choices + [compare(d, ">") | compare(d, "<") for d in divisors]:
            rest = replace(self, known=tuple(h for h in self.known if h != choice))
            steps = [note("step_cases", cases=choice)]
            for case in sp.ordered(choice.args):
                if (absurd := rest.at_sight(normal_form(case, negate=True))) is not None:
                    steps += [note("step_no_case", case=case), *absurd]
                elif (found := rest.assuming(case)._by_cases(goal, nesting - 1)) is not None:
                    steps += [note("step_case", case=case), *found]
                else:
                    break
            else:
                return [*steps, note("step_every_case", claim=goal)]
        return None

    def _by_any_means(self, goal: sp.Basic) -> Steps | None:
        for nesting in range(NESTING + 1):
            if (steps := self._by_cases(goal, nesting)) is not None:
                return steps
        with budget(share=STEP):
            in_short = follows(self.known, goal) and self.has_value(sp.Tuple(goal, *self.known))
            if not (in_short or follows(self.hypotheses, self.meaning(goal))):
                return None
        return [note("step_solver", claim=goal)]

    def _each(
        self, goals: Sequence[sp.Basic], derive: Callable[["Derivation", sp.Basic], Steps | None]
    ) -> Steps | None:
        """One goal after another. Each may use those before it."""
        steps: Steps = []
        for index, goal in enumerate(goals):
            if (found := derive(self.assuming(*goals[:index]), goal)) is None:
                return None
            steps += found
        return steps

    def derive(self, *goals: sp.Basic) -> Steps | None:
        """Steps that lead from what is known to all the `goals`, or None if none were found."""
        return self._each(self._starred(goals), Derivation._by_any_means)

    def is_plausible(self, goal: sp.Basic) -> bool:
        """Whether no round counterexample saves the trouble of looking for a proof."""
        return round_example(*self.hypotheses, normal_form(self.meaning(goal), negate=True)) is None

    @cached_property
    def _at_example(self) -> Exact:
        """The value of each symbol at the example, to 50 digits."""
        rough = {symbol: value.evalf(50) for symbol, value in self.example.items()}
        rough |= {star: self.meaning(star).xreplace(rough) for star in self.stars.values()}
        return rough | {s: self.spelt_out(s).xreplace(rough) for s in self.statement.definitions}

    def is_zero(self, expr: sp.Expr) -> bool:
        """Whether `expr` is shown to vanish. Most are ruled out by the example."""
        value = expr.xreplace(self._at_example).evalf(50)
        if value.is_number and not undefined(value) and abs(value) > 1e-20:
            return False
        return self.form(expr, "==") is not None


def _own_stars(statement: Statement) -> Exact:
    """The state for each abbreviation, such as S*, that is defined as just that coordinate."""
    return {
        name: x
        for x, value in statement.point.items()
        for name in statement.where
        if name.name == f"{x}_star" and statement.written_out(name) == value
    }


def prepared(statement: Statement) -> Statement:
    """`statement` with the parameters that it sets put in, and no sign on an abbreviation."""
    model, equilibrium = statement.model, statement.equilibrium
    parameters, states = (model.parameters, model.states) if model else ((), ())
    if equilibrium and set(statement.where) & set(equilibrium.model.symbols(equilibrium.free)):
        raise GaveUp("where= gives a value to a state that has no formula")
    standing = _conjuncts(*statement.given, *(() if statement.iff else statement.when))
    free = set(parameters) - set(statement.where)
    equations = [part for part in standing if isinstance(part, sp.Eq)]
    values = {e.lhs: e.rhs for e in equations if e.lhs in free and e.rhs.is_Rational}
    own, statement = _own_stars(statement), replace(statement, fixed=values)
    names = {s: sp.Symbol(s.name, real=True) for s in statement.where if s not in parameters}
    names |= {s: sp.Dummy(s.name, real=True) for s in statement.where if s in states}
    rules = names | own | {p: statement.written_out(p) for p in parameters}
    if isinstance(claim := statement.conclusion, Holds):
        claim = Holds(tuple(substituted(condition, rules) for condition in claim.conditions))
    return replace(
        statement,
        conclusion=claim,
        when=tuple(substituted(condition, rules) for condition in statement.when),
        given=tuple(substituted(condition, rules) for condition in statement.given),
        definitions={
            names.get(s, s): substituted(value, rules)
            for s, value in statement.definitions.items()
            if s not in own
        },
    )


def star(statement: Statement, state: sp.Symbol, **signs: bool | None) -> sp.Symbol:
    """The symbol for a state's value at an equilibrium: S*, or S** if that means something else."""
    others = {*statement.where, *statement.the_model.parameters} - set(_own_stars(statement))
    mark = "{**}" if any(s.name == f"{state}_star" for s in others) else "*"
    return sp.Dummy(f"{{{sp.latex(state)}^{mark}}}", real=True, **signs)


def unused_letter(statement: Statement, choices: Sequence[str], taken: Collection[str] = ()) -> str:
    """The first of the letters that neither the paper nor the proof uses."""
    symbols = [*statement.the_model.parameters, *statement.the_model.states, *statement.definitions]
    used = {*taken, *(symbol.name.split("_")[0].rstrip("0123456789") for symbol in symbols)}
    return next((c for c in choices if c not in used), rf"\tilde{{{choices[0]}}}")


@dataclass(frozen=True)
class Route:
    """A textbook's way to a conclusion: after the `opening` steps, it is enough to show `goals`.

    For an "if and only if" they must be necessary too.
    """

    start: Derivation
    opening: Steps
    goals: Sequence[sp.Basic]
    closing: Note


def _follow(route: Route) -> Steps | None:
    statement = route.start.statement
    start = route.start.assuming(*statement.given)
    directions = [(start.assuming(*statement.when), route.goals)]
    if statement.iff:
        directions.append((start.assuming(*route.goals), statement.when))
    if not all(known.is_plausible(sp.And(*goals)) for known, goals in directions):
        return None
    steps = [*start.fixed_values, *route.opening]
    for index, (known, goals) in enumerate(directions):
        if (found := known.derive(*goals)) is None:
            return None
        if index and not known.has_value(sp.Tuple(*sp.Tuple(*goals).atoms(*_CHOICES))):
            return None
        if index == 0:
            steps += [*found, route.closing]
        elif found:
            steps += [note("step_converse", claim=tuple(route.goals)), *found]
    return steps


def by_route(statement: Statement, find: Callable[[Derivation], Route | None]) -> Check | None:
    """`statement`, proved along the route that `find` gives; None if that does not succeed."""
    with suppress(GaveUp, ModelError):
        if (within := example(*statement.hypotheses())) is None:
            return Check("undecided", statement, (note("vacuous"),))
        route = find(Derivation(prepared(statement), all_values(statement, within)))
        if route is not None and (steps := _follow(route)) is not None:
            return proved(statement, steps, within)
    return None


def concluding(phrase: str, premise: Sign | sp.Basic, **facts: object) -> Note:
    """A step that draws a conclusion from a sign, or from a condition that the solver has shown."""
    if isinstance(premise, Sign):
        reasons = premise.form.reasons
        words = note("step_sign_since" if reasons else "step_have", claim=premise, reasons=reasons)
    else:
        words = note("step_solver", claim=premise)
    return note(phrase, premise=words, **facts)


def uses_solver(steps: Sequence[object]) -> bool:
    return any(
        "solver" in step.phrase or uses_solver(list(step.facts.values()))
        for step in steps
        if isinstance(step, Note)
    )


def proved(statement: Statement, steps: Steps, within: Exact) -> Check:
    """A proof by `steps`, whose hypotheses hold at the values `within`."""
    notes = [note("both_ways")] if statement.iff else []
    notes.append(note("derived_with_solver" if uses_solver(steps) else "derived"))
    if within and any(h != sp.true for h in statement.hypotheses()):
        notes.append(note("can_hold", at=within))
    return Check("proved", statement, tuple(notes), within, _steps=tuple(steps))
