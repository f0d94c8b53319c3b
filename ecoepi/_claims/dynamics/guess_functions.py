"""Guesses at Lyapunov functions: weighted sums of linear, quadratic and Volterra terms."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

import sympy as sp

from ..._exact.algebra import determinant, tidy
from ..decision import compare
from .flow import chain_rule
from .frames import Frame
from .guess_bounds import terms

_MOST_SYSTEMS = 400


def _term(x: sp.Symbol, value: sp.Expr) -> sp.Expr:
    if not x.is_nonnegative:
        return (x - value) ** 2
    return x if value == 0 else x - value - value * sp.log(x / value)


def _not_zero(entries: Iterable[sp.Expr], frame: Frame) -> list[sp.Expr]:
    """The entries that do not vanish, even by the equations of the equilibrium."""
    return [entry for entry in entries if tidy(entry.xreplace(frame.flow.rules)) != 0]


def _cancellations(rates: Sequence[sp.Expr], frame: Frame) -> list[tuple[sp.Expr, ...]]:
    """Linear equations for the weights, each of which would rid the rate of one awkward term."""
    flow = frame.flow
    moved = [x for x in flow.states if sp.Tuple(*rates).has(x)]
    rows = [
        [rate.diff(*by).xreplace(frame.point) for rate in rates]
        for by in [*combinations(moved, 2), *([x] for x in moved)]
    ]
    for row in list(rows):  # two terms of one sign cannot cancel, but may balance
        if len(places := [i for i, entry in enumerate(row) if entry != 0]) == 2:
            rows.append([-entry if i == places[0] else entry for i, entry in enumerate(row)])
    coefficients = [terms(rate, flow) for rate in rates]
    shapes = sp.ordered({shape for found in coefficients for shape in found} - {sp.S.One})
    rows += [[found.get(shape, sp.S.Zero) for found in coefficients] for shape in shapes]
    rows = [row for row in rows if not sp.Tuple(*row).has(sp.nan, sp.zoo)]
    rows = [row for row in rows if len(_not_zero(row, frame)) > 1]
    rows += sp.eye(len(rates)).tolist()[::-1]
    leads = [_not_zero(row, frame)[0] for row in rows]
    normalised = (tuple(tidy(e / lead) for e in row) for row, lead in zip(rows, leads, strict=True))
    return list(dict.fromkeys(normalised))


def _weighted(
    pieces: Sequence[sp.Expr], rates: Sequence[sp.Expr], frame: Frame
) -> Iterator[sp.Expr]:
    """Each weighting that makes one cancellation for each free weight, simplest first."""
    n, found = len(pieces), []
    for rows in islice(combinations(_cancellations(rates, frame), n - 1), _MOST_SYSTEMS):
        matrix = sp.Matrix(n - 1, n, [entry for row in rows for entry in row])
        minors = [matrix[:, [j for j in range(n) if j != i]] for i in range(n)]
        kernel = [tidy((-1) ** i * determinant(minor)) for i, minor in enumerate(minors)]
        if leads := _not_zero(kernel, frame):
            found.append(tuple(tidy(entry / leads[0]) for entry in kernel))
    for weights in sorted(dict.fromkeys(found), key=lambda ws: sum(map(sp.count_ops, ws))):
        if not any(w.is_negative or frame.flow.fails(compare(w, ">=")) for w in weights):
            yield sp.Add(*(w * piece for w, piece in zip(weights, pieces, strict=True)))


def _sums_of(pieces: Sequence[sp.Expr], frame: Frame) -> Iterator[sp.Expr]:
    return _weighted(pieces, [chain_rule(piece, frame.flow.rates) for piece in pieces], frame)


def in_all_states(frame: Frame) -> Iterator[sp.Expr]:
    """Volterra's term for each population that is present, and each absent one as it is."""
    return _sums_of([_term(x, value) for x, value in frame.point.items()], frame)


def with_the_total(frame: Frame) -> Iterator[sp.Expr]:
    """Squared offsets, of the total too, where individuals come back to a state that they left.

    A population with no inflow keeps Volterra's term, since its rate vanishes with it.
    """
    if 0 in frame.point.values():
        return iter(())
    pieces = [sp.Add(*frame.offsets) ** 2]
    for x, value in frame.point.items():
        has_inflow = tidy(frame.flow.rates[x].xreplace({x: sp.S.Zero})) != 0
        pieces.append((x - value) ** 2 if has_inflow else _term(x, value))
    return _sums_of(pieces, frame)


def in_absent_states(frame: Frame) -> Iterator[sp.Expr]:
    """Sums of the absent populations, weighted for a world with the others at rest."""
    pieces = {x: x for x, value in frame.point.items() if value == 0 and x.is_nonnegative}
    at_rest = {x: value for x, value in frame.point.items() if x not in pieces}
    slopes = [
        sp.Add(*(frame.flow.rates[x].diff(y).xreplace(frame.point) * y for y in pieces))
        for x in pieces
    ]
    return _weighted(list(pieces), slopes, frame) if pieces and at_rest else iter(())
