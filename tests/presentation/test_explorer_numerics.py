"""The explorer's arithmetic, against SciPy and known answers, in any units."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecoepi import Map, Model

SOLVE = "([script, spec, all]) => all.map(new Function(script + ';return solver')()(spec).solve)"


@pytest.fixture(scope="module")
def solve(browser, root):
    """Runs for a list of settings, each with every parameter, start and "until"."""
    page = browser.new_page()
    script = (root / "ecoepi/_presentation/numerics.js").read_text(encoding="utf-8")

    def runs(model, *settings):
        values = {p.name: settings[0][p.name] for p in model.parameters}
        spec = model.explore(values, {x: settings[0][x] for x in model.equations})._spec
        return page.evaluate(SOLVE, [script, spec, list(settings)])

    yield runs
    page.close()


def kinds(run):
    return {tuple(float(f"{v:.6g}") for v in e["point"]): e["kind"] for e in run["equilibria"]}


def test_an_epidemic_in_a_large_population(solve):
    model = Model({"S": "m (N - S) - 0.3 S I/(N (1 + I/2))", "I": "0.3 S I/(N (1 + I/2)) - 0.11 I"})
    (run,) = solve(model, {"N": 2.7e8, "m": 1e-4, "S": 2.7e8, "I": 1, "until": 300})
    assert kinds(run) == {(2.7e8, 0): "unstable", (2.69996e8, 3.45447): "stable"}


@pytest.mark.parametrize("K", [1e-13, 1e13, 1e100])
def test_logistic_growth_settles_at_any_capacity(solve, K):
    (run,) = solve(Model({"x": "x(1 - x/K)"}), {"K": K, "x": 1, "until": 300})
    assert run["problem"] == "" and run["x"][-1][0] / K == pytest.approx(1)
    assert kinds(run) == {(0,): "unstable", (K,): "stable"}


def test_a_population_under_a_root_dies_out_and_the_run_goes_on(solve):
    model = Model({"R": "R(1 - R) - √R·F", "F": "√R·F - F/2"})
    (run,) = solve(model, {"R": 0.5, "F": 0.8, "until": 10})
    R, F = np.transpose(run["x"])
    assert run["problem"] == "" and R[270] > 0 and not R[275:].any()
    assert F[-1] / F[400] == pytest.approx(np.exp(-3))


def test_kinks_and_thresholds_get_no_verdict(solve):
    kink = Model({"x": "b abs(x - y) - x", "y": "-y"})
    assert kinds(*solve(kink, {"b": 0.5, "x": 0, "y": 0, "until": 1})) == {(0, 0): "undecided"}
    threshold = Model({"x": "x(a b - c - x)"})
    (run,) = solve(threshold, {"a": 0.1, "b": 3, "c": 0.3, "x": 1, "until": 10})
    assert kinds(run) == {(0,): "borderline"}
    (run,) = solve(Model({"x": "x(1 - x) - h"}), {"h": 0.25, "x": 1, "until": 100})
    assert kinds(run) == {(0.5,): "borderline"}


def test_a_long_run_of_a_map_is_whole(solve):
    model = Map({"x": "x + h x (1 - x)", "y": "1 - y"})
    (run,) = solve(model, {"h": 1e-5, "x": 0.5, "y": 0, "until": 300_000})
    assert run["problem"] == "" and run["t"][-1] == 300_000
    assert run["x"][-1][0] == pytest.approx(1 / (1 + np.exp(-3)), rel=1e-5)
    assert {y for _, y in run["x"][:4]} == {0, 1}


def holling(x, y, a, b):
    return [x * (1 - x / 4) - a * x * y / (1 + x), y * (x / (1 + x) - b / 2)]


def seir(e, i, a, b):
    return [2 * a * (1 - e - i) * i / (1 + i) - e, e - 2 * b * i]


def quota(x, y, a, b):
    return [x * (1 - x) - min(a / 5, 1.5 * x * y), b * (1 - y) + max(0, x - 0.7) / 9]


def allee(x, y, a, b):
    return [x * (x - b / 4) * (1 - x) - x * x * y / (9 + x * x), a * (1 - np.exp(-x)) - y]


def hosts(x, y, a, b):
    return [x * np.exp(a * (1 - x) - y), 2 * b * x * (1 - np.exp(-y))]


#: The same models as text, in the states X = x/u and Y = y/v.
FAMILIES = {
    holling: ("X(1 - X/4) - a X Y/(1 + X)", "Y (X/(1 + X) - b/2)"),
    seir: ("2 a (1 - X - Y) Y/(1 + Y) - X", "X - 2 b Y"),
    quota: ("X(1 - X) - min(a/5, 1.5 X Y)", "b(1 - Y) + max(0, X - 0.7)/9"),
    allee: ("X(X - b/4)(1 - X) - X^2 Y/(9 + X^2)", "a(1 - exp(-X)) - Y"),
    hosts: ("X exp(a(1 - X) - Y)", "2 b X (1 - exp(-Y))"),
}


def expected_run(f, start, a, b):
    if f is hosts:
        path = [start]
        while len(path) <= 20:
            path.append(f(*path[-1], a, b))
        return np.array(path)
    times = np.linspace(0, 20, 1001)
    options = {"t_eval": times, "method": "LSODA", "rtol": 1e-11, "atol": 1e-14}
    return solve_ivp(lambda _, x: f(*x, a, b), (0, 20), start, **options).y.T


def growth(f, point, a, b):
    steps = np.eye(2) * 1e-6
    columns = [np.subtract(f(*(point + d), a, b), f(*(point - d), a, b)) / 2e-6 for d in steps]
    eigenvalues = np.linalg.eigvals(columns)
    return max(abs(eigenvalues)) - 1 if f is hosts else max(eigenvalues.real)


@pytest.mark.parametrize("f", FAMILIES)
def test_no_answer_depends_on_the_units(solve, f, draws=25):
    first, second = FAMILIES[f]
    kind, clock = (Map, "") if f is hosts else (Model, "k*")
    equations = {"x": f"{clock}u*({first})", "y": f"{clock}v*({second})"}
    model = kind(equations, where={"X": "x/u", "Y": "y/v"})
    random, settings = np.random.default_rng(len(first)), []
    for _ in range(draws):
        (a, b, x, y), (u, v, k) = random.uniform(0.2, 1.4, 4), 10 ** random.uniform(-9, 9, 3)
        setting = {"a": a, "b": b, "u": u, "v": v, "k": k, "x": x * u / 3, "y": y * v / 3}
        settings.append(setting | {"until": 20 if f is hosts else 20 / k})
    verdicts = 0
    for s, run in zip(settings, solve(model, *settings), strict=True):
        units, a, b = np.array([s["u"], s["v"]]), s["a"], s["b"]
        expected = expected_run(f, [s["x"], s["y"]] / units, a, b)
        assert run["problem"] == ""
        assert np.allclose(run["x"] / units, expected, rtol=1e-4, atol=1e-9)
        for found in run["equilibria"]:
            point = found["point"] / units
            assert np.allclose(f(*point, a, b), point if f is hosts else 0, atol=1e-9)
            if abs(rate := growth(f, point, a, b)) > 1e-4:
                assert found["kind"] == ("stable" if rate < 0 else "unstable")
                verdicts += 1
    assert verdicts >= draws * 0.8
