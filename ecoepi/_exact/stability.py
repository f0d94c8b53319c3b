"""Where eigenvalues lie: Routh–Hurwitz and Jury conditions, and the numeric classification."""

from itertools import combinations
from typing import Any

import flint
import numpy as np
import sympy as sp

from .._errors import ModelError
from .algebra import determinant, positive, tidy
from .intervals import precision

KINDS = ("stable", "unstable", "sink", "source", "saddle", "non-hyperbolic")
DIGITS = 60
#: A float holds 16 digits, so a threshold typed as one is met to about this share of the rates.
ON_BOUNDARY = 1e-14
#: Rounding the entries to DIGITS moves a triple eigenvalue by the cube root of the error.
ROUNDING = 1e-19
#: One nudge of the entries may happen to leave an eigenvalue in place; three hardly will.
NUDGES = 3


def routh_hurwitz(subject: Any) -> sp.Basic:
    """Return the condition for every root to have a negative real part.

    Parameters
    ----------
    subject
        A square SymPy matrix, whose eigenvalues are meant, or a list of a polynomial's
        coefficients, highest power first.

    Examples
    --------
    >>> a, b = sp.symbols("a b", real=True)
    >>> routh_hurwitz([1, a, b])
    (a > 0) & (b > 0)
    """
    return condition(subject, "stable", discrete=False)


def jury(subject: Any) -> sp.Basic:
    """Return the condition for every root to lie inside the unit circle. See `routh_hurwitz`.

    Examples
    --------
    >>> jury([1, -sp.Symbol("a", positive=True)])
    1 > a
    """
    return condition(subject, "stable", discrete=True)


def characteristic(matrix: sp.Matrix) -> list[sp.Expr]:
    """The coefficients of det(λ − matrix), highest power first."""
    coefficients = [sp.S.One]
    for size in range(1, matrix.rows + 1):
        choices = map(list, combinations(range(matrix.rows), size))
        coefficients.append((-1) ** size * sp.Add(*(determinant(matrix[c, c]) for c in choices)))
    return coefficients


def characteristic_factors(matrix: sp.Matrix) -> list[list[sp.Expr]]:
    """Those coefficients for each diagonal block of the triangular form."""
    return [characteristic(matrix[b, b]) for b in matrix.strongly_connected_components()]


def to_half_plane(c: list[sp.Expr]) -> list[sp.Expr]:
    """Put λ = (1 + z)/(1 − z), which turns Jury's question into Routh and Hurwitz's."""
    z, n = sp.Dummy(), len(c) - 1
    rows = [sp.Poly((1 + z) ** (n - k) * (1 - z) ** k, z).all_coeffs() for k in range(n + 1)]
    return [sp.Add(*(a * row[j] for a, row in zip(c, rows, strict=True))) for j in range(n + 1)]


def hurwitz_minors(c: list[sp.Expr]) -> list[sp.Expr]:
    """The leading minors of a polynomial's Hurwitz matrix, without the whole determinant."""
    n = len(c) - 1
    matrix = sp.Matrix(n, n, lambda i, j: c[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0)
    return [determinant(matrix[:k, :k]) for k in range(1, n)]


def _hurwitz(c: list[sp.Expr]) -> sp.Basic:
    return sp.And(*map(positive, [c[0], *hurwitz_minors(c), c[-1]]))


def _half_plane_polynomials(subject: Any, discrete: bool) -> list[list[sp.Expr]]:
    """Polynomials whose roots lie left of the imaginary axis just where the subject's decay.

    For a flow each leads with 1. For a map the coefficients of each sum to a positive number,
    and the first is zero where -1 is an eigenvalue.
    """
    if isinstance(subject, sp.MatrixBase) and subject.is_square:
        polys = characteristic_factors(subject)
    elif isinstance(subject, list | tuple) and len(subject) > 1 and subject[0] != 0:
        polys = [[sp.sympify(c, strict=True) / subject[0] for c in subject]]
    else:
        raise ModelError("Expected a square matrix, or coefficients from the highest power down.")
    return [[tidy(a) for a in (to_half_plane(c) if discrete else c)] for c in polys]


def _all_right(c: list[sp.Expr]) -> sp.Basic:
    """Every root has a positive real part."""
    if len(c) == 2:
        return _some_right(c)
    mirrored = [(-1) ** k * a for k, a in enumerate(c)]
    return _hurwitz(mirrored) | _hurwitz([-a for a in mirrored])


def _pair_gap(c: list[sp.Expr]) -> sp.Expr:
    """What is zero where two roots of a quadratic or cubic sum to zero (Orlando's formula)."""
    return tidy(c[1] * c[2] - c[0] * c[3]) if len(c) == 4 else c[1]


def _some_right(c: list[sp.Expr]) -> sp.Basic:
    """Some root has a positive real part. Up to degree 3, no root has one just where Hurwitz's
    inequalities hold weakly. From degree 4 on it may have one even so, as z⁴ + 1 shows."""
    if len(c) > 4:
        return sp.Or(*(positive(-a) for a in [*c, *hurwitz_minors(c)]))
    return sp.Or(*(positive(-a) for a in [_pair_gap(c), *c]))


def _some_on_axis(c: list[sp.Expr]) -> sp.Basic:
    """Some root is zero, infinite or imaginary. From degree 4 on, imaginary ones are missed."""
    real = sp.Eq(c[0], 0) | sp.Eq(c[-1], 0)
    if len(c) not in (3, 4):
        return real
    return real | (sp.Eq(_pair_gap(c), 0) & positive(c[0] * c[2]))


def is_exact(polys: list[list[sp.Expr]], kind: str) -> bool:
    """Whether the `criterion` is necessary as well as sufficient."""
    return kind in ("stable", "sink", "source") or all(len(c) <= 4 for c in polys)


def criterion(polys: list[list[sp.Expr]], kind: str) -> sp.Basic:
    """A condition under which roots that decay left of the imaginary axis are of this kind."""
    if kind in ("stable", "sink"):
        return sp.And(*map(_hurwitz, polys))
    if kind == "source":
        return sp.And(*map(_all_right, polys))
    if kind == "unstable":
        return sp.Or(*map(_some_right, polys))
    if kind == "non-hyperbolic":
        return sp.Or(*map(_some_on_axis, polys))
    if not is_exact(polys, kind):
        return sp.false
    if [len(c) for c in polys] == [3]:  # two real roots, one on each side
        return positive(-polys[0][0] * polys[0][2])
    some_left = sp.Or(*(_hurwitz(c) if len(c) == 2 else ~_all_right(c) for c in polys))
    return criterion(polys, "unstable") & some_left & ~criterion(polys, "non-hyperbolic")


def condition(subject: Any, kind: str, discrete: bool) -> sp.Basic:
    """When the roots are of one of the KINDS. "unstable" means that a root is strictly outside."""
    if kind not in KINDS:
        raise ModelError(f"Unknown kind {kind!r}. Known: {', '.join(KINDS)}.")
    polys = _half_plane_polynomials(subject, discrete)
    if not is_exact(polys, kind):
        raise ModelError(f"The condition for {kind!r} covers up to three coupled states.")
    return criterion(polys, kind)


def _eigenvalues(matrix: sp.Matrix) -> list[complex]:
    """The roots of the exact characteristic polynomial, so that no state's scale matters."""
    entries = [e if e.is_Rational else sp.Rational(e.evalf(DIGITS)) for e in matrix]
    exact = flint.fmpq_mat(*matrix.shape, [flint.fmpq(e.p, e.q) for e in entries])
    with precision():
        return [complex(z) for z, times in exact.charpoly().complex_roots() for _ in range(times)]


def spectrum(
    matrix: sp.Matrix, discrete: bool, *, exact: bool = False
) -> tuple[np.ndarray, list[int]]:
    """The eigenvalues of a numeric matrix, least stable first, and the side each is on.

    A side is 1 (growing), -1 (decaying) or 0 (on the boundary to 14 digits of the largest rate).
    With `exact`, the entries are taken to have no error, and only the boundary itself is 0.
    """
    change = matrix - sp.eye(matrix.rows) if discrete else matrix  # keeps the digits of λ - 1
    rates = _eigenvalues(change)
    sizes = np.sqrt(np.abs(np.array(change, dtype=float)))
    noise = ON_BOUNDARY * max(map(abs, rates)) + ROUNDING * (sizes * sizes.T).max()
    if exact:
        noise = 0

    def growth(z: complex) -> float:
        return (2 * z.real + abs(z) * abs(z)) / (abs(1 + z) + 1) if discrete else z.real

    def shown(z: complex) -> complex:
        parts = (z.real + 1 if discrete else z.real), z.imag
        return complex(*(part if abs(part) > noise else 0 for part in parts))

    rates.sort(key=lambda z: (-growth(z), -z.imag, -z.real))
    values = np.array([shown(z) for z in rates])
    sides = [int(np.sign(growth(z))) if abs(growth(z)) > noise else 0 for z in rates]
    return (values if values.imag.any() else values.real), sides


def is_robust(matrix: sp.Matrix, errors: np.ndarray, discrete: bool) -> bool:
    """Whether each eigenvalue keeps to its side when the entries move by their `errors`.

    This tells a slow rate beside a fast one from a rate that is zero but for rounding.
    """
    sides = spectrum(matrix, discrete, exact=True)[1]
    for shares in np.random.default_rng(0).uniform(-1, 1, (NUDGES, *errors.shape)):
        nudge = sp.Matrix(shares * errors).applyfunc(sp.Rational)
        if any(spectrum(matrix + s * nudge, discrete, exact=True)[1] != sides for s in (1, -1)):
            return False
    return 0 not in sides


def classify(sides: list[int]) -> str:
    if 0 in sides:
        return "non-hyperbolic"
    return "sink" if max(sides) < 0 else "source" if min(sides) > 0 else "saddle"
