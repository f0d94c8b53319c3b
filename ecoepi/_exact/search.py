"""A numeric search for the equilibria on a face that exact algebra cannot solve."""

from collections.abc import Iterator
from contextlib import suppress

import flint
import numpy as np
import sympy as sp
from scipy import optimize

from .._model.system import Exact
from .._model.terms import leaves, summands
from .._simulation.compiled import compile_formulas
from .faces import Face
from .intervals import enclose, middle, precision

STARTS = 120
#: Starts reach this factor beyond the largest and smallest numbers in the equations.
MARGIN = 100
#: Numbers beyond this are parts of a formula, and no scale of the model.
WIDEST = 1e30
#: A fit is worth polishing if gains and losses agree to this share.
BALANCED = 1e-5
#: Two fits that agree to this share are one root.
SAME = 1e-6
#: Newton's method has converged when a step is this share of each coordinate. At a double root
#: it gains one bit a step, so it needs some 150 of them.
CONVERGED, NEWTON_STEPS = 1e-45, 200
#: A fit that Newton's method moves by more than this share was no root, but a slow approach.
DRIFT = 0.05


def _polished(face: Face, slopes: sp.Matrix, rough: np.ndarray) -> Exact | None:
    """Newton's method in high precision, which exposes a small residual that is no root."""
    xs = face.unknowns
    # A state that may be negative can rest at zero, where no error is small beside it.
    sizes = [abs(v) if x.is_nonnegative else abs(v) + 1 for x, v in zip(xs, rough, strict=True)]
    with precision(), suppress(ZeroDivisionError):
        point = [flint.arb(v) for v in rough.tolist()]
        for _ in range(NEWTON_STEPS):
            at = dict(zip(xs, point, strict=True))
            residual = flint.arb_mat([[enclose(e, at)] for e in face.equations])
            matrix = flint.arb_mat([[enclose(e, at) for e in row] for row in slopes.tolist()])
            if all(r.is_zero() for r in residual.entries()):
                step = [flint.arb(0)] * len(xs)
            else:  # least squares, since there may be more equations than unknowns
                step = (matrix.transpose() * matrix).solve(matrix.transpose() * residual).entries()
            point = [(v - s).mid() for v, s in zip(point, step, strict=True)]
            if not (np.abs(np.array(point, dtype=float) - rough) < DRIFT * np.array(sizes)).all():
                return None
            errors = [CONVERGED * size for size in sizes]
            if all(abs(s) < error for s, error in zip(step, errors, strict=True)):
                found = [flint.arb(v, 10 * e) for v, e in zip(point, errors, strict=True)]
                near = dict(zip(xs, found, strict=True))
                if all(enclose(e, near).contains(0) for e in face.equations):
                    return {x: middle(v) for x, v in near.items()}
                return None
    return None


def _starts(face: Face) -> Iterator[np.ndarray]:
    """Seeded logarithms of sizes, in turn near 1 and across the scales that the equations hold."""
    numbers = [float(abs(n)) for n in sp.Tuple(*face.equations).atoms(sp.Number) if n]
    reach = np.log(MARGIN) + np.abs(np.log(np.clip([1, *numbers], 1 / WIDEST, WIDEST))).max()
    random = np.random.default_rng(0)
    for attempt in range(STARTS):
        if attempt % 3 == 0:
            yield random.uniform(-2, 3.5, len(face.unknowns))
        elif attempt % 3 == 1:
            yield random.uniform(-reach, reach, len(face.unknowns))
        else:  # populations are often of one size
            yield random.uniform(-reach, reach) + random.uniform(-2, 2, len(face.unknowns))


def search(face: Face) -> Iterator[Exact]:
    """Roots by least squares from many starts. Each is a root, but some may be missed.

    Populations are fitted by their logarithms, and each equation by log(gains/losses), so that
    the fit is nearly linear and no state's scale matters.
    """
    xs = face.unknowns
    if len(face.equations) < len(xs):
        return

    def opens(bracket: sp.Expr) -> bool:  # 1 - exp(-x) stays whole, being small where x is
        return bracket.has(*xs) and all(t.is_Symbol for t in leaves(bracket))

    terms = [summands(e, opens) for e in face.equations]
    owner = np.repeat(np.arange(len(terms)), [len(t) for t in terms])
    logs = {x: sp.Dummy() for x in xs if x.is_nonnegative}
    is_log = np.array([x in logs for x in xs])
    evaluate = compile_formulas([t for row in terms for t in row], xs, module="numpy", logs=logs)

    def imbalance(guess: np.ndarray) -> np.ndarray:
        values = np.array(evaluate(guess), dtype=float)
        gains, losses = (np.bincount(owner, np.maximum(s * values, 0)) for s in (1, -1))
        ratio = np.log(gains / losses)
        return np.where(np.isfinite(ratio), ratio, np.arcsinh(gains - losses))

    slopes = sp.Matrix(face.equations).jacobian(xs)
    signs, tried = np.random.default_rng(1), list[np.ndarray]()
    for size in _starts(face):
        guess = np.where(is_log, size, np.exp(size) * signs.choice([-1, 1], len(xs)))
        with np.errstate(all="ignore"):
            fit = optimize.root(imbalance, guess, method="lm")
            rough = np.where(is_log, np.exp(fit.x), fit.x)
        balanced = np.abs(fit.fun).max() < BALANCED or not is_log.all()
        if not (balanced and np.isfinite(rough).all()):
            continue
        if not any(np.allclose(rough, old, rtol=SAME, atol=0) for old in tried):
            tried.append(rough)
            if (root := _polished(face, slopes, rough)) is not None:
                yield root
