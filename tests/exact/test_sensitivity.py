import pytest
from matplotlib.figure import Figure

from ecoepi import Model, ModelError, check

MODEL = Model({"S": "A - beta S I - mu S", "I": "beta S I - (gamma + mu) I"}, parameters="c")
VALUES = {"A": 2, "beta": 1, "gamma": 3, "mu": 1, "c": 1}
R0 = MODEL.r0("I", {"S": "A/mu", "I": 0})


def test_formulas():
    found = MODEL.sensitivity(R0)
    expected = ["1", "1", "-gamma/(gamma + mu)", "-1 - mu/(gamma + mu)"]
    assert list(found) == ["A", "beta", "gamma", "mu"]
    assert check.formula(expected, list(found.values()))
    assert found["β"] == 1 and found["c"] == 0 and r"\gamma" in found._repr_html_()


def test_numbers():
    expected = {"A": 1, "beta": 1, "gamma": -0.75, "mu": -1.25}
    assert MODEL.sensitivity(R0, VALUES) == pytest.approx(expected)
    assert MODEL.sensitivity("sqrt(beta/mu)", VALUES) == {"beta": 0.5, "mu": -0.5}


def test_the_larger_of_two_strains():
    assert MODEL.sensitivity("max(A, beta)", VALUES) == {"A": 1, "beta": 0}
    with pytest.raises(ModelError, match="no derivative"):
        MODEL.sensitivity("max(mu, beta)", VALUES)


@pytest.mark.parametrize(
    ("formula", "cause"), [(0.5, "no parameter"), ("beta S", "state S"), ("beta - mu", "is zero")]
)
def test_what_has_no_indices(formula, cause):
    with pytest.raises(ModelError, match=cause):
        MODEL.sensitivity(formula, VALUES)


def test_bars_come_largest_first():
    axes = MODEL.sensitivity(R0, VALUES).plot(ax=Figure().add_subplot())
    assert [bar.get_width() for bar in axes.patches] == [-1.25, 1, 1, -0.75]
    with pytest.raises(ModelError, match="give numbers"):
        MODEL.sensitivity(R0).plot()
