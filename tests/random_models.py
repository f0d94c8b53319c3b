"""Seeded models from the terms that papers use, with an oracle that shares no code with ecoepi.

Each equation is text that both ecoepi and Python can read. A model is drawn at sizes near 1 and
then rescaled, state by state, so the oracle works at sizes near 1 while ecoepi does not.
"""

import math
import os
import re
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

FUNCTIONS = {"exp": math.exp, "sqrt": math.sqrt, "log": math.log, "min": min, "max": max}

GROWTH = ["r*x*(1 - x/K)", "r*x*(1 - x/K)*(x - A/4)", "r*x*(1 - (x/K)**2)", "r - x/K"]
RESPONSE = [
    "a*x",
    "a*x/(b + x)",
    "a*x**2/(b + x**2)",
    "a*x/(b + x**2)",
    "a*x/(b*y + x)",
    "a*x/(1 + b*x + y)",
    "a*sqrt(x)",
    "a*(1 - exp(-b*x))",
    "min(a*x, b)",
    "a*max(0, x - b/4)",
]
HARVEST = ["0", "0", "h*x/4", "min(h/8, x/2)", "h*x/(4 + 8*x)"]
INCIDENCE = [
    "beta*S*I",
    "beta*S*I/(1 + a*I)",
    "beta*S*I/(1 + a*I**2)",
    "beta*S*I/(1 + a*S + I)",
    "beta*S*I/(S + I)",
    "beta*S*I*exp(-a*I)",
    "beta*S*(1 - exp(-a*I))",
    "beta*S*I*(1 + a*I)",
]
TREATMENT = ["0", "c*I/(1 + 4*I)", "min(c*I, 1/8)"]


def seeds(count):
    """So many seeds, or as many as ECOEPI_EXAMPLES asks for."""
    return range(int(os.environ.get("ECOEPI_EXAMPLES", count)))


@dataclass
class Drawn:
    """`plain` holds the equations at sizes near 1, and `units` each state's factor."""

    plain: dict
    discrete: bool
    values: dict
    units: dict
    infected: list = field(default_factory=list)
    healthy: dict = field(default_factory=dict)  # the disease-free state, at sizes near 1
    r0: str = ""  # derived without the package

    @property
    def equations(self):
        """The rescaled equations, for ecoepi."""
        names = re.compile(rf"\b({'|'.join(self.plain)})\b")
        return {
            x: f"{self.units[x]}*({names.sub(lambda m: f'({m[0]}/{self.units[m[0]]})', f)})"
            for x, f in self.plain.items()
        }

    def unscaled(self, point):
        return np.array([float(point[x]) / float(self.units[x]) for x in self.plain])

    def number(self, text, state=()):
        names = FUNCTIONS | self.values | dict(zip(self.plain, map(float, state), strict=False))
        return eval(text, names)

    def drift(self, state):
        """The rates of a flow, or the change in one step. At 0/0, its value just beside."""
        try:
            new = np.array([self.number(f, state) for f in self.plain.values()])
        except ZeroDivisionError:
            return self.drift(np.maximum(state, 1e-100))
        return new - state if self.discrete else new

    def growth(self, state, among=None):
        """How fast each mode grows, by differences: the real parts, or the moduli less 1."""
        step, base = 1e-6, self.drift(state)
        columns = [
            (4 * self.drift(state + h) - self.drift(state + 2 * h) - 3 * base) / (2 * h.max())
            for h in np.diag(step * np.where(state > 0, np.minimum(state, 1), 1e-2))
        ]
        keep = [i for i, x in enumerate(self.plain) if among is None or x in among]
        roots = np.linalg.eigvals(np.array(columns).T[np.ix_(keep, keep)])
        return np.abs(1 + roots) - 1 if self.discrete else roots.real

    def equilibria(self):
        """Those that Newton's method finds on each face, of sizes between 1e-3 and 1e3."""
        random, size, found = np.random.default_rng(0), len(self.plain), []
        for face in np.ndindex(*[2] * size):
            present = np.flatnonzero(face)

            def state(logs, present=present):
                full = np.zeros(size)
                full[present] = np.exp(np.clip(logs, -30, 5))
                return full

            def per_capita(logs, present=present, state=state):
                return self.drift(state(logs))[present] / state(logs)[present]

            for _ in range(12 if len(present) else 1):
                logs = random.uniform(-3, 2, len(present))
                if len(present):
                    logs = optimize.root(per_capita, logs, tol=1e-13).x
                point = state(logs)
                inside = ((logs > -7) & (logs < 5)).all()
                new = not any(np.allclose(point, old, 1e-6, 0) for old in found)
                if inside and new and np.abs(self.drift(point)).max() < 1e-12:
                    found.append(point)
        return found


def _finish(random, plain, discrete=False, **more):
    names = sorted(set(re.findall(r"[A-Za-z]+", " ".join(plain.values()))) - {*plain, *FUNCTIONS})
    values = {p: round(math.exp(random.uniform(-1, 1.2)), 4) for p in names}
    scaled = random.random() < 0.5
    units = {x: f"1e{random.integers(-9, 10) if scaled else 0}" for x in plain}
    return Drawn(plain, discrete, values, units, **more)


def predation(seed):
    """A prey and its predator: a flow, or every fourth time a map of Ricker's kind."""
    random = np.random.default_rng([1, seed])
    if seed % 4 == 3:
        prey = random.choice(["exp(r*(1 - x/K))", "3*r/(1 + x/K)", "3*r/(1 + x/K)**0.7", "2*r"])
        eaten = random.choice(["c*x*(1 - exp(-a*y))", "y*exp(c*x - d - y)", "c*x*y/(1 + x)"])
        return _finish(random, {"x": f"x*{prey}*exp(-a*y)", "y": str(eaten)}, discrete=True)
    growth, response, harvest = (random.choice(terms) for terms in (GROWTH, RESPONSE, HARVEST))
    crowding = random.choice(["0", "m*y**2/4"])
    plain = {
        "x": f"{growth} - {response}*y - {harvest}",
        "y": f"c*{response}*y - d*y/2 - {crowding}",
    }
    return _finish(random, plain)


def epidemic(seed):
    """An SI or SEI model with its R0: a flow, or every fourth time a map."""
    random = np.random.default_rng([2, seed])
    if seed % 4 == 3:
        escape = random.choice(["exp(-beta*I)", "exp(-beta*I/(S + I))", "(1/(1 + beta*I))"])
        plain = {"S": f"A + exp(-mu)*S*{escape}", "I": f"exp(-mu)*S*(1 - {escape}) + exp(-g)*I"}
        healthy = {"S": "A/(1 - exp(-mu))", "I": "0"}
        contacts = "1" if "S" in escape else healthy["S"]
        r0 = f"exp(-mu)*beta*{contacts}/(1 - exp(-g))"
        return _finish(random, plain, True, infected=["I"], healthy=healthy, r0=r0)
    which, treatment = random.integers(len(INCIDENCE)), random.choice(TREATMENT)
    incidence = INCIDENCE[which]
    contacts = {3: "A/(mu + a*A)", 4: "1", 6: "a*A/mu"}.get(which, "A/mu")
    r0 = f"beta*{contacts}/({'g' if treatment == '0' else 'g + c'})"
    plain = {"S": f"A - mu*S - {incidence}", "I": f"{incidence} - g*I - {treatment}"}
    if random.random() < 0.5:
        plain |= {"E": f"{incidence} - (k + mu)*E", "I": f"k*E - g*I - {treatment}"}
        r0 += "*k/(k + mu)"
    infected = list(plain)[1:]
    healthy = {"S": "A/mu"} | dict.fromkeys(infected, "0")
    return _finish(random, plain, infected=infected, healthy=healthy, r0=r0)
