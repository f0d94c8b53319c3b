"""Whether a check of a certificate is plainly false, by trying numbers.

It shares no code with the verifier. It finds only some false checks, but calls no true one false.
"""

import ast
import operator
import re
from contextlib import suppress
from functools import cache

import mpmath

mp = mpmath.mp.clone()
mp.dps = 100
STEP, TINY = mp.mpf(10) ** -16, mp.mpf(10) ** -20
OPERATORS = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt,
    ast.GtE: operator.ge, ast.Eq: operator.eq, ast.NotEq: operator.ne,
}  # fmt: skip
FUNCTIONS = {"sqrt": mp.sqrt, "exp": mp.exp, "log": mp.log, "Abs": abs, "Min": min, "Max": max}


class NoOpinion(Exception):
    """These numbers say nothing of the check."""


def sign(value):
    return 0 if abs(value) < TINY else int(mp.sign(value))


@cache
def parsed(text):
    return ast.parse(re.sub(r"\b(?!(and|or)\b)(?=[A-Za-z])", "_", text), mode="eval").body


class Trial:
    """A check at some values of its symbols."""

    def __init__(self, check, values):
        self.check, self.values = check, values
        self.equations = check.get("model", {}).get("equations", {})
        self.coordinates = check.get("equilibrium", {}).get("point", {})
        self.where = check.get("where", {})
        self.is_map = check.get("model", {}).get("time") == "discrete"
        if self.where.keys() & self.equations.keys():
            raise NoOpinion

    def at(self, changes):
        return Trial(self.check, self.values | changes)

    def __call__(self, text):
        return self.value(parsed(text))

    def all(self, texts):
        return all(map(self, texts))

    def value(self, node):
        match node:
            case ast.Constant(value=number):
                return mp.mpf(number)
            case ast.Name(id="_true" | "_false" as truth):
                return truth == "_true"
            case ast.Name(id=name):
                name = name[1:]
                return self.values[name] if name in self.values else self(self.where[name])
            case ast.UnaryOp(operand=part):
                return -self.value(part)
            case ast.BinOp(left=a, op=op, right=b):
                left, right = self.value(a), self.value(b)
                if isinstance(op, ast.Div) and not sign(right):
                    raise NoOpinion
                result = OPERATORS[type(op)](left, right)
            case ast.Compare(left=a, ops=[op], comparators=[b]):
                return OPERATORS[type(op)](sign(self.value(a) - self.value(b)), 0)
            case ast.BoolOp(op=op, values=parts):
                return (all if isinstance(op, ast.And) else any)(map(self.value, parts))
            case ast.Call(func=ast.Name(id=name), args=parts) if name[1:] in FUNCTIONS:
                result = FUNCTIONS[name[1:]](*map(self.value, parts))
            case ast.Call(func=ast.Name(id=name), args=parts):
                return self.recipe(name[1:], *parts)
        if isinstance(result, mp.mpc):
            raise NoOpinion
        return result

    def slope(self, node, name):
        up, down = (self.at({name: self(name) + h}).value(node) for h in (STEP, -STEP))
        return (up - down) / (2 * STEP)

    def moved(self, pairs):
        return self.at({pair.elts[0].id[1:]: self.value(pair.elts[1]) for pair in pairs})

    def recipe(self, name, first, *more):
        if name in ("equation", "point"):
            return self((self.equations if name == "equation" else self.coordinates)[first.id[1:]])
        if name == "jacobian":
            return self.there().slope(parsed(self.equations[first.id[1:]]), more[0].id[1:])
        if name == "diff":
            return self.slope(first, more[0].id[1:])
        if name == "at":
            return self.moved(more).value(first)
        if name == "R0":
            free, gains = (
                self.moved(more[0].elts),
                {p.elts[0].id[1:]: p.elts[1] for p in first.elts},
            )
            F = mp.matrix([[free.slope(gain, y) for y in gains] for gain in gains.values()])
            V = F - free.jacobian(gains) + self.is_map * mp.eye(len(gains))
            if min(F) < -TINY or min(V**-1) < -TINY:
                raise NoOpinion
            return max(map(abs, eigenvalues(F * V**-1)))
        raise NoOpinion

    def there(self):
        """At the equilibrium."""
        return self.at({x: self(text) for x, text in self.coordinates.items()})

    def jacobian(self, states):
        return mp.matrix(
            [[self.slope(parsed(self.equations[x]), y) for y in states] for x in states]
        )

    def drift(self):
        return {x: self(f) - self.is_map * self(x) for x, f in self.equations.items()}

    def growth(self):
        roots = eigenvalues(self.jacobian(self.equations))
        rates = [abs(z) - 1 if self.is_map else z.real for z in roots]
        if any(1e-25 < abs(rate) < 1e-6 for rate in rates):
            raise NoOpinion
        return set(map(sign, rates))

    def exists(self):
        equilibrium = self.check.get("equilibrium", {})
        if any(sign(self(c)) for c in equilibrium.get("constraints", [])):
            raise NoOpinion
        present = [x for x, text in self.coordinates.items() if text != "0"]
        is_positive = all(sign(self(x)) > 0 for x in present if self.is_population(x))
        return is_positive and self.all(equilibrium.get("bounds", []))

    def is_population(self, x):
        return self.check["symbols"][x] in ("non-negative", "positive")


def eigenvalues(matrix):
    return [matrix[0, 0]] if matrix.rows == 1 else mp.eig(matrix, right=False)


def is_derived(trial, entry, power):
    recipe = entry.get("recipe")
    if "source" in entry:
        recipe = "{}({})".format(entry["source"][0], ", ".join(entry["source"][1:]))
    return recipe is None or not sign(trial(recipe) ** power - trial(entry["derived"]))


def are_equal(trial, claim):
    printed = [trial(entry["printed"]) for entry in claim["entries"]]
    if "matrix" not in claim:
        derived = [trial(entry["derived"]) for entry in claim["entries"]]
        return not any(sign(a - b) for a, b in zip(printed, derived, strict=True))
    n, cells = len(printed), [trial(cell["derived"]) for cell in claim["matrix"]]
    matrix = mp.matrix([cells[i * n : i * n + n] for i in range(n)])
    gaps = (
        mp.det(k * mp.eye(n) - matrix) - mp.fprod(k - z for z in printed) for k in range(7, 7 + n)
    )
    return not any(map(sign, gaps))


def is_of_kind(trial, kind):
    signs = trial.growth()
    if 0 in signs and kind in ("stable", "unstable"):
        raise NoOpinion
    wanted = {"stable": {-1}, "sink": {-1}, "source": {1}, "saddle": {-1, 1}}
    return signs == wanted[kind] if kind in wanted else int(kind == "unstable") in signs


def leaves(trial, region):
    """Whether the flow leaves the region where one of its populations is set to zero."""
    for x in filter(trial.is_population, trial.equations):
        on_wall = trial.at({x: mp.mpf(0)})
        if on_wall.all(region) and sign(on_wall.drift()[x]) < 0:
            return True
    return False


def rests(trial):
    """The equilibria that Newton's method finds from the trial's start, on each face."""
    states = list(trial.equations)
    for mask in range(2 ** len(states)):
        present = [x for k, x in enumerate(states) if mask >> k & 1]
        point = trial.at({x: mp.mpf(0) for x in states if x not in present})
        with suppress(NoOpinion, ZeroDivisionError):
            for _ in range(12 * bool(present)):
                rates = mp.matrix([point.drift()[x] for x in present])
                step = mp.lu_solve(point.jacobian(present), rates)
                point = point.at({x: point(x) - step[k] for k, x in enumerate(present)})
            if all(point(x) > 1e-3 for x in present) and all(
                abs(rate) < 1e-60 for rate in point.drift().values()
            ):
                yield present, point


def conclusion(trial):
    """Whether it holds here. For a claim on all solutions, only a failure can be seen."""
    kind, claim = trial.check["claim"], trial.check.get("conclusion", {})
    if kind in ("holds", "possible"):
        return trial.all(claim["conditions"])
    if kind == "equal":
        return are_equal(trial, claim)
    if kind == "is kind":
        return trial.exists() if claim["kind"] == "exists" else is_of_kind(trial, claim["kind"])
    if trial.is_map:
        raise NoOpinion
    within = claim.get("within", [])
    if kind == "globally stable":
        fails = 1 in trial.growth() and not within
    elif kind == "bifurcates":
        fails = 0 not in trial.growth()
    elif kind == "invariant":
        fails = leaves(trial, claim.get("region", []))
    elif kind == "bounded":
        above = f"{claim['quantity']} > {claim['by']}"
        fails = any(point.all([above, *within]) for _, point in rests(trial))
    else:
        found = (set(present) == set(claim.get("present", [])) for present, _ in rests(trial))
        fails = kind == "count" and claim["number"] == 0 and any(found)
    if not fails:
        raise NoOpinion
    return False


def contradicts(check, values):
    """Whether the check fails at these values, which are its witness if it rests on one."""
    trial, claim = Trial(check, values), check.get("conclusion", {})
    if check["claim"] == "bifurcates":
        if "at" not in claim:
            raise NoOpinion
        trial = trial.at({claim["parameter"]: trial(claim["at"])})
        if trial(claim["parameter"]) <= 0:
            raise NoOpinion
    trial = trial.there()
    exists, given, when = trial.exists(), *(trial.all(check.get(f, [])) for f in ("given", "when"))
    if exists and given and when:
        must_rest = trial.coordinates and check["claim"] != "bifurcates"
        if must_rest and any(map(sign, trial.drift().values())):
            return True
        entries = claim.get("matrix", claim.get("entries", []))
        if not all(is_derived(trial, entry, claim.get("power", 1)) for entry in entries):
            return True
    assumed = given and (exists or claim.get("kind") == "exists")
    if check["claim"] == "possible":
        return (assumed and conclusion(trial)) != (check["verdict"] == "proved")
    if check["verdict"] == "proved":
        return assumed and (when or check["iff"]) and when != conclusion(trial)
    converse = "converse" in check.get("proof", {})
    return not (assumed and when != converse and conclusion(trial) == converse)


def is_false(check, draw, trials=12):
    """Whether a theorem has a counterexample, or a witness is none."""
    names = {s: kind for s, kind in check["symbols"].items() if s not in check.get("where", {})}
    on_witness = (check["verdict"] == "proved") == (check["claim"] == "possible")
    for attempt in range(1 if on_witness else trials):
        with suppress(NoOpinion, ZeroDivisionError):
            values = {s: mp.mpf(-1 if kind in ("negative", "non-positive") else 1)
                      for s, kind in names.items()}  # fmt: skip
            values |= {s: Trial(check, {})(v) for s, v in check.get("witness", {}).items()}
            for s in names if attempt else ():
                values[s] *= mp.mpf(draw.lognormvariate(0, attempt / 6))
                values[s] *= draw.choice((1, -1)) if names[s] == "real" else 1
            if contradicts(check, values):
                return True
    return False
