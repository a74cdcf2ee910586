"""The drawing of the network, with a slider for the periods and a menu for the outages of the worst."""

from typing import Any

from riskuc.report import numbers
from riskuc.report.content import Chart
from riskuc.report.pages.schedule import network_risk as words
from riskuc.report.pages.schedule.drawing.plan import Plan
from riskuc.report.pages.schedule.drawing.view import Outages, View, shortened
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.network_map import NetworkMap
from riskuc.studies.operating.result import Period, ScheduleResult

# Of buses and lines over all the views of one kind, which keeps the drawing to a few MB.
_MOST_DRAWN = 12_000
_MOST_PERIODS = 100
# An outage with less than this share of the likeliest one's chance would only clutter a period.
_TELLING = 0.02


def chart(result: ScheduleResult, network: NetworkMap, axis: PeriodAxis) -> Chart:
    plan, periods = Plan(network), result.periods
    room = max(1, min(_MOST_PERIODS, _MOST_DRAWN // (len(network.buses) + len(network.lines))))
    ranked = sorted(range(len(periods)), key=lambda at: _rank(periods[at]), reverse=True)
    worst, shown = ranked[0], sorted(ranked[:room])

    def drawn(at: int, outages: Outages) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        view = View(plan, at, periods[at], outages, result.network_duties)
        return view.traces(), {"annotations": view.annotations(_heading(periods[at], axis.when(at)))}

    def step(label: str, at: int, outages: Outages, **reset: int) -> dict[str, Any]:
        data, layout = drawn(at, outages)
        restyle = {key: [trace.get(key, []) for trace in data] for key in ("x", "y", "text", "hovertext")}
        restyle["marker.size"] = [trace["marker"]["size"] for trace in data]
        layout |= {f"{control}[0].active": active for control, active in reset.items()}
        return {"label": label, "method": "update", "args": [restyle, layout]}

    data, layout = drawn(worst, _telling(periods[worst]))
    singles = dict(enumerate(periods[worst].network_outages[:room], 1))
    has_slider, has_menu = len(shown) > 1, len(singles) > 1
    if has_slider:
        reset = {"updatemenus": 0} if has_menu else {}
        steps = [step(_label(axis, at), at, _telling(periods[at]), **reset) for at in shown]
        slider = {"active": shown.index(worst), "steps": steps, "currentvalue": {"visible": False}}
        layout["sliders"] = [slider | {"pad": {"t": 8}}]
    if has_menu:
        reset = {"sliders": shown.index(worst)} if has_slider else {}
        buttons = [step("The likeliest outages", worst, _telling(periods[worst]), **reset)] + [
            step(
                f"{n}. {shortened(words.outage_name(each), 24)}{axis.when(worst)}", worst, {n: each}, **reset
            )
            for n, each in singles.items()
        ]
        place = {"x": 1, "xanchor": "left", "y": 1, "yanchor": "bottom", "pad": {"l": 10, "b": 8}}
        layout["updatemenus"] = [place | {"buttons": buttons, "bgcolor": "#fff"}]
    layout |= _frame(plan)
    return Chart(
        "Drawing of the network", data, note=_note(result, axis, worst, len(shown)), wide=True, layout=layout
    )


def _rank(period: Period) -> tuple[float, int, float]:
    """Where no risk is known, the worst period is the most congested."""
    if period.network_cgrr is not None:
        return period.network_cgrr, 0, 0.0
    return 0.0, len(period.binding_lines), period.load_mw


def _telling(period: Period) -> Outages:
    least = _TELLING * max((outage.probability for outage in period.network_outages), default=0.0)
    return {n: outage for n, outage in enumerate(period.network_outages, 1) if outage.probability >= least}


def _label(axis: PeriodAxis, at: int) -> str:
    return axis.cells(at)["time"] or f"{axis.noun} {at + 1}"


def _heading(period: Period, when: str) -> str:
    heading = f"Load{when}: {numbers.plain(period.load_mw)} MW"
    if period.network_cgrr is None:
        return heading
    none = "" if period.network_outages else "\n\nNo outage was found that loses load\nby the network alone."
    return f"{heading}\nNetwork CGRR: {words.bracket(period)}{none}"


def _frame(plan: Plan) -> dict[str, Any]:
    hidden = {"visible": False, "automargin": False}
    return {
        "xaxis": hidden | {"range": [-0.06, plan.width + 0.08]},
        "yaxis": hidden | {"range": [-0.05, plan.height + 0.06], "scaleanchor": "x"},
        "height": 560 if len(plan.bus) < 15 else round(min(max(600, 220 + 830 * plan.height), 900)),
        "margin": {"l": 10, "r": 300, "t": 70, "b": 10},
        "legend": {"y": 1},
        "showlegend": True,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "align": "left", "font": {"color": "#2a3442"}},
    }


def _note(result: ScheduleResult, axis: PeriodAxis, worst: int, shown: int) -> str:
    note = "Lines show the scheduled flows, and a bus grows with its load."
    if any(period.network_outages for period in result.periods):
        note += " A red number marks what fails in that outage."
    if len(axis.x) > 1:
        note += f" It opens{axis.when(worst)}, the worst {axis.noun}."
    if 1 < shown < len(axis.x):
        note += f" The slider has the worst {shown} of {len(axis.x):,}."
    return note
