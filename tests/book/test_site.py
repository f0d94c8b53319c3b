"""The built book, in a real browser."""

import csv
import json
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

CHAPTERS = Path(__file__).parents[2] / "chapters"
PAGES = sorted(
    f"chapters/{p.stem}.html" for p in CHAPTERS.iterdir() if p.suffix in (".md", ".ipynb")
)

#: Text outside code and typeset maths that still looks like TeX.
RAW_TEX = r"""() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, style, script, mjx-container").forEach((e) => e.remove());
  return article.textContent.match(/.{0,20}(\$|\\[a-zA-Z(\[]).{0,20}/g) || [];
}"""
FAILED_TEX = "mjx-merror, [mathcolor=red]"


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


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_clean(page, address, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{address}/{name}")
    page.evaluate("() => MathJax.startup.promise")
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    assert page.evaluate(RAW_TEX) == []
    assert page.locator(FAILED_TEX).all_text_contents() == []
    pictures = page.evaluate("[...document.images].map((i) => [i.alt, i.naturalWidth])")
    assert all(" " in alt and width > 0 for alt, width in pictures)
    for frame in page.frames:
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.problems == []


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
            assert not url.fragment or parsed(target.resolve()).find(id=url.fragment), link


@pytest.mark.parametrize("notebook", sorted(p.name for p in CHAPTERS.glob("*.ipynb")))
def test_a_chapter_can_be_downloaded(site, notebook):
    assert parsed(site / "chapters" / notebook.replace("ipynb", "html")).select(
        f'a[href$="{notebook}"]'
    )
    assert (site / "_sources/chapters" / notebook).read_bytes() == (
        CHAPTERS / notebook
    ).read_bytes()


def test_every_claim_has_its_anchor(site, claims):
    for claim in claims:
        path, anchor = claim["url"].split("#")
        assert claim["verdict"] in parsed(site / path).find(id=anchor).text


def test_errata_filters_downloads_and_sheets(page, site):
    errata = json.loads((site / "errata.json").read_text(encoding="utf-8"))["claims"]
    with (site / "errata.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["id"] for row in csv.DictReader(file)] == [claim["id"] for claim in errata]
    order = [["conclusion", "formula", "misprint"].index(claim["severity"]) for claim in errata]
    assert order == sorted(order)

    def visible():
        return page.locator(".claim-card:visible").evaluate_all("(cards) => cards.map((c) => c.id)")

    page.goto(f"{site.as_uri()}/chapters/errata.html")
    assert visible() == [claim["id"] for claim in errata]
    page.select_option("[name=paper]", "maisaroh2020")
    page.select_option("[name=severity]", "formula")
    wanted = [c["id"] for c in errata if (c["paper"], c["severity"]) == ("maisaroh2020", "formula")]
    assert visible() == wanted
    page.reload()
    page.emulate_media(media="print")
    assert visible() == wanted and not page.locator("#errata-filter").is_visible()
    assert "Maisaroh" in page.locator(".sheet-head:visible").inner_text()
    assert page.problems == []
