"""Check certificates again, with SymPy and cvc5 alone.

    python tools/verify.py [--summary FILE] [folder or file ...]

Each verdict is derived from its statement: the model's equations, the hypotheses and the
conclusion. Of the original computation only hints are used, such as a witness or a Lyapunov
function, and each is tested. The page on certificates describes the format.

The run fails on a malformed file, on any disagreement, on any witness or identity that is not
confirmed, and if under 95% of the proofs that need a solver are confirmed. It names whatever it
could not confirm in full.
"""

import argparse
import json
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from verifier import bifurcations, dynamics, local, schema
from verifier.conditions import Disagreement, Json, Malformed, Unconfirmed, require, well_formed
from verifier.statement import Statement

SHARE = 0.95  # of the proofs that need the solver
CLAIMS = {
    "holds": local.holds,
    "possible": local.is_possible,
    "equal": local.equal,
    "is kind": local.is_kind,
    "count": local.count,
    "bifurcates": bifurcations.bifurcates,
    "invariant": dynamics.invariant,
    "bounded": dynamics.bounded,
    "no cycles": dynamics.no_cycles,
    "globally stable": dynamics.globally_stable,
}
CONFIRMED, TRUSTED, UNCONFIRMED = "confirmed", "trusted", "unconfirmed"
DISAGREES, MALFORMED, CRASHED = "DISAGREES", "MALFORMED", "CRASHED"
#: What `Paper.save` and the book write beside the certificates.
OTHER_FILES = ("claims.json", "errata.json", "verified.json")


def checks_of(certificate: Json) -> list[Json]:
    return certificate["checks"] + certificate.get("correction", [])


def needs_solver(certificate: Json) -> bool:
    """Whether it holds a proof, and not just witnesses and identities."""
    return any(
        (check["verdict"] == "proved") != (check["claim"] == "possible")
        and not check.get("proof", {}).get("identity")
        for check in checks_of(certificate)
    )


def _confirm(statement: Statement) -> None:
    claim = statement.data["claim"]
    require(not (statement.proved and "converse" in statement.proof), "the converse is refuted")
    if claim != "bifurcates":  # whose point may rest only at the threshold
        statement.is_at_rest()
    statement.is_whole()
    CLAIMS[claim](statement)


def _outcome(certificate: Json) -> tuple[str, str]:
    statements = [Statement(check) for check in checks_of(certificate)]
    verdicts = {check["verdict"] for check in certificate["checks"]}
    is_argued = certificate["basis"] == "argument"
    fits = verdicts == {certificate["verdict"]} or (is_argued and verdicts == {"proved"})
    well_formed(fits, "its checks have another verdict")
    fixes = certificate.get("correction", [])
    well_formed(all(fix["verdict"] == "proved" for fix in fixes), "the correction is not proved")
    doubts = []
    for statement in statements:
        try:
            _confirm(statement)
        except Unconfirmed as reason:  # a later check may still disagree
            doubts.append(str(reason))
    if doubts:
        return UNCONFIRMED, doubts[0]
    if any(statement.trusted for statement in statements):
        return TRUSTED, f"{certificate['verdict']}, but a formula is not derived from a model"
    if is_argued:
        return TRUSTED, "its steps hold, but the argument that joins them is not checked"
    return CONFIRMED, ""


def verify(certificate: Any) -> tuple[str, str]:
    """The outcome for the content of a file, and the reason unless it is confirmed."""
    sys.setrecursionlimit(20_000)  # a long sum is a deep tree
    try:
        schema.validate(certificate)
        return _outcome(certificate)
    except Malformed as reason:
        return MALFORMED, str(reason)
    except Disagreement as reason:
        return DISAGREES, str(reason)


def verify_file(file: Path) -> tuple[str, str]:
    """The same for a file. A fault of this program is reported as such, and the run goes on."""
    try:
        return verify(schema.load(file))
    except Malformed as reason:
        return MALFORMED, str(reason)
    except Exception as error:
        return CRASHED, f"a fault of the verifier: {type(error).__name__}: {error}"


def summary(outcomes: dict[Path, tuple[str, str]]) -> Json:
    """The counts for the start page, with the names of what is not confirmed in full."""
    named = sorted((file.stem, *outcome) for file, outcome in outcomes.items())
    return {
        "certificates": len(named),
        "confirmed": sum(outcome == CONFIRMED for _, outcome, _ in named),
        "trusted": {name: why for name, outcome, why in named if outcome == TRUSTED},
        "unconfirmed": {name: why for name, outcome, why in named if outcome == UNCONFIRMED},
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Check certificates again.")
    book = Path(__file__).parents[1] / "_build" / "html" / "certificates"
    parser.add_argument("places", nargs="*", type=Path, default=[book], help="files or folders")
    parser.add_argument("--summary", type=Path, help="write the counts to this file")
    options = parser.parse_args()
    files = [f for p in options.places for f in (sorted(p.rglob("*.json")) if p.is_dir() else [p])]
    files = [file for file in dict.fromkeys(files) if file.name not in OTHER_FILES]
    if missing := [place for place in options.places if not place.exists()]:
        parser.error(f"{missing[0]} does not exist. For the book's certificates, run: make book")
    if not files:
        parser.error("There are no certificates. For the book's, run: make book")
    outcomes = {}
    with ProcessPoolExecutor(min(len(files), os.cpu_count() or 1, 16)) as pool:
        for file, (outcome, reason) in zip(files, pool.map(verify_file, files), strict=True):
            outcomes[file] = outcome, reason
            if outcome != CONFIRMED:
                print(f"{outcome}: {file.stem}: {reason}", flush=True)
    counts = Counter(outcome for outcome, _ in outcomes.values())
    others = "".join(
        f" {name.capitalize()}: {n}." for name, n in counts.items() if name != CONFIRMED
    )
    print(f"Confirmed: {counts[CONFIRMED]} of {len(files)} certificates.{others}")
    if counts.keys() & {DISAGREES, MALFORMED, CRASHED}:
        return 1
    if options.summary:
        options.summary.write_text(json.dumps(summary(outcomes), indent=1) + "\n", encoding="utf-8")
    proofs = {file for file in files if needs_solver(schema.load(file))}
    left = {file for file in files if outcomes[file][0] == UNCONFIRMED}
    return 0 if left <= proofs and len(proofs - left) >= SHARE * len(proofs) else 1


if __name__ == "__main__":
    sys.exit(main())
