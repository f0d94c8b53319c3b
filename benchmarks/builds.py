"""How long `make book` and `make test` take at the last commit, beside an earlier release.

python benchmarks/builds.py [book] [test]

Each commit is cloned into a temporary folder and gets its own packages, which is not timed.
Changes that are not committed do not count. Use a machine that is otherwise idle.
"""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "5da3683"
TARGETS = ("book", "test")
AIM = 0.6  # of the release's time
#: These would lead a clone to this checkout's code, or hand it the options of an outer make.
NOT_INHERITED = ("PYTHONPATH", "MAKEFLAGS", "ECOEPI_PROGRESS")


def run(*command: str | Path, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
    subprocess.run(
        command,
        cwd=folder,
        env=environment,
        check=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def installed(commit: str, folder: Path) -> Path:
    run("git", "clone", "--quiet", ROOT, folder, folder=ROOT)
    run("git", "checkout", "--quiet", "--detach", commit, folder=folder)
    run("make", ".venv/peers", folder=folder)
    return folder


def seconds(target: str, folder: Path) -> float:
    """The time from nothing built. A target that fails raises, and so gets no time."""
    shutil.rmtree(folder / "_build", ignore_errors=True)
    began = time.perf_counter()
    run("make", target, folder=folder)
    return time.perf_counter() - began


def main(targets: Sequence[str] = TARGETS) -> None:
    print(f"From nothing built, on {os.cpu_count()} cores, beside commit {RELEASE}", flush=True)
    with TemporaryDirectory() as scratch:
        try:
            clones = [installed(commit, Path(scratch, commit)) for commit in ("HEAD", RELEASE)]
            for target in targets:
                now, then = (seconds(target, clone) for clone in clones)
                late = f"  over {AIM}" if now / then > AIM else ""
                times = f"{now:6.0f} s   was {then:6.0f} s   ratio {now / then:.2f}"
                print(f"  make {target:<6}{times}{late}", flush=True)
        except subprocess.CalledProcessError as error:
            sys.exit(f"{error.output[-3000:]}\n{error}")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TARGETS):
        sys.exit(f"Unknown target {unknown.pop()}. Known: {', '.join(TARGETS)}.")
    main(sys.argv[1:] or TARGETS)
