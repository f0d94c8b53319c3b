"""LaTeX and Mathematica, rewritten in the plain notation. Plain text does not load this."""

import re
from collections.abc import Collection

from .limits import MAX_NESTING
from .names import LETTER_COMMANDS, is_name, key, spell
from .notation import NAME, Rule, Source, outermost, refuse, tokens

END = "(?![A-Za-z])"  # of a command
UPRIGHT = r"\\(?:math(?:rm|it|sf)|text(?:rm|it|normal)?|mbox|operatorname)"


def _balanced(depth: int) -> str:
    """A pattern for one character, or for one group whose braces nest up to `depth`."""
    return rf"(?:[^{{}}]|\{{{_balanced(depth - 1)}*\}})" if depth else "[^{}]"


_PART = _balanced(8)
GROUP = rf"\{{{_PART}*\}}"
_CONTENT = rf"\s*\{{(?P<content>{_PART}*)\}}"
_COLOUR = r" *(?:\[\w+\])? *\{[^{}]*\}"
_CAPTION = rf"\s*(?:\\[a-z]+ *{GROUP}|{GROUP}|\\[A-Za-z]+|\w)"
#: Commands that only decorate their content.
_DECORATIONS = [
    rf"\\underbrac(?:e|ket){_CONTENT}(?:\s*_{_CAPTION})?",
    rf"\\overbrac(?:e|ket){_CONTENT}(?:\s*\^{_CAPTION})?",
    rf"\\(?:underset|overset|stackrel) *\{{ *{UPRIGHT} *\{{[\w -]{{3,}}\}} *\}}{_CONTENT}",
    rf"\\(?:(?:text|math)?color{_COLOUR}|boxed|smash){_CONTENT}",
    rf"\{{\s*\\color{_COLOUR}(?P<content>{_PART}*)\}}",
]
_END_OF_TERM = r" *(?:$|[-+,.;&$)}\]<>\n]|\\[\\\]]|\\(?:end|right|q?quad|label|tag))"
_TAKES_ARGUMENT = rf"(?:[_^]|\\(?:[dtc]?frac(?:\s*{GROUP})?|sqrt(?:\[\w\])?|exp|ln|log|dot))\s*$"


def _content(found: re.Match[str]) -> str:
    """What a decoration holds. Its braces do not show on the page, so they are no brackets."""
    content, before = found["content"], found.string[: found.start()][-500:]
    if re.search(_TAKES_ARGUMENT, before):
        return f"{{{content}}}"
    parts = outermost(tokens(re.sub(r"\\(?:\w+brace|\w*color|boxed)", " ", content)))
    if {"+", "-"} & {*parts[1:]}:
        is_added = parts[0] in ("+", "-") or re.search(r"(?:^|[-+=&({\[<>])\s*$", before)
        ends_term = re.match(_END_OF_TERM, found.string[found.end() :])
        if not (is_added and ends_term) or before.rstrip().endswith("-"):
            refuse(found.string, found.start(), "is this sum meant to stand in brackets? Add them")
    return f" {content} "


def undecorated(source: Source) -> Source:
    r"""`source` without colours, boxes and captions, and with ``\frac`` for ``\over``.

    >>> undecorated(Source.of(r"{\underbrace{a}_{gain}\over\color{red}{b}}")).text
    '{\\frac{ a }{ b }}'
    """
    for _ in range(MAX_NESTING):  # each round takes off the outermost ones
        before = source.text
        source = source.sub(rf"\{{({_PART}*?)\\over{END}({_PART}*)\}}", r"{\\frac{\1}{\2}}")
        for pattern in _DECORATIONS:
            source = source.sub(pattern, _content)
        if source.text == before:
            break
    return source.sub(rf"\\(?:color{_COLOUR}|[hv]?phantom *{GROUP}|mathop\{{\}})", " ")


_STAR, _LETTER = rf"(?:\*|\\(?:ast|star){END})", r"\\[A-Za-z]+|[^\W\d_]"
_SIGN_NAMES = {"-": "minus", "+": "plus"}
_BELOW = r"(_(?:\{\w+\}|\w))?"
#: A mark makes another name: T^* is T_star, \bar\beta is beta_bar, and k_{-1} is k_minus1. A word
#: as a superscript follows two underscores, as in SymPy.
MARKS: list[Rule] = [
    (rf"(?<=[\w}}])\^\{{ *{_STAR} *(\d) *\}}", r"^*^\1"),
    (rf"(?<=[\w}}])\^\{{ *{_STAR} *{_STAR} *\}}{_BELOW}", r"\1_{star}_{star}"),
    (rf"(?<=[\w}}])\^(?:{_STAR}|\{{ *{_STAR} *\}}){_BELOW}", r"\1_{star}"),
    (rf"(?<=[\w}}])(?<!\be)\^(\{{)?\\text\{{ *([A-Za-z]+) *\}}(?(1)\}}){_BELOW}", r"\3__{\2}"),
    (r"_[{(] *([-+]) *(\w*) *[})]", lambda m: f"_{{{_SIGN_NAMES[m[1]]}{m[2]}}}"),
    (r"\\overline(?![a-z])", r"\\bar"),
    (
        rf"\\(?:wide)?(bar|hat|tilde){END} *(?:\{{ *({_LETTER}) *\}}|({_LETTER})){_BELOW}",
        r" \2\3\4_{\1}",
    ),
]
#: The letter of a reproduction number. It is a plain R, unless `script_apart` has marked it.
_SCRIPT_R = r"(?:\{ *\\(?:math)?cal +R *\}|\\math(?:cal|scr|frak) *(?:\{ *R *\}|R)|\\Re|[ℛℜ𝓡])"
SUPERSCRIPTED = (
    rf"(?P<name>{NAME}) *\^ *(?P<above>\{{ *(?:[A-Za-z]+|\(\w\)) *\}}|[A-Za-z]|\(\w\))"
    r"(?P<below>_(?:\(\w+\)|\w))?"
)
_INDEX = r"(?:_(?:\{\w+\}|[^\W_])|[₀-₉])"

#: The commands that take no argument, by what replaces them. A tab is a wide gap.
_COMMANDS = {
    "": "left right big bigl bigr Big Bigl Bigr bigg biggl biggr Bigg Biggl Biggr",
    " ": ", ; : ! displaystyle textstyle thinspace medspace thickspace",
    "\t": "quad qquad enspace",
    "(": "{ lbrace lbrack",
    ")": "} rbrace rbrack",
    "| ": "vert lvert rvert",
    "*": "cdot times ast",
    "/": "div",
    r"\frac": "dfrac tfrac cfrac",
}  # fmt: skip
_MEANINGS = {name: sign for sign, names in _COMMANDS.items() for name in names.split()} | {" ": " "}


def _subscript(found: re.Match[str]) -> str:
    """``_{1, \\max}`` as ``_(1_max)``. One that holds a sign, such as ``_{n+1}``, keeps it."""
    return "_(" + re.sub(r"[\s\\(){}]", "", found[1]).replace(",", "_") + ")"


def _mathematica_letter(found: re.Match[str]) -> str:
    name = found[2] if found[1] == "Capital" else found[2].lower()
    return f" \\{name} " if name in LETTER_COMMANDS else found[0]


_MATHEMATICA: list[Rule] = [
    (r"\\\[(Capital|Curly)?([A-Z][a-z]+)\]", _mathematica_letter),
    (r"Subscript\[ *(\\?\w+) *, *(\\?\w+) *\]", r"\1_{\2}"),
]
_SPACES_AND_SIGNS: list[Rule] = [
    (r"\\(?:left|right) ?\.", ""),
    (r"(\\in|∈) *(?:\\left *)?\\\{", r"\1 {"),  # a set is no interval
    (r"\\hspace\*?\{[^{}]*\}|(?:(?:\\[,;: ]|~) *){3,}", "\t"),
    (r"\$|~(?!=)(?! *\()", " "),
    (r"\\([A-Za-z]+|.)", lambda m: _MEANINGS.get(m[1], m[0])),
    (r"(?<=\d)\{,\}(?=\d)", ","),
    (r"\\frac *(\d) *(\d)", r"\\frac{\1}{\2}"),
]
_TYPE_FACES: list[Rule] = [
    (r"\{ *\\rm +(\w+) *\}", r"\\mathrm{\1}"),
    (r"\\mathrm *\{e\}(?= *\^)", r" \\e"),
    (rf"{_SCRIPT_R}(?= *_)", " R"),
    (rf"_ *{UPRIGHT} *\{{([\w ]+)\}}", r"_{\1}"),
    (rf"{UPRIGHT} *\{{([\w ]+)\}}", r" \1 "),
]
_SUBSCRIPTS: list[Rule] = [
    (r"(?<![A-Za-z}\]^_ ]) *\{ *(\\?[A-Za-z]+) *\}(?= *(?:_|\( *t\b))", r" \1"),  # {x}_1
    (r"_ *(\\[A-Za-z]+)", _subscript),
    (r"_ *\{([^{}]*)\}", _subscript),
    (r"_ *\{([^{}]*)\}", _subscript),  # again, for x_{S_{1}}
    (r"\\([A-Za-z]+)(?=\d)", lambda m: m[0] if m[1] in LETTER_COMMANDS else m[0] + " "),
]


def translated(source: Source) -> Source:
    r"""`source` with no commands but letters, functions and relations. A second pass is idle.

    >>> translated(Source.of(r"\dfrac{k_{-1}}{2}\cdot T^*")).text
    '\\frac{k_(minus1)}{2}* T_(star)'
    """
    rules = [*_MATHEMATICA, *MARKS, *_SPACES_AND_SIGNS, *_TYPE_FACES, *_SUBSCRIPTS]
    return undecorated(source).rewritten(rules)


def script_apart(source: Source, plain: set[str] | None = None) -> Source:
    r"""``\mathcal{R}_0`` as ``R_0_cal``, if the key of ``R_0`` is among the `plain` names.

    By default those are the ones in `source` itself, apart from a start such as R(0) = R_0.
    """
    if plain is None:
        rest = re.sub(rf"{_SCRIPT_R}|\(0\)[\s&]*=\s*R", " ", source.text)
        plain = {key(name) for name in re.findall(rf"R(?:{_INDEX}|\d)", rest) if is_name(name)}

    def marked(found: re.Match[str]) -> str:
        name = f"R{found[1]}"
        return f" {spell(name)}_{{cal}}" if is_name(name) and key(name) in plain else found[0]

    return source.sub(rf"{_SCRIPT_R} *({_INDEX})", marked)


def labelled(found: re.Match[str]) -> str:
    """The name that a match of SUPERSCRIPTED spells, if its superscript is a label."""
    return f"{found['name']}{found['below'] or ''}__({found['above'].strip('{( )}')})"


def with_labels(source: Source, known: Collection[str]) -> Source:
    """``W^a`` as the name ``W__a``, if that is `known`. Other letters may stand before it."""

    def relabelled(found: re.Match[str]) -> str:
        name = labelled(found)
        tails = (name[cut:] for cut in range(len(name)))
        return name if any(is_name(tail) and key(tail) in known for tail in tails) else found[0]

    return source.sub(SUPERSCRIPTED, relabelled) if any("__" in k for k in known) else source


def is_latex(text: str) -> bool:
    """Whether `text` has commands or braces and no * for a product."""
    marked = re.search(r"\\[A-Za-z\\]|[_^]\{|\^\*", text)
    return bool(marked) and "*" not in re.sub(r"\^(?:\*|\{[ *\d]*\})", "", text)


def upright_words(text: str) -> set[str]:
    r"""The names that LaTeX marks as one word, as in ``\mathrm{cap}``."""
    return {*re.findall(rf"(?:{UPRIGHT} *\{{|\\rm) *([A-Za-z]+)", text)}
