"""Checks of printed claims. Each returns a `Check` whose verdict is computed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from . import _markup
from ._claims.comparisons import eigenvalues, formula, number
from ._claims.outcome import Check
from ._claims.statements import equivalent, implies, possible, theorem
from ._errors import ModelError
from ._exact.roots import NumericEquilibrium
from ._numerical.simulation import Run

__all__ = [
    "all_of",
    "contradicted",
    "eigenvalues",
    "equivalent",
    "formula",
    "implies",
    "number",
    "observed",
    "possible",
    "settles",
    "theorem",
    "undecided",
    "unreadable",
]


def settles(runs: Run | Sequence[Run], at: NumericEquilibrium, *, within: float = 1e-3) -> Check:
    """Check that the equilibrium `at` is stable and that every run ends there.

    The eigenvalues and the runs must tell the same story, or the verdict is undecided. A run has
    arrived when its last twentieth stays `within` this share of the equilibrium's size.
    """
    runs = [runs] if isinstance(runs, Run) else list(runs)
    if not runs or not isinstance(at, NumericEquilibrium):
        raise ModelError("Give at least one run, and one of model.equilibria(values).")
    size = max(map(abs, at.point.values())) or 1.0
    arrived = [
        all(
            np.abs(run[x][..., -1 - len(run.t) // 20 :] - v).max() < within * size
            for x, v in at.point.items()
        )
        for run in runs
    ]
    point = f"${at.name}$ = ({_markup.numbers(at.point.values())})"
    roots = _markup.numbers(at.eigenvalues, 6 if runs[0].model.discrete else 4)
    evidence = (
        f"{point} has the eigenvalues {roots} ({at.kind}). "
        f"Runs that end there: {sum(arrived)} of {len(runs)}."
    )
    agree = {True: all(arrived), False: not any(arrived), None: False}[at.stable]
    verdict = "undecided" if not agree else "reproduced" if at.stable else "refuted"
    return Check(verdict, f"{point} is stable, and solutions settle there.", evidence)


def observed(holds: Any, printed: str, evidence: str) -> Check:
    """A behaviour or a count, reproduced or refuted by the truth value `holds` that you computed.

    `evidence` should put your values beside the paper's. This never gives "proved".
    """
    if not isinstance(holds, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        raise ModelError(f"Expected a computed True or False, not {holds!r}.")
    return Check("reproduced" if holds else "refuted", printed, evidence)


def contradicted(printed: str, by: Check) -> Check:
    """Refute `printed` by a check that holds and is incompatible with it, its correction."""
    if not by:
        return Check("undecided", printed, f"The opposite was not shown. {by.evidence}")
    return Check("refuted", printed, by.evidence, by.printed, by.witness)


def all_of(*checks: Check, printed: str | None = None, argument: str | None = None) -> Check:
    """Several checks as one, with the verdict of the weakest.

    With `argument`, the checks are the computed steps of a proof of `printed`, and `argument`
    names the standard result that joins them. A step that fails then refutes nothing.
    """
    if not checks or not all(isinstance(c, Check) for c in checks):
        raise ModelError("all_of needs one or more checks.")
    order = ("refuted", "unreadable", "undecided", "reproduced", "proved")
    weakest = min(checks, key=lambda c: order.index(c.verdict))
    statement = printed or " ".join(c.printed.rstrip(".") + "." for c in checks)
    if argument and not weakest:
        return Check(
            "undecided", statement, f"A step does not hold: {weakest.printed} {weakest.evidence}"
        )
    if not weakest:
        return replace(weakest, printed=printed, _marked=None) if printed else weakest
    steps = [c.printed.rstrip(".") + "." if c.verdict == "proved" else c.evidence for c in checks]
    evidence = " ".join(dict.fromkeys(c.evidence for c in checks))
    if argument:
        evidence = f"Checked: {' '.join(steps)} {argument}"
    return Check(weakest.verdict, statement, evidence)


def undecided(printed: str, tried: str) -> Check:
    """A claim that bounded effort neither proved nor refuted."""
    return Check("undecided", printed, tried)


def unreadable(printed: str, missing: str) -> Check:
    """A claim that is lost from the copy, or has no meaning as printed."""
    return Check("unreadable", printed, missing)
