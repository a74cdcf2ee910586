"""Costs of PyPSA's example networks, in PyPSA and here. The argument is `examples/networks` of its source archive.

Those that plan capacity are first solved by PyPSA, and then operated at what it chose.
"""

import logging
import sys
import warnings
from pathlib import Path

import numpy as np
import pypsa

import riskuc

# The most snapshots to take, and the links that close a loop.
EXAMPLES = {
    "ac-dc-meshed": (10, ["DC link"]),
    "storage-hvdc": (12, ["TL 1"]),
    "model-energy": (56, []),
    "scigrid-de": (24, []),
}
# Room for rounding in the capacities that PyPSA chose.
SPARE = 1.001


def optimised(network):
    status, _ = network.optimize(solver_options={"output_flag": False}, log_to_console=False)
    assert status == "ok"
    return network.objective


def at_chosen_capacity(network):
    sized = [
        (table, name)
        for table in (network.generators, network.storage_units, network.stores, network.lines, network.links)
        for name in ("p_nom", "e_nom", "s_nom")
        if f"{name}_extendable" in table and table[f"{name}_extendable"].any()
    ]
    if not sized:
        return
    optimised(network)
    for table, name in sized:
        table[name] = table[f"{name}_opt"].clip(lower=0) * np.where(table[f"{name}_extendable"], SPARE, 1)
        table[f"{name}_extendable"] = False
    for table, series, cyclic, level in (
        (network.storage_units, network.storage_units_t, "cyclic_state_of_charge", "state_of_charge"),
        (network.stores, network.stores_t, "e_cyclic", "e"),
    ):
        for name in table.index[table[cyclic]]:
            last = network.snapshots[-1]
            series[f"{level}_set"].loc[last, name] = max(series[level].loc[last, name], 0)


def main(folder, names):
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    pypsa.options.general.allow_network_requests = False
    for name in names or EXAMPLES:
        snapshots, links = EXAMPLES[name]
        network = pypsa.Network(Path(folder) / name / f"{name}.nc")
        network.set_snapshots(network.snapshots[:snapshots])
        network.remove("Link", links)
        at_chosen_capacity(network)
        theirs = optimised(network)
        ours = riskuc.solve(network, gap=1e-5, network=not network.lines.empty)
        print(f"{name}: PyPSA {theirs:,.2f}, riskuc {ours.cost:,.2f} ({ours.status})", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
