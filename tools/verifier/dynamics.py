"""Claims about all solutions. The methods page gives the theorems whose hypotheses these are."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from itertools import product

import sympy as sp

from .algebra import cancelled, is_zero
from .conditions import (
    Is,
    Json,
    Unconfirmed,
    Values,
    every,
    in_range,
    is_true,
    needs,
    require,
    some,
    well_formed,
)
from .solver import follows, terms_of
from .statement import Statement


def _walls(conditions: Iterable[Is]) -> list[Is]:
    """A region, as ``wall >= 0`` and ``wall > 0``."""
    signs = {">": [1], ">=": [1], "<": [-1], "<=": [-1], "==": [1, -1]}
    walls = []
    for c in conditions:
        if c.op == "and":
            walls += _walls(c.parts)
        else:
            well_formed(c.op in signs, "a region is given by inequalities that all hold")
            walls += [Is(sign * c.value, ">=" if "=" in c.op else ">") for sign in signs[c.op]]
    return walls


class Flow:
    """The flow of a statement's model in a closed region of non-negative states."""

    def __init__(self, s: Statement, within: Sequence[Is]) -> None:
        require(not s.discrete, "this is proved for flows only")
        self.s, self.states, self.rules = s, list(s.rates), Values()
        apart = {x: sp.Dummy(**x.assumptions0) for x in self.states}
        self.hypotheses = [condition.at(apart) for condition in s.hypotheses]
        self.inside = [Is(x, ">") for x in self.states if x.is_nonnegative]
        self.walls = [wall.value for wall in _walls([*within, *self.inside])]
        self.singular: list[sp.Expr] = []
        self.starts = [*self.hypotheses, *within]

    def moves(self, value: sp.Expr) -> bool:
        return bool(sp.S(value).has(*self.states))

    def shows(self, conclusion: Is, assuming: Iterable[Is] = ()) -> bool:
        region = [Is(wall, ">=") for wall in self.walls]
        premises = every([*self.hypotheses, *region, *assuming]).at(self.rules)
        return follows([premises], conclusion.at(self.rules))

    def is_shown(self, conclusion: Is, assuming: Iterable[Is] = ()) -> bool:
        """For a step that the proof can do without."""
        with suppress(Unconfirmed):
            return self.shows(conclusion, assuming)
        return False

    def step(self, conclusion: Is, assuming: Iterable[Is] = ()) -> None:
        require(self.shows(conclusion, assuming), f"the step {str(conclusion)[:200]} fails")

    def constant(self, condition: Is) -> None:
        """A step about the parameters alone."""
        require(not any(self.moves(leaf.value) for leaf in condition.leaves()), "a constant varies")
        require(
            follows([every(self.hypotheses).at(self.rules)], condition.at(self.rules)),
            f"{condition} fails",
        )

    def smooth(self, value: sp.Expr, assuming: Iterable[Is] = (), kinks: bool = False) -> None:
        allowed = (sp.exp, sp.log, *((sp.Abs, sp.Min, sp.Max) if kinks else ()))
        calls = sp.S(value).atoms(sp.Function, sp.Min, sp.Max)
        require(all(isinstance(c, allowed) for c in calls if self.moves(c)), "a function is rough")
        self.step(every(Is(n.value, n.op.replace(">=", ">")) for n in needs(value)), assuming)

    def rate(self, value: sp.Expr) -> sp.Expr:
        require(
            not any(map(self.moves, value.atoms(sp.Abs, sp.Min, sp.Max))), "a function is rough"
        )
        return cancelled(sum(value.diff(x) * f for x, f in self.s.rates.items()))

    @property
    def defined(self) -> list[Is]:
        return [Is(d, "!=") for d in self.singular]

    @property
    def is_flat(self) -> bool:
        return not any(self.moves(wall.diff(x)) for wall in self.walls for x in self.states)

    def stays(self) -> None:
        """Solutions are unique, and stay in the region while the model has a value (Nagumo)."""
        divisors = {n.value for f in self.s.rates.values() for n in needs(f) if n.op == "!="}
        moving = filter(self.moves, sp.ordered(divisors))
        self.singular = [d for d in moving if not self.is_shown(Is(d, "!="))]
        for f in self.s.rates.values():
            self.smooth(f, self.defined, kinks=True)
        around = copy(self)  # the region is closed only if no wall loses its value at the edge
        around.walls = [w for w in self.walls if not any(self.moves(n.value) for n in needs(w))]
        for wall in self.walls:
            around.smooth(wall)
            self.step(Is(self.rate(wall), ">="), [Is(wall, "=="), *self.defined])
        for divisor in self.singular:  # a wall was not tested where the model has no value
            if not self.is_shown(every(Is(w, "!=") for w in self.walls), [Is(divisor, "==")]):
                self.never_reaches(divisor)
        if not self.is_flat:  # no cusp: the normals of walls that meet never cancel
            pairs = [(sp.Dummy(nonnegative=True), wall) for wall in self.walls]
            cancel = [Is(sum(w * wall.diff(x) for w, wall in pairs), "==") for x in self.states]
            self.step(
                Is(sum(w for w, _ in pairs), "=="),
                cancel + [Is(w * wall, "==") for w, wall in pairs],
            )

    def never_reaches(self, divisor: sp.Expr) -> None:
        """No solution reaches this pole in a finite time.

        Near it the divisor grows, or falls at most in proportion to its size.
        """
        pole = Is(divisor, "==")
        is_positive = self.is_shown(Is(divisor, ">="))
        if is_positive and self.is_shown(Is(self.rate(divisor), ">"), [pole]):
            return
        rate = sum(divisor.diff(x) * f for x, f in self.s.rates.items())
        rest = [t / divisor for t in terms_of(rate) if not self._has_a_floor(t / divisor)]
        is_finite = every(needs(cancelled(sp.Add(*rest))))
        require(self.shows(is_finite, [pole]), f"solutions may reach the pole {divisor} = 0")

    def _has_a_floor(self, term: sp.Expr) -> bool:
        """Whether it is never negative, or has a value once its divisors are made smaller.

        A sum of non-negative terms is at least any one of them.
        """
        if self.is_shown(Is(term := cancelled(term), ">="), self.defined):
            return True
        ratios = []
        for factor in sp.Mul.make_args(sp.denom(term)):
            total, power = factor.as_base_exp()
            if total.is_Add and power.is_Integer and all(t.is_nonnegative for t in total.args):
                ratios += [[1, *(total / t for t in total.args)]] * power
        larger = (cancelled(sp.Mul(term, *choice)) for choice in product(*ratios))
        return any(self.is_shown(every(needs(value))) for value in larger)

    def fresh(self, symbols: Sequence[sp.Symbol]) -> None:
        """The proof's own symbols must be different from each other, and from the statement's."""
        stated = {
            name: part
            for name, part in self.s.data.items()
            if name not in ("symbols", "proof", "witness")
        }
        require(all(s.is_Symbol for s in symbols), "a new symbol is a formula")
        words = set(re.findall(r"\w+", str(stated)))
        require(len({s.name for s in symbols} - words) == len(symbols), "a new symbol is not new")

    def without_losses(self, value: sp.Expr) -> sp.Expr:
        """`value` or more: it lacks the terms that are never positive, in states that gain none."""
        if not value.is_polynomial(*self.states):
            return value
        terms = sp.Poly(value, *self.states, domain=sp.EXRAW).as_dict(native=False)
        shapes = {
            sp.prod(x**n for x, n in zip(self.states, ns, strict=True)): c
            for ns, c in terms.items()
        }
        losses = [s for s, c in shapes.items() if s.is_nonnegative and self.is_shown(Is(c, "<="))]
        gaining = sp.Tuple(*(s for s in shapes if s not in losses)).free_symbols
        return sp.Add(
            *(c * s for s, c in shapes.items() if s not in losses or s.free_symbols <= gaining)
        )

    def falls(self, total: sp.Expr, level: sp.Expr, pull: sp.Expr, known: Iterable[Is]) -> None:
        """Above its level, the total falls at least as quickly as `pull` times its excess."""
        self.constant(Is(pull, ">="))
        known, falls = [*known, *self.defined], Is(self.rate(total) + pull * (total - level), "<=")
        if self.is_shown(Is(self.without_losses(sp.S(falls.value)), "<="), known):
            return  # that is far easier to show, if it is true
        self.step(some([Is(total - level, "<="), falls]), known)

    def chain(self, hint: Json) -> None:
        """All solutions are bounded: each sum stops growing while the earlier ones are bounded."""
        ceilings, under = self.s.values(hint["ceilings"]), dict[sp.Symbol, Is]()
        require(ceilings.keys() == set(self.states), "a state has no ceiling")
        self.fresh(list(ceilings.values()))
        require(all(c.is_positive for c in ceilings.values()), "a ceiling may not be high")
        for link in hint["links"]:
            total, level = self.s.read(link["quantity"]), self.s.read(link["level"])
            weights = {x: total.diff(x) for x in self.states if total.has(x)}
            require(all(x.is_nonnegative for x in weights), "a sum holds a signed state")
            self.constant(every([*(Is(w, ">") for w in weights.values()), Is(sp.Abs(level), ">=")]))
            self.falls(total, level, self.s.read(link.get("pull", "0")), under.values())
            under |= {x: Is(x - ceilings[x], "<=") for x in weights}
        require(len(under) == len(self.states), "a state is not bounded")

    def limits(self, hints: Sequence[Json], bounded: bool) -> list[Is]:
        """Upper limits, as conditions that hold where solutions end up."""
        known: list[Is] = []
        for hint in hints:
            quantity, level = self.s.read(hint["quantity"]), self.s.read(hint["level"])
            self.smooth(quantity)
            self.constant(Is(sp.Abs(level), ">="))
            below, rate = Is(quantity - level, "<="), self.rate(quantity)
            if "pull" in hint:  # the comparison principle
                self.constant(Is(pull := self.s.read(hint["pull"]), ">"))
                self.falls(quantity, level, pull, [])
            else:  # a bounded quantity comes to rest at its upper limit
                require(bounded, "the solutions were not shown to be bounded")
                self.step(some([below, Is(rate, "!=")]), known)
            known.append(below)
        return known

    def repels(self, value: sp.Expr, known: Sequence[Is]) -> Is:
        """A quantity that starts positive, and grows when it is small, stays away from zero."""
        self.step(Is(value, ">="))
        self.step(Is(value, ">"), self.inside)
        rate = self.rate(value)
        self.step(
            some([Is(rate, ">"), Is(cancelled(rate / value), ">")]), [*known, Is(value, "==")]
        )
        return Is(value, ">")

    def vanishes(self, value: sp.Expr, known: Sequence[Is]) -> list[Is]:
        """On a compact invariant set, what rests only at zero is zero, and at rest."""
        self.smooth(value)
        self.step(some([Is(value, "=="), Is(self.rate(value), "!=")]), known)
        return [Is(value, "=="), Is(self.rate(value), "==")]


def invariant(s: Statement) -> None:
    region = _walls(
        [*s.each(s.claim, "region"), *(Is(x, ">=") for x in s.rates if x.is_nonnegative)]
    )
    if s.discrete:
        return s.implication(s.hypotheses, every(region), every(region).at(s.rates))
    flow = Flow(s, region)
    if s.proved:
        s.confirm(*s.hypotheses, *region)
        require(flow.is_flat or all(wall.op == ">=" for wall in region), "a curved wall is open")
        return flow.stays()
    exits = []
    for wall in region:  # from an open wall's point, the solution must lead back inside
        others = [Is(w.value, ">" if wall.op == ">" else w.op) for w in region if w != wall]
        exits.append(every([Is(wall.value, "=="), Is(flow.rate(wall.value), "<"), *others]))
    s.confirm(*s.hypotheses, some(exits), *(need for f in s.rates.values() for need in needs(f)))


def bounded(s: Statement) -> None:
    """The claim is about the solutions that exist for all time."""
    within, below = (
        s.each(s.claim, "within"),
        Is(s.read(s.claim["quantity"]) - s.read(s.claim["by"]), "<="),
    )
    s.confirm(*s.hypotheses)
    if not s.proved:
        return s.confirm(*within, below.false(), *(Is(f, "==") for f in s.drift.values()))
    flow = Flow(s, within)
    s.can_hold(*flow.starts)
    flow.stays()
    if "chain" in s.proof:
        flow.chain(s.proof["chain"])
    last = flow.limits(s.hint("limits"), bounded="chain" in s.proof)[-1]
    require(cancelled(last.value - below.value) == 0, "the last limit is not the claim")


def no_cycles(s: Statement) -> None:
    s.confirm(*s.hypotheses)
    require(s.proved and len(s.rates) == 2, "Dulac's criterion does not apply")
    flow, factor, op = Flow(s, []), s.read(s.hint("dulac")), s.hint("sign")
    flow.walls = []
    for value in (factor, *s.rates.values()):
        flow.smooth(value, flow.inside)
    require(not is_zero(factor), "Dulac's function is zero")
    if not factor.xreplace({x: sp.Dummy(positive=True) for x in s.rates}).is_positive:
        flow.step(Is(factor, "!="), flow.inside)
    spread = cancelled(
        sum(f.diff(x) + f * sp.powsimp(factor.diff(x) / factor) for x, f in s.rates.items())
    )
    flow.step(Is(spread, op), flow.inside)
    if "=" in op:  # it is analytic, so it vanishes on no open set if it is not zero somewhere
        probes = [dict(zip(s.rates, map(sp.S, p), strict=True)) for p in ((1, 1), (2, 3), (5, 7))]
        flow.constant(some(Is(spread, "!=").at(probe) for probe in probes))


def _name_the_point(flow: Flow, point: Values) -> None:
    """Assume of `point` only that it is an equilibrium with the same populations, solve its
    equations for parameters, and measure each population in units of its value there."""
    s = flow.s
    require(all((point[x] == 0) == (s.point[x] == 0) for x in s.rates), "another equilibrium")
    stars = {x: star for x, star in point.items() if star != 0}
    flow.fresh(list(stars.values()))
    for x, star in stars.items():
        require(
            star == sp.Symbol(star.name, **{"positive" if x.is_nonnegative else "real": True}),
            "a range is too narrow",
        )
    rules = Values()
    for state, parameter in s.proof.get("solved", []):
        p, x = s.symbol(parameter), s.symbol(state)
        well_formed(x in s.rates and p not in s.rates, "a state's equation gives a parameter")
        top = sp.numer(cancelled(s.rates[x].xreplace(point).xreplace(rules)))
        require(top.is_polynomial(p) and sp.degree(top, p) == 1, "an equation is not linear")
        slope, offset = sp.Poly(top, p).all_coeffs()
        require(follows([], Is(slope, "!=")), "an equation does not determine its parameter")
        solution = {p: cancelled(-offset / slope)}
        rules = {q: cancelled(value.xreplace(solution)) for q, value in rules.items()} | solution
    at_rest = [Is(cancelled(f.xreplace(point).xreplace(rules)), "==") for f in s.rates.values()]
    flow.hypotheses = [
        s.given.at(point),
        s.when.at(point),
        *at_rest,
        *(c for p in rules for c in in_range(p)),
    ]
    flow.rules = rules | {x: x * star for x, star in stars.items() if x.is_nonnegative}


def _uncoupled(terms: Iterable[sp.Expr], states: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The sum of `terms`, but for a constant, as parts that share no state."""
    parts: list[sp.Expr] = []
    for term in (t for t in terms if t.has(*states)):
        joined = [part for part in parts if part.has(*term.free_symbols.intersection(states))]
        parts = [part for part in parts if part not in joined] + [sp.Add(term, *joined)]
    return parts


def _lyapunov(flow: Flow, point: Values, known: list[Is], at_limit: bool) -> list[Is]:
    """The hypotheses on the function, and what then holds on the set where it is constant."""
    s, hint = flow.s, flow.s.proof["function"]
    smooth, logs = (
        s.read(hint["smooth"]),
        [list(map(s.read, pair)) for pair in hint.get("logarithms", [])],
    )
    flow.smooth(smooth)
    domain = [Is(ratio, ">") for _, ratio in logs]
    for weight, ratio in logs:  # the function tends to +∞ where a ratio tends to 0
        require(
            ratio.is_polynomial(*flow.states) and not flow.moves(weight),
            "a logarithm has another form",
        )
        flow.constant(Is(ratio.xreplace(point), ">"))
        flow.step(Is(ratio, ">"), known if at_limit else flow.inside)
        if not flow.is_shown(Is(ratio, ">")):
            flow.constant(Is(weight, "<"))
    terms = [t for term in sp.Add.make_args(smooth) for t in sp.Add.make_args(sp.expand(term))]
    function = smooth + sum(weight * sp.log(ratio) for weight, ratio in logs)
    for part in _uncoupled([*terms, *(w * sp.log(r) for w, r in logs)], flow.states):
        flow.step(Is(part - part.xreplace(point), ">="), domain)
    if "chain" not in s.proof:  # it is proper: its highest powers are positive
        groups = _uncoupled(terms, flow.states)
        require(all(sp.Tuple(*groups).has(x) for x in flow.states), "a state is not bounded")
        for group in groups:
            require(group.is_polynomial(*flow.states), "it is not shown to be proper")
            states, size = [x for x in flow.states if group.has(x)], sp.Dummy()
            highest = sp.Poly(group.xreplace({x: size * x for x in states}), size).LC()
            away = some(Is(x, "!=") for x in states)
            require(
                follows(
                    [every([*flow.hypotheses, away]).at(flow.rules)],
                    Is(highest, ">").at(flow.rules),
                ),
                "it is not proper",
            )
    parts = s.each(s.proof, "parts")
    require(
        cancelled((flow.rate(function) - sum(parts)).xreplace(flow.rules)) == 0,
        "the parts differ from the rate",
    )
    flow.step(every(Is(part, "<=") for part in parts), known + domain)
    return domain + [Is(part, "==") for part in parts]


def _well_inside(within: Sequence[Is], point: Values) -> Is:
    return every(Is(wall.value, ">") for wall in _walls(within)).at(point)


def globally_stable(s: Statement) -> None:
    within = s.each(s.claim, "within")
    s.confirm(*s.hypotheses)
    if not s.proved:
        if "rival" not in s.proof:
            s.confirm(_well_inside(within, s.point))
            return require(1 in s.growth(s.point), "the equilibrium is not unstable")
        rival = s.state(s.proof["rival"])
        s.confirm(
            some(Is(rival[x] - s.point[x], "!=") for x in rival),
            *(c.at(rival) for x in rival for c in in_range(x)),
        )
        is_sink = set(s.growth(rival)) == {-1} and is_true(
            _well_inside(within, rival).at(s.witness)
        )
        positive = [Is(x, ">") for x in rival if x.is_nonnegative]
        return None if is_sink else s.confirm(every([*within, *positive]).at(rival))
    flow, point = Flow(s, within), s.state(s.hint("point"))
    s.can_hold(*flow.starts, *flow.inside)
    flow.stays()
    known = [flow.repels(d, []) for d in flow.singular]
    if "chain" in s.proof:
        flow.chain(s.proof["chain"])
    at_limit = "limits" in s.proof or "facts" in s.proof or "function" not in s.proof
    require("chain" in s.proof or not at_limit, "the solutions were not shown to be bounded")
    known += flow.limits(s.proof.get("limits", []), bounded=True)
    if point != s.point or s.constraints:
        _name_the_point(flow, point)
    flow.constant(every([*(Is(wall, ">=") for wall in flow.walls), *flow.defined]).at(point))
    facts, rest = s.each(s.proof, "facts"), s.each(s.proof, "rest")
    is_plain = all(f.op in (">", "==") for f in facts) and all(f.op == "==" for f in rest)
    well_formed(is_plain, "a fact says that something is zero, or that a population is positive")
    for fact in facts:
        if fact.op == ">":
            require(fact.value in flow.states, "only a population is kept positive by the walls")
        known += (
            [flow.repels(fact.value, known)] if fact.op == ">" else flow.vanishes(fact.value, known)
        )
    if "function" in s.proof:
        known += _lyapunov(flow, point, known, at_limit)
    for fact in rest:
        known += flow.vanishes(fact.value, known)
    flow.step(every(Is(x - point[x], "==") for x in flow.states), known)
    if at_limit:  # solutions were only shown to come near
        s.prove(s.hypotheses, s.is_kind("stable"), "linear stability")
    if s.data["iff"]:
        unstable = every([s.is_kind("unstable"), _well_inside(within, s.point)])
        s.prove([*s.assumed, s.when.at(s.point).untrue()], unstable, "the converse")
