"""The hypotheses on a Lyapunov function: a smooth part, plus multiples of logarithms."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..._exact.algebra import factors, tidy
from ..._exact.solver import GaveUp
from ..._model.system import Exact
from ..decision import compare
from .flow import Flow
from .frames import Frame
from .guess_bounds import terms


@dataclass(frozen=True)
class Lyapunov:
    """``smooth + Σ coefficient · log(ratio)``. It vanishes, and each ratio is 1, at the point."""

    smooth: sp.Expr
    logarithms: tuple[tuple[sp.Expr, sp.Expr], ...]

    @classmethod
    def of(cls, function: sp.Expr, frame: Frame) -> "Lyapunov":
        """`function` less its value at the equilibrium."""
        flow, smooth, weights = frame.flow, sp.S.Zero, Exact()
        for shape, coefficient in terms(function, flow).items():
            if isinstance(shape, sp.log):
                for factor, power in factors(shape.args[0])[1]:
                    if flow.moves(factor):
                        weights[factor] = weights.get(factor, 0) + power * coefficient
            elif shape.is_rational_function(*flow.states):
                smooth += coefficient * (shape - shape.xreplace(frame.point))
            else:
                raise GaveUp(f"the function's term {shape} is neither rational nor a logarithm")
        logarithms = tuple((tidy(w), f / f.xreplace(frame.point)) for f, w in weights.items())
        if sp.Tuple(smooth, *(ratio for _, ratio in logarithms)).has(sp.nan, sp.zoo):
            raise GaveUp("the function has no value at the equilibrium")
        return cls(smooth, logarithms)

    @property
    def formula(self) -> sp.Expr:
        return self.smooth + sp.Add(*(c * sp.log(ratio) for c, ratio in self.logarithms))

    @property
    def domain(self) -> list[sp.Basic]:
        return [compare(ratio, ">") for _, ratio in self.logarithms]

    def keeps_its_domain(self, flow: Flow) -> bool:
        """Whether it has a value at every start, and tends to +∞ at the edge of its domain."""
        return flow.has_derivative(self.smooth) and all(
            ratio.is_polynomial(*flow.states)
            and flow.shows(compare(ratio, ">"), flow.inside)
            and (flow.always(compare(c, "<")) or flow.shows(compare(ratio, ">")))
            for c, ratio in self.logarithms
        )

    def is_never_negative(self, frame: Frame) -> bool:
        parts = _uncoupled(self.formula, frame.flow)
        shifted = [part - part.xreplace(frame.point) for part in parts]
        return all(frame.flow.shows(compare(part, ">="), self.domain) for part in shifted)

    def is_proper(self, flow: Flow) -> bool:
        """Whether it tends to +∞ far away: the highest powers outgrow the rest and are positive."""
        if not self.smooth.is_polynomial(*flow.states):
            return False
        parts = _uncoupled(self.smooth, flow)
        for part in parts:
            states = [x for x in flow.states if part.has(x)]
            whole = sp.Poly(part, *states)
            highest = [t for t in whole.terms() if sum(t[0]) == whole.total_degree()]
            form = sp.Poly.from_dict(dict(highest), *states).as_expr()
            if not flow.always(compare(form, ">") | sp.And(*(compare(x, "==") for x in states))):
                return False
        return all(sp.Tuple(*parts).has(x) for x in flow.states)


def _uncoupled(expr: sp.Expr, flow: Flow) -> list[sp.Expr]:
    """`expr`, but for a constant, as a sum of parts that share no state."""
    parts: list[sp.Expr] = []
    for shape, coefficient in terms(expr, flow).items():
        if states := [x for x in flow.states if shape.has(x)]:
            joined = [part for part in parts if part.has(*states)]
            parts = [part for part in parts if part not in joined]
            parts.append(sp.Add(coefficient * shape, *joined))
    return parts


def _by_parameters(rate: sp.Expr, flow: Flow) -> list[sp.Expr]:
    """`rate` as a sum of products, each of a factor in the parameters and one in the states."""
    top, bottom = sp.fraction(tidy(rate.xreplace(flow.rules)))
    symbols = sorted(top.free_symbols - set(flow.states), key=str)
    if not symbols or not top.is_polynomial():
        return []
    groups: dict[sp.Expr, sp.Expr] = {}
    for powers, in_states in sp.Poly(top, *symbols).terms():
        size, shape = sp.expand(in_states).as_content_primitive()
        monomial = sp.Mul(*(s**n for s, n in zip(symbols, powers, strict=True)))
        groups[shape] = groups.get(shape, 0) + size * monomial
    unscaled = {x: x**2 / flow.rules[x] for x in flow.states if x in flow.rules}
    return [(size * shape / bottom).xreplace(unscaled) for shape, size in groups.items()]


def falling_parts(
    function: Lyapunov, flow: Flow, known: Sequence[sp.Basic]
) -> list[sp.Expr] | None:
    """The function's rate as a sum of parts, none of which is ever positive; or None."""
    rate = flow.rate(function.formula)
    if flow.fails(compare(rate, "<="), known):
        return None
    for parts in (_by_parameters(rate, flow), [rate]):
        falling = [compare(part, "<=") for part in parts]
        if not parts or any(flow.fails(condition, known) for condition in falling):
            continue
        if all(flow.shows(condition, known) for condition in falling):
            return parts
    return None
