"""Claims about bifurcations. The methods page gives the theorems whose hypotheses these are."""

import sympy as sp

from .algebra import cancelled, is_zero
from .conditions import Is, Values, every, in_range, is_true, needs, require, some
from .spectra import characteristic, det, divided, has_kind, hurwitz_minors
from .statement import TINY, Statement

OF_BOTH = ("transcritical", "forward", "backward", "fold")
OF_FLOWS = (*OF_BOTH, "border-collision", "hopf")
OF_MAPS = (*OF_BOTH, "border-collision", "flip", "neimark-sacker")


def _adjugate(matrix: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(
        *matrix.shape, lambda i, j: (-1) ** (i + j) * det(matrix.minor_submatrix(j, i))
    )


def _threshold(s: Statement, p: sp.Symbol) -> tuple[Values, list[Is]]:
    """The values that the threshold fixes, and all that is known there."""
    require(("at" in s.claim) != ("equation" in s.claim), "the threshold is a value or an equation")
    known = s.hypotheses
    if "at" in s.claim:
        require("solved" not in s.proof, "there is no equation to solve")
        fixed = {p: s.read(s.claim["at"])}
    else:
        equation = s.read(s.claim["equation"])
        require(isinstance(equation, Is) and equation.op == "==", "the threshold is no equation")
        known, fixed = [*known, equation.at(s.point)], s.values(s.proof.get("solved", {}))
        for name, value in fixed.items():
            s.prove(known, Is(name - value, "=="), "the solution of the equation")
    require(not sp.Tuple(*fixed.values()).has(*fixed), "the threshold is not solved")
    s.witness |= {name: value.xreplace(s.witness) for name, value in fixed.items()}
    ranges = [condition for name in fixed for condition in in_range(name)]
    return fixed, [condition.at(fixed) for condition in (*known, *ranges)]


class Point:
    """The statement's point, at its threshold. With `piece`, on one side of a kink."""

    def __init__(self, s: Statement, piece: Values | None = None) -> None:
        self.s, self.kind, self.p = s, s.claim["kind"], s.read(s.claim["parameter"])
        require(self.kind in (OF_MAPS if s.discrete else OF_FLOWS), "no kind of this model")
        require(self.p.is_Symbol and self.p not in s.rates, "that is no parameter")
        self.fixed, self.known = _threshold(s, self.p)
        self.at = {x: value.xreplace(self.fixed) for x, value in s.point.items()} | self.fixed
        self.states, self.drift = list(s.rates), sp.Matrix(list(s.drift.values()))
        self.drift = self.drift.xreplace(piece or {})
        self.general = self.drift.jacobian(self.states)
        self.matrix, self.push = self.there(self.general), self.there(self.drift.diff(self.p))
        is_closed = not sp.Tuple(*s.point.values()).has(*self.states)
        self.is_branch = is_closed and all(map(is_zero, self.drift.xreplace(s.point)))

    def there(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.xreplace(self.at).applyfunc(cancelled)

    def is_smooth(self) -> Is:
        kinks = (sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside)
        require(not self.drift.has(*kinks), "the model is not smooth")
        parts = sp.Tuple(*self.drift, *self.general)
        may_vanish = (
            [] if self.kind in ("fold", "transcritical", "border-collision") else self.states
        )
        roots = [power.base for power in parts.atoms(sp.Pow) if not power.exp.is_integer]
        inside = [Is(base, ">") for base in roots if base not in may_vanish]
        return every([*needs(parts), *inside]).at(self.at)

    def slope(self, value: sp.Expr) -> sp.Expr:
        """The derivative in the parameter, as the equilibrium moves with it."""
        if self.is_branch:
            return cancelled(value.xreplace(self.s.point).diff(self.p).xreplace(self.fixed))
        motion = -_adjugate(self.matrix) * self.push / det(self.matrix)
        gradient = self.there(sp.Matrix([value]).jacobian([*self.states, self.p]))
        return cancelled(gradient.dot([*motion, 1]))

    def others(self, quotient: list[sp.Expr]) -> Is:
        """That the remaining eigenvalues are off the boundary."""
        if self.kind in ("forward", "backward") or quotient[4:]:
            return has_kind([quotient], "stable", self.s.discrete)
        return has_kind([quotient], "non-hyperbolic", self.s.discrete).false()


def _real(point: Point) -> Is:
    """The conditions of the claimed kind at a real eigenvalue or, if it is refuted, of a rival."""
    s, states, invades = point.s, point.states, point.kind in ("forward", "backward")
    pivot = s.read(s.proof["invader" if invades else "pivot"])
    require(pivot in states, "the pivot is no state")
    k, adjugate = states.index(pivot), _adjugate(-point.matrix).applyfunc(cancelled)
    *quotient, value = divided(characteristic(s.jacobian(point.at)), int(s.discrete))
    simple = [Is(value, "=="), point.others(quotient), Is(adjugate[k, k], "!=")]
    require(not is_zero(adjugate[k, k] * adjugate.trace()), "the eigenvalue is not simple")
    w, v = adjugate[:, k] / adjugate[k, k], adjugate[k, :] / adjugate.trace()
    block, rest = point.matrix.minor_submatrix(k, k), [i for i in range(len(states)) if i != k]
    motion = list(-_adjugate(block) * point.push.extract(rest, [0]) / det(block))
    along, across = [*w, 0], [*motion[:k], 0, *motion[k:], 1]
    names = [*states, point.p]

    def bend(first: list[sp.Expr], second: list[sp.Expr]) -> sp.Expr:
        terms = (
            weight * i * j * rate.diff(x, y).xreplace(point.at)
            for rate, weight in zip(point.drift, v, strict=True)
            for x, i in zip(names, first, strict=True)
            for y, j in zip(names, second, strict=True)
            if weight * i * j != 0
        )
        return cancelled(sp.Add(*terms))

    a, b = bend(along, along), bend(along, across)
    if invades:  # Castillo-Chavez and Song
        absent = {x: sp.S.Zero for x in states if s.point[x] == 0 and x.is_nonnegative}
        require(pivot in absent, "the invader is not absent")
        stays = point.is_branch or all(is_zero(s.drift[x].xreplace(absent)) for x in absent)
        require(stays, "the populations are absent only at the threshold")
        signs = [Is(cancelled(w[states.index(x)]), ">=") for x in absent]
        is_stable = (point.kind == "forward") == s.proved
        return every([*simple, *signs, Is(b, "!="), Is(a, "<" if is_stable else ">")])
    push, c = cancelled(v.dot(point.push)), bend(across, across)
    one_curve = [Is(push, "!=")]
    two_curves = [Is(push, "=="), Is(b, "!=") if c == 0 else Is(b**2 - a * c, ">")]
    curves = one_curve if (point.kind == "fold") == s.proved else two_curves
    return every([*simple, *curves, *([Is(a, "!=")] if s.proved else [])])


def _flip(point: Point) -> Is:
    *quotient, test = divided(characteristic(point.s.jacobian({})), -1)
    critical = every([Is(test, "=="), point.others(quotient)]).at(point.at)
    return every([critical, Is(point.slope(test), "!=")])


def _pair(point: Point) -> Is:
    """Liu's criterion; in up to three states, the real eigenvalue may have either sign."""
    c, plain, z = characteristic(point.s.jacobian({})), [], sp.Dummy()
    if point.s.discrete:
        n = len(c) - 1
        for order in (3, 4):  # no eigenvalue is such a root of unity
            rows = [
                sp.Poly(z ** (n - k), z).rem(sp.cyclotomic_poly(order, z, polys=True))
                for k in range(n + 1)
            ]
            left = (sum(a * row.nth(j) for a, row in zip(c, rows, strict=True)) for j in (0, 1))
            plain.append(some(Is(part, "!=") for part in left))
        rows = [sp.Poly((1 + z) ** (n - k) * (1 - z) ** k, z).all_coeffs() for k in range(n + 1)]
        c = list(sp.Matrix([c]) * sp.Matrix(rows))
    require(len(c) > 2, "one state has no pair of eigenvalues")
    *minors, test = hurwitz_minors(c)
    if len(c) <= 4:
        others = [Is(c[0] * c[2], ">"), *(Is(a, "!=") for a in minors)]
    else:
        others = [Is(a, ">") for a in (c[0], *minors, c[-1])]
    critical = every([Is(test, "=="), *others, *plain]).at(point.at)
    return every([critical, Is(point.slope(test), "!=")])


def _collision(point: Point, at_rest: Is) -> None:
    """Feigin's test on the two smooth pieces or, if it is refuted, that the kink is elsewhere."""
    s, kinks = point.s, list(point.drift.atoms(sp.Abs, sp.Min, sp.Max))
    require(len(kinks) == 1 and len(kinks[0].args) <= 2, "the model has not just one kink")
    (kink,) = kinks
    one, other = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
    first, second = Point(s, {kink: one}), Point(s, {kink: other})
    smooth = every([first.is_smooth(), second.is_smooth()])
    on_kink = Is(one - other, "==").at(point.at)
    if not s.proved:
        return s.confirm(smooth, on_kink.false())

    def is_kind(side: Point, kind: str) -> Is:
        jacobian = side.matrix + int(s.discrete) * sp.eye(len(side.states))
        return has_kind([characteristic(jacobian)], kind, s.discrete)

    pairs = [] if point.states[3:] else [(first, second), (second, first)]
    changes = [every([is_kind(a, "stable"), is_kind(b, "unstable")]) for a, b in pairs]
    sizes = cancelled(det(first.matrix) * det(second.matrix))
    s.prove(point.known, every([smooth, at_rest, on_kink, Is(sizes, "!=")]), "the equilibrium")
    s.prove(point.known, some([Is(sizes, "<"), *changes]), "the change at the kink")
    s.prove(point.known, Is(first.slope(one - other), "!="), "the crossing of the kink")


def _is_critical(point: Point) -> bool:
    """Whether an eigenvalue at the witness lies where this kind needs one."""
    s = point.s
    roots = s.spectrum(s.point)
    if point.kind in ("hopf", "neimark-sacker"):
        gaps = [abs(z) - 1 if s.discrete else sp.re(z) for z in roots if abs(sp.im(z)) > TINY]
    else:
        gaps = [z - (-1 if point.kind == "flip" else int(s.discrete)) for z in roots]
    return any(abs(gap) <= TINY for gap in gaps)


def bifurcates(s: Statement) -> None:
    if s.constraints:
        s.is_at_rest()
    point = Point(s)
    s.confirm(*point.known)
    rates = [] if point.is_branch or s.constraints else point.drift.xreplace(point.at)
    at_rest = every(Is(rate, "==") for rate in rates if not is_zero(rate))
    has_pivot = "invader" in s.proof or "pivot" in s.proof
    own = "invader" if point.kind in ("forward", "backward") else "pivot"
    require(not has_pivot or (point.kind in OF_BOTH and own in s.proof), "a hint of another kind")
    if not s.proved and is_true(at_rest.false().at(s.witness)):
        return
    if point.kind == "border-collision":
        _collision(point, at_rest)
    elif s.proved:
        require(has_pivot or point.kind not in OF_BOTH, "the proof names no pivot")
        s.prove(point.known, every([point.is_smooth(), at_rest]), "the equilibrium")
        conditions = _real if has_pivot else _flip if point.kind == "flip" else _pair
        s.prove(point.known, conditions(point), "a hypothesis")
    elif has_pivot:
        s.confirm(point.is_smooth(), at_rest, _real(point))
    else:
        require(not _is_critical(point), "an eigenvalue is critical")
