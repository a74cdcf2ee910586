"""The usual Plotly traces, as plain mappings. Further keywords are Plotly's own and replace the defaults."""

from collections.abc import Iterable
from typing import Any

from riskuc.report.content import Trace

BLUE, ORANGE, GREEN, PURPLE, TEAL, BROWN = "#1f5fa8", "#e08a1e", "#2e8b62", "#8460b5", "#31a3b8", "#96694b"
RED, GREY = "#c23b33", "#7a8594"
# Red is kept for limits and failures.
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, TEAL, BROWN, "#cf6aa2", "#9aa232", "#4b5a73", "#79a8dd")


def line(name: str, x: Iterable[Any], y: Iterable[Any], colour: str | None = None, **more: Any) -> Trace:
    """A line, with markers where it has few points."""
    xs = list(x)
    mode = "lines+markers" if len(xs) <= 50 else "lines"
    trace = {"type": "scatter", "name": name, "x": xs, "y": list(y), "mode": mode}
    return trace | {"line": {"color": colour, "width": 2}, "marker": {"color": colour, "size": 5}} | more


def points(name: str, x: Iterable[Any], y: Iterable[Any], colour: str | None = None, **more: Any) -> Trace:
    return line(name, x, y, mode="markers", marker={"color": colour, "size": 10}) | more


def bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: str | None = None, **more: Any) -> Trace:
    """Bars. Where `x` holds names, give the chart `layout=NAMED_X`, so that `007` is not read as 7."""
    return {"type": "bar", "name": name, "x": list(x), "y": list(y), "marker": {"color": colour}} | more


def level(name: str, x_from: float, x_to: float, y: float, colour: str = RED) -> Trace:
    """A dashed horizontal line, such as a limit."""
    style = {"color": colour, "width": 1.5, "dash": "dash"}
    return line(name, [x_from, x_to], [y, y], mode="lines", line=style, hoverinfo="skip")


def band(name: str, x: Iterable[Any], low: Iterable[Any], high: Iterable[Any], colour: str = BLUE) -> Trace:
    """A shaded range, such as a confidence interval. Put it before the line that it surrounds."""
    xs = list(x)
    outline = line(name, xs + xs[::-1], [*high, *list(low)[::-1]], mode="lines", line={"width": 0})
    return outline | {"fill": "toself", "fillcolor": colour, "opacity": 0.18, "hoverinfo": "skip"}


NAMED_X = {"xaxis": {"type": "category"}}
