"""Every check can fail, and fails only for a reason."""

import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, SolverError, check
from ecoepi._exact import solver, stability

a, b, c = sp.symbols("a b c", positive=True)
u = sp.Symbol("u", real=True)


def test_a_flipped_sign_turns_proved_into_refuted(eco):
    matrix = eco.jacobian.as_mutable().expand()
    assert check.formula(matrix, eco.jacobian).verdict == "proved"
    matrix[0, 1] = eco.parse("r*S/K - beta*S")
    result = check.formula(matrix, eco.jacobian, name="J")
    assert result.verdict == "refuted" and not result
    assert "J_{1,2}" in result.correct and "other 8 entries agree" in result.evidence
    assert (matrix - eco.jacobian)[0, 1].subs(result.witness) != 0
    assert result._marked[0] != result._marked[1] and "J_{1,2}" in result._repr_html_()


@pytest.mark.parametrize(
    "written",
    [r"\begin{pmatrix} a & {} \\ 0 & -b \end{pmatrix}", [["a", "{}"], [0, "-b"]]],
)
def test_a_matrix_as_text(written):
    def filled(entry):
        if isinstance(written, str):
            return written.replace("{}", entry)
        return [[written[0][0], entry], written[1]]

    matrix = sp.Matrix([[a, a * b], [0, -b]])
    assert check.formula(filled("a b"), matrix).verdict == "proved"
    assert "J_{1,2}" in check.formula(filled("a/b"), matrix, name="J").correct


def test_a_flipped_inequality_turns_proved_into_refuted(eco):
    alone = eco.equilibria().pick("S")
    K, alpha, beta, c, delta = eco.symbols("K alpha beta c delta")
    assert check.theorem(alone, "stable", [K * beta < alpha, K * c < delta]).verdict == "proved"
    result = check.theorem(alone, "stable", [K * beta > alpha, K * c < delta])
    assert result.verdict == "refuted" and "eigenvalues" in result.evidence
    assert alone.at(result.witness).stable is False


def test_sufficient_is_true_but_not_an_equivalence(eco):
    endemic, (K, alpha, beta) = eco.equilibria().pick("S", "I"), eco.symbols("K alpha beta")
    assert check.theorem(endemic, "exists", K * beta > 2 * alpha)
    assert check.theorem(endemic, "exists", K * beta > 2 * alpha, iff=True).verdict == "refuted"
    assert check.equivalent(a > 2, a > 1).verdict == "refuted"


def test_a_solver_that_gives_up_is_undecided(monkeypatch):
    mean = a**3 + b**3 + c**3 >= 3 * a * b * c
    assert check.implies([], mean).verdict == "proved"
    monkeypatch.setattr(solver, "EFFORT", 1)
    result = check.implies([], mean)
    assert result.verdict == "undecided" and "limit" in result.evidence


def test_sampling_is_no_proof():
    assert check.implies([], sp.exp(a) > a**2).verdict == "undecided"
    assert check.implies([], sp.exp(a) > a).verdict == "proved"
    assert check.implies([], sp.exp(a) < 3 * a).verdict == "refuted"


def test_a_division_by_zero_is_no_counterexample():
    result = check.implies(a >= 1, 1 / (a - 1) > 0)
    assert result.verdict == "proved" and "denominator" in result.evidence
    assert check.implies(1 / u > 1, u > 0).verdict == "proved"
    assert check.formula((a**2 - 1) / (a - 1), a + 1).verdict == "proved"


def test_a_division_by_zero_hides_no_counterexample():
    assert check.implies(sp.Eq(a, 1) | (1 / (a - 1) > 0), a > 1).witness == {a: 1}


def test_the_root_of_a_negative_number_is_no_proof():
    assert check.implies([], sp.sqrt(u) + a > u - u**2).verdict == "undecided"
    assert check.implies(u > 1, sp.sqrt(u) < u).verdict == "proved"
    assert check.formula(sp.sqrt(u**2), u).verdict == "refuted"


def test_hypotheses_that_cannot_hold_are_reported():
    result = check.implies([a > b, b > c, c > a], a > 7)
    assert result.verdict == "undecided" and "cannot all hold" in result.evidence
    assert check.possible([a > b, b > a]).verdict == "refuted"


def test_counterexamples_are_round_exact_and_repeatable():
    first = check.implies(a > b, a > 3 * b)
    assert first.witness == check.implies(a > b, a > 3 * b).witness == {a: 2, b: 1}
    narrow = check.implies([1000 * a > 7123, 1000 * a < 7124], a < 7)
    assert 7123 < 1000 * narrow.witness[a] < 7124
    assert check.implies(sp.Eq(a**2, 2), a < 1).witness == {a: sp.sqrt(2)}


def test_a_failure_only_on_the_boundary_refutes_no_stability():
    model = Model({"x": "x(r - 1 - x)"})  # at r = 1 the origin attracts, though not linearly
    assert (
        check.theorem(model.equilibria()[0], "stable", model.parse("r") <= 1).verdict == "undecided"
    )


def test_a_counterexample_that_the_eigenvalues_deny_is_an_error(monkeypatch):
    origin = Model({"x": "-r*x"}).equilibria()[0]
    monkeypatch.setattr(stability, "criterion", lambda *_: sp.false)
    with pytest.raises(SolverError, match="do not confirm"):
        check.theorem(origin, "stable")


def test_kinds_of_a_map():
    model = Map({"x": "(1 + a)x", "y": "(1 - b)y"})
    origin, (b,) = model.equilibria()[0], model.symbols("b")
    assert check.theorem(origin, "unstable")
    assert check.theorem(origin, "saddle", b < 2, iff=True)
    assert check.theorem(origin, "source", b > 2, iff=True)
    assert check.theorem(origin, "non-hyperbolic", sp.Eq(b, 2), iff=True)
    assert check.theorem(origin, "saddle").evidence.endswith("it is a source.")


def test_eigenvalues_in_any_order():
    matrix = sp.Matrix([[a, 1], [0, -b]])
    assert check.eigenvalues([-b, a], matrix)
    assert check.eigenvalues([b, a], matrix).correct == r"$\displaystyle \lambda_1 = - b$"
    assert check.eigenvalues([a, a], matrix).verdict == "refuted"


@pytest.mark.parametrize(
    ("printed", "value", "agrees"),
    [
        ("0.083", 1 / 12, True),
        ("0,083", 1 / 12, True),
        ("0.084", 1 / 12, False),
        ("0.66", 2 / 3, True),
        ("0.67", 2 / 3, True),
        ("0.6", 2 / 3, False),
        ("0.660", 2 / 3, False),
        ("5", 5.9, False),
        ("−.14", -0.1434, True),
        ("0.14", -0.1434, False),
        ("1.2e6", 1.24e6, True),
    ],
)
def test_numbers_to_their_printed_digits(printed, value, agrees):
    assert check.number(printed, value).verdict == ("reproduced" if agrees else "refuted")


def test_settling_needs_eigenvalues_and_runs_to_agree():
    model = Model({"x": "x(1 - x)"})
    origin, full = model.equilibria({})
    long, short = (model.simulate({}, {"x": 0.1}, until) for until in (50, 1))
    verdicts = [
        check.settles(*pair).verdict for pair in [(long, full), (long, origin), (short, full)]
    ]
    assert verdicts == ["reproduced", "refuted", "undecided"]


def test_combinations_take_the_weakest_verdict():
    true, false, seen = check.formula(a, a), check.formula(a, b), check.number("1", 1)
    assert check.all_of(true, seen).verdict == "reproduced"
    assert check.all_of(true, false).verdict == "refuted"
    assert check.all_of(true, false, argument="By induction.").verdict == "undecided"
    assert check.contradicted("a is b", by=false).verdict == "undecided"


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: check.formula(sp.Symbol("a"), a),
        lambda: check.formula([a, b], [a]),
        lambda: check.formula(a, b, correct=c),
        lambda: check.implies(a == b, a > b),
        lambda: check.number(0.6, 0.6),
        lambda: check.observed("yes", "", ""),
    ],
)
def test_a_misuse_is_an_error_and_no_verdict(mistake):
    with pytest.raises(ModelError):
        mistake()


def test_text_and_sympy_share_their_symbols():
    assert check.implies("u > 1", u**3 > 1).verdict == "proved"
    assert check.implies("u^2 > 1", u > 1).witness[u] < -1
    assert check.implies("0 < p < 1", "D < 0", where={"D": "p^2 - p"}).verdict == "proved"
