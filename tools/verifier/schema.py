"""The form of a certificate. Whatever does not have it is malformed, and is not checked further."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from .conditions import Json, Malformed, well_formed

SCHEMA = json.loads(Path(__file__).with_name("certificate.schema.json").read_text(encoding="utf-8"))
_VALIDATOR = Draft202012Validator(SCHEMA)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    for name, times in Counter(name for name, _ in pairs).items():
        well_formed(times == 1, f"the field {name!r} is repeated")
    return dict(pairs)


def _no_float(text: str) -> None:
    raise Malformed(f"{text} is not a whole number")


def load(file: Path) -> Any:
    """The content of a file of JSON, in which no field is repeated and every number is exact."""
    try:
        text = file.read_text(encoding="utf-8-sig")
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_no_float)
    except (OSError, ValueError, RecursionError) as error:
        raise Malformed(f"it cannot be read as JSON: {error}") from None


def validate(certificate: object) -> None:
    """Raise Malformed at the first place where `certificate` departs from the schema."""
    for error in _VALIDATOR.iter_errors(certificate):
        complaint = error.message
        if error.validator == "pattern":
            complaint = f"{error.instance[:60]!r} is not {error.schema['title']}"
        elif error.validator == "not" and isinstance(error.instance, str):
            complaint = f"this kind of claim takes no {error.instance!r}"
        raise Malformed(f"{error.json_path}: {complaint[-200:]}")
