"""Trajectories: adaptive integration, fixed-step RK4, and the iterates of a map."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from scipy.integrate import ODEintWarning, odeint

from .. import _markup
from .._errors import ModelError, SolverError
from .._model.names import ByName
from .._model.system import (
    System,
    Values,
    compile_formulas,
    match,
    per_capita,
    read_number,
    read_value,
)
from .._progress import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TOLERANCE = 1e-9
FLOOR = 1e-50  # a population with an inflow keeps its relative accuracy down to this size
ROWS_AT_ONCE = 1000
MAX_STEPS, MAX_NUMBERS = 500_000, 250_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """A trajectory. ``run["S"]`` has a value for each time in `t`, and a row for each swept value.

    Attributes
    ----------
    t
        The times; for a map, the step numbers.
    """

    model: System
    t: np.ndarray
    _series: ByName[np.ndarray]

    def __getitem__(self, state: Any) -> np.ndarray:
        return self._series[state]

    @property
    def final(self) -> ByName[Any]:
        """The last value of each state."""
        return ByName((x, v[..., -1].copy()[()]) for x, v in self._series.items())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the time series. `ecoepi.plot` has more choices."""
        from .._presentation.plot_runs import (
            time_series,  # Matplotlib loads only when something is drawn
        )

        return time_series(self, ax=ax)

    def __repr__(self) -> str:
        first = next(iter(self._series.values()))
        ends = (
            f"{len(first)} rows"
            if first.ndim > 1
            else "ending at "
            + ", ".join(f"{x} = {_markup.number(v)}" for x, v in self.final.items())
        )
        return f"Run to {'step' if self.model.discrete else 't ='} {self.t[-1]:g}, {ends}"


def _floats(symbol: sp.Symbol, value: Any) -> Any:
    """A checked float, or an array of them."""
    if isinstance(value, list | tuple | range) or np.ndim(value) > 0:
        if len(value) == 0:
            raise ModelError(f"The array for '{symbol}' is empty.")
        rows = [_floats(symbol, v) for v in value]
        if any(np.ndim(row) for row in rows):
            raise ModelError(f"The array for '{symbol}' must have one dimension.")
        return np.array(rows)
    if type(value) in (int, float, np.float64) and 0 <= value < 1e300:
        return float(value)
    return float(read_value(symbol, value))


def _positive(value: Any, what: str) -> float:
    if (result := float(read_number(value, what))) <= 0:
        raise ModelError(f"{what} must be positive, not {value}.")
    return result


def read_until(system: System, until: Any) -> float:
    end = _positive(until, "until")
    if system.discrete and end != int(end):
        raise ModelError(f"until counts the steps of a map, so it must be whole, not {until}.")
    return end


def _function(system: System, module: str, logs: tuple[sp.Symbol, ...] = ()) -> Callable[..., Any]:
    """The compiled equations, with the states in `logs` replaced by their logarithms."""
    if (module, logs) not in system._compiled:
        formulas = [system.equations[x.name] for x in system.states]
        rates = [
            per_capita(f, x) if x in logs else f
            for x, f in zip(system.states, formulas, strict=True)
        ]
        system._compiled[module, logs] = compile_formulas(
            rates, system.states, system.parameters, module=module, logs=logs
        )
    return system._compiled[module, logs]


def _check_start(system: System, start: list[float], values: list[Any], rows: int) -> None:
    """Name the term that has no value at the start, instead of letting a solver hang on it."""
    with np.errstate(all="ignore"):
        rates = _function(system, "numpy")(np.array(start), [np.float64(v) for v in values])
    for x, rate in zip(system.states, rates, strict=True):
        if not np.isfinite(rate).all():
            row = int(np.argmin(np.broadcast_to(np.isfinite(rate), rows)))
            numbers = [*start, *(np.broadcast_to(v, rows)[row] for v in values)]
            at = dict(
                zip(system.states + system.parameters, map(sp.Rational, numbers), strict=True)
            )
            terms = sp.Add.make_args(system.equations[x.name])
            term = next((t for t in terms if not t.xreplace(at).is_real), sp.Add(*terms))
            why = "0/0" if term.xreplace(at) is sp.nan else "not a finite real number"
            raise ModelError(f"At the start, the term {term} in the equation for {x} is {why}.")


class _Stuck(Exception):
    """The solver keeps asking for rates where the equations have none."""


def _proportional(system: System) -> np.ndarray:
    """Which states are populations whose rate is proportional to themselves."""
    if "proportional" not in system._compiled:
        system._compiled["proportional"] = np.array([
            bool(x.is_nonnegative) and per_capita(system.equations[x.name], x) is not None
            for x in system.states
        ])  # fmt: skip
    return system._compiled["proportional"]


def _adaptive(
    system: System,
    start: list[float],
    values: list[Any],
    rows: int,
    t: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """LSODA, which switches to a stiff method by itself and controls the worst error of all rows.

    A population whose rate is proportional to itself is integrated as its logarithm. It then stays
    positive, and keeps its relative accuracy however small or large it becomes.
    """
    n, is_log = len(start), _proportional(system) & (np.array(start) > 0)
    logs = tuple(x for x, log in zip(system.states, is_log, strict=True) if log)
    f = _function(system, "math" if rows == 1 else "numpy", logs)
    reached, misses, rates = 0.0, 0, np.empty((rows, n))

    def miss() -> np.ndarray:
        """A trial step went too far. Rates that no step can fit get it rejected."""
        nonlocal misses
        misses += 1
        if misses > 2000:
            raise _Stuck
        return np.full(rows * n, (-1) ** misses * 1e290)

    def one(u: np.ndarray, time: float) -> Any:
        nonlocal reached
        try:
            result = f(u.tolist(), values)
            if not -1e250 < sum(result) < 1e250:
                return miss()
        except (ArithmeticError, ValueError, TypeError):
            return miss()
        reached = time
        return result

    def many(u: np.ndarray, time: float) -> np.ndarray:
        nonlocal reached
        for i, rate in enumerate(f(u.reshape(rows, n).T.copy(), values)):
            rates[:, i] = rate
        if not abs(rates.sum()) < 1e250:
            return miss()
        reached = time
        return rates.ravel()

    size = max(map(abs, start)) or 1.0
    floors = [FLOOR if x.is_nonnegative else 1e-3 * tolerance * size for x in system.states]
    band = {"ml": n - 1, "mu": n - 1} if rows > 1 else {}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", ODEintWarning)
        try:
            u = odeint(
                one if rows == 1 else many,
                np.tile(np.where(is_log, np.log(start), start), rows),
                t,
                rtol=np.tile(np.where(is_log, 1e-13, tolerance), rows),
                atol=np.tile(np.where(is_log, tolerance, floors), rows),
                mxstep=max(20_000, MAX_STEPS // rows),
                hmax=t[-1] / 20,
                **band,
            ).reshape(len(t), rows, n)
        except (ODEintWarning, _Stuck):
            u = None
        if u is not None:
            np.exp(u, out=u, where=is_log)
            good = np.isfinite(u).all(axis=(1, 2))
            if not good.all():
                u, reached = None, t[good.argmin()]
    if u is None:
        raise SolverError(
            f"The solution cannot be followed past t = {reached:.6g}: it blows up there, leaves "
            "the region where the equations are defined, or needs too many steps."
        )
    for i, x in enumerate(system.states):
        if x.is_nonnegative and not is_log[i]:
            u[..., i][np.abs(u[..., i]) < 1e3 * FLOOR] = 0  # below the floor lies only noise
    u[0] = start
    return u.transpose(2, 1, 0)


def fixed_steps(
    system: System, start: list[float], values: list[Any], rows: int, t: np.ndarray
) -> np.ndarray:
    """The iterates of a map, or classical Runge–Kutta steps. Nothing is clipped."""
    f = _function(system, "math" if rows == 1 else "numpy")

    def moved(x: Sequence[Any], by: float, slope: Sequence[Any]) -> list[Any]:
        return [a + by * b for a, b in zip(x, slope, strict=True)]

    def rk4(x: Sequence[Any], h: float) -> list[Any]:
        k1 = f(x, values)
        k2 = f(moved(x, h / 2, k1), values)
        k3 = f(moved(x, h / 2, k2), values)
        k4 = f(moved(x, h, k3), values)
        return moved(
            x, h / 6, [a + 2 * (b + c) + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
        )

    result = np.full((len(start), rows, len(t)), np.nan)
    result[..., 0] = np.array(start)[:, None]
    x: list[Any] = start if rows == 1 else list(result[..., 0])
    with np.errstate(all="ignore"):
        for k, h in enumerate(np.diff(t).tolist(), 1):
            try:
                x = f(x, values) if system.discrete else rk4(x, h)
                for i, value in enumerate(x):
                    result[i, :, k] = value
            except (ArithmeticError, ValueError, TypeError):
                break
    return result


def simulate(
    system: System,
    values: Values,
    start: Values,
    until: Any,
    points: int = 1001,
    method: str = "adaptive",
    step: Any = None,
    tolerance: float = TOLERANCE,
) -> Run:
    given = {p: _floats(p, v) for p, v in match(values, system.parameters, "parameter").items()}
    first = [_floats(x, v) for x, v in match(start, system.states, "state").items()]
    swept = [p for p, v in given.items() if np.ndim(v)]
    if len(swept) > 1 or any(map(np.ndim, first)):
        raise ModelError("One entry of values may be an array, and no entry of start.")
    rows, end = len(given[swept[0]]) if swept else 1, read_until(system, until)
    if method not in ("adaptive", "rk4") or (method == "rk4") != (step is not None):
        raise ModelError('Use method="adaptive" with no step, or method="rk4" with a step.')
    if not isinstance(points, int | np.integer) or points < 2:
        raise ModelError(f"points must be a whole number from 2 up, not {points!r}.")
    if not 1e-13 <= tolerance <= 1e-2:
        raise ModelError(f"tolerance must lie between 1e-13 and 1e-2, not {tolerance}.")
    h = 1 if system.discrete else None if step is None else _positive(step, "step")
    count = points if h is None else max(int(np.ceil(end / h - 1e-9)), 1) + 1
    if count * rows * len(first) > MAX_NUMBERS:
        raise ModelError(f"The result would hold more than the limit of {MAX_NUMBERS:,} numbers.")
    _check_start(system, first, list(given.values()), rows)
    t: np.ndarray
    if h is None:
        t, solve = np.linspace(0, end, count), partial(_adaptive, tolerance=tolerance)
    else:
        t = np.arange(count) if system.discrete else np.minimum(np.arange(count) * h, end)
        solve = partial(fixed_steps)
    result = np.empty((len(first), rows, count))
    for low in progress(range(0, rows, ROWS_AT_ONCE), "sweep"):
        size = min(ROWS_AT_ONCE, rows - low)
        part = [v[low : low + size] if np.ndim(v) else v for v in given.values()]
        numbers = part if size > 1 else [float(np.ravel(v)[0]) for v in part]
        result[:, low : low + size] = solve(system, first, numbers, size, t)
    clock = "step " if system.discrete else "t = "
    for x, series in zip(system.states, result, strict=True):
        if x.is_nonnegative and (negative := (series < 0).any(axis=0)).any():
            message = f"{x} is negative from {clock}{t[negative.argmax()]:.6g}; it is not clipped."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
    if h is not None and not (finite := np.isfinite(result).all(axis=(0, 1))).all():
        raise SolverError(f"The run blows up, or has no value, at {clock}{t[finite.argmin()]:.6g}.")
    return Run(
        system, t, ByName(zip(system.equations, result if swept else result[:, 0], strict=True))
    )
