"""Names as people spell them: β is beta, and K₁, K_1 and K1 are one symbol."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeVar

from .._errors import ModelError

T = TypeVar("T")

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SMALL.split(), strict=True))
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}
#: The LaTeX commands that are letters.
_VARIANTS = "epsilon theta kappa pi rho sigma phi Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
LETTER_COMMANDS = {*GREEK.values(), "ell", *(f"var{name}" for name in _VARIANTS.split())}

#: A run of subscripts, a run of superscripts, a fraction, or any other character beyond ASCII.
CHARACTERS = (
    "_?([₀-₉ₐ-ₜᵢ-ᵥ]+(?:[₊₋][₀-₉]+)?|[₊₋][₀-₉]*)|([⁺⁻]?[⁰¹²³⁴-⁹ⁿ]+)|([¼-¾⅐-⅞])"
    "|[=<>]\u0338|[^\x00-\x7f]"
)
_LOOK_ALIKES = str.maketrans(
    "−–—‐·×⋅∙∗•÷⁄∕ˆ∆ɛ\u2062", "----******///^Δε ", "\u00ad\u200b\u200c\u200d\u2060\u2061\ufeff"
) | str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo")  # Greek letters that look Latin


def usual(found: re.Match[str]) -> str:
    """One match of CHARACTERS, written with _ and ^ and the usual signs."""
    below, above, fraction = found.groups()
    if below:
        text = f"_({below})" if {"₊", "₋"} & {*below} else f"_{below} "
    else:
        text = f"^({above})" if above else f"({fraction})" if fraction else found[0]
    return unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)


def plain(text: str) -> str:
    return re.sub(CHARACTERS, usual, text)


def spell(name: object) -> str:
    """The ASCII name of a symbol: ``β₁`` gives ``beta_1``."""
    text = plain(str(name))
    if re.search(r"\W", text):
        from .dialects import MARKS

        for pattern, replacement in MARKS:
            text = re.sub(pattern, replacement, text)
    text = text.strip().lstrip("\\")
    text = re.sub(r"_[({[]\\?(\w+)[]})]", r"_\1", "".join(GREEK.get(c, c) for c in text))
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text):
        raise ModelError(f"{name!r} is not a name. Use a letter, then letters, digits or _.")
    return text


def is_name(name: object) -> bool:
    try:
        spell(name)
    except ModelError:
        return False
    return True


@lru_cache(maxsize=4096)
def key(name: object) -> str:
    """What all spellings of one name have in common."""
    return re.sub(r"(?<=[A-Za-z])_(?=\d)", "", spell(name))


def stem(name: str) -> str:
    """A spelt name without its subscripts."""
    return re.split(r"[_\d]", name)[0]


def twin(name: str) -> str:
    """The key `name` with the other command for its letter, as ε has two. Most have none."""
    other = name.removeprefix("var") if name.startswith("var") else f"var{name}"
    return other if {stem(name), stem(other)} <= LETTER_COMMANDS else name


def find(name: object, known: Iterable[str], what: str) -> str:
    """The known name that `name` spells, or a ModelError that offers the nearest one."""
    names = {key(k): k for k in known}
    if key(name) in names:
        return names[key(name)]
    if twin(key(name)) in names:
        return names[twin(key(name))]
    folded = {k.lower(): v for k, v in names.items()}
    near = difflib.get_close_matches(key(name).lower(), folded, n=1, cutoff=0.4)
    hint = f" Did you mean '{folded[near[0]]}'?" if near else ""
    raise ModelError(f"Unknown {what} '{name}'.{hint} Known: {', '.join(names.values())}.")


class ByName(dict[str, T]):
    """A dict that answers to every spelling of its keys, and to their SymPy symbols."""

    def __missing__(self, name: object) -> T:
        return self[find(name, self, "state")]
