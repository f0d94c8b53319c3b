"""Formulas as they are copied from LaTeX, PDFs, MATLAB, Maple and Mathematica."""

import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError
from ecoepi._simulation.compiled import compile_formulas


def rate(text, **options):
    return Model({"x": text, "y": "-y"}, **options).equations["x"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\beta \cdot x \times y", "beta*x*y"), (r"\beta\cdot2", "2*beta"), (r"a \div b", "a/b"),
        (r"\frac{a}{b}x", "a*x/b"), (r"\dfrac{a x}{1+\tfrac12 x}", "a*x/(1 + x/2)"),
        (r"\frac a b", "a/b"), (r"\frac{a}{b}(1 - x)", "a/b*(1 - x)"),
        (r"\frac{a}{b}^2", "(a/b)^2"),
        (r"r x\left(1-\frac{x}{K}\right)", "r*x*(1 - x/K)"), (r"a\Bigl[1 - x\Bigr]", "a*(1 - x)"),
        (r"a\left\{1 - x\right\}", "a*(1 - x)"), (r"$a\,x\;y\!\ b~c$", "a*x*y*b*c"),
        (r"\sqrt{x}y", "sqrt(x)*y"), (r"\sqrt[3]{x}", "x^(1/3)"),
        (r"\exp\left(-x\right)", "exp(-x)"),
        (r"\exp{-a x}", "exp(-a*x)"), (r"\ln x", "log(x)"), (r"\sin^2 x", "sin(x)^2"),
        (r"\log_{10}(x)", "log(x)/log(10)"), ("log2(x)", "log(x)/log(2)"),
        (r"\mathrm{e}^{-x}", "exp(-x)"), (r"\operatorname{exp}(x)", "exp(x)"),
        (r"k_{S} K_{\max}", "k_S*K_{max}"), (r"\mu_{\text{h}}x", "mu_h*x"),
        (r"K_\beta x", "K_beta*x"),
        (r"a_{1,2}", "a_1_2"), (r"{{\beta }_{1}}x", "beta_1*x"), (r"\beta{x}", "beta*x"),
        (r"\mathcal{R}_0 x", "R_0*x"), (r"0{,}5 x", "x/2"), (r"x^{2}(t) y(t)", "x^2*y"),
        (r"a\left|x - y\right|", "a*abs(x - y)"), ("|x - |y - 1||", "abs(x - abs(y - 1))"),
        ("a.*x.^2./(1 + y)", "a*x^2/(1 + y)"), ("2.*x", "2*x"), ("a*x ...\n + b", "a*x + b"),
        ("Exp[-x] Sqrt[y]", "exp(-x)*sqrt(y)"), (r"\[Beta] x[t] y[t]", "beta*x*y"),
        (r"\[CapitalLambda] - 2*^-3 x", "Lambda - x/500"), ("Subscript[k, 1] x", "k_1*x"),
        ("k[1]*x - k[2]", "k_1*x - k_2"), ("𝛽𝑥 − 𝑎 ∗ 𝑦", "beta*x - a*y"), ("xˆ2", "x^2"),
        ("Min[a, x]", "min(a, x)"), (r"\max\{0, x - a\}", "max(0, x - a)"),
        ("max(0,1-x)", "max(0, 1 - x)"), ("max(0,1.5-x)", "max(0, 3/2 - x)"),
    ],
)  # fmt: skip
def test_a_form_gives_the_model_of_clean_text(typed, meant):
    assert rate(typed) == rate(meant)


@pytest.mark.parametrize(
    ("typed", "cause", "place"),
    [
        ("r x (1 - x(t - τ)/K)", "delays", "(t - τ)"), ("y[-tau + t]", "delays", "[-tau"),
        (r"y\left(t-1\right)", "delays", "(t-1"), ("y^2(t - 1)", "delays", "(t - 1)"),
        ("y(t/2)", "delays", "(t/2)"), (r"y_{t-\tau}", "Delays", "_{t"),
        ("β(t) x - β", "seasons", "β(t)"), (r"a \oplus x", r"\\oplus is not known", r"\oplus"),
        (r"\vec{a} x", r"\\vec is not known", r"\vec"), ("p(1)*x", "write p_1", "(1)"),
        ("a*x(2)", "write x_2", "(2)"), ("k[h] x", "write k_h", "k[h]"),
        ("np.exp(x)", "bare name", ".exp"),
        ("min(0,5, x)", "one number or two", ",5"), ("min(x)", "two or more", "min"),
        (r"\sin^{-1} x", "inverse", r"\sin"), (r"\frac ab", "braces", "ab"),
        ("N = x + y", "where=", "= x"), (r"\frac{a}{b} + ²", "not expected", "²"),
    ],
)  # fmt: skip
def test_a_refusal_names_the_cause_and_points_at_the_place(typed, cause, place):
    with pytest.raises(ModelError, match=cause) as error:
        rate(typed)
    *_, line, mark = str(error.value).split("\n")
    assert line[mark.index("^") :].startswith(place)


t = sp.Symbol("t")


@pytest.mark.parametrize(
    "typed",
    ["β (1 + a cos(2 pi t)) x y", r"\sin(\omega t)", "t x(t)", sp.cos(t)],
)
def test_seasons_are_refused_unless_t_is_declared(typed):
    with pytest.raises(ModelError, match="seasons"):
        rate(typed)
    assert "t" in map(str, rate(typed, parameters="t").free_symbols)


@pytest.mark.parametrize("typed", ["a exp(-d t) x", "e^(-t)"])
def test_a_survival_time_stays_a_parameter_with_a_warning(typed):
    with pytest.warns(UserWarning, match="t is taken as a constant"):
        assert rate(typed) == rate(typed, parameters="t")


@pytest.mark.parametrize("typed", ["6.354^(1/0.3859)", "(x/6.354)^(1/0.3859)"])
def test_a_power_too_long_to_write_is_refused(typed):
    with pytest.raises(ModelError, match="Make its exponent a parameter"):
        rate(typed)


def test_time_cannot_hide_in_a_definition_or_a_map():
    with pytest.raises(ModelError, match="seasons"):
        rate("cos(u) x", where={"u": "2 t"})
    with pytest.raises(ModelError, match="delays"):
        rate("N(t - 1)", where={"N": "x + y"})
    with pytest.raises(ModelError, match="no arguments"):
        rate("h(x) y", where={"h": "x/(1 + x)"})
    with pytest.raises(ModelError, match="delays"):
        Map({"x": "r x(n) (1 - x(n - 1))"})
    with pytest.raises(ModelError, match="seasons"):
        Map({"x": "cos(n) x"})


@pytest.mark.parametrize("typed", ["t - x", "x(1 - t)", "x(t - x)", "x*(t - 1)", "a(t - 1)", "x^t"])
def test_a_plain_parameter_may_be_called_t(typed):
    assert "t" in map(str, rate(typed).free_symbols)


def test_words_stay_parameters_where_they_are_no_functions():
    assert {
        *map(str, Model({"u": "e^(-u) + max (1 - u) - min u/max"}).equations["u"].free_symbols)
    } == {
        "e",
        "max",
        "min",
        "u",
    }


def test_both_commands_for_epsilon_find_it():
    assert Model({"x": r"\varepsilon - x"}).equilibria({"ε": 2})[0].point["x"] == 2


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("rS(1 - S/K) - βSI - dS", "r*S*(1 - S/K) - beta*S*I - d*S"),
        (r"\frac{\beta SI}{N} - 1/aS", "beta*S*I/N - 1/(a*S)"),
        ("sin(aS²) + μ₁SI", "sin(a*S^2) + mu_1*S*I"),
    ],
)
def test_run_together_names_come_with_a_formula_to_paste(typed, meant):
    with pytest.raises(ModelError, match="Did you mean") as error:
        Model({"S": typed, "I": "-I"})
    offered = str(error.value).split("\n")[-1]
    assert Model({"S": offered, "I": "-I"}).equations == Model({"S": meant, "I": "-I"}).equations


@pytest.mark.parametrize(
    "text",
    [r"\frac{1}{" * 60 + "x" + "}" * 60, r"\frac" * 900 + " x" * 200, r"\sqrt" * 900 + " x",
     r"\sqrt[1/999]{9}", r"\mathrm{e}^{9^{99}}", "9.^9.^9", "Exp[Exp[Exp[9]]]", r"\, " * 2000 + "x",
     "|" + "1+|" * 60 + "x" + "| " * 61, "min(1, " * 60 + "x" + ")" * 60, r"\sin^{999} x",
     "min(" + ", ".join(f"a{i}" for i in range(500)) + ")"],
    ids=lambda text: text[:16],
)  # fmt: skip
def test_the_limits_hold_for_every_form(text):
    with pytest.raises(ModelError, match="limit"):
        rate(text)


@pytest.mark.parametrize("step", ["{0}^9", "{0} x + {0} y", "(1 + {0}) x", "9^99 {0}", "exp({0})"])
def test_the_limits_hold_through_definitions(step):
    where = {"u0": "9"} | {f"u{i + 1}": step.format(f"u{i}") for i in range(200)}
    with pytest.raises(ModelError, match="limit"):
        rate("u200", where=where)


def test_a_formula_that_sympy_cannot_build_in_time_is_refused(monkeypatch):
    monkeypatch.setattr("ecoepi._model.limits.MAX_SECONDS", 0.2)
    with pytest.raises(ModelError, match="limit"):
        rate("1 + a/(" * 35 + "9" + ")" * 35)


@pytest.mark.parametrize("module", ["math", "numpy", "mpmath"])
def test_min_and_max_compile_with_their_derivatives(module):
    model = Model({"x": "min(1, x^2) + max(0, x - 2) + abs(x - 1)"})
    f, (x,) = model.equations["x"], model.states
    compiled = compile_formulas([f, f.diff(x), f.diff(x, 2)], [x], module=module)
    assert [float(v) for v in compiled([0.5])] == [0.75, 0, 2]
    assert [float(v) for v in compiled([3.0])] == [4, 2, 0]


def test_a_model_with_min_runs_for_many_values():
    run = Model({"x": "-min(h, x)"}).simulate({"h": [1, 5]}, {"x": 3}, 3)
    assert run["x"][:, -1] == pytest.approx([np.exp(-1), 3 * np.exp(-3)], rel=1e-5)
