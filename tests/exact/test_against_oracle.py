"""Equilibria and R0 of random models. ECOEPI_EXAMPLES=500 makes the search longer."""

import numpy as np
import pytest
from random_models import epidemic, predation, seeds

from ecoepi import Map, Model, ModelError

#: Differences give growth rates to about 1e-6, so smaller ones decide nothing.
CLEAR = 1e-4


def build(drawn):
    return (Map if drawn.discrete else Model)(drawn.equations)


def exists(formulas, values):
    model = formulas.model
    real = all(model.substitute(v, values).is_real for v in formulas.point.values())
    return real and model.substitute(formulas.exists_if, values)


def among(point, points):
    return any(np.allclose(point, other, 1e-6, 0) for other in points)


@pytest.mark.parametrize("draw", [predation, epidemic])
@pytest.mark.parametrize("seed", seeds(8))
def test_numeric_equilibria(draw, seed):
    drawn = draw(seed)
    found = build(drawn).equilibria(drawn.values)
    points = [drawn.unscaled(e.point) for e in found]
    for equilibrium, point in zip(found, points, strict=True):
        assert np.abs(drawn.drift(point)).max() < 1e-9 * (1 + point.max()) ** 2
        assert sum(among(point, [other]) for other in points) == 1
        if equilibrium.kind != "no Jacobian" and abs(rate := drawn.growth(point).max()) > CLEAR:
            assert equilibrium.unstable == (rate > 0)
    if not any(e.family for e in found):
        assert all(among(point, points) for point in drawn.equilibria())


@pytest.mark.parametrize("draw", [predation, epidemic])
@pytest.mark.parametrize("seed", seeds(8))
def test_formulas_and_their_conditions(draw, seed):
    drawn = draw(seed)
    model, points = build(drawn), []
    found = model.equilibria()
    for formulas in found:
        if formulas.free or not exists(formulas, drawn.values):
            continue
        point = drawn.unscaled(
            {x: model.substitute(v, drawn.values) for x, v in formulas.point.items()}
        )
        assert point.min() >= 0 and not among(point, points)
        assert np.abs(drawn.drift(point)).max() < 1e-9 * (1 + point.max()) ** 2
        points.append(point)
        if formulas.at(drawn.values).kind == "no Jacobian":
            with pytest.raises(ModelError, match="no derivative"):
                formulas.kind_if("stable")
        elif abs(rate := drawn.growth(point).max()) > CLEAR:
            assert bool(model.substitute(formulas.stable_if, drawn.values)) == (rate < 0)
    implicit = [[v != 0 for v in e.point.values()] for e in found if e.free]
    for point in drawn.equilibria():
        assert among(point, points) or list(point > 0) in implicit


@pytest.mark.parametrize("seed", seeds(8))
def test_r0(seed):
    drawn = epidemic(seed)
    model, expected = build(drawn), drawn.number(drawn.r0)
    at = {x: f"{drawn.units[x]}*({v})" for x, v in drawn.healthy.items()}
    assert model.r0(drawn.infected, at, values=drawn.values) == pytest.approx(expected)
    formula = model.r0(drawn.infected, at)
    assert float(model.substitute(formula, drawn.values)) == pytest.approx(expected)
    healthy = np.array([drawn.number(v) for v in drawn.healthy.values()], dtype=float)
    rate = drawn.growth(healthy, drawn.infected).max()
    assert abs(rate) < CLEAR or (rate > 0) == (expected > 1)
