"""The outcome of a check, and the record that ties it to a place in a paper."""

import re
from dataclasses import dataclass, field

from .._errors import ModelError
from .._model.system import Exact

VERDICTS = ("proved", "reproduced", "refuted", "undecided", "unreadable")
SEVERITIES = ("conclusion", "formula", "misprint")  # gravest first
_LOCATION = r"abstract|(equation|theorem|lemma|definition|figure|table|section) \S.*"


@dataclass(frozen=True, repr=False)
class Check:
    """What a check found. It is true in an ``if`` or ``assert`` when the statement holds.

    Attributes
    ----------
    verdict
        "proved", "reproduced", "refuted", "undecided" or "unreadable".
    printed, evidence
        The statement that was checked, and why it has this verdict. Text, with ``$...$`` maths.
    correct
        The right version of a refuted statement, where the check itself supplies one.
    witness
        The exact values of a counterexample, or of an example.
    """

    verdict: str
    printed: str
    evidence: str
    correct: str | None = None
    witness: Exact | None = None
    _marked: tuple[str, str] | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "reproduced")

    def __repr__(self) -> str:
        correct = f"\n  correct: {self.correct}" if self.correct else ""
        return f"{self.verdict}: {self.printed}{correct}\n  evidence: {self.evidence}"

    def _repr_html_(self) -> str:
        from .._presentation.cards import check_card

        return check_card(self)


@dataclass(frozen=True)
class Claim:
    """The record of one checkable thing that a paper prints."""

    id: str
    paper: str
    location: str
    summary: str
    verdict: str
    severity: str | None
    printed: str
    correct: str | None
    evidence: str
    effect: str | None = None
    root: str | None = None
    marked: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", self.id):
            raise ModelError(f"The id '{self.id}' may hold only small letters, digits and hyphens.")
        if not re.fullmatch(_LOCATION, self.location):
            raise ModelError(
                f"{self.id}: the location '{self.location}' must be 'abstract', or equation, "
                "theorem, lemma, definition, figure, table or section, then its number or heading."
            )
        if self.verdict != "refuted":
            if self.severity or self.correct or self.root:
                raise ModelError(
                    f"{self.id}: only a refuted claim has a severity, root or correction."
                )
        elif self.severity not in SEVERITIES:
            raise ModelError(f"{self.id}: give a severity, one of {', '.join(SEVERITIES)}.")
        elif not self.correct:
            raise ModelError(f"{self.id}: a refuted claim needs a correction=, itself a check.")
        elif not self.effect:
            raise ModelError(f"{self.id}: say what the mistake changes, with effect=.")
