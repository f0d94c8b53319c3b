"""Imports run one way, apart from a result that shows itself, and a simulation loads little."""

import ast
import subprocess
import sys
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

SIMULATION = """
import io, sys
sys.modules["z3"] = sys.modules["flint"] = None  # so that importing them fails
from ecoepi import Map, Model, plot

model = Model({"x": "r x (1 - x/K) - x y", "y": "x y - d y"})
run = model.simulate({"r": 1, "K": [2, 3], "d": 0.5}, {"x": 1, "y": 1}, 10)
plot.trajectories(run).savefig(io.BytesIO())
Map({"x": "r x (1 - x)"}).simulate({"r": 3}, {"x": 0.5}, 10).plot()
print(*(m.__file__ for name, m in sys.modules.items() if name.startswith("ecoepi")), sep="\\n")
"""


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
            shows_itself = not at_load and module.endswith(("plot_runs", "outcome"))
            assert rank(other) <= rank(module) or shows_itself, f"{module} imports {other}"


def test_no_modules_of_one_layer_import_each_other():
    graph = {m: {other for other, at_load in imports(m) if at_load} for m in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES) > len(LAYERS)


def test_a_simulation_and_its_plot_load_under_3000_lines_and_no_analysis():
    command = [sys.executable, "-c", SIMULATION]
    done = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    files = [Path(line) for line in done.stdout.splitlines()]
    assert {file.parent.name for file in files} == {"ecoepi", "_model", "_simulation"}
    assert sum(len(file.read_bytes().splitlines()) for file in files) < 3000


def test_each_name_that_loads_on_first_use_is_imported_plainly_for_editors():
    """`typed_names.py` shows mypy that these imports give the right types."""
    for module in ("ecoepi.__init__", "ecoepi.plot", "ecoepi._interface"):
        branches = [n for n in ast.walk(MODULES[module]) if isinstance(n, ast.If) and n.orelse]
        assert branches
        for branch in branches:
            plain, lazy = (
                {name for statement in side for name in bound_names(statement)}
                for side in (branch.body, branch.orelse)
            )
            assert plain == lazy != set()


def bound_names(statement):
    if isinstance(statement, ast.ImportFrom):
        return [alias.name for alias in statement.names]
    if isinstance(statement.targets[0], ast.Name):
        return [statement.targets[0].id]
    return [keyword.arg for keyword in statement.value.keywords]
