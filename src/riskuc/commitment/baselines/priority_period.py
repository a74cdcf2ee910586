"""One period under a priority list: how many units to take, and how to load them."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np

from riskuc.commitment.baselines.listing import Dispatch, PriorityList
from riskuc.commitment.baselines.shift import Shift
from riskuc.commitment.baselines.upward_reserve import UpwardReserve
from riskuc.errors import Infeasible
from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import ceiling, meets
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket
from riskuc.system.base import TIE_MW, Floats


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
        self._rank, self._least = listed.rank[:, period], int(listed.must_run[period])
        self._bids_mw = self._case.of("bids", "max_mw")[:, period]
        room_mw = self._load_mw + self._bids_mw.sum() - self._must_take_mw.sum()
        # More units than this cannot run low enough, or are not there.
        low_enough = int(self._minimum_mw.searchsorted(room_mw + TIE_MW, side="right")) - 1
        self._most = min(low_enough, int(listed.available[period]))

    def count_for_n_minus_1(self) -> int:
        # Renewables beyond the load, which are not in the spare capacity, make up for one of their own.
        beyond_mw = max(self._available_mw.sum() - self._load_mw, 0)
        renewable_mw = self._list.largest_renewable_mw[self._period] - beyond_mw
        largest_mw = np.maximum(self._list.largest_mw[:, self._period], renewable_mw)
        # They may have enough for the clearance too.
        clearance_mw = self._case.conditions.clearance_mw
        needed_mw = largest_mw + clearance_mw * (beyond_mw < clearance_mw)
        return self._count_with_spare(needed_mw, "the N-1 rule" + " with --clearance" * bool(clearance_mw))

    def count_for_products(self, least: int, reserve: UpwardReserve) -> int:
        """Further units, for as long as they bring the upward products nearer to their requirements."""

        def short_mw(count: int) -> float:
            return reserve.short_mw(self._period, self.economic(count))

        if short_mw(least) <= TIE_MW:
            return least
        unavoidable_mw = short_mw(self._most) + TIE_MW
        return _first(lambda count: short_mw(count) <= unavoidable_mw, least, self._most) or least

    def highest_load_mw(self, count: int) -> float:
        """The most that these units and the renewables may carry under the N-1 rule."""
        largest_mw = self._list.largest_mw[count, self._period], self._list.largest_renewable_mw[self._period]
        return float(self._capacity_mw[count] - max(*largest_mw, self._reserve_mw) + self._available_mw.sum())

    def may_carry_load(self, count: int) -> bool:
        """Whether the N-1 rule and minimum output leave these units any load at all."""
        least_mw = max(self._minimum_mw[count] + self._must_take_mw.sum(), TIE_MW)
        return count >= max(self._least, 1) and self.highest_load_mw(count) >= least_mw

    def count_for_ucr(self, max_ucr: float) -> int:
        min_healthy = self._case.limits.min_healthy

        def exposure(count: int) -> Exposure:
            return self._list.exposure(self._period, self.economic(count), "capacity")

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
        on, merit_order = self._rank < count, self._list.merit_orders[self._period]
        low_mw, high_mw, bids_mw = self._p_min_mw * on, self._p_max_mw * on, self._bids_mw
        paying_mw = 0.0
        if len(bids_mw):
            price = self._case.of("bids", "price_per_mwh")[:, self._period]
            bids_mw = _in_turn(self._room_for_bids_mw(count), bids_mw, -price)
            # To leave a bid unserved is one more source, at the bid's price.
            merit_order, paying_mw = merit_order.with_offers(price), bids_mw[price > 0].sum()
            low_mw, high_mw = np.append(low_mw, 0 * bids_mw), np.append(high_mw, bids_mw)
        renewable_mw = self._renewables_mw(self._load_mw + paying_mw - self._minimum_mw[count])
        mw = merit_order.dispatch(self._load_mw + bids_mw.sum() - renewable_mw.sum(), low_mw, high_mw)
        return Dispatch(on, mw[: len(on)], renewable_mw, bids_mw - mw[len(on) :])

    def _room_for_bids_mw(self, count: int) -> float:
        """Reserve is kept from them, but they take what minimum output leaves over."""
        products = self._case.of("reserves", "requirement_mw")[:, self._period]
        up_mw = products[[each.direction == "up" for each in self._case.system.reserves]].sum()
        units_mw = max(self._capacity_mw[count] - self._reserve_mw - up_mw, self._minimum_mw[count])
        return float(max(units_mw + self._available_mw.sum() - self._load_mw, 0))

    def redispatched(self, least: int, max_cgrr: float) -> Dispatch:
        """The fewest units, then the least shift from the economic dispatch, that meet the limit."""

        def safe(dispatch: Dispatch) -> bool:
            return self._within(self.response_exposure(dispatch).risk, ceiling("max_cgrr", max_cgrr))

        def shift(count: int) -> Shift:
            return Shift(self._list, self._period, self.economic(count))

        self._require_room(least)
        count = _first(lambda count: safe(shift(count).furthest()), least, self._most)
        if count is None:
            cgrr = self.response_exposure(shift(self._most).furthest()).risk().upper
            raise self._out_of_units(f"CGRR is {cgrr:.4g} after redispatch, above the limit of {max_cgrr:g}")
        chosen = shift(count)
        # No reach falls as load moves, so the risk never rises, and bisection finds the first safe step.
        return chosen.after(bisect_left(range(chosen.steps), True, key=lambda n: safe(chosen.after(n))))

    def response_exposure(self, dispatch: Dispatch) -> Exposure:
        return self._list.exposure(self._period, dispatch, "reach")

    def _within(self, risk: Callable[[float], Bracket], most: float) -> bool:
        """A rough bracket mostly decides, and a finer one lies inside it."""
        self._list.check_time()
        rough = risk(1.0)
        return rough.upper <= most or (rough.lower <= most and risk(DEFAULT_WIDTH).upper <= most)

    def _renewables_mw(self, most_mw: float) -> Floats:
        """The dearest are curtailed first."""
        if (surplus_mw := self._available_mw.sum() - most_mw) <= 0:
            return self._available_mw
        price = self._case.of("renewables", "cost_linear")[:, self._period]
        return self._available_mw - _in_turn(surplus_mw, self._available_mw - self._must_take_mw, -price)

    def _count_with_spare(self, spare_mw: Floats, purpose: str) -> int:
        needed_mw = np.maximum(spare_mw, self._reserve_mw)
        enough = (self._spare_mw >= needed_mw - TIE_MW)[self._least :]
        if not enough.any():
            raise self._infeasible(
                f"capacity: all the units give {self._capacity_mw[-1]:g} MW, which is "
                f"{needed_mw[-1] - self._spare_mw[-1]:g} MW short of what {purpose} needs"
            )
        count = self._least + int(enough.argmax())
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
        everything = self._most == self._list.available[self._period]
        units = "all the units" if everything else f"the {self._most} units that minimum output allows"
        return self._infeasible(f"risk: with {units} on, {finding}")

    def _infeasible(self, cause: str) -> Infeasible:
        return Infeasible(f"{self._case.axis.label(self._period)}, {cause}")


def _in_turn(total_mw: float, most_mw: Floats, turn: Floats) -> Floats:
    """Shares of a total, for the lowest turn first. Those of one turn share in proportion."""
    _, group = np.unique(turn, return_inverse=True)
    group_mw = np.bincount(group, most_mw)
    share = np.clip((total_mw - group_mw.cumsum() + group_mw) / np.where(group_mw, group_mw, 1.0), 0, 1)
    return np.asarray(most_mw * share[group])


def _first(holds: Callable[[int], bool], least: int, most: int) -> int | None:
    """The first count that holds: one by one at first, then in growing strides with bisection."""
    failed, count = least - 1, least
    while not holds(count):
        if count >= most:
            return None
        failed, count = count, min(count + max(1, (count - least) // 4), most)
    return failed + 1 + bisect_left(range(failed + 1, count), True, key=holds)
