"""What following a branch of equilibria and a branch of cycles have in common.

Both use pseudo-arclength continuation (Keller): step along the tangent, then correct within the
plane normal to it, which also leads around folds. A bifurcation is a zero of a test function.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy import optimize

N = TypeVar("N")

SHORTEST = 1e-7  # a branch that allows no longer step has ended, or is lost
CONVERGED = 1e-10  # a Newton step this short leaves an error near rounding
NEARLY_CONVERGED = 1e-7  # enough where two branches cross, since Newton is slow there
DIP_DEPTH = 1e-9  # a dip must pass zero by this share of its height, to be more than rounding


def march(first: N, advance: Callable[[N, float], N | None], longest: float) -> Iterator[N]:
    """The nodes after `first`. `advance` takes one step of a given length, or refuses it.

    Steps grow while they succeed and halve when they fail. It ends when no step is possible.
    """
    node, step = first, longest / 64
    while step > SHORTEST:
        if (new := advance(node, step)) is None:
            step /= 2
        else:
            yield new
            node, step = new, min(1.6 * step, longest)


@dataclass(frozen=True)
class Scaling:
    """Coordinates u = factor · asinh(z / scale). They are linear near zero and logarithmic far
    from it, so that a step means the same for 0.01 and for millions."""

    scale: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, sizes: np.ndarray, span: tuple[float, float], length: float) -> "Scaling":
        """For numbers of these `sizes`. The last is a parameter, whose `span` gets this length."""
        factor = np.ones(len(sizes))
        factor[-1] = length / np.ptp(np.arcsinh(np.array(span) / sizes[-1]))
        return cls(sizes, factor)

    def real(self, u: np.ndarray | float) -> np.ndarray:
        return self.scale * np.sinh(u / self.factor)

    def scaled(self, z: np.ndarray | float) -> np.ndarray:
        return self.factor * np.arcsinh(z / self.scale)

    def slope(self, u: np.ndarray | float) -> np.ndarray:
        """dz/du."""
        return self.scale * np.cosh(u / self.factor) / self.factor


def pairs(roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and second members of all pairs along the last axis."""
    first, second = np.triu_indices(roots.shape[-1], 1)
    return roots[..., first], roots[..., second]


def _brackets(
    test: Callable[[float], float], values: np.ndarray, clear: np.ndarray, steep: float
) -> Iterator[tuple[float, float]]:
    nodes = np.flatnonzero(clear).tolist()
    for i, j in pairwise(nodes):
        if np.sign(values[i]) != np.sign(values[j]):
            yield i, j
    for i, j, k in zip(nodes, nodes[1:], nodes[2:], strict=False):
        left, right = values[i] / values[j], values[k] / values[j]
        if left >= 1 and right > 1 and max(left, right) > steep:
            dip = optimize.minimize_scalar(
                lambda s, j=j: test(j + s) / values[j],
                bounds=(i - j, k - j),
                options={"xatol": DIP_DEPTH},
            )
            if dip.fun < -DIP_DEPTH:
                yield from ((i, j + dip.x), (j + dip.x, k))


def sign_changes(
    test: Callable[[float], float], values: np.ndarray, clear: np.ndarray, steep: float
) -> Iterator[tuple[float, float, float]]:
    """Where `test` changes sign along a branch, as fractional node numbers (before, at, after).

    `values` are its values at the nodes, and `clear` marks those that are more than noise. Two
    zeros between neighbouring nodes show as a dip, so each dip is searched whose higher side is
    `steep` times its lowest value.
    """
    for low, high in _brackets(test, values, clear, steep):
        if np.sign(test(low)) != np.sign(test(high)):
            yield low, optimize.brentq(test, low, high, xtol=CONVERGED), high
