"""A printed matrix, taken apart into the texts of its entries."""

import re
from typing import Any

from .._errors import ModelError

_ENVIRONMENT = re.compile(
    r"""
    (?: \\left \s* [(\[] | [(\[] )? \s*
    \\begin\{ (?: [pbB]?matrix | smallmatrix | array\} \s* \{[lcr| ]* ) \}
    (?P<body> .* )
    \\end\{ [A-Za-z]+ \} \s*
    (?: \\right \s* [)\]] | [)\]] )?
    """,
    re.VERBOSE | re.DOTALL,
)
_ROW_END = r"\\\\(?:\[ *-?[\d.]+ *[a-z]{2} *\])?"


def matrix_entries(printed: object) -> list[list[Any]] | None:
    """The rows of nested lists or of a LaTeX matrix, or None if `printed` is neither."""
    rows: list[list[Any]]
    if isinstance(printed, str):
        if not (found := _ENVIRONMENT.fullmatch(printed.strip().strip("$").strip().rstrip(".,"))):
            return None
        lines = filter(str.strip, re.split(_ROW_END, found["body"]))
        rows = [[entry.strip() for entry in line.split("&")] for line in lines]
    elif isinstance(printed, list | tuple) and any(isinstance(r, list | tuple) for r in printed):
        rows = [list(row) if isinstance(row, list | tuple) else [row] for row in printed]
    else:
        return None
    lengths = [len(row) for row in rows]
    if len({*lengths}) != 1 or not lengths[0]:
        raise ModelError(f"The rows of a matrix must be equally long, but these have {lengths}.")
    return rows
