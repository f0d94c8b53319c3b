"""Read a formula as a mathematician would. No text is ever evaluated as Python."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NoReturn

import sympy as sp

from .limits import MAX_DIGITS, MAX_NESTING, Unfit, call, finite, in_time, power
from .names import LETTER_COMMANDS, key, spell
from .notation import LABEL, NUMBER, Token, inside, is_symbol, outermost, refuse, tokens

FUNCTIONS = {
    "exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt, "abs": sp.Abs,
    "sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "atan": sp.atan, "arctan": sp.atan,
    "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh,
}  # fmt: skip
CHOICES = {"min": sp.Min, "max": sp.Max}

#: The exponent of a number such as 1.d-3 or 2.0d0.
_FORTRAN = re.compile(r"(?<=[\d.])[dD](?:[-+]\d+|0|(?<=\..)\d|(?<=\.0.)\d)")

#: Advice for signs that have no place in a formula.
_ADVICE = {
    "=": 'Give only the right side. Define a name with where={"N": "S + I"}, or paste whole '
    "equations into Model.read",
    "_": "A subscript holds only letters and digits. Delays are not supported",
    "'": "A derivative cannot stand on the right side",
    ".": "Write a function by its bare name, and a product with *",
}


def bare_names(text: str) -> set[str]:
    """The names in `text` that no bracket follows, which are therefore not functions."""
    found = tokens(text)
    pairs = zip(found, [*found[1:], ""], strict=False)
    return {key(token) for token, after in pairs if is_symbol(token) and after != "("}


def function_named(token: str, bracket: bool, known: Collection[str]) -> Callable | None:
    """The function that `token` names, if any. `bracket` says that one follows it.

    Words such as max, Exp and log10 are functions only before a bracket, and otherwise names.
    """
    word = token.removeprefix("\\")
    if word in FUNCTIONS:
        return FUNCTIONS[word]
    if word == token and not (bracket and is_symbol(token) and key(token) not in known):
        return None
    if base := re.fullmatch(r"log_?\(?([2-9]|10)\)?", word, re.IGNORECASE):
        return lambda x: sp.log(x) / sp.log(int(base[1]))
    return (FUNCTIONS | CHOICES).get(word.lower())


class Parser:
    """Recursive descent over sums, products, powers and functions.

    `symbol` turns a name into a symbol. `known` holds the keys of names that are certainly
    symbols, so that a bracket after one of them is a product. `found` replaces the text's tokens.
    If the text is `quoted` from a paper, one space may be all that sets off an equation's number.
    """

    keywords: frozenset[str] = frozenset()

    def __init__(
        self,
        text: str,
        symbol: Callable[[str], sp.Expr],
        known: Collection[str] = (),
        found: list[Token] | None = None,
        quoted: bool = False,
    ) -> None:
        self.text, self.symbol, self.known, self.quoted = text, symbol, known, quoted
        self.tokens = tokens(text) if found is None else found
        self.place, self.depth, self.in_bars = 0, 0, False

    def read(self) -> sp.Basic:
        try:
            with in_time():
                result = self.whole()
        except Unfit as reason:
            self.fail(str(reason), self.tokens[self.place - 1])
        if self.next:
            self.unexpected(self.next)
        return result

    def whole(self) -> sp.Basic:
        return self.real_sum()

    @property
    def next(self) -> Token:
        return (
            self.tokens[self.place] if self.place < len(self.tokens) else Token("", len(self.text))
        )

    def take(self) -> Token:
        if not (token := self.next):
            self.fail("it ends too early")
        self.place += 1
        return token

    def bracket_ahead(self) -> list[Token]:
        return inside(self.tokens, self.place) if self.next == "(" else []

    def at_factor(self) -> bool:
        """Whether a factor starts here that needs no * before it."""
        token = self.next
        if token == "|":
            return not self.in_bars
        word = is_symbol(token) or token.startswith("\\")
        return token in ("(", "√") or (word and token not in self.keywords)

    def fail(self, why: str, token: Token | None = None) -> NoReturn:
        refuse(self.text, (self.next if token is None else token).at, why)

    def unexpected(self, token: Token) -> NoReturn:
        if re.match(r"\\[A-Za-z]", token) and not is_symbol(token) and token not in self.keywords:
            self.fail(f"the command {token} is not known", token)
        advice = f". {_ADVICE[token]}" if token in _ADVICE else ""
        self.fail(f"'{token.written}' is not expected here{advice}", token)

    def close(self, sign: str = ")") -> None:
        if not self.next:
            self.fail(f"a {sign} is missing")
        if self.next != sign:
            self.unexpected(self.next)
        self.take()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"it is nested deeper than the limit of {MAX_NESTING}")
        yield
        self.depth -= 1

    def real_sum(self) -> sp.Expr:
        result = self.sum()
        if result.has(sp.I):
            raise Unfit("it divides by zero or is not real")
        return result

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next in ("+", "-"):
            terms.append(self.product())
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors, divided = self.signed(), False
        while True:
            if self.next in ("*", "/"):
                divided = self.take() == "/"
                factors += [finite(1 / f) if divided else f for f in self.signed()]
            elif self.at_factor():
                if divided:
                    self.fail(f"is '{self.next}' above or below the /? Add brackets or a *")
                self.refuse_label()
                factors += self.signed()
            else:
                return sp.Mul(*factors)

    def refuse_label(self) -> None:
        """A bracket that is set apart may hold the equation's number."""
        ahead, before = self.bracket_ahead(), self.text[: self.next.at]
        label, is_last = f"({''.join(ahead)})", self.place + len(ahead) + 2 == len(self.tokens)
        is_wide = re.search(r"(?:\t|quad) *(?:\\left)?$", before)
        is_bare = not re.search("[A-Za-z]", label) and not self.tokens[self.place - 1][0].isdigit()
        is_close = self.next.tight or (not self.quoted and re.search(r"[\w)\]}] $", before))
        is_apart = is_wide or (is_last and is_bare and not is_close)
        if is_apart and re.fullmatch(rf"{LABEL}|\(\w+\)" if is_wide else LABEL, label):
            self.fail(f"is {label} a factor or the equation's number? Add a * or remove it")

    def signed(self) -> list[sp.Expr]:
        """A power, with its signs as factors of their own so that none is multiplied out."""
        signs = []
        while self.next in ("+", "-"):
            signs.append(sp.Integer(-1 if self.take() == "-" else 1))
        with self.nested():
            result = finite(self.atom())
            if self.next in ("^", "**"):
                self.take()
                result = finite(power(result, self.exponent()))
        return [*signs, result]

    def exponent(self) -> sp.Expr:
        if self.next == "+" and not "".join(self.tokens[self.place + 1 :])[:1].isdigit():
            self.fail("for a positive part write max(0, ...), and for a name use a subscript")
        return sp.Mul(*self.signed())

    def atom(self) -> sp.Expr:
        token = self.take()
        if token in ("(", "|"):
            outer, self.in_bars = self.in_bars, token == "|"
            result = sp.Abs(self.sum()) if token == "|" else self.sum()
            self.close("|" if token == "|" else ")")
            self.in_bars = outer
            return result
        if re.fullmatch(NUMBER, token):
            return self.number(token)
        if token == r"\e" and self.next == "^":
            return sp.E
        if token == r"\frac":
            return self.argument() * finite(1 / self.argument())
        if token == r"\sqrt" and self.next.written == "[":
            order = self.argument()
            return power(self.argument(), 1 / order)
        if token == "√":
            if self.next == "√":
                self.fail("put brackets around the argument of √")
            return sp.sqrt(self.argument())
        if function := function_named(token, self.next == "(", self.known):
            return self.applied(function, token)
        if not is_symbol(token) or token in self.keywords:
            self.unexpected(token)
        return self.name(token)

    def argument(self) -> sp.Expr:
        """What a command takes: a group or one name, which a bracket may follow."""
        if is_symbol(self.next) and self.tokens[self.place - 1] != "√":
            if len(self.next) > 1 and self.next.isalpha():
                self.fail("put braces around this argument")
            return self.symbol(spell(self.take()))
        if self.next == "(":  # it counts as a level of its own
            return self.atom()
        with self.nested():
            return self.atom()

    def applied(self, function: Callable, token: Token) -> sp.Expr:
        if function in CHOICES.values():
            return call(function, *self.choices(token))
        if self.next == "^":  # sin^2 x
            self.take()
            times = self.argument()
            if not (times.is_Integer and times > 0) or self.next == "^":
                self.fail(f"write this as {token}(...)^n, or by the name of the inverse", token)
            return power(self.applied(function, token), times)
        if self.next == "(":
            return call(function, self.atom())
        argument = sp.Mul(*self.signed())  # cos x
        if self.at_factor() and self.next != "√":
            self.fail(f"put brackets around the argument of {token}")
        return call(function, argument)

    def choices(self, token: Token) -> list[sp.Expr]:
        parts = outermost(self.bracket_ahead())
        if "," not in parts:
            self.fail(f"{token} takes two or more arguments, as in {token}(a, b)", token)
        for a, comma, b in zip(parts, parts[1:], parts[2:], strict=False):
            decimal = a.isdigit() and comma == "," and b.isdigit() and comma.tight and b.tight
            if decimal and sum(part == "," for part in parts) > 1:
                self.fail(f"is {a},{b} one number or two? Write a point, or add a space", comma)
        outer, self.in_bars = self.in_bars, False
        found: list[sp.Expr] = []
        while not found or self.next == ",":
            self.take()
            found.append(self.real_sum())
        self.close()
        self.in_bars = outer
        return found

    def name(self, token: Token) -> sp.Expr:
        """A name, and what a bracket after it means: its time, an index, a factor or a call."""
        ahead, bracket, known = self.bracket_ahead(), self.next, key(token) in self.known
        if ahead == ["t"] and known:  # S(t) is S
            self.place += 1 + len(ahead)
            self.close()
        elif len(ahead) == 1 and ahead[0].isdigit() and bracket.tight and bracket.written != "{":
            indexed = f"{spell(token)}_{ahead[0]}"
            if known or bracket.written == "(":
                self.fail(f"for an index write {indexed}, and for a product {token}*{ahead[0]}")
            self.place += 1 + len(ahead)  # Maple's k[1]
            self.close()
            return self.symbol(spell(indexed))
        elif bracket.written in ("(", "[") and not known and not _multiplies(token, ahead):
            index = f" For an index write {token}_{ahead[0]}." if len(ahead) == 1 else ""
            self.fail(
                f"'{token}' is not a known function. For a product write {token}*(...).{index} "
                f"The functions are {', '.join(FUNCTIONS | CHOICES)}",
                token,
            )
        return self.symbol(spell(token))

    def number(self, token: Token) -> sp.Expr:
        digits, letter, exponent = re.split("([eE]|$)", token, maxsplit=1)
        if letter and letter in self.known and exponent[0] in "+-":
            why = f"is {token} a number, or {digits}*{letter} {exponent}? Add a * or spaces"
            self.fail(why, token)
        rest = _FORTRAN.match(self.text, self.next.at)
        if rest and ("." in token or token == "1" or ("*" in self.text and "+" not in rest[0])):
            self.fail(f"is {token}{rest[0]} a number? If so, write e for d. If not, add a *")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
            self.fail(
                f"is {digits} {digits.replace(',', '.')} or {digits.replace(',', '')}?", token
            )
        if len(token) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
            raise Unfit(f"a number is past the limit of {MAX_DIGITS} digits")
        return sp.Rational(token.replace(",", "."))


def _multiplies(name: str, bracket: list[Token]) -> bool:
    """``r(1 - x)`` is a product; ``f(1 - x)``, ``r(x)`` and ``foo(1 - x)`` look like calls."""
    letter = re.split(r"[_\d]", spell(name))[0]
    if letter in ("f", "g", "F", "G") or not (len(letter) == 1 or letter in LETTER_COMMANDS):
        return False
    return bool({"+", "-"} & {*outermost(bracket)})
