"""What people paste is read as clean text would be, or is asked about. It is never misread."""

import doctest
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, check

U = r"\dot u = u(a - b w)"
LABELS = r"(3-1) (2–2) [2] (1) (2.1a) (A.2) (S1) (101) (4') \text{(3)}"


def read(kind, text):
    return dict(kind.read(text).equations)


@pytest.mark.parametrize(
    "gap", [r" \qquad ", r",\quad", "   ", "\t", " & ", r" \;\;\; ", r" \quad \dots ", " ..... ",
            " … ", " ----- ", r" \eqno ", "\n", r" \hfill "],
)  # fmt: skip
def test_the_number_of_an_equation_is_no_factor(gap):
    for label in [
        "(3-1)",
        "(2–2)",
        "[2]",
        "(1)",
        "(2.1a)",
        "(A.2)",
        "(S1)",
        "(101)",
        "(4')",
        "\\text{(3)}",
    ]:
        assert read(Model, U + gap + label) == read(Model, U), label


@pytest.mark.parametrize(
    "end",
    [r" \qquad (a)", r"\quad (ii)", "  (A-1)", r" \quad (*)", "    (1-a)", " (3-1)", " [2]",
     "(3-1)", "\n (a)", r" \qquad (Eq. 3)", r" + \dots (1)", r" \text{ dan}", r" \text{ et }",
     " en", " (ii)", "  (0.1)", r" \;\; (a)", " (3 - 1)", r"^2 \text{ dan}"],
)  # fmt: skip
def test_what_may_be_a_label_or_a_remark_is_asked_about(end):
    with pytest.raises(ModelError):
        Model.read(U + end)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("U' = a - b*U*I\nΙ' = b*U*I - m*Ι", {"U": "a - b U I", "I": "b U I - m I"}),
        ("N' = r Ν (1 - N/Κ) - K", {"N": "r N (1 - N/K) - K"}),
        ("I' = -r I; R' = r I", {"I": "-r I", "R": "r I"}),
        ("x' = x (2x)", {"x": "2 x^2"}),
        (r"x' = r x \, \left(1-x\right)", {"x": "r x (1 - x)"}),
        (r"\dot x = k_{-1} - k_{+1}x - k_1", {"x": "k_minus1 - k_plus1 x - k_1"}),
        ("x' = k₋₁ - k₁ x", {"x": "k_{-1} - k_1 x"}),
        (r"{\begin{aligned}{\frac {du}{dt}}&=a-u\\{\frac {dw}{dt}}&=u\end{aligned}}",
         {"u": "a - u", "w": "u"}),
        (r"{du \over dt} = {a \over 1 + {u \over K}} - u", {"u": "a/(1 + u/K) - u"}),
        (r"{d \over dt} u = -u", {"u": "-u"}), (r"\frac{\dd u}{\dd t} = -u", {"u": "-u"}),
        (r"\frac{\dd{u}}{\dd{t}} = -u", {"u": "-u"}),
        (r"{{\rm d}u\over{\rm d}t} = -u", {"u": "-u"}),
        (r"\frac{dW^{\text{a}}}{dt} = W_a - bW^{\text{a}}", {"W__a": "W_a - b W__a"}),
        (r"\frac{dW^{\mathrm{a}}}{dt} = -bW^{\mathrm{a}}(t)", {"W__a": "-b W__a"}),
        (r"\dot W^a = -W^aW^{(1)} \\ \frac{dW^{(1)}}{dt} = W^a",
         {"W__a": "-W__a W__1", "W__1": "W__a"}),
        (r"\dot u = \underbrace{a}_{gain} \underbrace{-\frac{u}{K}}_{\substack{a\\loss, 5}}",
         {"u": "a - u/K"}),
        (r"\dot u = \overbrace{a - u}^\text{net} + \boxed{b}", {"u": "a - u + b"}),
        (r"\dot u = \color{red}{a} {\color{blue} - b u} - \textcolor{red}{c}u",
         {"u": "a - b u - c u"}),
        (r"\dot u = \frac{\color{red} a + b}{\color{red} c + u}", {"u": "(a + b)/(c + u)"}),
        (r"\epsilon \frac{du}{dt} = u(1 - u)", {"u": "u (1 - u)/ε"}),
        (r"\varepsilon\dot{u} = a - u", {"u": "(a - u)/ε"}), ("C V' = -V", {"V": "-V/C"}),
        (r"\frac{1}{N}\frac{dN}{dt} = r - N", {"N": "N (r - N)"}),
        ("tau*dudt = a - u", {"u": "(a - u)/tau"}), ("-du/dt = k u", {"u": "-k u"}),
        (r"(1 + a) {du \over dt} = -u", {"u": "-u/(1 + a)"}), ("d u/d t = -u", {"u": "-u"}),
        ("dz(1) = a - z(1)*z(2);\ndz(2) = z(1);", {"z_1": "a - z_1 z_2", "z_2": "z_1"}),
        ("du[0] = -p[1]*u[0]", {"u_0": "-p_1 u_0"}), ("S = y(1); dydt(1,1) = -S", {"y_1": "-y_1"}),
        ("x' = 1 - f(x) y; y' = f(x)(y - 1); f(x) = c x/(a + x)",
         {"x": "1 - c x y/(a + x)", "y": "c x (y - 1)/(a + x)"}),
        (r"\dot x = h(K, 2) - xh(x, 1 - x) \\ h(u, v) = \frac{cu}{v}",
         {"x": "c K/2 - c x^2/(1 - x)"}),
        ("k' = f(2 k) - f(k); f(k) = k^2", {"k": "3 k^2"}),
        (r"\frac{dW_1^{a}}{dt} = -W^a_1", {"W_1__a": "-W_1__a"}),
        ("x' = a r x; a, r ∈ (0, 1)", {"x": "a r x"}),
        ("x' = g(g(x)); g(x) = 1 - x^2", {"x": "1 - (1 - x^2)^2"}),
        (r"\dot I = \mathcal{R}_0 I \\ \dot R = I \\ R_0 = 0", {"I": "R_0_cal I", "R": "I"}),
        ("I' = ℛ₀ I; R' = I; R₀ = 0", {"I": "R_0_cal I", "R": "I"}),
        (r"\dot I = \mathcal{R}_0 I \\ \dot R = I \\ R(0) = R_0", {"I": "R_0 I", "R": "I"}),
        ("x' = (2d+1)*x", {"x": "(2 d + 1) x"}), ("x' = a - x mu", {"x": "a - mu x"}),
    ],
)  # fmt: skip
def test_a_flow_is_read(text, meant):
    assert read(Model, text) == Model(meant, parameters=["W_a"] * ("W_a" in text)).equations


@pytest.mark.parametrize(
    "text",
    ["N_t = r N_{t-1}(1 - N_{t-1})", "N(k) = r*N(k-1)*(1 - N(k - 1))", "Nₙ = r Nₙ₋₁ (1 − Nₙ₋₁)",
     "N[i] = r*N[i-1]*(1 - N[i-1])", "N_{n+1} = r f(N_n); f(x) = x (1 - x)"],
)  # fmt: skip
def test_a_map_is_read(text):
    assert read(Map, text) == Map({"N": "r N (1 - N)"}).equations


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (Model, "udot = a*U - b*U*W; wdot = c*U*W - m*W;", "u occurs on no right side, but U"),
        (Model, "dU/dt = a u; dW/dt = -W", "but u does"), (Model, "CV' = a - V", "but V does"),
        (Model, "I' = R_0 I; R' = I; R_0 = 0", "start of R"),
        (Model, "du/dt = a*u - b*u*w dan\ndw/dt = -w dan", "'dan' a factor"),
        (Model, "u' = a u - b u w und", "'und'"), (Model, "u' = a*u - b*u y", "'y'"),
        (Model, "u' = a (1 - u) sehingga diperoleh", "remark"),
        (Model, "S' = 1 - 1.d-3*S", "a number"), (Model, "S' = 2.5D+2 - S", "a number"),
        (Model, "S' = 1 - 5d-3*S", "a number"), (Model, "S' = 1.0d0 - S", "a number"),
        (Model, r"\dot u = a - \underbrace{b + u}_{loss}", "brackets"),
        (Model, r"\dot u = \color{red}{a + b} u", "brackets"),
        (Model, "a + du/dt = u", "left side"), (Model, r"\frac{d}{dt} u' = u", "left side"),
        (Model, r"\dot u \dot w = u", "left side"), (Model, "u' w' = u", "left side"),
        (Model, "x' = f(x, 1); f(u) = u", r"write f as f\(u\)"),
        (Model, "x' = f(x); f(u) = f(2 u)", "limit"), (Model, "x' = f(x); f(u) = cu", r"c\*u"),
        (Model, "dan du/dt = u", "left side"), (Model, "(a) u' = u", "left side"),
        (Model, "1. du/dt = u", "left side"), (Model, r"\text{Prey} & \dot u = u", "left side"),
        (Model, "x' = 𝒩 x - N", "plain letter"), (Model, r"x' = r; r \in \{0, 1\}", "interval"),
        (Model, r"\dot x = x^{\text{n}}", "a power of x"), (Map, "x' = x_{-1}", "a delay"),
        (Model, "N_t = r N_{t-1}", "Map.read"), (Map, "N_t = N_{t-1} N_{t-2}", "delays"),
        (Map, "N_t = r N_{t-1}; P_t = N_t", "next value"),
    ],
)  # fmt: skip
def test_what_has_two_readings_is_asked_about(kind, text, message):
    with pytest.raises(ModelError, match=message):
        kind.read(text)


HOLLING = Model(
    {"x": "r x (1 - x/K) - f(x) y", "y": "h y - d y"},
    where={"f(x)": "c x/(a + x)", "h": "f", "R_0": "c K/(d (a + K))"},
)
PREY = {"x": "K", "y": 0}


@pytest.mark.parametrize(
    "when",
    [
        "f(K) < d",
        r"f\left(K\right) < d",
        "f (K) < d",
        "h(K + 0) < d",
        "Kf(K) < d K",
        "R_0(K) < 1",
        r"f{\left(K \right)} < d",
        "f^2(K) < d^2",
        "f (K + 0) < d",
    ],
)
def test_a_call_in_a_check_is_no_product(when):
    with pytest.raises(ModelError, match="no arguments"):
        check.theorem(PREY, "stable", when, about=HOLLING)


def test_a_check_reads_text_as_a_block_does():
    assert check.formula(r"R_0\left(\frac{a}{d}\right)", "a R_0/d", about=HOLLING)
    assert check.formula("R_0(1 - a)", "R_0 - a R_0", about=HOLLING)
    assert check.formula(r"Krc + {\color{red} a \over d}", "K r c + a/d", about=HOLLING)
    for printed in (r"a d \quad \left(3-1\right)", r"a d \quad (a)", "a d (2)", "a d dan", "g(K)"):
        with pytest.raises(ModelError):
            check.formula(printed, "a d", about=HOLLING, where={"g": "a x"})
    both = Model.read(r"\dot I = (\mathcal{R}_0 - 1) I \\ \dot R = I \\ R_0 = 0")
    assert check.formula(r"\mathcal{R}_0 - 1", both.jacobian[0, 0], about=both)
    adults = Model.read(r"\frac{dW^a}{dt} = b - aW^a")
    for printed in (r"b - aW^{a}", r"b - a W^{\text{a}}"):
        assert check.formula(printed, adults.equations["W__a"], about=adults)


@pytest.mark.parametrize(("last", "factor"), [("(2)", 2), ("(2.5)", "5/2"), ("(3 - 1)", 2)])
def test_in_a_typed_formula_one_space_sets_off_no_number(last, factor):
    model = Model({"x": f"a x {last}"})
    assert model.equations["x"] == model.parse(f"a x {last}") == model.parse(f"({factor}) a x")
    for gap in ("   ", "\t", r" \quad ", r" \; "):
        with pytest.raises(ModelError, match="equation's number"):
            Model({"x": f"a x{gap}{last}"})
    with pytest.raises(ModelError, match="equation's number"):
        check.implies(f"a > x {last}", "a > 2 x")


@pytest.mark.parametrize("fact", ["nonzero", "rational", "integer"])
def test_what_a_symbol_declares_does_not_hinder_a_run(fact):
    x, k = sp.Symbol("x"), sp.Symbol("k", **{fact: True})
    model = Model({"x": 1 - k**2 * x})
    assert model.simulate({"k": 2}, {"x": 0}, 20).final["x"] == pytest.approx(0.25)
    assert model.euler().substitute(k**2, {k: 2}) == 4
    assert list(Map({"k": 2 * k}).simulate({}, {"k": 1}, 3)["k"]) == [1, 2, 4, 8]
    true = k**2 > 0 if fact == "nonzero" else sp.Ne(k**2 - 2, 0, evaluate=False)
    assert check.implies([], true, about=model).verdict != "refuted"


def test_typing_a_model_loads_only_the_parser():
    script = (
        "import sys, ecoepi; ecoepi.Model({'x': 'r x (1 - x/K)'});"
        "print(*(m.__file__ for n, m in sys.modules.items() if 'ecoepi._model' in n), sep='\\n')"
    )
    files = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert 0 < sum(len(Path(f).read_bytes().splitlines()) for f in files) <= 1250


@pytest.mark.parametrize("name", ["blocks", "calls", "dialects", "formulas", "layout", "letters"])
def test_the_examples_are_right(name):
    failed, tried = doctest.testmod(import_module(f"ecoepi._model.{name}"))
    assert tried and not failed
