"""Which equilibria are stable over a plane of two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._exact.roots import isolated_points
from .._model.system import System, Values, read_others, read_span
from .._progress import progress
from .bifurcations import growth
from .branches import Sheet, support

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    """

    _spans: dict[sp.Symbol, tuple[float, float]]
    x: np.ndarray
    y: np.ndarray
    stable: dict[tuple[str, ...], np.ndarray]

    def plot(
        self,
        names: Mapping[str, str] | None = None,
        *,
        marks: Mapping[str, tuple[float, float]] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Colour the plane by regime.

        `names` renames regimes by the states present, as ``{"S Y": "no disease"}``; the name for
        no stable equilibrium is under ``"none"``. `marks` are labelled points.
        """
        from .._presentation.plot_regimes import regime_map

        return regime_map(self, names or {}, marks or {}, ax)

    def __repr__(self) -> str:
        shares = (f"({', '.join(k)}) in {(v > 0).mean():.0%}" for k, v in self.stable.items())
        return f"Stable: {'; '.join(shares) or 'nothing'} of the plane"


def _stack(entries: list[Any], count: int) -> np.ndarray:
    return np.array([np.broadcast_to(e, count) for e in entries], dtype=float).reshape(-1, count).T


def _newton(sheet: Sheet, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Newton's method for many cells at once. Rows that do not converge become NaN."""
    count, n = x.shape
    for _ in range(10):
        numbers = _stack(sheet.evaluate([*x.T, *parameters.T]), count)
        slopes = numbers[:, n:].reshape(count, n, n + 2)[..., :n]
        broken = ~(np.abs(np.linalg.det(slopes)) > 0) | ~np.isfinite(numbers).all(axis=1)
        slopes[broken], numbers[broken, :n] = np.eye(n), np.nan
        step = np.linalg.solve(slopes, numbers[:, :n, None])[..., 0]
        x = x - step
        error = np.abs(step).max(axis=1) / np.abs(x).max(axis=1).clip(1e-12)
        if not (error > 1e-10).any():
            break
    return np.where((error < 1e-8)[:, None], x, np.nan)


def _spread(sheet: Sheet, grid: np.ndarray, cell: tuple[int, int], seed: np.ndarray) -> np.ndarray:
    """Carry one solution from cell to neighbouring cell, as far as it goes."""
    layer = np.full((*grid.shape[:2], len(seed)), np.nan)
    layer[cell], front = seed, np.array([cell])
    while len(front) and len(seed):
        sources = np.repeat(front, 4, axis=0)
        targets = (sources + np.tile([[0, 1], [0, -1], [1, 0], [-1, 0]], (len(front), 1))).clip(
            0, len(grid) - 1
        )
        targets, first = np.unique(targets, axis=0, return_index=True)
        empty = np.isnan(layer[*targets.T, 0])
        targets, sources = targets[empty], sources[first][empty]
        if len(targets):
            layer[*targets.T] = _newton(sheet, layer[*sources.T], grid[*targets.T])
        front = targets[~np.isnan(layer[*targets.T, 0])]
    return layer


def regimes(system: System, values: Values, spans: Values, points: int) -> Regimes:
    if not isinstance(spans, Mapping) or len(spans) != 2:
        raise ModelError('Give the ranges of two parameters, like {"a": (0, 1), "b": (0, 2)}.')
    if not isinstance(points, int) or not 2 <= points <= 1000:
        raise ModelError(f"points must be a whole number from 2 to 1000, not {points!r}.")
    varied, others = read_others(system, values, spans)
    ends = [read_span(p, span) for p, span in zip(varied, spans.values(), strict=True)]
    centres = np.arange(points) + np.array([[0.50141], [0.49827]])  # just off round thresholds
    x, y = (low + (high - low) * c / points for (low, high), c in zip(ends, centres, strict=True))
    grid, n = np.stack(np.meshgrid(x, y), axis=-1), len(system.states)
    sheets: dict[tuple[int, ...], tuple[Sheet, list[np.ndarray]]] = {}
    stable: dict[tuple[int, ...], np.ndarray] = {}

    def seed(cell: tuple[int, int]) -> None:
        """Solve exactly in one cell, and spread each equilibrium that is new."""
        here = {p: sp.Rational(f"{v:.13g}") for p, v in zip(varied, grid[cell], strict=True)}
        for point in isolated_points(system, others | here):
            if (present := support(system, point.tolist())) not in sheets:
                sheets[present] = Sheet(system, others, varied, present, "numpy"), []
            (sheet, layers), part = sheets[present], point[list(present)]
            if any(np.allclose(old[cell], part, 1e-6, 0) for old in layers):
                continue
            layer = _spread(sheet, grid, cell, part)
            fresh = np.isfinite(layer).all(axis=-1) & (layer[..., sheet.bounded] > 1e-12).all(
                axis=-1
            )
            for old in layers:
                fresh &= ~np.isclose(old, layer, 1e-6, 0).all(axis=-1)
            layers.append(layer)
            if fresh.any():
                matrices = _stack(sheet.jacobian([*layer[fresh].T, *grid[fresh].T]), fresh.sum())
                spectra = np.linalg.eigvals(np.nan_to_num(matrices, nan=1).reshape(-1, n, n))
                count = stable.setdefault(present, np.zeros((points, points), dtype=int))
                count[fresh] += growth(spectra, system.discrete) < -1e-12 * np.abs(spectra).max(
                    axis=1
                )

    with np.errstate(all="ignore"):
        coarse = np.linspace(0.02, 0.98, 4) * points
        for cell in progress(list(product(coarse.astype(int), repeat=2)), "regimes"):
            seed((cell[0], cell[1]))
        # A missed equilibrium would show as a region where nothing is stable, so look again there.
        bare = np.argwhere(sum(stable.values(), np.zeros((points, points))) == 0)
        for row, column in np.random.default_rng(0).permutation(bare)[:8]:
            seed((row, column))
    names = list(system.equations)
    found = sorted((k for k in stable if stable[k].any()), key=lambda k: (len(k), k))
    return Regimes(
        dict(zip(varied, ends, strict=True)),
        x,
        y,
        {tuple(names[i] for i in k): stable[k] for k in found},
    )
