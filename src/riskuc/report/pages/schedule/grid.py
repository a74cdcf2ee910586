"""Storage, line flows and prices."""

from collections import Counter

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Section, Table
from riskuc.report.pages.schedule.hours import hour_axis, hours
from riskuc.studies.operating.result import ScheduleResult

_MOST_LINES_DRAWN = 8


def storage_section(result: ScheduleResult) -> Section:
    x, periods = hours(result), result.periods
    names = list(periods[0].storage_mw)
    net_mw = {name: [period.storage_mw[name] for period in periods] for name in names}
    levels_mwh = {name: [period.storage_level_mwh.get(name) for period in periods] for name in names}
    rows = [
        {
            "name": name,
            "charged": sum(max(-mw, 0.0) for mw in net_mw[name]),
            "discharged": sum(max(mw, 0.0) for mw in net_mw[name]),
            "final": levels_mwh[name][-1],
        }
        for name in names
    ]
    columns = [
        Column("name", "Store"),
        Column("charged", "Charged MWh", numbers.megawatts),
        Column("discharged", "Discharged MWh", numbers.megawatts),
        Column("final", "At the end MWh", numbers.megawatts),
    ]
    power = [traces.bars(name, x, mw) for name, mw in net_mw.items()]
    charge = [traces.line(name, x, mwh) for name, mwh in levels_mwh.items()]
    layout = hour_axis(result) | {"barmode": "relative", "showlegend": True}
    charts = [
        Chart("Discharge (+) and charge (−)", power, "Hour", "MW", layout=layout),
        Chart("Stored energy at the end of each hour", charge, "Hour", "MWh", layout=layout),
    ]
    return Section("Storage", [*(charts if len(x) > 1 else []), Table("Storage", columns, rows)])


def network_section(result: ScheduleResult) -> Section:
    binding = Counter(line for period in result.periods for line in period.binding_lines)
    charts = [_price_chart(result), _flow_chart(result, binding)] if len(result.periods) > 1 else []
    if not result.periods[0].flow_mw:
        return Section("Prices", charts)
    note = f"At their rating in some hour: {len(binding):,} of {len(result.periods[0].flow_mw):,} lines."
    return Section("Network", [*charts, *_line_tables(result, binding), _bus_table(result)], note)


def _price_chart(result: ScheduleResult) -> Chart:
    x, prices = hours(result), [period.price_per_mwh for period in result.periods]
    at_buses = [period.bus_price_per_mwh.values() for period in result.periods]
    lines = (
        [traces.band("Range over buses", x, map(min, at_buses), map(max, at_buses))] if all(at_buses) else []
    )
    lines += [traces.line("System", x, prices, traces.BLUE)] if any(p is not None for p in prices) else []
    note = "The cost of one more MWh with the commitment fixed."
    return Chart("Marginal price of energy", lines, "Hour", "$/MWh", note, layout=hour_axis(result))


def _flow_chart(result: ScheduleResult, binding: Counter[str]) -> Chart:
    lines = [
        traces.line(name, hours(result), (period.flow_mw.get(name) for period in result.periods))
        for name, _ in binding.most_common(_MOST_LINES_DRAWN)
    ]
    layout = hour_axis(result) | {"showlegend": True}
    return Chart("Flow on the lines that bind most often", lines, "Hour", "MW", layout=layout)


def _line_tables(result: ScheduleResult, binding: Counter[str]) -> list[Table]:
    rows = [
        {
            "line": line,
            "flow": max((period.flow_mw[line] for period in result.periods), key=abs),
            "binding": binding[line],
        }
        for line in sorted(result.periods[0].flow_mw, key=lambda line: -binding[line])
    ]
    columns = [
        Column("line", "Line"),
        Column("flow", "Largest flow MW", numbers.megawatts),
        Column("binding", "Hours binding"),
    ]
    return [
        Table("Binding lines", columns, rows[: len(binding)]),
        Table("Lines that never bind", columns[:2], rows[len(binding) :], in_terminal=False),
    ]


def _bus_table(result: ScheduleResult) -> Table:
    priced = [period.bus_price_per_mwh for period in result.periods if period.bus_price_per_mwh]
    prices = {bus: [hour[bus] for hour in priced] for bus in (priced[0] if priced else ())}
    rows = [{"bus": bus, "mean": sum(p) / len(p), "low": min(p), "high": max(p)} for bus, p in prices.items()]
    spread = {"mean": "Mean", "low": "Lowest", "high": "Highest"} if len(priced) > 1 else {"mean": "Price"}
    columns = [Column(key, f"{heading} $/MWh", numbers.money) for key, heading in spread.items()]
    return Table("Prices by bus", [Column("bus", "Bus"), *columns], rows, in_terminal=len(rows) <= 30)
