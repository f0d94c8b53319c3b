"""The README says what the code and the book do."""

import re
from collections import Counter
from pathlib import Path

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL))


def test_the_example_prints_what_is_shown(capsys):
    exec(blocks("python"), {})
    assert capsys.readouterr().out == blocks("text")


def test_the_counts_are_those_of_the_book(claims):
    assert f"Of {len(claims)} claims" in README
    for verdict, count in Counter(claim["verdict"] for claim in claims).items():
        assert re.search(rf"\b{count} (are )?{verdict}", README), (count, verdict)
    errata = [c for c in claims if c["verdict"] == "refuted" and not (c["root"] or c["copy_doubt"])]
    grave = sum(claim["severity"] == "conclusion" for claim in errata)
    assert f" {len(errata)} errata, of which {grave} change a result" in README


def test_the_links_lead_to_files(root):
    targets = re.findall(r"\]\(([^)#]+)", README)
    assert targets and [t for t in targets if not (root / t).exists()] == []
