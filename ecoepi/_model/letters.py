"""Letters that stand together in a printed formula, taken apart into the names that they hold."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache

from .._errors import ModelError
from .dialects import is_latex, script_apart, upright_words, with_labels
from .names import LETTER_COMMANDS, is_name, key, stem, twin
from .notation import Source, Token, clean, is_symbol, refuse, tokens
from .parsing import CHOICES, FUNCTIONS, function_named
from .products import LONGEST

WORDS = {*FUNCTIONS, *CHOICES, *LETTER_COMMANDS, "and", "or", "not"}
#: One letter, with the subscripts that LaTeX gives it.
LETTER = r"(?:\\[A-Za-z]+|[^\W_])\d*(?:__?(?:\(\w+\)|\d+|\w))*"


def may_be_word(name: str, known: Collection[str]) -> bool:
    """``rate`` and ``max`` may be words. ``axy`` is not: a letter or two, then known names."""
    runs = re.findall("[a-z]{3,}", re.sub(r"\\[A-Za-z]+|_\(\w+\)", " ", name))
    return any(run in WORDS or not all(c in known for c in run[2:]) for run in runs)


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

    >>> separated("Krb_1 + q", {"K", "r", "b1"})
    ['K', 'r', 'b_1', '+', 'q']
    """
    scripts = {name.removesuffix("_cal") for name in known if name.endswith("_cal")}
    if scripts or any("__" in name for name in known):
        found = tokens(with_labels(clean(script_apart(Source.of(text), scripts)), known).text)
    else:
        found = tokens(text)
    latex, words = is_latex(text), upright_words(text)
    starred = bool({"*", "**"} & {*found}) and not re.search(r"\\(?:cdot|times)|[·×⋅]", text)
    result = []
    for token, after in zip(found, [*found[1:], ""], strict=False):
        parts: Sequence[str] = [token]
        new = is_symbol(token) and is_name(token) and key(token) not in known
        if new and re.search(r"__\(\w\)", token) and key(token.split("__")[0]) in known:
            refuse(text, token.at, "is the upright superscript a power or a label?")
        if new and not function_named(token, after == "(", known) and token not in words:
            readings = [] if token.split("_")[0] in WORDS else _readings(token, known)
            unlikely = any(len({*r}) < len(r) or (starred and len(r) > 1) for r in readings)
            if len(readings) > 1 or unlikely:
                products = " or ".join("*".join(reading) for reading in readings)
                refuse(text, token.at, f"nothing defines '{token}'. Did you mean {products}?")
            if readings:
                parts = readings[0]
            elif latex and stem(token) not in {*WORDS, *words} and not may_be_word(token, known):
                parts = re.findall(LETTER, token)
        for part in parts:
            if new and is_symbol(part) and key(part) not in known and twin(key(part)) in known:
                part = twin(key(part))
            result.append(Token(part, token.at, token.tight) if new else token)
    return result


def is_product(name: str, known: Collection[str]) -> bool:
    """Whether the key `name` can be taken apart into two or more `known` names."""
    return stem(name) not in WORDS and any(len(parts) > 1 for parts in _readings(name, known))


def is_last_word(name: str, texts: Iterable[str]) -> bool:
    """Whether `name` is a word that occurs once in `texts`: at the end of one, after a space."""
    holding = [found for found in map(tokens, texts) if name in found]
    if len(holding) != 1 or name in holding[0][:-1]:
        return False
    *rest, last = holding[0]
    follows_operand = bool(rest and re.search(r"[\w)]$", rest[-1])) and not last.tight
    return follows_operand and len(name) > 1 and name.isalpha() and name not in WORDS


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
