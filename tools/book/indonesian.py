"""A ledger's records in Indonesian, from chapters/claims/<paper>.id.toml, and the fixed words."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ecoepi._claims.records import SEVERITIES, VERDICTS
from ecoepi._presentation import cards

from . import ledgers
from .ledgers import Ledger, LedgerError

TEXTS = ("summary", "effect", "location")
LABELS = {
    cards.SUBSTITUTION: "Tertulis {}, seharusnya {}.",
    "It also affects": "Ini juga memengaruhi",
    "proved": "terbukti",
    "reproduced": "berhasil direproduksi",
    "refuted": "tidak berlaku",
    "undecided": "belum dapat dipastikan",
    "unreadable": "tidak terbaca",
    "conclusion": "simpulan",
    "formula": "rumus",
    "misprint": "salah cetak",
    cards.BADGES["doubt"]: "salinan kami?",
}
#: The words of a location. "Lemma" and a section's heading are the paper's own, and stay.
PLACES = {
    "abstract": "abstrak",
    "equation": "persamaan",
    "theorem": "teorema",
    "definition": "definisi",
    "figure": "gambar",
    "table": "tabel",
    "section": "bagian",
    "part": "butir",
    "case": "kasus",
    "proof": "bukti",
    "row": "baris",
    "caption": "keterangan",
    "and": "dan",
    "at": "di",
    "to": "sampai",
}


def say(label: str) -> str:
    return LABELS[label]


def place(location: str) -> str:
    return re.sub(r"\$[^$]+\$|\w+", lambda word: PLACES.get(word[0], word[0]), location)


def _tables(ledger: Ledger) -> dict[str, dict[str, str]]:
    path = ledgers.SOURCES / f"{ledger.paper}.id.toml"
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    except tomllib.TOMLDecodeError as error:
        raise LedgerError(f"{path.name}: {error}") from None
    allowed = {claim.id.partition("-")[2]: TEXTS for claim in ledger.claims}
    needed = {
        claim.id.partition("-")[2]: ["summary", *["effect"] * bool(claim.effect)]
        for claim in ledger.claims
        if claim.verdict == "refuted" and not claim.root
    }
    faults = []
    for id, table in tables.items():
        known = ("note",) if id == "sheet" else allowed.get(id)
        if known is None:
            faults.append(f"[{id}] has no claim")
        else:
            faults += [f"[{id}] cannot have {text}" for text in table if text not in known]
    for id, texts in (needed | {"sheet": ["note"] * bool(ledger.note)}).items():
        faults += [f"[{id}] lacks its {text}" for text in texts if not tables.get(id, {}).get(text)]
    if faults:
        raise LedgerError(f"{path.name}: {'; '.join(faults)}.")
    return tables


def translated(ledger: Ledger) -> Ledger:
    """The ledger's claims and note in Indonesian. Raises LedgerError if a text is missing."""
    tables, records = _tables(ledger), []
    for claim in ledger.claims:
        words = tables.get(claim.id.partition("-")[2], {})
        location = words.get("location") or place(claim.location or "")
        summary, effect = words.get("summary", claim.summary), words.get("effect")
        copy = replace(claim, summary=summary, effect=effect)
        object.__setattr__(copy, "location", location)  # a record accepts English places only
        records.append(copy)
    return replace(ledger, records=records, note=tables.get("sheet", {}).get("note", ""))


def _row(items: Sequence[str]) -> str:
    return cards.in_a_row(items, ", dan" if len(items) > 2 else "dan").replace(" ,", ",")


def tally(ledger: Ledger) -> str:
    verdicts = Counter(claim.verdict for claim in ledger.claims)
    counts = _row([f"{verdicts[v]} {LABELS[v]}" for v in VERDICTS if verdicts[v]])
    text = f"Kami memeriksa {len(ledger.claims)} pernyataan: {counts}."
    if ours := len(ledger.at_our_values):
        text += f" Dari yang direproduksi, {ours} memakai nilai pilihan kami."
    errata = Counter(claim.severity for claim in ledger.claims if claim.is_erratum)
    if not errata:
        return f"{text} <strong>Kami tidak menemukan hal yang perlu diralat.</strong>"
    nouns = dict(zip(SEVERITIES, ["pada simpulan", "pada rumus", "salah cetak"], strict=True))
    kinds = _row([f"{errata[kind]} {noun}" for kind, noun in nouns.items() if errata[kind]])
    return f"{text} <strong>Kami mengusulkan {errata.total()} ralat: {kinds}.</strong>"
