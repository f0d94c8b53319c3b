"""Models with kinks, jumps, 0/0 points, roots and exponentials, against known answers."""

import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, SolverError
from ecoepi._exact import inversion, roots
from ecoepi._exact.elimination import Branch

x = sp.Symbol("x")
RATIO = {"S": "S(1 - S) - S I", "I": "S I - 2I - I Y/(Y + I)", "Y": "I Y/(Y + I) - Y"}


def points(found):
    return [tuple(e.point.values()) for e in found]


def test_each_piece_of_a_capped_harvest():
    found = Model({"x": "x(1 - x) - min(1/5, 4x/5)"}).equilibria({})
    assert np.ravel(points(found)) == pytest.approx([0, 0.2, 0.276393, 0.723607], abs=1e-6)
    assert [e.stable for e in found] == [False, True, False, True] and found.complete


def test_a_formula_exists_only_in_its_own_piece():
    model = Model({"x": "x(1 - x) - min(h, q x)"})
    (linear,) = [e for e in model.equilibria() if e.point["x"] == model.parse("1 - q")]
    assert [model.substitute(linear.exists_if, {"q": 0.5, "h": h}) for h in (1, 0.1)] == [
        True,
        False,
    ]
    assert linear.jacobian[0] == model.parse("q - 1")
    with pytest.raises(ModelError, match="does not exist"):
        linear.at({"q": 0.5, "h": 0.1})


def test_a_kink_has_no_jacobian():
    model = Model({"x": "b abs(x - y) - x", "y": "-y"})
    origin = model.equilibria().pick()
    for ask in (lambda: origin.jacobian, lambda: origin.stable_if, lambda: model.linearize(origin)):
        with pytest.raises(ModelError, match="no derivative"):
            ask()
    numeric = origin.at({"b": 2})
    assert (numeric.kind, numeric.stable, numeric.unstable) == ("no Jacobian", None, False)
    assert not roots.has_jacobian(model, {model.parse("b"): sp.Integer(2)}, np.zeros(2))


def test_an_irrational_point_on_a_kink():
    (found,) = Model({"x": "max(2 - x^2, 4 - 2x^2)"}).equilibria({})
    assert found.point["x"] == pytest.approx(2**0.5) and found.kind == "no Jacobian"


def test_values_on_a_kink_are_of_no_kind():
    model = Model({"x": "a - x", "y": "b - y + 3 max(0, y - x) - 3 max(0, b - a)"})
    (point,) = {tuple(e.point.values()) for e in model.equilibria()} & {model.symbols("a b")}
    for kind, expected in [("stable", 2), ("unstable", 0.5), ("non-hyperbolic", None)]:
        conditions = [e.kind_if(kind) for e in model.equilibria() if points([e]) == [point]]
        holds = [a for a in (0.5, 1, 2) if model.substitute(sp.Or(*conditions), {"a": a, "b": 1})]
        assert holds == ([expected] if expected else [])


def test_a_kink_that_is_not_felt():
    model = Model({"x": "-x - x abs(x)"}, real="x")
    assert model.equilibria()[0].stable_if == sp.true and model.equilibria({})[0].stable


@pytest.mark.parametrize(
    "harvest", [sp.Heaviside(2 * x - 1) / 5, sp.Piecewise((0, 2 * x < 1), (0.2, True))]
)
def test_a_jump_gives_each_piece_and_no_promise(harvest):
    found = Model({"x": x * (1 - x) - harvest}).equilibria({})
    assert np.ravel(points(found)) == pytest.approx([0, 0.723607], abs=1e-6)
    assert not found.complete and "jump" in found.note


def test_a_continuum_does_not_swallow_the_points_of_another_piece():
    found = Model({"x": "max(0, x - 1)(3 - x)"}).equilibria({})
    assert any(e.family for e in found) and (3,) in points(e for e in found if not e.family)


def test_ratio_dependence_extends_to_zero():
    model = Model(RATIO)
    for found in (model.equilibria(), model.equilibria({})):
        assert points(found) == [(0, 0, 0), (1, 0, 0)] and found.complete
    assert "S = 1, I = 0, Y = 0: no Jacobian" in repr(found)
    assert np.array_equal(roots.isolated_points(model, {})[0], [[0, 0, 0], [1, 0, 0]])


def test_a_pole_does_not_extend():
    found = Model({"x": "x(1 - x) - x y", "y": "y(1 - y/x)"}).equilibria({})
    assert points(found) == [(1, 0), (0.5, 0.5)]


def test_an_unknown_limit_is_admitted():
    found = Model({"x": "x(1 - x) - x y/(x + sqrt(y))", "y": "-y"}).equilibria({})
    assert not found.complete and "x = y = 0" in found.note


@pytest.mark.parametrize(
    ("kind", "equations", "expected"),
    [
        (Model, {"x": "x(1 - x) - sqrt(x) y", "y": "(sqrt(x) - d) y"}, ["d^2", "d (1 - d^2)"]),
        (Model, {"x": "x log(K/x) - x y", "y": "(x - d) y"}, ["d", "log(K/d)"]),
        (Model, {"x": "x (1 - (x/K)^n) - x y", "y": "(x - d) y"}, ["d", "1 - (d/K)^n"]),
        (Model, {"x": "K x exp(-x) - d x"}, ["log(K/d)"]),
        (Model, {"x": "(exp(2x) - K exp(x)) x"}, ["log(K)"]),
        (Map, {"x": "K x/(1 + x)^n"}, ["K^(1/n) - 1"]),
        (Map, {"x": "K x exp(-y)", "y": "x (1 - exp(-y))"}, ["K log(K)/(K - 1)", "log(K)"]),
        (
            Map,
            {"x": "x exp(1 - x - d y)", "y": "y exp(1 - y - d x)"},
            ["1/(1 + d)", "1/(1 + d)"],
        ),
    ],
)
def test_forms_that_papers_solve_by_hand(kind, equations, expected):
    model = kind(equations, parameters="K d n")
    values = {"K": 3, "d": 0.4, "n": 0.37}
    numbers = pytest.approx([float(model.substitute(v, values)) for v in expected])
    symbolic, numeric = model.equilibria(), model.equilibria(values)
    formulas = symbolic.pick(*equations).point.values()
    assert [float(model.substitute(v, values)) for v in formulas] == numbers
    assert list(numeric.pick(*equations).point.values()) == numbers
    assert symbolic.complete and numeric.complete


def test_a_root_is_never_negative():
    model = Model({"x": "1 - d - sqrt(x)"})
    assert not model.substitute(model.equilibria()[0].exists_if, {"d": 2})
    assert not model.equilibria({"d": 2})


@pytest.mark.parametrize("term", ["sin(x)", "x exp(x)", "tanh(x) + x"])
def test_other_terms_are_never_called_complete(term):
    model = Model({"x": f"1/2 - ({term})"})
    assert not model.equilibria().complete and not model.equilibria({}).complete


def test_the_search_invents_no_tiny_population():
    model = Map({"H": "H exp(2(1 - H/50) - P/10)", "P": "H (1 - exp(-P/10))"})
    assert len(model.equilibria({})) == 3


def test_a_wrong_solution_is_caught(monkeypatch):
    model = Model({"x": "a - x"})
    monkeypatch.setattr(inversion, "solve", lambda face, **_: [Branch({model.states[0]: sp.S(7)})])
    for values in (None, {"a": 1}):
        with pytest.raises(SolverError, match="but is none"):
            model.equilibria(values)


def test_an_exponent_with_many_decimals():
    model = Map({"x": "r x/(1 + x/K)^b"})
    origin, other = model.equilibria({"r": 6.354, "K": 0.3912, "b": 0.3859})
    assert other.point["x"] == pytest.approx(0.3912 * (6.354 ** (1 / 0.3859) - 1))
    assert (origin.stable, other.stable) == (False, True)
