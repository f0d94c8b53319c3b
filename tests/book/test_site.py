"""The built book, in a real browser."""

import csv
import json
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import libsbml
import numpy as np
import pytest
import roadrunner
from bs4 import BeautifulSoup
from fontTools.ttLib import TTFont
from notebooks import explored, records
from playwright.sync_api import expect
from typeset import typeset

from ecoepi._markup import to_html
from ecoepi._presentation.highlight import BOX

CHAPTERS = Path(__file__).parents[2] / "chapters"
PAPERS = ["maisaroh2020", "salamah2020", "akbar2009", "hidayati", "miswanto2024"]
NAMES = [p.stem for p in CHAPTERS.iterdir() if p.suffix in (".md", ".ipynb")]
PAGES = sorted(f"chapters/{name}.html" for name in NAMES + [f"ralat-{p}" for p in PAPERS])
RELEASED = (Path(__file__).parent / "released/addresses.txt").read_text(encoding="utf-8").split()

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
    return {element["id"] for element in parsed(path).select("[id]")}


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
CUT_OFF = """() => [...document.querySelectorAll("pre, .claim-row > div, div.math, .ecoepi-table")]
  .filter((box) => box.checkVisibility() && box.scrollWidth > box.clientWidth + 1)
  .map((box) => box.closest("[id]").id)"""


@pytest.mark.parametrize("name", [*PAPERS, "guide"])
def test_code_and_open_cards_are_not_cut_off_on_a_laptop(page, site, name):
    page.goto(f"{site.as_uri()}/chapters/{name}.html")
    page.evaluate("document.querySelectorAll('details.hide').forEach((d) => (d.open = true))")
    assert page.evaluate(f"document.fonts.ready.then({CUT_OFF})") == []


def test_a_line_may_break_before_a_boxed_term_but_not_after_a_bracket():
    latex = rf"abcdefgh {BOX % '-ijk'} {BOX % 'lmn'}"
    html = BeautifulSoup(typeset(to_html(f"[${latex}$]")), "html.parser")
    assert [tied.text for tied in html(class_="tied")] == ["[abcdefgh", "−ijklmn]"]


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


def test_every_released_address_leads_somewhere(page, site):
    """An id that left the errata page is sent on to its chapter, which only a browser does."""
    moved = []
    for address in RELEASED:
        path, _, anchor = address.partition("#")
        assert (site / path).exists(), address
        if anchor and anchor not in ids(site / path):
            assert path == "chapters/errata.html", address
            assert anchor in ids(site / f"chapters/{anchor.split('-')[0]}.html"), address
            moved.append(anchor)
    assert "hidayati-abstract-count" in moved
    for anchor in moved:
        page.goto(f"{site.as_uri()}/chapters/errata.html#{anchor}", wait_until="commit")
        page.wait_for_url(f"**/{anchor.split('-')[0]}.html#{anchor}")


IN_VIEW = """(id) => {
  const { top } = document.getElementById(id).getBoundingClientRect();
  return document.getElementById(id).checkVisibility() && top >= 0 && top < innerHeight / 2;
}"""


@pytest.mark.parametrize("name", ["errata", "salamah2020"])
def test_an_address_shows_a_folded_claim_far_down_its_page(page, site, claims, name):
    last = [c["id"] for c in claims if c["root"] and c["paper"] == "salamah2020"][-1]
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{site.as_uri()}/chapters/{name}.html#{last}")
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


@pytest.mark.parametrize("paper", PAPERS)
def test_every_record_has_its_anchors_and_links(site, paper):
    source = explored(CHAPTERS / f"{paper}.ipynb")
    for claim in records(CHAPTERS / f"{paper}.ipynb"):
        shown = parsed(site / f"chapters/{paper}.html").find(id=claim.id)
        links = {link.text: link["href"] for link in shown.select(".claim-links a")}
        assert claim.verdict in shown.text and all(shown.find(id=id) for id in claim.replaces)
        assert ("Certificate" in links) == bool(claim.certificate)
        if claim.setting and source.fits(claim.setting):
            asked = parse_qsl(links["See it in the explorer"].removeprefix("#explore?"))
            assert {name: float(value) for name, value in asked} == pytest.approx(claim.setting)


def test_a_refuted_figure_opens_in_the_explorer(page, site):
    found = records(CHAPTERS / "maisaroh2020.ipynb")
    (claim,) = (c for c in found if c.id == "maisaroh2020-fig6-coexistence")
    page.goto(f"{site.as_uri()}/chapters/errata.html#{claim.id}")
    page.locator(f"#{claim.id} > .claim-links").get_by_text("See it in the explorer").click()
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
            group = shown.find_parent(class_="errata-group")["data-group"]
            assert group == ("doubt" if claim["copy_doubt"] else claim["severity"])
    slips = [c for c in claims if c["severity"] and not c["root"]]
    assert len(html.select(".claim-card")) == len(slips)
    for name in ("start", "errata"):
        lead = f"{sum(not c['copy_doubt'] for c in slips)} errata, of which"
        assert lead in parsed(site / f"chapters/{name}.html").text


def test_the_errata_page_filters_and_prints_a_sheet(page, site, claims):
    def visible():
        found = page.locator(".claim-card:visible").evaluate_all("(all) => all.map((c) => c.id)")
        return set(found)

    slips = [c for c in claims if c["paper"] == "maisaroh2020" and c["severity"] and not c["root"]]
    page.goto(f"{site.as_uri()}/chapters/errata.html?paper=maisaroh2020")
    assert visible() == {claim["id"] for claim in slips}
    page.select_option("[name=severity]", "formula")
    wanted = {claim["id"] for claim in slips if claim["severity"] == "formula"}
    assert wanted and visible() == wanted
    page.reload()
    page.emulate_media(media="print")
    assert visible() == wanted and not page.locator("#errata-filter").is_visible()
    assert "Maisaroh" in page.locator(".sheet-head:visible").inner_text()
    assert page.problems == []


def words(element):
    """The words of a page outside its citation, with those that stand in its formulas."""
    texts = element.find_all(string=True)
    kept = [t for t in texts if not t.find_parent(["mi", "cite", "script", "style", "code", "pre"])]
    return set(re.findall(r"[a-z]{2,}", " ".join(kept).lower()))


#: Names, words that are spelt alike in both languages, and terms that the papers leave in English.
SHARED = """ecoepi jury jacobian data interval limit linear minus model non parameter program real
lemma predator prey saddle sink source"""


@pytest.mark.parametrize("paper", PAPERS)
def test_the_indonesian_sheet_has_every_slip_and_no_english(site, claims, paper):
    sheet = parsed(site / f"chapters/ralat-{paper}.html")
    refuted = {c["id"] for c in claims if c["paper"] == paper and c["severity"]}
    assert {shown["id"] for shown in sheet.select(".claim-card, details[id]")} == refuted
    pages = ("start", "methods", "comparison", "guide", "reference", "inside")
    english = set().union(*(words(parsed(site / f"chapters/{n}.html").article) for n in pages))
    glossary = parsed(site / "chapters/methods.html").select("#glossary tr > td:nth-child(1)")
    english -= set(SHARED.split()).union(*map(words, glossary), [re.sub(r"\d", "", paper)])
    assert {"the", "printed", "theorem"} <= english
    assert words(sheet.html) & english == set()
