"""Random formulas, printed as people write them and read back. Plain floats give the answer."""

import contextlib
import math
import random
import re

import pytest

from ecoepi import Map, Model, ModelError

#: Each name as plain text, LaTeX, a PDF, Maple and Mathematica write it.
NAMES = {
    "S": ("S", "S", "𝑆", "S", "S"),
    "I_v": ("I_v", "I_{v}", "Iᵥ", "I_v", "Subscript[I, v]"),
    "a": ("a", "a", "𝑎", "a", "a"),
    "beta": ("beta", "\\beta ", "β", "beta", "\\[Beta]"),
    "k_1": ("k_1", "k_1", "k₁", "k[1]", "Subscript[k, 1]"),
    "mu_h": ("mu_h", "\\mu_{\\mathrm{h}}", "µₕ", "mu_h", "Subscript[\\[Mu], h]"),
}
COLUMN = {"plain": 0, "matlab": 0, "latex": 1, "pdf": 2, "maple": 3, "mathematica": 4}
MEANING = {
    "+": lambda a, b: a + b, "-": lambda a, b: a - b, "*": lambda a, b: a * b,
    "/": lambda a, b: a / b, "min": min, "max": max, "^": lambda a: a * a, "neg": lambda a: -a,
    "exp": math.exp, "log": math.log, "sqrt": math.sqrt, "abs": abs, "tanh": math.tanh,
}  # fmt: skip


def draw(dice, depth):
    if depth == 0 or dice.random() < 0.15:
        return dice.choice([*NAMES, *NAMES, 2, 12, 0.5, 2.25])
    sign = dice.choice([*"+-**//" * 3, *MEANING])
    count = 2 if sign in ("+", "-", "*", "/", "min", "max") else 1
    return (sign, *(draw(dice, depth - 1) for _ in range(count)))


def value(tree, at):
    if not isinstance(tree, tuple):
        return at.get(tree, tree)
    result = MEANING[tree[0]](*(value(part, at) for part in tree[1:]))
    if not (1e-4 < abs(result) < 90):  # rounding, or the limit on exponents, would decide
        raise ValueError
    return result


def write(tree, style, dice, time=""):
    """`time` is what follows each state, as in S(t)."""

    def tight(part, loose=("+", "-", "neg")):
        text = write(part, style, dice, time)
        if not (isinstance(part, tuple) and part[0] in loose):
            return text
        brackets = ["(%s)", "\\left(%s\\right)", "\\big[%s\\big]", "\\left\\{%s\\right\\}"]
        return dice.choice(brackets if style == "latex" else brackets[:1]) % text

    if isinstance(tree, str):
        return NAMES[tree][COLUMN[style]] + (time if tree in ("S", "I_v") else "")
    if not isinstance(tree, tuple):
        return str(tree)
    sign, *parts = tree
    minus, dot = "−" if style == "pdf" else "-", "." if style == "matlab" else ""
    texts = [write(part, style, dice, time) for part in parts]
    if sign in "+-":
        return texts[0] + dice.choice(["%s", " %s "]) % sign.replace("-", minus) + tight(parts[1])
    if sign == "neg":
        return minus + tight(parts[0])
    if sign == "*":
        left, right = tight(parts[0], ("+", "-", "neg", "/")), tight(parts[1])
        signs = {"latex": [" \\cdot ", "\\times "], "pdf": ["·", " × "]}.get(style, [f"{dot}*"])
        if style in ("latex", "pdf", "mathematica") and right[0] not in "(0123456789":
            signs += ["\\,", " ", "" if left[-1] in "})]Sa" else " "] if style == "latex" else [" "]
        return left + dice.choice(signs) + right
    if sign == "/" and style == "latex":
        return dice.choice(["\\frac{%s}{%s}", "\\dfrac {%s} {%s}"]) % tuple(texts)
    if sign == "/":
        return f"{tight(parts[0])}{dot}/{tight(parts[1], ('+', '-', 'neg', '*', '/'))}"
    if sign == "^":
        square = {"latex": "^{2}", "pdf": "²", "plain": "**2"}.get(style, f"{dot}^2")
        return tight(parts[0], MEANING) + square
    inner = ", ".join(texts)
    if style == "latex":
        special = {"sqrt": "\\sqrt{%s}", "abs": "\\left|{%s}\\right|", "exp": " e^{%s}"}
        return special.get(sign, f"\\{sign}\\left(%s\\right)") % inner
    return f"{sign.capitalize()}[{inner}]" if style == "mathematica" else f"{sign}({inner})"


#: A block for two states: its kind, its text, and what follows a state on the right side.
BLOCKS = {
    "plain": (Model, "dS/dt = %s,   (1)\r\n\r\ndI_v/dt = %s.   (2)\r\n", ""),
    "matlab": (Map, "S(n+1) = %s; %% hosts\nI_v(n+1) = ...\n %s;", "(n)"),
    "latex": (Model, "\\begin{align}\\dot{S} &= %s,\\\\\n\\dot{I}_v &= %s\\end{align}", ""),
    "pdf": (Model, "𝑆′ = %s (2.1)\nIᵥ′ = %s (2.2)", "(𝑡)"),
    "maple": (Model, "diff(S(t), t) = %s, diff(I_v(t), t) = %s;", "(t)"),
    "mathematica": (Model, "{S'[t] == %s,\n Subscript[I, v]'[t] == %s}", "[t]"),
}


def round_trip(style, seed):
    """Whether the draw could be tried. A refusal counts only if it asks about two readings."""
    dice = random.Random(seed)
    trees, at = [draw(dice, 4), draw(dice, 2)], {name: dice.uniform(0.3, 2) for name in NAMES}
    try:
        expected = [value(tree, at) for tree in trees]
    except (ValueError, ArithmeticError):
        return False
    kind, block, time = BLOCKS[style]
    text = block % tuple(write(tree, style, dice, time) for tree in trees)
    try:
        model = kind.read(text)
    except ModelError as error:
        assert re.search("For a product write|above or below the /", str(error)), text
        return False
    for formula, right in zip(model.equations.values(), expected, strict=True):
        found = formula.xreplace({s: at[s.name] for s in formula.free_symbols})
        assert float(found) == pytest.approx(right, rel=1e-6), text
    return True


@pytest.mark.parametrize("style", BLOCKS)
def test_what_is_printed_is_read_back(style):
    assert sum(round_trip(style, seed) for seed in range(60)) >= 30


PIECES = [
    *"xxxyyabetn12_^'()[]{}|,;.=+-*/<&%$~\n  ", "\\frac", "\\sqrt", "\\left", "\\right", "\\\\",
    "\\beta", "\\dot", "\\mathrm", "\\e", "\\", "exp", "log", "min", "sin", "dx/dt = ", "x' = ",
    "x_{n+1} = ", "(t)", "(2)", "β", "²", "₁", "√", "0", "0,5", "1e9", "and", "not", "é", "٣",
]  # fmt: skip


def jumble(seed):
    dice = random.Random(seed)
    return "".join(dice.choices(PIECES, k=dice.randint(1, 9)))


def read_in_every_way(text, model):
    for read in (
        lambda: Model({"x": text}),
        lambda: Model.read(text),
        lambda: Model.read(f"x' = {text}"),
        lambda: Map.read(f"x_{{n+1}} = {text}"),
        lambda: model.parse_condition(f"a < {text}"),
    ):
        with contextlib.suppress(ModelError):
            yield read()


def test_jumbled_text_gives_a_model_or_a_model_error():
    model = Model({"x": "a b - y", "y": "x"})
    assert sum(len([*read_in_every_way(jumble(seed), model)]) for seed in range(300)) > 50
