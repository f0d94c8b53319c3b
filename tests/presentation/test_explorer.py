"""The explorers, in the static book and in a live JupyterLab."""

import json
import os
import secrets
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from ecoepi import Map, Model

CHAPTERS = ["maisaroh2020", "salamah2020", "akbar2009", "hidayati", "miswanto2024", "guide"]
SETTINGS = """(root) => Object.fromEntries([...root.querySelectorAll("[type=number]")].map(
  (box) => [box.ariaLabel.replace(", exact value", ""), box.valueAsNumber]))"""


def model_of(notebook, names):
    """Run a chapter until it has defined the model with these states and parameters."""
    space = {}
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, space)
        for found in space.values():
            if isinstance(found, Model | Map):
                own = {*map(str, found.parameters), *(f"start of {x}" for x in found.states)}
                if own == names:
                    return found
    pytest.fail(f"No model has the names {names}.")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_slider_gives_pythons_trajectory(page, site, root, chapter):
    page.goto(f"{site.as_uri()}/chapters/{chapter}.html")
    explorer = page.frame_locator(".ecoepi-frame").locator(".ecoepi-explorer")
    before = explorer.evaluate(SETTINGS)
    explorer.get_by_role("slider", name="r", exact=True).press("ArrowRight")
    settings = explorer.evaluate(SETTINGS)
    assert settings["r"] > before["r"]
    until = settings.pop("duration")
    model = model_of(root / "chapters" / f"{chapter}.ipynb", set(settings))
    start = {x: settings.pop(f"start of {x}") for x in model.equations}
    ours, theirs = model.simulate(settings, start, until), explorer.evaluate("(root) => root.run")
    assert np.allclose(theirs["t"], ours.t)
    assert np.allclose(np.transpose(theirs["x"]), [ours[x] for x in start], rtol=1e-4, atol=1e-8)
    exact = model.equilibria(settings)
    assert len(theirs["equilibria"]) >= 2
    for mark in theirs["equilibria"]:
        (same,) = (e for e in exact if np.allclose([*e.point.values()], mark["point"]))
        assert same.stable is None or mark["kind"] == ("stable" if same.stable else "unstable")
    for preset in range(explorer.locator("select").first.locator("option:enabled").count()):
        explorer.locator("select").first.select_option(index=preset)
        assert explorer.evaluate("(root) => root.run.t.length") > 1
    assert page.problems == []


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model({"x": "k*x^2"}), "blows up near t = 1"),
        (Model({"x": "-3k*x"}).euler("h"), "negative from step 1"),
    ],
)
def test_trouble_is_reported(page, model, message):
    model.labels["x"] = "<b>x</b></script>"
    values = dict.fromkeys(model.parameters, 1)
    page.set_content(model.explore(values, {"x": 1}, until=5)._repr_html_())
    frame = page.frame_locator("iframe")
    expect(frame.get_by_role("status")).to_contain_text(message)
    expect(frame.locator(".bar").nth(1)).to_contain_text("<b>x</b></script>")
    assert page.problems == []


@pytest.fixture(params=["file", "http"])
def address(request, tmp_path):
    """A long page with an explorer at its end."""
    model = Model({"S": "r S (1 - S/K_1) - p"}, real="p", given="r < 50")
    frame = model.explore({"r": 1, "K_1": 2, "p": 0}, {"S": 1})._repr_html_()
    text = f'<a href="#explore?r=3">three</a><div style="height:9000px"></div>{frame}'
    (tmp_path / "page.html").write_text(f'<!doctype html><meta charset="utf-8">{text}', "utf-8")
    (tmp_path / "favicon.ico").touch()
    if request.param == "file":
        yield (tmp_path / "page.html").as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}/page.html"
        server.shutdown()


def test_settings_are_shared_by_address(page, address):
    page.goto(f"{address}#explore?K1=1e+3&S=0.5&p=-2&until=7")
    explorer = page.frame_locator("iframe").locator(".ecoepi-explorer")
    expect(page.locator("iframe")).to_be_in_viewport()
    shared = {"K_1": 1000, "p": -2, "r": 1, "start of S": 0.5, "duration": 7}
    assert explorer.evaluate(SETTINGS) == shared
    expect(explorer.get_by_role("slider", name="K_1")).to_have_value("1000")
    explorer.get_by_role("button", name="Copy link").click()
    link = explorer.get_by_label("Link to these settings").input_value()

    page.goto(f"{address}#explore?r=2&q=1&S=-1&K_1=0x10&until=1&until=2&p=")
    notice = explorer.get_by_role("status")
    for name in ("q is not", "S must", "K_1 must", "until is given twice", "p must"):
        expect(notice).to_contain_text(name)
    initial = {"K_1": 2, "p": 0, "r": 1, "start of S": 1, "duration": 100}
    assert explorer.evaluate(SETTINGS) == initial | {"r": 2}
    page.goto(f"{address}#explore?r=60")
    expect(notice).to_contain_text("assumes r < 50")
    assert explorer.evaluate(SETTINGS) == initial

    box = explorer.get_by_label("r, exact value")
    for _ in range(2):  # the second click leaves the address as it is
        page.get_by_text("three").click()
        expect(box).to_have_value("3")
        box.fill("4")
        box.press("Enter")
    page.goto("about:blank")
    page.goto(link)
    assert link.startswith(f"{address}#explore?") and explorer.evaluate(SETTINGS) == shared
    assert page.problems == []


@pytest.mark.parametrize("address", ["file"], indirect=True)
def test_nothing_is_drawn_before_the_reader_comes_near(page, address):
    page.goto(address)
    curves = page.frame_locator("iframe").locator(".curve")
    expect(page.frame_locator("iframe").get_by_role("slider")).to_have_count(5)
    assert curves.count() == 0
    page.locator("iframe").scroll_into_view_if_needed()
    expect(curves).to_have_count(2)


def test_a_small_explorer_has_only_the_sliders_asked_for(page, eco, values):
    start = {"S": 1, "I": 1, "Y": 1}
    page.set_content(eco.explore(values, start, sliders=["β", "until"])._repr_html_())
    expect(page.frame_locator("iframe").locator(".curve")).to_have_count(3)
    explorer = page.frame_locator("iframe").locator(".ecoepi-explorer")
    assert explorer.evaluate(SETTINGS) == {"beta": 0.5, "duration": 100}


def test_the_metadata_rebuilds_the_model():
    model = Model({"y": "min(dy, |x|) - exp(1) y", "x": "p √y"}, parameters=["dy"], real="x p")
    _, metadata = model.explore({"dy": 1, "p": -1}, {"x": 1, "y": 2})._repr_mimebundle_()
    saved = json.loads(json.dumps(metadata, sort_keys=True))["ecoepi"]["explorer"]
    equations = {x: saved["equations"][x] for x in saved["states"]}
    again = Model(equations, parameters=saved["parameters"], real=saved["real"])
    assert (again.states, again.equations) == (model.states, model.equations)


@pytest.fixture
def lab(tmp_path):
    cells = [
        "from ecoepi import Model\n"
        'explorer = Model({"x": "x(1 - x/K)"}).explore({"K": 2}, {"x": 1})\nexplorer',
        'print("Python sees", round(explorer.simulate().final["x"], 3))\n'
        'explorer.values = {"K": 4.5}',
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(c) for c in cells], metadata=kernel
    )
    nbformat.write(notebook, tmp_path / "live.ipynb")
    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    options = [
        "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser",
        f"--IdentityProvider.token={secrets.token_hex()}", "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]  # fmt: skip
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter")),
    )
    try:
        for _ in range(600):
            time.sleep(0.2)
            if any((tmp_path / "jupyter").glob("jpserver-*-open.html")):
                break
        info = json.loads(next((tmp_path / "jupyter").glob("jpserver-*.json")).read_text())
        yield f"http://localhost:{info['port']}/lab/tree/live.ipynb?token={info['token']}"
    finally:
        server.terminate()
        server.wait(60)


def test_a_live_explorer_talks_to_python(page, lab):
    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    run_cell = """(index) => {
      jupyterapp.shell.currentWidget.content.activeCellIndex = index;
      return jupyterapp.commands.execute("notebook:run-cell");
    }"""
    page.evaluate(run_cell, 0)
    page.get_by_role("slider", name="K", exact=True).press("End")
    box = page.get_by_label("K, exact value")
    expect(box).to_have_value("5")
    page.evaluate(run_cell, 1)
    page.get_by_text("Python sees 5.0").wait_for()
    expect(box).to_have_value("4.5", timeout=60_000)
    assert not [problem for problem in page.problems if "outside" in problem]
