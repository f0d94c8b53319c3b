"""A formula as text that the parser reads back."""

import sympy as sp
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):
    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"  # e and pi are plain names to the parser

    def _print_Pi(self, _: sp.Expr) -> str:
        return "(4*atan(1))"


def to_text(formula: sp.Expr) -> str:
    return _Printer().doprint(formula)
