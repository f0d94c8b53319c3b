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

TIMES, TARGET, SOLVE_LIMIT = np.linspace(0, 500, 1001), 1e-5, 20
FEAR = Model(models.FEAR)


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The best of `repeats` times, and the result."""
    best = np.inf
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - began)
    return best, result


def scipy_run(beta: float, method: str, tolerance: float) -> np.ndarray:
    options = {"rtol": tolerance, "atol": tolerance / 100, "args": (beta,)}
    return solve_ivp(models.plain, (0, 500), [1.0] * 3, method, TIMES, **options).y


def our_run(beta: Any, **options: Any) -> np.ndarray:
    run = FEAR.simulate(models.VALUES | {"beta": beta}, models.START, 500, **options)
    return np.stack([run[x] for x in models.START], axis=-2)


def loosest(run: Callable[[float], np.ndarray], reference: np.ndarray) -> float:
    """The loosest tolerance, in half decades, that meets TARGET, so that no peer works too hard."""
    tolerances = 10 ** -np.arange(5, 13, 0.5)
    return next(tol for tol in tolerances if np.abs(run(tol) - reference).max() <= TARGET)


def row(name: str, seconds: float, error: float, ours: float) -> None:
    print(
        f"  {name:<34}{seconds * 1000:9.1f} ms   error {error:.0e}   {seconds / ours:5.1f} x ours"
    )


def symbolic() -> None:
    print(f"Symbolic equilibria and conditions (sympy.solve is stopped after {SOLVE_LIMIT} s)")
    for paper in ("maisaroh2020", "salamah2020", "akbar2009", "hidayati", "miswanto2024"):
        sp.core.cache.clear_cache()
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
    ours, result = timed(partial(our_run, 0.9), 20)
    row("ecoepi, default tolerance", ours, np.abs(result - reference).max(), ours)
    peers: dict[str, Callable[[float], np.ndarray]] = {
        "solve_ivp RK45": partial(scipy_run, 0.9, "RK45")
    }
    if find_spec("roadrunner"):
        peers["libroadrunner"] = partial(roadrunner_loop(), [0.9])
    for name, run in peers.items():
        tolerance = loosest(run, reference)
        seconds, result = timed(partial(run, tolerance), 10)
        row(f"{name}, rtol {tolerance:.0e}", seconds, np.abs(result - reference).max(), ours)


def sweep() -> None:
    print("2,000 values of beta in 0...6 (worst error of every 25th row, against DOP853)")
    betas = np.linspace(0, 6, 2000)
    reference = np.array([scipy_run(beta, "DOP853", 1e-13) for beta in betas[::25]])
    ours, result = timed(partial(our_run, betas), 3)
    row("ecoepi, default tolerance", ours, np.abs(result[::25] - reference).max(), ours)
    tight = np.abs(result - our_run(betas, tolerance=1e-13)).max()
    print(f"  worst error of all 2,000 rows, against our own run at 1e-13: {tight:.0e}")
    if find_spec("roadrunner"):
        loop = roadrunner_loop()
        tolerance = loosest(partial(loop, betas[::25]), reference)
        seconds, result = timed(partial(loop, betas, tolerance))
        row(
            f"libroadrunner loop, rtol {tolerance:.0e}",
            seconds,
            np.abs(result[::25] - reference).max(),
            ours,
        )
    else:
        print('  libroadrunner is not installed: pip install ".[bench]"')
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
    sp.core.cache.clear_cache()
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
