"""Typeset two formulas with a box around the part in which they differ."""

import sympy as sp

BOX = r"{\color{#D55E00}\boxed{%s}}"


def highlight(printed: sp.Expr, correct: sp.Expr) -> tuple[str, str]:
    """LaTeX for both. Formulas with nothing in common get no box."""
    boxes: dict[sp.Symbol, str] = {}

    def box(part: sp.Expr, signed: bool = False, factor: bool = False) -> sp.Expr:
        text = sp.latex(part)
        if factor and (part.is_Add or part.could_extract_minus_sign()):  # b·(−a) is not b − a
            text = rf"\left({text}\right)"
        elif signed and not part.could_extract_minus_sign():
            text = "{}+" + text
        # A numeric factor sorts first. Any other box sorts last, so that the boxes line up.
        rank = "00" if factor and part.is_Number else "zz"
        mark = sp.Symbol(f"{rank}{len(boxes):03}")
        boxes[mark] = "\0" * signed + BOX % text
        return mark

    def box_factor(part: sp.Expr) -> sp.Expr:
        top, bottom = (p if p == 1 else box(p, factor=True) for p in sp.fraction(part))
        return top / bottom

    def split(kind: type[sp.Add] | type[sp.Mul], a: sp.Expr, b: sp.Expr) -> list[list[sp.Expr]]:
        left, right = kind.make_args(a), kind.make_args(b)
        shared = [part for part in left if part in right]
        return [shared, *([part for part in side if part not in shared] for side in (left, right))]

    def mark(a: sp.Expr, b: sp.Expr, nested: bool = True) -> tuple[sp.Expr, sp.Expr] | None:
        if a == -b:
            return box(a, factor=nested), box(b, factor=nested)
        if a.is_Pow and b.is_Pow and a.exp == b.exp and (bases := mark(a.base, b.base)):
            return bases[0] ** a.exp, bases[1] ** b.exp
        (top, bottom), (other_top, other_bottom) = sp.fraction(a), sp.fraction(b)
        if bottom.is_Add and other_bottom.is_Add and top != other_top and bottom != other_bottom:
            above, below = mark(top, other_top), mark(bottom, other_bottom)
            if above and below:
                return above[0] / below[0], above[1] / below[1]
        kind = sp.Add if a.is_Add or b.is_Add else sp.Mul
        shared, left, right = split(kind, a, b)
        if not shared:
            return None
        inner = None
        if len(left) == len(right) == 1 and not (kind is sp.Add and left[0] == -right[0]):
            inner = mark(left[0], right[0])
        if inner is None and kind is sp.Mul:
            inner = box_factor(sp.Mul(*left)), box_factor(sp.Mul(*right))
        if inner is None:
            sums = [
                sp.Add(*(box(term, True) for term in sp.ordered(side))) for side in (left, right)
            ]
            inner = sums[0], sums[1]
        return kind(*shared, inner[0]), kind(*shared, inner[1])

    a, b = (
        sp.latex(side, symbol_names=boxes).replace("+ \0", "").replace("\0", "")
        for side in mark(printed, correct, nested=False) or (printed, correct)
    )
    return a, b
