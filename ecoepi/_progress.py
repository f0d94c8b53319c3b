"""A progress bar for work that keeps a person waiting."""

import os
from collections.abc import Iterable, Sized
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(items: Iterable[T], what: str) -> Iterable[T]:
    """Show a bar after two seconds, unless ECOEPI_PROGRESS is 0, as it is in builds and tests."""
    if os.environ.get("ECOEPI_PROGRESS") == "0" or (isinstance(items, Sized) and len(items) < 2):
        return items
    return tqdm(items, desc=what, delay=2, leave=False)
