"""Random statements with roots, ratios and poles, judged by sampling in exact arithmetic.

ECOEPI_EXAMPLES lengthens the search.
"""

import itertools
import operator
import os
import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

from ecoepi import ModelError, check
from ecoepi._exact.solver import budget

SYMBOLS = {"a": sp.Symbol("a", positive=True), "b": sp.Symbol("b", positive=True)}
SYMBOLS["u"] = sp.Symbol("u", real=True)
SIZES = [
    Fraction(n, d) for n, d in [(1, 100), (1, 4), (1, 2), (1, 1), (2, 1), (4, 1), (9, 1), (100, 1)]
]
GRID = list(itertools.product(SIZES, SIZES, [0, *SIZES[1::2], *(-s for s in SIZES[1::2])]))
BINARY = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
PRECISE = mpmath.mp.clone()
PRECISE.dps = 80


def tree(rng, depth):
    if depth == 0:
        return rng.choice([*SYMBOLS, *SYMBOLS, 1, 2])
    kind = rng.choice([*BINARY, "-", "/", "sqrt", "square", "abs", "max"])
    arity = 1 if kind in ("sqrt", "square", "abs") else 2
    return kind, *(tree(rng, rng.randrange(depth)) for _ in range(arity))


def evaluate(node, values, sqrt, largest):
    if not isinstance(node, tuple):
        return values[node]
    functions = BINARY | {"sqrt": sqrt, "square": lambda x: x * x, "abs": abs, "max": largest}
    return functions[node[0]](*(evaluate(part, values, sqrt, largest) for part in node[1:]))


def real_root(x):
    if x < 1e-60:
        raise ZeroDivisionError  # no value, or too near the edge to tell
    return PRECISE.sqrt(x)


def truth(relation, point):
    """True or False; None where it has no meaning, or rounding could decide it."""
    op, left, right = relation
    values = {1: PRECISE.mpf(1), 2: PRECISE.mpf(2)}
    values |= {
        n: PRECISE.mpf(v.numerator) / v.denominator for n, v in zip(SYMBOLS, point, strict=True)
    }
    try:
        sides = [evaluate(side, values, real_root, max) for side in (left, right)]
    except ZeroDivisionError:
        return None
    clear = abs(sides[0] - sides[1]) > 1e-30 and max(map(abs, sides)) < 1e30
    return RELATIONS[op](*sides) if clear else None


def in_sympy(relation):
    op, *sides = relation
    values = SYMBOLS | {1: sp.S(1), 2: sp.S(2)}
    return sp.Rel(*(evaluate(side, values, sp.sqrt, sp.Max) for side in sides), op, evaluate=False)


def judged(seed):
    rng = random.Random(seed)
    *hypotheses, conclusion = [
        (rng.choice(list(RELATIONS)), tree(rng, 3), tree(rng, 1)) for _ in range(rng.randint(2, 3))
    ]
    if seed % 3:  # a conclusion near a hypothesis is far more often true, or just false
        _, left, right = hypotheses[0]
        scale = rng.choice(list(BINARY)), tree(rng, rng.randrange(2))
        conclusion = hypotheses[0][0], (scale[0], left, scale[1]), (scale[0], right, scale[1])
    try:
        before, after = list(map(in_sympy, hypotheses)), in_sympy(conclusion)
    except ValueError:  # SymPy refuses the maximum of what is never real
        return "refused"
    try:
        with budget(share=0.02):
            found = check.implies(before, after)
    except ModelError:
        return "refused"
    if found.verdict == "proved":
        for point in GRID:
            fails = truth(conclusion, point) is False and all(truth(h, point) for h in hypotheses)
            assert not fails, (seed, found, point)
    if found.verdict == "refuted":
        point = [Fraction(str(sp.N(found.witness.get(s, 1), 70))) for s in SYMBOLS.values()]
        assert truth(conclusion, point) is not True, (seed, found)
        assert all(truth(h, point) is not False for h in hypotheses), (seed, found)
    return found.verdict


@pytest.mark.parametrize("part", range(2))
def test_no_sample_contradicts_a_verdict(part):
    examples = int(os.environ.get("ECOEPI_EXAMPLES", 120))
    verdicts = [judged(seed) for seed in range(part, examples, 2)]
    assert min(verdicts.count("proved"), verdicts.count("refuted")) > len(verdicts) / 10
