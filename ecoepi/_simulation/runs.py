"""Trajectories and sweeps: read the request, share out the rows, and check the result."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError
from .._model.names import ByName
from .._model.objects import read_number
from .._model.system import System, Values, match, read_value, require_given
from .._progress import progress
from .adaptive import Solver, adaptive
from .rates import Numbers, alike, chosen_rows, compiled, forms

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TOLERANCE = 1e-9
ROWS_AT_ONCE = 1000  # enough to spread Python's cost over the rows, and little extra memory
MAX_NUMBERS = 250_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """A trajectory. ``run["S"]`` has a value for each time in `t`.

    In a sweep it has the broadcast shape of the arrays, and then time.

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
        """Draw the time series, and return the axes. `ecoepi.plot` has more choices.

        Examples
        --------
        >>> ax = Model({"x": "-x"}).simulate({}, {"x": 1}, 5).plot()
        """
        from .plot_runs import time_series

        return time_series(self, ax=ax)

    def __repr__(self) -> str:
        first = next(iter(self._series.values()))
        head = f"Run to {'step' if self.model.discrete else 't ='} {self.t[-1]:g}"
        if first.ndim > 1:
            return f"{head}, {' × '.join(map(str, first.shape[:-1]))} rows"
        ends = ", ".join(f"{x} = {_markup.number(v)}" for x, v in self.final.items())
        return f"{head}, ending at {ends}"


def _floats(symbol: sp.Symbol, value: object) -> float | np.ndarray:
    """A checked float, or an array of them."""
    if isinstance(value, float | int) and not isinstance(value, bool) and 0 <= value < 1e300:
        return float(value)  # the usual case, without SymPy's cost
    if isinstance(value, list | tuple | range) and len(value):
        rows = [_floats(symbol, row) for row in value]
        if len(set(map(np.shape, rows))) > 1:
            raise ModelError(f"The rows of the array for '{symbol}' differ in length.")
        return np.array(rows)
    array = np.asarray(value)
    if array.ndim == 0:
        return float(read_value(symbol, value))
    if array.size == 0:
        raise ModelError(f"The array for '{symbol}' is empty.")
    if array.dtype not in (float, int):
        return np.reshape([_floats(symbol, v) for v in array.flat], array.shape)
    for extreme in (array.min(), array.max()):
        read_value(symbol, extreme.item())
    return array.astype(float)


def _common_shape(given: dict[sp.Symbol, float | np.ndarray]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*map(np.shape, given.values()))
    except ValueError:
        shapes = ", ".join(f"'{s}' has {np.shape(v)}" for s, v in given.items() if np.ndim(v))
        raise ModelError(
            f"The shapes of the arrays do not broadcast: {shapes}. "
            "For all combinations of two arrays, give one as a column, array[:, None]."
        ) from None


def _positive(value: Any, what: str) -> float:
    if (result := float(read_number(value, what))) <= 0:
        raise ModelError(f"{what} must be positive, not {value}.")
    return result


def read_until(system: System, until: Any) -> float:
    end = _positive(until, "until")
    if system.discrete and end != int(end):
        raise ModelError(f"until counts the steps of a map, so it must be whole, not {until}.")
    return end


def _fixed_step(system: System, method: str, step: object) -> float | None:
    """The size of each step, or None if the method chooses it."""
    if method not in ("adaptive", "taylor", "rk4") or (method == "rk4") != (step is not None):
        raise ModelError(
            'Use method="adaptive" or "taylor" with no step, or method="rk4" with a step.'
        )
    if system.discrete:
        return 1
    return None if step is None else _positive(step, "step")


def _times(end: float, points: int, step: float | None, series: int) -> np.ndarray:
    """The times at which each of so many `series` is reported."""
    if not isinstance(points, int | np.integer) or points < 2:
        raise ModelError(f"points must be a whole number from 2 up, not {points!r}.")
    rounding = 1e-9  # 0.9/0.3 is a hair over 3, and must not give a fourth step
    count = points if step is None else max(math.ceil(end / step - rounding), 1) + 1
    if count * series > MAX_NUMBERS:
        raise ModelError(f"The result would hold more than the limit of {MAX_NUMBERS:,} numbers.")
    if step is None:
        return np.linspace(0, end, count)
    return np.minimum(np.arange(count) * step, end)


def _check_start(system: System, start: np.ndarray, values: Numbers) -> None:
    """Name the term that has no value at the start."""
    with np.errstate(all="ignore"):
        rates = compiled(system, "numpy")(start.T, [np.float64(v) for v in values])
    for x, formula, rate in zip(system.states, forms(system).rates, rates, strict=True):
        if not np.isfinite(rate).all():
            row = int(np.argmin(np.broadcast_to(np.isfinite(rate), len(start))))
            numbers = map(sp.Rational, [*start[row], *chosen_rows(values, [row])])
            at = dict(zip(system.states + system.parameters, numbers, strict=True))
            terms = sp.Add.make_args(formula)
            term = next((t for t in terms if not t.xreplace(at).is_real), formula)
            why = "0/0" if term.xreplace(at) is sp.nan else "not a finite real number"
            raise ModelError(
                f"At the start, the term {term} in the equation for {x} is {why}."
            ) from None


def fixed_steps(system: System, start: np.ndarray, values: Numbers, t: np.ndarray) -> np.ndarray:
    """The iterates of a map, or classical Runge–Kutta steps. Nothing is clipped."""
    rows, n = start.shape
    f = compiled(system, "math" if rows == 1 else "numpy")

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

    result = np.full((n, rows, len(t)), np.nan)
    result[..., 0] = start.T
    x: list[Any] = start[0].tolist() if rows == 1 else list(result[..., 0])
    with np.errstate(all="ignore"):
        for k, h in enumerate(np.diff(t).tolist(), 1):
            try:
                x = f(x, values) if system.discrete else rk4(x, h)
                for i, value in enumerate(x):
                    result[i, :, k] = value
            except (ArithmeticError, ValueError, TypeError):
                break
    return result


def _solver(system: System, method: str, tolerance: float) -> Solver:
    if not 1e-13 <= tolerance <= 1e-2:
        raise ModelError(f"tolerance must lie between 1e-13 and 1e-2, not {tolerance}.")
    if system.discrete or method == "rk4":
        return partial(fixed_steps, system)
    if method == "taylor":
        from .taylor import require_suitable, taylor

        require_suitable(system)
        return partial(taylor, system, tolerance=tolerance)
    return partial(adaptive, system, tolerance=tolerance)


def _in_batches(
    solve: Solver, starts: np.ndarray, values: Numbers, t: np.ndarray, size: int
) -> np.ndarray:
    """Solve for up to `size` rows at a time, each time rows that have the same states at zero."""
    batches = [rows[i : i + size] for rows in alike(starts) for i in range(0, len(rows), size)]
    if len(batches) == 1:
        return np.ascontiguousarray(solve(starts, chosen_rows(values, batches[0]), t))
    result = np.empty((*starts.T.shape, len(t)))
    for rows in progress(batches, "sweep"):
        result[:, rows] = solve(starts[rows], chosen_rows(values, rows), t)
    return result


def _check_result(system: System, result: np.ndarray, t: np.ndarray) -> None:
    """Warn of a negative population, and raise if the run has no value."""
    clock = "step " if system.discrete else "t = "
    lows, highs = np.fmin.reduce(result, axis=1), result.max(axis=1)  # only max keeps a NaN
    for x, low in zip(system.states, lows, strict=True):
        if x.is_nonnegative and (negative := low < 0).any():
            message = f"{x} is negative from {clock}{t[negative.argmax()]:.6g}; it is not clipped."
            warnings.warn(message, RuntimeWarning, stacklevel=4 if system.discrete else 3)
    if not (finite := np.isfinite([lows, highs]).all(axis=(0, 1))).all():
        raise SolverError(f"The run blows up, or has no value, at {clock}{t[finite.argmin()]:.6g}.")


def simulate(
    system: System,
    values: Values,
    start: Values,
    until: float,
    *,
    points: int = 1001,
    method: str = "adaptive",
    step: float | None = None,
    tolerance: float = TOLERANCE,
) -> Run:
    """Return the `Run` from `start` at t = 0 to t = `until`, or raise `SolverError`.

    Populations keep their relative accuracy at any size. One under a root keeps it down to 1e-50,
    and can die out in finite time while the run goes on. The same floor holds for one with an
    inflow if another reaches zero. One whose inflow switches on at a kink may be accurate only
    beside its peak. A ratio of two populations that have both fallen below 1e-308 raises
    `SolverError`. A result holds at most 250 million numbers.

    Parameters
    ----------
    values, start
        A number for each parameter, and for each state. Any of them may be arrays, which
        broadcast by NumPy's rules: ``run["S"]`` then has their common shape, and then time.
    points
        How many evenly spaced times the methods with no `step` report.
    method, step
        "adaptive" suits stiff models too. "rk4" takes classical Runge–Kutta steps of the
        fixed size `step`, reports each of them and does not control the error. "taylor" is
        several times quicker on large sweeps, and needs the extra ``ecoepi[fast]``. It refuses
        kinks, states that may be negative, and populations that could reach zero.
    tolerance
        The relative error allowed in one adaptive step.

    Examples
    --------
    >>> logistic = Model({"x": "r x (1 - x/K)"})
    >>> logistic.simulate({"r": 1, "K": 10}, {"x": 1}, 5)
    Run to t = 5, ending at x = 9.428
    >>> logistic.simulate({"r": 1, "K": [10, 20]}, {"x": 1}, 50).final["x"].round(3)
    array([10., 20.])
    """
    entries = match(values, system.parameters, "parameter") | match(start, system.states, "state")
    given = {symbol: _floats(symbol, value) for symbol, value in entries.items()}
    shape, n = _common_shape(given), len(system.states)
    require_given(system, given)
    end, size = read_until(system, until), _fixed_step(system, method, step)
    t = _times(end, points, size, n * math.prod(shape))
    t = t.astype(int) if system.discrete else t
    solve = _solver(system, method, _positive(tolerance, "tolerance"))

    def flat(symbol: sp.Symbol) -> np.ndarray:
        return np.broadcast_to(given[symbol], shape).ravel()

    starts = np.stack([flat(x) for x in system.states], axis=1)
    numbers = [flat(p) if np.ndim(given[p]) else given[p] for p in system.parameters]
    if not starts.all():  # a 0/0 among absent populations might otherwise pass unseen
        _check_start(system, starts, numbers)
    at_once = ROWS_AT_ONCE * (5 if method == "taylor" else 1)
    try:
        result = _in_batches(solve, starts, numbers, t, at_once)
        _check_result(system, result, t)
    except SolverError:
        _check_start(system, starts, numbers)  # only now, since it compiles the equations again
        raise
    series = result.reshape(n, *shape, len(t))
    return Run(system, t, ByName(zip(system.equations, series, strict=True)))
