"""Proofs whose steps a reader can check on paper."""

import shutil
import subprocess
from string import Formatter

import pytest
import sympy as sp
from claims_cases import at, result

from ecoepi import Model, ModelError, check
from ecoepi._exact.stability import characteristic
from ecoepi._presentation.terminal import plain
from ecoepi._presentation.wording import PHRASES


def test_a_theorem_names_its_equilibrium():
    model = Model({"S": "b - m*S", "E": "-m*E"})
    point = {"S": "b/m", "E": 0}
    assert "$E_2$" in check.theorem(point, "stable", about=model, name="E_2").printed
    assert r"$\mathcal{E}$" in check.theorem(point, "stable", about=model).printed
    free = model.equilibria().pick("S")
    assert r"\mathcal{E}" in check.implies([], "S > 0", about=free).printed
    assert r"\mathcal{E}" in free._repr_latex_()
    with pytest.raises(ModelError, match="name= takes LaTeX"):
        check.theorem(point, "stable", about=model, name=2)


#: A chain of four stages, with a disease-free Jacobian that does not split.
VECTORS = Model(
    {
        "E": "a b W (1 - E - I) - (k + m) E",
        "I": "k E - (g + m) I",
        "V": "a c I (1 - V - W) - (q + n) V",
        "W": "q V - n W",
    }
)
FOUR = Model(
    {
        "x": "r x (1 - x/K) - a x y - b x z",
        "y": "c x y - d y - e y z - f y w",
        "z": "g x z + h y z - m z - n z w",
        "w": "p y w + q z w - s w - u w^2",
    }
)
HURWITZ = ["A_1 > 0", "A_3 > 0", "A_4 > 0", "A_1 A_2 A_3 > A_3^2 + A_1^2 A_4"]
EULER = Model({"x": "r x (1 - x) - a x y/(1 + k x)", "y": "b x y/(1 + k x) - d y"}).euler("h")


def on_paper(found):
    return found.verdict == "proved" and found.proof and "solver" not in repr(found.proof)


def coefficients(equilibrium):
    printed = characteristic(sp.Matrix(equilibrium.model.jacobian))[1:]
    return {f"A_{k}": value for k, value in enumerate(printed, 1)}


@pytest.mark.parametrize(("model", "present"), [(VECTORS, ""), (FOUR, "x y z w")])
def test_hurwitz_in_four_states_keeps_the_printed_coefficients(model, present):
    point = at(model, present)
    found = check.theorem(point, "stable", HURWITZ, where=coefficients(point))
    assert on_paper(found) and "λ⁴ + A₁ λ³ + A₂ λ² + A₃ λ + A₄" in repr(found.proof)


def test_hurwitz_with_a_condition_left_out_is_not_proved():
    point = at(VECTORS)
    without = [condition for condition in HURWITZ if condition != "A_4 > 0"]
    assert check.theorem(point, "stable", without, where=coefficients(point)).verdict == "refuted"


def test_a_root_at_minus_one():
    point = at(EULER, "x y")
    where = {"T": point.jacobian.trace(), "D": point.jacobian.det(method="laplace")}
    assert on_paper(check.theorem(point, "non-hyperbolic", "1 + T + D = 0", where=where))
    assert on_paper(check.theorem(point, "saddle", "1 + T + D < 0", where=where))
    assert check.theorem(point, "sink", "1 + T + D > 0", where=where).verdict == "refuted"


def test_descartes_rule_with_printed_coefficients():
    model = Model({"x": "r (1 - x/K) x - a x^2/(b + x^2) - c x/(1 + k x)"})
    x = model.states[0]
    top = sp.Poly(sp.numer(sp.together(-model.equations["x"] / x)), x)
    where = dict(zip(["A_0", "A_1", "A_2", "A_3", "A_4"], top.all_coeffs(), strict=True))
    found = check.count(model, "x", 1, ["A_1 > 0", "A_2 > 0", "A_4 < 0"], where=where)
    assert on_paper(found) and "Descartes" in repr(found.proof)
    assert check.count(model, "x", 1, ["A_1 > 0", "A_2 > 0"], where=where).verdict == "refuted"


SHOWN = {
    "unstable": "det J_EI = -(R₀ - 1) (γ + μ) (μ + σ) < 0",
    "map": "inside the unit circle",
    "a multiplier by name": "So E is stable.",
    "exists": "y* = r (K b - d)/(K a b) > 0",
    "one endemic": "exactly one positive root",
    "none endemic": "no positive root",
    "two": "two positive roots",
    "weighted sum": "-(K d + K r - 2 r x)²/(4 K r) ≤ 0",
    "dies out": "y' = y (-b (K - x) - (d - K b)) < 0",
    "coexistence": "x - x* ln(x/x*) - x*",
    "SEIR free, to the threshold": "For the converse",
    "SEIR endemic": "arithmetic mean",
    "fractions endemic": "LaSalle",
}


@pytest.mark.parametrize("name", SHOWN)
def test_a_textbook_theorem_needs_no_solver(name):
    found = result(name)
    assert on_paper(found) and SHOWN[name] in repr(found)
    assert "\\" not in repr(found.proof) and "<ol" in found._repr_html_()
    assert len(found.proof.indonesian.steps) == len(found.proof.steps)


PREY = Model({"x": "r x (1 - x/K) - a x y", "y": "b x y - d y - e y^2"})


def test_a_papers_name_for_a_coordinate_is_the_proofs_own():
    both = at(PREY, "x y")
    where = {"x^*": both.point["x"]}
    found = check.theorem(both, "exists", "x^* > d/b", where=where)
    assert on_paper(found) and "x* = (e y* + d)/b" in repr(found.proof)
    assert "From x* > d/b we get" in repr(found.proof)
    assert check.theorem(both, "exists", "x^* > d/(2 b)", where=where).verdict == "refuted"
    other = check.theorem(at(PREY, "x"), "exists", "x^* > 0", where=where)
    assert "x** = K" in repr(other.proof)


def test_the_parts_of_an_argument_have_steps():
    slope = check.formula("b x - d - 2 e y", lambda m: m.jacobian[1, 1], name="s", about=PREY)
    sign = check.implies("R < 1", "b K < d", where={"R": "b K/d"})
    found = check.all_of(slope, sign, argument="So the predator cannot invade.")
    assert on_paper(found) and "no steps" not in repr(found.proof)
    assert "Direct calculation gives s = " in repr(found.proof) and "1 - R" in repr(found.proof)
    assumed = check.formula("a", "b", name="s", given="a = b")
    assert assumed and not check.all_of(assumed, argument="So they agree.").proof


def test_a_step_of_the_solver_is_named():
    found = result("saturating incidence")
    assert "solver" in repr(found.proof) and "solver" in found.evidence


def test_what_is_not_proved_has_no_steps():
    assert not result("map too far").proof and not result("map too far").proof.latex()


def test_each_sentence_of_a_proof_has_a_translation():
    def fields(text):
        return {name for _, name, _, _ in Formatter().parse(text)} - {None}

    steps = [name for name in PHRASES if name.startswith(("step_", "flow_", "map_"))]
    for name in set(steps) - {"step_fails", "step_not_shown"} | PHRASES["indonesian"].keys():
        assert name == "kinds" or fields(PHRASES["indonesian"][name]) == fields(PHRASES[name])
    assert result("saddle").proof.indonesian.steps[-1] == "Jadi $E$ merupakan titik pelana."


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    proofs = [result(name).proof for name in [*SHOWN, "Hopf", "forward"]]
    body = "".join(proof.latex() + proof.indonesian.latex() for proof in proofs)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "proofs.tex").write_text(preamble + body + r"\end{document}", encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "proofs.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-1000:]


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\frac{a + b}{c d}", "(a + b)/(c d)"),
        (r"\dot V = (\|x\|,\ 0)", "V\u0307 = (‖x‖, 0)"),
        (r"\frac{a}{b} x", "(a/b) x"),
        (r"\frac{1}{\frac{a}{b}} - x_{S}^{2}", "1/(a/b) - x_S²"),
        (r"\sqrt{\beta + 1} \le e^{- a t}", "√(β + 1) ≤ e^(-a t)"),
    ],
)
def test_plain_text_keeps_the_meaning(tex, text):
    assert plain(f"${tex}$") == text


def test_pick_tells_long_roots_apart_by_an_example():
    model = Model({"x": "r x (1 - x/K)(x - A) - h x", "y": "y (c x/(b + x) - d - e y) + y^2 x"})
    with pytest.raises(ModelError, match="index=1 for .* such as") as error:
        model.equilibria().pick("x y")
    assert len(str(error.value)) < 900
