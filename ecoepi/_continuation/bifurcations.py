"""Locate and classify the bifurcations along every branch of non-negative equilibria."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp

from .. import _markup
from .._exact.algebra import TooLarge, determinant
from .._exact.faces import Face
from .._exact.roots import exactly
from .._exact.solver import GaveUp
from .._model.names import ByName
from .._model.system import Exact, System, Values, read_others, read_span
from .._progress import progress
from . import events
from .branches import Curve
from .continuation import Scaling
from .subsystems import ContinuationProblem, Subsystem, growth, limits, remark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Where in the range the equilibria are solved for. Odd shares keep clear of round thresholds.
SEEDS = (0.00013, 0.0317, 0.1709, 0.3371, 0.5023, 0.6691, 0.8353, 0.99987)
MIDWAY = 0.4871
# These three are shares of the range too, or of less near zero if a threshold lies there.
BESIDE = 1.3e-6  # how near to a crossing the search for a very short branch looks
NARROWEST = 1e-9  # no branch is sought between two values that are closer than this
ZERO = 1e-11  # a smaller value is zero but for rounding

Seeds = list[tuple[Subsystem, np.ndarray]]


@dataclass(frozen=True, repr=False)
class Bifurcation:
    """A change of behaviour at one value of a parameter.

    Attributes
    ----------
    kind
        "transcritical" (any crossing of two branches, so a pitchfork too), "fold", "hopf", "flip"
        or "neimark-sacker". In a model with kinks or jumps also "border-collision": there an
        equilibrium that reaches one changes its stability at a stroke, or ends.
    value, point
        The parameter and the equilibrium there.
    supercritical
        For a Hopf, flip or Neimark–Sacker point, whether the oscillation that is born attracts
        within its centre manifold, by the first Lyapunov coefficient. Otherwise None, as it is if
        that vanishes, or where equal eigenvalues cross together.
    direction
        For a transcritical point at which a population appears: "forward" if the new equilibrium
        lies on the side where that population can invade, and "backward" if on the side where it
        cannot. Otherwise None, as it is if the point has no Jacobian.
    """

    kind: str
    value: float
    point: ByName[float]
    supercritical: bool | None = None
    direction: str | None = None

    def _row(self) -> list[str]:
        style = {True: " (supercritical)", False: " (subcritical)", None: ""}[self.supercritical]
        return [
            self.kind + (" (backward)" if self.direction == "backward" else style),
            _markup.number(self.value, 6),
            *map(_markup.number, self.point.values()),
        ]

    def __repr__(self) -> str:
        kind, value, *point = self._row()
        return f"{kind} at {value}, equilibrium ({', '.join(point)})"


class Branch(NamedTuple):
    """A branch to draw. Without a Jacobian, a node may be neither stable nor unstable."""

    values: np.ndarray
    points: np.ndarray
    stable: np.ndarray
    unstable: np.ndarray


@dataclass(repr=False, eq=False)
class Bifurcations(list[Bifurcation]):
    """The bifurcations in a range, sorted by value, and the branches on which they lie.

    Attributes
    ----------
    note
        What limits the result: why equilibria may be missing, and which have no Jacobian, so that
        their changes of stability may not be found.
    """

    _model: System
    _others: Exact
    _parameter: sp.Symbol
    _span: tuple[float, float]
    _branches: list[Branch] = field(default_factory=list)
    note: str = ""
    _may_lack_equilibria: bool = False

    def plot(
        self,
        state: Any,
        *,
        start: Values | None = None,
        until: float = 2000,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw `state` along each branch, solid where stable and dashed where not. Return the axes.

        With `start`, a band shows the extent of the oscillation that a run from there still has
        in the last quarter of the time `until`.

        Examples
        --------
        >>> ax = Model({"x": "x (1 - x) - h"}).bifurcations({}, "h", (0, 1)).plot("x")
        """
        from .plot_bifurcations import bifurcation_diagram

        return bifurcation_diagram(self, state, ax, start=start, until=until)

    def __repr__(self) -> str:
        return "\n".join(filter(None, [*map(repr, self), self._remark()]))

    def _remark(self) -> str:
        return remark("bifurcation", bool(self), self.note)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        head = ["kind", *map(_markup.tex, [self._parameter, *self._model.states])]
        return _markup.html_table(head, [b._row() for b in self], self._remark())


def _values_where(problem: ContinuationProblem, face: Face, condition: sp.Expr) -> Iterator[float]:
    """The values of the parameter at which `condition` is zero at an equilibrium of `face`."""
    unknowns, equations = [*face.unknowns, *problem.varied], [*face.equations, condition]
    wider = replace(face, unknowns=unknowns, equations=equations, bounds=())
    with suppress(GaveUp, TooLarge, ZeroDivisionError):
        yield from (float(point[unknowns[-1]]) for point, family in exactly(wider) if not family)


def _invasion_values(problem: ContinuationProblem) -> Iterator[float]:
    """Where absent populations can first invade, as far as exact algebra can tell."""
    system = problem.system
    for subsystem in problem.subsystems:
        absent = [i for i in range(len(system.states)) if i not in subsystem.present]
        if subsystem.smooth and absent:
            matrix = subsystem.matrix[absent, absent] - int(system.discrete) * sp.eye(len(absent))
            for rows in matrix.strongly_connected_components():
                yield from _values_where(problem, subsystem.face, determinant(matrix[rows, rows]))


def _turning_values(problem: ContinuationProblem) -> Iterator[float]:
    """Where branches turn or reach the border of their piece, as far as exact algebra can tell.

    A small closed branch that lies between the seeds shows only here.
    """
    for face in (subsystem.face for subsystem in problem.subsystems):
        if face.unknowns and len(face.equations) == len(face.unknowns):
            turning = determinant(sp.Matrix(face.equations).jacobian(face.unknowns))
            for condition in (turning, *(bound.gap for bound in face.bounds)):
                yield from _values_where(problem, face, condition)


class _Search:
    """Follow every branch that some seed meets, and seed again wherever another could hide."""

    def __init__(self, problem: ContinuationProblem, span: tuple[float, float]) -> None:
        self.problem, self.span, self.width = problem, span, span[1] - span[0]
        self.curves: list[Curve] = []
        self.events: list[events.Event] = []
        self.ends: list[events.End] = []
        seeds = self._solve([span[0] + share * self.width for share in SEEDS])
        self.turns = {p for p in _turning_values(problem) if span[0] < p < span[1]}
        self.scaling = self._coordinates(seeds)
        self._follow(seeds)
        self._fill_gaps()
        loose = events.unmatched(self.events, self.ends, self.scaling)
        beside = [value + side * BESIDE * self.reach(value) for value in loose for side in (-1, 1)]
        self._follow(self._solve(beside))

    def reach(self, value: float) -> float:
        """The width of the range, or less where `scaling` magnifies it."""
        return min(self.width, 100 * (self.scaling.scale[-1] + abs(value)))

    def _solve(self, values: list[float]) -> Seeds:
        inside = [value for value in values if self.span[0] < value < self.span[1]]
        return [
            seed for value in progress(inside, "equilibria") for seed in self.problem.solve([value])
        ]

    def _coordinates(self, seeds: Seeds) -> Scaling:
        """Linear up to a fifth of each state's usual size, and a fiftieth of the range's.

        That shrinks to fit a threshold far nearer to zero, such as a rate of mass action.
        """
        sizes: list[list[float]] = [[] for _ in self.problem.system.states]
        for subsystem, z in seeds:
            for i, size in zip(subsystem.present, np.abs(z), strict=False):
                sizes[i] += [size] if size else []
        usual = [np.median(column or 1.0) / 5 for column in sizes]
        known = (*self.turns, *_invasion_values(self.problem))
        near = [100 * abs(p) for p in known if p and self.span[0] < p < self.span[1]]
        linear = min([np.abs(self.span).max() / 50, *near])
        return Scaling.of(np.array([*usual, linear]), self.span, length=6)

    def _follow(self, seeds: Seeds) -> None:
        for subsystem, z in seeds:
            if not any(curve.subsystem is subsystem and curve.passes(z) for curve in self.curves):
                self.curves.append(curve := Curve(subsystem, self.scaling, self.span, z))
                self.events += events.within(curve)
                self.ends += events.ends(curve)

    def _fill_gaps(self) -> None:
        """A branch that no seed met lies between two values at which branches cross or turn."""
        cuts = {*self.span}
        while True:
            crossings = {e.place[-1] for e in self.events if e.kind == "transcritical"}
            borders = {end.place[-1] for end in self.ends if end.edge == "border"}
            if not (new := (self.turns | crossings | borders) - cuts):
                return
            cuts |= new
            gaps = [(a, b - a) for a, b in pairwise(sorted(cuts)) if {a, b} & new]
            wide = [a + MIDWAY * gap for a, gap in gaps if gap > NARROWEST * self.reach(a)]
            self._follow(self._solve(wide))


def _branch(curve: Curve) -> Branch:
    places = np.array([curve.place(u) for u in curve.nodes])
    rates = growth(np.linalg.eigvals(curve.matrices), curve.subsystem.system.discrete)
    stable = (rates.max(axis=1, initial=-np.inf) < 0) & curve.subsystem.smooth
    unstable = ~stable if curve.subsystem.smooth else rates.max(axis=1, initial=0) > 0
    return Branch(places[:, -1], places[:, :-1], stable, unstable)


def bifurcations(
    system: System, values: Values, parameter: Any, span: Sequence[Any]
) -> Bifurcations:
    """Return the `Bifurcations` of all non-negative equilibria as `parameter` moves in `span`.

    Each branch is followed numerically, around folds too, from the equilibria at several
    values of the parameter. `values` need not hold the parameter itself.

    The equilibria must be isolated, and the ends of the range are left out. A model with kinks is
    followed piece by piece. A small closed branch can be missed if the model is not rational or is
    too large for elimination.

    Examples
    --------
    >>> Model({"x": "x (1 - x) - h"}).bifurcations({}, "h", (0, 1))
    fold at 0.25, equilibrium (0.5)
    """
    (varied,), others = read_others(system, values, [parameter])
    result = Bifurcations(system, others, varied, read_span(varied, span))
    with np.errstate(all="ignore"):
        search = _Search(ContinuationProblem(system, others, [varied], "math"), result._span)
        result._branches = [_branch(curve) for curve in search.curves]
        found = events.combined(
            search.events, search.ends, search.curves, search.scaling, system.discrete
        )
    for event in found:
        *point, value = event.place.tolist()
        value = value if abs(value) > ZERO * search.reach(0) else 0.0
        states = ByName(zip(system.equations, point, strict=True))
        result.append(Bifurcation(event.kind, value, states, event.supercritical, event.direction))
    result.sort(key=lambda b: (float(f"{b.value:.8g}"), b.kind, *b.point.values()))
    unjudged = [curve.subsystem.names for curve in search.curves if not curve.subsystem.smooth]
    result.note = limits(search.problem.doubts, unjudged)
    result._may_lack_equilibria = bool(search.problem.doubts)
    return result
