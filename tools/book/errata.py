"""A paper's slips, gravest first: as cards on the errata page, and as lines under its chapter."""

import re
from collections.abc import Callable, Mapping
from html import unescape

from ecoepi._claims.records import SEVERITIES, Claim
from ecoepi._markup import to_html
from ecoepi._presentation import cards

from .ledgers import Ledger

Links = Callable[[Claim], Mapping[str, str]]
MATHS = re.compile(r'<span class="math [^>]*>\\\((.*?)\\\)([^<]*)</span>')


def slips(ledger: Ledger) -> list[Claim]:
    """The refuted claims that follow from no other. Those that may be our copy's come last."""
    kinds = (*SEVERITIES, "doubt")
    return [c for kind in kinds for c in ledger.claims if cards.kind(c) == kind and not c.root]


def card(slip: Claim, ledger: Ledger, view: cards.View) -> str:
    """A slip, with a link to each other place that fails through it."""
    places: dict[str, str] = {}
    following = [claim for claim in ledger.claims if claim.root == slip.id]
    for claim in following:
        places.setdefault(cards.place(claim, with_section=False), claim.id)
    places.pop(cards.place(slip, with_section=False), None)
    anchors = "".join(f'<span id="{claim.id}"></span>' for claim in following)
    links = "; ".join(f'<a href="{view.page}#{id}">{place}</a>' for place, id in places.items())
    more = f'<br><small class="consequences">{view.say("It also affects")}: {links}.</small>'
    return cards.card(slip, view, anchors + (more if places else ""))


def sheet_links(paper: str) -> str:
    return (
        f'<a href="errata-{paper}.html">Sheet to print</a> · '
        f'<a href="ralat-{paper}.html" lang="id">Lembar ralat</a>'
    )


def of_paper(ledger: Ledger, links: Links) -> str:
    """A paper's part of the errata page."""
    paper = ledger.paper
    view = cards.View(f"ledger-{paper}.html", links)
    return (
        f"<p><strong>{cards.headline(ledger.claims)}</strong> {to_html(ledger.note)}</p>"
        f'<p><a href="{paper}.html">Chapter</a> · <a href="{view.page}">Ledger</a> · '
        f"{sheet_links(paper)}</p>"
        f"{''.join(card(slip, ledger, view) for slip in slips(ledger))}"
    )


def _line(slip: Claim) -> str:
    kind = cards.kind(slip)
    return f"{cards.gist(slip)} <small>({cards.BADGES.get(kind, kind)})</small>"


def foot(ledger: Ledger) -> str:
    """The list that ends a chapter."""
    lines = "".join(
        f'<li id="{slip.id}"><a href="ledger-{ledger.paper}.html#{slip.id}">'
        f"{cards.place(slip)}</a>. {_line(slip)}</li>\n"
        for slip in slips(ledger)
    )
    listed = f'<ul class="errata-lines">{lines}</ul>' if lines else "<p>We found no errata.</p>"
    return f"{listed}<p>{sheet_links(ledger.paper)}</p>"


def foot_in_markdown(ledger: Ledger) -> str:
    """The same list, for a downloaded notebook."""
    lines = "\n".join(
        f'- <span id="{slip.id}"></span>**{cards.place(slip)}.** {_line(slip)}'
        for slip in slips(ledger)
    )
    return MATHS.sub(lambda f: f"${unescape(f[1]).strip()}${f[2]}", lines) or "We found no errata."
