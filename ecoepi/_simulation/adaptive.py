"""The default integrator: LSODA (Petzold, 1983), which switches to a stiff method by itself."""

import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from .._errors import SolverError
from .._model.system import System
from .._progress import progress
from .rates import Numbers, alike, chosen_rows, compiled, forms

FLOOR = 1e-50  # a population that is no logarithm keeps its relative accuracy down to this size
FADED = 1e-35  # if one falls past this, the run starts again in logarithms
SIGNED_FLOOR = 1e-3  # a state that changes sign keeps it down to this share of its own size
LOG_RTOL = 1e-13  # a logarithm needs an absolute tolerance only, but LSODA wants some of both
ROUGH = 1e-4  # the tolerance of a run that only measures how large each state gets
HUGE = 1e250  # a rate past this has blown up
ABSURD = 1e290  # a rate that fails every error test, yet leaves LSODA's own sums room to be finite
MOST_STEPS, MOST_REJECTED = 500_000, 2000

#: From starts [row, state], values and times to solutions [state, row, time].
Solver = Callable[[np.ndarray, Numbers, np.ndarray], np.ndarray]

_ONE_AT_A_TIME = threading.RLock()  # before SciPy 1.17, odeint keeps its state in globals
_QUIET = ("ignore", None, ODEintWarning, re.compile(re.escape(__name__)), 0)


class Stuck(Exception):
    """The integrator gave up, at this `time` if it is known."""

    def __init__(self, time: float = 0) -> None:
        self.time = time


class _Faded(Exception):
    """A population is about to be lost in the noise, from which it could return at any time."""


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

    def __init__(
        self, system: System, values: Numbers, rows: int, is_log: np.ndarray, watched: np.ndarray
    ) -> None:
        self.watched = np.flatnonzero(watched).tolist()
        logs = tuple(x for x, log in zip(system.states, is_log, strict=True) if log)
        self.f = compiled(system, "math" if rows == 1 else "numpy", logs)
        self.values, self.rooted = values, np.flatnonzero(forms(system).rooted).tolist()
        self.reached, self.rejected, self.buffer = 0.0, 0, np.empty((rows, len(is_log)))

    def reject_step(self) -> np.ndarray:
        """Make LSODA try a shorter step, since this one led to where the rates have no value.

        It cannot be told so, and an exception would end the run. So it gets absurd rates, which
        fail its tests. Their sign alternates, so that no two of them look like convergence.
        """
        self.rejected += 1
        if self.rejected > MOST_REJECTED:
            raise Stuck
        return np.full(self.buffer.size, (-1) ** self.rejected * ABSURD)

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
                return self.reject_step()
        except (ArithmeticError, ValueError, TypeError):
            return self.reject_step()
        for i in self.watched:
            if 0 < x[i] < FADED and rates[i] < 0:
                raise _Faded
        self.reached = time
        return rates

    def many(self, u: np.ndarray, time: float) -> np.ndarray:
        x = u.reshape(self.buffer.shape).T.copy()
        for i, rate in enumerate(self.f(x, self.values)):
            self.buffer[:, i] = rate
        if not abs(self.buffer.sum()) < HUGE:
            if self.rooted:
                raise Stuck  # rows die out at different times, so they are quicker one by one
            return self.reject_step()
        for i in self.watched:
            if x[i].min() < FADED and ((x[i] > 0) & (x[i] < FADED) & (self.buffer[:, i] < 0)).any():
                raise _Faded
        self.reached = time
        return self.buffer.ravel()


def _integrate(
    system: System,
    start: np.ndarray,
    values: Numbers,
    t: np.ndarray,
    tolerance: float,
    sizes: np.ndarray,
    *,
    watch: bool = False,
    in_logs: bool = False,
) -> np.ndarray:
    """All rows as one banded system, in which the worst error of any state sets the step.

    A state with a size in `sizes` is accurate beside that, and the others beside themselves. Those
    with an inflow may be watched for fading, or be taken `in_logs` too.
    """
    (rows, n), form = start.shape, forms(system)
    is_population = np.array([bool(x.is_nonnegative) for x in system.states])
    fed = is_population & ~form.proportional & ~form.rooted & ~sizes.any(axis=0)
    is_log = (form.proportional | (fed & in_logs)) & (start[0] > 0)
    floors = np.where(sizes == 0, FLOOR, (SIGNED_FLOOR * tolerance * sizes).clip(1e-300))
    rates = _Rates(system, values, rows, is_log, fed & watch)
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
        x, lowest = u[..., i], -np.inf if form.rooted[i] else -1e3 * floors[:, i]
        x[(lowest < x) & (x < 1e3 * FLOOR)] = 0  # near the floor lies only noise
    u[0] = start
    return u.transpose(2, 1, 0)


def _own_sizes(
    system: System, start: np.ndarray, values: Numbers, t: np.ndarray, switched: np.ndarray | bool
) -> np.ndarray:
    """The size of each state that may change sign: its start, or if that is zero, its peak.

    A rough run measures the peak. It is repeated while the peak is too small for it to resolve.
    The `switched` populations get their peak too, and the others zero.
    """
    signed = np.array([not x.is_nonnegative for x in system.states])
    unknown = ((start == 0) & signed) | switched
    guess = np.abs(start).max(axis=1, keepdims=True)
    sizes = np.where(unknown, np.where(guess > 0, guess, 1), np.abs(start) * signed)
    for _ in range(4):
        if not unknown.any():
            break
        peaks = np.abs(_integrate(system, start, values, t, ROUGH, sizes)).max(axis=2).T
        unknown &= peaks > 0
        sizes, unknown = np.where(unknown, peaks, sizes), unknown & (peaks < ROUGH * sizes)
    return sizes


def after_filling(
    first: Solver, rest: Solver, start: np.ndarray, values: Numbers, t: np.ndarray
) -> np.ndarray:
    """Zero has no logarithm, so `first` goes until the empty compartments have filled."""
    if start.all():
        return rest(start, values, t)
    handover = np.array([0, min(t[1] / 2, t[-1] / 1000)])
    filled = first(start, values, handover)[..., 1].T
    result, times = np.empty((*start.T.shape, len(t))), np.append(handover[1], t[1:])
    for rows in alike(filled):
        result[:, rows] = rest(filled[rows], chosen_rows(values, rows), times)
    result[..., 0] = start.T
    return result


def adaptive(
    system: System, start: np.ndarray, values: Numbers, t: np.ndarray, tolerance: float
) -> np.ndarray:
    """The solutions, indexed [state, row, time], from rows that have the same states at zero.

    A population whose rate is proportional to itself is integrated as its logarithm. It then stays
    positive, and keeps its relative accuracy however small or large it becomes. So are the others
    if one of them fades, as the exposed and infected do between two epidemics.
    """

    def attempt(start: np.ndarray, values: Numbers, switched: np.ndarray | bool) -> np.ndarray:
        def run(start: np.ndarray, values: Numbers, t: np.ndarray, **how: bool) -> np.ndarray:
            sizes = _own_sizes(system, start, values, t, switched)
            return _integrate(system, start, values, t, tolerance, sizes, **how)

        with suppress(_Faded):
            return run(start, values, t, watch=True)
        with suppress(Stuck):  # one may really reach zero
            return after_filling(run, partial(run, in_logs=True), start, values, t)
        return run(start, values, t)

    def solve(start: np.ndarray, values: Numbers) -> np.ndarray:
        try:
            return attempt(start, values, False)
        except Stuck:  # no step is short enough where an inflow begins to fill an empty state
            if not forms(system).switched.any():
                raise
        return attempt(start, values, forms(system).switched)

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
