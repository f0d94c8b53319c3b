"""Put a check into words, in English or Indonesian. The phrases are in `phrases.toml`."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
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
from .highlight import highlight

PHRASES = {
    name: phrase
    for file in files(__package__).joinpath("phrases").iterdir()
    for name, phrase in tomllib.loads(file.read_text(encoding="utf-8")).items()
}
#: Operations in a formula that is shown in passing, and characters of definitions left unfolded.
_SHORT, _UNFOLDED = 80, 260
#: Characters of a value that is shown exactly.
_DIGITS = 15


def _stop(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."


def _join(sentences: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))


class Wording:
    """The words of one language: "en" or "id".

    If `tacit`, they leave out what papers take for granted: that an equilibrium exists, and that a
    theorem without conditions is about all values.
    """

    def __init__(self, language: str, *, tacit: bool = False) -> None:
        self.phrases = PHRASES
        self.tacit = tacit

    def say(self, phrase: str, **facts: object) -> str:
        if "kind" in facts:
            facts["kind"] = self.phrases["kinds"].get(facts["kind"], facts["kind"])
        shown = {name: self._shown(fact) for name, fact in facts.items()}
        return str(self.phrases[phrase]).format(**shown)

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

    def _conditions(self, condition: tuple[sp.Basic, ...] | sp.Basic, nested: bool = False) -> str:
        """A phrase that can break across lines, as one formula could not."""
        if isinstance(condition, Boolean):
            condition = normal_form(condition)
        if not isinstance(condition, tuple | sp.And | sp.Or):
            return _markup.tex(condition)
        parts = condition if isinstance(condition, tuple) else tuple(sp.ordered(condition.args))
        is_choice = isinstance(condition, sp.Or)
        joint = self.say("or" if is_choice else "and")
        text = joint.join(
            self._conditions(part, is_choice or (isinstance(part, sp.Or) and len(parts) > 1))
            for part in parts
        )
        return f"[{text}]" if nested else text

    # Statements

    def _label(self, equal: Equal, index: str) -> str:
        """The left side for one entry."""
        name = equal.name
        if not isinstance(name, str):
            return f"{name[int(index) - 1]} = "
        if not index:
            return f"{name} = " if name else ""
        if len(name) == 1:
            return f"{name}_{{{index}}} = "
        if name:
            return rf"\left[{name}\right]_{{{index}}} = "
        return rf"\text{{{self.say('entry')} {index}: }}"

    def _listing(self, equal: Equal, formulas: Sequence[str]) -> str:
        pairs = zip(equal.visible, formulas, strict=True)
        return "; ".join(rf"$\displaystyle {self._label(equal, e.index)}{tex}$" for e, tex in pairs)

    def _formulas(self, equal: Equal) -> str:
        printed, last = [entry.printed for entry in equal.visible], equal.visible[-1].index
        if equal.shown or not isinstance(equal.name, str):
            return self._listing(equal, [sp.latex(formula) for formula in printed])
        if "," in last:
            whole = sp.Matrix(*map(int, last.split(",")), printed)
        else:
            whole = tuple(printed) if last else printed[0]
        convention = self.say("power", n=equal.power) if equal.power > 1 else ""
        return f"${self._label(equal, '')}{sp.latex(whole)}${convention}"

    def _conclusion(self, statement: Statement) -> str:
        name = statement.equilibrium.name if statement.equilibrium else ""
        match claim := statement.conclusion:
            case said.Holds():
                return self._conditions(claim.conditions)
            case said.Possible():
                return self.say("possible", conditions=claim.conditions)
            case said.Equal():
                return self._formulas(claim)
            case said.IsKind():
                phrase = "exists" if claim.kind == "exists" else "is_kind"
                text = self.say(phrase, name=name, kind=claim.kind)
                is_general = not (statement.when or statement.given or statement.where)
                return self.say("always", main=text) if is_general and not self.tacit else text
            case said.GloballyStable():
                text = self.say("globally_stable", name=name)
            case said.Bounded() if claim.by is None:
                text = self.say("bounded_somehow", quantity=claim.quantity)
            case said.Bounded():
                quantity = sp.latex(claim.quantity)
                quantity = rf"\left({quantity}\right)" if claim.quantity.is_Add else quantity
                text = self.say("bounded", limit=rf"$\limsup {quantity} \le {sp.latex(claim.by)}$")
            case said.Invariant():
                return self.say("invariant", region=claim.region)
            case said.NoCycles():
                return self.say("no_cycles")
            case said.Count():
                present = ", ".join(map(_markup.tex, claim.present))
                return self.say(
                    "count" if present else "count_empty", present=present, n=claim.number
                )
            case said.Bifurcates():
                threshold = sp.Eq(claim.parameter, claim.at, evaluate=False)
                return self.say("bifurcates", name=name, kind=claim.kind, threshold=threshold)
            case said.Numbers():
                return self._shown(claim)
            case said.Settles() if claim.period:
                return self.say("settles_on_cycle", period=_markup.number(claim.period))
            case said.Settles():
                return self.say("settles", name=claim.name, point=_markup.numbers(claim.point))
        return self.say("within", main=text, region=claim.within) if claim.within else text

    def _assumed(self, statement: Statement) -> list[str]:
        """Every hypothesis apart from `when`."""
        parameters = statement.model.parameters if statement.model else ()
        fixed = [sp.Eq(p, v, evaluate=False) for p, v in statement.where.items() if p in parameters]
        given = (*statement.given, *fixed)
        assumed = [self.say("given", conditions=given)] if given else []
        equilibrium, claim = statement.equilibrium, statement.conclusion
        if equilibrium is None or claim == said.IsKind("exists"):
            return assumed
        if isinstance(claim, said.Bifurcates):
            assumed.append(self.say("admissible", name=equilibrium.name))
        elif isinstance(claim, said.Holds | said.Possible | Equal):
            assumed.append(self.say("at_equilibrium", name=equilibrium.name))
        elif equilibrium.exists_if != sp.true and not self.tacit:
            assumed.append(self.say("where_it_exists", name=equilibrium.name))
        return assumed

    def _statement(self, statement: Statement, main: str) -> str:
        if statement.when:
            main = self.say("iff" if statement.iff else "if", when=statement.when, main=main)
        if assumed := self._assumed(statement):
            mark = ":" if statement.when or statement.given else ","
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
        facts = _equations(defined)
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
        main = self.say(phrase, formula=self._formulas(claim), derived=derived)
        if leaf._proof.get("identity"):
            return _stop(main)
        return _join([self._statement(statement, main), self.caveat(leaf)])

    def _all_decided(self, check: Check) -> str:
        leaves = list(check._leaves())
        return _join([*map(self._decided, leaves), self._definitions(check, with_derived=True)])

    def checked(self, check: Check, shown: str | None = None) -> str | None:
        """What was decided, if the sentence, or the one `shown` for it, does not say all of it."""
        statement = check._statement
        if check._parts and check._parts[0] is check._correction:
            return None  # the correction shows it
        if _is_reworded(check) or shown not in (None, self.sentence(check)):
            return self._all_decided(check)
        hides_a_hypothesis = statement and not check and _is_bare(check) and statement.given
        if hides_a_hypothesis or self._definitions(check) not in ("", self.say("all_positive")):
            return self._all_decided(check)
        return None

    def in_full(self, check: Check, corrects: Check) -> str:
        """A correction, which must be true by itself. Long details are folded, but for any
        definition that differs from the one in the statement that it `corrects`."""
        sentence = self.sentence(check)
        if _is_reworded(check):
            return f"{sentence}\n{self.say('what_was_checked')}\n{self._all_decided(check)}"
        definitions = self._definitions(check)
        if len(definitions) > _UNFOLDED:
            old, new = _all_definitions(corrects), _all_definitions(check)
            mended = _equations({s: new[s] for s in new if old.get(s, new[s]) != new[s]})
            if mended:
                sentence = f"{_stop(sentence)} {self.say('here', facts=', '.join(mended))}"
            return f"{sentence}\n{self.say('definitions')}\n{definitions}"
        return f"{_stop(sentence)} {definitions}" if definitions else sentence

    def marked(self, check: Check) -> tuple[str, str] | None:
        """A refuted formula and its correction, with a box around the parts that differ."""
        correction = check._correction
        if correction is None or check._statement is None or correction._statement is None:
            return None
        wrong, right = check._statement.conclusion, correction._statement.conclusion
        if not isinstance(wrong, Equal) or not isinstance(right, Equal):
            return None
        pairs = zip(wrong.visible, right.visible, strict=True)
        printed, correct = zip(*(highlight(a.printed, b.printed) for a, b in pairs), strict=True)
        unmarked = self.in_full(correction, check)
        boxed = unmarked.replace(self._formulas(right), self._listing(right, correct), 1)
        return self._listing(wrong, printed), boxed

    def standing(self, correction: Check) -> str:
        """The verdict on a correction, and what it rests on."""
        return self.say(f"correction_{correction.basis}", kind=correction.verdict)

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
    rounded = [rf"${sp.latex(s)} \approx {sp.latex(values[s].evalf(6))}$" for s in long]
    return ", ".join(filter(None, [exact, *rounded]))


def _equations(definitions: Mapping[sp.Symbol, sp.Expr]) -> list[str]:
    return [f"${sp.latex(name)} = {sp.latex(value)}$" for name, value in definitions.items()]


def _all_definitions(check: Check) -> dict[sp.Symbol, sp.Expr]:
    statements = [leaf._statement for leaf in check._leaves() if leaf._statement]
    return {name: value for s in statements for name, value in s.definitions.items()}


def _short_derived(claim: Equal) -> sp.Expr | None:
    """The derived side of a single formula, if it is worth showing beside the printed one."""
    entry, *others = claim.visible
    if others or entry.derived == entry.printed or sp.count_ops(entry.derived) >= _SHORT:
        return None
    return entry.derived


def _is_bare(check: Check) -> bool:
    """Whether a formula or number stands alone: it needs no hypothesis, or is a slip."""
    assert check._statement is not None
    claim = check._statement.conclusion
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
