"""Claims about formulas and single equilibria. Each function confirms a verdict or raises."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, pairwise, product

import sympy as sp

from .algebra import is_zero
from .conditions import Is, Unconfirmed, every, is_true, needs, require, some, well_formed
from .recipes import Derivation
from .solver import follows, possible
from .spectra import characteristic, divided
from .statement import Statement


def holds(s: Statement) -> None:
    conclusion = every(s.each(s.claim, "conditions"))
    s.implication(s.assumed, s.when.at(s.point), conclusion.at(s.point))


def is_possible(s: Statement) -> None:
    conditions = [*s.assumed, every(s.each(s.claim, "conditions")).at(s.point)]
    if s.proved:
        s.confirm(*conditions)
    else:
        s.can_hold(s.given.at(s.point))
        require(not possible(*conditions), "cvc5 finds an example")


def _of_the_matrix(s: Statement, derivation: Derivation) -> list[sp.Expr]:
    """Its characteristic polynomial, whose roots are the entries' derived side if there is one."""
    cells, entries = s.claim["matrix"], s.claim["entries"]
    is_plain = s.claim.get("power", 1) == 1 and all(c["printed"] == c["derived"] for c in cells)
    well_formed(is_plain and len(cells) == len(entries) ** 2, "the matrix does not fit its entries")
    for entry in entries:
        if "recipe" in entry or "source" in entry:
            derivation.derived(entry)
    matrix = sp.Matrix(len(entries), len(entries), [derivation.derived(cell) for cell in cells])
    coefficients = characteristic(matrix)
    if any(entry["printed"] != entry["derived"] for entry in entries):
        roots = sp.diag(*(s.read(entry["derived"]) for entry in entries))
        for a, b in zip(characteristic(roots), coefficients, strict=True):
            s.vanishes((a - b).xreplace(s.point), "a derived eigenvalue")
    return coefficients


def equal(s: Statement) -> None:
    derivation, entries = Derivation(s), s.claim["entries"]
    printed = [s.read(entry["printed"]) for entry in entries]
    indices = [entry.get("index", "") for entry in entries]
    well_formed(set(s.claim.get("shown", [])) <= set(indices), "an entry to be shown is missing")
    if "matrix" in s.claim:  # compare the coefficients of two polynomials
        printed, derived = characteristic(sp.diag(*printed)), _of_the_matrix(s, derivation)
    else:
        derived = [derivation.derived(entry, s.claim.get("power", 1)) for entry in entries]
    s.trusted = derivation.trusted
    gaps = [(a - b).xreplace(s.point) for a, b in zip(printed, derived, strict=True)]
    differs = some(Is(sp.expand(gap) if gap.has(sp.I) else gap, "!=") for gap in gaps)
    if not s.proved:
        s.confirm(*s.hypotheses, differs)
        if not is_true(every(derivation.domain).at(s.witness)):
            require(possible(*s.hypotheses, *derivation.domain, differs), "R0 is not defined there")
    elif s.proof.get("identity"):
        s.can_hold(s.given.at(s.point), s.when.at(s.point))
        for a, b in zip(printed, derived, strict=True):
            require(is_zero(a - b), "the difference does not expand to zero")
    else:
        s.can_hold(*s.hypotheses)
        for gap in gaps:
            s.vanishes(gap, "the identity")


def _is_kind_anywhere(s: Statement, kind: str) -> bool:
    """Whether conditions on the states give the Jacobian this kind at any point that meets them.

    In four states or more, that is far shorter than to put in the coordinates.
    """
    on_states = any(leaf.value.has(*s.rates) for leaf in s.when.leaves())
    if len(s.rates) < 4 or not on_states or 0 in s.point.values() or s.data["iff"]:
        return False
    s.confirm(*s.hypotheses, *(n.at(s.point) for f in s.rates.values() for n in needs(f)))
    with suppress(Unconfirmed):
        return follows([s.given, s.when], s.is_kind(kind, at={}))
    return False


def is_kind(s: Statement) -> None:
    kind, cause = s.claim["kind"], s.when.at(s.point)
    if kind == "exists":
        return exists(s)
    if s.proved:
        if not _is_kind_anywhere(s, kind):
            s.implication(s.assumed, cause, s.is_kind(kind))
        return None
    signs = set(s.growth(s.point))
    found = {
        "stable": signs == {-1}, "sink": signs == {-1}, "source": signs == {1},
        "unstable": 1 in signs, "saddle": signs == {-1, 1}, "non-hyperbolic": 0 in signs,
    }  # fmt: skip
    if 0 in signs and kind not in ("stable", "unstable"):  # a tiny real part need not be zero
        s.implication(s.assumed, cause, s.is_kind(kind))
    s.implication(s.assumed, cause, every([]) if found[kind] else some([]))
    if kind in ("stable", "unstable") and not s.proof.get("converse"):
        require(found["stable"] or found["unstable"], "the witness lies on the boundary")


# Counting.


def _on_face(s: Statement, present: Sequence[sp.Symbol]) -> tuple[list[sp.Symbol], list[Is]]:
    """The unknowns of an equilibrium that has just these populations, and their conditions."""
    absent = {x: sp.S.Zero for x in s.rates if x.is_nonnegative and x not in present}
    unknowns = [x for x in s.rates if x not in absent]
    signs = [Is(x, ">") for x in unknowns if x.is_nonnegative]
    return unknowns, signs + [Is(f.xreplace(absent), "==") for f in s.drift.values()]


def _at_least(s: Statement, number: int, unknowns: list[sp.Symbol], solved: list[Is]) -> bool:
    """Whether there are so many different solutions at the witness."""
    copies = [{x: sp.Dummy(real=True) for x in unknowns} for _ in range(number)]
    differ = [some(Is(a[x] - b[x], "!=") for x in unknowns) for a, b in combinations(copies, 2)]
    return possible(*(every(solved).at(s.witness | copy) for copy in copies), *differ)


def _no_positive_root(c: list[sp.Expr]) -> Is:
    """What the coefficients of a polynomial without positive roots must obey."""
    facts = [  # it has one sign, both near zero and far out
        some([*(Is(a, "!=") for a in c[:i] + c[j + 1 :]), Is(c[i] * c[j], ">=")])
        for i, j in combinations(range(len(c)), 2)
    ]
    for degree in range(2, min(len(c), 4)):  # if all roots are real, no coefficient changes sign
        low, names = c[-degree - 1 :], sp.symbols(f"c:{degree + 1}")
        discriminant = (
            sp.Poly(names, sp.Dummy()).discriminant().xreplace(dict(zip(names, low, strict=True)))
        )
        other_degree = [*(Is(a, "!=") for a in c[: -degree - 1]), Is(low[0], "==")]
        one_sign = every(Is(low[0] * a, ">=") for a in low[1:])
        facts.append(some([*other_degree, Is(discriminant, "<"), one_sign]))
    return every(facts)


def _number(
    s: Statement, known: list[Is], unknowns: list[sp.Symbol], solved: list[Is], allowed: range
) -> None:
    """The number of values of `unknowns` that meet `solved` is in the `allowed` range."""
    s.confirm(*known)
    if not s.proved:
        too_many = len(allowed) == 1 and _at_least(s, allowed.stop, unknowns, solved)
        require(too_many or not _at_least(s, allowed.start, unknowns, solved), "the count is right")
    elif allowed == range(1) and "reduction" not in s.proof:
        require(not possible(*known, *solved), "cvc5 finds an equilibrium")
    elif not unknowns:
        require(1 in allowed, "there is one such point at most")
        s.prove(known, every(solved), "the equilibrium")
    else:
        _count_roots(s, known, unknowns, solved, allowed)


def _count_roots(
    s: Statement, known: list[Is], unknowns: list[sp.Symbol], solved: list[Is], allowed: range
) -> None:
    """Split off one positive root after another, until the rest of the polynomial has none."""
    hint = s.hint("reduction")
    x, polynomial = s.symbol(hint["variable"]), s.read(hint["polynomial"])
    others = s.values(hint.get("others", {}))
    require(polynomial.is_polynomial(x), "the reduction is no polynomial")
    require(
        {x, *others} == set(unknowns) and not sp.Tuple(polynomial, *others.values()).has(*others),
        "the reduction leaves an unknown",
    )
    admissible = every(c for c in solved if c.op != "==").at(others)
    as_reduced = [Is(x, ">"), Is(polynomial, "=="), *(Is(y - f, "==") for y, f in others.items())]
    s.prove([*known, *solved], every(as_reduced), "the reduction")
    reduced = [*known, Is(polynomial, "=="), admissible]
    if allowed == range(1):
        return require(not possible(*reduced), "cvc5 finds a root of the reduction")
    s.prove(reduced, every(solved).at(others), "the reduction")
    rest, roots = sp.Poly(polynomial, x).all_coeffs(), list[sp.Symbol]()
    s.prove(known, some(Is(c, "!=") for c in rest), "the polynomial's degree")
    while rest:
        counted = [admissible.at({x: root}) for root in roots[:1]]
        counted += [every([admissible.at({x: b}), Is(b - a, ">")]) for a, b in pairwise(roots)]
        right = some(
            every(c if yes else c.untrue() for c, yes in zip(counted, choice, strict=True))
            for choice in product([True, False], repeat=len(roots))
            if sum(choice) in allowed
        )
        s.prove([*known, _no_positive_root(rest)], right, "the count")
        roots.append(sp.Dummy(positive=True))
        *rest, remainder = divided(rest, roots[-1])
        known = [*known, Is(remainder, "=="), *(Is(b - a, ">=") for a, b in pairwise(roots))]


def count(s: Statement) -> None:
    number, present = s.claim["number"], list(map(s.symbol, s.claim.get("present", [])))
    well_formed(all(x in s.rates for x in present), "only a state can be present")
    _number(s, s.hypotheses, *_on_face(s, present), range(number, number + 1))


def exists(s: Statement) -> None:
    given, cause, free = s.given.at(s.point), s.when.at(s.point), s.free
    is_root = [Is(c, "==") for c in s.constraints]
    if not free:  # it is at no pole of the model, but for a 0/0 that it never leaves
        poles = [n.at(s.point) for f in s.drift.values() for n in needs(f) if n.op == "!="]
        s.exists = every([s.exists, *(pole for pole in poles if not is_zero(pole.value))])
    if s.proof.get("converse") or any(
        leaf.value.has(*free) for leaf in every([given, cause]).leaves()
    ):
        return s.implication([given, *is_root], cause, s.exists)
    if free:  # for some value of the free states
        _number(s, [given, cause], free, s.admissible + is_root, range(1, 10**9))
        if s.proved and s.data["iff"]:
            s.prove([given, s.exists], cause, "the converse")
    elif s.proved or is_true(s.exists.false().at(s.witness)):
        s.implication([given], cause, s.exists)
    else:  # the formulas have no value at the witness, so ask the model
        _number(
            s,
            [given, cause],
            *_on_face(s, [x for x in s.point if s.point[x] != 0]),
            range(1, 10**9),
        )
