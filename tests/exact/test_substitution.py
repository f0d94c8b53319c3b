import pytest
import sympy as sp

from ecoepi import Model, ModelError

MODEL = Model({"S": "r S (1 - S/K) - β S I", "I": "β S I - μ I"}, where={"R_0": "β K/μ"})
ENDEMIC = {"S": "μ/β", "I": "r (1 - 1/R_0)/β"}
VALUES = {"r": 1, "K": 2, "β": 1, "μ": 1}


@pytest.mark.parametrize("point", [ENDEMIC, MODEL.equilibria().pick("S", "I")])
def test_an_equilibrium_may_be_either_argument(point):
    assert MODEL.substitute(point, VALUES) == {"S": 1, "I": sp.Rational(1, 2)}
    jacobian = MODEL.substitute(MODEL.jacobian, point)
    assert MODEL.substitute(jacobian, VALUES) == sp.Matrix([[-1, -2], [1, 0]]) / 2


def test_formulas_and_numbers_go_in_together():
    assert MODEL.substitute("S + I", ENDEMIC | VALUES) == sp.Rational(3, 2)


def test_formulas_must_be_an_equilibrium():
    wrong = ENDEMIC | {"I": "r/β"}
    for arguments in [(wrong, VALUES), (MODEL.jacobian, wrong)]:
        with pytest.raises(ModelError, match="not an equilibrium"):
            MODEL.substitute(*arguments)


def test_a_comparison_of_values_that_are_not_real_is_false():
    model = Model({"x": "x (1 - x) - h"})
    exists = model.equilibria()[0].exists_if
    assert [model.substitute(exists, {"h": h}) for h in (0.1, 1)] == [sp.true, sp.false]


def test_an_exponent_with_many_digits():
    model, values = Model({"x": "r x^b - x"}), {"r": 6.354, "b": 0.3859}
    assert float(model.substitute("r^(1/b)", values)) == pytest.approx(6.354 ** (1 / 0.3859))
    assert model.substitute("120 < r^(1/b) < 121", values) == sp.true
