"""UnitCommitment.jl's JSON against costs worked by hand, and against a plain model of its formulation."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from tests.support.peer_cases import instance, our_cost, thermal
from tests.support.ucjl_model import PlainModel


@pytest.mark.parametrize("step", [60, 15])
def test_costs_are_for_a_step_whatever_its_length(step, tmp_path):
    assert our_cost(tmp_path, instance(step=step)) == pytest.approx(600 + 2200 + 900)


def test_lines_and_contingencies_hold_where_they_are_asked_for(tmp_path):
    line = {
        "Source bus": "b2",
        "Target bus": "b1",
        "Normal flow limit (MW)": 60,
        "Emergency flow limit (MW)": 70,
    }
    document = instance([140])
    document["Buses"]["b2"] = {"Load (MW)": 0}
    document["Generators"]["A"]["Bus"] = "b2"
    document["Transmission lines"] = {
        "x": line | {"Susceptance (S)": 30},
        "y": line | {"Susceptance (S)": 10},
    }
    document["Contingencies"] = {name: {"Affected lines": [name]} for name in "xy"}
    # x carries three quarters, so A gives 80 MW; alone, a line carries 70.
    assert our_cost(tmp_path, document) == pytest.approx(1000 + 40 * 30)
    assert our_cost(tmp_path, document, network=True) == pytest.approx(800 + 60 * 30)
    assert our_cost(tmp_path, document, network=True, line_outages=True) == pytest.approx(700 + 70 * 30)


def test_a_longer_step_has_the_mean_of_the_curves(tmp_path):
    document = instance([80, 80], step=30)
    document["Generators"]["A"] = thermal([0, 50, 100], [0, [100, 300], [600, 1300]])
    # 100 + 30 x 10, and 300 + 30 x 20.
    for step in (15, 30, 60):
        assert our_cost(tmp_path, document, step=step) == pytest.approx(1300)


def random_instance(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def varying(low, high):
        return random.uniform(low, high, 6).round(2).tolist()

    def unit():
        low, price, down_h = pick(0, 10, 25), random.uniform(8, 40), pick(1, 2)
        mw = [low, pick(40, varying(35, 45)), 55, pick(90, varying(55, 100))]
        edges = np.array([np.broadcast_to(each, 6) for each in mw], dtype=float)
        slopes = price * np.array([1, 1.2, 1.5])[:, None] * pick(1, np.array(varying(0.5, 1.5)))
        costs = np.cumsum([np.full(6, 50 + low * price), *(slopes * np.diff(edges, axis=0))], axis=0).tolist()
        keys = {
            "Minimum uptime (h)": pick(1, 2, 3),
            "Minimum downtime (h)": down_h,
            "Startup delays (h)": [down_h, down_h + 2],
            "Startup costs ($)": [50, pick(80, 400)],
            "Initial status (h)": pick(-1, -3),
        }
        keys |= pick({}, {"Initial status (h)": pick(1, 3), "Initial power (MW)": pick(low, 40)})
        keys |= pick({}, {"Ramp up limit (MW)": pick(20, 50), "Ramp down limit (MW)": pick(20, 50)})
        keys |= pick({}, {"Startup limit (MW)": pick(30, 60)})
        keys |= pick(
            {"Shutdown limit (MW)": pick(30, 60)}, {"Reserve eligibility": pick(["r1"], ["r1", "r2"])}
        )
        keys |= pick({}, {}, {"Commitment status": [None] * 4 + [pick(True, False), None]})
        return thermal(mw, costs, **keys)

    units = {f"G{n}": unit() for n in range(4)}
    units["peak"] = thermal([0, 150], [30, 12_000], **{"Reserve eligibility": ["r1", "r2"]})
    units["peak"]["Must run?"] = pick(False, [False, True, True, False, False, False])
    units["sun"] = {"Bus": "b1", "Type": "Profiled", "Cost ($/MW)": varying(0, 30), "Minimum power (MW)": 2}
    units["sun"]["Maximum power (MW)"] = varying(2, 30)
    store = {"Bus": "b1", "Minimum level (MWh)": varying(0, 8), "Maximum level (MWh)": varying(30, 50)}
    store |= {
        "Charge cost ($/MW)": varying(0, 2),
        "Discharge cost ($/MW)": 1,
        "Loss factor": varying(0, 0.05),
    }
    store |= {"Charge efficiency": 0.9, "Discharge efficiency": varying(0.8, 1), "Initial level (MWh)": 20}
    store |= {"Maximum charge rate (MW)": 15, "Maximum discharge rate (MW)": varying(5, 25)}
    store |= {"Last period minimum level (MWh)": 10, "Last period maximum level (MWh)": 12}
    sections = {
        "Generators": units,
        "Storage units": pick({}, {"S": store}),
        "Price-sensitive loads": {"mill": {"Bus": "b1", "Revenue ($/MW)": varying(5, 50), "Demand (MW)": 20}},
        "Reserves": {
            "r1": {
                "Type": "spinning",
                "Amount (MW)": varying(0, 70),
                "Shortfall penalty ($/MW)": pick(1, 300),
            },
            "r2": {"Type": "Spinning", "Amount (MW)": pick(0, 15)},
        },
    }
    return instance(varying(80, 170), pick(60, 60, 30), **sections)


@pytest.mark.parametrize("seed", range(10))
def test_random_instances_cost_what_the_plain_model_does(seed, tmp_path):
    expected = PlainModel(document := random_instance(seed)).least_cost()
    assert our_cost(tmp_path, document) == (expected and pytest.approx(expected, rel=1e-6))


def test_a_caller_may_have_run_highs_on_more_threads(tmp_path):
    def after_its_own_run():
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 2)
        solver.addVar(0, 1)
        solver.run()
        return our_cost(tmp_path, random_instance(0))

    # Each Python thread has its own HiGHS threads.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_its_own_run).result() == pytest.approx(
            our_cost(tmp_path, random_instance(0))
        )
