"""Certificates are altered at random, and none that has become false is confirmed."""

import copy
import json
import random
import re
from collections import Counter
from pathlib import Path

import pytest
import verify
from book import ledgers
from numeric_oracle import is_false

RELEASED = sorted(Path(__file__).with_name("released").glob("*.json"))
KINDS = ("stable", "unstable", "sink", "source", "saddle", "non-hyperbolic")
OPPOSITE = {"proved": "refuted", "refuted": "proved"}
SWAPS = {" + ": " - ", " - ": " + ", " < ": " > ", " > ": " < ", " <= ": " > ", " >= ": " < "}


def places(part):
    """Each container in `part` with each of its keys."""
    for key in part if isinstance(part, dict) else range(len(part)):
        yield part, key
        if isinstance(part[key], dict | list):
            yield from places(part[key])


def swap_a_sign(part, draw):
    texts = [(holder, key) for holder, key in places(part) if isinstance(holder[key], str)]
    signs = [
        (h, k, m) for h, k in texts for m in re.finditer("|".join(map(re.escape, SWAPS)), h[k])
    ]
    if signs:
        holder, key, sign = draw.choice(signs)
        holder[key] = holder[key][: sign.start()] + SWAPS[sign[0]] + holder[key][sign.end() :]


def alter_the_model(check, draw):
    equations = check.get("model", {}).get("equations", {})
    if equations and draw.random() < 0.5:
        x = draw.choice(list(equations))
        equations[x] = draw.choice(["2*({0})", "-({0})", "{0} + {1}/3", "{0} - 1"]).format(
            equations[x], x
        )
    else:
        swap_a_sign(equations, draw)


def alter_a_sign(check, draw):
    claim = {key: part for key, part in check.get("conclusion", {}).items() if key != "name"}
    entries = claim.get("entries", [])
    if entries and draw.random() < 0.5:
        entry = draw.choice(entries)
        entry["printed"] = draw.choice([f"-({entry['printed']})", entry["derived"]])
    elif "matrix" not in claim:
        swap_a_sign([claim, check.get("where", {})], draw)
        check.get("conclusion", {}).update(claim)


def alter_a_hypothesis(check, draw):
    hypotheses = check.get(draw.choice(["when", "given"]), [])
    if hypotheses and draw.random() < 0.5:
        hypotheses.pop(draw.randrange(len(hypotheses)))
    else:
        swap_a_sign(hypotheses, draw)


def alter_a_field(check, draw):
    claim, name = check.get("conclusion", {}), draw.choice([*check["symbols"], "none"])
    field = draw.choice(["verdict", "iff", "kind", "time", "range", "witness", "number"])
    if field == "verdict":
        check["verdict"] = OPPOSITE[check["verdict"]]
    elif field == "iff" and check["claim"] in ("holds", "is kind", "globally stable"):
        check["iff"] = True
    elif field == "kind" and claim.get("kind") in KINDS:
        claim["kind"] = draw.choice(KINDS)
    elif field == "time" and check["claim"] == "is kind":
        check["model"]["time"] = draw.choice(["discrete", "continuous"])
    elif field == "range" and check["symbols"].get(name) == "positive":
        check["symbols"][name] = "real"
    elif field == "witness" and name in check.get("witness", {}):
        check["witness"][name] = f"{draw.choice(['100', '1/100'])}*({check['witness'][name]})"
    elif field == "number" and "number" in claim:
        claim["number"] = draw.randrange(3)


ALTERATIONS = (alter_the_model, alter_a_sign, alter_a_hypothesis, alter_a_field)


def contradict(check):
    """A check that is true is false with another count, or with the opposite verdict."""
    if check["claim"] == "count" and check["verdict"] == "proved":
        check["conclusion"]["number"] += 1
    else:
        check["verdict"] = OPPOSITE[check["verdict"]]


def falsified(certificate, draw):
    """The name of an alteration, and a certificate of one check that it has made false."""
    for alter in draw.sample(ALTERATIONS, 4) * 4:
        original = draw.choice(verify.checks_of(certificate))
        alter(check := copy.deepcopy(original), draw)
        if check != original and is_false(check, draw):
            break
    else:
        (alter := contradict)(check := copy.deepcopy(original))
    heading = {"version": 1, "id": certificate["id"], "basis": "computed"}
    return alter.__name__, heading | {"verdict": check["verdict"], "checks": [check]}


def misspelt(certificate, draw):
    altered = copy.deepcopy(certificate)
    holder, key = draw.choice([(h, k) for h, k in places(altered) if isinstance(h, dict)])
    holder[key + "?"] = holder.pop(key)
    return altered


def outcomes(files, seed):
    """How often each alteration met each outcome. A crash of the verifier is an error here."""
    found = Counter()
    for file in files:
        certificate = json.loads(file.read_text(encoding="utf-8"))
        draw = random.Random(f"{seed} {file.stem}")
        assert verify.verify(misspelt(certificate, draw))[0] == verify.MALFORMED
        assert not is_false(draw.choice(certificate["checks"]), draw, trials=3), file.stem
        name, false = falsified(certificate, draw)
        outcome, reason = verify.verify(false)
        assert outcome in (verify.DISAGREES, verify.UNCONFIRMED), (outcome, reason, false)
        found[name, outcome] += 1
    return found


def refused(found):
    return sum(n for (_, outcome), n in found.items() if outcome == verify.DISAGREES)


def test_no_released_certificate_is_confirmed_once_it_is_false():
    found = outcomes(RELEASED, 0) + outcomes(RELEASED, 1)
    assert {name for name, _ in found} >= {alter.__name__ for alter in ALTERATIONS}
    assert refused(found) == 2 * len(RELEASED)


@pytest.mark.parametrize("paper", ledgers.papers())
def test_no_certificate_of_the_book_is_confirmed_once_it_is_false(site, paper):
    files = sorted((site / "certificates").glob(f"{paper}-*.json"))
    assert files and refused(outcomes(files, 0)) >= 0.9 * len(files)
