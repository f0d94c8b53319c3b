"""Which equilibria are stable over a plane of two parameters."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._model.names import key
from .._model.system import System, Values, read_others, read_span
from .._progress import progress
from .grid import Grid, neighbours
from .subsystems import ContinuationProblem, limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CENTRES = (0.50141, 0.49827)  # of a cell, across and up: just off round thresholds
SEEDS = (0.02, 0.51, 0.98)  # where, as shares of each range, the search for equilibria begins
TRIED_CELLS = 3000  # how many cells get a random start of Newton's method, in each round
MOST_TRIED_SUBSYSTEMS = 64  # a model with more gets random starts only on subsystems already met
ROUNDS = 8


@dataclass(frozen=True, repr=False, eq=False)
class Regimes:
    """Stable equilibria on a grid. Regions thinner than a cell can be missed.

    Attributes
    ----------
    x, y
        The values of the two parameters at the centres of the cells.
    stable
        For each tuple of states that are present at some stable equilibrium, the number of such
        equilibria in each cell, indexed ``[y, x]``.
    undecided
        The same for equilibria that have no Jacobian, as where a ratio is 0/0. They may attract.
    """

    _spans: dict[sp.Symbol, tuple[float, float]]
    x: np.ndarray
    y: np.ndarray
    stable: dict[tuple[str, ...], np.ndarray]
    undecided: dict[tuple[str, ...], np.ndarray] = field(default_factory=dict)
    _doubts: Sequence[str] = ()

    @property
    def note(self) -> str:
        """Why equilibria may be missing, and which have no Jacobian. It is empty if all is well."""
        return limits(self._doubts, self.undecided)

    def plot(
        self,
        names: Mapping[str, str] | None = None,
        *,
        marks: Mapping[str, tuple[float, float]] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Colour the plane by regime, and return the axes.

        `names` renames regimes by the states present, as ``{"S Y": "no disease"}``; the name for
        no stable equilibrium is under ``"none"``. `marks` are labelled points.

        Examples
        --------
        >>> model = Model({"x": "x (r - d - x)"})
        >>> ax = model.regimes({}, {"r": (0, 4), "d": (1, 2)}, points=20).plot({"x": "survival"})
        """
        from .plot_regimes import regime_map

        return regime_map(self, names or {}, marks or {}, ax)

    def __repr__(self) -> str:
        shares = (f"({', '.join(k)}) in {(v > 0).mean():.0%}" for k, v in self.stable.items())
        text = f"Stable: {'; '.join(shares) or 'nothing'} of the plane"
        if (several := sum(self.stable.values(), np.zeros(1)) > 1).any():
            text += f", and more than one equilibrium in {several.mean():.1%}"
        return f"{text}. {self.note}" if self.note else text


class _Search:
    """Find the equilibria in every cell: solve in a few, and carry each solution across the grid.

    What that misses is sought in two ways. Each kind of cell is solved once in full. And Newton's
    method starts from random points, above all where the kind changes and a branch may be born.
    """

    def __init__(self, problem: ContinuationProblem, x: np.ndarray, y: np.ndarray) -> None:
        self.problem, self.side = problem, len(x)
        self.places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        self.grids = {s: Grid(s, self.places, self.side) for s in problem.subsystems}
        self.solved: set[int] = set()
        self.random = np.random.default_rng(0)
        marks = [int(share * self.side) for share in SEEDS]
        self._solve([row * self.side + column for row, column in product(marks, repeat=2)])
        for _ in range(ROUNDS):
            kinds = self._kinds()
            if not (self._solve(self._unsolved(kinds)) | self._try_random_starts(kinds)):
                return
        message = "New equilibria kept turning up, so the map may lack some. Try more points."
        warnings.warn(message, RuntimeWarning, stacklevel=3)

    def _solve(self, cells: list[int]) -> bool:
        """Find all equilibria in these cells, and say whether any was new."""
        found = []
        for cell in progress(sorted(set(cells) - self.solved), "regimes"):
            self.solved.add(cell)
            for subsystem, z in self.problem.solve(self.places[cell]):
                found.append((cell, self.grids[subsystem], z[:-2]))
        for grid in self.grids.values():
            grid.measure([x for _, owner, x in found if owner is grid])
        news = [grid.spread(np.array([cell]), x[None]) for cell, grid, x in found]
        return any(news)

    def _kinds(self) -> np.ndarray:
        """A number for each cell, shared by those whose equilibria are alike in all but size."""
        counts = [grid.by_index() for grid in self.grids.values() if grid.subsystem.calibrated]
        table = np.column_stack([np.zeros(len(self.places), int), *counts])
        codes = table @ self.random.integers(1, 2**40, table.shape[1])  # quicker to sort than rows
        return np.unique(codes, return_inverse=True)[1]

    def _unsolved(self, kinds: np.ndarray) -> list[int]:
        """One cell of each kind of which none has been solved in full."""
        unseen = set(kinds.tolist()) - set(kinds[list(self.solved)].tolist())
        return [int(self.random.choice(np.flatnonzero(kinds == kind))) for kind in sorted(unseen)]

    def _borders(self, kinds: np.ndarray) -> np.ndarray:
        """The cells beside one of another kind."""
        beside = neighbours(np.arange(len(kinds)), self.side)
        return np.flatnonzero((kinds[beside] != kinds[:, None]).any(axis=1))

    def _usual_sizes(self) -> np.ndarray:
        sizes = np.ones(len(self.problem.system.states))
        for subsystem in self.grids:
            if subsystem.calibrated:
                sizes[subsystem.present] = subsystem.sizes
        return sizes

    def _try_random_starts(self, kinds: np.ndarray) -> bool:
        anywhere = self.random.integers(len(kinds), size=TRIED_CELLS)
        cells, sizes, news = np.append(self._borders(kinds), anywhere), self._usual_sizes(), False
        for subsystem, grid in self.grids.items():
            square = 0 < len(subsystem.present) == len(subsystem.equations)
            if not square or not (subsystem.calibrated or len(self.grids) <= MOST_TRIED_SUBSYSTEMS):
                continue
            shape = len(cells), len(subsystem.present)
            signs = np.where(subsystem.bounded, 1, self.random.choice([-1, 1], shape))
            starts = signs * sizes[subsystem.present] * 10 ** self.random.uniform(-2, 2, shape)
            hits, points = grid.discover(cells, starts)
            if len(hits) and not subsystem.calibrated:
                news |= self._solve([int(hits[0])])  # which tells whether the subsystem is real
            if len(hits) and subsystem.calibrated:
                news |= grid.spread(hits, points)
        return news

    def counts(self, smooth: bool) -> dict[tuple[str, ...], np.ndarray]:
        """The equilibria that no eigenvalue shows to be unstable, with or without a Jacobian."""
        found: dict[tuple[str, ...], np.ndarray] = {}
        for subsystem in sorted(self.grids, key=lambda s: (len(s.present), s.present)):
            if subsystem.calibrated and subsystem.smooth == smooth:
                count = self.grids[subsystem].by_index()[:, 0].reshape(self.side, self.side)
                if count.any():
                    found[subsystem.names] = found.get(subsystem.names, 0) + count
        return found


def regimes(system: System, values: Values, spans: Values, *, points: int = 150) -> Regimes:
    """Return the `Regimes`: which equilibria are stable on a square grid of two parameters.

    `spans` gives their ranges, horizontal first: ``{"h": (0, 1), "beta": (0, 2)}``.

    The grid has `points` values of each. It can miss a region thinner than a cell, or an island of
    a few cells. A decay rate below 1e-12 of the largest eigenvalue counts as not stable.

    Examples
    --------
    >>> model = Model({"x": "x (r - d - x)"})
    >>> model.regimes({}, {"r": (0, 4), "d": (1, 2)}, points=4).stable["x",][0]
    array([0, 1, 1, 1])
    """
    if not isinstance(spans, Mapping) or not len(spans) == len({*map(key, spans)}) == 2:
        raise ModelError('Give the ranges of two parameters, like {"a": (0, 1), "b": (0, 2)}.')
    if not isinstance(points, int | np.integer) or not 2 <= points <= 1000:
        raise ModelError(f"points must be a whole number from 2 to 1000, not {points!r}.")
    varied, others = read_others(system, values, spans)
    ends = {p: read_span(p, span) for p, span in zip(varied, spans.values(), strict=True)}
    x, y = (
        low + (high - low) * (np.arange(points) + centre) / points
        for (low, high), centre in zip(ends.values(), CENTRES, strict=True)
    )
    with np.errstate(all="ignore"):
        search = _Search(ContinuationProblem(system, others, varied, "numpy"), x, y)
        stable, undecided = search.counts(smooth=True), search.counts(smooth=False)
    return Regimes(ends, x, y, stable, undecided, search.problem.doubts)
