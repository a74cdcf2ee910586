"""Who produces what: the units of one hour, or the dispatch stack and commitment chart of many."""

import math
from collections.abc import Iterator

from riskuc.errors import some_names
from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Section, Table, Trace
from riskuc.report.pages.schedule.hours import Outputs, hour_axis, hours, outputs_by_unit
from riskuc.studies.operating.result import Period, ScheduleResult

_MOST_BANDS = 20
_MOST_LABELLED_UNITS = 80
_BLUES = ("#1f5fa8", "#3b78bd")
_ORANGES = ("#e08a1e", "#eda64c")
_MARGIN_NOTE = "A unit's margin is what it can add within the response time."


def dispatch_section(result: ScheduleResult) -> Section:
    if len(result.periods) == 1:
        return Section("Dispatch", [_unit_bars(result.periods[0]), _unit_table(result.periods[0])])
    outputs = outputs_by_unit(result)
    return Section("Dispatch", [_stack(result, outputs), _commitment(result, outputs)])


def _unit_bars(period: Period) -> Chart:
    names = list(period.output_mw)
    margins = [period.margin_mw.get(name) for name in names]
    bars = [traces.bars("Output", names, period.output_mw.values(), traces.BLUE)]
    bars += [traces.bars("Margin", names, margins, traces.ORANGE)] if period.margin_mw else []
    layout = traces.NAMED_X | {"barmode": "stack", "height": 420}
    return Chart("Output and margin", bars, "Unit", "MW", wide=len(names) > 40, layout=layout)


def _unit_table(period: Period) -> Table:
    renewables = period.renewable_output_mw or (
        {"Renewables": period.renewable_mw} if period.renewable_mw else {}
    )
    outputs = [*period.output_mw.items(), *renewables.items(), *period.storage_mw.items()]
    rows = [{"name": name, "output": mw, "margin": period.margin_mw.get(name)} for name, mw in outputs]
    columns = [
        Column("name", "Unit"),
        Column("output", "Output MW", numbers.megawatts),
        Column("margin", "Margin MW", numbers.megawatts),
    ]
    notes = [_MARGIN_NOTE] if period.margin_mw else []
    if period.price_per_mwh is not None:
        notes.append(f"One more MWh costs {numbers.dollars(period.price_per_mwh)}.")
    return Table("Units", columns, rows, " ".join(notes))


def _stack(result: ScheduleResult, outputs: Outputs) -> Chart:
    x, periods = hours(result), result.periods
    steady = {name: mw for name, mw in outputs.items() if None not in mw}
    cycling = {name: mw for name, mw in outputs.items() if None in mw}
    stack = [
        *_bands("Units on throughout", x, steady, _BLUES),
        *_bands("Units that cycle", x, cycling, _ORANGES),
    ]
    if any(period.renewable_mw for period in periods):
        stack.append(traces.bars("Renewables", x, (period.renewable_mw for period in periods), traces.GREEN))
    if any(period.storage_mw for period in periods):
        stack.append(traces.bars("Storage", x, (sum(p.storage_mw.values()) for p in periods), traces.PURPLE))
    stack.append(traces.line("Load", x, (period.load_mw for period in periods), "#1c2634"))
    layout = hour_axis(result) | {"barmode": "relative", "bargap": 0.06 if len(x) <= 72 else 0, "height": 420}
    return Chart("Dispatch stack", stack, "Hour", "MW", wide=len(x) > 48, layout=layout)


def _bands(label: str, x: list[int], outputs: Outputs, shades: tuple[str, str]) -> Iterator[Trace]:
    """A band for each unit or, where there are many, for each run of units."""
    names = list(outputs)
    size = math.ceil(len(names) / _MOST_BANDS) or 1
    for band, first in enumerate(range(0, len(names), size)):
        members = names[first : first + size]
        total_mw = [sum(mw or 0.0 for mw in hour) for hour in zip(*map(outputs.get, members), strict=True)]
        yield traces.bars(label, x, total_mw, shades[band % 2], legendgroup=label, showlegend=band == 0) | {
            "meta": some_names(members, 3),
            "hovertemplate": "%{meta}<br>hour %{x}: %{y:,.1f} MW<extra></extra>",
        }


def _commitment(result: ScheduleResult, outputs: Outputs) -> Chart:
    labelled = len(outputs) <= _MOST_LABELLED_UNITS
    gap = int(labelled and len(result.periods) <= 72)
    heatmap = {
        "type": "heatmap",
        "x": hours(result),
        "y": list(outputs),
        "z": list(outputs.values()),
        "zmin": 0,
        "colorscale": [[0, "#c9ddf3"], [0.4, "#5b93d0"], [1, "#123a6b"]],
        "colorbar": {"title": {"text": "MW"}, "thickness": 10, "outlinewidth": 0},
        "xgap": gap,
        "ygap": gap,
        "hoverongaps": False,
        "hovertemplate": "%{y}<br>hour %{x}: %{z:,.1f} MW<extra></extra>",
    }
    names_axis = {"type": "category", "showgrid": False, "tickfont": {"size": 10}, "showticklabels": labelled}
    height = max(420, 13 * len(outputs) + 60) if labelled else 420
    layout = hour_axis(result) | {"yaxis": names_axis | {"dtick": 1 if labelled else None}, "height": height}
    y_title = "" if labelled else numbers.count(len(outputs), "unit")
    note = "Blank means off. Units that never run are left out."
    return Chart(
        "Commitment", [heatmap] if outputs else [], "Hour", y_title, note, wide=height > 520, layout=layout
    )
