"""The default integrator: LSODA, which switches to a stiff method by itself."""

import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from .._errors import SolverError
from .._model.system import System
from .._progress import progress
from .rates import Numbers, chosen_rows, compiled, forms

FLOOR = 1e-50  # a population with an inflow keeps its relative accuracy down to this size
SIGNED_FLOOR = 1e-3  # a state that changes sign keeps it down to this share of its own size
LOG_RTOL = 1e-13  # a logarithm needs an absolute tolerance only, but LSODA wants some of both
ROUGH = 1e-4  # the tolerance of a run that only measures how large each state gets
HUGE = 1e250  # a rate past this has blown up
MOST_STEPS, MOST_MISSES = 500_000, 2000

_ONE_AT_A_TIME = threading.RLock()  # before SciPy 1.17, odeint keeps its state in globals
_QUIET = ("ignore", None, ODEintWarning, re.compile(re.escape(__name__)), 0)


class Stuck(Exception):
    """The integrator gave up, at this `time` if it is known."""

    def __init__(self, time: float = 0) -> None:
        self.time = time


def lsoda(
    rates: Callable[..., Any], start: np.ndarray, t: np.ndarray, **options: Any
) -> np.ndarray:
    """SciPy's `odeint`, safe in threads. Raises `Stuck` in place of its warning.

    It adds one filter and takes it out again. `warnings.catch_warnings` would put back a whole
    list, and so undo what other threads did meanwhile.
    """
    with _ONE_AT_A_TIME, np.errstate(all="ignore"):
        filters: Any = warnings.filters
        filters.insert(0, _QUIET)
        try:
            path, report = odeint(rates, start, t, full_output=True, **options)
        except ODEintWarning:
            raise Stuck from None
        finally:
            with suppress(ValueError):
                filters.remove(_QUIET)
    if report["message"] != "Integration successful.":
        raise Stuck
    return path


def cannot_follow(time: float) -> SolverError:
    return SolverError(
        f"The solution cannot be followed past t = {time:.6g}: it blows up there, leaves "
        "the region where the equations are defined, or needs too many steps."
    )


class _Rates:
    """The right-hand side for LSODA. It remembers the last time at which it had a value."""

    def __init__(self, system: System, values: Numbers, rows: int, is_log: np.ndarray) -> None:
        logs = tuple(x for x, log in zip(system.states, is_log, strict=True) if log)
        self.f = compiled(system, "math" if rows == 1 else "numpy", logs)
        self.values, self.rooted = values, np.flatnonzero(forms(system).rooted).tolist()
        self.reached, self.misses, self.buffer = 0.0, 0, np.empty((rows, len(is_log)))

    def miss(self) -> np.ndarray:
        """A trial step went too far. Rates that no step can fit get it rejected."""
        self.misses += 1
        if self.misses > MOST_MISSES:
            raise Stuck
        return np.full(self.buffer.size, (-1) ** self.misses * 1e290)

    def with_extinction(self, x: list[float]) -> list[float]:
        """A population under a root that has reached zero counts as zero, unless it falls on."""
        gone = [i for i in self.rooted if x[i] < 0]
        for i in gone:
            x[i] = 0.0
        rates = self.f(x, self.values)
        if any(rates[i] < 0 for i in gone):
            raise ValueError("the root of a negative population")
        return rates

    def one(self, u: np.ndarray, time: float) -> list[float] | np.ndarray:
        try:
            x = u.tolist()
            rates = self.with_extinction(x) if self.rooted else self.f(x, self.values)
            if not -HUGE < sum(rates) < HUGE:
                return self.miss()
        except (ArithmeticError, ValueError, TypeError):
            return self.miss()
        self.reached = time
        return rates

    def many(self, u: np.ndarray, time: float) -> np.ndarray:
        for i, rate in enumerate(self.f(u.reshape(self.buffer.shape).T.copy(), self.values)):
            self.buffer[:, i] = rate
        if not abs(self.buffer.sum()) < HUGE:
            if self.rooted:
                raise Stuck  # rows die out at different times, so they are quicker one by one
            return self.miss()
        self.reached = time
        return self.buffer.ravel()


def _integrate(
    system: System,
    start: np.ndarray,
    values: Numbers,
    t: np.ndarray,
    tolerance: float,
    sizes: np.ndarray,
) -> np.ndarray:
    """All rows as one banded system, in which the worst error of any state sets the step."""
    (rows, n), form = start.shape, forms(system)
    is_log = form.proportional & (start[0] > 0)
    is_population = np.array([bool(x.is_nonnegative) for x in system.states])
    floors = np.where(is_population, FLOOR, (SIGNED_FLOOR * tolerance * sizes).clip(1e-300))
    rates = _Rates(system, values, rows, is_log)
    try:
        u = lsoda(
            rates.one if rows == 1 else rates.many,
            np.log(start, out=start.copy(), where=is_log).ravel(),
            t,
            rtol=np.tile(np.where(is_log, LOG_RTOL, tolerance), rows),
            atol=np.where(is_log, tolerance, floors).ravel(),
            mxstep=max(20_000, MOST_STEPS // rows),
            hmax=t[-1] / 20,
            **({"ml": n - 1, "mu": n - 1} if rows > 1 else {}),
        ).reshape(len(t), rows, n)
    except Stuck:
        raise Stuck(rates.reached) from None
    with np.errstate(over="ignore"):
        np.exp(u, out=u, where=is_log)
    if not (finite := np.isfinite(u).all(axis=(1, 2))).all():
        raise Stuck(t[finite.argmin()])
    for i in np.flatnonzero(is_population & ~is_log):
        size = u[..., i] if form.rooted[i] else np.abs(u[..., i])
        u[..., i][size < 1e3 * FLOOR] = 0  # near the floor lies only noise
    u[0] = start
    return u.transpose(2, 1, 0)


def _own_sizes(system: System, start: np.ndarray, values: Numbers, t: np.ndarray) -> np.ndarray:
    """The size of each state that may change sign: its start, or if that is zero, its peak.

    A rough run measures the peak. It is repeated while the peak is too small for it to resolve.
    """
    unknown = (start == 0) & [not x.is_nonnegative for x in system.states]
    guess = np.abs(start).max(axis=1, keepdims=True)
    sizes = np.where(unknown, np.where(guess > 0, guess, 1), np.abs(start))
    for _ in range(4):
        if not unknown.any():
            break
        peaks = np.abs(_integrate(system, start, values, t, ROUGH, sizes)).max(axis=2).T
        unknown &= peaks > 0
        sizes, unknown = np.where(unknown, peaks, sizes), unknown & (peaks < ROUGH * sizes)
    return sizes


def adaptive(
    system: System, start: np.ndarray, values: Numbers, t: np.ndarray, tolerance: float
) -> np.ndarray:
    """The solutions, indexed [state, row, time], from rows that have the same states at zero.

    A population whose rate is proportional to itself is integrated as its logarithm. It then stays
    positive, and keeps its relative accuracy however small or large it becomes.
    """

    def solve(start: np.ndarray, values: Numbers) -> np.ndarray:
        sizes = _own_sizes(system, start, values, t)
        return _integrate(system, start, values, t, tolerance, sizes)

    try:
        return solve(start, values)
    except Stuck as stuck:
        if len(start) == 1 or not forms(system).rooted.any():
            raise cannot_follow(stuck.time) from None
    rows, failures = [], []
    for i in progress(range(len(start)), "rows"):
        try:
            rows.append(solve(start[[i]], chosen_rows(values, [i])))
        except Stuck as stuck:
            failures.append(stuck.time)
    if failures:
        raise cannot_follow(min(failures))
    return np.concatenate(rows, axis=1)
