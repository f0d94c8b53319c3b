"""The derived side of a formula, derived again from the model's equations by its recipe."""

from functools import reduce
from typing import Any

import sympy as sp

from .algebra import cancelled, is_zero, slope_at
from .conditions import Is, Json, Malformed, Unconfirmed, every, read, require
from .spectra import characteristic, det
from .statement import Statement

Pairs = tuple[tuple[sp.Symbol, sp.Expr], ...]


class _Provided(sp.Function):
    """Its first argument, which is meant only where the second is `op` 0."""

    op: str

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self.func(1, self.args[1]) if argindex == 1 else sp.S.Zero


class _IfPositive(_Provided):
    op = ">"


class _IfNonNegative(_Provided):
    op = ">="


def _perron_root(c: list[sp.Expr]) -> sp.Expr:
    """The largest root of the characteristic polynomial of a non-negative matrix."""
    c = [cancelled(a) for a in c]
    while len(c) > 2 and c[-1] == 0:
        c.pop()
    if all(a == 0 for a in c[1:-1]):
        return cancelled(-c[-1]) ** sp.Rational(1, len(c) - 1)
    if len(c) > 3:
        raise Unconfirmed("there is no formula for R0")
    return (-c[1] + sp.sqrt(c[1] ** 2 - 4 * c[2])) / 2


class Derivation:
    """Follows the recipes of one statement. Abbreviations are written out only at the end.

    Attributes
    ----------
    domain
        Where the formulas derived so far are meant: the hypotheses that define an R0.
    trusted
        Whether one of them had no recipe, or a recipe that never looks at the model.
    """

    def __init__(self, s: Statement) -> None:
        self.s, self.domain, self.trusted = s, list[Is](), False
        self.rates = self._as_written(s.data.get("model", {}).get("equations", {}))
        self.coordinates = self._as_written(s.data.get("equilibrium", {}).get("point", {}))
        self.looks = 0  # at the model
        self.calls = {
            "equation": self.equation, "point": self.point, "jacobian": self.jacobian,
            "eigenvalue": self.eigenvalue, "F": self.F, "V": self.V, "R0": self.R0,
            "diff": sp.diff, "at": self.at,
        }  # fmt: skip

    def _as_written(self, texts: Json) -> dict[sp.Symbol, sp.Expr]:
        return {read(x, self.s.declared): read(f, self.s.declared) for x, f in texts.items()}

    def _written_out(self, value: sp.Expr) -> sp.Expr:
        meanings = {symbol: self.s.read(name) for name, symbol in self.s.declared.items()
                    if name in self.s.data.get("where", {})}  # fmt: skip
        return sp.S(value).xreplace(meanings).xreplace(self.s.point)

    def _look_up(self, parts: dict[sp.Symbol, sp.Expr], state: sp.Symbol) -> sp.Expr:
        if state not in parts:
            raise Malformed(f"a recipe asks for a part of {state} that the certificate lacks")
        self.looks += 1
        return parts[state]

    def equation(self, state: sp.Symbol) -> sp.Expr:
        return self._look_up(self.rates, state)

    def point(self, state: sp.Symbol) -> sp.Expr:
        return self._look_up(self.coordinates, state)

    def jacobian(self, row: sp.Symbol, column: sp.Symbol) -> sp.Expr:
        self.equation(column)
        return slope_at(self.equation(row).diff(column), self.coordinates)

    def eigenvalue(self, value: sp.Expr) -> sp.Expr:
        matrix = sp.Matrix([[self.jacobian(x, y) for y in self.rates] for x in self.rates])
        gaps = []
        for block in matrix.applyfunc(cancelled).strongly_connected_components():
            gaps.append(det(matrix.extract(block, block) - value * sp.eye(len(block))))
        require(gaps, "there is no Jacobian")
        if not any(is_zero(self._written_out(gap)) for gap in gaps):
            self.s.vanishes(self._written_out(sp.Mul(*gaps)), "the eigenvalue")
        return value

    def at(self, value: sp.Expr, *changes: Any) -> sp.Expr:
        return value.xreplace(dict(changes))

    def _split(self, gains: Pairs, point: Pairs) -> tuple[sp.Matrix, sp.Matrix]:
        """F and V, from the new infections of each infected state and a disease-free point."""
        infected, at = list(dict(gains)), dict(point)
        require(at.keys() == self.rates.keys(), "the disease-free point lacks a state")
        drift = {x: self.equation(x) - (x if self.s.discrete else 0) for x in self.rates}
        require(all(at.get(x) == 0 for x in infected), "the point is not free of disease")
        for rate in drift.values():
            self.s.vanishes(self._written_out(rate.xreplace(at)), "the disease-free equilibrium")
        for x in infected:
            for y in drift.keys() - infected:
                feeds = self._written_out(drift[x].diff(y).xreplace(at))
                self.s.vanishes(feeds, "the choice of infected states")
        F = sp.Matrix(list(dict(gains).values())).jacobian(infected).xreplace(at)
        whole = sp.Matrix([drift[x] for x in infected]).jacobian(infected).xreplace(at)
        return F.applyfunc(cancelled), (F - whole).applyfunc(cancelled)

    def F(self, row: sp.Symbol, column: sp.Symbol, gains: Pairs, point: Pairs) -> sp.Expr:
        """An entry of F. It is a matter of definition, so it is meant where the split is valid."""
        F, V = self._split(gains, point)
        return self._if_valid(F[tuple(map(list(dict(gains)).index, (row, column)))], F, V)

    def V(self, row: sp.Symbol, column: sp.Symbol, gains: Pairs, point: Pairs) -> sp.Expr:
        F, V = self._split(gains, point)
        return self._if_valid(V[tuple(map(list(dict(gains)).index, (row, column)))], F, V)

    def R0(self, gains: Pairs, point: Pairs) -> sp.Expr:
        F, V = self._split(gains, point)
        inverse = sp.Matrix(*V.shape, lambda i, j: (-1) ** (i + j) * det(V.minor_submatrix(j, i)))
        K = (F * inverse / det(V)).applyfunc(cancelled)
        blocks = [K.extract(block, block) for block in K.strongly_connected_components()]
        radius = sp.Max(*({_perron_root(characteristic(block)) for block in blocks} - {0} or {0}))
        return self._if_valid(radius, F, V)

    def _if_valid(self, value: sp.Expr, F: sp.Matrix, V: sp.Matrix) -> sp.Expr:
        """Van den Driessche and Watmough's hypotheses: F ≥ 0, and V is a non-singular M-matrix."""
        off_diagonal = [-V[i, j] for i in range(V.rows) for j in range(V.rows) if i != j]
        minors = [det(V[:k, :k]) for k in range(1, V.rows + 1)]
        value = reduce(_IfNonNegative, [a for a in (*F, *off_diagonal) if a != 0], value)
        return reduce(_IfPositive, minors, value)

    def derived(self, entry: Json, power: int = 1) -> sp.Expr:
        """The derived side of an entry, once it is shown to be what its recipe gives."""
        value, looks = self.s.read(entry["derived"]), self.looks
        recipe = entry.get("recipe")
        if "source" in entry:
            name, *states = entry["source"]
            recipe = f"{name}({', '.join(states)})"
        if recipe is not None:
            ours = self._written_out(read(recipe, self.s.declared, self.calls) ** power)
            provisos = [Is(p.args[1], p.op) for p in sp.ordered(ours.atoms(_Provided))]
            self.domain += provisos
            ours = ours.replace(lambda node: isinstance(node, _Provided), lambda p: p.args[0])
            gap = value.xreplace(self.s.point) - ours
            self.s.vanishes(gap, "the derivation from the equations", every(provisos))
        self.trusted |= looks == self.looks
        return value
