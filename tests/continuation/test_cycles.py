"""Limit cycles of models whose answers are known, or that SciPy can confirm."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecoepi import Map, Model, ModelError, SolverError, plot
from ecoepi._continuation.floquet import product_eigenvalues

ENRICHMENT = Model({"x": "x(1 - x/K) - x*y/(1 + x)", "y": "y(x/(1 + x) - 1/2)"})


def circles(growth, turning="1", real="x y", **more):
    """In polar coordinates r' = r·growth and θ' = turning, where R is r²."""
    rates = {"x": f"({growth})*x - ({turning})*y", "y": f"({turning})*x + ({growth})*y"}
    return Model(rates | more, where={"R": "x^2 + y^2"}, real=real)


@pytest.fixture(scope="module")
def enriched():
    return ENRICHMENT.cycles({}, "K", (0, 6))


def test_periods_of_the_paradox_of_enrichment(enriched):
    periods = [cycle.period for K in (4, 5, 6) for cycle in enriched.at(K)]
    assert periods == pytest.approx([18.43629, 21.59205, 24.80287], abs=1e-5)
    assert enriched.at(2.9) == [] and not enriched.bifurcations
    assert enriched.at(3 + 1e-6)[0].period == pytest.approx(2 * np.pi * 6**0.5, rel=1e-5)
    assert [(b.end, b.end_value) for b in enriched.branches] == [("range", pytest.approx(6))]


def test_a_cycle_is_a_solution_and_obeys_liouvilles_formula(enriched):
    def rates(t, u):
        x, y, _ = u
        trace = 1 - 2 * x / 5 - y / (1 + x) ** 2 + x / (1 + x) - 0.5
        return [x * (1 - x / 5) - x * y / (1 + x), y * (x / (1 + x) - 0.5), trace]

    (cycle,) = enriched.at(5)
    run, first = cycle.run, [cycle.run["x"][0], cycle.run["y"][0], 0]
    x, y, trace = solve_ivp(
        rates, (0, cycle.period), first, "DOP853", run.t, rtol=1e-11, atol=1e-13
    ).y
    assert np.allclose([run["x"], run["y"]], [x, y], rtol=1e-6)
    assert cycle.extent["x"] == pytest.approx((x.min(), x.max()), rel=1e-4)
    assert cycle.stable and cycle.multipliers == pytest.approx([1, np.exp(trace[-1])], rel=1e-6)


@pytest.mark.parametrize("size", ["1e-9", "1e9"])
def test_around_a_fold_at_any_scale(size):
    R = f"R/({size})^2"
    found = circles(f"p - 2 + 2{R} - ({R})^2", f"1 + {R}").cycles({}, "p", (0, 3))
    (fold,) = found.bifurcations
    assert (fold.kind, fold.value, fold.period) == ("fold", pytest.approx(1), pytest.approx(np.pi))
    assert [len(found.at(p)) for p in (0.99999, 1.00001, 2.5)] == [0, 2, 1]
    for cycle, R in zip(found.at(1.25), (0.5, 1.5), strict=True):
        assert cycle.period == pytest.approx(2 * np.pi / (1 + R)) and cycle.stable is (R > 1)
        assert cycle.extent["x"][1] == pytest.approx(R**0.5 * float(size))
        assert cycle.multipliers[1] == pytest.approx(np.exp(4 * R * (1 - R) * cycle.period))


def test_period_doubling_on_a_twisted_band():
    # Seen from axes that turn half as fast as the cycle, u grows at the rate r - 2.
    band = {"u": "(x - 2)*u + (y - 1/2)*v", "v": "(y + 1/2)*u - (x + 2)*v"}
    found = circles("p - 1 - R", real="x y u v", **band).cycles({}, "p", (0, 6))
    assert [(b.kind, b.value) for b in found.bifurcations] == [
        ("period-doubling", pytest.approx(5))
    ]
    assert [found.at(p)[0].stable for p in (4.99, 5.01)] == [True, False]


def test_rosslers_first_period_doubling():
    model = Model({"x": "-y - z", "y": "x + 0.2y", "z": "0.2 + z(x - c)"}, real="x y")
    (doubling,) = model.cycles({}, "c", (0.3, 3)).bifurcations
    assert doubling.kind == "period-doubling" and doubling.value == pytest.approx(2.83245, abs=1e-5)


def test_a_torus_point_and_a_neutral_saddle_cycle():
    spiral = {"u": "(R - 2)*u - 0.3v", "v": "0.3u + (R - 2)*v"}
    found = circles("p - 1 - R", real="x y u v", **spiral).cycles({}, "p", (0, 4))
    assert [(b.kind, b.value) for b in found.bifurcations] == [("torus", pytest.approx(3))]
    assert not circles("p - 1 - R", real="x y u", u="u").cycles({}, "p", (0, 2)).bifurcations


def test_an_absent_population_can_invade_a_cycle():
    found = circles("p - 1 - R", z="z(x^2 - 1)").cycles({}, "p", (0, 4))
    assert not found.bifurcations and [b.value for b in found.branch_points] == [pytest.approx(3)]
    (cycle,) = found.at(3.5)
    assert cycle.stable is False and not cycle.run["z"].any()
    assert cycle.multipliers[1] == pytest.approx(np.exp(np.pi / 2))


LORENZ = Model({"x": "10(y - x)", "y": "p*x - y - x*z", "z": "x*y - 8/3*z"}, real="y z")
ENDS = {
    "two Hopf points": (circles("1 - (p - 2)^2 - R"), (0, 4), "hopf", 3),
    "close Hopf points": (circles("1e-8 - (p - 1.3)^2 - R"), (0, 10), "hopf", 1.3001),
    "homoclinic": (LORENZ, (2, 30), "period", 13.92656),
    "saddle-node on the cycle": (circles("p - 1 - R", "1 - x"), (0, 3), "period", 2),
    "through zero": (circles("p - 1 - R", z="1 + x - z"), (0, 4), "boundary", 3),
    "a population dies out": (circles("p - 1 - R", z="z(1 - R - z)"), (0, 3), "boundary", 2),
    "negative at once": (circles("p - 1 - R", real=""), (0, 2), "boundary", 1),
    "linear": (circles("p - 1"), (0, 2), "unbounded", 1),
}


@pytest.mark.parametrize("name", ENDS)
def test_a_branch_says_why_it_ends(name):
    model, span, end, value = ENDS[name]
    found = model.cycles({}, "p", span)
    branch = max(found.branches, key=lambda b: b.hopf.point.get("z", 0))
    assert (branch.end, branch.end_value) == (end, pytest.approx(value, abs=1e-5))
    assert not found.bifurcations and (len(found.branches) == 1 or "dies" in name)


def test_small_multipliers_beside_huge_ones():
    frames = np.linalg.qr(np.random.default_rng(1).normal(size=(60, 4, 4)))[0]
    core = np.diag([3.0, 1, 1, 0.2])
    core[1:3, 1:3] = [[np.cos(0.01), -np.sin(0.01)], [np.sin(0.01), np.cos(0.01)]]
    found = product_eigenvalues(np.roll(frames, -1, axis=0) @ core @ frames.transpose(0, 2, 1))
    expected = [0.2**60, np.exp(-0.6j), np.exp(0.6j), 3.0**60]
    assert np.allclose(np.sort_complex(found), expected, rtol=1e-9, atol=0)


def test_the_diagram_tells_stable_cycles_from_unstable_ones():
    found = circles("p - 2 + 2R - R^2").cycles({}, "p", (0, 3))
    axes = found.plot("x", ax=plot.panels()[1][0])
    radii = {line.get_label(): np.abs(line.get_ydata()) for line in axes.lines}
    assert np.nanmin(radii["stable cycle"]) == pytest.approx(1)
    assert np.nanmax(radii["unstable cycle"]) == pytest.approx(1)
    assert radii["fold of cycles"] == pytest.approx([1, 1])
    assert "fold at 1, period 6.28319" in repr(found) and "fold at 1" in found._repr_html_()


def test_bad_requests_for_cycles(enriched):
    with pytest.raises(ModelError, match="0 ≤ K ≤ 6"):
        enriched.at(7)
    with pytest.raises(ModelError, match="Choose a state"):
        enriched.plot("K")
    assert repr(ENRICHMENT.cycles({}, "K", (0, 2))) == "No Hopf point in this range."
    assert not hasattr(Map({"x": "r*x"}), "cycles")


def test_goodwins_oscillator_with_its_exponent_varied():
    model = Model({"x": "1/(1 + z^n) - x/5", "y": "x - y/5", "z": "y - z/5"})
    (branch,) = model.cycles({}, "n", (5, 9)).branches
    z, n = branch.hopf.point["z"], branch.hopf.value
    assert n * z**n / (1 + z**n) == pytest.approx(8) and branch.hopf.supercritical
    assert branch.cycles[0].period == pytest.approx(10 * np.pi / 3**0.5, rel=1e-4)


def test_no_cycle_is_denied_that_was_merely_too_slow_to_follow():
    found = circles("p - 1 - R", "1/(1 + R)^2 - 1/4").cycles({}, "p", (0, 3))
    assert found.at(1.99)[0].period == pytest.approx(2 * np.pi / (1.99**-2 - 0.25))
    assert found.branches[0].end == "period" and found.at(2.1) == []
    with pytest.raises(SolverError, match="cannot be followed past the value 1.99"):
        found.at(1.9999)


def test_cycles_with_no_multipliers_are_refused():
    model = circles("p - 1 - R", I="-I - I*Y/(I + Y)", Y="I*Y/(I + Y) - 2Y")
    with pytest.raises(SolverError, match="no Jacobian"):
        model.cycles({}, "p", (0, 2))


SLOW = {
    "Brusselator": (Model({"u": "p + u^2 w - 5u", "w": "4u - u^2 w"}), (0.02, 3), 0.04),
    "a limit just past the range": (circles("1 - p - R", "p"), (1e-4, 2), 5e-4),
    "no limit": (circles("p - 1 - R", "exp(-5R)"), (0, 4), 3.9),
}


@pytest.mark.parametrize("name", SLOW)
def test_a_long_period_is_no_end(name):
    model, span, further = SLOW[name]
    found = model.cycles({}, "p", span)
    assert [b.end for b in found.branches] == ["stopped"] and "we stopped" in repr(found)
    with pytest.raises(SolverError, match="cannot be followed past"):
        found.at(further)
