"""Checks and records as HTML. The plain thing stands in the open, and the rest is one fold away.

The elements are ones that keep their shape where JupyterLab strips a notebook's styles.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files

from .._claims.outcome import Check
from .._claims.records import SEVERITIES, VERDICTS, Claim, printed_claims
from .._markup import to_html

STYLE = f"<style>{files(__package__).joinpath('cards.css').read_text(encoding='utf-8')}</style>\n"
#: What a verdict rests on, where that is not computation alone.
BASES = {
    "argument": "A textbook step in prose joins the computed steps.",
    "observed": "The verdict rests on a test that was written for this claim.",
}
#: A badge for each `kind` of record that is not known by its own name.
BADGES = {"consequence": "inherited", "doubt": "our copy?", "addition": "our addition"}
SUBSTITUTION = "For {}, read {}."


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
        Translates a label.
    folds
        Whether a record has its fold of details.
    """

    page: str = ""
    links: Callable[[Claim], Mapping[str, str]] = lambda claim: {}
    say: Callable[[str], str] = str
    folds: bool = True


NOTEBOOK = View()


def steps(check: Check) -> tuple[str, ...]:
    return tuple(check.proof.steps) if check.proof else ()


def _rows(texts: Mapping[str, str | None], proof: Sequence[str]) -> str:
    html = ""
    for name, text in texts.items():
        if text:
            lines = to_html(text).replace("\n", "<br>")
            html += (
                f'<p class="claim-row claim-{name.split()[0].lower()}"><b>{name}.</b> {lines}</p>\n'
            )
    if proof:
        items = "".join(f"<li>{to_html(step)}</li>\n" for step in proof)
        html += f'<p class="claim-row"><b>Proof.</b></p><ol class="claim-proof">{items}</ol>\n'
    return html


def _tested(holds: bool) -> str:
    """The label of the decided statement, which must not read as our finding if it is false."""
    return "Checked" if holds else "Put to the test"


def _badge(word: str) -> str:
    return f'<small class="claim-badge"><span>(</span>{word}<span>)</span></small>'


def _fold(title: str, html: str) -> str:
    return f"<details><summary>{title}</summary>\n{html}</details>" if html else ""


def check_card(check: Check) -> str:
    """A statement with its verdict. What speaks against it is shown, and a proof is folded."""
    proof, marked = steps(check), check._marked
    title = f"<b>{to_html(check._title)}.</b> " if check._title else ""
    words = to_html(SUBSTITUTION.format(*marked) if marked else check.printed)
    # After a correction, "refuted" would seem to speak of the corrected formula.
    badge = _badge(check.verdict)
    opening = f"{title or badge + ' '}{words}" if marked else f"{title}{words} {badge}"
    is_shown = check.verdict != "proved" and not marked
    evidence = f"<p>{to_html(check.evidence)}</p>" if is_shown else ""
    texts = {
        _tested(bool(check)): check.checked,
        "Correct": None if marked and _is_bare(check.correct) else check.correct,
        "Evidence": None if is_shown or proof else check.evidence,
        "Note": BASES.get(check.basis),
    }
    return (
        f'{STYLE}<blockquote class="claim-card claim-{check.verdict}">'
        f"<p>{opening}</p>{evidence}"
        f"{_fold('Proof' if proof else 'Details', _rows(texts, proof))}</blockquote>"
    )


def _is_bare(text: str | None) -> bool:
    """Whether `text` is formulas or numbers with no sentence around them."""
    return not re.search("[a-z]{2}", re.sub(r"\$[^$]+\$", "", text or ""))


def kind(claim: Claim) -> str:
    """What a record counts as: its verdict, except that an erratum is known by its severity."""
    if claim.is_addition:
        return "addition"
    if claim.verdict == "refuted" and claim.copy_doubt:
        return "doubt"
    return "consequence" if claim.root else claim.severity or claim.verdict


def place(claim: Claim, with_section: bool = True) -> str:
    """Where to look. A section is long, so the spot inside it comes first."""
    text, around = claim.location or "", ""
    whole, comma, spot = text.partition(", ")
    if comma and whole.split()[0] in ("section", "bagian"):
        text, around = spot, f' <span class="claim-section">({to_html(whole)})</span>'
    return to_html(text[:1].upper() + text[1:]) + (around if with_section else "")


def gist(claim: Claim, view: View = NOTEBOOK) -> str:
    """The one thing to know: the edit, a theorem that holds, or else the summary."""
    if claim.marked and not claim.root:
        return to_html(view.say(SUBSTITUTION).format(*claim.marked))
    is_theorem = re.fullmatch(r"(theorem|lemma) [^,]+", claim.location or "")
    if is_theorem and claim.verdict == "proved" and not _is_bare(claim.printed):
        return to_html(claim.printed)
    return to_html(claim.summary)


def _details(claim: Claim, view: View) -> str:
    is_shown = claim.marked and not claim.root or gist(claim) == to_html(claim.printed)
    texts = {
        "Statement" if claim.is_addition else "Printed": None if is_shown else claim.printed,
        "Read as": claim.reading,
        _tested(claim.verdict in VERDICTS[:2]): claim.checked,
        "Evidence": None if claim.proof and claim.verdict == "proved" else claim.evidence,
        "Correct": None if is_shown and _is_bare(claim.correct) else claim.correct,
        "Note": BASES.get(claim.basis),
    }
    links = view.links(claim).items()
    shown = " · ".join(f'<a href="{escape(address)}">{title}</a>' for title, address in links)
    return _rows(texts, claim.proof) + (shown and f'<p class="claim-links">{shown}</p>\n')


def _opening(claim: Claim, title: str, view: View) -> str:
    former = "".join(f'<span id="{id}"></span>' for id in claim.replaces)
    effect = f' <span class="claim-effect">{to_html(claim.effect)}</span>' if claim.effect else ""
    badge = _badge(view.say(BADGES.get(kind(claim), kind(claim))))
    return f"{former}{title and f'<b>{title}.</b> '}{gist(claim, view)}{effect} {badge}"


def card(claim: Claim, view: View = NOTEBOOK, more: str = "") -> str:
    """A finding, with the HTML `more` after its opening."""
    title = place(claim) and f'<a href="{view.page}#{claim.id}">{place(claim)}</a>'
    fold = _fold("Details", _details(claim, view)) if view.folds else ""
    return (
        f'<blockquote class="claim-card claim-{kind(claim)}" id="{claim.id}">'
        f"<p>{_opening(claim, title, view)}{more}</p>{fold}</blockquote>\n"
    )


def line(claim: Claim, root: Claim | None = None, view: View = NOTEBOOK) -> str:
    """One line, which opens to show its evidence."""
    cause = ""
    if root:
        link = f'<a href="#{root.id}">{place(root)}</a>'
        cause = f'<p class="claim-row"><b>First slip.</b> {link}</p>\n'
    return (
        f'<details class="claim-{kind(claim)}" id="{claim.id}">'
        f"<summary>{_opening(claim, place(claim), view)}</summary>\n"
        f"{cause}{_details(claim, view)}</details>\n"
    )


def listing(claims: Sequence[Claim], known: Mapping[str, Claim], view: View = NOTEBOOK) -> str:
    lines = "".join(line(claim, known.get(claim.root or ""), view) for claim in claims)
    return lines and f'<div class="claim-list">{lines}</div>'


def report(claims: Sequence[Claim], known: Mapping[str, Claim]) -> str:
    """Cards for slips and for our additions, then one compact list of the rest."""
    found = [c for c in claims if c.is_addition or (c.verdict == "refuted" and not c.root)]
    rest = [claim for claim in claims if claim not in found]
    return STYLE + "".join(map(card, found)) + listing(rest, known)


def counted(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def in_a_row(items: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def headline(claims: Sequence[Claim]) -> str:
    """The number of errata, by kind."""
    severities = [claim.severity for claim in claims if claim.is_erratum]
    if not severities:
        return "No errata."
    nouns = [("in a conclusion", "in conclusions"), ("in a formula", "in formulas")]
    nouns.append(("misprint", "misprints"))
    kinds = [
        counted(severities.count(severity), *noun)
        for severity, noun in zip(SEVERITIES, nouns, strict=True)
        if severity in severities
    ]
    return f"{counted(len(severities), 'erratum', 'errata')}: {in_a_row(kinds)}."


def verdicts(claims: Sequence[Claim]) -> str:
    """The count of verdicts. Our additions are no claims."""
    found = [claim.verdict for claim in printed_claims(claims)]
    counts = in_a_row([f"{found.count(v)} {v}" for v in VERDICTS if v in found]) or "none"
    return f"{counted(len(found), 'claim', 'claims')} checked: {counts}."


def tally(claims: Sequence[Claim]) -> str:
    """The errata, the count of verdicts, and why the refuted claims are more than the errata."""
    text, kinds = f"{headline(claims)} {verdicts(claims)}", [kind(claim) for claim in claims]
    others = []
    if following := kinds.count("consequence"):
        others.append(f"{counted(following, 'follows', 'follow')} from an erratum")
    if doubted := kinds.count("doubt"):
        others.append(f"{doubted} may be due to our copy")
    return f"{text} Of the refuted, {in_a_row(others)}." if others else text
