"""Seeded predator–prey models at any scale, against an oracle in plain NumPy and SciPy.

The oracle works in units of 1, and finds equilibria by scanning the prey's axis. Set
ECOEPI_EXAMPLES for a longer search.
"""

import os
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from ecoepi import Model, SolverError

SEEDS = range(int(os.environ.get("ECOEPI_EXAMPLES", 7)))
#: Each term as text for the model, and again as Python for the oracle.
RESPONSES = [
    ("u/(a + u)", lambda u, a: u / (a + u)),
    ("u^2/(a^2 + u^2)", lambda u, a: u**2 / (a**2 + u**2)),
    ("u/(a + u^2)", lambda u, a: u / (a + u**2)),
    ("(1 - exp(-u/a))", lambda u, a: -np.expm1(-u / a)),
    ("min(u/a, 1)", lambda u, a: np.minimum(u / a, 1)),
    ("sqrt(u)", lambda u, a: np.sqrt(u)),
    ("u", lambda u, a: u),
]
GROWTHS = [
    ("u*(1 - u/K)", lambda u, K: u * (1 - u / K)),
    ("u*(1 - u/K)*(u - 1/5)", lambda u, K: u * (1 - u / K) * (u - 0.2)),
]


class Case:
    """u' = growth(u) - response(u) v and v' = v (response(u) - d - c v), in other units."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.text, self.response = RESPONSES[seed % len(RESPONSES)]
        growth, self.growth = GROWTHS[random.integers(2)]
        self.a, self.c, self.K = random.uniform([0.25, 0.01, 1], [1.5, 0.4, 6]).round(3)
        self.X, self.Y, self.T = (
            float(f"1e{n}") for n in random.integers([-9, -9, -4], [10, 10, 5])
        )
        self.model = Model(
            {"x": f"X/T*({growth} - {self.text}*v)", "y": f"y/T*({self.text} - d - c*v)"},
            where={"u": "x/X", "v": "y/Y"},
        )
        self.values = {p.name: getattr(self, p.name, 0.3) for p in self.model.parameters}

    def rates(self, z, d, K):
        u, v = np.maximum(z[0], 0), z[1]  # prey under a root can die out
        eaten = self.response(u, self.a)
        return np.array([self.growth(u, K) - eaten * v, v * (eaten - d - self.c * v)])

    def census(self, d, K):
        """How many equilibria with prey there are, by states present and directions that grow."""

        def predators(u):
            return (self.response(u, self.a) - d) / self.c

        def roots(f):
            grid = np.append(np.geomspace(1e-9, 0.01, 500), np.linspace(0.01001, 1.01 * K, 20_000))
            changes = np.flatnonzero(np.diff(np.sign(f(grid))))
            return [brentq(f, grid[i], grid[i + 1], xtol=1e-20) for i in changes]

        points = [(u, 0) for u in roots(lambda u: self.growth(u, K))]
        together = roots(lambda u: self.rates((u, predators(u)), d, K)[0])
        points += [(u, predators(u)) for u in together if predators(u) > 0]
        found = Counter()
        for z in np.array(points):
            steps = np.diag([1e-6 * z[0], 1e-6])
            slopes = [
                (self.rates(z + h, d, K) - self.rates(z - h, d, K)) / (2 * h.sum()) for h in steps
            ]
            found[("x", "y") if z[1] else ("x",), (np.linalg.eigvals(slopes).real > 0).sum()] += 1
        return found


@pytest.mark.parametrize("seed", SEEDS)
def test_runs_agree_with_an_explicit_method(seed):
    case = Case(seed)
    starts, d = case.random.uniform(0.1, 2, (2, 3)), case.random.uniform(0.1, 0.8, (2, 1))
    start = {"x": starts[0] * case.X, "y": starts[1] * case.Y}
    run = case.model.simulate(case.values | {"d": d}, start, 20 * case.T, points=41)
    for i, j in np.ndindex(2, 3):
        u, v = solve_ivp(
            lambda t, z, i=i: case.rates(z, d[i, 0], case.K),
            (0, 20),
            starts[:, j],
            "DOP853",
            np.linspace(0, 20, 41),
            rtol=1e-12,
            atol=1e-15 if "sqrt" in case.text else 1e-80,
        ).y
        assert np.allclose(run["x"][i, j] / case.X, u, rtol=1e-4, atol=1e-10)
        assert np.allclose(run["y"][i, j] / case.Y, v, rtol=1e-4, atol=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_equilibria_change_just_at_the_bifurcations(seed):
    case = Case(seed)
    found = case.model.bifurcations(case.values, "d", (0.02, 1.2))
    cuts = [0.02, *(b.value for b in found), 1.2]
    between = [
        [case.census(d, case.K) for d in low + (high - low) * np.linspace(0.02, 0.98, 9)]
        for low, high in pairwise(cuts)
    ]
    assert all(census == some[0] for some in between for census in some)
    assert all(before[0] != after[0] for before, after in pairwise(between))
    for b, (before, after) in zip(found, pairwise(between), strict=True):
        if b.kind == "transcritical":  # predators can invade below it, so forward means more there
            assert b.direction == (
                "forward" if before[0].total() > after[0].total() else "backward"
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_regimes_agree_cell_by_cell(seed):
    case = Case(seed)
    found = case.model.regimes(case.values, {"d": (0.02, 1.2), "K": (0.5, 8)}, points=16)
    for (i, K), (j, d) in ((K, d) for K in enumerate(found.y) for d in enumerate(found.x)):
        expected = {states: n for (states, growing), n in case.census(d, K).items() if not growing}
        assert {k: v[i, j] for k, v in found.stable.items() if k and v[i, j]} == expected, (d, K)


@pytest.mark.parametrize("seed", SEEDS if "ECOEPI_EXAMPLES" in os.environ else [0, 1])
def test_cycles_solve_the_equations(seed):
    case = Case(seed)
    try:
        found = case.model.cycles(case.values, "d", (0.1, 1.2))
    except SolverError as error:
        assert seed > 1, error
        pytest.skip(f"No answer, which a long search allows: {error}")
    hopf_points = sum(b.kind == "hopf" for b in found.equilibria)
    assert hopf_points == sum(1 + (branch.end == "hopf") for branch in found.branches)
    for cycle in (branch.cycles[len(branch.cycles) // 2] for branch in found.branches):
        path = np.array([cycle.run["x"] / case.X, cycle.run["y"] / case.Y])
        for first in range(0, 1000, 20):  # in legs, since an unstable cycle magnifies any error
            leg, times = path[:, first : first + 21], cycle.run.t[first : first + 21]
            again = solve_ivp(
                lambda t, z, d=cycle.value: case.rates(z, d, case.K) / case.T,
                times[[0, -1]],
                leg[:, 0],
                "DOP853",
                times,
                rtol=1e-12,
                atol=1e-80,
            )
            assert np.allclose(again.y, leg, rtol=1e-4, atol=0), cycle
