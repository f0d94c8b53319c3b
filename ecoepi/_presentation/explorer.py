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
from sympy.printing.jscode import JavascriptCodePrinter

from .._errors import ModelError, SolverError
from .._exact.equilibria import symbolic_equilibria
from .._model.names import GREEK, find
from .._model.system import (
    System,
    Values,
    listed,
    per_capita,
    read_span,
    read_start,
    read_value,
    read_values,
)
from .._model.writing import to_text
from .._numerical.simulation import Run, read_until, simulate


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


_SCRIPT, _STYLE = _asset("numerics.js") + _asset("explorer.js"), _asset("explorer.css")


def _javascript(model: System, formulas: Any) -> str:
    """The body of a function of the arrays x and p. No name from the model appears in it."""
    safe = {s: sp.Symbol(f"x[{i}]") for i, s in enumerate(model.states)}
    safe |= {s: sp.Symbol(f"p[{i}]") for i, s in enumerate(model.parameters)}
    printer = JavascriptCodePrinter({"strict": True})
    try:
        return "return [" + ", ".join(printer.doprint(f.xreplace(safe)) for f in formulas) + "];"
    except NotImplementedError as error:
        raise ModelError(f"The explorer cannot compute this model: {error}") from None


def _describe(symbol: sp.Symbol) -> dict[str, Any]:
    base, index = re.split(r"_|(?=\d)|$", symbol.name, maxsplit=1)
    letter = next((g for g, name in GREEK.items() if name == base), base)
    return {
        "name": symbol.name,
        "letter": letter,
        "index": index,
        "signed": not symbol.is_nonnegative,
    }


def _closed_forms(model: System) -> list[str]:
    try:
        found = symbolic_equilibria(model)
    except (SolverError, ModelError):
        return []
    plain = [e for e in found if not e.free and not sp.Tuple(*e.point.values()).has(sp.LambertW)]
    return [_javascript(model, e.point.values()) for e in plain]


def _floats(exact: Mapping[sp.Symbol, sp.Expr]) -> dict[str, float]:
    return {s.name: float(v) for s, v in exact.items()}


class Explorer(anywidget.AnyWidget):
    """Sliders for a model. Python can read its settings, and assign to them.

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
        symbols["until"] = sp.Symbol("until", positive=True)
        base = self.values | self.start | {"until": self.until}
        settings: list[list[Any]] = []
        for title, changes in presets.items():
            named = {symbols[find(n, symbols, "name")]: v for n, v in changes.items()}
            settings.append(
                [str(title), base | _floats({s: read_value(s, v) for s, v in named.items()})]
            )
        if base not in [setting for _, setting in settings]:
            settings.insert(0, ["Initial values", base])
        ends = {find(n, symbols, "name"): span for n, span in ranges.items()}
        sliders = {}
        for name, symbol in symbols.items():
            top = float(f"{max(abs(s[name]) for _, s in settings) * 2.5 or 1:.1g}")
            span = ends.get(name, (0 if symbol.is_nonnegative else -top, top))
            sliders[name] = _describe(symbol) | {"range": read_span(symbol, span)}
        formulas = list(model.equations.values())
        rates = [
            per_capita(f, x) if x.is_nonnegative and not model.discrete else None
            for x, f in zip(model.states, formulas, strict=True)
        ]
        self._spec = {
            "discrete": model.discrete,
            "parameters": [sliders[p.name] for p in model.parameters],
            "states": [
                sliders[x]
                | {"label": model.labels.get(x, ""), "color": model.colors[x], "log": g is not None}
                for x, g in zip(model.equations, rates, strict=True)
            ],
            "until": sliders["until"],
            "only": None if shown is None else [find(n, symbols, "name") for n in listed(shown)],
            "presets": settings,
            "equations": _javascript(model, formulas),
            "rates": _javascript(
                model, [f if g is None else g for f, g in zip(formulas, rates, strict=True)]
            ),
            "equilibria": _closed_forms(model) if shown is None else [],
        }

    @traitlets.validate("values", "start", "until")
    def _checked(self, proposal: Any) -> Any:
        if proposal.trait.name == "until":
            return read_until(self._model, proposal.value)
        read = read_values if proposal.trait.name == "values" else read_start
        return _floats(read(self._model, proposal.value))

    def simulate(self) -> Run:
        """The run at the present settings, computed in Python."""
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
        return (
            f'<iframe class="ecoepi-frame" title="{self!r}" srcdoc="{escape(page)}" '
            'style="width:100%;height:760px;border:0"></iframe>'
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
            "equations": {x: to_text(f) for x, f in model.equations.items()},
            "parameters": [p.name for p in model.parameters],
            "real": [s.name for s in model.states + model.parameters if not s.is_nonnegative],
            "labels": model.labels,
            "colors": model.colors,
            "values": self.values,
            "start": self.start,
            "until": self.until,
        }
