"""What a check is about, as data: "given this, the conclusion holds when that does"."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import sympy as sp

from .._errors import ModelError
from .._exact.algebra import denominators, sign
from .._exact.equilibria import Equilibrium
from .._exact.solver import declared_signs
from .._model.conditions import replaced
from .._model.definitions import resolved
from .._model.system import Exact, System

Conditions = tuple[sp.Basic, ...]
Formula = TypeVar("Formula", bound=sp.Basic)


def substituted(subject: Formula, rules: Exact) -> Formula:
    """`subject` with symbols replaced, and its comparisons left unevaluated."""
    result = replaced(subject, rules)
    if result.has(sp.nan, sp.zoo):
        raise ModelError(f"Written out, {subject} divides by zero.")
    return result


@dataclass(frozen=True)
class Holds:
    """These conditions hold."""

    conditions: Conditions


@dataclass(frozen=True)
class Possible:
    """These conditions hold at some values."""

    conditions: Conditions


@dataclass(frozen=True)
class Entry:
    """One printed formula beside the derived one. `recipe` gets the latter from the model."""

    index: str
    printed: sp.Expr
    derived: sp.Expr
    recipe: sp.Expr | None = None


@dataclass(frozen=True)
class Equal:
    """Each entry is what was derived. With `matrix`, the entries are its eigenvalues.

    `shown` picks the entries that differ. `power` is that of the spectral radius which an R0 was
    taken to be.
    """

    entries: tuple[Entry, ...]
    name: str | tuple[str, ...] = ""
    matrix: tuple[Entry, ...] | None = None
    shown: tuple[str, ...] = ()
    power: int = 1

    @property
    def visible(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.index in self.shown or not self.shown]


@dataclass(frozen=True)
class IsKind:
    """The equilibrium "exists", or is "stable", a "saddle" and so on."""

    kind: str


@dataclass(frozen=True)
class GloballyStable:
    """The equilibrium is stable, and attracts every start `within` with positive populations."""

    within: Conditions


@dataclass(frozen=True)
class Invariant:
    """No solution leaves the non-negative part of `region`."""

    region: Conditions


@dataclass(frozen=True)
class Bounded:
    """The upper limit of `quantity` is at most `by`, for every non-negative start `within`."""

    quantity: sp.Expr
    by: sp.Expr | None
    within: Conditions


@dataclass(frozen=True)
class NoCycles:
    """No periodic orbit lies inside the positive quadrant."""


@dataclass(frozen=True)
class Count:
    """Exactly `number` equilibria have just the populations `present`."""

    present: tuple[sp.Symbol, ...]
    number: int


@dataclass(frozen=True)
class Bifurcates:
    """The equilibrium has a bifurcation of this `kind` as `parameter` passes a threshold.

    That is the value `at`, or else where the `equation` holds.
    """

    kind: str
    parameter: sp.Symbol
    at: sp.Expr | None
    equation: sp.Basic | None = None


@dataclass(frozen=True)
class Numbers:
    """Something called `name` has these values, as they are written."""

    name: str
    values: tuple[str, ...]
    single: bool


@dataclass(frozen=True)
class Settles:
    """Solutions tend to the equilibrium `name` at `point`, or to a cycle with this `period`."""

    name: str = ""
    point: tuple[float, ...] = ()
    period: float | None = None


Conclusion = (
    Holds | Possible | Equal | IsKind | GloballyStable | Invariant | Bounded | NoCycles | Count
    | Bifurcates | Numbers | Settles
)  # fmt: skip


@dataclass(frozen=True)
class Doubt:
    """A way in which a check's arguments may have been misread.

    The other reading, if one is known, adds `where` and `given`, or takes floats for `fractions`.
    """

    advice: str
    where: Mapping[str | sp.Symbol, sp.Expr] = field(default_factory=dict)
    given: Conditions = ()
    fractions: bool = False

    @property
    def has_other_reading(self) -> bool:
        return bool(self.where or self.given or self.fractions)


@dataclass(frozen=True)
class Statement:
    """A statement about all values that its symbols may take. Their ranges are their assumptions.

    Attributes
    ----------
    when, iff
        The conditions under which the conclusion is said to hold, and whether only under those.
    given
        What is assumed throughout.
    definitions
        The meaning of each abbreviation, which may use others. All fields keep the short forms.
    model, equilibrium
        What it is about. The equilibrium is assumed to exist, unless that is the conclusion, and
        a state stands for its value there.
    fixed
        The value of a parameter at its threshold.
    nonzero
        Denominators that may vanish. The statement says nothing about the values where they do.
    may_end
        Some solutions may end in a finite time, and the statement is about the others.
    typed
        The text from which a formula or condition was read, so that it can be shown as it was.
        Two texts may give one formula, so an entry is also kept under ``("printed", index)`` or
        ``("derived", index)``, and a definition under ``("where", name)`` alone.
    """

    conclusion: Conclusion
    when: Conditions = ()
    iff: bool = False
    given: Conditions = ()
    definitions: Exact = field(default_factory=dict)
    model: System | None = None
    equilibrium: Equilibrium | None = None
    fixed: Exact = field(default_factory=dict)
    nonzero: tuple[sp.Expr, ...] = ()
    may_end: bool = False
    typed: Mapping[object, str] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()

    @cached_property
    def where(self) -> Exact:
        """The definitions, with none using another."""
        return resolved(self.definitions)

    @property
    def the_model(self) -> System:
        assert self.model is not None
        return self.model

    @property
    def the_equilibrium(self) -> Equilibrium:
        assert self.equilibrium is not None
        return self.equilibrium

    @property
    def equal(self) -> Equal:
        """The conclusion of a statement that compares formulas."""
        assert isinstance(self.conclusion, Equal)
        return self.conclusion

    def written_out(self, subject: Formula) -> Formula:
        """`subject` without abbreviations."""
        return substituted(substituted(subject, self.where), self.fixed)

    @property
    def point(self) -> Exact:
        """The value of each state at the equilibrium, if there is one."""
        if self.equilibrium is None:
            return {}
        states = self.equilibrium.model.states
        return {x: self.written_out(self.equilibrium.point[x.name]) for x in states}

    @property
    def divisors(self) -> list[sp.Expr]:
        """What the equilibrium's formulas divide by, even if a value from where= cancels it."""
        found = map(self.written_out, denominators(sp.Tuple(*self.the_equilibrium.point.values())))
        return [divisor for divisor in found if not sign(divisor)]

    def meaning(self, subject: Formula) -> Formula:
        """`subject` without abbreviations, and with each state at its equilibrium value."""
        return substituted(self.written_out(subject), self.point)

    def assumed(self) -> list[sp.Basic]:
        """The meaning of all that is taken for granted, apart from `when`."""
        assumed = [self.meaning(condition) for condition in self.given]
        for symbol, value in self.fixed.items():
            assumed += [sp.Rel(value, 0, op, evaluate=False) for op in declared_signs(symbol)]
        if self.equilibrium is not None and self.conclusion != IsKind("exists"):
            assumed.append(self.written_out(self.equilibrium.exists_if))
        return assumed

    def hypotheses(self) -> list[sp.Basic]:
        return self.assumed() + [self.meaning(condition) for condition in self.when]
