"""Definitions with arguments, such as ``f(x) = c x/(a + x)``, and text that looks like a call."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

import sympy as sp

from .._errors import ModelError
from .autonomy import after_power
from .limits import MAX_LENGTH
from .names import LETTER_COMMANDS, is_name, key, stem
from .notation import NAME, Source, Token, clean, inside, is_symbol, outermost, refuse, tokens
from .parsing import function_named
from .products import refuse_run_together

#: Under the key of each function, the keys of its arguments and its body.
Functions = dict[str, tuple[list[str], list[Token]]]


def signature(left: object) -> tuple[str, list[str]] | None:
    """The name and the arguments in a text such as ``f(x, y)``, or None for any other."""
    text = clean(Source.of(str(left))).text.strip()
    found = re.fullmatch(rf"({NAME}) *[(\[] *({NAME}(?: *, *{NAME})*) *[)\]]", text)
    return (found[1], re.findall(NAME, found[2])) if found and not is_name(left) else None


def without_arguments(
    equations: Mapping[Any, Any], where: Mapping[Any, Any], declared: Collection[str]
) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """The same equations and definitions, with each call written out.

    A function of the states stays, as the definition of its bare name.

    >>> without_arguments({"x": "f(x) - f(K)"}, {"f(x)": "x^2"}, [])
    ({'x': 'f - { K^2}'}, {'f': 'x^2'})
    """
    heads = {left: head for left in where if (head := signature(left))}
    plain = {left: formula for left, formula in where.items() if left not in heads}
    if not heads:
        return dict(equations), plain
    names = {*map(key, [*equations, *plain])}
    functions: Functions = {}
    for left, (name, arguments) in heads.items():
        if key(name) in {*names, *functions}:
            raise ModelError(f"'{name}' is given twice as a state, parameter or definition.")
        body, keys = str(where[left]), [*map(key, arguments)]
        refuse_run_together(body, keys, {*names, *keys, *map(key, declared)}, ())
        functions[key(name)] = keys, tokens(body)
        if names.issuperset(keys):
            plain[name] = body

    def expanded(texts: Mapping[Any, Any]) -> dict[Any, Any]:
        return {
            name: _expanded(text, functions, {*map(key, plain)}) if isinstance(text, str) else text
            for name, text in texts.items()
        }

    return expanded(equations), expanded(plain)


def _expanded(text: str, functions: Functions, defined: Collection[str]) -> str:
    found, i = tokens(text), -1
    while (i := i + 1) < len(found):
        name, is_call = found[i], found[i + 1 : i + 2] == ["("]
        if _key(name) not in functions or (key(name) in defined and not is_call):
            continue
        wanted, body = functions[key(name)]
        bracket = inside(found, i + 1) if is_call else []
        given, end = _arguments(bracket), i + len(bracket) + 3
        if len(given) != len(wanted) or not all(given) or end > len(found):
            raise ModelError(f"In '{text}', write {name} as {name}({', '.join(wanted)}).")
        if key(name) in defined and [_key(t) for t in bracket if t != ","] == wanted:
            found[i:end] = [name, Token("*", 0)] if found[end : end + 1] == ["("] else [name]
        else:
            values = dict(zip(wanted, map(_whole, given), strict=True))
            found[i:end] = _whole([part for t in body for part in values.get(_key(t), [t])], True)
        if len(found) > MAX_LENGTH:
            raise ModelError(f"Written out, the calls of {name} are past the limit of length.")
    return "".join(" " * (not t.tight or is_symbol(t)) + t.written for t in found).strip()


def _key(token: Token) -> str:
    return key(token) if is_symbol(token) else token


def _arguments(bracket: list[Token]) -> list[list[Token]]:
    commas = {id(token) for token in outermost(bracket) if token == ","}
    cuts = [-1, *(i for i, token in enumerate(bracket) if id(token) in commas), len(bracket)]
    return [bracket[start + 1 : end] for start, end in pairwise(cuts)]


def _whole(part: list[Token], is_body: bool = False) -> list[Token]:
    """`part` in braces, which no name before them takes for its own arguments."""
    if len(part) == 1 and is_symbol(part[0]) and not is_body:
        return part
    return [Token("{", 0), *part, Token("}", 0, tight=True)]


def refuse_calls(
    text: object, definitions: Mapping[sp.Symbol, sp.Expr], states: Collection[sp.Symbol]
) -> None:
    """Refuse ``f(K)`` if f is defined: it would be read as a product, and may mean f at K."""
    meanings = {key(n): f for n, f in definitions.items() if is_name(n) and f.free_symbols}
    found = tokens(text) if meanings and isinstance(text, str) else []
    for i, last in enumerate(found):
        opening = after_power(found, i + 1)
        opening += [t.written for t in found[opening : opening + 2]] == ["{", "("]  # SymPy's LaTeX
        bracket = found[opening] if opening < len(found) else last
        if bracket.written not in ("(", "[") or not (name := _last_name(last, meanings)):
            continue
        argument = inside(found, opening)
        is_factor = bool({"+", "-", r"\frac"} & {*outermost(argument)})  # it needs its brackets
        varies = meanings[key(name)].has(*states)
        may_be_call = stem(name) in ("f", "g", "F", "G") and (varies or bracket.tight)
        may_be_call |= (bracket.tight and varies) if is_factor else (bracket.tight or varies)
        if may_be_call and argument != ["t"] and name not in argument:
            why = f"a definition takes no arguments here. For a product write {name}*(...)"
            refuse(str(text), bracket.at, f"{why}, and otherwise {name} alone or its value")


def _last_name(token: Token, names: Collection[str]) -> str | None:
    """The one of `names` in which `token` ends, since ``Kf`` may be K times f."""
    if not is_symbol(token) or function_named(token, True, names):
        return None
    is_whole = stem(token.lstrip("\\")) in LETTER_COMMANDS and "_" not in token
    cuts = (cut for cut in range(1 if is_whole else len(token)) if token[cut - 1] != "_")
    return next((token[cut:] for cut in cuts if _key(Token(token[cut:], 0)) in names), None)
