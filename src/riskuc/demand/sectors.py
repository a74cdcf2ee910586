"""Customer sectors: their load through the year, what an interruption costs them, and so who is shed first."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from riskuc.demand.rts_profile import SEASON_OF_WEEK
from riskuc.errors import InputError, repeated, some_names
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.system.base import Floats
from riskuc.system.customers import SHAPE_LENGTHS, PolicyName
from riskuc.system.system import System

# Published shares are rounded, and are used as they stand.
_SUM_TOLERANCE = 0.01

Factors = dict[str, list[float]]


@dataclass(frozen=True)
class Customers:
    # (buses, sectors): parts of each bus's peak load.
    share: Floats
    # (sectors, 8736): load as a share of the sector's peak, for 52 weeks from a Monday.
    shape: Floats
    # (sectors, 3): the cost of an interruption of 1, 4 and 8 hours.
    cost_per_kw: Floats


@cache
def standard_sectors() -> dict[str, Factors]:
    text = files("riskuc.demand").joinpath("sectors.json").read_text(encoding="utf-8")
    sectors: dict[str, Factors] = json.loads(text)["sectors"]
    return sectors


def yearly_shape(factors: Factors) -> Floats:
    """A kind of factor that is not given is 1 throughout."""
    full = {str(kind): factors.get(kind, [1.0] * length) for kind, length in SHAPE_LENGTHS.items()}
    hourly = np.array([full[season] for season in SEASON_OF_WEEK])
    return np.asarray(np.einsum("w,d,wh->wdh", full["week"], full["day"], hourly).ravel())


def customers_of(system: System) -> Customers:
    sectors = {name: dict(factors) for name, factors in standard_sectors().items()}
    for row in system.sectors:
        costs = [row.cost_1h_per_kw, row.cost_4h_per_kw, row.cost_8h_per_kw]
        sectors.setdefault(row.name, {})["cost_per_kw"] = costs
    if faults := list(_faults(system, sectors)):
        raise InputError(*faults)
    for name, kind in {(row.sector, row.kind) for row in system.sector_shapes}:
        rows = sorted(
            (r.number, r.factor) for r in system.sector_shapes if (r.sector, r.kind) == (name, kind)
        )
        if [number for number, _ in rows] != list(range(1, SHAPE_LENGTHS[kind] + 1)):
            raise InputError(
                f"sector_shapes: {kind} of {name} needs each number from 1 to {SHAPE_LENGTHS[kind]} once"
            )
        sectors[name][kind] = [factor for _, factor in rows]

    used = sorted({row.sector for row in system.sector_mix})
    shares = {(row.bus, row.sector): row.share for row in system.sector_mix}
    return Customers(
        np.array([[shares.get((bus.name, sector), 0.0) for sector in used] for bus in system.buses]),
        np.array([yearly_shape(sectors[sector]) for sector in used]),
        np.array([sectors[sector]["cost_per_kw"] for sector in used]),
    )


def _faults(system: System, sectors: dict[str, Factors]) -> Iterator[str]:
    named = {row.sector for row in system.sector_mix} | {row.sector for row in system.sector_shapes}
    if unknown := sorted(named - sectors.keys()):
        yield (
            f"column sector: {some_names(unknown)} is neither in the sectors table "
            f"nor one of {', '.join(standard_sectors())}"
        )
    yield from repeated("sectors", (row.name for row in system.sectors))
    yield from repeated("sector_mix", (f"{row.sector} at bus {row.bus}" for row in system.sector_mix))
    for bus in system.buses:
        total = sum(row.share for row in system.sector_mix if row.bus == bus.name)
        if (total or bus.peak_load_mw or any(bus.load_mw)) and abs(total - 1) > _SUM_TOLERANCE:
            yield f"sector_mix: the shares of bus {bus.name} sum to {total:.4g}, not to 1"


def policy_of(system: System, grid: Grid, name: PolicyName | None) -> Policy:
    """Without a name: priority if every bus with load has a value of lost load, else proportional."""
    if not grid.line_names or name == "proportional":
        return Policy.proportional(len(grid.bus_names))
    value = np.array([bus.voll_per_mwh or 0.0 for bus in system.buses])
    if system.sector_mix:
        customers = customers_of(system)
        value = np.where(value > 0, value, 1000 * customers.share @ customers.cost_per_kw[:, 0])
    unranked = [grid.bus_names[bus] for bus in grid.load_buses if not value[bus]]
    if unranked and name is None:
        return Policy.proportional(len(grid.bus_names))
    if unranked and name == "priority":
        raise InputError(
            f"policy: priority needs the column voll_per_mwh, or a sector mix, for bus {some_names(unranked)}"
        )
    # Names break ties, so that the order of the table's rows plays no part.
    priority = np.lexsort((np.array(grid.bus_names), value)).argsort()
    interruptible = np.array([bus.interruptible_fraction for bus in system.buses])
    return Policy(name or "priority", priority, interruptible)
