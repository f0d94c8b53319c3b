import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, SolverError, check, jury, routh_hurwitz


def test_formulas_and_conditions(eco):
    found = eco.equilibria()
    r, K, alpha, beta, delta, c = eco.symbols("r K alpha beta delta c")
    assert len(found) == 5 and found.complete
    endemic = found.pick("S", "I")
    expected = (alpha / beta, r * (K * beta - alpha) / (beta * (K * beta + r)), 0)
    assert check.formula(expected, endemic.point)
    assert endemic.exists_if == (K * beta > alpha)
    assert found.pick("S").stable_if == (alpha > K * beta) & (delta > K * c)
    assert found.pick().stable_if == sp.false


def test_numbers(eco, values):
    found = eco.equilibria(values)
    assert [e.stable for e in found] == [False, None, True]  # K beta = alpha: two coincide
    assert found[2].point == pytest.approx({"S": 7.5, "I": 0, "Y": 1 / 12})
    assert eco.equilibria().pick("S", "Y").at(values).kind == "sink"
    with pytest.raises(ModelError, match="does not exist"):
        eco.equilibria().pick("S", "I", "Y").at(values)


def test_a_double_root_is_listed_once_and_its_absence_is_proved():
    model = Model({"x": "x(1 - x) - h"})
    assert [(e.point["x"], e.stable) for e in model.equilibria({"h": 0.25})] == [(0.5, None)]
    none = model.equilibria({"h": "1/4 + 1e-30"})
    assert len(none) == 0 and none.complete
    assert len(model.equilibria({"h": "1/4 - 1e-24"})) == 2
    assert len(model.equilibria()) == 2


def test_roots_without_a_closed_form():
    model = Model({"x": "a + x - x^5"})
    (symbolic,) = model.equilibria()
    assert symbolic.constraints and "no closed form" in repr(symbolic)
    (found,) = model.equilibria({"a": 1})
    assert found.point["x"] == pytest.approx(1.1673039782614187, rel=1e-14)


def test_coupled_nonlinear_equations():
    found = Model({"x": "x^2 + y^2 - 5", "y": "x^2*y^2 - 4"}).equilibria({})
    assert [tuple(e.point.values()) for e in found] == [(1, 2), (2, 1)] and found.complete


def test_a_vanishing_slope_loses_no_solution():
    found = Model({"x": "(x^2 - 2)*y + x^4 - 4", "y": "y^2 - 3"}).equilibria({})
    assert [tuple(e.point.values()) for e in found] == [pytest.approx((2**0.5, 3**0.5))]


def test_a_pole_is_no_equilibrium():
    found = Model({"x": "(x - 1)*(x - 2)/(x*y - 1)", "y": "1 - y"}).equilibria({})
    assert [e.point["x"] for e in found] == [2]


def test_transcendental_models_are_searched():
    model = Model({"x": "cos x − x"})
    assert "no closed form" in repr(model.equilibria())
    found = model.equilibria({})
    assert [(round(e.point["x"], 6), e.stable) for e in found] == [(0.739085, True)]
    assert not found.complete and "may be incomplete" in found._repr_html_()
    assert len(Model({"x": "exp(-x)"}).equilibria({})) == 0


def test_ricker_map():
    ricker = Map({"x": "x*exp(r(1 - x/K))"})
    assert ricker.equilibria()[1].point["x"] == ricker.parse("K")
    assert ricker.equilibria({"r": 1.5, "K": 3e6})[1].point["x"] == pytest.approx(3e6)
    assert [ricker.equilibria({"r": r, "K": 1})[1].stable for r in (1, 2, 3)] == [True, None, False]


def test_a_line_of_equilibria():
    model = Model({"S": "-β*S*I/N", "I": "β*S*I/N - α*I"})
    for found in (model.equilibria(), model.equilibria({"β": 2, "α": 1, "N": 5})):
        assert len(found) == 1 and "a line of equilibria" in repr(found)
    assert found[0].stable is None
    assert model.r0(["I"], at={"S": "N", "I": 0}) == model.parse("β/α")


def test_a_curve_of_equilibria():
    model = Model({"x": "(x^2 + y^2 - 1)(x - 2)", "y": "(x^2 + y^2 - 1)(y - 3)"})
    circle, point = sorted(model.equilibria({}), key=lambda e: e.family is None)
    assert "a line of equilibria, where x**2 + y**2 - 1 = 0" in repr(circle)
    assert point.point == {"x": 2, "y": 3}


def test_a_long_solve_stops():
    model = Model(
        {
            f"x{i}": f"x{i}*(r{i} - " + " - ".join(f"a{i}_{j}*x{j}" for j in range(7)) + ")"
            for i in range(7)
        }
    )
    with pytest.raises(SolverError, match=r"0.2 s.*equilibria\(values\)"):
        model.equilibria(seconds=0.2)


def test_map_classes():
    model = Map({"x": "a*x", "y": "b*y"})
    kinds = [model.equilibria({"a": a, "b": b})[0].kind for a, b in [(0.5, 0.2), (2, 3), (2, 0.5)]]
    assert kinds == ["sink", "source", "saddle"]


def test_textbook_criteria():
    a, b, c = sp.symbols("a b c", real=True)
    assert check.equivalent(routh_hurwitz([1, a, b, c]), [a > 0, c > 0, a * b > c])
    assert check.equivalent(jury([1, a, b]), [b < 1, abs(a) < 1 + b])
    cubic = [1 + a + b + c > 0, 1 - a + b - c > 0, 1 - c**2 > abs(b - a * c)]
    assert check.equivalent(jury([1, a, b, c]), cubic)


def test_euler_map(eco, values):
    stepped = eco.euler("h")
    assert stepped.jacobian == sp.eye(3) + stepped.parse("h") * eco.jacobian
    flow = eco.equilibria(values)[2].eigenvalues
    assert np.allclose(stepped.equilibria(values | {"h": 0.1})[2].eigenvalues, 1 + 0.1 * flow)
    with pytest.raises(ModelError, match="already a name"):
        eco.euler("r")
