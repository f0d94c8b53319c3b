"""Textbook models whose bifurcations are known."""

import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, plot

ROTATION = {"x": "({m})*x - y + {s}*x*(x^2 + y^2)", "y": "x + ({m})*y + {s}*y*(x^2 + y^2)"}


def hopf_form(m, s):
    return Model({x: f.format(m=m, s=s) for x, f in ROTATION.items()}, real="x y")


CASES = {
    "harvest": (Model({"x": "x(1 - x) - p"}), (0, 1), [("fold", 0.25, None)]),
    "millions": (Model({"x": "x(1 - x/4e6) - p"}), (0, 3e6), [("fold", 1e6, None)]),
    "hysteresis": (
        Model({"x": "p - 3 + 3(x - 3) - (x - 3)^3"}),
        (0, 6),
        [("fold", 1, None), ("fold", 5, None)],
    ),
    "close folds": (
        Model({"x": "p - 3 + 3e-4(x - 3) - (x - 3)^3"}),
        (0, 6),
        [("fold", 3 - 2e-6, None), ("fold", 3 + 2e-6, None)],
    ),
    "small closed branch": (
        Model({"x": "1e-6 - (x - 1)^2 - (p - 2)^2"}),
        (0, 10),
        [("fold", 1.999, None), ("fold", 2.001, None)],
    ),
    "interior crossing": (Model({"x": "(x - 1)(p - x)"}), (0, 3), [("transcritical", 1, None)]),
    "pitchfork": (Model({"x": "p*x - x^3"}, real="x p"), (-1, 1), [("transcritical", 0, None)]),
    "enrichment": (
        Model({"x": "x(1 - x/p) - x*y/(1 + x)", "y": "2x*y/(1 + x) - y"}),
        (0, 1000),
        [("transcritical", 1, None), ("hopf", 3, True)],
    ),
    "brusselator": (
        Model({"x": "2 - (p + 1)x + x^2*y", "y": "p*x - x^2*y"}),
        (0, 9),
        [("hopf", 5, True)],
    ),
    "backward": (
        Model({"I": "p*I(1 - I)(1 + 3I) - I"}),
        (0, 2),
        [("fold", 0.75, None), ("transcritical", 1, None)],
    ),
    "seir": (
        Model({"S": "1e4 - p*S*I/1e6 - 0.01S", "E": "p*S*I/1e6 - 0.21*E", "I": "0.2E - 0.11I"}),
        (0, 1),
        [("transcritical", 0.21 * 0.11 / 0.2, None)],
    ),
    "lorenz": (
        Model({"x": "10(y - x)", "y": "p*x - y - x*z", "z": "x*y - 8/3*z"}),
        (0, 30),
        [("transcritical", 1, None), ("hopf", 470 / 19, False)],
    ),
    "no derivative at the origin": (
        Model({"x": "x(1 - x) - sqrt(x)*y", "y": "(sqrt(x) - p)*y"}),
        (0.1, 1.5),
        [("hopf", 3**-0.5, True), ("transcritical", 1, None)],
    ),
    "subcritical": (hopf_form("p - 1", 1), (0, 2), [("hopf", 1, False)]),
    "degenerate": (hopf_form("p - 1", 0), (0, 2), [("hopf", 1, None)]),
    "close hopf points": (
        hopf_form("1e-8 - (p - 1.3)^2", -1),
        (0, 10),
        [("hopf", 1.2999, True), ("hopf", 1.3001, True)],
    ),
    "neutral saddle": (Model({"x": "(p - 1)x + 2y", "y": "2x"}, real="x y"), (0, 2), []),
    "centres": (Model({"x": "x(p - y)", "y": "y(x - 1)"}), (0, 3), []),
    "through infinity": (Model({"x": "1 + (p - 1)x"}), (0, 2), []),
    "logistic map": (
        Map({"x": "p*x(1 - x)"}),
        (0, 4),
        [("transcritical", 1, None), ("flip", 3, True)],
    ),
    "vast at one end": (Map({"x": "5x/(1 + x^p)"}), (0, 6), [("flip", 2.5, True)]),
    "small but never zero": (Model({"x": "p*x*log(100/x) - x"}), (0, 6), []),
    "steep threshold": (Model({"x": "x(1 - x/1000) - p*x/(1 + exp(2(500 - x)))"}), (0, 2), []),
    "ricker": (Map({"x": "x*exp(p(1 - x))"}), (0, 4), [("flip", 2, True)]),
    "subcritical flip": (Map({"x": "-p*x - x^3"}, real="x"), (0, 2), [("flip", 1, False)]),
    "delayed logistic": (
        Map({"x": "p*x(1 - y)", "y": "x"}),
        (0, 3),
        [("transcritical", 1, None), ("neimark-sacker", 2, True)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_known_answers(name):
    model, span, expected = CASES[name]
    found = model.bifurcations({}, "p", span)
    assert [(b.kind, b.supercritical) for b in found] == [(k, s) for k, _, s in expected]
    assert [b.value for b in found] == pytest.approx(
        [v for _, v, _ in expected], rel=1e-7, abs=1e-9
    )


def test_thresholds_near_the_end_of_a_wide_range():
    model = Model({"S": "4e-5(1e10 - S) - p*S*I", "I": "p*S*I - I/10"})
    (threshold,) = model.bifurcations({}, "p", (0, 1))
    assert threshold.value * 1e11 == pytest.approx(1) and threshold.direction == "forward"
    (threshold,) = Map({"I": "(1e9 - I)(1 - exp(-p*I)) + I/2"}).bifurcations({}, "p", (0, 1))
    assert threshold.value * 2e9 == pytest.approx(1)
    found = CASES["enrichment"][0].bifurcations({}, "p", (0, 1e12))
    assert [b.value for b in found] == pytest.approx([1, 3])


@pytest.mark.parametrize(
    ("model", "stable"),
    [
        (
            Map({"H": "p*H*(1 + P/q)^(-q)", "P": "H(1 - (1 + P/q)^(-q))"}),
            lambda p, q: (p > 1) & (q < 1),
        ),
        (Model({"x": "q*x*log(100/x) - p*x"}), lambda p, q: p > 0),
        (Model({"x": "x(1 - x/1000) - q*x/(1 + exp(400p - 2x))"}), lambda p, q: p > 0),
    ],
)
def test_regimes_where_an_equilibrium_changes_fast(model, stable):
    found = model.regimes({}, {"p": (0, 5), "q": (0, 2)}, points=40)
    assert (found.stable[tuple(model.equations)] == stable(*np.meshgrid(found.x, found.y))).all()


def test_a_crossing_of_a_curved_branch():
    found = Model({"x": "0.1 - 0.6x + x^p/(1 + x^p)"}).bifurcations({}, "p", (1, 10))
    assert [b.kind for b in found] == ["fold", "transcritical"]
    assert found[1].value == pytest.approx(2.4)


def test_equal_eigenvalues_that_cross_together():
    patches = {x: f"{x}(1 - {x})({x} - 0.3) + p(x + y + z - 3{x})" for x in "xyz"}
    (found,) = Model(patches).bifurcations({}, "p", (0.06, 0.071))
    assert (found.kind, found.value) == ("transcritical", pytest.approx(0.07))


def test_a_hopf_point_on_the_boundary_of_four_states():
    model = Model(
        {"x": "x(1 - x/p) - x*y/(1 + x)", "y": "2x*y/(1 + x) - y", "z": "z(y - 9)", "w": "x - w"}
    )
    (hopf,) = (b for b in model.bifurcations({"p": 1}, "p", (0.5, 5)) if b.kind == "hopf")
    assert hopf.point == pytest.approx({"x": 1, "y": 4 / 3, "z": 0, "w": 1})


def test_bad_requests(eco, values):
    with pytest.raises(ModelError, match="low to high"):
        eco.bifurcations(values, "beta", (2, 1))
    with pytest.raises(ModelError, match="Did you mean 'beta'"):
        eco.bifurcations(values, "betta", (0, 1))
    with pytest.raises(ModelError, match="continuum"):
        Model({"S": "-p*S*I", "I": "p*S*I - I"}).bifurcations({}, "p", (0, 1))


def test_regimes_match_the_exact_conditions():
    competition = Model({"x": "x(1 - x - a*y)", "y": "y(1 - y - b*x)"})
    found = competition.regimes({}, {"a": (0, 2), "b": (0, 3)}, points=30)
    a, b = np.meshgrid(found.x, found.y)
    expected = {("x",): b > 1, ("y",): a > 1, ("x", "y"): (a < 1) & (b < 1)}
    assert found.stable.keys() == expected.keys()
    assert all((found.stable[k] == expected[k]).all() for k in expected)


def test_regimes_count_two_stable_points_with_the_same_populations():
    model = Model({"x": "p - 3 + q*(x - 3) - (x - 3)^3"})
    found = model.regimes({}, {"p": (1, 5), "q": (0, 3)}, points=40)
    p, q = np.meshgrid(found.x, found.y)
    assert (found.stable["x",] == 1 + (27 * (p - 3) ** 2 < 4 * q**3)).all()


X, Y, P, Q = sp.symbols("x y p q")
PITCHFORKS = {
    "tilted": Model({"x": "(p - 1)(x - 2) - (x - 2)^3"}),
    "subcritical": Model({"x": "(p - 1)*x + x^3", "y": "x^2 - y"}, real="x y"),
    "toggle switch": Model({"x": "2p/(1 + y^2) - x", "y": "2p/(1 + x^2) - y"}),
    "tanh": Model({"x": "p*tanh(x) - x"}, real="x"),
    "a map": Map({"x": "p*x - x^3"}, real="x"),
}


@pytest.mark.parametrize("name", PITCHFORKS)
@pytest.mark.parametrize("span", [(0, 1.9), (0.9, 1.3)])
def test_a_pitchfork_is_listed_once(name, span):
    (found,) = PITCHFORKS[name].bifurcations({}, "p", span)
    assert (found.kind, found.value) == ("transcritical", pytest.approx(1, abs=1e-6))


TREATED = {"S": "1 - p*S*I - S", "E": "p*S*I - 2E", "I": "E - I - a*I/(1 + 9I)"}


@pytest.mark.parametrize(
    ("model", "values", "direction"),
    [
        (Model({"I": "p*I(1 - I)(1 + a*I) - I"}), {"a": 0.99}, "forward"),
        (Model({"I": "p*I(1 - I)(1 + a*I) - I"}), {"a": 1.01}, "backward"),
        (Model({"I": "I(1 - p - I)"}), {}, "forward"),  # it is the invader that counts, not p
        (Model({"I": "I(p - 1 - I^2)"}), {}, "forward"),
        (Model({"I": "I(p - 1 + I^2)"}), {}, "backward"),
        (Model({"I": "1e-6I(p - 1 + I/1e9)"}), {}, "backward"),
        (Model(TREATED), {"a": 0.1}, "forward"),
        (Model(TREATED), {"a": 1}, "backward"),
        (Map({"I": "p*I/(1 + I)"}), {}, "forward"),
        (Map({"I": "p*I*exp(I - I^2)"}), {}, "backward"),
        (Model({"x": "(x - 1)(p - x)"}), {}, None),
    ],
)
def test_the_direction_of_a_transcritical_point(model, values, direction):
    found = model.bifurcations(values, "p", (0.1, 5))
    assert [b.direction for b in found if b.kind == "transcritical"] == [direction]


KINKED = {
    "a quota": (
        Model({"x": X * (1 - X) - sp.Min(P, 4 * X / 5)}),
        [("fold", 0.16), ("fold", 0.25)],
    ),
    "a harmless kink": (Model({"x": 1 - X - sp.Max(0, X - P)}), []),
    "an invader's kink": (
        Model({"x": P - X, "y": Y * (sp.Min(X, 2 - X) - 0.5 - Y)}),
        [("transcritical", 0.5), ("transcritical", 1.5)],
    ),
    "a focus that flips": (
        Model({"x": sp.Abs(X - 1) - Y, "y": 3 * (X - P)}, real="y"),
        [("border-collision", 1)],
    ),
    "a jump": (
        Model({"x": P - X + sp.Heaviside(X - 1) / 2}),
        [("border-collision", 0.5), ("border-collision", 1)],
    ),
}


@pytest.mark.parametrize("name", KINKED)
def test_models_in_pieces(name):
    model, expected = KINKED[name]
    found = model.bifurcations({}, "p", (0, 2))
    assert [(b.kind, b.value) for b in found] == [(k, pytest.approx(v)) for k, v in expected]


def test_equilibria_with_no_jacobian_are_listed_and_not_judged():
    model = Model({"x": "x(1 - x) - p*x*y/(x + y)", "y": "y(x/(x + y) - q)"})
    found = model.bifurcations({"q": 0.5}, "p", (0.1, 3))
    assert [(b.kind, b.value) for b in found] == [
        ("hopf", pytest.approx(5 / 3)),
        ("transcritical", pytest.approx(2)),
    ]
    assert found[1].point == {"x": 0, "y": 0} and "no population have no Jacobian" in repr(found)
    axes = found.plot("x", ax=plot.panels()[1][0])
    (origin,) = (line for line in axes.lines if line.get_label() == "no Jacobian")
    assert not origin.get_ydata().any()


def test_regimes_do_not_say_that_nothing_is_stable_for_want_of_a_jacobian():
    model = Model(
        {"S": "S(1 - S) - p*S*I", "I": "p*S*I - 2I - I*Y/(Y + I)", "Y": "I*Y/(Y + I) - q*Y"}
    )
    found = model.regimes({}, {"p": (0, 4), "q": (1, 2)}, points=20)
    assert found.undecided.keys() == {(), ("S",)} and found.undecided["S",].all()
    assert (found.stable["S", "I"] == (found.x > 2)).all() and "no Jacobian" in repr(found)
    legend = found.plot(ax=plot.panels()[1][0]).get_legend()
    assert [text.get_text() for text in legend.texts] == ["undecided: no Jacobian", "$S$, $I$"]


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_every_bistable_cell_of_the_budworm(size):
    model = Model({"x": "r*x(1 - x/(K*s)) - s*x^2/(s^2 + x^2)"})
    found = model.regimes({"s": size}, {"r": (0, 3), "K": (1, 20)})
    r, K = np.meshgrid(found.x, found.y)
    b, c, d = -K, 1 + K / r, -K  # the positive equilibria solve x³ + bx² + cx + d = 0
    three = 18 * b * c * d - 4 * b**3 * d + b**2 * c**2 - 4 * c**3 - 27 * d**2 > 0
    assert three.sum() == 1231 and (found.stable["x",] == 1 + three).all()


def test_an_island_of_survival_that_no_seed_meets():
    model = Model({"x": "x(0.05 - (x - 1)^2 - (p - 1)^2 - (q - 3)^2)"})
    found = model.regimes({}, {"p": (0, 4), "q": (0, 4)}, points=60)
    p, q = np.meshgrid(found.x, found.y)
    assert (found.stable["x",] == ((p - 1) ** 2 + (q - 3) ** 2 < 0.05)).all()


def test_regimes_of_a_model_in_pieces():
    found = Model({"x": X * (1 - X) - sp.Min(P, Q * X)}).regimes({}, {"p": (0, 0.4), "q": (0, 2)})
    p, q = np.meshgrid(found.x, found.y)
    in_proportion = (q < 1) & (q * (1 - q) < p)
    at_the_quota = q * (0.5 + np.sqrt((0.25 - p).clip(0))) > np.where(p < 0.25, p, np.inf)
    assert (found.stable["x",] == in_proportion.astype(int) + at_the_quota).all()
    assert (found.stable[()] == (q > 1)).all()


def test_standing_assumptions_hold_across_a_sweep():
    model = Model({"x": "x(p - x)"}, given=["p < 1"])
    with pytest.raises(ModelError, match="assumes p < 1"):
        model.bifurcations({}, "p", (0, 2))
    with pytest.raises(ModelError, match="assumes p < 1"):
        model.simulate({"p": [0.5, 2]}, {"x": 1}, 1)
    assert not model.bifurcations({}, "p", (0, 1))


@pytest.mark.parametrize("size", [1e-12, 1, 1e9])
def test_a_kink_at_zero_at_any_scale(size):
    model = Model({"x": "s*(p - 1) + 2abs(x) - x"}, real="x")
    (fold,) = model.bifurcations({"s": size}, "p", (0, 3))
    assert (fold.kind, fold.value) == ("fold", pytest.approx(1))


def test_an_equilibrium_that_stays_on_a_kink_is_not_called_stable():
    model = Model({"x": "p*abs(x - y) - q*x", "y": "-y"}, real="x y")
    found = model.regimes({}, {"p": (0, 3), "q": (0, 2)}, points=10)
    assert not found.stable and found.undecided["x", "y"].all()
    assert "no Jacobian" in model.bifurcations({"q": 1}, "p", (0, 3)).note


def test_a_flip_where_the_shares_of_absent_populations_have_no_value():
    model = Map(
        {
            "S": "S exp(r (1 - S))",
            "I": "I exp(S/2 - 1 - Y/(Y + I))",
            "Y": "Y exp(I/(Y + I) - 2)",
        }
    )
    found = model.bifurcations({}, "r", (1, 3))
    assert [(b.kind, b.value) for b in found] == [("flip", pytest.approx(2))]
    assert "no Jacobian" in found.note


INCOMPLETE = {
    "no limit was found": {"x": "x (p - x)", "y": "y (z/(y + z))^q - 2y", "z": "-z"},
    "numeric search": {"x": "p + q cos(x) - 2x"},
    "The model jumps": {"x": P + Q * sp.Heaviside(X - 5) - X},
}


@pytest.mark.parametrize("reason", INCOMPLETE)
def test_what_limits_the_equilibria_reaches_all_that_is_built_on_them(reason):
    model = Model(INCOMPLETE[reason])
    assert reason in model.equilibria({"p": 1, "q": 0.5}).note
    cycles = model.cycles({"q": 0.5}, "p", (1, 2))
    regimes = model.regimes({}, {"p": (1, 2), "q": (0.1, 0.9)}, points=2)
    for result in (cycles, cycles.equilibria):
        assert reason in repr(result) and reason in result._repr_html_()
        assert "in this range" not in repr(result)
    assert reason in regimes.note and reason in repr(regimes)
    left, right = plot.panels("2d", "2d")[1]
    for axes in (cycles.plot("x", ax=left), regimes.plot(ax=right)):
        assert "may be missing" in axes.get_legend().get_title().get_text()
