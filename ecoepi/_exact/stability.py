"""Where eigenvalues lie: Routh–Hurwitz and Jury conditions, and the numeric classification."""

from itertools import combinations
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from .._errors import ModelError
from .algebra import determinant, positive, tidy

KINDS = ("stable", "unstable", "sink", "source", "saddle", "non-hyperbolic")
DIGITS = 60


def routh_hurwitz(subject: Any) -> sp.Basic:
    """The condition for every root to have a negative real part.

    Parameters
    ----------
    subject
        A square SymPy matrix, whose eigenvalues are meant, or a list of a polynomial's
        coefficients, highest power first.
    """
    return condition(subject, "stable", discrete=False)


def jury(subject: Any) -> sp.Basic:
    """The condition for every root to lie inside the unit circle. Called like `routh_hurwitz`."""
    return condition(subject, "stable", discrete=True)


def characteristic_factors(matrix: sp.Matrix) -> list[list[sp.Expr]]:
    """The coefficients of det(λ − block) for each diagonal block of the triangular form."""
    return [
        [sp.S.One]
        + [
            (-1) ** k * sp.Add(*(determinant(matrix[c, c]) for c in map(list, combinations(b, k))))
            for k in range(1, len(b) + 1)
        ]
        for b in matrix.strongly_connected_components()
    ]


def _to_half_plane(c: list[sp.Expr]) -> list[sp.Expr]:
    """Put λ = (1 + z)/(1 − z), which turns Jury's question into Routh and Hurwitz's."""
    z, n = sp.Dummy(), len(c) - 1
    rows = [sp.Poly((1 + z) ** (n - k) * (1 - z) ** k, z).all_coeffs() for k in range(n + 1)]
    return [sp.Add(*(a * row[j] for a, row in zip(c, rows, strict=True))) for j in range(n + 1)]


def _hurwitz(c: list[sp.Expr]) -> sp.Basic:
    n = len(c) - 1
    matrix = sp.Matrix(n, n, lambda i, j: c[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0)
    minors = [determinant(matrix[:k, :k]) for k in range(1, n)]
    return sp.And(*map(positive, [c[0], *minors, c[-1]]))


def condition(subject: Any, kind: str, discrete: bool) -> sp.Basic:
    """When the roots are of one of the KINDS. "unstable" means that a root is strictly outside."""
    if kind not in KINDS:
        raise ModelError(f"Unknown kind {kind!r}. Known: {', '.join(KINDS)}.")
    if isinstance(subject, sp.MatrixBase) and subject.is_square:
        polys = characteristic_factors(subject)
    elif isinstance(subject, list | tuple) and len(subject) > 1 and subject[0] != 0:
        polys = [[sp.sympify(c, strict=True) / subject[0] for c in subject]]
    else:
        raise ModelError("Expected a square matrix, or coefficients from the highest power down.")
    polys = [[tidy(a) for a in (_to_half_plane(c) if discrete else c)] for c in polys]
    sink = sp.And(*map(_hurwitz, polys))
    if kind in ("stable", "sink"):
        return sink
    mirrored = [[(-1) ** k * a for k, a in enumerate(c)] for c in polys]
    source = sp.And(*(_hurwitz(c) | _hurwitz([-a for a in c]) for c in mirrored))
    if kind == "source":
        return source
    if any(len(c) > 4 for c in polys):
        raise ModelError(f"The condition for {kind!r} covers up to three coupled states.")
    gaps = [tidy(c[1] * c[2] - c[0] * c[3]) if len(c) == 4 else c[1] for c in polys]
    if kind == "unstable":
        return sp.Or(*(positive(-a) for a in [*gaps, *(a for c in polys for a in c)]))
    edge = sp.Or(
        *(sp.Eq(c[end], 0) for c in polys for end in (0, -1)),
        *(sp.Eq(g, 0) & positive(c[0] * c[2]) for c, g in zip(polys, gaps, strict=True) if c[2:]),
    )
    return edge if kind == "non-hyperbolic" else ~sink & ~source & ~edge


def spectrum(matrix: sp.Matrix, discrete: bool) -> tuple[np.ndarray, list[int]]:
    """The eigenvalues of a numeric matrix, least stable first, and the side each is on.

    A side is 1 (growing), -1 (decaying) or 0 (on the boundary to 14 digits of the largest rate).
    """
    with mpmath.workdps(DIGITS):
        entries = mpmath.matrix(matrix.evalf(DIGITS).tolist())
        roots = list(mpmath.eig(entries, right=False)) if matrix.rows > 1 else [entries[0, 0]]
        noise = 1e-14 * max(abs(z - discrete) for z in roots) + 1e-19 * mpmath.norm(entries) + 1e-40
        pairs = [
            (
                abs(z) - 1 if discrete else z.real,
                complex(*(part if abs(part) > noise else 0 for part in (z.real, z.imag))),
            )
            for z in roots
        ]
    pairs.sort(key=lambda pair: (-float(pair[0]), -pair[1].imag, -pair[1].real))
    values = np.array([z for _, z in pairs])
    sides = [int(growth > noise) - int(growth < -noise) for growth, _ in pairs]
    return (values if values.imag.any() else values.real), sides


def classify(sides: list[int]) -> str:
    if 0 in sides:
        return "non-hyperbolic"
    return "sink" if max(sides) < 0 else "source" if min(sides) > 0 else "saddle"
