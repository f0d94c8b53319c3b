"""Follow a curve of equilibria as one parameter moves, by pseudo-arclength continuation."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from .._errors import SolverError
from .._model.system import Exact, System, compile_formulas, per_capita

LONGEST, SHORTEST, MOST_STEPS = 0.04, 1e-7, 20_000


class Sheet:
    """The equations for equilibria at which just the states `present` are non-zero.

    Its functions take the present states, then the `varied` parameters.
    """

    def __init__(
        self,
        system: System,
        others: Exact,
        varied: Sequence[sp.Symbol],
        present: tuple[int, ...],
        module: str,
    ) -> None:
        self.system, self.present = system, list(present)
        xs = [system.states[i] for i in present]
        fixed = others | {x: sp.S.Zero for x in system.states if x not in xs}
        self.unknowns = [*xs, *varied]
        self.bounded = np.array([bool(x.is_nonnegative) for x in xs], dtype=bool)
        self.equations = []
        for i, x in zip(present, xs, strict=True):
            reduced = per_capita(system._drift[i], x) if x.is_nonnegative else None
            self.equations.append(
                (system._drift[i] if reduced is None else reduced).xreplace(fixed)
            )
        slopes = [e.diff(z) for e in self.equations for z in self.unknowns]
        self.evaluate = compile_formulas([*self.equations, *slopes], self.unknowns, module=module)
        self.matrix = system.jacobian.xreplace(fixed)
        self.jacobian = compile_formulas(list(self.matrix), self.unknowns, module=module)


def support(system: System, point: Sequence[float]) -> tuple[int, ...]:
    """The states that do not vanish at `point`, with those that may have either sign."""
    return tuple(i for i, x in enumerate(system.states) if point[i] or not x.is_nonnegative)


@dataclass
class Curve:
    """One branch. It is kept in coordinates u = stretch · asinh(z / scale), which are linear near
    zero and logarithmic far from it, so that a step means the same for 0.01 and for millions."""

    sheet: Sheet
    scale: np.ndarray
    span: tuple[float, float]
    nodes: list[np.ndarray] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.stretch = np.ones(len(self.scale))
        self.stretch[-1] = 6 / np.ptp(np.arcsinh(np.array(self.span) / self.scale[-1]))

    def real(self, u: np.ndarray) -> np.ndarray:
        return self.scale * np.sinh(u / self.stretch)

    def scaled(self, z: np.ndarray) -> np.ndarray:
        return self.stretch * np.arcsinh(z / self.scale)

    def _linear(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n = len(u) - 1
        numbers = np.array(self.sheet.evaluate(self.real(u).tolist()), dtype=float)
        chain = self.scale * np.cosh(u / self.stretch) / self.stretch
        return numbers[:n], numbers[n:].reshape(n, n + 1) * chain

    def correct(self, u: np.ndarray, normal: np.ndarray) -> np.ndarray | None:
        """Newton's method within the plane through `u` with this `normal`."""
        try:
            for _ in range(12):
                residual, slopes = self._linear(u)
                step = np.linalg.solve(np.vstack([slopes, normal]), np.append(residual, 0))
                u = u - step
                if (size := np.abs(step).max()) < 1e-10:
                    return u
            return u if size < 1e-7 else None  # where two branches cross, Newton is slow
        except (ArithmeticError, ValueError, TypeError):
            return None

    def tangent(self, u: np.ndarray, along: np.ndarray) -> np.ndarray:
        slopes = self._linear(u)[1]
        slopes = slopes / (np.abs(slopes).max(axis=1, keepdims=True, initial=0) + 1e-300)
        direction = np.linalg.svd(np.vstack([slopes, 0 * u]))[2][-1]
        return direction if direction @ along >= 0 else -direction

    def _room(self, u: np.ndarray) -> float:
        """How far `u` is inside the range of the parameter and the non-negative region."""
        ends = self.stretch[-1] * np.arcsinh(np.array(self.span) / self.scale[-1])
        return min(u[-1] - ends[0], ends[1] - u[-1], *(u[:-1][self.sheet.bounded] - 1e-9))

    def _march(self, first: np.ndarray, direction: np.ndarray) -> tuple[list[np.ndarray], bool]:
        """The nodes from `first` to an edge or to infinity, and whether they closed a loop."""
        nodes, step, far = [first], LONGEST / 64, np.abs(first[:-1]).max(initial=13) + 3
        while step > SHORTEST and np.abs(nodes[-1][:-1]).max(initial=0) < far:
            guess = nodes[-1] + step * direction
            new = self.correct(guess, direction) if self._room(guess) > 0 else None
            if (
                new is not None
                and self._room(new) > 0
                and np.linalg.norm(new - guess) < 0.1 * step + 1e-9
            ):
                turned = self.tangent(new, direction)
                if turned @ direction > 0.99:
                    nodes.append(new)
                    if len(nodes) > 20 and self._on_segment(first, nodes[-2], new):
                        return [*nodes[:-1], first], True
                    if len(nodes) > MOST_STEPS:
                        break
                    direction, step = turned, min(1.6 * step, LONGEST)
                    continue
            step /= 2
        if self._room(nodes[-1]) > 1e-3 and np.abs(nodes[-1][:-1]).max(initial=0) < far - 6:
            at = dict(zip(self.sheet.unknowns, self.real(nodes[-1]).tolist(), strict=True))
            raise SolverError(f"A branch of equilibria cannot be followed past {at}.")
        return nodes, False

    def follow(self, seed: np.ndarray) -> None:
        first = self.scaled(seed)
        direction = self.tangent(first, np.eye(len(seed))[-1])
        self.nodes, closed = self._march(first, direction)
        if not closed:
            self.nodes = self._march(first, -direction)[0][:0:-1] + self.nodes

    def _on_segment(self, u: np.ndarray, a: np.ndarray, b: np.ndarray) -> bool:
        chord = b - a
        share = (u - a) @ chord / (chord @ chord)
        if not -0.05 <= share <= 1.05 or np.linalg.norm(a + share * chord - u) > np.linalg.norm(
            chord
        ):
            return False
        point = self.correct(a + share * chord, chord)
        return point is not None and bool(np.abs(point - u).max() < 1e-6)

    def passes(self, seed: np.ndarray) -> bool:
        u = self.scaled(seed)
        near = np.linalg.norm(np.array(self.nodes) - u, axis=1)
        pairs = np.flatnonzero(near[:-1] < 2 * LONGEST)
        return near.min() < 1e-6 or any(self._on_segment(u, *self.nodes[i : i + 2]) for i in pairs)

    def at(self, s: float) -> np.ndarray:
        """The point of the curve at the fractional node number `s`."""
        i = min(int(s), len(self.nodes) - 2)
        chord = self.nodes[i + 1] - self.nodes[i]
        guess = self.nodes[i] + (s - i) * chord
        for nudge in (0, 1e-7, 1e-6, -1e-5):  # Newton fails exactly where two branches cross
            if (point := self.correct(guess + nudge * chord, chord)) is not None:
                return point
        raise SolverError(f"A branch of equilibria was lost near {self.real(guess).tolist()}.")
