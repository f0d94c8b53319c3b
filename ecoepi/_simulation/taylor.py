"""The optional fast integrator: heyoka's compiled Taylor series, several rows at a time."""

import copy
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from .._errors import ModelError, SolverError
from .._model.system import System
from .adaptive import MOST_STEPS, Stuck, adaptive, after_filling
from .rates import Numbers, compiled, forms, precise, relative

_ANALYTIC = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh)
_ARITHMETIC = (sp.Symbol, sp.Number, sp.NumberSymbol, sp.Add, sp.Mul, sp.Pow)
_INSTEAD = 'Use method="adaptive".'

#: heyoka's tolerance is relative to the largest variable, unless all are below 1. So they are the
#: logarithms divided by this, which is more than the logarithm of any float.
SHRINK = 1024.0


def require_suitable(system: System) -> None:
    """Raise unless heyoka is installed, and its series can be trusted on this model."""
    try:
        import heyoka  # noqa: F401
    except ImportError:
        raise ModelError(
            'method="taylor" needs heyoka, which comes with the extra ecoepi[fast]: '
            'in a copy of ecoepi, run pip install ".[fast]".'
        ) from None
    for x, rate, positive in zip(
        system.states, forms(system).rates, forms(system).positive, strict=True
    ):
        for part in sp.preorder_traversal(rate):
            if not isinstance(part, _ANALYTIC + _ARITHMETIC):
                raise ModelError(f'method="taylor" cannot expand {part} in a series. {_INSTEAD}')
        if not positive:
            raise ModelError(
                f'method="taylor" needs states that stay positive, and {x} may not. {_INSTEAD}'
            )


def _integrator(system: System, present: tuple[int, ...], tolerance: float) -> Any:
    """heyoka's batch integrator for the logarithms of the `present` populations."""
    import heyoka

    if (key := ("taylor", present, tolerance)) not in system._compiled:
        xs = [system.states[i] for i in present]
        absent = {x: sp.S.Zero for x in system.states if x not in xs}
        us = [heyoka.expression(f"u{i}") for i in present]
        names = {x: heyoka.exp(SHRINK * u) for x, u in zip(xs, us, strict=True)}
        names |= {p: heyoka.par[i] for i, p in enumerate(system.parameters)}
        formulas = [relative(forms(system).rates[i], system.states[i]) for i in present]
        rates = [
            heyoka.from_sympy(_for_heyoka(f.xreplace(absent)), names) / SHRINK for f in formulas
        ]
        # While a population is tiny the series cannot see it, and a step could leap over its
        # recovery. This last variable keeps each step to a change of about 3 in each logarithm.
        brake = [heyoka.sin(SHRINK / 2 * u) * rate for u, rate in zip(us, rates, strict=True)]
        system._compiled[key] = heyoka.taylor_adaptive_batch(
            [*zip(us, rates, strict=True), (heyoka.expression("brake"), heyoka.sum(brake))],
            np.zeros((len(us) + 1, heyoka.recommended_simd_size())),
            tol=tolerance / SHRINK,
            opt_level=0,  # optimising takes longer than it saves on 2,000 rows
        )
    return system._compiled[key]


def _for_heyoka(formula: sp.Expr) -> sp.Expr:
    """It takes only numbers that a float holds exactly, and neither expm1 nor log1p."""
    formula = precise(formula).replace(expm1, lambda z: sp.tanh(z / 2) * (1 + sp.exp(z)))
    formula = formula.replace(log1p, lambda z: sp.asinh(z * (1 + 1 / (1 + z)) / 2))
    numbers = formula.atoms(sp.Rational, sp.NumberSymbol)
    return formula.xreplace({c: sp.Float(float(c)) for c in numbers if abs(c) > 1e9 or c % 1})


def _propagate(
    system: System, start: np.ndarray, values: Numbers, t: np.ndarray, tolerance: float
) -> np.ndarray:
    """The solutions from rows that lack the same populations. Raises `Stuck` if a row fails."""
    import heyoka

    present, rows = np.flatnonzero(start[0]), len(start)
    result = np.zeros((start.shape[1], rows, len(t)))
    if not len(present):
        return result
    prototype = _integrator(system, tuple(present.tolist()), tolerance)
    width, failed = prototype.batch_size, threading.Event()
    table = np.array([np.broadcast_to(v, rows) for v in values]).reshape(-1, rows)
    first, grid = np.log(start[:, present].T) / SHRINK, np.repeat(t[:, None], width, axis=1)

    def work(offsets: range) -> None:
        solver = copy.deepcopy(prototype)
        for low in offsets:
            lanes = np.minimum(np.arange(low, low + width), rows - 1)
            solver.set_time(t[0])
            solver.state[:-1], solver.state[-1] = first[:, lanes], 0
            solver.pars[:] = table[: len(solver.pars), lanes]
            logs = solver.propagate_grid(grid, max_steps=MOST_STEPS)[1]
            if any(end[0] != heyoka.taylor_outcome.time_limit for end in solver.propagate_res):
                failed.set()
            if failed.is_set():
                return
            with np.errstate(over="ignore"):
                for column, state in enumerate(present):
                    block = result[state, low : low + width]
                    np.multiply(logs[:, column, : len(block)].T, SHRINK, out=block)
                    np.exp(block, out=block)

    offsets = range(0, rows, width)
    threads = min(os.cpu_count() or 1, 1 + len(offsets) // 16)  # a copy costs several batches
    with ThreadPoolExecutor(threads) as pool:
        helpers = pool.map(work, [offsets[i::threads] for i in range(1, threads)])
        work(offsets[::threads])
        list(helpers)
    if failed.is_set():
        raise Stuck
    result[..., 0] = start.T
    return result


def taylor(
    system: System, start: np.ndarray, values: Numbers, t: np.ndarray, tolerance: float
) -> np.ndarray:
    """The solutions, indexed [state, row, time], from rows that have the same states at zero."""
    usual = partial(adaptive, system, tolerance=tolerance)

    def once_filled(start: np.ndarray, values: Numbers, t: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            rates = compiled(system, "numpy")(start.T, values)
        if any(np.any((x == 0) & (rate != 0)) for x, rate in zip(start.T, rates, strict=True)):
            raise Stuck
        return _propagate(system, start, values, t, tolerance)

    with suppress(Stuck):
        if ((start[0] == 0) & ~forms(system).proportional).any():
            return after_filling(usual, once_filled, start, values, t)
        return _propagate(system, start, values, t, tolerance)
    usual(start, values, t)  # if the solution ends, this says when
    raise SolverError(f'method="taylor" cannot follow this run: it may be stiff. {_INSTEAD}')
