"""A schedule in figures: its periods and units, the causes of its worst risk, and the Monte Carlo check."""

from typing import Any

from riskuc.report import numbers
from riskuc.report.columns import Column
from riskuc.report.content import Section, Table
from riskuc.report.pages.schedule.dispatch import outputs_by_unit
from riskuc.report.pages.schedule.risk import riskiest
from riskuc.report.periods import PeriodAxis
from riskuc.report.recurrence import interval, lead_time_min
from riskuc.risk.limits import verdict
from riskuc.studies.operating.result import Period, ScheduleResult, limited_values

_SHARE = Column("share", "Share of CGRR", "{:.1%}".format)
STATUS_WORDS = {"on": "must run", "off": "planned off (maintenance)", "out": "forced outage"}
_OPTIONAL = (
    Column("load_headroom_mw", "Headroom MW", numbers.headroom, optional=True),
    Column("bid_mw", "Bids MW", numbers.megawatts, optional=True),
    Column("renewable_mw", "Renewable MW", numbers.megawatts, optional=True),
    Column("margin_mw", "Margin MW", numbers.megawatts, optional=True),
    Column("price_per_mwh", "Price $/MWh", numbers.money, optional=True),
    "healthy",
    "eens_mwh",
    Column("once_in", "CGRR once in", optional=True, numeric=True),
    Column("response_risk", "Response risk", numbers.probability, optional=True),
)


def figures(result: ScheduleResult, axis: PeriodAxis) -> Section:
    over_time = [_periods(result, axis), _units(result, axis)] if len(axis.x) > 1 else []
    return Section("Tables", [*over_time, statuses(result, axis)])


def statuses(result: ScheduleResult, axis: PeriodAxis) -> Table:
    given = dict.fromkeys(item for period in result.periods for item in period.unit_status.items())
    rows = [
        {
            "unit": name,
            "status": STATUS_WORDS[status],
            "when": axis.stretches([period.unit_status.get(name) == status for period in result.periods]),
        }
        for name, status in given
    ]
    when = Column("when", "When" if axis.has_times else f"In {axis.noun}s")
    return Table("Statuses given", ["unit", "status", when], rows, in_terminal=len(rows) <= 40)


def period_rows(result: ScheduleResult, axis: PeriodAxis) -> list[dict[str, Any]]:
    """A figure that the case never has is None, so that its column is left out."""

    def falls_short(period: Period) -> bool:
        over = (
            not result.meets_limits and verdict(limited_values(period, axis.step_h), result.limits) is False
        )
        return over or period.lacks(result.clearance_mw) or bool(period.unserved_mw or period.surplus_mw)

    lead_min = lead_time_min(result)
    rare = ("renewable_mw", "unserved_mw", "surplus_mw")
    absent = {key: None for key in rare if not any(getattr(period, key) for period in result.periods)}
    return [
        dict(period)
        | absent
        | {
            "units": len(period.output_mw),
            "bid_mw": sum(period.bid_mw.values()) if period.bid_mw else None,
            "once_in": interval(period.cgrr, lead_min),
            "ucr_once_in": interval(period.ucr, lead_min),
            "margin_mw": sum(period.margin_mw.values()) if period.margin_mw else None,
            "tone": "bad" if falls_short(period) else "plain",
        }
        for period in result.periods
    ]


def _periods(result: ScheduleResult, axis: PeriodAxis) -> Table:
    note = f"Cost and EENS are those of {axis.step_min} minutes." if axis.step_min < 60 else ""
    risks = ("cgrr", "network_cgrr", "ucr")
    columns = ("load_mw", "unserved_mw", "surplus_mw", "units", "cost", *risks, *_OPTIONAL)
    return axis.table(columns, period_rows(result, axis), note)


def _units(result: ScheduleResult, axis: PeriodAxis) -> Table:
    rows = [
        {
            "unit": name,
            "on": axis.stretches([each is not None for each in mw]),
            "energy_mwh": sum(filter(None, mw)) * axis.step_h,
            "highest_mw": max(filter(None, mw), default=0.0),
        }
        for name, mw in outputs_by_unit(result).items()
    ]
    on = Column("on", "On" if axis.has_times else f"On in {axis.noun}s")
    return Table("Units", ["unit", on, "energy_mwh", "highest_mw"], rows, in_terminal=len(rows) <= 40)


def causes(result: ScheduleResult, axis: PeriodAxis) -> Section:
    at, period = riskiest(result)
    outages = [
        dict(outage, share=outage.probability / period.cgrr if period.cgrr else None)
        | {"failed_units": " + ".join(outage.units) or "none (load or wind alone)"}
        for outage in period.top_outages
    ]
    parts = period.cgrr_by_failures
    counts = [
        {
            "failed_units": f"{k}{' or more' * (k == len(parts) - 1)}",
            "probability": p,
            "share": p / sum(parts),
        }
        for k, p in enumerate(parts)
        if p or (k and any(parts[k:]))
    ]
    columns = ("failed_units", "probability", _SHARE, "shortfall_mw")
    note = "A row includes states in which further units fail too; no state is counted twice."
    tables = [
        Table(f"Outages that matter most{axis.when(at)}", columns, outages, note),
        Table(f"CGRR by number of failed units{axis.when(at)}", columns, counts),
    ]
    return Section("Causes", tables)


def check(result: ScheduleResult, axis: PeriodAxis) -> Section:
    rows = [
        dict(estimate, **axis.cells(at), failures=kind, cgrr=period.cgrr)
        for at, period in enumerate(result.periods)
        for kind in ("simultaneous", "successive")
        if (estimate := getattr(period, f"check_{kind}"))
    ]
    estimated = (
        Column("mean", "Simulated", numbers.probability),
        Column("stderr", "Standard error", "{:.1e}".format),
        Column("low", "95% from", numbers.probability, optional=axis.has_times),
        Column("high", "95% to", numbers.probability, optional=axis.has_times),
        Column("samples", "Samples", optional=True),
    )
    note = "The CGRR takes the failures within a lead time as simultaneous; successive ones come in turn."
    return Section(
        "Check", [Table("Monte Carlo check", [*axis.columns, "failures", "cgrr", *estimated], rows, note)]
    )
