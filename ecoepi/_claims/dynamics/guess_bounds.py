"""Guesses at weighted sums of populations, and at levels above which they cannot grow."""

from collections.abc import Iterator

import sympy as sp

from ..._exact.algebra import factors, sign, tidy
from ..._model.system import Exact
from ..._model.terms import coefficients, summands
from ..decision import compare
from .flow import Flow


def terms(expr: sp.Expr, flow: Flow) -> Exact:
    """The coefficients of `expr` that are not zero, factored and in a fixed order."""
    found = coefficients(expr, flow.states, powers=True)
    tidied = {shape: tidy(found[shape]) for shape in sp.ordered(found)}
    return {shape: coefficient for shape, coefficient in tidied.items() if coefficient != 0}


def _rate_terms(weights: Exact, flow: Flow) -> Exact:
    return terms(sp.Add(*(w * flow.rates[x] for x, w in weights.items())), flow)


def _is_negative(coefficient: sp.Expr, flow: Flow) -> bool:
    if known := sign(coefficient):
        return bool(known < 0)
    return flow.always(compare(coefficient, "<"))


def _positive_part(coefficient: sp.Expr, flow: Flow) -> sp.Expr:
    if _is_negative(coefficient, flow):
        return sp.S.Zero
    if sign(coefficient) or flow.always(compare(coefficient, ">=")):
        return coefficient
    return sp.Max(coefficient, 0)


def _least(values: list[sp.Expr]) -> sp.Expr:
    values = list(dict.fromkeys(values))
    kept = [v for v in values if not any(sign(tidy(v - other)) == 1 for other in values)]
    return sp.Min(*kept)


def _monomial_above(shape: sp.Expr, flow: Flow, free: set[sp.Symbol]) -> sp.Expr:
    """`shape` with each denominator cut down to the term that leaves the fewest `free` states."""
    top, bottom = sp.fraction(shape.replace(sp.exp, lambda _: sp.S.One))

    def cost(monomial: sp.Expr) -> tuple[bool, int, int]:
        powers = {x: monomial.as_powers_dict().get(x, 0) for x in flow.states}
        return bool(min(powers.values()) < 0), sum(powers[x] for x in free), sum(powers.values())

    return min((top / term for term in sp.ordered(summands(bottom, flow.moves, True))), key=cost)


def _gains(weights: Exact, flow: Flow, free: set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The gains of a weighted sum that grow with a `free` state."""
    for shape, coefficient in _rate_terms(weights, flow).items():
        growing = _monomial_above(shape, flow, free).as_independent(*free, as_Add=False)[1]
        if growing != 1 and shape not in weights and not _is_negative(coefficient, flow):
            yield shape, coefficient


def weighted_sums(x: sp.Symbol, flow: Flow, free: set[sp.Symbol]) -> Iterator[Exact]:
    """Sums that hold `x`: with all that it exchanges members with, alone, and with its food."""
    own = {y: terms(rate, flow) for y, rate in flow.rates.items() if y.is_nonnegative}

    def exchange(y: sp.Symbol, z: sp.Symbol) -> bool:
        both = own[y].keys() & own[z].keys()
        return any(set(sp.Add.make_args(sp.expand(own[y][s])))
                   & set(sp.Add.make_args(sp.expand(-own[z][s]))) for s in both)  # fmt: skip

    def group_of(y: sp.Symbol) -> list[sp.Symbol]:
        group = [y]
        for member in group:
            group += [z for z in own if z not in group and exchange(member, z)]
        return [z for z in own if z in group]

    yield dict.fromkeys(group_of(x), sp.S.One)
    weights = {x: sp.S.One}
    for _ in own:
        yield dict(weights)
        for shape, gain in list(_gains(weights, flow, free)):
            payers = [y for y in own if shape in own[y] and _is_negative(own[y][shape], flow)]
            for payer in payers[:1]:
                extra = -_positive_part(gain, flow) / own[payer][shape]
                for y in [payer] if x in group_of(payer) else group_of(payer):
                    weights[y] = tidy(weights.get(y, 0) + extra)


def loss_rates(weights: Exact, flow: Flow) -> list[sp.Expr]:
    """Rates at which the sum may be pulled towards its bound."""
    found = _rate_terms(weights, flow)
    linear = {x: tidy(found[x] / w) for x, w in weights.items() if x in found}
    losses = [-rate for rate in linear.values() if _is_negative(rate, flow)]
    return [_least(losses)] if losses else list(linear.values())


def _comparison_level(weights: Exact, flow: Flow, ceilings: Exact) -> sp.Expr | None:
    """Bound the rate by a constant and a parabola in each state, and solve that for a level."""
    free = {x for x in flow.states if x not in ceilings}
    constant = sp.S.Zero
    slope, crowding = dict.fromkeys(weights, sp.S.Zero), dict.fromkeys(weights, sp.S.Zero)
    for shape, coefficient in _rate_terms(weights, flow).items():
        top, bottom = sp.fraction(shape)
        if shape in weights:
            slope[shape] += coefficient
        elif _is_negative(coefficient, flow):
            x, power = top.as_base_exp()
            if x in weights and power == 2 and not bottom.has(*free):
                crowding[x] -= coefficient / bottom.xreplace(ceilings)
        else:
            gain = _positive_part(coefficient, flow) * _monomial_above(shape, flow, free)
            size, growing = gain.xreplace(ceilings).as_independent(*free, as_Add=False)
            if growing in weights:
                slope[growing] += size
            elif growing == 1:
                constant += size
            else:
                return None
    (first, *others) = weights
    if not others and constant == 0 and crowding[first] != 0:
        return tidy(weights[first] * _positive_part(slope[first], flow) / crowding[first])
    uncrowded = [x for x in weights if crowding[x] == 0]
    decaying = [x for x in uncrowded if _is_negative(slope[x], flow)]
    if any(x in free and x not in decaying for x in uncrowded):
        return None
    rate = _least([tidy(-slope[x] / weights[x]) for x in decaying] or [sp.S.One])
    for x in weights:
        pull = tidy(slope[x] + rate * weights[x])
        if crowding[x] != 0:
            constant += pull**2 / (4 * crowding[x])
        elif x not in decaying:
            constant += _positive_part(pull, flow) * ceilings[x]
    return tidy(constant / rate)


def capacity(x: sp.Symbol, flow: Flow) -> list[sp.Expr]:
    """A carrying capacity, if there is one: a level above which `x` falls when it is alone."""
    others = {y: sp.S.Zero for y in flow.states if y != x}
    alone = flow.rates[x].xreplace(others)
    if alone.has(sp.nan, sp.zoo):
        return []
    for pieces in (sp.Add.make_args(flow.rates[x]), [alone]):  # where a term changes its sign
        lines = [f.xreplace(others) for piece in pieces for f, n in factors(piece)[1] if n > 0]
        roots = [tidy(x - f / f.diff(x)) for f in lines if f.has(x) and not f.diff(x).has(x)]
        if positive := [root for root in roots if sign(root) == 1]:
            return [sp.Max(*positive)]
    if not alone.is_polynomial(x) or sp.degree(alone, x) < 3:
        return []
    lead, *rest = sp.Poly(alone, x).all_coeffs()  # Lagrange's bound on the positive roots
    return [sp.Max(1, tidy(-sum(_positive_part(c, flow) for c in rest) / lead))]


def levels(weights: Exact, flow: Flow, ceilings: Exact) -> Iterator[sp.Expr]:
    """Levels that the sum may be unable to grow above, while states stay under their `ceilings`."""
    total = sp.Add(*(w * x for x, w in weights.items()))
    if len(weights) == 1:
        yield from (w * level for x, w in weights.items() for level in capacity(x, flow))
    if (level := _comparison_level(weights, flow, ceilings)) is not None:
        yield level
    yield from (tidy(w + total) for w in flow.walls if not flow.moves(tidy(w + total)))
    if flow.rate(total) == 0 or all(
        _is_negative(c, flow) for c in _rate_terms(weights, flow).values()
    ):
        yield sp.S.Zero
