"""Bifurcations at an exact threshold, from the coefficients of the characteristic polynomial."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import sympy as sp

from .._errors import ModelError
from .._exact.algebra import determinant, tidy
from .._exact.equilibria import Equilibrium
from .._exact.logic import example
from .._exact.solver import GaveUp
from .._exact.stability import characteristic, condition, hurwitz_minors
from .._model.system import System
from .decision import compare, exception, follows
from .dynamics.flow import JUMPS, KINKED
from .effort import within_a_minute
from .outcome import Check, Note, note
from .readings import unambiguous
from .scope import Scope, When, Where, Written
from .statements import Bifurcates, Statement
from .theorems import Point, as_equilibrium
from .witnesses import all_values, look_at_equilibrium, place

KINDS = ("hopf", "flip", "forward", "backward")
#: An eigenvalue further than this from the critical place, relative to the largest, is not on it.
_CLEARLY_OFF = 1e-9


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
    """An equilibrium with the parameter at its threshold. `moving` is the same before that."""

    statement: Statement
    moving: Statement
    model: System
    parameter: sp.Symbol

    @property
    def jacobian(self) -> sp.Matrix:
        """At any state and any value of the parameter."""
        return self.moving.written_out(self.model.jacobian)

    @property
    def drift(self) -> sp.Matrix:
        return self.moving.written_out(sp.ImmutableMatrix(self.model._drift))

    def there(self, expr: sp.Expr) -> sp.Expr:
        return tidy(self.statement.meaning(expr))

    def slope(self, expr: sp.Expr) -> sp.Expr:
        """The derivative of `expr` in the parameter, as the equilibrium moves with it."""
        assert self.moving.equilibrium is not None
        if not self.moving.equilibrium.free:
            return self.there(expr.xreplace(self.moving.point).diff(self.parameter))
        matrix = self.drift.jacobian(self.model.states).applyfunc(self.there)
        push = self.drift.diff(self.parameter).applyfunc(self.there)
        motion = -_adjugate(matrix) * push / determinant(matrix)
        gradient = sp.Matrix([expr]).jacobian(self.model.states).applyfunc(self.there)
        return tidy(self.there(expr.diff(self.parameter)) + (gradient * motion)[0])


@dataclass(frozen=True)
class _Criterion:
    """`critical` is necessary for the bifurcation. With the `generic` conditions it is enough."""

    critical: sp.Basic
    generic: dict[str, sp.Basic]
    notes: tuple[Note, ...]
    opposite: sp.Basic = sp.false  # with all but the last generic condition: the other direction
    column: int | None = None


def _hopf(at: _Threshold) -> _Criterion:
    """Liu's criterion. In up to three states the remaining eigenvalue may have either sign."""
    general = characteristic(at.jacobian)
    *minors, last = hurwitz_minors(general)
    c, slope = [at.there(a) for a in general], at.slope(last)
    if len(c) <= 4:
        pair = compare(c[2], ">")
        others = compare(c[1], "!=") if len(c) == 4 else sp.true
        critical = compare(at.there(last), "==") & pair
    else:
        others = sp.And(compare(c[-1], ">"), *(compare(at.there(m), ">") for m in minors))
        critical = compare(at.there(last), "==")
    generic = {"the other eigenvalues": others, "transversality": compare(slope, "!=")}
    return _Criterion(critical, generic, (note("hopf", slope=slope),))


def _flip(at: _Threshold) -> _Criterion:
    general = _divided(characteristic(at.jacobian), -1)
    *quotient, value = map(at.there, general)
    slope, others = at.slope(general[-1]), sp.true
    if len(quotient) > 4:
        others = condition(quotient, "stable", discrete=True)
    elif len(quotient) > 1:
        others = ~condition(quotient, "non-hyperbolic", discrete=True)
    generic = {"the other eigenvalues": others, "transversality": compare(slope, "!=")}
    return _Criterion(compare(value, "=="), generic, (note("flip", slope=slope),))


def _branching(at: _Threshold, kind: str) -> _Criterion:
    """Castillo-Chavez and Song's theorem, with eigenvectors from the adjugate matrix."""
    states, discrete = at.model.states, at.model.discrete
    absent = [i for i, x in enumerate(states) if at.moving.point[x] == 0 and x.is_nonnegative]
    *quotient, value = _divided(characteristic(at.jacobian.applyfunc(at.there)), int(discrete))
    general = at.drift.jacobian(states)
    adjugate = _adjugate(-general.applyfunc(at.there))
    k = next((i for i in absent if adjugate[i, i] != 0), None)
    if k is None:
        return _Criterion(compare(value, "=="), {"an absent population that invades": sp.false}, ())
    scale = adjugate[k, k]
    w = (adjugate[:, k] / scale).applyfunc(tidy)
    v = (adjugate[k, :] / adjugate.trace()).applyfunc(tidy)  # so that v·w = 1
    pairs = list(product(range(len(states)), repeat=2))
    a = tidy(sp.Add(*(
        v[i] * w[j] * w[n] * at.there(general[i, j].diff(x))
        for i, j in pairs for n, x in enumerate(states) if v[i] != 0
    )))  # fmt: skip
    b = tidy(sp.Add(*(v[i] * w[j] * at.slope(general[i, j]) for i, j in pairs if v[i] != 0)))
    ours, other = "<>" if kind == "forward" else "><"
    generic = {
        "the other eigenvalues": condition(quotient, "stable", discrete)
        if quotient[1:]
        else sp.true,
        "the sign of the eigenvector": sp.And(
            compare(scale, "!="), *(compare(w[i], ">=") for i in absent)
        ),
        "transversality": compare(b, "!="),
        "the sign of a": compare(a, ours),
    }
    notes = (note("branching", a=a, b=b, state=states[k]),)
    return _Criterion(compare(value, "=="), generic, notes, compare(a, other), k)


def _not_critical(statement: Statement, kind: str, witness: dict[sp.Symbol, sp.Expr]) -> Check:
    values = all_values(statement, witness)
    seen = look_at_equilibrium(statement, values)
    roots, size = seen.eigenvalues, np.abs(seen.eigenvalues).max()
    if kind == "hopf":
        distances = np.abs(roots[np.abs(roots.imag) > _CLEARLY_OFF * size].real)
    else:
        distances = np.abs(roots - (-1 if kind == "flip" else int(seen.model.discrete)))
    if not seen.has_jacobian or (distances <= _CLEARLY_OFF * size).any():
        raise GaveUp("the eigenvalues are too near the critical place to confirm a counterexample")
    return Check("refuted", statement, (place(statement, values), seen.note()), values)


def _decide(at: _Threshold, kind: str) -> Check:
    statement = at.statement
    hypotheses = statement.hypotheses()
    within = example(*hypotheses)
    if within is None:
        return Check("undecided", statement, (note("vacuous"),))
    if at.drift.has(*KINKED, *JUMPS):
        raise GaveUp("the model is not smooth")
    criterion = (
        {"hopf": _hopf, "flip": _flip}[kind](at) if kind in KINDS[:2] else _branching(at, kind)
    )
    if (witness := exception(hypotheses, criterion.critical)) is not None:
        return _not_critical(statement, kind, witness)
    proof = {} if criterion.column is None else {"invader": at.model.states[criterion.column]}
    *others, _ = criterion.generic.values()
    if (witness := example(*hypotheses, criterion.opposite, *others)) is not None:
        values = all_values(statement, witness)
        a = criterion.opposite.lhs.xreplace(values)
        notes = (place(statement, values), note("other_direction", a=a))
        return Check("refuted", statement, notes, values, _proof=proof)
    for name, generic in criterion.generic.items():
        if not follows(hypotheses, generic):
            raise GaveUp(f"an eigenvalue is critical there, but the condition on {name} may fail")
    return Check("proved", statement, criterion.notes, within, _proof=proof)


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
    """Check that `equilibrium` has a bifurcation where `parameter` equals `at`, if `when`.

    It is assumed that `at` is a value that the parameter may take, and that the equilibrium exists
    there. A degenerate point is undecided. See `theorem` for the other arguments.

    In more than three states, "hopf" needs the other eigenvalues stable.

    Parameters
    ----------
    kind
        "hopf" for a flow and "flip" for a map: eigenvalues cross the boundary at a speed that is
        not zero. "forward" or "backward": an absent population starts to invade, and the branch
        that it makes is stable or unstable, by Castillo-Chavez and Song's coefficient a.
    """
    found: Equilibrium = as_equilibrium(equilibrium, about)
    model = found.model
    if kind not in KINDS:
        raise ModelError(f"Unknown kind {kind!r}. Known: {', '.join(KINDS)}.")
    if kind == ("hopf" if model.discrete else "flip") or (kind == "hopf" and len(model.states) < 2):
        raise ModelError('"hopf" is for flows in two or more states, and "flip" for maps.')
    scope = Scope(found, where, given, at, when)
    (symbol,) = model.symbols([parameter])
    if symbol not in model.parameters or symbol in scope.where:
        raise ModelError(f"{symbol} is not a free parameter of the model.")
    threshold = scope.formula(at, strict=True)
    moving = scope.statement(Bifurcates(kind, symbol, threshold), when)
    value = moving.written_out(threshold)
    if value.has(symbol, *model.states):
        raise ModelError(f"Solve the threshold for {symbol}: at= must hold other parameters only.")
    statement = replace(moving, fixed={symbol: value})
    return within_a_minute(
        statement, lambda: _decide(_Threshold(statement, moving, model, symbol), kind)
    )
