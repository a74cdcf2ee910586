"""What interruptions cost customers, by the four methods of Wangdee 2005, chapter 5. Costs are in $."""

import numpy as np

from riskuc.demand.year import Demand
from riskuc.simulation.core.tally import Shortages
from riskuc.system.base import Floats, Ints

_KW_PER_MW = 1000.0


def damage_per_kw(cost_per_kw: Floats, duration_h: Floats) -> Floats:
    """From the costs (..., 3) at 1, 4 and 8 hours: log-log between them, and straight outside.

    >>> damage_per_kw(np.array([1.0, 9.0, 13.0]), np.array([0.0, 2.0, 10.0]))
    array([ 0.,  3., 15.])
    """
    one, four, eight = np.moveaxis(cost_per_kw, -1, 0)
    doublings = np.log2(np.clip(duration_h, 1, 8))
    up_to_four = one * (four / one) ** (np.minimum(doublings, 2) / 2)
    between = up_to_four * (eight / four) ** np.maximum(doublings - 2, 0)
    beyond = (eight - four) / 4 * np.maximum(duration_h - 8, 0)
    return np.asarray(between * np.minimum(duration_h, 1) + beyond)


def fixed_costs_per_kw(demand: Demand, cost_per_kw: Floats, buses: Ints) -> Floats:
    """(points, 3): the damage function of each of these buses, then of the system, by yearly energy."""
    energy_mwh = demand.energy_mwh[buses]
    weighted, total_mwh = np.einsum("bp,bpk->bk", energy_mwh, cost_per_kw[buses]), energy_mwh.sum(axis=1)
    system = weighted.sum(axis=0) / total_mwh.sum()
    by_bus = np.divide(weighted.T, total_mwh, out=np.tile(system, (len(buses), 1)).T, where=total_mwh > 0).T
    return np.vstack([by_bus, system])


def yearly_costs(
    shortages: Shortages, demand: Demand, cost_per_kw: Floats, buses: Ints
) -> tuple[Floats, Floats]:
    """(years, points): by the event-based method (eq. 5.2), and by average demand (eq. 5.4)."""
    fixed, entries = fixed_costs_per_kw(demand, cost_per_kw, buses), shortages.entries
    step_h = demand.time.step_h
    costs = np.zeros((2, shortages.trials, len(buses) + 1))
    for point, bus in enumerate(buses):
        rows = np.flatnonzero(shortages.shed_mw[:, point])
        if not len(rows):
            continue
        shed_mw, year = shortages.shed_mw[rows, point], shortages.trial[rows]
        firsts, event = np.flatnonzero(entries[rows, point]), entries[rows, point].cumsum() - 1
        energy_mwh = np.add.reduceat(shed_mw, firsts) * step_h
        duration_h = np.bincount(event, shortages.duration_h[rows]).astype(float)

        # Each sector bears a period's shedding in proportion to its load then.
        parts = np.flatnonzero(demand.weight_mw[bus])
        periods = shortages.step[rows] % demand.periods
        part_mw = demand.shape[np.ix_(parts, periods)].T * demand.weight_mw[bus, parts]
        weighted = part_mw @ cost_per_kw[bus, parts] * (shed_mw / part_mw.sum(axis=1))[:, None]
        mixed = (np.add.reduceat(weighted, firsts) * step_h / energy_mwh[:, None])[event]
        elapsed_h = (np.arange(len(rows)) - firsts[event]) * step_h
        step_cost = damage_per_kw(mixed, elapsed_h + step_h) - damage_per_kw(mixed, elapsed_h)
        costs[0, :, point] = np.bincount(year, step_cost * shed_mw, shortages.trials)
        average_cost = damage_per_kw(fixed[point], duration_h) * energy_mwh / duration_h
        costs[1, :, point] = np.bincount(year[firsts], average_cost, shortages.trials)
    costs[..., -1] = costs.sum(axis=-1)
    return costs[0] * _KW_PER_MW, costs[1] * _KW_PER_MW


def restoration_costs(cost_per_kw: Floats, lole_h: Floats, lolf: Floats, eens_mwh: Floats) -> Floats:
    """For each point, the cost a year if every event lasted the mean restoration time."""
    restoration_h = np.divide(lole_h, lolf, out=np.ones(len(lolf)), where=lolf > 0)
    return np.asarray(damage_per_kw(cost_per_kw, restoration_h) * eens_mwh / restoration_h * _KW_PER_MW)
