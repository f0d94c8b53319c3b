"""Each chapter is complete, agrees with its ledger, and can be played with."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from book import CHAPTERS, addresses, fingerprints, indonesian, ledgers, notebooks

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
each_paper = pytest.mark.parametrize("paper", FIGURES)


def test_every_ledger_is_tested():
    assert ledgers.papers() == sorted(FIGURES) == sorted(THEOREMS)


def faults(notebook, ledger, folder):
    """What is wrong with a chapter, when a copy of it runs by itself in `folder`."""
    (folder / "chapter.ipynb").write_bytes(notebook.read_bytes())
    command = [sys.executable, Path(__file__).with_name("trial.py"), "chapter.ipynb", "report.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    report = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    assert report["open cells"] or (report["values"] and report["checks"])
    found = {
        "the open cells fail by themselves": report["open cells"],
        "changed values fail": report["changed values"],
        "the models differ": report["model"] != ledger.model and (report["model"], ledger.model),
        "values differ": [n for n, v in report["values"].items() if ledger.values.get(n) != v],
        "checks are not in the ledger": [
            keys[0] for keys in report["checks"] if set(keys).isdisjoint(ledger.checks)
        ],
    }
    return {fault: detail for fault, detail in found.items() if detail}


@each_paper
def test_a_chapter_agrees_with_its_ledger_and_runs_with_other_values(paper, tmp_path):
    found = faults(CHAPTERS / f"{paper}.ipynb", ledgers.current(paper), tmp_path)
    assert not found, json.dumps(found, indent=1, ensure_ascii=False)


@each_paper
def test_a_ledger_gives_its_stored_digest(paper):
    stored = (ledgers.DIGESTS / f"{paper}.txt").read_text(encoding="utf-8")
    found = fingerprints.digest(ledgers.current(paper).records)
    assert found.splitlines() == stored.splitlines(), "If that is meant, run: make refresh"


@each_paper
def test_a_ledger_has_every_theorem_every_released_id_and_its_translation(paper):
    ledger = ledgers.current(paper)
    assert addresses.lost_claims(ledger) == []
    assert len(indonesian.translated(ledger).claims) == len(ledger.claims) > 0
    for theorem in THEOREMS[paper]:
        assert any(re.match(rf"{re.escape(theorem)}(?!\d)", c.location) for c in ledger.claims)


@each_paper
def test_a_chapter_has_every_figure_and_theorem(paper):
    notebook = CHAPTERS / f"{paper}.ipynb"
    drawn = re.findall(rf'id="{paper}-figure-([\d-]+)"', "".join(notebooks.figures(notebook)))
    assert sorted(drawn) == sorted(FIGURES[paper].split())
    html = ["".join(o.get("data", {}).get("text/html", "")) for o in notebooks.outputs(notebook)]
    titles = " ".join(re.findall(r'class="claim-card[^>]*><p><b>(.*?)</b>', "".join(html))).lower()
    assert [t for t in THEOREMS[paper] if not re.search(rf"{re.escape(t)}(?!\d)", titles)] == []


@each_paper
def test_a_chapter_has_its_parts_and_folds_only_figures_and_solutions(paper):
    cells = nbformat.read(CHAPTERS / f"{paper}.ipynb", as_version=4).cells
    assert 'data-book="tally"' in "".join(cell.source for cell in cells[:3])
    assert 'data-book="errata"' in cells[-1].source
    code = [(c.source, c.metadata.get("tags", [])) for c in cells if c.cell_type == "code"]
    assert sum("values" in tags for _, tags in code) == 1
    assert any("hide-cell" in tags for _, tags in code)
    for source, tags in code:
        assert not re.search(r"\.(record|addition)\(", source), source
        assert "hide-input" not in tags or re.search(r"\.(figure|explore)\(|plot\.", source), source


@pytest.mark.parametrize("path", sorted(CHAPTERS.glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_is_guarded_by_nbval_and_reads_well_in_jupyter(path):
    """nbval passes a cell that has no execution count, whatever it prints."""
    cells = nbformat.read(path, as_version=4).cells
    assert notebooks.is_executed(path), "Run: make refresh"
    assert "nbval" not in json.dumps([[c.source, c.metadata] for c in cells]).lower()
    assert "pip install" in "".join(cell.source for cell in cells[:2])
    for cell in cells:
        if cell.cell_type == "code":
            assert len(cell.source.splitlines()) <= 45, cell.source[:80]
            hidden = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert hidden == notebooks.is_folded(cell), "Run: make refresh"
        else:
            only_myst = r"(?m)^\(\S+\)=$|^(:::|```)\{|\{[a-z:]+\}`"
            assert not re.search(only_myst, cell.source), cell.source[:80]


MODEL = """
from ecoepi import Model, Paper, check
model = Model({"x": "r*x*(1 - x/K)"})
"""
VALUES = 'base = {"r": 1, "K": 2}\n'
CHECK = 'check.formula("r - 2*r*x/K", model.jacobian[0, 0])'
LEDGER = f"""{MODEL}{VALUES}paper = Paper("toy")
paper.record("eq1", "equation 1", "The slope.", {CHECK})
run = model.simulate(base, {{"x": 1}}, 1)
paper.record("fig1", "figure 1", "The end.", check.number("1.5", float(run["x"][-1])))
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Runs a source text as the ledger of a paper."""
    monkeypatch.setattr(ledgers, "SOURCES", tmp_path)
    monkeypatch.setattr(ledgers, "STORE", tmp_path)

    def run(source):
        (tmp_path / "toy.py").write_text(source, encoding="utf-8")
        return ledgers.run("toy")

    return run


def test_each_fault_of_a_chapter_is_noticed(toy, tmp_path):
    cells = [
        (MODEL.replace("1 - x/K", "1 + x/K"), []),
        (VALUES.replace("2", "3"), ["values"]),
        (CHECK, []),
        ("assert base['r'] == 1", []),
        ("hidden = 1", ["hide-input"]),
        ("hidden", []),
    ]
    cells = [nbformat.v4.new_code_cell(source, metadata={"tags": tags}) for source, tags in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "toy.ipynb")
    found = faults(tmp_path / "toy.ipynb", toy(LEDGER), tmp_path)
    assert len(found) == 5 and found["values differ"] == ["base"]
    assert "NameError" in found["the open cells fail by themselves"]
    assert "AssertionError" in found["changed values fail"]


@pytest.mark.parametrize(
    "edit", [('"r - 2*r*x/K"', '"-2*r*x/K + r"'), ('"r": 1', '"r": 1.1'), ("equation 1", "table 1")]
)
def test_a_digest_notices_an_edit_that_keeps_the_verdicts(toy, edit):
    before, again, after = (
        fingerprints.digest(toy(source).records).splitlines()
        for source in (LEDGER, LEDGER, LEDGER.replace(*edit))
    )
    assert before == again and len(set(before) - set(after)) == 1


@pytest.mark.parametrize(
    ("translation", "fault"),
    [
        ("", r"\[eq1\] lacks its summary; \[eq1\] lacks its effect"),
        ("[eq2]\nsummary = 'a'", r"\[eq2\] has no claim"),
        ("[eq1]\nprinted = 'a'", r"\[eq1\] cannot have printed"),
        ("[eq1]\nsummary = 'a'\neffect = 'b'", r"toy.id.toml: \[sheet\] lacks its note\.$"),
        ("[eq1", "toy.id.toml"),
    ],
)
def test_a_faulty_translation_is_refused(toy, tmp_path, translation, fault):
    slip = CHECK.replace("r - 2", "r + 2") + ', expect="refuted", severity="formula", effect="All."'
    ledger = toy(LEDGER.replace(CHECK, slip) + 'NOTE = "It is rebuilt."')
    (tmp_path / "toy.id.toml").write_text(translation)
    with pytest.raises(ledgers.LedgerError, match=fault):
        indonesian.translated(ledger)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (('"fig1"', '"eq1"'), "records eq1 twice"),
        (('Paper("toy")', 'Paper("other")'), "must define"),
        (("run =", 'AT_OUR_VALUES = ["eq1"]\nrun ='), "no reproduced claim"),
    ],
)
def test_a_faulty_ledger_is_refused(toy, edit, fault):
    with pytest.raises(ledgers.LedgerError, match=fault):
        toy(LEDGER.replace(*edit))
