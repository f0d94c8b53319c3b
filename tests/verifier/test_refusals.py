"""Certificates that say nothing, hide a case or have the wrong form are not confirmed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import verify
from verifier import cvc5_process

RELEASED = Path(__file__).with_name("released")
POSITIVE = dict.fromkeys("ab", "positive")


def made(claim, conclusion=None, verdict="proved", symbols=(), rates=None, point=None, **fields):
    """A certificate of one check, in the positive symbols a and b and non-negative states."""
    ranges = POSITIVE | dict.fromkeys(rates or (), "non-negative") | dict(symbols)
    check = {"symbols": ranges, "verdict": verdict, "iff": False, "claim": claim}
    if conclusion is not None:
        check["conclusion"] = conclusion
    if rates:
        check["model"] = {"time": "continuous", "equations": rates}
    if point:
        check["equilibrium"] = {"point": point} | fields.pop("parts", {})
    heading = {"version": 1, "id": "toy", "verdict": verdict, "basis": "computed"}
    return heading | {"checks": [check | fields]}


def holds(condition, **fields):
    return made("holds", {"conditions": [condition]}, **fields)


def equal(printed, derived, **fields):
    return made("equal", {"entries": [{"printed": printed, "derived": derived}]}, **fields)


def stable(rate, at="0", kind="stable", **fields):
    return made("is kind", {"kind": kind}, rates={"x": rate}, point={"x": at}, **fields)


def bounded(within=(), **fields):
    claim = {"quantity": "x", "by": "a", "within": list(within)}
    proof = {"limits": [{"quantity": "x", "level": "a", "pull": "1"}]}
    return made("bounded", claim, **{"rates": {"x": "a - x"}, "proof": proof} | fields)


def invariant(rates, region=(), **fields):
    return made("invariant", {"region": list(region)}, rates=rates, **fields)


CUBIC = "a - x - x**3"
LESLIE = "y*(1 - b*y/x)"
SOUND = {
    "a pole left out": holds("1/(a - 1) > 0", when=["a >= 1"], nonzero=["a - 1"]),
    "a bound": bounded(["x <= 2*a"]),
    "a constraint from the model": stable(CUBIC, "x", parts={"constraints": [CUBIC]},
                                          witness={"a": "2"}),
    "a bound from the model": stable("1 - Min(x, a)", "1", "exists", when=["a > 1"],
                                     parts={"bounds": ["a > 1"]}, witness={"a": "2"}),
    "a pole out of reach": invariant({"x": "x*(1 - x - y)", "y": LESLIE}, ["x > 0", "y > 0"]),
    "a kink with one slope": stable("x*Abs(x) - x", symbols={"x": "real"}),
    "a ratio": invariant({"x": "x - a*x*y/(x + y)", "y": "b*x*y/(x + y) - y"}),
    "a positive state": invariant({"x": "a - x"}, symbols={"x": "positive"}),
}  # fmt: skip
#: Each with a part of the reason for which it is refused.
UNSOUND = {
    "all is left out": (holds("1 < 0", nonzero=["0"]), "never hold"),
    "a case is left out": (holds("(a - 2)**2 > 0", nonzero=["a - 2"]), "no pole"),
    "a half is left out": (holds("1/a > 1/2", nonzero=["Abs(a - 2) - a + 2"]), "no pole"),
    "a refutation at a pole": (holds("a > 2", verdict="refuted", nonzero=["a - 1"]), "witness"),
    "contradictory conditions": (holds("1 < 0", given=["a > b", "b > a"]), "witness"),
    "contradictory equality": (equal("a", "b", given=["a > b", "b > a"]), "never hold"),
    "contradictory impossibility": (
        made("possible", {"conditions": ["a > 0"]}, "refuted", given=["a < 0"]), "never hold"),
    "never real": (equal("sqrt(b - a)", "7", given=["a > b"]), "identity"),
    "never defined": (equal("1/(a - b)", "7", given=["a == b"]), "never hold"),
    "a constraint on a parameter": (
        stable("(a - 2)*x", parts={"constraints": ["a - 1"]}), "constraint does not come"),
    "a second constraint": (
        stable(CUBIC, "x", parts={"constraints": [CUBIC, "a - 2"]}, witness={"a": "2"}),
        "constraint does not come"),
    "a bound on a parameter": (stable("(a - 2)*x", parts={"bounds": ["a < 2"]}), "bound does not"),
    "a point that never exists": (
        equal("a", "a", rates={"x": "1"}, point={"x": "-a"}), "never hold"),
    "an empty region": (bounded(["x < 0"]), "never hold"),
    "a wall at a pole": (
        invariant({"x": "x*(1 - x - y) - a", "y": LESLIE}, ["x > 0", "y > 0"]), "reach the pole"),
    "a wall that is a pole": (invariant({"x": "-1/x"}, ["x > 0"]), "reach the pole"),
    "a state declared positive": (invariant({"x": "-a"}, symbols={"x": "positive"}), "step"),
    "a state declared negative": (
        bounded(rates={"x": "1"}, symbols={"x": "negative"}), "step"),
    "a witness that is not real": (
        holds("a**2 >= 0", verdict="refuted", symbols={"a": "real"}, witness={"a": "sqrt(-1)"}),
        "witness"),
    "a tiny eigenvalue": (
        stable("-a*x", kind="sink", verdict="refuted", witness={"a": "1/10**30"}), "witness"),
    "a kink": (stable("2*Abs(x) - x", symbols={"x": "real"}), "no derivative"),
    "a jump": (stable("sign(1 - x)", "1", verdict="refuted"), "no derivative"),
    "no proof": (bounded(proof={}), "lacks its limits"),
    "division by zero": (stable("x/(a - a)"), "divides by zero"),
}  # fmt: skip
MALFORMED = {
    "no object": [],
    "nothing": {},
    "another version": holds("a > 0") | {"version": 2},
    "no checks": holds("a > 0") | {"checks": []},
    "another verdict": holds("a > 0") | {"verdict": "refuted"},
    "no conditions": made("holds", {"conditions": []}),
    "no entries": made("equal", {"entries": []}),
    "a misspelt field": holds("a > 0", wehn=["a > 1"]),
    "a misspelt hint": bounded(proof={"limit": []}),
    "a misspelt claim": made("hold", {"conditions": ["a > 0"]}),
    "a misspelt kind": stable("-x", kind="stabel"),
    "a misspelt time": stable("-x", model={"time": "discreet", "equations": {"x": "-x"}}),
    "a misspelt range": holds("a > 0", symbols={"a": "positiv"}),
    "a misspelt definition": holds("a > 0", where={"A": "-1"}),
    "iff on a bound": bounded(iff=True),
    "iff on no cycles": made("no cycles", rates={"x": "-x", "y": "-y"}, iff=True),
    "when on a possibility": made("possible", {"conditions": ["a > 0"]}, when=["a < 0"]),
    "no model": made("invariant"),
    "a missing coordinate": made(
        "is kind", {"kind": "stable"}, rates={"x": "-x", "y": "y"}, point={"x": "0"}),
    "a parameter that is present": made("count", {"present": ["a"], "number": 1}, rates={"x": "x"}),
    "an undeclared symbol": holds("c > 0"),
    "a circular definition": holds("a > 0", where={"a": "b", "b": "a"}),
    "a witness for an abbreviation": holds("a > 0", where={"b": "a + 1"}, witness={"b": "0"}),
    "a witness that is no number": holds("a > 0", witness={"a": "b"}),
    "a formula for a condition": holds("a + 1"),
    "a condition for a formula": equal("a > 0", "a"),
    "a sum of conditions": holds("(a > 0) + 1 > 0"),
    "an open bracket": holds("(a > 0"),
    "a wrong call": holds("exp(a, b) > 0"),
    "a root that is not real": holds("root(0, 1, 0, 1) > 0"),
    "a huge number": holds("9**9**9**9 > 0"),
    "a region with a hole": invariant({"x": "-x"}, ["x != 2"]),
    "code": holds("__import__('os').getpid() > 0"),
    "an attribute": holds("a.func > 0"),
    "a wrong recipe": made(
        "equal", {"entries": [{"printed": "a", "derived": "a", "recipe": "R0(x)"}]},
        rates={"x": "a"}),
}  # fmt: skip


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_certificate_is_confirmed(name):
    assert verify.verify(SOUND[name]) == (verify.CONFIRMED, "")


@pytest.mark.parametrize("name", UNSOUND)
def test_an_unsound_certificate_is_refused_for_its_reason(name):
    certificate, reason = UNSOUND[name]
    outcome, said = verify.verify(certificate)
    assert outcome == verify.DISAGREES and reason in said, said


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_certificate_is_reported_as_such(name):
    assert verify.verify(MALFORMED[name])[0] == verify.MALFORMED


def test_bounds_on_exp_are_not_taken_for_its_value():
    one_root = {"x": "3 - exp(x)"}
    refutation = made("count", {"present": ["x"], "number": 1}, "refuted", rates=one_root)
    assert verify.verify(refutation)[0] == verify.UNCONFIRMED
    assert verify.verify(holds("exp(a) > 1 + a + a**2/2"))[0] == verify.UNCONFIRMED
    assert verify.verify(holds("exp(a) > 1 + 2*a", when=["a < 2"]))[0] == verify.DISAGREES


def test_an_argument_in_words_is_counted_as_trusted():
    argued = holds("a > 0") | {"verdict": "refuted", "basis": "argument"}
    assert verify.verify(argued)[0] == verify.TRUSTED


@pytest.mark.parametrize(
    "text",
    ["", "{", '{"id": "a", "id": "b"}', '{"version": 1.0}', "[" * 99999],
    ids=["empty", "cut off", "repeated", "float", "deep"],
)
def test_a_file_that_is_no_json_is_malformed(tmp_path, text):
    (file := tmp_path / "toy.json").write_text(text, encoding="utf-8")
    assert verify.verify_file(file)[0] == verify.MALFORMED


@pytest.mark.parametrize("file", sorted(RELEASED.glob("*.json")), ids=lambda file: file.stem)
def test_a_released_certificate_still_opens(file):
    assert verify.verify_file(file)[0] in (verify.CONFIRMED, verify.TRUSTED)


def test_one_process_answers_many_questions_and_is_replaced_once_stopped(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(a) or start(*a, **k))
    cvc5_process._process.cache_clear()
    question = "(declare-const x Real) (assert (= (* x x) {}))"
    assert [cvc5_process.ask(question.format(n), (), 500) for n in (2, "(- 2)")] == ["sat", "unsat"]
    assert len(started) == 1
    assert cvc5_process.ask(question.format(3) + "(assert (> x 0))" * 10**5, (), 0.1) == "stopped"
    assert cvc5_process.ask(question.format(5), (), 500) == "sat" and len(started) == 2


def test_the_command_counts_each_outcome_and_fails_on_a_malformed_file(root, tmp_path):
    (folder := tmp_path / "records").mkdir()
    for name, content in {"true": holds("a > 0"), "typed": equal("a", "a"), "errata": []}.items():
        (folder / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")
    command = [sys.executable, root / "tools" / "verify.py", folder, "--summary", tmp_path / "s"]
    subprocess.run(command, check=True, capture_output=True)
    summary = json.loads((tmp_path / "s").read_text(encoding="utf-8"))
    assert (summary["certificates"], summary["confirmed"]) == (2, 1)
    assert list(summary["trusted"]) == ["typed"] and not summary["unconfirmed"]
    (folder / "cut.json").write_text("{", encoding="utf-8")
    failed = subprocess.run(command, capture_output=True, text=True)
    assert failed.returncode == 1 and "MALFORMED: cut" in failed.stdout and not failed.stderr
