"""The priority list of each period, and the schedule that it has made so far."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskuc.commitment.baselines.economic_dispatch import MeritOrder
from riskuc.errors import OutOfTime
from riskuc.risk.exposure import Exposure, exposures, leaves_no_load, outage_models
from riskuc.risk.outage_model import OutageModel
from riskuc.risk.supply import SupplyKind, capacity_mw, response_mw, running_mw
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.set_points import Levels

# Series that are common, and that would otherwise give each period a merit order of its own.
_NO_PART_IN_MERIT = frozenset(
    ["status_on", "status_off", "status_out", "failure_rate_per_yr", "inflow_mw", "requirement_mw", "within"]
)


class Dispatch(NamedTuple):
    on: Bools
    output_mw: Floats
    renewable_mw: Floats
    bid_mw: Floats


def idle_schedule(case: Case) -> Schedule:
    off = np.zeros(case.p_max_mw.shape, dtype=bool)
    nothing = 0 * case.renewable_max_mw, 0 * case.of_stores("power_mw"), 0 * case.of("bids", "max_mw")
    return Schedule(off, off * 0.0, *nothing)


class PriorityList:
    """Units that must run come first, and those that are off or out come last and give nothing.

    Arrays are by period. Row n of a total is that of the first n units.
    """

    def __init__(
        self, case: Case, should_stop: Callable[[], bool] | None = None, schedule: Schedule | None = None
    ) -> None:
        self.case, self._should_stop, self.schedule = case, should_stop, schedule or idle_schedule(case)
        order = (~case.must_run + 2 * case.unavailable).argsort(axis=0, kind="stable")
        self.rank = order.argsort(axis=0)
        self.must_run, self.available = case.must_run.sum(axis=0), (~case.unavailable).sum(axis=0)
        self.capacity_mw, self.minimum_mw, self.largest_mw = (
            np.pad(total.accumulate(np.take_along_axis(mw * ~case.unavailable, order, 0)), ((1, 0), (0, 0)))
            for total, mw in ((np.add, case.p_max_mw), (np.add, case.p_min_mw), (np.maximum, case.p_max_mw))
        )
        failing = case.of("renewables", "failure_rate_per_yr", 0.0) > 0
        self.largest_renewable_mw = (case.renewable_max_mw * failing).max(axis=0, initial=0.0)
        self.merit_orders = case.system.by_period(lambda system: MeritOrder(system.units), _NO_PART_IN_MERIT)

    @cached_property
    def response_mw(self) -> Floats:
        return response_mw(self.case)[: len(self.rank)]

    def enter(self, period: int, dispatch: Dispatch) -> None:
        for name, values in self.on_levels(period, dispatch)._asdict().items():
            getattr(self.schedule, name)[:, period] = values

    def on_levels(self, period: int, dispatch: Dispatch) -> Dispatch:
        """Rounded to the case's resolution, if it has one."""
        if not self.case.resolution_mw:
            return dispatch
        units, idle_mw = len(dispatch.on), self.schedule.storage_mw[:, period]
        mw = np.concatenate([dispatch.output_mw, dispatch.renewable_mw, idle_mw, -dispatch.bid_mw])
        step_mw, low_mw, high_mw = self._levels
        runs = np.append(dispatch.on, np.ones(len(mw) - units)).astype(float)
        mw = Levels(step_mw, low_mw[:, period] * runs, high_mw[:, period] * runs).rounded(mw)
        output_mw, renewable_mw, _, bid_mw = np.split(
            mw, np.cumsum([units, len(dispatch.renewable_mw), len(idle_mw)])
        )
        return Dispatch(dispatch.on, output_mw, renewable_mw, 0.0 - bid_mw)

    @cached_property
    def _levels(self) -> Levels:
        return Levels.of(self.case)

    def exposure(self, period: int, dispatch: Dispatch, kind: SupplyKind) -> Exposure:
        """As the oracle sees this dispatch after the periods that were entered before it."""
        case, dispatch = self.case, self.on_levels(period, dispatch)
        if case.is_quick.any() or case.system.group_limits or not case.is_firm.all():
            self.enter(period, dispatch)
            return exposures(case, self.schedule, kind, self._models)[period]
        # Units and idle stores need no look at the other periods.
        units_mw = running_mw(case, kind, dispatch.output_mw, period) * dispatch.on
        supply_mw, renewable_mw = np.append(units_mw, self._storage_mw[:, period]), dispatch.renewable_mw
        margin_mw = float(supply_mw.sum() + renewable_mw.sum() - case.load_mw[period])
        wind_mw = float(renewable_mw[case.is_wind].sum())
        alone = bool(leaves_no_load(renewable_mw, case.load_mw[period]))
        return Exposure(self._models[period], period, supply_mw, margin_mw, wind_mw, alone)

    @cached_property
    def _storage_mw(self) -> Floats:
        return capacity_mw(self.case, idle_schedule(self.case))[len(self.rank) :]

    @cached_property
    def _models(self) -> list[OutageModel]:
        return outage_models(self.case)

    def check_time(self) -> None:
        if self._should_stop is not None and self._should_stop():
            raise OutOfTime("the time ran out before the priority list was through")
