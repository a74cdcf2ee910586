"""The settings of a simulation: of a schedule if one is given, else of the long run."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from riskuc.studies.core.study import (
    FromFile,
    ParallelStudy,
    ScheduleSetting,
    SteppedStudy,
    changed,
    unmet_needs,
)
from riskuc.system.base import MAX_HOURS, MAX_MW, Hours, Megawatts, Minutes, Name, Probability
from riskuc.system.customers import LoadModel, PolicyName
from riskuc.system.simulation_plans import Alternatives, Baseline, Contingencies, Shortcut
from riskuc.system.state import EarlierPlan

MOST_YEARS, MOST_TRIALS = 1_000_000, 100_000_000

_OF_A_SCHEDULE = (
    "after trials horizon lead_time response_time units_down lines_down reserve_margin shortcut exact repair"
)
_OF_A_CHRONOLOGY = "repair_shape well_being voll baseline alternatives elcc yearly"
_OF_THE_LONG_RUN = f"years peak load_model state_sampling wind_correlation must_take_wind {_OF_A_CHRONOLOGY}"
_NEEDS = {
    "load_steps": "state_sampling",
    "contingencies": "well_being",
    "min_healthy": "well_being alternatives",
    "growth": "alternatives plan_years",
    "plan_years": "alternatives",
    "discount_rate": "alternatives",
    "maintenance": "alternatives",
}


class SimulateStudy(SteppedStudy, ParallelStudy):
    """Chronological simulation on the network: of a schedule, or year by year."""

    repeats_series: ClassVar[bool] = True

    study: Literal["simulate"] = "simulate"
    schedule: ScheduleSetting = Field(
        None, description="A result.json or a schedule table to simulate. Default: the long run."
    )
    seed: int = Field(0, ge=0, lt=2**63, description="Fixes the result, whatever the number of workers.")
    years: int | None = Field(
        None, ge=1, le=MOST_YEARS, description="Years to simulate. Default: to --tolerance."
    )
    trials: int | None = Field(
        None, ge=1, le=MOST_TRIALS, description="Trials of the schedule. Default: to --tolerance."
    )
    tolerance: float = Field(
        0.05, ge=1e-4, le=1, description="Stop when the standard error of EENS is under this share of it."
    )
    min_samples: int | None = Field(
        None, ge=2, le=MOST_TRIALS, description="Least before stopping. Default: 100 years or 10,000 trials."
    )
    max_samples: int | None = Field(
        None,
        ge=2,
        le=MOST_TRIALS,
        description="Most before giving up. Default: 10,000 years or 200,000 trials.",
    )
    policy: PolicyName | None = Field(
        None, description="Whose load goes first. Default: priority in the long run, if buses have values."
    )
    rating: Literal["emergency", "continuous", "none"] = Field(
        "emergency", description="The line ratings that hold."
    )
    perfect: Literal["units", "lines"] | None = Field(None, description="Equipment that never fails.")
    repair_h: Hours | None = Field(None, description="Hours to repair, for units that have none.")

    after: Annotated[
        str | EarlierPlan | None,
        FromFile("riskuc.formats.native.earlier_plan:read_earlier_plan"),
        Field(description="An earlier result.json, or its folder: start from the state that it leaves."),
    ] = None
    horizon: int | None = Field(
        None, ge=1, le=MAX_HOURS, description="Hours of the schedule to simulate; its last period holds on."
    )
    lead_time: Minutes = Field(60.0, description="Minutes for which a store must sustain what it gives.")
    response_time: Minutes | None = Field(
        None, description="Count only the reserve that units give in so many minutes. Default: all headroom."
    )
    units_down: tuple[Name, ...] = Field((), description="Units under repair when the schedule begins.")
    lines_down: tuple[Name, ...] = Field((), description="Lines under repair when the schedule begins.")
    repair: bool = Field(True, description="Repair what fails during the schedule; the CGRR counts on none.")
    reserve_margin: Megawatts | None = Field(
        None, description="MW to spare in the reliable class. Default: the largest committed unit."
    )
    shortcut: Shortcut = Field(
        "proved", description="When to skip the linear program. Only `margin` can miss a failure."
    )
    exact: bool = Field(True, description="Also compute the schedule's exact risk without the network.")

    peak: float | None = Field(
        None, gt=0, le=MAX_MW, description="Scales the load: the sum of bus peaks in MW."
    )
    load_model: LoadModel | None = Field(
        None,
        description="Default: sector with a sector mix, else the system's series, else the standard year.",
    )
    repair_shape: float = Field(1.0, ge=0.2, le=20, description="Weibull shape of repairs; 1 is exponential.")
    state_sampling: bool = Field(False, description="Draw each hour's state afresh, for comparison.")
    load_steps: int | None = Field(None, ge=1, le=1000, description="Steps of the load in --state-sampling.")
    well_being: bool = Field(False, description="Class each hour as healthy, marginal or at risk.")
    contingencies: Contingencies = Field(
        "selected", description="The further outages that --well-being tries."
    )
    voll: float | None = Field(
        None, gt=0, le=1e8, description="$/MWh of lost load, in place of the system's."
    )
    baseline: Annotated[
        str | Baseline | None,
        FromFile("riskuc.formats.native.simulation:read_baseline"),
        Field(description="For regulation: a result.json, or yearly saifi and saidi_h. Default: this run."),
    ] = None
    alternatives: Annotated[
        str | Alternatives | None,
        FromFile("riskuc.formats.native.simulation:read_alternatives"),
        Field(description="A table of reinforcements to compare by total cost."),
    ] = None
    plan_years: int = Field(1, ge=1, le=40, description="Years over which alternatives are compared.")
    growth: float = Field(0.0, ge=-0.5, le=0.5, description="Yearly growth of load, as a fraction.")
    min_healthy: Probability | None = Field(
        None, description="Least healthy share of an alternative's years."
    )
    discount_rate: Probability = Field(0.08, description="Yearly, as a fraction.")
    maintenance: Probability = Field(0.05, description="Lifetime upkeep, as a share of the investment.")
    wind_correlation: float = Field(0.0, ge=-1, le=1, description="Of the wind speeds at every two farms.")
    must_take_wind: bool = Field(False, description="Shed load rather than spill the wind farms' output.")
    elcc: bool = Field(False, description="Find the load that the wind farms carry, by LOLE and by LOLF.")
    yearly: bool = Field(False, description="Keep every year's values in the result.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := list(self._faults()):
            raise ValueError("; ".join(faults))
        return self

    def _faults(self) -> Iterator[str]:
        if self.schedule is None:
            yield from (f"{name} applies only with a schedule" for name in changed(self, _OF_A_SCHEDULE))
        else:
            for name in changed(self, _OF_THE_LONG_RUN):
                hint = " (a schedule takes trials)" if name == "years" else ""
                yield f"{name} applies only without a schedule{hint}"
        if self.state_sampling:
            for name in changed(self, _OF_A_CHRONOLOGY):
                yield f"{name} needs a chronology, not state_sampling"
        yield from unmet_needs(self, _NEEDS)
        for fixed, limit in product(changed(self, "years trials"), changed(self, "min_samples max_samples")):
            yield f"{fixed} and {limit} each set the length; keep one"
        if self.min_samples and self.max_samples and self.min_samples > self.max_samples:
            yield f"min_samples {self.min_samples} is above max_samples {self.max_samples}"
        if self.load is not None and self.load_model is not None:
            yield "load and load_model each set the load; keep one"
