"""Models, values, checks and records as plain data, to compare across files and runs."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from numbers import Real
from typing import Any

import sympy as sp

from ecoepi import Map, Model
from ecoepi._claims.certificates import certificate
from ecoepi._claims.outcome import Check
from ecoepi._claims.records import Claim

#: The fields of a certificate that say how a statement was decided, and not what it is.
HINTS = ("proof", "witness")


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:10]


def equations(model: Model | Map) -> dict[str, Any]:
    return {
        "discrete": model.discrete,
        "equations": {x: str(sp.expand(rate)) for x, rate in model.equations.items()},
        "given": sorted(map(str, model.given)),
    }


def _plain(value: object) -> Any:
    """Numbers as floats, in any nesting of dicts and lists. Raises TypeError for anything else."""
    if isinstance(value, dict):
        return {str(name): _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, Real | sp.Expr):
        return float(value)
    if isinstance(value, str):  # such as "1/3"
        return value
    raise TypeError(value)


def values(names: Mapping[str, object]) -> dict[str, Any]:
    """The dicts of numbers among a program's global `names`."""
    found = {}
    for name, value in names.items():
        if isinstance(value, dict) and value and not name.startswith("_"):
            try:
                found[name] = _plain(value)
            except TypeError:
                continue
    return found


def _statements(written: str | None) -> list[dict[str, Any]]:
    """What a certificate says was decided."""
    content = json.loads(written or "{}")
    checks = content.get("checks", []) + content.get("correction", [])
    return [{key: part for key, part in check.items() if key not in HINTS} for check in checks]


def keys(check: Check) -> list[str]:
    """Two checks are the same if they share a key: their verdict with their words, or with the
    statement in their certificate."""
    statements = _statements(certificate("", check, None))
    return [f"{check.verdict}: {check.printed}", *([_hash(statements)] if statements else [])]


def with_parts(check: Check) -> Iterator[Check]:
    """A check, the checks that it is made of, and the corrections that they bring."""
    yield check
    for part in (*check._parts, check._correction):
        if part is not None:
            yield from with_parts(part)


def digest(records: Sequence[Claim]) -> str:
    """A line for each record, which changes with anything that it prints or decides.

    Where a certificate holds the exact statement, the route to the verdict is left out.
    """
    lines = []
    for record in records:
        content = asdict(record) | {"certificate": _statements(record.certificate)}
        route = ("evidence", "proof", "setting") if record.certificate else ()
        kept = {name: part for name, part in content.items() if name not in (*route, "indonesian")}
        lines.append(f"{record.id} {record.verdict} {record.severity or '-'} {_hash(kept)}\n")
    return "".join(lines)
