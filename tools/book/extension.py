"""The Sphinx extension that runs the ledgers and fills pages from their records.

A page asks for generated content with ``<div data-book="tally">…</div>``, which a notebook viewer
shows as the text inside it. `slot` lists the kinds. Notebooks are not run: the book shows their
stored outputs, which the tests hold to their code.
"""

import os
import re
import shutil
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from ecoepi import Model
from ecoepi._claims.records import Claim
from ecoepi._presentation import cards
from ecoepi._presentation.files import certificate_address

from . import (
    CHAPTERS,
    ROOT,
    addresses,
    downloads,
    errata,
    ledger_page,
    ledgers,
    notebooks,
    pictures,
    sheets,
    tallies,
)
from .ledgers import Ledger
from .typeset import typeset

LOG = logging.getLogger(__name__)
ANCHOR = re.compile(r'<(?:span|\w+ class="(?:claim-[^"]*|drawn)") id="([^"]+)"')
#: Jupyter Book loads these on every page. The book has no server, and its maths is typeset.
UNUSED = re.compile("thebe|mathjax")
#: Names, punctuation and spaces in code have no colour, yet make up a third of a page's elements.
UNCOLOURED = re.compile(r'<span class="[npw]">([^<]*)</span>')

#: With this environment variable a part of the book is built, from the ledgers' last runs.
PREVIEW = "ECOEPI_PREVIEW"

_running: dict[str, Future[Ledger]] = {}
#: The ledgers by paper, in the order of the book, once every page has been read.
LEDGERS: dict[str, Ledger] = {}


def rewrite(raw: nodes.raw, html: str) -> None:
    raw.children = []
    raw += nodes.Text(html)


def label(env: BuildEnvironment, anchor: str, page: str) -> None:
    """Let ``[text](#anchor)`` lead to `page` from anywhere."""
    env.domaindata["std"]["labels"][anchor] = page, anchor, anchor
    env.domaindata["std"]["anonlabels"][anchor] = page, anchor


# The ledgers run while Sphinx reads the pages


def start_ledgers(app: Sphinx) -> None:
    if PREVIEW not in os.environ:
        _running.update(ledgers.start(ledgers.papers()))


def gather_ledgers(app: Sphinx, env: BuildEnvironment) -> None:
    pages = list(env.collect_relations())
    for page in pages:
        paper = page.removeprefix("chapters/ledger-")
        if paper in ledgers.papers():
            ledger = _running[paper].result() if _running else ledgers.last_run(paper)
            LEDGERS[paper] = ledger or ledgers.run(paper)
            for record in LEDGERS[paper].records:
                for id in (record.id, *record.replaces):
                    label(env, id, page)
    for paper in _running.keys() - LEDGERS.keys():
        LOG.warning("chapters/ledger-%s.md is not in the table of contents", paper)


# Reading a page


def make_figures(doctree: nodes.document, notebook: Path, site: Path) -> None:
    """Put each picture into the HTML of its caption."""
    drawn = notebooks.figures(notebook)
    if not all(map(pictures.CAPTION.match, drawn)):
        LOG.warning("a figure has no caption or alt text: use Paper.figure", location=doctree)
        return
    for image in list(doctree.findall(nodes.image)):
        bundle = image.parent.parent  # of one output's forms: the image, and its text
        if bundle.get("nb_element") == "mime_bundle":
            bundle.parent.remove(bundle)
    for raw in doctree.findall(nodes.raw):
        if caption := pictures.CAPTION.match(raw.astext()):
            rewrite(raw, pictures.figure(drawn[raw.astext()], caption, site))


def offer_model(doctree: nodes.document, explored: notebooks.Explored, target: Path) -> None:
    """Write a flow as SBML, and link to it under its explorer."""
    model = explored.model()
    if isinstance(model, Model):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(model.to_sbml(explored.values, explored.start), encoding="utf-8")
        frame = next(r for r in doctree.findall(nodes.raw) if "ecoepi-frame" in r.astext())
        link = f'<a href="../models/{target.name}" download>Download the model as SBML</a>'
        rewrite(frame, f"{frame.astext()}<p>{link}, with the explorer's initial values.</p>")


def collect(app: Sphinx, doctree: nodes.document) -> None:
    """Make a notebook's figures, and let other pages link to a page's anchors."""
    name, site = app.env.docname, Path(app.outdir)
    source = Path(app.env.doc2path(name))
    if source.suffix == ".ipynb":
        if not notebooks.is_executed(source):
            LOG.warning("its stored outputs are not of a clean run: make refresh", location=name)
        make_figures(doctree, source, site)
        if source.stem in ledgers.papers() and (explored := notebooks.explored(source)):
            offer_model(doctree, explored, site / "models" / f"{source.stem}.xml")
        for cell in doctree.findall(nodes.container):
            if cell.get("hide_mode") == "all":
                cell["prompt_show"], cell["prompt_hide"] = "Show the solution", "Hide the solution"
    anchors = ANCHOR.findall("".join(raw.astext() for raw in doctree.findall(nodes.raw)))
    app.env.metadata[name]["anchors"] = anchors
    for anchor in anchors:
        label(app.env, anchor, name)
    if twice := {anchor for anchor in anchors if anchors.count(anchor) > 1}:
        LOG.warning("shown twice: %s", sorted(twice), location=name)


# Writing a page


@cache
def explorer_of(paper: str) -> notebooks.Explored | None:
    chapter = CHAPTERS / f"{paper}.ipynb"
    return notebooks.explored(chapter) if chapter.exists() else None


def links(claim: Claim) -> dict[str, str]:
    """What a record links to."""
    explored, found = explorer_of(claim.paper), {}
    if claim.setting and explored and explored.fits(claim.setting):
        query = urlencode({name: f"{value:.15g}" for name, value in claim.setting.items()})
        found["See it in the explorer"] = f"{claim.paper}.html#explore?{query}"
    if address := certificate_address(claim):
        found["Certificate"] = f"../{address}"
    return found


def small_explorer(paper: str, slider: str, top: str, until: str) -> str:
    """A chapter's explorer at its initial values, with one slider from 0 to `top`."""
    explored = explorer_of(paper)
    if explored is None:
        raise ValueError(f"The chapter {paper} has no explorer.")
    small = explored.model().explore(
        explored.values,
        explored.start,
        until=float(until),
        ranges={slider: (0, float(top))},
        sliders=[slider],
    )
    return f'<div class="small-explorer">{small._repr_html_()}</div>'


def slot(page: str, found: re.Match[str]) -> str:
    """The HTML for a slot. A chapter and a ledger's page need not name their paper."""
    own = LEDGERS.get(Path(page).name.removeprefix("ledger-"))
    match found[1].split():
        case ["tally"] if own:
            return tallies.chapter(own)
        case ["errata"] if own:
            return errata.foot(own)
        case ["claims"] if own:
            return ledger_page.claims(own, links)
        case ["additions"] if own:
            return ledger_page.additions(own, links)
        case ["errata", paper] if paper in LEDGERS:
            cited = f"<p><cite>{sheets.citation(paper)}</cite></p>"
            return cited + errata.of_paper(LEDGERS[paper], links)
        case ["verdicts"]:
            return tallies.book(list(LEDGERS.values()))
        case ["verified"]:
            return tallies.verified(ROOT / "tools" / "verified.json")
        case ["explorer", paper, slider, top, until]:
            return small_explorer(paper, slider, top, until)
    LOG.warning('"%s" is no kind of slot, or its paper has no ledger', found[1], location=page)
    return ""


def fill(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Fill the page's slots, and keep the anchors of what has left it."""
    for raw in doctree.findall(nodes.raw):
        html = downloads.SLOT.sub(partial(slot, page), raw.astext())
        rewrite(raw, html.replace(cards.STYLE, ""))
    name = Path(page).name
    gone = addresses.moved(name) | (addresses.in_ledger(LEDGERS[name]) if name in LEDGERS else {})
    if gone:
        doctree += nodes.raw("", addresses.forwards(gone), format="html")


def drop_unused(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    def wanted(asset: Any) -> bool:
        return not UNUSED.search(f"{asset.filename} {asset.attributes}".lower())

    for kind in ("script_files", "css_files"):
        context[kind] = list(filter(wanted, context[kind]))


# Finishing the site


def elsewhere(app: Sphinx, here: str, page: str, anchor: str) -> str | None:
    """The title of the page to which a link in the notebook `here` leads, if that is another."""
    own = LEDGERS.get(Path(here).name)
    listed = [slip.id for slip in errata.slips(own)] if own else []
    if page:
        target = f"chapters/{page}"
    elif anchor in app.env.metadata[here]["anchors"] + listed:
        target = here
    else:
        target = app.env.domaindata["std"]["anonlabels"].get(anchor, [here])[0]
    return None if target == here else app.env.titles[target].astext()


def write_notebook(app: Sphinx, page: str, source: Path) -> None:
    """The notebook that the page's download button gives."""
    own, slots = LEDGERS.get(source.stem), {}
    if own:
        slots = {"tally": tallies.sentences([own]), "errata": errata.foot_in_markdown(own)}
    text = downloads.standalone(source, partial(elsewhere, app, page), slots)
    (Path(app.outdir) / "_sources" / f"{page}.ipynb").write_text(text, encoding="utf-8")


def write_ledgers(some: Sequence[Ledger], site: Path) -> None:
    """The downloads and the sheets, with the style that they need."""
    downloads.write_claims([record for ledger in some for record in ledger.records], site)
    (site / "chapters" / "claims").mkdir(parents=True, exist_ok=True)
    for ledger in some:
        shutil.copy(ledgers.SOURCES / f"{ledger.paper}.py", site / "chapters" / "claims")
        for name, html in sheets.pages(ledger).items():
            (site / "chapters" / name).write_text(html, encoding="utf-8")
    style = files("ecoepi._presentation").joinpath("cards.css").read_bytes()
    (site / "_static" / "cards.css").write_bytes(style)


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    site = Path(app.outdir)
    write_ledgers(list(LEDGERS.values()), site)
    for page in app.env.found_docs:
        source = Path(app.env.doc2path(page))
        if source.suffix == ".ipynb" and PREVIEW not in os.environ:
            write_notebook(app, page, source)
    for path in site.glob("chapters/*.html"):
        try:
            html = UNCOLOURED.sub(r"\1", path.read_text(encoding="utf-8"))
            path.write_text(typeset(html), encoding="utf-8")
        except ValueError as problem:
            LOG.warning("%s: %s", path.name, problem)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_css_file("cards.css")
    app.connect("builder-inited", start_ledgers)
    app.connect("doctree-read", collect, priority=400)  # before Sphinx gathers the images
    app.connect("env-updated", gather_ledgers)
    app.connect("doctree-resolved", fill)
    app.connect("html-page-context", drop_unused, priority=900)
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
