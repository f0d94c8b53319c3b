"""Guesses at Lyapunov functions: weighted sums of linear, quadratic and Volterra terms."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import sympy as sp

from ..._exact.algebra import determinant, tidy
from ..._model.system import Exact
from ..decision import compare
from .frames import Frame
from .guess_bounds import terms

_MOST_SYSTEMS = 400


def _term(x: sp.Symbol, value: sp.Expr) -> sp.Expr:
    if not x.is_nonnegative:
        return (x - value) ** 2
    return x if value == 0 else x - value - value * sp.log(x / value)


def _wishes(rates: Sequence[sp.Expr], frame: Frame) -> list[tuple[sp.Expr, ...]]:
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
    rows = [row for row in rows if sum(tidy(entry) != 0 for entry in row) > 1]
    rows += sp.eye(len(rates)).tolist()[::-1]
    rows = [row for row in rows if not sp.Tuple(*row).has(sp.nan, sp.zoo)]
    leads = [next(entry for entry in row if tidy(entry) != 0) for row in rows]
    normalised = (tuple(tidy(e / lead) for e in row) for row, lead in zip(rows, leads, strict=True))
    return list(dict.fromkeys(normalised))


def _weighted(pieces: Exact, rates: Sequence[sp.Expr], frame: Frame) -> Iterator[sp.Expr]:
    """Each weighting that grants as many wishes as there are weights to choose, simplest first."""
    n, found = len(pieces), []
    for rows in islice(combinations(_wishes(rates, frame), n - 1), _MOST_SYSTEMS):
        matrix = sp.Matrix(n - 1, n, [entry for row in rows for entry in row])
        minors = [matrix[:, [j for j in range(n) if j != i]] for i in range(n)]
        kernel = [tidy((-1) ** i * determinant(minor)) for i, minor in enumerate(minors)]
        lead = next((entry for entry in kernel if entry != 0), None)
        if lead is not None:
            found.append(tuple(tidy(entry / lead) for entry in kernel))
    for weights in sorted(dict.fromkeys(found), key=lambda ws: sum(map(sp.count_ops, ws))):
        if not any(w.is_negative or frame.flow.fails(compare(w, ">=")) for w in weights):
            yield sp.Add(*(w * piece for w, piece in zip(weights, pieces.values(), strict=True)))


def in_all_states(frame: Frame) -> Iterator[sp.Expr]:
    """Volterra's term for each population that is present, and each absent one as it is."""
    pieces = {x: _term(x, value) for x, value in frame.point.items()}
    rates = [piece.diff(x) * frame.flow.rates[x] for x, piece in pieces.items()]
    return _weighted(pieces, rates, frame)


def in_absent_states(frame: Frame) -> Iterator[sp.Expr]:
    """Sums of the absent populations, weighted for a world with the others at rest."""
    pieces = {x: x for x, value in frame.point.items() if value == 0 and x.is_nonnegative}
    at_rest = {x: value for x, value in frame.point.items() if x not in pieces}
    slopes = [
        sp.Add(*(frame.flow.rates[x].diff(y).xreplace(frame.point) * y for y in pieces))
        for x in pieces
    ]
    return _weighted(pieces, slopes, frame) if pieces and at_rest else iter(())
