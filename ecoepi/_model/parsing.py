"""Read a formula as a mathematician would. No text is ever evaluated as Python."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

import sympy as sp

from .._errors import ModelError
from .names import GREEK, key, plain, spell

MAX_LENGTH, MAX_NESTING, MAX_EXPONENT, MAX_DIGITS = 5000, 40, 100, 400

FUNCTIONS = {
    "exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt, "abs": sp.Abs,
    "sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "atan": sp.atan, "arctan": sp.atan,
    "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh,
}  # fmt: skip

_GREEK = "".join(GREEK)
_NAME = rf"(?:[{_GREEK}]\d*|\\?[A-Za-z][A-Za-z0-9]*)(?:_(?:\(\w+\)|[{_GREEK}]|[A-Za-z0-9]+))*"
_NUMBER = r"(?:\d+,\d+|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+(?![\d.]))?"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|\*\*|[<>=!~]=|<>|&&|\|\||\S")


def tokens(text: str) -> list[str]:
    if len(text) > MAX_LENGTH:
        raise ModelError(f"A formula has {len(text)} characters; the limit is {MAX_LENGTH}.")
    return _TOKEN.findall(plain(text))


def _is_name(token: str) -> bool:
    return re.fullmatch(_NAME, token) is not None


def bare_names(text: str) -> set[str]:
    """The names in `text` that no bracket follows, which are therefore not functions."""
    found = tokens(text)
    pairs = zip(found, [*found[1:], ""], strict=False)
    return {key(token) for token, after in pairs if _is_name(token) and after != "("}


def refuse_run_together(name: str, states: Collection[str], known: Collection[str]) -> None:
    """Ask whether a new name such as ``rS`` is a product that has lost its ``*``."""
    name, states = key(name), {key(s) for s in states}
    pieces = ({key(k) for k in known} | states | set(GREEK.values())) - {name}
    if name.rstrip("0123456789") in GREEK.values():
        return

    @cache
    def split(rest: str, strangers: int, has_state: bool) -> tuple[str, ...] | None:
        if not rest:
            return () if has_state else None
        for cut in range(len(rest), 0, -1):
            head = rest[:cut]
            new = head not in pieces
            letter = re.sub(r"(\d+|_[A-Za-z0-9])$", "", head)
            if new and not (strangers and (letter in GREEK.values() or len(letter) == 1)):
                continue
            if head[0].isalpha() and head != name:
                tail = split(rest[cut:], strangers - new, has_state or head in states)
                if tail is not None:
                    return (head, *tail)
        return None

    if len(name) <= 40 and (parts := split(name, 2, False)):
        raise ModelError(
            f"Did you mean {'*'.join(parts)} by '{name}'? If it is a parameter of its own, "
            f"say so with parameters=['{name}']."
        )


class Parser:
    """Recursive descent over sums, products, powers and the FUNCTIONS.

    `symbol` turns a name into a symbol. `known` holds the keys of names that are certainly
    symbols, so that a bracket after one of them is a product.
    """

    keywords: frozenset[str] = frozenset()

    def __init__(
        self, text: str, symbol: Callable[[str], sp.Expr], known: Collection[str] = ()
    ) -> None:
        self.text, self.symbol, self.known = text, symbol, known
        self.rest, self.depth = tokens(text)[::-1], 0

    def read(self) -> sp.Expr:
        return self.real(self.finish(self.sum()))

    def finish(self, result: sp.Basic) -> sp.Basic:
        if self.rest:
            self.fail(f"'{self.next}' is not expected here")
        return result

    def real(self, result: sp.Expr) -> sp.Expr:
        if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
            self.fail("it divides by zero or is not real")
        return result

    @property
    def next(self) -> str:
        return self.rest[-1] if self.rest else ""

    @property
    def at_name(self) -> bool:
        return _is_name(self.next) and self.next not in self.keywords

    def bracket_ahead(self) -> Iterator[str]:
        depth = 0
        for ahead in reversed(self.rest):
            depth += (ahead == "(") - (ahead == ")")
            if depth == 0:
                return
            yield ahead

    def close(self) -> None:
        if self.next != ")":
            self.fail(f"'{self.next}' is not expected here" if self.rest else "a ) is missing")
        self.rest.pop()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"it is nested deeper than the limit of {MAX_NESTING}")
        yield
        self.depth -= 1

    def fail(self, why: str) -> NoReturn:
        shown = self.text if len(self.text) <= 80 else self.text[:77] + "..."
        raise ModelError(f"Cannot read {shown!r} as mathematics: {why}.")

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next in ("+", "-"):
            terms.append(self.product())
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors, divided = self.signed(), False
        while True:
            if self.next in ("*", "/"):
                divided = self.rest.pop() == "/"
                factors += [1 / f if divided else f for f in self.signed()]
            elif self.next in ("(", "√") or self.at_name:
                if divided:
                    self.fail(f"is '{self.next}' above or below the /? Add brackets or a *")
                factors += self.signed()
            else:
                return sp.Mul(*factors)

    def signed(self) -> list[sp.Expr]:
        """A power, with its signs as factors of their own so that none is multiplied out."""
        signs = []
        while self.next in ("+", "-"):
            signs.append(sp.Integer(-1 if self.rest.pop() == "-" else 1))
        with self.nested():
            result = self.atom()
            if self.next in ("^", "**"):
                self.rest.pop()
                result = self.power(result, sp.Mul(*self.signed()))
        return [*signs, result]

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        inner = [abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Rational]
        outer = abs(exponent if exponent.is_number else exponent.as_coeff_Add()[0])
        digits = max((0.3 * max(abs(n.p), n.q).bit_length() for n in base.atoms(sp.Rational)),
                     default=0)  # fmt: skip
        if not outer.is_finite or outer * max(inner, default=1) > MAX_EXPONENT:
            self.fail(f"an exponent is past the limit of {MAX_EXPONENT}")
        if outer * digits > MAX_DIGITS:
            self.fail(f"a number is past the limit of {MAX_DIGITS} digits")
        return base**exponent

    def atom(self) -> sp.Expr:
        if not self.rest:
            self.fail("it ends too early")
        token = self.rest.pop()
        if token == "(":
            inside = self.sum()
            self.close()
            return inside
        if re.fullmatch(_NUMBER, token):
            return self.number(token)
        if token == "√" or (token in FUNCTIONS and self.next == "("):
            return self.call(FUNCTIONS.get(token, sp.sqrt), self.atom_after(token))
        if token in FUNCTIONS:  # cos x
            argument = sp.Mul(*self.signed())
            if self.next == "(" or self.at_name:
                self.fail(f"put brackets around the argument of {token}")
            return self.call(FUNCTIONS[token], argument)
        if not _is_name(token) or token in self.keywords:
            self.fail(f"'{token}' is not expected here")
        if self.rest[-3:] == [")", "t", "("] and key(token) in self.known:  # S(t) is S
            del self.rest[-3:]
        elif self.next == "(" and key(token) not in self.known and not self.multiplies(token):
            self.fail(
                f"'{token}' is not a known function. For a product write {token}*(...). "
                f"The functions are {', '.join(FUNCTIONS)}"
            )
        return self.symbol(spell(token))

    def atom_after(self, function: str) -> sp.Expr:
        if self.next == "√":
            self.fail(f"put brackets around the argument of {function}")
        return self.atom()

    def call(self, function: Callable[[sp.Expr], sp.Expr], argument: sp.Expr) -> sp.Expr:
        sizes = [argument] if argument.is_number else []
        if function is sp.exp and argument.has(sp.log):  # SymPy rewrites exp(n log 9) as 9^n
            sizes += argument.atoms(sp.Rational)
        if function in (sp.exp, sp.sinh, sp.cosh) and any(
            n.is_finite and abs(n) > MAX_EXPONENT for n in sizes
        ):
            self.fail(f"an exponent is past the limit of {MAX_EXPONENT}")
        return function(argument)

    def multiplies(self, token: str) -> bool:
        """``r(1 - x)`` is a product; ``f(x)``, ``r(x)`` and ``foo(1 - x)`` look like calls."""
        letter = re.split(r"[_\d]", spell(token))[0]
        if letter in ("f", "g", "F", "G") or not (len(letter) == 1 or letter in GREEK.values()):
            return False
        depth = 0
        for ahead in reversed(self.rest):
            depth += (ahead == "(") - (ahead == ")")
            if depth == 0 or (depth == 1 and ahead in ("+", "-")):
                break
        return depth == 1

    def number(self, token: str) -> sp.Expr:
        digits, letter, exponent = re.split("([eE]|$)", token, maxsplit=1)
        if letter and letter in self.known and exponent[0] in "+-":
            self.fail(f"is {token} a number, or {digits}*{letter} {exponent}? Add a * or spaces")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
            self.fail(f"is {digits} {digits.replace(',', '.')} or {digits.replace(',', '')}?")
        if len(token) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
            self.fail(f"a number is past the limit of {MAX_DIGITS} digits")
        return sp.Rational(token.replace(",", "."))
