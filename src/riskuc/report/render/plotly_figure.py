"""A Chart as the data and layout that Plotly draws, in the house style and with all text made harmless."""

import html
import math
from collections.abc import Mapping
from typing import Any

from riskuc.report.content import Chart
from riskuc.report.traces import PALETTE

_AXIS = {"gridcolor": "#e9edf2", "linecolor": "#c5ccd6", "zeroline": False, "automargin": True}
_STYLE = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#2a3442"},
    "colorway": PALETTE,
    "height": 340,
    "margin": {"l": 60, "r": 20, "t": 10, "b": 45},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "hoverlabel": {"namelength": -1},
    "xaxis": _AXIS | {"showline": True, "showgrid": False, "ticks": "outside", "tickcolor": "#c5ccd6"},
    "yaxis": _AXIS | {"exponentformat": "power", "minexponent": 6, "separatethousands": True},
}


def plotly_figure(chart: Chart) -> dict[str, Any]:
    axes = {
        "xaxis": {"title": {"text": chart.x_title, "standoff": 10}}
        | (_log_axis(chart, "x") if chart.log_x else {}),
        "yaxis": {"title": {"text": chart.y_title, "standoff": 10}}
        | (_log_axis(chart, "y") if chart.log_y else {}),
    }
    layout = _merged(_merged(_STYLE, axes), chart.layout)
    figure: dict[str, Any] = _harmless({"data": chart.traces, "layout": layout})
    return figure


def _log_axis(chart: Chart, axis: str) -> dict[str, Any]:
    """Over a wide range, only whole powers of ten are labelled."""
    values = [
        value for trace in chart.traces for value in trace.get(axis, ()) if value and 0 < value < math.inf
    ]
    decades = math.log10(max(values)) - math.log10(min(values)) if values else 0.0
    ticks = {"dtick": math.ceil(decades / 8)} if decades > 1.5 else {"minorloglabels": "complete"}
    return {"type": "log", "exponentformat": "power", "minexponent": 2, **ticks}


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    both = {key for key in over if isinstance(base.get(key), Mapping) and isinstance(over[key], Mapping)}
    return {**base, **over, **{key: _merged(base[key], over[key]) for key in both}}


def _harmless(value: Any) -> Any:
    """Plotly reads tags and links in any label, and JSON has no infinity."""
    if isinstance(value, str):
        return html.escape(value, quote=False).replace("\n", "<br>")
    if isinstance(value, float):
        return float(f"{value:.8g}") if math.isfinite(value) else None
    if isinstance(value, Mapping):
        kept = ((key, item) for key, item in value.items() if item is not None)
        return {key: item if key == "hovertemplate" else _harmless(item) for key, item in kept}
    if isinstance(value, list | tuple | range):
        return [_harmless(item) for item in value]
    return _harmless(value.tolist()) if hasattr(value, "tolist") else value
