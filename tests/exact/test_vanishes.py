"""Trying one point first saves simplifying, and never hides an identity."""

import pytest
import sympy as sp

from ecoepi._exact.algebra import vanishes

a, b = sp.symbols("a b", positive=True)
n = sp.Symbol("n", negative=True)
ROOT = sp.sqrt(a - b)  # not real at the point that is tried


@pytest.mark.parametrize(
    "zero",
    [
        (ROOT + 1) * (ROOT - 1) - a + b + 1,
        10**40 * ((sp.sqrt(a) + b) ** 2 - a - b**2 - 2 * b * sp.sqrt(a)),
        sp.sin(n) ** 2 + sp.cos(n) ** 2 - 1,
        sp.log(-n * a) - sp.log(-n) - sp.log(a),
        sp.Piecewise((a, ROOT > 1), (b, True)) * ((ROOT + 1) * (ROOT - 1) - a + b + 1),
    ],
)
def test_an_identity_vanishes(zero):
    assert vanishes(zero)


@pytest.mark.parametrize("other", [ROOT - a, sp.sqrt(a + b) / 10**40, sp.exp(n) - 1 - n])
def test_what_differs_from_zero_at_a_point_is_not_simplified(other, monkeypatch):
    monkeypatch.setattr(sp, "simplify", lambda _: pytest.fail("It was simplified."))
    assert not vanishes(other)
