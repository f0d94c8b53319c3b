"""Claims as HTML: a card for a finding, and one line for an agreement."""

from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files

from .._claims.outcome import Check
from .._claims.records import SEVERITIES, VERDICTS, Claim, printed_claims
from .._markup import to_html

STYLE = f"<style>{files(__package__).joinpath('cards.css').read_text(encoding='utf-8')}</style>\n"


def _folded(text: str) -> str:
    """The first line of `text`. A second line becomes the title of a fold over the rest."""
    first, *rest = map(to_html, text.split("\n", 2))
    return first + (f"<details><summary>{rest[0]}</summary>{rest[-1]}</details>" if rest else "")


def _rows(printed: str, correct: str | None, evidence: str, effect: str | None, lead: str) -> str:
    rows = {lead: printed, "Correct": correct, "Evidence": evidence, "What it changes": effect}
    return "".join(
        f'<div class="claim-row claim-{name.split()[0].lower()}"><b>{name}</b>'
        f"<div>{(_folded if name == 'Evidence' else to_html)(text)}</div></div>\n"
        for name, text in rows.items()
        if text
    )


def _place(claim: Claim) -> str:
    place = claim.location or "our addition"
    return escape(place[0].upper() + place[1:])


def check_card(check: Check) -> str:
    printed, correct = check._marked or (check.printed, check.correct)
    return (
        f'{STYLE}<div class="claim-card claim-{check.verdict}">'
        f'<p><span class="claim-badge">{check.verdict}</span></p>'
        f"{_rows(printed, correct, check.evidence, None, 'Statement')}</div>"
    )


def _body(claim: Claim, root: Claim | None, page: str) -> tuple[str, str, str]:
    """The badge, the summary with a link to the root cause, and the rows."""
    printed, correct = claim.marked or (claim.printed, claim.correct)
    badge = " · ".join(filter(None, [claim.verdict, claim.severity]))
    summary = to_html(claim.summary)
    if root:
        summary += f' <a href="{page}#{root.id}">Root cause</a>'
        summary += f", in {_place(root).lower()}: {to_html(root.summary)}" if page else "."
    rows = _rows(printed, correct, claim.evidence, claim.effect, "Printed")
    return f'<span class="claim-badge">{badge}</span>', summary, rows


def card(claim: Claim, root: Claim | None, page: str = "") -> str:
    """A finding. Its links lead to `page`, the page that holds the claim's anchor."""
    badge, summary, rows = _body(claim, root, page)
    title = f"{claim.paper}: " * bool(page) + _place(claim)
    return (
        f'<div class="claim-card claim-{claim.severity or claim.verdict}" id="{claim.id}">'
        f'<p>{badge} <a href="{page}#{claim.id}"><b>{title}</b></a></p>\n<p>{summary}</p>\n'
        f"{rows}</div>\n"
    )


def line(claim: Claim, root: Claim | None) -> str:
    """One line, which opens to show its evidence."""
    badge, summary, rows = _body(claim, root, "")
    return (
        f'<details class="claim-{claim.severity or claim.verdict}" id="{claim.id}">'
        f"<summary>{badge}<b>{_place(claim)}.</b> {summary}</summary>\n{rows}</details>\n"
    )


def report(claims: Sequence[Claim], known: Mapping[str, Claim]) -> str:
    """Cards for the findings, then one compact list of agreements and mere consequences."""
    cards, lines = "", ""
    for claim in claims:
        root = known.get(claim.root or "")
        if claim.severity == "conclusion" or (claim.severity and not root):
            cards += card(claim, root)
        else:
            lines += line(claim, root)
    return STYLE + cards + (lines and f'<div class="claim-list">{lines}</div>')


def tally(claims: Sequence[Claim]) -> str:
    """The count of verdicts, as a sentence."""
    claims = printed_claims(claims)
    verdicts, severities = [c.verdict for c in claims], [c.severity for c in claims]
    kinds = ", ".join(f"{s}: {severities.count(s)}" for s in SEVERITIES if s in severities)
    counts = [
        f"{verdicts.count(v)} {v}" + f" ({kinds})" * (v == "refuted")
        for v in VERDICTS
        if v in verdicts
    ]
    text = f"{len(claims)} claim{'s' * (len(claims) != 1)} checked: {', '.join(counts) or 'none'}."
    following = sum(c.root is not None for c in claims)
    return text + f" Of the refuted, {following} can be traced to another slip." * bool(following)
