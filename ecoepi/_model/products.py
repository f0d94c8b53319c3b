"""Names such as ``rS`` that may be products which have lost their ``*``."""

import re
from collections.abc import Collection
from functools import cache

from .._errors import ModelError
from .names import GREEK, key
from .notation import Source, clean, is_symbol, tokens
from .parsing import function_named

#: A longer name is not tried, and neither is one that needs more letters which occur nowhere else.
LONGEST, STRANGERS = 40, 2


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
