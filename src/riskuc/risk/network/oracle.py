"""What the network CGRR needs of a case, whatever the schedule."""

import threading
from functools import lru_cache

import numpy as np

from riskuc.network.grid import Grid, ratings_mw
from riskuc.network.headroom import Served, ServedLoad
from riskuc.network.redispatch import Redispatch
from riskuc.risk.load_error import LoadError
from riskuc.risk.network.bounds import Bounds
from riskuc.risk.network.events import Events, Listing, States, Supplies
from riskuc.risk.outage_model import OutageModel
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.case import Case

_LISTINGS_KEPT = 6


class NetworkPeriod:
    """`shared` has what periods with the same lines have in common."""

    def __init__(self, case: Case, period: int, events: Events, supplies: Supplies, shared: "_Lines") -> None:
        self.period, self.events, self.supplies = period, events, supplies
        self.grid, self.rating_mw, self.bounds, self.redispatch = (
            shared.grid,
            shared.rating_mw,
            shared.bounds,
            shared.redispatch,
        )
        self.share = self.grid.load_share[:, min(period, self.grid.load_share.shape[1] - 1)]
        self.load_mw, self.error = float(case.load_mw[period]), LoadError.of(case, period)
        self.is_firm = np.arange(len(supplies.bus)) >= supplies.sources
        self.available_mw = supplies.available_mw[:, period]
        self._local = threading.local()
        self._listing = lru_cache(_LISTINGS_KEPT)(
            lambda mask: Listing(events, np.frombuffer(mask, dtype=bool))
        )

    def listing(self, telling: Bools) -> Listing:
        return self._listing(telling.tobytes())

    def served(self, lines_out: Ints, capacity_mw: Floats) -> Served:
        if not hasattr(self._local, "program"):
            self._local.program = ServedLoad(self.grid.branches, self.rating_mw, self.share)
        program: ServedLoad = self._local.program
        return program.solve(tuple(lines_out[lines_out < len(self.rating_mw)].tolist()), capacity_mw)

    def firm_mw(self, supply_mw: Floats) -> Floats:
        """Of all firm renewables, after each drop of the wind."""
        return np.asarray(np.minimum(supply_mw, self.events.wind_left_mw) @ self.is_firm)

    def left_mw(self, supply_mw: Floats, states: States) -> Floats:
        """States by supplies."""
        events = self.events
        blown_mw = np.minimum(supply_mw, events.wind_left_mw[states.drop])
        return np.asarray(np.minimum(blown_mw, events.level_mw[states.events].min(axis=1)))

    def capacity_mw(self, supply_mw: Floats, states: States) -> Floats:
        """States by buses."""
        events, at_buses = self.events, self.supplies.at_buses
        blown_mw = np.minimum(supply_mw, events.wind_left_mw)
        # Drops by events by buses. Only a common mode can take what another event takes too.
        taken_mw = np.zeros((len(blown_mw), events.none + 1, at_buses.shape[1]))
        own = np.arange(events.first_line)
        lost_mw = np.maximum(blown_mw[:, events.source] - events.level_mw[own, events.source], 0)
        taken_mw[:, own, self.supplies.bus[events.source]] = lost_mw
        capacity_mw = (blown_mw @ at_buses)[states.drop]
        for each in states.events.T:
            capacity_mw -= taken_mw[states.drop, each]
        struck = (states.events >= events.first_mode) & (states.events < events.none)
        if len(common := np.flatnonzero(struck.any(axis=1))):
            capacity_mw[common] = self.left_mw(supply_mw, states[common]) @ at_buses
        return np.asarray(np.maximum(capacity_mw, 0))


class _Lines:
    def __init__(self, grid: Grid, rating_mw: Floats, fed: Bools) -> None:
        self.grid, self.rating_mw = grid, rating_mw
        self.bounds, self.redispatch = Bounds(len(rating_mw), len(fed)), Redispatch(grid, rating_mw, fed)


def network_periods(case: Case, models: list[OutageModel]) -> list[NetworkPeriod]:
    grids, which = Grid.distinct(case.system)
    supplies = Supplies(case, grids[0])
    emergency_mw = np.broadcast_to(ratings_mw(case.system)[1], (len(case.system.lines), case.periods)).T
    shared: dict[tuple[int, bytes], _Lines] = {}
    periods = []
    for t, (model, number, rating_mw) in enumerate(zip(models, which.tolist(), emergency_mw, strict=True)):
        if (key := (number, rating_mw.tobytes())) not in shared:
            shared[key] = _Lines(grids[number], rating_mw, supplies.fed)
        periods.append(
            NetworkPeriod(case, t, Events(model, t, grids[number], supplies), supplies, shared[key])
        )
    return periods
