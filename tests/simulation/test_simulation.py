import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from ecoepi import Map, Model, ModelError, SolverError

LOGISTIC = Model({"x": "r*x(1 - x/K)"})


@pytest.fixture(params=["adaptive", "taylor"])
def method(request):
    if request.param == "taylor":
        pytest.importorskip("heyoka")
    return request.param


def logistic(t, r, K, start):
    return K / (1 + (K / start - 1) * np.exp(-r * t))


@pytest.mark.parametrize(("K", "start"), [(1, 0.1), (5e7, 3), (1, 1e-200), (1e-9, 1e-12)])
def test_relative_accuracy_at_every_size(K, start, method):
    run = LOGISTIC.simulate({"r": 1, "K": K}, {"x": start}, 600, method=method)
    assert np.allclose(run["x"], logistic(run.t, 1, K, start), rtol=1e-6, atol=0)


def test_no_negative_population(method):
    run = Model({"S": "-3S*I", "I": "3S*I - I"}).simulate(
        {}, {"S": 0.99, "I": 0.01}, 100, method=method
    )
    assert run["I"].min() > 0
    assert np.allclose(run["S"] + run["I"] - np.log(run["S"]) / 3, 1 - np.log(0.99) / 3, atol=1e-7)


def test_a_population_falls_below_1e15_and_recovers(method):
    run = Model({"x": "x(1 - y)", "y": "y(x - 1)"}).simulate(
        {}, {"x": 40, "y": 1}, 150, points=5001, method=method
    )
    assert run["x"].min() < 1e-15 and run["x"][2000:].max() > 30
    conserved = run["x"] - np.log(run["x"]) + run["y"] - np.log(run["y"])
    assert np.ptp(conserved) < 1e-5


def test_so_does_one_with_an_inflow(method):
    model = Model({"E": "c*I - 2E", "I": "E - I", "c": "0.01"})
    run = model.simulate({}, {"E": 0, "I": 1, "c": 0}, 460, method=method)
    rates = lambda t, u: [0.01 * t * u[1] - 2 * u[0], u[0] - u[1]]  # noqa: E731
    tight = solve_ivp(rates, (0, 460), [0, 1], "DOP853", run.t, rtol=1e-12, atol=1e-60)
    assert run["I"].min() < 1e-15 and run["I"][-1] > 1
    assert np.allclose(run["I"], tight.y[1], rtol=1e-5, atol=0)


def test_robertsons_stiff_problem(method):
    model = Model({"a": "-0.04a + k*b*c", "b": "0.04a - k*b*c - 3e7*b^2", "c": "3e7*b^2"})
    for k in (1e4, [1e4, 1e3]):
        final = model.simulate({"k": k}, {"a": 1, "b": 0, "c": 0}, 40, method=method).final
        found = [np.ravel(v)[0] for v in final.values()]
        assert found == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=1e-6)


def test_zero_over_zero_is_named(method):
    model = Model({"S": "-S*I/(S + I)", "I": "S*I/(S + I) - I", "P": "-P"})
    with pytest.raises(ModelError, match=r"I\*S/\(I \+ S\).*0/0"):
        model.simulate({}, {"S": 0, "I": 0, "P": 1}, 5, method=method)


@pytest.mark.parametrize(
    ("rate", "start", "time"),
    [
        ("k*x²", 1, r"(1|0\.9999\d*)"),
        ("k + x²", 0, r"1\.570\d*"),
        ("-k*sqrt(x) - 1", 1, r"0\.613\d*"),
        ("-k/x", 1, r"(0\.5|0\.4999\d*)"),
    ],
)
@pytest.mark.parametrize("k", [1, [0.1, 1]])
def test_failure_raises_with_its_time(rate, start, time, k, method):
    refused = method == "taylor" and rate.startswith("-")
    error, message = (ModelError, "stay positive") if refused else (SolverError, f"t = {time}:")
    with pytest.raises(error, match=message):
        Model({"x": rate}).simulate({"k": k}, {"x": start}, 2, method=method)


def test_an_absent_population_stays_absent(eco, values, method):
    assert not eco.simulate(values | {"beta": 5}, {"S": 1, "I": 0, "Y": 1}, 200, method=method)[
        "I"
    ].any()


def test_each_row_of_a_sweep_is_accurate(method):
    rates = np.append(np.full(1200, 1e-3), 5)  # one hard row among many easy ones
    run = LOGISTIC.simulate({"r": rates, "K": 1}, {"x": 0.01}, 10, points=51, method=method)
    assert run["x"].shape == (1201, 51)
    assert np.abs(run["x"] - logistic(run.t, rates[:, None], 1, 0.01)).max() < 1e-7


def test_rk4_has_order_four():
    def error(step):
        run = LOGISTIC.simulate({"r": 1, "K": 1}, {"x": 0.1}, 4, method="rk4", step=step)
        return abs(run.final["x"] - logistic(4, 1, 1, 0.1))

    assert np.log2(error(0.1) / error(0.05)) == pytest.approx(4, abs=0.1)


def test_a_map_is_never_clipped():
    with pytest.warns(RuntimeWarning, match="x is negative from step 1"):
        run = Model({"x": "-x"}).euler("h").simulate({"h": 1.5}, {"x": 8}, 3)
    assert run["x"].tolist() == [8, -4, 2, -1] and run.t.tolist() == [0, 1, 2, 3]


def test_a_map_that_overflows_raises():
    with pytest.raises(SolverError, match="step 10"):
        Map({"x": "x^2"}).simulate({}, {"x": 2}, 20)


def test_a_flow_that_really_goes_negative_warns():
    with pytest.warns(RuntimeWarning, match="negative from t = 1"):
        assert Model({"x": "-1"}).simulate({}, {"x": 1}, 2).final["x"] == pytest.approx(-1)


@pytest.mark.parametrize(
    "options",
    [
        {"until": 0},
        {"until": np.inf},
        {"method": "euler"},
        {"method": "rk4"},
        {"step": 0.1},
        {"points": 1},
        {"tolerance": 0},
        {"points": 10**10},
    ],
)
def test_bad_options(options):
    with pytest.raises(ModelError):
        LOGISTIC.simulate({"r": 1, "K": 1}, {"x": 1}, **({"until": 1} | options))


def test_starts_and_values_broadcast(method):
    r, K = np.array([0.5, 1, 2]), np.array([[1.0], [1e6]])
    start = np.array([0, 1e-3, 0.5, 7]).reshape(4, 1, 1)
    run = LOGISTIC.simulate({"r": r, "K": K}, {"x": start}, 20, points=11, method=method)
    assert run["x"].shape == (4, 2, 3, 11) and run.final["x"].shape == (4, 2, 3)
    assert not run["x"][0].any() and "4 × 2 × 3 rows" in repr(run)
    expected = logistic(run.t, r[:, None], K[..., None], start[1:, ..., None])
    assert np.allclose(run["x"][1:], expected, rtol=1e-6, atol=0)


def test_maps_and_fixed_steps_broadcast_too():
    run = Map({"x": "r*x"}).simulate({"r": [[2], [3]]}, {"x": [0, 1, "1/2"]}, 2)
    assert run.final["x"].tolist() == [[0, 4, 2], [0, 9, 4.5]]
    run = Model({"x": "-x"}).simulate({}, {"x": [1, 2]}, 1, method="rk4", step=0.01)
    assert run.final["x"] == pytest.approx(np.array([1, 2]) / np.e)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([1, 2, 3], r"'r' has \(2,\), 'x' has \(3,\)"),
        ([[1, 2], [3]], "differ in length"),
        ([], "empty"),
        ([1, -1], "negative"),
        ([1, np.nan], "finite"),
        ([1, None], "finite"),
    ],
)
def test_bad_arrays(start, message):
    with pytest.raises(ModelError, match=message):
        LOGISTIC.simulate({"r": [1, 2], "K": 1}, {"x": start}, 1)


@pytest.mark.parametrize("prey", ["R(1 - R) - sqrt(R)*F", "R(1 - R - F/sqrt(R))"])
def test_a_herd_dies_out_and_the_run_goes_on(prey):
    run = Model({"R": prey, "F": "sqrt(R)*F - F/2"}).simulate({}, {"R": 0.5, "F": 0.8}, 10)
    dead = run.t > 2.727
    assert run["R"][~dead].all() and not run["R"][dead].any()
    assert np.ptp(np.log(run["F"][dead]) + run.t[dead] / 2) < 1e-7


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_extinction_under_any_power_in_a_sweep(size):
    p = np.array([0.1, 1 / 3, 0.5, 0.8])
    run = Model({"x": "-K*(x/K)^p"}).simulate({"p": p, "K": size}, {"x": size}, 6)
    expected = (1 - (1 - p[:, None]) * run.t).clip(0) ** (1 / (1 - p[:, None]))
    assert np.abs(run["x"] / size - expected).max() < 1e-7 and not run.final["x"].any()


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_no_state_sets_the_tolerance_of_another(size):
    model = Model({"N": "N(1 - N/1e15)", "x": "v", "v": "A - x - v/5"}, real="x v")
    run = model.simulate({"A": size}, {"N": 1e15, "x": 0, "v": 0}, 400)
    w = np.sqrt(0.99)
    assert np.abs(run["v"] / size - np.exp(-run.t / 10) * np.sin(w * run.t) / w).max() < 1e-7


def test_threads_agree_and_leave_the_warning_filters_alone(method):
    def final(r):
        with pytest.raises(SolverError):
            Model({"x": "x^2"}).simulate({}, {"x": r}, 20, method=method)
        return LOGISTIC.simulate({"r": r, "K": 1}, {"x": 0.1}, 3, method=method).final["x"]

    rates, before = np.linspace(0.5, 2, 12), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(final, rates))
    assert found == pytest.approx(logistic(3, rates, 1, 0.1))
    assert warnings.filters == before


def test_a_rare_population_with_a_steep_response_is_not_overlooked(method):
    model = Model({"x": "x(1 - x^4)", "N": "N(1 - N/1e200)"})
    starts = 10.0 ** -np.arange(1, 60, 3)
    run = model.simulate({}, {"x": starts, "N": 1e200}, 200, method=method)
    assert np.allclose(run["x"], logistic(run.t, 4, 1, starts[:, None] ** 4) ** 0.25, 1e-6, 0)


def test_empty_compartments_fill_or_stay_empty(method):
    model = Model({"S": "A - S", "I": "S - I", "R": "-R"})
    run = model.simulate({"A": [0, 2]}, {"S": 0, "I": 0, "R": 0}, 5, method=method)
    assert not run["I"][0].any() and not run["R"].any()
    assert np.allclose(run["I"][1], 2 - 2 * (1 + run.t) * np.exp(-run.t), rtol=1e-6, atol=0)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model({"x": "x(1 - abs(x - 1))"}), "cannot expand Abs"),
        (Model({"x": sp.Symbol("x") * sp.Min(1, sp.Symbol("x"))}), "cannot expand Min"),
        (Model({"x": "-x"}, real="x"), "stay positive"),
        (Model({"x": "-sqrt(x)"}), "stay positive"),
        (Model({"x": "-1"}), "stay positive"),
    ],
)
def test_taylor_refuses_what_it_could_get_wrong(model, message):
    pytest.importorskip("heyoka")
    with pytest.raises(ModelError, match=message):
        model.simulate({}, {"x": 1}, 3, method="taylor")


def test_taylor_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "heyoka", None)
    with pytest.raises(ModelError, match=r"ecoepi\[fast\]"):
        LOGISTIC.simulate({"r": 1, "K": 1}, {"x": 1}, 1, method="taylor")


@pytest.mark.parametrize(
    "loss", ["2(1 - exp(-x))", "2y - 2y*exp(-x)", "2log(1 + x)", "2(1 - 2^(-x))/log(2)"]
)
def test_a_saturating_loss_keeps_its_digits_as_the_prey_vanish(loss, method):
    model = Model({"x": f"x - ({loss})", "y": "0"})
    run = model.simulate({}, {"x": 0.1, "y": 1}, 80, method=method)
    late = run.t > 20
    assert np.ptp(np.log(run["x"][late]) + run.t[late]) < 1e-5


def test_a_term_with_no_value_at_a_positive_start_is_named(method):
    with pytest.raises(ModelError, match=r"log\(x - 2\).*not a finite real number"):
        Model({"x": "x*log(x - 2)"}).simulate({}, {"x": [3, 1]}, 1, method=method)
    with pytest.raises(ModelError, match="not a finite real number"):
        Map({"x": "sqrt(x - 2)"}).simulate({}, {"x": 1}, 3)


@pytest.mark.parametrize("escape", ["exp(-P)", "(1 + 2P)^(-1/2)"])
def test_a_rare_parasitoid_is_not_rounded_away(escape):
    run = Map({"P": f"2(1 - {escape})"}).simulate({}, {"P": 1e-20}, 3)
    assert run.final["P"] == pytest.approx(8e-20, rel=1e-9, abs=0)


@pytest.mark.parametrize("mu", [1e-4, [2e-5, 1e-4]])
def test_an_epidemic_returns_on_time_after_a_deep_trough(mu):
    model = Model({"S": "mu (1 - S) - 3S I/2", "E": "3S I/2 - E/2", "I": "(E - I)/2"})
    run = model.simulate({"mu": mu}, {"S": 0.9, "E": 0, "I": 1e-3}, 50_000, points=51)

    def rates(t, u, mu):  # of S, E/I and log I
        growth = (u[1] - 1) / 2
        infection = 1.5 * u[0] * np.exp(min(u[2], 0))
        return [mu * (1 - u[0]) - infection, 1.5 * u[0] - u[1] * (0.5 + growth), growth]

    first, slowest = [0.9, 0, np.log(1e-3)], (np.ravel(mu)[0],)
    tight = solve_ivp(
        rates, (0, 50_000), first, "LSODA", run.t, args=slowest, rtol=1e-11, atol=1e-12
    )
    assert tight.y[2].min() < np.log(1e-100) and (np.diff(tight.y[0][1:]) < 0).any()
    assert np.allclose(run["S"].reshape(-1, 51)[0], tight.y[0], rtol=1e-4)


def test_a_steep_threshold_does_not_overflow():
    harvest = "x/(1 + exp(-10(x - 500)))"
    run = Model({"x": f"x(1 - x/1000) - {harvest}"}).simulate({}, {"x": 1}, 50)
    assert run.final["x"] == pytest.approx(500)
    assert Map({"x": f"2x - {harvest}"}).simulate({}, {"x": 1}, 3).final["x"] == 8


def test_a_catch_that_begins_at_a_threshold():
    model = Model({"x": "1 - max(0, x - 1)", "C": "k*max(0, x - 1)"})
    run = model.simulate({"k": 1e-9}, {"x": 0, "C": 0}, 5)
    late = (run.t - 1).clip(0)
    assert np.abs(run["C"] * 1e9 - (late - 1 + np.exp(-late))).max() < 1e-7
