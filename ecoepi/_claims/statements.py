"""Checks of statements about parameters: implications, equivalences and stability theorems."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from .. import _markup
from .._errors import ModelError, SolverError
from .._exact.algebra import denominators, radicands
from .._exact.equilibria import Equilibrium
from .._exact.logic import example
from .._exact.roots import describe
from .._exact.solver import GaveUp, normal_form
from .._exact.stability import classify
from .._model.system import Exact
from .outcome import Check

Where = Mapping[sp.Symbol, Any] | None


def written_out(subjects: list[Any], where: Where) -> list[Any]:
    """`subjects` with the abbreviations in `where` replaced and floats made exact."""
    whole, rules = (
        sp.Tuple(*subjects),
        {s: sp.sympify(v, strict=True) for s, v in (where or {}).items()},
    )
    for _ in rules:  # one abbreviation may use another
        whole = whole.xreplace(rules)
    names = [s.name for s in whole.free_symbols]
    if twins := sorted({n for n in names if names.count(n) > 1}):
        raise ModelError(f"Two different symbols are named {twins[0]}. Use model.symbols().")
    if whole.has(sp.nan, sp.zoo):
        raise ModelError("A formula divides by zero.")
    return list(whole.xreplace({f: sp.Rational(str(f)) for f in whole.atoms(sp.Float)}))


def conditions(given: Any) -> list[sp.Basic]:
    found = list(given) if isinstance(given, list | tuple) else [given]
    for part in found:
        if isinstance(part, str):
            raise ModelError(
                f"The condition {part!r} is text. Write it in SymPy, with the symbols that "
                "model.symbols() gives."
            )
        if not isinstance(part, sp.logic.boolalg.Boolean) or part.is_Symbol:
            raise ModelError(f"{part!r} is not a SymPy condition. For a == b, write Eq(a, b).")
    return found


def words(condition: Any, nested: bool = False) -> str:
    """A condition, or a list of them, as a phrase that can break across lines."""
    if not isinstance(condition, list | sp.And | sp.Or):
        return _markup.tex(condition)
    parts = condition if isinstance(condition, list) else list(sp.ordered(condition.args))
    joint = " or " if isinstance(condition, sp.Or) else " and "
    text = joint.join(words(part, len(parts) > 1) for part in parts)
    return f"[{text}]" if nested and len(parts) > 1 else text


def _sentence(given: list[sp.Basic], main: str) -> str:
    text = f"given {words(given)}: {main}." if given else f"{main}."
    return text[0].upper() + text[1:]


def _at(point: Exact) -> str:
    return _markup.assignments(point) if point else "any values"


def decide(printed: str, hypotheses: list[sp.Basic], conclusion: sp.Basic) -> Check:
    """Do the hypotheses imply the conclusion? A proof counts only if they can hold."""
    try:
        against = example(*hypotheses, one_of=normal_form(conclusion, negate=True))
        if against is not None:
            evidence = f"It fails at {_at(against)}, as exact substitution confirms."
            return Check("refuted", printed, evidence, witness=against)
        if (within := example(*hypotheses, conclusion)) is None:
            empty = example(*hypotheses) is None
            why = "The hypotheses cannot all hold" if empty else "The conclusion is never defined"
            return Check(
                "undecided", printed, f"{why}, so this applies to no case and is no proof."
            )
        imaginary = sp.Or(*(r < 0 for r in radicands(conclusion)))
        if (point := example(*hypotheses, one_of=imaginary)) is not None:
            evidence = f"The conclusion takes the root of a negative number at {_at(point)}."
            return Check("undecided", printed, evidence, witness=point)
        poles = example(*hypotheses, one_of=sp.Or(*(sp.Eq(d, 0) for d in denominators(conclusion))))
    except GaveUp as reason:
        return Check("undecided", printed, f"No round counterexample was found, and {reason}.")
    evidence = "Exact real algebra shows that there is no counterexample"
    evidence += "." if poles is None else ", wherever no denominator vanishes."
    if hypotheses and within:
        evidence += f" The hypotheses can hold, as at {_at(within)}."
    return Check("proved", printed, evidence, witness=within)


def _both_ways(forward: Check, backward: Check) -> Check:
    if forward.verdict == "refuted" or (not forward and backward.verdict != "refuted"):
        return forward
    if not backward:
        return replace(backward, evidence=f"The converse: {backward.evidence}")
    longer = max(forward, backward, key=lambda c: "denominator" in c.evidence)
    return replace(
        longer, evidence=f"Both directions: {longer.evidence[0].lower()}{longer.evidence[1:]}"
    )


def implies(
    hypotheses: Any, conclusion: Any, *, where: Where = None, about: object = None
) -> Check:
    """Check that `hypotheses` imply `conclusion` for all values that the symbols may take.

    Parameters
    ----------
    hypotheses, conclusion
        SymPy conditions, or lists of them that must all hold.
    where
        The meaning of abbreviations, such as ``{D: b**2 - 4*c}``. Statements show the short form.
    """
    before, after = conditions(hypotheses), conditions(conclusion)
    printed = _sentence([], f"if {words(before)}, then {words(after)}" if before else words(after))
    *before, result = written_out([*before, sp.And(*after)], where)
    return decide(printed, before, result)


def equivalent(
    one: Any, other: Any, *, given: Any = (), where: Where = None, about: object = None
) -> Check:
    """Check that `one` holds if and only if `other` does, under the conditions `given`."""
    left, right, base = conditions(one), conditions(other), conditions(given)
    printed = _sentence(base, f"{words(left)} if and only if {words(right)}")
    a, b, *base = written_out([sp.And(*left), sp.And(*right), *base], where)
    return _both_ways(decide(printed, [*base, a], b), decide(printed, [*base, b], a))


def possible(condition: Any, *, where: Where = None, about: object = None) -> Check:
    """Check that `condition` holds for some values, and give an exact example."""
    parts = conditions(condition)
    printed = f"There are values at which {words(parts)}."
    try:
        point = example(*written_out(parts, where))
    except GaveUp as reason:
        return Check("undecided", printed, f"No round example was found, and {reason}.")
    if point is None:
        return Check("refuted", printed, "Exact real algebra shows that there are none.")
    return Check("proved", printed, f"It holds at {_at(point)}.", witness=point)


def _confirmed(result: Check, equilibrium: Equilibrium, kind: str, expected: bool) -> Check:
    """Re-check a counterexample from the model's own Jacobian, without Routh–Hurwitz or Jury."""
    model, name = equilibrium.model, f"${equilibrium.name}$"
    values = dict.fromkeys(model.parameters, sp.S.One) | (result.witness or {})
    point = {x: equilibrium.point[x.name].xreplace(values) for x in model.states}
    place = f"At {_at(values)}, {name} is ({_markup.numbers(map(complex, point.values()))})"
    if kind == "exists":
        return replace(result, evidence=f"{place}.", witness=values)
    eigenvalues, sides = describe(model, values, point)
    found = {classify(sides), "stable" * (max(sides) < 0), "unstable" * (max(sides) > 0)}
    at_rest = all(abs(f.xreplace(values | point).evalf(50)) < 1e-30 for f in model._drift)
    if not at_rest or (kind in found) != expected:
        raise SolverError(f"The eigenvalues do not confirm the counterexample at {values}.")
    evidence = f"{place}, and the model's Jacobian there has the eigenvalues "
    evidence += _markup.numbers(eigenvalues)
    if model.discrete:
        evidence += f" (moduli {_markup.numbers(abs(eigenvalues))})"
    what = classify(sides)
    return replace(
        result, evidence=f"{evidence}: it is {'a ' * (0 not in sides)}{what}.", witness=values
    )


def theorem(
    equilibrium: Equilibrium,
    kind: str,
    when: Any = (),
    *,
    iff: bool = False,
    given: Any = (),
    where: Where = None,
) -> Check:
    """Check "if `when`, then `equilibrium` is `kind`", or with `iff` the equivalence.

    A counterexample is confirmed by the eigenvalues of the model's Jacobian.

    Parameters
    ----------
    equilibrium
        One of ``model.equilibria()``.
    kind
        "exists", "stable", "unstable", "sink", "source", "saddle" or "non-hyperbolic". All but
        the first take existence for granted. "stable" is linear stability, and "unstable" needs
        an eigenvalue strictly outside. A failure only on the boundary between them is undecided.
    when, given
        The theorem's conditions, and those that are assumed throughout.
    """
    if not isinstance(equilibrium, Equilibrium):
        raise ModelError("A theorem is about a symbolic equilibrium, from model.equilibria().")
    cause, base = conditions(when), conditions(given)
    article = "a " * (kind in ("sink", "source", "saddle"))
    claim = f"${equilibrium.name}$ " + (kind if kind == "exists" else f"is {article}{kind}")
    link = " if and only if " if iff else " if "
    printed = _sentence(base, claim + link + words(cause) if cause else f"{claim} for all values")
    exists = equilibrium.exists_if
    wanted = exists if kind == "exists" else equilibrium.kind_if(kind)
    wanted, exists, premise, *base = written_out([wanted, exists, sp.And(*cause), *base], where)
    base += [exists] * (kind != "exists" and exists != sp.true)
    hypotheses = base + [premise] * (premise != sp.true)
    result = decide(printed, hypotheses, wanted)
    if result.verdict == "refuted":
        result = _confirmed(result, equilibrium, kind, False)
        if kind != "exists" and result.evidence.endswith("non-hyperbolic."):
            opposite = {"stable": "unstable", "unstable": "stable"}.get(kind)
            edge = (
                ~equilibrium.kind_if(opposite)
                if opposite
                else wanted | equilibrium.kind_if("non-hyperbolic")
            )
            strict = decide(printed, hypotheses, edge)
            if strict.verdict == "refuted":
                return _confirmed(strict, equilibrium, kind, False)
            if opposite:
                evidence = f"{result.evidence} No counterexample was found off this boundary."
                return replace(result, verdict="undecided", evidence=evidence)
    elif iff:
        converse = decide(printed, [*base, wanted], premise)
        if converse.verdict == "refuted":
            converse = _confirmed(converse, equilibrium, kind, True)
        result = _both_ways(result, converse)
        if result and kind == "stable":
            remark = " Stable means a sink here: the non-hyperbolic boundary is left aside."
            return replace(result, evidence=result.evidence + remark)
    return result
