"""Check certificates again, with SymPy and cvc5 alone.

    python tools/verify.py [--summary FILE] [folder or file ...]

Each verdict is derived from its statement: the model's equations, the hypotheses and the
conclusion. Of the original computation only hints are used, such as a witness or a Lyapunov
function, and each is tested. The reference page describes the format.

The run fails on any disagreement, on any witness or identity that is not confirmed, and if under
95% of the proofs that need a solver are confirmed. It names whatever it could not confirm.
"""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from verifier import bifurcations, dynamics, local
from verifier.conditions import Json, Unconfirmed, require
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
CONFIRMED, UNCONFIRMED, DISAGREES = "confirmed", "unconfirmed", "DISAGREES"
TRUSTED = "trusted"


def checks_of(certificate: Json) -> list[Json]:
    return certificate["checks"] + certificate.get("correction", [])


def needs_solver(certificate: Json) -> bool:
    """Whether it holds a proof, and not just witnesses and identities."""
    return any(
        (check["verdict"] == "proved") != (check["claim"] == "possible")
        and not check.get("proof", {}).get("identity")
        for check in checks_of(certificate)
    )


def verify(certificate: Json) -> tuple[str, str]:
    """Whether a certificate is confirmed, and if not, why."""
    doubt, trusted = "", False
    sys.setrecursionlimit(20_000)  # a long sum is a deep tree
    try:
        require(certificate["version"] == 1, "the version is unknown")
        verdicts = {check["verdict"] for check in certificate["checks"]}
        by_its_opposite = certificate["basis"] == "argument" and certificate["verdict"] == "refuted"
        expected = {"proved" if by_its_opposite else certificate["verdict"]}
        require(verdicts in (expected, {certificate["verdict"]}), "its checks have another verdict")
        fixes = certificate.get("correction", [])
        require(
            all(check["verdict"] == "proved" for check in fixes), "the correction is not proved"
        )
        for check in checks_of(certificate):
            try:
                statement = Statement(check)
                if check["claim"] != "bifurcates":  # whose point may rest only at the threshold
                    statement.is_at_rest()
                CLAIMS[check["claim"]](statement)
                trusted |= statement.trusted
            except Unconfirmed as reason:
                doubt = str(reason)
    except Exception as error:  # a file that cannot be read bears nothing out either
        return DISAGREES, f"{type(error).__name__}: {error}"
    if trusted and not doubt:
        return (
            TRUSTED,
            f"{certificate['verdict']}, but a formula is not derived",
        )
    return (UNCONFIRMED, doubt) if doubt else (CONFIRMED, "")


def main() -> int:
    parser = argparse.ArgumentParser(description="Check certificates again.")
    book = Path(__file__).parents[1] / "_build" / "html" / "certificates"
    parser.add_argument("places", nargs="*", type=Path, default=[book], help="files or folders")
    parser.add_argument("--summary", type=Path, help="write the counts to this file")
    options = parser.parse_args()
    files = [f for p in options.places for f in (sorted(p.rglob("*.json")) if p.is_dir() else [p])]
    certificates = {}
    for file in (f for f in files if f.name != "claims.json"):
        try:
            certificates[str(file)] = json.loads(file.read_text(encoding="utf-8"))
        except (OSError, ValueError) as error:
            parser.error(f"{file} cannot be read: {error}")
    if not certificates:
        parser.error("There are no certificates. For the book's, run: make book")
    failures = {}
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(verify, certificates.values())
        for name, (outcome, reason) in zip(certificates, outcomes, strict=True):
            if outcome != CONFIRMED:
                failures[name] = outcome, reason
                print(f"{outcome}: {Path(name).stem}: {reason}", flush=True)
    if any(outcome == DISAGREES for outcome, _ in failures.values()):
        return 1
    trusted = [name for name in failures if failures[name][0] == TRUSTED]
    failures = {name: failures[name] for name in failures if name not in trusted}
    proofs = {name for name, certificate in certificates.items() if needs_solver(certificate)}
    confirmed, proved = (
        len(certificates) - len(failures) - len(trusted),
        len(proofs - failures.keys()),
    )
    print(
        f"Confirmed: {confirmed} of {len(certificates)} certificates, "
        f"among them {proved} of the {len(proofs)} that need the solver."
    )
    if options.summary:
        reasons = {Path(name).stem: failures[name][1] for name in sorted(failures)}
        summary = {
            "certificates": len(certificates),
            "confirmed": confirmed,
            "trusted": sorted(Path(name).stem for name in trusted),
            "unconfirmed": reasons,
        }
        options.summary.write_text(json.dumps(summary, indent=1) + "\n", encoding="utf-8")
    return 0 if failures.keys() <= proofs and proved >= SHARE * len(proofs) else 1


if __name__ == "__main__":
    sys.exit(main())
