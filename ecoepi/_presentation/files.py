"""Records as files: claims.json, and a certificate for each exact verdict."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._claims.records import Claim, printed_claims

_FIRST = ("id", "paper", "location", "summary", "verdict", "severity", "printed", "correct")
_ADDED = ("effect", "reading", "root", "copy_doubt", "checked", "basis", "replaces")


def certificate_address(claim: Claim) -> str | None:
    """Where the claim's certificate lies, from the folder that holds claims.json."""
    return f"certificates/{claim.id}.json" if claim.certificate else None


def entry(claim: Claim) -> dict[str, Any]:
    """A claim in version 1 of the format, which grows by fields added at the end."""
    fields = {name: getattr(claim, name) for name in (*_FIRST, "evidence")}
    fields["url"] = f"chapters/{claim.paper}.html#{claim.id}"
    fields |= {name: getattr(claim, name) for name in _ADDED}
    return fields | {"certificate": certificate_address(claim)}


def _write(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, ensure_ascii=False, indent=1) + "\n", encoding="utf-8")


def write_list(claims: Sequence[Claim], path: Path) -> None:
    _write(path, {"version": 1, "claims": [entry(claim) for claim in claims]})


def save(records: Sequence[Claim], folder: Path) -> None:
    """Write claims.json, and the certificates of the claims and of our additions."""
    write_list(printed_claims(records), folder / "claims.json")
    for record in records:
        if record.certificate:
            _write(folder / str(certificate_address(record)), json.loads(record.certificate))
