"""Look at one ledger or one page, without building the book.

    python tools/preview.py chapters/claims/<paper>.py
    python tools/preview.py chapters/<page>.ipynb      (or .md)

A ledger is run, and gives its tally, claims.json, certificates, page and sheets. A page is built
from its stored outputs and the ledgers' last runs, and its lost anchors are listed. All of it goes
to _build/preview.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from book import ROOT, addresses, errata, extension, ledger_page, ledgers, sheets, tallies
from book.typeset import typeset

SITE = ROOT / "_build" / "preview"


def preview_ledger(paper: str) -> None:
    ledger = ledgers.run(paper)
    slowest = sorted(ledger.seconds.items(), key=lambda item: -item[1])[:5]
    print(tallies.sentences([ledger]))
    print(f"It took {sum(ledger.seconds.values()):.1f} s:", end=" ")
    print(", ".join(f"{id} {seconds:.1f}" for id, seconds in slowest))
    if lost := addresses.lost_claims(ledger):
        print("These released ids need a record, or a place in replaces=:", *lost)
    shutil.copytree(ROOT / "_static", SITE / "_static", dirs_exist_ok=True)
    extension.write_ledgers([ledger], SITE)
    links = extension.links
    bodies = {
        f"ledger-{paper}.html": f"<h1>Ledger of {paper}</h1>{ledger_page.claims(ledger, links)}"
        f"<h2>Our additions</h2>{ledger_page.additions(ledger, links)}",
        "errata.html": f"<h1>Errata</h1>{errata.of_paper(ledger, links)}",
    }
    pages = {n: sheets.PAGE.format(language="en", title=n, body=b) for n, b in bodies.items()}
    for name, html in (pages | sheets.pages(ledger)).items():
        (SITE / "chapters" / name).write_text(typeset(html), encoding="utf-8")
    print(
        f"In {SITE}: claims.json, certificates/, and in chapters/:", *pages, *sheets.pages(ledger)
    )


def preview_page(page: str) -> None:
    papers = [paper for paper in ledgers.papers() if paper in page] or ledgers.papers()
    others = [{"file": f"chapters/ledger-{p}"} for p in papers if page != f"ledger-{p}"]
    contents = {"format": "jb-book", "root": f"chapters/{page}"}
    os.environ[extension.PREVIEW] = "1"
    with tempfile.TemporaryDirectory() as folder:
        toc = Path(folder, "_toc.yml")
        toc.write_text(json.dumps(contents | ({"chapters": others} if others else {})))
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        command += [str(ROOT), "--toc", str(toc), "-q"]
        built = subprocess.run([*command, "--path-output", folder], capture_output=True, text=True)
        if built.returncode:
            sys.exit(built.stderr)
        shutil.copytree(Path(folder, "_build", "html"), SITE, dirs_exist_ok=True)
    other_page = re.compile(r"bibtex key|Unknown source document|not found: '[\w-]+\.(md|ipynb)")
    print(*(line for line in built.stderr.splitlines() if not other_page.search(line)), sep="\n")
    result = SITE / "chapters" / f"{page}.html"
    if lost := addresses.lost(result):
        print("These released anchors need an entry in chapters/moved.toml:", *lost, sep="\n  ")
    print(f"Links to other pages were not checked. The page is {result}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Look at one ledger or one page.")
    parser.add_argument("file", type=Path, help="a ledger, a notebook or a Markdown page")
    file = parser.parse_args().file
    if not file.is_file():
        parser.error(f"There is no file {file}.")
    try:
        (preview_ledger if file.suffix == ".py" else preview_page)(file.stem)
    except ledgers.LedgerError as error:
        sys.exit(str(error))
