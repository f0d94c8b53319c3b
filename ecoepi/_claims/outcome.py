"""What a check found, as data. Its words are made elsewhere, and no verdict depends on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from textwrap import indent
from typing import TYPE_CHECKING

import sympy as sp

from .._model.system import Exact
from .statements import Statement

if TYPE_CHECKING:
    from .._presentation.proof import Proof
    from .._presentation.wording import Wording

#: What a verdict may rest on, firmest first.
BASES = ("computed", "argument", "observed")


@dataclass(frozen=True)
class Note:
    """One piece of evidence: the name of a phrase in `phrases.toml`, and the facts that fill it."""

    phrase: str
    facts: Mapping[str, object] = field(default_factory=dict)


def note(phrase: str, **facts: object) -> Note:
    return Note(phrase, facts)


def _english() -> "Wording":
    from .._presentation.wording import Wording

    return Wording()


@dataclass(frozen=True, repr=False)
class Check:
    """What a check found. It is true in an ``if`` or ``assert`` when the statement holds.

    Attributes
    ----------
    verdict
        "proved", "reproduced", "refuted", "undecided" or "unreadable".
    witness
        The exact values of a counterexample, or of an example.
    found
        The bound, or the Lyapunov or Dulac function, with which the statement was proved.
    """

    verdict: str
    _statement: Statement | None  # None if there are only parts, or only words
    _notes: tuple[Note, ...] = ()
    witness: Exact | None = None
    found: sp.Expr | None = None
    _proof: Mapping[str, object] = field(default_factory=dict)  # for the certificate
    _correction: "Check | None" = None
    _parts: tuple["Check", ...] = ()
    _own_words: str | None = None
    _basis: str = "computed"
    _steps: tuple[Note, ...] = ()  # of the proof, each made by the code that checked it
    _title: str = ""

    def titled(self, title: str) -> "Check":
        """Return the same check, which a notebook shows under a title such as "Theorem 4".

        Examples
        --------
        >>> check.formula("a^2", "a a").titled("Lemma 1").verdict
        'proved'
        """
        return replace(self, _title=title)

    @property
    def printed(self) -> str:
        """The statement with its hypotheses, or your own words for it. ``$...$`` is maths."""
        return _english().sentence(self)

    @property
    def checked(self) -> str | None:
        """What was decided, with definitions and ranges; None if `printed` says it all."""
        return _english().checked(self)

    @property
    def evidence(self) -> str:
        """Why the statement has this verdict."""
        return _english().evidence(self)

    @property
    def proof(self) -> "Proof":
        """The steps of the proof, which is false in an ``if`` unless there are any to show."""
        from .._presentation.proof import Proof

        return Proof(self)

    @property
    def correct(self) -> str | None:
        """The right version of a refuted statement, where the check itself supplies one."""
        return None if self._correction is None else _english().in_full(self._correction, self)

    @property
    def basis(self) -> str:
        """Is it "computed" throughout, joined by an "argument" in prose, or "observed" by you?"""
        return max([self._basis, *(part.basis for part in self._parts)], key=BASES.index)

    @property
    def _marked(self) -> tuple[str, str] | None:
        return _english().marked(self)

    @property
    def _stated(self) -> Statement:
        assert self._statement is not None
        return self._statement

    @property
    def _rests_on_correction(self) -> bool:
        """Whether its correction is all that refutes it, as in `contradicted`."""
        return bool(self._parts) and self._parts[0] is self._correction

    def _leaves(self) -> Iterator["Check"]:
        """The single checks that this one is made of."""
        if not self._parts:
            yield self
        for part in self._parts:
            yield from part._leaves()

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "reproduced")

    def __repr__(self) -> str:
        correct = f"\n  correct: {self.correct}" if self.correct else ""
        proof = "\n  proof:\n" + indent(repr(self.proof), "  ") if self.proof else ""
        return f"{self.verdict}: {self.printed}{correct}\n  evidence: {self.evidence}{proof}"

    def _repr_html_(self) -> str:
        from .._presentation.cards import check_card

        return check_card(self)
