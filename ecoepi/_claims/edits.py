"""Find the one edit that mends a typed formula: a symbol, a sign or a factor.

The search is numerical, and what it finds is a proposal. The caller checks it exactly.
"""

import cmath
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import sympy as sp

from .._errors import ModelError
from .._latex import latex

#: A name that stands for the token under trial, so that one reading serves all its replacements.
BLANK = r"\Upsilon_9"
_SMALL_NUMBERS = [sp.Integer(n) for n in (2, 3, 4)]
_SUBSCRIPT_AND_STAR = r"(?:_\{[^{}]*\}|_\w|\d)?(?:\^\*|\^\{\*\})?"


def _tokens(text: str, symbols: list[sp.Symbol]) -> list[re.Match[str]]:
    """The names, commands and numbers in `text`. Letters side by side may be a product."""
    words = sorted({re.split(r"[\W\d_]", s.name)[0] for s in symbols} - {""}, key=len, reverse=True)
    name = "|".join([r"\\[A-Za-z]+", *words, "[A-Za-z]"])
    return list(re.finditer(rf"(?:{name}){_SUBSCRIPT_AND_STAR}|\d+", text))


def _pieces(text: str, symbols: list[sp.Symbol]) -> Iterator[tuple[int, int]]:
    """Where each token starts and ends, and then each product of two neighbours."""
    tokens = _tokens(text, symbols)
    yield from (token.span() for token in tokens)
    for first, second in pairwise(tokens):
        if text[first.end() : second.start()].strip() in ("", "*"):
            yield first.start(), second.end()


def _with_another_sign(text: str) -> Iterator[str]:
    for sign in re.finditer("[-+]", text):
        before, after = text[: sign.start()], text[sign.end() :]
        if sign[0] == "+":
            yield f"{before}-{after}"
        elif before.strip()[-1:] in "({[":
            yield before + after.lstrip()
        else:
            yield f"{before}+{after}"
    yield f"-{text}"


def mended(
    text: str,
    right: sp.Expr,
    read: Callable[[str], sp.Expr],
    meaning: Callable[[sp.Expr], sp.Expr],
) -> Iterator[str]:
    """Texts that are one edit from `text`, and agree with `right` at a point with no pattern.

    `read` turns text into a formula, and `meaning` writes out its abbreviations.
    """
    blank = read(BLANK)
    symbols = sorted(read(text).free_symbols | right.free_symbols, key=str)
    meanings = {symbol: meaning(symbol) for symbol in symbols}
    free = sorted(sp.Tuple(*meanings.values()).free_symbols, key=str)
    point = {symbol: sp.Float(1 + 1 / (n + cmath.pi), 20) for n, symbol in enumerate(free)}
    values = {symbol: value.xreplace(point) for symbol, value in meanings.items()}
    target = right.xreplace(values)

    def agrees(value: sp.Expr) -> bool:
        with suppress(TypeError):  # it has no value
            return cmath.isclose(complex(value), complex(target), rel_tol=1e-11)
        return False

    def valued(edited: str) -> sp.Expr:
        with suppress(ModelError):
            return read(edited).xreplace(values)
        return sp.nan

    def spelled(factor: sp.Expr) -> str:
        return latex(factor) if "\\" in text else str(factor)

    replaced, added, dropped = [], [], []
    for start, end in _pieces(text, symbols):
        before, piece, after = text[:start], text[start:end], text[end:]
        rest, old = valued(f"{before} {BLANK} {after}"), valued(piece)
        if not rest.has(blank):
            continue
        times = "*" if "*" in text.replace("^*", "") else " "
        gap = " " * after[:1].isalnum()
        for factor in [*symbols, *_SMALL_NUMBERS]:
            new = factor.xreplace(values)
            if agrees(rest.xreplace({blank: new})):
                replaced.append(
                    f"{before}{' ' * before[-1:].isalnum()}{spelled(factor)}{gap}{after}"
                )
            if agrees(rest.xreplace({blank: old * new})):
                pair = [spelled(factor), piece] if factor.is_number else [piece, spelled(factor)]
                added.append((factor.is_number, before + times.join(pair) + gap + after))
        if agrees(rest.xreplace({blank: sp.S.One})):
            dropped += [before.rstrip("*") + gap + after, before + after.lstrip("*")]
            dropped.append(f"{before}1{after}")

    # A number goes to the front of its term, and a symbol to the end.
    factors = [t for is_number, t in added if is_number] + [t for _, t in reversed(added)]
    edits = [*replaced, *_with_another_sign(text), *factors, *dropped]
    return (edited for edited in edits if agrees(valued(edited)))
