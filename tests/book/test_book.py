"""The chapters are complete, and the guards around them work."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from downloads import as_text
from notebooks import outputs, records
from refresh import readme_picture, refresh

CHAPTERS = Path(__file__).parents[2] / "chapters"
FIGURES = {
    "maisaroh2020": "1 2 3 4 5 6",
    "salamah2020": "1 2 3 4",
    "akbar2009": "1 2 3 3-1 3-2 3-3 3-4",
    "hidayati": "1 2 3 4 5 6 7",
    "miswanto2024": "1 2 3 4 5 6 7",
}
THEOREMS = {
    "maisaroh2020": [f"theorem {n}" for n in range(1, 7)],
    "salamah2020": [*(f"theorem {n}" for n in range(1, 6)), "lemma 1", "lemma 2"],
    "akbar2009": ["theorem 2.7"],
    "hidayati": [],  # it numbers none
    "miswanto2024": ["theorem 4.1", "theorem 4.2"],
}


def unexecuted(notebook):
    """nbval passes a cell that has no execution count, whatever it prints."""
    counts = [c.execution_count for c in notebook.cells if c.cell_type == "code"]
    return not counts or counts != list(range(1, len(counts) + 1))


@pytest.mark.parametrize("path", sorted(CHAPTERS.glob("*.ipynb")), ids=lambda p: p.stem)
def test_no_notebook_is_stripped_or_exempt(path):
    notebook = nbformat.read(path, as_version=4)
    assert not unexecuted(notebook), "Run: make refresh"
    assert "nbval" not in json.dumps([[c.source, c.metadata] for c in notebook.cells]).lower()


@pytest.mark.parametrize("path", sorted(CHAPTERS.glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_reads_well_in_jupyter(path):
    cells = nbformat.read(path, as_version=4).cells
    assert "pip install" in "".join(cell.source for cell in cells[:2])
    for cell in cells:
        if cell.cell_type == "code":
            assert len(cell.source.splitlines()) <= 45, cell.source[:80]
            folded = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert folded == ("hide-input" in cell.metadata.get("tags", [])), "Run: make refresh"
        else:
            only_myst = r"(?m)^\(\S+\)=$|^(:::|```)\{|\{[a-z:]+\}`"
            assert not re.search(only_myst, cell.source), cell.source[:80]


def test_the_readmes_picture_is_the_chapters(root):
    assert (root / "_static/regimes.png").read_bytes() == readme_picture(), "Run: make refresh"


@pytest.mark.parametrize("paper", FIGURES)
def test_every_figure_is_in_the_book(site, paper):
    html = (site / "chapters" / f"{paper}.html").read_text(encoding="utf-8")
    drawn = re.findall(rf'<figure class="drawn" id="{paper}-figure-([\d-]+)"', html)
    assert sorted(drawn) == sorted(FIGURES[paper].split())


@pytest.mark.parametrize("paper", THEOREMS)
def test_every_theorem_has_a_record(claims, paper):
    places = [claim["location"] for claim in claims if claim["paper"] == paper]
    assert places
    for theorem in THEOREMS[paper]:
        assert any(re.match(rf"{re.escape(theorem)}(?!\d)", place) for place in places), theorem


def test_claims_json_version_1(site):
    stored = json.loads((site / "claims.json").read_text(encoding="utf-8"))
    assert list(stored) == ["version", "claims"] and stored["version"] == 1
    fields = {"id", "paper", "location", "summary", "verdict", "severity", "printed", "correct"}
    added = {"reading", "root", "copy_doubt", "effect", "certificate"}
    for claim in stored["claims"]:
        assert set(claim) >= fields | {"evidence", "url", *added}
        assert not claim["certificate"] or (site / claim["certificate"]).exists()
        assert claim["url"] == f"chapters/{claim['paper']}.html#{claim['id']}"
        refuted = claim["verdict"] == "refuted"
        assert (claim["severity"] is not None) == (claim["correct"] is not None) == refuted
        assert claim["printed"] and claim["evidence"] and "boxed" not in claim["printed"]
    committed = [c for paper in FIGURES for c in records(CHAPTERS / f"{paper}.ipynb")]
    assert sorted((c["id"], c["verdict"]) for c in stored["claims"]) == sorted(
        (c.id, c.verdict) for c in committed if not c.is_addition
    )


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =x", "1/3", "0.50", "1e5", "(5, 0)"])
def test_text_stays_text_in_a_spreadsheet(text):
    assert as_text(text) == f"'{text}" and as_text(f"E is {text}") == f"E is {text}"


@pytest.fixture
def toy(tmp_path):
    """A one-claim chapter with a figure and an explorer."""
    source = """
from ecoepi import Model, Paper, check, plot
model, paper = Model({"x": "r*x(1 - x)"}), Paper("toy")
paper.record("eq1", "equation 1", "The slope.", check.formula("r - 2r*x", model.jacobian[0, 0]))
paper.show()
figure = plot.time_series(model.simulate({"r": 1}, {"x": 2}, 5), ax=plot.panels()[1][0]).figure
paper.figure("1", figure, caption="A run.", alt="It falls.")
paper.tally()
model.explore({"r": 1}, {"x": 2})
"""
    cells = [nbformat.v4.new_markdown_cell("# Toy"), nbformat.v4.new_code_cell(source)]
    path = tmp_path / "chapters" / "toy.ipynb"
    path.parent.mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    assert unexecuted(nbformat.read(path, as_version=4))
    refresh(path)
    return path


def run(*command, cwd):
    return subprocess.run([sys.executable, *command], cwd=cwd, capture_output=True, text=True)


def test_refreshing_twice_changes_nothing_and_a_stale_output_fails(toy):
    first = toy.read_bytes()
    refresh(toy)
    assert toy.read_bytes() == first and outputs(toy)
    assert run("-m", "pytest", "--nbval", toy.name, cwd=toy.parent).returncode == 0
    toy.write_bytes(first.replace(b"1 proved", b"2 proved"))
    assert "Cell outputs differ" in run("-m", "pytest", "--nbval", toy.name, cwd=toy.parent).stdout


def test_a_cell_that_cannot_be_run_again_fails(tmp_path):
    cells = map(nbformat.v4.new_code_cell, ["rate = 1", "print(rate)", "rate = 2"])
    path = tmp_path / "rebinds.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), path)
    refresh(path)
    for helper in ("conftest.py", "tools/kernels.py"):
        shutil.copy(CHAPTERS.parent / helper, tmp_path)
    report = run("-m", "pytest", "--nbval", path.name, cwd=tmp_path).stdout
    assert "1 failed, 5 passed" in report and "FAILED rebinds.ipynb::Cell 1 again" in report


def test_a_changed_verdict_stops_the_build(toy, root):
    book = toy.parents[1]
    shutil.copy(root / "_config.yml", book)
    entry = "@misc{toy, author = {Anonymous}, title = {Toy}, year = {2020}}"
    (toy.parent / "references.bib").write_text(entry)
    shutil.copytree(root / "tools", book / "tools")
    (book / "_toc.yml").write_text("format: jb-book\nroot: chapters/toy\n")
    build = ["-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W", "--all"]
    stale = book / "_build/html/certificates/toy-gone.json"
    stale.parent.mkdir(parents=True)
    stale.write_text("{}")
    built = run(*build, cwd=book)
    assert built.returncode == 0 and not stale.exists(), built.stderr
    assert "toy-eq1" in (book / "_build/html/claims.json").read_text(encoding="utf-8")
    toy.write_bytes(toy.read_bytes().replace(b"r - 2r*x", b"r + 2r*x"))
    failed = run(*build, cwd=book)
    assert failed.returncode != 0 and "was expected to hold" in failed.stdout + failed.stderr
