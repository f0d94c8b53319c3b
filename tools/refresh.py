"""Store the outputs of notebooks and the digests of ledgers, which the tests compare.

python tools/refresh.py [notebook or ledger ...]      (by default all, and the README's pictures)
"""

import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from book import CHAPTERS, ROOT, downloads, fingerprints, kernels, ledgers, notebooks, pictures
from matplotlib import pyplot
from nbclient import NotebookClient

RECORDS = ROOT / "_build" / "records"  # `make refresh` verifies these for the start page's count
WIDGET = "application/vnd.jupyter.widget-view+json"  # holds a random id; the HTML form stays
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def store(text: str, path: Path) -> str:
    if path.exists() and text == path.read_text(encoding="utf-8"):
        return f"unchanged  {path.name}"
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_suffix(".tmp")
    scratch.write_text(text, encoding="utf-8", newline="\n")
    scratch.replace(path)
    return f"refreshed  {path.name}"


def refresh(path: Path) -> str:
    """Run a ledger or a notebook. Nothing is stored that changes from run to run."""
    if path.suffix == ".py":
        digest = fingerprints.digest(ledgers.run(path.stem).records)
        return store(digest, ledgers.DIGESTS / f"{path.stem}.txt")
    kernels.use_private_sockets()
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
        if notebooks.is_folded(cell):  # JupyterLab ignores the tags
            cell.metadata["jupyter"] = {"source_hidden": True}
            if "hide-cell" in cell.metadata["tags"]:
                cell.metadata["jupyter"]["outputs_hidden"] = True
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    return store(nbformat.writes(nbformat.from_dict(notebook)) + "\n", path)


def readme_picture() -> bytes:
    """The first chapter's map of regimes, as its notebook stores it."""
    drawn = notebooks.figures(CHAPTERS / "maisaroh2020.ipynb")
    (caption,) = (caption for caption in drawn if "maisaroh2020-figure-regimes" in caption)
    return pictures.png(drawn[caption])


def draw_readme_example() -> None:
    """Run the README's first example, and store what it draws."""
    example = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    exec(example[0], {})
    pyplot.savefig(ROOT / "_static" / "simulation.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    os.environ["ECOEPI_PROGRESS"] = "0"
    everything = sorted(ledgers.SOURCES.glob("*.py")) + sorted(CHAPTERS.glob("*.ipynb"))
    with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
        for line in pool.map(refresh, [Path(name) for name in sys.argv[1:]] or everything):
            print(line)
    if not sys.argv[1:]:
        (ROOT / "_static" / "regimes.png").write_bytes(readme_picture())
        draw_readme_example()
        records = [r for paper in ledgers.papers() for r in ledgers.current(paper).records]
        downloads.write_claims(records, RECORDS)
