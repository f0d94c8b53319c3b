import re
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, SolverError, check, jury, routh_hurwitz
from ecoepi._errors import time_limit
from ecoepi._exact.faces import survey
from ecoepi._exact.stability import condition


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


def chain(stages):
    equations = {"S": "A - beta*S*I - mu*S + omega*R"}
    inflow = "beta*S*I"
    for n, x in enumerate([*(f"E{i}" for i in range(1, stages + 1)), "I"]):
        equations[x], inflow = f"{inflow} - k{n}*{x} - mu*{x}", f"k{n}*{x}"
    return Model(equations | {"R": f"{inflow} - (mu + omega)*R"})


@pytest.mark.parametrize("stages", [11, 17])
def test_a_long_chain_has_two_faces_and_closed_forms(stages):
    model = chain(stages)
    values = {p.name: 1 + i for i, p in enumerate(model.parameters)} | {"mu": 0.01}
    assert len(survey(model, {})[0]) == 2
    (_, endemic), (_, numeric) = model.equilibria(), model.equilibria(values)
    formulas = [float(model.substitute(v, values)) for v in endemic.point.values()]
    assert formulas == pytest.approx(list(numeric.point.values()))
    rates = [values[f"k{n}"] for n in range(stages + 1)]
    threshold = np.prod([1 + 0.01 / k for k in rates]) * rates[-1] / values["beta"]
    assert numeric.point["S"] == pytest.approx(threshold)


def test_abbreviated_sums_hide_no_conserved_total():
    ring = {f"x{i}": f"(a + b)*x{(i - 1) % 8} - (a + b)*x{i}" for i in range(8)}
    ring |= {"x1": "a*x0 - (a + b)*x1", "x2": "b*x0 + (a + b)*x1 - (a + b)*x2"}
    assert "a line of equilibria" in repr(Model(ring).equilibria())


def test_a_growing_eigenvalue_is_named_beside_a_zero_one(eco, values):
    point = eco.equilibria(values).pick("S")
    assert point.unstable and "unstable, non-hyperbolic" in repr(point)


def test_a_conserved_total_is_named_with_a_fix_that_works():
    rates = {"S": "w*R - b*S*I", "I": "b*S*I - g*I"}
    model = Model(rates | {"R": "g*I - w*R"})
    advice = r'total S \+ I \+ R.*where={"R": "N - S - I"}'
    with pytest.raises(ModelError, match=advice):
        model.equilibria().pick("S").kind_if("stable")
    assert re.search(advice, model.equilibria({"b": 1, "g": 1, "w": 1}).note)
    fixed = Model(rates, where={"R": "N - S - I"})
    assert check.equivalent(
        fixed.equilibria().pick("S").stable_if, fixed.parse_condition("b N < g")
    )


def test_a_weighted_total_is_found():
    assert "total x + y/c" in Model({"x": "-x*y", "y": "c*x*y"}).equilibria().note


def test_pick_shows_the_candidates_and_takes_an_index():
    found = Model({"x": "x(x - 1)(3 - x)"}).equilibria({})
    with pytest.raises(ModelError, match=r"index=0 for x = 1.*\n.*index=1 for x = 3"):
        found.pick("x")
    assert found.pick("x", index=1).point["x"] == 3
    with pytest.raises(ModelError, match="index=2 is none"):
        found.pick("x", index=2)


def test_pick_passes_over_a_root_that_never_exists():
    vaccinated = Model(
        {
            "S": "mu - beta S I - (mu + p) S",
            "V": "p S - e V I - mu V",
            "I": "beta S I + e V I - (mu + g) I",
        }
    )
    values = {"mu": 1, "beta": 6, "p": 1, "e": 2, "g": 1}
    assert min(vaccinated.equilibria().pick("S V I").at(values).point.values()) > 0
    with pytest.raises(ModelError, match="There are 2"):
        Model({"x": "x (1 - x) - h"}).equilibria().pick("x")


def test_an_implicit_equilibrium_is_told_from_its_neighbour():
    implicit = next(e for e in Model({"x": "(a - x - x^3)(x - 5)"}).equilibria() if e.free)
    assert implicit.at({"a": 2}).point["x"] == pytest.approx(1)


def test_standing_assumptions_rule_equilibria_out():
    equations = {"x": "x(a - 1 - x)"}
    assert [len(Model(equations, given=g).equilibria()) for g in ([], ["a < 1"])] == [2, 1]


def test_a_definition_given_as_an_equation_gets_a_hint():
    model = Model({"S": "A - b S I/N - m S", "I": "b S I/N - m I", "N": "S + I"})
    assert "where=" in repr(model.equilibria())


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_kinds_in_every_degenerate_case(degree, discrete):
    """Each polynomial is built from its roots, many of them repeated or on the boundary."""
    z, half = sp.Symbol("z"), sp.Rational(1, 2)
    if discrete:
        sides = {z - r: [np.sign(abs(r) - 1)] for r in (-2, -1, 0, 1, 2)}
        sides |= {z**2 + b * z + c: [np.sign(c - 1)] * 2 for b in (0, 1) for c in (half, 1, 2)}
    else:
        sides = {z - r: [np.sign(r)] for r in (-2, -1, 0, 1, 2)}
        sides |= {z**2 - b * z + 1: [b] * 2 for b in (-1, 0, 1)}
    for count in (1, 2, 3):
        for factors in combinations_with_replacement(sides, count):
            signs = [int(s) for f in factors for s in sides[f]]
            if len(signs) == degree:
                coefficients = sp.Poly(sp.Mul(*factors), z).all_coeffs()
                expected = {
                    "stable": max(signs) < 0,
                    "unstable": max(signs) > 0,
                    "source": min(signs) > 0,
                    "saddle": set(signs) == {-1, 1},
                    "non-hyperbolic": 0 in signs,
                }
                assert {k: bool(condition(coefficients, k, discrete)) for k in expected} == expected


def test_other_threads_use_up_no_time():
    def spin():
        while time.thread_time() < 0.3:
            pass

    with time_limit(0.1, "too slow"), ThreadPoolExecutor() as pool:
        assert pool.submit(spin).result() is None


def test_threads_leave_the_precision_alone():
    model = Model({"x": "a + x - x^5", "y": "cos(y) - y"})
    before = mpmath.mp.prec, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: model.equilibria({"a": 1})[0].point, range(4)))
    assert (mpmath.mp.prec, flint.ctx.prec) == before and all(p == found[0] for p in found)


def test_a_slow_rate_is_told_from_a_rounded_zero():
    model = Model({"x": "1e9 (1 - x)", "y": "(a - b) y"})
    (slow,), (rounded,) = (
        model.equilibria(values) for values in ({"a": 1e-9, "b": 2e-9}, {"a": 0.1 + 0.2, "b": 0.3})
    )
    assert slow.stable and list(slow.eigenvalues) == pytest.approx([-1e-9, -1e9], rel=1e-9, abs=0)
    assert rounded.kind == "non-hyperbolic"


def test_an_implicit_equilibrium_at_values_where_its_formulas_are_undefined():
    model = Model(
        {
            "H": "H (r (1 - H/K) - a (1 + (q - 1) M) P)",
            "M": "M (beta (1 - M) - gamma - b + theta r H/K - a (q - 1)(1 - M) P)",
            "P": "P (k a (1 + (q - 1) M) H - c)",
        }
    )
    values = dict.fromkeys("rakcq", 1) | {"K": 2, "b": 1, "gamma": 0.5, "theta": 1, "beta": 2}
    found = model.equilibria().pick("H", "M", "P").at(values)
    assert found.point == pytest.approx({"H": 1, "M": 0.5, "P": 0.5})
