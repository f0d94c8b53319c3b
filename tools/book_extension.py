"""The Sphinx extension that collects the chapters' claim records and fills pages from them.

A page asks for generated content with ``<div data-book="tally">…</div>``, which a notebook viewer
shows as the text inside it. The kinds are "tally", "verdicts", "verified", "errata" and
"explorer", which takes the arguments of `small_explorer`: ``"explorer smith2021 beta 2 100"``.
"""

import os
import re
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import downloads
import errata
import kernels
import notebooks
import pictures
import ralat
import tallies
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from typeset import typeset

from ecoepi import Model
from ecoepi._claims.records import Claim
from ecoepi._presentation import cards
from ecoepi._presentation.files import certificate_address

LOG = logging.getLogger(__name__)
ANCHOR = re.compile(r'<(?:span|\w+ class="(?:claim-[^"]*|drawn)") id="([^"]+)"')
RECORD = re.compile(r'class="claim-[^"]*" id="([^"]+)"')
SLOT = re.compile(r'<div data-book="([^"]+)">.*?</div>', re.DOTALL)
#: Jupyter Book loads these on every page. The book has no server, and its maths is typeset.
UNUSED = re.compile("thebe|mathjax")
#: Names, punctuation and spaces in code have no colour, yet make up a third of a page's elements.
UNCOLOURED = re.compile(r'<span class="[npw]">([^<]*)</span>')


@dataclass
class Page:
    """What the book keeps of a page."""

    anchors: list[str] = field(default_factory=list)
    records: list[Claim] = field(default_factory=list)
    explored: notebooks.Explored | None = None


def kept(app: Sphinx, page: str) -> Page:
    return app.env.metadata[page].setdefault("book", Page())


def all_records(app: Sphinx) -> list[Claim]:
    """Every record, in the order of the book."""
    return [claim for page in app.env.collect_relations() for claim in kept(app, page).records]


def bibliography(app: Sphinx) -> Path:
    return Path(app.srcdir) / app.config.bibtex_bibfiles[0]


def rewrite(raw: nodes.raw, html: str) -> None:
    raw.children = []
    raw += nodes.Text(html)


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
    """Keep a page's records, and let other pages link to its claims, figures and anchors."""
    name, site = app.env.docname, Path(app.outdir)
    page = app.env.metadata[name]["book"] = Page()
    executed = site.parent / "jupyter_execute" / f"{name}.ipynb"
    if Path(app.env.doc2path(name)).suffix == ".ipynb":
        page.records, page.explored = notebooks.records(executed), notebooks.explored(executed)
        make_figures(doctree, executed, site)
        if page.explored and page.records:
            offer_model(doctree, page.explored, site / "models" / f"{executed.stem}.xml")
    html = "".join(raw.astext() for raw in doctree.findall(nodes.raw))
    page.anchors = ANCHOR.findall(html)
    labels = app.env.domaindata["std"]
    for anchor in page.anchors:
        labels["labels"][anchor] = name, anchor, anchor
        labels["anonlabels"][anchor] = name, anchor
    if twice := {anchor for anchor in page.anchors if page.anchors.count(anchor) > 1}:
        LOG.warning("shown twice: %s", sorted(twice), location=name)
    shown = {id for id in RECORD.findall(html) if id.startswith(f"{executed.stem}-")}
    if strays := shown ^ {claim.id for claim in page.records}:
        LOG.warning("not both shown and in the tally: %s", sorted(strays), location=name)


# Writing a page


def links(app: Sphinx, page: str, claim: Claim) -> dict[str, str]:
    """What a record links to from `page`. A notebook cannot know these addresses."""
    home, found = f"chapters/{claim.paper}", {}
    explored = kept(app, home).explored
    if claim.setting and explored and explored.fits(claim.setting):
        query = urlencode({name: f"{value:.15g}" for name, value in claim.setting.items()})
        other = "" if page == home else f"{claim.paper}.html"
        found["See it in the explorer"] = f"{other}#explore?{query}"
    if address := certificate_address(claim):
        found["Certificate"] = f"../{address}"
    return found


def small_explorer(app: Sphinx, paper: str, slider: str, top: str, until: str) -> str:
    """A chapter's explorer at its initial values, with one slider from 0 to `top`."""
    explored = kept(app, f"chapters/{paper}").explored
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


def fill(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """Fill the page's slots, and show its records again with their links."""
    page, linked = kept(app, name), partial(links, app, name)
    slots = {
        "tally": lambda: tallies.chapter(page.records, page.anchors),
        "verdicts": lambda: tallies.book(all_records(app)),
        "verified": lambda: tallies.verified(Path(__file__).with_name("verified.json")),
        "errata": lambda: errata.listing(all_records(app), bibliography(app), linked),
    }

    def content(slot: re.Match[str]) -> str:
        kind, *arguments = slot[1].split()
        return small_explorer(app, *arguments) if kind == "explorer" else slots[kind]()

    known = {claim.id: claim for claim in page.records}
    for raw in doctree.findall(nodes.raw):
        html = raw.astext()
        if shown := [known[id] for id in RECORD.findall(html) if id in known]:
            html = cards.report(shown, known, cards.View(links=linked))
        rewrite(raw, SLOT.sub(content, html).replace(cards.STYLE, ""))


def drop_unused(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    def wanted(asset: Any) -> bool:
        return not UNUSED.search(f"{asset.filename} {asset.attributes}".lower())

    for kind in ("script_files", "css_files"):
        context[kind] = list(filter(wanted, context[kind]))


# Finishing the site


def elsewhere(app: Sphinx, here: str, page: str, anchor: str) -> str | None:
    """The title of the page to which a link on the page `here` leads, if that is another."""
    if page:
        target = f"chapters/{page}"
    elif anchor in kept(app, here).anchors:
        target = here
    else:
        target = app.env.domaindata["std"]["anonlabels"].get(anchor, [here])[0]
    return None if target == here else app.env.titles[target].astext()


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    site, records = Path(app.outdir), all_records(app)
    downloads.write_claims(records, site)
    for name in app.env.found_docs:
        if (source := Path(app.env.doc2path(name))).suffix == ".ipynb":
            text = downloads.standalone(source, partial(elsewhere, app, name))
            (site / "_sources" / f"{name}.ipynb").write_text(text, encoding="utf-8")
    for paper, some in tallies.by_paper(records).items():
        sheet = ralat.sheet(some, bibliography(app))
        (site / "chapters" / f"ralat-{paper}.html").write_text(sheet, encoding="utf-8")
    style = files("ecoepi._presentation").joinpath("cards.css").read_bytes()
    (site / "_static" / "cards.css").write_bytes(style)
    for path in site.glob("chapters/*.html"):
        try:
            html = UNCOLOURED.sub(r"\1", path.read_text(encoding="utf-8"))
            path.write_text(typeset(html), encoding="utf-8")
        except ValueError as problem:
            LOG.warning("%s: %s", path.name, problem)


def run_side_by_side(app: Sphinx) -> None:
    """Execute chapters in parallel, where Sphinx can. An extension that keeps nothing per page
    does not declare that it allows this."""
    kernels.use_private_sockets()
    import_module("matplotlib.font_manager")  # a kernel that builds the font cache may warn
    app.parallel = 8  # with fewer, Sphinx would put the slowest chapters in one batch
    app.extensions["sphinx_multitoc_numbering"].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["ECOEPI_PROGRESS"] = "0"
    app.add_css_file("cards.css")
    app.connect("builder-inited", run_side_by_side)
    app.connect("doctree-read", collect, priority=400)  # before Sphinx gathers the images
    app.connect("doctree-resolved", fill)
    app.connect("html-page-context", drop_unused, priority=900)
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
