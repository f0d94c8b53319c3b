"""A paper's correction sheet in Indonesian: a page of its own, made from the same records."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

import errata
from pybtex.database import parse_file

from ecoepi._claims.records import VERDICTS, Claim, printed_claims
from ecoepi._presentation import cards

MATHS = re.compile(r"\$[^$]+\$")
LABELS = {
    "Printed": "Tercetak",
    "Read as": "Kami baca sebagai",
    "Correct": "Usulan perbaikan",
    "Evidence": "Dasar",
    "What it changes": "Pengaruh",
    "Note": "Catatan",
    "Consequences": "Akibat lanjutan",
    "proved": "terbukti",
    "reproduced": "direproduksi",
    "refuted": "tidak berlaku",
    "undecided": "belum terputuskan",
    "unreadable": "tidak terbaca",
    "conclusion": "simpulan",
    "formula": "rumus",
    "misprint": "salah cetak",
    "consequence": "akibat",
}
CAVEATS = {
    "argument": ("dengan argumen", "Langkah hitungan dihubungkan oleh satu argumen baku."),
    "observed": ("teramati", "Penilaian ini bersandar pada uji yang ditulis dalam bab terkait."),
    "doubt": (
        "salinan kami?",
        "Kekeliruan ini mungkin hanya ada pada salinan kami, yang diekstraksi dengan mesin, "
        "sehingga tidak dihitung sebagai ralat.",
    ),
}
for name, translated in CAVEATS.items():
    LABELS.update(zip(cards.CAVEATS[name], translated, strict=True))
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
    "to": "sampai",
}
HEADINGS = {
    "conclusion": "Simpulan: memengaruhi teorema, hasil, atau makna gambar",
    "formula": "Rumus: perlu diperbaiki sebelum dipakai",
    "misprint": "Salah cetak: uraian selanjutnya memakai bentuk yang benar",
    "doubt": "Tidak dihitung: mungkin hanya ada pada salinan kami",
}
PAGE = """<!doctype html>
<html lang="id"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Lembar ralat: {paper}</title>
<link rel="stylesheet" href="../_static/cards.css">
<link rel="stylesheet" href="../_static/book.css">
<script src="../_static/book.js"></script>
</head><body class="ralat"><article>
<nav><a href="{paper}.html">Bab lengkap (bahasa Inggris)</a>
<a href="errata.html?paper={paper}">Lembar ini dalam bahasa Inggris</a>
<button type="button" onclick="print()">Cetak</button></nav>
<h1>Lembar ralat</h1>
<p><cite>{citation}</cite></p>
<p>{tally}</p>
<p>Dengan hormat, kami sampaikan hasil pemeriksaan ulang atas karya ini, yang kami susun untuk buku
ecoepi. Pemeriksaan dihitung dengan komputer. Naskah disalin oleh model bahasa dari teks hasil
ekstraksi mesin, sehingga kekeliruan satu lambang belum tentu berasal dari penulis. Lembar ini belum
ditelaah sejawat dan belum dikonfirmasi oleh penulis. Mohon bandingkan setiap butir dengan naskah
terbitan; kami berterima kasih atas setiap koreksi terhadap pembacaan kami.</p>
{groups}
</article></body></html>
"""


def say(text: str) -> str:
    """A label or a location in Indonesian."""
    return LABELS.get(text) or re.sub("[a-z]+", lambda word: PLACES.get(word[0], word[0]), text)


def _boxed(translated: str, plain: str, marked: str) -> str:
    """The translation of `plain`, with the boxes that `marked` puts into its formulas."""
    before, after = MATHS.findall(plain), MATHS.findall(marked)
    boxes = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
    return MATHS.sub(lambda formula: boxes.get(formula[0], formula[0]), translated)


def in_indonesian(claim: Claim) -> Claim:
    """The record with its translated texts. The checked statement has no translation."""
    words = claim.indonesian
    printed, correct = words.get("printed", claim.printed), words.get("correct", claim.correct)
    if claim.marked and claim.correct and correct:
        printed = _boxed(printed, claim.printed, claim.marked[0])
        correct = _boxed(correct, claim.correct, claim.marked[1])
    return replace(
        claim,
        summary=words.get("summary", claim.summary),
        printed=printed,
        reading=words.get("reading", claim.reading),
        correct=correct,
        evidence=words.get("evidence", claim.evidence),
        effect=words.get("effect", claim.effect),
        checked=None,
        marked=None,
    )


def tally(claims: Sequence[Claim]) -> str:
    verdicts, kinds = Counter(c.verdict for c in claims), Counter(map(cards.kind, claims))
    lead = "Kami tidak menemukan hal yang perlu diralat."
    if count := sum(claim.is_erratum for claim in claims):
        grave = kinds["conclusion"]
        changing = f"{grave} di antaranya" if grave else "tidak ada yang"
        lead = f"Kami mengusulkan {count} ralat; {changing} mengubah hasil."
    counts = ", ".join(f"{verdicts[v]} {LABELS[v]}" for v in VERDICTS if verdicts[v])
    text = f"<strong>{lead}</strong> Dari {len(claims)} pernyataan yang diperiksa, {counts}."
    others = [
        f"{kinds[kind]} {words}"
        for kind, words in [
            ("consequence", "merupakan akibat dari ralat tersebut"),
            ("doubt", "mungkin berasal dari salinan kami"),
        ]
        if kinds[kind]
    ]
    return f"{text} Dari yang tidak berlaku, {' dan '.join(others)}." if others else text


def _citation(paper: str, bibliography: Path) -> str:
    entry = parse_file(str(bibliography)).entries[paper]
    names = ", ".join(
        " ".join(person.bibtex_first_names + person.last_names)
        for person in entry.persons["author"]
    )
    year = entry.fields["year"].replace("n.d.", "tanpa tahun")
    return escape(re.sub("[{}]", "", f"{names} ({year}). {entry.fields['title']}."))


def sheet(records: Sequence[Claim], bibliography: Path) -> str:
    """The page for one paper's `records`."""
    claims, paper = [in_indonesian(c) for c in printed_claims(records)], records[0].paper
    view, groups = cards.View(f"{paper}.html", say=say), ""
    for group, heading in HEADINGS.items():
        if slips := errata.slips(claims, group):
            groups += f"<h2>{heading}</h2>\n"
            groups += "".join(errata.card(slip, claims, view, folded=False) for slip in slips)
    citation = _citation(paper, bibliography)
    return PAGE.format(paper=paper, citation=citation, tally=tally(claims), groups=groups)
