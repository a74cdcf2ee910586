"""The result of a simulation. Indices are per year, or for a schedule per run of its hours. Money is in $."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from riskuc.studies.core.result import Record, Result, Rows, rows_of, when
from riskuc.system.base import AS_IT_IS, WHOLE_STAYS_WHOLE
from riskuc.system.customers import LoadModel, PolicyName
from riskuc.system.estimate import Estimate
from riskuc.system.simulation_plans import Baseline

# Earlier names of the indices, which results also carry.
_ALIASES = {"lolp": "plc", "lole_h": "edlc_h", "lolf": "eflc"}


def _with_aliases(indices: dict[str, Estimate]) -> dict[str, Estimate]:
    pairs = [pair for names in _ALIASES.items() for pair in (names, names[::-1])]
    return indices | {other: indices[name] for name, other in pairs if name in indices}


Estimates = dict[str, Estimate]
Indices = Annotated[Estimates, AfterValidator(_with_aliases)]
# Whole hours are written as whole numbers.
SpanH = Annotated[float, WHOLE_STAYS_WHOLE, AS_IT_IS]


class PeriodRisk(Record):
    """The moment just before a period of a schedule ends. `lolp` is also the failure class."""

    # The hours gone by at its end, and where the input has times its start in ISO 8601.
    hour: SpanH
    time: str | None = None
    load_mw: float
    lolp: Estimate
    reliable: Estimate
    marginal: Estimate
    bus_lolp: Estimates
    exact_lolp: float | None = None
    # Expected output of the Markov wind farms less what was scheduled.
    wind_imbalance_mw: float | None = None


class ProviderShortfall(Record):
    provider: str
    energy_shortfall_h: float
    reserve_shortfall_h: float


class Exact(Record):
    """A schedule's risk without the network, computed and not sampled."""

    lole_h: float
    eens_mwh: float
    providers: tuple[ProviderShortfall, ...] = ()


class Histogram(Record):
    """An index over the years. The first bin is exactly 0; `exceedance` is the share above each edge."""

    index: str
    bus: str | None = None
    mean: float
    deviation: float
    upper_edges: tuple[float, ...]
    probability: tuple[float, ...]
    exceedance: tuple[float, ...]


class Group(Record):
    """Delivery points of one kind. Their part of a regulator's cap is their share of the energy."""

    group: str
    points: int
    energy_share: float
    saifi: Estimate
    saidi_h: Estimate
    sari_h: Estimate | None


class Cost(Record):
    method: str
    ecost: Estimate
    voll_per_mwh: Estimate


class Payment(Record):
    """The expected reward (positive) or penalty, per unit of the cap of each index."""

    scheme: str
    saifi: Estimate
    saidi: Estimate
    total: Estimate


class PlanYear(Record):
    year: int
    peak_mw: float
    indices: Indices
    # ACP + EORC
    total_cost: Estimate


class Alternative(Record):
    name: str
    investment: float
    annual_capital_payment: float
    present_cost: Estimate
    # Against doing nothing, on the same random streams.
    saving: Estimate
    meets_min_healthy: bool | None = None
    years: tuple[PlanYear, ...]


class SimulateResult(Result):
    study: Literal["simulate"] = "simulate"
    mode: Literal["schedule", "sequential", "state sampling"]
    seed: int
    # Years, or trials of the schedule, and the hours of each.
    samples: int
    hours: SpanH
    step_min: int = 60
    # The standard error of EENS as a share of it, and whether that is within the tolerance.
    relative_error: float | None
    converged: bool
    load_model: LoadModel | Literal["schedule"]
    peak_mw: float
    policy: PolicyName
    programs_solved: int
    system: Indices
    buses: dict[str, Indices]

    by_hour: tuple[PeriodRisk, ...] = ()
    exact: Exact | None = None
    reserve_margin_mw: float | None = None
    programs_saved: int | None = None

    # By the event-based method, as `solve --voll` takes it.
    voll_per_mwh: float | None = None
    costs: tuple[Cost, ...] = ()
    groups: tuple[Group, ...] = ()
    histograms: tuple[Histogram, ...] = ()
    overload_h: dict[str, float] = Field(default_factory=dict)
    # This run's yearly means and deviations, and those that `regulation` was judged against.
    performance: Baseline | None = None
    baseline: Baseline | None = None
    regulation: tuple[Payment, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    chosen_alternative: str | None = None
    # By the index that is held: lole or lolf.
    elcc_mw: Estimates = Field(default_factory=dict)
    yearly: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    bus_yearly: dict[str, dict[str, tuple[float, ...]]] = Field(default_factory=dict)

    def rows_by_table(self) -> dict[str, Rows]:
        timed = [(when(period, self.step_min, risk.time), risk) for period, risk in enumerate(self.by_hour)]
        tables = {
            "system": [{"index": name, **index.model_dump()} for name, index in self.system.items()],
            "buses": [flat({"bus": bus, **indices}) for bus, indices in self.buses.items()],
            "hours": [at | flat({key: value for key, value in risk if key != "time"}) for at, risk in timed],
            "bus_lolp": [
                at | flat({"bus": bus, "lolp": lolp})
                for at, risk in timed
                for bus, lolp in risk.bus_lolp.items()
            ],
            "providers": [dict(row) for row in self.exact.providers] if self.exact else [],
            "costs": [flat(dict(row)) for row in self.costs],
            "groups": [flat(dict(row)) for row in self.groups],
            "histograms": [
                {"index": h.index, "bus": h.bus} | row
                for h in self.histograms
                for row in rows_of(
                    {"upper_edge": h.upper_edges, "probability": h.probability, "exceedance": h.exceedance}
                )
            ],
            "overloads": [{"line": line, "overload_h": hours} for line, hours in self.overload_h.items()],
            "regulation": [flat(dict(row)) for row in self.regulation],
            "alternatives": [flat(dict(row)) for row in self.alternatives],
            "alternative_years": [
                flat({"alternative": row.name, **dict(year), **year.indices})
                for row in self.alternatives
                for year in row.years
            ],
            "elcc": [flat({"held": held, "elcc_mw": mw}) for held, mw in self.elcc_mw.items()],
            "years": _year_rows({}, self.yearly),
            "bus_years": [row for bus, y in self.bus_yearly.items() for row in _year_rows({"bus": bus}, y)],
        }
        return {name: rows for name, rows in tables.items() if rows}


def flat(values: dict[str, Any]) -> dict[str, Any]:
    """A row in which an estimate takes three columns, and nested parts take none."""
    row: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Estimate):
            row |= {key: value.mean, f"{key}_stderr": value.stderr, f"{key}_upper_bound": value.upper_bound}
        elif not isinstance(value, dict | tuple):
            row[key] = value
    return row


def _year_rows(first: dict[str, str], yearly: dict[str, tuple[float, ...]]) -> Rows:
    return [{**first, "year": year, **row} for year, row in enumerate(rows_of(yearly), start=1)]
