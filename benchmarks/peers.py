"""The same work in other tools, as someone who knows each would write it."""

from collections.abc import Callable, Collection, Iterable
from importlib.util import find_spec

import models
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from ecoepi import Map, Model
from ecoepi._simulation.compiled import per_capita

#: From values of beta and a tolerance to the solutions, indexed [row, state, time].
Loop = Callable[[Iterable[float], float], np.ndarray]

TIMES = np.linspace(0, 500, 1001)


def solve_face(model: Model | Map, absent: Collection[sp.Symbol]) -> list[dict]:
    """SymPy's equilibria without the populations `absent`, found as the chapters find them.

    The rate of each other population is divided by it, where it is a factor. The unknowns have no
    sign, so SymPy spends no time on whether a solution is positive.
    """
    unknowns = {x: sp.Dummy(x.name) for x in model.states if x not in absent}
    face = unknowns | dict.fromkeys(absent, sp.S.Zero)
    equations = []
    for x, rate in zip(model.states, model._drift, strict=True):
        growth = None if x in absent else per_capita(rate, x)
        equations.append((rate if growth is None else growth).xreplace(face))
    return sp.solve(equations, list(unknowns.values()), dict=True) if unknowns else [{}]


def scipy_run(beta: float, method: str, tolerance: float) -> np.ndarray:
    options = {"rtol": tolerance, "atol": tolerance / 100, "args": (beta,)}
    return solve_ivp(models.plain, (0, 500), [1.0] * 3, method, TIMES, **options).y


def roadrunner_loop() -> Loop:
    import roadrunner

    solver = roadrunner.RoadRunner(Model(models.FEAR).to_sbml(models.VALUES, models.START))

    def loop(betas: Iterable[float], tolerance: float) -> np.ndarray:
        solver.integrator.relative_tolerance = tolerance
        solver.integrator.absolute_tolerance = tolerance / 100
        rows = []
        for beta in betas:
            solver.reset()
            solver["beta"] = beta
            rows.append(np.array(solver.simulate(0, 500, len(TIMES), list(models.START))).T)
        return np.array(rows)

    return loop


def heyoka_loop() -> Loop:
    """A plain loop. It compiles when it first meets a tolerance."""
    import heyoka

    states = heyoka.make_vars("S", "I", "y")
    equations = list(zip(states, models.plain(0, states, heyoka.par[0]), strict=True))
    solvers = {}

    def loop(betas: Iterable[float], tolerance: float) -> np.ndarray:
        if tolerance not in solvers:
            solvers[tolerance] = heyoka.taylor_adaptive(equations, [1.0] * 3, tol=tolerance)
        solver, values = solvers[tolerance], list(betas)
        rows = np.empty((len(values), len(TIMES), 3))
        for i, beta in enumerate(values):
            solver.time, solver.state[:], solver.pars[0] = 0.0, 1, beta
            rows[i] = solver.propagate_grid(TIMES)[-1]
        return rows.transpose(0, 2, 1)

    return loop


def forget_compiled() -> None:
    """heyoka keeps compiled code in memory and on disk, which would hide the cost of compiling."""
    if find_spec("heyoka"):
        import heyoka

        heyoka.llvm_state.set_diskcache_enabled(False)
        heyoka.llvm_state.clear_memcache()
