"""A generating unit that can be committed."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from riskuc.system.base import (
    AS_IT_IS,
    MAX_COST,
    MAX_MW,
    WHOLE_STAYS_WHOLE,
    Cost,
    Floats,
    Hours,
    Megawatts,
    Name,
    Probability,
    RatePerYear,
)
from riskuc.system.cost_curve import value_at
from riskuc.system.series import Settled
from riskuc.system.unit_checks import surely_valid, unit_faults
from riskuc.system.varying_curve import WithVaryingCurve

Duration = Annotated[float, Field(ge=0, le=1_000_000), WHOLE_STAYS_WHOLE, AS_IT_IS]
HoursInState = Annotated[float, Field(ge=-10_000_000, le=10_000_000), WHOLE_STAYS_WHOLE, AS_IT_IS]
Amount = Annotated[float, Field(ge=0, le=MAX_COST)]

# A unit that idles may draw a little.
MeteredMw = Annotated[float, Field(ge=-MAX_MW, le=MAX_MW)]


class Unit(WithVaryingCurve):
    """Limits, costs, history and failure data of one unit. `docs/formats.md` explains each field."""

    never_series: ClassVar[tuple[str, ...]] = (
        "initial_h",
        "initial_mw",
        "output_mw",
        "repair_h",
        "forced_outage_rate",
    )

    name: Name
    p_max_mw: Megawatts
    p_min_mw: Megawatts = 0.0
    bus: Name | None = None
    group: Name | None = None

    failure_rate_per_yr: RatePerYear | None = None
    ramp_mw_per_min: Megawatts | None = None
    # (capacity left in MW, transitions a year from full capacity)
    derated_states: Annotated[tuple[tuple[Megawatts, RatePerYear], ...], Field(max_length=20)] = ()
    postponable_fraction: Probability = 0.0
    repair_h: Hours | None = None
    forced_outage_rate: Probability | None = None
    # With it, the unit is reserve even while it is off.
    start_time_min: Annotated[float, Field(ge=0, le=1e6)] | None = None
    start_failure_probability: Probability = 0.0

    cost_fixed: Cost = 0.0
    cost_linear: Cost = 0.0
    cost_quadratic: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    # (total MW, total $/h) from p_min_mw to p_max_mw, in place of the three terms above
    cost_curve: Annotated[tuple[tuple[Megawatts, Cost], ...], Field(max_length=100)] = ()
    start_cost: Amount = 0.0
    # (hours off from which it applies, $), hottest first, in place of start_cost
    start_costs: Annotated[tuple[tuple[Duration, Amount], ...], Field(max_length=20)] = ()
    shutdown_cost: Amount = 0.0
    # (total MW, fuel an hour) from p_min_mw to p_max_mw; its cost comes on top of the others
    fuel_curve: Annotated[tuple[tuple[Megawatts, Amount], ...], Field(max_length=100)] = ()
    fuel_price: Cost = 0.0
    emissions_t_per_mwh: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    inertia_mws: Amount = 0.0

    min_up_h: Duration = 1
    min_down_h: Duration = 1
    must_run: bool = False
    # Both apply to output above p_min_mw.
    ramp_up_mw_per_h: Megawatts | None = None
    ramp_down_mw_per_h: Megawatts | None = None
    # Where they do not, the next two alone bind a start and a stop.
    ramps_bind_starts: bool = True
    # Caps on total output in the first and the last period on.
    startup_limit_mw: Megawatts | None = None
    shutdown_limit_mw: Megawatts | None = None
    initial_h: HoursInState | None = None
    initial_mw: MeteredMw | None = None

    output_mw: MeteredMw | None = None

    # 1 in the periods in which `changes` give it that status.
    status_on: Settled = 0.0
    status_off: Settled = 0.0
    status_out: Settled = 0.0
    # As in other tools' cases: 1 where it must ramp down ahead of a fall in p_max_mw,
    # and the hours of ramp that its rise and its spinning reserve share.
    ramps_ahead: Settled = 0.0
    reserve_window_h: Settled = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        # One with series is checked as it stands in each period.
        if not self.series and (faults := unit_faults(self)):
            raise ValueError("; ".join(faults))
        return self

    def _surely_valid(self, lowest: dict[str, float]) -> bool:
        return surely_valid(self, lowest)

    def period_faults(self) -> Iterator[tuple[int, str]]:
        """One that is on may have run below a minimum that has risen since."""
        risen = self.initially_on and "p_min_mw" in dict(self.series)
        return WithVaryingCurve.period_faults(
            self.model_copy(update={"initial_mw": None}) if risen and (self.initial_mw or 0) > 0 else self
        )

    def at(self, period: int) -> Self:
        """A maximum that varies leaves out the derated states above it, and at 0 is a forced outage."""
        now = super().at(period)
        if now is self or (now.p_max_mw and not self.derated_states):
            return now
        if not now.p_max_mw and now.p_min_mw:
            return now.model_copy(update={"p_min_mw": 0.0, "status_out": 1.0, "derated_states": ()})
        if all(name != "p_max_mw" for name, _ in self.series):
            return now
        states = tuple(state for state in now.derated_states if state[0] < now.p_max_mw)
        return now if states == now.derated_states else now.model_copy(update={"derated_states": states})

    @property
    def initially_on(self) -> bool | None:
        """State before the first period; None where it is free."""
        if self.initial_h is not None:
            return self.initial_h > 0
        return None if self.initial_mw is None else self.initial_mw > 0

    @property
    def hourly_ramp_up_mw(self) -> float:
        return self._hourly_ramp_mw(self.ramp_up_mw_per_h)

    @property
    def hourly_ramp_down_mw(self) -> float:
        return self._hourly_ramp_mw(self.ramp_down_mw_per_h)

    def _hourly_ramp_mw(self, stated_mw: float | None) -> float:
        if stated_mw is not None:
            return stated_mw
        return 60 * self.ramp_mw_per_min if self.ramp_mw_per_min else np.inf

    @property
    def response_mw_per_min(self) -> float | None:
        """Rate of response: the stated one, else the hourly ramp / 60; None where neither is known."""
        if self.ramp_mw_per_min is not None:
            return self.ramp_mw_per_min
        return None if self.ramp_up_mw_per_h is None else self.ramp_up_mw_per_h / 60

    @property
    def start_categories(self) -> tuple[tuple[float, float], ...]:
        """(hours off, cost), hottest first. The hottest also serves for any shorter time off."""
        return self.start_costs or ((0, self.start_cost),)

    def running_cost(self, output_mw: Floats) -> Floats:
        """True $/h when on at each output."""
        if self.cost_curve:
            cost = value_at(self.cost_curve, output_mw)
        else:
            cost = self.cost_fixed + self.cost_linear * output_mw + self.cost_quadratic * output_mw**2
        return cost + self.fuel_price * self.fuel_per_h(output_mw) if self.fuel_price else cost

    def fuel_per_h(self, output_mw: Floats) -> Floats:
        """When on at each output."""
        return value_at(self.fuel_curve, output_mw) if self.fuel_curve else output_mw * 0.0

    @property
    def corners_mw(self) -> list[float]:
        """Where either curve bends or ends."""
        return sorted(
            {mw for curve in (self.cost_curve, self.fuel_curve, *self.cost_curves) for mw, _ in curve}
        )
