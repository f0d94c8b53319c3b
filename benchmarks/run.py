"""Time ecoepi beside other tools, in one run, with each result's error beside its time."""

import os
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import models
import numpy as np
import sympy as sp
from explorer import redraws
from scipy.integrate import solve_ivp

from ecoepi import Model, SolverError
from ecoepi._errors import time_limit
from ecoepi._exact.algebra import _readable_factors
from ecoepi._numerical.simulation import TOLERANCE

Solver = Callable[[float], np.ndarray]  # from a tolerance to the solution

TIMES, TARGET, SOLVE_LIMIT = np.linspace(0, 500, 1001), 1e-5, 20
FEAR = Model(models.FEAR)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def forget() -> None:
    sp.core.cache.clear_cache()
    _readable_factors.cache_clear()


def scipy_run(beta: float, method: str, tolerance: float) -> np.ndarray:
    options = {"rtol": tolerance, "atol": tolerance / 100, "args": (beta,)}
    return solve_ivp(models.plain, (0, 500), [1.0] * 3, method, TIMES, **options).y


def our_run(beta: Any, tolerance: float) -> np.ndarray:
    run = FEAR.simulate(models.VALUES | {"beta": beta}, models.START, 500, tolerance=tolerance)
    return np.stack([run[x] for x in models.START], axis=-2)


def race(solvers: dict[str, Solver], reference: np.ndarray, rounds: int) -> None:
    """Time each solver at the loosest tolerance, in half decades, that meets TARGET.

    They take turns and keep their best time, so that a busy spell does not favour one of them.
    """

    def error(result: np.ndarray) -> float:
        return np.abs(result - reference).max()

    tolerances = 10 ** -np.arange(7, 13, 0.5)  # no solver meets TARGET with a looser one
    runs = {
        name: partial(solve, next(tol for tol in tolerances if error(solve(tol)) <= TARGET))
        for name, solve in solvers.items()
    }
    runs["ecoepi, as by default"] = partial(solvers["ecoepi"], TOLERANCE)
    best, errors = dict.fromkeys(runs, np.inf), {}
    for _ in range(rounds):
        for name, run in runs.items():
            seconds, result = timed(run)
            best[name], errors[name] = min(best[name], seconds), error(result)
    for name, run in runs.items():
        print(
            f"  {name:<22} tolerance {run.args[-1]:.0e} {best[name] * 1000:9.1f} ms"
            f"   error {errors[name]:.0e}   {best[name] / best['ecoepi']:5.1f} x ecoepi"
        )


def symbolic() -> None:
    print(f"Symbolic equilibria and conditions (sympy.solve is stopped after {SOLVE_LIMIT} s)")
    for paper in ("maisaroh2020", "salamah2020", "akbar2009", "hidayati", "miswanto2024"):
        forget()
        model = models.build(paper)
        ours, _ = timed(lambda m=model: [(e.exists_if, e.stable_if) for e in m.equilibria()])  # type: ignore[misc]
        try:
            with time_limit(SOLVE_LIMIT, "no answer"):
                theirs = f"{timed(partial(sp.solve, model._drift, model.states))[0]:.1f} s"
        except (SolverError, NotImplementedError):
            theirs = "no answer"
        print(f"  {paper:<14}{ours:5.2f} s   sympy.solve: {theirs}")


def roadrunner_loop() -> Callable[[Any, float], np.ndarray]:
    import roadrunner

    solver = roadrunner.RoadRunner(models.sbml())

    def loop(betas: Any, tolerance: float) -> np.ndarray:
        solver.integrator.relative_tolerance = tolerance
        solver.integrator.absolute_tolerance = tolerance / 100
        rows = []
        for beta in betas:
            solver.reset()
            solver["beta"] = beta
            rows.append(np.array(solver.simulate(0, 500, len(TIMES), list(models.START))).T)
        return np.array(rows)

    return loop


def trajectory() -> None:
    print("One miswanto2024 trajectory, t = 0...500 (reference: DOP853 at 1e-13)")
    reference = scipy_run(0.9, "DOP853", 1e-13)
    solvers: dict[str, Solver] = {
        "ecoepi": partial(our_run, 0.9),
        "solve_ivp RK45": partial(scipy_run, 0.9, "RK45"),
    }
    if find_spec("roadrunner"):
        solvers["libroadrunner"] = partial(roadrunner_loop(), [0.9])
    race(solvers, reference, rounds=40)


def sweep() -> None:
    print("2,000 values of beta in 0...6 (worst error of all rows; reference: ecoepi at 1e-13)")
    betas = np.linspace(0, 6, 2000)
    reference = our_run(betas, 1e-13)
    gap = np.abs(reference[::50] - [scipy_run(beta, "DOP853", 1e-13) for beta in betas[::50]]).max()
    print(f"  every 50th row of the reference is within {gap:.0e} of DOP853")
    solvers: dict[str, Solver] = {"ecoepi": partial(our_run, betas)}
    if find_spec("roadrunner"):
        solvers["libroadrunner loop"] = partial(roadrunner_loop(), betas)
    else:
        print('  libroadrunner is not installed: pip install ".[bench]"')
    race(solvers, reference, rounds=3)
    for count in (2000, 20000):
        values = models.VALUES | {"beta": np.linspace(0, 6, count)}
        work = partial(FEAR.simulate, values, models.START, 500)
        seconds = timed(work)[0]
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"  {count:>6} values: {seconds:5.1f} s, peak allocation {peak:.0f} MB")


def bifurcations() -> None:
    forget()
    seconds, found = timed(partial(Model(models.FEAR).bifurcations, models.VALUES, "beta", (0, 6)))
    print(f"All bifurcations for beta in 0...6: {seconds:.2f} s")
    for point in found:
        below, above = (
            [e.stable for e in FEAR.equilibria(models.VALUES | {"beta": point.value + shift})]
            for shift in (-1e-7, 1e-7)
        )
        print(f"  {point.kind} at {point.value:.6f}; confirmed to 1e-7: {below != above}")


if __name__ == "__main__":
    os.environ["ECOEPI_PROGRESS"] = "0"
    for part in (symbolic, trajectory, sweep, bifurcations, redraws):
        part()
