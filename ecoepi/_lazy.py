"""Imports on first use, so that a simulation loads no analysis.

Editors and type checkers cannot follow these, so each stands beside a plain import for them.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


class LazyMethod:
    """A method that is the function of the same name in a module of this package."""

    def __init__(self, module: str) -> None:
        self.module = module

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        function = getattr(import_module(self.module, __package__), self.name)
        return function.__get__(instance, owner)


def lazy_names(owner: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for the module `owner`, given the module that holds each name."""

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {owner!r} has no attribute {name!r}")
        home = import_module(homes[name], __package__)
        return home if homes[name] == f".{name}" else getattr(home, name)

    return get, lambda: sorted({*vars(sys.modules[owner]), *homes})
