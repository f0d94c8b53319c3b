"""A progress bar for work that keeps a person waiting."""

import os
from collections.abc import Iterable, Sequence
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(items: Sequence[T], what: str) -> Iterable[T]:
    """Show a bar after two seconds, unless ECOEPI_PROGRESS is 0, as it is in builds and tests."""
    if len(items) < 2 or os.environ.get("ECOEPI_PROGRESS") == "0":
        return items
    return tqdm(items, desc=what, delay=2, leave=False)
