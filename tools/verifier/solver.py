"""The question to cvc5: can these conditions all be true?"""

import random
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import sympy as sp

from .algebra import Factors, atoms_of
from .conditions import (
    COMPARE,
    UNDEFINED,
    Disagreement,
    Is,
    Unconfirmed,
    every,
    in_range,
    is_true,
    needs,
    some,
)
from .cvc5_process import ask


class Attempt(NamedTuple):
    """One try at a question. The order of its lines can make it easy or hopeless."""

    options: dict[str, str] = {}
    order: int = 1
    longest: int = sys.maxsize  # a factor with more terms is hidden behind a new unknown


ATTEMPTS = (
    Attempt(longest=200),  # the same as the next, unless a factor is very long
    Attempt(),
    Attempt({"nl-ext": "none"}),
    Attempt(order=-1),
    Attempt(longest=12),
    Attempt({"nl-cov": "false", "nl-ext": "full", "nl-ext-tplanes": "true"}),
)
#: The steps that cvc5 may take in one attempt, by its own count, which is the same on any machine.
STEPS = 400_000
#: It does not count within one elimination, which may never end. So it is also stopped after some
#: units of work: soon at first, since another attempt may be quick, and then much later.
PATIENCE = (25, 300)
#: So many seeded points are tried before cvc5 is asked whether hypotheses can hold.
SAMPLES = 30


def facts_about(atom: sp.Expr) -> list[Is]:
    """What the solver is told of a symbol or function, which it otherwise takes as any number."""
    if atom.is_Symbol:
        return in_range(atom)
    if atom.is_Pow and atom.exp.is_Rational:
        power = sp.Pow(atom, atom.exp.q, evaluate=False)
        facts = [Is(atom, ">="), Is(sp.Add(power, -(atom.base**atom.exp.p), evaluate=False), "==")]
    elif isinstance(atom, sp.Abs | sp.Min | sp.Max):
        options = (atom.args[0], -atom.args[0]) if isinstance(atom, sp.Abs) else atom.args
        gaps = [atom - option for option in options]
        side = "<=" if isinstance(atom, sp.Min) else ">="
        facts = [some(Is(gap, "==") for gap in gaps), *(Is(gap, side) for gap in gaps)]
    elif isinstance(atom, sp.sign | sp.Heaviside):
        u, low = atom.args[0], -1 if isinstance(atom, sp.sign) else 0
        facts = [some([Is(u, "<"), Is(atom - 1, "==")]), some([Is(u, ">"), Is(atom - low, "==")])]
    elif isinstance(atom, sp.exp | sp.log):  # 1 + u < e^u, and the same for -u, unless u = 0
        u, e = (atom.args[0], atom) if isinstance(atom, sp.exp) else (atom, atom.args[0])
        off_zero = every([Is(e - 1 - u, ">"), Is(e * (1 - u) - 1, "<")])
        facts = [Is(e, ">"), some([every([Is(u, "=="), Is(e - 1, "==")]), off_zero])]
    elif atom.is_number and atom.is_real:
        near = sp.Rational(atom.evalf(20))
        facts = [Is(atom - near - abs(near) / 10**15, "<=")]
        facts += [Is(atom - near + abs(near) / 10**15, ">=")]
        if isinstance(atom, sp.CRootOf):
            facts.append(Is(atom.poly.as_expr().xreplace({atom.poly.gen: atom}), "=="))
        return facts
    elif atom.is_Pow and atom.base.is_positive:  # b^u - 1 has the sign of u(b - 1)
        signs = ([Is(atom - 1, op), Is(atom.exp * (atom.base - 1), op)] for op in ("<", "==", ">"))
        facts = [Is(atom, ">"), some(map(every, signs))]
    else:
        return in_range(atom)
    return [some([every(facts), *(need.false() for need in needs(atom))])]


def _is_exact(atom: sp.Expr) -> bool:
    """Whether the facts about it leave it no other value than its own."""
    is_root = isinstance(atom, sp.CRootOf) or (atom.is_Pow and atom.exp.is_Rational)
    return is_root or isinstance(
        atom, sp.Symbol | sp.Abs | sp.Min | sp.Max | sp.sign | sp.Heaviside
    )


def _with_facts(conditions: Sequence[Is]) -> tuple[list[Is], set[sp.Expr]]:
    demands, atoms = list(conditions), set[sp.Expr]()
    for demand in demands:  # the list grows, as the facts about one atom may bring in others
        values = [sp.S(c.value) for leaf in demand.leaves() for c in (leaf, *needs(leaf.value))]
        if any(value.has(*UNDEFINED) for value in values):
            raise Disagreement("a formula divides by zero")
        for atom in sp.ordered({a for value in values for a in atoms_of(value)} - atoms):
            atoms.add(atom)
            demands += facts_about(atom)
    return demands, atoms


def _call(function: str, parts: Iterable[str], neutral: str) -> str:
    return f"({function} {neutral} {neutral} {' '.join(parts)})"


def _script(demands: Sequence[Is], algebra: Factors, order: int, longest: int) -> tuple[str, bool]:
    """The question in SMT-LIB, and whether a factor was hidden, which spoils only a yes."""
    names = [f"x{i}" for i in range(len(algebra.atoms))]
    positive = [bool(atom.is_Symbol and atom.is_positive) for atom in algebra.atoms]
    hidden: dict[Any, str] = {}

    def written(factor: Any) -> str:
        if len(factor) > longest:
            return hidden.setdefault(factor, f"hidden{len(hidden)}")
        terms = []
        for powers, c in factor.terms():
            size = f"(/ {abs(c.numerator)} {c.denominator})"
            unknowns = [x for x, n in zip(names, powers, strict=True) for _ in range(n)]
            terms.append(_call("*", [size if c > 0 else f"(- {size})", *unknowns], "1"))
        return _call("+", terms, "0")

    def is_positive(factor: Any) -> bool:
        used = zip(factor.degrees(), positive, strict=True)
        return min(factor.coeffs()) > 0 and all(yes for degree, yes in used if degree)

    def by_signs(leaf: Is) -> str:
        constant, factors = algebra.of(sp.S(leaf.value))
        powers = [(written(f), n) for f, n in factors.items() if not is_positive(f)]
        zeros = [str(constant == 0).lower(), *(f"(= {f} 0)" for f, n in powers if n > 0)]
        flips = [str(constant < 0).lower(), *(f"(< {f} 0)" for f, n in powers if n % 2)]
        below, on, above = (str(COMPARE[leaf.op](sign, 0)).lower() for sign in (-1, 0, 1))
        is_zero, is_negative = _call("or", zeros, "false"), _call("xor", flips, "false")
        return f"(ite {is_zero} {on} (ite {is_negative} {below} {above}))"

    def true(condition: Is) -> str:
        if condition.op in COMPARE:
            return _call("and", map(by_signs, [*needs(condition.value), condition]), "true")
        return _call(condition.op, map(true, condition.parts), str(condition.op == "and").lower())

    claims = [
        *map(true, demands),
        *(f"(> {x} 0)" for x, yes in zip(names, positive, strict=True) if yes),
    ]
    lines = [f"(declare-const {name} Real)" for name in (*names, *hidden.values())]
    return "\n".join([*lines[::order], *(f"(assert {claim})" for claim in claims[::order])]), bool(
        hidden
    )


def _has_example(conditions: Sequence[Is]) -> bool:
    """Whether all `conditions` are true at one of a few seeded points."""
    wanted, draw = every(conditions), random.Random(0)
    symbols = list(sp.ordered(sp.Tuple(*(leaf.value for leaf in wanted.leaves())).free_symbols))
    for _ in range(SAMPLES):
        point = {s: sp.Rational(draw.randint(1, 9), draw.randint(1, 9)) for s in symbols}
        for s in symbols:
            point[s] *= -1 if s.is_nonpositive else 1 if s.is_nonnegative else draw.choice((1, -1))
        with suppress(Unconfirmed):
            if is_true(wanted.at(point)):
                return True
    return False


def _is_satisfiable(demands: Sequence[Is], algebra: Factors) -> bool:
    write = cache(partial(_script, demands, algebra))
    for patience, (options, order, longest) in product(PATIENCE, ATTEMPTS):
        script, is_weaker = write(order, longest)
        answer = ask(script, (*options.items(), ("rlimit", str(STEPS))), patience)
        if answer == "unsat" or (answer == "sat" and not is_weaker):
            return answer == "sat"
    raise Unconfirmed("cvc5 found no answer within its limits")


def possible(*conditions: Is) -> bool:
    """Whether some values make all `conditions` true. Either answer is certain.

    cvc5 knows only bounds on functions such as exp. Its "no" then stands, but its "yes" does not.
    """
    demands, atoms = _with_facts(conditions)
    if not _is_satisfiable(demands, Factors(atoms)):
        return False
    if all(map(_is_exact, atoms)) or _has_example(conditions):
        return True
    raise Unconfirmed("cvc5 knows too little of a function such as exp")


def can_hold(*conditions: Is) -> bool:
    """The same question, where the answer is likely to be yes."""
    return _has_example(conditions) or possible(*conditions)


def terms_of(value: sp.Expr) -> list[sp.Expr]:
    if value.is_Mul:
        return [sp.Mul(*choice) for choice in product(*map(terms_of, value.args))]
    return [term for part in value.args for term in terms_of(part)] if value.is_Add else [value]


def _spare_losses(value: sp.Expr) -> sp.Expr:
    """The terms of a sum that are never positive, and have a symbol that no other term has."""
    terms = sp.Add.make_args(sp.Add(*terms_of(sp.S(value))))
    uses = Counter(symbol for term in terms for symbol in term.free_symbols)
    own = {symbol for symbol, n in uses.items() if n == 1}
    return sp.Add(*(term for term in terms if term.is_nonpositive and term.free_symbols & own))


def follows(hypotheses: Iterable[Is], conclusion: Is) -> bool:
    hypotheses = list(hypotheses)
    if conclusion.op == "and":
        return all(follows(hypotheses, part) for part in conclusion.parts)
    if conclusion.op == "<=" and (spare := _spare_losses(conclusion.value)) != 0:
        stronger = Is(sp.Add(*terms_of(conclusion.value)) - spare, "<=")
        with suppress(Unconfirmed):  # it has fewer symbols, so it is often far easier
            if follows(hypotheses, every([stronger, *needs(conclusion.value)])):
                return True
    return not possible(*hypotheses, conclusion.untrue())
