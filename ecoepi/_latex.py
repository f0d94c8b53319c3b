"""SymPy formulas in LaTeX, arranged as a modeller writes them."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

#: Characters of LaTeX up to which several equations share a line.
_LINE = 150


def _is_loss(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _has_both_signs(factor: sp.Expr) -> bool:
    return factor.is_Add and len({_is_loss(term) for term in factor.args}) == 2


def _degree(term: sp.Expr, unknown: sp.Symbol) -> int:
    """A characteristic polynomial goes by falling powers, whatever their signs."""
    power = term.as_coeff_exponent(unknown)[1]
    return int(power) if power.is_Integer else 0


def _rank(factor: sp.Expr) -> tuple[int, bool]:
    """Numbers, then parameters, then states (which may be zero), then brackets and functions."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if base.is_Symbol:
        return (1 if base.is_positive and "*" not in base.name else 2), base.name == "lambda"
    return (0 if factor.is_number else 3), not base.is_Add


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        """``x_S_star`` and ``x_bar`` are how we spell a star and a bar."""
        name = re.sub(r"^([A-Za-z]+)(\w*?)_(bar|hat|tilde)(?=_|$)", r"\1\3\2", symbol.name)
        name = re.sub(r"(_star)+$", lambda stars: "^" + "*" * stars[0].count("_"), name)
        return str(super()._print_Symbol(symbol if name == symbol.name else sp.Symbol(name), style))

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        terms = sorted(expr.as_ordered_terms(), key=_is_loss)
        if unknowns := [z for z in expr.free_symbols if z.name == "lambda" and not z.is_positive]:
            terms.sort(key=lambda term: -_degree(term, unknowns[0]))
        text = self._print(terms[0])
        for term in terms[1:]:
            number, rest = term.as_coeff_Mul()
            shown = self._quotient(abs(number), sp.Mul.make_args(rest), alone=False)
            text += f" {'-' if number.is_negative else '+'} {shown}"
        return text

    def _print_Mul(self, expr: sp.Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        if not expr.is_commutative:
            return str(super()._print_Mul(expr))
        factors = list(sp.Mul.make_args(rest))
        mixed = sorted(filter(_has_both_signs, factors), key=lambda f: -sum(map(_is_loss, f.args)))
        if number.is_negative and mixed:  # −r(a − b) is r(b − a)
            factors[factors.index(mixed[0])], number = -mixed[0], -number
        if number.is_negative:
            return f"- {self._quotient(-number, factors, alone=False)}"
        return self._quotient(number, factors, alone=True)

    def _quotient(self, number: sp.Expr, factors: Sequence[sp.Expr], alone: bool) -> str:
        """A product that stands `alone`, or else after a sign."""
        inverses = [f for f in factors if f.is_Pow and _is_loss(f.exp)]
        top = [f for f in factors if f not in inverses and f != 1]
        bottom = [f.base**-f.exp for f in inverses]
        above, below = sp.fraction(number)
        if below == 1 and not bottom:
            return self._product(above, top, alone)
        return rf"\frac{{{self._product(above, top)}}}{{{self._product(below, bottom)}}}"

    def _product(self, number: sp.Expr, factors: list[sp.Expr], alone: bool = True) -> str:
        factors = sorted(sorted(factors, key=str), key=_rank)
        if number != 1 or not factors:
            factors.insert(0, number)
        if alone and len(factors) == 1:
            return str(self._print(factors[0]))
        text = ""
        for factor in factors:
            shown = self._print(factor)
            if self._needs_mul_brackets(factor):
                shown = self._add_parens(shown)
            text += (r" \cdot " if text and shown[0].isdigit() else " ") + shown
        return text.strip()

    def _print_dict(self, equations: dict[Any, Any]) -> str:
        if not equations or not all(isinstance(name, sp.Expr) for name in equations):
            return str(super()._print_dict(equations))
        pairs = [(self._print(name), self._print(value)) for name, value in equations.items()]
        line = r", \quad ".join(f"{name} = {value}" for name, value in pairs)
        if len(line) <= _LINE or len(pairs) == 1:
            return line
        return _rows([f"{name} &= {value}" for name, value in pairs])

    def _print_list(self, items: list[Any]) -> str:
        if items and all(isinstance(item, dict) for item in items):
            return _rows([f"&{self._print(item)}" for item in items])
        return str(super()._print_list(items))


def _rows(rows: list[str]) -> str:
    return r"\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}"


def latex(expr: Any, **settings: Any) -> str:
    r"""Return LaTeX with gains before losses, and parameters before states.

    A dict, such as a solution from ``sympy.solve``, is shown as equations. For a whole notebook,
    call ``sympy.init_printing(latex_printer=plot.latex)``. `settings` are those of ``sympy.latex``.

    Examples
    --------
    >>> alpha, beta = sp.symbols("alpha beta", positive=True)
    >>> print(plot.latex(-alpha + sp.Symbol("S") * beta))
    \beta S - \alpha
    """
    return str(_Printer(settings).doprint(expr))
