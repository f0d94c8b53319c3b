"""Counts of the records, for a chapter, a ledger's page and the start page."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ecoepi._claims.records import SEVERITIES, VERDICTS, Claim
from ecoepi._presentation import cards

from .ledgers import Ledger

#: Each `cards.kind` of claim, in the order of the bar, as its key names it.
KINDS = {
    "proved": "proved",
    "reproduced": "reproduced",
    "conclusion": "errata in conclusions",
    "formula": "errata in formulas",
    "misprint": "misprints",
    "consequence": "inherited from an erratum",
    "doubt": "perhaps our copy",
    "undecided": "undecided",
    "unreadable": "unreadable",
}


def _claims(ledgers: Sequence[Ledger]) -> list[Claim]:
    return [claim for ledger in ledgers for claim in ledger.claims]


def _at_our_values(ledgers: Sequence[Ledger]) -> int:
    return sum(len(ledger.at_our_values) for ledger in ledgers)


def checked(ledgers: Sequence[Ledger]) -> str:
    """How many claims hold, in a sentence."""
    verdicts = Counter(claim.verdict for claim in _claims(ledgers))
    holding = cards.counted(verdicts["proved"] + verdicts["reproduced"], "holds", "hold")
    if ours := _at_our_values(ledgers):
        holding += f" ({ours} at values that we chose)"
    others = {
        "refuted": ("fails", "fail"),
        "undecided": ("is undecided", "are undecided"),
        "unreadable": ("cannot be read",) * 2,
    }
    counts = [cards.counted(verdicts[v], *verb) for v, verb in others.items() if verdicts[v]]
    total = cards.counted(verdicts.total(), "claim", "claims")
    return f"We checked {total}: {cards.in_a_row([holding, *counts])}."


def bar(ledgers: Sequence[Ledger]) -> str:
    counts = Counter(map(cards.kind, _claims(ledgers)))
    present = [kind for kind in KINDS if counts[kind]]
    parts = "".join(f'<span class="claim-{k}" style="flex:{counts[k]}"></span>' for k in present)
    key = "".join(f'<li class="claim-{k}">{KINDS[k]} <b>{counts[k]}</b></li>' for k in present)
    return (
        f'<div class="tally"><div class="tally-bar" aria-hidden="true">{parts}</div>'
        f'<ul class="tally-key">{key}</ul></div>'
    )


def sentences(ledgers: Sequence[Ledger]) -> str:
    """What holds, and the errata by kind."""
    if not any(claim.is_erratum for claim in _claims(ledgers)):
        return f"{checked(ledgers)} We found no errata."
    headline = cards.headline(_claims(ledgers))
    if doubts := sum(cards.kind(claim) == "doubt" for claim in _claims(ledgers)):
        return (
            f"{checked(ledgers)} Our copy may be to blame for {doubts} of the failures, "
            f"and we trace the rest to {headline}"
        )
    return f"{checked(ledgers)} We trace the failures to {headline}"


def chapter(ledger: Ledger) -> str:
    link = f'<a href="ledger-{ledger.paper}.html">The ledger</a>'
    return f'<p class="tally">{sentences([ledger])} {link} has every claim.</p>'


def book(ledgers: Sequence[Ledger]) -> str:
    """The count for the whole book, and by paper."""

    def row(title: str, claims: Sequence[Claim]) -> str:
        kinds = Counter(map(cards.kind, claims))
        counts = [len(claims), sum(kinds[verdict] for verdict in VERDICTS[:2])]
        counts += [kinds[severity] for severity in SEVERITIES]
        return f'<tr><th scope="row">{title}</th>{"".join(f"<td>{n}</td>" for n in counts)}</tr>'

    head = ["paper", "claims", "hold", *(KINDS[severity] for severity in SEVERITIES)]
    rows = [row(f'<a href="ledger-{x.paper}.html">{x.paper}</a>', x.claims) for x in ledgers]
    return (
        f'<p>{sentences(ledgers)}</p>{bar(ledgers)}<div class="ecoepi-table">'
        f'<table class="table verdicts"><thead><tr>{"".join(f"<th>{h}</th>" for h in head)}</tr>'
        f"</thead><tbody>{''.join(rows)}{row('all', _claims(ledgers))}</tbody></table></div>"
    )


def verified(path: Path) -> str:
    """What the second program made of the certificates, from the file that `make refresh` keeps."""
    found = json.loads(path.read_text(encoding="utf-8"))
    counts = [f"confirms {found['confirmed']} in full"]
    if trusted := len(found.get("trusted", ())):
        counts.append(f"confirms {trusted} more that take a formula or an argument on trust")
    if unconfirmed := len(found["unconfirmed"]):
        counts.append(f"cannot decide {unconfirmed}")
    return (
        "<p>Each exact verdict links to a certificate, and <code>make verify</code> checks those "
        f"again with a second program and another solver. Of the {found['certificates']} "
        f"certificates it {cards.in_a_row(counts)}.</p>"
    )
