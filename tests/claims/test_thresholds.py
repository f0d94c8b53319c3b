"""Each kind of bifurcation: true theorems, false ones that look like them, and the certificates."""

import json
from functools import cache

import pytest
import verify

from ecoepi import Map, Model, ModelError, check
from ecoepi._claims.certificates import certificate


def line(rate, kind=Model):
    return kind({"u": rate}, real="u")


def plane(u, v, kind=Model):
    return kind({"u": u, "v": v}, real="u v")


def delayed(feedback, states):
    """A map whose characteristic polynomial has the coefficients in `feedback`."""
    names = states.split()
    return Map(dict(zip(names, [*names[1:], feedback], strict=True)), real=states)


def origin(states):
    return dict.fromkeys(states.split(), 0)


FISHERY = Model({"x": "r x (1 - x/K) - h"})
SEASONS = Map({"x": "x + r x (1 - x) - h"})
SWITCH = Model({"x": "y - a x", "y": "x^2/(1 + x^2) - b y"})
SPRING = Model({"x": "h - x (1 - x)^2"})
CHEMOSTAT = Model({"s": "D (1 - s) - m s x/(k + s)", "x": "x (m s/(k + s) - D)"})
HOLT = Map({"x": "r x/(1 + x)"})
WARD = Model(
    {"S": "L - b S I - m S", "I": "b S I - m I - r I/(1 + a I)"}, where={"R_0": "b L/(m (m + r))"}
)
DELAYED = Map({"x": "r x (1 - y)", "y": "x"})
JERK = Model({"u": "v", "v": "w", "w": "u^2 - p^2 u - b v - c w"}, real="u v w")
BRUSSELATOR = Model({"x": "a - (b + 1) x + x^2 y", "y": "b x - x^2 y"})
CENTRE = Model({"x": "x (a - e x - b y)", "y": "y (c x - d)"}, real="e")
QUOTA = Model({"x": "x (1 - x) - min(h, q x)"})
TENT = Map({"x": "r min(x, 1 - x) + p"})
FOCUS = Model({"u": "abs(u) - v", "v": "3 (u - p + 1)"}, real="u v")
BORDER = "border-collision"
U, UV, FREE = origin("u"), origin("u v"), {"S": "L/m", "I": 0}
HALF, WASHOUT, LEVEL = {"x": "K/2"}, {"s": 1, "x": 0}, {"x": "1 - 1/r", "y": "1 - 1/r"}
ROTATION = delayed("t v - p u + u^2", "u v")
TURNING = delayed("-t v - p u + u^2", "u v")
CUBIC = delayed("(1 + c) w - (p + c) v + c p u", "u v w")  # (λ² − λ + p)(λ − c)
QUARTIC = delayed("t z - (p + 1/4) w + t v/4 - p u/4", "u v w z")  # (λ² − tλ + p)(λ² + 1/4)
HURWITZ = {"where": {"a1": "c", "a2": "b", "a3": "p^2"}}

#: The verdict, the model, and the point, kind, parameter, threshold and other arguments.
CASES = {
    "fold": ("proved", FISHERY, HALF, "fold", "h", "r K/4"),
    "fold by an equation": ("proved", FISHERY, HALF, "fold", "K", "4 h = r K"),
    "fold of a map": ("proved", SEASONS, {"x": "1/2"}, "fold", "h", "r/4"),
    "fold in the plane": ("proved", SWITCH, {"x": 1, "y": "a"}, "fold", "a", "2 a b = 1"),
    "fold at a root": ("proved", line("p^2 - 2 - u^2"), U, "fold", "p", "p^2 = 2"),
    "fold misplaced": ("refuted", FISHERY, HALF, "fold", "h", "r K/3"),
    "beside the fold": ("refuted", FISHERY, {"x": "K/3"}, "fold", "h", "2 r K/9"),
    "crossing as fold": ("refuted", CHEMOSTAT, WASHOUT, "fold", "D", "m/(k + 1)"),
    "pitchfork as fold": ("refuted", line("(p - 1) u - u^3"), U, "fold", "p", 1),
    "cusp as fold": ("undecided", line("p - 1 - u^3"), U, "fold", "p", 1),
    "cusp at one value": ("undecided", line("p - 1 + (a - 1) u^2 - u^3"), U, "fold", "p", 1),
    "double zero as fold": ("undecided", plane("v", "p - 1 + u^2 + u v"), UV, "fold", "p", 1),
    "fold at a pole": ("undecided", line("p - 1 - u^2 + u^4/(u + a - 1)"), U, "fold", "p", 1),
    "half a fold": ("undecided", line("p - 1 - u^2 + u^(5/2)"), U, "fold", "p", 1),
    "half a crossing": (
        "undecided", plane("(p - 1 + (p - 1)^(3/2)) u - v", "u"), UV, "hopf", "p", 1,
    ),
    "transcritical": ("proved", CHEMOSTAT, WASHOUT, "transcritical", "D", "m/(k + 1)"),
    "transcritical of a map": ("proved", HOLT, {"x": 0}, "transcritical", "r", 1),
    "transcritical at a saddle": (
        "proved", plane("u (p - 1 - u) + v", "v"), UV, "transcritical", "p", 1,
    ),
    "two moving branches": (
        "proved", plane("(v - p + 1)(u - p + 1)", "u + 2 (p - 1) - v"), UV, "transcritical", "p", 1,
    ),
    "transcritical misplaced": ("refuted", CHEMOSTAT, WASHOUT, "transcritical", "D", "m/k"),
    "fold as transcritical": ("refuted", FISHERY, HALF, "transcritical", "h", "r K/4"),
    "pitchfork": ("undecided", line("(p - 1) u - u^3"), U, "transcritical", "p", 1),
    # These two meet the three conditions that are usually quoted from Sotomayor.
    "isolated point": (
        "undecided", line("u^2 - 2 u (p - 1) + 2 (p - 1)^2"), U, "transcritical", "p", 1,
    ),
    "double branch": ("undecided", line("(u - p + 1)^2"), U, "transcritical", "p", 1),
    "branches that touch": ("undecided", line("u ((p - 1)^2 - u)"), U, "transcritical", "p", 1),
    "no saturation": ("proved", WARD, FREE, "forward", "b", "m*(m + r)/L", {"where": {"a": 0}}),
    "no saturation, backward": (
        "refuted", WARD, FREE, "backward", "b", "R_0 = 1", {"where": {"a": 0}},
    ),
    "backward at R0 = 1": (
        "proved", WARD, FREE, "backward", "b", "R_0 = 1", {"when": "a r L > (m + r)^2"},
    ),
    "absent only there": (
        "undecided", Model({"x": "(x - p + 1)(2 (p - 1) - x)"}), {"x": 0}, "forward", "p", 1,
    ),
    "Hopf by Hurwitz": ("proved", JERK, origin("u v w"), "hopf", "p", "a1 a2 = a3", HURWITZ),
    "Hurwitz misprinted": ("refuted", JERK, origin("u v w"), "hopf", "p", "a1 a3 = a2", HURWITZ),
    "Hopf point alone": ("proved", BRUSSELATOR, {"x": "a", "y": "a + 1/a"}, "hopf", "b", "1 + a^2"),
    "centre": ("proved", CENTRE, {"x": "d/c", "y": "a/b"}, "hopf", "e", 0),
    "one root of two": (
        "undecided", plane("(p - 1)(p - 2)^2 u - v", "u"), UV, "hopf", "p", "p^2 + 2 = 3 p",
    ),
    "flip point alone": ("proved", Map({"x": "r x (1 - x)"}), {"x": "2/3"}, "flip", "r", 3),
    "Neimark-Sacker": ("proved", DELAYED, LEVEL, "neimark-sacker", "r", 2),
    "any angle": ("proved", ROTATION, UV, "neimark-sacker", "p", 1, {"when": "t < 2"}),
    "in three states": (
        "proved", CUBIC, origin("u v w"), "neimark-sacker", "p", 1, {"when": "c != 1"},
    ),
    "in four states": (
        "proved", QUARTIC, origin("u v w z"), "neimark-sacker", "p", 1, {"when": "t < 2"},
    ),
    "circle misplaced": ("refuted", DELAYED, LEVEL, "neimark-sacker", "r", 3),
    "real pair": ("refuted", ROTATION, UV, "neimark-sacker", "p", 1, {"when": "t > 2"}),
    "resonance 1:3": ("undecided", TURNING, UV, "neimark-sacker", "p", 1, {"when": "t < 2"}),
    "resonance 1:4": ("undecided", ROTATION, UV, "neimark-sacker", "p", 1, {"where": {"t": 0}}),
    "resonance in four states": (
        "undecided", QUARTIC, origin("u v w z"), "neimark-sacker", "p", 1, {"where": {"t": 0}},
    ),
    "a third on the circle": ("undecided", CUBIC, origin("u v w"), "neimark-sacker", "p", 1),
    "stays on the circle": (
        "undecided", ROTATION, UV, "neimark-sacker", "t", 1, {"where": {"p": 1}},
    ),
    "ends at a kink": (
        "proved", QUOTA, {"x": "1 - q"}, BORDER, "h", "q (1 - q)", {"when": "2 q > 1"},
    ),
    "stable on both sides": ("undecided", QUOTA, {"x": "1 - q"}, BORDER, "h", "q (1 - q)"),
    "short of the kink": ("refuted", QUOTA, {"x": "1 - q"}, BORDER, "h", "2 q (1 - q)"),
    "a focus at a kink": ("proved", FOCUS, UV, BORDER, "p", 1),
    "a mild tent": ("undecided", TENT, {"x": "1/2"}, BORDER, "p", "(1 - r)/2"),
    "kink of a map": ("proved", line("p - 1 - abs(u) - u/2", Map), U, BORDER, "p", 1),
    "grazes the kink": ("undecided", line("(p - 1)^2 - abs(u)"), U, BORDER, "p", 1),
}  # fmt: skip


@cache
def result(name):
    _, model, point, kind, parameter, at, *more = CASES[name]
    return check.bifurcation(point, kind, parameter, at, about=model, **dict(*more))


def certified(name):
    return json.loads(certificate(name, result(name), None))


@pytest.mark.parametrize("name", CASES)
def test_the_verdict_is_right_and_the_verifier_agrees(name):
    found = result(name)
    assert found.verdict == CASES[name][0], found
    assert found.printed and found.evidence and bool(found.proof) == bool(found)
    if found.verdict != "undecided":
        written = certified(name)
        assert verify.verify(written) == (verify.CONFIRMED, "")
        opposite = "refuted" if found else "proved"
        written["verdict"] = written["checks"][0]["verdict"] = opposite
        assert verify.verify(written)[0] == verify.DISAGREES


@pytest.mark.parametrize(
    ("name", "field", "key", "value"),
    [
        ("fold", "conclusion", "kind", "transcritical"),
        ("fold", "conclusion", "at", "K*r/3"),
        ("fold", "model", "equations", {"x": "K*r/4 - h - (x - K/2)**3"}),  # a cusp
        ("fold", "model", "equations", {"x": "K*r/4 - h - (x - K/2)**2 + (x - K/2)**(5/2)"}),
        ("fold by an equation", "conclusion", "equation", "3*h == K*r"),
        ("fold by an equation", "conclusion", "equation", "4*h <= K*r"),
        ("transcritical", "conclusion", "kind", "fold"),
        ("transcritical of a map", "model", "equations", {"x": "r*x/(1 + x**2)"}),  # a pitchfork
        ("transcritical of a map", "model", "equations", {"x": "r*x + x**2 + (r - 1)**2"}),
        ("any angle", "model", "equations", {"u": "v", "v": "-t*v - p*u"}),  # 1:3 at t = 1
        ("any angle", "model", "equations", {"u": "v", "v": "(t - 1)*v - p*u"}),  # 1:4
        ("any angle", "model", "equations", {"u": "v", "v": "2*t*v - p*u"}),  # a real pair
        ("any angle", "conclusion", "parameter", "t"),
        ("Neimark-Sacker", "conclusion", "kind", "hopf"),
        ("Neimark-Sacker", "conclusion", "kind", "flip"),
        ("crossing as fold", "conclusion", "kind", "transcritical"),
        ("fold as transcritical", "conclusion", "kind", "fold"),
        ("kink of a map", "model", "equations", {"u": "p - 1 - Abs(u)/3 - u/2"}),
        ("kink of a map", "model", "equations", {"u": "(p - 1)**2 - Abs(u) - u/2"}),
        ("short of the kink", "conclusion", "at", "q*(1 - q)"),
        ("fold misplaced", "conclusion", "at", "K*r/4"),
    ],
)
def test_the_verifier_refuses_a_false_theorem(name, field, key, value):
    written = certified(name)
    assert written["checks"][0][field][key] != value
    written["checks"][0][field][key] = value
    assert verify.verify(written)[0] == verify.DISAGREES


@pytest.mark.parametrize(
    "name", ["fold in the plane", "fold of a map", "transcritical", "Neimark-Sacker"]
)
def test_continuation_finds_what_was_proved(name):
    _, model, _, kind, parameter, _ = CASES[name]
    values = {symbol.name: float(value) for symbol, value in result(name).witness.items()}
    threshold = values.pop(parameter)
    (found,) = model.bifurcations(values, parameter, (0.9 * threshold, 1.2 * threshold))
    assert (found.kind, found.value) == (kind, pytest.approx(threshold))


def test_a_fold_of_an_equilibrium_from_the_list():
    for root in FISHERY.equilibria():
        assert check.bifurcation(root, "fold", "h", at="r K/4")
    (cubic,) = SPRING.equilibria()
    assert check.bifurcation(cubic, "fold", "h", at="4/27", when="x < 1")
    assert check.bifurcation(cubic, "fold", "h", at="4/27").verdict == "undecided"
    assert check.bifurcation(cubic, "fold", "h", at="1/27").verdict == "refuted"


def test_at_a_centre_only_the_crossing_is_claimed():
    assert "as a crossing of eigenvalues" in result("centre").printed
    assert "Only the crossing is proved" in result("centre").evidence


def test_the_proof_shows_the_coefficients():
    steps = " ".join(result("fold").proof.steps)
    assert r"f_p$ = $-1$" in steps and r"\frac{2 r}{K}" in steps
    assert r"\cos\theta$ = $\frac{t}{2}$" in " ".join(result("in four states").proof.steps)


@pytest.mark.parametrize(
    ("model", "point", "kind", "parameter", "at", "message"),
    [
        (FISHERY, HALF, "cusp", "h", 1, "Unknown kind"),
        (FISHERY, HALF, "neimark-sacker", "h", 1, "for maps"),
        (HOLT, {"x": 0}, "neimark-sacker", "r", 1, "two or more"),
        (FISHERY, HALF, "fold", "h", "4 h < r K", "one equation"),
        (FISHERY, HALF, "fold", "h", "r = K", "depends on it"),
        (FISHERY, {"x": "2 x"}, "fold", "h", 1, "parameters alone"),
    ],
)
def test_bad_input_names_its_cause(model, point, kind, parameter, at, message):
    with pytest.raises(ModelError, match=message):
        check.bifurcation(point, kind, parameter, at, about=model)
