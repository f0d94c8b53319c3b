"""Addresses that outlive what they named: a claim's in its chapter, and chapters/moved.toml."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from . import CHAPTERS, ROOT, errata
from .ledgers import Ledger

RELEASED = ROOT / "tests" / "book" / "released"


def released(kind: str) -> list[str]:
    """The "addresses", or the ids of "claims", that a released book had."""
    return (RELEASED / f"{kind}.txt").read_text(encoding="utf-8").split()


def moved(page: str) -> dict[str, str]:
    """The anchors that have left `page`, with their new addresses."""
    return tomllib.loads((CHAPTERS / "moved.toml").read_text(encoding="utf-8")).get(page, {})


def in_ledger(ledger: Ledger) -> dict[str, str]:
    """The ids of a paper that are not among its errata, with their addresses."""
    listed = {slip.id for slip in errata.slips(ledger)}
    return {
        id: f"ledger-{ledger.paper}.html#{record.id}"
        for record in ledger.records
        for id in (record.id, *record.replaces)
        if id not in listed
    }


def forwards(targets: Mapping[str, str]) -> str:
    """Links that show only when the address names them. `_static/book.js` then follows them."""
    return "".join(
        f'<a class="moved" id="{anchor}" href="{target}">This has moved. Go on to it.</a>'
        for anchor, target in targets.items()
    )


def lost(page: Path) -> list[str]:
    """The released anchors that a built page lacks."""
    present = set(re.findall(r'\bid="([^"]+)"', page.read_text(encoding="utf-8")))
    start = f"chapters/{page.name}#"
    anchors = [a.removeprefix(start) for a in released("addresses") if a.startswith(start)]
    return [anchor for anchor in anchors if anchor not in present]


def lost_claims(ledger: Ledger) -> list[str]:
    """The released ids that a ledger neither records nor replaces."""
    ids = {id for record in ledger.records for id in (record.id, *record.replaces)}
    return [id for id in released("claims") if id.startswith(f"{ledger.paper}-") and id not in ids]
