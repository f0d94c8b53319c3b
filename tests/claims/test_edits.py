"""A typed formula is corrected in its own form."""

import pytest
import sympy as sp

from ecoepi import check

a, b, c, K, beta, m_1, m_2 = sp.symbols("a b c K beta m_1 m_2", positive=True)


@pytest.mark.parametrize(
    ("printed", "derived", "edit"),
    [
        (
            r"K\beta - (a + Km_2\beta)",
            K * beta - a - K * m_1 * beta,
            r"K\beta - (a + K m_{1}\beta)",
        ),
        ("-(1 - a b + c)", -1 - a * b - c, "-(1 + a b + c)"),
        (r"\frac{ab}{K} - c", -a * b / K - c, r"-\frac{ab}{K} - c"),
        ("c*(-a + b)", a * c + b * c, "c*(a + b)"),
        (r"K\beta b + c", K * beta * b * a + c, r"K\beta b a + c"),
        ("c + c^2 b a", c + c**3, "c + c^2 c"),
        ("c - b*a", c - 2 * a * b, "c - 2*b*a"),
        ("c*(K - a*b)", c * K - c * a, "c*(K - a)"),
        ("c*(K - a^2)", c * K - c * a**3, "c*(K - a^3)"),
    ],
)
def test_one_slip_gets_one_edit(printed, derived, edit):
    result = check.formula(printed, derived)
    assert result.verdict == "refuted"
    assert result.correct == check.formula(printed, derived, correct=edit).correct
    assert result.correct != check.formula(printed, derived, correct=derived).correct


def test_a_formula_with_two_slips_is_corrected_by_the_derived_one():
    derived = a * c - b * K
    result = check.formula("a b + c", derived)
    assert result.correct == check.formula("a b + c", derived, correct=derived).correct


def test_an_edit_that_is_only_close_is_not_offered():
    derived = a - b + sp.Rational(1, 10**15)
    result = check.formula("a + b", derived)
    assert result.correct == check.formula("a + b", derived, correct=derived).correct


def test_each_entry_of_a_matrix_gets_its_own_edit():
    result = check.formula([["b + a", "c"], ["K", "c a"]], sp.Matrix([[b - a, c], [K, c * b]]))
    assert "b - a" in result.correct
    assert "c b" in result.correct
