"""Who produces what: the units of one period, or the dispatch stack and commitment chart of many."""

import math
from collections import defaultdict
from collections.abc import Iterator

from riskuc.errors import some_names
from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Section, Table, Trace
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import Period, ScheduleResult

# A unit's output in each period; None where it is off.
Outputs = dict[str, list[float | None]]

_MOST_BANDS = 20
_MOST_LABELLED_UNITS = 80
_BLUES = ("#1f5fa8", "#3b78bd")
_ORANGES = ("#e08a1e", "#eda64c")


def section(result: ScheduleResult, axis: PeriodAxis) -> Section:
    if len(result.periods) == 1:
        return Section("Dispatch", [_unit_bars(result.periods[0]), _unit_table(result.periods[0])])
    outputs = outputs_by_unit(result)
    return Section("Dispatch", [_stack(result, axis, outputs), _commitment(axis, outputs)])


def outputs_by_unit(result: ScheduleResult) -> Outputs:
    """From base load to peak: by periods on, then by energy."""
    outputs: Outputs = defaultdict(lambda: [None] * len(result.periods))
    for index, period in enumerate(result.periods):
        for name, mw in period.output_mw.items():
            outputs[name][index] = mw
    return dict(sorted(outputs.items(), key=lambda o: (o[1].count(None), -round(sum(filter(None, o[1]))))))


def _bid_outputs_mw(period: Period) -> dict[str, float]:
    """Below zero, like a store that charges."""
    return {name: 0.0 - mw for name, mw in period.bid_mw.items()}


def _unit_bars(period: Period) -> Chart:
    outputs = period.output_mw | period.storage_mw | _bid_outputs_mw(period)
    bars = [traces.bars("Output", outputs, outputs.values(), traces.BLUE)]
    if period.margin_mw:
        bars.append(traces.bars("Margin", outputs, map(period.margin_mw.get, outputs), traces.ORANGE))
    layout = traces.NAMED_X | {"barmode": "relative", "height": 420}
    return Chart("Output and margin", bars, "Unit", "MW", wide=len(outputs) > 40, layout=layout)


def _unit_table(period: Period) -> Table:
    in_all = {"Renewables": period.renewable_mw} if period.renewable_mw else {}
    outputs = period.output_mw | (period.renewable_output_mw or in_all) | period.storage_mw
    outputs |= _bid_outputs_mw(period)
    off = {name: "off" for name, mw in period.margin_mw.items() if mw and period.kind_of(name) == "off"}
    rows = [
        {"unit": name, "output_mw": mw, "margin_mw": period.margin_mw.get(name)}
        for name, mw in (*outputs.items(), *off.items())
    ]
    notes = ["A unit's margin is what it can add within the response time."] if period.margin_mw else []
    if period.price_per_mwh is not None:
        notes.append(f"One more MWh costs {numbers.dollars(period.price_per_mwh)}.")
    return Table("Units", ["unit", "output_mw", "margin_mw"], rows, " ".join(notes))


def _stack(result: ScheduleResult, axis: PeriodAxis, outputs: Outputs) -> Chart:
    x, periods = axis.x, result.periods
    steady = {name: mw for name, mw in outputs.items() if None not in mw}
    cycling = {name: mw for name, mw in outputs.items() if None in mw}
    stack = [
        *_bands("Units on throughout", axis, steady, _BLUES),
        *_bands("Units that cycle", axis, cycling, _ORANGES),
    ]
    if any(period.renewable_mw for period in periods):
        stack.append(traces.bars("Renewables", x, (period.renewable_mw for period in periods), traces.GREEN))
    if any(period.storage_mw for period in periods):
        stack.append(traces.bars("Storage", x, (sum(p.storage_mw.values()) for p in periods), traces.PURPLE))
    for label, values_mw, colour in (
        ("Bids served", [-sum(period.bid_mw.values()) for period in periods], traces.BROWN),
        ("Unserved", [period.unserved_mw for period in periods], traces.RED),
        ("Surplus", [-period.surplus_mw for period in periods], traces.GREY),
    ):
        stack += [traces.bars(label, x, values_mw, colour)] if any(values_mw) else []
    stack.append(traces.line("Load", x, (period.load_mw for period in periods), "#1c2634"))
    return axis.chart("Dispatch stack", stack, "MW", wide=len(x) > 48, height=420)


def _bands(label: str, axis: PeriodAxis, outputs: Outputs, shades: tuple[str, str]) -> Iterator[Trace]:
    """A band for each unit or, where there are many, for each run of units."""
    names = list(outputs)
    size = math.ceil(len(names) / _MOST_BANDS) or 1
    for band, first in enumerate(range(0, len(names), size)):
        members = names[first : first + size]
        total_mw = [sum(filter(None, period)) for period in zip(*map(outputs.get, members), strict=True)]
        yield traces.bars(
            label, axis.x, total_mw, shades[band % 2], legendgroup=label, showlegend=band == 0
        ) | {
            "meta": some_names(members, 3),
            "hovertemplate": "%{meta}<br>" + axis.hover + ": %{y:,.1f} MW<extra></extra>",
        }


def _commitment(axis: PeriodAxis, outputs: Outputs) -> Chart:
    labelled = len(outputs) <= _MOST_LABELLED_UNITS
    heatmap = {
        "type": "heatmap",
        "x": axis.x,
        "y": list(outputs),
        "z": list(outputs.values()),
        "zmin": 0,
        "colorscale": [[0, "#c9ddf3"], [0.4, "#5b93d0"], [1, "#123a6b"]],
        "colorbar": {"title": {"text": "MW"}, "thickness": 10, "outlinewidth": 0},
        "xgap": int(labelled and len(axis.x) <= 72),
        "ygap": int(labelled),
        "hoverongaps": False,
        "hovertemplate": "%{y}<br>" + axis.hover + ": %{z:,.1f} MW<extra></extra>",
    }
    names = {"type": "category", "showgrid": False, "tickfont": {"size": 10}}
    names |= {"dtick": 1} if labelled else {"showticklabels": False}
    height = max(420, 13 * len(outputs) + 60) if labelled else 420
    y_title = "" if labelled else numbers.count(len(outputs), "unit")
    note = "Blank means off. Units that never run are left out."
    drawn, wide = [heatmap] if outputs else [], height > 520 or len(axis.x) > 48
    return axis.chart("Commitment", drawn, y_title, note, wide=wide, yaxis=names, height=height)
