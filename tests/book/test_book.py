"""The build gives what the ledgers record, and the guards around the book work."""

import json
import shutil
import subprocess
import sys

import nbformat
import pytest
from book import ledgers, notebooks
from book.downloads import as_text
from refresh import readme_picture, refresh


def test_the_readmes_picture_is_the_chapters(root):
    assert (root / "_static/regimes.png").read_bytes() == readme_picture(), "Run: make refresh"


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
    recorded = [claim for paper in ledgers.papers() for claim in ledgers.current(paper).claims]
    assert sorted((c["id"], c["verdict"]) for c in stored["claims"]) == sorted(
        (c.id, c.verdict) for c in recorded
    )


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =x", "1/3", "0.50", "1e5", "(5, 0)"])
def test_text_stays_text_in_a_spreadsheet(text):
    assert as_text(text) == f"'{text}" and as_text(f"E is {text}") == f"E is {text}"


LEDGER = """
from ecoepi import Model, Paper, check, plot
model, paper = Model({"x": "r*x(1 - x)"}), Paper("toy")
paper.record("eq1", "equation 1", "The slope.", check.formula("r - 2r*x", model.jacobian[0, 0]))
"""


@pytest.fixture
def toy(tmp_path):
    """A one-claim chapter with a figure and an explorer."""
    source = f"""{LEDGER}
paper.show()
figure = plot.time_series(model.simulate({{"r": 1}}, {{"x": 2}}, 5), ax=plot.panels()[1][0]).figure
paper.figure("1", figure, caption="A run.", alt="It falls.")
paper.tally()
model.explore({{"r": 1}}, {{"x": 2}})
"""
    cells = [nbformat.v4.new_markdown_cell("# Toy"), nbformat.v4.new_code_cell(source)]
    path = tmp_path / "chapters" / "toy.ipynb"
    path.parent.mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    assert not notebooks.is_executed(path)
    refresh(path)
    return path


def run(*command, cwd):
    return subprocess.run([sys.executable, *command], cwd=cwd, capture_output=True, text=True)


def test_refreshing_twice_changes_nothing_and_a_stale_output_fails(toy):
    first = toy.read_bytes()
    refresh(toy)
    assert toy.read_bytes() == first and notebooks.is_executed(toy)
    assert run("-m", "pytest", "--nbval", toy.name, cwd=toy.parent).returncode == 0
    toy.write_bytes(first.replace(b"1 proved", b"2 proved"))
    assert "Cell outputs differ" in run("-m", "pytest", "--nbval", toy.name, cwd=toy.parent).stdout


def test_a_cell_that_cannot_be_run_again_fails(tmp_path, root):
    cells = map(nbformat.v4.new_code_cell, ["rate = 1", "print(rate)", "rate = 2"])
    path = tmp_path / "rebinds.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), path)
    refresh(path)
    shutil.copy(root / "conftest.py", tmp_path)
    shutil.copytree(root / "tools" / "book", tmp_path / "book")
    report = run("-m", "pytest", "--nbval", path.name, cwd=tmp_path).stdout
    assert "1 failed, 5 passed" in report and "FAILED rebinds.ipynb::Cell 1 again" in report


def test_a_changed_verdict_stops_the_build(toy, root):
    book = toy.parents[1]
    shutil.copy(root / "_config.yml", book)
    entry = "@misc{toy, author = {Anonymous}, title = {Toy}, year = {2020}}"
    (toy.parent / "references.bib").write_text(entry)
    shutil.copytree(root / "tools", book / "tools")
    ledger = toy.parent / "claims" / "toy.py"
    ledger.parent.mkdir()
    ledger.write_text(LEDGER)
    (toy.parent / "ledger-toy.md").write_text('# Ledger\n\n<div data-book="claims"></div>\n')
    (toy.parent / "moved.toml").touch()
    contents = "format: jb-book\nroot: chapters/toy\nchapters:\n- file: chapters/ledger-toy\n"
    (book / "_toc.yml").write_text(contents)
    build = ["-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W", "--all"]
    stale = book / "_build/html/certificates/toy-gone.json"
    stale.parent.mkdir(parents=True)
    stale.write_text("{}")
    built = run(*build, cwd=book)
    assert built.returncode == 0 and not stale.exists(), built.stderr
    assert "toy-eq1" in (book / "_build/html/claims.json").read_text(encoding="utf-8")
    ledger.write_text(LEDGER.replace("r - 2r*x", "r + 2r*x"))
    failed = run(*build, cwd=book)
    assert failed.returncode != 0 and "was expected to hold" in failed.stdout + failed.stderr
