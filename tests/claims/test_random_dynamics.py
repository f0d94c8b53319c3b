"""Global claims about random two-species models, judged by SciPy's solutions.

ECOEPI_EXAMPLES lengthens the search.
"""

import os
import random

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from ecoepi import Model, check
from ecoepi._claims import effort

#: Growth per head of x, and what a meeting with y is divided by.
GROWTH = ["{} - {} x", "{} (x - 1/4)({} - x)", "{}/(1 + x) - {}/4", "{} - {} x^2"]
HANDLING = ["1", "1", "1 + x", "1 + x + y", "1 + x^2"]


def random_model(rng):
    def size():
        return rng.choice(["(1/2)", "1", "2", "3"])

    growth, meeting = rng.choice(GROWTH).format(size(), size()), f"/({rng.choice(HANDLING)})"
    y_alone = rng.choice([f"-{size()}/4", f"-{size()}/4 - y", f"{size()} - y"])
    gain = rng.choice(["+", "+", "-"])
    return Model(
        {
            "x": f"x ({growth} - {size()} y{meeting})",
            "y": f"y ({y_alone} {gain} {size()} x{meeting})",
        }
    )


def ends(model):
    """The second half of the solutions from starts in all corners."""
    per_head = [
        sp.cancel(f / x) for x, f in zip(model.states, model.equations.values(), strict=True)
    ]
    rates = sp.lambdify([model.states], per_head)
    times = np.linspace(2000, 4000, 400)
    for start in [(0.01, 0.01), (0.02, 8), (8, 0.02), (6, 6)]:
        run = solve_ivp(
            lambda _, u: rates(np.exp(u)), (0, 4000), np.log(start), "LSODA", times, rtol=1e-7
        )
        yield np.exp(run.y)


def test_no_solution_contradicts_a_proof(monkeypatch):
    monkeypatch.setattr(effort, "SECONDS", 5)  # ten times what these proofs take
    proved = 0
    for seed in range(int(os.environ.get("ECOEPI_EXAMPLES", 3))):
        model = random_model(random.Random(seed))
        runs = list(ends(model))
        if bound := check.bounded(model, "x + y"):
            assert max(run.sum(axis=0).max() for run in runs) <= bound.found + 1e-3, (model, bound)
        for equilibrium in (e for e in model.equilibria() if not e.free):
            if found := check.theorem(equilibrium, "globally stable"):
                point = np.array([float(value) for value in equilibrium.point.values()])
                assert max(np.abs(run[:, -1] - point).max() for run in runs) < 0.05, (model, found)
                proved += 1
    assert proved
