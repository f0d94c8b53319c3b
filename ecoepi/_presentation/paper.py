"""A paper under examination: its claim records and its regenerated figures."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._claims.certificates import certificate
from .._claims.outcome import Check
from .._claims.records import VERDICTS, Claim
from .._claims.witnesses import near_counterexample
from .._errors import ModelError
from .._markup import Output
from . import cards, figures, files
from .wording import Wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WAY_ON = (
    "The text was written for another verdict. If you changed a value or a formula, the evidence "
    "above says why the verdict moved. To go on, undo the change, or skip this cell and try your "
    "values in the explorer."
)


def _display(*outputs: Output) -> None:
    from IPython.display import display

    display(*outputs)


def _require(id: str, check: Check, expect: str | None) -> None:
    """Stop a notebook whose text no longer agrees with its computation, and say how to go on."""
    if not isinstance(check, Check):
        raise ModelError(f"{id}: expected the result of a function from ecoepi.check.")
    if expect not in (None, *VERDICTS):
        raise ModelError(f"{id}: expect must be one of {', '.join(VERDICTS)}, not {expect!r}.")
    if not (check.verdict == expect if expect else check):
        raise ModelError(
            f"{id} was expected to {f'be {expect}' if expect else 'hold'}, but is {check!r}\n"
            f'{_WAY_ON} To keep the change, give the record expect="{check.verdict}".'
        )


def _computed_fields(
    id: str, check: Check, correction: Check | None, printed: str
) -> dict[str, Any]:
    """The fields of a record that come from its check, and not from whoever records it."""
    words, evidence, marked = Wording(), check.evidence, check._marked
    if correction is not None and correction is not check._correction:
        marked = None
        evidence += f"\n{words.standing(correction)}"
    elif correction is not None and check._rests_on_correction:
        evidence = words.standing(correction)
    return {
        "verdict": check.verdict,
        "printed": printed,
        "checked": words.checked(check, printed),
        "correct": None if correction is None else words.in_full(correction, check),
        "evidence": evidence,
        "marked": marked,
        "proof": cards.steps(check if correction is None else correction),
        "basis": check.basis,
        "certificate": certificate(id, check, correction),
    }


def _setting(check: Check, chosen: Mapping[str, float] | None) -> dict[str, float] | None:
    """The `chosen` values, or those of a counterexample with a start just off its equilibrium."""
    if chosen:
        return {str(name): float(value) for name, value in chosen.items()}
    return next((s for s in map(near_counterexample, check._leaves()) if s), None)


class Paper:
    """Collects the claims of one paper and shows them.

    Parameters
    ----------
    name
        Small letters and digits, such as "smith2021". Every claim's id starts with it.

    Attributes
    ----------
    claims
        The records so far, by id.

    Examples
    --------
    >>> paper = Paper("smith2021")
    >>> paper.record("eq1", "equation 1", "The square.", check.formula("a^2", "a a"))
    >>> paper.claims["smith2021-eq1"].verdict
    'proved'
    """

    def __init__(self, name: str) -> None:
        if not re.fullmatch("[a-z0-9]+", name):
            raise ModelError(f"A paper's name holds small letters and digits only, not {name!r}.")
        self.name = name
        self.claims: dict[str, Claim] = {}
        self._unshown: dict[str, Claim] = {}

    def record(
        self,
        id: str,
        location: str,
        summary: str,
        check: Check,
        *,
        expect: str | None = None,
        severity: str | None = None,
        effect: str | None = None,
        correction: Check | None = None,
        root: str | None = None,
        reading: str | None = None,
        copy_doubt: bool = False,
        replaces: Iterable[str] = (),
        indonesian: Mapping[str, str] | None = None,
        explore: Mapping[str, float] | None = None,
    ) -> None:
        """Record a claim, or raise `ModelError` if its verdict is not the one you wrote for.

        Parameters
        ----------
        id, location, summary
            A short id ("eq2-jacobian"), the place in the paper ("equation 2"), and one sentence.
            A comma narrows a place down, as in ``"section 3, $p$ at $E_2$"``.
        check
            The result of a function from `ecoepi.check`.
        expect
            The verdict that your text assumes. By default, that the claim holds.
        severity, effect
            For a refuted claim: "misprint", "formula" or "conclusion", and what it changes, if
            anything.
        correction
            A check of the right statement, which must hold. Formulas and numbers bring their own.
        root
            The id of the recorded slip from which this one follows. It gives the severity.
        reading
            Your interpretation of the printed words.
        copy_doubt
            Whether the slip may be in your copy alone. It is then not counted as an erratum.
        replaces
            Other ids, whose addresses lead to this record.
        indonesian
            Translations to keep with the record, by the name of the text, such as "summary".
        explore
            Values of parameters, starts and "until" at which an explorer shows the finding. A
            counterexample to a theorem brings its own.

        Examples
        --------
        >>> paper, slip = Paper("smith2021"), check.formula("a + b", "a - b")
        >>> paper.record("eq2", "equation 2", "A sign.", slip, expect="refuted", severity="formula")
        >>> paper.claims["smith2021-eq2"].is_erratum
        True
        """
        id = f"{self.name}-{id}"
        _require(id, check, expect)
        if correction is None:
            correction = check._correction
        elif not isinstance(correction, Check) or not correction:
            raise ModelError(f"{id}: the correction does not hold. It is {correction!r}\n{_WAY_ON}")
        if root:
            slip = self._slip(id, f"{self.name}-{root}")
            root, severity = slip.id, severity or slip.severity
            copy_doubt = copy_doubt or slip.copy_doubt
        claim = Claim(
            id=id,
            paper=self.name,
            location=location,
            summary=summary,
            severity=severity,
            effect=effect,
            root=root,
            reading=reading,
            copy_doubt=copy_doubt,
            replaces=tuple(f"{self.name}-{other}" for other in replaces),
            indonesian=dict(indonesian or {}),
            setting=_setting(check, explore),
            **_computed_fields(id, check, correction, Wording(tacit=True).sentence(check)),
        )
        self._keep(claim)

    def addition(
        self,
        id: str,
        summary: str,
        check: Check,
        *,
        replaces: Iterable[str] = (),
        explore: Mapping[str, float] | None = None,
    ) -> None:
        """Record a finding of your own, which must hold. It is not counted as a claim.

        Examples
        --------
        >>> paper = Paper("smith2021")
        >>> paper.addition("square", "A square grows.", check.implies("a > 1", "a^2 > a"))
        >>> paper.claims["smith2021-square"].is_addition
        True
        """
        id = f"{self.name}-{id}"
        _require(id, check, None)
        claim = Claim(
            id=id,
            paper=self.name,
            location=None,
            summary=summary,
            severity=None,
            replaces=tuple(f"{self.name}-{other}" for other in replaces),
            setting=_setting(check, explore),
            **_computed_fields(id, check, None, check.printed),
        )
        self._keep(claim)

    def _slip(self, id: str, root: str) -> Claim:
        """The first slip behind `root`."""
        if root not in self.claims or self.claims[root].verdict != "refuted":
            raise ModelError(f"{id}: its root {root} is not a refuted claim recorded before it.")
        return self.claims[self.claims[root].root or root]

    def _keep(self, claim: Claim) -> None:
        if claim.id in self._unshown and self._unshown[claim.id].summary != claim.summary:
            del self._unshown[claim.id]  # so that a cell whose summary was edited can be run again
            raise ModelError(f"{claim.id} is recorded twice, with different summaries.")
        self.claims[claim.id] = self._unshown[claim.id] = claim

    def show(self) -> None:
        """Show the claims recorded since the last call.

        A slip or an addition gets a card. Agreements, and what has a `root`, get a line each.

        Examples
        --------
        >>> paper = Paper("smith2021")
        >>> paper.record("eq1", "equation 1", "The square.", check.formula("a^2", "a a"))
        >>> paper.show()
        proved     equation 1: The square.
        """
        claims, self._unshown = list(self._unshown.values()), {}
        html = cards.report(claims, self.claims)
        text = "\n".join(
            f"{c.verdict:<11}{c.location or 'our addition'}: {c.summary}" for c in claims
        )
        _display(Output(text, {"text/html": html}))

    def figure(self, number: str, figure: "Figure", *, caption: str, alt: str) -> None:
        """Show a Matplotlib figure with a caption, a description for screen readers and an anchor.

        `number` is the paper's ("5", "3.1"), or a word ("regimes") for a figure of your own.

        Examples
        --------
        >>> figure = plot.time_series(Model({"x": "1 - x"}).simulate({}, {"x": 0}, 5)).figure
        >>> Paper("smith2021").figure("1", figure, caption="It settles.", alt="A rising curve.")
        A rising curve.
        [...] It settles.
        """
        _display(*figures.outputs(self.name, number, figure, caption, alt))

    def tally(self) -> None:
        """Show the count of verdicts. The output carries all the records, in its metadata.

        Examples
        --------
        >>> Paper("smith2021").tally()
        No errata. 0 claims checked: none.
        """
        if self._unshown:
            raise ModelError(f"Call show() first: {', '.join(self._unshown)} would have no anchor.")
        text = cards.tally(list(self.claims.values()))
        records = [asdict(claim) for claim in self.claims.values()]
        _display(Output(text, {"text/html": f"<p>{text}</p>"}, {"ecoepi": {"claims": records}}))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the records to claims.json in `folder`, and their certificates beside it.

        Examples
        --------
        >>> paper = Paper("smith2021")
        >>> paper.record("eq1", "equation 1", "The square.", check.formula("a^2", "a a"))
        >>> paper.save("records")  # then run tools/verify.py on this folder
        """
        files.save(list(self.claims.values()), Path(folder))
