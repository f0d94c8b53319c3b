"""Natural-parameter continuation on a grid: each solution starts Newton's method next door."""

import numpy as np

from .._errors import SolverError
from .._simulation.rates import stacked
from .subsystems import Subsystem, growth

SETTLED = 1e-8  # a Newton step this short, state by state, leaves an error far below SAME
SAME = 1e-6  # solutions that agree so far, state by state, are one
SMALL = 1e-4  # below this share of its scale, a state's errors are not taken as relative
PRESENT = 1e-10  # a population below this share of its scale is a zero that Newton blurred
NEUTRAL = 1e-12  # a growth rate this small, beside the largest eigenvalue, proves no stability
MOST_SOLUTIONS = 50


def neighbours(cells: np.ndarray, side: int) -> np.ndarray:
    """A row of four for each of these cells of a square. At the rim, the cell itself stands in."""
    rows, columns = np.divmod(cells[:, None], side)
    rows, columns = rows + np.array([0, 0, 1, -1]), columns + np.array([1, -1, 0, 0])
    return rows.clip(0, side - 1) * side + columns.clip(0, side - 1)


class Grid:
    """All known solutions in each cell, as [cell, solution, state], with NaN in the free places.

    Those with a negative population or outside the piece are kept too, though never counted: they
    join parts of the plane that would otherwise each need a seed.
    """

    def __init__(self, subsystem: Subsystem, places: np.ndarray, side: int) -> None:
        self.subsystem, self.places, self.side = subsystem, places, side
        self.solutions = np.empty((len(places), 0, len(subsystem.present)))
        self.counts = np.zeros(len(places), int)
        self.least = np.ones(len(subsystem.present))
        self._by_index: np.ndarray | None = None

    def measure(self, known: list[np.ndarray]) -> None:
        """Take the smallest of the first solutions for the scale, since some may be vast."""
        if known and not self.counts.any():
            smallest = np.min(known, axis=0)
            self.least = np.where(self.subsystem.bounded, smallest, self.subsystem.sizes)

    def _sizes(self, x: np.ndarray) -> np.ndarray:
        return np.abs(x) + SMALL * self.least

    def _newton(
        self, cells: np.ndarray, x: np.ndarray, steps: int, sources: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Newton's method in many cells at once: where it converged, and the last points.

        If `x` holds the solutions in the cells `sources`, the first step follows their tangents,
        and the others are taken in logarithms. That suits steep thresholds and tiny populations.
        """
        x, k = x.copy(), x.shape[1]
        active, converged = np.arange(len(x)), np.zeros(len(x), bool)
        for count in range(steps):
            here = cells[active] if count or sources is None else sources
            arguments = [*x[active].T, *self.places[here].T]
            numbers = stacked(self.subsystem.evaluate(arguments), len(active))
            slopes = numbers[:, k:].reshape(len(active), k, k + 2)
            residuals = numbers[:, :k, None]
            if here is sources:
                residuals = slopes[..., k:] @ (self.places[cells] - self.places[here])[..., None]
            usable = np.isfinite(numbers).all(axis=1) & (np.linalg.slogdet(slopes[..., :k])[0] != 0)
            step = np.linalg.solve(slopes[usable, :, :k], residuals[usable])[..., 0]
            active = active[usable]
            old, new = x[active], x[active] - step
            if sources is not None:
                in_logs = self.subsystem.bounded & (old > 0) & ((new <= 0) | (count > 0))
                new = np.where(in_logs, old * np.exp(-step / old), new)
            x[active] = new
            short = np.maximum(np.abs(step), np.abs(new - old)) < SETTLED * self._sizes(new)
            done = short.all(axis=1) & (here is not sources)
            converged[active[done]] = True
            if not len(active := active[~done]):
                break
        return converged, x

    def _is_new(self, cells: np.ndarray, x: np.ndarray) -> np.ndarray:
        gaps = np.abs(self.solutions[cells] - x[:, None])
        return ~(gaps < SAME * self._sizes(x)[:, None]).all(axis=2).any(axis=1)

    def _store(self, cells: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Keep the solutions that are new, and return them."""
        kept, waiting = np.zeros(len(cells), bool), np.arange(len(cells))
        while len(waiting := waiting[self._is_new(cells[waiting], x[waiting])]):
            once, first = np.unique(cells[waiting], return_index=True)
            if (width := self.counts[once].max() + 1) > MOST_SOLUTIONS:
                raise SolverError(
                    f"There are over {MOST_SOLUTIONS} equilibria to follow in a cell."
                )
            if width > self.solutions.shape[1]:
                self.solutions = np.pad(
                    self.solutions, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan
                )
            self.solutions[once, self.counts[once]] = x[waiting[first]]
            self.counts[once] += 1
            kept[waiting[first]] = True
        return cells[kept], x[kept]

    def spread(self, cells: np.ndarray, x: np.ndarray) -> bool:
        """Carry solutions as far as they go, and say whether any was new.

        Each goes to all its neighbours, even those that hold a solution already: past a fold,
        that may be the other of two stable states.
        """
        if not self.subsystem.present:  # the origin is the same everywhere
            cells, x = np.arange(len(self.places)), np.empty((len(self.places), 0))
        cells, x = self._store(cells, x)
        if news := len(cells) > 0:
            self._by_index = None
        while len(cells) and self.subsystem.present:
            sources, x = cells.repeat(4), x.repeat(4, axis=0)
            cells = neighbours(cells, self.side).ravel()
            found, new = self._newton(cells, x, 10)
            if (lost := ~found & (x > 0)[:, self.subsystem.bounded].all(axis=1)).any():
                found[lost], new[lost] = self._newton(cells[lost], x[lost], 10, sources[lost])
            cells, x = self._store(cells[found], new[found])
        return news

    def _counts_here(self, cells: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Which solutions are equilibria of this subsystem: positive, and inside its piece."""
        subsystem = self.subsystem
        good = np.asarray((x > PRESENT * self.least)[:, subsystem.bounded].all(axis=1))
        if subsystem.borders:
            gaps = stacked(subsystem.gaps([*x.T, *self.places[cells].T]), len(x))
            good &= (gaps[:, subsystem.borders] > 0).all(axis=1)
        return good

    def discover(self, cells: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unknown equilibria that Newton's method finds from far-off `starts`."""
        converged, x = self._newton(cells, starts, 25)
        cells, x = cells[converged], x[converged]
        found = self._counts_here(cells, x) & self._is_new(cells, x)
        return cells[found], x[found]

    def by_index(self) -> np.ndarray:
        """For each cell, how many equilibria have each index: 0, 1, 2 ... unstable directions.

        A direction that is too nearly neutral to tell counts as unstable.
        """
        if self._by_index is None:
            cells, slots = np.nonzero(np.arange(self.solutions.shape[1]) < self.counts[:, None])
            x = self.solutions[cells, slots]
            good, n = self._counts_here(cells, x), len(self.subsystem.judged)
            cells, x = cells[good], x[good]
            entries = stacked(self.subsystem.jacobian([*x.T, *self.places[cells].T]), len(x))
            spectra = np.linalg.eigvals(np.nan_to_num(entries, nan=1).reshape(len(x), n, n))
            noise = NEUTRAL * np.abs(spectra).max(axis=1, keepdims=True, initial=0)
            leaving = (growth(spectra, self.subsystem.system.discrete) >= -noise).sum(axis=1)
            self._by_index = np.zeros((len(self.places), n + 1), int)
            np.add.at(self._by_index, (cells, leaving), 1)
        return self._by_index
