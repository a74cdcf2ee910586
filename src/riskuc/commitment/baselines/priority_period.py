"""One period under a priority list: how many units to take, and how to load them."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from riskuc.commitment.baselines.economic_dispatch import MeritOrder
from riskuc.errors import Infeasible, OutOfTime
from riskuc.risk.exposure import Exposure, leaves_no_load, outage_models
from riskuc.risk.limits import ceiling, meets
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.outage_model import OutageModel
from riskuc.risk.supply import capacity_mw, response_mw, running_mw
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket
from riskuc.system.base import TIE_MW, Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Load moves by this much at a time, or by a hundredth of all that can move if that is less.
_STEP_MW = 1.0
_LEAST_STEPS = 100


class Dispatch(NamedTuple):
    on: Bools
    output_mw: Floats
    renewable_mw: Floats


class PriorityList:
    """The units in order, those that must run first. Row n of a total is that of the first n, by period."""

    def __init__(self, case: Case, should_stop: Callable[[], bool] | None = None) -> None:
        self.case, self._should_stop = case, should_stop
        optional = np.array([not unit.must_run for unit in case.system.units])
        order = optional.argsort(kind="stable")
        self.rank = order.argsort()
        self.must_run = int((~optional).sum())
        self.capacity_mw, self.minimum_mw, self.largest_mw = (
            np.pad(total.accumulate(mw[order]), ((1, 0), (0, 0)))
            for total, mw in ((np.add, case.p_max_mw), (np.add, case.p_min_mw), (np.maximum, case.p_max_mw))
        )
        self.merit_orders = case.system.by_period(lambda system: MeritOrder(system.units))
        self.response_mw = response_mw(case)[: len(order)]
        off = np.zeros((len(order), case.periods), dtype=bool)
        nothing = 0 * case.renewable_max_mw, 0 * case.of_stores("power_mw"), 0 * case.of("bids", "max_mw")
        self.storage_mw = capacity_mw(case, Schedule(off, off * 0.0, *nothing))[len(order) :]
        self.storage_mw[len(case.system.storage) :] = 0

    @cached_property
    def models(self) -> list[OutageModel]:
        return outage_models(self.case)

    def check_time(self) -> None:
        if self._should_stop is not None and self._should_stop():
            raise OutOfTime("the time ran out before the priority list was through")


class ListedPeriod:
    """A count stands for that many units from the top of the list."""

    def __init__(self, listed: PriorityList, period: int) -> None:
        listed.check_time()
        self._list, self._case, self._period = listed, listed.case, period
        self._capacity_mw, self._minimum_mw = listed.capacity_mw[:, period], listed.minimum_mw[:, period]
        self._p_min_mw, self._p_max_mw = listed.case.p_min_mw[:, period], listed.case.p_max_mw[:, period]
        self._load_mw = float(self._case.load_mw[period])
        self._available_mw = self._case.renewable_max_mw[:, period]
        self._must_take_mw = self._case.renewable_min_mw[:, period]
        self._spare_mw = self._capacity_mw - max(self._load_mw - self._available_mw.sum(), 0)
        self._reserve_mw = self._case.reserve_mw[period]
        room_mw = self._load_mw - self._must_take_mw.sum()
        # More units than this cannot run low enough.
        self._most = int(self._minimum_mw.searchsorted(room_mw + TIE_MW, side="right")) - 1

    def count_for_n_minus_1(self) -> int:
        return self._count_with_spare(self._list.largest_mw[:, self._period], "the N-1 rule")

    def highest_load_mw(self, count: int) -> float:
        """The most that these units and the renewables may carry under the N-1 rule."""
        spare_mw = max(self._list.largest_mw[count, self._period], self._reserve_mw)
        return float(self._capacity_mw[count] - spare_mw + self._available_mw.sum())

    def may_carry_load(self, count: int) -> bool:
        """Whether the N-1 rule and minimum output leave these units any load at all."""
        least_mw = max(self._minimum_mw[count] + self._must_take_mw.sum(), TIE_MW)
        return count >= max(self._list.must_run, 1) and self.highest_load_mw(count) >= least_mw

    def count_for_ucr(self, max_ucr: float) -> int:
        min_healthy = self._case.limits.min_healthy

        def exposure(count: int) -> Exposure:
            return self._exposure(self._p_max_mw * (self._list.rank < count), self._renewables_mw(count))

        def safe(count: int) -> bool:
            state = exposure(count)
            return self._within(state.risk, ceiling("max_ucr", max_ucr)) and (
                not min_healthy
                or self._within(partial(unhealthy, state), ceiling("min_healthy", min_healthy))
            )

        count = _first(safe, self._count_with_spare(np.zeros(1), "the load"), self._most)
        if count is None:
            ucr = exposure(self._most).risk().upper
            if not meets("max_ucr", ucr, max_ucr):
                raise self._out_of_units(f"UCR is {ucr:.4g}, above the limit of {max_ucr:g}")
            healthy = 1 - unhealthy(exposure(self._most)).upper
            raise self._out_of_units(
                f"the healthy state has {healthy:.6g}, below the floor of {min_healthy:g}"
            )
        return count

    def economic(self, count: int) -> Dispatch:
        self._require_room(count)
        on, renewable_mw = self._list.rank < count, self._renewables_mw(count)
        bounds_mw = self._p_min_mw * on, self._p_max_mw * on
        output_mw = self._list.merit_orders[self._period].dispatch(
            self._load_mw - renewable_mw.sum(), *bounds_mw
        )
        return Dispatch(on, output_mw, renewable_mw)

    def redispatched(self, least: int, max_cgrr: float) -> Dispatch:
        """The fewest units, then the least shift from the economic dispatch, that meet the limit."""

        def safe(dispatch: Dispatch) -> bool:
            return self._within(self.response_exposure(dispatch).risk, ceiling("max_cgrr", max_cgrr))

        def shift(count: int) -> _Shift:
            return _Shift(self._list, self._period, self.economic(count))

        self._require_room(least)
        count = _first(lambda count: safe(shift(count).furthest()), least, self._most)
        if count is None:
            cgrr = self.response_exposure(shift(self._most).furthest()).risk().upper
            raise self._out_of_units(f"CGRR is {cgrr:.4g} after redispatch, above the limit of {max_cgrr:g}")
        chosen = shift(count)
        # No reach falls as load moves, so the risk never rises, and bisection finds the first safe step.
        return chosen.after(bisect_left(range(chosen.steps), True, key=lambda n: safe(chosen.after(n))))

    def response_exposure(self, dispatch: Dispatch) -> Exposure:
        reach_mw = running_mw(self._case, "reach", dispatch.output_mw, self._period)
        return self._exposure(reach_mw * dispatch.on, dispatch.renewable_mw)

    def _exposure(self, units_mw: Floats, renewable_mw: Floats) -> Exposure:
        supply_mw = np.append(units_mw, self._list.storage_mw[:, self._period])
        margin_mw = float(supply_mw.sum() + renewable_mw.sum() - self._load_mw)
        wind_mw = float(renewable_mw[self._case.is_wind].sum())
        alone = bool(leaves_no_load(renewable_mw, self._load_mw))
        return Exposure(self._list.models[self._period], self._period, supply_mw, margin_mw, wind_mw, alone)

    def _within(self, risk: Callable[[float], Bracket], most: float) -> bool:
        """A rough bracket mostly decides, and a finer one lies inside it."""
        self._list.check_time()
        rough = risk(1.0)
        return rough.upper <= most or (rough.lower <= most and risk(DEFAULT_WIDTH).upper <= most)

    def _renewables_mw(self, count: int) -> Floats:
        surplus_mw = self._minimum_mw[count] + self._available_mw.sum() - self._load_mw
        flexible_mw = self._available_mw - self._must_take_mw
        if surplus_mw <= 0 or not flexible_mw.any():
            return self._available_mw
        return np.asarray(self._available_mw - flexible_mw * min(surplus_mw / flexible_mw.sum(), 1.0))

    def _count_with_spare(self, spare_mw: Floats, purpose: str) -> int:
        needed_mw = np.maximum(spare_mw, self._reserve_mw)
        enough = (self._spare_mw >= needed_mw - TIE_MW)[self._list.must_run :]
        if not enough.any():
            raise self._infeasible(
                f"capacity: all the units give {self._capacity_mw[-1]:g} MW, which is "
                f"{needed_mw[-1] - self._spare_mw[-1]:g} MW short of what {purpose} needs"
            )
        count = self._list.must_run + int(enough.argmax())
        self._require_room(count)
        return count

    def _require_room(self, count: int) -> None:
        if count > self._most:
            least_mw = self._minimum_mw[count] + self._must_take_mw.sum()
            raise self._infeasible(
                f"minimum output: with the first {count} units of the priority list on, no less than "
                f"{least_mw:g} MW is generated, but the load is {self._load_mw:g} MW"
            )

    def _out_of_units(self, finding: str) -> Infeasible:
        everything = self._most == len(self._list.rank)
        units = "all the units" if everything else f"the {self._most} units that minimum output allows"
        return self._infeasible(f"risk: with {units} on, {finding}")

    def _infeasible(self, cause: str) -> Infeasible:
        return Infeasible(f"{self._case.axis.label(self._period)}, {cause}")


class _Shift:
    """Load moved from the dearest units whose headroom holds their margin to the cheapest whose ramp does."""

    def __init__(self, listed: PriorityList, period: int, start: Dispatch) -> None:
        case, added_mw = listed.case, listed.response_mw[:, period]
        self._merit_order, self._start = listed.merit_orders[period], start
        # At this output a unit's headroom equals its response.
        turning_mw = np.maximum(case.p_max_mw[:, period] - added_mw, case.p_min_mw[:, period])
        turning_mw = np.where(start.on & (added_mw > 0), turning_mw, start.output_mw)
        self._low_mw = np.minimum(turning_mw, start.output_mw)
        self._high_mw = np.maximum(turning_mw, start.output_mw)
        self._total_mw = float(start.output_mw.sum())
        self._most_mw = max(min(self._total_mw - self._low_mw.sum(), self._high_mw.sum() - self._total_mw), 0)
        self._step_mw = min(_STEP_MW, self._most_mw / _LEAST_STEPS)
        self.steps = math.ceil(self._most_mw / self._step_mw) if self._step_mw else 0

    def furthest(self) -> Dispatch:
        return self.after(self.steps)

    def after(self, steps: int) -> Dispatch:
        if not steps:
            return self._start
        moved_mw, start_mw = min(steps * self._step_mw, self._most_mw), self._start.output_mw
        lowered_mw = self._merit_order.dispatch(self._total_mw - moved_mw, self._low_mw, start_mw)
        raised_mw = self._merit_order.dispatch(self._total_mw + moved_mw, start_mw, self._high_mw)
        return self._start._replace(output_mw=np.where(raised_mw > start_mw, raised_mw, lowered_mw))


def _first(holds: Callable[[int], bool], least: int, most: int) -> int | None:
    """The first count that holds: one by one at first, then in growing strides with bisection."""
    failed, count = least - 1, least
    while not holds(count):
        if count >= most:
            return None
        failed, count = count, min(count + max(1, (count - least) // 4), most)
    return failed + 1 + bisect_left(range(failed + 1, count), True, key=holds)
