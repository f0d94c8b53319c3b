"""The book's theorems on stability have proofs that a reader can check on paper."""

import json
import re

from book import CHAPTERS, ledgers, notebooks

NOT_ON_PAPER = re.compile("solver|no steps")


def is_on_stability(part):
    if part["claim"] == "is kind":
        return part["conclusion"]["kind"] != "exists"
    return part["claim"] == "globally stable"


def proves_stability(record):
    """Whether the record, or its correction, rests on a `check.theorem` about stability."""
    certificate = json.loads(record.certificate or "{}")
    parts = certificate.get("correction" if record.verdict == "refuted" else "checks", [])
    return any(part["verdict"] == "proved" and is_on_stability(part) for part in parts)


def test_nine_in_ten_of_the_ledgers_theorems_need_no_solver():
    records = [record for paper in ledgers.papers() for record in ledgers.current(paper).records]
    theorems = list(filter(proves_stability, records))
    short = [t.id for t in theorems if not t.proof or NOT_ON_PAPER.search(" ".join(t.proof))]
    assert len(theorems) >= 50 and 10 * len(short) <= len(theorems), short


def test_no_theorem_that_the_guide_shows_needs_the_solver():
    outputs = notebooks.outputs(CHAPTERS / "guide.ipynb")
    texts = ["".join(output.get("data", {}).get("text/plain", "")) for output in outputs]
    theorems = [text for text in texts if re.match("proved: .*stable", text)]
    assert len(theorems) >= 3
    assert [t for t in theorems if "proof:" not in t or NOT_ON_PAPER.search(t)] == []
