"""Derived formulas are typeset as a person writes them, and still mean the same."""

import random

import pytest
import sympy as sp

from ecoepi import Model, plot

MODEL = Model({"x": "alpha + beta + h + r + K - x - y", "y": "x - y"})
alpha, beta, h, r, K = MODEL.symbols("alpha beta h r K")
x, y = MODEL.states
z = sp.Symbol("lambda")


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        (-alpha + beta * x, r"\beta x - \alpha"),
        (-h * r + 1, "1 - h r"),
        (-r * (alpha - K), r"r \left(K - \alpha\right)"),
        (-h * z**2 + r * z + z**3, r"\lambda^{3} - h \lambda^{2} + r \lambda"),
        (x - 0.25 * y, "x - 0.25 y"),
        ({x: K, y: sp.S.Zero}, r"x = K, \quad y = 0"),
        (sp.Symbol("x_S_star") / sp.Symbol("y_bar"), r"\frac{x^{*}_{S}}{\bar{y}}"),
    ],
)
def test_gains_come_before_losses(formula, tex):
    assert plot.latex(formula) == tex


def random_formula(chance, depth):
    if not depth:
        return chance.choice([alpha, beta, h, r, K, x, y, sp.S(2), sp.Rational(-1, 3)])
    a, b = (random_formula(chance, chance.randrange(depth)) for _ in range(2))
    return chance.choice([a + b, a - b, a * b, -a * b, a / (b or 1), a**2 - b, sp.exp(-x) * a - b])


def test_what_is_shown_reads_back_as_the_same_formula():
    chance = random.Random(0)
    at = {
        s: sp.Rational(p, 7)
        for s, p in zip([alpha, beta, h, r, K, x, y], sp.primerange(11, 32), strict=True)
    }
    for _ in range(200):
        formula = random_formula(chance, 5)
        read = MODEL.parse(plot.latex(formula))
        assert float(read.subs(at)) == pytest.approx(float(formula.subs(at))), formula
