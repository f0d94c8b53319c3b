"""How long each page of the built book takes to become ready on a modest phone.

python benchmarks/pages.py [folder of a built book]
"""

import shutil
import sys
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
SLOWDOWN, WIDTH, VISITS = 4, 390, 3
LIMIT = 2.5  # times the start page

#: Ready: loaded, any maths typeset, the fonts in, and a frame painted after that.
READY = """async () => {
  await window.MathJax?.startup?.promise;
  document.body.getBoundingClientRect();
  await document.fonts.ready;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() / 1000;
}"""


def ready(browser: Browser, path: Path) -> float:
    """Seconds from asking for the page, with an empty cache."""
    with browser.new_context(viewport={"width": WIDTH, "height": 800}) as context:
        page = context.new_page()
        context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": SLOWDOWN})
        page.goto(path.as_uri(), timeout=0)
        return page.evaluate(READY)


def main(site: Path = SITE) -> None:
    print(f"Pages ready (processor slowed {SLOWDOWN}x, {WIDTH} px, median of {VISITS})")
    start = site / "chapters" / "start.html"
    if not (start.exists() and shutil.which("chromium")):
        print("  needs the built book, and chromium on PATH")
        return
    times: dict[Path, list[float]] = {
        path: [] for path in [start, *sorted(site.glob("chapters/*.html"))]
    }
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(VISITS):  # in turns, so that a busy moment favours no page
            for path, taken in times.items():
                taken.append(ready(browser, path))
    for path, taken in times.items():
        ratio = median(taken) / median(times[start])
        late = f"  over {LIMIT}x" if ratio > LIMIT else ""
        print(f"  {path.stem:<20}{median(taken):5.1f} s {ratio:5.1f}x{late}")


if __name__ == "__main__":
    main(*(Path(folder).resolve() for folder in sys.argv[1:]))
