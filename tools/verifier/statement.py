"""One check of a certificate: what it assumes, and the two ways of confirming something."""

from collections.abc import Iterable
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import mpmath
import sympy as sp

from .algebra import cancelled, factors_of, is_zero, slope_at
from .conditions import (
    Is,
    Json,
    Malformed,
    Unconfirmed,
    Values,
    every,
    in_range,
    is_true,
    needs,
    read,
    require,
    some,
    well_formed,
)
from .solver import can_hold, follows, possible
from .spectra import characteristic, has_kind

#: Eigenvalues are computed to so many digits, and a part of one below TINY is zero.
DIGITS, TINY = 90, 1e-20
#: The claims about all solutions, which may go wherever the model takes them.
OF_SOLUTIONS = ("invariant", "bounded", "no cycles", "globally stable")


def _is_not_zero(value: sp.Expr) -> Is:
    """That `value` differs from zero or is not real. Only its poles are left out."""
    return some([Is(value, "!="), *(need.false() for need in needs(value) if need.op != "!=")])


class Statement:
    """A check of a certificate, with its abbreviations written out.

    Attributes
    ----------
    declared, names
        What each name means: a symbol; and the same, but with abbreviations written out.
    pinned
        Values that `where` gives to states. They apply outside the equations.
    caveats
        That the denominators whose zeros the statement leaves out are not zero.
    trusted
        Whether a formula was taken as given, and not derived.
    """

    def __init__(self, data: Json) -> None:
        self.data, self.claim, self.proof = data, data.get("conclusion", {}), data.get("proof", {})
        self.proved, self.trusted, self.pinned = data["verdict"] == "proved", False, Values()
        model, equilibrium = data.get("model", {}), data.get("equilibrium", {})
        equations, where = model.get("equations", {}), data.get("where", {})
        of_states = {name: where[name] for name in equations if name in where}
        self._declare(equations, {name: where[name] for name in where if name not in of_states})
        self.discrete = model.get("time") == "discrete"
        self.rates = self.values(equations)
        self.drift = {x: f - x if self.discrete else f for x, f in self.rates.items()}
        self.point = self.state(equilibrium["point"]) if equilibrium else Values()
        self.free = [x for x in self.rates if sp.Tuple(*self.point.values()).has(x)]
        well_formed(all(self.point[x] == x for x in self.free), "a coordinate is not solved for")
        for name in self._in_order(of_states):
            self.pinned[self.symbol(name)] = self.read(of_states[name])
        self.constraints = self.each(equilibrium, "constraints")
        self.bounds = self.each(equilibrium, "bounds")
        self.signs = [
            Is(value, ">") if x.is_nonnegative else some([Is(value, ">="), Is(value, "<")])
            for x, value in self.point.items()
            if value != 0
        ]
        self.admissible = self.bounds + self.signs
        self.exists = every([*self.admissible, *(Is(c, "==") for c in self.constraints)])
        self.given, self.when = (every(self.each(data, part)) for part in ("given", "when"))
        self.caveats = [Is(value, "!=") for value in self.each(data, "nonzero")]
        self.witness = {s: sp.S(-1 if s.is_nonpositive else 1) for s in self.symbols}
        self.witness |= self.values(data.get("witness", {}))
        for symbol, value in self.witness.items():
            well_formed(value.is_number, f"the witness gives {symbol} no number")

    def _declare(self, states: Iterable[str], abbreviations: Json) -> None:
        self.declared: dict[str, Any] = {"true": every([]), "false": some([]), "pi": sp.pi}
        for name, allowed in self.data["symbols"].items():
            if name in abbreviations:
                allowed = "real"
            elif name in states and self.proved and self.data["claim"] in OF_SOLUTIONS:
                # A solution need not keep to a declared range, so the proof may not assume it.
                allowed = "non-negative" if allowed in ("positive", "non-negative") else "real"
            self.declared[name] = sp.Symbol(name, **{allowed.replace("-", ""): True})
        self.symbols = [self.declared[n] for n in self.data["symbols"] if n not in abbreviations]
        self.names = dict(self.declared)
        for name in self._in_order(abbreviations):
            self.names[name] = self.read(abbreviations[name])

    def _in_order(self, definitions: Json) -> list[str]:
        """Their names, each after those that it uses."""
        uses = {}
        for name, text in definitions.items():
            well_formed(name in self.declared, f"the symbol {name} is not declared")
            used = read(text, self.declared).free_symbols
            uses[name] = sorted(s.name for s in used if s.name in definitions)
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as cycle:
            raise Malformed(f"{cycle.args[1][0]} is defined by itself") from None

    def read(self, text: str) -> Any:
        found = read(text, self.names)
        return found.at(self.pinned) if isinstance(found, Is) else found.xreplace(self.pinned)

    def each(self, source: Json, field: str) -> list[Any]:
        return [self.read(text) for text in source.get(field, [])]

    def symbol(self, name: str) -> sp.Symbol:
        well_formed(name in self.declared, f"the symbol {name} is not declared")
        well_formed(self.declared[name] in self.symbols, f"{name} is an abbreviation")
        return self.declared[name]

    def values(self, texts: Json) -> Values:
        return {self.symbol(name): self.read(text) for name, text in texts.items()}

    def state(self, texts: Json) -> Values:
        values = self.values(texts)
        well_formed(values.keys() == self.rates.keys(), "a point needs a value for each state")
        return {x: values[x] for x in self.rates}

    def hint(self, name: str) -> Any:
        require(self.proof.get(name), f"the proof lacks its {name}")
        return self.proof[name]

    @property
    def assumed(self) -> list[Is]:
        return [self.given.at(self.point), self.exists]

    @property
    def hypotheses(self) -> list[Is]:
        return [*self.assumed, self.when.at(self.point)]

    def jacobian(self, at: Values) -> sp.Matrix:
        matrix = sp.Matrix(list(self.rates.values())).jacobian(list(self.rates))
        return matrix.applyfunc(lambda slope: cancelled(slope_at(slope, at)))

    def is_kind(self, kind: str, at: Values | None = None) -> Is:
        matrix = self.jacobian(self.point if at is None else at)
        blocks = [matrix.extract(b, b) for b in matrix.strongly_connected_components()]
        return has_kind(list(map(characteristic, blocks)), kind, self.discrete)

    def prove(self, hypotheses: Iterable[Is], conclusion: Is, what: str) -> None:
        hypotheses = list(hypotheses)
        if self.caveats:
            self.leaves_out_poles(hypotheses, conclusion)
        require(follows([*hypotheses, *self.caveats], conclusion), f"cvc5 finds that {what} fails")

    def leaves_out_poles(self, hypotheses: Iterable[Is], conclusion: Is) -> None:
        """Where a caveat fails, the statement divides by zero. So it hides no counterexample."""
        stated = every([self.when, *self.each(self.claim, "conditions")]).at(self.point)
        parts = [leaf.value for leaf in every([conclusion, stated]).leaves()]
        divisors = [need for need in needs(sp.Tuple(*parts)) if need.op == "!="]
        if self.rates:
            model = sp.Tuple(*self.rates.values(), *self.point.values())
            poles = [need.at(self.point) for need in needs(model) if need.op == "!="]
            divisors += [pole for pole in poles if not is_zero(pole.value)]
        hides = some(caveat.false() for caveat in self.caveats)
        require(not possible(*hypotheses, *divisors, hides), "what is left out is no pole")

    def _is_witnessed(self, conditions: Iterable[Is]) -> bool:
        ranges = [c for symbol in self.witness for c in in_range(symbol)]
        there = every([*ranges, *conditions]).at(self.witness)
        is_real = all(value.is_real for value in self.witness.values())
        return is_real and all(leaf.value.is_number for leaf in there.leaves()) and is_true(there)

    def confirm(self, *conditions: Is) -> None:
        """The witness is in range, and meets the conditions."""
        kept = [] if self.proved else self.caveats
        require(self._is_witnessed([*conditions, *kept]), "the witness fails")
        if self.proved and self.caveats:
            self.can_hold(*conditions)

    def can_hold(self, *conditions: Is) -> None:
        """Some values meet the conditions, so that what follows from them is not empty."""
        conditions = (*conditions, *self.caveats)
        require(
            self._is_witnessed(conditions) or can_hold(*conditions), "the hypotheses never hold"
        )

    def implication(self, assumed: list[Is], cause: Is, effect: Is) -> None:
        if not self.proved:
            cause, effect = (effect, cause) if self.proof.get("converse") else (cause, effect)
            require(self.data["iff"] or not self.proof.get("converse"), "no converse is claimed")
            return self.confirm(*assumed, cause, effect.false())
        self.confirm(*assumed, cause)
        self.prove([*assumed, cause], effect, "the conclusion")
        if self.data["iff"]:
            self.prove([*assumed, effect], cause, "the converse")

    def spectrum(self, point: Values) -> list[sp.Expr]:
        """The eigenvalues at a point and at the witness, by root finding and not by a criterion."""
        at = {x: value.xreplace(self.witness) for x, value in point.items()}
        numbers = self.witness | at
        require(
            is_true(every(Is(f, "==") for f in self.drift.values()).at(numbers)), "no equilibrium"
        )
        slopes = self.jacobian({}).applyfunc(lambda slope: slope_at(slope, numbers).evalf(DIGITS))
        require(all(slope.is_Number for slope in slopes), "the Jacobian is not real")
        with mpmath.workdps(DIGITS):
            matrix = mpmath.matrix(slopes.tolist())
            roots = mpmath.eig(matrix, right=False) if matrix.rows > 1 else [matrix[0, 0]]
            return [sp.Float(z.real, DIGITS) + sp.I * sp.Float(z.imag, DIGITS) for z in roots]

    def growth(self, point: Values) -> list[int]:
        """For each eigenvalue, whether it grows (1), decays (-1) or lies on the boundary (0)."""
        rates = [abs(z) - 1 if self.discrete else sp.re(z) for z in self.spectrum(point)]
        return [int(sp.sign(rate)) if abs(rate) > TINY else 0 for rate in rates]

    def vanishes(self, value: sp.Expr, what: str, *provided: Is) -> None:
        """`value` is zero but at its poles, at least under the hypotheses."""
        if not is_zero(value):
            fails = possible(*self.hypotheses, *provided, _is_not_zero(value))
            require(not fails, f"cvc5 finds that {what} fails")
            self.can_hold(*self.hypotheses, *provided, *needs(value))

    @cached_property
    def residuals(self) -> list[sp.Expr]:
        """The rates at the statement's point, but for those that are plainly zero."""
        rates = [rate.xreplace(self.point) for rate in self.drift.values() if self.point]
        return [rate for rate in rates if not is_zero(rate)]

    def is_at_rest(self) -> None:
        """The statement's equilibrium is one wherever it exists."""
        moves = possible if self.constraints else can_hold  # a closed form should leave no residual
        for rate in self.residuals:
            require(not moves(self.exists, _is_not_zero(rate)), "the point is no equilibrium")
        if self.residuals and not self.constraints:
            self.can_hold(self.exists, *needs(sp.Tuple(*self.residuals)))

    def is_whole(self) -> None:
        """Its constraints and bounds come from the model, and narrow the parameters no further.

        A constraint may pick a factor of an equation, and so one of several equilibria. A bound may
        leave its own edge to the next piece of the model.
        """
        at_rest = [*self.signs, self.given.at(self.point), *(Is(r, "==") for r in self.residuals)]
        for constraint in self.constraints:
            own, *others = factors_of(constraint, *self.residuals)
            is_factor = any(own <= factors for factors in others)
            in_states = len(self.constraints) <= len(self.free) and all(
                factor.has(*self.free) for factor in own
            )
            if not (is_factor and in_states) and not follows(at_rest, Is(constraint, "==")):
                require(in_states, "a constraint does not come from the model")
                raise Unconfirmed("a constraint was not derived from the model")
        for bound in self.bounds:
            edge = [Is(bound.value, "==")] if bound.op in ("<", ">") else []
            known = [*at_rest, *(Is(c, "==") for c in self.constraints)]
            require(follows(known, some([bound, *edge])), "a bound does not come from the model")
