"""Storage, line flows and prices."""

from collections import Counter

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Section, Table
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import ScheduleResult

_MOST_LINES_DRAWN = 8


def storage(result: ScheduleResult, axis: PeriodAxis) -> Section:
    net_mw = {
        name: [period.storage_mw[name] for period in result.periods] for name in result.periods[0].storage_mw
    }
    levels_mwh = {name: [period.storage_level_mwh.get(name) for period in result.periods] for name in net_mw}
    spills = any(any(period.spilled_mwh.values()) for period in result.periods)
    rows = [
        {
            "store": name,
            "charged_mwh": sum(max(-mw, 0.0) for mw in net_mw[name]) * axis.step_h,
            "discharged_mwh": sum(max(mw, 0.0) for mw in net_mw[name]) * axis.step_h,
            "spilled_mwh": sum(p.spilled_mwh.get(name, 0.0) for p in result.periods) if spills else None,
            "at_the_end_mwh": levels_mwh[name][-1],
        }
        for name in net_mw
    ]
    power = [traces.bars(name, axis.x, mw) for name, mw in net_mw.items()]
    charge = [traces.line(name, axis.x, mwh) for name, mwh in levels_mwh.items()]
    charts = [
        axis.chart("Discharge (+) and charge (−)", power, "MW", showlegend=True),
        axis.chart(f"Stored energy at the end of each {axis.noun}", charge, "MWh", showlegend=True),
    ]
    return Section(
        "Storage", [*(charts if len(axis.x) > 1 else []), Table("Storage", rows[0] if rows else (), rows)]
    )


def network(result: ScheduleResult, axis: PeriodAxis) -> Section:
    flows_mw = {
        line: [period.flow_mw[line] for period in result.periods] for line in result.periods[0].flow_mw
    }
    binding = Counter(line for period in result.periods for line in period.binding_lines)
    lines = [traces.line(name, axis.x, flows_mw[name]) for name, _ in binding.most_common(_MOST_LINES_DRAWN)]
    flow_chart = axis.chart("Flow on the lines that bind most often", lines, "MW", showlegend=True)
    charts = [_price_chart(result, axis), flow_chart] if len(axis.x) > 1 else []
    if not flows_mw:
        return Section("Prices", charts)
    rows = [
        {
            "line": line,
            "largest_flow_mw": max(flows_mw[line], key=abs),
            "hours_binding": binding[line] * axis.step_h,
        }
        for line in sorted(flows_mw, key=lambda line: -binding[line])
    ]
    tables = [
        Table("Binding lines", rows[0], rows[: len(binding)]),
        Table("Lines that never bind", ["line", "largest_flow_mw"], rows[len(binding) :], in_terminal=False),
    ]
    note = f"At their rating in some {axis.noun}: {len(binding):,} of {len(flows_mw):,} lines."
    return Section("Network", [*charts, *tables, _bus_table(result)], note)


def _price_chart(result: ScheduleResult, axis: PeriodAxis) -> Chart:
    x, prices = axis.x, [period.price_per_mwh for period in result.periods]
    at_buses = [period.bus_price_per_mwh.values() for period in result.periods]
    lines = (
        [traces.band("Range over buses", x, map(min, at_buses), map(max, at_buses))] if all(at_buses) else []
    )
    lines += [traces.line("System", x, prices, traces.BLUE)] if any(p is not None for p in prices) else []
    return axis.chart(
        "Marginal price of energy", lines, "$/MWh", "The cost of one more MWh with the commitment fixed."
    )


def _bus_table(result: ScheduleResult) -> Table:
    priced = [period.bus_price_per_mwh for period in result.periods if period.bus_price_per_mwh]
    prices = {bus: [period[bus] for period in priced] for bus in (priced[0] if priced else ())}
    rows = [{"bus": bus, "mean": sum(p) / len(p), "low": min(p), "high": max(p)} for bus, p in prices.items()]
    spread = {"mean": "Mean", "low": "Lowest", "high": "Highest"} if len(priced) > 1 else {"mean": "Price"}
    columns = [Column(key, f"{heading} $/MWh", numbers.money) for key, heading in spread.items()]
    return Table("Prices by bus", ["bus", *columns], rows, in_terminal=len(rows) <= 30)
