"""The second program confirms true certificates, and fails on each kind of false one."""

import copy
import json
import subprocess
import sys

import pytest
import verify
from claims_cases import CASES, LOTKA, at, result

from ecoepi import Paper, check
from ecoepi._claims.certificates import certificate

#: cvc5 finds no answer to one step of each, and takes long to say so.
TOO_HARD = {"fractions endemic", "three in all", "top predator"}
DECIDED = [name for name in CASES if CASES[name][0] != "undecided" and name not in TOO_HARD]


def certified(name):
    found = result(name)
    return json.loads(certificate(name, found, found._correction))


@pytest.mark.parametrize("name", DECIDED)
def test_a_certificate_is_confirmed_and_its_opposite_is_not(name):
    true = certified(name)
    assert verify.verify(true)[0] in (verify.CONFIRMED, verify.TRUSTED)
    false = copy.deepcopy(true)
    for part in (false, *false["checks"]):
        part["verdict"] = {"proved": "refuted", "refuted": "proved"}[part["verdict"]]
    assert verify.verify(false)[0] == verify.DISAGREES


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        # A flipped sign
        ("mean", "conclusion conditions", ["a < a/2 + b/2"]),
        ("jacobian", "model equations y", "b*x*y + d*y"),
        ("jacobian", "conclusion entries 0 printed", "r"),
        ("exists", "equilibrium point x", "-d/b"),
        ("Hopf", "conclusion at", "(d + 1)/(d + 2)"),
        ("backward", "conclusion kind", "forward"),
        ("Dulac", "proof sign", ">"),
        ("coexistence", "proof function logarithms 0 0", "x_star"),
        ("total", "model equations R", "I*gamma + R*mu"),
        # A dropped hypothesis
        ("mean", "when", []),
        ("pole", "nonzero", []),
        ("standing assumption", "given", []),
        ("state in a condition", "when", []),
        ("dies out", "when", []),
        ("SEIR free", "when", []),
        ("a paper's linear function", "conclusion within", []),
        ("one of a quadratic", "when", []),
        ("small capacity", "when", []),
        ("exists with no closed form", "symbols a", "real"),
        # A moved witness
        ("hopf overlooked", "witness K", "2"),
        ("hopf overlooked", "witness d", "-1"),
        ("no equivalence", "witness a", "3"),
        ("two at the fold", "witness h", "1/5"),
        ("half the total", "witness S", "100"),
        ("half of it", "witness S", "100"),
        ("Allee", "proof rival x", "K"),
        # A proof with a step missing
        ("SEIR endemic", "proof rest", []),
        ("SEIR endemic", "proof chain", {"links": [], "ceilings": {}}),
        ("waning immunity", "proof limits", []),
        ("population", "conclusion by", "A/(2*mu)"),
    ],
)
def test_a_changed_certificate_is_rejected(name, path, value):
    changed = certified(name)
    *steps, last = [int(step) if step.isdigit() else step for step in path.split()]
    part = changed["checks"][0]
    for step in steps:
        part = part[step]
    assert part[last] != value
    part[last] = value
    assert verify.verify(changed)[0] == verify.DISAGREES


def test_a_verdict_that_is_not_exact_has_no_certificate():
    for found in (check.number("1", 1), check.all_of(result("mean"), check.number("1", 1))):
        assert certificate("toy", found, None) is None


WITHOUT_THE_PACKAGE = """
import runpy, sys
sys.modules.update(dict.fromkeys(["ecoepi", "z3", "flint", "numpy", "scipy"]))
sys.argv = sys.argv[1:]
sys.path.insert(0, sys.argv[0].removesuffix("verify.py"))
import verify
sys.exit(verify.main())
"""


def test_a_saved_paper_is_verified_without_the_package(root, tmp_path):
    paper = Paper("draft")
    paper.record("thm1", "theorem 1", "True.", check.theorem(at(LOTKA, "x"), "stable", "b K < d"))
    paper.save(tmp_path)
    (entry,) = json.loads((tmp_path / "claims.json").read_text(encoding="utf-8"))["claims"]
    command = [sys.executable, "-c", WITHOUT_THE_PACKAGE, root / "tools" / "verify.py", tmp_path]
    assert "Confirmed: 1 of 1" in subprocess.check_output(command, text=True)
    file = tmp_path / entry["certificate"]
    file.write_text(file.read_text(encoding="utf-8").replace("K*b < d", "K*b > d"), "utf-8")
    failed = subprocess.run(command, capture_output=True, text=True)
    assert failed.returncode == 1 and "DISAGREES: draft-thm1" in failed.stdout


def test_the_start_page_counts_the_certificates_of_this_build(root, site):
    summary = json.loads((root / "tools" / "verified.json").read_text(encoding="utf-8"))
    names = {file.stem for file in (site / "certificates").glob("*.json")}
    assert summary["certificates"] == len(names), "Run: make refresh"
    assert summary["confirmed"] == len(names - {*summary["unconfirmed"], *summary["trusted"]})
