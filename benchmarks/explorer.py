"""How long the built book's explorers take to compute and lay out a new picture."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

CHAPTERS = Path(__file__).resolve().parents[1] / "_build" / "html" / "chapters"
MEASURE = """(root) => {
  const preset = root.querySelector("select"), medians = [];
  for (let i = 0; i < preset.length - 1; i++) {
    const times = Array.from({ length: 9 }, () => {
      const began = performance.now();
      preset.selectedIndex = i;
      preset.dispatchEvent(new Event("change"));
      root.getBoundingClientRect();
      return performance.now() - began;
    });
    medians.push(times.sort((a, b) => a - b)[4]);
  }
  return Math.max(...medians);
}"""


def redraws() -> None:
    print("Explorer redraw (the slowest preset's median of 9)")
    if not (CHAPTERS.exists() and shutil.which("chromium")):
        print("  needs the built book, and chromium on PATH")
        return
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for path in sorted(CHAPTERS.glob("*.html")):
            has_presets = path.stem != "start"  # whose explorer is one slider of a chapter's
            if has_presets and "ecoepi-frame" in path.read_text(encoding="utf-8"):
                page.goto(path.as_uri())
                explorer = page.frame_locator(".ecoepi-frame").locator(".ecoepi-explorer")
                print(f"  {path.stem:<14}{explorer.evaluate(MEASURE):5.0f} ms")
