"""What a notebook's stored outputs hold for the book: its figures and its explorer."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecoepi import Map, Model


def code_cells(notebook: Path) -> list[dict[str, Any]]:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def is_folded(cell: dict[str, Any]) -> bool:
    """Whether a cell draws a figure (hide-input) or solves an exercise (hide-cell)."""
    return bool({"hide-input", "hide-cell"} & set(cell["metadata"].get("tags", [])))


def outputs(notebook: Path) -> list[dict[str, Any]]:
    return [output for cell in code_cells(notebook) for output in cell["outputs"]]


def is_executed(notebook: Path) -> bool:
    """Whether it was run from top to bottom, with no error or warning, and kept its outputs."""
    counts = [cell["execution_count"] for cell in code_cells(notebook)]
    kinds = {output.get("name", output["output_type"]) for output in outputs(notebook)}
    in_order = counts == list(range(1, len(counts) + 1))
    return in_order and bool(kinds) and not kinds & {"error", "stderr"}


def _notes(notebook: Path, name: str) -> list[Any]:
    notes = [output.get("metadata", {}).get("ecoepi", {}) for output in outputs(notebook)]
    return [note[name] for note in notes if name in note]


@dataclass(frozen=True)
class Explored:
    """The model of an explorer, as the arguments that build it, and its initial settings."""

    discrete: bool
    equations: dict[str, str]
    options: dict[str, Any]
    values: dict[str, float]
    start: dict[str, float]
    until: float

    def model(self) -> Map | Model:
        return (Map if self.discrete else Model)(self.equations, **self.options)

    def fits(self, setting: dict[str, float]) -> bool:
        return setting.keys() <= {*self.values, *self.start, "until"}


def explored(notebook: Path) -> Explored | None:
    """The notebook's first explorer."""
    for note in _notes(notebook, "explorer"):
        options = {k: note[k] for k in ("parameters", "real", "labels", "colors") if k in note}
        settings = note["values"], note["start"], note["until"]
        equations = {x: note["equations"][x] for x in note.get("states", note["equations"])}
        return Explored(note["discrete"], equations, options, *settings)
    return None


def figures(notebook: Path) -> dict[str, dict[str, Any]]:
    """The image outputs, by the HTML of the caption that follows each."""
    found = outputs(notebook)
    return {
        "".join(caption.get("data", {}).get("text/html", "")): image
        for image, caption in zip(found, [*found[1:], {}], strict=False)
        if "image/png" in image.get("data", {})
    }
