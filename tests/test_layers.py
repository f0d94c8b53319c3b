"""Imports run one way, apart from a result that draws itself."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import ecoepi

PACKAGE = Path(ecoepi.__file__).parent
LAYERS = ["_model", "_simulation", "_exact", "_continuation", "_claims", "_presentation"]
SHARED = ["_errors", "_latex", "_lazy", "_markup", "_progress"]
MODULES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(file.read_bytes())
    for file in PACKAGE.rglob("*.py")
}


def rank(module):
    part = module.split(".")[1]
    return -1 if part in SHARED else LAYERS.index(part) if part in LAYERS else len(LAYERS)


def imports(module):
    """Each module that `module` imports, and whether it does so as soon as it is loaded."""
    tree = MODULES[module]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for name in (source, *(f"{source}.{alias.name}" for alias in node.names)):
                if name in MODULES:
                    yield name, node in tree.body


def test_no_layer_imports_a_later_one():
    for module in MODULES:
        for other, at_load in imports(module):
            assert rank(other) <= rank(module) or (not at_load and module.endswith("plot_runs")), (
                f"{module} imports {other}"
            )


def test_no_modules_of_one_layer_import_each_other():
    graph = {m: {other for other, at_load in imports(m) if at_load} for m in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES) > len(LAYERS)
