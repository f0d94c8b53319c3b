"""Theorems about one equilibrium."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from .._errors import ModelError
from .._model.system import System
from .dynamics.global_stability import globally_stable
from .existence import exists
from .local_stability import is_kind
from .outcome import Check, note
from .readings import unambiguous
from .scope import Point, Scope, When, Where, Written
from .statements import IsKind


def _naming_strangers(result: Check, model: System) -> Check:
    """A symbol of one's own, unless an equation ties it down, may be a slip such as k for K."""
    equations = sp.Tuple(*result._stated.given, *result._stated.when).atoms(sp.Eq)
    tied = result._stated.written_out(sp.Tuple(*equations)).free_symbols
    known = {*model.parameters, *model.states, *tied}
    strangers = [s for s in result.witness or () if s not in known]
    if result.verdict != "refuted" or not strangers:
        return result
    notes = [note("stranger", symbol=symbol) for symbol in strangers]
    return replace(result, _notes=(*result._notes, *notes))


@unambiguous
def theorem(
    equilibrium: Point,
    kind: str,
    when: When = (),
    *,
    iff: bool = False,
    given: When = (),
    where: Where = None,
    lyapunov: Written | None = None,
    within: When | None = None,
    about: System | None = None,
    name: str | None = None,
) -> Check:
    """Return the `Check` of "if `when`, then `equilibrium` is `kind`", or with `iff` both ways.

    A counterexample meets every hypothesis, and is confirmed from the model's own Jacobian.

    "globally stable" proves nothing of maps, nor where a population under a root can reach zero.
    Lyapunov functions are rational, plus multiples of logarithms. The search tries linear,
    quadratic and Volterra terms and the square of the total, for 45 seconds of processor time.

    Parameters
    ----------
    equilibrium
        One of ``model.equilibria()``. Or a dict with a formula for each state, and ``about=model``.
    kind
        "exists", "stable", "unstable", "sink", "source", "saddle", "non-hyperbolic" or "globally
        stable". All but the first take existence for granted, and say so. With no closed form,
        they are about every such equilibrium, and "exists" is about some.

        "stable" is linear stability, and "unstable" needs an eigenvalue strictly outside. A failure
        only on the boundary between them is undecided.

        "globally stable" means stable, and attracting every start whose populations are all
        positive. Only an instability or another equilibrium refutes it.
    when, given
        The theorem's conditions, and those that are assumed throughout. A state in them means its
        value at the equilibrium.
    lyapunov
        The paper's function, in which ``S^*`` or ``S_star`` is the value of S at the equilibrium.
        If it fails, the theorem is undecided. Without it, a proof is searched for.
    within
        Conditions on the states. Only starts, and pushes, inside this region are considered.
    name
        What the statement calls the equilibrium, in LaTeX, such as ``"E_2"``.

    Examples
    --------
    >>> free = Model({"I": "beta I (1 - I) - g I"}).equilibria().pick(name="E_0")
    >>> check.theorem(free, "stable", "R_0 < 1", where={"R_0": "beta/g"}).proof
    1. The equilibrium is E₀ = (0).
    2. The Jacobian there is
          J = [[β - g]].
    ...
    5. From R₀ < 1 we get λ₁ = -g (1 - R₀) < 0.
    6. So E₀ is stable.
    """
    scope = Scope.of_point(equilibrium, about, where, given, when, lyapunov, within)
    assert scope.equilibrium is not None
    if isinstance(equilibrium, Mapping):
        scope.require_rest()
    if name is not None:
        if not isinstance(name, str) or not name:
            raise ModelError(f'name= takes LaTeX, such as "E_2", not {name!r}.')
        scope.equilibrium = replace(scope.equilibrium, name=name)
    if kind == "globally stable":
        return globally_stable(scope, when, iff, lyapunov, within)
    if lyapunov is not None or within is not None:
        raise ModelError('lyapunov= and within= belong to the kind "globally stable".')
    statement = scope.statement(IsKind(kind), when, iff)
    result = exists(statement) if kind == "exists" else is_kind(statement, kind)
    return _naming_strangers(result, scope.equilibrium.model)
