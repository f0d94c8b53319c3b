"""How many positive roots a polynomial has, by Descartes' rule of signs and the discriminant."""

from collections.abc import Sequence
from itertools import pairwise, product

import sympy as sp

from .decision import compare
from .derivation import Derivation, Steps
from .outcome import note

#: The signs that each comparison with zero leaves, the most telling first.
_SIGNS = {">": (1,), "<": (-1,), "==": (0,), ">=": (0, 1), "<=": (-1, 0)}


def _signs(start: Derivation, quantity: sp.Expr) -> tuple[Steps, tuple[int, ...]]:
    for op, signs in _SIGNS.items():
        if (steps := start.at_sight(compare(quantity, op))) is not None:
            return steps, signs
    return [], (-1, 0, 1)


def positive_roots(start: Derivation, c: Sequence[sp.Expr]) -> tuple[Steps, range] | None:
    """Steps that confine the number of distinct positive roots, and the numbers that they leave.

    `c` are the coefficients, from the highest power down.
    """
    found = [_signs(start, a) for a in c if a != 0]
    steps = [step for own, _ in found for step in own]
    patterns = [list(filter(None, signs)) for signs in product(*(signs for _, signs in found))]
    if not all(patterns):  # the polynomial may vanish
        return None
    changes = {sum(a != b for a, b in pairwise(pattern)) for pattern in patterns}
    if changes == {0}:
        return [*steps, note("step_no_root")], range(1)
    if changes == {1}:
        return [*steps, note("step_one_root")], range(1, 2)
    if all(number % 2 for number in changes):
        return [*steps, note("step_some_root")], range(1, max(changes) + 1)
    if len(c) == 3:
        last, signs = _signs(start, c[1] ** 2 - 4 * c[0] * c[2])
        if signs == (-1,):
            return [*last, note("step_no_real_root")], range(1)
        if changes == {2} and signs == (0,):
            return [*steps, *last, note("step_double_root")], range(1, 2)
        if changes == {2} and signs == (1,):
            return [*steps, *last, note("step_two_roots")], range(2, 3)
    return None
