"""A paper's correction sheet, in English and in Indonesian: a page of its own, made to print."""

import re
from html import escape

from pybtex.database import parse_file

from ecoepi._markup import to_html
from ecoepi._presentation import cards

from . import CHAPTERS, errata, indonesian, tallies
from .ledgers import Ledger

PAGE = """<!doctype html>
<html lang="{language}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="../_static/cards.css">
<link rel="stylesheet" href="../_static/book.css">
<script src="../_static/book.js"></script>
</head><body class="sheet"><article>
{body}
</article></body></html>
"""
ENGLISH = """<nav><a href="{paper}.html">Chapter</a> <a href="ledger-{paper}.html">Ledger</a>
<a href="ralat-{paper}.html" lang="id">Bahasa Indonesia</a>
<button type="button" onclick="print()">Print</button></nav>
<h1>Correction sheet</h1>
<p><cite>{citation}</cite></p>
<p>{tally} {note}</p>
{cards}
<p class="sheet-note">We checked this work for the ecoepi book, whose ledger gives the evidence for
each item. The checks are computed, but a language model transcribed the formulas from text
extracted by machine, so please compare each item with the published page. The sheet has not been
peer reviewed or confirmed by the authors. We welcome corrections to our reading.</p>"""
INDONESIAN = """<nav><a href="{paper}.html">Bab lengkap (bahasa Inggris)</a>
<a href="errata-{paper}.html">Lembar ini dalam bahasa Inggris</a>
<button type="button" onclick="print()">Cetak</button></nav>
<h1>Lembar ralat</h1>
<p><cite>{citation}</cite></p>
<p>{tally} {note}</p>
{cards}
<p class="sheet-note">Karya ini kami periksa untuk buku ecoepi, yang memuat dasar setiap butir.
Pemeriksaan dilakukan dengan komputer, tetapi rumus disalin oleh model bahasa dari teks hasil
ekstraksi mesin. Karena itu, mohon bandingkan setiap butir dengan naskah terbitan. Lembar ini belum
ditelaah sejawat dan belum dikonfirmasi oleh penulis. Kami berterima kasih atas setiap koreksi
terhadap pembacaan kami.</p>"""


def citation(paper: str) -> str:
    entry = parse_file(str(CHAPTERS / "references.bib")).entries[paper]
    names = ", ".join(
        " ".join(person.bibtex_first_names + person.last_names)
        for person in entry.persons["author"]
    )
    return escape(re.sub("[{}]", "", f"{names} ({entry.fields['year']}). {entry.fields['title']}."))


def _body(template: str, ledger: Ledger, tally: str, view: cards.View) -> str:
    return template.format(
        paper=ledger.paper,
        citation=citation(ledger.paper),
        tally=tally,
        note=to_html(ledger.note),
        cards="".join(errata.card(slip, ledger, view) for slip in errata.slips(ledger)),
    )


def pages(ledger: Ledger) -> dict[str, str]:
    """Both sheets, by the name of their file."""
    paper, page = ledger.paper, f"ledger-{ledger.paper}.html"
    tally = f"{tallies.checked([ledger])} <strong>{cards.headline(ledger.claims)}</strong>"
    english = _body(ENGLISH, ledger, tally, cards.View(page, folds=False))
    view = cards.View(page, say=indonesian.say, folds=False)
    ralat = _body(INDONESIAN, indonesian.translated(ledger), indonesian.tally(ledger), view)
    ralat = ralat.replace("(n.d.)", "(tanpa tahun)")
    return {
        f"errata-{paper}.html": PAGE.format(
            language="en", title=f"Correction sheet: {paper}", body=english
        ),
        f"ralat-{paper}.html": PAGE.format(
            language="id", title=f"Lembar ralat: {paper}", body=ralat
        ),
    }
