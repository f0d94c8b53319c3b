"""SBML files are valid, and another simulator gets our trajectory from them."""

import os
import subprocess
import sys

import libsbml
import numpy as np
import pytest
import roadrunner
import sympy as sp

from ecoepi import Model, ModelError

CASES = {
    "awkward names": (
        Model(
            {"β₁": "pi - inf β₁ - true β₁ I/N", "I": "true β₁ I/N - avogadro I^2/e + delay/time"},
            where={"N": "β₁ + I"}, parameters="pi inf time", labels={"I": "<ill> & “sick”"},
        ),
        {"pi": 2, "inf": "1/3", "true": 3, "avogadro": 0.2, "e": 4, "delay": 1, "time": 7},
        {"β₁": 1, "I": 0.1},
    ),
    "kinks": (
        Model({"x": "x(1 - x) - min(h, q x, y)", "y": "max(0, x - h) - y + abs(x - 1/2)"}),
        {"h": 0.2, "q": 0.8}, {"x": 2, "y": 0.05},
    ),
    "functions and negative values": (
        Model(
            {"u": "p v + sin(u) cos(v) - tanh(u) + atan(v)/3 + tan(1/9) - sinh(u/9) + exp(-u^2)",
             "v": "u - v log(2 + v^2) + 1/sqrt(1 + u^2) - cosh(u/9)^(2/3) + exp(1) - 2^p"},
            real="u v p",
        ),
        {"p": -1.5}, {"u": -2, "v": 1},
    ),
    "large and small": (
        Model({"x": "r x (1 - x/30000000000000) - 1e-15 x^2"}), {"r": 1}, {"x": 1e12},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_libroadrunner_gets_our_trajectory(name):
    model, values, start = CASES[name]
    text = model.to_sbml(values, start)
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    findings = map(document.getError, range(document.getNumErrors()))
    assert [f.getMessage() for f in findings if f.getSeverity() >= libsbml.LIBSBML_SEV_ERROR] == []
    ours, runner = model.simulate(values, start, 10), roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance = 1e-10
    theirs = runner.simulate(0, 10, len(ours.t), list(model.equations))
    assert np.allclose(np.array(theirs).T, [ours[x] for x in start], rtol=1e-5, atol=1e-7)


def test_the_text_is_the_same_in_every_process():
    code = (
        "from ecoepi import Model\n"
        "m = Model({'x': 'min(a, b x, y) - c x y + d', 'y': 'x - y'})\n"
        "print(m.to_sbml(dict.fromkeys('abcd', 1), {'x': 1, 'y': 2}))"
    )
    one, other = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    )
    assert one == other and b"<rateRule" in one


def test_what_cannot_be_written_is_named(monkeypatch):
    with pytest.raises(ModelError, match="erf.* cannot be written"):
        Model({"x": -sp.erf(sp.Symbol("x"))}).to_sbml({}, {"x": 1})
    with pytest.raises(ModelError, match="parameter a"):
        Model({"x": "-a x"}).to_sbml({}, {"x": 1})
    monkeypatch.setitem(sys.modules, "libsbml", None)
    monkeypatch.delitem(sys.modules, "ecoepi._model.sbml")
    with pytest.raises(ImportError, match=r"ecoepi\[sbml\]"):
        Model({"x": "-x"}).to_sbml({}, {"x": 1})
