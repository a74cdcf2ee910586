"""A schedule in figures: its periods and units, the causes of its worst risk, and the Monte Carlo check."""

from riskuc.errors import some_names
from riskuc.report import numbers
from riskuc.report.columns import Column
from riskuc.report.content import Section, Table
from riskuc.report.pages.schedule.dispatch import outputs_by_unit
from riskuc.report.pages.schedule.risk import riskiest
from riskuc.report.periods import PeriodAxis
from riskuc.risk.limits import verdict
from riskuc.studies.operating.result import Period, ScheduleResult, limited_values

_SHARE = Column("share", "Share of CGRR", "{:.1%}".format)
_OPTIONAL = (
    Column("renewable_mw", "Renewable MW", numbers.megawatts, optional=True),
    Column("margin_mw", "Margin MW", numbers.megawatts, optional=True),
    Column("price_per_mwh", "Price $/MWh", numbers.money, optional=True),
    "healthy",
    "eens_mwh",
    Column("response_risk", "Response risk", numbers.probability, optional=True),
)


def figures(result: ScheduleResult, axis: PeriodAxis) -> Section:
    return Section("Tables", [_periods(result, axis), _units(result, axis)] if len(axis.x) > 1 else [])


def _periods(result: ScheduleResult, axis: PeriodAxis) -> Table:
    def breaks_limit(period: Period) -> bool:
        return verdict(limited_values(period, axis.step_h), result.limits) is False

    has_renewables = any(period.renewable_mw for period in result.periods)
    rows = [
        dict(period)
        | {
            "units": len(period.output_mw),
            "renewable_mw": period.renewable_mw if has_renewables else None,
            "margin_mw": sum(period.margin_mw.values()) if period.margin_mw else None,
            "tone": "bad" if not result.meets_limits and breaks_limit(period) else "plain",
        }
        for period in result.periods
    ]
    note = f"Cost and EENS are those of {axis.step_min} minutes." if axis.step_min < 60 else ""
    return axis.table(("load_mw", "units", "cost", "cgrr", "ucr", *_OPTIONAL), rows, note)


def _units(result: ScheduleResult, axis: PeriodAxis) -> Table:
    def stretches_on(output_mw: list[float | None]) -> str:
        on = [False, *(mw is not None for mw in output_mw), False]
        switches = [at for at in range(len(on) - 1) if on[at] != on[at + 1]]
        return some_names(list(map(axis.stretch, switches[::2], switches[1::2])), 6)

    rows = [
        {
            "unit": name,
            "on": stretches_on(mw),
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
