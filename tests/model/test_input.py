"""What people really type."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from ecoepi import Model, ModelError


@pytest.mark.parametrize(
    "name", ["S", "I", "E", "N", "Q", "O", "beta", "gamma", "lambda", "in", "pi"]
)
def test_names_are_plain_symbols(name):
    as_state = Model({name: f"-k*{name}"})
    assert as_state.simulate({"k": 1}, {name: 1}, 1).final[name] == pytest.approx(np.exp(-1))
    as_parameter = Model({"x": f"-{name}*x"})
    assert [p.name for p in as_parameter.parameters] == [name]
    assert as_parameter.simulate({name: 2}, {"x": 1}, 1).final["x"] == pytest.approx(np.exp(-2))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("β*x", "beta*x"), ("βx", "beta*x"), ("\\beta x", "beta*x"), ("µ x", "mu*x"),
        ("K₁*x", "K_1*x"), ("K_{1} x", "K_1*x"), ("β₂x", "beta_2*x"),
        ("x^2", "x**2"), ("x²", "x**2"), ("x⁻¹", "1/x"), ("-x^2", "-(x**2)"), ("2^-1*x", "x/2"),
        ("1 − x", "1 - x"), ("a·x", "a*x"), ("a × x", "a*x"), ("a\u00a0*\u00a0x", "a*x"),
        ("2x", "2*x"), ("0,5x", "x/2"), ("1e-3x", "x/1000"), ("½x", "x/2"), ("√x", "x**(1/2)"),
        ("r*x(1 - x/K)", "r*x*(1 - x/K)"), ("r(1 - x)x", "r*(1 - x)*x"), ("x(t)", "x"),
        ("[a - x](b - x)", "(a - x)*(b - x)"), ("cos x − x", "cos(x) - x"), ("a/b/x", "a/(b*x)"),
        ("2^3^2", "512"), ("a - -x", "a + x"), ("a*x\n - b", "a*x - b"),
    ],
)  # fmt: skip
def test_notation(typed, meant):
    found = Model({"x": typed}).equations["x"]
    names = {s.name: s for s in found.free_symbols}
    assert sp.expand(found - sp.sympify(meant, locals=names)) == 0


def test_spellings_are_one_symbol():
    model = Model({"x_S": "β*x_S - beta*x_S^2/K₁ + K1 - K_1"})
    assert len(model.parameters) == 2
    for values in ({"β": 1, "K1": 2}, {"beta": 1, "K₁": 2}):
        assert model.equilibria(values)[1].point["x_S"] == 2
    with pytest.raises(ModelError, match="twice"):
        model.equilibria({"β": 1, "beta": 1, "K1": 2})


def test_sympy_input_is_matched_by_name():
    x, r = sp.symbols("x r")
    model = Model({x: r * x * (1 - 0.1 * x)})
    assert model.equilibria({r: 1})[1].point[x] == 10


@pytest.mark.parametrize(
    ("typed", "question"),
    [("rS", "r*S"), ("betaSI", "beta*S*I"), ("βSI", "S*I"), ("Sr", "S*r"), ("m1S", "m1*S")],
)
def test_run_together_names_are_questioned(typed, question):
    with pytest.raises(ModelError) as error:
        Model({"S": typed, "I": "-I"})
    assert f"Did you mean {question}" in str(error.value)


def test_other_long_names_are_parameters():
    model = Model({"S": "Lambda - dS*S - K_S - S0 - Imax", "I": "-I"}, parameters=["dS"])
    assert {p.name for p in model.parameters} == {"Lambda", "dS", "K_S", "S0", "Imax"}


@pytest.mark.parametrize(
    ("value", "meant"),
    [("0,56", 0.56), ("1/3", 1 / 3), (Fraction(1, 4), 0.25), (np.float32(0.5), 0.5),
     ("2·10⁻³", 0.002), (np.int64(3), 3), (Decimal("0.1"), 0.1),
     (sp.Rational(2, 3), 2 / 3), (np.array(2.0), 2)],
)  # fmt: skip
def test_values(value, meant):
    model = Model({"x": "k - x"})
    assert model.equilibria({"k": value})[0].point["x"] == meant
    assert model.simulate({"k": value}, {"x": value}, 1).final["x"] == pytest.approx(meant)


@pytest.mark.parametrize("bad", [-1, "-0,5", np.nan, np.inf, "a lot", None, 1j, "1,000", True, ""])
def test_bad_values_and_starts_are_named(bad):
    model = Model({"prey": "-rate*prey"})
    with pytest.raises(ModelError, match="'rate'"):
        model.equilibria({"rate": bad})
    with pytest.raises(ModelError, match="'rate'"):
        model.simulate({"rate": [1, bad]}, {"prey": 1}, 1)
    with pytest.raises(ModelError, match="'prey'"):
        model.simulate({"rate": 1}, {"prey": bad}, 1)


def test_missing_and_misspelt_names(eco, values):
    start = {"S": 1, "I": 1, "Y": 1}
    with pytest.raises(ModelError, match="'betta'. Did you mean 'beta'"):
        eco.equilibria(values | {"betta": 1})
    with pytest.raises(ModelError, match="'y'. Did you mean 'Y'"):
        eco.simulate(values, {"S": 1, "I": 1, "y": 1}, 1)
    with pytest.raises(ModelError, match="Did you mean 'S'"):
        eco.simulate(values, start, 1)["s"]
    del values["delta"]
    with pytest.raises(ModelError, match="No value is given for the parameter delta"):
        eco.simulate(values, start, 1)


@pytest.mark.parametrize(
    "text",
    ["x.real", "foo(x)", "f(x)", "x if a else b;", "x[0]:1", "x == 1", "'x'", "__x__", "", "(x",
     "x)", "x +", "1/0", "1/2x", "a/b(1 + x)", "sqrt(-1)", "2 3", "x % 2", "exp"],
)  # fmt: skip
def test_what_is_not_mathematics_is_refused(text):
    with pytest.raises(ModelError, match="Cannot read"):
        Model({"x": text})


def test_nothing_is_evaluated(tmp_path):
    with pytest.raises(ModelError):
        Model({"x": f"open({str(tmp_path / 'made')!r}, 'w')"})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    ["9^9^9", "x^1000", "(x^99)^99", "((9^99)^99)^99", "1e999999", "(" * 60 + "x" + ")" * 60,
     "x+" * 3000 + "x", "exp(exp(exp(9)))", "2^(x + 9^99)", "exp(9^99*log(9))"],
    ids=lambda text: text[:16],
)  # fmt: skip
def test_limits(text):
    with pytest.raises(ModelError, match="limit"):
        Model({"x": text})


def test_declared_signs():
    model = Model({"x": "p - x"}, real=["x", "p"])
    assert model.equilibria({"p": -2})[0].point["x"] == -2
    with pytest.raises(ModelError, match="Unknown name 'q'"):
        Model({"x": "p - x"}, real=["q"])


def test_a_zero_that_is_divided_by_is_named(eco, values):
    with pytest.raises(ModelError, match="divides by K"):
        eco.equilibria(values | {"K": 0})
