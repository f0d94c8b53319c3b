"""The code of the first released guide runs unchanged, to the same verdicts."""


def test_the_released_guide_still_runs(root):
    names = {}
    exec((root / "tests/book/released/guide.txt").read_text(encoding="utf-8"), names)
    verdicts = {id: claim.verdict for id, claim in names["paper"].claims.items()}
    assert verdicts == {"draft-thm1": "refuted", "draft-existence": "proved"}
    assert names["as_printed"].witness and "eigenvalues" in names["as_printed"].evidence
