"""Small cases in the JSON of UnitCommitment.jl and of Egret."""

import json

import highspy
from pyomo.contrib.solver.solvers.highs import Highs

import riskuc


def saved_case(folder, document, name="case.json"):
    (path := folder / name).write_text(json.dumps(document))
    return path


def our_cost(folder, document, **settings):
    result = riskuc.solve(saved_case(folder, document), gap=1e-7, **settings)
    assert result.status in ("optimal", "infeasible")
    return result.cost


def least_cost(model):
    """Of a Pyomo model; None where it is infeasible."""
    # An earlier test may have started HiGHS with another number of threads.
    highspy.Highs.resetGlobalScheduler(True)
    options = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return (
        Highs()
        .solve(model, solver_options={"mip_rel_gap": 1e-9, "threads": 1}, **options)
        .incumbent_objective
    )


def thermal(mw, cost, **keys):
    """Of UnitCommitment.jl."""
    curve = {"Production cost curve (MW)": mw, "Production cost curve ($)": cost}
    return {"Bus": "b1", "Type": "Thermal", "Initial status (h)": -10, "Initial power (MW)": 0} | curve | keys


def instance(load=(60, 140, 90), step=60, **sections):
    """A at 10 $/MW up to 100 MW, and B at 30."""
    return {
        "Parameters": {"Version": "0.4", "Time horizon (min)": step * len(load), "Time step (min)": step},
        "Buses": {"b1": {"Load (MW)": list(load)}},
        "Generators": {"A": thermal([0, 100], [0, 1000]), "B": thermal([0, 100], [0, 3000])},
    } | sections


def series(*values):
    return {"data_type": "time_series", "values": list(values)}


def curve(*points):
    return {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": [list(p) for p in points]}


def fuel_curve(*points):
    return {"data_type": "fuel_curve", "values": [list(point) for point in points]}


def generator(low, high, price, **keys):
    """Of Egret."""
    return {
        "generator_type": "thermal",
        "bus": "b1",
        "area": "north",
        "p_min": low,
        "p_max": high,
        "p_cost": curve((low, 100 + low * price), (high, 100 + high * price)),
        "ramp_up_60min": 600,
        "ramp_down_60min": 600,
        "min_up_time": 1,
        "min_down_time": 1,
        "initial_status": -5,
        "initial_p_output": 0,
    } | keys


def model_data(*patches):
    """Three units over six hours. Each patch is merged into it, and a value of ... removes its key."""
    document = {
        "system": {
            "time_keys": list("123456"),
            "time_period_length_minutes": 60,
            "baseMVA": 100,
            "reference_bus": "b1",
            "reference_bus_angle": 0,
        },
        "elements": {
            "bus": {"b1": {}},
            "load": {"town": {"bus": "b1", "p_load": series(70, 130, 190, 160, 60, 110)}},
            "generator": {
                "A": generator(20, 100, 10, initial_status=4, initial_p_output=60),
                "B": generator(15, 80, 25, startup_cost=200),
                "C": generator(10, 120, 45, area="south"),
            },
        },
    }
    for patch in patches:
        _merge(document, patch)
    return document


def _merge(document, patch):
    for key, value in patch.items():
        if value is ...:
            del document[key]
        elif isinstance(value, dict) and isinstance(document.get(key), dict) and "data_type" not in value:
            _merge(document[key], value)
        else:
            document[key] = json.loads(json.dumps(value))


def elements(**kinds):
    return {"elements": kinds}


def generators(**keys_by_name):
    return elements(generator=keys_by_name)


def system(**keys):
    return {"system": keys}
