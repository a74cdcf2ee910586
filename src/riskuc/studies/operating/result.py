"""A schedule with its cost and risk. A risk is None where the data for it is missing."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from riskuc.studies.core.result import Record, Result, Rows
from riskuc.studies.operating.network_map import NetworkMap
from riskuc.system.changes import UnitStatus
from riskuc.system.criteria import Method
from riskuc.system.estimate import Estimate
from riskuc.system.state import Handover

Status = Literal["optimal", "feasible", "infeasible", "timeout"]


class Outage(Record):
    """Units whose failure together is a loss, and the chance of every state that begins with them."""

    units: tuple[str, ...]
    probability: float
    shortfall_mw: float


class NetworkOutage(Record):
    """Outages that lose load on the network although the reach that is left would cover it."""

    # Units, stores, renewables and common modes; and lines.
    units: tuple[str, ...]
    lines: tuple[str, ...]
    probability: float
    # The least load that is then shed, the buses that lose it, and the lines whose ratings force that.
    shortfall_mw: float
    shed_mw: dict[str, float]
    binding_lines: tuple[str, ...]


class NetworkDuty(Record):
    """A unit that the network limit needs on: without it, these outages would lose load."""

    name: str
    # From 1.
    periods: tuple[int, ...]
    outages: tuple[str, ...]


class ExtraLoad(Record):
    """Further load that the same units can carry, if it can be shed within so many minutes."""

    extra_mw: float
    interrupt_min: int
    ucr: float


class Edge(Record):
    """The period with the thinnest load headroom, and what further load does to it."""

    # From 1.
    period: int
    # By flag name: the limit that breaks first. `beyond` is its index just past the headroom, and None where a
    # bracket has made the headroom err low.
    limit: str
    beyond: float | None
    # That index against further load.
    extra_mw: tuple[float, ...]
    values: tuple[float, ...]
    # How many periods have a headroom of less than 0.1% of their load.
    thin_periods: int
    suggested_clearance_mw: float | None = None
    # What that clearance adds to the cost: of a safe schedule with the same units or with further ones, or else
    # at the marginal cost of margin.
    clearance_cost: float | None = None
    clearance_cost_by: Literal["redispatch", "further units", "marginal cost"] | None = None


class Period(Record):
    """One period. `cgrr` and `ucr` are exact, or else the upper end of a bracket that starts at `*_lower`."""

    # Its start in ISO 8601, where the input has times.
    time: str | None = None
    load_mw: float
    renewable_mw: float = 0.0
    cgrr: float | None = None
    ucr: float | None = None
    healthy: float | None = None
    output_mw: dict[str, float]
    # Only a least bad schedule has either.
    unserved_mw: float = 0.0
    surplus_mw: float = 0.0

    cost: float = 0.0
    price_per_mwh: float | None = None
    cgrr_lower: float | None = None
    ucr_lower: float | None = None
    # The further load at which a risk limit would first be broken.
    load_headroom_mw: float | None = None
    network_cgrr: float | None = None
    network_cgrr_lower: float | None = None
    network_outages: tuple[NetworkOutage, ...] = ()
    marginal: float | None = None
    at_risk: float | None = None
    # Over the period's own length.
    eens_mwh: float | None = None
    response_risk: float | None = None
    starts: tuple[str, ...] = ()
    stops: tuple[str, ...] = ()
    # Of the units whose status is given.
    unit_status: dict[str, UnitStatus] = Field(default_factory=dict)
    # All that the CGRR counts on: running units, stores, renewables with a ramp, quick starts that are off, bids.
    margin_mw: dict[str, float] = Field(default_factory=dict)
    # The most that group limits let each of their members add in an outage.
    allowance_mw: dict[str, float] = Field(default_factory=dict)
    # By product; `reserve_mw` then by the name of each provider. A price is for a MW held for an hour.
    reserve_requirement_mw: dict[str, float] = Field(default_factory=dict)
    reserve_mw: dict[str, dict[str, float]] = Field(default_factory=dict)
    reserve_shortfall_mw: dict[str, float] = Field(default_factory=dict)
    reserve_price_per_mwh: dict[str, float] = Field(default_factory=dict)
    bid_mw: dict[str, float] = Field(default_factory=dict)
    top_outages: tuple[Outage, ...] = ()
    # Entry k is the part of the CGRR with k failed units; the last holds that many or more.
    cgrr_by_failures: tuple[float, ...] = ()
    check_simultaneous: Estimate | None = None
    check_successive: Estimate | None = None
    extra_load: tuple[ExtraLoad, ...] = ()
    renewable_output_mw: dict[str, float] = Field(default_factory=dict)
    # Positive discharges, negative charges; the level is that at the end of the period.
    storage_mw: dict[str, float] = Field(default_factory=dict)
    storage_level_mwh: dict[str, float] = Field(default_factory=dict)
    spilled_mwh: dict[str, float] = Field(default_factory=dict)
    flow_mw: dict[str, float] = Field(default_factory=dict)
    binding_lines: tuple[str, ...] = ()
    bus_price_per_mwh: dict[str, float] = Field(default_factory=dict)

    def by_kind(self) -> dict[str, dict[str, float]]:
        """What is scheduled, by the `kind` of schedule.csv. A bid's MW are those that it is served."""
        return {
            "unit": self.output_mw,
            "renewable": self.renewable_output_mw,
            "storage": self.storage_mw,
            "bid": self.bid_mw,
        }

    def lacks(self, clearance_mw: float) -> bool:
        """Whether a limit is broken with that much more load."""
        return self.load_headroom_mw is not None and self.load_headroom_mw <= clearance_mw

    def kind_of(self, name: str) -> str:
        """A name that is not scheduled is that of a unit that is off."""
        return next((kind for kind, named in self.by_kind().items() if name in named), "off")


def limited_values(period: Period, step_h: float) -> dict[str, float | None]:
    """What each limit is held against, by flag name."""
    hourly_mwh = period.eens_mwh and period.eens_mwh / step_h
    return {
        "max_cgrr": period.cgrr,
        "max_network_cgrr": period.network_cgrr,
        "max_ucr": period.ucr,
        "min_healthy": period.healthy,
        "max_eens": hourly_mwh,
    }


class GroupUse(Record):
    """A group limit beside the schedule. Its periods count from 1, and are those within the horizon."""

    name: str
    quantity: str
    first_period: int
    last_period: int
    min: float | None = None
    max: float | None = None
    # Of a budget: all that is spent, with the part from before the horizon.
    used: float | None = None
    used_before: float | None = None
    # Of a rule for each period.
    lowest: float | None = None
    highest: float | None = None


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
    """A method's schedule in one row. Risks are those of its worst period; `units` is the most on at once."""

    method: Method
    status: Status
    cost: float | None = None
    cgrr: float | None = None
    ucr: float | None = None
    units: int | None = None
    healthy: float | None = None
    # MWh an hour.
    eens_mwh: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    meets_limits: bool | None = None
    # Broken minimum times or ramps, a tie, or the reason why there is no schedule.
    remark: str = ""
    # The upper end of its bracket, and only where it is limited.
    network_cgrr: float | None = None


def summary_rows(summaries: Sequence[MethodSummary], *left_out: str) -> Rows:
    """For a table, which has a column for the network CGRR only where that is limited."""
    unlimited = {"network_cgrr"} if all(each.network_cgrr is None for each in summaries) else set()
    return [each.model_dump(exclude={*left_out, *unlimited}) for each in summaries]


class ScheduleResult(Result):
    """A schedule with its cost and risk. `periods` is empty where there is none, and `reason` says why."""

    study: Literal["solve", "assess"]
    status: Status
    method: Method | None = None
    step_min: int = 60
    timezone: str | None = None
    # With a value of lost load, cost and lower_bound include unserved_cost.
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    start_cost: float | None = None
    shutdown_cost: float | None = None
    unserved_cost: float | None = None
    reserve_shortfall_cost: float | None = None
    # `cost` is net of it.
    bid_value: float | None = None
    # What `customize` added to the objective.
    custom_cost: float | None = None
    fuel: float | None = None
    emissions_t: float | None = None
    reason: str | None = None
    # By flag name: max_cgrr, max_ucr, min_healthy, max_eens.
    limits: dict[str, float] = Field(default_factory=dict)
    # With the clearance.
    meets_limits: bool | None = None
    clearance_mw: float = 0.0
    resolution_mw: float | None = None
    edge: Edge | None = None
    violations: tuple[str, ...] = ()
    # Whether no schedule met everything and this is the least bad one; and each thing that it misses.
    best_effort: bool = False
    shortfalls: tuple[str, ...] = ()
    group_limits: tuple[GroupUse, ...] = ()
    network_duties: tuple[NetworkDuty, ...] = ()
    # Only where the schedule is held to it.
    network: NetworkMap | None = None
    cost_without_limits: float | None = None
    # The difference of the two schedules found. That of the two optima lies between the next two, where proven.
    cost_of_limits: float | None = None
    cost_of_limits_lower: float | None = None
    cost_of_limits_upper: float | None = None
    # The CGRR that present practice (n-1-eld) gives at the average load.
    suggested_max_cgrr: float | None = None
    baselines: tuple[MethodSummary, ...] = ()
    # Every unit of the system in the order of its table, also those that never run.
    unit_names: tuple[str, ...] = ()
    periods: tuple[Period, ...] = ()
    history: tuple[Iteration, ...] = ()
    # For `--after`.
    handover: Handover | None = None

    @property
    def failure(self) -> str | None:
        return None if self.periods else self.reason

    def rows_by_table(self) -> dict[str, Rows]:
        from riskuc.studies.operating.result_tables import tables_of

        return tables_of(self)
