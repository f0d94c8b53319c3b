"""The verifier derives what a printed formula is compared with."""

import json

import pytest
import sympy as sp
import verify

from ecoepi import Map, Model, ModelError, check
from ecoepi._claims.certificates import certificate

PREY = Model({"x": "r x (1 - x/K) - a x y", "y": "b x y - d y"})
BOTH = PREY.equilibria().pick("x", "y")
x, y, r, K, a, b, d = PREY.symbols("x y r K a b d")
z = sp.Symbol("z", real=True)
SEI = Model({"S": "A - b S I - m S", "E": "b S I - (s + m) E", "I": "s E - d I"})
FREE = SEI.equilibria().pick("S")
VECTOR = Model({"H": "b (1 - H) V - d H", "V": "c (1 - V) H - m V"})
NONE = {"H": 0, "V": 0}
SIS = Map({"I": "I + b I (1 - I) - d I"}, given="d < 1")
CUBIC = Model({"x": "1 - x^3 - d x", "y": "b x^3 - y"}).equilibria()[-1]
TWO = Model({"x": "r x (1 - x) - a x y/(1 + y)", "y": "b x y - d y"})


def rate_of(W):
    return lambda m: sum(W.diff(u) * m.equations[u] for u in m.states)


#: The right formula, how it is derived, and from what. Each depends on the parameter d.
DERIVED = {
    "coordinate": ("d/b", lambda E: E.point["x"], BOTH),
    "implicit coordinate": ("b (1 - d x)", lambda E: E.point["y"], CUBIC),
    "equation": ("(b x - d) y", lambda m: m.equations["y"], PREY),
    "entry": ("b x - d", lambda m: m.jacobian[1, 1], PREY),
    "trace": ("r d/(b K)", lambda E: -E.jacobian.trace(), BOTH),
    "determinant": ("r d (1 - d/(b K))", lambda E: E.jacobian.det(), BOTH),
    "polynomial": (
        z**2 + z * r * d / (b * K) + r * d * (1 - d / (b * K)),
        lambda E: (z * sp.eye(2) - E.jacobian).det(),
        BOTH,
    ),
    "its coefficient": (
        "r d/(b K)",
        lambda E: (z * sp.eye(2) - E.jacobian).det().diff(z).subs(z, 0),
        BOTH,
    ),
    "charpoly": ("r d/(b K)", lambda E: E.jacobian.charpoly().all_coeffs()[1], BOTH),
    "slope in a parameter": ("-d/b^2", lambda E: E.point["x"].diff(b), BOTH),
    "substitution": ("(b K - d) y", lambda m: m.equations["y"].subs(x, K), PREY),
    "model of a point": ("b x - d", lambda E: E.model.jacobian[1, 1], BOTH),
    "along the flow": (
        "b r x (1 - x/K) - a d y", rate_of(b * x + a * y), PREY,
    ),
    "elimination": (
        "-d", lambda m: m.equations["y"].subs(y, 1 - x).subs(x, 0), TWO,
    ),
    "R0": ("b A s/(m d (s + m))", lambda E: E.model.r0(["E", "I"], E), FREE),
    "R0 of a vector": ("sqrt(b c/(d m))", lambda m: m.r0(["H", "V"], NONE), VECTOR),
    "R0 of a whole cycle": ("b c/(d m)", lambda m: m.r0(["H", "V"], NONE), VECTOR),
    "R0 of a map": ("b/d", lambda m: m.r0(["I"], {"I": 0}), SIS),
    "V": ("d", lambda m: m.next_generation(["E", "I"], FREE).V[1, 1], SEI),
    "plain trace": ("r d/(b K)", -BOTH.jacobian.trace(), BOTH),
    "plain determinant": ("r d (1 - d/(b K))", BOTH.jacobian.det(), BOTH),
    "plain coordinate": ("d/b", BOTH.point["x"], BOTH),
    "plain eigenvalue": (*[next(iter(BOTH.jacobian.eigenvals()))] * 2, BOTH),
}  # fmt: skip


def certified(found):
    return json.loads(certificate("toy", found, found._correction))


def outcome(content):
    return verify.verify(content)[0]


def with_another_model(content):
    """The same certificate, with 2d for d in the model and its equilibrium."""
    for part in content["checks"]:
        for holder, field in (("model", "equations"), ("equilibrium", "point")):
            for name, text in part.get(holder, {}).get(field, {}).items():
                part[holder][field][name] = text.replace("d", "(2*d)")
    return content


@pytest.mark.parametrize("name", DERIVED)
def test_a_formula_is_derived_again_and_fails_in_another_model(name):
    printed, derived, about = DERIVED[name]
    found = check.formula(printed, derived, about=about, name="R_0" * name.startswith("R0"))
    assert found.verdict == "proved"
    assert outcome(certified(found)) == verify.CONFIRMED
    assert outcome(with_another_model(certified(found))) == verify.DISAGREES


@pytest.mark.parametrize("name", ["trace", "R0", "along the flow", "plain determinant"])
def test_an_erratum_is_derived_again(name):
    printed, derived, about = DERIVED[name]
    found = check.formula(f"{printed} + d", derived, about=about)
    assert found.verdict == "refuted"
    assert outcome(certified(found)) == verify.CONFIRMED


def test_matrices_lists_and_eigenvalues_are_derived_entry_by_entry():
    alone = PREY.equilibria().pick("x")
    for found in (
        check.formula(PREY.jacobian, lambda m: m.jacobian, about=PREY),
        check.formula({"y": 0, "x": "K"}, lambda E: E.point, about=alone),
        check.formula(["0", "-r"], lambda E: [E.jacobian[1, 0], E.jacobian[0, 0]], about=alone),
        check.formula("b A/m", lambda E: E.model.next_generation("E I", E).F[0, 1], about=FREE),
        check.eigenvalues(["-r", "b K - d"], lambda E: E.jacobian, about=alone),
        check.eigenvalues(["b K + d"], lambda E: E.jacobian[1:, 1:], about=alone),
    ):
        assert outcome(certified(found)) == verify.CONFIRMED


def test_a_definition_is_put_in_after_the_derivative_is_taken():
    found = check.formula("-y", lambda m: m.equations["y"].diff(d), about=PREY, where={d: 2 * b})
    assert found and outcome(certified(found)) == verify.CONFIRMED


@pytest.mark.parametrize(
    ("printed", "derived"),
    [
        ("d", lambda E: sp.numer(E.point["x"])),
        ("1/b", lambda E: E.point["x"].coeff(d)),
        ("d/b", lambda E: E.model.equilibria()[-1].point["x"] + 0 * E.point["y"]),
        ("2 d", lambda E: 2 * d),
    ],
)
def test_what_a_stand_in_cannot_follow_keeps_its_verdict(printed, derived):
    found = check.formula(printed, derived, about=BOTH)
    assert found.verdict == "proved"
    assert outcome(certified(found)) == (verify.CONFIRMED if printed == "d/b" else verify.TRUSTED)


def test_a_function_needs_its_argument():
    with pytest.raises(ModelError, match="needs about="):
        check.formula("d/b", lambda E: E.point["x"])
