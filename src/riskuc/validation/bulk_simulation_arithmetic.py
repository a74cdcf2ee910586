"""The tables of Wangdee 2005 that follow from other printed numbers, without a simulation."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from riskuc.demand.sectors import standard_sectors, yearly_shape
from riskuc.demand.year import Demand, demand_of, with_costs
from riskuc.network.grid import Grid
from riskuc.simulation.years import economics
from riskuc.simulation.years.damage import damage_per_kw, fixed_costs_per_kw
from riskuc.system.base import Floats
from riskuc.validation.bulk_simulation_systems import thesis_system
from riskuc.validation.figure import Data, Figure, figure

THESIS = "Wangdee 2005"
_figure = partial(figure, THESIS)

_DISCOUNT_RATE, _MAINTENANCE = 0.08, 0.05


def arithmetic_figures(data: Data) -> Iterator[Figure]:
    for part in (_loads, _damage, _restoration, _regulation, _plans):
        yield from part(data)


def _worst(table: str, case: str, labels: list[str], published: Floats, ours: Floats, share: float) -> Figure:
    """Of a table's many values, the one that is furthest off."""
    at = int(np.abs(ours / published - 1).argmax())
    case = f"{case}: {labels[at]}, the worst of {len(labels)}"
    return _figure(table, case, published[at], ours[at], share * published[at])


def _demand(name: str) -> tuple[Demand, Grid]:
    system = thesis_system(name)
    grid = Grid.of(system)
    return with_costs(demand_of(system, grid, "sector"), system, grid), grid


def _loads(data: Data) -> Iterator[Figure]:
    for sector, published in data["load_factor"].items():
        ours = yearly_shape(standard_sectors()[sector]).mean()
        yield _figure("D.2", f"load factor, {sector}", published, ours, 0.0005)
    for name, peak_mw in data["peak_mw"].items():
        ours = _demand(name)[0].total_mw.max()
        yield _figure("4.3.2", f"{name}: coincident peak, MW", peak_mw, ours, 0.0005 * peak_mw)


def _damage(data: Data) -> Iterator[Figure]:
    for table in data["damage"]:
        (demand, grid), printed = _demand(table["system"]), table["per_kw_at_1_4_8_h"]
        assert demand.cost_per_kw is not None
        ours = fixed_costs_per_kw(demand, demand.cost_per_kw, grid.load_buses).ravel()
        labels = [f"bus {bus} at {hours} h" for bus in printed for hours in (1, 4, 8)]
        published = np.ravel([*printed.values()])
        yield _worst(table["table"], f"{table['system']}, $/kW", labels, published, ours, 0.012)


def _restoration(data: Data) -> Iterator[Figure]:
    functions = {table["system"]: table["per_kw_at_1_4_8_h"] for table in data["damage"]}
    for table in data["restoration"]:
        case, rows = f"{table['system']}, {table['policy']}", table["bus_hours_mw_cost"]
        restoration_h, demand_mw, printed = np.array([row[1:] for row in rows]).T
        ours = damage_per_kw(np.array([functions[table["system"]][row[0]] for row in rows]), restoration_h)
        yield _worst(table["table"], f"{case}, $/kW", [f"bus {row[0]}" for row in rows], printed, ours, 0.001)
        for method, cost in (("bus", ours[:-1] @ demand_mw[:-1]), ("system", ours[-1] * demand_mw[-1])):
            published, label = table[f"by_{method}_kusd"], f"{case}: k$ by {method} restoration time"
            yield _figure("5.14-5.17", label, published, cost, 0.001 * published)


def _regulation(data: Data) -> Iterator[Figure]:
    for history in data["histories"]:
        values = np.array(history["values"])
        name, mean, deviation = history["name"], values.mean(), values.std(ddof=1)
        yield _figure("7.1, 7.2", f"{name}: mean", history["mean"], mean, 0.01)
        yield _figure("7.1, 7.2", f"{name}: deviation", history["sd"], deviation, 0.01)
        if "payment" in history:
            ours = economics.payment(values, mean, deviation).mean()
            yield _figure("7.1", f"{name}: expected payment", history["payment"], ours, 0.01)
    bins = data["saifi_bins"]
    ours = economics.payment(np.array(bins["middle"]), bins["mean"], bins["sd"]) @ bins["probability"]
    yield _figure("7.3", "RTS SAIFI: expected payment from the printed bins", bins["payment"], ours, 0.0002)


def _plans(data: Data) -> Iterator[Figure]:
    for life_yr, factor in data["recovery"].items():
        ours = economics.capital_recovery_factor(_DISCOUNT_RATE, int(life_yr))
        yield _figure("9.4", f"capital recovery factor, {life_yr} years", factor, ours, 5e-6)
    for table, number, investment, life_yr, ecost, marginal, capital, total in data["plans"]["rows"]:
        ours = economics.annual_capital_payment(investment, life_yr, _DISCOUNT_RATE, _MAINTENANCE)
        yield _figure(table, f"alternative {number}: ACP, M$", capital, ours, 0.002)
        ours += economics.reliability_cost(ecost, marginal)
        yield _figure(table, f"alternative {number}: TOC, M$", total, ours, 0.002)
    for plan in data["four_years"]:
        ours = economics.present_cost([plan["acp_musd"] + cost for cost in plan["eorc_musd"]], _DISCOUNT_RATE)
        # These two are printed to two decimals only.
        yield _figure(
            "9.9", f"alternative {plan['alternative']}: four years, M$", plan["present_musd"], ours, 0.005
        )
