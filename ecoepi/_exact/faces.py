"""Split the search for equilibria into faces: one choice of vanishing populations at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from .._errors import ModelError
from .._model.system import Exact, System
from .._model.terms import leaves
from .._simulation.compiled import per_capita
from .algebra import Ring, TooLarge, denominators, sign, undefined, with_values
from .kinks import Bound, Switch, Switches, pieces, smooth_form

#: As many as 14 species have if each can live without the others.
MAX_FACES = 2**14

_JUMPS = "The model jumps: states that rest or slide exactly on a jump are not listed."
_NO_LIMIT = "The model is undefined where {}, and no limit was found there."


@dataclass(frozen=True)
class Face:
    """The equations left when the populations in `zeros` vanish and the `unknowns` do not.

    They hold where nothing in `nonzero` vanishes, and within `bounds` if the model has pieces.
    """

    zeros: Exact
    unknowns: list[sp.Symbol]
    equations: list[sp.Expr]
    nonzero: list[sp.Expr]
    bounds: tuple[Bound, ...] = ()


class _Term(NamedTuple):
    """A term of a rate's numerator. It is zero unless all populations in `needs` are present.

    If they are, it has the given `sign` (0 if unknown), and it is not zero if it is `sure`.
    """

    needs: frozenset[sp.Symbol]
    sign: int
    sure: bool


def _terms(rate: sp.Expr, states: Sequence[sp.Symbol]) -> list[_Term]:
    """The numerator of `rate`, with one term for each product of things that may be zero."""
    ring = Ring([rate])
    try:
        top = ring.fraction(rate)[0]
    except (TooLarge, ZeroDivisionError):
        return []
    signs: dict[sp.Expr, set[int]] = {}
    for exponents, coefficient in top.terms():
        used = [(g, int(n)) for g, n in zip(ring.gens, exponents, strict=False) if n]
        product = sp.Mul(*(g**n for g, n in used if g.has(*states) or not g.is_positive))
        signed = all(g.is_nonnegative for g, _ in used)
        signs.setdefault(product, set()).add((1 if coefficient > 0 else -1) if signed else 0)
    terms = []
    for product, found in signs.items():
        powers = [f.as_base_exp() for f in sp.Mul.make_args(product) if f != 1]
        needs = [x for x, n in powers if x in states and x.is_nonnegative and n.is_positive]
        common = found.pop() if len(found) == 1 else 0
        plain = len(needs) == len(powers)  # nothing but powers of populations
        terms.append(_Term(frozenset(needs), common, plain and common != 0))
    return terms


def _cannot_balance(terms: list[_Term], present: set[sp.Symbol], absent: set[sp.Symbol]) -> bool:
    """Whether some term is surely not zero, and none is left that could cancel it."""
    left = [t for t in terms if not t.needs & absent]
    return any(t.sure and t.needs <= present for t in left) and len({t.sign for t in left}) == 1


def _supports(rates: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> list[set[sp.Symbol]]:
    """Each set of populations that might be present at rest, smallest first.

    The absent ones must be a siphon: no present population feeds them (Angeli, De Leenheer and
    Sontag, 2007). Likewise each present one needs a gain for its loss. The search decides one
    population after another, and turns back as soon as some rate cannot balance.
    """
    populations = [x for x in states if x.is_nonnegative]
    balances = [_terms(rate, states) for rate in rates]
    found: list[set[sp.Symbol]] = []

    def extend(present: set[sp.Symbol], absent: set[sp.Symbol]) -> None:
        choices = []
        for x in populations:
            if x not in present | absent:
                both = (present | {x}, absent), (present, absent | {x})
                choices.append(
                    [c for c in both if not any(_cannot_balance(b, *c) for b in balances)]
                )
                if len(choices[-1]) < 2:  # forced, so settle it first
                    break
        if not choices:
            found.append(present)
        if len(found) > MAX_FACES:
            raise ModelError(f"Over {MAX_FACES:,} sets of populations might be at rest together.")
        for choice in min(choices, key=len, default=[]):
            extend(*choice)

    extend(set(), set())
    return sorted(found, key=lambda s: (len(s), sorted(map(populations.index, s))))


class _Undefined(Exception):
    """A term has a pole on this face, or tends to different values from different sides."""


class _Unknown(Exception):
    """A term is undefined on this face, and whether it has a limit is not known."""


def _is_singular(expr: sp.Expr, zeros: Exact) -> bool:
    return undefined(expr.xreplace(zeros)) or any(
        d.xreplace(zeros) == 0 for d in denominators(expr)
    )


def _rational_limit(expr: sp.Expr, vanishing: list[sp.Symbol]) -> sp.Expr:
    """The limit of N/D as some populations vanish, in whatever proportion.

    If D's lowest monomials have one sign, D is at least a multiple of each of its monomials. So
    the limit is L if each monomial of N - L·D is one of those times something that vanishes.
    """
    top, bottom = (sp.Poly(part, *vanishing) for part in sp.fraction(sp.cancel(expr)))

    def above_some(monomial: tuple[int, ...]) -> bool:
        lower = (m for m in bottom.monoms() if m != monomial)
        return any(all(a >= b for a, b in zip(monomial, m, strict=True)) for m in lower)

    lowest = {m: c for m, c in bottom.terms() if not above_some(m)}
    present = {s: sp.Dummy(positive=True) for s in expr.free_symbols if s.is_nonnegative}
    signs = {sign(c.xreplace(present)) for c in lowest.values()}
    if len(lowest) > 1 and (None in signs or len(signs) > 1):
        raise _Unknown
    monomial, coefficient = next(iter(lowest.items()))
    rest = top * coefficient - bottom * top.coeff_monomial(monomial)
    if not (rest.is_zero or all(map(above_some, rest.monoms()))):
        raise _Undefined
    return top.coeff_monomial(monomial) / coefficient


def _limit(expr: sp.Expr, zeros: Exact) -> sp.Expr:
    """The limit of a term that is 0/0 on a face."""
    vanishing = [x for x in zeros if expr.has(x)]
    others = [leaf for leaf in leaves(expr) if not leaf.is_Symbol and leaf.has(*vanishing)]
    if not others:
        return _rational_limit(expr, vanishing)
    if len(vanishing) == 1:
        try:
            limit = sp.limit(expr, vanishing[0], 0, "+")
        except (NotImplementedError, ValueError, TypeError):
            raise _Unknown from None
        if undefined(limit):
            raise _Undefined
        if not limit.has(sp.Limit):
            return limit
    if all(_is_bounded(leaf, vanishing) for leaf in others):  # they may be taken for constants
        constants = {leaf: sp.Dummy(real=True) for leaf in others}
        if not any(d.has(*others) for d in denominators(expr)):
            limit = _rational_limit(expr.xreplace(constants), vanishing)
            if not limit.has(*constants.values()):
                return limit
    raise _Unknown


def _is_bounded(leaf: sp.Expr, vanishing: list[sp.Symbol]) -> bool:
    """Whether it is exp(u), and no term of u can tend to +∞ as these populations vanish."""

    def is_bounded_above(term: sp.Expr) -> bool:
        top, bottom = term.as_numer_denom()
        if top.is_nonpositive and bottom.is_nonnegative:
            return True
        top, bottom = term.as_independent(*vanishing, as_Add=False)[1].as_numer_denom()
        return bool(top.is_nonnegative and (bottom - top).is_nonnegative)  # a share, like I/(I + Y)

    if not isinstance(leaf, sp.exp):
        return False
    (u,) = leaf.args
    return is_bounded_above(u) or all(map(is_bounded_above, sp.Add.make_args(u)))


def _restricted(rate: sp.Expr, zeros: Exact) -> sp.Expr:
    """`rate` on a face, extended by continuity where it is 0/0."""
    if not _is_singular(rate, zeros):
        return rate.xreplace(zeros)
    terms = sp.Add.make_args(rate)
    singular = sp.Add(*(t for t in terms if _is_singular(t, zeros)))
    return (rate - singular).xreplace(zeros) + _limit(singular, zeros)


def _smooth_rates(system: System, values: Exact) -> tuple[list[sp.Expr], Switches]:
    for divisor in denominators(sp.Tuple(*system._drift)):
        if with_values(divisor, values) == 0:
            raise ModelError(f"The model divides by {divisor}, which is 0 at these values.")
    rates = [with_values(f, values) for f in system._drift]
    return smooth_form(rates, [*system.states, *system.parameters])


def _on_face(
    rates: sp.Tuple, switches: Switches, zeros: Exact, states: Sequence[sp.Symbol]
) -> Iterator[Face | str]:
    """A Face for each smooth piece of the model on one face, or the reason why there is none."""
    unknowns = [x for x in states if x not in zeros]
    gaps = {w: Switch(s.gap.xreplace(zeros), s.jump) for w, s in switches.items()}
    felt = sp.Tuple(*(f if _is_singular(f, zeros) else f.xreplace(zeros) for f in rates))
    for weights, bounds in pieces(felt, gaps):
        piece = rates.xreplace(dict.fromkeys(switches, sp.S.One) | weights)
        try:
            if any(undefined(b.gap) for b in bounds):
                raise _Unknown
            if any(b.condition() == sp.false for b in bounds):
                continue
            equations = [_restricted(f, zeros) for f in piece]
        except _Undefined:
            continue
        except _Unknown:
            yield _NO_LIMIT.format(" = ".join([*map(str, zeros), "0"]))
            continue
        equations = [e for e in equations if e != 0]
        if not any(e.is_number and e.is_nonzero for e in equations):
            divisors = [d.xreplace(zeros) for d in denominators(piece)]
            nonzero = [d for d in divisors if d != 0 and not undefined(d)]
            yield Face(zeros, unknowns, equations, nonzero, bounds)


def survey(system: System, values: Exact) -> tuple[list[Face], list[str]]:
    """Each face that might hold an equilibrium, and the reasons, if any, to doubt that list."""
    rates, switches = _smooth_rates(system, values)
    reduced = {x: per_capita(f, x) for x, f in zip(system.states, rates, strict=True)}
    found: list[Face | str] = [_JUMPS] if any(s.jump for s in switches.values()) else []
    for present in _supports(rates, system.states):
        zeros = {x: sp.S.Zero for x in system.states if x.is_nonnegative and x not in present}
        divided = [
            reduced[x] if x in present and reduced[x] is not None else f
            for x, f in zip(system.states, rates, strict=True)
        ]
        found += _on_face(sp.Tuple(*divided), switches, zeros, system.states)
    doubts = dict.fromkeys(f for f in found if isinstance(f, str))
    return [f for f in found if isinstance(f, Face)], list(doubts)
