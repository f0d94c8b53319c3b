"""The right sides of a pasted block, rewritten as formulas that a model reads on their own."""

import re
from collections.abc import Collection, Iterator

from .autonomy import seasons, without_time
from .layout import Layout, Statement
from .letters import LETTER, WORDS, may_be_word
from .names import LETTER_COMMANDS, is_name, key, spell, stem
from .notation import NAME, Token, inside, is_symbol, outermost, tokens
from .products import factors

#: In LaTeX other pairs of letters are products.
_SHORT_WORDS = ("if", "in", "on", "en", "og", "ve", "ou", "et")


def _spellings(name: str) -> str:
    """A pattern for `name`, whose subscript may stand in brackets."""
    base, mark, index = re.split("(__?|$)", re.escape(re.sub("[()]", "", name)), maxsplit=1)
    return base + (rf"{mark}(?:{index}|\({index}\))" if index else "")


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


def letters_apart(statement: Statement, names: Collection[str]) -> str:
    r"""In LaTeX, ``aSY`` and ``\mu_hS`` are products. The keys in `names` are not."""

    def apart(found: re.Match[str]) -> str:
        name = found[0]
        if not (is_symbol(name) and is_name(name)) or key(name) in names:
            return name
        letters = re.split("[^A-Za-z]", name)[0]
        if len(letters) > 1 and (letters in WORDS or letters in names):
            return name
        if may_be_word(name, names):
            statement.fail(
                f"is {name} one name or a product? Put spaces between its factors, or say "
                f"parameters=['{spell(name)}']"
            )
        return " ".join(re.findall(LETTER, name))

    return re.sub(rf"\d[eE][-+]?\d+|{NAME}", apart, statement.right)


def _keys(text: str) -> list[str]:
    return [key(token) for token in tokens(text) if is_symbol(token)]


def refuse_last_words(statements: list[Statement], names: set[str], layout: Layout) -> None:
    """Ask about a word such as "dan" that ends a line with no * before it, and occurs only so."""
    states = {key(s.name) for s in statements if s.is_equation}
    last: list[tuple[Statement, Token]] = []
    elsewhere = {*names, *(name for s in layout.statements if not s.name for name in _keys(s.text))}
    for statement in statements:
        found = tokens(statement.right)
        while len(found) > 1 and is_symbol(found[-1]) and not found[-1].tight:
            before = found[-2]
            is_operand = is_symbol(before) and before not in WORDS - LETTER_COMMANDS
            if not (is_operand or before == ")" or found[-3:-2] in (["^"], ["**"])):
                break
            last.append((statement, found.pop()))
        elsewhere.update(_keys(" ".join(found) + statement.arguments))
    for statement, word in last:
        if key(word) in elsewhere or stem(key(word)) in WORDS:
            continue
        if layout.is_latex and word not in layout.words:
            is_doubtful = word.isalpha() and len(word) == 2 and word in _SHORT_WORDS
        else:
            is_product = not layout.is_latex and factors(key(word), states, elsewhere)
            is_word = word.isalpha() and word.islower() and len(word) > 1 and not is_product
            is_doubtful = is_word or (word.isalpha() and "*" in statement.right)
        if is_doubtful:
            statement.fail(f"is '{word}' a factor or a remark? Add a * or remove it")


def refuse_lost_states(statements: list[Statement], names: set[str]) -> None:
    """Ask if a state that no right side holds is there in another form: U for u, or V for CV."""
    used = {name for s in statements for name in _keys(s.right)}
    for statement in statements:
        name = key(statement.name) if statement.name else ""
        start = name[:-1] if name.endswith("0") and statement.right == "0" else None
        if name in used and any(s.is_equation and key(s.name) == start for s in statements):
            statement.fail(f"is {name} the start of {start}? The equations use it, so rename one")
        if not statement.is_equation or name in used:
            continue
        # In R' = r I the state only gathers what another loses, and r is its rate.
        gathers = "-" not in outermost(tokens(statement.right)) and names & {
            *_keys(statement.right)
        }
        for other in sorted(used - names):
            is_rate = gathers and name[0].isupper() and other[0].islower()
            is_tail = len(name) > 1 and name.endswith(other) and other in _keys(statement.right)
            if not is_rate and (other.lower() == name.lower() or (is_tail and not gathers)):
                statement.fail(
                    f"{name} occurs on no right side, but {other} does. If that is the state, "
                    f"spell both alike. If not, say so with parameters=['{other}']"
                )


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
