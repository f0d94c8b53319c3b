"""Checks of numbers and of behaviour. They are numerical, and never give "proved"."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import sympy as sp

from .. import _markup
from .._continuation.cycles import Cycle
from .._errors import ModelError
from .._exact.roots import NumericEquilibrium
from .._model.names import plain
from .._simulation.runs import Run
from .comparisons import paired
from .outcome import Check, note
from .statements import Numbers, Settles, Statement

#: A state that has fallen to this share of its peak is the solver's noise, and need fall no more.
_NOISE = 1e-7
#: What a computed float may be off by, as a share of its size.
_ROUNDING = Decimal("1e-14")
#: The comma in such a number may also mark thousands, as the computed value may suggest.
_THOUSANDS = r"[-+]?[1-9]\d{0,2},\d{3}"


def _read_printed(text: object) -> str:
    if isinstance(text, str):
        digits = plain(text).strip()
        if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", digits):
            return digits.replace(",", ".")
    raise ModelError(f'Give the printed number as text, like "0.60", not {text!r}.')


def _read_computed(value: object) -> float:
    try:
        z = complex(value)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        z = complex("nan")
    if z.imag or not np.isfinite(z):
        raise ModelError(f"The computed value {value} is not a finite real number.")
    return float(z.real)


def _agreement(stated: Decimal, value: float, digits: int | None) -> str | None:
    """Whether `stated` is `value` "rounded" or "cut off", or neither."""
    exact, place = Decimal(repr(value)), int(stated.as_tuple().exponent)
    if digits and stated:
        place = max(place, stated.adjusted() - digits + 1)
    unit = Decimal(10) ** place
    if abs(exact - stated) <= unit / 2 + _ROUNDING * abs(exact):
        return "rounded"
    if place <= -2 and exact * stated >= 0 and 0 <= abs(exact) - abs(stated) < unit:
        return "cut off"
    return None


def number(
    printed: object, computed: object, *, name: str = "", digits: int | None = None
) -> Check:
    """Check a number, or a sequence of them, to the digits printed.

    Parameters
    ----------
    printed
        Text, such as "0.60" or "0,083", so that its digits are known. From two decimals on, a
        number that was cut off instead of rounded also agrees.
    computed
        Our value.
    digits
        Compare only this many significant digits, as for the last ones of a numeric solver.

    Examples
    --------
    >>> check.number("0.083", 1 / 12).verdict
    'reproduced'
    """
    if digits and digits < 1:
        raise ModelError(f"digits= must be at least 1, not {digits}.")
    pairs = paired(printed, computed)
    texts, shown, agreements = [], [], []
    for theirs, ours in pairs.values():
        text, value = _read_printed(theirs), _read_computed(ours)
        agreements.append(_agreement(Decimal(text), value, digits))
        nearer_thousands = abs(value) > 1000**0.5 * abs(float(text))
        whole = text.replace(".", "")
        if nearer_thousands and re.fullmatch(_THOUSANDS, plain(str(theirs)).strip()):
            raise ModelError(
                f"Is the printed number {theirs} meant as {text} or {whole}? Write that."
            )
        if re.fullmatch(_THOUSANDS, text.replace(".", ",")) and _agreement(
            Decimal(whole), value, digits
        ):
            raise ModelError(f"If the point in {theirs} marks thousands, write {whole}.")
        texts.append(text.replace("-", "−"))
        two_more = len(Decimal(text).as_tuple().digits) + 2
        shown.append(_markup.number(value, min(max(two_more, 5), 12)))
    stated, found = (Numbers(name, tuple(values), "" in pairs) for values in (texts, shown))
    agrees = "agrees_so_far" if digits else "agrees"
    notes = [note("disagrees" if None in agreements else agrees, found=found, n=digits)]
    if None in agreements:
        correction = Check("reproduced", Statement(found))
        return Check("refuted", Statement(stated), tuple(notes), _correction=correction)
    if "cut off" in agreements:
        notes.append(note("cut_off"))
    return Check("reproduced", Statement(stated), tuple(notes))


def _rests_at(run: Run, at: NumericEquilibrium, state: str, within: float) -> bool:
    """Whether one state has arrived, judged by its own size alone.

    A run that is bound for another place also closes in, but ever more slowly. So it must keep
    half the pace of the slowest eigenvalue.
    """
    series, value, length = run[state], at.point[state], 1 + len(run.t) // 20
    span, roots = run.t[-1] - run.t[-1 - length], at.eigenvalues
    slowest = np.abs(roots).max() if run.model.discrete else np.exp(min(roots.real.max(), 0))
    shrinks = min(1 - within, min(slowest, 1) ** (span / 2))
    gap, peak = np.abs(series - value), np.abs(series).max(axis=-1)
    last, before = gap[..., -length:].max(axis=-1), gap[..., -2 * length :].max(axis=-1)
    is_there = last <= within * (abs(value) or _NOISE * peak)
    is_closing_in = (last < within * peak) & (last < shrinks * before)
    return bool((is_there | is_closing_in).all())


def _follows_cycle(run: Run, cycle: Cycle, within: float) -> bool:
    """Whether the end of `run` lies on the cycle, each state measured by its own greatest size."""
    states = list(cycle.extent)
    sizes = np.array([max(map(abs, cycle.extent[x])) or np.abs(run[x]).max() or 1 for x in states])
    orbit = np.stack([cycle.run[x] for x in states], axis=-1) / sizes
    tail = np.stack([run[x][..., -1 - len(run.t) // 20 :] for x in states], axis=-1) / sizes
    starts, chords = orbit[:-1], np.diff(orbit, axis=0)
    for point in tail.reshape(-1, len(states)):
        along = ((point - starts) * chords).sum(axis=1) / (chords**2).sum(axis=1).clip(1e-300)
        gaps = point - starts - along.clip(0, 1)[:, None] * chords
        if np.abs(gaps).max(axis=1).min() > within:
            return False
    return True


def settles(
    runs: Run | Sequence[Run], at: NumericEquilibrium | Cycle, *, within: float = 1e-3
) -> Check:
    """Check that the equilibrium or cycle `at` is stable, and that every run ends there.

    The eigenvalues or multipliers must tell the same story as the runs, or the verdict is
    undecided. A run has arrived when, for its last twentieth, each state stays `within` this share
    of its own size at `at`; or within this share of its own peak, while it closes in as
    quickly as the eigenvalues say.

    Examples
    --------
    >>> model = Model({"x": "x (1 - x)"})
    >>> run = model.simulate({}, {"x": 0.1}, until=50)
    >>> check.settles(run, model.equilibria({}).pick("x")).verdict
    'reproduced'
    """
    runs = [runs] if isinstance(runs, Run) else list(runs)
    if not runs or not isinstance(at, NumericEquilibrium | Cycle):
        raise ModelError("Give at least one run, and one of model.equilibria(values) or a cycle.")
    if isinstance(at, Cycle):
        claim, stable, unstable = Settles(period=at.period), at.stable, at.stable is False
        arrived = [_follows_cycle(run, at, within) for run in runs]
        kind = "stable" if stable else "unstable" if unstable else "non-hyperbolic"
        sizes = np.abs(at.multipliers)  # the smallest ones are known only as such
        spectrum = note("multipliers", values=_markup.numbers(sizes.round(3), 3), kind=kind)
    else:
        claim, stable = Settles(at.name, tuple(at.point.values())), at.stable
        unstable = at.unstable
        arrived = [all(_rests_at(run, at, x, within) for x in at.point) for run in runs]
        digits = 6 if runs[0].model.discrete else 4
        spectrum = note("spectrum", values=_markup.numbers(at.eigenvalues, digits), kind=at.kind)
    if stable and all(arrived):
        verdict = "reproduced"
    elif unstable and not any(arrived):
        verdict = "refuted"
    else:
        verdict = "undecided"
    away = "run_stays_away" if unstable else "run_not_there_yet"
    phrase = "runs_arrive" if runs[1:] else "run_arrives" if all(arrived) else away
    ending = note(phrase, n=sum(arrived) or "none", of=len(runs))
    return Check(verdict, Statement(claim), (spectrum, ending))


def observed(holds: object, printed: str, evidence: str) -> Check:
    """A behaviour or a count, reproduced or refuted by the truth value `holds` that you computed.

    `evidence` should put your values beside the paper's. The card says what the verdict rests on.

    Examples
    --------
    >>> peak = Model({"x": "x (1 - x)"}).simulate({}, {"x": 0.1}, until=5)["x"].max()
    >>> check.observed(peak < 1, "It stays below 1.", f"It reaches {peak:.2f}.").verdict
    'reproduced'
    """
    if not isinstance(holds, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        raise ModelError(f"Expected a computed True or False, not {holds!r}.")
    verdict, notes = "reproduced" if holds else "refuted", (note("said", text=evidence),)
    return Check(verdict, None, notes, _own_words=printed, _basis="observed")
