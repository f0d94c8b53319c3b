"""The right sides of a pasted block, rewritten as formulas that a model reads on their own."""

import re
from collections.abc import Collection, Iterator

from .autonomy import seasons, without_time
from .layout import Statement
from .names import GREEK, is_name, key, spell
from .notation import NAME, Token, inside, is_symbol, tokens
from .parsing import CHOICES, FUNCTIONS

_WORDS = {*FUNCTIONS, *CHOICES, *GREEK.values(), "and", "or", "not"}


def _spellings(name: str) -> str:
    """A pattern for `name`, whose subscript may stand in brackets."""
    base, _, index = name.replace("(", "").replace(")", "").partition("_")
    return re.escape(base) + (rf"_(?:{re.escape(index)}|\({re.escape(index)}\))" if index else "")


def without_argument(right: str, named: list[Statement], time: str) -> str:
    """S(τ) as S(t), the form that a model reads."""
    names = "|".join(_spellings(s.name) for s in named)
    return re.sub(rf"((?:{names}) *[(\[]) *{re.escape(time)}(?= *[-+)\]])", r"\1t", right)


def without_index(
    statement: Statement, named: list[Statement], time: str, declared: Collection[str]
) -> str:
    """S_n, S_{h,n} and S(n) as S."""
    n, marks = re.escape(time), {s.mark for s in named}
    forms = [rf"_{n}(?![a-z\d_])", rf"_\({n}\)", rf" *[(\[] *{n} *[)\]]"]
    if "^" in marks:
        forms.append(rf"\^(?:{n}|\{{ *{n} *\}}|\({n}\))")
    if "" in marks:
        forms.append(rf"{n}(?![a-z\d_])")
    right = re.sub(rf"_\((\w+)_{n}\)", lambda m: f"_({m[1]})_({time})", statement.right)
    right = re.sub(rf"_\((\w+)_({n}[-+]\w+)\)", r"_(\1)_(\2)", right)
    for name in sorted((s.name for s in named), key=len, reverse=True):
        start = "(?<![a-z])" if name[0].islower() else ""  # the u_n in mu_n is no state
        indexed = rf"{start}{_spellings(name)}(?:{'|'.join(forms)})"
        right = f"{name} ".join(re.split(indexed, right))
        if shift := re.search(rf"{_spellings(name)}[_^]? *[(\[{{]? *{n} *([-+])", right):
            if shift[1] == "-":
                statement.fail(
                    "delays are not supported. Give the earlier value a state of its own"
                )
            statement.fail(f"the next value of {name} cannot stand on the right side")
    for token in filter(is_symbol, tokens(right)):
        if key(token).endswith(f"_{key(time)}") and key(token) not in declared:
            statement.fail(
                f"{token} would change with {time}, and seasons are not supported. If it is a "
                f"constant, say so with parameters=['{spell(token)}']. A product needs its *"
            )
    return right


def _is_word(letters: str, names: Collection[str]) -> bool:
    """``rate`` and ``max`` may be words. ``axy`` is not: a letter or two, then known names."""
    return letters in _WORDS or not all(letter in names for letter in letters[2:])


def letters_apart(statement: Statement, names: Collection[str]) -> str:
    r"""In LaTeX, ``aSY`` and ``\mu_hS`` are products. The keys in `names` are not."""

    def apart(found: re.Match[str]) -> str:
        name = found[0]
        if not (is_symbol(name) and is_name(name)) or key(name) in names:
            return name
        stem = re.match("[A-Za-z]*", name)
        if stem and len(stem[0]) > 1 and (stem[0] in _WORDS or stem[0] in names):
            return name
        runs = re.findall("[a-z]{3,}", re.sub(r"\\[A-Za-z]+|_\(\w+\)", " ", name))
        if any(_is_word(run, names) for run in runs):
            statement.fail(
                f"is {name} one name or a product? Put spaces between its factors, or say "
                f"parameters=['{spell(name)}']"
            )
        return " ".join(re.findall(r"(?:\\[A-Za-z]+|\w)\d*(?:_(?:\(\w+\)|\d+|\w))*", name))

    return re.sub(rf"\d[eE][-+]?\d+|{NAME}", apart, statement.right)


def refuse_doubtful_names(
    statement: Statement, named: list[Statement], names: Collection[str], time: str
) -> None:
    """Refuse the time itself, x2 for a lost x², and a rate written as the definition dS."""
    states = {key(s.name) for s in named if s.is_equation}
    if re.search(r"\bd *[^ /{}]+ *(?:/|\} *\{) *d *t\b", statement.right):
        statement.fail("a derivative cannot stand on the right side")
    defined = {key(s.name) for s in named} - states
    for token in without_time(statement.right, states, defined, {"t"} - {*names})[0]:
        if not is_symbol(token) or (name := key(token)) in names:
            continue
        if time and name == key(time):
            statement.fail(seasons(name))
        if token[:-1] in states and token[-1] in "23456789":
            power = f"{token[:-1]}^{token[-1]}"
            statement.fail(f"for a power write {power}, and for a name say parameters=['{name}']")
        if f"d{name}" in defined:
            statement.fail(f"if d{name} is the rate of {name}, write it as d{name}/dt")


def _superscripts(right: str) -> Iterator[tuple[Token, list[Token]]]:
    """The token before each ^, and the tokens of its exponent."""
    found = tokens(right)
    for i in (i for i in range(1, len(found) - 1) if found[i] == "^"):
        yield found[i - 1], inside(found, i + 1) if found[i + 1] == "(" else [found[i + 1]]


def refuse_labels(
    statements: list[Statement], named: list[Statement], declared: Collection[str], is_latex: bool
) -> None:
    r"""Refuse superscripts that may be part of a name: S^0, S^{in}, \beta^{(2)} and \mu^h.

    A letter is an exponent if it is `declared`, or if it also stands on a state or a bracket.
    """
    varying = {key(s.name) for s in named}
    powers = [(s, base, above) for s in statements for base, above in _superscripts(s.right)]
    exponents = {*declared}
    for _, base, above in powers:
        if not is_symbol(base) or (key(base) in varying and len(above) == 1):
            exponents |= {key(token) for token in above if is_symbol(token)}
    for statement, base, above in powers:
        label = "".join(above)
        letters = is_latex and label.isascii() and label.isalpha()
        unexplained = letters and not exponents.issuperset(map(key, above))
        if is_symbol(base) and (unexplained or re.fullmatch(r"[01]|\(\w\)", label)):
            statement.fail(
                f"is the superscript {label} on {base} a power or a label? For a label use a "
                f"subscript, and for a power put {base} in brackets"
            )


def read_exponentials(statements: list[Statement], letter: str, allowed: bool) -> None:
    """e^x is the exponential if that is `allowed` and e occurs in no other way."""
    doubtful = []
    for statement in statements:
        found = tokens(statement.right)
        for i in (i for i, token in enumerate(found) if token == letter):
            if found[i + 1 : i + 2] not in (["^"], ["**"]):
                allowed = False
                continue
            bracket = found[i + 2 : i + 3] == ["("]
            exponent = inside(found, i + 2) if bracket else found[i + 2 : i + 3]
            if not "".join(exponent).isdigit():  # e^2 beside e is the square of a parameter
                doubtful.append(statement)
    if allowed:
        for statement in statements:
            statement.right = re.sub(
                rf"({NAME})( *(?:\^|\*\*))?",
                lambda m: r" \e^" if m[1] == letter and m[2] else m[0],
                statement.right,
            )
    elif doubtful:
        doubtful[0].fail(
            f"is the power of {letter} an exponential? If so, write exp(...). If {letter} is a "
            f"parameter there, say so with parameters=['{letter}']"
        )
