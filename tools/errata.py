"""The errata page: a card for each slip, with its consequences folded under it."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path

from pybtex import format_from_file
from tallies import by_paper

from ecoepi._claims.records import SEVERITIES, Claim
from ecoepi._presentation import cards

Links = Callable[[Claim], Mapping[str, str]]

HEADINGS = {
    "conclusion": "Conclusions: a theorem, a result or a figure's message fails",
    "formula": "Formulas: wrong if a reader uses them",
    "misprint": "Misprints: the later work uses the right thing",
    "doubt": "Not counted: the slip may be in our copy alone",
}


def slips(records: Sequence[Claim], group: str) -> list[Claim]:
    """The refuted claims under one of the HEADINGS that follow from no other."""
    return [claim for claim in records if cards.kind(claim) == group and not claim.root]


def card(slip: Claim, records: Sequence[Claim], view: cards.View, folded: bool = True) -> str:
    following = [claim for claim in records if claim.root == slip.id]
    if not following:
        return cards.card(slip, view)
    places = ", ".join(dict.fromkeys(cards.place(claim, view) for claim in following))
    lines = "".join(cards.line(claim, view=view) for claim in following)
    html = (
        f'<details class="consequences"><summary>{view.say("Consequences")} ({len(following)}): '
        f'{places}</summary><div class="claim-list">{lines}</div></details>'
    )
    return cards.card(slip, view, html if folded else html.replace("<details ", "<details open "))


def _select(name: str, options: Sequence[str]) -> str:
    items = "".join(f"<option>{option}</option>" for option in options)
    menu = f'<select name="{name}"><option value="">all</option>{items}</select>'
    return f"<label>{name.title()} {menu}</label>"


def _sheet_head(paper: str, records: Sequence[Claim], bibliography: Path) -> str:
    cited = format_from_file(str(bibliography), "plain", [paper], output_backend="plaintext")
    return (
        f'<div class="sheet-head" data-paper="{paper}" hidden><h2>Correction sheet</h2>'
        f"<p>{escape(cited.removeprefix('[1]').strip())}</p><p>{cards.tally(records)}</p>"
        '<p class="on-paper">These are proposed corrections from the ecoepi book. The checks '
        "are computed. The transcription is model-made, from machine-extracted text, so a slip "
        "of one symbol may not be the authors'. Nothing here has been peer reviewed.</p></div>"
    )


def listing(records: Sequence[Claim], bibliography: Path, links: Links) -> str:
    """Every slip, gravest first, with the filters that `_static/errata.js` drives."""
    papers = by_paper(records)
    sheets = ", ".join(f'<a href="ralat-{paper}.html">{paper}</a>' for paper in papers)
    html = (
        f'<p lang="id">Lembar ralat dalam bahasa Indonesia: {sheets}.</p>'
        f'<p class="errata-count"><strong>{cards.headline(records)}</strong></p>'
        f'<form id="errata-filter">{_select("paper", list(papers))}'
        f'{_select("severity", SEVERITIES)}<button type="button">Print</button>'
        '<output aria-live="polite"></output></form>'
    )
    html += "".join(_sheet_head(paper, some, bibliography) for paper, some in papers.items())

    def with_chapter(claim: Claim) -> Mapping[str, str]:
        """A card's title leads to the chapter, but a line's does not."""
        chapter = {"In the chapter": f"{claim.paper}.html#{claim.id}"} if claim.root else {}
        return {**chapter, **links(claim)}

    for group, heading in HEADINGS.items():
        items = [
            f'<div class="erratum" data-paper="{slip.paper}" data-severity="{slip.severity}">'
            f'<p class="erratum-paper">{slip.paper}</p>'
            f"{card(slip, records, cards.View(f'{slip.paper}.html', with_chapter))}</div>"
            for slip in slips(records, group)
        ]
        if items:
            html += f'<div class="errata-group" data-group="{group}"><h2>{heading}</h2>'
            html += "".join(items) + "</div>"
    return html
