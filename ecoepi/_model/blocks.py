"""A pasted block of equations, taken apart into what the constructor of a model takes."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from .._errors import ModelError
from . import right_sides
from .calls import signature, without_arguments
from .dialects import END, SUPERSCRIPTED, labelled, with_labels
from .layout import Statement, is_inequality, is_open, take_apart
from .limits import MAX_BLOCK
from .names import LETTER_COMMANDS, is_name, key, stem
from .notation import NAME, Replacement, Source, is_symbol, outermost, tokens

#: Left sides, without spaces and with round brackets.
_STATE, _TIME = rf"(?P<state>{NAME})", r"(?P<time>[A-Za-zτ]|\\tau)"
_AT = r"(?:\((?P<argument>[A-Za-zτ]|\\tau)\))?"
_PRIMED = rf"(?P<state>{NAME}'(?:__?(?:\(\w+\)|\w+))?){_AT}"
_RATES = [
    rf"\(?d\(?{_STATE}{_AT}\)?\)?/\(?d{_TIME}\)?",  # dS/dt
    rf"\(?\\frac\(d\(?{_STATE}{_AT}\)?\)\(d\(?{_TIME}\)+",  # \frac{dS}{dt}
    rf"(?:\(?\\frac\(d\)\(d|d/d){_TIME}\)*\(?{_STATE}{_AT}\)?",  # \frac{d}{dt} S
    rf"(?:diff|Diff|D)\({_STATE}{_AT},{_TIME}\)",  # Maple, Mathematica
    rf"D\({_STATE}\)\({_TIME}\)",  # Maple
    rf"\(?\\dot\(?{_STATE}\)?\)?{_AT}",  # \dot{S}
    r"d(?P<state>\w+?)_?d(?P<time>t)",  # dSdt
    r"(?P<state>\w+?)_?dot",  # Sdot
]
_STEPS = [
    rf"{_STATE}(?P<mark>[_^]?)\({_TIME}\+1\)",  # S_{n+1}, S(n+1)
    rf"(?P<state>[^()]+_\(\w+)_{_TIME}\+1\)",  # S_{h,n+1}
    rf"{_STATE}(?P<mark>_?)(?P<time>[ntk])\+1",  # Sn+1, from a PDF
    rf"next{_STATE}",  # as a Map prints itself
]
#: People's own commands for an upright d.
_DIFFERENTIAL = rf"\\(?:dd?|diff?|ud|rmd|mathd|mathrm *d){END}"
#: A start, or the range of time.
_NO_PART = rf"(?:0[<≤]|0\\leq?)?{NAME}\(0\)|t(?:>=?|≥|\\geq?)[01]$|t\\in{END}"
_INDEX = r" *[(\[] *(?P<index>\d+) *(?:, *1 *)?[)\]]"
#: \dot W^a, dW^a/dt or W^a'.
_SUPERSCRIPTED_RATE = (
    rf"(?:\\dot *|d *\{{? *(?=.*d *\{{?t)|(?=\S*')){SUPERSCRIPTED} *(?:\(t\))? *(?:['}}/]|$)"
)
#: A program's dz(1), dzdt[1] or zdot(1).
_COMPONENT = rf"(?:d(\w+?)(?:_?dt)?|(\w+?)_?dot){_INDEX}(?=\s*=)"


@dataclass
class Block:
    equations: dict[str, str] = field(default_factory=dict)
    where: dict[str, str] = field(default_factory=dict)
    given: list[str] = field(default_factory=list)


def read_block(text: str, discrete: bool, declared: Collection[str], defined: list[str]) -> Block:
    """The equations, definitions and conditions in `text`.

    `declared` holds the keys of parameters, and `defined` the names defined outside the text.

    >>> read_block("ε u' = a - u; a < 1", False, set(), [])
    Block(equations={'u': '(a - u)/(ε)'}, where={}, given=['a < 1'])
    """
    if not isinstance(text, str):
        raise ModelError(f"Expected the equations as text, not {type(text).__name__}.")
    if len(text) > MAX_BLOCK:
        raise ModelError(f"The block has {len(text)} characters; the limit is {MAX_BLOCK}.")
    layout = take_apart(text)
    _name_components(layout.statements)
    _label_superscripts(layout.statements)
    if discrete:
        _step_forwards(layout.statements)
    statements = [s for s in layout.statements if _classify(s, discrete)]
    time = _time_of(statements, discrete)
    own = [s for s in statements if s.name]
    named = own + [Statement(name, 0, name) for name in defined]
    for i, statement in enumerate(own):
        if key(statement.name) in (key(s.name) for s in named[i + 1 :]):
            statement.fail(f"{statement.name} is given twice")
    names = {key(s.name) for s in named} | {*declared}
    right_sides.refuse_last_words(own, names, layout)
    for statement in statements:
        if statement.factor:
            statement.right = f"({statement.right})/({statement.factor})"
        if layout.is_latex:
            statement.right = right_sides.letters_apart(statement, names | layout.words)
        if discrete and time and not statement.arguments:
            statement.right = right_sides.without_index(statement, named, time, declared)
        elif time:
            statement.right = right_sides.without_argument(statement.right, named, time)
    statements = _without_calls(statements, names | layout.words)
    for statement in statements:
        right_sides.refuse_doubtful_names(statement, named, names, time)
    right_sides.refuse_lost_states(statements, names)
    if "e" not in names:
        right_sides.read_exponentials(statements, "e", allowed=True)
    if "E" not in names:  # only Mathematica, which writes x[t], means the exponential by it
        right_sides.read_exponentials(statements, "E", allowed="[t]" in text)
    right_sides.refuse_labels(statements, named, declared, layout.is_latex)
    return Block(
        {s.name: s.right for s in statements if s.is_equation},
        {s.name: s.right for s in statements if s.name and not s.is_equation},
        [s.right for s in statements if not s.name],
    )


def _rewrite(statements: list[Statement], pattern: str, replacement: Replacement) -> None:
    for statement in statements:
        statement.text = re.sub(pattern, replacement, statement.text)


def _name_components(statements: list[Statement]) -> None:
    """A program's ``dz(1) = -z(1)`` as ``z_1' = -z_1``."""
    for statement in statements:
        if found := re.match(_COMPONENT, statement.text):
            vector = found[1] or found[2]
            uses = rf"(?<!\w){vector}(?:{_INDEX}|_\d)"
            if any(re.search(uses, s.text) for s in statements):
                statement.text = f"{vector}_{found['index']}'{statement.text[found.end() :]}"
                _rewrite(statements, rf"(?<!\w){vector}{_INDEX}", rf"{vector}_\g<index>")


def _label_superscripts(statements: list[Statement]) -> None:
    """In ``dW^a/dt`` the superscript is a label, and so it is wherever ``W^a`` stands."""
    lefts = (s.text.partition("=")[0] for s in statements)
    found = (re.search(_SUPERSCRIPTED_RATE, left.strip()) for left in lefts)
    states = {key(labelled(state)) for state in found if state}
    for statement in statements:
        statement.text = with_labels(Source.of(statement.text), states).text


def _step_forwards(statements: list[Statement]) -> None:
    """``N_t = r N_{t-1}`` as ``N_{t+1} = r N_t``, if no left side holds a next value."""
    lefts, rights = zip(*(s.text.partition("=")[::2] for s in statements), ("", ""), strict=True)
    back = re.search(r"[_(\[{] *([tnki]) *- *1 *[)\]}]", " ".join(rights))
    if back and not re.search(r"\+|'|next", " ".join(lefts)):
        n = back[1]
        _rewrite(statements, rf"(_\([^()]*\))|_{n}(?![a-z\d_])", lambda m: m[1] or f"_({n})")
        _rewrite(
            statements,
            rf"(?<=[_(\[{{]) *{n} *(- *1 *)?(?=[)\]}}])",
            lambda m: n + "+1" * (not m[1]),
        )


def _compact(left: str) -> str:
    if len(re.findall(_DIFFERENTIAL, left)) == 2:
        left = re.sub(_DIFFERENTIAL, "d", left)
    return re.sub(r"\s", "", left).translate(str.maketrans("[]{}", "()()"))


def _matching(left: str, forms: list[str]) -> tuple[str, re.Match[str]] | None:
    """The factor before the first of `forms` in which `left` ends, and the match of that form."""
    for token in reversed(tokens(left)):
        factor, compact = left[: token.at], _compact(left[token.at :])
        found = next(filter(None, (re.fullmatch(form, compact) for form in forms)), None)
        is_one_name = found and re.split(r"[_(']", found["state"])[0] in left
        if found and is_one_name and _is_factor(factor):
            factor = factor.strip(" \t*")
            return {"-": "-1", "+": ""}.get(factor, factor), found
    return None


def _is_factor(text: str) -> bool:
    """Whether `text` is nothing or one product: no sum, derivative, word or number of a line."""
    found = tokens(text)
    is_sum = {"+", "-"} & {*outermost(found)[1:]}
    is_part = re.search(r"'|\\d?dot\b|d *t\b|[/^_]$|^(?:[dD]|\\frac|\\ln|\\log)$", text.strip())
    is_tag = re.search(r"\S *\t|^\(\w+\) |^\d+(?:[.)]|  )\s*$", text)
    stems = (stem(key(token)) for token in found if is_symbol(token))
    has_word = "*" not in found and any(s[1:] and s not in LETTER_COMMANDS for s in stems)
    return not (is_sum or is_part or is_tag or has_word or is_open(text))


def _classify(statement: Statement, discrete: bool) -> bool:
    """Fill in what `statement` says. False if it is no part of a model, as a starting value is."""
    left, sign, right = statement.text.partition("=")
    if re.match(_NO_PART, _compact(left)):
        return False
    statement.right = statement.text
    if is_inequality(statement.text) and (not sign or is_inequality(left + sign)):
        return True
    if not sign:
        statement.fail("it is no equation, definition or condition, and continues none")
    if "=" in right or is_inequality(right):
        statement.fail("it holds more than one relation. Put each on a line of its own")
    statement.right = right.strip()
    rate, step = _matching(left, _RATES), _matching(left, _STEPS)
    if discrete and rate:
        statement.fail("this is a differential equation. Use Model.read")
    if step and not discrete:
        statement.fail("this is a step of a map. Use Map.read")
    if equation := rate or step or _matching(left, [_PRIMED]):
        statement.factor, parts = equation[0], equation[1].groupdict()
        state = parts["state"].replace("'", "")
        statement.name = state + ")" * is_open(state)
        statement.is_equation, statement.mark = True, parts.get("mark")
        statement.time = parts.get("time") or parts.get("argument") or ""
    elif re.fullmatch(NAME, left.strip()):
        statement.name = left.strip()
    elif head := signature(left):
        statement.name, statement.arguments = head[0], f"({', '.join(head[1])})"
    elif re.search(r"partial|∂|''|ddot|[dD]\^", _compact(left)):
        statement.fail("only ordinary differential equations of first order are supported")
    if not (is_symbol(statement.name) and is_name(statement.name)):
        form = "S_{n+1}" if discrete else "dS/dt"
        statement.fail(f"the left side must be like {form} or a*{form}, or a name to define")
    return True


def _without_calls(statements: list[Statement], names: set[str]) -> list[Statement]:
    """The statements with each call written out, and without the functions that this makes idle."""
    equations = {s.name: s.right for s in statements if s.is_equation}
    where = {s.name + s.arguments: s.right for s in statements if s.name and not s.is_equation}
    equations, where = without_arguments(equations, where, names)
    texts = equations | where
    for statement in statements:
        statement.right = texts.get(statement.name, statement.right)
    return [s for s in statements if not s.name or s.name in texts]


def _time_of(statements: list[Statement], discrete: bool) -> str:
    """The letter for time, if the equations show one. A definition such as N(t) loses it."""
    equations = [s for s in statements if s.is_equation]
    if not equations:
        form = "S_{n+1} = ..." if discrete else "dS/dt = ... or S' = ..., or use Map.read"
        raise ModelError(f"The text holds no equation. Write each as {form}")
    timed = [s for s in equations if s.time]
    for statement in timed:
        if key(statement.time) != key(timed[0].time):
            statement.fail(f"its time is {statement.time}, but {timed[0].time} was used before")
    time = timed[0].time if timed else ""
    times = {time, "t", "n", "k"} - {s.name for s in equations}
    for statement in statements:
        if statement.arguments[1:-1] in times:
            statement.arguments = ""
        if time and discrete and not statement.is_equation:
            statement.name = re.sub(rf"_\(?{time}\)?$", "", statement.name)
    return time
