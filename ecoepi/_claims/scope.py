"""The one way into a check: a model, its definitions and the user's words become a statement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from .._errors import ModelError
from .._exact.algebra import vanishes
from .._exact.equilibria import Equilibrium, from_formulas
from .._exact.solver import declared_signs, needs
from .._model.calls import refuse_calls
from .._model.conditions import replaced
from .._model.definitions import resolved
from .._model.formulas import fraction_behind, read_condition, read_formula, signs_allowed
from .._model.letters import is_last_word, is_product, names_in
from .._model.matrices import matrix_entries
from .._model.names import ByName, find, is_name, key, spell
from .._model.objects import KINDS, matched, read_number
from .._model.system import Exact, System, several
from .decision import compare, follows
from .statements import Conclusion, Conditions, Doubt, Equal, Holds, Possible, Statement

#: Text or SymPy.
Written: TypeAlias = str | sp.Basic | int | float
#: One condition, or several that all hold.
When: TypeAlias = Written | Sequence[Written]
Where: TypeAlias = Mapping[str | sp.Symbol, Written] | None
Point: TypeAlias = Equilibrium | Mapping[str | sp.Symbol, Written]
About = System | Equilibrium | None

#: A float with more digits than this has been rounded.
_TYPED_DIGITS = 12


class WithFractions(dict[str | sp.Symbol, Written]):
    """Definitions for a second reading, in which a rounded float is the fraction that gave it."""


def _parts_of(subject: object) -> Iterator[object]:
    """The formulas and texts in any nesting of containers and dataclasses."""
    if isinstance(subject, Mapping):
        yield from _parts_of([*subject, *subject.values()])
    elif isinstance(subject, list | tuple | np.ndarray):
        for part in subject:
            yield from _parts_of(part)
    elif is_dataclass(subject):
        yield from _parts_of([getattr(subject, f.name) for f in fields(subject)])
    else:
        yield subject


def symbols_in(subject: object) -> Iterator[sp.Symbol]:
    for part in _parts_of(subject):
        if isinstance(part, sp.Basic | sp.MatrixBase):
            yield from sorted(part.free_symbols, key=lambda s: s.name)


def _texts_in(subject: object) -> list[str]:
    texts = [matrix_entries(part) or part for part in _parts_of(subject) if isinstance(part, str)]
    return list(map(str, _parts_of(texts)))


def definitions_in(subject: object, definitions: Exact) -> Exact:
    """The definitions that `subject` uses, directly or through others."""
    used = list(dict.fromkeys(symbols_in(subject)))
    for symbol in used:
        used += [s for s in symbols_in(definitions.get(symbol)) if s not in used]
    return {name: meaning for name, meaning in definitions.items() if name in used}


def _identity(symbol: sp.Symbol) -> str:
    """What all spellings of a symbol share. One that text cannot name has only itself."""
    return key(symbol.name) if is_name(symbol.name) and not symbol.is_Dummy else str(symbol)


def _ranges_at_stake(statement: Statement) -> Iterator[sp.Basic]:
    """That a is positive, if a condition such as a ≥ 0 reads as if it need not be."""
    claim = statement.conclusion
    claimed = claim.conditions if isinstance(claim, Holds | Possible) else ()
    for bound in sp.ordered(sp.Tuple(*statement.given, *statement.when, *claimed).atoms(sp.Rel)):
        for name, other in (bound.args, bound.args[::-1]):
            is_positive = name.is_Symbol and name.is_positive and name not in statement.where
            is_low = other.is_number and other.is_nonpositive
            if is_positive and is_low and bound.canonical != compare(name, ">"):
                yield compare(name, ">")


def _needs_of_model(statement: Statement) -> Iterator[sp.Basic]:
    """What gives the equations a value, and keeps the parameters that where= sets in range."""
    if (model := statement.model) is None:
        return
    for part, op in needs(sp.Tuple(*model.equations.values())):
        if not part.has(*model.states):
            yield compare(part, op)
    for p in (p for p in model.parameters if p in statement.where):
        if statement.where[p] != 0:
            yield from (compare(p, op) for op in declared_signs(p))


def _with_nothing_tacit(statement: Statement) -> Statement:
    """`statement`, with all that the verdict takes for granted among what it says is given."""
    given = [statement.written_out(condition) for condition in statement.given]
    needed = [c for c in _needs_of_model(statement) if not follows(given, statement.written_out(c))]
    whole = dict.fromkeys([*statement.given, *_ranges_at_stake(statement), *needed])
    return replace(statement, given=tuple(whole))


def _set_to_zero(equilibrium: Equilibrium, where: Where) -> list[sp.Symbol]:
    """The positive parameters that `where` makes 0."""
    scope = Scope(equilibrium.model, where, ())
    return [p for p in equilibrium.model.parameters if p.is_positive and scope.where.get(p) == 0]


class Scope:
    """The symbols of one check: those of its model, its abbreviations and its `subjects`.

    A name that occurs only in text is positive, unless `given` lets it be zero or negative. An
    abbreviation has no sign of its own.
    """

    def __init__(self, about: About, where: Where, given: When, *subjects: object) -> None:
        if not isinstance(about, System | Equilibrium | None):
            raise ModelError(f"Expected a model, or one of model.equilibria(), not {about!r}.")
        if not isinstance(where, Mapping | None):
            raise ModelError('where= takes a dict of definitions, like {"R_0": "beta/mu"}.')
        if where and isinstance(about, Equilibrium) and (zero := _set_to_zero(about, where)):
            about = about._allowing_zero(zero)
        self.equilibrium = about if isinstance(about, Equilibrium) else None
        self.model = about.model if isinstance(about, Equilibrium) else about
        self._of_model = dict(self.model._symbols) if self.model else {}
        self._known = dict(self._of_model)
        self._renamed: Exact = {}
        self._typed: dict[object, str] = {}
        self._rounded: list[sp.Rational] = []
        self._reads_fractions = isinstance(where, WithFractions)
        where = where or {}
        for name in where:
            self._abbreviate(name)
        for symbol in symbols_in([where, subjects, given]):
            self._meet(symbol)
        self._signed = self._without_signs(where)
        self._given = given
        self._signs = signs_allowed(several(given))
        self._signs |= {key(name): "real" for name in where if isinstance(name, str)}
        self._not_from_text = {*self._known, *self._signs}
        for name in (name for name in where if isinstance(name, str)):
            self._any_symbol(name)
        self._names = names_in(_texts_in([where, subjects, given]), self._known)
        own = dict(map(self._definition, where.items()))
        self._definitions = (self.model.where if self.model else {}) | own
        self.where = resolved(self._definitions)
        self._refuse_second_meanings(own)
        for written in where.values():
            self._refuse_calls(written)

    @classmethod
    def of_point(
        cls, point: Point, model: System | None, where: Where, given: When, *subjects: object
    ) -> "Scope":
        """The scope of a check about an equilibrium, or about a paper's formulas for one."""
        if isinstance(point, Equilibrium):
            return cls(point, where, given, *subjects)
        if not isinstance(point, Mapping):
            raise ModelError("A theorem is about a symbolic equilibrium, from model.equilibria().")
        if not isinstance(model, System):
            raise ModelError("Say whose equilibrium these formulas are, with about=model.")
        scope = cls(Equilibrium(model, ByName()), where, given, [*point.values()], *subjects)
        model = scope.model or model  # a copy, if where= sets a parameter to 0
        own = {s: f for s, f in scope.where.items() if s not in model.parameters + model.states}
        formulas = {x: scope.formula(f, strict=True).xreplace(own) for x, f in point.items()}
        scope.equilibrium = from_formulas(model, formulas, confirm=False)
        return scope

    def require_rest(self) -> None:
        """Raise unless the point is an equilibrium, with the values that where= gives."""
        assert self.equilibrium is not None
        if reason := self.equilibrium._why_not_at_rest(self.where):
            raise ModelError(" ".join([reason, *(doubt.advice for doubt in self._roundings())]))

    def _refuse_calls(self, written: object) -> None:
        refuse_calls(written, self.where, self.model.states if self.model else ())

    @classmethod
    def of_model(cls, model: System, where: Where, given: When, *subjects: object) -> "Scope":
        """The scope of a check that is about a whole model."""
        if not isinstance(model, System):
            raise ModelError(f"Expected a model, not {model!r}.")
        return cls(model, where, given, *subjects)

    def _definition(self, item: tuple[str | sp.Symbol, Written]) -> tuple[sp.Symbol, sp.Expr]:
        name, written = item
        symbol = self._any_symbol(name) if isinstance(name, str) else self._adopt(name)
        value = self._read(written)
        if isinstance(written, str):
            self._typed["where", symbol] = written
        return symbol, value

    def _refuse_second_meanings(self, own: Exact) -> None:
        """The model has written its own definitions out, so a new meaning would miss them."""
        if (model := self.model) is None:
            return
        for name in (name for name in own if name in model.where):
            if vanishes(self.where[name] - model.where[name].xreplace(self.where)):
                continue
            if name not in model._unused or self.where[name].is_number:
                raise ModelError(
                    f"{name} is defined already, as {model.where[name]}. Give values to its "
                    "parameters, or make this a condition."
                )

    def _without_signs(self, where: Mapping[str | sp.Symbol, Written]) -> Exact:
        """Replace each abbreviation that was declared with a sign. Returns the old by the new."""
        defined = {key(name) if isinstance(name, str) else _identity(name) for name in where}
        signed = {}
        for name, old in self._known.items():
            if name in defined - {*self._of_model} and is_name(name) and declared_signs(old):
                new = self._known[name] = sp.Symbol(old.name, real=True)
                self._renamed |= {s: new for s, ours in self._renamed.items() if ours == old}
                self._renamed[new], signed[new] = new, old
        return signed

    def _abbreviate(self, name: str | sp.Symbol) -> None:
        if not isinstance(name, str | sp.Symbol):
            raise ModelError(f"where= defines names, and {name} is none.")
        if isinstance(name, str):
            return
        states = {key(x.name) for x in self.model.states} if self.model else set()
        if _identity(name) in states:  # the paper's name for that state's value, and no state
            self._renamed[name] = name

    def _meet(self, symbol: sp.Symbol) -> None:
        if symbol in self._renamed:
            return
        name = _identity(symbol)
        ours = self._known.setdefault(name, symbol)
        if name in self._of_model:
            ours = matched(symbol, ours)
        elif ours.assumptions0 != symbol.assumptions0:
            raise ModelError(f"Two different symbols are named {name}. Use model.symbols().")
        self._renamed[symbol] = ours

    def _any_symbol(self, name: str) -> sp.Symbol:
        sign = self._signs.get(key(name), "positive")
        return self._known.setdefault(key(name), sp.Symbol(spell(name), **{sign: True}))

    @property
    def new(self) -> dict[str, sp.Symbol]:
        """The names that text has used, and that nothing else gives a meaning."""
        return {name: s for name, s in self._known.items() if name not in self._not_from_text}

    def _known_symbol(self, name: str) -> sp.Symbol:
        if self.model is None or key(name) in self._known:
            return self._any_symbol(name)
        try:
            find(name, filter(is_name, self._known), "name")
        except ModelError as error:
            raise ModelError(f"{error} Define a name of your own with where=.") from None
        raise AssertionError(name)

    def _adopt(self, subject: sp.Basic) -> sp.Basic:
        for symbol in symbols_in(subject):
            self._meet(symbol)
        if subject.has(sp.nan, sp.zoo):
            raise ModelError("A formula divides by zero.")
        exact = {f: self._exactly(f) for f in sp.ordered(subject.atoms(sp.Float))}
        return replaced(subject, self._renamed | exact)

    def _exactly(self, number: float | sp.Float) -> sp.Rational:
        read = read_number(number, "A formula")
        if read == sp.Rational(f"{float(number):.{_TYPED_DIGITS}g}"):
            return read
        self._rounded.append(read)
        return (self._reads_fractions and fraction_behind(read)) or read

    def _read(self, written: object, strict: bool = False) -> sp.Expr:
        if isinstance(written, sp.Expr):
            return self._adopt(written)
        if isinstance(written, float):
            return self._exactly(written)
        lookup = self._known_symbol if strict else self._any_symbol
        return read_formula(written, lookup, {*self._known, *self._names}, quoted=True)

    def formula(self, written: object, *, strict: bool = False) -> sp.Expr:
        """A new name in text is a positive symbol or, if `strict` about a model, an error."""
        return self._as_typed(written, self._read(written, strict))

    def _as_typed(self, written: object, read: sp.Basic) -> sp.Basic:
        if isinstance(written, str):
            self._refuse_calls(written)
            self._typed[read] = written
        return read

    def _condition(self, written: object) -> sp.Basic:
        if isinstance(written, Boolean) and not written.is_Symbol:
            return self._adopt(written)
        names = {*self._known, *self._names}
        read = read_condition(written, self._known_symbol, names, quoted=True)
        return self._as_typed(written, read)

    def conditions(self, when: When) -> Conditions:
        return tuple(map(self._condition, several(when)))

    def _roundings(self) -> Iterator[Doubt]:
        for number in dict.fromkeys(self._rounded):
            advice = f"{float(number)} is a rounded float. Use text, or sympy.Rational."
            yield Doubt(advice, fractions=fraction_behind(number) is not None)

    def _doubts(self, statement: Statement) -> Iterator[Doubt]:
        """Each way in which the arguments may have been misread."""
        yield from self._roundings()
        for theirs, ours in self._renamed.items():
            try:
                if _identity(theirs) in self._of_model:
                    matched(theirs, ours, KINDS)
            except ModelError as error:  # theirs takes fewer values, as an integer does
                yield Doubt(str(error))
        for new, old in self._signed.items():
            if old.is_nonnegative and self.where[new].is_nonnegative:
                continue
            signs = tuple(compare(old, op) for op in declared_signs(old))
            advice = (
                f"Your symbol {old} is declared with a sign that {self.where[new]} need not have. "
                f"Use a symbol with no sign, and add given='{signs[0]}' if that is meant."
            )
            yield Doubt(advice, given=signs)
        claim, advice = statement.conclusion, "In text, {} is a plain symbol. For the constant, {}."
        stated = _parts_of([claim, statement.when, statement.given, statement.definitions])
        formulas = sp.Tuple(*(part for part in stated if isinstance(part, sp.Basic)))
        for name in self.new:
            if name == "pi":
                yield Doubt(advice.format(name, "use sympy.pi"), where={name: sp.pi})
            elif name == "e" and formulas.has(sp.exp, sp.log, sp.E):
                yield Doubt(advice.format(name, "use exp(1)"), where={name: sp.E})
            elif name in ("i", "j", "I"):
                if formulas.has(sp.I) or (isinstance(claim, Equal) and claim.matrix):
                    yield Doubt(advice.format(name, "use sympy.I"))
            elif is_product(name, {*self._known} - {name}):
                yield Doubt(f"Nothing defines {name}. If it is a product, write it with spaces.")
            elif is_last_word(name, self._typed.values()):
                yield Doubt(f"Nothing defines {name}. If it is a remark, remove it.")

    def statement(
        self,
        conclusion: Conclusion,
        when: When = (),
        iff: bool = False,
        typed: Mapping[tuple[str, str], str] = {},
    ) -> Statement:
        """The statement, with the model's standing assumptions and the definitions it uses."""
        cause = self.conditions(when)
        standing = self.model.given if self.model else ()
        assumed = tuple(dict.fromkeys(standing + self.conditions(self._given)))
        parameters = self.model.parameters if self.model else ()
        used = definitions_in([conclusion, cause, assumed, parameters], self._definitions)
        equilibrium = self.equilibrium and self.equilibrium._named_apart
        stated = Statement(conclusion, cause, iff, assumed, used, self.model, equilibrium)
        doubts = tuple(self._doubts(stated))
        return _with_nothing_tacit(replace(stated, typed=self._typed | dict(typed), doubts=doubts))
