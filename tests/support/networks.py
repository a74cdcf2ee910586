"""Small networks, and load shedding written out apart from the code under test."""

import numpy as np
from scipy.optimize import linprog

from riskuc.studies.core.registry import run_study
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.system import System


def simulate(system, **settings):
    return run_study(SimulateStudy(system=system, **{"workers": 1, **settings}))


def near(index, expected, errors=4):
    return abs(index.mean - expected) <= errors * index.stderr


def unit(name, mw, bus=None, rate=0.0, repair_h=50.0, **more):
    return {
        "name": name,
        "p_max_mw": mw,
        "bus": bus,
        "failure_rate_per_yr": rate,
        "repair_h": repair_h,
    } | more


def line(start, end, rating_mw=None, reactance_pu=0.1, **more):
    ends = {"from_bus": start, "to_bus": end}
    return {"name": f"{start}-{end}", "reactance_pu": reactance_pu, "rating_mw": rating_mw} | ends | more


def network(loads, units, lines, bus_data=None, **tables):
    buses = [{"name": bus, "peak_load_mw": mw} | (bus_data or {}).get(bus, {}) for bus, mw in loads.items()]
    return System.model_validate({"buses": buses, "units": units, "lines": lines} | tables)


def random_network(rng, buses):
    """A tree and some further lines, with ratings that often bind."""
    ends = [(rng.integers(bus), bus) for bus in range(1, buses)]
    ends += [rng.choice(buses, 2, replace=False) for _ in range(rng.integers(buses + 1))]
    lines = [
        line(
            str(a),
            str(b),
            rng.choice([None, 0, 10, 20, 30, 45.5, 60]),
            rng.choice([0.1, 0.1, 0.23]),
            name=f"L{n}",
        )
        for n, (a, b) in enumerate(ends)
    ]
    return network({str(bus): 10.0 + bus for bus in range(buses)}, [unit("G", 1, "0")], lines)


def least_shedding(grid, lines_out, capacity_mw, load_mw, cost=None, total_mw=None):
    """The least cost · shed over shed, output and angles, if need be with the total held."""
    buses = len(load_mw)
    balance, limits, ratings = np.hstack([np.eye(buses), np.eye(buses), np.zeros((buses, buses))]), [], []
    for index in set(range(len(grid.line_names))) - set(lines_out):
        start, end = grid.branches.from_bus[index], grid.branches.to_bus[index]
        flow = np.zeros(3 * buses)
        flow[[2 * buses + start, 2 * buses + end]] = np.array([1, -1]) / grid.branches.reactance_pu[index]
        balance[start] -= flow
        balance[end] += flow
        if np.isfinite(grid.rating_mw[index]):
            limits += [flow, -flow]
            ratings += [grid.rating_mw[index]] * 2
    limits.append(np.repeat([1.0, 0, 0], buses))
    ratings.append(1e9 if total_mw is None else total_mw + 1e-9)
    bounds = [*((0, mw) for mw in (*load_mw, *capacity_mw)), *[(None, None)] * buses]
    objective = np.append(np.ones(buses) if cost is None else cost, np.zeros(2 * buses))
    return linprog(objective, limits, ratings, balance, load_mw, bounds).fun


def fed_town(town="town", first="A", **tables):
    """Either line fails with a chance of 1e-3 an hour, and the other carries only 50 of the second hour's 80 MW."""
    units = [
        unit("Far", 200, "plant", ramp_mw_per_min=10, cost_linear=10),
        unit("Local", 60, town, ramp_mw_per_min=10, cost_linear=50, p_min_mw=5),
    ]
    lines = [
        line("plant", town, 50, name=name, failure_rate_per_yr=8.76, repair_h=10) for name in (first, "B")
    ]
    parts = {"units": units, "lines": lines, "load_mw": [40, 80]} | tables
    return network({"plant": 0, town: 80}, **parts)
