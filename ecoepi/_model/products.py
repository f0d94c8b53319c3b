"""Names such as ``rS`` that may be products which have lost their ``*``."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache

from .._errors import ModelError
from .names import GREEK, LETTER_COMMANDS, is_name, key, stem, twin
from .notation import Source, Token, clean, is_latex, is_symbol, refuse, tokens, upright_words
from .parsing import CHOICES, FUNCTIONS, function_named

#: A longer name is not tried, and neither is one that needs more letters which occur nowhere else.
LONGEST, STRANGERS = 40, 2
_WORDS = {*FUNCTIONS, *CHOICES, *LETTER_COMMANDS, "and", "or", "not"}
#: One letter, with the subscripts that LaTeX gives it.
_LETTER = r"(?:\\[A-Za-z]+|[^\W_])\d*(?:_(?:\(\w+\)|\d+|\w))*"


def _may_be_word(name: str, known: Collection[str]) -> bool:
    """``rate`` and ``max`` may be words. ``axy`` is not: a letter or two, then known names."""
    runs = re.findall("[a-z]{3,}", re.sub(r"\\[A-Za-z]+|_\(\w+\)", " ", name))
    return any(run in _WORDS or not all(c in known for c in run[2:]) for run in runs)


def _readings(name: str, known: Collection[str]) -> list[tuple[str, ...]]:
    """Up to two ways to write `name` as a product of known names."""

    @cache
    def split(rest: str) -> list[tuple[str, ...]]:
        found: list[tuple[str, ...]] = [] if rest else [()]
        for cut in range(len(rest), 0, -1):
            head = rest[:cut]
            if is_symbol(head) and (key(head) in known or twin(key(head)) in known):
                found += [(head, *tail) for tail in split(rest[cut:])]
        return found[:2]

    return split(name) if len(name) <= LONGEST else []


def separated(text: str, known: Collection[str]) -> list[Token]:
    """The tokens of `text`, with each new name that is a product taken apart.

    It is one if it consists of `known` names, or if it consists of letters in LaTeX.
    """
    found, latex, words = tokens(text), is_latex(text), upright_words(text)
    starred = bool({"*", "**"} & {*found}) and not re.search(r"\\(?:cdot|times)|[·×⋅]", text)
    result = []
    for token, after in zip(found, [*found[1:], ""], strict=False):
        parts: Sequence[str] = [token]
        new = is_symbol(token) and is_name(token) and key(token) not in known
        if new and not function_named(token, after == "(", known) and token not in words:
            readings = [] if token.split("_")[0] in _WORDS else _readings(token, known)
            unlikely = any(len({*r}) < len(r) or (starred and len(r) > 1) for r in readings)
            if len(readings) > 1 or unlikely:
                products = " or ".join("*".join(reading) for reading in readings)
                refuse(text, token.at, f"nothing defines '{token}'. Did you mean {products}?")
            if readings:
                parts = readings[0]
            elif latex and stem(token) not in {*_WORDS, *words} and not _may_be_word(token, known):
                parts = re.findall(_LETTER, token)
        for part in parts:
            if new and is_symbol(part) and key(part) not in known and twin(key(part)) in known:
                part = twin(key(part))
            result.append(Token(part, token.at, token.tight) if new else token)
    return result


def is_product(name: str, known: Collection[str]) -> bool:
    """Whether the key `name` can be taken apart into two or more `known` names."""
    return stem(name) not in _WORDS and any(len(parts) > 1 for parts in _readings(name, known))


def names_in(texts: Iterable[str], known: Collection[str]) -> set[str]:
    """The keys of the names that `texts` use, so that each is read in the light of all of them."""
    names: set[str] = set()
    for text in sorted(texts, key=is_latex):
        with suppress(ModelError):  # reading the text will tell
            found = separated(text, {*known, *names}) if is_latex(text) else tokens(text)
            bare = (t for t, after in zip(found, [*found[1:], ""], strict=False) if after != "(")
            names |= {key(token) for token in bare if is_symbol(token) and is_name(token)}
    names -= {"e", "and", "or", "not", *FUNCTIONS}
    return {name for name in names if not is_product(name, {*known, *names})}


def factors(name: str, states: Collection[str], known: Collection[str]) -> tuple[str, ...] | None:
    """The key `name` as a product that holds a state, if it can be read so."""
    pieces = {*known, *states, *GREEK.values()} - {name}
    if name.rstrip("0123456789") in GREEK.values() or len(name) > LONGEST:
        return None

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

    return split(name, STRANGERS, False)


def refuse_run_together(
    text: str, states: Collection[str], declared: Collection[str], known: Collection[str]
) -> None:
    """Ask about the new names in `text` that may be products, and offer it with their ``*``."""
    found, doubts, stars = tokens(text), {}, {}
    for i, token in enumerate(found):
        if not is_symbol(token) or key(token) in declared:
            continue
        if function_named(token, found[i + 1 : i + 2] == ["("], known):
            continue
        parts = factors(key(token), states, known)
        braced = re.search(r"_\((\w+)\)$", token)  # K_{max} has said where its subscript ends
        if parts and not (braced and len(parts[-1]) <= len(braced[1])):
            product = doubts[key(token)] = "*".join(parts)
            before = found[i - 1] if i else ""
            if before in ("/", "^", "**"):
                product = f"({product})"
            stars[token.at] = token, "*" * (token.tight and is_symbol(before)) + product
    if not doubts:
        return
    source = clean(Source.of(text))
    mended = source.text
    for at, (token, product) in reversed(stars.items()):
        start = source.text.index(token, source.origins.index(at))
        mended = mended[:start] + product + mended[start + len(token) :]
    name, product = next(iter(doubts.items()))
    raise ModelError(
        f"Did you mean {product} by '{name}'? If it is a parameter of its own, say so with "
        f"parameters=['{name}']. If not, write:\n  {' '.join(mended.split())}"
    )
