"""A ledger's page: every claim on a line that opens to its evidence, and then our additions."""

from ecoepi._markup import to_html
from ecoepi._presentation import cards

from . import errata, tallies
from .ledgers import Ledger


def claims(ledger: Ledger, links: errata.Links) -> str:
    paper, known = ledger.paper, {claim.id: claim for claim in ledger.records}
    lines = "".join(
        cards.line(claim, known.get(claim.root or ""), cards.View(links=links)).replace(
            "</summary>",
            f"{' <small>at our values</small>' * (claim.id in ledger.at_our_values)}</summary>",
            1,
        )
        for claim in ledger.claims
    )
    return (
        f"<p>{tallies.sentences([ledger])} {to_html(ledger.note)}</p>{tallies.bar([ledger])}"
        f'<p>{errata.sheet_links(paper)} · <a href="claims/{paper}.py" download>'
        f'Download the ledger\'s source</a></p><div class="claim-list">{lines}</div>'
    )


def additions(ledger: Ledger, links: errata.Links) -> str:
    found = [record for record in ledger.records if record.is_addition]
    return cards.listing(found, {}, cards.View(links=links)) or "<p>There are none.</p>"
