"""A periodic orbit as a piecewise polynomial, solved for by collocation at Gauss points.

The method is that of Doedel's AUTO (Kuznetsov, Elements of Applied Bifurcation Theory, section
10.3). Unlike a simulation, it finds unstable cycles as readily as stable ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy import sparse
from scipy.interpolate import PPoly
from scipy.sparse.linalg import splu

from .continuation import NEARLY_CONVERGED

#: From states [..., k] and the parameter: the rates, their Jacobian and their parameter slopes.
Field = Callable[[np.ndarray, float], tuple[np.ndarray, np.ndarray, np.ndarray]]

DEGREE = 7
LAST_TERM = 2e-8  # what a new mesh aims at for each polynomial's last term, which bounds its error
SLACK = 20  # a mesh is kept until a last term is so many times the aim
FEWEST_PIECES, MOST_PIECES = 10, 1000

# Each piece is stored as its values at Chebyshev points, on a clock that runs from 0 to 1.
_KNOTS = (1 - np.cos(np.linspace(0, np.pi, DEGREE + 1))) / 2
_GAUSS = legendre.leggauss(DEGREE)[0]
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_KNOTS, DEGREE))
_TO_SERIES = np.linalg.inv(legendre.legvander(2 * _KNOTS - 1, DEGREE))
_VALUES = legendre.legvander(_GAUSS, DEGREE) @ _TO_SERIES
_SLOPES = legendre.legvander(_GAUSS, DEGREE - 1) @ legendre.legder(_TO_SERIES, scl=2)


def knots(mesh: np.ndarray) -> np.ndarray:
    """The phases at which an orbit on this mesh stores its states."""
    return (mesh[:-1, None] + np.diff(mesh)[:, None] * _KNOTS[:-1]).ravel()


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed curve, or a direction in which one changes.

    `mesh` cuts the phase, from 0 to 1, into pieces. `z` holds the states at each of the `knots`,
    then the logarithm of the period, then the parameter.
    """

    mesh: np.ndarray
    z: np.ndarray

    @property
    def states(self) -> np.ndarray:
        return self.z[:-2].reshape((len(self.mesh) - 1) * DEGREE, -1)

    @property
    def period(self) -> float:
        return float(np.exp(self.z[-2]))

    @property
    def parameter(self) -> float:
        return float(self.z[-1])

    @cached_property
    def shares(self) -> np.ndarray:
        """The share of the period that each knot stands for."""
        gaps = np.diff(knots(self.mesh), append=1)
        return (gaps + np.roll(gaps, 1)) / 2

    @property
    def units(self) -> np.ndarray:
        """For each state, what its errors are measured against: 1, or its peak if that is more."""
        return self.states.max(axis=0).clip(1)

    @property
    def pieces(self) -> np.ndarray:
        """The states [piece, knot, state], with each piece's end repeated from the next."""
        inner = self.states.reshape(len(self.mesh) - 1, DEGREE, -1)
        return np.concatenate([inner, np.roll(inner[:, :1], -1, axis=0)], axis=1)

    @cached_property
    def curve(self) -> PPoly:
        """The states as a function of the phase."""
        pieces, widths = self.pieces, np.diff(self.mesh)[:, None]
        powers = _TO_POWERS @ (pieces - pieces[:, :1])  # differences lose less to rounding
        powers[:, 0] = pieces[:, 0]
        powers /= (widths ** np.arange(DEGREE + 1))[..., None]
        return PPoly(powers.transpose(1, 0, 2)[::-1], self.mesh)

    def extent(self) -> np.ndarray:
        """The least and the greatest value of each state, as two rows."""
        turns = np.concatenate([self.mesh, *self.curve.derivative().roots(extrapolate=False)])
        values = self.curve(turns[np.isfinite(turns)])
        return np.array([values.min(axis=0), values.max(axis=0)])

    def on(self, mesh: np.ndarray) -> "Orbit":
        if mesh is self.mesh:
            return self
        return Orbit(mesh, np.append(self.curve(knots(mesh)), self.z[-2:]))

    def moved(self, by: np.ndarray) -> "Orbit":
        return Orbit(self.mesh, self.z + by)

    def roughness(self) -> np.ndarray:
        """The last term of each piece, as a multiple of the aim."""
        return np.abs(_TO_SERIES[-1] @ self.pieces / self.units).max(axis=1) / LAST_TERM

    def better_mesh(self) -> np.ndarray:
        """A mesh on which every piece would be about as rough as the aim."""
        widths = np.diff(self.mesh)
        needed = self.roughness() ** (1 / DEGREE)
        needed = np.maximum(needed, (np.roll(needed, 1) + needed + np.roll(needed, -1)) / 3)
        total = np.append(0, np.cumsum(np.maximum(needed, FEWEST_PIECES * widths)))
        count = min(int(np.ceil(total[-1])), MOST_PIECES)
        return np.interp(np.linspace(0, total[-1], count + 1), total, self.mesh)


def _collocate(field: Field, orbit: Orbit) -> tuple[np.ndarray, sparse.coo_array]:
    """How far the orbit is from solving the equations at the Gauss points, and the Jacobian."""
    pieces, size = orbit.pieces, len(orbit.z) - 2
    k, durations = pieces.shape[-1], np.diff(orbit.mesh)[:, None, None] * orbit.period
    rates, jacobians, by_parameter = field(_VALUES @ pieces, orbit.parameter)
    residual = _SLOPES @ (pieces - pieces[:, :1]) - durations * rates
    blocks = np.einsum("gl,ab->galb", _SLOPES, np.eye(k)) - np.einsum(
        "pgab,gl->pgalb", durations[..., None] * jacobians, _VALUES
    )
    by_last_two = -durations[..., None] * np.stack([rates, by_parameter], axis=-1)
    entries = np.hstack([blocks.reshape(size, -1), by_last_two.reshape(size, 2)])
    rows = np.arange(size)[:, None]
    own_piece = (rows - rows % (DEGREE * k) + np.arange((DEGREE + 1) * k)) % size
    columns = np.hstack([own_piece, np.tile([size, size + 1], (size, 1))])
    places = np.broadcast_to(rows, columns.shape).ravel(), columns.ravel()
    return residual.ravel(), sparse.coo_array((entries.ravel(), places), (size, size + 2))


def _shift(orbit: Orbit) -> np.ndarray:
    """The normal to the changes that do not merely shift the orbit along itself."""
    speeds = orbit.curve(knots(orbit.mesh), 1) * orbit.shares[:, None]
    return np.append(speeds / np.abs(speeds).sum(), [0, 0])


def correct(field: Field, guess: Orbit, normal: np.ndarray) -> tuple[Orbit, Orbit] | None:
    """Newton's method within the plane through `guess` with this `normal`.

    Returns the cycle and a tangent to its branch, on the side of `normal`.
    """
    orbit, size = guess, np.inf
    units = np.append(np.tile(guess.units, len(guess.states)), [1, 1])
    borders = sparse.coo_array(np.array([_shift(guess), normal]))
    for _ in range(10):
        residual, slopes = _collocate(field, orbit)
        if not np.isfinite(slopes.data).all():
            return None
        try:
            solve = splu(sparse.vstack([slopes, borders], format="csc")).solve
        except RuntimeError:  # singular
            return None
        step = solve(np.append(residual, [0, 0]))
        orbit, before, size = orbit.moved(-step), size, np.abs(step / units).max()
        if size < NEARLY_CONVERGED:  # the error left is about its square
            return orbit, Orbit(guess.mesh, solve(np.append(0 * residual, [0, 1])))
        if not size < 2 * before:
            break
    return None
