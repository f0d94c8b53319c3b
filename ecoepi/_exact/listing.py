"""A list of equilibria, symbolic or numeric, that can be shown and picked from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .. import _markup
from .._errors import ModelError
from .._model.names import find
from .._model.system import listed

E = TypeVar("E", bound=Any)


@dataclass(repr=False, eq=False)
class Equilibria(list[E]):
    """A list of equilibria.

    Attributes
    ----------
    complete
        True if it is proved that there are no others (for formulas: at all but special values of
        the parameters). That takes a model made of rational terms, roots, abs, min and max, and of
        exponentials, logarithms and powers that can be inverted.
    note
        What limits the list, if anything does, and which total is conserved, if one is.
    """

    _head: Sequence[str] = field(default=())
    complete: bool = True
    note: str = ""

    def pick(self, *present: Any, name: str = "E", index: int | None = None) -> E:
        """Return the equilibrium at which just the `present` states are non-zero, under `name`.

        If there are several, `index` chooses one, counting from 0 in the order of this list. It is
        not needed if all but one are shown never to exist, as the negative root of a quadratic.

        Examples
        --------
        >>> Model({"x": "x (a - y)", "y": "y (x - b)"}).equilibria().pick("x y")
        x = b, y = a
        """
        asked_for = [x for names in present for x in listed(names)]
        wanted = {find(x, self[0].point, "state") for x in asked_for} if self else set()
        found = [e for e in self if {x for x, v in e.point.items() if v != 0} == wanted]
        if index is None:
            possible = [i for i, e in enumerate(found) if len(found) == 1 or e._may_exist]
            index = possible[0] if len(possible) == 1 else None
        if isinstance(index, int) and -len(found) <= index < len(found):
            return replace(found[index], name=name)
        names = ", ".join(asked_for) or "no population"
        asked = "not one" if index is None else f"so index={index!r} is none of them"
        message = f"There are {len(found)} equilibria with just {names}, {asked}."
        if found:
            message += " Choose by adding one of these to pick:"
        raise ModelError(message + "".join(f"\n  index={i} for {e}" for i, e in enumerate(found)))

    def named(self, names: Mapping[str, str]) -> "Equilibria[E]":
        """Return the same list with names in its table, by the states present.

        Examples
        --------
        >>> [e.name for e in Model({"x": "x (K - x)"}).equilibria().named({"x": "E_1"})]
        ['E', 'E_1']
        """
        known = list(self[0].point) if self else []
        wanted = {
            frozenset(find(x, known, "state") for x in listed(present)): name
            for present, name in names.items()
        }
        result = replace(self)
        for e in self:
            present = frozenset(x for x, v in e.point.items() if v != 0)
            result.append(replace(e, name=wanted.get(present, e.name)))
        return result

    def __repr__(self) -> str:
        return "\n".join(filter(None, [*map(repr, self), self.note])) or "No equilibria."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        note = self.note or ("" if self else "No equilibria.")
        if all(e.name == "E" for e in self):
            return _markup.html_table(self._head, [e._row() for e in self], note)
        rows = [["" if e.name == "E" else f"${e.name}$", *e._row()] for e in self]
        return _markup.html_table(["", *self._head], rows, note)
