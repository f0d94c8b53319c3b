"""Checks that compare a printed formula with a derived one."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from sympy.matrices.exceptions import MatrixError

from .._errors import ModelError
from .._exact.algebra import determinant, tidy, vanishes
from .._exact.equilibria import Equilibrium
from .._exact.origins import ReproductionNumber, origin, sources
from .decision import compare, decide
from .outcome import Check, Note, note
from .recipes import recipe_for, sketched
from .scope import About, Scope, When, Where, Written, symbols_in
from .statements import Entry, Equal, Statement

#: A difference with more operations than this is not worth showing.
_READABLE = 30
#: Names that a paper may mean as constants, with the signs of that and what to write for them.
_CONSTANTS = {
    "e": ((sp.exp, sp.E), "exp(…)"),
    "pi": ((sp.pi,), "sympy.pi"),
    **dict.fromkeys("ijI", ((sp.I,), "sympy.I")),
}


def by_index(subject: object) -> dict[str, object]:
    """The parts of a matrix, sequence or dict, by subscript. A single thing has none."""
    if isinstance(subject, sp.MatrixBase) and subject.cols > 1:
        return {f"{i + 1},{j + 1}": subject[i, j] for i, j in np.ndindex(subject.shape)}
    if isinstance(subject, Mapping):
        subject = list(subject.values())
    if isinstance(subject, list | tuple | np.ndarray | sp.Tuple | sp.MatrixBase):
        return {str(i): part for i, part in enumerate(subject, 1)}
    return {"": subject}


def paired(printed: object, derived: object) -> dict[str, tuple[object, object]]:
    if isinstance(printed, Mapping) and isinstance(derived, Mapping):
        if missing := [name for name in printed if name not in derived]:
            raise ModelError(f"Nothing was derived for {missing[0]!r}.")
        derived = [derived[name] for name in printed]
    theirs, ours = by_index(printed), by_index(derived)
    if ours.keys() != theirs.keys() or not ours:
        raise ModelError(
            f"The shapes differ: {len(theirs)} printed and {len(ours)} derived entries."
        )
    return {index: (theirs[index], ours[index]) for index in theirs}


def _entries(
    scope: Scope, printed: object, derived: object, sketch: object = None
) -> tuple[Entry, ...]:
    """The pairs to compare, each with its recipe if `derived` was sketched on a stand-in."""
    pairs, recipes = paired(printed, derived), {}
    with suppress(ModelError):
        for index, (_, part) in paired(printed, sketch).items():
            if (recipe := recipe_for(pairs[index][1], part)) is not None:
                recipes[index] = scope.formula(recipe)
    ours = {index: scope.formula(pair[1]) for index, pair in pairs.items()}
    return tuple(
        Entry(index, scope.formula(pairs[index][0]), value, recipes.get(index))
        for index, value in ours.items()
    )


def _refuse_misreadings(scope: Scope, derived: sp.Basic, *written: object) -> None:
    """Nothing is refuted since Python's 1/3 is no third, or e, pi or i was taken for a symbol."""
    parts = [part for side in written for part in by_index(side).values()]
    for number in sp.Tuple(*(p for p in parts if isinstance(p, float | sp.Expr))).atoms(sp.Float):
        if float(f"{float(number):.12g}") != float(f"{float(number):.15g}"):
            raise ModelError(f"{number} is a rounded float. Use text, or sympy.Rational.")
    for name, (signs, remedy) in _CONSTANTS.items():
        if scope.is_new(name) and derived.has(*signs):
            raise ModelError(f"In text, {name} is a plain symbol. For the constant, use {remedy}.")


def _is_identity(statement: Statement, entry: Entry) -> bool:
    return vanishes(statement.written_out(entry.printed - entry.derived))


def _difference(statement: Statement, entry: Entry, result: Check) -> tuple[Note, ...]:
    printed, derived = statement.meaning(entry.printed), statement.meaning(entry.derived)
    gap = tidy(printed - derived)
    assert isinstance(statement.conclusion, Equal)
    notes = [note("in_entry", index=entry.index)] if statement.conclusion.entries[1:] else []
    notes.append(note("differs_by", gap=gap) if sp.count_ops(gap) < _READABLE else note("differs"))
    if at := result.witness:
        values = [np.array([complex(side.xreplace(at))]) for side in (printed, derived)]
        notes.append(note("values_differ", at=at, printed=values[0], derived=values[1]))
    return tuple(notes)


def _completed(statement: Statement, entries: Sequence[Entry], result: Check) -> Check:
    """`result`, with 1 for each symbol of the `entries` that its witness leaves open."""
    sides = sp.Tuple(*(statement.meaning(s) for e in entries for s in (e.printed, e.derived)))
    ones = dict.fromkeys(sorted(sides.free_symbols, key=str), sp.S.One)
    return replace(result, witness=ones | (result.witness or {}))


def _compare(statement: Statement) -> tuple[Check, list[Entry]]:
    """The verdict on all entries together, and those that are wrong."""
    equal = statement.conclusion
    assert isinstance(equal, Equal)
    results = {}
    for entry in equal.entries:
        if not _is_identity(statement, entry):
            same = compare(entry.printed, "==", entry.derived)
            result = decide(statement, statement.hypotheses(), statement.meaning(same))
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


def _other_convention(statement: Statement, derived: object) -> Check | None:
    """Many authors count a whole cycle of hosts and vectors as one generation of R0."""
    equal = statement.conclusion
    assert isinstance(equal, Equal)
    named_r0 = re.fullmatch(r"(\\mathcal|\\mathscr|\\Re)?\W*R?\W*_?\W*0\W*", str(equal.name))
    if len(equal.entries) > 1 or not (named_r0 or origin(derived) == ReproductionNumber()):
        return None
    (entry,) = equal.entries
    roots = {p.exp.q for p in entry.derived.atoms(sp.Pow) if p.exp.is_Rational} - {1}
    for power in roots:
        raised = replace(entry, derived=entry.derived**power)
        if _is_identity(statement, raised):
            conclusion = Equal((raised,), equal.name or "R_0", power=power)
            notes = (note("other_convention", n=power),)
            restated = replace(statement, conclusion=conclusion)
            return Check("proved", restated, notes, _proof={"identity": True})
    return None


def _implicit_origin(derived: object, printed: object) -> Equilibrium | None:
    """The equilibrium with no closed form in whose free states `derived` is written, if any."""
    found = origin(derived)
    if not isinstance(found, Equilibrium):
        return None
    if not any(s.name in found.free for s in symbols_in(derived)):
        return None
    if isinstance(derived, sp.Symbol) and isinstance(printed, sp.Expr):
        # A bare state could be anybody's symbol, so the printed side must point to this model too.
        return found if printed.has(*found.model.parameters) else None
    return found


def _true_at_an_equilibrium(
    statement: Statement, derived: object, again: Callable[..., Check]
) -> Check | None:
    """No refutation, if `derived` may be meant at an equilibrium with no closed form alone."""
    if statement.model is not None or isinstance(derived, sp.Symbol):  # said, or traced already
        return None
    symbols = set(symbols_in(derived))
    for source in sources():
        if not isinstance(source, Equilibrium) or not source.constraints:
            continue
        free = set(source.model.symbols(source.free))
        if symbols & free and symbols <= free | set(source.model.parameters):
            with suppress(ModelError):
                if again(about=source):
                    zero = tuple(compare(constraint, "==") for constraint in source.constraints)
                    return Check("undecided", statement, (note("true_at_rest", where=zero),))
    return None


def _only(check: Check, wrong: Sequence[Entry]) -> Check:
    """A comparison that shows just the entries in the places of the `wrong` ones."""
    statement = check._statement
    assert statement is not None and isinstance(statement.conclusion, Equal)
    indices = [entry.index for entry in wrong]
    conclusion = replace(statement.conclusion, shown=tuple(indices))
    return replace(check, _statement=replace(statement, conclusion=conclusion))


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
    given, where
        Conditions that are assumed, and the meaning of abbreviations.
    about
        The model or equilibrium from which `derived` comes, as in `implies`.
    """
    derived, sketch = sketched(derived, about)
    scope = Scope(
        about or _implicit_origin(derived, printed), where, given, derived, printed, correct
    )
    names = name if isinstance(name, str) else tuple(name)

    def stated(theirs: object) -> Statement:
        entries = _entries(scope, theirs, derived, sketch)
        if not isinstance(names, str) and [e.index for e in entries] != list(by_index(names)):
            raise ModelError("A list of names needs one name for each entry of a list.")
        return scope.statement(Equal(entries, names))

    statement = stated(printed)
    correction, _ = _compare(stated(derived if correct is None else correct))
    if not correction:
        raise ModelError(f"The correction does not hold: {correction.evidence}")
    result, wrong = _compare(statement)
    if not wrong:
        return result
    _refuse_misreadings(scope, sp.Tuple(*(entry.derived for entry in wrong)), printed, derived)
    if (kinder := _other_convention(statement, derived)) is not None:
        return kinder
    again = partial(formula, printed, derived, given=given, where=where)
    if (doubt := _true_at_an_equilibrium(statement, derived, again)) is not None:
        return doubt
    return replace(_only(result, wrong), _correction=_only(correction, wrong))


def _in_order_of(printed: list[sp.Expr], roots: list[sp.Expr], scope: Scope) -> list[sp.Expr]:
    """`roots`, each beside the printed value that equals it, so that only the others differ."""
    matched: dict[int, sp.Expr] = {}
    for i, value in enumerate(printed):
        same = [root for root in roots if vanishes((value - root).xreplace(scope.where))]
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
    """
    matrix, sketch = sketched(matrix, about)
    if not isinstance(matrix, sp.MatrixBase) or not matrix.is_square:
        raise ModelError("Eigenvalues are those of a square SymPy matrix.")
    if len(printed) != matrix.rows:
        raise ModelError(
            f"A matrix of {matrix.rows} rows has as many eigenvalues, not {len(printed)}."
        )
    scope = Scope(
        about or _implicit_origin(matrix, printed), where, given, matrix, printed, correct
    )
    cells = _entries(scope, matrix, matrix, sketch)
    as_given, matrix = matrix, sp.Matrix(*matrix.shape, [cell.derived for cell in cells])
    names = tuple(rf"\lambda_{i + 1}" for i in range(matrix.rows))
    z = sp.Dummy(real=True)
    characteristic = determinant(z * sp.eye(matrix.rows) - matrix)

    def stated(theirs: list[sp.Expr], ours: list[sp.Expr]) -> Statement:
        return scope.statement(Equal(_entries(scope, theirs, ours), names, cells))

    def are_roots(values: list[sp.Expr]) -> Check:
        statement = stated(values, values)
        gap = sp.Mul(*(z - value for value in values)) - characteristic
        if vanishes(statement.written_out(gap)):
            return Check("proved", statement, (note("factors"),), _proof={"identity": True})
        gap = statement.meaning(gap)
        at_nodes = [compare(gap.xreplace({z: k}), "==") for k in range(len(values))]
        return decide(statement, statement.hypotheses(), sp.And(*at_nodes))

    values = [scope.formula(value) for value in printed]
    result = are_roots(values)
    if result.verdict != "refuted":
        return result
    _refuse_misreadings(scope, sp.Tuple(*matrix, sp.I), printed, as_given)
    again = partial(eigenvalues, printed, matrix, correct=correct, given=given, where=where)
    if (doubt := _true_at_an_equilibrium(stated(values, values), matrix, again)) is not None:
        return doubt
    roots = _short_eigenvalues(matrix) if correct is None else correct
    if roots is None:
        return result
    roots = _in_order_of(values, [scope.formula(root) for root in roots], scope)
    correction = are_roots(roots)
    if not correction:
        raise ModelError("The correction does not list the eigenvalues. Give it with correct=.")
    statement = stated(values, roots)
    assert isinstance(statement.conclusion, Equal)
    wrong = [e for e in statement.conclusion.entries if not _is_identity(statement, e)]
    result = _completed(statement, statement.conclusion.entries, result)
    notes = tuple(n for entry in wrong for n in _difference(statement, entry, result))
    refuted = Check("refuted", statement, notes, result.witness)
    return replace(_only(refuted, wrong), _correction=_only(correction, wrong))
