"""The explorer: one JavaScript module that serves as a widget and as a static page."""

import json
import re
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from typing import Any

import anywidget
import sympy as sp
import traitlets

from .._errors import ModelError
from .._model.names import GREEK, find
from .._model.system import (
    System,
    Values,
    listed,
    read_span,
    read_start,
    read_value,
    read_values,
    require_given,
)
from .._model.writing import to_text
from .._simulation.runs import Run, read_until, simulate
from . import explorer_code


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


_SCRIPT, _STYLE = _asset("numerics.js") + _asset("explorer.js"), _asset("explorer.css")


def _describe(symbol: sp.Symbol) -> dict[str, Any]:
    base, index = re.split(r"_|(?=\d)|$", symbol.name, maxsplit=1)
    letter = next((g for g, name in GREEK.items() if name == base), base)
    return {
        "name": symbol.name,
        "letter": letter,
        "index": index,
        "signed": not symbol.is_nonnegative,
    }


def _floats(exact: Mapping[sp.Symbol, sp.Expr]) -> dict[str, float]:
    return {s.name: float(v) for s, v in exact.items()}


class Explorer(anywidget.AnyWidget):
    """Sliders for a model. Python can read its settings, and assign to them.

    In static HTML, the address ``page.html#explore?r=1&S=0.5&until=100`` opens the page's first
    explorer at those settings, and "Copy link" gives such an address.

    Attributes
    ----------
    values, start, until
        What the sliders show now.
    """

    _esm, _css = _SCRIPT, _STYLE
    _spec = traitlets.Dict().tag(sync=True)
    values = traitlets.Dict().tag(sync=True)
    start = traitlets.Dict().tag(sync=True)
    until = traitlets.Float().tag(sync=True)

    def __init__(
        self,
        model: System,
        values: Values,
        start: Values,
        until: float,
        presets: Mapping[str, Values],
        ranges: Values,
        shown: Iterable[Any] | None,
    ) -> None:
        self._model = model
        super().__init__(values=values, start=start, until=read_until(model, until))
        symbols = {s.name: s for s in model.parameters + model.states}
        if "until" in symbols:
            raise ModelError("The explorer keeps the name 'until' for the duration of a run.")
        symbols["until"] = sp.Symbol("until", positive=True)
        base = self.values | self.start | {"until": self.until}
        settings: list[list[Any]] = []
        for title, changes in presets.items():
            named = {symbols[find(n, symbols, "name")]: v for n, v in changes.items()}
            setting = base | _floats({s: read_value(s, v) for s, v in named.items()})
            require_given(model, {p: setting[p.name] for p in model.parameters})
            read_until(model, setting["until"])
            settings.append([str(title), setting])
        if base not in [setting for _, setting in settings]:
            settings.insert(0, ["Initial values", base])
        ends = {find(n, symbols, "name"): span for n, span in ranges.items()}
        sliders = {}
        for name, symbol in symbols.items():
            top = float(f"{max(abs(s[name]) for _, s in settings) * 2.5 or 1:.1g}")
            span = ends.get(name, (0 if symbol.is_nonnegative else -top, top))
            sliders[name] = _describe(symbol) | {"range": read_span(symbol, span)}
        self._spec = {
            "discrete": model.discrete,
            "parameters": [sliders[p.name] for p in model.parameters],
            "states": [
                sliders[x] | {"label": model.labels.get(x, ""), "color": model.colors[x]}
                for x in model.equations
            ],
            "until": sliders["until"],
            "only": None if shown is None else [find(n, symbols, "name") for n in listed(shown)],
            "presets": settings,
            "given": [str(condition) for condition in model.given],
            "code": explorer_code.write(model, with_equilibria=shown is None),
        }

    @traitlets.validate("values", "start", "until")
    def _checked(self, proposal: Any) -> Any:
        if proposal.trait.name == "until":
            return read_until(self._model, proposal.value)
        read = read_values if proposal.trait.name == "values" else read_start
        return _floats(read(self._model, proposal.value))

    def simulate(self) -> Run:
        """Return the `Run` at the present settings, computed in Python.

        Examples
        --------
        >>> Model({"x": "-d x"}).explore({"d": 1}, {"x": 1}, until=1).simulate()
        Run to t = 1, ending at x = 0.3679
        """
        return simulate(self._model, self.values, self.start, self.until)

    def __repr__(self) -> str:
        return f"Explorer of {', '.join(self._model.equations)}"

    def _repr_html_(self) -> str:
        state = {name: getattr(self, name) for name in ("_spec", "values", "start", "until")}
        data = json.dumps(state).replace("<", r"\u003c")
        page = (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><style>{_STYLE}</style>'
            f'<body style="margin:0"><script type="module">{_SCRIPT}\nstandalone({data});</script>'
        )
        height = 760 if self._spec["only"] is None else 400  # until the frame measures itself
        return (
            f'<iframe class="ecoepi-frame" title="{self!r}" srcdoc="{escape(page)}" '
            f'style="width:100%;height:{height}px;border:0"></iframe>'
        )

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        data |= {"text/plain": repr(self), "text/html": self._repr_html_()}
        return data, metadata | {"ecoepi": {"explorer": self._summary()}}

    def _summary(self) -> dict[str, Any]:
        """Enough to build the model again from a saved notebook, without running it."""
        model = self._model
        return {
            "discrete": model.discrete,
            "states": list(model.equations),
            "equations": {x: to_text(f) for x, f in model.equations.items()},
            "parameters": [p.name for p in model.parameters],
            "real": [s.name for s in model.states + model.parameters if not s.is_nonnegative],
            "labels": model.labels,
            "colors": model.colors,
            "values": self.values,
            "start": self.start,
            "until": self.until,
        }


def explore(
    system: System,
    values: Values,
    start: Values,
    *,
    until: float = 100,
    presets: Mapping[str, Values] | None = None,
    ranges: Values | None = None,
    sliders: Iterable[Any] | None = None,
) -> Explorer:
    """Return an `Explorer`: sliders, a time series and a phase plane, for Jupyter or static HTML.

    It uses an explicit method, and says so when a model is too stiff for it. It follows a map for
    two million steps.

    Parameters
    ----------
    presets
        Named settings. Each changes some parameters, starting values or "until".
    ranges
        The ends of some sliders, as ``{"beta": (0, 2)}``.
    sliders
        For a small explorer: the only parameters, states or "until" that get a slider. It then
        shows the time series alone.

    Examples
    --------
    >>> Model({"x": "r x (1 - x)"}).explore({"r": 1}, {"x": 0.1}, ranges={"r": (0, 3)})
    Explorer of x
    """
    return Explorer(system, values, start, until, presets or {}, ranges or {}, sliders)
