"""Tell new infections from the other terms of an epidemic model, as its author would.

No rule can be sure of the author's meaning, so the caller checks the split that results.
"""

from collections.abc import Sequence

import sympy as sp

from .._model.system import System
from .._model.terms import summands


class _Reader:
    """The terms of a model's equations, with brackets multiplied out only as far as needed."""

    def __init__(self, system: System, infected: Sequence[sp.Symbol], pools: bool) -> None:
        self.states, self.discrete = system.states, system.discrete
        self.infected, self.pools = infected, pools
        self.healthy = dict.fromkeys(infected, sp.S.Zero)
        self.others = [x for x in self.states if x not in infected]
        self.terms = {x: summands(system.equations[x.name], self.opens) for x in self.states}

    def opens(self, bracket: sp.Expr) -> bool:
        return bracket.has(*self.states) and not self.is_contact(bracket)

    def is_contact(self, factor: sp.Expr) -> bool:
        return factor.is_Add and (self.is_risk(factor) or (self.pools and self.is_pool(factor)))

    def is_risk(self, bracket: sp.Expr) -> bool:
        """Like 1 - exp(-βI): it vanishes without infection, though its terms do not."""
        parts = [term.xreplace(self.healthy) for term in bracket.args]
        return sp.Add(*parts) == 0 and any(part != 0 for part in parts)

    def is_pool(self, bracket: sp.Expr) -> bool:
        """Like N - I - R or 1 - I - 0.9 V: the susceptibles, as a total less the other classes."""
        total, classes = bracket.as_independent(*self.states, as_Add=True)
        taken = [t for t in sp.Add.make_args(-classes) if _is_written_positive(t)]
        added = (classes + sp.Add(*taken)).free_symbols  # - V + s V gives a share of V back
        if total == 0 or not all(map(_is_written_positive, sp.Add.make_args(total))):
            return False
        if any(x in added and x not in taken for x in self.states):
            return False
        if not classes.has(*self.others):
            return True
        counted = total.is_number or any(t in self.states for t in taken)  # unlike b - aY, a rate
        return counted and (classes.has(*self.infected) or not self.discrete)

    def sources(self, term: sp.Expr) -> set[sp.Symbol]:
        """The uninfected states whose equations hold `term` with the other sign."""
        return {y for y in self.others if -term in self.terms[y]}

    def is_new(self, x: sp.Symbol, term: sp.Expr) -> bool:
        slopes = [term.diff(y).xreplace(self.healthy) for y in self.infected if term.has(y)]
        slope = sp.Add(*slopes)
        if slopes and slope == 0:  # like βSI², which needs two infected to meet and gives R0 = 0
            return _is_written_positive(term)
        sources = self.sources(term)
        gains = filter(_is_written_positive, self.terms[x])
        if sources & {*sp.Mul.make_args(term)} & set().union(*map(self.sources, gains)):
            return True  # each part of (a - b M) S I counts
        if slope.is_nonpositive or not (slope.is_nonnegative or _is_written_positive(term)):
            return False
        if sources:  # it takes from the uninfected
            return True
        if any(-term in self.terms[y] for y in self.infected if y != x):  # a transfer
            return False
        rate, function = term.as_independent(*self.states, as_Add=False)
        if function in self.infected:  # progression, survival or the birth of infected young
            net = any(map(_is_difference, sp.Mul.make_args(rate)))
            return function == x and not self.discrete and not net
        return not (self.discrete and self.is_survival(term, slope))

    def births(self, x: sp.Symbol) -> list[sp.Expr]:
        """The gain in a net rate, as in (b - g) I, if no other infected state can supply `x`."""
        gains = filter(_is_written_positive, self.terms[x])
        if self.discrete or sp.Tuple(*gains).has(*set(self.infected) - {x}):
            return []
        own = sp.Add(*(term for term in self.terms[x] if not (term / x).has(*self.states)))
        return list(filter(_is_written_positive, summands(own, _is_difference)))

    def is_output(self, x: sp.Symbol, term: sp.Expr) -> bool:
        """Like p I/(1 + aZ): progression or shedding that something only slows down."""
        above, below = sp.fraction(term, exact=True)
        function = above.as_independent(*self.states, as_Add=False)[1]
        rest = below.xreplace(dict.fromkeys(self.states, sp.S.Zero))
        slowed = below.has(*self.states) and rest != 0 and not self.sources(term)
        return slowed and function in self.infected and function != x

    def is_survival(self, term: sp.Expr, slope: sp.Expr) -> bool:
        """Like I exp(-aY) in a map: it varies with the uninfected, but goes on without them."""
        if any(map(self.is_contact, sp.Mul.make_args(term))) or not slope.has(*self.others):
            return False
        alone = slope.xreplace(dict.fromkeys(self.others, sp.S.Zero))
        return alone != 0 and not alone.has(sp.nan, sp.zoo)


def _is_written_positive(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] > 0)


def _is_difference(factor: sp.Expr) -> bool:
    """Like u - v, a net rate of either sign, and unlike 1 - p, which is a share."""
    return factor.is_Add and not factor.is_nonnegative and sp.S.One not in factor.args


def guess(system: System, infected: Sequence[sp.Symbol], *, pools: bool) -> list[sp.Expr]:
    """The new infections in each infected state. With `pools`, (N - I - R) counts as one factor."""
    reader = _Reader(system, infected, pools)
    new = {x: [t for t in reader.terms[x] if reader.is_new(x, t)] for x in infected}
    new = {x: terms or reader.births(x) for x, terms in new.items()}
    surer = [sp.Add(*(t for t in new[x] if not reader.is_output(x, t))) for x in infected]
    return surer if any(surer) else [sp.Add(*terms) for terms in new.values()]
