"""The variables of all that is scheduled, and what the rules across resources need of them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from riskuc.commitment.formulation.balance import add_bid, add_renewable_pool, renewable_pools
from riskuc.commitment.formulation.output_limits import add_ready_limits
from riskuc.commitment.formulation.ramps import add_ramps
from riskuc.commitment.formulation.running_cost import add_running_cost
from riskuc.commitment.formulation.start_cost import add_start_cost
from riskuc.commitment.formulation.status import add_status
from riskuc.commitment.formulation.storage import StorageVariables
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.system.case import Case

_UNIT_FAMILIES = (add_status, add_ready_limits, add_ramps, add_running_cost, add_start_cost)


class Resources:
    def __init__(self, build: Builder, case: Case, check_time: Callable[[], None]) -> None:
        system, self._periods = case.system, build.periods
        self.units = [UnitVariables(build, case, index) for index in range(len(system.units))]
        for g in self.units:
            check_time()
            for add_family in _UNIT_FAMILIES:
                add_family(build, g)
            if g.name in case.held_on and not g.forced_out[0]:
                g.on[0].lb = 1
        self.stores = [StorageVariables(build, case, index) for index in range(len(system.storage))]
        pools = renewable_pools(case)
        self.pool_members = list(pools.values())
        self.pools = [add_renewable_pool(build, case, *pool) for pool in pools.items()]
        self.firm_pools = [
            pool
            for pool, (first, *_) in zip(self.pools, self.pool_members, strict=True)
            if case.is_firm[first]
        ]
        pool_of = {
            i: pool for pool, members in zip(self.pools, self.pool_members, strict=True) for i in members
        }
        # Each renewable's pool. One that any rule names has a pool of its own.
        self.renewables = [pool_of[index] for index in range(len(system.renewables))]
        self.bids = [add_bid(build, case, index) for index in range(len(system.bids))]

    @cached_property
    def given_mw(self) -> list[Series]:
        """As `Schedule.given_mw`."""
        units: list[list[Any]] = [
            [g.p_min_mw[t] * g.on[t] + g.above[t] for t in self._periods] for g in self.units
        ]
        return [*units, *self.renewables, *(store.discharge for store in self.stores), *self.bids]
