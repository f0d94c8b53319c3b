"""R0 and changes of variables, against known formulas."""

import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, SolverError, check
from ecoepi._exact import reproduction

SEIR = Model(
    {
        "S": "mu*(N - S) - beta*S*I/N",
        "E": "beta*S*I/N - (sigma + mu)*E",
        "I": "sigma*E - (gamma + mu)*I",
    }
)
HEALTHY = {"S": "N", "E": 0, "I": 0}


def test_one_infected_state(eco):
    assert eco.r0(["I"], at={"S": "K", "I": 0, "Y": 0}) == eco.parse("K*beta/alpha")


def test_progression_is_no_new_infection():
    assert check.formula("beta*sigma/((sigma + mu)*(gamma + mu))", SEIR.r0(["E", "I"], HEALTHY))


def test_another_split_gives_the_square_root():
    split = {"E": "beta*S*I/N", "I": "sigma*E"}
    assert check.formula(
        SEIR.r0("E I", HEALTHY), SEIR.r0("E I", HEALTHY, new_infections=split) ** 2
    )


def test_host_and_vector():
    model = Model({"x": "a*y*(1 - x) - r*x", "y": "b*x*(1 - y) - mu*y"})
    assert check.formula("sqrt(a*b/(r*mu))", model.r0(["x", "y"], {"x": 0, "y": 0}))
    numbers = {"a": 8, "b": 1, "r": 1, "mu": 2}
    assert model.r0(["x", "y"], {"x": 0, "y": 0}, values=numbers) == pytest.approx(2)


def test_three_infected_states_with_a_branching():
    model = Model(
        {
            "S": "-S*(b*I + c*A)",
            "E": "S*(b*I + c*A) - s*E",
            "I": "p*s*E - g*I",
            "A": "(1 - p)*s*E - k*A",
        }
    )
    found = model.r0("E I A", {"S": 1, "E": 0, "I": 0, "A": 0})
    assert check.formula("p*b/g + (1 - p)*c/k", found)


def test_two_strains():
    model = Model({"S": "1 - S - a*S*I - b*S*J", "I": "a*S*I - I", "J": "b*S*J - J"})
    found = model.r0("I J", {"S": 1, "I": 0, "J": 0})
    assert [model.substitute(found, {"a": a, "b": 2}) for a in (1, 3)] == [2, 3]


def test_a_map_has_the_r0_of_its_flow(eco):
    at = {"S": "K", "I": 0, "Y": 0}
    assert eco.euler().r0(["I"], at) == eco.r0(["I"], at)
    assert check.formula("b/(1 - s)", Map({"S": "S", "I": "b*S*I + s*I"}).r0("I", {"S": 1, "I": 0}))


def test_the_point_must_suit():
    with pytest.raises(ModelError, match="no disease"):
        SEIR.r0("E I", HEALTHY | {"I": 1})
    with pytest.raises(ModelError, match="not an equilibrium"):
        SEIR.r0("E I", HEALTHY | {"S": "N/2"})


def test_change_of_variables():
    model = Model({"X": "b*(X + Y) - beta*X*Y/(X + Y)", "Y": "beta*X*Y/(X + Y)"})
    new = model.change_variables({"H": "X + Y", "M": "Y/(X + Y)"})
    assert check.formula(["b*H", "(beta*(1 - M) - b)*M"], new.equations)
    with pytest.raises(ModelError, match="uniquely"):
        model.change_variables({"U": "X + Y", "V": "2*(X + Y)"})


def test_change_of_variables_in_a_map():
    assert check.formula("u/r", Map({"x": "r*x"}).change_variables({"u": "1/x"}).equations["u"])


def test_a_linearisation_can_be_simulated():
    model = Model({"x": "r*x(1 - x/K)"})
    linear = model.linearize(model.equilibria()[1], ["u"])
    run = linear.simulate({"r": 2, "K": 5}, {"u": -1}, 3)
    assert np.allclose(run["u"], -np.exp(-2 * run.t), atol=1e-7)
    with pytest.raises(ModelError, match="not an equilibrium"):
        model.linearize({"x": "K/2"})


CHOLERA = Model(
    {"S": "n (H - S) - a S B/(K + B)", "I": "a S B/(K + B) - r I", "B": "(u - v) B + e I - w B"}
)
WATER = {"n": 1e-4, "H": 1e4, "a": 0.5, "K": 1e6, "r": 0.2, "u": 0.1, "v": 0.43, "e": 10, "w": 0.05}
CLEAN = {"S": "H", "I": 0, "B": 0}


@pytest.mark.parametrize(
    ("kind", "equations", "at", "expected"),
    [
        (
            Map,
            {"S": "S exp(-b I/N)", "I": "S (1 - exp(-b I/N)) + exp(-g) I"},
            {"S": "N"},
            "b/(1 - exp(-g))",
        ),
        (Map, {"S": "S exp(-b I)", "I": "S - S exp(-b I) + s I"}, {"S": 1}, "b/(1 - s)"),
        (Map, {"I": "(N - I - R)(1 - exp(-b I)) + s I", "R": "R/2"}, {"R": 0}, "b N/(1 - s)"),
        (Map, {"I": "b I (1 - I) + I/(1 + a Y)", "Y": "1"}, {"Y": 1}, "b (1 + a)/a"),
        (
            Model,
            {"I": "3(1 - I - 0.9V) I - I", "V": "0.3(1 - I - V) - 0.3V I - 0.1V"},
            {"V": 0.75},
            "0.975",
        ),
        (Model, {"I": "b (N - I - V) I - g I", "V": "p - V"}, {"V": "p"}, "b (N - p)/g"),
        (Model, {"S": "1 - S", "I": "I (b S - g - a S)"}, {"S": 1}, "b/(g + a)"),
        (Model, {"I": "I (r - I - Y)", "Y": "p - Y"}, {"Y": "p"}, "r/p"),
        (Model, {"S": "1 - S", "I": "b S I - g I - min(c I, k)"}, {"S": 1}, "b/(g + c)"),
        (Model, {"S": "1 - S", "I": "b S I + (1 - p) v I - g I"}, {"S": 1}, "(b + (1 - p) v)/g"),
        (
            Model,
            {"S": "1 - S - (b - c M/(1 + M)) S I", "I": "(b - c M/(1 + M)) S I - I", "M": "1 - M"},
            {"S": 1, "M": 1},
            "b - c/2",
        ),
        (
            Model,
            {"S": "1 - S - b S I", "I": "b S I - I Y - I", "Y": "Y (1 - Y) + I Y"},
            {"S": 1, "Y": 1},
            "b/2",
        ),
    ],
)
def test_new_infections_are_read_as_authors_mean_them(kind, equations, at, expected):
    model = kind(equations)
    assert check.formula(expected, model.r0("I", at | {"I": 0}))


def test_a_virus_that_is_used_up_by_infecting():
    model = Model({"T": "1 - T - b T V", "I": "b T V - d I", "V": "p I - c V - b T V"})
    assert check.formula("b p/(d (c + b))", model.r0("I V", {"T": 1, "I": 0, "V": 0}))


@pytest.mark.parametrize("brake", ["1 + I", "1 + Z"])
def test_shedding_that_is_slowed_is_no_new_infection(brake):
    model = Model({"T": "1 - T - b T V", "I": "b T V - I", "V": f"p I/({brake}) - V", "Z": "I - Z"})
    assert check.formula("b p", model.r0("I V", {"T": 1, "I": 0, "V": 0, "Z": 0}))


def test_progression_in_an_euler_map():
    assert check.formula(SEIR.r0("E I", HEALTHY), SEIR.euler().r0("E I", HEALTHY))


def test_a_net_rate_is_a_transition():
    assert CHOLERA.r0("I B", CLEAN, values=WATER) == pytest.approx(0.657895, abs=1e-6)
    found = CHOLERA.next_generation("I B", CLEAN)
    assert check.formula([0, "a H/K", 0, 0], list(found.F))
    assert check.formula(["r", 0, "-e", "v + w - u"], list(found.V))
    assert found.valid_if == CHOLERA.parse_condition("v + w > u")
    assert "valid if" in found._repr_html_() and "V = [[r, 0]" in repr(found)


def test_an_assumption_settles_a_hypothesis():
    equations = {"S": "1 - S", "I": "(1 - p) b S I - I"}
    free, bound = (
        Model(equations, given=given).next_generation("I", {"S": 1, "I": 0}).valid_if
        for given in ([], ["p < 1"])
    )
    assert free != sp.true and bound == sp.true


@pytest.mark.parametrize(
    ("infected", "at", "options", "cause"),
    [
        ("I B", CLEAN, {"values": WATER | {"u": 1}}, "B is never left, or grows.*new_infections="),
        ("I B", CLEAN, {"new_infections": {"I": "-a S B/K"}}, "F has the negative entry"),
        ("I B", CLEAN, {"new_infections": {"I": "2 a S B/K"}}, "V has the positive entry"),
        ("I B", CLEAN | {"S": 9999}, {"values": WATER}, "not an equilibrium: S changes"),
        ("I B", CLEAN | {"S": -1}, {"values": WATER}, "negative population"),
        ("I", CLEAN, {}, "Name B among the infected"),
    ],
)
def test_each_failed_hypothesis_is_named(infected, at, options, cause):
    with pytest.raises(ModelError, match=cause):
        CHOLERA.r0(infected, at, **options)


def test_a_map_cannot_remove_more_than_there_is():
    model = Map({"I": "b I (1 - I) + (1 - g) I"})
    assert model.r0("I", {"I": 0}, values={"b": 1, "g": 0.5}) == 2
    with pytest.raises(ModelError, match="more than all of I"):
        model.r0("I", {"I": 0}, values={"b": 1, "g": 3})


def test_a_wrong_radius_is_caught(monkeypatch):
    monkeypatch.setattr(reproduction, "_numeric_radius", lambda matrix: 1.6)
    with pytest.raises(SolverError, match="contradict"):
        CHOLERA.r0("I B", CLEAN, values=WATER)


def test_an_implicit_disease_free_state():
    model = Model({"S": "a - S - S^3 - S I", "I": "b S I - I"})
    assert model.r0("I", model.equilibria().pick("S"), values={"a": 10, "b": 3}) == pytest.approx(6)


@pytest.mark.parametrize("b", [0.3, 1.2, 2])
def test_a_map_that_overshoots_harmlessly_has_an_r0(b):
    model = Map({"I": "b I (1 - I) + (1 - g) I"})
    assert model.r0("I", {"I": 0}, values={"b": b, "g": 1.2}) == pytest.approx(b / 1.2)


@pytest.mark.parametrize("pool", ["N - I - (1 - s) V", "N - I - V + s V"])
def test_a_leaky_vaccine(pool):
    model = Model({"I": f"b ({pool}) I/N - g I", "V": "p (N - I - V) - s b V I/N - w V"})
    found = model.r0("I", {"I": 0, "V": "p N/(p + w)"})
    assert sp.cancel(found - model.parse("b (w + s p)/(g (p + w))")) == 0


def test_an_incidence_of_second_order_has_r0_zero():
    model = Model({"S": "A - b S I^2/(1 + I^2) - m S", "I": "b S I^2/(1 + I^2) - m I"})
    assert model.r0("I", {"S": "A/m", "I": 0}) == 0


def test_names_may_come_in_any_usual_form():
    found = SEIR.equilibria()
    assert found.pick("S E I") == found.pick(SEIR.states) == found.pick("S", "E", "I")
    model = Model({"I": "b I (1 - I) - I"})
    assert model.r0(model.states[0], {"I": 0}) == model.parse("b")
    with pytest.raises(ModelError, match="takes a dict"):
        model.r0("I", {"I": 0}, new_infections=["b I"])


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ({"I": "(b - g) I - b I^2/N"}, "b/g"),
        ({"I": "-(g + m - b N) I - b I^2"}, "b N/(g + m)"),
        ({"I": "I (b - g - b I/N) - m I"}, "b/(g + m)"),
        ({"I": "m (q - 1) I - c I^2"}, "q"),
        ({"I": "(b - g) I - b I (I + J)", "J": "c J (1 - I - J) - m J"}, "max(b/g, c/m)"),
        ({"I": "(b - g) I - b I (I + J)", "J": "g I - m J"}, "b/g"),
    ],
)
def test_a_net_rate_is_split_if_nothing_else_infects(equations, expected):
    model = Model(equations)
    assert model.r0(equations, dict.fromkeys(equations, 0)) == model.parse(expected)
