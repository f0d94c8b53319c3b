"""A check as plain data, from which a program that shares no code with us can decide it again.

The page on certificates describes the format.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from .._exact.solver import declared_signs, normal_form
from .outcome import Check
from .recipes import recognised
from .statements import Entry, Equal, Numbers, Settles, Statement

_RESERVED = {"and", "or", "true", "false", "pi"}
_RANGES = {">": "positive", ">=": "non-negative", "<": "negative", "<=": "non-positive"}


class _Writer(StrPrinter):
    """Formulas as text. Each symbol gets a name of letters, digits and _ that no other has."""

    def __init__(self) -> None:
        super().__init__()
        self.names: dict[sp.Symbol, str] = {}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if symbol not in self.names:
            spelt = symbol.name.replace("*", "_star").replace("'", "_prime")
            name = "_".join(re.findall("[A-Za-z0-9]+", spelt)).lstrip("0123456789_") or "symbol"
            while name in _RESERVED or name in self.names.values():
                name += "_"
            self.names[symbol] = name
        return self.names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, joined: sp.And) -> str:
        parts = [f"({self._print(part)})" for part in sp.ordered(joined.args)]
        return f" {type(joined).__name__.lower()} ".join(parts)

    _print_Or = _print_And

    def _print_BooleanTrue(self, truth: sp.Basic) -> str:
        return "true"

    def _print_BooleanFalse(self, truth: sp.Basic) -> str:
        return "false"

    def _print_Exp1(self, number: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, number: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_ComplexRootOf(self, root: sp.CRootOf) -> str:
        return f"root({self.stringify([root.index, *root.poly.all_coeffs()], ', ')})"

    def plain(self, subject: object) -> Any:
        """Any nesting of formulas, containers and dataclasses, as JSON without empty fields."""
        if isinstance(subject, sp.logic.boolalg.Boolean) and not isinstance(subject, sp.Expr):
            return self.doprint(normal_form(subject))
        if isinstance(subject, sp.Basic):
            return self.doprint(subject)
        if is_dataclass(subject):
            subject = {f.name: getattr(subject, f.name) for f in fields(subject)}
        if isinstance(subject, Mapping):
            written = {self.plain(name): self.plain(value) for name, value in subject.items()}
            return {name: v for name, v in written.items() if v not in (None, "", [], {})}
        if isinstance(subject, list | tuple):
            return [self.plain(part) for part in subject]
        return subject


def _range(symbol: sp.Symbol) -> str:
    signs = declared_signs(symbol)
    return "non-zero" if signs == ["!="] else _RANGES[signs[0]] if signs else "real"


def _entry(statement: Statement, entry: Entry, recognise: bool) -> dict[str, object]:
    """An entry with its recipe. One that is just a place in the model is its `source`."""
    recipe = entry.recipe
    if recipe is None and recognise:
        recipe = recognised(statement, entry.index, entry.derived)
    written = {"index": entry.index, "printed": entry.printed, "derived": entry.derived}
    if recipe is not None and recipe.func.__name__ in ("point", "equation", "jacobian"):
        return written | {"source": [recipe.func.__name__, *recipe.args]}
    return written | {"recipe": recipe}


def _conclusion(statement: Statement) -> object:
    claim = statement.conclusion
    if not isinstance(claim, Equal):
        return claim
    recognise = claim.matrix is None and claim.power == 1
    return vars(claim) | {
        "entries": [_entry(statement, entry, recognise) for entry in claim.entries],
        "matrix": [_entry(statement, entry, True) for entry in claim.matrix or ()],
    }


def _single(check: Check) -> dict[str, Any]:
    statement, writer = check._stated, _Writer()
    model, equilibrium = statement.model, statement.equilibrium
    content: dict[str, object] = {"verdict": check.verdict}
    if model is not None:
        writer.plain(model.states + model.parameters)  # these keep their own names
        rates = {x: model.equations[x.name] for x in model.states}
        content["model"] = {
            "time": "discrete" if model.discrete else "continuous",
            "equations": rates,
        }
    if equilibrium is not None:
        content["equilibrium"] = {
            "name": equilibrium.name,
            "point": {x: equilibrium.point[x.name] for x in equilibrium.model.states},
            "constraints": equilibrium.constraints,
            "bounds": [bound.condition() for bound in equilibrium.bounds],
        }
    kind = re.sub("(?<=.)(?=[A-Z])", " ", type(statement.conclusion).__name__).lower()
    content |= {
        "where": statement.definitions,
        "given": statement.given,
        "when": statement.when,
        "iff": statement.iff,
        "claim": kind,
        "conclusion": _conclusion(statement),
        "nonzero": statement.nonzero,
        "witness": dict(sorted((check.witness or {}).items(), key=lambda item: item[0].name)),
        "proof": check._proof,
    }
    written = writer.plain(content)
    return {"symbols": {name: _range(s) for s, name in writer.names.items()}} | written


def _is_exact(check: Check) -> bool:
    return all(
        leaf.verdict in ("proved", "refuted")
        and leaf._statement is not None
        and not isinstance(leaf._statement.conclusion, Numbers | Settles)
        for leaf in check._leaves()
    )


def certificate(id: str, check: Check, correction: Check | None) -> str | None:
    """The certificate of a verdict as JSON, or None if it is not exact."""
    if check.verdict not in ("proved", "refuted") or not _is_exact(check):
        return None
    content = {"version": 1, "id": id, "verdict": check.verdict, "basis": check.basis}
    content["checks"] = [_single(leaf) for leaf in check._leaves()]
    if correction is not None and _is_exact(correction):
        content["correction"] = [_single(leaf) for leaf in correction._leaves()]
    return json.dumps(content)
