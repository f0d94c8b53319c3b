"""The record that ties a check to a place in a paper. It is plain data, ready for JSON."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._errors import ModelError

VERDICTS = ("proved", "reproduced", "refuted", "undecided", "unreadable")
SEVERITIES = ("conclusion", "formula", "misprint")  # gravest first
#: The texts of a record that may have a translation.
TEXTS = ("location", "summary", "printed", "reading", "correct", "evidence", "effect")
_LOCATION = r"abstract|(equation|theorem|lemma|definition|figure|table|section) \S.*"


@dataclass(frozen=True)
class Claim:
    """One checkable thing that a paper prints or, without a `location`, a finding of our own.

    Texts mark their maths with ``$...$``.

    Attributes
    ----------
    marked
        A wrong formula or number and the right one, with a box around the edit.
    checked
        The statement that was decided, where `printed` does not show all of it.
    basis
        "computed"; "argument" if a step in prose joins the computed ones; or "observed" if the
        verdict rests on a truth value that its author's own code worked out.
    proof
        The steps that prove the claim or, if it is refuted, its correction.
    replaces
        Other ids that lead to this record.
    indonesian
        Some of the TEXTS in Indonesian.
    setting
        Values of parameters, starts and "until" at which an explorer shows the finding.
    certificate
        The exact statements behind the verdict, for `tools/verify.py`. It is JSON text, since a
        notebook would sort the keys of anything else.
    """

    id: str
    paper: str
    location: str | None
    summary: str
    verdict: str
    severity: str | None
    printed: str
    correct: str | None
    evidence: str
    effect: str | None = None
    root: str | None = None
    marked: tuple[str, str] | None = None
    reading: str | None = None
    copy_doubt: bool = False
    checked: str | None = None
    basis: str = "computed"
    replaces: tuple[str, ...] = ()
    indonesian: dict[str, str] = field(default_factory=dict)
    setting: dict[str, float] | None = None
    certificate: str | None = None
    proof: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for id in (self.id, *self.replaces):
            if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", id):
                raise ModelError(f"The id '{id}' may hold only small letters, digits and hyphens.")
        if self.location is not None and not re.fullmatch(_LOCATION, self.location):
            raise ModelError(
                f"{self.id}: the location '{self.location}' must be 'abstract', or equation, "
                "theorem, lemma, definition, figure, table or section, then its number or heading."
            )
        if unknown := [name for name in self.indonesian if name not in TEXTS]:
            raise ModelError(
                f"{self.id}: indonesian= has '{unknown[0]}', which is none of {', '.join(TEXTS)}."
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

    @property
    def is_addition(self) -> bool:
        """Whether this is our finding, and no claim of the paper."""
        return self.location is None

    @property
    def is_erratum(self) -> bool:
        """Whether this is a slip of its own, which we cannot put down to our copy."""
        return self.verdict == "refuted" and self.root is None and not self.copy_doubt


def printed_claims(records: Iterable[Claim]) -> list[Claim]:
    """The records without our additions."""
    return [record for record in records if not record.is_addition]
