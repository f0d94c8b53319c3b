"""Checks that compare something printed with something derived: formulas and numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp

from .. import _markup
from .._errors import ModelError
from .._exact.algebra import determinant, tidy, vanishes
from .._model.names import key, plain
from .._model.system import read_formula
from .._presentation.highlight import highlight
from .outcome import Check
from .statements import Where, conditions, decide, written_out


def _entries(subject: Any) -> dict[str, Any]:
    """The parts of a matrix, sequence or dict, by subscript. A single thing has none."""
    if isinstance(subject, sp.MatrixBase) and subject.cols > 1:
        return {f"{i + 1},{j + 1}": subject[i, j] for i, j in np.ndindex(subject.shape)}
    if isinstance(subject, Mapping):
        subject = list(subject.values())
    if isinstance(subject, list | tuple | np.ndarray | sp.Tuple | sp.MatrixBase):
        return {str(i): part for i, part in enumerate(subject, 1)}
    return {"": subject}


def _paired(printed: Any, derived: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    if isinstance(printed, Mapping) and isinstance(derived, Mapping):
        derived = [derived[name] for name in printed]
    ours, theirs = _entries(derived), _entries(printed)
    if ours.keys() != theirs.keys() or not ours:
        raise ModelError(
            f"The shapes differ: {len(theirs)} printed and {len(ours)} derived entries."
        )
    return theirs, ours


def _label(name: str | Sequence[str], index: str) -> str:
    """The left side for one entry."""
    if not isinstance(name, str):
        return f"{name[int(index) - 1]} = "
    if not index:
        return f"{name} = " if name else ""
    if len(name) == 1:
        return f"{name}_{{{index}}} = "
    return rf"\left[{name}\right]_{{{index}}} = " if name else rf"\text{{entry {index}: }}"


def formula(
    printed: Any,
    derived: Any,
    *,
    name: str | Sequence[str] = "",
    correct: Any = None,
    given: Any = (),
    where: Where = None,
    about: object = None,
) -> Check:
    """Check a formula, or a matrix, tuple or dict of them entry by entry.

    A difference is confirmed by evaluating both sides exactly at a point.

    Parameters
    ----------
    printed, derived
        What the paper prints (SymPy or text), and what follows from the model.
    name
        The LaTeX name of the whole, or a list with a name for each entry.
    correct
        `derived` in the paper's own form, so that the differing term stands out. It is checked.
    given, where
        Conditions that are assumed, and the meaning of abbreviations.
    """
    theirs, ours = _paired(printed, derived)
    ours = {i: sp.sympify(e, strict=True) for i, e in ours.items()}

    def read(entry: Any) -> sp.Expr:
        if not isinstance(entry, str):
            return sp.sympify(entry, strict=True)
        known = {key(s): s for s in sp.Tuple(*ours.values(), *(where or {})).free_symbols}
        return read_formula(
            entry, lambda n: known.get(key(n), sp.Symbol(n, positive=True)), {*known}
        )

    theirs = {i: read(e) for i, e in theirs.items()}
    if correct is not None and not (fix := formula(correct, derived, given=given, where=where)):
        raise ModelError(f"The correction does not hold: {fix.evidence}")
    shown = ours if correct is None else {i: read(e) for i, e in _entries(correct).items()}
    if isinstance(name, str):
        parts = tuple(theirs.values())
        whole = (
            parts[0] if "" in theirs else printed if isinstance(printed, sp.MatrixBase) else parts
        )
        statement = f"${_label(name, '')}{sp.latex(whole)}$"
    else:
        statement = ", ".join(f"${_label(name, i)}{sp.latex(e)}$" for i, e in theirs.items())
    wrong: dict[str, str] = {}
    witness, unsettled, how = None, None, "simplifies to zero"
    for i in theirs:
        a, b, *hypotheses = written_out([theirs[i], ours[i], *conditions(given)], where)
        if vanishes(a - b):
            continue
        result = decide(statement, hypotheses, sp.Eq(a, b, evaluate=False))
        how = "is zero by exact real algebra"
        if result.verdict == "undecided":
            unsettled = result
        elif result.verdict == "refuted":
            point = dict.fromkeys(sp.Tuple(a, b).free_symbols, sp.S.One) | (result.witness or {})
            left, right = (_markup.number(e.xreplace(point), 6) for e in (a, b))
            gap, witness = tidy(a - b), witness or point
            lead = f"In entry {i}, printed" if len(theirs) > 1 else "Printed"
            size = _markup.tex(gap) if sp.count_ops(gap) < 30 else "not zero"
            wrong[i] = f"{lead} minus derived is {size}."
            if point:
                wrong[i] += f" At {_markup.assignments(point)} they are {left} and {right}."
    if not wrong:
        every = f"For each of the {len(theirs)} entries, the" if len(theirs) > 1 else "The"
        done = Check("proved", statement, f"{every} difference from the derived formula {how}.")
        return done if unsettled is None else unsettled

    def listing(texts: Sequence[str]) -> str:
        pairs = zip(wrong, texts, strict=True)
        return "; ".join(rf"$\displaystyle {_label(name, i)}{text}$" for i, text in pairs)

    boxed = [highlight(theirs[i], shown[i]) for i in wrong]
    agree = len(theirs) - len(wrong) if unsettled is None else 0
    rest = {0: "", 1: " The other entry agrees."}.get(agree, f" The other {agree} entries agree.")
    return Check(
        "refuted",
        listing([sp.latex(theirs[i]) for i in wrong]),
        " ".join(wrong.values()) + rest,
        listing([sp.latex(shown[i]) for i in wrong]),
        witness,
        (listing([pair[0] for pair in boxed]), listing([pair[1] for pair in boxed])),
    )


def eigenvalues(
    printed: Sequence[Any],
    matrix: sp.Matrix,
    *,
    correct: Any = None,
    where: Where = None,
    about: object = None,
) -> Check:
    """Check that `printed` lists the eigenvalues of `matrix`, in any order.

    `correct` may give the right list in the paper's form and order. It is checked.
    """
    if len(printed) != matrix.rows:
        raise ModelError(
            f"A matrix of {matrix.rows} rows has as many eigenvalues, not {len(printed)}."
        )
    z, names = sp.Dummy(real=True), [rf"\lambda_{i + 1}" for i in range(matrix.rows)]
    characteristic = determinant(z * sp.eye(matrix.rows) - matrix)

    def are_roots(values: Sequence[Any]) -> bool:
        return vanishes(*written_out([sp.Mul(*(z - v for v in values)) - characteristic], where))

    if are_roots(printed):
        evidence = "The product of the factors is the characteristic polynomial."
        return replace(formula(printed, printed, name=names, where=where), evidence=evidence)
    roots = list(matrix.eigenvals(multiple=True) if correct is None else correct)
    if correct is not None and not are_roots(roots):
        raise ModelError("The correction does not list the eigenvalues.")
    matched: dict[int, sp.Expr] = {}  # so that only what is no eigenvalue at all is refuted
    for i, value in enumerate(printed):
        if same := [root for root in roots if vanishes(*written_out([value - root], where))]:
            matched[i] = roots.pop(roots.index(same[0]))
    ordered = [matched[i] if i in matched else roots.pop(0) for i in range(len(printed))]
    return formula(printed, ordered, name=names, where=where)


def number(printed: Any, computed: Any, *, name: str = "", digits: int | None = None) -> Check:
    """Check a number, or a sequence of them, to the digits printed.

    Parameters
    ----------
    printed
        Text, such as "0.60" or "0,083", so that its digits are known. From two decimals on, a
        number that was cut off instead of rounded also agrees.
    computed
        Our value.
    digits
        Compare only this many significant digits, as for the last ones of a numeric solver.
    """
    theirs, ours = _paired(printed, computed)
    texts, shown, agreed, cut = [], [], True, False
    for text, value in zip(theirs.values(), ours.values(), strict=True):
        text = plain(text).strip().replace(",", ".") if isinstance(text, str) else text
        if not (
            isinstance(text, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text)
        ):
            raise ModelError(f'Give the printed number as text, like "0.60", not {text!r}.')
        if complex(value).imag or not np.isfinite(complex(value)):
            raise ModelError(f"The computed value {value} is not a finite real number.")
        stated, exact = Decimal(text), Decimal(repr(complex(value).real))
        place = int(stated.as_tuple().exponent)
        if digits and stated:
            place = max(place, stated.adjusted() - digits + 1)
        unit = Decimal(10) ** place
        rounded = abs(exact - stated) <= unit / 2
        cut_off = place <= -2 and exact * stated > 0 and 0 <= abs(exact) - abs(stated) < unit
        agreed, cut = agreed and (rounded or cut_off), cut or not rounded
        texts.append(text.replace("-", "−"))
        shown.append(_markup.number(value, min(max(len(stated.as_tuple().digits) + 2, 5), 12)))
    lead = f"${name}$ = " if name else ""
    stated_text, our_text = (
        lead + (v[0] if "" in ours else f"({', '.join(v)})") for v in (texts, shown)
    )
    extent = f"to {digits} significant digits" if digits else "to the digits printed"
    if agreed:
        remark = ", if they were cut off and not rounded" * cut
        return Check(
            "reproduced", stated_text, f"We find {our_text}, which agrees {extent}{remark}."
        )
    return Check(
        "refuted", stated_text, f"We find {our_text}, which does not agree {extent}.", our_text
    )
