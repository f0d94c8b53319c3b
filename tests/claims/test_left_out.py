"""A pole, a wall or a solution that ends is never what makes a claim true."""

import pytest

from ecoepi import Model, check

PREY, LESLIE = "r x (1 - x/K) - a x y/(c + x)", "s y (1 - n y/x)"
POSITIVE = ["x > 0", "y > 0"]


@pytest.mark.parametrize(
    ("x", "y", "region"),
    [
        (PREY + " - h", LESLIE, POSITIVE),
        (PREY + " - h", LESLIE, ["x >= 0", "y >= 0"]),
        (PREY + " - h", LESLIE, "x <= K"),
        ("x (1 - x) - a y", LESLIE, POSITIVE),
        ("-1/x", "-y", "x > 0"),
        ("-x/(x + y)", "-y/(x + y)", POSITIVE),
        ("1", "-y/(1 - x)", "x < 1"),
        ("-b x y/(x + y) - v", "b x y/(x + y) - y/x", POSITIVE),
        ("-y", "y^2/x", POSITIVE),
        ("x (1 - x) - h", "-y exp(-1/x)", POSITIVE),
    ],
)
def test_a_wall_that_is_reached_at_a_pole_is_not_invariant(x, y, region):
    assert not check.invariant(Model({"x": x, "y": y}), region)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (PREY, LESLIE),
        ("x (1 - x) - a x y/(x + m y)", "b x y/(x + m y) - d y"),
        ("A - b x y/(x + y) - m x", "b x y/(x + y) - d y"),
        ("x (1 - x) - a x^2 y/(x^2 + y^2)", "b x^2 y/(x^2 + y^2) - d y"),
        ("x (1 - x) - a y/(1 + y/x)", "b y/(1 + y/x) - d y"),
    ],
)
def test_a_pole_that_no_solution_reaches_is_no_obstacle(x, y):
    assert check.invariant(Model({"x": x, "y": y}), POSITIVE).verdict == "proved"


@pytest.mark.parametrize(
    ("equations", "quantity", "by", "may_end"),
    [
        ({"x": "x (1 - x + 2y)", "y": "y (1 - y + 2x)", "p": "-p"}, "p", 0, True),
        ({"x": "x^2", "p": "1 - p"}, "p", 1, True),
        ({"x": "x^2", "p": "-p"}, "p/(1 + x)", 0, True),
        ({"x": "1 - x - x y", "y": "x y - y"}, "x + y", 1, False),
    ],
)
def test_a_bound_says_if_solutions_may_end(equations, quantity, by, may_end):
    found = check.bounded(Model(equations), quantity, by)
    assert found and ("exists for all time" in found.printed) == may_end


def test_no_bound_leaves_out_the_solutions_that_run_into_a_pole():
    assert not check.bounded(Model({"x": "1/(2 - x)^2", "p": "1 - p"}), "p", 1)


def test_a_bound_among_no_starts_is_no_proof():
    found = check.bounded(Model({"x": "x (1 - x)"}), "x", 0, within="x < 0")
    assert found.verdict == "undecided" and "cannot all hold" in found.evidence


@pytest.mark.parametrize("values", [{"when": ["a = 1", "b = 1/2"]}, {"where": {"a": 1, "b": 0.5}}])
def test_an_equilibrium_counts_where_its_formulas_are_zero_over_zero(values):
    model = Model({"x": "x (3 - x^3 - y^2 - x y)", "y": "y (b - b y - x + a x y)"})
    assert any(e.stable and e.point["y"] for e in model.equilibria({"a": 1, "b": 0.5}))
    found = check.theorem(model.equilibria().pick("x", "y"), "unstable", **values)
    assert found.verdict == "undecided" and "0/0" in found.evidence


def test_an_equilibrium_must_exist_at_every_pole_of_its_formulas():
    model = Model({"u": "c - 1 + (b - d) u"}, real="u")  # at b = d it has one only if c = 1
    assert not check.theorem(model.equilibria()[0], "exists")
