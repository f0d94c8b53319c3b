"""The miswanto2024 model in other tools, as someone who knows each would write it."""

from collections.abc import Callable, Iterable
from importlib.util import find_spec

import models
import numpy as np
from scipy.integrate import solve_ivp

from ecoepi import Model

#: From values of beta and a tolerance to the solutions, indexed [row, state, time].
Loop = Callable[[Iterable[float], float], np.ndarray]

TIMES = np.linspace(0, 500, 1001)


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
