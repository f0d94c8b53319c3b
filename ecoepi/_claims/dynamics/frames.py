"""Ways of writing an equilibrium, in which questions about it are easy.

Its formulas in the parameters may be long, or missing. But its equations are mostly linear in the
parameters, so it is easier to name its coordinates x*, y* and solve for parameters instead. Each
population is then measured in units of its value there.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from ..._exact.algebra import sign, tidy
from ..._exact.solver import declared_signs
from ..._model.system import Exact
from ..decision import compare
from ..derivation import star
from ..statements import Statement, substituted
from .flow import Flow

#: Each is the state whose equation is solved, the parameter that it is solved for, and the result.
Solved = list[tuple[sp.Symbol, sp.Symbol, sp.Expr]]


@dataclass(frozen=True)
class Frame:
    """A flow with an equilibrium at `point`. `solved` is None if that is the closed form."""

    flow: Flow
    point: Exact
    solved: Solved | None = None

    @property
    def offsets(self) -> list[sp.Expr]:
        """What vanishes at the equilibrium, and nowhere else all at once."""
        return [x - value for x, value in self.point.items()]


def _solutions(equation: sp.Expr, parameters: list[sp.Symbol]) -> Iterator[Exact]:
    """For each parameter that `equation` determines whatever the others are, its value."""
    top = sp.expand(sp.fraction(tidy(equation))[0])
    for p in parameters:
        if top.is_polynomial(p) and sp.degree(top, p) == 1 and sign(top.coeff(p, 1)):
            yield {p: tidy(-top.coeff(p, 0) / top.coeff(p, 1))}


def _solve(equations: Exact, parameters: list[sp.Symbol], doubts: int) -> Solved | None:
    """Solve each equation for a parameter, with at most `doubts` results of unknown sign."""
    if not equations:
        return []
    (x, equation), *others = equations.items()
    options = [(int(sign(v) != 1), s) for s in _solutions(equation, parameters) for v in s.values()]
    for cost, solution in [*options, (2, {})]:
        if cost <= doubts:
            rest = {y: e.xreplace(solution) for y, e in others}
            if (solved := _solve(rest, parameters, doubts - cost)) is not None:
                return [(x, p, value) for p, value in solution.items()] + solved
    return None


def _starred(statement: Statement, flow: Flow) -> Frame:
    point = {
        x: value if value == 0 else star(statement, x, positive=x.is_nonnegative or None)
        for x, value in statement.point.items()
    }
    equations = {x: flow.rates[x].xreplace(point) for x in flow.states if point[x] != 0}
    symbols = sp.Tuple(*flow.rates.values()).free_symbols - set(flow.states)
    parameters = sorted(symbols, key=lambda p: (sum(e.has(p) for e in equations.values()), p.name))
    attempts = (_solve(equations, parameters, doubts) for doubts in range(2 * len(equations) + 1))
    solved = next(found for found in attempts if found is not None)
    rules = Exact()
    for _, p, value in reversed(solved):
        rules[p] = tidy(value.xreplace(rules))
    conditions = (*statement.given, *statement.when)
    hypotheses = [substituted(statement.written_out(c), point) for c in conditions]
    hypotheses += [compare(p, op) for p in rules for op in declared_signs(p)]
    hypotheses += [compare(e, "==") for e in equations.values() if tidy(e.xreplace(rules)) != 0]
    rules |= {x: x * point[x] for x in flow.states if point[x].is_positive}
    return Frame(replace(flow, hypotheses=tuple(hypotheses), rules=rules), point, solved)


def frames(statement: Statement, flow: Flow) -> list[Frame]:
    """The frames to try, the more promising first."""
    equilibrium = statement.the_equilibrium
    closed = [] if equilibrium.free else [Frame(flow, statement.point)]
    present = sum(value != 0 for value in statement.point.values())
    if closed and present < 2:
        return closed
    return [_starred(statement, flow), *closed]
