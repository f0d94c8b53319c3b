"""The Sphinx extension that collects the chapters' claim records and fills pages from them.

A page asks for generated content with ``<div data-book="tally">…</div>``, which a notebook viewer
shows as the text inside it. The kinds are "tally", "verdicts" and "errata".
"""

import json
import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import errata
import kernels
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ecoepi._claims.records import Claim

LOG = logging.getLogger(__name__)
ANCHOR = re.compile(r'class="(?:claim-[^"]*|figure-caption)" id="([^"]+)"')
SLOT = re.compile(r'<div data-book="(\w+)">.*?</div>', re.DOTALL)


def outputs(notebook: Path) -> list[dict[str, Any]]:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    return [output for cell in cells for output in cell.get("outputs", [])]


def records(notebook: Path) -> list[Claim]:
    """The records that `Paper.tally` left in a notebook that is named after the paper."""
    notes = [output.get("metadata", {}).get("ecoepi", {}) for output in outputs(notebook)]
    found = [Claim(**claim) for note in notes for claim in note.get("claims", [])]
    return [claim for claim in found if claim.paper == notebook.stem]


def describe_images(doctree: nodes.document, notebook: Path) -> None:
    """MyST-NB does not pass on the alt text that `Paper.figure` stores with an image."""
    drawn = [o["metadata"] for o in outputs(notebook) if "image/png" in o.get("data", {})]
    for image, metadata in zip(doctree.findall(nodes.image), drawn, strict=True):
        image["alt"] = metadata.get("image/png", {}).get("alt", "")
        if not image["alt"]:
            LOG.warning("a figure has no alt text: show it with Paper.figure", location=image)


def collect(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a page's records, and let other pages link to its claims and figures."""
    page = app.env.docname
    anchors = [a for raw in doctree.findall(nodes.raw) for a in ANCHOR.findall(raw.astext())]
    labels = app.env.domaindata["std"]
    for anchor in anchors:
        labels["labels"][anchor] = page, anchor, anchor
        labels["anonlabels"][anchor] = page, anchor
    if len(set(anchors)) < len(anchors):
        LOG.warning("shown twice: %s", {a for a in anchors if anchors.count(a) > 1}, location=page)
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    if not executed.exists():
        return
    describe_images(doctree, executed)
    claims = app.env.metadata[page]["claims"] = records(executed)
    shown = {a for a in anchors if a.startswith(f"{executed.stem}-") and "-figure-" not in a}
    if strays := shown ^ {claim.id for claim in claims}:
        LOG.warning("not both shown and in the tally: %s", sorted(strays), location=page)


def all_claims(app: Sphinx) -> list[Claim]:
    """Every record, in the order of the book."""
    pages = app.env.collect_relations()
    return [claim for page in pages for claim in app.env.metadata[page].get("claims", [])]


def fill(app: Sphinx, doctree: nodes.document, page: str) -> None:
    def content(slot: re.Match[str]) -> str:
        if slot[1] == "tally":
            return errata.tally(app.env.metadata[page]["claims"])
        if slot[1] == "verdicts":
            return errata.verdicts(all_claims(app))
        return errata.listing(all_claims(app), Path(app.srcdir) / app.config.bibtex_bibfiles[0])

    for raw in list(doctree.findall(nodes.raw)):
        if SLOT.search(raw.astext()):
            raw.replace_self(nodes.raw("", SLOT.sub(content, raw.astext()), format="html"))


def keep_punctuation(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Tie a comma or full stop to the formula before it, or it may start the next line."""
    for formula in list(doctree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (mark := re.match(r"[,.;:?)”]+", after)):
            formula.parent.replace(after, nodes.Text(after[mark.end() :]))
            tied = nodes.inline("", "", formula.deepcopy(), nodes.Text(mark[0]), classes=["tied"])
            formula.parent.replace(formula, tied)


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Jupyter Book loads a launcher for remote kernels on every page. This book has no server."""

    def wanted(asset: Any) -> bool:
        return "thebe" not in f"{asset.filename} {asset.attributes}".lower()

    for kind in ("script_files", "css_files"):
        context[kind] = list(filter(wanted, context[kind]))


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        errata.write_downloads(all_claims(app), Path(app.outdir))


def run_side_by_side(app: Sphinx) -> None:
    """Execute chapters in parallel, where Sphinx can. Two extensions that keep nothing per page
    do not declare that they allow it."""
    kernels.use_private_sockets()
    import_module("matplotlib.font_manager")  # a kernel that builds the font cache may warn
    app.parallel = 8  # with fewer, Sphinx would put the slowest chapters in one batch
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline"):
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["ECOEPI_PROGRESS"] = "0"
    app.set_html_assets_policy("always")  # cards hold maths that Sphinx does not know about
    app.connect("builder-inited", run_side_by_side)
    app.connect("doctree-read", collect, priority=900)
    app.connect("doctree-resolved", fill)
    app.connect("doctree-resolved", keep_punctuation)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
