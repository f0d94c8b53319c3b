"""A paper under examination: its claim records and its regenerated figures."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .._claims.outcome import Check
from .._claims.records import VERDICTS, Claim
from .._errors import ModelError
from .._markup import Output
from . import cards, figures, files

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _display(*outputs: Output) -> None:
    from IPython.display import display

    display(*outputs)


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
        location: str | None,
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
        check
            The result of a function from `ecoepi.check`.
        expect
            The verdict that your text assumes. By default, that the claim holds.
        severity, effect
            For a refuted claim: "misprint", "formula" or "conclusion", and what it changes.
        correction
            A check of the right statement, which must hold. Formulas and numbers bring their own.
        root
            The id of the recorded mistake from which this one follows.
        """
        id, root = f"{self.name}-{id}", root and f"{self.name}-{root}"
        if not isinstance(check, Check) or not isinstance(correction, Check | None):
            raise ModelError(f"{id}: expected the result of a function from ecoepi.check.")
        if expect not in (None, *VERDICTS):
            raise ModelError(f"{id}: expect must be one of {', '.join(VERDICTS)}, not {expect!r}.")
        if not (check.verdict == expect if expect else check):
            raise ModelError(
                f"{id} was expected to {f'be {expect}' if expect else 'hold'}, but is {check!r}"
            )
        if root and (root not in self.claims or self.claims[root].verdict != "refuted"):
            raise ModelError(f"{id}: its root {root} is not a refuted claim recorded before it.")
        if id in self._unshown and self._unshown[id].summary != summary:
            del self._unshown[id]  # so that a cell whose summary was edited can be run again
            raise ModelError(f"{id} is recorded twice, with different summaries.")
        correct, evidence, marked = check.correct, check.evidence, check._marked
        if correction is not None:
            if not correction:
                raise ModelError(f"{id}: the correction does not hold. It is {correction!r}")
            correct, marked = correction.printed, None
            evidence += f"\nThe correction is {correction.verdict}.\n{correction.evidence}"
        if root:
            slip = self.claims[self.claims[root].root or root]
            root, severity = slip.id, severity or slip.severity
            copy_doubt = copy_doubt or slip.copy_doubt
        self.claims[id] = self._unshown[id] = Claim(
            id,
            self.name,
            location,
            summary,
            check.verdict,
            severity,
            check.printed,
            correct,
            evidence,
            effect,
            root,
            marked,
            reading,
            copy_doubt,
            replaces=tuple(f"{self.name}-{other}" for other in replaces),
            indonesian=dict(indonesian or {}),
            setting={name: float(value) for name, value in explore.items()} if explore else None,
        )

    def addition(
        self,
        id: str,
        summary: str,
        check: Check,
        *,
        replaces: Iterable[str] = (),
        explore: Mapping[str, float] | None = None,
    ) -> None:
        """Record a finding of your own, which must hold. It is not counted as a claim."""
        self.record(id, None, summary, check, replaces=replaces, explore=explore)

    def show(self) -> None:
        """Show the claims recorded since the last call.

        A mistake gets a card. The rest, and lesser slips that have a `root`, get a line each.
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
        """
        _display(*figures.outputs(self.name, number, figure, caption, alt))

    def tally(self) -> None:
        """Show the count of verdicts. The output carries all the records, for a book to collect."""
        if self._unshown:
            raise ModelError(f"Call show() first: {', '.join(self._unshown)} would have no anchor.")
        text = cards.tally(list(self.claims.values()))
        records = [asdict(claim) for claim in self.claims.values()]
        _display(Output(text, {"text/html": f"<p>{text}</p>"}, {"ecoepi": {"claims": records}}))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the records to claims.json in `folder`, and their certificates beside it."""
        files.save(list(self.claims.values()), Path(folder))
