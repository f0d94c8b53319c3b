"""A pasted block of equations, taken apart into what the constructor of a model takes."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from .._errors import ModelError
from . import right_sides
from .layout import Statement, is_inequality, is_open, take_apart
from .limits import MAX_BLOCK
from .names import is_name, key
from .notation import END, NAME, is_symbol

#: Left sides, without spaces and with round brackets.
_STATE, _TIME = rf"(?P<state>{NAME})", r"(?P<time>[A-Za-zτ]|\\tau)"
_AT = r"(?:\((?P<argument>[A-Za-zτ]|\\tau)\))?"
_PRIMED = rf"(?P<state>{NAME}'(?:_(?:\(\w+\)|\w+))?){_AT}"
_RATES = [
    rf"\(?d\(?{_STATE}{_AT}\)?\)?/\(?d{_TIME}\)?",
    rf"\\frac\(d\(?{_STATE}{_AT}\)?\)\(d{_TIME}\)",
    rf"(?:\\frac\(d\)\(d|d/d){_TIME}\)?\(?{_STATE}{_AT}\)?",
    rf"(?:diff|Diff|D)\({_STATE}{_AT},{_TIME}\)",
    rf"D\({_STATE}\)\({_TIME}\)",
    rf"\(?\\dot\(?{_STATE}\)?\)?{_AT}",
    r"d(?P<state>\w+?)_?d(?P<time>t)",
    r"(?P<state>\w+?)_?dot",
]
_STEPS = [
    rf"{_STATE}(?P<mark>[_^]?)\({_TIME}\+1\)",
    rf"(?P<state>[^()]+_\(\w+)_{_TIME}\+1\)",
    rf"{_STATE}(?P<mark>_?)(?P<time>[ntk])\+1",
    rf"next{_STATE}",
]


@dataclass
class Block:
    equations: dict[str, str] = field(default_factory=dict)
    where: dict[str, str] = field(default_factory=dict)
    given: list[str] = field(default_factory=list)


def read_block(text: str, discrete: bool, declared: Collection[str], defined: list[str]) -> Block:
    """The equations, definitions and conditions in `text`.

    `declared` holds the keys of parameters, and `defined` the names defined outside the text.
    """
    if not isinstance(text, str):
        raise ModelError(f"Expected the equations as text, not {type(text).__name__}.")
    if len(text) > MAX_BLOCK:
        raise ModelError(f"The block has {len(text)} characters; the limit is {MAX_BLOCK}.")
    layout = take_apart(text)
    statements = [s for s in layout.statements if _classify(s, discrete)]
    time = _time_of(statements, discrete)
    own = [s for s in statements if s.name]
    named = own + [Statement(name, 0, name) for name in defined]
    names = {key(s.name) for s in named} | {*declared}
    for statement in statements:
        if layout.is_latex:
            statement.right = right_sides.letters_apart(statement, names | layout.words)
        if discrete and time:
            statement.right = right_sides.without_index(statement, named, time, declared)
        elif time:
            statement.right = right_sides.without_argument(statement.right, named, time)
        right_sides.refuse_doubtful_names(statement, named, names, time)
    if "e" not in names:
        right_sides.read_exponentials(statements, "e", allowed=True)
    if "E" not in names:  # only Mathematica, which writes x[t], means the exponential by it
        right_sides.read_exponentials(statements, "E", allowed="[t]" in text)
    right_sides.refuse_labels(statements, named, declared, layout.is_latex)

    block = Block(given=[s.right for s in statements if not s.name])
    for i, statement in enumerate(own):
        if key(statement.name) in (key(s.name) for s in named[i + 1 :]):
            statement.fail(f"{statement.name} is given twice")
        (block.equations if statement.is_equation else block.where)[statement.name] = (
            statement.right
        )
    return block


def _classify(statement: Statement, discrete: bool) -> bool:
    """Fill in what `statement` says. False if it is no part of a model, as a starting value is."""
    left, sign, right = statement.text.partition("=")
    compact = re.sub(r"\s", "", left).translate(str.maketrans("[]{}", "()()"))
    if re.match(rf"(?:0[<≤]|0\\leq?)?{NAME}\(0\)|t(?:>=?|≥|\\geq?)0$|t\\in{END}", compact):
        return False
    statement.right = statement.text
    if is_inequality(statement.text) and (not sign or is_inequality(left + sign)):
        return True
    if not sign:
        statement.fail("it is no equation, definition or condition, and continues none")
    if "=" in right or is_inequality(right):
        statement.fail("it holds more than one relation. Put each on a line of its own")
    statement.right = right.strip()
    rate = next(filter(None, (re.fullmatch(form, compact) for form in _RATES)), None)
    step = next(filter(None, (re.fullmatch(form, compact) for form in _STEPS)), None)
    if discrete and rate:
        statement.fail("this is a differential equation. Use Model.read")
    if step and not discrete:
        statement.fail("this is a step of a map. Use Map.read")
    if found := rate or step or re.fullmatch(_PRIMED, compact):
        parts = found.groupdict()
        state = parts["state"].replace("'", "")
        statement.name = state + ")" * is_open(state)
        statement.is_equation, statement.mark = True, parts.get("mark")
        statement.time = parts.get("time") or parts.get("argument") or ""
    elif found := re.fullmatch(rf"({NAME}) *(?:[(\[][tnk][)\]])?", left.strip()):
        statement.name = found[1]
    elif re.search(r"partial|∂|''|ddot|[dD]\^", compact):
        statement.fail("only ordinary differential equations of first order are supported")
    if not (is_symbol(statement.name) and is_name(statement.name)):
        form = "S_{n+1}" if discrete else "dS/dt"
        statement.fail(f"the left side must be like {form}, or a name to define without arguments")
    return True


def _time_of(statements: list[Statement], discrete: bool) -> str:
    """The letter for time, if the equations show one. A definition such as N_n loses it."""
    equations = [s for s in statements if s.is_equation]
    if not equations:
        form = "S_{n+1} = ..." if discrete else "dS/dt = ... or S' = ..."
        raise ModelError(f"The text holds no equation. Write each as {form}")
    timed = [s for s in equations if s.time]
    for statement in timed:
        if key(statement.time) != key(timed[0].time):
            statement.fail(f"its time is {statement.time}, but {timed[0].time} was used before")
    if timed and discrete:
        for statement in statements:
            if not statement.is_equation:
                statement.name = re.sub(rf"_\(?{timed[0].time}\)?$", "", statement.name)
    return timed[0].time if timed else ""
