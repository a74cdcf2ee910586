"""Failure and ramp data that come apart from the system."""

from typing import Annotated

from pydantic import Field

from riskuc.system.base import Hours, Megawatts, Name, Probability, RatePerYear, Value


class UnitReliability(Value):
    """What is given here replaces the unit's own value."""

    name: Name
    failure_rate_per_yr: RatePerYear | None = None
    ramp_mw_per_min: Megawatts | None = None
    repair_h: Hours | None = None
    forced_outage_rate: Probability | None = None
    start_time_min: Annotated[float, Field(ge=0, le=1e6)] | None = None
    start_failure_probability: Probability | None = None


class ReliabilityData(Value):
    units: tuple[UnitReliability, ...]
