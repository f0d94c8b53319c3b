"""Random small models, checked by plain NumPy."""

import numpy as np
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from ecoepi import Model, check, jury, routh_hurwitz

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
small = st.integers(-3, 3)
ratios = st.fractions("1/10", 4, max_denominator=10)


@st.composite
def models(draw, saturating=True):
    """Lotka–Volterra models of one to three species, with parameters p and q."""
    names = ["x", "y", "z"][: draw(st.integers(1, 3))]
    equations = {}
    for own in names:
        terms = [draw(st.sampled_from(["p", "-q", "1", "p - q"])), f"-{own}"]
        for other in names:
            if other != own:
                shape = (
                    draw(st.sampled_from(["", "/(1 + x)"])) if saturating and len(names) < 3 else ""
                )
                terms.append(f"({draw(small)})*{other}{shape}")
        equations[own] = f"{own}*({' + '.join(terms)})"
    return Model(equations, parameters="p q")


def at(model, values, point):
    numbers = values | dict(point)
    rates = model.substitute(sp.Matrix(list(model.equations.values())), numbers)
    return np.array(rates, float), np.array(model.substitute(model.jacobian, numbers), float)


@seeded
@given(models(), ratios, ratios, st.booleans())
def test_reported_equilibria_are_zeros(model, p, q, discrete):
    values = {"p": p, "q": q}
    found = model.euler().equilibria(values | {"h": 0.1}) if discrete else model.equilibria(values)
    assert len(found) >= 1
    for equilibrium in found:
        assert min(equilibrium.point.values()) >= 0
        assert np.abs(at(model, values, equilibrium.point)[0]).max() < 1e-9


@seeded
@given(models(saturating=False), ratios, ratios, st.booleans())
def test_symbolic_conditions_agree_with_eigenvalues(model, p, q, discrete):
    values = {"p": p + sp.Rational(1, 997), "q": q}  # off the special values
    if discrete:
        model, values = model.euler(), values | {"h": 0.7}
    existing = [e for e in model.equilibria() if e.free or model.substitute(e.exists_if, values)]
    if any(e.free for e in existing):
        return
    assert len(existing) == len(model.equilibria(values))
    for equilibrium in existing:
        point = {x: model.substitute(v, values) for x, v in equilibrium.point.items()}
        roots = np.linalg.eigvals(at(model, values, point)[1])
        growth = np.abs(roots) - 1 if discrete else roots.real
        if np.abs(growth).min() > 1e-7:
            expected = {
                "stable": growth.max() < 0,
                "unstable": growth.max() > 0,
                "source": growth.min() > 0,
            }
            expected["saddle"] = growth.min() < 0 < growth.max()
            assert {
                k: bool(model.substitute(equilibrium.kind_if(k), values)) for k in expected
            } == expected


@seeded
@given(st.lists(st.fractions(-2, 5, max_denominator=7), min_size=1, max_size=6), st.booleans())
def test_criteria_of_any_degree(coefficients, discrete):
    poly = [1, *(sp.Rational(c) / (4 if discrete else 1) for c in coefficients)]
    roots = np.roots(np.array(poly, float))
    growth = (np.abs(roots) - 1 if discrete else roots.real).max()
    if abs(growth) > 1e-6:
        assert bool((jury if discrete else routh_hurwitz)(poly)) == (growth < 0)


@seeded
@given(models(saturating=False), small, small, st.integers(0, 7))
def test_every_counterexample_is_one(model, m, n, which):
    p, q = model.symbols("p q")
    isolated = [e for e in model.equilibria() if not e.free]
    equilibrium, when = isolated[which % len(isolated)], m * p + n * q < 1
    result = check.theorem(equilibrium, "stable", when)
    if result.verdict in ("refuted", "proved"):
        values = {"p": 1, "q": 1} | {s.name: v for s, v in result.witness.items()}
        point = {x: model.substitute(v, values) for x, v in equilibrium.point.items()}
        rates, matrix = at(model, values, point)
        assert model.substitute(when, values) and np.abs(rates).max() < 1e-12
        assert (np.linalg.eigvals(matrix).real.max() > 0) == (result.verdict == "refuted")
