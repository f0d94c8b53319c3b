"""One check of a certificate: what it assumes, and the two ways of confirming something."""

from collections.abc import Iterable
from typing import Any

import mpmath
import sympy as sp

from .algebra import cancelled, is_zero
from .conditions import RANGES, Is, Json, Values, every, in_range, is_true, read, require, some
from .solver import follows, possible
from .spectra import characteristic, has_kind

#: Eigenvalues are computed to so many digits, and a part of one below TINY is zero.
DIGITS, TINY = 90, 1e-20


class Statement:
    """A check of a certificate, with its abbreviations written out."""

    def __init__(self, data: Json) -> None:
        self.data, self.claim, self.proof = data, data.get("conclusion", {}), data.get("proof", {})
        self.proved = {"proved": True, "refuted": False}[data["verdict"]]
        self.pinned = Values()
        self.names: dict[str, Any] = {"true": every([]), "false": some([]), "pi": sp.pi}
        for name, allowed in data["symbols"].items():
            require(allowed in RANGES, f"{name} has no range")
            self.names[name] = sp.Symbol(name, **{allowed.replace("-", ""): True})
        self.declared = dict(self.names)  # with the abbreviations as symbols
        self.trusted = False  # whether a formula was taken as given, and not derived
        where = data.get("where", {})
        self.symbols = [self.names[name] for name in data["symbols"] if name not in where]
        model, equilibrium = data.get("model", {}), data.get("equilibrium", {})
        of_states = {name: where[name] for name in model.get("equations", {}) if name in where}
        for _ in where:  # one abbreviation may use another
            self.names |= {name: self.read(where[name]) for name in where if name not in of_states}
        self.discrete = model.get("time") == "discrete"
        self.rates = self.values(model.get("equations", {}))
        self.drift = {x: f - x if self.discrete else f for x, f in self.rates.items()}
        self.point = self.values(equilibrium.get("point", {}))
        self.pinned = self.values(of_states)  # values given to states, outside the equations
        for _ in of_states:
            self.pinned = {x: value.xreplace(self.pinned) for x, value in self.pinned.items()}
        self.constraints = self.each(equilibrium, "constraints")
        self.admissible = self.each(equilibrium, "bounds") + [
            Is(value, ">") if x.is_nonnegative else some([Is(value, ">="), Is(value, "<")])
            for x, value in self.point.items()
            if value != 0
        ]
        self.exists = every([*self.admissible, *(Is(c, "==") for c in self.constraints)])
        self.given, self.when = (every(self.each(data, part)) for part in ("given", "when"))
        self.caveats = [Is(value, "!=") for value in self.each(data, "nonzero")]
        self.witness = {s: sp.S(-1 if s.is_nonpositive else 1) for s in self.symbols}
        self.witness |= self.values(data.get("witness", {}))

    def read(self, text: str) -> Any:
        found = read(text, self.names)
        return found.at(self.pinned) if isinstance(found, Is) else found.xreplace(self.pinned)

    def each(self, source: Json, field: str) -> list[Any]:
        return [self.read(text) for text in source.get(field, [])]

    def values(self, texts: Json) -> Values:
        return {self.read(name): self.read(text) for name, text in texts.items()}

    @property
    def assumed(self) -> list[Is]:
        return [self.given.at(self.point), self.exists]

    @property
    def hypotheses(self) -> list[Is]:
        return [*self.assumed, self.when.at(self.point)]

    def jacobian(self, at: Values) -> sp.Matrix:
        matrix = sp.Matrix(list(self.rates.values())).jacobian(list(self.rates))
        return matrix.xreplace(at).applyfunc(cancelled)

    def is_kind(self, kind: str) -> Is:
        matrix = self.jacobian(self.point)
        blocks = [matrix.extract(b, b) for b in matrix.strongly_connected_components()]
        return has_kind(list(map(characteristic, blocks)), kind, self.discrete)

    def prove(self, hypotheses: Iterable[Is], conclusion: Is, what: str) -> None:
        require(follows([*hypotheses, *self.caveats], conclusion), f"cvc5 finds that {what} fails")

    def confirm(self, *conditions: Is) -> None:
        """The witness is in range, and meets the conditions."""
        ranges = [condition for symbol in self.witness for condition in in_range(symbol)]
        require(is_true(every([*ranges, *conditions]).at(self.witness)), "the witness fails")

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
        with mpmath.workdps(DIGITS):
            matrix = mpmath.matrix(self.jacobian({}).xreplace(numbers).evalf(DIGITS).tolist())
            roots = mpmath.eig(matrix, right=False) if matrix.rows > 1 else [matrix[0, 0]]
            return [sp.Float(z.real, DIGITS) + sp.I * sp.Float(z.imag, DIGITS) for z in roots]

    def growth(self, point: Values) -> list[int]:
        """For each eigenvalue, whether it grows (1), decays (-1) or lies on the boundary (0)."""
        rates = [abs(z) - 1 if self.discrete else sp.re(z) for z in self.spectrum(point)]
        return [int(sp.sign(rate)) if abs(rate) > TINY else 0 for rate in rates]

    def vanishes(self, value: sp.Expr, what: str, *provided: Is) -> None:
        """`value` is zero wherever it has a meaning, at least under the hypotheses."""
        if not is_zero(value):
            fails = possible(*self.hypotheses, *provided, Is(value, "!="))
            require(not fails, f"cvc5 finds that {what} fails")

    def is_at_rest(self) -> None:
        """The statement's equilibrium is one, wherever it exists."""
        for rate in self.drift.values() if self.point else ():
            value = rate.xreplace(self.point)
            if not is_zero(value):
                require(not possible(self.exists, Is(value, "!=")), "the point is no equilibrium")
