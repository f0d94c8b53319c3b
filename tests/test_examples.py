"""Each public function and method has an example in its docstring, and the example is right."""

import doctest
import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import sympy as sp
from matplotlib import pyplot

import ecoepi

REFERENCE = (Path(__file__).parents[1] / "chapters" / "reference.md").read_text(encoding="utf-8")
NAMES = {name: getattr(ecoepi, name) for name in ecoepi.__all__} | {"np": np, "sp": sp}


def public_callables():
    for module in (ecoepi, ecoepi.check, ecoepi.plot):
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isfunction(item) or name in ("Model", "Map", "Paper"):
                yield f"{module.__name__}.{name}", item
    for kind in map(resolve_name, re.findall(r"autoclass:: ([\w.]+)", REFERENCE)):
        for owner in kind.__mro__:
            for name in vars(owner) if owner.__module__.startswith("ecoepi") else ():
                item = getattr(owner, name)
                if name[0] != "_" and (inspect.isfunction(item) or inspect.ismethod(item)):
                    yield f"{owner.__name__}.{name}", item


CALLABLES = dict(public_callables())


def test_the_list_reaches_functions_methods_and_results():
    assert {"ecoepi.plot.orbit_diagram", "Model.cycles", "Equilibria.pick"} <= CALLABLES.keys()


@pytest.mark.parametrize("name", CALLABLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(CALLABLES[name]) or ""
    example = doctest.DocTestParser().get_doctest(text, NAMES, name, None, 0)
    assert example.examples, f"{name} has no example"
    report = []
    runner = doctest.DocTestRunner(None, False, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(example, out=report.append)
    pyplot.close("all")
    assert not runner.failures, "".join(report)
