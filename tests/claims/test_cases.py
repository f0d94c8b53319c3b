"""Each statement gets its known verdict, in words that say what it is."""

import pytest
import sympy as sp
from claims_cases import ALLEE, CASES, CUBIC, DECAY, HOLLING, LOTKA, NEUTRAL, SEIR, at, result

from ecoepi import Map, Model, ModelError, check
from ecoepi._claims import effort

a, b = sp.symbols("a b", positive=True)


@pytest.mark.parametrize("name", CASES)
def test_verdict(name):
    found = result(name)
    assert found.verdict == CASES[name][0], repr(found)
    assert found.printed and found.evidence and found.verdict in found._repr_html_()


@pytest.mark.parametrize(
    ("name", "hypothesis"),
    [
        ("constant along cycles", "other than the equilibrium may stay"),
        ("wrong weight", "derivative was not shown"),
        ("not proper", "not shown to be proper"),
        ("not positive", "not shown to be least"),
        ("a wall with no slope", "cusp"),
        ("a root lets solutions leave", "no derivative"),
        ("touches without crossing", "changes with the parameter"),
        ("degenerate", "is positive"),
        ("where its formulas are 0/0", "special values"),
        ("flip on one side", "not smooth"),
    ],
)
def test_a_proof_that_lacks_one_hypothesis_names_it(name, hypothesis):
    assert hypothesis in result(name).evidence


def test_a_theorem_shows_every_hypothesis():
    named = HOLLING.equilibria().pick("x", "y", name="E_2")
    found = check.theorem(named, "stable", "K < c", given="d < 1/2", where={"c": "1 + d"})
    assert found.printed == (
        r"Given $d < \frac{1}{2}$, wherever $E_2$ exists, it is stable if $K < c$."
    )
    assert "$c = 1 + d$" in found.checked
    assert result("standing assumption").printed.startswith("Given $A < K$")


def test_a_caveat_is_in_the_statement_and_survives_other_words():
    caveat = "leaves out the values where $a - 1 = 0$"
    assert caveat in result("pole").printed
    assert caveat in check.all_of(result("mean"), result("pole"), printed="Both hold.").printed


def test_a_range_that_the_verdict_rests_on_is_in_the_statement():
    assert check.implies("a >= 0", "a b > 0").printed.startswith("Given $a > 0$")
    assert "$m > 0$" in check.theorem(at(DECAY), "stable", given="m >= 0").printed
    assert "$m > 0$" in result("a parameter keeps its sign").printed
    assert result("a model with no value").printed.startswith(r"Given $a - b \neq 0$")
    assert "leaves out" in result("total with a 0/0 point").printed


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: check.count(LOTKA, "x", 1, where={"x": 1}), "the state x"),
        (lambda: check.bifurcation(at(HOLLING, "x y"), "hopf", "K", 3, where={"K": 2}), "free"),
        (lambda: check.formula("a/3", 1 / 3 * a), "rounded float"),
        (lambda: check.formula("e a", sp.E * a), "exp"),
        (lambda: check.formula("2 pi/a", 2 * sp.pi / a), "sympy.pi"),
        (
            lambda: check.eigenvalues(["i sqrt(r d)", "-i sqrt(r d)"], at(NEUTRAL, "x y").jacobian),
            "sympy.I",
        ),
        (lambda: check.formula([a, b], [a, b], name=["x"]), "each entry"),
        (lambda: check.number({"x": "1"}, {"y": 1}), "Nothing was derived"),
        (lambda: check.number("12.500", 12500), "write 12500"),
        (lambda: check.number("1", 5, digits=-1), "at least 1"),
    ],
)
def test_what_would_give_a_wrong_verdict_is_refused(mistake, advice):
    with pytest.raises(ModelError, match=advice):
        mistake()


def test_a_parameter_can_be_set_to_zero():
    assert check.theorem(at(DECAY), "stable", where={"m": 0}).verdict == "undecided"
    assert check.theorem(at(DECAY), "non-hyperbolic", where={"m": 0}).verdict == "proved"
    harvested = Model({"x": "x (r - h - x)"})
    r, h = harvested.symbols("r h")
    found = check.theorem(at(harvested), "unstable", r > h / 2, where={h: 0})
    assert found.verdict == "proved" and "h = 0" in found.printed
    assert check.theorem(at(harvested), "stable", where={h: 0}).verdict == "refuted"
    assert check.theorem(at(harvested, "x"), "globally stable", where={h: 0}).verdict == "proved"


def test_a_float_or_a_plain_e_is_no_obstacle_to_a_proof():
    assert check.formula(1 / 3 * a, a * (1 / 3)).verdict == "proved"
    assert check.formula("e exp(a)", "exp(a) e").verdict == "proved"


def test_a_number_is_not_refuted_by_the_rounding_of_a_float():
    assert check.number("0." + 20 * "3", sp.Rational(1, 3)) and check.number("0.3", 0.35 - 0.1)
    assert not check.number("0.333333333335", sp.Rational(1, 3))


def test_a_run_from_afar_settles_only_where_it_is_bound():
    model = Model({"x": "x (x - 1)(3 - x)/(1 + x^2)"})
    run, (extinct, _, full) = model.simulate({}, {"x": 1e4}, 14), model.equilibria({})
    assert [check.settles(run, e).verdict for e in (extinct, full)] == ["undecided", "reproduced"]


def test_other_words_do_not_hide_what_was_checked():
    found = check.all_of(result("mean"), printed="Every model is stable.")
    assert found.printed == "Every model is stable." and "If $a > b$, then" in found.checked
    assert found.basis == "computed"
    assert check.all_of(found, argument="By induction.").basis == "argument"
    assert check.all_of(found, check.observed(True, "It is so.", "Seen.")).basis == "observed"


def test_a_counterexample_is_admissible():
    fraction = Model({"x": "x ((1 - s) - x)"}, given="s < 1")
    assert check.theorem(at(fraction), "unstable").verdict == "proved"
    assert check.implies([], "1 - s > 0", about=fraction).verdict == "proved"
    assert (
        result("absent at a pole").witness[b]
        == result("absent at a pole").witness[sp.Symbol("d", positive=True)]
    )
    witness = result("wrong point").witness
    assert min(at(LOTKA, "x y").at(witness).point.values()) > 0


def test_symbols_are_matched_honoured_or_refused():
    prey, plain = at(LOTKA, "x"), sp.symbols("b K d")
    assert check.theorem(prey, "stable", plain[0] * plain[1] < plain[2]).verdict == "proved"
    greek = sp.Symbol("β", positive=True)
    assert check.implies(greek > 1, "beta > 1/2").verdict == "proved"
    with pytest.raises(ModelError, match="declared negative"):
        check.theorem(prey, "stable", sp.Symbol("d", negative=True) < -1)
    with pytest.raises(ModelError, match="Unknown name 'R_0'.*where="):
        check.theorem(prey, "stable", "R_0 < 1")
    assert (
        "$k$ is not a symbol of the model"
        in check.theorem(prey, "stable", sp.Symbol("k") < 1).evidence
    )
    tied = check.theorem(prey, "stable", sp.Eq(sp.Symbol("k"), plain[1]))
    assert tied.verdict == "refuted" and "not a symbol" not in tied.evidence
    renamed = check.theorem(prey, "stable", f"w = {plain[1]}", where={"w": sp.Symbol("k")})
    assert renamed.verdict == "refuted" and "not a symbol" not in renamed.evidence
    n = sp.Symbol("n", integer=True, positive=True)
    assert check.implies([], n * (n - 1) >= 0).verdict != "refuted"
    assert check.implies([], sp.Symbol("z", nonzero=True) ** 2 > 0).verdict == "proved"


def test_a_formula_at_a_point_with_no_closed_form_uses_its_constraint():
    point = CUBIC.equilibria()[0]
    assert check.formula("(a - x^3)/b", point.point["x"], about=point).verdict == "proved"
    assert check.formula({"x": "(a + x^3)/b"}, point.point, about=point).verdict == "refuted"
    assert check.formula("2b - 3a/x", point.jacobian[0, 0], about=point).verdict == "proved"


def test_a_verdict_does_not_depend_on_what_was_solved_before():
    y = Model({"x": "1 - x^3 - a x", "y": "b x^3 - y"}).equilibria()[-1].point["y"]
    before = check.formula("b*(2 - a x)", y)
    Model({"x": "2 - x^3 - a x", "y": "b x^3 - y"}).equilibria()
    assert repr(check.formula("b*(2 - a x)", y)) == repr(before)
    assert before.verdict == "undecided" and "about=" in before.evidence


def test_a_difference_that_the_assumptions_keep_from_zero_needs_no_equilibrium():
    model = Model({"H": "H (1 - H)", "M": "(theta H - b) M"}, nonnegative=["theta"])
    rate, printed = model.equations[model.states[1]], "(b - theta H) M"
    assert check.formula(printed, rate, about=model).verdict == "refuted"
    assert check.formula(printed, rate, given=["theta < b", "H < 1"]).verdict == "refuted"


def test_a_sum_of_the_equations_of_such_a_point_is_no_difference():
    model = Model({"x": "a - x y - x^3 + y^3", "y": "b - x y + x^3 - y^3"})
    (point,) = (E for E in model.equilibria() if len(E.free) == 2)
    trace = point.jacobian.trace()
    assert check.formula(trace + sum(model.equations.values()), trace).verdict == "undecided"


def test_a_formula_built_from_such_a_point_is_not_refuted_away_from_it():
    point = CUBIC.equilibria()[0]
    twice = 2 * point.jacobian
    for compare, right, wrong, derived in [
        (check.formula, "4b - 6a/x", "4b - 5a/x", twice.trace()),
        (check.eigenvalues, ["4b - 6a/x"], ["4b - 5a/x"], twice),
    ]:
        found = compare(right, derived)
        assert found.verdict == "undecided" and "about=" in found.evidence
        assert compare(right, derived, about=point).verdict == "proved"
        assert compare(right, derived, about=CUBIC).verdict == "refuted"
        assert compare(wrong, derived, about=point).verdict == "refuted"


def test_an_earlier_equilibrium_does_not_claim_a_bare_symbol():
    (u,) = Model({"u": "a - u - u^3"}, real="u").equilibria()[0].model.states
    assert check.formula(sp.Abs(u), u).verdict == "refuted"


def test_a_squared_r0_is_another_convention():
    vectors = Model({"h": "a (1 - h) v - g h", "v": "b (1 - v) h - m v"})
    R0 = vectors.r0(["h", "v"], at={"h": 0, "v": 0})
    assert "name=" in check.formula("a b/(g m)", R0).evidence
    found = check.formula("a b/(g m)", R0, name="R_0")
    assert found and "convention" in found.evidence and "threshold" in found.evidence
    assert check.formula("a b/(g + m)", R0).verdict == "refuted"
    assert check.formula("a", sp.sqrt(a), name="q").verdict == "refuted"


def test_no_proof_at_a_kink():
    kinked = Model({"x": "b abs(x - y) - x", "y": "-y"})
    found = check.theorem({"x": 0, "y": 0}, "stable", about=kinked)
    assert found.verdict == "undecided" and "no derivative" in found.evidence


def test_a_sign_counts_only_if_it_is_certain():
    large = sp.exp(300)
    assert check.formula((large + 1) ** 2, large**2 + 2 * large + 1).verdict == "proved"
    hidden_zero = sp.cosh(400 * a) ** 2 - sp.sinh(400 * a) ** 2 - 1
    assert check.implies([], sp.Eq(hidden_zero, 0, evaluate=False)).verdict != "refuted"
    assert check.implies([], sp.exp(-200 * (1 + a)) <= sp.exp(-201 * (1 + a))).verdict == "refuted"


def test_a_comma_that_may_mark_thousands_is_an_error():
    with pytest.raises(ModelError, match="12.500 or 12500"):
        check.number("12,500", 12500)
    assert check.number("1,414", 2**0.5).verdict == "reproduced"


def test_no_state_sets_the_tolerance_of_another():
    model = Model({"N": "N (1 - N/1e6)", "x": "x (x/100 - 1)(1 - x/500)"})
    (goal,) = [e for e in model.equilibria({}) if list(e.point.values()) == [1e6, 500]]
    runs = [model.simulate({}, {"N": 10, "x": x}, 100) for x in (50, 200)]
    assert [check.settles(run, goal).verdict for run in runs] == ["undecided", "reproduced"]


def test_a_run_settles_on_a_cycle_only_when_it_has_arrived():
    (cycle,) = HOLLING.cycles({"d": 0.5}, "K", (2.5, 4.5)).at(4)
    long, short = (HOLLING.simulate({"d": 0.5, "K": 4}, {"x": 1, "y": 1.4}, t) for t in (900, 30))
    assert check.settles(long, cycle).verdict == "reproduced"
    assert check.settles(short, cycle).verdict == "undecided"
    assert "had not arrived" in check.settles(short, cycle).evidence
    repeller = HOLLING.equilibria({"d": 0.5, "K": 4}).pick("x", "y")
    assert "does not settle there" in check.settles(long, repeller).evidence


def test_a_bound_that_was_found_holds_on_a_run():
    found, values = result("saturating predator").found, {"K": 6, "d": 0.5}
    run = HOLLING.simulate(values, {"x": 9, "y": 9}, 300)
    assert 0 < (run["x"] + run["y"])[500:].max() <= HOLLING.substitute(found, values)


def test_a_search_that_runs_out_of_time_is_undecided(monkeypatch):
    monkeypatch.setattr(effort, "SECONDS", 1e-3)
    found = check.theorem(at(SEIR, "S E I R"), "globally stable")
    assert found.verdict == "undecided" and "machine" in found.evidence


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: check.theorem({"x": "K/2"}, "stable", about=ALLEE), "not an equilibrium"),
        (lambda: check.theorem({"x": "K"}, "stable"), "about=model"),
        (lambda: check.theorem(at(LOTKA), "stable", lyapunov="x"), "globally stable"),
        (lambda: check.bounded(LOTKA, "x", by="y"), "must not hold a state"),
        (lambda: check.bounded(LOTKA, "x", when="y < 1"), "about parameters"),
        (lambda: check.invariant(LOTKA, "x < 1 or y < 1"), "inequalities that all hold"),
        (lambda: check.no_cycles(SEIR), "two states"),
        (lambda: check.count(LOTKA, ["K"], 1), "not a state"),
        (lambda: check.bifurcation(at(LOTKA), "flip", "r", at=1), "for maps"),
        (lambda: check.bifurcation(at(LOTKA), "forward", "r", at="2 r"), "Solve the threshold"),
        (lambda: check.no_cycles(Map({"x": "y", "y": "x"})), "differential equations"),
    ],
)
def test_a_misuse_names_its_cause(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()
