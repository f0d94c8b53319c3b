"""Claims about formulas and single equilibria. Each function confirms a verdict or raises."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, product

import sympy as sp

from .algebra import cancelled, is_zero
from .conditions import Is, Json, Values, every, in_range, is_true, needs, require, some
from .solver import possible
from .spectra import characteristic, det, divided, has_kind, hurwitz_minors
from .statement import TINY, Statement


def holds(s: Statement) -> None:
    conclusion = every(s.each(s.claim, "conditions"))
    s.implication(s.assumed, s.when.at(s.point), conclusion.at(s.point))


def is_possible(s: Statement) -> None:
    conditions = [*s.assumed, every(s.each(s.claim, "conditions")).at(s.point)]
    if s.proved:
        s.confirm(*conditions)
    else:
        require(not possible(*conditions), "cvc5 finds an example")


def _derived(s: Statement, entry: Json) -> sp.Expr:
    """The derived side of an entry, derived again from the equations if it has a place in them."""
    value = s.read(entry["derived"])
    match entry.get("source"):
        case ["jacobian", row, column]:
            ours = s.rates[s.names[row]].diff(s.names[column])
        case [part, state]:
            ours = {"point": s.point, "equation": s.rates}[part][s.names[state]]
        case _:
            return value
    s.vanishes(
        (value - ours).xreplace(s.pinned).xreplace(s.point), "the derivation from the equations"
    )
    return value


def equal(s: Statement) -> None:
    printed = [s.read(entry["printed"]) for entry in s.claim["entries"]]
    if "matrix" in s.claim:  # compare the coefficients of two polynomials
        matrix = sp.Matrix(len(printed), len(printed), [_derived(s, e) for e in s.claim["matrix"]])
        printed, derived = characteristic(sp.diag(*printed)), characteristic(matrix)
    else:
        derived = [_derived(s, entry) for entry in s.claim["entries"]]
    gaps = [a - b for a, b in zip(printed, derived, strict=True)]
    if not s.proved:
        s.confirm(
            *s.hypotheses,
            some(Is(sp.expand(g) if g.has(sp.I) else g, "!=") for g in gaps).at(s.point),
        )
    elif s.proof.get("identity"):
        require(all(map(is_zero, gaps)), "the difference does not expand to zero")
    else:
        for gap in gaps:
            s.vanishes(gap.xreplace(s.point), "the identity")


def is_kind(s: Statement) -> None:
    kind, cause = s.claim["kind"], s.when.at(s.point)
    if kind == "exists":
        return exists(s)
    if s.proved:
        return s.implication(s.assumed, cause, s.is_kind(kind))
    signs = set(s.growth(s.point))
    found = {
        "stable": signs == {-1}, "sink": signs == {-1}, "source": signs == {1},
        "unstable": 1 in signs, "saddle": signs == {-1, 1}, "non-hyperbolic": 0 in signs,
    }  # fmt: skip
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
    for degree in (2, 3)[
        : max(len(c) - 2, 0)
    ]:  # if all roots are real, no coefficient changes sign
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
    elif allowed == range(1):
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
    hint = s.proof["reduction"]
    x, others, polynomial = (
        s.read(hint["variable"]),
        s.values(hint.get("others", {})),
        s.read(hint["polynomial"]),
    )
    require(
        {x, *others} == set(unknowns) and not sp.Tuple(polynomial, *others.values()).has(*others),
        "the reduction leaves an unknown",
    )
    admissible = every(c for c in solved if c.op != "==").at(others)
    as_reduced = [Is(x, ">"), Is(polynomial, "=="), *(Is(y - f, "==") for y, f in others.items())]
    s.prove([*known, *solved], every(as_reduced), "the reduction")
    s.prove([*known, Is(polynomial, "=="), admissible], every(solved).at(others), "the reduction")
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
    number = s.claim["number"]
    _number(s, s.hypotheses, *_on_face(s, s.each(s.claim, "present")), range(number, number + 1))


def exists(s: Statement) -> None:
    given, cause = s.given.at(s.point), s.when.at(s.point)
    free = [x for x in s.rates if sp.Tuple(*s.point.values()).has(x)]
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


# Bifurcations.


def _adjugate(matrix: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(
        *matrix.shape, lambda i, j: (-1) ** (i + j) * det(matrix.minor_submatrix(j, i))
    )


def _branching(s: Statement, at: Values, slope: Callable[[sp.Expr], sp.Expr]) -> tuple[Is, sp.Expr]:
    """Castillo-Chavez and Song's hypotheses, and their coefficient a."""
    states, k = list(s.rates), list(s.rates).index(s.read(s.proof["invader"]))
    general = sp.Matrix(list(s.drift.values())).jacobian(states)
    adjugate = _adjugate(-general.xreplace(at)).applyfunc(cancelled)
    w, v = adjugate[:, k] / adjugate[k, k], adjugate[k, :] / adjugate.trace()
    a = sum(w[i] * (v * general.diff(x).xreplace(at) * w)[0] for i, x in enumerate(states))
    b = (v * general.applyfunc(slope) * w)[0]
    *others, value = divided(characteristic(s.jacobian(at)), int(s.discrete))
    absent = [i for i, x in enumerate(states) if s.point[x] == 0 and x.is_nonnegative]
    require(k in absent, "the invader is not absent")
    stable = has_kind([others], "stable", s.discrete)
    signs = [Is(cancelled(w[i]), ">=") for i in absent]
    return every(
        [Is(value, "=="), stable, Is(adjugate[k, k], "!="), *signs, Is(cancelled(b), "!=")]
    ), cancelled(a)


def bifurcates(s: Statement) -> None:
    kind, p = s.claim["kind"], s.read(s.claim["parameter"])
    fixed = {p: s.read(s.claim["at"])}
    at = {x: value.xreplace(fixed) for x, value in s.point.items()} | fixed
    known = [condition.at(fixed) for condition in (*s.hypotheses, *in_range(p))]
    s.confirm(*known)
    require(kind != ("hopf" if s.discrete else "flip"), "that kind is not for this model")

    def slope(value: sp.Expr) -> sp.Expr:
        """The derivative in the parameter, as the equilibrium moves with it."""
        if not s.constraints:
            return cancelled(value.xreplace(s.point).diff(p).xreplace(fixed))
        drift, states = sp.Matrix(list(s.drift.values())), list(s.rates)
        matrix = drift.jacobian(states)
        motion = -_adjugate(matrix) * drift.diff(p) / det(matrix)
        return cancelled(
            (value.diff(p) + (sp.Matrix([value]).jacobian(states) * motion)[0]).xreplace(at)
        )

    if "invader" in s.proof:
        generic, a = _branching(s, at, slope)
        ours, other = {"forward": ("<", ">"), "backward": (">", "<")}[kind]
        return (
            s.prove(known, every([generic, Is(a, ours)]), "a hypothesis")
            if s.proved
            else s.confirm(generic, Is(a, other))
        )
    if not s.proved:
        s.witness[p] = fixed[p].xreplace(s.witness)
        roots, critical = s.spectrum(s.point), -1 if kind == "flip" else int(s.discrete)
        gaps = (
            [sp.re(z) for z in roots if abs(sp.im(z)) > TINY]
            if kind == "hopf"
            else [z - critical for z in roots]
        )
        return require(all(abs(gap) > TINY for gap in gaps), "an eigenvalue is critical")
    c = characteristic(s.jacobian({}))
    if kind == "flip":
        *quotient, test = divided(c, -1)
        others = (
            has_kind([quotient], "stable", True)
            if quotient[4:]
            else has_kind([quotient], "non-hyperbolic", True).false()
        )
    else:  # Liu's criterion; in up to three states, the real eigenvalue may have either sign
        require(kind == "hopf", "the proof names no invader")
        *minors, test = hurwitz_minors(c)
        others = every(
            [Is(c[2], ">"), *(Is(a, "!=") for a in minors)]
            if len(c) <= 4
            else [Is(a, ">") for a in (*minors, c[-1])]
        )
    s.prove(
        known, every([Is(test, "==").at(at), others.at(at), Is(slope(test), "!=")]), "the crossing"
    )
