"""A store of energy."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from riskuc.system.base import (
    Cost,
    Hours,
    Megawatts,
    Name,
    RatePerYear,
)
from riskuc.system.series import Varying

Efficiency = Annotated[float, Field(ge=0.01, le=1)]


class Storage(Varying):
    """A store that charges or discharges, never both in one period."""

    never_series: ClassVar[tuple[str, ...]] = ("initial_mwh", "final_mwh", "repair_h")

    name: Name
    power_mw: Megawatts
    energy_mwh: Megawatts
    bus: Name | None = None
    charge_mw: Megawatts | None = None
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    initial_mwh: Megawatts = 0.0
    # The least charge at the end; initial_mwh where it is not given.
    final_mwh: Megawatts | None = None
    failure_rate_per_yr: RatePerYear | None = None
    repair_h: Hours | None = None
    # The least charge at the end of each period.
    min_mwh: Megawatts = 0.0
    # A store that has any can also spill.
    inflow_mw: Megawatts = 0.0
    # The share of its charge that it loses in an hour.
    loss_per_h: Annotated[float, Field(ge=0, le=1)] = 0.0
    # $ for each MWh taken from the system, and given to it.
    charge_cost: Cost = 0.0
    discharge_cost: Cost = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        for column in ("initial_mwh", "final_mwh", "min_mwh"):
            level_mwh = getattr(self, column)
            if level_mwh is not None and level_mwh > self.energy_mwh:
                raise ValueError(f"{column} {level_mwh:g} is above energy_mwh {self.energy_mwh:g}")
        return self

    @property
    def charge_limit_mw(self) -> float:
        return self.power_mw if self.charge_mw is None else self.charge_mw

    @property
    def least_final_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh
