"""A verdict depends on the claim alone: not on its notation, on `where=`, or on what ran before.

Each claim is drawn with a factor that leaves it true or makes it false. ECOEPI_EXAMPLES lengthens
the search.
"""

import os
import random
import re
from functools import cache

import pytest
import sympy as sp

from ecoepi import Model, ModelError, check

x, y = sp.symbols("x y", nonnegative=True)
r, K, alpha, b, d, h = sp.symbols("r K alpha b_1 d h", positive=True)
RATES = {"x": r * x * (1 - x / K) - alpha * x * y, "y": b * x * y - (d + h) * y}
INVASION, PREY_ALONE = b * K / (d + h), {"x": K, "y": 0}
THIRD = sp.Rational(1, 3)


def at_prey_alone(model, point):
    return model.jacobian.subs({s: model.parse(point[s.name]) for s in model.states})


#: Each takes the model, a function that writes a formula, the factor, and where=.
CLAIMS = {
    "formula": lambda m, w, k, **o: check.formula(
        w(k * b * x - d - h), m.jacobian[1, 1], about=m, **o
    ),
    "eigenvalues": lambda m, w, k, **o: check.eigenvalues(
        [w(k * b * K - d - h), w(-r)], at_prey_alone(m, w.by_hand(PREY_ALONE)), about=m, **o
    ),
    "implies": lambda m, w, k, **o: check.implies(w(k < INVASION), w(b * K > d + h), **o),
    "equivalent": lambda m, w, k, **o: check.equivalent(w(k < INVASION), w(b * K > d + h), **o),
    "possible": lambda m, w, k, **o: check.possible([w(k < INVASION), w(b * K < d + h)], **o),
    "stable": lambda m, w, k, **o: check.theorem(
        w(PREY_ALONE), "stable", w(k > INVASION), about=m, **o
    ),
    "exists": lambda m, w, k, **o: check.theorem(
        m.equilibria().pick("x", "y"), "exists", w(k < INVASION), iff=True, **o
    ),
    "globally stable": lambda m, w, k, **o: check.theorem(
        w(PREY_ALONE), "globally stable", w(k > INVASION), about=m, **o
    ),
    "count": lambda m, w, k, **o: check.count(m, "x y", 1, w(k < INVASION), **o),
    "bounded": lambda m, w, k, **o: check.bounded(m, w(x), w(k * K), **o),
    "invariant": lambda m, w, k, **o: check.invariant(m, w(x <= k * K), **o),
    "no_cycles": lambda m, w, k, **o: check.no_cycles(m, w(k * K / (x * y)), **o),
    "bifurcation": lambda m, w, k, **o: check.bifurcation(
        w(PREY_ALONE), "forward", "b_1", w(k * (d + h) / K), about=m, **o
    ),
}
NOTATIONS = {
    "SymPy": lambda f: f,
    "text": str,
    "text with no stars": lambda f: str(f).replace("*", " "),
    "LaTeX": sp.latex,
    "LaTeX with no spaces": lambda f: re.sub(r"(\\[a-z]+ )| ", r"\1", sp.latex(f)),
}


class Writer:
    """Writes formulas in one notation, after putting in `values` by hand."""

    def __init__(self, notation, values):
        self.notation, self.values = NOTATIONS[notation], values

    def by_hand(self, point):
        return {name: sp.S(f).xreplace(self.values) for name, f in point.items()}

    def __call__(self, formula):
        if isinstance(formula, dict):
            return {name: self(f) for name, f in formula.items()}
        return self.notation(sp.S(formula).xreplace(self.values))


@cache
def model_with(*values):
    return Model({name: rate.xreplace(dict(values)) for name, rate in RATES.items()})


def verdicts(name, seed):
    rng = random.Random(f"{name} {seed}")
    factor = 1 if seed % 2 else rng.choice([THIRD, 2])
    values = rng.choice([{h: 0}, {h: THIRD}, {K: THIRD}, {h: 2 * d}, {K: 2, d: h / 3}])
    values = {p: sp.S(value) for p, value in values.items()}
    found = {}
    for notation in rng.sample(list(NOTATIONS), len(NOTATIONS)):
        if rng.random() < 0.5:
            where = {rng.choice([p, p.name]): NOTATIONS[notation](v) for p, v in values.items()}
            result = CLAIMS[name](model_with(), Writer(notation, {}), factor, where=where)
            found[notation, "where="] = result.verdict
        else:
            result = CLAIMS[name](model_with(*values.items()), Writer(notation, values), factor)
            found[notation, "by hand"] = result.verdict
    return factor, found


@pytest.mark.parametrize("seed", range(int(os.environ.get("ECOEPI_EXAMPLES", 2))))
@pytest.mark.parametrize("name", CLAIMS)
def test_every_way_to_write_a_claim_gives_one_verdict(name, seed):
    factor, found = verdicts(name, seed)
    assert len({*found.values()}) == 1, found
    if factor == 1:
        assert {*found.values()} == {"refuted" if name == "possible" else "proved"}


def test_no_result_depends_on_what_ran_before():
    calls = [(name, factor) for name in CLAIMS for factor in (THIRD, 2)]

    def results(order):
        return {c: repr(CLAIMS[c[0]](model_with(), Writer("text", {}), c[1])) for c in order}

    assert results(calls) == results(random.Random(0).sample(calls, len(calls)))


def test_a_point_may_use_the_definitions_and_values_of_its_check():
    model = Model({"x": "x (r - h - x)"})
    assert check.theorem({"x": "X"}, "stable", about=model, where={"X": "r - h"})
    assert check.theorem({"x": "r"}, "stable", about=model, where={"h": 0})


def test_a_value_of_zero_holds_in_every_step_of_a_bifurcation():
    model = Model({"S": "L - b S I - m S", "I": "b S I - m I - r I/(1 + a I)"})
    healthy = model.equilibria().pick("S")
    assert check.bifurcation(healthy, "forward", "b", "m*(m + r)/L", where={"a": 0})


@pytest.mark.parametrize(
    ("printed", "derived"),
    [
        (r"K\alpha b_1 + Krb_1 h", "K alpha b_1 + K r b_1 h"),
        (r"\frac{rK}{b_1h} + b_{1}\alpha{K}", "r K/(b_1 h) + b_1 alpha K"),
        ("rK + b_1d", "r K + b_1 d"),
    ],
)
def test_letters_side_by_side_are_a_product(printed, derived):
    assert check.formula(printed, derived, about=model_with()).verdict == "proved"


HOLLING = Model({"x": "x (K - x) - f y", "y": "f y - d y"}, where={"f": "c x/(a + x)"})
NET = Model({"x": "x (r - k - x)"}, where={"k": "d + h"})


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (lambda: check.theorem(PREY_ALONE, "stable", "f(K) < d", about=HOLLING), "no arguments"),
        (lambda: check.implies("F(-1) > 0", "z > 1", where={"F": "z - 1"}), "no arguments"),
        (lambda: check.theorem({"x": 0}, "stable", where={"k": 0}, about=NET), "defined already"),
        (lambda: check.bounded(NET, "x", "r", where={"k": "d"}), "defined already"),
        (lambda: check.formula("abs(r)", b - d, where={r: b - d}), "declared with a sign"),
        (lambda: check.implies([], "r^3 > 0", where={r: b - d}), "declared with a sign"),
        (lambda: check.formula("1/(a - 1)", "1/(a - 1)", where={"a": 1}), "divides by zero"),
    ],
)
def test_words_with_two_readings_or_none_get_no_verdict(claim, cause):
    with pytest.raises(ModelError, match=cause):
        claim()


LOGISTIC = Model({"x": "x (1 - 3x)"})
FISHERY = Model({"x": "x (2/3 - x) - h"})
(u,) = LOGISTIC.states


@pytest.mark.parametrize(
    "claim",
    [
        lambda third: check.formula(third, "1/3"),
        lambda third: check.formula("3 a", 1, where={"a": third}),
        lambda third: check.eigenvalues([third], sp.Matrix([[THIRD]])),
        lambda third: check.implies(3 * r >= 1, r > third),
        lambda third: check.equivalent(r > third, 3 * r > 1),
        lambda third: check.possible([r > third, 3 * r < 1]),
        lambda third: check.bounded(LOGISTIC, "x", third),
        lambda third: check.bounded(Model({"x": 2 * third - x}), "x", "2/3"),
        lambda third: check.bounded(Model({"x": "1 - k x"}, where={"k": third}), "x", 3),
        lambda third: check.formula("r/3", Model({"x": third * r * x}).jacobian[0, 0]),
        lambda third: check.invariant(LOGISTIC, u <= third),
        lambda third: check.count(FISHERY, "x", 1, where={"h": third**2}),
        lambda third: check.theorem({"x": third}, "stable", about=LOGISTIC),
        lambda third: check.bifurcation({"x": third}, "fold", "h", "1/9", about=FISHERY),
        lambda third: check.bifurcation({"x": "1/3"}, "fold", "h", third**2, about=FISHERY),
    ],
)
def test_pythons_rounding_never_changes_a_verdict(claim):
    exact = claim(THIRD).verdict
    try:
        assert claim(1 / 3).verdict == exact != "undecided"
    except ModelError as error:
        assert "rounded float" in str(error)


def test_a_model_keeps_a_decimal_and_restores_a_fraction():
    model = Model({"x": x / 3.0 - 0.333333 * y, "y": 2**0.5 * x})
    assert model.jacobian[0, :] == sp.Matrix([[THIRD, -sp.Rational("0.333333")]])
    assert model.jacobian[1, 0] == sp.Rational("1.41421356237310")
