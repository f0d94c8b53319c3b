"""Bifurcations at an exact threshold: each kind is a list of the textbook's conditions."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._exact.algebra import determinant, from_coefficients, tidy, vanishes
from .._exact.logic import example
from .._exact.solver import GaveUp, budget, needs
from .._exact.stability import characteristic, condition, hurwitz_minors, to_half_plane
from .._model.conditions import is_condition
from .._model.system import Exact, System
from .decision import compare, exception, follows
from .dynamics.flow import JUMPS, KINKED
from .effort import GUESSING, instance, limited
from .outcome import Check, Note, note
from .readings import unambiguous
from .scope import Point, Scope, When, Where, Written
from .statements import Bifurcates, Statement
from .witnesses import all_values, look_at_equilibrium, place

_PAIRS = ("hopf", "neimark-sacker")
#: These speak of the equilibria on both sides of the point.
_TWO_SIDED = ("transcritical", "fold", "border-collision")
KINDS = (*_TWO_SIDED, "forward", "backward", "flip", *_PAIRS)
#: An eigenvalue further than this from the critical place, relative to the largest, is not on it.
_CLEARLY_OFF = 1e-9


@dataclass(frozen=True)
class _Step:
    """One hypothesis of a theorem. Where `rival` holds in its place, the kind is another."""

    holds: sp.Basic
    words: Note
    rival: sp.Basic = sp.false
    rival_words: Note | None = None


def _adjugate(matrix: sp.Matrix) -> sp.Matrix:
    def cofactor(i: int, j: int) -> sp.Expr:
        return tidy((-1) ** (i + j) * determinant(matrix.minor_submatrix(j, i)))

    return sp.Matrix(*matrix.shape, cofactor) if matrix.rows > 1 else sp.eye(1)


def _divided(c: list[sp.Expr], root: int) -> list[sp.Expr]:
    """Horner's scheme: the quotient by λ − root, then the remainder."""
    result = [c[0]]
    for coefficient in c[1:]:
        result.append(tidy(coefficient + root * result[-1]))
    return result


@dataclass(frozen=True)
class _Threshold:
    """A point with the parameter at its threshold. `moving` is the same before that is put in."""

    statement: Statement
    moving: Statement
    model: System
    claim: Bifurcates
    piece: Exact = field(default_factory=dict)  # what a kink equals on one of its sides

    @cached_property
    def hypotheses(self) -> list[sp.Basic]:
        equations = [] if self.claim.equation is None else [self.claim.equation]
        return [*self.statement.hypotheses(), *map(self.statement.meaning, equations)]

    @cached_property
    def drift(self) -> sp.Matrix:
        """At any state and any value of the parameter, as is `polynomial`."""
        return self.moving.written_out(sp.ImmutableMatrix(self.model._drift)).xreplace(self.piece)

    @cached_property
    def polynomial(self) -> list[sp.Expr]:
        return characteristic(self.moving.written_out(self.model.jacobian))

    @cached_property
    def matrix(self) -> sp.Matrix:
        return self.drift.jacobian(self.model.states).applyfunc(self.there)

    @cached_property
    def push(self) -> sp.Matrix:
        return self.drift.diff(self.claim.parameter).applyfunc(self.there)

    @cached_property
    def is_branch(self) -> bool:
        """Whether the point is a closed form, and an equilibrium off the threshold too."""
        is_closed = not sp.Tuple(*self.moving.point.values()).has(*self.model.states)
        return is_closed and all(map(vanishes, self.moving.meaning(self.drift)))

    def there(self, expr: sp.Expr) -> sp.Expr:
        return tidy(self.statement.meaning(expr))

    def motion(self, held: int | None = None) -> sp.Matrix:
        """How fast the equilibrium moves with the parameter, if the state `held` does not."""
        free = [i for i in range(self.matrix.rows) if i != held]
        motion = sp.zeros(self.matrix.rows, 1)
        if free:
            if (size := tidy(determinant(block := self.matrix[free, free]))) == 0:
                raise GaveUp("the equilibrium does not move smoothly with the parameter")
            for i, speed in zip(free, -_adjugate(block) * self.push[free, :], strict=True):
                motion[i] = tidy(speed / size)
        return motion

    def slope(self, expr: sp.Expr) -> sp.Expr:
        """The derivative of `expr` in the parameter, as the equilibrium moves with it."""
        p = self.claim.parameter
        if self.is_branch:
            return self.there(expr.xreplace(self.moving.point).diff(p))
        gradient = sp.Matrix([expr]).jacobian(self.model.states).applyfunc(self.there)
        return tidy(self.there(expr.diff(p)) + (gradient * self.motion())[0])

    def bend(self, v: sp.Matrix, first: list[sp.Expr], second: list[sp.Expr]) -> sp.Expr:
        """v·D²f(first, second), for two directions in the states and the parameter."""
        names = [*self.model.states, self.claim.parameter]
        terms = product(
            zip(self.drift, v, strict=True),
            zip(names, first, strict=True),
            zip(names, second, strict=True),
        )
        return tidy(sp.Add(*(
            weight * s * t * self.there(rate.diff(x, y))
            for (rate, weight), (x, s), (y, t) in terms if weight * s * t != 0
        )))  # fmt: skip


def _polynomial(c: list[sp.Expr]) -> sp.Expr:
    return from_coefficients(c, sp.Symbol(r"\lambda"))


def _smooth(at: _Threshold) -> _Step:
    """No root may be at its edge, but that of an absent population which need not go negative."""
    may_vanish = () if at.claim.kind in _TWO_SIDED else at.model.states
    conditions = [
        compare(at.statement.meaning(part), ">" if op == ">=" and part not in may_vanish else op)
        for part, op in needs(sp.Tuple(*at.drift, *at.drift.jacobian(at.model.states)))
    ]
    return _Step(sp.And(*conditions), note("smooth"))


def _pair(at: _Threshold) -> Iterator[_Step]:
    """Liu's criterion. In up to three states the remaining eigenvalue may have either sign."""
    general = to_half_plane(at.polynomial) if at.model.discrete else at.polynomial
    c, test = [at.there(a) for a in general], hurwitz_minors(general)[-1]
    *minors, last = map(tidy, hurwitz_minors(c))
    words = note("pair_of_map" if at.model.discrete else "pair", polynomial=_polynomial(c))
    if len(c) <= 4:
        yield _Step(compare(last, "==") & compare(c[0] * c[2], ">"), words)
        square = tidy(c[2] / c[0])
        if len(c) == 4:
            yield _Step(compare(c[1], "!="), note("third_root", root=tidy(-c[1] / c[0])))
    else:
        yield _Step(compare(last, "=="), words)
        terms = sp.And(*(compare(term, ">") for term in (c[0], *minors, c[-1])))
        yield _Step(terms, note("liu", terms=terms))
        square = tidy(c[-1] * minors[-2] / minors[-1])
    yield _Step(compare(square, ">"), note("frequency", square=square))
    slope = at.slope(test)
    yield _Step(compare(slope, "!="), note("pair_crosses", slope=slope))
    if at.model.discrete:
        cosine = tidy((1 - square) / (1 + square))
        plain = compare(cosine, "!=") & compare(2 * cosine + 1, "!=")
        yield _Step(plain, note("no_resonance", cosine=cosine))


def _single(at: _Threshold, root: int) -> Iterator[_Step]:
    """That `root` is an eigenvalue, and the only one on the boundary."""
    *quotient, value = _divided([at.there(a) for a in at.polynomial], root)
    yield _Step(compare(value, "=="), note("real_root", root=sp.S(root)))
    if len(quotient) == 1:
        return
    if at.claim.kind in ("forward", "backward") or len(quotient) > 4:
        others, phrase = condition(quotient, "stable", at.model.discrete), "others_stable"
    else:
        others, phrase = ~condition(quotient, "non-hyperbolic", at.model.discrete), "others_off"
    yield _Step(others, note(phrase, polynomial=_polynomial(quotient)))


def _flip(at: _Threshold) -> Iterator[_Step]:
    yield from _single(at, -1)
    slope = at.slope(_divided(at.polynomial, -1)[-1])
    yield _Step(compare(slope, "!="), note("root_crosses", slope=slope))


def _branching(at: _Threshold, proof: dict[str, object]) -> Iterator[_Step]:
    """The quadratic terms along the eigenvectors, which come from the adjugate matrix."""
    yield from _single(at, int(at.model.discrete))
    kind, states, adjugate = at.claim.kind, at.model.states, _adjugate(-at.matrix)
    absent = [i for i, x in enumerate(states) if at.moving.point[x] == 0 and x.is_nonnegative]
    invades = kind in ("forward", "backward")
    pivots = [*absent, *([] if invades else range(len(states)))]
    k = next((i for i in pivots if follows(at.hypotheses, compare(adjugate[i, i], "!="))), None)
    k = next((i for i in pivots if adjugate[i, i] != 0), None) if k is None else k
    face = at.drift[absent, :].xreplace({states[i]: sp.S.Zero for i in absent})
    if k is None or (invades and not at.is_branch and not all(map(vanishes, face))):
        raise GaveUp("an eigenvalue is critical there, but no absent population invades")
    proof["invader" if invades else "pivot"] = states[k]
    w = (adjugate[:, k] / adjugate[k, k]).applyfunc(tidy)
    v = (adjugate[k, :] / adjugate.trace()).applyfunc(tidy)  # so that v·w = 1
    signs = [compare(w[i], ">=") for i in absent if invades]
    words = note("eigenvectors", w=sp.ImmutableMatrix(w), v=sp.ImmutableMatrix(v), state=states[k])
    yield _Step(sp.And(compare(adjugate[k, k], "!="), *signs), words)

    along, across = [*w, sp.S.Zero], [*at.motion(k), sp.S.One]
    a, b = at.bend(v, along, along), at.bend(v, along, across)
    exchange = note("exchange", b=b, state=states[k])
    if invades:
        ours, other = "<>" if kind == "forward" else "><"
        yield _Step(compare(b, "!="), exchange)
        words = note(f"{kind}_sign", a=a)
        yield _Step(compare(a, ours), words, compare(a, other), note("other_direction", a=a))
        return
    push, c = tidy((v * at.push)[0]), at.bend(v, across, across)
    cross = compare(b, "!=") if c == 0 else compare(tidy(b**2 - a * c), ">")
    pushed, still = compare(push, "!="), compare(push, "==")
    if kind == "fold":
        yield _Step(pushed, note("pushed", push=push), still & cross, note("branches_cross"))
    else:
        yield _Step(still, note("not_pushed"), pushed, note("one_branch", push=push))
        yield _Step(cross, exchange if c == 0 else note("two_slopes", gap=cross.lhs))
    yield _Step(compare(a, "!="), note("curved", a=a))


def _collision(at: _Threshold) -> Iterator[_Step]:
    """Feigin's test, on the smooth models that hold on either side of the one kink."""
    kinks = list(at.drift.atoms(*KINKED))
    if len(kinks) != 1 or len(kinks[0].args) > 2:
        raise GaveUp("the model does not have just one kink")
    (kink,), discrete = kinks, at.model.discrete
    one, other = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
    yield _Step(sp.true, note("pieces", kink=kink, one=one, other=other))
    gap = at.there(one - other)
    misses = sp.false if at.statement.the_equilibrium.free else compare(gap, "!=")
    yield _Step(compare(gap, "=="), note("on_kink"), misses, note("off_kink"))
    sides = [replace(at, piece={kink: piece}) for piece in (one, other)]
    sizes = tidy(sp.Mul(*(determinant(side.matrix) for side in sides)))
    left, right = (side.matrix + int(discrete) * sp.eye(side.matrix.rows) for side in sides)
    changes = [
        condition(before, "stable", discrete) & condition(after, "unstable", discrete)
        for before, after in ((left, right), (right, left))
        if left.rows <= 3
    ]
    words = note("jacobian_jumps", left=left.as_immutable(), right=right.as_immutable())
    yield _Step(compare(sizes, "!=") & sp.Or(compare(sizes, "<"), *changes), words)
    slope = sides[0].slope(one - other)
    yield _Step(compare(slope, "!="), note("reaches_kink", slope=slope))


def _witness(at: _Threshold, point: Exact) -> Exact:
    """`point`, with a value for every parameter, that at the threshold included."""
    values = all_values(at.statement, point)
    return values | {p: value.xreplace(values) for p, value in at.statement.fixed.items()}


def _not_critical(at: _Threshold, values: Exact) -> Check:
    seen = look_at_equilibrium(at.statement, values)
    roots, size = seen.eigenvalues, np.abs(seen.eigenvalues).max()
    if at.claim.kind in _PAIRS:
        pairs = roots[np.abs(roots.imag) > _CLEARLY_OFF * size]
        distances = np.abs(np.abs(pairs) - 1 if at.model.discrete else pairs.real)
    else:
        distances = np.abs(roots - (-1 if at.claim.kind == "flip" else int(at.model.discrete)))
    if not seen.has_jacobian or (distances <= _CLEARLY_OFF * size).any():
        raise GaveUp("the eigenvalues are too near the critical place to confirm a counterexample")
    return Check("refuted", at.statement, (place(at.statement, values), seen.note()), values)


def _decide(at: _Threshold, proof: dict[str, object]) -> Check:
    """The first step is necessary for the bifurcation, and all of them together are enough."""
    statement, hypotheses, kind = at.statement, at.hypotheses, at.claim.kind
    within = instance(*hypotheses)
    if at.drift.has(*JUMPS) or (at.drift.has(*KINKED) and kind != "border-collision"):
        raise GaveUp("the model is not smooth")
    if not at.is_branch and not statement.the_equilibrium.free:
        moves = [compare(f, "!=") for f in statement.meaning(at.drift) if not vanishes(f)]
        if (point := example(*hypotheses, one_of=sp.Or(*moves))) is not None:
            values = _witness(at, point)
            return Check("refuted", statement, (place(statement, values), note("moves")), values)
    criteria = {**dict.fromkeys(_PAIRS, _pair), "flip": _flip, "border-collision": _collision}
    steps = criteria[kind](at) if kind in criteria else _branching(at, proof)
    critical = next(steps)
    if (point := exception(hypotheses, critical.holds)) is not None:
        is_ambiguous = kind in _TWO_SIDED and statement.the_equilibrium.free
        if is_ambiguous and example(*hypotheses, critical.holds) is not None:
            raise GaveUp("only some equilibria of this form are critical. Say which with when=")
        return _not_critical(at, _witness(at, point))
    taken, doubts = list[_Step](), list[Note]()
    for step in chain([_smooth(at)], steps):
        known = [*hypotheses, *(earlier.holds for earlier in taken)]
        taken.append(step)
        if follows(hypotheses, step.holds):
            continue
        if step.rival_words and (point := example(*known, step.rival)) is not None:
            values = _witness(at, point)
            notes = (place(statement, values), step.rival_words)
            return Check("refuted", statement, notes, values, _proof=proof)
        doubts.append(step.words)
        if example(*known, step.holds) is None:  # then the later steps have no meaning
            break
    if doubts:
        return Check("undecided", statement, (note("step_not_shown"), doubts[0]))
    first, *rest = (step.words for step in taken)
    words = (first, critical.words, *rest, note(kind))
    return Check("proved", statement, words[-1:], _witness(at, within), _proof=proof, _steps=words)


def _solved(at: _Threshold) -> Exact:
    """A parameter's value by the threshold's equation, where that is shown to be the only one."""
    assert at.claim.equation is not None
    gap = sp.numer(sp.together(at.there(at.claim.equation.lhs - at.claim.equation.rhs)))
    for p, factor in product([at.claim.parameter, *at.model.parameters], sp.Mul.make_args(gap)):
        if factor.has(p) and not (slope := factor.diff(p)).has(p) and slope != 0:
            value = tidy(-factor.xreplace({p: sp.S.Zero}) / slope)
            with budget(share=GUESSING):
                if follows(at.hypotheses, compare(p, "==", value)):
                    return {p: value}
    return {}


def _search(moving: Statement, model: System, claim: Bifurcates) -> Check:
    if claim.at is None:
        fixed = _solved(_Threshold(moving, moving, model, claim))
    else:
        fixed = {claim.parameter: moving.written_out(claim.at)}
    at = _Threshold(replace(moving, fixed=fixed), moving, model, claim)
    result = _decide(at, {})
    return replace(result, _proof={**result._proof, "solved": fixed if claim.at is None else {}})


@unambiguous
def bifurcation(
    equilibrium: Point,
    kind: str,
    parameter: str | sp.Symbol,
    at: Written,
    when: When = (),
    *,
    given: When = (),
    where: Where = None,
    about: System | None = None,
) -> Check:
    """Check that `equilibrium` has a bifurcation as `parameter` passes `at`, if `when`.

    It is assumed that the parameters may take their values at the threshold, and that the
    equilibrium's populations are positive or absent there. So where a population invades, name
    the equilibrium that lacks it. The conditions are those of Kuznetsov's *Elements of Applied
    Bifurcation Theory*, with Liu's criterion (1994) for a complex pair, and Sotomayor's theorem
    (Perko, *Differential Equations and Dynamical Systems*, §4.2) for a real eigenvalue.

    In more than three states, "hopf" needs the other eigenvalues stable.

    Parameters
    ----------
    equilibrium
        As in `theorem`, which explains the other arguments too. A dict of formulas needs to be an
        equilibrium only at the threshold.
    kind
        "fold": two equilibria meet and vanish. "transcritical": two cross and exchange the sign of
        an eigenvalue. "forward" or "backward": an absent population invades at such a crossing,
        and its branch is stable or unstable, by Castillo-Chavez and Song's coefficient a (2004).

        "hopf" for a flow, "flip" and "neimark-sacker" for a map: eigenvalues cross the boundary of
        stability at a speed that is not zero, and away from the strong resonances. Only that is
        proved, and not that an oscillation is born.

        "border-collision", in a model with one min, max or abs and no jump: the equilibrium reaches
        that kink, and ends there or changes its stability.
    at
        The parameter's value, or an equation such as ``"R_0 = 1"`` or ``"a1 a2 = a3"``.

    Returns
    -------
    Check
        Refuted if, at some values, the point is no equilibrium, has no critical eigenvalue, or
        has a bifurcation that excludes this kind. A degenerate point, such as a cusp, a pitchfork
        or a resonance, is undecided.

    Examples
    --------
    >>> fishery = Model({"x": "r x (1 - x/K) - h"})
    >>> check.bifurcation({"x": "K/2"}, "fold", "h", at="4 h = r K", about=fishery).verdict
    'proved'
    """
    if kind not in KINDS:
        raise ModelError(f"Unknown kind {kind!r}. Known: {', '.join(KINDS)}.")
    scope = Scope.of_point(equilibrium, about, where, given, at, when)
    model = scope.model
    assert model is not None
    if kind in (("hopf",) if model.discrete else ("flip", "neimark-sacker")):
        raise ModelError('"hopf" is for flows, and "flip" and "neimark-sacker" are for maps.')
    if kind in _PAIRS and len(model.states) < 2:
        raise ModelError(f'"{kind}" needs a pair of eigenvalues, and so two or more states.')
    (symbol,) = model.symbols([parameter])
    if symbol not in model.parameters or symbol in scope.where:
        raise ModelError(f"{symbol} is not a free parameter of the model.")
    if isinstance(at, sp.Rel) or (isinstance(at, str) and is_condition(at)):
        claim = Bifurcates(kind, symbol, None, *scope.conditions(at))
    else:
        claim = Bifurcates(kind, symbol, scope.formula(at, strict=True))
    moving = scope.statement(claim, when)
    if claim.at is not None and moving.written_out(claim.at).has(symbol, *model.states):
        raise ModelError(f"Solve the threshold for {symbol}, or give at= as an equation.")
    if claim.equation is not None and not (
        isinstance(claim.equation, sp.Eq)
        and moving.meaning(claim.equation).has(symbol, *model.states)
    ):
        raise ModelError(f"at= takes a value of {symbol}, or one equation that depends on it.")
    return limited(moving, lambda: _search(moving, model, claim))
