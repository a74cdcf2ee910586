"""Networks as plain data: `{table: {name: {attribute: value}}}`, in which a list is a series."""

import csv
import logging
import warnings

import numpy as np
import pytest

_COMPONENTS = {
    "carriers": "Carrier",
    "buses": "Bus",
    "line_types": "LineType",
    "loads": "Load",
    "generators": "Generator",
    "storage_units": "StorageUnit",
    "stores": "Store",
    "lines": "Line",
    "transformers": "Transformer",
    "links": "Link",
    "global_constraints": "GlobalConstraint",
}
_AT_A_BUS = ("loads", "generators", "storage_units", "stores")


def network(load=(60, 140, 90, 30), snapshots=None, weightings=1, **tables):
    """Whatever names no bus stands at `a`. A dear generator is always there."""
    tables["buses"] = {"a": {}} | tables.get("buses", {})
    tables["loads"] = {"town": {"p_set": list(load)}} | tables.get("loads", {})
    tables["generators"] = {"dear": {"p_nom": 500, "marginal_cost": 100}} | tables.get("generators", {})
    for table in _AT_A_BUS:
        tables[table] = {name: {"bus": "a"} | row for name, row in tables.get(table, {}).items()}
    if not isinstance(weightings, dict):
        weightings = dict.fromkeys(("objective", "stores", "generators"), weightings)
    weightings = {name: np.broadcast_to(hours, len(load)).tolist() for name, hours in weightings.items()}
    return tables | {"snapshots": {"snapshot": list(snapshots or range(len(load)))} | weightings}


def write_folder(data, folder):
    """As PyPSA 1.4 would."""

    def write(name, index, columns, heading=""):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([[heading, *columns], *zip(index, *columns.values(), strict=True)])

    folder.mkdir(exist_ok=True)
    counted = range(len(data["snapshots"]["snapshot"]))
    write("snapshots", counted, data["snapshots"])
    for table, rows in data.items():
        if table == "snapshots" or not rows:
            continue
        static = {}
        for key in dict.fromkeys(key for row in rows.values() for key in row):
            if series := {name: row[key] for name, row in rows.items() if isinstance(row.get(key), list)}:
                write(f"{table}-{key}", counted, series)
            static[key] = ["" if name in series else row.get(key, "") for name, row in rows.items()]
        write(table, rows, static, "name")
    return folder


def in_pypsa(data):
    pypsa = pytest.importorskip("pypsa")
    import pandas as pd

    pypsa.options.general.allow_network_requests = False
    live, (labels, *weightings) = pypsa.Network(), data["snapshots"].items()
    live.set_snapshots(pd.to_datetime(labels[1]) if isinstance(labels[1][0], str) else labels[1])
    for name, hours in weightings:
        live.snapshot_weightings[name] = np.array(hours, dtype=float)
    for table, component in _COMPONENTS.items():
        for name, row in data.get(table, {}).items():
            live.add(component, name, **row)
    return live


def pypsa_cost(live):
    """None where it is infeasible."""
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            options = {"mip_rel_gap": 1e-9, "output_flag": False, "threads": 1}
            status, _ = live.optimize(solver_options=options, io_api="direct", log_to_console=False)
    finally:
        logging.disable(logging.NOTSET)
    return live.objective if status == "ok" else None


def random_network(seed, periods=6):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def series(low, high):
        return random.uniform(low, high, periods).round(2).tolist()

    def generator():
        row = {"bus": pick(*"abc"), "p_nom": pick(40, 60, 100), "marginal_cost": pick(15, 30, series(10, 60))}
        row |= {"carrier": pick("gas", "coal"), "efficiency": pick(0.4, 0.5, series(0.3, 0.6))}
        row |= {"p_max_pu": pick(1, 1, 0.9, series(0.8, 1)), "p_min_pu": pick(0, 0.1, series(0.05, 0.15))}
        if pick(True, False):
            row |= {"ramp_limit_up": pick(0.35, 0.5), "ramp_limit_down": pick(0.35, series(0.35, 0.6))}
        if pick(True, False, False):
            return row | {"p_init": pick(np.nan, 0.3 * row["p_nom"])}
        row |= {"committable": True, "p_min_pu": pick(0.3, 0.4, series(0.3, 0.4))}
        row |= {"start_up_cost": pick(0, 200, series(0, 500)), "shut_down_cost": pick(0, 150)}
        row |= {"stand_by_cost": pick(0, 100), "min_up_time": pick(0, 2, 3), "min_down_time": pick(0, 2, 3)}
        if "ramp_limit_up" in row:
            row |= {"ramp_limit_start_up": pick(0.4, 0.6), "ramp_limit_shut_down": pick(0.4, 0.6)}
        before = ({}, {"up_time_before": 0}, {"down_time_before": 1}, {"p_init": 0.7 * row["p_nom"]})
        return row | pick(*before)

    hours = pick(1, 1, 0.5, 3)
    store = {"bus": pick(*"abc"), "p_nom": 25, "max_hours": 3, "state_of_charge_initial": pick(0, 40)}
    store |= {"standing_loss": pick(0, 0.05), "inflow": pick(0, series(0, 9)), "marginal_cost": pick(0, 4)}
    line = {"x": 10, "s_nom": 60}
    return network(
        series(70, 150),
        weightings=hours,
        buses={bus: {"v_nom": 110} for bus in "abc"},
        carriers={"gas": {"co2_emissions": 0.2}, "coal": {"co2_emissions": 0.34}},
        loads={"works": {"bus": "b", "p_set": series(40, 90)}, "mill": {"bus": "c", "p_set": 35}},
        generators={f"g{number}": generator() for number in range(4)}
        | {f"dear {bus}": {"bus": bus, "p_nom": 200, "marginal_cost": 120} for bus in "bc"}
        | {"farm": {"bus": "c", "carrier": "wind", "p_nom": 50, "p_max_pu": series(0, 1)}}
        | {
            "export": {"bus": "b", "p_nom": 90, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": series(5, 40)}
        },
        storage_units={"battery": store | {"efficiency_dispatch": pick(1, 0.9)}},
        lines={a + b: line | {"bus0": a, "bus1": b, "x": pick(5, 10, 20)} for a, b in ("ab", "bc", "ca")},
        global_constraints={"cap": {"sense": "<=", "constant": pick(80, 120, 400) * periods * hours}},
    )
