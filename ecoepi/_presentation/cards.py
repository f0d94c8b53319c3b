"""Claims as HTML: a card for a finding, and one line for an agreement or a consequence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files

from .._claims.outcome import Check
from .._claims.records import VERDICTS, Claim, printed_claims
from .._markup import to_html

STYLE = f"<style>{files(__package__).joinpath('cards.css').read_text(encoding='utf-8')}</style>\n"

#: A short mark beside the verdict, and the sentence that explains it.
CAVEATS = {
    "argument": ("by argument", "A textbook step in prose joins the computed steps."),
    "observed": ("observed", "The verdict rests on a test written in the notebook."),
    "doubt": (
        "our copy?",
        "The slip may be in our machine-extracted copy alone. It is not counted as an erratum.",
    ),
}
LONG = 160  # characters of a checked statement, about two lines, beyond which it is folded
LENGTHY = 400  # the same for the evidence of an addition, which would bury its statement


@dataclass(frozen=True)
class View:
    """How a page shows records. The defaults suit a notebook.

    Attributes
    ----------
    page
        The address of the page that holds the records' anchors, if it is another.
    links
        The titles and addresses of what a record links to, such as its certificate.
    say
        Translates a label or a location.
    """

    page: str = ""
    links: Callable[[Claim], Mapping[str, str]] = lambda claim: {}
    say: Callable[[str], str] = str


NOTEBOOK = View()


def _fold(title: str, text: str) -> str:
    return f"<details><summary>{to_html(title)}</summary>{to_html(text)}</details>"


def _folded(text: str) -> str:
    """The first line of `text`. A second line becomes the title of a fold over the rest."""
    first, _, rest = text.partition("\n")
    title, _, hidden = rest.partition("\n")
    if hidden:
        return to_html(first) + _fold(title, hidden)
    return to_html(text)


def _row(name: str, html: str, view: View) -> str:
    kind = name.split()[0].lower()
    return f'<div class="claim-row claim-{kind}"><b>{view.say(name)}</b><div>{html}</div></div>\n'


def _checked(text: str | None, verdict: str) -> str | None:
    """The decided statement, so that a false one does not read as our finding."""
    if not text:
        return None
    if "\n" not in text and len(text) > LONG:
        return f"\nThe statement that was decided\n{text}"
    return text if verdict in ("proved", "reproduced") else f"Whether this holds: {text}"


def _rows(texts: Mapping[str, str | None], caveats: Sequence[str], view: View) -> str:
    html = ""
    for name, text in texts.items():
        if not text:
            continue
        if name in ("Checked", "Correct", "Evidence"):
            html += _row(name, _folded(text), view)
        else:
            html += _row(name, to_html(text), view)
    if caveats:
        html += _row("Note", " ".join(view.say(CAVEATS[c][1]) for c in caveats), view)
    return html


def _caveats(basis: str, copy_doubt: bool = False) -> list[str]:
    found = [] if basis == "computed" else [basis]
    return ["doubt", *found] if copy_doubt else found


def _badges(words: Sequence[str], caveats: Sequence[str], view: View) -> str:
    badge = f'<span class="claim-badge">{" · ".join(map(view.say, words))}</span>'
    marks = [f' <span class="claim-mark">{view.say(CAVEATS[c][0])}</span>' for c in caveats]
    return f'<span class="claim-badges">{badge}{"".join(marks)}</span>'


def check_card(check: Check) -> str:
    printed, correct = check._marked or (check.printed, check.correct)
    caveats = _caveats(check.basis)
    texts = {
        "Statement": printed,
        "Checked": _checked(check.checked, check.verdict),
        "Correct": correct,
        "Evidence": check.evidence,
    }
    return (
        f'{STYLE}<div class="claim-card claim-{check.verdict}">'
        f"<p>{_badges([check.verdict], caveats, NOTEBOOK)}</p>"
        f"{_rows(texts, caveats, NOTEBOOK)}</div>"
    )


def kind(claim: Claim) -> str:
    """What a record counts as: its verdict, except that an erratum is known by its severity."""
    if claim.is_addition:
        return "addition"
    if claim.verdict == "refuted" and claim.copy_doubt:
        return "doubt"
    return "consequence" if claim.root else claim.severity or claim.verdict


def place(claim: Claim, view: View = NOTEBOOK) -> str:
    text = view.say(claim.location or "our addition")
    return escape(text[0].upper() + text[1:])


def _verdict(claim: Claim, view: View) -> str:
    words = [claim.verdict]
    if claim.root:
        words.append("consequence")
    elif claim.is_erratum:
        words.append(str(claim.severity))
    return _badges(words, _caveats(claim.basis, claim.copy_doubt), view)


def _body(claim: Claim, view: View) -> str:
    printed, correct = claim.marked or (claim.printed, claim.correct)
    evidence = claim.evidence
    if claim.is_addition and len(evidence) > LENGTHY:
        evidence = f"\nHow it was decided\n{evidence}"
    texts = {
        "Statement" if claim.is_addition else "Printed": printed,
        "Read as": claim.reading,
        "Checked": _checked(claim.checked, claim.verdict),
        "Correct": correct,
        "Evidence": evidence,
        "What it changes": claim.effect,
    }
    html = _rows(texts, _caveats(claim.basis, claim.copy_doubt), view)
    links = [
        f'<a href="{escape(address)}">{view.say(title)}</a>'
        for title, address in view.links(claim).items()
    ]
    return html + f'<p class="claim-links">{" ".join(links)}</p>\n' if links else html


def _former_ids(claim: Claim) -> str:
    return "".join(f'<span id="{id}"></span>' for id in claim.replaces)


def card(claim: Claim, view: View = NOTEBOOK, below: str = "") -> str:
    """A finding, with the HTML `below` at its foot."""
    title = f'<a href="{view.page}#{claim.id}"><b>{place(claim, view)}</b></a>'
    return (
        f'<div class="claim-card claim-{kind(claim)}" id="{claim.id}">'
        f"<p>{_former_ids(claim)}{title} {_verdict(claim, view)}</p>\n"
        f"<p>{to_html(claim.summary)}</p>\n{_body(claim, view)}{below}</div>\n"
    )


def line(claim: Claim, root: Claim | None = None, view: View = NOTEBOOK) -> str:
    """One line, which opens to show its evidence."""
    summary = f"<b>{place(claim, view)}.</b> {to_html(claim.summary)}"
    if root:
        summary += f' It follows from <a href="#{root.id}">a slip in {escape(_within(root))}</a>.'
    return (
        f'<details class="claim-{kind(claim)}" id="{claim.id}">'
        f"<summary>{_former_ids(claim)}{_verdict(claim, view)} {summary}</summary>\n"
        f"{_body(claim, view)}</details>\n"
    )


def _within(claim: Claim) -> str:
    return "the abstract" if claim.location == "abstract" else str(claim.location)


def report(claims: Sequence[Claim], known: Mapping[str, Claim], view: View = NOTEBOOK) -> str:
    """Cards for slips and for our additions, then one compact list of the rest."""
    cards, lines = "", ""
    for claim in claims:
        if claim.is_addition or (claim.verdict == "refuted" and not claim.root):
            cards += card(claim, view)
        else:
            lines += line(claim, known.get(claim.root or ""), view)
    return STYLE + cards + (lines and f'<div class="claim-list">{lines}</div>')


def counted(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def headline(claims: Sequence[Claim]) -> str:
    """The number of errata, and how many of them change a result."""
    errata = [claim for claim in claims if claim.is_erratum]
    grave = sum(claim.severity == "conclusion" for claim in errata)
    if not errata:
        return "No errata."
    if len(errata) == 1:
        return f"1 erratum, which changes {'a' if grave else 'no'} result."
    changing = counted(grave, "changes", "change") if grave else "none changes"
    return f"{len(errata)} errata, of which {changing} a result."


def tally(claims: Sequence[Claim]) -> str:
    """The errata, then the count of verdicts. Our additions are no claims."""
    claims = printed_claims(claims)
    verdicts, kinds = [c.verdict for c in claims], [kind(c) for c in claims]
    counts = ", ".join(f"{verdicts.count(v)} {v}" for v in VERDICTS if v in verdicts) or "none"
    text = f"{headline(claims)} {counted(len(claims), 'claim', 'claims')} checked: {counts}."
    others = []
    if following := kinds.count("consequence"):
        others.append(f"{counted(following, 'follows', 'follow')} from an erratum")
    if doubted := kinds.count("doubt"):
        others.append(f"{doubted} may be due to our copy")
    return f"{text} Of the refuted, {' and '.join(others)}." if others else text
