"""Results of solve, assess, sweep and frontier. A risk is None where the data for it is missing."""

from typing import Any, Literal

from pydantic import Field

from riskuc.studies.result import Record, Result
from riskuc.system.criteria import Method

Status = Literal["optimal", "feasible", "infeasible", "timeout"]
Rows = list[dict[str, Any]]


class Outage(Record):
    """Units whose failure together is a loss, and the chance of every state that begins with them."""

    units: tuple[str, ...]
    probability: float
    shortfall_mw: float


class Estimate(Record):
    """A Monte Carlo estimate with its 95% confidence interval."""

    mean: float
    stderr: float
    low: float
    high: float
    samples: int


class ExtraLoad(Record):
    """Further load that the same units can carry, if it can be shed within so many minutes."""

    extra_mw: float
    interrupt_min: int
    ucr: float


class Period(Record):
    """One hour. `cgrr` and `ucr` are exact, or else the upper end of a bracket that starts at `*_lower`."""

    load_mw: float
    renewable_mw: float = 0.0
    cgrr: float | None = None
    ucr: float | None = None
    healthy: float | None = None
    output_mw: dict[str, float]

    cost: float = 0.0
    price_per_mwh: float | None = None
    cgrr_lower: float | None = None
    ucr_lower: float | None = None
    marginal: float | None = None
    at_risk: float | None = None
    eens_mwh: float | None = None
    response_risk: float | None = None
    margin_mw: dict[str, float] = Field(default_factory=dict)
    top_outages: tuple[Outage, ...] = ()
    # Entry k is the part of the CGRR with k failed units; the last holds that many or more.
    cgrr_by_failures: tuple[float, ...] = ()
    check_simultaneous: Estimate | None = None
    check_successive: Estimate | None = None
    extra_load: tuple[ExtraLoad, ...] = ()
    renewable_output_mw: dict[str, float] = Field(default_factory=dict)
    # Positive discharges, negative charges; the level is that at the end of the hour.
    storage_mw: dict[str, float] = Field(default_factory=dict)
    storage_level_mwh: dict[str, float] = Field(default_factory=dict)
    flow_mw: dict[str, float] = Field(default_factory=dict)
    binding_lines: tuple[str, ...] = ()
    bus_price_per_mwh: dict[str, float] = Field(default_factory=dict)


class Iteration(Record):
    """A step of the search: the best safe cost and the proven bound so far."""

    seconds: float
    stage: str
    cost: float | None = None
    lower_bound: float | None = None
    cuts: int = 0
    # The highest risk of this step's own trial schedule, as a multiple of its limit.
    risk_over_limit: float | None = None


class MethodSummary(Record):
    """A method's schedule in one row. Risks are those of its worst hour; `units` is the most on at once."""

    method: Method
    status: Status
    cost: float | None = None
    cgrr: float | None = None
    ucr: float | None = None
    units: int | None = None
    healthy: float | None = None
    eens_mwh: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    meets_limits: bool | None = None
    # Broken minimum times or ramps, or the reason why there is no schedule.
    remark: str = ""


class ScheduleResult(Result):
    """A schedule with its cost and risk. `periods` is empty where there is none, and `reason` says why."""

    study: Literal["solve", "assess"]
    status: Status
    method: Method | None = None
    # With a value of lost load, cost and lower_bound include unserved_cost.
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    start_cost: float | None = None
    unserved_cost: float | None = None
    reason: str | None = None
    # By flag name: max_cgrr, max_ucr, min_healthy, max_eens.
    limits: dict[str, float] = Field(default_factory=dict)
    meets_limits: bool | None = None
    violations: tuple[str, ...] = ()
    cost_without_limits: float | None = None
    cost_of_limits: float | None = None
    # The CGRR that present practice (n-1-eld) gives at the average load.
    suggested_max_cgrr: float | None = None
    baselines: tuple[MethodSummary, ...] = ()
    periods: tuple[Period, ...] = ()
    history: tuple[Iteration, ...] = ()

    @property
    def failure(self) -> str | None:
        return None if self.periods else self.reason

    def rows_by_table(self) -> dict[str, Rows]:
        hours = list(enumerate(self.periods, start=1))
        tables = {
            "periods": [{"hour": hour, **_scalars(period)} for hour, period in hours],
            "schedule": [row for hour, period in hours for row in _schedule_rows(hour, period)],
            "outages": [
                {"hour": hour, **outage.model_dump(), "units": " + ".join(outage.units)}
                for hour, period in hours
                for outage in period.top_outages
            ],
            "check": [
                {"hour": hour, "failures": kind, **estimate.model_dump()}
                for hour, p in hours
                for kind, estimate in (
                    ("simultaneous", p.check_simultaneous),
                    ("successive", p.check_successive),
                )
                if estimate
            ],
            "extra_load": [{"hour": hour, **row.model_dump()} for hour, p in hours for row in p.extra_load],
            "flows": [
                {"hour": hour, "line": line, "flow_mw": flow_mw, "binding": line in period.binding_lines}
                for hour, period in hours
                for line, flow_mw in period.flow_mw.items()
            ],
            "bus_prices": [
                {"hour": hour, "bus": bus, "price_per_mwh": price}
                for hour, period in hours
                for bus, price in period.bus_price_per_mwh.items()
            ],
            "baselines": [row.model_dump() for row in self.baselines],
            "history": [step.model_dump() for step in self.history],
        }
        return {name: rows for name, rows in tables.items() if rows}


def _scalars(period: Period) -> dict[str, Any]:
    numbers = {key: value for key, value in period if isinstance(value, float | int)}
    return {**numbers, "units": len(period.output_mw)}


def _schedule_rows(hour: int, period: Period) -> Rows:
    kinds = {"unit": period.output_mw, "renewable": period.renewable_output_mw, "storage": period.storage_mw}
    return [
        {"hour": hour, "name": name, "kind": kind, "output_mw": mw, "margin_mw": period.margin_mw.get(name)}
        for kind, outputs in kinds.items()
        for name, mw in outputs.items()
    ]


class SweepRow(MethodSummary):
    # The peak, where the study has several hours.
    load_mw: float
    # The value of the setting that the sweep varies.
    value: float | None = None
    # When wind is what varies: whether the commitment counted on it.
    wind_credit: bool | None = None


class SweepResult(Result):
    study: Literal["sweep"] = "sweep"
    vary: str | None = None
    limits: dict[str, float] = Field(default_factory=dict)
    rows: tuple[SweepRow, ...]

    def rows_by_table(self) -> dict[str, Rows]:
        def flat(row: SweepRow) -> dict[str, Any]:
            varied = {self.vary: row.value} if self.vary else {}
            return {"load_mw": row.load_mw, **varied, **row.model_dump(exclude={"load_mw", "value"})}

        return {"sweep": [flat(row) for row in self.rows]}


class FrontierPoint(MethodSummary):
    limit: float
    # What this limit costs over the next looser one.
    step_cost: float | None = None


class FrontierResult(Result):
    """`rows` run from the loosest limit to the tightest."""

    study: Literal["frontier"] = "frontier"
    index: Literal["cgrr", "ucr"]
    rows: tuple[FrontierPoint, ...]
    baselines: tuple[MethodSummary, ...] = ()

    @property
    def failure(self) -> str | None:
        return None if any(row.cost is not None for row in self.rows) else self.rows[0].remark

    def rows_by_table(self) -> dict[str, Rows]:
        return {
            "frontier": [{"limit": row.limit, **row.model_dump(exclude={"method"})} for row in self.rows],
            "baselines": [row.model_dump() for row in self.baselines],
        }
