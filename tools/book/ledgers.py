"""Run the ledgers in chapters/claims, and keep what they record in _build/ledgers."""

import gc
import hashlib
import json
import os
import runpy
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ecoepi
from ecoepi import Paper
from ecoepi._claims.outcome import Check
from ecoepi._claims.records import Claim, printed_claims

from . import CHAPTERS, ROOT, fingerprints

SOURCES = CHAPTERS / "claims"
STORE = ROOT / "_build" / "ledgers"
DIGESTS = ROOT / "tests" / "book" / "digests"
LIBRARIES = ("mpmath", "numpy", "python-flint", "scipy", "sympy", "z3-solver")


class LedgerError(ValueError):
    """A ledger, or its translation, is not as the book needs it."""


@dataclass(frozen=True)
class Ledger:
    """What a run of a ledger leaves.

    Attributes
    ----------
    note
        The ledger's `NOTE`: what a reader of any of its verdicts must know.
    at_our_values
        The ids in its `AT_OUR_VALUES`: claims that hold at values which the paper does not give.
    model, values, checks
        The fingerprints to which the chapter is held.
    seconds
        The time that each record took.
    stamp
        Identifies the code that was run, with the versions of Python and the LIBRARIES.
    """

    paper: str
    records: list[Claim]
    note: str
    at_our_values: list[str]
    model: dict[str, Any]
    values: dict[str, Any]
    checks: list[str]
    seconds: dict[str, float]
    stamp: str

    @property
    def claims(self) -> list[Claim]:
        return printed_claims(self.records)


def papers() -> list[str]:
    return sorted(path.stem for path in SOURCES.glob("*.py"))


def _stamp(paper: str) -> str:
    package = Path(ecoepi.__file__).parent
    code = [SOURCES / f"{paper}.py", Path(__file__), Path(fingerprints.__file__)]
    code += sorted([*package.rglob("*.py"), *package.rglob("*.toml")])
    versions = " ".join([sys.version, *map(version, LIBRARIES)]).encode()
    return hashlib.sha256(b"".join([versions, *(path.read_bytes() for path in code)])).hexdigest()


def _execute(source: Path) -> tuple[dict[str, Any], list[Check], dict[str, float]]:
    """A ledger's global names, the checks that it records, and the time up to each record."""
    checks: list[Check] = []
    seconds: dict[str, float] = {}
    started = time.perf_counter()

    def watched(method: Callable[..., None]) -> Callable[..., None]:
        def call(paper: Paper, id: str, *arguments: Any, **options: Any) -> None:
            if id in seconds:
                raise LedgerError(f"{source.name} records {id} twice.")
            method(paper, id, *arguments, **options)
            checks.extend(a for a in (*arguments, *options.values()) if isinstance(a, Check))
            seconds[id] = time.perf_counter() - started - sum(seconds.values())

        return call

    with patch.multiple(Paper, record=watched(Paper.record), addition=watched(Paper.addition)):
        return runpy.run_path(str(source)), checks, seconds


def run(paper: str) -> Ledger:
    """Run a ledger in this process, and store the result."""
    os.environ["ECOEPI_PROGRESS"] = "0"
    stamp = _stamp(paper)
    names, checks, seconds = _execute(SOURCES / f"{paper}.py")
    if "model" not in names or getattr(names.get("paper"), "name", None) != paper:
        raise LedgerError(f'{paper}.py must define `model`, and `paper = Paper("{paper}")`.')
    records = names["paper"].claims
    ours = [f"{paper}-{id}" for id in names.get("AT_OUR_VALUES", [])]
    if strays := [id for id in ours if id not in records or records[id].verdict != "reproduced"]:
        raise LedgerError(f"AT_OUR_VALUES names {strays[0]}, which is no reproduced claim.")
    checks += [value for value in names.values() if isinstance(value, Check)]
    parts = [part for check in checks for part in fingerprints.with_parts(check)]
    ledger = Ledger(
        paper=paper,
        records=list(records.values()),
        note=names.get("NOTE", ""),
        at_our_values=ours,
        model=fingerprints.equations(names["model"]),
        values=fingerprints.values(names),
        checks=sorted({key for part in parts for key in fingerprints.keys(part)}),
        seconds=seconds,
        stamp=stamp,
    )
    STORE.mkdir(parents=True, exist_ok=True)
    scratch = STORE / f"{paper}.{os.getpid()}"
    scratch.write_text(json.dumps(asdict(ledger)), encoding="utf-8")
    scratch.replace(STORE / f"{paper}.json")
    return ledger


def last_run(paper: str) -> Ledger | None:
    """The stored result, however old."""
    path = STORE / f"{paper}.json"
    if not path.exists():
        return None
    content = json.loads(path.read_text(encoding="utf-8"))
    return Ledger(**content | {"records": [Claim(**record) for record in content["records"]]})


def collect_seldom() -> None:
    """SymPy makes so many objects that Python would spend a tenth of its time seeking garbage."""
    gc.set_threshold(100_000)


def current(paper: str) -> Ledger:
    """The stored result, or a new one if the ledger or what it runs on has changed since.

    Each run has a process of its own, so that no verdict depends on what was run before it.
    """
    ledger = last_run(paper)
    if ledger and ledger.stamp == _stamp(paper):
        return ledger
    with ProcessPoolExecutor(1, get_context("spawn"), collect_seldom) as process:
        return process.submit(run, paper).result()


def start(names: Iterable[str]) -> dict[str, Future[Ledger]]:
    """Bring ledgers up to date side by side, the longest first."""
    pool = ThreadPoolExecutor(os.cpu_count())
    ordered = sorted(names, key=lambda paper: -(SOURCES / f"{paper}.py").stat().st_size)
    return {paper: pool.submit(current, paper) for paper in ordered}
