"""What an executed notebook holds for the book: its records and its explorer."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecoepi import Map, Model
from ecoepi._claims.records import Claim


def outputs(notebook: Path) -> list[dict[str, Any]]:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    return [output for cell in cells for output in cell.get("outputs", [])]


def _notes(notebook: Path, name: str) -> list[Any]:
    notes = [output.get("metadata", {}).get("ecoepi", {}) for output in outputs(notebook)]
    return [note[name] for note in notes if name in note]


def records(notebook: Path) -> list[Claim]:
    """The records that `Paper.tally` left in a notebook that is named after the paper."""
    found = [Claim(**claim) for claims in _notes(notebook, "claims") for claim in claims]
    return [claim for claim in found if claim.paper == notebook.stem]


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
