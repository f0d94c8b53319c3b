"""The files that a reader takes away: lists of claims, certificates and notebooks."""

import csv
import json
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from myst_parser.mdit_to_docutils.base import default_slugify

from ecoepi._claims.records import SEVERITIES, Claim
from ecoepi._presentation import files

from . import CHAPTERS

#: The released certificates of claims that have since been merged into others.
MERGED = CHAPTERS / "claims" / "merged"
LINK = re.compile(
    r"(?<!!)\[((?:[^\[\]]|\[[^\]]*\])+)\]\((?:([\w-]+)\.(?:md|ipynb))?(?:#([\w-]+))?\)"
)
SLOT = re.compile(r'<div data-book="([^"]+)">.*?</div>', re.DOTALL)
HEADING = re.compile(r"^(#{1,3} )(.+)$", re.MULTILINE)


def as_text(cell: str | bool | Sequence[str] | None) -> str:
    """A spreadsheet would read a cell that starts with = + - @ as a formula, and 1/3 as a date."""
    if isinstance(cell, bool):
        return json.dumps(cell)
    text = cell if isinstance(cell, str) else " ".join(cell or ())
    risky = text.lstrip()[:1] in tuple("=+-@") or (
        text and not any(c.isalpha() and c not in "eE" for c in text)
    )
    return f"'{text}" if risky else text


def write_claims(records: Sequence[Claim], site: Path) -> None:
    shutil.rmtree(site / "certificates", ignore_errors=True)
    files.save(records, site)
    for id in (id for record in records for id in record.replaces):
        if (released := MERGED / f"{id}.json").exists():
            shutil.copy(released, site / "certificates")
    refuted = [claim for severity in SEVERITIES for claim in records if claim.severity == severity]
    files.write_list(refuted, site / "errata.json")
    with (site / "errata.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        if records:
            writer.writerow(files.entry(records[0]))
        writer.writerows(map(as_text, files.entry(claim).values()) for claim in refuted)


def standalone(
    notebook: Path, elsewhere: Callable[[str, str], str | None], slots: Mapping[str, str]
) -> str:
    """A notebook whose links work without the book, which has no public address.

    `elsewhere(page, anchor)` is the title of the page that a link leads to, or None for this
    one. Such a link becomes words. A heading that is linked to gets the anchor it has in the book.
    `slots` has the Markdown for each kind of generated content.
    """
    content = json.loads(notebook.read_text(encoding="utf-8"))
    cells = [cell for cell in content["cells"] if cell["cell_type"] == "markdown"]
    wanted = {link[3] for cell in cells for link in LINK.finditer("".join(cell["source"]))}

    def link(found: re.Match[str]) -> str:
        text, page, anchor = found.groups("")
        title = elsewhere(page, anchor)
        if title is None:
            return f"[{text}](#{anchor})"
        if title.lower() in text.lower() or (page and page in text):
            return f"{text} (in the book)"
        return f"{text} (in the book: *{title}*)"

    def heading(found: re.Match[str]) -> str:
        slug = default_slugify(found[2])
        return f'<span id="{slug}"></span>\n\n{found[0]}' if slug in wanted else found[0]

    for cell in cells:
        text = HEADING.sub(heading, LINK.sub(link, "".join(cell["source"])))
        text = SLOT.sub(lambda slot: slots.get(slot[1], slot[0]), text)
        cell["source"] = text.splitlines(keepends=True)
    return json.dumps(content, ensure_ascii=False, indent=1) + "\n"
