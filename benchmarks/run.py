"""Time ecoepi beside other tools, in one run, with each result's error beside its time.

python benchmarks/run.py [names of sections]
"""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.util import find_spec
from itertools import combinations
from typing import Any, TypeVar

import builds
import models
import numpy as np
import pages
import peers
import sympy as sp
from explorer import redraws
from scipy.integrate import solve_ivp

from ecoepi import Map, Model, SolverError
from ecoepi._errors import time_limit
from ecoepi._simulation.runs import TOLERANCE

T = TypeVar("T")
Solver = Callable[[float], Any]  # from a tolerance to the solution, as an array or a Run

TARGET, SOLVE_LIMIT = 1e-5, 10
FEAR, BETAS = Model(models.FEAR), np.linspace(0, 6, 2000)
HEYOKA, ROADRUNNER = (
    bool(find_spec("heyoka")),
    bool(find_spec("roadrunner") and find_spec("libsbml")),
)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def forget() -> None:
    """Empty every cache that outlives a model: SymPy's, heyoka's and ours."""
    sp.core.cache.clear_cache()
    peers.forget_compiled()
    for name, module in list(sys.modules.items()):
        for item in vars(module).values() if name.startswith("ecoepi") else ():
            if hasattr(item, "cache_clear"):
                item.cache_clear()


def cold(work: Callable[[], T]) -> tuple[float, T]:
    """The best of three, each with empty caches. `work` must make its own model."""
    results = []
    for _ in range(3):
        forget()
        results.append(timed(work))
    return min(results, key=lambda result: result[0])


def ours(beta: Any, tolerance: float, method: str = "adaptive", model: Model | None = FEAR) -> Any:
    """A run of the model, which is read from its text again if it is None."""
    values = models.VALUES | {"beta": beta}
    chosen = model or Model(models.FEAR)
    return chosen.simulate(values, models.START, 500, method=method, tolerance=tolerance)


def as_array(result: Any) -> np.ndarray:
    if isinstance(result, np.ndarray):
        return result
    return np.stack([result[x] for x in models.START], axis=-2)


def race(
    solvers: dict[str, Solver], reference: np.ndarray, rounds: int, *, fresh: bool = False
) -> None:
    """Time each solver at the loosest tolerance, in half decades, that meets TARGET.

    They take turns and keep their best time, so that a busy spell does not favour one of them.
    Ratios are to the first. With `fresh`, the caches are emptied before each turn.
    """

    def error(result: Any) -> float:
        return np.abs(as_array(result) - reference).max()

    def loosest(name: str) -> float:
        @cache
        def passes(digits: float) -> bool:
            return digits >= 2 and error(solvers[name](10**-digits)) <= TARGET

        digits = 9.0 if "roadrunner" in name else 7.0  # a first guess, since each try takes time
        while not passes(digits):
            digits += 0.5
        while passes(digits - 0.5):
            digits -= 0.5
        return 10**-digits

    tolerances = {name: TOLERANCE if "default" in name else loosest(name) for name in solvers}
    best, errors = dict.fromkeys(solvers, np.inf), {}
    for _ in range(rounds):
        for name, solve in solvers.items():
            if fresh:
                forget()
            seconds, result = timed(partial(solve, tolerances[name]))
            best[name], errors[name] = min(best[name], seconds), error(result)
    for name in solvers:
        print(
            f"  {name:<22} tolerance {tolerances[name]:.0e} {best[name] * 1000:9.1f} ms"
            f"   error {errors[name]:.0e}   ratio {best[name] / next(iter(best.values())):6.2f}"
        )


def residual(model: Model | Map, points: list[Any], values: dict[str, Any]) -> float:
    """The largest rate of change at any of these equilibria, numbers or formulas, at `values`."""
    exact = {p: sp.Rational(str(values[p.name])) for p in model.parameters}
    worst = 0.0
    for point in points:
        at = {x: sp.sympify(point[x]).xreplace(exact) for x in model.states}
        worst = max(worst, *(abs(complex(f.xreplace(exact | at))) for f in model._drift))
    return worst


def face_by_face(model: Model | Map, faces: Sequence[Sequence[sp.Symbol]], seconds: float) -> str:
    """SymPy's time as a multiple of `seconds`. Each face is given by its absent populations."""
    unsolved = []

    def solve_all() -> None:
        for absent in faces:
            if absent not in unsolved:
                try:
                    with time_limit(SOLVE_LIMIT, "no answer"):
                        peers.solve_face(model, absent)
                except (SolverError, NotImplementedError):
                    unsolved.append(absent)

    solve_all()  # so that the time is that of the faces which it solves
    ratio = f"sympy.solve: ratio {cold(solve_all)[0] / seconds:.1f}"
    return (
        f"{ratio}, with no answer on {len(unsolved)} of {len(faces)} faces" if unsolved else ratio
    )


def symbolic() -> None:
    print(f"Equilibria as formulas (sympy.solve goes face by face, with {SOLVE_LIMIT} s for each)")

    def equilibria(paper: str) -> Any:
        return models.build(paper).equilibria()

    def conditions(paper: str) -> list[Any]:
        return [(e.exists_if, e.stable_if) for e in equilibria(paper)]

    for paper in ("maisaroh2020", "salamah2020", "akbar2009", "miswanto2024"):
        seconds, found = cold(partial(equilibria, paper))
        model, in_all = models.build(paper), cold(partial(conditions, paper))[0]
        points = [e.point for e in found if not e.free]
        error = residual(model, points, models.some_values(model))
        faces = [c for n in range(len(model.states) + 1) for c in combinations(model.states, n)]
        print(f"  {paper:<14}{seconds:5.2f} s   {face_by_face(model, faces, seconds)}")
        print(
            f"  {'':<14}{in_all:5.2f} s   with their conditions; "
            f"{len(points)} of {len(found)} in closed form, residual {error:.0e}"
        )


def chain() -> None:
    print("Equilibria of the chain S, E1 ... E11, I, R (sympy.solve is told the two faces)")
    model = models.chain(11)
    values = models.some_values(model) | {"beta": 5000}
    for name, arguments in (("as numbers", [values]), ("as formulas", [])):
        seconds, found = cold(lambda a=arguments: models.chain(11).equilibria(*a))  # type: ignore[misc]
        error = residual(model, [e.point for e in found], values)
        beside = "" if arguments else face_by_face(model, [model.states[1:], ()], seconds)
        print(f"  {name:<14}{seconds:5.2f} s   {len(found)} found, residual {error:.0e}   {beside}")


def first_run() -> None:
    print("From typed equations to the first miswanto2024 trajectory, t = 0...500")
    solvers: dict[str, Solver] = {"ecoepi": partial(ours, 0.9, model=None)}
    solvers["ecoepi, by default"] = solvers["ecoepi"]
    if HEYOKA:
        solvers["heyoka"] = lambda tolerance: peers.heyoka_loop()([0.9], tolerance)
    race(solvers, peers.scipy_run(0.9, "DOP853", 1e-13), rounds=7, fresh=True)


def trajectory() -> None:
    print("The same trajectory again, all compiled (reference: DOP853 at 1e-13)")
    solvers: dict[str, Solver] = dict.fromkeys(["ecoepi", "ecoepi, by default"], partial(ours, 0.9))
    solvers["solve_ivp RK45"] = partial(peers.scipy_run, 0.9, "RK45")
    if HEYOKA:
        solvers["ecoepi, taylor"] = partial(ours, 0.9, method="taylor")
        solvers["heyoka"] = partial(peers.heyoka_loop(), [0.9])
    if ROADRUNNER:
        solvers["libroadrunner"] = partial(peers.roadrunner_loop(), [0.9])
    race(solvers, peers.scipy_run(0.9, "DOP853", 1e-13), rounds=20)


def sweep() -> None:
    print("2,000 values of beta in 0...6 (worst error of all rows)")
    reference = as_array(ours(BETAS, 1e-13))
    sample = [peers.scipy_run(beta, "DOP853", 1e-13) for beta in BETAS[::100]]
    gap = np.abs(reference[::100] - sample).max()
    print(f"  reference: ecoepi at 1e-13, of which every 100th row is within {gap:.0e} of DOP853")
    if HEYOKA:
        print(f"  taylor runs on {os.cpu_count()} threads, and the loops on one")
        print("  the times include compilation, apart from libroadrunner's")
        quick: dict[str, Solver] = {
            "ecoepi, taylor": partial(ours, BETAS, method="taylor", model=None),
            "taylor, by default": partial(ours, BETAS, method="taylor", model=None),
            "heyoka loop": lambda tolerance: peers.heyoka_loop()(BETAS, tolerance),
        }
        race(quick, reference, rounds=5, fresh=True)
    print("  and without the extra:")
    plain = partial(ours, BETAS, model=None)
    solvers: dict[str, Solver] = dict.fromkeys(["ecoepi", "ecoepi, by default"], plain)
    if ROADRUNNER:
        solvers["libroadrunner loop"] = partial(peers.roadrunner_loop(), BETAS)
    race(solvers, reference, rounds=2, fresh=True)


def memory() -> None:
    print("Peak allocation in a sweep (the result takes 24 MB for each 1,000 values)")
    for method in ("adaptive", "taylor") if HEYOKA else ("adaptive",):
        for count in (2000, 20000):
            tracemalloc.start()
            ours(np.linspace(0, 6, count), 1e-5, method)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"  {method:<10}{count:>6} values: {peak:4.0f} MB")


def bifurcations() -> None:
    seconds, found = cold(lambda: Model(models.FEAR).bifurcations(models.VALUES, "beta", (0, 6)))
    print(f"All bifurcations for beta in 0...6: {seconds:.2f} s")
    for point in found:
        below, above = (
            [e.stable for e in FEAR.equilibria(models.VALUES | {"beta": point.value + shift})]
            for shift in (-1e-7, 1e-7)
        )
        print(f"  {point.kind} at {point.value:.6f}; confirmed to 1e-7: {below != above}")


def cycles() -> None:
    seconds, found = cold(lambda: Model(models.FEAR).cycles(models.VALUES, "beta", (0, 6)))
    every, gaps = [cycle for branch in found.branches for cycle in branch.cycles], []
    for cycle in every:
        first = [cycle.run[x][0] for x in models.START]
        options = {"rtol": 1e-12, "atol": 1e-14, "args": (cycle.value,)}
        last = solve_ivp(models.plain, (0, cycle.period), first, "DOP853", **options).y[:, -1]
        gaps.append(np.abs(last - first).max())
    print(f"The whole branch of cycles in beta, Hopf points included: {seconds:.2f} s\n  {found}")
    print(f"  {len(every)} cycles, each of which DOP853 closes to within {max(gaps):.0e}")


SECTIONS: dict[str, Callable[[], None]] = {
    part.__name__: part
    for part in (symbolic, chain, first_run, trajectory, sweep, memory, bifurcations, cycles)
} | {"explorer": redraws, "pages": pages.main, "builds": builds.main}

if __name__ == "__main__":
    os.environ["ECOEPI_PROGRESS"] = "0"
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"Unknown section {unknown.pop()}. Known: {', '.join(SECTIONS)}.")
    if not (HEYOKA and ROADRUNNER):
        print('Some peers are missing: pip install ".[bench,sbml]"')
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
