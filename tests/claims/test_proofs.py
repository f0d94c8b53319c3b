"""Proofs whose steps a reader can check on paper."""

import pytest

from ecoepi import Model, ModelError, check


def test_a_theorem_names_its_equilibrium():
    model = Model({"S": "b - m*S", "E": "-m*E"})
    point = {"S": "b/m", "E": 0}
    assert "$E_2$" in check.theorem(point, "stable", about=model, name="E_2").printed
    assert r"$\mathcal{E}$" in check.theorem(point, "stable", about=model).printed
    with pytest.raises(ModelError, match="name= takes LaTeX"):
        check.theorem(point, "stable", about=model, name=2)
