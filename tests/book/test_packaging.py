"""An installed copy runs the guide and a downloaded chapter, with none of the book's packages."""

import os
import subprocess
import sys

import nbformat
import pytest

WITHOUT_THE_BOOK = """
import sys
sys.modules.update(dict.fromkeys(["jupyter_book", "sphinx", "myst_nb", "docutils", "nbformat"]))
"""
REPORT = """
import ecoepi
print(ecoepi.__file__)
"""


def python(*arguments, **options):
    return subprocess.check_output([sys.executable, *arguments], text=True, **options)


@pytest.fixture(scope="module")
def working():
    """The installed files that have run the notebooks. The same bytes need not run them again."""
    return []


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_notebooks_run_from_an_installed_copy(root, site, tmp_path, route, working):
    if route == "wheel":
        python("-m", "build", "--no-isolation", "--outdir", tmp_path, root)
        (source,) = tmp_path.glob("*.whl")
    elif (root / ".git").exists():
        source = f"git+{root.as_uri()}"
    else:
        pytest.skip("This copy is not a git repository.")
    target = tmp_path / "installed"
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    python("-m", "pip", "install", *offline, "--target", target, source)
    metadata = next(target.glob("*.dist-info/METADATA")).read_text(encoding="utf-8")
    needs = [line for line in metadata.lower().splitlines() if line.startswith("requires-dist")]
    assert needs and not any("jupyter" in line or "sphinx" in line for line in needs)
    paths = [path for path in target.glob("ecoepi/**/*") if path.is_file()]
    files = {path.relative_to(target): path.read_bytes() for path in paths if path.suffix != ".pyc"}
    if files in working:
        return

    def run(notebook, ending=""):
        cells = nbformat.read(notebook, as_version=4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        (tmp_path / "run.py").write_text(WITHOUT_THE_BOOK + code + REPORT + ending, "utf-8")
        settings = os.environ | {"PYTHONPATH": str(target), "PYTHONUTF8": "1"}
        printed = python("run.py", cwd=tmp_path, env=settings)
        assert str(target) in printed
        return printed

    explorer = 'assert "standalone(" in explorer._repr_html_()'
    assert "2 claims checked" in run(root / "chapters/guide.ipynb", explorer)
    assert "proved" in run(site / "_sources/chapters/akbar2009.ipynb", "print(result.verdict)")
    working.append(files)
