"""Follow one branch of cycles from a Hopf point to its end."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

import numpy as np
from scipy import optimize

from .._errors import SolverError
from .._progress import progress
from . import floquet
from .collocation import SLACK, Orbit, correct
from .continuation import CONVERGED, NEARLY_CONVERGED, march, pairs, sign_changes
from .cycle_space import CycleSpace

LONGEST, MOST_STEPS = 0.12, 3000
BEND = 0.2  # a correction may be this share of its step, or it may have jumped to another branch
SAME_WAY = 0.95  # the cosine between the tangents of neighbouring nodes
STRAIGHT = 0.99  # the cosine between a tangent and the way to a point that it heads for
NEAR_HOPF = 0.03  # a branch that heads straight for a Hopf point this near ends there
AT_REST = 1e-6  # the parameter has reached a limit if it moves less than this in several steps
NEARLY_AT_REST = 1e-4  # which is enough if the branch cannot be followed further
LINGERING = 1e-3  # in a period at its slowest speed, a cycle near an equilibrium moves this far
VANISHED = np.log(1e4)  # a population on its way out has fallen so far
UNBOUNDED = 1e9  # growth, from the Hopf point, that counts as without bound
LONGEST_PERIOD = 1000  # as a multiple of the period at the Hopf point
SLOWING = 0.8  # a parameter that tends to a limit moves this much less as the period doubles
NEAR_LIMIT = 0.02  # and it counts as having reached that limit if it cannot be further than this
NOISE = 1e-8  # the least error to assume in a multiplier


@dataclass(frozen=True, eq=False)
class Node:
    """A cycle, and the unit tangent to its branch. At a Hopf point it has no multipliers."""

    orbit: Orbit
    tangent: Orbit
    multipliers: np.ndarray | None = None

    @property
    def noise(self) -> float:
        """The error of the multipliers, judged by that of the trivial one."""
        return np.inf if self.multipliers is None else NOISE + 10 * abs(self.multipliers[0] - 1)


def _weights(orbit: Orbit) -> np.ndarray:
    """The inner product for steps from `orbit`: the mean over a period, relative where large."""
    squares = np.maximum(orbit.shares @ orbit.states**2, 1)
    return np.append(orbit.shares[:, None] / squares, [1, 1])


def _length(z: np.ndarray, orbit: Orbit) -> float:
    return float(np.sqrt(_weights(orbit) @ z**2))


def _unit(direction: Orbit, orbit: Orbit) -> Orbit:
    return Orbit(direction.mesh, direction.z / _length(direction.z, orbit))


def _tests(multipliers: np.ndarray) -> dict[str, np.ndarray]:
    """For each way across the unit circle, bounded factors whose product then changes sign."""
    others = multipliers[1:]
    products = np.multiply(*pairs(others))
    return {
        "fold": (others - 1) / (1 + np.abs(others)),
        "period-doubling": (others + 1) / (1 + np.abs(others)),
        "torus": (products - 1) / (1 + np.abs(products)),
    }


class Path:
    """The `nodes` of a branch, and why it `end`s: see `CycleBranch`.

    `goals` are the Hopf points in which it may end, and `goal` the number of the one it met.
    """

    def __init__(self, space: CycleSpace, birth: tuple[Orbit, Orbit], goals: dict[int, Orbit]):
        self.space, self.goals = space, goals
        self.goal: int | None = None
        self.beyond = 0.0  # how far the branch may go on past its last node
        self.edges = [space.coordinate(end) for end in space.span]
        self.nodes = [Node(birth[0], _unit(birth[1], birth[0]))]
        self.end = self._follow()

    def _lost(self, orbit: Orbit) -> SolverError:
        return SolverError(
            f"A branch of cycles cannot be followed past the value "
            f"{self.space.value(orbit.parameter):.6g}, where its period is {orbit.period:.6g}. "
            "Keep to values before that one."
        )

    def _solve(self, guess: Orbit, direction: Orbit) -> tuple[Orbit, Orbit] | None:
        """Correct `guess` across `direction`, and refine the mesh until it is fine enough."""
        for _ in range(8):
            found = correct(self.space.field, guess, _weights(guess) * direction.z)
            if found is None or found[0].roughness().max() < SLACK:
                return found
            guess = found[0].on(found[0].better_mesh())
            direction = direction.on(guess.mesh)
        return None

    def _checked(self, orbit: Orbit, tangent: Orbit) -> Node | None:
        linearized = partial(self.space.linearized, coordinate=orbit.parameter)
        multipliers = floquet.multipliers(linearized, orbit)
        return None if multipliers is None else Node(orbit, _unit(tangent, orbit), multipliers)

    def _advance(self, node: Node, step: float) -> Node | None:
        mesh = node.orbit.better_mesh()
        here, tangent = node.orbit.on(mesh), node.tangent.on(mesh)
        swing = here.states - here.shares @ here.states
        size, growth = (here.shares @ (swing * v).sum(axis=1) for v in (swing, tangent.states))
        if node.multipliers is not None and step * growth < -size / 2:
            return None  # it would step through a Hopf point, and back along the same cycles
        guess = here.moved(step * tangent.z)
        if (found := self._solve(guess, tangent)) is None:
            return None
        orbit, turned = (part.on(mesh) for part in found)
        if _length(orbit.z - guess.z, here) > BEND * step + NEARLY_CONVERGED:
            return None
        if _weights(here) @ (_unit(turned, here).z * tangent.z) < SAME_WAY:
            return None
        return self._checked(*found)

    def _orbit_at(self, s: float) -> tuple[Orbit, Orbit]:
        """The cycle and its tangent at the fractional node number `s`."""
        i = min(int(s), len(self.nodes) - 2)
        if s in (i, i + 1):
            return self.nodes[int(s)].orbit, self.nodes[int(s)].tangent
        mesh = max((node.orbit.mesh for node in self.nodes[i : i + 2]), key=len)
        first, second = (node.orbit.on(mesh) for node in self.nodes[i : i + 2])
        chord = Orbit(mesh, second.z - first.z)
        for nudge in (0, 1e-6, -1e-5, 1e-4):  # Newton fails exactly where two branches cross
            if found := self._solve(first.moved((s - i + nudge) * chord.z), _unit(chord, first)):
                return found
        raise self._lost(first)

    def at(self, s: float) -> Node:
        if s == int(s):
            return self.nodes[int(s)]
        orbit, tangent = self._orbit_at(s)
        if (node := self._checked(orbit, tangent)) is None:
            raise self._lost(orbit)
        return node

    def _zero(self, gap: Callable[[Orbit], float], i: int) -> Node:
        """Where `gap` is zero, between node `i` and the next."""
        return self.at(
            optimize.brentq(lambda s: gap(self._orbit_at(s)[0]), i, i + 1, xtol=CONVERGED)
        )

    def with_value(self, value: float) -> list[Node]:
        """The cycles at one value of the parameter. Each fold must be a node by now."""
        wanted = self.space.coordinate(value)
        gaps = np.array([node.orbit.parameter - wanted for node in self.nodes])
        if gaps[-1] * (gaps[-1] + self.beyond) < 0:
            raise self._lost(self.nodes[-1].orbit)
        found = []
        for i, node in enumerate(self.nodes):
            if gaps[i] == 0 and node.multipliers is not None:
                found.append(node)
            elif i + 1 < len(gaps) and gaps[i] * gaps[i + 1] < 0:
                found.append(self._zero(lambda orbit: orbit.parameter - wanted, i))
        return [node for node in found if node.multipliers is not None]

    def _follow(self) -> str:
        steps = islice(march(self.nodes[0], self._advance, LONGEST), MOST_STEPS)
        for node in progress(steps, "cycles"):
            self.nodes.append(node)
            if end := self._cut_at_an_edge() or self._meet_a_goal() or self._limit(AT_REST):
                return end
        last = self.nodes[-1].orbit
        if min(abs(last.parameter - edge) for edge in self.edges) < NEARLY_AT_REST:
            return "range"  # the model itself is singular at that end
        if end := self._limit(NEARLY_AT_REST):
            return end
        raise self._lost(last)

    def _room(self, orbit: Orbit) -> float:
        """How far the cycle keeps from zero, in the populations that could pass through it."""
        is_population = np.array([bool(x.is_nonnegative) for x in self.space.system.states])
        watched = is_population[self.space.present] & ~self.space.is_log
        if not watched.any():
            return np.inf
        return float((self.space.real(orbit.extent()[0]) / self.space.sizes)[watched].min())

    def _cut_at_an_edge(self) -> str | None:
        """If the last node is out of the range or has a negative population, move it back."""
        before, end = len(self.nodes) - 2, None
        if self._room(self.nodes[-1].orbit) < -NEARLY_CONVERGED:
            if self._room(self.nodes[before].orbit) <= 0:
                self.nodes.pop()
                return "boundary"
            self.nodes[-1], end = self._zero(self._room, before), "boundary"
        reached = self.nodes[-1].orbit.parameter
        if (edge := min(max(reached, self.edges[0]), self.edges[1])) != reached:
            self.nodes[-1], end = self._zero(lambda orbit: orbit.parameter - edge, before), "range"
            self.nodes[-1].orbit.z[-1] = edge  # exactly, so that `with_value` finds it
        return end

    def _meet_a_goal(self) -> str | None:
        orbit, tangent = self.nodes[-1].orbit, self.nodes[-1].tangent
        for number, goal in self.goals.items():
            way = goal.on(orbit.mesh).z - orbit.z
            distance = _length(way, orbit)
            if distance < NEAR_HOPF and _weights(orbit) @ (way * tangent.z) > STRAIGHT * distance:
                self.nodes.append(Node(goal.on(orbit.mesh), tangent))
                self.goal = number
                return "hopf"
        return None

    def _lingers(self, orbit: Orbit) -> bool:
        """Whether the cycle all but stops at an equilibrium."""
        x = self.space.real(orbit.states)
        slopes = np.where(self.space.is_log, x, self.space.sizes)
        speeds = self.space.field(orbit.states, orbit.parameter)[0] * slopes
        swings = np.maximum(np.ptp(x, axis=0), NEARLY_CONVERGED * np.abs(x).max(axis=0))
        return bool(np.nanmax(np.abs(speeds) / swings, axis=1).min() * orbit.period < LINGERING)

    def _remaining(self) -> float:
        """How much further the parameter could move while the period grows without bound.

        It is finite if the move in the period's last doubling was clearly less than the one before.
        """
        periods, values = np.array([node.orbit.z[-2:] for node in self.nodes]).T
        marks = np.interp(periods[-1] - np.log([4, 2, 1]), np.maximum.accumulate(periods), values)
        earlier, later = np.diff(marks)
        if abs(later) > SLOWING * abs(earlier) + AT_REST:
            return np.copysign(np.inf, later)
        return later * SLOWING / (1 - SLOWING)

    def _limit(self, rest: float) -> str | None:
        """The limit that the cycles tend to, if they have come close enough to tell.

        A parameter at rest is not enough: it also rests in a canard explosion, which goes on.
        """
        orbit = self.nodes[-1].orbit
        lows, highs = orbit.states.min(axis=0), orbit.states.max(axis=0)
        if orbit.period > LONGEST_PERIOD * self.nodes[0].orbit.period:
            self.beyond = self._remaining()
            limit = orbit.parameter + self.beyond
            if abs(self.beyond) < NEAR_LIMIT and self.edges[0] < limit < self.edges[1]:
                return "period"
            self.beyond = np.copysign(np.inf, self.beyond)
            return "stopped"
        recent = [node.orbit for node in self.nodes[-6:]]
        if len(recent) < 6 or np.ptp([o.parameter for o in recent]) > rest:
            return None
        if orbit.period > recent[0].period and self._lingers(orbit):
            return "period"
        if np.where(self.space.is_log, np.exp(highs), highs).max() > UNBOUNDED:
            return "unbounded"
        fallen = np.where(self.space.rooted, lows, highs)
        return "boundary" if (fallen[self.space.is_log] < -VANISHED).any() else None

    def _crossings(self, kind: str) -> Iterator[tuple[float, str, Node]]:
        """Where multipliers cross the unit circle in the way that `kind` names."""
        at = cache(self.at)

        def factors(node: Node) -> np.ndarray:
            return np.zeros(1) if node.multipliers is None else _tests(node.multipliers)[kind]

        def test(s: float) -> float:
            return float(factors(at(s)).prod().real)

        values = np.array([test(i) for i in range(len(self.nodes))])
        clear = [np.abs(factors(node)).min(initial=1) > node.noise for node in self.nodes]
        for low, s, high in sign_changes(test, values, np.array(clear), steep=2):
            node = at(s)
            if kind == "torus" and node.multipliers is not None:
                critical = pairs(node.multipliers[1:])[0][np.abs(factors(node)).argmin()]
                if not critical.imag:
                    continue  # two real multipliers whose product is 1: nothing happens
            if kind == "fold" and self._passes_through(at(low), at(high)):
                yield s, "branch point", node
            else:
                yield s, kind, node

    @staticmethod
    def _passes_through(before: Node, after: Node) -> bool:
        """Whether the parameter keeps its direction, which it does not at a fold."""
        slopes = [n.tangent.parameter for n in (before, after)]
        return slopes[0] * slopes[1] > 0 and min(map(abs, slopes)) > NEARLY_CONVERGED

    def bifurcations(self) -> list[tuple[str, Node]]:
        """Locate the bifurcations, and make each of them a node."""
        kinds = ("fold", "period-doubling", "torus")
        found = sorted((c for kind in kinds for c in self._crossings(kind)), key=lambda c: c[0])
        for s, _, node in reversed(found):
            if s != int(s):
                self.nodes.insert(int(s) + 1, node)
        return [(kind, node) for _, kind, node in found]
