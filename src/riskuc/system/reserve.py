"""A reserve product."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import MAX_COST, Megawatts, Members, Minutes, Name
from riskuc.system.series import Varying


class Reserve(Varying):
    """Room to raise or lower output within some minutes. A MW of room serves one product."""

    name: Name
    direction: Literal["up", "down"]
    time_min: Minutes
    requirement_mw: Megawatts
    # Resources, or groups of units. Empty means all units and stores, and renewables that have a ramp.
    members: Members = ()
    # Where it is not, quick-start units that are off count too.
    spinning: bool = True
    # $ for each MW short for an hour. Without it, the requirement must be met.
    shortfall_price: Annotated[float, Field(ge=0, le=MAX_COST)] | None = None
    # As `reserve_mw` in pglib-uc: a unit has its hourly ramp for this and its rise together, and its start-up
    # and shut-down limits count it. `time_min` then plays no part for units.
    shares_ramp: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.direction == "down" and (self.shares_ramp or not self.spinning):
            raise ValueError("only a product whose direction is up can have shares_ramp, or spinning no")
        return self
