"""Read the arguments of a check, so that one name means one symbol throughout."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from .._errors import ModelError
from .._exact.equilibria import Equilibrium
from .._exact.solver import declared_signs, needs
from .._model.conditions import replaced
from .._model.definitions import resolved
from .._model.formulas import matched, read_condition, read_formula
from .._model.names import find, is_name, key, spell
from .._model.signs import signs_allowed
from .._model.system import Exact, System, several
from .decision import compare, follows
from .statements import Conclusion, Conditions, Holds, Possible, Statement

#: Text or SymPy.
Written: TypeAlias = str | sp.Basic | int | float
#: One condition, or several that all hold.
When: TypeAlias = Written | Sequence[Written]
Where: TypeAlias = Mapping[str | sp.Symbol, Written] | None
About = System | Equilibrium | None


def symbols_in(subject: object) -> Iterator[sp.Symbol]:
    """The SymPy symbols in any nesting of containers and dataclasses."""
    if isinstance(subject, sp.Basic | sp.MatrixBase):
        yield from sorted(subject.free_symbols, key=lambda s: s.name)
    elif isinstance(subject, Mapping):
        yield from symbols_in([*subject, *subject.values()])
    elif isinstance(subject, list | tuple | np.ndarray):
        for part in subject:
            yield from symbols_in(part)
    elif is_dataclass(subject):
        yield from symbols_in([getattr(subject, f.name) for f in fields(subject)])


def definitions_in(subject: object, definitions: Exact) -> Exact:
    """The definitions that `subject` uses, directly or through others."""
    used = list(dict.fromkeys(symbols_in(subject)))
    for symbol in used:
        used += [s for s in symbols_in(definitions.get(symbol)) if s not in used]
    return {name: meaning for name, meaning in definitions.items() if name in used}


def _identity(symbol: sp.Symbol) -> str:
    """What all spellings of a symbol share. A LaTeX name such as x^* has only itself."""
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
        self._typed: dict[sp.Basic, str] = {}
        where = where or {}
        for name in where:
            self._abbreviate(name)
        for symbol in symbols_in([where, subjects, given]):
            self._meet(symbol)
        self._given = given
        self._signs = signs_allowed(several(given))
        self._signs |= {key(name): "real" for name in where if isinstance(name, str)}
        self._not_from_text = {*self._known, *self._signs}
        own = {self.formula(name): self.formula(value) for name, value in where.items()}
        self._definitions = (self.model.where if self.model else {}) | own
        self.where = resolved(self._definitions)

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

    def is_new(self, name: str) -> bool:
        """Whether text has used this name, which nothing else gives a meaning."""
        return name in self._known and name not in self._not_from_text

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
        exact = {f: sp.Rational(str(f)) for f in subject.atoms(sp.Float)}
        return replaced(subject, self._renamed | exact)

    def formula(self, written: object, *, strict: bool = False) -> sp.Expr:
        """A new name in text is a positive symbol or, if `strict` about a model, an error."""
        if isinstance(written, sp.Expr):
            return self._adopt(written)
        lookup = self._known_symbol if strict else self._any_symbol
        return self._as_typed(written, read_formula(written, lookup, self._known))

    def _as_typed(self, written: object, read: sp.Basic) -> sp.Basic:
        if isinstance(written, str):
            self._typed[read] = written
        return read

    def conditions(self, when: When) -> Conditions:
        parts = when if isinstance(when, list | tuple) else [when]
        return tuple(
            self._adopt(part)
            if isinstance(part, Boolean) and not part.is_Symbol
            else self._as_typed(part, read_condition(part, self._known_symbol, self._known))
            for part in parts
        )

    def statement(self, conclusion: Conclusion, when: When = (), iff: bool = False) -> Statement:
        """The statement, with the model's standing assumptions and the definitions it uses."""
        cause = self.conditions(when)
        standing = self.model.given if self.model else ()
        assumed = tuple(dict.fromkeys(standing + self.conditions(self._given)))
        parameters = self.model.parameters if self.model else ()
        used = definitions_in([conclusion, cause, assumed, parameters], self._definitions)
        stated = Statement(conclusion, cause, iff, assumed, used, self.model, self.equilibrium)
        return _with_nothing_tacit(replace(stated, typed=dict(self._typed)))
