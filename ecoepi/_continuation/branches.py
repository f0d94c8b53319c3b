"""Follow one branch of equilibria as a parameter moves, by pseudo-arclength continuation."""

from functools import cached_property
from itertools import islice

import numpy as np

from .._errors import SolverError
from .continuation import CONVERGED, NEARLY_CONVERGED, Scaling, march
from .subsystems import Subsystem

LONGEST, MOST_STEPS = 0.04, 20_000
BEND = 0.1  # a correction may be this share of its step, or it may have jumped to another branch
SAME_WAY = 0.99  # the cosine between the tangents of neighbouring nodes
PRESENT = 1e-9  # a smaller population cannot be told from zero, given CONVERGED
AT_AN_EDGE = 1e-3  # a branch that stops further than this from every edge is lost
ON_THE_CURVE = 1e-6  # a point this near is one of the curve's own
FAR = 10  # past exp(10) times its usual size, a branch may stop
INFINITE = 16  # and at exp(16) times that size it does


class Curve:
    """The branch through `seed`, as `nodes` in the coordinates of `scaling`.

    It runs to the ends of the range, to where a population reaches zero, to the border of its
    subsystem's piece, or to infinity. All distances here are in those coordinates.
    """

    def __init__(
        self, subsystem: Subsystem, scaling: Scaling, span: tuple[float, float], seed: np.ndarray
    ) -> None:
        kept = [*subsystem.present, -1]
        self.subsystem, self.scaling = subsystem, Scaling(scaling.scale[kept], scaling.factor[kept])
        self.edges = [scaling.scaled(end)[-1] for end in span]
        first = self.scaling.scaled(seed)
        direction = self.tangent(first, np.eye(len(seed))[-1])
        self.nodes, self.closed = self._march(first, direction)
        if not self.closed:
            self.nodes = self._march(first, -direction)[0][:0:-1] + self.nodes

    def _linear(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n = len(u) - 1
        numbers = np.array(self.subsystem.evaluate(self.scaling.real(u).tolist()), dtype=float)
        return numbers[:n], numbers[n:].reshape(n, n + 1) * self.scaling.slope(u)

    def correct(self, u: np.ndarray, normal: np.ndarray) -> np.ndarray | None:
        """Newton's method within the plane through `u` with this `normal`."""
        try:
            for _ in range(12):
                residual, slopes = self._linear(u)
                step = np.linalg.solve(np.vstack([slopes, normal]), np.append(residual, 0))
                u = u - step
                if (size := np.abs(step).max()) < CONVERGED:
                    return u
            return u if size < NEARLY_CONVERGED else None
        except (ArithmeticError, ValueError, TypeError):
            return None

    def tangent(self, u: np.ndarray, along: np.ndarray) -> np.ndarray:
        slopes = self._linear(u)[1]
        slopes = slopes / np.abs(slopes).max(axis=1, keepdims=True, initial=1e-300)
        direction = np.linalg.svd(np.vstack([slopes, 0 * u]))[2][-1]
        return direction if direction @ along >= 0 else -direction

    def room(self, u: np.ndarray) -> dict[str, float]:
        """How far `u` is from each kind of edge."""
        borders = self.subsystem.borders
        try:
            gaps = self.subsystem.gaps(self.scaling.real(u).tolist()) if borders else []
            border = min((float(gaps[i]) for i in borders), default=np.inf)
        except (ArithmeticError, ValueError, TypeError):
            border = -np.inf
        return {
            "range": min(u[-1] - self.edges[0], self.edges[1] - u[-1]),
            "zero": u[:-1][self.subsystem.bounded].min(initial=np.inf) - PRESENT,
            "border": border,
        }

    def edge(self, u: np.ndarray) -> str | None:
        """The kind of edge that `u` lies at, if any."""
        room = self.room(u)
        if room["range"] < ON_THE_CURVE:
            return "range"  # whatever else happens there is left out
        nearest = min(room, key=room.__getitem__)
        return nearest if room[nearest] < AT_AN_EDGE else None

    def _advance(
        self, node: tuple[np.ndarray, np.ndarray], step: float
    ) -> tuple[np.ndarray, np.ndarray] | None:
        u, direction = node
        guess = u + step * direction
        if min(self.room(guess).values()) <= 0 or (new := self.correct(guess, direction)) is None:
            return None
        if min(self.room(new).values()) <= 0 or np.linalg.norm(new - guess) > BEND * step + PRESENT:
            return None
        turned = self.tangent(new, direction)
        return (new, turned) if turned @ direction > SAME_WAY else None

    def _march(self, first: np.ndarray, direction: np.ndarray) -> tuple[list[np.ndarray], bool]:
        """The nodes from `first` onwards, and whether they closed a loop."""

        def height(u: np.ndarray) -> float:
            return np.abs(u[:-1]).max(initial=0)

        nodes, infinite = [first], max(INFINITE, height(first) + 3)
        for new, _ in islice(march((first, direction), self._advance, LONGEST), MOST_STEPS):
            if len(nodes) >= 20 and self._on_segment(first, nodes[-1], new):
                return [*nodes, first], True
            nodes.append(new)
            if height(new) > infinite:
                break
        if not self.edge(nodes[-1]) and height(nodes[-1]) < FAR:
            last = self.scaling.real(nodes[-1]).tolist()
            at = dict(zip(self.subsystem.unknowns, last, strict=True))
            raise SolverError(f"A branch of equilibria cannot be followed past {at}.")
        return nodes, False

    def _on_segment(self, u: np.ndarray, a: np.ndarray, b: np.ndarray) -> bool:
        chord = b - a
        share = (u - a) @ chord / (chord @ chord)
        foot = a + share * chord
        if not -BEND <= share <= 1 + BEND or np.linalg.norm(foot - u) > np.linalg.norm(chord):
            return False
        point = self.correct(foot, chord)
        return point is not None and bool(np.abs(point - u).max() < ON_THE_CURVE)

    def passes(self, seed: np.ndarray) -> bool:
        u = self.scaling.scaled(seed)
        distances = np.linalg.norm(np.array(self.nodes) - u, axis=1)
        near = np.flatnonzero(distances[:-1] < 2 * LONGEST)
        return distances.min() < ON_THE_CURVE or any(
            self._on_segment(u, *self.nodes[i : i + 2]) for i in near
        )

    def at(self, s: float) -> np.ndarray:
        """The point of the curve at the fractional node number `s`."""
        i = min(int(s), len(self.nodes) - 2)
        chord = self.nodes[i + 1] - self.nodes[i]
        # A cubic: near a crossing, the chord may be closer to the other branch than to this one.
        a, b = (np.linalg.norm(chord) * self.tangent(u, chord) for u in self.nodes[i : i + 2])
        r = s - i
        guess = self.nodes[i] + r * chord + r * (1 - r) * ((1 - r) * (a - chord) - r * (b - chord))
        for nudge in (0, 1e-7, 1e-6, -1e-5):  # Newton fails exactly where two branches cross
            if (point := self.correct(guess + nudge * chord, chord)) is not None:
                return point
        near = self.scaling.real(guess).tolist()
        raise SolverError(f"A branch of equilibria was lost near {near}.")

    def place(self, u: np.ndarray) -> np.ndarray:
        """All states at `u`, absent ones too, and then the parameter."""
        z = np.zeros(len(self.subsystem.system.states) + 1)
        z[[*self.subsystem.present, -1]] = self.scaling.real(u)
        return z

    def matrix(self, u: np.ndarray) -> np.ndarray:
        """The Jacobian at `u`, in the states that the subsystem can judge."""
        entries = self.subsystem.jacobian(self.scaling.real(u).tolist())
        return np.array(entries, dtype=float).reshape(self.subsystem.matrix.shape)

    @cached_property
    def matrices(self) -> np.ndarray:
        """The Jacobian at each node."""
        return np.array([self.matrix(u) for u in self.nodes])
