"""What makes the riskiest hour risky, and the Monte Carlo check of every hour."""

from riskuc.report import numbers
from riskuc.report.content import Column, Section, Table
from riskuc.report.pages.schedule.hours import in_hour, riskiest
from riskuc.studies.operating.result import ScheduleResult


def causes_section(result: ScheduleResult) -> Section:
    return Section("Causes", [_outages(result), _by_failures(result)])


def _outages(result: ScheduleResult) -> Table:
    hour, period = riskiest(result)
    rows = [
        dict(outage)
        | {
            "units": " + ".join(outage.units) or "none (load or wind alone)",
            "share": outage.probability / period.cgrr if period.cgrr else None,
        }
        for outage in period.top_outages
    ]
    columns = [
        Column("units", "Failed units"),
        Column("probability", "Probability", numbers.probability),
        Column("share", "Share of CGRR", "{:.1%}".format),
        Column("shortfall_mw", "Shortfall MW", numbers.megawatts),
    ]
    note = "A row includes states in which further units fail too; no state is counted twice."
    return Table(f"Outages that matter most{in_hour(result, hour)}", columns, rows, note)


def _by_failures(result: ScheduleResult) -> Table:
    hour, period = riskiest(result)
    parts = period.cgrr_by_failures
    rows = [
        {
            "failed": f"{k} or more" if k == len(parts) - 1 else str(k),
            "risk": part,
            "share": part / sum(parts),
        }
        for k, part in enumerate(parts)
        if part or (k and any(parts[k:]))
    ]
    columns = [
        Column("failed", "Failed units"),
        Column("risk", "Probability", numbers.probability),
        Column("share", "Share of CGRR", "{:.1%}".format),
    ]
    return Table(f"CGRR by number of failed units{in_hour(result, hour)}", columns, rows)


def check_section(result: ScheduleResult) -> Section:
    rows = [
        dict(estimate) | {"hour": hour, "failures": kind, "computed": period.cgrr}
        for hour, period in enumerate(result.periods, start=1)
        for kind, estimate in (
            ("simultaneous", period.check_simultaneous),
            ("successive", period.check_successive),
        )
        if estimate
    ]
    columns = [
        Column("hour", "Hour"),
        Column("failures", "Failures"),
        Column("computed", "CGRR", numbers.probability),
        Column("mean", "Simulated", numbers.probability),
        Column("stderr", "Standard error", "{:.1e}".format),
        Column("low", "95% from", numbers.probability),
        Column("high", "95% to", numbers.probability),
        Column("samples", "Samples", optional=True),
    ]
    note = "The CGRR takes the failures within a lead time as simultaneous; successive ones come in turn."
    return Section("Check", [Table("Monte Carlo check", columns, rows, note)])
