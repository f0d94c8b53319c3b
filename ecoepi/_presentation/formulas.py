"""The formulas of a statement in LaTeX: as they were typed, or else as a modeller writes them."""

from collections.abc import Sequence

import sympy as sp

from .._claims.scope import symbols_in
from .._claims.statements import Entry, Equal, Statement
from .._latex import latex
from .._model.formulas import as_typed
from .._model.names import is_name, key


def as_shown(subject: sp.Basic, statement: Statement, *place: object) -> str:
    """One formula or condition of `statement`, perhaps at a `place` in `Statement.typed`."""
    if (text := statement.typed.get(place or subject)) is None:
        return latex(subject)
    names = [
        symbol.name for symbol in symbols_in([*statement.typed, statement.definitions, subject])
    ]
    if statement.model is not None:
        names += statement.model._symbols
    return as_typed(text, {key(name) for name in names if is_name(name)})


def printed(entry: Entry, statement: Statement) -> str:
    return as_shown(entry.printed, statement, "printed", entry.index)


def _left_side(equal: Equal, index: str) -> str:
    name = equal.name
    if not isinstance(name, str):
        return f"{name[int(index) - 1]} = "
    if not index:
        return f"{name} = " if name else ""
    if len(name) == 1 or name.endswith(")"):
        return f"{name}_{{{index}}} = "
    return f"({name})_{{{index}}} = " if name else rf"\text{{entry {index}: }}"


def entries(equal: Equal, formulas: Sequence[str]) -> str:
    """The `formulas` for the visible entries, each under its own name."""
    pairs = zip(equal.visible, formulas, strict=True)
    return ", ".join(rf"$\displaystyle {_left_side(equal, e.index)}{tex}$" for e, tex in pairs)


def whole(equal: Equal, statement: Statement) -> str:
    """All entries as one formula, tuple or matrix."""
    cells, last = [printed(entry, statement) for entry in equal.entries], equal.entries[-1].index
    if "," in last:
        width = int(last.split(",")[1])
        rows = (" & ".join(cells[i : i + width]) for i in range(0, len(cells), width))
        body = r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    elif last:
        body = r"\left(" + r",\ ".join(cells) + r"\right)"
    else:
        (body,) = cells
    return f"${_left_side(equal, '')}{body}$"
