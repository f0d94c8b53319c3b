"""The outcome of a check, and the record that ties it to a place in a paper."""

from dataclasses import dataclass, field

from .._model.system import Exact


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
