"""Floquet multipliers, from an integration that also checks the orbit by a second method.

The orbit is cut into legs, and LSODA follows each leg with its variational equation. A leg is
short enough that errors cannot grow much on it, however unstable the whole cycle is.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from .._simulation.adaptive import Stuck, lsoda
from .collocation import Orbit

#: From states [leg, k]: their rates, and the Jacobian [leg, n, n] with any absent states last.
Linearized = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

TOLERANCE = 1e-11  # of the integration: the multipliers get about nine digits
LEG_GROWTH = 3  # a deviation grows by at most about exp(3) on one leg
DECAY_LEGS = 200  # the further legs that may be spent on resolving tiny multipliers
MOST_LEGS = 20_000
CLOSURE = 1e-5  # each leg must end this near to the start of the next
TRIVIAL = 1e-3  # and the multiplier along the orbit must be this near to 1
SEPARATED = 1e-10  # multipliers are computed apart once their subspaces mix less than this
LARGEST = 1e150  # larger multipliers are reported as this, so that products have a value


def _legs(linearized: Linearized, orbit: Orbit) -> np.ndarray:
    """The phases at which legs start, and finally 1."""
    mesh = orbit.mesh
    jacobians = linearized(orbit.curve((mesh[:-1] + mesh[1:]) / 2))[1]
    exponents = np.linalg.eigvals(jacobians).real * np.diff(mesh)[:, None] * orbit.period
    growth = exponents.max(axis=1).clip(0) / LEG_GROWTH
    decay = -exponents.min(axis=1).clip(None, 0) / LEG_GROWTH
    if decay.sum() > (spare := DECAY_LEGS + 4 * growth.sum()):
        decay *= spare / decay.sum()
    counts = np.maximum(growth, decay).astype(int) + 1
    if counts.sum() > MOST_LEGS:
        raise Stuck
    cuts = (np.linspace(a, b, c, False) for (a, b), c in zip(pairwise(mesh), counts, strict=True))
    return np.concatenate([*cuts, [1]])


def _follow(
    linearized: Linearized, starts: np.ndarray, durations: np.ndarray, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """Where each leg ends, and the matrix that carries deviations from its start to its end."""
    legs, k = starts.shape

    def rates(flat: np.ndarray, _: float) -> np.ndarray:
        y = flat.reshape(legs, -1)
        velocities, jacobians = linearized(y[:, :k])
        spreading = (jacobians @ y[:, k:].reshape(legs, n, n)).reshape(legs, -1)
        return (np.hstack([velocities, spreading]) * durations[:, None]).ravel()

    first = np.hstack([starts, np.tile(np.eye(n).ravel(), (legs, 1))])
    band = first.shape[1] - 1
    floors = TOLERANCE * np.tile(
        np.append(np.abs(starts).max(axis=0).clip(1), np.ones(n * n)), legs
    )
    options = {"rtol": TOLERANCE, "atol": floors, "ml": band, "mu": band, "mxstep": 20_000}
    last = lsoda(rates, first.ravel(), np.array([0.0, 1.0]), **options)[1].reshape(legs, -1)
    return last[:, :k], last[:, k:].reshape(legs, n, n)


def product_eigenvalues(factors: np.ndarray) -> np.ndarray:
    """The eigenvalues of factors[-1] @ ... @ factors[0], small ones beside huge ones too.

    Orthogonal iteration makes each factor triangular. Eigenvalues of very different sizes then
    lie in different diagonal blocks, and each block is multiplied out by itself.
    """
    n = factors.shape[1]
    last = np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0]
    triangles = factors.copy()
    for _ in range(3):
        first = last
        for i, factor in enumerate(factors):
            last, triangles[i] = np.linalg.qr(factor @ last)
    turn = first.T @ last
    cuts = [i for i in range(1, n) if np.abs(turn[i:, :i]).max() < SEPARATED]
    found = []
    for low, high in pairwise([0, *cuts, n]):
        block, log_size = np.eye(high - low), 0.0
        for factor in [*triangles, turn]:
            block = factor[low:high, low:high] @ block
            size = np.abs(block).max() + 1e-300
            block, log_size = block / size, log_size + np.log(size)
        found.append(np.linalg.eigvals(block) * np.exp(min(log_size, np.log(LARGEST))))
    return np.concatenate(found)


def multipliers(linearized: Linearized, orbit: Orbit) -> np.ndarray | None:
    """The trivial multiplier and then the others, largest first. None if the orbit fails a check.

    On each leg, the direction of motion is split from the directions across it. So the trivial
    multiplier is computed by itself, and stays accurate at a fold, where a second one equals 1.
    """
    try:
        phases = _legs(linearized, orbit)
        starts = orbit.curve(phases[:-1])
        velocities, jacobians = linearized(starts)
        n = jacobians.shape[-1]
        ends, transfers = _follow(linearized, starts, np.diff(phases) * orbit.period, n)
    except (Stuck, np.linalg.LinAlgError):
        return None
    if not (np.abs(ends - np.roll(starts, -1, axis=0)) < CLOSURE * orbit.units).all():
        return None
    motion = np.pad(velocities, ((0, 0), (0, n - velocities.shape[1])))
    frames = np.linalg.qr(motion[..., None], mode="complete")[0]
    split = np.roll(frames, -1, axis=0).transpose(0, 2, 1) @ transfers @ frames
    trivial = np.exp(np.log(np.abs(split[:, 0, 0])).sum())
    if not abs(trivial - 1) < TRIVIAL:
        return None
    others = product_eigenvalues(split[:, 1:, 1:])
    return np.append(trivial, sorted(others, key=lambda mu: (-abs(mu), -mu.imag)))
