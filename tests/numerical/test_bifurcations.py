"""Textbook models whose bifurcations are known."""

import numpy as np
import pytest

from ecoepi import Map, Model, ModelError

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
