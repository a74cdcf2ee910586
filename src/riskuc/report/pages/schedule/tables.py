"""A schedule of several hours in figures: a row for each hour, and for each unit."""

from riskuc.errors import some_names
from riskuc.report import numbers
from riskuc.report.content import Column, Section, Table
from riskuc.report.pages.schedule.hours import Outputs, outputs_by_unit
from riskuc.studies.operating.result import Period, ScheduleResult


def tables_section(result: ScheduleResult) -> Section:
    tables = [_hour_table(result), _energy_table(outputs_by_unit(result))] if len(result.periods) > 1 else []
    return Section("Tables", tables)


def _breaks_limit(result: ScheduleResult, period: Period) -> bool:
    capped = {"max_cgrr": period.cgrr, "max_ucr": period.ucr, "max_eens": period.eens_mwh}
    too_high = any(
        (value or 0.0) > result.limits[key] for key, value in capped.items() if key in result.limits
    )
    too_low = period.healthy is not None and period.healthy < result.limits.get("min_healthy", 0.0)
    return not result.meets_limits and (too_high or too_low)


def _hour_table(result: ScheduleResult) -> Table:
    has_renewables = any(period.renewable_mw for period in result.periods)
    rows = [
        dict(period)
        | {
            "hour": hour,
            "units": len(period.output_mw),
            "renewable_mw": period.renewable_mw if has_renewables else None,
            "margin_mw": sum(period.margin_mw.values()) if period.margin_mw else None,
            "tone": "bad" if _breaks_limit(result, period) else "plain",
        }
        for hour, period in enumerate(result.periods, start=1)
    ]
    columns = [
        Column("hour", "Hour"),
        Column("load_mw", "Load MW", numbers.megawatts),
        Column("units", "Units"),
        Column("cost", "Cost $", numbers.money),
        Column("cgrr", "CGRR", numbers.probability),
        Column("ucr", "UCR", numbers.probability),
        Column("renewable_mw", "Renewable MW", numbers.megawatts, optional=True),
        Column("margin_mw", "Margin MW", numbers.megawatts, optional=True),
        Column("price_per_mwh", "Price $/MWh", numbers.money, optional=True),
        Column("healthy", "Healthy", numbers.probability, optional=True),
        Column("eens_mwh", "EENS MWh", numbers.three_digits, optional=True),
        Column("response_risk", "Response risk", numbers.probability, optional=True),
    ]
    return Table("Hours", columns, rows)


def _energy_table(outputs: Outputs) -> Table:
    rows = [
        {
            "name": name,
            "on": _spans(mw),
            "energy": sum(filter(None, mw)),
            "peak": max(filter(None, mw), default=0.0),
        }
        for name, mw in outputs.items()
    ]
    columns = [
        Column("name", "Unit"),
        Column("on", "On in hours"),
        Column("energy", "Energy MWh", numbers.megawatts),
        Column("peak", "Highest MW", numbers.megawatts),
    ]
    return Table("Units", columns, rows, in_terminal=len(rows) <= 40)


def _spans(output_mw: list[float | None]) -> str:
    on = [False, *(mw is not None for mw in output_mw), False]
    firsts = [hour for hour in range(1, len(on)) if on[hour] and not on[hour - 1]]
    lasts = [hour for hour in range(1, len(on) - 1) if on[hour] and not on[hour + 1]]
    return some_names([f"{a}–{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True)], 6)
