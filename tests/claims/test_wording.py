"""Words come from the data, and nothing flows back."""

import re
from pathlib import Path

import pytest
from claims_cases import CASES

import ecoepi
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
