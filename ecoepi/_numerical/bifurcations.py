"""Locate and classify the bifurcations along every branch of non-negative equilibria."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
import sympy as sp
from scipy import optimize

from .. import _markup
from .._exact.algebra import TooLarge, determinant
from .._exact.equilibria import Face, faces
from .._exact.roots import exactly, isolated_points
from .._exact.solver import GaveUp
from .._model.names import ByName
from .._model.system import Exact, System, Values, compile_formulas, read_others, read_span
from .._progress import progress
from .branches import Curve, Sheet, support

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Where in the range the equilibria are solved for. Odd shares keep clear of round thresholds.
SEEDS = ("0.00013", "0.0317", "0.1709", "0.3371", "0.5023", "0.6691", "0.8353", "0.99987")


@dataclass(frozen=True, repr=False)
class Bifurcation:
    """A change of behaviour at one value of a parameter.

    Attributes
    ----------
    kind
        "transcritical" (any crossing of two branches, so a pitchfork too), "fold", "hopf", "flip"
        or "neimark-sacker".
    value, point
        The parameter and the equilibrium there.
    supercritical
        For the last three kinds, whether the oscillation that is born attracts within its centre
        manifold, by the first Lyapunov coefficient. None for the others, or if that vanishes.
    """

    kind: str
    value: float
    point: ByName[float]
    supercritical: bool | None = None

    def _row(self) -> list[str]:
        style = {True: " (supercritical)", False: " (subcritical)", None: ""}[self.supercritical]
        return [
            self.kind + style,
            _markup.number(self.value, 6),
            *map(_markup.number, self.point.values()),
        ]

    def __repr__(self) -> str:
        kind, value, *point = self._row()
        return f"{kind} at {value}, equilibrium ({', '.join(point)})"


@dataclass(repr=False, eq=False)
class Bifurcations(list[Bifurcation]):
    """The bifurcations in a range, sorted by value, and the branches on which they lie."""

    _model: System
    _others: Exact
    _parameter: sp.Symbol
    _span: tuple[float, float]
    _branches: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = field(default_factory=list)

    def plot(
        self,
        state: Any,
        *,
        start: Values | None = None,
        until: float = 2000,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw `state` along each branch: solid where stable, dashed where not.

        With `start`, a band shows the extent of the oscillation that a run from there still has
        in the last quarter of the time `until`.
        """
        from .._presentation.plot_bifurcations import bifurcation_diagram

        return bifurcation_diagram(self, state, ax, start=start, until=until)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self)) or "No bifurcation in this range."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        head = ["kind", *map(_markup.tex, [self._parameter, *self._model.states])]
        return _markup.html_table(head, [b._row() for b in self], "" if self else repr(self))


def growth(eigenvalues: np.ndarray, discrete: bool) -> np.ndarray:
    """The largest growth rate along the last axis: negative just where the point is stable."""
    return (np.abs(eigenvalues) - 1 if discrete else eigenvalues.real).max(axis=-1)


def _tests(eigenvalues: np.ndarray, discrete: bool) -> dict[str, np.ndarray]:
    """For each way of losing stability, factors whose product changes sign when it happens."""
    a, b = (eigenvalues[..., side] for side in np.triu_indices(eigenvalues.shape[-1], 1))
    if discrete:
        return {"zero": eigenvalues - 1, "flip": eigenvalues + 1, "neimark-sacker": a * b - 1}
    return {"zero": eigenvalues, "hopf": a + b}


def _crossings(
    test: Callable[[float], float], values: np.ndarray, clear: np.ndarray
) -> Iterator[tuple[float, float]]:
    """Brackets in which `test` changes sign. `clear` marks the values that are more than noise.

    Two zeros between neighbouring nodes show as a dip in the values, so each dip is searched.
    """
    nodes = np.flatnonzero(clear).tolist()
    for i, j in pairwise(nodes):
        if values[i] * values[j] < 0:
            yield i, j
    for i, j, k in zip(nodes, nodes[1:], nodes[2:], strict=False):
        left, right = values[i] / values[j], values[k] / values[j]
        if left >= 1 and right > 1 and max(left, right) > 1.001:
            dip = optimize.minimize_scalar(
                lambda s, j=j: test(j + s) / values[j],
                bounds=(i - j, k - j),
                options={"xatol": 1e-9},
            )
            if dip.fun < -1e-9:
                yield from ((i, j + dip.x), (j + dip.x, k))


def _supercritical(
    system: System, values: dict[sp.Symbol, Any], x: np.ndarray, mu: complex
) -> bool | None:
    """The sign of the cubic normal-form coefficient (Kuznetsov, Elements of Applied Bifurcation
    Theory, sections 3.5 and 5.4) for the critical eigenvalue `mu`."""
    if system.discrete and mu.imag and min(abs(mu**3 - 1), abs(mu**4 - 1)) < 1e-6:
        return None  # a strong resonance, where the normal form has further terms
    rates = sp.Matrix(list(system.equations.values())).xreplace(values)
    f = compile_formulas(list(rates), system.states, module="mpmath")
    at = values | dict(zip(system.states, map(sp.Float, x), strict=True))
    matrix, size = np.array(system.jacobian.xreplace(at), dtype=float), np.abs(x).max() or 1.0

    def form(*vectors: np.ndarray) -> np.ndarray:
        """The derivative of f in each of these directions, by differences in high precision."""
        with mpmath.workdps(80):
            h, total = mpmath.mpf(size) * 1e-15, mpmath.zeros(len(x), 1)
            for signs in 1 - 2 * np.array(list(np.ndindex(*[2] * len(vectors)))):
                shift = sum(
                    (
                        int(s) * h * mpmath.matrix(v.tolist())
                        for s, v in zip(signs, vectors, strict=True)
                    ),
                    mpmath.matrix(x.tolist()),
                )
                total += int(signs.prod()) * mpmath.matrix(f(list(shift)))
            return np.array(list(total / (2 * h) ** len(vectors)), dtype=complex)

    roots, vectors = np.linalg.eig(matrix)
    nearest, eye = np.abs(roots - mu).argmin(), np.eye(len(x))
    rest, double = (1, mu**2) if system.discrete else (0, 2 * mu)
    try:
        q, p = vectors[:, nearest], np.linalg.inv(vectors)[nearest]
        terms = np.array([
            form(q, q, q.conj()),
            2 * form(q, np.linalg.solve(rest * eye - matrix, form(q, q.conj()))),
            form(q.conj(), np.linalg.solve(double * eye - matrix, form(q, q))),
        ]) @ p * (np.conj(mu) if system.discrete else 1)  # fmt: skip
    except np.linalg.LinAlgError:
        return None
    coefficient = terms.sum().real
    return (
        bool(coefficient < 0)
        if abs(coefficient) > 1e-7 * np.abs(terms).sum() + 1e-20 / size**2
        else None
    )


def _examine(curve: Curve, result: Bifurcations) -> None:
    """Add a curve, and the bifurcations on it, to `result`."""
    sheet, system, n = curve.sheet, curve.sheet.system, len(result._model.states)

    def matrix(u: np.ndarray) -> np.ndarray:
        return np.array(sheet.jacobian(curve.real(u).tolist()), dtype=float).reshape(n, n)

    def place(u: np.ndarray) -> tuple[float, np.ndarray]:
        x, z = np.zeros(n), curve.real(u)
        x[sheet.present] = z[:-1]
        return float(z[-1]), x

    matrices = np.array([matrix(u) for u in curve.nodes])
    values, points = map(np.array, zip(*map(place, curve.nodes), strict=True))
    if not np.isfinite(matrices).all():  # no derivative, as under a square root at zero
        result._branches.append((values, points, np.zeros(len(values), dtype=bool)))
        return
    stable = growth(np.linalg.eigvals(matrices), system.discrete) < 0
    result._branches.append((values, points, stable))
    for block in sheet.matrix.strongly_connected_components():
        spectra = np.linalg.eigvals(matrices[:, block][:, :, block])

        def spectrum(s: float, block: list[int] = block) -> np.ndarray:
            return np.linalg.eigvals(matrix(curve.at(s))[np.ix_(block, block)])

        for kind, factors in _tests(spectra, system.discrete).items():

            def test(s: float, kind: str = kind) -> float:
                return float(_tests(spectrum(s), system.discrete)[kind].prod().real)

            clear = np.abs(factors).min(axis=1, initial=np.inf) > 1e-12 * np.abs(spectra).max(
                axis=1
            )
            for low, high in _crossings(test, factors.prod(axis=1).real, clear):
                if test(low) * test(high) > 0:
                    continue  # the sign was noise
                s = optimize.brentq(test, low, high, xtol=1e-11)
                (value, x), roots = place(curve.at(s)), spectrum(s)
                gaps = np.abs(_tests(roots, system.discrete)[kind])
                if gaps.min() > 1e-5 * np.abs(spectra[int(low) : int(high) + 2]).max():
                    continue  # the sign changed at a pole
                name, side = kind, None
                if kind == "zero":
                    chord = curve.at(high) - curve.at(low)
                    slopes = [curve.tangent(curve.at(end), chord)[-1] for end in (low, high)]
                    turns = slopes[0] * slopes[1] < 0 and set(block) <= set(sheet.present)
                    name = "fold" if turns else "transcritical"
                else:
                    mu = (
                        -1 + 0j
                        if kind == "flip"
                        else roots[np.triu_indices(len(roots), 1)[0][gaps.argmin()]]
                    )
                    if kind != "flip" and abs(mu.imag) < 1e-7 * np.abs(roots).max():
                        continue  # a neutral saddle: two real eigenvalues, and nothing is born
                    side = _supercritical(
                        system,
                        result._others | {result._parameter: sp.Float(value, 30)},
                        x,
                        complex(mu),
                    )
                width, size = np.ptp(curve.span), np.abs(curve.scale[:-1]).max(initial=0)
                value *= abs(value) > 1e-11 * width
                if not any(  # where two branches cross, both report the point
                    b.kind == name
                    and abs(b.value - value) <= 1e-8 * abs(value) + 1e-11 * width
                    and np.allclose([*b.point.values()], x, 1e-5, 1e-4 * size)
                    for b in result
                ):
                    result.append(
                        Bifurcation(
                            name,
                            value,
                            ByName(zip(system.equations, x.tolist(), strict=True)),
                            side,
                        )
                    )


def _turning_values(system: System, others: Exact, parameter: sp.Symbol) -> Iterator[float]:
    """Where the branches of a rational model turn, as far as exact algebra can tell. A small
    closed branch that lies between the seeds shows only here."""
    for face in faces(system, others):
        if face.unknowns and len(face.equations) == len(face.unknowns):
            turning = determinant(sp.Matrix(face.equations).jacobian(face.unknowns))
            wider = Face({}, [*face.unknowns, parameter], [*face.equations, turning], face.nonzero)
            with suppress(GaveUp, TooLarge, ZeroDivisionError):
                yield from (
                    float(point[parameter]) for point, family in exactly(wider) if not family
                )


def bifurcations(system: System, values: Values, name: Any, span: Sequence[Any]) -> Bifurcations:
    (parameter,), others = read_others(system, values, [name])
    low, high = read_span(parameter, span)
    result = Bifurcations(system, others, parameter, (low, high))
    sheets: dict[tuple[int, ...], Sheet] = {}
    curves: list[Curve] = []

    def solve(places: list[float]) -> list[tuple[float, np.ndarray]]:
        return [
            (p, x)
            for p in progress([float(f"{p:.12g}") for p in places], "equilibria")
            for x in isolated_points(system, others | {parameter: sp.Rational(str(p))})
        ]

    seeds = solve([low + float(share) * (high - low) for share in SEEDS])
    sizes = [[abs(x[i]) for _, x in seeds if x[i]] or [1.0] for i in range(len(system.states))]
    scale = np.array([0.2 * np.median(column) for column in sizes])
    cuts = {low, high}
    turns = {p for p in _turning_values(system, others, parameter) if low < p < high}
    while seeds or turns - cuts:
        for p, x in seeds:
            if (present := support(system, x.tolist())) not in sheets:
                sheets[present] = Sheet(system, others, [parameter], present, "math")
            sheet, seed = sheets[present], np.append(x[list(present)], p)
            if not any(c.sheet is sheet and c.passes(seed) for c in curves):
                curve = Curve(
                    sheet, np.append(scale[list(present)], 0.02 * max(-low, high)), (low, high)
                )
                with np.errstate(all="ignore"):
                    curve.follow(seed)
                    if len(curve.nodes) > 1:
                        _examine(curve, result)
                curves.append(curve)
        # A branch that no seed met lies between two values at which branches cross or turn.
        new = (turns | {b.value for b in result if b.kind == "transcritical"}) - cuts
        cuts |= new
        gaps = [
            (a, b)
            for a, b in pairwise(sorted(cuts))
            if {a, b} & new and b - a > 1e-9 * (high - low)
        ]
        seeds = solve([a + 0.4871 * (b - a) for a, b in gaps])
    result.sort(key=lambda b: (float(f"{b.value:.8g}"), b.kind, *b.point.values()))
    return result
