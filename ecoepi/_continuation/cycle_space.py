"""Coordinates for the cycles that leave one Hopf point, and the model's equations in them."""

import numpy as np
import sympy as sp

from .._model.system import Exact, System
from .._simulation.compiled import compile_formulas
from .._simulation.rates import forms, precise, relative, stacked
from .collocation import FEWEST_PIECES, Orbit, knots
from .continuation import Scaling

RANGE_LENGTH = 4  # of the parameter's range, in units in which a state grows e-fold
ON_THE_AXIS = 1e-5  # real over imaginary part of the eigenvalue at a Hopf point
NONLINEAR = 0.1  # an oscillation is large once nonlinear terms are this share of the linear ones


def _absent(system: System, others: Exact, point: np.ndarray) -> list[sp.Symbol]:
    """The populations that are zero at `point`, and stay so whatever the other states do."""
    absent = [x for x, v in zip(system.states, point, strict=True) if x.is_nonnegative and not v]
    while True:
        fixed = others | dict.fromkeys(absent, sp.S.Zero)
        rates = dict(zip(system.states, forms(system).rates, strict=True))
        staying = [x for x in absent if rates[x].xreplace(fixed) == 0]
        if staying == absent:
            return absent
        absent = staying


class CycleSpace:
    """The Hopf point is the origin, and a change by 1 in any coordinate is a large one.

    A population that stays positive is x = centre · exp(u), so that a deep trough keeps its
    digits. Any other state is x = centre + size · u. Absent populations are left out.
    """

    def __init__(
        self,
        system: System,
        others: Exact,
        parameter: sp.Symbol,
        span: tuple[float, float],
        value: float,
        point: np.ndarray,
    ) -> None:
        absent, form = _absent(system, others, point), forms(system)
        self.system, self.span = system, span
        self.present = [i for i, x in enumerate(system.states) if x not in absent]
        self.centre = point[self.present]
        self.rooted = form.rooted[self.present]
        self.is_log = (form.positive | form.rooted)[self.present] & (self.centre > 0)
        self._compile(others, parameter, absent)
        near_zero = max(abs(value) / 2, (span[1] - span[0]) * 1e-6) if value else np.ptp(span)
        self.axis = Scaling.of(np.array([near_zero]), span, RANGE_LENGTH)
        self.sizes = np.ones(len(self.present))
        if mode := self._mode(self.coordinate(value)):
            self.sizes = self._natural_sizes(self.coordinate(value), *mode)

    def _compile(self, others: Exact, parameter: sp.Symbol, absent: list[sp.Symbol]) -> None:
        xs = [self.system.states[i] for i in self.present]
        logs = [x for x, log in zip(xs, self.is_log, strict=True) if log]
        fixed = others | dict.fromkeys(absent, sp.S.Zero)
        written = dict(zip(self.system.states, forms(self.system).rates, strict=True))
        rates = [(relative(written[x], x) if x in logs else written[x]).xreplace(fixed) for x in xs]
        slopes = [f.diff(x) * (x if x in logs else 1) for f in rates for x in xs]
        invasion = [written[y].diff(x).xreplace(fixed) for y in absent for x in absent]
        formulas = [*rates, *slopes, *(f.diff(parameter) for f in rates), *invasion]
        formulas = [precise(f) for f in formulas]
        self._evaluate = compile_formulas(formulas, [*xs, parameter], module="numpy")

    def value(self, coordinate: float) -> float:
        return self.axis.real(coordinate).item()

    def coordinate(self, value: float) -> float:
        return self.axis.scaled(value).item()

    def real(self, u: np.ndarray) -> np.ndarray:
        """The present states at the coordinates `u`."""
        x = self.centre + self.sizes * u
        return np.multiply(self.centre, np.exp(u * self.is_log), out=x, where=self.is_log)

    def all_states(self, u: np.ndarray) -> np.ndarray:
        x = np.zeros((*u.shape[:-1], len(self.system.states)))
        x[..., self.present] = self.real(u)
        return x

    def _parts(self, u: np.ndarray, coordinate: float) -> list[np.ndarray]:
        """The rates, their Jacobian, their parameter slopes, and the absent states' Jacobian."""
        k = len(self.present)
        u = u.reshape(-1, k)
        numbers = stacked(self._evaluate([*self.real(u).T, self.axis.real(coordinate)[0]]), len(u))
        rates, slopes, by_value, invasion = np.split(numbers, np.cumsum([k, k * k, k]), axis=1)
        slopes = slopes.reshape(-1, k, k) * (self.sizes / self.sizes[:, None])
        by_value = by_value * (self.axis.slope(coordinate) / self.sizes)
        return [rates / self.sizes, slopes, by_value, invasion]

    def field(self, u: np.ndarray, coordinate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The equations as `collocation` needs them."""
        rates, slopes, by_value, _ = self._parts(u, coordinate)
        return rates.reshape(u.shape), slopes.reshape(*u.shape, -1), by_value.reshape(u.shape)

    def linearized(self, u: np.ndarray, coordinate: float) -> tuple[np.ndarray, np.ndarray]:
        """The equations as `floquet` needs them. What invaders do to the present states is left
        out, since it changes no multiplier."""
        rates, slopes, _, invasion = self._parts(u, coordinate)
        k, n = len(self.present), len(self.system.states)
        jacobians = np.zeros((len(u), n, n))
        jacobians[:, :k, :k], jacobians[:, k:, k:] = slopes, invasion.reshape(len(u), n - k, n - k)
        return rates, jacobians

    def _mode(
        self, coordinate: float, u: np.ndarray | None = None
    ) -> tuple[float, np.ndarray, np.ndarray] | None:
        """The frequency, and the right and left eigenvectors, of the oscillation at a Hopf point.

        None if it is not among the present states.
        """
        if len(self.present) < 2:
            return None
        roots, vectors = np.linalg.eig(
            self.field(0 * self.centre if u is None else u, coordinate)[1]
        )
        off_axis = np.where(roots.imag > 0, np.abs(roots.real) / np.abs(roots), np.inf)
        if off_axis[i := off_axis.argmin()] > ON_THE_AXIS:
            return None
        return roots[i].imag, vectors[:, i], np.linalg.pinv(vectors)[i]

    def _natural_sizes(
        self, coordinate: float, frequency: float, right: np.ndarray, left: np.ndarray
    ) -> np.ndarray:
        """How far each state swings when the oscillation stops being linear."""
        circle = np.exp(2j * np.pi * np.arange(8) / 8)[:, None] * right
        amplitudes = np.logspace(-15, 15, 61)[:, None, None]
        swings = amplitudes * circle.real
        rates = self.field(swings, coordinate)[0]
        excess = (rates / (amplitudes * frequency) + circle.imag) @ left
        linear = np.abs(excess).max(axis=1) < NONLINEAR
        limits = np.flatnonzero(linear[:-1] & ~linear[1:])
        i = limits[0] if len(limits) else len(amplitudes) // 2
        sizes = 3 * np.maximum(np.abs(swings[i]), np.abs(rates[i]) / frequency).max(axis=0)
        sizes = np.maximum(sizes, 1e-3 * np.abs(self.centre))  # or rounding would hide the swing
        return np.where(self.is_log | ~(sizes > 0), 1, sizes)

    def birth(self, value: float, point: np.ndarray) -> tuple[Orbit, Orbit] | None:
        """A Hopf point as a cycle of size zero, and the direction in which that cycle grows.

        None if these cycles do not lie in this space.
        """
        x, coordinate = point[self.present], self.coordinate(value)
        if np.delete(point, self.present).any() or (x[self.is_log] <= 0).any():
            return None
        u = np.where(self.is_log, np.log(x / self.centre), (x - self.centre) / self.sizes)
        if (mode := self._mode(coordinate, u)) is None:
            return None
        mesh = np.linspace(0, 1, FEWEST_PIECES + 1)
        wave = (np.exp(2j * np.pi * knots(mesh))[:, None] * mode[1]).real
        still = np.append(u + 0 * wave, [np.log(2 * np.pi / mode[0]), coordinate])
        return Orbit(mesh, still), Orbit(mesh, np.append(wave, [0, 0]))
