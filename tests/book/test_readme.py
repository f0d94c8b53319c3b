"""The README says what the code and the book do."""

import re
from pathlib import Path

from book import ledgers, tallies

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL))


def test_the_example_prints_what_is_shown(capsys):
    exec(blocks("python"), {})
    assert capsys.readouterr().out == blocks("text")


def test_the_counts_are_those_of_the_book():
    every_ledger = [ledgers.current(paper) for paper in ledgers.papers()]
    assert re.sub("<.*?>", "", tallies.sentences(every_ledger)) in README


def test_the_links_lead_to_files(root):
    targets = re.findall(r"\]\(([^)#]+)", README)
    assert targets and [t for t in targets if not (root / t).exists()] == []
