import json
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from ecoepi import Model

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def site():
    built = ROOT / "_build" / "html"
    if not (built / "claims.json").exists():
        pytest.fail("Build the book first: make book")
    return built


@pytest.fixture(scope="session")
def claims(site):
    return json.loads((site / "claims.json").read_text(encoding="utf-8"))["claims"]


@pytest.fixture(scope="session")
def eco():
    """Logistic prey with a disease and a predator."""
    return Model(
        {
            "S": "r*S*(1 - (S + I)/K) - beta*S*I - a*S*Y",
            "I": "beta*S*I - b*I*Y - alpha*I",
            "Y": "c*S*Y + d*I*Y - delta*Y",
        }
    )


@pytest.fixture
def values():
    names = ["r", "K", "alpha", "beta", "delta", "a", "b", "c", "d"]
    return dict(zip(names, [1, 10, 5, 0.5, 1.5, 3, 3.5, 0.2, 1], strict=True))


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    """A page that may reach only this machine. `page.problems` lists whatever went wrong."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    page = context.new_page()
    page.set_default_timeout(90_000)
    page.problems = []

    def outside(route):
        page.problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(re.compile(r"^https?://(?!localhost[:/])"), outside)
    page.on("console", lambda m: m.type == "error" and page.problems.append(m.text))
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    yield page
    context.close()
