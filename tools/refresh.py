"""Run notebooks and store their outputs, without anything that changes from run to run.

python tools/refresh.py [notebook ...]      (by default, every chapter and the README's picture)
"""

import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import kernels
import nbformat
import notebooks
import pictures
from nbclient import NotebookClient

from ecoepi._presentation import files

ROOT = Path(__file__).parents[1]
RECORDS = ROOT / "_build" / "records"  # `make refresh` verifies these for the start page's count
WIDGET = "application/vnd.jupyter.widget-view+json"  # holds a random id; the HTML form stays
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def refresh(path: Path) -> str:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    ).execute()
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("jupyter", None)
        if "hide-input" in cell.metadata.get("tags", []):  # JupyterLab ignores the tag
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    text = nbformat.writes(nbformat.from_dict(notebook)) + "\n"
    if text == path.read_text(encoding="utf-8"):
        return f"unchanged  {path.name}"
    scratch = path.with_suffix(".tmp")
    scratch.write_text(text, encoding="utf-8", newline="\n")
    scratch.replace(path)
    return f"refreshed  {path.name}"


def readme_picture() -> bytes:
    """The first chapter's map of regimes, as its notebook stores it."""
    drawn = notebooks.figures(ROOT / "chapters" / "maisaroh2020.ipynb")
    (caption,) = (caption for caption in drawn if "maisaroh2020-figure-regimes" in caption)
    return pictures.png(drawn[caption])


if __name__ == "__main__":
    os.environ["ECOEPI_PROGRESS"] = "0"
    chapters = sorted((ROOT / "chapters").glob("*.ipynb"))
    with ProcessPoolExecutor(2, initializer=kernels.use_private_sockets) as pool:
        for line in pool.map(refresh, [Path(name) for name in sys.argv[1:]] or chapters):
            print(line)
    if not sys.argv[1:]:
        (ROOT / "_static" / "regimes.png").write_bytes(readme_picture())
        shutil.rmtree(RECORDS, ignore_errors=True)
        files.save([record for path in chapters for record in notebooks.records(path)], RECORDS)
