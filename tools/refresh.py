"""Run notebooks and store their outputs, without anything that changes from run to run.

python tools/refresh.py [notebook ...]      (by default, every chapter)
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import kernels
import nbformat
from nbclient import NotebookClient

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


if __name__ == "__main__":
    os.environ["ECOEPI_PROGRESS"] = "0"
    chapters = sorted((Path(__file__).parents[1] / "chapters").glob("*.ipynb"))
    with ProcessPoolExecutor(2, initializer=kernels.use_private_sockets) as pool:
        for line in pool.map(refresh, [Path(name) for name in sys.argv[1:]] or chapters):
            print(line)
