"""Claims about bifurcations. The methods page gives the theorems whose hypotheses these are."""

from collections.abc import Callable

import sympy as sp

from .algebra import cancelled
from .conditions import Is, Values, every, in_range, require
from .spectra import characteristic, det, divided, has_kind, hurwitz_minors
from .statement import TINY, Statement


def _adjugate(matrix: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(
        *matrix.shape, lambda i, j: (-1) ** (i + j) * det(matrix.minor_submatrix(j, i))
    )


def _branching(s: Statement, at: Values, slope: Callable[[sp.Expr], sp.Expr]) -> tuple[Is, sp.Expr]:
    """Castillo-Chavez and Song's hypotheses, and their coefficient a."""
    states, k = list(s.rates), list(s.rates).index(s.read(s.proof["invader"]))
    general = sp.Matrix(list(s.drift.values())).jacobian(states)
    adjugate = _adjugate(-general.xreplace(at)).applyfunc(cancelled)
    w, v = adjugate[:, k] / adjugate[k, k], adjugate[k, :] / adjugate.trace()
    a = sum(w[i] * (v * general.diff(x).xreplace(at) * w)[0] for i, x in enumerate(states))
    b = (v * general.applyfunc(slope) * w)[0]
    *others, value = divided(characteristic(s.jacobian(at)), int(s.discrete))
    absent = [i for i, x in enumerate(states) if s.point[x] == 0 and x.is_nonnegative]
    require(k in absent, "the invader is not absent")
    stable = has_kind([others], "stable", s.discrete)
    signs = [Is(cancelled(w[i]), ">=") for i in absent]
    return every(
        [Is(value, "=="), stable, Is(adjugate[k, k], "!="), *signs, Is(cancelled(b), "!=")]
    ), cancelled(a)


def bifurcates(s: Statement) -> None:
    kind, p = s.claim["kind"], s.read(s.claim["parameter"])
    fixed = {p: s.read(s.claim["at"])}
    at = {x: value.xreplace(fixed) for x, value in s.point.items()} | fixed
    known = [condition.at(fixed) for condition in (*s.hypotheses, *in_range(p))]
    s.confirm(*known)
    require(kind != ("hopf" if s.discrete else "flip"), "that kind is not for this model")

    def slope(value: sp.Expr) -> sp.Expr:
        """The derivative in the parameter, as the equilibrium moves with it."""
        if not s.constraints:
            return cancelled(value.xreplace(s.point).diff(p).xreplace(fixed))
        drift, states = sp.Matrix(list(s.drift.values())), list(s.rates)
        matrix = drift.jacobian(states)
        motion = -_adjugate(matrix) * drift.diff(p) / det(matrix)
        return cancelled(
            (value.diff(p) + (sp.Matrix([value]).jacobian(states) * motion)[0]).xreplace(at)
        )

    if "invader" in s.proof:
        generic, a = _branching(s, at, slope)
        ours, other = {"forward": ("<", ">"), "backward": (">", "<")}[kind]
        return (
            s.prove(known, every([generic, Is(a, ours)]), "a hypothesis")
            if s.proved
            else s.confirm(generic, Is(a, other))
        )
    if not s.proved:
        s.witness[p] = fixed[p].xreplace(s.witness)
        roots, critical = s.spectrum(s.point), -1 if kind == "flip" else int(s.discrete)
        gaps = (
            [sp.re(z) for z in roots if abs(sp.im(z)) > TINY]
            if kind == "hopf"
            else [z - critical for z in roots]
        )
        return require(all(abs(gap) > TINY for gap in gaps), "an eigenvalue is critical")
    c = characteristic(s.jacobian({}))
    if kind == "flip":
        *quotient, test = divided(c, -1)
        others = (
            has_kind([quotient], "stable", True)
            if quotient[4:]
            else has_kind([quotient], "non-hyperbolic", True).false()
        )
    else:  # Liu's criterion; in up to three states, the real eigenvalue may have either sign
        require(kind == "hopf", "the proof names no invader")
        *minors, test = hurwitz_minors(c)
        others = every(
            [Is(c[2], ">"), *(Is(a, "!=") for a in minors)]
            if len(c) <= 4
            else [Is(a, ">") for a in (*minors, c[-1])]
        )
    s.prove(
        known, every([Is(test, "==").at(at), others.at(at), Is(slope(test), "!=")]), "the crossing"
    )
