"""Run a chapter as a reader might, and write down what it held and showed.

python tests/book/trial.py notebook report.json
"""

import json
import os
import random
import sys
from numbers import Real
from pathlib import Path
from unittest.mock import patch

import sympy as sp
from IPython.core.interactiveshell import InteractiveShell

sys.path.insert(0, str(Path(__file__).parents[2] / "tools"))
from book import fingerprints, ledgers, notebooks  # noqa: E402

from ecoepi._claims.outcome import Check  # noqa: E402


def run(shell, cells, after_values):
    """Run cells in an empty namespace. Gives the first error, or None."""
    shell.reset()
    for cell in cells:
        before, source = dict(shell.user_ns), "".join(cell["source"])
        result = shell.run_cell(source)
        if not result.success:
            return f"{result.error_in_exec or result.error_before_exec!r} in:\n{source}"
        if "values" in cell["metadata"].get("tags", []):
            after_values({n: v for n, v in shell.user_ns.items() if before.get(n) is not v})
    return None


def settings(value):
    """The dicts in any nesting of dicts and lists."""
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from settings(part)


def change(names, model):
    """Move every parameter and start by 10 to 30%, within the model's standing assumptions."""
    symbols = {symbol.name: symbol for symbol in model.parameters + model.states}
    found = {id(s): s for name in fingerprints.values(names) for s in settings(names[name])}
    for seed in range(1000):
        draw = random.Random(seed)
        factors = {name: 1 + draw.choice([-1, 1]) * draw.uniform(0.1, 0.3) for name in symbols}
        moved = [
            {
                name: float(f"{float(value) * factors[str(name)]:.3g}")
                for name, value in setting.items()
                if str(name) in symbols and isinstance(value, Real | sp.Expr)
            }
            for setting in found.values()
        ]
        points = [{symbols[str(name)]: value for name, value in new.items()} for new in moved]
        if not any(given.subs(point) == sp.false for given in model.given for point in points):
            break
    assert any(moved), "The cell of values sets no parameter."
    for setting, new in zip(found.values(), moved, strict=True):
        setting.update(new)


def trial(notebook):
    shell, cells = InteractiveShell.instance(), notebooks.code_cells(notebook)
    report = {"values": {}, "checks": []}

    def shown(check):
        report["checks"].append(fingerprints.keys(check))
        return ""

    with patch.object(Check, "_repr_html_", shown):
        report["open cells"] = run(
            shell,
            [cell for cell in cells if not notebooks.is_folded(cell)],
            lambda names: report["values"].update(fingerprints.values(names)),
        )
    model = shell.user_ns["model"]
    report["model"] = fingerprints.equations(model)
    report["changed values"] = run(shell, cells, lambda names: change(names, model))
    return report


if __name__ == "__main__":
    os.environ |= {"MPLBACKEND": "agg", "ECOEPI_PROGRESS": "0"}
    ledgers.collect_seldom()
    Path(sys.argv[2]).write_text(json.dumps(trial(Path(sys.argv[1]))), encoding="utf-8")
