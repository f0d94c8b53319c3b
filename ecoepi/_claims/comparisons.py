"""Checks that compare a printed formula with a derived one."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy.matrices.exceptions import MatrixError

from .._errors import ModelError
from .._exact.algebra import determinant, sign, tidy, vanishes
from .._model.matrices import matrix_entries
from .._model.terms import SWITCHES
from .decision import compare, decide
from .edits import BLANK, mended
from .outcome import Check, Note, note
from .readings import unambiguous
from .recipes import recipe_for, sketched
from .scope import About, Scope, When, Where, Written
from .statements import Entry, Equal, Statement

#: A difference with more operations than this is not worth showing.
_READABLE = 30
#: The names of R0, and those that may be meant for a reproduction number.
_R0, _LIKE_R0 = r"(\\mathcal|\\mathscr|\\Re)?\W*R?\W*_?\W*0\W*", r"|(\\math\w+\W*|\\)?R.*"

#: What is printed and what is derived, under the subscript of each entry.
Pairs = dict[str, tuple[object, object]]


def by_index(subject: object) -> dict[str, object]:
    """The parts of a matrix, sequence or dict, by subscript. A single thing has none."""
    is_table = isinstance(subject, sp.MatrixBase | np.ndarray)
    if rows := matrix_entries(subject.tolist() if is_table else subject):  # type: ignore[attr-defined]
        if len(rows[0]) == 1:
            return by_index([part for (part,) in rows])
        return {f"{i},{j}": v for i, row in enumerate(rows, 1) for j, v in enumerate(row, 1)}
    if isinstance(subject, Mapping):
        subject = list(subject.values())
    if isinstance(subject, list | tuple | np.ndarray | sp.Tuple):
        return {str(i): part for i, part in enumerate(subject, 1)}
    return {"": subject}


def paired(printed: object, derived: object) -> Pairs:
    if isinstance(printed, Mapping) and isinstance(derived, Mapping):
        if missing := [name for name in printed if name not in derived]:
            raise ModelError(f"Nothing was derived for {missing[0]!r}.")
        derived = [derived[name] for name in printed]
    theirs, ours = by_index(printed), by_index(derived)
    if ours.keys() != theirs.keys() or not ours:
        shapes = [([*side] or ["0"])[-1].replace(",", " by ") or "1" for side in (theirs, ours)]
        raise ModelError(f"The shapes differ: {shapes[0]} printed and {shapes[1]} derived entries.")
    return {index: (theirs[index], ours[index]) for index in theirs}


def _recipes(scope: Scope, printed: object, derived: object, sketch: object) -> dict[str, sp.Expr]:
    """How each entry follows from the model, if `derived` was sketched on a stand-in."""
    pairs, recipes = paired(printed, derived), {}
    with suppress(ModelError):
        for index, (_, part) in paired(printed, sketch).items():
            if (recipe := recipe_for(pairs[index][1], part)) is not None:
                recipes[index] = scope.formula(recipe)
    return recipes


def _stated(scope: Scope, pairs: Pairs, claim: Equal, recipes: Mapping[str, sp.Expr]) -> Statement:
    """The statement of `claim` with these `pairs` as its entries."""
    ours = {index: scope.formula(derived) for index, (_, derived) in pairs.items()}
    entries = [Entry(i, scope.formula(pairs[i][0]), ours[i], recipes.get(i)) for i in pairs]
    typed = {
        (side, index): part
        for index, pair in pairs.items()
        for side, part in zip(("printed", "derived"), pair, strict=True)
        if isinstance(part, str)
    }
    return scope.statement(replace(claim, entries=tuple(entries)), typed=typed)


def _needs_about(scope: Scope, statement: Statement, gap: sp.Expr) -> bool:
    """Whether `gap` may vanish at an equilibrium with no closed form, which may be meant.

    Formulas at such a point hold some states, which obey equations that are not linear. The other
    states have been eliminated. A state is known by its range, which is wider than a parameter's.
    """
    equal = statement.equal
    derived = [statement.written_out(entry.derived) for entry in equal.matrix or equal.entries]
    ours = sp.Tuple(*derived).free_symbols
    gap = statement.written_out(gap)
    states = {s for s in ours | gap.free_symbols if s.is_real and s.is_positive is None}
    if statement.model is not None or not states & ours:
        return False
    eliminated = (states | {*scope.new.values()}) - ours
    present = {x: sp.Dummy(positive=True) for x in states if x.is_nonnegative}
    for factor in sp.Mul.make_args(sp.numer(tidy(gap))):
        factor = factor.base if factor.is_Pow else factor
        if sign(factor.xreplace(present)) or factor.has(*SWITCHES):
            continue
        if factor.has(*eliminated) or any(factor.diff(x).has(*states) for x in states):
            is_never_zero = statement.given and decide(
                statement, statement.hypotheses(), compare(factor, "!=", sp.S.Zero)
            )
            if not is_never_zero:
                return True
    return False


def _is_identity(statement: Statement, entry: Entry) -> bool:
    return vanishes(statement.written_out(entry.printed) - statement.written_out(entry.derived))


def _difference(statement: Statement, entry: Entry, result: Check) -> tuple[Note, ...]:
    sides = statement.meaning(entry.printed), statement.meaning(entry.derived)
    at, gap = result.witness or {}, tidy(sides[0] - sides[1])
    printed, derived = (np.array([complex(side.xreplace(at))]) for side in sides)
    notes = [note("in_entry", index=entry.index)] if statement.equal.entries[1:] else []
    phrase = "values_differ" if at else "numbers_differ"
    notes.append(note(phrase, at=at, printed=printed, derived=derived))
    if gap.free_symbols and sp.count_ops(gap) < _READABLE:
        notes.append(note("differs_by", gap=gap))
    return tuple(notes)


def _completed(statement: Statement, entries: Sequence[Entry], result: Check) -> Check:
    """`result`, with 1 for each symbol of the `entries` that its witness leaves open."""
    sides = sp.Tuple(*(statement.meaning(s) for e in entries for s in (e.printed, e.derived)))
    ones = dict.fromkeys(sorted(sides.free_symbols, key=str), sp.S.One)
    return replace(result, witness=ones | (result.witness or {}))


def _compare(scope: Scope, statement: Statement) -> tuple[Check, list[Entry]]:
    """The verdict on all entries together, and those that are wrong."""
    equal = statement.equal
    results = {}
    for entry in equal.entries:
        if not _is_identity(statement, entry):
            same = compare(entry.printed, "==", entry.derived)
            result = decide(statement, statement.hypotheses(), statement.meaning(same))
            gap = entry.printed - entry.derived
            if result.verdict == "refuted" and _needs_about(scope, statement, gap):
                result = Check("undecided", statement, (note("needs_about"),))
            results[entry] = _completed(statement, [entry], result)
    wrong = [entry for entry, result in results.items() if result.verdict == "refuted"]
    undecided = [result for result in results.values() if result.verdict == "undecided"]
    if wrong:
        notes = [n for entry in wrong for n in _difference(statement, entry, results[entry])]
        if not undecided and len(wrong) < len(equal.entries):
            agree = len(equal.entries) - len(wrong)
            notes.append(note("others_agree", n=agree) if agree > 1 else note("other_agrees"))
        return Check("refuted", statement, tuple(notes), results[wrong[0]].witness), wrong
    if undecided:
        return replace(undecided[0], witness=None), []
    if not results:
        return Check("proved", statement, (note("cancels"),), _proof={"identity": True}), []
    poles = {p: None for r in results.values() if r._statement for p in r._statement.nonzero}
    notes = [note("zero_by_algebra"), *([note("poles")] if poles else [])]
    return Check("proved", replace(statement, nonzero=tuple(poles)), tuple(notes)), []


def _other_convention(statement: Statement) -> Check | None:
    """Many authors count a whole cycle of hosts and vectors as one generation of R0."""
    equal = statement.equal
    entry, *others = equal.entries
    is_traced = entry.recipe is not None and entry.recipe.func.__name__ == "R0"
    is_r0 = is_traced or re.fullmatch(_R0, str(equal.name))
    if others or not (is_r0 or re.fullmatch(_LIKE_R0, str(equal.name))):
        return None
    for power in sorted({p.exp.q for p in entry.derived.atoms(sp.Pow) if p.exp.is_Rational} - {1}):
        raised = replace(entry, derived=entry.derived**power)
        if not _is_identity(statement, raised):
            continue
        if not is_r0:
            return Check("undecided", statement, (note("needs_name", n=power),))
        conclusion = Equal((raised,), equal.name or "R_0", power=power)
        typed = {place: text for place, text in statement.typed.items() if place != ("derived", "")}
        restated = replace(statement, conclusion=conclusion, typed=typed)
        notes = (note("other_convention", n=power),)
        return Check("proved", restated, notes, _proof={"identity": True})
    return None


def _corrected(refuted: Check, correction: Check, wrong: Sequence[Entry]) -> Check:
    """A comparison with its correction. Both show just the places of the `wrong` entries."""

    def narrowed(check: Check) -> Check:
        conclusion = replace(check._stated.equal, shown=tuple(entry.index for entry in wrong))
        return replace(check, _statement=replace(check._stated, conclusion=conclusion))

    return replace(narrowed(refuted), _correction=narrowed(correction))


def _edited(scope: Scope, statement: Statement, entry: Entry) -> str | None:
    """A wrong entry that was typed, after the one edit that seems to mend it."""
    text = statement.typed.get(("printed", entry.index))
    return text and next(mended(text, entry.derived, scope.formula, statement.written_out), None)


@unambiguous
def formula(
    printed: object,
    derived: object,
    *,
    name: str | Sequence[str] = "",
    correct: object = None,
    given: When = (),
    where: Where = None,
    about: About = None,
) -> Check:
    """Check a formula, or a matrix, tuple or dict of them entry by entry, where both have a value.

    A difference is confirmed by evaluating both sides exactly at a point.

    A formula that you computed from an equilibrium with no closed form needs `about=` that
    equilibrium. Without it the free states take any value, and this check and `eigenvalues` are
    undecided if that makes the difference.

    Parameters
    ----------
    printed, derived
        What the paper prints (SymPy or text), and what follows from the model. Give `derived` as a
        function of `about`, such as ``lambda E: E.jacobian.trace()``, and the certificate says how
        to derive it again from the equations.
    name
        The LaTeX name of the whole, or a list with a name for each entry.
    correct
        `derived` in the paper's own form, so that the differing term stands out. It is checked.
        Text that is wrong in a single symbol, sign or factor is mended without it.
    given, where
        Conditions that are assumed, and the meaning of abbreviations.
    about
        The model or equilibrium from which `derived` comes, as in `implies`.

    Examples
    --------
    >>> model = Model({"x": "r x (1 - x/K)"})
    >>> check.formula("r - 2 r x/K", lambda m: m.jacobian[0, 0], about=model).verdict
    'proved'
    """
    derived, sketch = sketched(derived, about)
    scope = Scope(about, where, given, derived, printed, correct)
    claim = Equal((), name if isinstance(name, str) else tuple(name))
    pairs, recipes = paired(printed, derived), _recipes(scope, printed, derived, sketch)
    if not isinstance(name, str) and list(pairs) != list(by_index(claim.name)):
        raise ModelError("A list of names needs one name for each entry of a list.")
    statement = _stated(scope, pairs, claim, recipes)
    right = {i: (ours, ours) for i, (_, ours) in pairs.items()}
    if correct is not None:
        right, recipes = paired(correct, derived), _recipes(scope, correct, derived, sketch)
    correction, _ = _compare(scope, _stated(scope, right, claim, recipes))
    if not correction:
        raise ModelError(f"The correction does not hold: {correction.evidence}")
    result, wrong = _compare(scope, statement)
    if not wrong:
        return result
    if (kinder := _other_convention(statement)) is not None:
        return kinder
    if correct is None:
        scratch = Scope(about, where, given, derived, printed, BLANK)
        texts = {entry.index: _edited(scratch, statement, entry) for entry in wrong}
        if edits := {i: (text, right[i][1]) for i, text in texts.items() if text}:
            in_their_form, _ = _compare(scope, _stated(scope, right | edits, claim, recipes))
            correction = in_their_form or correction
    return _corrected(result, correction, wrong)


def _in_order_of(printed: Sequence[Written], roots: list[Written], scope: Scope) -> list[Written]:
    """`roots`, each beside the printed value that equals it, so that only the others differ."""
    matched: dict[int, Written] = {}
    for i, value in enumerate(map(scope.formula, printed)):
        same = [r for r in roots if vanishes((value - scope.formula(r)).xreplace(scope.where))]
        if same:
            matched[i] = roots.pop(roots.index(same[0]))
    return [matched[i] if i in matched else roots.pop(0) for i in range(len(printed))]


def _short_eigenvalues(matrix: sp.Matrix) -> list[sp.Expr] | None:
    """The eigenvalues, if they have formulas that are worth showing as a correction."""
    with suppress(MatrixError):
        roots: list[sp.Expr] = matrix.eigenvals(multiple=True, cubics=False, quartics=False)
        if not sp.Tuple(*roots).has(sp.CRootOf):
            return roots
    return None


@unambiguous
def eigenvalues(
    printed: Sequence[Written],
    matrix: sp.Matrix | Callable[..., sp.Matrix],
    *,
    correct: Sequence[Written] | None = None,
    given: When = (),
    where: Where = None,
    about: About = None,
) -> Check:
    """Check that `printed` lists the eigenvalues of `matrix`, in any order.

    `correct` may give the right list in the paper's form and order. It is checked. See `formula`
    for the other arguments.

    Examples
    --------
    >>> check.eigenvalues(["-1", "1"], sp.Matrix([[0, 1], [1, 0]])).verdict
    'proved'
    """
    matrix, sketch = sketched(matrix, about)
    if not isinstance(matrix, sp.MatrixBase) or not matrix.is_square:
        raise ModelError("Eigenvalues are those of a square SymPy matrix.")
    if len(printed) != matrix.rows:
        raise ModelError(
            f"A matrix of {matrix.rows} rows has as many eigenvalues, not {len(printed)}."
        )
    scope = Scope(about, where, given, matrix, printed, correct)
    recipes = _recipes(scope, matrix, matrix, sketch)
    cells = _stated(scope, paired(matrix, matrix), Equal(()), recipes).equal.entries
    matrix = sp.Matrix(*matrix.shape, [cell.derived for cell in cells])
    claim = Equal((), tuple(rf"\lambda_{i + 1}" for i in range(matrix.rows)), cells)
    z = sp.Dummy(real=True)
    characteristic = determinant(z * sp.eye(matrix.rows) - matrix)

    def are_roots(values: Sequence[Written]) -> Check:
        statement = _stated(scope, paired(values, values), claim, {})
        gap = sp.Mul(*(z - scope.formula(value) for value in values)) - characteristic
        if vanishes(statement.written_out(gap)):
            return Check("proved", statement, (note("factors"),), _proof={"identity": True})
        gaps = [statement.meaning(gap).xreplace({z: k}) for k in range(len(values))]
        result = decide(
            statement, statement.hypotheses(), sp.And(*(compare(g, "==") for g in gaps))
        )
        is_open = (_needs_about(scope, statement, g) or vanishes(g) for g in gaps)
        if result.verdict == "refuted" and all(is_open):
            return Check("undecided", statement, (note("needs_about"),))
        return result

    result = are_roots(printed)
    if result.verdict != "refuted":
        return result
    roots = _short_eigenvalues(matrix) if correct is None else correct
    if roots is None:
        return result
    roots = _in_order_of(printed, list(roots), scope)
    correction = are_roots(roots)
    if not correction:
        raise ModelError("The correction does not list the eigenvalues. Give it with correct=.")
    statement = _stated(scope, paired(printed, roots), claim, {})
    wrong = [e for e in statement.equal.entries if not _is_identity(statement, e)]
    result = _completed(statement, statement.equal.entries, result)
    notes = tuple(n for entry in wrong for n in _difference(statement, entry, result))
    return _corrected(Check("refuted", statement, notes, result.witness), correction, wrong)
