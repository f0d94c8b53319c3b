"""The branches of limit cycles that leave Hopf points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError
from .._exact.roots import has_jacobian
from .._model.names import ByName
from .._model.system import System, Values, read_value
from .._simulation.runs import Run
from .bifurcations import Bifurcation, Bifurcations, bifurcations
from .cycle_path import Node, Path
from .cycle_space import CycleSpace
from .subsystems import remark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ENDINGS = {
    "range": "the range ends",
    "hopf": "the cycle shrinks into a Hopf point",
    "period": "the period grows without bound",
    "boundary": "a population reaches zero",
    "unbounded": "the cycle grows without bound",
    "stopped": "we stopped, since the period is very long",
}


@dataclass(frozen=True, repr=False, eq=False)
class Cycle:
    """A periodic solution. An integrator has confirmed that it closes.

    Attributes
    ----------
    value, period
        The parameter, and the time for one round.
    multipliers
        The Floquet multipliers, one for each state. The first belongs to the motion along the
        cycle, and differs from 1 only by the error of the computation. The others follow, largest
        first. They include the growth of populations that are absent from the cycle.
    stable
        True if those others are inside the unit circle, False if one is outside, and None if the
        largest is too near the circle to tell.
    """

    value: float
    period: float
    multipliers: np.ndarray
    stable: bool | None
    _space: CycleSpace
    _node: Node

    @cached_property
    def run(self) -> Run:
        """One period, at 1,001 evenly spaced times."""
        phases, model = np.linspace(0, 1, 1001), self._space.system
        series = self._space.all_states(self._node.orbit.curve(phases)).T
        return Run(model, phases * self.period, ByName(zip(model.equations, series, strict=True)))

    @cached_property
    def extent(self) -> ByName[tuple[float, float]]:
        """The least and the greatest value of each state."""
        lows, highs = self._space.all_states(self._node.orbit.extent()).tolist()
        return ByName(zip(self._space.system.equations, zip(lows, highs, strict=True), strict=True))

    def __repr__(self) -> str:
        verdict = {True: "stable", False: "unstable", None: "non-hyperbolic"}[self.stable]
        shown = _markup.numbers([1, *self.multipliers[1:]])
        return f"{verdict} cycle of period {self.period:.6g}, multipliers {shown}"


def _cycle(space: CycleSpace, node: Node) -> Cycle:
    assert node.multipliers is not None
    excess = abs(node.multipliers[1]) - 1
    stable = None if abs(excess) < node.noise else bool(excess < 0)
    value = space.value(node.orbit.parameter)
    return Cycle(value, node.orbit.period, node.multipliers, stable, space, node)


@dataclass(frozen=True, repr=False)
class CycleBifurcation:
    """A value of the parameter at which a multiplier crosses the unit circle.

    Attributes
    ----------
    kind
        "fold", "period-doubling" or "torus"; in `Cycles.branch_points`, "branch point".
    value, period, cycle
        The parameter, the period and the cycle there.
    """

    kind: str
    value: float
    period: float
    cycle: Cycle

    def __repr__(self) -> str:
        return f"{self.kind} at {_markup.number(self.value, 6)}, period {self.period:.6g}"


@dataclass(frozen=True, repr=False, eq=False)
class CycleBranch:
    """The cycles that grow out of one Hopf point.

    Attributes
    ----------
    hopf
        The `Bifurcation` at which it starts.
    cycles
        Cycles in their order along the branch, close enough together to draw it.
    end
        Why it ends. "range": it leaves the range. "hopf": it shrinks into another Hopf point.
        "period": the period grows without bound, as near a homoclinic orbit. "boundary": a
        population reaches zero. "unbounded": a state grows without bound. "stopped": the period has
        grown a thousandfold and no end is in sight, so the branch was not followed further.
    end_value
        The parameter there. For a limit, it is the last value that was reached.
    """

    hopf: Bifurcation
    cycles: list[Cycle]
    end: str
    end_value: float
    _path: Path | None = None
    _last_hopf: Bifurcation | None = None

    def __repr__(self) -> str:
        first, last = (_markup.number(v, 6) for v in (self.hopf.value, self.end_value))
        return f"cycles from the Hopf point at {first} to {last}, where {ENDINGS[self.end]}"


@dataclass(frozen=True, repr=False, eq=False)
class Cycles:
    """The branches of cycles that leave the Hopf points in a range.

    Attributes
    ----------
    branches
        One `CycleBranch` for each Hopf point, or for each pair that a branch joins.
    bifurcations
        The folds, period doublings and torus points of the cycles, sorted by value.
    branch_points
        Where another branch of cycles crosses, as when an absent population can first invade.
        The cycles that are born here or at a period doubling are not followed.
    equilibria
        The `Bifurcations` of the equilibria in the same range. Its `note` limits the cycles too.
    """

    branches: list[CycleBranch]
    bifurcations: list[CycleBifurcation]
    branch_points: list[CycleBifurcation]
    equilibria: Bifurcations

    def at(self, value: Any) -> list[Cycle]:
        """Return the cycles at one `value` of the parameter, in their order on each branch.

        Examples
        --------
        >>> brusselator = Model({"u": "1 + u^2 w - (b + 1) u", "w": "b u - u^2 w"})
        >>> brusselator.cycles({}, "b", (1, 2.1)).at(2.1)
        [stable cycle of period 6.3..., multipliers 1, 0.5...]
        """
        parameter, (low, high) = self.equilibria._parameter, self.equilibria._span
        if not low <= (number := float(read_value(parameter, value))) <= high:
            raise ModelError(f"Cycles were followed for {low:g} ≤ {parameter} ≤ {high:g} only.")
        paths = [branch._path for branch in self.branches if branch._path]
        with np.errstate(all="ignore"):
            return [_cycle(path.space, node) for path in paths for node in path.with_value(number)]

    def plot(self, state: Any, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the equilibria, and the extremes of `state` on each cycle. Return the axes.

        Examples
        --------
        >>> brusselator = Model({"u": "1 + u^2 w - (b + 1) u", "w": "b u - u^2 w"})
        >>> ax = brusselator.cycles({}, "b", (1, 2.1)).plot("u")
        """
        from .plot_bifurcations import bifurcation_diagram

        return bifurcation_diagram(self.equilibria, state, ax, cycles=self)

    def _rows(self) -> list[list[str]]:
        rows = []
        for branch in self.branches:
            events = [b for b in self.bifurcations + self.branch_points if b.cycle in branch.cycles]
            events.sort(key=lambda b: branch.cycles.index(b.cycle))
            first, last = (_markup.number(v, 6) for v in (branch.hopf.value, branch.end_value))
            rows.append([first, "; ".join(map(repr, events)) or "none", last, ENDINGS[branch.end]])
        return rows

    def __repr__(self) -> str:
        lines = map(repr, [*self.branches, *self.bifurcations, *self.branch_points])
        return "\n".join(filter(None, [*lines, self._remark()]))

    def _remark(self) -> str:
        return remark("Hopf point", bool(self.branches), self.equilibria.note)

    def _repr_html_(self) -> str:
        name = _markup.tex(self.equilibria._parameter)
        head = [f"Hopf point at {name}", "bifurcations of the cycles", f"ends at {name}", "because"]
        return _markup.html_table(head, self._rows(), self._remark())


def _path(found: Bifurcations, hopf: Bifurcation, goals: list[Bifurcation]) -> Path | None:
    """The branch from `hopf`, or None if its oscillation would make a population negative."""

    def place(b: Bifurcation) -> tuple[float, np.ndarray]:
        return b.value, np.array([*b.point.values()])

    value, point = place(hopf)
    exact = found._others | {found._parameter: sp.Rational(f"{value:.13g}")}
    if not has_jacobian(found._model, exact, point):
        raise SolverError(f"The model has no Jacobian, so no multipliers, at the {hopf}.")
    space = CycleSpace(found._model, found._others, found._parameter, found._span, value, point)
    if (birth := space.birth(value, point)) is None:
        return None
    ends = {i: end[0] for i, goal in enumerate(goals) if (end := space.birth(*place(goal)))}
    return Path(space, birth, ends)


def _branch(
    found: Bifurcations, hopf: Bifurcation, goals: list[Bifurcation]
) -> tuple[CycleBranch, list[CycleBifurcation]]:
    if (path := _path(found, hopf, goals)) is None:
        return CycleBranch(hopf, [], "boundary", hopf.value), []
    events = path.bifurcations()
    along = {n: _cycle(path.space, n) for n in path.nodes if n.multipliers is not None}
    end_value = path.space.value(path.nodes[-1].orbit.parameter)
    last_hopf = None if path.goal is None else goals[path.goal]
    branch = CycleBranch(hopf, [*along.values()], path.end, end_value, path, last_hopf)
    critical = [(kind, along[node]) for kind, node in events]
    return branch, [CycleBifurcation(kind, c.value, c.period, c) for kind, c in critical]


def cycles(system: System, values: Values, parameter: Any, span: Sequence[Any]) -> Cycles:
    """Return the `Cycles` that grow out of the Hopf points as `parameter` moves inside `span`.

    Each branch is followed around its folds, whether stable or not, until it ends or leaves the
    range. A cycle that no such branch reaches is not found. An integrator confirms each cycle: it
    must close to 1e-5, with a trivial multiplier within 1e-3 of 1. A branch that cannot be followed
    raises `SolverError`, as can happen where it touches a kink or its multipliers pass 1e30.

    Examples
    --------
    >>> brusselator = Model({"u": "1 + u^2 w - (b + 1) u", "w": "b u - u^2 w"})
    >>> brusselator.cycles({}, "b", (1, 2.1))
    cycles from the Hopf point at 2 to 2.1, where the range ends
    """
    found = bifurcations(system, values, parameter, span)
    waiting, branches, events = [b for b in found if b.kind == "hopf"], [], []
    while waiting:
        hopf = waiting.pop(0)
        with np.errstate(all="ignore"):
            branch, on_branch = _branch(found, hopf, waiting)
        waiting = [b for b in waiting if b is not branch._last_hopf]
        branches.append(branch)
        events += on_branch
    events.sort(key=lambda b: b.value)
    crossings = [b for b in events if b.kind == "branch point"]
    return Cycles(branches, [b for b in events if b not in crossings], crossings, found)
