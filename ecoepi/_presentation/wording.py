"""Put a check into words. The phrases are in the folder `phrases`."""

import tomllib
from collections.abc import Iterable, Mapping
from importlib.resources import files

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import _markup
from .._claims import statements as said
from .._claims.outcome import Check, Note
from .._claims.scope import definitions_in, symbols_in
from .._claims.statements import Equal, Statement
from .._exact.solver import declared_signs, normal_form
from .._latex import latex
from .formulas import as_shown, entries, printed, whole
from .highlight import highlight

PHRASES = {
    name: phrase
    for file in files(__package__).joinpath("phrases").iterdir()
    for name, phrase in tomllib.loads(file.read_text(encoding="utf-8")).items()
}
#: Operations in a formula that is shown in passing.
_SHORT = 80
#: Characters of a value that is shown exactly.
_DIGITS = 15


def _stop(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."


def _join(sentences: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))


class Wording:
    """The sentences for a check.

    If `tacit`, they leave out what papers take for granted: the model's standing assumptions, that
    an equilibrium exists, and that a theorem without conditions is about all values.
    """

    def __init__(self, *, tacit: bool = False) -> None:
        self.tacit = tacit

    def say(self, phrase: str, **facts: object) -> str:
        if "kind" in facts:
            facts["kind"] = PHRASES["kinds"].get(facts["kind"], facts["kind"])
        shown = {name: self._shown(fact) for name, fact in facts.items()}
        return str(PHRASES[phrase]).format(**shown)

    def _shown(self, fact: object) -> str:
        if isinstance(fact, Check):
            return f"{_stop(self.sentence(fact))} {self.evidence(fact)}"
        if isinstance(fact, said.Numbers):
            values = fact.values[0] if fact.single else f"({', '.join(fact.values)})"
            return f"${fact.name}$ = {values}" if fact.name else values
        if isinstance(fact, Mapping):
            return _values(fact) if fact else self.say("any_values")
        if isinstance(fact, np.ndarray):
            return _markup.numbers(fact, 6 if len(fact) == 1 else 4)
        if isinstance(fact, sp.Expr):
            return _markup.tex(fact) if sp.count_ops(fact) < _SHORT else self.say("long")
        if isinstance(fact, tuple | Boolean):
            return self._conditions(fact)
        return str(fact)

    def _conditions(
        self, condition: tuple[sp.Basic, ...] | sp.Basic, of: Statement | None = None
    ) -> str:
        """A phrase that can break across lines, as one formula could not."""
        if of and condition in of.typed:
            return f"${as_shown(condition, of)}$"
        if isinstance(condition, Boolean):
            condition = normal_form(condition)
        if isinstance(condition, sp.Eq) and condition.lhs.is_Symbol and condition.rhs.is_Rational:
            return _markup.assignments({condition.lhs: condition.rhs})
        if not isinstance(condition, tuple | sp.And | sp.Or):
            return _markup.tex(condition)
        parts = condition if isinstance(condition, tuple) else tuple(sp.ordered(condition.args))
        texts = [self._conditions(part, of) for part in parts]
        is_choice = isinstance(condition, sp.Or)
        for i, part in enumerate(parts):
            if len(parts) > 1 and isinstance(part, sp.And if is_choice else sp.Or):
                texts[i] = f"[{texts[i]}]"
        if is_choice:
            return self.say("or").join(texts)
        return self.say("and").join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))

    # Statements

    def _formulas(self, statement: Statement) -> str:
        equal = statement.equal
        if equal.shown or not isinstance(equal.name, str):
            return entries(equal, [printed(e, statement) for e in equal.visible])
        return whole(equal, statement) + (self.say("power", n=equal.power) * (equal.power > 1))

    def _bifurcation(self, name: str, claim: said.Bifurcates) -> str:
        threshold = claim.equation
        if threshold is None:
            threshold = sp.Eq(claim.parameter, claim.at, evaluate=False)
        text = self.say("bifurcates", name=name, kind=claim.kind, threshold=threshold)
        if claim.equation is not None:
            text = self.say("as_it_varies", main=text, parameter=claim.parameter)
        is_linear = claim.kind in ("hopf", "flip", "neimark-sacker")
        return self.say("crossing_only", main=text) if is_linear else text

    def _conclusion(self, statement: Statement) -> str:
        name = statement.equilibrium.name if statement.equilibrium else ""
        subject = self.say("it") if self._says_it_exists(statement) else f"${name}$"
        match claim := statement.conclusion:
            case said.Holds():
                return self._conditions(claim.conditions, statement)
            case said.Possible():
                wanted = self._conditions(claim.conditions, statement)
                return self.say("possible_at" if name else "possible", name=name, conditions=wanted)
            case said.Equal():
                return self._formulas(statement)
            case said.IsKind():
                phrase = "exists" if claim.kind == "exists" else "is_kind"
                text = self.say(phrase, subject=subject, kind=claim.kind)
                is_general = not (statement.when or self._assumed(statement))
                return self.say("always", main=text) if is_general and not self.tacit else text
            case said.GloballyStable():
                text = self.say("globally_stable", subject=subject)
            case said.Bounded() if claim.by is None:
                text = self.say("bounded_somehow", quantity=claim.quantity)
            case said.Bounded():
                quantity, bound = (as_shown(part, statement) for part in (claim.quantity, claim.by))
                quantity = rf"\left({quantity}\right)" if claim.quantity.is_Add else quantity
                phrase = "bounded_if_lasting" if statement.may_end else "bounded"
                text = self.say(phrase, limit=rf"$\limsup {quantity} \le {bound}$")
            case said.Invariant():
                return self.say("invariant", region=self._conditions(claim.region, statement))
            case said.NoCycles():
                return self.say("no_cycles")
            case said.Count():
                present = ", ".join(map(_markup.tex, claim.present))
                return self.say(
                    "count" if present else "count_empty", present=present, n=claim.number
                )
            case said.Bifurcates():
                return self._bifurcation(name, claim)
            case said.Numbers():
                return self._shown(claim)
            case said.Settles() if claim.period:
                return self.say("settles_on_cycle", period=_markup.number(claim.period))
            case said.Settles():
                return self.say("settles", name=claim.name, point=_markup.numbers(claim.point))
        return self.say("within", main=text, region=claim.within) if claim.within else text

    def _says_it_exists(self, statement: Statement) -> bool:
        """Whether a theorem on stability opens with the existence of its equilibrium."""
        equilibrium, claim = statement.equilibrium, statement.conclusion
        if self.tacit or equilibrium is None or claim == said.IsKind("exists"):
            return False
        is_theorem = isinstance(claim, said.IsKind | said.GloballyStable)
        return is_theorem and equilibrium.exists_if != sp.true

    def _assumed(self, statement: Statement) -> list[str]:
        """Every hypothesis apart from `when`."""
        parameters = statement.model.parameters if statement.model else ()
        fixed = [sp.Eq(p, v, evaluate=False) for p, v in statement.where.items() if p in parameters]
        standing = statement.model.given if self.tacit and statement.model else ()
        given = tuple(c for c in (*statement.given, *fixed) if c not in standing)
        assumed = (
            [self.say("given", conditions=self._conditions(given, statement))] if given else []
        )
        equilibrium, claim = statement.equilibrium, statement.conclusion
        if equilibrium is None or claim == said.IsKind("exists"):
            return assumed
        if isinstance(claim, said.Bifurcates):
            assumed.append(self.say("admissible", name=equilibrium.name))
        elif isinstance(claim, said.Holds | Equal):
            assumed.append(self.say("at_equilibrium", name=equilibrium.name))
        elif self._says_it_exists(statement):
            assumed.append(self.say("where_it_exists", name=equilibrium.name))
        return assumed

    def _statement(self, statement: Statement, main: str) -> str:
        is_implication = isinstance(statement.conclusion, said.Holds) and not statement.iff
        if statement.when:
            phrase = "iff" if statement.iff else "if_then" if is_implication else "if"
            main = self.say(phrase, when=self._conditions(statement.when, statement), main=main)
        if assumed := self._assumed(statement):
            mark = ":" if isinstance(statement.conclusion, said.Holds | Equal) else ","
            main = f"{', '.join(assumed)}{mark} {main}"
        return _stop(main[0].upper() + main[1:])

    def caveat(self, check: Check) -> str:
        """What a proof leaves out. It follows the statement, in whoever's words that is."""
        poles = [
            pole for leaf in check._leaves() if leaf._statement for pole in leaf._statement.nonzero
        ]
        vanishing = sp.Or(*(sp.Eq(pole, 0, evaluate=False) for pole in poles))
        return self.say("provided", conditions=vanishing) if poles else ""

    def sentence(self, check: Check) -> str:
        """The claim in the notebook's own words if it has any, and else with all its hypotheses."""
        statement = check._statement
        if check._own_words is not None:
            text = check._own_words
        elif statement is None:
            return _join(_stop(self.sentence(part)) for part in check._parts)
        elif _is_bare(check):
            text = self._conclusion(statement)
        else:
            text = self._statement(statement, self._conclusion(statement))
        return _join([text, self.caveat(check)])

    def _definitions(self, check: Check, with_derived: bool = False) -> str:
        """What the abbreviations mean, and the range of each symbol that is not positive."""
        statement = check._statement
        if statement is None:
            leaves = [leaf for leaf in check._leaves() if leaf._statement]
            texts = [self._definitions(leaf, with_derived) for leaf in leaves]
            endings = [self.say("others_positive"), self.say("all_positive")]
            stated = _join(
                t.removesuffix(endings[0]).removesuffix(endings[1]).strip() for t in texts
            )
            has_ending = any(text.endswith(tuple(endings)) for text in texts)
            return _join([stated, endings[0 if stated else 1] if has_ending else ""])
        claim = statement.conclusion
        shown: list[object] = [claim]
        if isinstance(claim, Equal):
            shown = [entry.printed for entry in claim.visible]
            if with_derived:
                shown.append(_short_derived(claim))
        used = dict.fromkeys(symbols_in([shown, statement.when, statement.given]))
        defined = definitions_in(list(used), statement.definitions)
        meanings = {name: as_shown(defined[name], statement, "where", name) for name in defined}
        facts = [f"${latex(name)} = {meaning}$" for name, meaning in meanings.items()]
        if isinstance(claim, said.Numbers | said.Settles) or (
            _is_bare(check) and (not check or _is_rational(claim))
        ):
            return self.say("here", facts=", ".join(facts)) if facts else ""
        symbols = {*used, *symbols_in(list(defined.values()))} - set(statement.where)
        if statement.model:
            symbols.update(statement.model.parameters)
            if statement.equilibrium or not isinstance(claim, said.Holds | said.Possible | Equal):
                symbols.difference_update(statement.model.states)
        others = sorted((s for s in symbols if not s.is_positive), key=lambda s: s.name)
        facts += [
            _markup.tex(sp.Rel(s, 0, op, evaluate=False))
            for s in others
            for op in declared_signs(s)
        ]
        if signless := [_markup.tex(s) for s in others if not declared_signs(s)]:
            facts.append(self.say("any_sign", symbols=", ".join(signless)))
        text = self.say("here", facts=", ".join(facts)) if facts else ""
        if len(others) == len(symbols):
            return text
        return _join([text, self.say("others_positive" if facts else "all_positive")])

    def _decided(self, leaf: Check) -> str:
        """One check, with what a formula was compared to."""
        statement = leaf._statement
        if statement is None or not isinstance(claim := statement.conclusion, Equal):
            return _stop(self.sentence(leaf))
        derived = _short_derived(claim)
        phrase = "as_derived_long" if derived is None else "as_derived"
        if derived is not None:
            derived = f"${as_shown(derived, statement, 'derived', claim.visible[0].index)}$"
        main = self.say(phrase, formula=self._formulas(statement), derived=derived)
        if leaf._proof.get("identity"):
            return _stop(main)
        return _join([self._statement(statement, main), self.caveat(leaf)])

    def _all_decided(self, check: Check) -> str:
        leaves = list(check._leaves())
        return _join([*map(self._decided, leaves), self._definitions(check, with_derived=True)])

    def checked(self, check: Check, shown: str | None = None) -> str | None:
        """What was decided, if the sentence, or the one `shown` for it, does not say all of it."""
        statement = check._statement
        if check._rests_on_correction:
            return None  # the correction shows it
        if _is_reworded(check) or shown not in (None, self.sentence(check)):
            return self._all_decided(check)
        hides_a_hypothesis = statement and not check and _is_bare(check) and statement.given
        if hides_a_hypothesis or self._definitions(check) not in ("", self.say("all_positive")):
            return self._all_decided(check)
        return None

    def in_full(self, check: Check, corrects: Check | None = None) -> str:
        """A correction, which must be true by itself."""
        sentence = self.sentence(check)
        if _is_reworded(check):
            return f"{sentence}\n{self.say('what_was_checked', text=self._all_decided(check))}"
        definitions = self._definitions(check)
        return f"{_stop(sentence)} {definitions}" if definitions else sentence

    def marked(self, check: Check) -> tuple[str, str] | None:
        """A refuted formula or number and its correction, with a box around the edit."""
        correction = check._correction
        if correction is None or check._statement is None or correction._statement is None:
            return None
        before, after = check._statement, correction._statement
        wrong, right = before.conclusion, after.conclusion
        if not isinstance(wrong, Equal) or not isinstance(right, Equal):
            return self._conclusion(before), self._conclusion(after)
        pairs = [
            highlight(printed(a, before), printed(b, after))
            for a, b in zip(wrong.visible, right.visible, strict=True)
        ]
        return entries(wrong, [a for a, _ in pairs]), entries(right, [b for _, b in pairs])

    def standing(self, correction: Check) -> str:
        """The verdict on a correction, what it rests on, and any evidence that is not a proof."""
        standing = self.say(f"correction_{correction.basis}", kind=correction.verdict)
        return standing if correction.proof else f"{standing} {self.evidence(correction)}"

    def note(self, note: Note) -> str:
        return self.say(note.phrase, **note.facts)

    def _pieces(self, part: Check) -> list[str]:
        """Proofs often share steps, so theirs come one by one, to be said once."""
        if part.verdict == "proved" and not part._parts:
            return [self.note(note) for note in part._notes]
        return [self.evidence(part)]

    def evidence(self, check: Check) -> str:
        own = " ".join(map(self.note, check._notes))
        if not check._parts or (own and not check):
            return own
        if not own:
            return _join(text for part in check._parts for text in self._pieces(part))
        telling = [
            part for part in check._parts if part.verdict != "proved" or part.found is not None
        ]
        proved = any(part.verdict == "proved" for part in check._parts)
        pieces = [text for part in telling for text in self._pieces(part)]
        return _join([self.say("steps_proved") if proved else "", *pieces, own])


def _values(values: Mapping[sp.Symbol, sp.Expr]) -> str:
    """Exact values, but for those that are too long to read. The certificate has them all."""
    long = sorted((s for s, v in values.items() if len(str(v)) > _DIGITS), key=lambda s: s.name)
    exact = _markup.assignments({s: v for s, v in values.items() if s not in long})
    rounded = [rf"${latex(s)} \approx {latex(values[s].evalf(6))}$" for s in long]
    return ", ".join(filter(None, [exact, *rounded]))


def _short_derived(claim: Equal) -> sp.Expr | None:
    """The derived side of a single formula, if it is worth showing beside the printed one."""
    entry, *others = claim.visible
    if others or entry.derived == entry.printed or sp.count_ops(entry.derived) >= _SHORT:
        return None
    return entry.derived


def _is_bare(check: Check) -> bool:
    """Whether a formula or number stands alone: it needs no hypothesis, or is a slip."""
    claim = check._stated.conclusion
    if isinstance(claim, Equal):
        return check.verdict == "refuted" or bool(check._proof.get("identity"))
    return isinstance(claim, said.Numbers)


def _is_rational(claim: object) -> bool:
    """Whether an identity is one that holds for symbols of any sign."""
    assert isinstance(claim, Equal)
    return all(entry.printed.is_rational_function() for entry in claim.visible)


def _is_reworded(check: Check) -> bool:
    """Whether the notebook's own words stand in for statements that were decided."""
    return bool(check._parts) and (
        check._own_words is not None or any(map(_is_reworded, check._parts))
    )
