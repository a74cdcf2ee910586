"""PyPSA on HiGHS: `python -m benchmarks.peers.pypsa_run SYSTEM.json GAP SECONDS`.

It reads a riskuc System as plain JSON. It passes on linear costs, one start cost, minimum times, storage and
lines, so the system must do without cost curves, start categories and reserve.
"""

import contextlib
import json
import os
import sys
from pathlib import Path


def solve(system, gap, seconds, threads=1):
    """The cost, or None if there is no schedule."""
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(range(len(system["load_mw"])))
    buses = system["buses"] or [{"name": "all", "peak_load_mw": 1}]
    total_mw = sum(bus["peak_load_mw"] for bus in buses)
    for bus in buses:
        network.add("Bus", bus["name"])
        share = bus["peak_load_mw"] / total_mw
        network.add("Load", bus["name"], bus=bus["name"], p_set=[share * mw for mw in system["load_mw"]])
    for line in system["lines"]:
        ends = {"bus0": line["from_bus"], "bus1": line["to_bus"]}
        network.add("Line", line["name"], **ends, x=line["reactance_pu"], s_nom=line["rating_mw"])
    units = system["units"]
    network.add(
        "Generator",
        [unit["name"] for unit in units],
        bus=[unit["bus"] or "all" for unit in units],
        committable=True,
        p_nom=[unit["p_max_mw"] for unit in units],
        p_min_pu=[unit["p_min_mw"] / unit["p_max_mw"] for unit in units],
        marginal_cost=[unit["cost_linear"] for unit in units],
        stand_by_cost=[unit["cost_fixed"] for unit in units],
        start_up_cost=[unit["start_cost"] for unit in units],
        min_up_time=[unit["min_up_h"] for unit in units],
        min_down_time=[unit["min_down_h"] for unit in units],
        up_time_before=[max(unit["initial_h"], 0) for unit in units],
        down_time_before=[max(-unit["initial_h"], 0) for unit in units],
    )
    for renewable in system["renewables"]:
        limits = {"p_max_pu": renewable["max_mw"], "p_min_pu": renewable["min_mw"] or 0}
        network.add("Generator", renewable["name"], bus=renewable["bus"] or "all", p_nom=1, **limits)
    for store in system["storage"]:
        network.add(
            "StorageUnit",
            store["name"],
            bus=store["bus"] or "all",
            p_nom=store["power_mw"],
            max_hours=store["energy_mwh"] / store["power_mw"],
            efficiency_store=store["charge_efficiency"],
            efficiency_dispatch=store["discharge_efficiency"],
            state_of_charge_initial=store["initial_mwh"],
        )

    def riskuc_storage_rules(network, snapshots):
        model = network.model
        for store in system["storage"]:
            at = {"name": store["name"]}
            charging = model.add_variables(binary=True, coords=[snapshots], name=f"charging {store['name']}")
            power_mw = store["power_mw"]
            model.add_constraints(model["StorageUnit-p_store"].sel(at) <= power_mw * charging)
            model.add_constraints(model["StorageUnit-p_dispatch"].sel(at) + power_mw * charging <= power_mw)
            last = model["StorageUnit-state_of_charge"].sel(at).isel(snapshot=-1)
            model.add_constraints(last >= store["initial_mwh"])

    options = {"mip_rel_gap": gap, "time_limit": seconds, "threads": threads, "output_flag": False}
    status, _ = network.optimize(
        solver_name="highs",
        solver_options=options,
        io_api="direct",
        include_objective_constant=False,
        extra_functionality=riskuc_storage_rules,
    )
    return float(network.objective) if status == "ok" else None


if __name__ == "__main__":
    stated = json.loads(Path(sys.argv[1]).read_text())
    # The solver writes its banner straight to the descriptor.
    document = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    with contextlib.redirect_stdout(sys.stderr), document:
        json.dump({"cost": solve(stated, float(sys.argv[2]), float(sys.argv[3]), os.cpu_count())}, document)
