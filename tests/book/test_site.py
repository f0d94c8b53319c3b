"""The built book, in a real browser."""

import csv
import json
import re
import threading
from collections import Counter
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urljoin, urlsplit

import libsbml
import numpy as np
import pytest
import roadrunner
from book import CHAPTERS, addresses, ledgers
from book.notebooks import explored
from bs4 import BeautifulSoup
from fontTools.ttLib import TTFont
from playwright.sync_api import expect

PAPERS = ledgers.papers()
SHEETS = [f"{kind}-{paper}" for paper in PAPERS for kind in ("errata", "ralat")]
NAMES = [p.stem for p in CHAPTERS.iterdir() if p.suffix in (".md", ".ipynb")]
PAGES = sorted(f"chapters/{name}.html" for name in NAMES + SHEETS)

#: Text outside code that still looks like TeX.
RAW_TEX = r"""() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, style, script").forEach((e) => e.remove());
  return article.textContent.match(/.{0,20}(\$|\\[a-zA-Z(\[]).{0,20}/g) || [];
}"""
PICTURES = """() => Promise.all([...document.images].map(async (image) => {
  image.loading = "eager";
  await image.decode();
  return [image.alt, image.naturalWidth / image.getBoundingClientRect().width];
}))"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        if self.path != "/favicon.ico":  # asked for by the browser, not by the book
            return super().do_GET()
        self.send_response(204)
        self.end_headers()


@pytest.fixture(scope="module", params=["file", "localhost"])
def address(request, site):
    if request.param == "file":
        yield site.as_uri()
        return
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}"
        server.shutdown()


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def ids(path):
    return {element["id"]: element for element in parsed(path)(id=True)}


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_clean(page, address, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{address}/{name}")
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    assert page.evaluate(RAW_TEX) == []
    for alt, density in page.evaluate(PICTURES):  # sharp, and at two thirds of its size or more
        assert " " in alt and 1.99 < density < 3.05, alt
    for frame in page.frames:
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.problems == []


#: The place of each formula, table or piece of code that is wider than its box.
CUT_OFF = """() => [...document.querySelectorAll(
  "pre, .claim-card > p, .claim-list summary, div.math, .ecoepi-table")]
  .filter((box) => box.checkVisibility() && box.scrollWidth > box.clientWidth + 1)
  .map((box) => box.closest("[id]").id)"""


@pytest.mark.parametrize("name", [*PAPERS, *(f"ledger-{p}" for p in PAPERS), "errata", "guide"])
def test_code_and_open_cards_are_not_cut_off_on_a_laptop(page, site, name):
    page.goto(f"{site.as_uri()}/chapters/{name}.html")
    page.evaluate("document.querySelectorAll('details.hide').forEach((d) => (d.open = true))")
    assert page.evaluate(f"document.fonts.ready.then({CUT_OFF})") == []


def test_the_front_page_and_the_search_work(page, address):
    page.goto(f"{address}/index.html")
    page.wait_for_url("**/start.html")
    page.goto(f"{address}/search.html?q=harvesting")
    page.wait_for_selector("ul.search a[href*=maisaroh2020]")
    if address.startswith("http"):  # from file://, browsers refuse to fetch the result previews
        assert page.problems == []


@pytest.mark.parametrize("name", PAGES)
def test_no_link_is_broken(site, name):
    for link in parsed(site / name).select("a[href]"):
        url = urlsplit(link["href"])
        if not url.scheme:
            target = (site / name).parent / unquote(url.path) if url.path else site / name
            assert target.exists(), link
            anchor = url.fragment.partition("?")[0]
            assert not anchor or anchor in ids(target.resolve()), link


def test_the_maths_font_has_every_symbol(site):
    known = set(map(chr, TTFont(site / "_static/fonts/STIXTwoMath.woff").getBestCmap()))
    used = {c for name in PAGES for formula in parsed(site / name)("math") for c in formula.text}
    invisible = set("\u2061\u2062\u2063\ufe00\n")
    assert len(used) > 80 and used - known - invisible == set()


def destination(site, address):
    """The address at which this one ends, and its element, after every forward."""
    path, _, anchor = address.partition("#")
    assert anchor in ids(site / path), address
    element = ids(site / path)[anchor]
    if "moved" not in element.get("class", []):
        return address, element
    return destination(site, urljoin(path, element["href"]))


def test_every_released_address_leads_to_its_claim_or_section(page, site):
    """An id that left a list of errata is sent on to its chapter, which only a browser does."""
    claims, left = set(addresses.released("claims")), {}
    for address in addresses.released("addresses"):
        path, _, anchor = address.partition("#")
        assert (site / path).exists(), address
        if not anchor:
            continue
        if anchor not in ids(site / path) and re.match("chapters/(errata|ralat)", path):
            chapter = f"chapters/{anchor.split('-')[0]}.html"
            left[address], found = destination(site, f"{chapter}#{anchor}")
        else:
            _, found = destination(site, address)
        assert anchor not in claims or anchor == found["id"] or found.find(id=anchor), address
    assert "chapters/errata.html#hidayati-abstract-count" in left
    for address, end in left.items():
        page.goto(f"{site.as_uri()}/{address}", wait_until="commit")
        page.wait_for_url(f"{site.as_uri()}/{end}", wait_until="commit")


IN_VIEW = """(id) => {
  const { top } = document.getElementById(id).getBoundingClientRect();
  return document.getElementById(id).checkVisibility() && top >= 0 && top < innerHeight / 2;
}"""


@pytest.mark.parametrize("name", ["ledger-salamah2020", "salamah2020"])
def test_an_address_shows_a_folded_claim_far_down_its_page(page, site, claims, name):
    last = [c["id"] for c in claims if c["root"] and c["paper"] == "salamah2020"][-1]
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{site.as_uri()}/chapters/{name}.html#{last}", wait_until="commit")
    page.wait_for_url(f"**/ledger-salamah2020.html#{last}")
    page.wait_for_function(IN_VIEW, arg=last)
    assert page.locator(f"#{last} .claim-printed").is_visible()


@pytest.mark.parametrize("notebook", sorted(p.name for p in CHAPTERS.glob("*.ipynb")))
def test_a_downloaded_notebook_has_the_same_code_and_no_dead_link(site, notebook):
    assert parsed(site / "chapters" / notebook.replace("ipynb", "html")).select(
        f'a[href$="{notebook}"]'
    )
    taken, kept = (
        json.loads((folder / notebook).read_text(encoding="utf-8"))["cells"]
        for folder in (site / "_sources/chapters", CHAPTERS)
    )
    assert [c for c in taken if "outputs" in c] == [c for c in kept if "outputs" in c]
    prose = "".join(line for cell in taken if "outputs" not in cell for line in cell["source"])
    anchors = set(re.findall(r'id=\\"([\w-]+)', json.dumps(taken)))
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"\$[^$]+\$|`[^`]+`", "", prose)):
        assert target.startswith("https://") or target.removeprefix("#") in anchors, target


@pytest.mark.parametrize("paper", [p for p in PAPERS if p != "salamah2020"])
def test_a_flow_can_be_downloaded_and_runs_the_same_elsewhere(site, paper):
    (link,) = parsed(site / f"chapters/{paper}.html").select("a[download][href$='.xml']")
    text = (site / "chapters" / link["href"]).read_text(encoding="utf-8")
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert not any(
        document.getNumErrors(severity)
        for severity in (libsbml.LIBSBML_SEV_ERROR, libsbml.LIBSBML_SEV_FATAL)
    )
    source = explored(CHAPTERS / f"{paper}.ipynb")
    model, peer = source.model(), roadrunner.RoadRunner(text)
    run = model.simulate(source.values, source.start, 30)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-12
    theirs = peer.simulate(0, 30, len(run.t), list(model.equations))
    ours = np.column_stack([run[x] for x in model.states])
    assert np.ptp(ours, axis=0).max() > 0.01
    np.testing.assert_allclose(theirs, ours, rtol=1e-4, atol=1e-6)


def badge(claim):
    if claim.is_addition:
        return "our addition"
    if claim.verdict == "refuted" and claim.copy_doubt:
        return "our copy?"
    return "inherited" if claim.root else claim.severity or claim.verdict


@pytest.mark.parametrize("paper", PAPERS)
def test_every_record_has_its_anchors_and_links(site, paper):
    source = explored(CHAPTERS / f"{paper}.ipynb")
    for claim in ledgers.current(paper).records:
        assert destination(site, f"chapters/{paper}.html#{claim.id}")[1]["id"] == claim.id
        shown = ids(site / f"chapters/ledger-{paper}.html")[claim.id]
        links = {link.text: link["href"] for link in shown.select(".claim-links a")}
        assert shown.select_one(".claim-badge").text == f"({badge(claim)})"
        assert all(shown.find(id=id) for id in claim.replaces)
        assert ("Certificate" in links) == bool(claim.certificate)
        if claim.setting and source.fits(claim.setting):
            asked = parse_qsl(
                links["See it in the explorer"].removeprefix(f"{paper}.html#explore?")
            )
            assert {name: float(value) for name, value in asked} == pytest.approx(claim.setting)


def test_a_refuted_figure_opens_in_the_explorer(page, site):
    found = ledgers.current("maisaroh2020").records
    (claim,) = (c for c in found if c.id == "maisaroh2020-fig6-coexistence")
    page.goto(f"{site.as_uri()}/chapters/errata.html#{claim.id}")
    page.locator(f"#{claim.id} summary").click()
    page.locator(f"#{claim.id} .claim-links").get_by_text("See it in the explorer").click()
    box = page.frame_locator(".ecoepi-frame").get_by_label("h, exact value", exact=True)
    expect(box).to_have_value(f"{claim.setting['h']:g}", timeout=60_000)
    expect(page.locator(".ecoepi-frame")).to_be_in_viewport()


def test_the_start_pages_explorer_shows_what_its_text_says(page, site):
    source = explored(CHAPTERS / "miswanto2024.ipynb")
    fears = np.array([source.values["beta"], 0.2, 8])
    run = source.model().simulate(source.values | {"beta": fears}, source.start, 200)
    swings = np.ptp(run["x_s"][:, run.t > 170], axis=1)
    assert swings[0] > 3 and (swings[1:] < 0.2).all(), swings
    page.goto(f"{site.as_uri()}/chapters/start.html")
    frame = page.frame_locator(".small-explorer iframe")
    curve = frame.locator("svg .curve").first
    before = curve.get_attribute("d")
    frame.get_by_role("slider").fill("8")
    expect(curve).not_to_have_attribute("d", before)


def test_the_lists_of_errata(site, claims):
    errata = json.loads((site / "errata.json").read_text(encoding="utf-8"))["claims"]
    assert sorted(c["id"] for c in errata) == sorted(c["id"] for c in claims if c["severity"])
    order = [["conclusion", "formula", "misprint"].index(claim["severity"]) for claim in errata]
    assert order == sorted(order)
    with (site / "errata.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    released = "id paper location summary verdict severity printed correct evidence url effect"
    assert " ".join(rows[0]).startswith(f"{released} reading root copy_doubt")
    assert [(r["id"], r["root"] or None, json.loads(r["copy_doubt"])) for r in rows] == [
        (c["id"], c["root"], c["copy_doubt"]) for c in errata
    ]


def test_the_errata_page_has_a_card_for_each_slip(site, claims):
    html = parsed(site / "chapters/errata.html")
    for claim in (claim for claim in claims if claim["severity"]):
        shown = html.find(id=claim["id"])
        if claim["root"]:
            assert shown.find_parent(class_="claim-card")["id"] == claim["root"]
        else:
            kind = "doubt" if claim["copy_doubt"] else claim["severity"]
            assert shown["class"] == ["claim-card", f"claim-{kind}"]
            assert shown.find_parent("section")["id"] == claim["paper"]
    slips = [c for c in claims if c["severity"] and not c["root"]]
    assert len(html.select(".claim-card")) == len(slips)
    counted = Counter(c["paper"] for c in slips if not c["copy_doubt"])
    assert f" {counted.total()} errata: " in parsed(site / "chapters/start.html").text
    for paper in PAPERS:
        assert html.find(id=paper).strong.text.split()[0] == str(counted[paper] or "No")


#: The height of each card's text, in lines.
LINES = """() => [...document.querySelectorAll(".claim-card > p")].map(
  (p) => Math.round(p.offsetHeight / parseFloat(getComputedStyle(p).lineHeight)))"""


def test_the_errata_read_at_a_glance(page, site):
    page.goto(f"{site.as_uri()}/chapters/errata.html")
    assert np.median(page.evaluate(f"document.fonts.ready.then({LINES})")) <= 4
    assert page.evaluate("document.documentElement.scrollHeight") < 15_000


def test_the_errata_page_leads_to_the_sheet_that_its_address_names(page, site):
    page.goto(f"{site.as_uri()}/chapters/errata.html?paper=maisaroh2020", wait_until="commit")
    page.wait_for_url("**/errata-maisaroh2020.html")
    assert "Maisaroh" in page.locator("cite").inner_text() and page.problems == []


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_sheet_has_every_slip_and_prints_on_a_page_or_two(page, site, claims, sheet):
    page.goto(f"{site.as_uri()}/chapters/{sheet}.html")
    page.emulate_media(media="print")
    refuted = [c for c in claims if sheet.endswith(c["paper"]) and c["severity"]]
    shown = page.locator(".claim-card:visible").evaluate_all("(all) => all.map((c) => c.id)")
    assert set(shown) == {c["id"] for c in refuted if not c["root"]}
    assert {c["id"] for c in refuted} <= ids(site / f"chapters/{sheet}.html").keys()
    assert not page.locator("nav").is_visible()
    for paper_size in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper_size))) in (1, 2)


def words(element):
    """The words of a page outside its citation, with those that stand in its formulas."""
    texts = element.find_all(string=True)
    kept = [t for t in texts if not t.find_parent(["mi", "cite", "script", "style", "code", "pre"])]
    text = " ".join(kept).replace("Basic Reproduction Number", "")  # a heading in akbar2009
    return set(re.findall(r"[a-z]{2,}", text.lower()))


#: Names, words that are spelt alike in both languages, and terms that the papers leave in English.
SHARED = """akbar ecoepi jury jacobian data interval limit linear minus model non parameter
program real lemma predator prey saddle sink source"""


@pytest.mark.parametrize("paper", PAPERS)
def test_the_indonesian_sheet_has_no_english(site, paper):
    sheet = parsed(site / f"chapters/ralat-{paper}.html")
    pages = ("start", "methods", "comparison", "guide", "reference", "inside")
    english = set().union(*(words(parsed(site / f"chapters/{n}.html").article) for n in pages))
    glossary = parsed(site / "chapters/methods.html").select("#glossary tr > td:nth-child(1)")
    english -= set(SHARED.split()).union(*map(words, glossary), [re.sub(r"\d", "", paper)])
    assert {"the", "printed", "theorem"} <= english
    assert words(sheet.html) & english == set()
