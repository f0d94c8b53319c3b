"""The equations for equilibria while parameters vary, compiled face by face and piece by piece."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
import sympy as sp
from scipy import linalg

from .._errors import SolverError
from .._exact.faces import Face, survey
from .._exact.roots import has_jacobian, isolated_points, slopes
from .._model.system import Exact, System, require_given
from .._simulation.compiled import compile_formulas
from .._simulation.rates import precise

ON_A_KINK = 1e-10  # a gap this small, beside its own terms, is zero but for rounding
VAST = 1e150  # a larger equilibrium is on its way to infinity, and its square is no float


def _relative(gap: sp.Expr, size: float = 0) -> sp.Expr:
    """`gap` as a share of its terms, so that it means the same at any scale.

    A lone term is compared with a `size` that it has somewhere.
    """
    terms = sp.Add.make_args(sp.expand_mul(gap))
    lone = size if len(terms) == 1 else 0
    return gap / (sp.Add(*map(sp.Abs, terms)) + max(lone, 1e-300))


class Subsystem:
    """The equilibria at which just the states `present` are non-zero, in one smooth piece.

    Its functions take the present states, then the parameters that vary. It is calibrated on the
    first equilibrium that is found in it, which settles the attributes below.

    Attributes
    ----------
    sizes
        A typical size for each present state.
    smooth
        Whether these equilibria have a Jacobian. They have none where a term is 0/0 or the root of
        zero, or if they stay on a kink.
    judged
        The states that `jacobian` covers: all if it is smooth, or else the present ones, or none.
    """

    def __init__(self, problem: "ContinuationProblem", face: Face) -> None:
        self.problem, self.face, self.system = problem, face, problem.system
        self.present = [self.system.states.index(x) for x in face.unknowns]
        self.names = tuple(x.name for x in face.unknowns)
        self.unknowns = [*face.unknowns, *problem.varied]
        self.bounded = np.array([bool(x.is_nonnegative) for x in face.unknowns], dtype=bool)
        self.equations, self.borders = face.equations, list(range(len(face.bounds)))
        self.sizes, self.calibrated = np.ones(len(self.present)), False
        self.smooth, self.judged = False, list[int]()

    def _compile(self, formulas: Sequence[sp.Expr]) -> Callable[..., list]:
        return compile_formulas(
            [*map(precise, formulas)], self.unknowns, module=self.problem.module
        )

    @cached_property
    def evaluate(self) -> Callable[..., list]:
        """The equations, then their derivatives row by row."""
        derivatives = [e.diff(z) for e in self.equations for z in self.unknowns]
        return self._compile([*self.equations, *derivatives])

    @cached_property
    def gaps(self) -> Callable[..., list]:
        """For each border of the piece, a number that is positive inside it."""
        return self._compile([_relative(bound.gap) for bound in self.face.bounds])

    @cached_property
    def _whole_matrix(self) -> sp.ImmutableMatrix:
        return self.problem.jacobian(self.face.zeros)

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        return self._whole_matrix.extract(self.judged, self.judged)

    @cached_property
    def jacobian(self) -> Callable[..., list]:
        """The entries of `matrix`, row by row."""
        return self._compile(list(self.matrix))

    def calibrate(self, z: np.ndarray, smooth: bool) -> None:
        k = len(self.present)
        self.calibrated, self.smooth = True, smooth
        self.sizes = np.where(z[:k] != 0, np.abs(z[:k]), 1)
        self.borders = [i for i, gap in enumerate(self.gaps(z.tolist())) if gap > ON_A_KINK]
        if gaps := [bound.gap for bound in self.face.bounds]:
            sizes = self._compile(gaps)(z.tolist())
            self.gaps = self._compile(list(map(_relative, gaps, map(abs, sizes))))
        own_block = self._whole_matrix.extract(self.present, self.present)
        if smooth:
            self.judged = list(range(len(self.system.states)))
        elif len(self.borders) == len(self.face.bounds) and not own_block.has(sp.nan, sp.zoo):
            self.judged = self.present
        if (count := len(self.equations)) > k:  # an absent state balances by itself: drop repeats
            rows = np.reshape(self.evaluate(z.tolist())[count:], (count, -1))[:, :k]
            independent = linalg.qr(rows.T, pivoting=True)[2][:k] if k else []
            self.equations = [self.equations[i] for i in independent]
            del self.evaluate

    def holds(self, z: np.ndarray) -> bool:
        """Whether an equilibrium with these present states lies in this piece."""
        try:
            return all(gap > -ON_A_KINK for gap in self.gaps(z.tolist()))
        except (ArithmeticError, ValueError, TypeError):
            return False


class ContinuationProblem:
    """All subsystems of a model in which the parameters `varied` move and the `others` are fixed.

    `doubts` gathers the reasons why a list of equilibria may have lacked some.
    """

    def __init__(self, system: System, others: Exact, varied: list[sp.Symbol], module: str) -> None:
        self.system, self.others, self.varied, self.module = system, others, varied, module
        faces, self.doubts = survey(system, others)
        self.subsystems = [Subsystem(self, face) for face in faces]

    def jacobian(self, zeros: Exact) -> sp.ImmutableMatrix:
        """The model's Jacobian with the populations in `zeros` gone, and a step at each kink."""
        model, fixed = slopes(self.system), self.others | zeros
        steps: Exact = {}
        for weight, switch in model.switches.items():
            gap = switch.gap.xreplace(steps).xreplace(fixed)
            steps[weight] = sp.S.One if gap.has(sp.nan, sp.zoo) else sp.Heaviside(gap, 1)
        return model.matrix.xreplace(steps).xreplace(fixed)

    def solve(self, place: Sequence[float]) -> list[tuple[Subsystem, np.ndarray]]:
        """The equilibria at these values of `varied`: each one's subsystem and its arguments."""
        rounded = [sp.Rational(f"{value:.13g}") for value in place]  # short numbers are quicker
        values = self.others | dict(zip(self.varied, rounded, strict=True))
        require_given(self.system, values)
        points, doubts = isolated_points(self.system, values)
        self.doubts += [doubt for doubt in doubts if doubt not in self.doubts]
        found = []
        for point in points:
            if np.abs(point).max() > VAST:
                continue
            states = self.system.states
            present = [i for i, x in enumerate(states) if point[i] or not x.is_nonnegative]
            z = np.array([*point[present], *rounded], dtype=float)
            subsystem = next(
                (s for s in self.subsystems if s.present == present and s.holds(z)), None
            )
            if subsystem is None or len(subsystem.equations) < len(present):
                raise SolverError(f"The equilibrium {tuple(point.tolist())} cannot be followed.")
            if not subsystem.calibrated:
                subsystem.calibrate(z, has_jacobian(self.system, values, point))
            found.append((subsystem, z))
        return found


def growth(eigenvalues: np.ndarray, discrete: bool) -> np.ndarray:
    """For each eigenvalue, a number that is positive just where it makes deviations grow."""
    return np.abs(eigenvalues) - 1 if discrete else eigenvalues.real


def remark(what: str, is_found: bool, note: str) -> str:
    """What stands under a list of results. Only one with no `note` says that there are none."""
    if is_found:
        return note
    return f"No {what} was found. {note}" if note else f"No {what} in this range."


def limits(doubts: Sequence[str], no_jacobian: Iterable[tuple[str, ...]]) -> str:
    """A note on what may be missing, and on the equilibria that eigenvalues cannot judge.

    Those are named by the states present.
    """
    named = " or ".join(", ".join(names) or "no population" for names in dict.fromkeys(no_jacobian))
    unjudged = f"Equilibria with {named} have no Jacobian, so their stability is not judged."
    return " ".join([*doubts, unjudged] if named else doubts)
