"""The tables of Wangdee 2005 that follow from other printed numbers, without a simulation."""

from collections.abc import Iterator

import numpy as np

from riskuc.demand.sectors import standard_sectors, yearly_shape
from riskuc.demand.year import Demand, demand_of, with_costs
from riskuc.network.grid import Grid
from riskuc.simulation.years import economics
from riskuc.simulation.years.damage import damage_per_kw, fixed_costs_per_kw
from riskuc.validation.bulk_simulation_systems import wangdee_system
from riskuc.validation.figure import Data, Figure, Source

WANGDEE = Source("Wangdee 2005")
_printed = WANGDEE.of_kind("arithmetic").printed

_DISCOUNT_RATE, _MAINTENANCE = 0.08, 0.05


def arithmetic_figures(data: Data) -> Iterator[Figure]:
    for part in (_loads, _damage, _restoration, _regulation, _plans):
        yield from part(data["arithmetic"], data["excuses"])


def _demand(name: str) -> tuple[Demand, Grid]:
    system = wangdee_system(name)
    grid = Grid.of(system)
    return with_costs(demand_of(system, grid, "sector"), system, grid), grid


def _loads(data: Data, excuses: Data) -> Iterator[Figure]:
    for sector, published in data["load_factor"].items():
        ours = yearly_shape(standard_sectors()[sector]).mean()
        yield _printed("D.2", f"load factor, {sector}", published, ours, 1e-4, excuses["rounded load"])
    for name, peak_mw in data["peak_mw"].items():
        ours = _demand(name)[0].total_mw.max()
        yield _printed("4.3.2", f"{name}: coincident peak, MW", peak_mw, ours, 0.01, excuses["rounded load"])


def _damage(data: Data, excuses: Data) -> Iterator[Figure]:
    for table in data["damage"]:
        (demand, grid), printed = _demand(table["system"]), table["per_kw_at_1_4_8_h"]
        assert demand.cost_per_kw is not None
        ours = fixed_costs_per_kw(demand, demand.cost_per_kw, grid.load_buses)
        for (bus, costs), own in zip(printed.items(), ours, strict=True):
            for hours, published, cost in zip((1, 4, 8), costs, own, strict=True):
                case = f"{table['system']}, $/kW: bus {bus} at {hours} h"
                yield _printed(table["table"], case, published, cost, 1e-4, excuses["sector mix"])


def _restoration(data: Data, excuses: Data) -> Iterator[Figure]:
    functions = {table["system"]: table["per_kw_at_1_4_8_h"] for table in data["damage"]}
    for table in data["restoration"]:
        case, rows = f"{table['system']}, {table['policy']}", table["bus_hours_mw_cost"]
        restoration_h, demand_mw, printed = np.array([row[1:] for row in rows]).T
        ours = damage_per_kw(np.array([functions[table["system"]][row[0]] for row in rows]), restoration_h)
        for row, published, cost in zip(rows, printed, ours, strict=True):
            yield _printed(table["table"], f"{case}, $/kW: bus {row[0]}", published, cost, 1e-4)
        for method, cost in (("bus", ours[:-1] @ demand_mw[:-1]), ("system", ours[-1] * demand_mw[-1])):
            published, label = table[f"by_{method}_kusd"], f"{case}: k$ by {method} restoration time"
            yield _printed("5.14-5.17", label, published, cost, 0.01, excuses["rounded demand"])


def _regulation(data: Data, excuses: Data) -> Iterator[Figure]:
    for history in data["histories"]:
        values = np.array(history["values"])
        name, mean, deviation = history["name"], values.mean(), values.std(ddof=1)
        yield _printed("7.1, 7.2", f"{name}: mean", history["mean"], mean, 0.01)
        yield _printed("7.1, 7.2", f"{name}: deviation", history["sd"], deviation, 0.01)
        if "payment" in history:
            ours = economics.payment(values, mean, deviation).mean()
            yield _printed("7.1", f"{name}: expected payment", history["payment"], ours, 0.01)
    bins = data["saifi_bins"]
    ours = economics.payment(np.array(bins["middle"]), bins["mean"], bins["sd"]) @ bins["probability"]
    yield _printed(
        "7.3",
        "RTS SAIFI: expected payment from the printed bins",
        bins["payment"],
        ours,
        1e-4,
        excuses["zone"],
    )


def _plans(data: Data, excuses: Data) -> Iterator[Figure]:
    for life_yr, factor in data["recovery"].items():
        ours = economics.capital_recovery_factor(_DISCOUNT_RATE, int(life_yr))
        yield _printed("9.4", f"capital recovery factor, {life_yr} years", factor, ours, 1e-5)
    for table, number, investment, life_yr, ecost, marginal, capital, total in data["plans"]["rows"]:
        ours = economics.annual_capital_payment(investment, life_yr, _DISCOUNT_RATE, _MAINTENANCE)
        yield _printed(table, f"alternative {number}: ACP, M$", capital, ours, 1e-3, excuses["rounded terms"])
        ours += economics.reliability_cost(ecost, marginal)
        yield _printed(table, f"alternative {number}: TOC, M$", total, ours, 1e-3, excuses["rounded terms"])
    for plan in data["four_years"]:
        ours = economics.present_cost([plan["acp_musd"] + cost for cost in plan["eorc_musd"]], _DISCOUNT_RATE)
        yield _printed(
            "9.9", f"alternative {plan['alternative']}: four years, M$", plan["present_musd"], ours, 0.01
        )
