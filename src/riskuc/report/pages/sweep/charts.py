"""The charts of a sweep: a colour for each method, and a style of dashes for whatever else differs."""

from collections import defaultdict

from riskuc.report import traces
from riskuc.report.content import Chart, Trace
from riskuc.report.methods import marker_of, saving_caveat
from riskuc.studies.sweep.result import SweepResult, SweepRow
from riskuc.system.criteria import Method

_SETTING_NAMES = {
    "lead_time": "Lead time min",
    "response_time": "Response time min",
    "failure_scale": "Failure scale",
    "ramp_scale": "Ramp scale",
    "load_sigma": "Load sigma",
    "wind": "Wind MW",
}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def setting_name(result: SweepResult) -> str:
    return _SETTING_NAMES.get(result.vary or "", result.vary or "")


def sweep_charts(result: SweepResult) -> list[Chart]:
    """The varied setting lies along x, unless there are more loads than values of it."""
    along_load = len({row.load_mw for row in result.rows}) >= len({row.value for row in result.rows})
    x_key, x_title = ("load_mw", "Load MW") if along_load else ("value", setting_name(result))

    def chart(title: str, y_title: str, key: str, note: str = "") -> Chart:
        lines = _lines(result, x_key, key)
        if lines and (limit := result.limits.get(f"max_{key}")):
            every_x = [getattr(row, x_key) for row in result.rows]
            lines.append(traces.level("limit", min(every_x), max(every_x), limit))
        log = key in ("cgrr", "ucr")
        y_axis = {"hoverformat": ".4g"} if log else {"hoverformat": ",.0f", "exponentformat": "none"}
        layout = {"hovermode": "x unified", "yaxis": y_axis, "showlegend": True, "height": 380}
        return Chart(title, lines, x_title, y_title, note, log_y=log, layout=layout)

    return [
        chart("Cost", "$", "cost", saving_caveat(row.method for row in result.rows)),
        chart("CGRR", "Probability", "cgrr"),
        chart("UCR", "Probability", "ucr"),
        chart("Units on", "Units", "units"),
    ]


def _lines(result: SweepResult, x_key: str, y_key: str) -> list[Trace]:
    other_key, unit = ("value", setting_name(result)) if x_key == "load_mw" else ("load_mw", "MW")
    several = len({getattr(row, other_key) for row in result.rows}) > 1
    series: dict[tuple[Method, str], list[SweepRow]] = defaultdict(list)
    for row in sorted(result.rows, key=lambda row: getattr(row, x_key)):
        variant = f", {getattr(row, other_key):g} {unit}" if several else ""
        series[row.method, variant + (", no credit" if row.wind_credit is False else "")].append(row)
    variants = sorted({variant for _, variant in series})
    lines = []
    for (method, variant), rows in series.items():
        x, y = [getattr(row, x_key) for row in rows], [getattr(row, y_key) for row in rows]
        dash = _DASHES[variants.index(variant) % len(_DASHES)]
        marker = marker_of(method, size=8)
        style = {"color": marker["color"], "width": 3 if method == "optimal" else 1.5, "dash": dash}
        if any(y):
            lines.append(traces.line(method + variant, x, y, line=style, marker=marker))
    return lines
