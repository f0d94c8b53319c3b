"""Words come from the data, and nothing flows back."""

import re
from pathlib import Path

import pytest
from claims_cases import CASES

import ecoepi
from ecoepi import Model, Paper, check
from ecoepi._presentation import wording

PACKAGE = Path(ecoepi.__file__).parent


@pytest.mark.parametrize(
    "name", ["pole", "not necessary", "hopf overlooked", "map too far", "wrong point"]
)
def test_rewording_changes_no_verdict(name, monkeypatch):
    garbled = dict.fromkeys(wording.PHRASES, "it is non-hyperbolic.") | {"kinds": {}}
    monkeypatch.setattr(wording, "PHRASES", garbled)
    found = CASES[name][1]()
    assert found.evidence.startswith("it is non-hyperbolic.") and found.verdict == CASES[name][0]


def test_no_check_reads_words():
    for file in (PACKAGE / "_claims").rglob("*.py"):
        code = file.read_text(encoding="utf-8")
        if file.name not in ("outcome.py", "records.py"):
            assert not re.search(r"(?<!\{correction)\.(evidence|checked|correct)\b", code), file


#: Phrases whose names the code puts together.
BUILT = r"(correction|flow|map)_|\w+ward_sign"


def test_each_phrase_is_used():
    code = "".join(file.read_text(encoding="utf-8") for file in PACKAGE.rglob("*.py"))
    english = wording.PHRASES
    assert set(re.findall(r'\b(?:note|say)\(\s*"(\w+)"', code)) <= english.keys()
    for name in english.keys() - {"kinds"}:
        assert re.search(f"""["']{name}["']""", code) or re.match(BUILT, name), name


def test_a_number_is_said_to_agree_only_as_far_as_it_was_compared():
    assert check.number("0.3339", 1 / 3, digits=2).evidence == (
        "We find 0.333333, which agrees to 2 significant digits."
    )


def test_a_record_keeps_standing_assumptions_out_of_what_is_printed():
    model = Model({"x": "x (a - b - x)"}, given=["a < 1"])
    origin, paper = model.equilibria().pick(name="E_0"), Paper("toy")
    paper.record("thm", "theorem 1", "It decays.", check.theorem(origin, "stable", given="b > 1"))
    claim = paper.claims["toy-thm"]
    assert claim.printed == "Given $b > 1$, $E_0$ is stable."
    assert claim.checked.startswith("Given $a < 1$ and $b > 1$")


def test_a_possibility_at_an_equilibrium_includes_its_existence():
    full = Model({"x": "x (a - b - x)"}).equilibria().pick("x", name="E_1")
    assert check.possible("x > 2", about=full).printed == (
        "There are values at which $E_1$ exists with $x > 2$."
    )
