"""Definitions, standing assumptions, conditions as text, and other people's symbols."""

import numpy as np
import pytest
import sympy as sp

from ecoepi import Map, Model, ModelError, check
from ecoepi._model.definitions import hint
from ecoepi._model.system import require_given

VALUES = {"A": 1, "beta": 2, "mu": 0.5, "sigma": 0.5}


@pytest.fixture(scope="module")
def si():
    return Model(
        {"S": "A - λ S - μ S", "I": "λ S - μ I"},
        where={"λ": "σ β I/N", "N": "S + I", "R_0": "σ β/μ"},
        given=["0 < σ < 1"],
    )


def test_definitions_are_written_out(si):
    S, i, N, beta, mu, sigma = si.symbols("S I N beta mu sigma")
    assert [p.name for p in si.parameters] == ["A", "beta", "mu", "sigma"]
    assert si.equations["I"] == sigma * beta * i * S / (S + i) - mu * i
    assert si.where[N] == si.parse("N") == S + i
    assert si.substitute("R0", VALUES) == 2
    assert si.substitute(sp.Matrix([N]), {"S": 1, "I": 2}) == sp.Matrix([3])
    assert si.substitute("R0 > 1", VALUES) == sp.true


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"a": "b", "b": "a + 1"}}, "circle"),
        ({"where": {"a": "2 a"}}, "circle: a uses a"),
        ({"where": {"x": "1"}}, "twice"),
        ({"where": {"a": "0"}}, "divides by zero"),
        ({"where": ["a = 1"]}, "dict"),
        ({"given": "x < 1"}, "state x"),
        ({"given": "a1 < 1"}, "Did you mean 'a'"),
        ({"given": "a < 0"}, "never holds"),
        ({"given": [True]}, "not a condition"),
    ],
)
def test_bad_definitions_and_assumptions(options, message):
    with pytest.raises(ModelError, match=message):
        Model({"x": "1/a - x"}, **options)


def test_values_must_meet_the_assumptions(si):
    for sigma in (1, 2, 0):
        with pytest.raises(ModelError, match=f"assumes .* fails at sigma = {sigma}"):
            si.equilibria(VALUES | {"sigma": sigma})
    (sigma,) = si.symbols("sigma")
    require_given(si, {sigma: np.array([0.1, 0.9])})
    with pytest.raises(ModelError, match="sigma = 1.5"):
        require_given(si, {sigma: np.array([0.1, 1.5])})
    with pytest.raises(ModelError, match="'N' stands for"):
        si.equilibria(VALUES | {"N": 3})


def test_a_lower_bound_below_the_default_widens_a_parameter():
    model = Model({"x": "a + b + c - x"}, given=["0 ≤ a < 1", "-1 < b", "c > 0"])
    for derived in (model, model.linearize({"x": "a + b + c"})):
        signs = [(p.is_positive, p.is_nonnegative) for p in derived.parameters]
        assert signs == [(None, True), (None, None), (True, True)]


def test_an_equation_that_looks_like_a_definition_gets_a_hint():
    def advice(equations):
        model = Model(equations)
        return hint(dict(zip(model.states, model.equations.values(), strict=True)))

    assert 'where={"N": "I + S"}' in advice({"S": "1 - S I/N", "I": "S I/N - I", "N": "S + I"})
    assert advice({"S": "1 - S I", "I": "S I - I", "R": "I"}) == ""


def test_derived_models_keep_what_still_makes_sense(si):
    stepped = si.euler()
    assert isinstance(stepped, Map) and (stepped.where, stepped.given) == (si.where, si.given)
    for derived in (
        si.linearize({"S": "A/mu", "I": 0}),
        si.change_variables({"N": "S + I", "y": "I"}),
    ):
        assert [s.name for s in derived.where] == ["R_0"] and derived.given == si.given


a, b, c = sp.symbols("a b c", positive=True)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("a b < c", a * b < c), ("a < b ≤ 1", (a < b) & (b <= 1)), (r"a \le 1", a <= 1),
        ("a = b", sp.Eq(a, b)), ("a == b", sp.Eq(a, b)), ("a ≠ b", sp.Ne(a, b)),
        ("a != b", sp.Ne(a, b)), ("a >= 0,5", a >= sp.S.Half), ("a > 1, b > 1", (a > 1) & (b > 1)),
        ("a > 1 or b > 1 and c > 1", (a > 1) | ((b > 1) & (c > 1))),
        ("(a > 1 or b > 1) and (c + 1) a > 2", ((a > 1) | (b > 1)) & ((c + 1) * a > 2)),
        ("not a > b", a <= b), ("not (a > 1 and b > 1)", ~((a > 1) & (b > 1))),
        ("a > 0", sp.Gt(a, 0, evaluate=False)),
        ("0 < a < 1", sp.And(sp.Lt(0, a, evaluate=False), a < 1)),
    ],
)  # fmt: skip
def test_conditions_as_text(text, meant):
    found = Model({"x": "a b c - x"}).parse_condition(text)
    assert found == meant and found.free_symbols


@pytest.mark.parametrize(
    "text",
    ["a", "a <", "a < b and", "a, b > 1", "a ≠ b ≠ c", "0<a<1,0<b<1", "a < 1/0", "(a < b) + 1",
     "0 < a, b < 1", r"a < 1 \quad b < 1", "not " * 50 + "a < b", "(" * 50 + "a < b" + ")" * 50],
)  # fmt: skip
def test_what_is_no_condition_is_refused(text):
    with pytest.raises(ModelError, match="Cannot read"):
        Model({"x": "a b c - x"}).parse_condition(text)


def test_other_peoples_symbols_are_matched_by_name(si):
    theirs, z = sp.Symbol("β"), sp.Symbol("z")
    assert si.substitute(theirs * z, VALUES) == 2 * z
    assert si.parse_condition(theirs > 1) == (si.symbols("beta")[0] > 1)


def test_the_sign_of_a_sympy_parameter_is_honoured():
    x, p, q = sp.Symbol("x"), sp.Symbol("p", real=True), sp.Symbol("q", nonnegative=True)
    assert Model({x: q - p * x}).parameters == (p, q)
    swing = Model({"x": "y", "y": "-x"})
    assert not Model(swing.equations, real="y").states[1].is_nonnegative


@pytest.mark.parametrize("fact", ["negative", "nonpositive", "imaginary"])
def test_an_assumption_that_would_be_lost_is_refused(si, fact):
    beta = sp.Symbol("beta", **{fact: True})
    for use in (lambda f: Model({"x": f}), si.parse, lambda f: si.substitute(f, VALUES)):
        with pytest.raises(ModelError, match="'beta' is declared"):
            use(beta + 1)


def test_an_integer_parameter_stays_one(si):
    x, n = sp.Symbol("x"), sp.Symbol("n", integer=True, positive=True)
    model = Model({x: 3 * x**n / (1 + x**n) - x})
    assert model.parameters == (n,) and n in model.euler().parameters
    assert len(model.equilibria({n: 2})) == 3
    with pytest.raises(ModelError, match="'beta' is declared integer"):
        si.parse_condition(sp.Symbol("beta", integer=True) > 1)


@pytest.mark.parametrize("fact", ["integer", "rational", "nonzero"])
def test_a_symbol_with_fewer_values_is_refused_only_where_that_could_matter(fact):
    model, k = Model({"x": "k - x"}, real="k x"), sp.Symbol("k", **{fact: True})
    assert model.parse(k / 2) == model.parse("k/2")
    assert model.linearize({"x": k}).equations == model.linearize({"x": "k"}).equations
    assert check.theorem(model.equilibria()[0], "stable", k > 1).verdict == "proved"
    gap = k if fact == "nonzero" else k**2 - 2
    with pytest.raises(ModelError, match=f"'k' is declared {fact}"):
        check.implies([], sp.Ne(gap, 0, evaluate=False), about=model)
    with pytest.raises(ModelError, match=f"'k' is declared {fact}"):
        check.possible(sp.Eq(gap, 0, evaluate=False), about=model)
