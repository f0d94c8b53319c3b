"""Formulas, conditions and matrices as a paper prints them."""

import random
import re

import pytest
import sympy as sp
from math_core import LatexToMathML
from test_round_trips import NAMES, draw, write

from ecoepi import Model, ModelError
from ecoepi._model.formulas import as_typed, read_condition, read_formula
from ecoepi._model.matrices import matrix_entries
from ecoepi._model.names import key
from ecoepi._model.system import listed

KNOWN = {*map(key, listed("K r h a b c x y alpha beta epsilon b_1 m_1 m_2 x_S x_S^* y^* rate"))}


def symbol(name):
    return sp.Symbol(key(name), positive=True)


def read(text, known=KNOWN):
    is_condition = re.search(r"[<>]|\\(leq?|in) ", text)
    return (read_condition if is_condition else read_formula)(text, symbol, known)


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        (r"K\alpha b_1 m_1 + Krb_1m_2", "K*alpha*b_1*m_1 + K*r*b_1*m_2"), ("Krb_1^2", "K*r*b_1^2"),
        (r"\beta x_S^*y^{*}", "beta*x_S_star*y_star"), (r"x^{\ast}_Sy", "x_S_star*y"),
        (r"{y^*}^2 + y^{*2}", "2*y_star^2"), (r"\bar{x}_S", "x_S_bar"),
        (r"\frac{qx_S}{K}", "q*x_S/K"), (r"\varepsilon x", "epsilon*x"),
        ("ae^{-rx}", "a*exp(-r*x)"),
        (r"r\left[1 - h\left(a + b\right)\right]", "r*(1 - h*(a + b))"),
        (r"0 < h < \min\left\{\frac{2}{r}, ab\right\}", "0 < h and h < min(2/r, a*b)"),
        (r"hr \leq 2", "h*r <= 2"), (r"r \in (0,1]", "0 < r <= 1"),
        (r"r \in [a, \infty)", "a <= r"),
        (r"\mathrm{ab} + rate", "(1 + rate/\\mathrm{ab})*\\mathrm{ab}"),
    ],
)  # fmt: skip
def test_latex_is_read_as_in_a_block(printed, meant):
    assert (
        read(printed).expand() == read(meant).expand()
        if "<" not in meant
        else read(printed) == read(meant)
    )
    assert read(as_typed(printed, KNOWN)) == read(printed)


@pytest.mark.parametrize(
    ("text", "message"),
    [("2*Kr", r"Did you mean K\*r"), ("x^0 + 1", "label"), ("e + e^x", "exponential")],
)
def test_a_doubtful_name_is_never_a_new_symbol(text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


def test_min_and_intervals_in_assumptions():
    model = Model({"x": "a b c - r x"}, given=["b < min(a, c)", r"r \in [0, 1)"])
    assert model.given == tuple(map(model.parse_condition, ["b < Min(c, a)", "0 <= r < 1"]))
    assert model.symbols("r")[0].is_positive is None


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("-(1 - h*r + beta*x/K)", r"-\left(1 - h r + \frac{\beta x}{K}\right)"),
        ("a < b and c >= 1", r"a < b \text{ and } c \geq 1"),
        ("(x - x)/(2*x_S^*) + rate*2", r"\frac{x - x}{2 x_{S}^{*}} + \mathrm{rate} \cdot 2"),
        (r"$Krb_1m_2 \le \left[a\right]$", r"Krb_1m_2 \le \left[a\right]"),
    ],
)
def test_text_is_shown_as_typed(text, shown):
    assert as_typed(text, KNOWN) == shown


@pytest.mark.parametrize("style", ["plain", "latex", "pdf", "mathematica"])
def test_what_is_shown_reads_back_the_same(style):
    known, tried = {*map(key, NAMES)}, 0
    for seed in range(40):
        dice = random.Random(seed)
        text = write(draw(dice, 3), style, dice)
        try:
            meant = read(text, known)
        except ModelError:
            continue
        shown, tried = as_typed(text, known), tried + 1
        assert LatexToMathML().convert_with_local_state(shown, displaystyle=False)
        difference = read(shown, known) - meant
        at = {s: dice.uniform(0.3, 2) for s in sorted(difference.free_symbols, key=str)}
        assert abs(difference.xreplace(at)) < 1e-9, (text, shown)
    assert tried > 30


def test_a_printed_matrix_gives_its_entries():
    rows = [["-r", r"\frac{a}{b}"], ["0", "c"]]
    body = r"-r & \frac{a}{b} \\[2pt] 0 & c \\"
    for printed in (
        rows,
        rf"\begin{{bmatrix}} {body} \end{{bmatrix}}",
        rf"$\left(\begin{{array}}{{cc}} {body} \end{{array}}\right)$",
    ):
        assert matrix_entries(printed) == rows
    assert matrix_entries("a + b") is matrix_entries(["a", "b"]) is None
    with pytest.raises(ModelError, match="equally long"):
        matrix_entries([["a", "b"], ["c"]])
