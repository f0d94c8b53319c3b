"""Where the roots of a polynomial lie. It is a list of coefficients, the highest power first."""

from collections.abc import Sequence
from itertools import combinations

import sympy as sp

from .conditions import Is, Unconfirmed, every, some


def det(matrix: sp.Matrix) -> sp.Expr:
    if matrix.rows == 0:
        return sp.S.One
    row = [(j, entry) for j, entry in enumerate(matrix[0, :]) if entry != 0]
    return sp.Add(*((-1) ** j * entry * det(matrix.minor_submatrix(0, j)) for j, entry in row))


def characteristic(matrix: sp.Matrix) -> list[sp.Expr]:
    n = matrix.rows
    minors = (
        [det(matrix.extract(list(c), list(c))) for c in combinations(range(n), k)]
        for k in range(n + 1)
    )
    return [(-1) ** k * sp.Add(*of_size) for k, of_size in enumerate(minors)]


def hurwitz_minors(c: Sequence[sp.Expr]) -> list[sp.Expr]:
    n = len(c) - 1
    matrix = sp.Matrix(n, n, lambda i, j: c[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0)
    return [det(matrix[:k, :k]) for k in range(1, n)]


def divided(c: Sequence[sp.Expr], root: sp.Expr) -> list[sp.Expr]:
    """The quotient by (λ − root), and then the remainder."""
    return [sum(a * root ** (k - i) for i, a in enumerate(c[: k + 1])) for k in range(len(c))]


def has_kind(polynomials: list[list[sp.Expr]], kind: str, discrete: bool) -> Is:
    """When the roots of all `polynomials` together make a sink, a saddle and so on."""
    if discrete:  # λ = (1 + z)/(1 − z) takes the left half plane to the unit disc
        z = sp.Dummy()
        rows = [
            [
                sp.Poly((1 + z) ** (len(c) - 1 - k) * (1 - z) ** k, z).all_coeffs()
                for k in range(len(c))
            ]
            for c in polynomials
        ]
        polynomials = [
            list(sp.Matrix([c]) * sp.Matrix(r)) for c, r in zip(polynomials, rows, strict=True)
        ]

    def all_left(c: list[sp.Expr]) -> Is:
        tests = hurwitz_minors(c)
        if len(c) > 4:  # by Liénard and Chipart, coefficients may replace every other minor
            tests = [*c[-2:0:-2], *tests[::-2]]
        return every(Is(a, ">") for a in [c[0], *tests, c[-1]])

    sink = every(map(all_left, polynomials))
    mirrored = [[(-1) ** k * a for k, a in enumerate(c)] for c in polynomials]
    source = every(some([all_left(c), all_left([-a for a in c])]) for c in mirrored)
    if kind in ("stable", "sink", "source"):
        return source if kind == "source" else sink
    if any(len(c) > 4 for c in polynomials):
        raise Unconfirmed(f"no test for {kind!r} in more than three coupled states")
    if kind == "unstable":
        return some(Is(a, "<") for c in polynomials for a in [*c, *hurwitz_minors(c)])
    pairs = [
        every([Is(hurwitz_minors(c)[-1], "=="), Is(c[0] * c[2], ">")]) for c in polynomials if c[2:]
    ]
    edge = some([*(Is(c[end], "==") for c in polynomials for end in (0, -1)), *pairs])
    return {"non-hyperbolic": edge, "saddle": every(c.false() for c in (sink, source, edge))}[kind]
