"""What happens on the branches of equilibria: within each, and where their ends meet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import sympy as sp
from scipy import optimize

from .branches import AT_AN_EDGE, Curve
from .continuation import CONVERGED, Scaling, pairs, sign_changes
from .normal_form import supercritical
from .subsystems import growth

NOISE = 1e-12  # of an eigenvalue, as a share of the largest
ROUNDING = 2e-14  # the same, where a tiny eigenvalue is expected and only its sign is wanted
JUMP = 1e-5  # a test that changes sign but stays this share of the eigenvalues has jumped
POLE = 1e3  # and if the eigenvalues are then so many times those nearby, it passed a pole
REAL = 1e-7  # an imaginary part this small, as a share of the largest eigenvalue, is rounding
STEEP = 1.001  # any dip in a test is searched, unless it is as flat as rounding
INWARDS = (1e-5, 1e-4)  # where a branch is probed: clear of rounding, and still near its end

#: Distances in scaled coordinates, for the states and the parameter, within which two reports
#: are of one event. Where two branches cross, Newton's method is less sharp.
SAME, SAME_CROSSING = (1e-4, 1e-9), (1e-3, 1e-6)


@dataclass(frozen=True, eq=False)
class Event:
    """A bifurcation. `place` holds all states and then the parameter."""

    kind: str
    place: np.ndarray
    present: list[int]
    supercritical: bool | None = None
    direction: str | None = None


def _tests(eigenvalues: np.ndarray, discrete: bool) -> dict[str, np.ndarray]:
    """For each way of losing stability, factors whose product changes sign when it happens."""
    a, b = pairs(eigenvalues)
    if discrete:
        return {"zero": eigenvalues - 1, "flip": eigenvalues + 1, "neimark-sacker": a * b - 1}
    return {"zero": eigenvalues, "hopf": a + b}


def _unstable(matrix: np.ndarray, discrete: bool) -> int:
    """How many directions lead away."""
    return int((growth(np.linalg.eigvals(matrix), discrete) > 0).sum())


class _Block:
    """One diagonal block of the Jacobian along a curve. Its eigenvalues are tested by themselves,
    so that a crossing in another block cannot cancel a change of sign."""

    def __init__(self, curve: Curve, rows: list[int]) -> None:
        self.curve, self.rows, self.discrete = curve, rows, curve.subsystem.system.discrete
        self.spectra = np.linalg.eigvals(curve.matrices[:, rows][:, :, rows])

    def matrix(self, s: float) -> np.ndarray:
        return self.curve.matrix(self.curve.at(s))[np.ix_(self.rows, self.rows)]

    def events(self) -> Iterator[Event]:
        known = []
        for kind in _tests(self.spectra, self.discrete):
            for low, s, high in self._sign_changes(kind):
                if event := self._classify(kind, low, s, high):
                    known.append(s)
                    yield event
        for crossing in self._double_crossings(known):
            if event := self._classify(*crossing):
                yield replace(event, supercritical=None)  # one coefficient does not decide it

    def _double_crossings(self, known: list[float]) -> Iterator[tuple[str, float, float, float]]:
        """Equal eigenvalues, as of identical patches, cross together and change no test's sign."""

        def rate(s: float, rank: int) -> float:
            return np.sort(growth(np.linalg.eigvals(self.matrix(s)), self.discrete))[-1 - rank]

        rates = growth(self.spectra, self.discrete)
        clear = np.abs(rates).min(axis=1) > NOISE * np.abs(self.spectra).max(axis=1)
        counts = (rates > 0).sum(axis=1)
        for i, j in pairwise(np.flatnonzero(clear).tolist()):
            rank = min(counts[i], counts[j])
            unexplained = counts[i] != counts[j] and not any(i <= s <= j for s in known)
            if unexplained and rate(i, rank) * rate(j, rank) < 0:
                s = optimize.brentq(rate, i, j, (rank,), xtol=CONVERGED)
                roots = np.linalg.eigvals(self.matrix(s))
                mu = roots[np.abs(growth(roots, self.discrete)).argmin()]
                if abs(mu.imag) > REAL * np.abs(roots).max():
                    yield "neimark-sacker" if self.discrete else "hopf", i, s, j
                else:
                    yield "flip" if self.discrete and mu.real < 0 else "zero", i, s, j

    def _sign_changes(self, kind: str) -> Iterator[tuple[float, float, float]]:
        factors, largest = _tests(self.spectra, self.discrete)[kind], np.abs(self.spectra).max(1)
        clear = np.abs(factors).min(axis=1, initial=np.inf) > NOISE * largest
        if not (factors.size and clear.any()):
            return
        unit = np.exp(np.log(np.abs(factors[clear])).mean())  # keeps a long product in range

        def test(s: float) -> float:
            roots = np.linalg.eigvals(self.matrix(s))
            return float((_tests(roots, self.discrete)[kind] / unit).prod().real)

        yield from sign_changes(test, (factors / unit).prod(axis=1).real, clear, STEEP)

    def _classify(self, kind: str, low: float, s: float, high: float) -> Event | None:
        """The bifurcation, if any, behind a change of sign at `s`."""
        event = Event(kind, self.curve.place(self.curve.at(s)), self.curve.subsystem.present)
        roots = np.linalg.eigvals(self.matrix(s))
        gaps = np.abs(_tests(roots, self.discrete)[kind])
        nearby = np.abs(self.spectra[int(low) : int(high) + 2]).max()
        if gaps.min() > JUMP * nearby:
            sides = {_unstable(self.matrix(end), self.discrete) for end in (low, high)}
            changed = len(sides) == 2 and np.abs(roots).max() < POLE * nearby
            has_kinks = self.curve.subsystem.matrix.has(sp.Heaviside)
            return replace(event, kind="border-collision") if changed and has_kinks else None
        if kind == "zero":
            return replace(event, kind="fold" if self._turns(low, high) else "transcritical")
        mu = -1 + 0j if kind == "flip" else complex(pairs(roots)[0][gaps.argmin()])
        if kind != "flip" and abs(mu.imag) < REAL * np.abs(roots).max():
            return None  # a neutral saddle: two real eigenvalues, and nothing is born
        return replace(event, supercritical=self._supercritical(s, mu))

    def _turns(self, low: float, high: float) -> bool:
        """Whether the parameter turns back, through an eigenvalue of the present states."""
        curve, subsystem = self.curve, self.curve.subsystem
        first, last = curve.at(low), curve.at(high)
        before, after = (curve.tangent(end, last - first)[-1] for end in (first, last))
        return before * after < 0 and all(
            subsystem.judged[i] in subsystem.present for i in self.rows
        )

    def _supercritical(self, s: float, mu: complex) -> bool | None:
        subsystem, place = self.curve.subsystem, self.curve.place(self.curve.at(s))
        symbols = [*(subsystem.system.states[i] for i in subsystem.judged), subsystem.unknowns[-1]]
        point = dict(zip(symbols, map(sp.Rational, place[[*subsystem.judged, -1]]), strict=True))
        jacobian = subsystem.problem.jacobian({}) if subsystem.smooth else subsystem.matrix
        sizes = np.abs(place)
        sizes[subsystem.present] += self.curve.scaling.scale[:-1]
        sizes = np.where(sizes > 0, sizes, 1)[subsystem.judged]
        return supercritical(jacobian, point, sizes, mu, self.discrete)


def within(curve: Curve) -> Iterator[Event]:
    """The bifurcations at which an eigenvalue crosses, between the ends of one curve."""
    if len(curve.nodes) > 1 and curve.subsystem.judged:
        for rows in curve.subsystem.matrix.strongly_connected_components():
            yield from _Block(curve, rows).events()


@dataclass(frozen=True, eq=False)
class End:
    """Where a curve stops at an `edge`, and the Jacobians just inside it.

    `side` is 1 if the curve lies at greater values of the parameter, and -1 if at smaller ones.
    It `fades` if a population has only become too small to follow, as exp(-1/p) does.
    """

    edge: str
    place: np.ndarray
    present: list[int]
    side: float
    matrices: list[np.ndarray]
    fades: bool


def ends(curve: Curve) -> Iterator[End]:
    """The ends at which a population reaches zero, or the model changes its formula."""
    if curve.closed or len(curve.nodes) < 2:
        return
    for u, inner in ((curve.nodes[0], curve.nodes[1]), (curve.nodes[-1], curve.nodes[-2])):
        if (edge := curve.edge(u)) in ("zero", "border"):
            inwards = curve.tangent(u, inner - u)
            probes = [curve.correct(u + distance * inwards, inwards) for distance in INWARDS]
            matrices = [curve.matrix(probe) for probe in probes if probe is not None]
            vanished = curve.subsystem.bounded & (u[:-1] < (AT_AN_EDGE if edge == "zero" else 0))
            place = curve.place(np.where(np.append(vanished, False), 0, u))
            # How far the parameter moves while the population falls by a factor of e.
            drift = np.abs(inwards[-1] * (u / inwards)[:-1][vanished]).max(initial=0)
            fades = drift > min(AT_AN_EDGE, curve.room(u)["range"] / 100)
            yield End(
                str(edge), place, curve.subsystem.present, np.sign(inwards[-1]), matrices, fades
            )


def _near(scaling: Scaling, a: np.ndarray, b: np.ndarray, limits: tuple[float, float]) -> bool:
    *states, parameter = np.abs(scaling.scaled(a) - scaling.scaled(b))
    return bool(max(states) < limits[0] and parameter < limits[1])


def _ends_at(place: np.ndarray, found: list[End], scaling: Scaling) -> list[End]:
    return [end for end in found if _near(scaling, end.place, place, (AT_AN_EDGE, AT_AN_EDGE / 10))]


def _direction(crossing: Event, emerging: list[End], discrete: bool) -> str | None:
    """Crossing branches exchange the sign of one eigenvalue. So the new branch lies where the
    invader grows, which is forward, just if that eigenvalue is negative on it."""
    signs = set()
    for end in emerging:
        if set(end.present) > set(crossing.present):
            for matrix in filter(np.size, end.matrices):
                roots = np.linalg.eigvals(matrix) - discrete
                critical = roots[np.abs(roots).argmin()].real
                if abs(critical) > ROUNDING * (np.abs(roots).max() + discrete):
                    signs.add(critical > 0)
    if len(signs) != 1:
        return None
    return "backward" if signs.pop() else "forward"


def _at_a_border(end: End, meeting: list[End], discrete: bool) -> Event | None:
    """What happens where the ends `meeting`, of which `end` is one, reach a kink or a jump."""
    if len(meeting) == 2 and meeting[0].side == meeting[1].side:
        return Event("fold", end.place, end.present)
    counts = {_unstable(e.matrices[0], discrete) for e in meeting if e.matrices}
    if len(meeting) == 2 and len(counts) == 1:
        return None  # the equilibrium passes through unchanged
    return Event("border-collision", end.place, end.present)


def _is_repeat(event: Event, known: Event, scaling: Scaling) -> bool:
    """Where two branches cross, both report the point. The one that turns, in a pitchfork, may
    report it as a fold."""
    if known.kind == "transcritical" and event.kind == "fold" and event.present == known.present:
        return _near(scaling, event.place, known.place, SAME_CROSSING)
    limits = SAME if event.kind not in ("transcritical", "border-collision") else SAME_CROSSING
    return event.kind == known.kind and _near(scaling, event.place, known.place, limits)


def unmatched(events: list[Event], found: list[End], scaling: Scaling) -> list[float]:
    """The values at which a branch should begin, but none has been seen."""
    crossings = [e.place for e in events if e.kind == "transcritical"]
    borders = [end.place for end in found if end.edge == "border"]
    return [float(p[-1]) for p in crossings if not _ends_at(p, found, scaling)] + [
        float(p[-1]) for p in borders if len(_ends_at(p, found, scaling)) == 1
    ]


def combined(
    events: list[Event], found: list[End], curves: list[Curve], scaling: Scaling, discrete: bool
) -> list[Event]:
    """The `events` within the curves and those at their ends, each once."""
    candidates = [
        replace(e, direction=_direction(e, _ends_at(e.place, found, scaling), discrete))
        for e in events
        if e.kind == "transcritical"
    ]
    candidates += [e for e in events if e.kind != "transcritical"]
    rough = [curve.subsystem.present for curve in curves if not curve.subsystem.smooth]
    waiting = list(found)
    while waiting:
        end = waiting[0]
        meeting = _ends_at(end.place, waiting, scaling)
        waiting = [other for other in waiting if other not in meeting]
        left = [i for i in end.present if end.place[i]]
        if end.edge == "border" and (event := _at_a_border(end, meeting, discrete)):
            candidates.append(event)
        elif end.edge == "zero" and left in rough and not end.fades:  # no eigenvalue announces it
            candidates.append(Event("transcritical", end.place, left))
    distinct: list[Event] = []
    for event in candidates:
        if not any(_is_repeat(event, known, scaling) for known in distinct):
            distinct.append(event)
    return distinct
