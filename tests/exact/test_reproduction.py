"""R0 and changes of variables, against formulas derived by hand."""

import numpy as np
import pytest

from ecoepi import Map, Model, ModelError, check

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
