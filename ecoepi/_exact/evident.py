"""Rewrite a formula so that its sign can be seen, in terms of quantities whose signs are known.

Each known quantity has a symbol that declares its sign. With u for R - 1, the formula a·R - a
becomes a·u. These are guesses: whoever uses one confirms the identity and the sign.
"""

import heapq
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from itertools import combinations_with_replacement, count
from operator import add, mul, sub

import sympy as sp
from flint import fmpq

from .algebra import Poly, Ring, TooLarge, as_rational, factors, sign, tidy

#: The formula that each symbol stands for.
Known = Mapping[sp.Symbol, sp.Expr]
#: Factors of unknown sign, with their powers.
Doubts = dict[sp.Expr, int]
#: A polynomial as the coefficient of each tuple of powers, which may be negative.
Terms = dict[tuple[int, ...], fmpq]

#: Limits to the search, which are also those of a reader's patience.
MOST_TERMS, MOST_FACTORS, MOST_SUBTRACTIONS = 120, 4, 40


@lru_cache(maxsize=1024)
def _split(expr: sp.Expr) -> tuple[sp.Expr, Doubts]:
    """The product of the factors whose signs can be seen, and the others."""
    try:
        constant, found = factors(expr, MOST_TERMS)
    except (TooLarge, ZeroDivisionError):
        return sp.S.One, {expr: 1}
    plain = sp.Mul(constant, *(f**n for f, n in found if sign(f)))
    return plain, {f: n for f, n in found if not sign(f)}


def doubtful_factors(*formulas: sp.Expr) -> list[sp.Expr]:
    return list(dict.fromkeys(factor for formula in formulas for factor in _split(formula)[1]))


def _products(doubts: Doubts, known: Known, most: int) -> Iterator[sp.Expr]:
    """The product of `doubts`, with at most so many known quantities as its doubtful factors."""
    if not doubts:
        yield sp.S.One
    if not doubts or not most:
        return
    factor, power = next(iter(doubts.items()))
    for symbol, formula in known.items():
        plain, own = _split(formula)
        if factor not in own:
            continue
        times = 1 if own[factor] * power > 0 else -1
        if times > 0 or symbol.is_nonzero:
            left = {f: doubts.get(f, 0) - times * own.get(f, 0) for f in doubts | own}
            for rest in _products({f: n for f, n in left.items() if n}, known, most - 1):
                yield (symbol / plain) ** times * rest


def _product(doubts: Doubts, known: Known) -> sp.Expr | None:
    """The shortest such product."""
    found = (p for most in range(MOST_FACTORS + 1) for p in _products(doubts, known, most))
    return next(found, None)


def _terms(poly: Poly) -> Terms:
    return {tuple(map(int, powers)): c for powers, c in poly.terms()}


def _sum(poly: sp.Expr, parts: Mapping[sp.Expr, sp.Expr]) -> sp.Expr | None:
    """`poly` as positive terms plus positive multiples of `parts`, which are never negative.

    Multiples of the parts are taken away, each of which cancels a term that may be negative.
    A sum that cannot be zero is preferred.
    """
    ring = Ring([poly, *parts.values()])
    fractions = [ring.fraction(p) for p in (poly, *parts.values())]
    if not all(bottom.is_constant() for _, bottom in fractions):
        return None
    start, *others = (_terms(top / bottom) for top, bottom in fractions)

    @cache
    def is_nonnegative(powers: tuple[int, ...]) -> bool:
        pairs = zip(ring.gens, powers, strict=True)
        return all(
            g.is_positive or not n or (n > 0 and (g.is_nonnegative or n % 2 == 0)) for g, n in pairs
        )

    def is_gain(powers: tuple[int, ...], coefficient: fmpq) -> bool:
        return coefficient > 0 and is_nonnegative(powers)

    def written(terms: Terms) -> sp.Expr:
        products = (sp.Mul(*map(sp.Pow, ring.gens, powers)) for powers in terms)
        return sp.Add(*map(mul, map(as_rational, terms.values()), products))

    order, first = count(), None
    queue: list[tuple[int, int, Terms, tuple[tuple[sp.Expr, Terms], ...]]] = [(0, 0, start, ())]
    for _ in range(MOST_SUBTRACTIONS):
        if not queue:
            break
        *_, rest, taken = heapq.heappop(queue)
        loss = next((powers for powers, c in rest.items() if not is_gain(powers, c)), None)
        if loss is None:
            weights = {part: [written(w) for p, w in taken if p == part] for part, _ in taken}
            form = sp.Add(tidy(written(rest)), *(tidy(sp.Add(*w)) * p for p, w in weights.items()))
            if form.is_positive:
                return form
            first = form if first is None else first
            continue
        for part, terms in zip(parts, others, strict=True):
            for powers, coefficient in terms.items():
                shift = tuple(map(sub, loss, powers))
                if not is_gain(shift, size := rest[loss] / coefficient):
                    continue
                left = dict(rest)
                for own, c in terms.items():
                    place = tuple(map(add, own, shift))
                    left[place] = left.get(place, 0) - size * c
                left = {place: c for place, c in left.items() if c}
                cost = 2 * sum(not is_gain(*term) for term in left.items()) + len(taken)
                heapq.heappush(queue, (cost, next(order), left, (*taken, (part, {shift: size}))))
    return first


def _parts(known: Known) -> dict[sp.Expr, sp.Expr]:
    """The polynomials that are known never to be negative, by the form that shows it."""
    parts: dict[sp.Expr, sp.Expr] = {}
    for factor in doubtful_factors(*known.values()):
        if (form := _product({factor: 1}, known)) is not None:
            parts |= {s * form: s * factor for s in (1, -1) if (s * form).is_nonnegative}
    pairs = combinations_with_replacement(parts, 2) if len(parts) <= MOST_FACTORS else []
    return parts | {a * b: parts[a] * parts[b] for a, b in pairs}


def _factor_form(factor: sp.Expr, known: Known) -> sp.Expr:
    if (form := _product({factor: 1}, known)) is not None:
        return form
    if factor.is_Add and (parts := _parts(known)):
        for side in (1, -1):
            if (form := _sum(side * factor, parts)) is not None:
                return side * form
    return factor


def evident_forms(expr: sp.Expr, known: Known) -> Iterator[sp.Expr]:
    """Ways to write `expr` that may show its sign, the plainest first."""
    yield expr
    bare = {}  # a symbol whose sign is known takes the place of one whose sign is not
    for symbol, formula in reversed(list(known.items())):
        side, name = formula.as_coeff_Mul()
        if name.is_Symbol and not name.is_positive and not symbol.is_zero:
            bare[name] = symbol / side
    known = {s: f.xreplace(bare) for s, f in known.items()}
    plain, doubts = _split(expr.xreplace(bare))
    for symbol, formula in known.items():
        if symbol.is_zero and any(doubts.get(f, 0) > 0 for f in _split(formula)[1]):
            yield symbol * tidy(expr.xreplace(bare) / formula)
    if (form := _product(doubts, known)) is not None:
        yield plain * form
    for symbol, formula in known.items():  # too long to factor, but a quotient may be short
        if expr in doubts and formula in _split(formula)[1] and not _split(expr / formula)[1]:
            yield symbol * _split(expr / formula)[0]
    try:
        yield plain * sp.Mul(*(_factor_form(f, known) ** n for f, n in doubts.items()))
    except TooLarge:
        return
