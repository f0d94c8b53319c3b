"""The textbook's route to local stability: the Jacobian, its blocks, and a criterion for each."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from .._exact import roots, stability
from .._exact.algebra import TooLarge, factors, from_coefficients, tidy
from .._exact.solver import normal_form
from .._model.system import Exact
from .decision import compare
from .derivation import Derivation, Route, Steps, star, unused_letter
from .outcome import note

#: Operations in a coordinate that is put into the Jacobian. A longer one keeps its name.
_SHORT = 8
_LAMBDA = sp.Dummy("lambda")


def _shortest(*forms: sp.Expr) -> sp.Expr:
    return min([*map(tidy, forms), *forms], key=sp.count_ops)


def _at_equilibrium(start: Derivation) -> Derivation:
    """What is known of any equilibrium that exists: the populations that it has are positive."""
    statement = start.statement
    stars = {}
    for x, value in statement.point.items():
        is_short = value.is_Rational or (value.is_positive and sp.count_ops(value) <= _SHORT)
        if not is_short:
            stars[x] = star(statement, x, positive=x.is_nonnegative or None)
    constraints = map(statement.written_out, statement.the_equilibrium.constraints)
    return replace(start, stars=stars).assuming(*(compare(c, "==") for c in constraints))


def _jacobians(start: Derivation) -> tuple[sp.Matrix, sp.Matrix] | None:
    """The Jacobian as it comes, and with its diagonal shortened by the equilibrium's equations."""
    model = start.statement.the_model
    slopes = roots.slopes(model)
    if slopes.switches:
        return None

    raw = sp.Matrix(slopes.matrix).applyfunc(start.spelt_out)
    rates = start.spelt_out(sp.Tuple(*model._drift))
    if not start.has_value(sp.Tuple(*raw, *rates)):
        return None
    short = raw.applyfunc(_shortest)
    for i, value in enumerate(start.point.values()):
        if value.is_positive:  # its rate per head is zero
            per_head = _shortest(raw[i, i] - rates[i] / value)
            if model.discrete:
                per_head = 1 + _shortest(per_head - 1)
            short[i, i] = min(short[i, i], per_head, key=sp.count_ops)
    return raw, short


def _factors(whole: list[sp.Expr]) -> list[list[sp.Expr]]:
    """The factors of a characteristic polynomial, each with 1 as its first coefficient."""
    if len(whole) <= 3:
        return [whole]
    try:
        found = factors(from_coefficients(whole, _LAMBDA))[1]
    except TooLarge:
        return [whole]
    polys = [sp.Poly(f, _LAMBDA).all_coeffs() for f, n in found if f.has(_LAMBDA) for _ in range(n)]
    if len(polys) == 1 or not all(poly[0].is_positive for poly in polys):
        return [whole]
    return [[tidy(c / poly[0]) for c in poly] for poly in sorted(polys, key=len)]


class _Spectrum:
    """Names for the eigenvalues and coefficients of a Jacobian, and the steps that give them."""

    def __init__(self, start: Derivation) -> None:
        statement = start.statement
        self.start, self.discrete = start, statement.the_model.discrete
        self.names: Exact = {}
        self.steps: Steps = []
        self.polynomials: list[list[sp.Expr]] = []  # stable if their roots lie left of the axis
        self.taken: list[str] = []

    @property
    def order(self) -> list[sp.Symbol]:
        return [s for c in self.polynomials for a in c for s in sp.ordered(a.free_symbols)]

    def letter(self, *choices: str) -> str:
        self.taken.append(unused_letter(self.start.statement, choices, self.taken))
        return self.taken[-1]

    def named(self, name: str, value: sp.Expr) -> sp.Symbol:
        symbol = sp.Dummy(name, real=True)
        self.names[symbol] = _shortest(value.xreplace(self.names))
        return symbol

    def printed_name(self, *forms: sp.Expr) -> sp.Expr | None:
        """The paper's abbreviation for a coefficient, or for its negative."""
        statement = self.start.statement
        for symbol in statement.definitions:
            for name in () if symbol in statement.the_model.parameters else (symbol, -symbol):
                if any(self.start.is_zero(f - name) for f in forms) and self.start.has_value(name):
                    return name
        return None

    def meanings(self, symbols: Sequence[sp.Expr]) -> Exact:
        return {symbol: self.names[symbol] for symbol in symbols if symbol in self.names}

    def add_eigenvalues(self, values: Sequence[sp.Expr], phrase: str) -> None:
        letter = self.letter("lambda", "nu", "zeta")
        symbols = [self.named(f"{letter}_{n}", value) for n, value in enumerate(values, 1)]
        self.steps.append(note(phrase, values=self.meanings(symbols)))
        self.polynomials += [[1 + z, 1 - z] if self.discrete else [sp.S.One, -z] for z in symbols]

    def add_pair(self, states: list[sp.Symbol], c: list[sp.Expr]) -> None:
        """A block of two states, by its trace and determinant."""
        is_whole = len(self.start.point) == 2
        block = "J" if is_whole else f"J_{{{' '.join(map(sp.latex, states))}}}"
        trace = self.named(rf"\operatorname{{tr}} {block}", -c[1])
        determinant = self.named(rf"\det {block}", c[2])
        values = self.meanings([trace, determinant])
        self.steps.append(
            note("step_trace" if is_whole else "step_pair", states=states, values=values)
        )
        self.add_polynomial([sp.S.One, -trace, determinant])

    def add_factor(self, phrase: str, states: list[sp.Symbol], *forms: list[sp.Expr]) -> None:
        """A polynomial, whose coefficients may be known in several forms."""
        letter, c = self.letter(*"abcpquvw"), [sp.S.One]
        for k in range(1, len(forms[0])):
            printed = self.printed_name(*(form[k] for form in forms))
            c.append(self.named(f"{letter}_{k}", forms[0][k]) if printed is None else printed)
        values = {a: self.names.get(a, _shortest(forms[0][k])) for k, a in enumerate(c) if k}
        polynomial = from_coefficients(c, _LAMBDA)
        self.steps.append(note(phrase, states=states, polynomial=polynomial, values=values))
        if abbreviations := [a for a in c[1:] if a not in self.names]:
            self.steps.append(note("step_as_defined", states=abbreviations))
        self.add_polynomial(c)

    def add_polynomial(self, c: list[sp.Expr]) -> None:
        if not self.discrete:
            self.polynomials.append(c)
            return
        mapped = stability.to_half_plane(c)
        if len(c) == 3:
            letter = self.letter(*"FGQ")
            names = [f"{{{letter}(-1)}}", f"{{{letter}(1)}}"]
            values = {self.named(n, v): v for n, v in zip(names, mapped[::2], strict=True)}
            self.steps.append(note("step_at_one", letter=letter, values=values))
            self.polynomials.append([next(iter(values)), 1 - c[2], list(values)[1]])
        else:
            letter = self.letter(*"bcpquvw")
            values = {self.named(f"{letter}_{k}", v): v for k, v in enumerate(mapped)}
            self.steps.append(note("step_half_plane", values=values))
            self.polynomials.append(list(values))


def _solved(relation: sp.Rel) -> sp.Basic:
    """``1 - λ > 0`` as ``λ < 1``."""
    constant, rest = (relation.lhs - relation.rhs).as_coeff_Add()
    size, symbol = rest.as_coeff_Mul()
    if not symbol.is_Symbol:
        return relation
    return compare(symbol, (relation if size > 0 else relation.reversed).rel_op, -constant / size)


def _spectrum(start: Derivation, raw: sp.Matrix, matrix: sp.Matrix) -> _Spectrum:
    spectrum, states = _Spectrum(start), list(start.point)
    blocks = sorted(map(sorted, matrix.strongly_connected_components()))
    if len(blocks) > 1 and len(states) > 2 and start.statement.definitions:
        whole = stability.characteristic(raw)[1:]
        if all(spectrum.printed_name(c) is not None for c in whole[:2]):
            blocks = [list(range(len(states)))]  # the paper does not split its polynomial
    if alone := [matrix[b[0], b[0]] for b in blocks if len(b) == 1]:
        phrase = "step_triangular" if len(alone) == len(states) else "step_alone"
        is_in_order = matrix.is_upper or matrix.is_lower
        spectrum.add_eigenvalues(alone, "step_diagonal" if is_in_order else phrase)
    for b in (b for b in blocks if len(b) > 1):
        own = [states[i] for i in b]
        forms = [stability.characteristic(m[b, b]) for m in (matrix, raw)]
        is_printed = any(spectrum.printed_name(*cs) for cs in list(zip(*forms, strict=True))[1:3])
        polys = [forms[0]] if is_printed else _factors(forms[0])
        if len(b) == 2 and not is_printed:
            spectrum.add_pair(own, forms[0])
        elif len(polys) == 1:
            spectrum.add_factor("step_whole" if own == states else "step_polynomial", own, *forms)
        else:
            if linear := [-poly[1] for poly in polys if len(poly) == 2]:
                spectrum.add_eigenvalues(linear, "step_linear_factors")
            for poly in (poly for poly in polys if len(poly) > 2):
                spectrum.add_factor("step_factor", own, poly)
    return spectrum


def _chosen(known: Derivation, criterion: sp.Basic) -> sp.Basic:
    """`criterion` with each choice made, where one alternative seems always to hold."""
    parts = []
    for part in sp.And.make_args(criterion):
        options = list(sp.ordered(part.args)) if isinstance(part, sp.Or) else []
        if isinstance(part, sp.Ne):
            options = [_solved(compare(part.lhs, op, part.rhs)) for op in "<>"]
        parts.append(next(filter(known.is_plausible, options), part))
    return sp.And(*parts)


def linearisation(start: Derivation, kind: str) -> Route | None:
    """The route to "the equilibrium is `kind`", if its Jacobian always has a value."""
    statement, start = start.statement, _at_equilibrium(start)
    cause = () if statement.iff else statement.when
    known = start.assuming(*statement.given, *cause)
    if (jacobians := _jacobians(known)) is None:
        return None
    spectrum = _spectrum(known, *jacobians)
    is_exact = stability.is_exact(spectrum.polynomials, kind)
    if statement.iff and not is_exact:
        return None
    criterion = normal_form(stability.criterion(spectrum.polynomials, kind))
    criterion = criterion.xreplace({c: _solved(c) for c in criterion.atoms(sp.Rel)})
    if not statement.iff:
        chosen = _chosen(replace(known, names=spectrum.names), criterion)
        criterion, is_exact = chosen, is_exact and chosen == criterion
    place = {n: i for i, n in enumerate(spectrum.order)}
    goals = sorted(
        sp.ordered(sp.And.make_args(criterion)),
        key=lambda goal: (
            max((place.get(s, 0) for s in goal.free_symbols), default=0),
            len(goal.free_symbols),
        ),
    )
    name = statement.the_equilibrium.name
    raw, matrix = jacobians
    opening = start.location
    is_shortened = any(tidy(a - b) != 0 for a, b in zip(raw, matrix, strict=True))
    opening.append(note("step_short_jacobian" if is_shortened else "step_jacobian", matrix=matrix))
    opening += spectrum.steps
    if all(len(c) == 2 for c in spectrum.polynomials):
        rule = "step_by_eigenvalues"
    else:
        rule = "step_by_jury" if spectrum.discrete else "step_by_hurwitz"
    where = f"{'map' if spectrum.discrete else 'flow'}_{kind.replace('sink', 'stable')}"
    strength = note("step_iff" if is_exact else "step_if")
    opening.append(note(rule, spectrum=note(where), strength=strength, claim=tuple(goals)))
    start = replace(start, names=spectrum.names)
    return Route(start, opening, goals, note("step_is_kind", name=name, kind=kind))
