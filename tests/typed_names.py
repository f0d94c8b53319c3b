"""The names that load on first use keep their types. mypy checks this file; nothing runs it."""

from typing import assert_type

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecoepi import Map, Model, Paper, check, plot


def use(model: Model, steps: Map, paper: Paper) -> None:
    values = {"r": 1.0}
    assert_type(model.simulate(values, {"x": "1/2"}, 10).plot(), Axes)
    assert_type(model.equilibria().complete, bool)
    assert_type(model.equilibria(values)[0].stable, bool | None)
    assert_type(steps.bifurcations(values, "r", (0, 1))[0].value, float)
    assert_type(model.cycles(values, "r", (0, 1)).at(1)[0].period, float)
    assert_type(model.regimes({}, {"r": (0, 1), "K": (0, 1)}).plot(), Axes)
    assert_type(model.explore(values, values).simulate().plot(), Axes)
    assert_type(check.formula("a", "a"), check.Check)
    assert_type(plot.orbit_diagram(steps, {}, "r", (0, 1), values, "x"), Axes)
    assert_type(plot.compartments(model, {}, []), Figure)
    model.equilibrium()  # type: ignore[attr-defined]
    paper.no_such_method()  # type: ignore[attr-defined]
