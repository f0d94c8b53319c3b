"""Counts of the records: a chapter's bar and table, and the start page's."""

import json
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from ecoepi._claims.records import VERDICTS, Claim, printed_claims
from ecoepi._presentation import cards

#: Each `cards.kind` of claim, in the order of the bar, as the key and the table name it.
KINDS = {
    "proved": "proved",
    "reproduced": "reproduced",
    "conclusion": "erratum: conclusion",
    "formula": "erratum: formula",
    "misprint": "erratum: misprint",
    "consequence": "follows from an erratum",
    "doubt": "perhaps our copy",
    "undecided": "undecided",
    "unreadable": "unreadable",
}
RESULT = re.compile(r"(theorem|lemma|figure) (\d+(?:\.\d+)*)(?: to (\d+)$)?")


def by_paper(records: Sequence[Claim]) -> dict[str, list[Claim]]:
    return {r.paper: [c for c in records if c.paper == r.paper] for r in records}


def _table(head: Sequence[str], rows: Sequence[Sequence[str]], name: str) -> str:
    top = "".join(f"<th>{cell}</th>" for cell in head)
    body = "".join(
        f'<tr><th scope="row">{title}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'
        for title, *cells in rows
    )
    return (
        f'<div class="ecoepi-table"><table class="table {name}">'
        f"<thead><tr>{top}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _sentence(claims: Sequence[Claim]) -> str:
    lead = cards.headline(claims)
    return f"<strong>{lead}</strong>{cards.tally(claims).removeprefix(lead)}"


def _bar(claims: Sequence[Claim]) -> str:
    counts = Counter(map(cards.kind, claims))
    present = [kind for kind in KINDS if counts[kind]]
    bar = "".join(f'<span class="claim-{k}" style="flex:{counts[k]}"></span>' for k in present)
    key = "".join(f'<li class="claim-{k}">{KINDS[k]} <b>{counts[k]}</b></li>' for k in present)
    return f'<div class="tally-bar" aria-hidden="true">{bar}</div><ul class="tally-key">{key}</ul>'


def results(claims: Sequence[Claim]) -> dict[str, list[Claim]]:
    """The claims of each lemma, theorem and figure, in the order of their numbers.

    "theorem 5.1" is a part of Theorem 5 in a paper that also has a plain "theorem 5" or the
    like, and a theorem of its own in a paper that numbers them all by section.
    """
    found = []
    for claim in claims:
        if named := RESULT.match(claim.location or ""):
            word, first, last = named.groups()
            numbers = range(int(first), int(last) + 1) if last and first.isdigit() else [first]
            found += [(word, str(number), claim) for number in numbers]
    plain = {word for word, number, _ in found if "." not in number} - {"figure"}
    if "theorem" in plain:
        plain.add("lemma")
    groups: dict[tuple[int, tuple[int, ...], str], list[Claim]] = {}
    for word, number, claim in found:
        digits = tuple(map(int, number.split(".")))[: 1 if word in plain else None]
        rank = ("lemma", "theorem", "figure").index(word)
        groups.setdefault((rank, digits, word), []).append(claim)
    return {
        f"{word.title()} {'.'.join(map(str, digits))}": groups[rank, digits, word]
        for rank, digits, word in sorted(groups)
    }


def _overview(claims: Sequence[Claim], anchors: Collection[str]) -> str:
    rows = []
    for title, some in results(claims).items():
        picture = f"{some[0].paper}-{re.sub('[ .]', '-', title.lower())}"
        badges = []
        for kind, words in KINDS.items():
            if same := [claim for claim in some if cards.kind(claim) == kind]:
                count = f" ×{len(same)}" if len(same) > 1 else ""
                badges.append(
                    f'<a class="claim-badge claim-{kind}" href="#{same[0].id}">{words}{count}</a>'
                )
        target = picture if picture in anchors else some[0].id
        rows.append([f'<a href="#{target}">{title}</a>', " ".join(badges)])
    return _table(["In the paper", "Verdicts on its claims"], rows, "overview") if rows else ""


def chapter(records: Sequence[Claim], anchors: Collection[str]) -> str:
    """A chapter's count, a bar that shows it, and the verdicts on its theorems and figures."""
    claims, paper = printed_claims(records), records[0].paper
    sheets = (
        f'<a href="errata.html?paper={paper}">Correction sheet</a> · '
        f'<a href="ralat-{paper}.html" lang="id">Lembar ralat</a>'
    )
    return (
        f'<div class="tally"><p>{_sentence(claims)} {sheets}</p>{_bar(claims)}'
        f"{_overview(claims, anchors)}</div>"
    )


def book(records: Sequence[Claim]) -> str:
    """The count for the whole book, and by paper."""
    claims = printed_claims(records)

    def row(title: str, some: Sequence[Claim]) -> list[str]:
        kinds = [cards.kind(claim) for claim in some]
        counts = [sum(c.is_erratum for c in some), kinds.count("conclusion"), len(some)]
        counts.append(sum(claim.verdict in VERDICTS[:2] for claim in some))
        return [title, *map(str, counts)]

    rows = [row(f'<a href="{p}.html">{p}</a>', some) for p, some in by_paper(claims).items()]
    head = ["paper", "errata", "change a result", "claims", "hold"]
    table = _table(head, [*rows, row("all", claims)], "verdicts")
    return f'<div class="tally"><p>{_sentence(claims)}</p>{_bar(claims)}{table}</div>'


def verified(path: Path) -> str:
    """What the second program made of the certificates, from the file that `make verify` keeps."""
    found = json.loads(path.read_text(encoding="utf-8"))
    return (
        "<p>You need not trust our code. Each exact verdict links to a certificate, and "
        "<code>make verify</code> checks those again with a second program and another solver. "
        f"It confirms {found['confirmed']} of the {found['certificates']} certificates"
        + (", and names any that it cannot decide.</p>" if found["unconfirmed"] else ".</p>")
    )
