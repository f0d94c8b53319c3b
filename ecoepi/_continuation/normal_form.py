"""Whether the oscillation that is born at a bifurcation attracts."""

from collections.abc import Iterable

import numpy as np
import sympy as sp

from .._model.system import Exact

RESONANT = 1e-6  # a multiplier this near a third or fourth root of 1 brings in further terms
CANCELLED = 1e-7  # a coefficient this small beside its terms is within the error of the point
NUDGE = sp.Rational(1, 10**15)  # the differences err by its square, and lose 30 of their DIGITS
DIGITS = 70


def _at(jacobian: sp.Matrix, point: Exact, shift: Iterable[float] = ()) -> sp.Matrix:
    """The Jacobian in high precision, with the states nudged along `shift`."""
    moved = point | {
        x: point[x] + NUDGE * sp.Rational(d) for x, d in zip(point, shift, strict=False)
    }
    return jacobian.evalf(DIGITS, subs=moved)  # exact powers of such fractions would never end


def _derivatives(
    jacobian: sp.Matrix, point: Exact, direction: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first and second derivatives of the Jacobian in a real direction."""
    behind, here, ahead = (_at(jacobian, point, side * direction) for side in (-1, 0, 1))
    first, second = (ahead - behind) / (2 * NUDGE), (ahead - 2 * here + behind) / NUDGE**2
    return np.array(first, dtype=float), np.array(second, dtype=float)


def supercritical(
    jacobian: sp.Matrix, point: Exact, sizes: np.ndarray, mu: complex, discrete: bool
) -> bool | None:
    """The sign of the cubic normal-form coefficient for the critical eigenvalue `mu`.

    `point` holds the states, of about these `sizes`, and then the parameter.

    See Kuznetsov, Elements of Applied Bifurcation Theory, sections 3.5 and 5.4. His B(q, v) is the
    Jacobian's derivative in the direction q, times v. His C(q, q, q̄) is the sum of its second
    derivatives along the real and the imaginary part of q, times q.
    """
    if discrete and mu.imag and min(abs(mu**3 - 1), abs(mu**4 - 1)) < RESONANT:
        return None
    matrix = np.array(_at(jacobian, point), dtype=float)
    roots, vectors = np.linalg.eig(matrix)
    nearest, eye = np.abs(roots - mu).argmin(), np.eye(len(matrix))
    vectors = vectors / np.abs(vectors / sizes[:, None]).max(axis=0)  # NUDGE is then relative
    q, (rest, double) = vectors[:, nearest], (1, mu**2) if discrete else (0, 2 * mu)
    (real, real_twice), (imaginary, imaginary_twice) = (
        _derivatives(jacobian, point, part) for part in (q.real, q.imag)
    )
    along = real + 1j * imaginary
    try:
        p = np.linalg.inv(vectors)[nearest] * (np.conj(mu) if discrete else 1)
        cubic = (real_twice + imaginary_twice) @ q
        by_the_mean = 2 * along @ np.linalg.solve(rest * eye - matrix, along @ q.conj())
        by_the_harmonic = along.conj() @ np.linalg.solve(double * eye - matrix, along @ q)
    except np.linalg.LinAlgError:
        return None
    terms = np.array([cubic, by_the_mean, by_the_harmonic]) @ p
    noise = CANCELLED * np.abs(terms).sum() + 1e-20 * abs(mu)  # the latter if all terms vanish
    return bool(terms.sum().real < 0) if abs(terms.sum().real) > noise else None
