"""What the book makes of the claim records: tallies, the errata page and the downloads."""

import csv
import json
from html import escape
from pathlib import Path

from pybtex import format_from_file

from ecoepi._claims.records import SEVERITIES, VERDICTS, Claim
from ecoepi._presentation import cards

FIELDS = (
    "id",
    "paper",
    "location",
    "summary",
    "verdict",
    "severity",
    "printed",
    "correct",
    "evidence",
)
HEADINGS = {
    "conclusion": "Conclusions: a theorem, a result or a figure's message fails",
    "formula": "Formulas: wrong if a reader uses them",
    "misprint": "Misprints: the later work uses the right thing",
}


def _papers(claims: list[Claim]) -> list[str]:
    return list(dict.fromkeys(claim.paper for claim in claims))


def gravest_first(claims: list[Claim]) -> list[Claim]:
    return [claim for severity in SEVERITIES for claim in claims if claim.severity == severity]


def tally(claims: list[Claim]) -> str:
    """A chapter's count, under a bar that shows it."""
    kinds = [claim.severity or claim.verdict for claim in claims]
    bar = "".join(
        f'<span class="claim-{kind}" style="flex:{kinds.count(kind)}" title="{kind}"></span>'
        for kind in (*VERDICTS[:2], *SEVERITIES[::-1], *VERDICTS[3:])
        if kind in kinds
    )
    sheet = f'<a href="errata.html?paper={claims[0].paper}">Correction sheet</a>'
    return (
        f'<div class="tally"><div class="tally-bar" aria-hidden="true">{bar}</div>'
        f"<p>{cards.tally(claims)} {sheet}.</p></div>"
    )


def verdicts(claims: list[Claim]) -> str:
    """The table of verdicts by paper."""

    def row(title: str, some: list[Claim]) -> str:
        counts = [sum(c.verdict == v for c in some) for v in VERDICTS]
        grave = sum(c.severity == "conclusion" for c in some)
        cells = [len(some), *counts[:2], f"{counts[2]} ({grave})", *counts[3:]]
        return (
            f'<tr><th scope="row">{title}</th>' + "".join(f"<td>{n}</td>" for n in cells) + "</tr>"
        )

    head = "".join(f"<th>{name}</th>" for name in ("paper", "claims", *VERDICTS))
    rows = [
        row(f'<a href="{p}.html">{p}</a>', [c for c in claims if c.paper == p])
        for p in _papers(claims)
    ]
    return (
        f'<div class="ecoepi-table"><table class="table verdicts"><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}{row('all', claims)}</tbody></table></div>"
    )


def listing(claims: list[Claim], bibliography: Path) -> str:
    """Every refuted claim, with the filters that `_static/errata.js` drives."""

    def select(name: str, options: list[str]) -> str:
        items = "".join(f"<option>{option}</option>" for option in options)
        menu = f'<select name="{name}"><option value="">all</option>{items}</select>'
        return f"<label>{name.title()} {menu}</label>"

    html = (
        f'{cards.STYLE}<form id="errata-filter">{select("paper", _papers(claims))}'
        f'{select("severity", list(SEVERITIES))}<button type="button">Print</button>'
        '<output aria-live="polite"></output></form>'
    )
    for paper in _papers(claims):
        cited = format_from_file(str(bibliography), "plain", [paper], output_backend="plaintext")
        html += (
            f'<div class="sheet-head" data-paper="{paper}" hidden><h2>Correction sheet</h2>'
            f"<p>{escape(cited.removeprefix('[1]').strip())}</p>"
            f"<p>{cards.tally([c for c in claims if c.paper == paper])}</p>"
            '<p class="on-paper">These are proposed corrections from the ecoepi book. The checks '
            "are computed. The transcription is model-made, from machine-extracted text, so a slip "
            "of one symbol may not be the authors'. Nothing here has been peer reviewed.</p></div>"
        )
    for severity in SEVERITIES:
        html += f'<div class="errata-group"><h2>{HEADINGS[severity]}</h2>'
        for claim in (c for c in claims if c.severity == severity):
            html += f'<div class="erratum" data-paper="{claim.paper}" data-severity="{severity}">'
            html += cards.card(claim, cards.View(f"{claim.paper}.html")) + "</div>"
        html += "</div>"
    return html


def as_text(cell: str | None) -> str:
    """A spreadsheet would read a cell that starts with = + - @ as a formula, and 1/3 as a date."""
    text = cell or ""
    risky = text.lstrip()[:1] in tuple("=+-@") or (
        text and not any(c.isalpha() and c not in "eE" for c in text)
    )
    return f"'{text}" if risky else text


def write_downloads(claims: list[Claim], site: Path) -> None:
    def entry(claim: Claim) -> dict[str, str | None]:
        url = f"chapters/{claim.paper}.html#{claim.id}"
        return {name: getattr(claim, name) for name in FIELDS} | {"url": url}

    for name, some in (("claims", claims), ("errata", gravest_first(claims))):
        text = json.dumps(
            {"version": 1, "claims": list(map(entry, some))}, ensure_ascii=False, indent=1
        )
        (site / f"{name}.json").write_text(text + "\n", encoding="utf-8")
    with (site / "errata.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow([*FIELDS, "url", "effect"])
        for claim in gravest_first(claims):
            writer.writerow(map(as_text, [*entry(claim).values(), claim.effect]))
