"""No verdict rests on a reading that the user may not have meant.

Python's ``1/3`` is no third, and ``pi`` in text is a plain symbol. Where `Scope` meets such a
doubt, the check is made again with the other reading, and the two verdicts must agree.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec

from .._errors import ModelError
from .._model.system import several
from .outcome import Check
from .scope import WithFractions
from .statements import Possible

Arguments = ParamSpec("Arguments")


def unambiguous(check: Callable[Arguments, Check]) -> Callable[Arguments, Check]:
    """`check`, which raises ModelError where another reading would change its verdict."""

    @wraps(check)
    def guarded(*args: Any, **options: Any) -> Check:
        result = check(*args, **options)
        statement = result._statement
        if statement is None or result.verdict == "undecided":
            return result
        doubts = statement.doubts
        if bool(result) != isinstance(statement.conclusion, Possible):
            # What holds for all values of a symbol holds for the one that was meant.
            doubts = tuple(doubt for doubt in doubts if doubt.fractions)
        if not doubts:
            return result
        if all(doubt.has_other_reading for doubt in doubts):
            where = WithFractions(options.get("where") or {})
            given = several(options.get("given", ()))
            for doubt in doubts:
                where.update(doubt.where)
                given += doubt.given
            with suppress(ModelError):
                options.update(where=where, given=given)
                other = check(*args, **options)
                if other.verdict == result.verdict:
                    return other if all(doubt.fractions for doubt in doubts) else result
        raise ModelError(" ".join(doubt.advice for doubt in doubts))

    return guarded
