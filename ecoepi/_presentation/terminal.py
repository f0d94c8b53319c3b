"""The LaTeX that the package writes, as plain text for a terminal."""

import re
import unicodedata

_SIGNS = {
    "ge": "≥", "geq": "≥", "le": "≤", "leq": "≤", "ne": "≠", "neq": "≠", "pm": "±", "cdot": "·",
    "wedge": "and", "vee": "or", "lambda": "λ", "Lambda": "Λ", "varepsilon": "ε", "varphi": "φ",
    "left": "", "right": "", "quad": "", "displaystyle": "", "operatorname": "", "text": "",
    "mathrm": "", "mathcal": r"\script", "log": "ln",
}  # fmt: skip
_ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "dot": "\u0307"}
_SCRIPTS = {
    "_": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
    "^": str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"),
}
_GROUP = r"\{([^{}]*)\}"
_INDENT = "\n      "


def _command(match: re.Match[str]) -> str:
    name = match[1]
    if name in _SIGNS:
        return _SIGNS[name]
    try:
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name}")
    except KeyError:
        return match[0] if name in ("frac", "sqrt", "begin", "end", *_ACCENTS) else name


def _bracketed(text: str, separators: str) -> str:
    """`text`, in brackets if it has one of `separators` outside its own."""
    outside, count = text.strip(), 1
    while count:
        outside, count = re.subn(r"\([^()]*\)", "", outside)
    return f"({text.strip()})" if set(outside) & set(separators) else text.strip()


def _fraction(match: re.Match[str]) -> str:
    text = f"{_bracketed(match[1], '+-/')}/{_bracketed(match[2], ' +-/')}"
    return f"({text})" if re.match(r" *[\w(\\^{]", match.string[match.end() :]) else text


def _script(match: re.Match[str]) -> str:
    mark, text = match[1], match[2] or match[3] or ""
    if text.isdigit() or not text.strip("*"):
        return text.translate(_SCRIPTS[mark])
    return mark + (text.replace(" ", "") if mark == "_" else _bracketed(text, " +-/"))


def _rows(match: re.Match[str]) -> str:
    rows = [row.split("&") for row in re.split(r"\\\\(?:\[4pt\])?", match[2])]
    if match[1] == "aligned":
        return "\n".join(map("".join, rows))
    return "[" + ",\n     ".join(f"[{', '.join(map(str.strip, row))}]" for row in rows) + "]"


def _formula(tex: str) -> str:
    tex = re.sub(r"\\begin\{(\w+)\}(.*?)\\end\{\1\}", _rows, tex)
    tex = re.sub(r"\\(hat|tilde|bar|dot) (\w)", r"\\\1{\2}", tex)
    tex = tex.replace("\\ ", " ").replace(r"\|", "‖")
    tex, before = re.sub(r"\\([A-Za-z]+)", _command, tex).replace(r"\script{E}", "ℰ"), ""
    while tex != before:  # from the innermost braces outwards
        before = tex
        tex = re.sub(rf"([_^])(?:{_GROUP}|([\d*]))", _script, tex)
        tex = re.sub(
            rf"\\(hat|tilde|bar|dot){_GROUP}", lambda m: m[2][0] + _ACCENTS[m[1]] + m[2][1:], tex
        )
        tex = re.sub(rf"\\sqrt{_GROUP}", r"√(\1)", tex)
        tex = re.sub(rf"\\frac{_GROUP}{_GROUP}", _fraction, tex)
        tex = re.sub(rf"(?<![}}_^])(?<!\\frac)(?<!\\sqrt)(?:\\script)?{_GROUP}", r"\1", tex)
    tex = re.sub(r"(?<=\S) +(?=[ )])|(?<=\() +|(?<=^-) |(?<=[(\[]-) |(?<=[=,] -) ", "", tex.strip())
    return re.sub(r"\n (?! )", "\n", tex)


def plain(text: str) -> str:
    """`text` without LaTeX. A displayed formula stands on lines of its own."""

    def apart(match: re.Match[str]) -> str:
        return _INDENT + _formula(match[1]).replace("\n", _INDENT) + "\n   "

    text = re.sub(r" *\$\$(.+?)\$\$ *", apart, text)
    return (
        re.sub(r"\$(.+?)\$", lambda match: _formula(match[1]), text)
        .replace("\n   \n", "\n")
        .rstrip()
    )
