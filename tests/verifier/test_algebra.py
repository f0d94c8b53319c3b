"""The verifier's shortcuts give what the long way gives."""

import random

import numpy as np
import pytest
import sympy as sp
import verify
from verifier.algebra import cancelled
from verifier.conditions import is_true
from verifier.spectra import has_kind


def test_a_formula_keeps_its_value_when_it_is_split_into_factors():
    draw, symbols = random.Random(0), sp.symbols("a:f")

    def polynomial():
        return 1 + sum(draw.randint(-2, 3) * sp.Mul(*draw.choices(symbols, k=2)) for _ in range(2))

    for _ in range(20):
        p, q, r = polynomial(), polynomial(), polynomial()
        point = {symbol: draw.randint(10, 99) for symbol in symbols}
        for value in (sp.expand(p * q) / p, sp.expand(p**2 * q) / r + 1 / q):
            assert cancelled(value).xreplace(point) == value.xreplace(point)
        assert sp.denom(cancelled(sp.expand(p * q) / p)).is_number


@pytest.mark.parametrize("degree", [4, 5, 6])
def test_the_criterion_of_a_sink_agrees_with_the_roots(degree):
    draw, seen = random.Random(degree), set()
    for _ in range(30):
        c = [1, *(draw.randint(1, 3 * int(sp.binomial(degree, k + 1))) for k in range(degree))]
        seen.add(is_sink := bool(np.roots(c).real.max() < -1e-9))
        assert is_true(has_kind([list(map(sp.S, c))], "sink", discrete=False)) == is_sink
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("condition", "outcome"),
    [("a*b*c > c**2 + a**2*d*x", verify.CONFIRMED), ("a*b*c > c**2*x", verify.DISAGREES)],
)
def test_hurwitz_conditions_on_four_states(condition, outcome):
    last = "a*(1 - w) + b*(1 - z) + c*(1 - y) + d*(1 - x**2)/2"
    equations = {"x": "y - 1", "y": "z - 1", "z": "w - 1", "w": last}
    check = {
        "symbols": dict.fromkeys("xyzw", "non-negative") | dict.fromkeys("abcd", "positive"),
        "verdict": "proved",
        "model": {"time": "continuous", "equations": equations},
        "equilibrium": {"name": "E", "point": dict.fromkeys("xyzw", "1")},
        "when": [condition],
        "iff": False,
        "claim": "is kind",
        "conclusion": {"kind": "stable"},
        "witness": {"b": "3"},
    }
    heading = {"version": 1, "id": "toy", "verdict": "proved", "basis": "computed"}
    assert verify.verify(heading | {"checks": [check]})[0] == outcome
