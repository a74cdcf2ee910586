"""Egret's tight model on HiGHS: `python -m benchmarks.peers.egret_run CASE.json GAP SECONDS`."""

import contextlib
import json
import math
import os
import sys


def solve(path, gap, seconds, threads=1):
    """Cost and bound, each None if there is none. The load and reserve slacks are off, as in pglib-uc."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from pyomo.contrib.solver.solvers.highs import Highs
    from pyomo.core import Var

    data = ModelData.read(str(path), file_type="pglib-uc")
    model = create_tight_unit_commitment_model(data, network_constraints="power_balance_constraints")
    for slack in model.component_objects(Var):
        if slack.name in ("LoadShedding", "OverGeneration", "ReserveShortfall"):
            slack.fix(0)
    result = Highs().solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"mip_rel_gap": gap, "time_limit": seconds, "threads": threads},
    )
    found = {"cost": result.incumbent_objective, "lower_bound": result.objective_bound}
    return {
        key: value if value is not None and math.isfinite(value) else None for key, value in found.items()
    }


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        document = solve(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), threads=os.cpu_count())
    print(json.dumps(document))
