"""Statements about models unlike the book's five, each with its verdict from the theory.

The tests of the checks and those of the verifier both run through them.
"""

from functools import cache

import sympy as sp

from ecoepi import Map, Model, check

SEIR = Model(
    {
        "S": "A - beta S I - mu S",
        "E": "beta S I - (sigma + mu) E",
        "I": "sigma E - (gamma + mu) I",
        "R": "gamma I - mu R",
    },
    where={"R_0": "beta sigma A/(mu (sigma + mu)(gamma + mu))"},
)
SEI_FRACTIONS = Model(
    {
        "S": "mu - beta S I - mu S",
        "E": "beta S I - (sigma + mu) E",
        "I": "sigma E - (gamma + mu) I",
    },
    where={"R_0": "beta sigma/((sigma + mu)(gamma + mu))"},
)
SIRS = Model(
    {"S": "A - beta S I - mu S + w R", "I": "beta S I - (g + mu) I", "R": "g I - (mu + w) R"},
    where={"R_0": "beta A/(mu (g + mu))"},
)
SATURATED = Model({"S": "A - beta S I/(1 + a I) - mu S", "I": "beta S I/(1 + a I) - m I"})
STANDARD = Model(
    {"S": "A - beta S I/N - mu S", "I": "beta S I/N - (g + mu) I", "R": "g I - mu R"},
    where={"N": "S + I + R"},
)
TREATED = Model({"I": "beta I (1 - I) - I - c I/(1 + k I)"})  # backward if c k > 1 + c
LOTKA = Model({"x": "r x (1 - x/K) - a x y", "y": "b x y - d y"})
NEUTRAL = Model({"x": "r x - a x y", "y": "b x y - d y"})
HOLLING = Model({"x": "x (1 - x/K) - x y/(1 + x)", "y": "y (x/(1 + x) - d)"})
CHAIN = Model({"x": "x (1 - x) - a x y", "y": "b x y - d y - c y z", "z": "f y z - m z"})
COMPETITION = Model({"x": "x (1 - x - a y)", "y": "r y (1 - y - b x)"})
SICK_PREY = Model(
    {
        "S": "r S (1 - S/K) - beta S I - a S P",
        "I": "beta S I - mu I - c I P",
        "P": "b S P + f I P - d P",
    }
)
ALLEE = Model({"x": "r x (x/A - 1)(1 - x/K)"}, given="A < K")
ALLEE_PREY = Model({"x": "x (x - A)(1 - x) - x y", "y": "y (x - d)"}, given="A < 1")
HARVESTED = Model({"x": "x (1 - x) - h"})
CUBIC = Model({"x": "a - b x - x^3"})
BUDWORM = Model({"x": "r x (1 - x/K) - x^2/(1 + x^2)"})
LOGISTIC_MAP = Map({"x": "r x (1 - x)"})
DISC = Model({"u": "-v + u (1 - u^2 - v^2)", "v": "u + v (1 - u^2 - v^2)"}, real="u v")
#: u^2/(1 + u^2) + v^2 falls along its solutions, but is not proper, and some of them escape.
ESCAPING = Model(
    {"u": "-6u/(1 + u^2)^2 + 2v", "v": "-2(u + v)/(1 + u^2)^2"},
    real="u v",
)
POLE = Model({"x": "(a - x)/(x - b)"})
DECAY = Model({"x": "-m x"})
STAGES = Model({"A": "b D - A", "B": "A - B", "C": "B - C", "D": "C - D - D^2"})
#: At a = 1 and b = 1/2 it rests at (1/2, 1), where the formula y = (x - b)/(a x - b) fails.
HIDDEN = Model({"x": "x y - y^2 + x^2 + x^2 y", "y": "x (b - b y - x + a x y)"})
VOLTERRA = "x - x^* - x^* ln(x/x^*) + {} (y - y^* - y^* ln(y/y^*))"


@cache
def at(model, present=""):
    return model.equilibria().pick(*present.split())


def everywhere(model, present, when=(), **options):
    return check.theorem(at(model, present), "globally stable", when, **options)


def formulas(model, kind, when=(), **point):
    return check.theorem(point, kind, when, about=model)


a, b, c, d = sp.symbols("a b c d", positive=True)
u = sp.Symbol("u", real=True)
BENT = Map({"u": sp.Piecewise((-b * u, u <= 0), (u / 2, True))}, real="u")
RATIO_ROOT = sp.sqrt((a - b) / (c - d))

#: name: (verdict, check)
CASES = {
    # Algebra and local theorems
    "root of a ratio": (
        "refuted",
        lambda: check.implies([(RATIO_ROOT + 1) ** 2 > 5, c > 1000], c > d),
    ),
    "mean": ("proved", lambda: check.implies("a > b", "a > (a + b)/2")),
    "pole": ("proved", lambda: check.implies("a >= 1", "1/(a - 1) > 0")),
    "logarithm": ("proved", lambda: check.implies([], "a - 1 - log(a) >= 0")),
    "equivalence": ("proved", lambda: check.equivalent("a > b", "a^2 > b^2")),
    "no equivalence": ("refuted", lambda: check.equivalent("a > 1", "a > 2")),
    "algebraic witness": ("refuted", lambda: check.implies("a^3 = a + 1", "a < 1")),
    "possible": ("proved", lambda: check.possible(["a > b", "a b > 7"])),
    "impossible": ("refuted", lambda: check.possible(["a > b", "b^2 > a^2"])),
    "jacobian": (
        "proved",
        lambda: check.formula(
            sp.Matrix([[LOTKA.parse("-r"), LOTKA.parse("-a K")], [0, LOTKA.parse("b K - d")]]),
            at(LOTKA, "x").jacobian,
            about=at(LOTKA, "x"),
        ),
    ),
    "wrong point": (
        "refuted",
        lambda: check.formula(["d/b", "r/a"], at(LOTKA, "x y").point, about=at(LOTKA, "x y")),
    ),
    "identity under a condition": (
        "proved",
        lambda: check.formula("sqrt((a - b)^2)", a - b, given="a > b"),
    ),
    "eigenvalues as text": ("proved", lambda: check.eigenvalues(["-1", "-2"], sp.diag(-1, -2))),
    "wrong eigenvalue": (
        "refuted",
        lambda: check.eigenvalues(["-r", "b K + d"], at(LOTKA, "x").jacobian, about=at(LOTKA, "x")),
    ),
    "eigenvalues in changing order": (
        "proved",
        lambda: check.eigenvalues(["max(a, b)", "min(a, b)"], sp.diag(a, b)),
    ),
    "state in a condition": (
        "proved",
        lambda: check.theorem(at(HOLLING, "x y"), "stable", "x > (K - 1)/2", iff=True),
    ),
    "hopf overlooked": ("refuted", lambda: check.theorem(at(HOLLING, "x y"), "stable")),
    "saddle": ("proved", lambda: check.theorem(at(LOTKA), "saddle")),
    "unstable": ("proved", lambda: check.theorem(at(SEIR, "S"), "unstable", "R_0 > 1", iff=True)),
    "map": ("proved", lambda: check.theorem(at(LOGISTIC_MAP, "x"), "stable", "r < 3", iff=True)),
    "map too far": ("refuted", lambda: check.theorem(at(LOGISTIC_MAP, "x"), "stable", "r < 4")),
    "not necessary": (
        "refuted",
        lambda: check.theorem(at(LOGISTIC_MAP, "x"), "stable", "r < 2", iff=True),
    ),
    "standing assumption": ("proved", lambda: formulas(ALLEE, "stable", x="K")),
    "exists": ("proved", lambda: check.theorem(at(LOTKA, "x y"), "exists", "b K > d", iff=True)),
    "need not exist": ("refuted", lambda: check.theorem(at(LOTKA, "x y"), "exists", "b > d")),
    "exists with no closed form": ("proved", lambda: check.theorem(at(CUBIC, "x"), "exists")),
    "stable with no closed form": ("proved", lambda: check.theorem(at(CUBIC, "x"), "stable")),
    "unstable at an algebraic point": (
        "refuted",
        lambda: check.theorem(at(Model({"x": "x^3 + x - 1"}), "x"), "stable"),
    ),
    "missing with no closed form": (
        "refuted",
        lambda: check.theorem(at(Model({"x": "a x - b - x^3"}), "x"), "exists"),
    ),
    "absent at a pole": (
        "refuted",
        lambda: check.theorem(at(Model({"x": "c + b x - d x"}), "x"), "exists", "d >= b", iff=True),
    ),
    "signed, and absent at a pole": (
        "refuted",
        lambda: check.theorem(at(Model({"u": "c + (b - d) u"}, real="u"), "u"), "exists"),
    ),
    "on a pole of the model": ("refuted", lambda: formulas(POLE, "exists", x="a")),
    "off a pole of the model": (
        "proved",
        lambda: check.theorem(at(POLE, "x"), "exists", "a != b", iff=True),
    ),
    "where its formulas are 0/0": (
        "undecided",
        lambda: check.theorem(at(HIDDEN, "x y"), "exists", ["a = 1", "b = 1/2"]),
    ),
    "an abbreviation has no sign": (
        "refuted",
        lambda: check.implies("T < 1", "abs(T) < 1", where={"T": "a - b"}),
    ),
    "a multiplier by name": (
        "proved",
        lambda: check.theorem(at(LOGISTIC_MAP, "x"), "stable", "abs(L) < 1", where={"L": "2 - r"}),
    ),
    "given a sign": ("refuted", lambda: check.implies("a^2 < 1", "a > 0", given="-1 < a")),
    "a parameter keeps its sign": (
        "proved",
        lambda: check.theorem(
            at(Model({"x": "x (1 - m - b)"})), "stable", "b > 1", where={"m": "1 - a"}
        ),
    ),
    "a model with no value": (
        "proved",
        lambda: check.count(Model({"x": "(1 - x)/(a - b)"}), "x", 1),
    ),
    "four coupled states": ("refuted", lambda: check.theorem(at(STAGES), "stable", "b <= 2")),
    "four on the boundary": ("undecided", lambda: check.theorem(at(STAGES), "stable", "b <= 1")),
    "eigenvalues with no formula": (
        "refuted",
        lambda: check.eigenvalues([-1, -2, -3], sp.Matrix([[-1, 1, 0], [0, -2, 1], [1, 0, -3]])),
    ),
    "a constant": ("proved", lambda: check.implies([], "exp(1) > 2")),
    "a power": ("proved", lambda: formulas(Map({"x": "a^p x"}), "stable", "a < 1", x=0)),
    "a high root": ("undecided", lambda: check.implies("a > 1", "a^0.3859 > 1")),
    # Regions
    "sliding along a jump": (
        "undecided",
        lambda: check.invariant(Model({"a": 2 - 3 * sp.Heaviside(a - 1, 1)}), "a <= 1"),
    ),
    "a wall that loses its value": (
        "undecided",
        lambda: check.invariant(Model({"x": "x - 1"}), "log(x) <= 0"),
    ),
    "a wall that a parameter removes": (
        "proved",
        lambda: check.invariant(DECAY, "x <= 1/(1 - m)"),
    ),
    "total": ("proved", lambda: check.invariant(SEIR, "S + E + I + R <= A/mu")),
    "total with a 0/0 point": ("proved", lambda: check.invariant(STANDARD, "N <= A/mu")),
    "half the total": ("refuted", lambda: check.invariant(SEIR, "S + E + I + R <= A/(2 mu)")),
    "a box that predators leave": (
        "refuted",
        lambda: check.invariant(LOTKA, ["x <= K", "y <= r/a"]),
    ),
    "harvest crosses zero": ("refuted", lambda: check.invariant(HARVESTED, "x <= 1")),
    "disc": ("proved", lambda: check.invariant(DISC, "u^2 + v^2 <= 4")),
    "small disc": ("refuted", lambda: check.invariant(DISC, "u^2 + v^2 <= 1/4")),
    "a wall with no slope": (
        "undecided",
        lambda: check.invariant(Model({"x": "1"}), "(x - 1)^3 <= 0"),
    ),
    "a root lets solutions leave": (
        "undecided",
        lambda: check.invariant(Model({"x": "sqrt(x)"}), "x <= 0"),
    ),
    "unit interval": ("proved", lambda: check.invariant(LOGISTIC_MAP, "x <= 1", "r <= 4")),
    "unit interval too far": ("refuted", lambda: check.invariant(LOGISTIC_MAP, "x <= 1", "r <= 5")),
    # Bounds
    "population": ("proved", lambda: check.bounded(SEIR, "S + E + I + R", by="A/mu")),
    "part of it": ("proved", lambda: check.bounded(SIRS, "S + I", by="A/mu")),
    "half of it": ("refuted", lambda: check.bounded(SEIR, "S + I", by="A/(2 mu)")),
    "a ratio": (
        "refuted",
        lambda: check.bounded(Model({"x": "x (1 - x)", "y": "y (x - y)"}), "y/x", by="1/2"),
    ),
    "prey": ("proved", lambda: check.bounded(LOTKA, "x", by="K")),
    "weighted sum": ("proved", lambda: check.bounded(LOTKA, "x + a y/b", by="K (r + d)^2/(4 r d)")),
    "top predator": ("proved", lambda: check.bounded(CHAIN, "z")),
    "saturating predator": ("proved", lambda: check.bounded(HOLLING, "x + y")),
    "a paper's total": (
        "proved",
        lambda: check.bounded(
            SICK_PREY,
            "S + I + P",
            "K (r + m)^2/(4 r m)",
            ["b < a", "f < c"],
            where={"m": "min(mu, d)"},
        ),
    ),
    "three in all": ("proved", lambda: check.bounded(SICK_PREY, "S + I + P")),
    "dies out in turn": (
        "proved",
        lambda: check.bounded(SICK_PREY, "P", 0, ["beta K < mu", "b K < d"]),
    ),
    "Allee prey and its predator": (
        "proved",
        lambda: check.bounded(Model({"x": "x ((x - A)(K - x) - y)", "y": "y (x - d)"}), "x + y"),
    ),
    "cubic crowding": (
        "proved",
        lambda: check.bounded(Model({"x": "x (r - x^2 - y)", "y": "y (x - d)"}), "x"),
    ),
    "dies out": ("proved", lambda: check.bounded(LOTKA, "y", by=0, when="b K < d")),
    "does not die out": ("refuted", lambda: check.bounded(LOTKA, "y", by=0, when="b < d")),
    "unlimited growth": ("undecided", lambda: check.bounded(Model({"x": "r x"}), "x")),
    "a bound that cycles pass": ("undecided", lambda: check.bounded(NEUTRAL, "x", by="2 d/b")),
    "falls, but ever more slowly": (
        "undecided",
        lambda: check.bounded(Model({"x": "-(x - 1)/(1 + y^2)", "y": "1"}), "x", by=1),
    ),
    # Global stability
    "SEIR free": ("proved", lambda: everywhere(SEIR, "S", "R_0 < 1")),
    "SEIR free, to the threshold": ("proved", lambda: everywhere(SEIR, "S", "R_0 <= 1", iff=True)),
    "SEIR endemic": ("proved", lambda: everywhere(SEIR, "S E I R", "R_0 > 1")),
    "SEIR free too far": ("refuted", lambda: everywhere(SEIR, "S", "R_0 < 2")),
    "fractions free": ("proved", lambda: everywhere(SEI_FRACTIONS, "S", "R_0 < 1")),
    "fractions endemic": ("proved", lambda: everywhere(SEI_FRACTIONS, "S E I", "R_0 > 1")),
    "waning immunity": ("proved", lambda: everywhere(SIRS, "S", "R_0 < 1")),
    "waning immunity, endemic": ("proved", lambda: everywhere(SIRS, "S I R")),
    "a weight that the equilibrium makes infinite": (
        "undecided",
        lambda: everywhere(STANDARD, "S I R"),
    ),
    "standard incidence": ("proved", lambda: everywhere(STANDARD, "S", "beta < g + mu")),
    "saturating incidence": ("proved", lambda: everywhere(SATURATED, "S I")),
    "a paper's linear function": (
        "proved",
        lambda: everywhere(
            SEIR,
            "S",
            "R_0 <= 1",
            lyapunov="sigma E + (sigma + mu) I",
            within="S + E + I + R <= A/mu",
        ),
    ),
    "coexistence": ("proved", lambda: everywhere(LOTKA, "x y")),
    "a paper's Volterra function": (
        "proved",
        lambda: everywhere(LOTKA, "x y", lyapunov=VOLTERRA.format("(a/b)")),
    ),
    "competition": ("proved", lambda: everywhere(COMPETITION, "x y", ["a < 1", "b < 1"])),
    "founder control": ("refuted", lambda: everywhere(COMPETITION, "x", "b > 1")),
    "prey with a disease and a predator": (
        "proved",
        lambda: everywhere(SICK_PREY, "S", ["beta K < mu", "b K < d"]),
    ),
    "food chain": ("proved", lambda: everywhere(CHAIN, "x y z")),
    "prey alone": ("proved", lambda: everywhere(HOLLING, "x", "K/(1 + K) < d")),
    "no closed form": ("proved", lambda: everywhere(CUBIC, "x")),
    "quadratic function": (
        "proved",
        lambda: check.theorem(
            {"u": 0, "v": 0},
            "globally stable",
            about=Model({"u": "v - u^3", "v": "-u"}, real="u v"),
        ),
    ),
    "Allee": ("refuted", lambda: formulas(ALLEE, "globally stable", x="K")),
    "Allee with a predator": (
        "refuted",
        lambda: formulas(ALLEE_PREY, "globally stable", "d > 1", x=1, y=0),
    ),
    "above the Allee threshold": (
        "proved",
        lambda: check.theorem({"x": "K"}, "globally stable", within="x >= (A + K)/2", about=ALLEE),
    ),
    "down to the Allee threshold": (
        "refuted",
        lambda: check.theorem({"x": "K"}, "globally stable", within="x >= A", about=ALLEE),
    ),
    "backward bifurcation": ("refuted", lambda: everywhere(TREATED, "", "beta < 1 + c")),
    "enrichment": ("refuted", lambda: everywhere(HOLLING, "x y")),
    "wrong weight": (
        "undecided",
        lambda: everywhere(LOTKA, "x y", lyapunov=VOLTERRA.format("2 (a/b)")),
    ),
    "constant along cycles": (
        "undecided",
        lambda: everywhere(NEUTRAL, "x y", lyapunov=VOLTERRA.format("(a/b)")),
    ),
    "neutral cycles": ("undecided", lambda: everywhere(NEUTRAL, "x y")),
    "not proper": (
        "undecided",
        lambda: check.theorem(
            {"u": 0, "v": 0}, "globally stable", lyapunov="u^2/(1 + u^2) + v^2", about=ESCAPING
        ),
    ),
    "not positive": (
        "undecided",
        lambda: check.theorem(
            {"x": 0}, "globally stable", lyapunov="-x", about=Model({"x": "x^2/(1 + x^2)"})
        ),
    ),
    # Cycles
    "Dulac": ("proved", lambda: check.no_cycles(LOTKA, dulac="1/(x y)")),
    "Dulac found": ("proved", lambda: check.no_cycles(SATURATED)),
    "small capacity": ("proved", lambda: check.no_cycles(HOLLING, "(1 + x)/(x y)", "K <= 1")),
    "large capacity": ("undecided", lambda: check.no_cycles(HOLLING, "(1 + x)/(x y)", "K <= 5")),
    "no divergence at all": ("undecided", lambda: check.no_cycles(NEUTRAL, "1/(x y)")),
    "a function with a pole": (
        "undecided",
        lambda: check.no_cycles(Model({"x": "1 - x", "y": "1 - y"}), "1/(x - 1)"),
    ),
    # Counts
    "one endemic": ("proved", lambda: check.count(SEIR, "S E I R", 1, "R_0 > 1")),
    "none endemic": ("proved", lambda: check.count(SEIR, "S E I R", 0, "R_0 <= 1")),
    "one at the threshold": ("refuted", lambda: check.count(SEIR, "S E I R", 1, "R_0 >= 1")),
    "one of a quadratic": ("proved", lambda: check.count(TREATED, ["I"], 1, "beta > 1 + c")),
    "two": (
        "proved",
        lambda: check.count(
            TREATED,
            ["I"],
            2,
            [
                "beta < 1 + c",
                "k (beta - 1) > beta",
                "(k (beta - 1) - beta)^2 > 4 beta k (1 + c - beta)",
            ],
        ),
    ),
    "two at the fold": ("refuted", lambda: check.count(HARVESTED, ["x"], 2, "h <= 1/4")),
    "none below the threshold": ("refuted", lambda: check.count(TREATED, ["I"], 0, "beta < 1 + c")),
    "one of a cubic": ("proved", lambda: check.count(BUDWORM, ["x"], 1, "K < 5")),
    "at given values": ("proved", lambda: check.count(BUDWORM, ["x"], 3, ["K = 10", "r = 1/2"])),
    "outbreaks": ("refuted", lambda: check.count(BUDWORM, ["x"], 1, "K < 6")),
    "a line of them": ("refuted", lambda: check.count(Model({"x": "(a - 1) x (1 - x)"}), ["x"], 1)),
    # Bifurcations
    "Hopf": (
        "proved",
        lambda: check.bifurcation(at(HOLLING, "x y"), "hopf", "K", at="(1 + d)/(1 - d)"),
    ),
    "Hopf misplaced": (
        "refuted",
        lambda: check.bifurcation(at(HOLLING, "x y"), "hopf", "K", at="1/(1 - d)"),
    ),
    "neutral saddle": (
        "refuted",
        lambda: check.bifurcation(
            {"u": 0, "v": 0},
            "hopf",
            "a",
            at=1,
            about=Model({"u": "(a - 1) u + v", "v": "u"}, real="u v"),
        ),
    ),
    "touches without crossing": (
        "undecided",
        lambda: check.bifurcation(
            {"u": 0, "v": 0},
            "hopf",
            "a",
            at=1,
            about=Model({"u": "-(a - 1)^2 u + v", "v": "-u"}, real="u v"),
        ),
    ),
    "Hopf in three states": (
        "proved",
        lambda: check.bifurcation(
            {"u": 0, "v": 0, "w": 0},
            "hopf",
            "a",
            at="b c",
            about=Model({"u": "v", "v": "w", "w": "u^2 - a u - b v - c w"}, real="u v w"),
        ),
    ),
    "flip": ("proved", lambda: check.bifurcation(at(LOGISTIC_MAP, "x"), "flip", "r", at=3)),
    "flip on one side": (
        "undecided",
        lambda: check.bifurcation({"u": 0}, "flip", "b", at=1, about=BENT),
    ),
    "flip misplaced": (
        "refuted",
        lambda: check.bifurcation(at(LOGISTIC_MAP, "x"), "flip", "r", at=4),
    ),
    "forward": (
        "proved",
        lambda: check.bifurcation(
            at(SEIR, "S"), "forward", "beta", at="mu (sigma + mu)(gamma + mu)/(sigma A)"
        ),
    ),
    "backward": (
        "proved",
        lambda: check.bifurcation(at(TREATED), "backward", "beta", at="1 + c", when="c k > 1 + c"),
    ),
    "not always forward": (
        "refuted",
        lambda: check.bifurcation(at(TREATED), "forward", "beta", at="1 + c"),
    ),
    "degenerate": (
        "undecided",
        lambda: check.bifurcation(at(TREATED), "backward", "beta", at="1 + c", when="c k >= 1 + c"),
    ),
}


@cache
def result(name):
    return CASES[name][1]()
