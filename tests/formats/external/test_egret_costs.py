"""Egret's JSON costs here what it costs in Egret. These need the `peers` extra."""

import contextlib
import io

import numpy as np
import pytest

from tests.support.peer_cases import (
    curve,
    elements,
    fuel_curve,
    generator,
    generators,
    least_cost,
    model_data,
    our_cost,
    saved_case,
    series,
    system,
)

pytest.importorskip("egret")


def egret_cost(folder, document):
    """Of its tight model on HiGHS, with every line's limit in it, and with no load shed."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model

    data = ModelData.read(str(saved_case(folder, document)))
    with contextlib.redirect_stdout(io.StringIO()):
        model = create_tight_unit_commitment_model(data, network_constraints="btheta_power_flow")
    model.LoadShedding.fix(0)
    model.OverGeneration.fix(0)
    return least_cost(model)


def polynomial(*terms):
    return {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": dict(enumerate(terms))}


def branch(start, end, rating, **keys):
    ends = {"from_bus": start, "to_bus": end, "angle_diff_min": -90, "angle_diff_max": 90}
    return ends | {"branch_type": "line", "reactance": 0.1, "rating_long_term": rating} | keys


PLAIN_COST = 11_750
BURNS = {"p_cost": ..., "p_fuel": fuel_curve((20, 60), (60, 130), (100, 240)), "fuel_cost": 5}
STORE = {"bus": "b1", "energy_capacity": 80, "max_charge_rate": 30, "max_discharge_rate": 40} | {
    f"ramp_{way}_{side}_60min": 600 for way in ("up", "down") for side in ("input", "output")
}
SLOW = generators(**{name: {"ramp_up_60min": 120, "ramp_down_60min": 120} for name in "ABC"})
HALF_HOURS = system(time_period_length_minutes=30)
SUPPLY = {"fuel_supply_type": "instantaneous", "fuel_available": series(1e100, 150, 100, 1e100, 30, 200)}
TRIANGLE = elements(
    bus={"b2": {}, "b3": {}},
    generator={"A": {"bus": "b2"}, "B": {"bus": "b3"}},
    branch={"x": branch("b2", "b1", 55), "y": branch("b2", "b3", 90), "z": branch("b3", "b1", 90)},
)
TRANSFORMER = {"branch_type": "transformer", "transformer_tap_ratio": 1.1, "transformer_phase_shift": 1.0}
AGC = {"agc_capable": True, "ramp_agc": 2}
FEATURES = {
    "varying limits": [
        generators(A={"p_max": series(100, 90, 60, 100, 50, 110), "p_min": series(20, 30, 40, 20, 45, 20)})
    ],
    "a limit that falls faster than the ramp": [
        generators(A={"p_max": series(100, 100, 100, 40, 100, 100), "ramp_down_60min": 25})
    ],
    "ramps beside a varying minimum": [
        generators(A={"p_min": series(20, 35, 20, 30, 20, 35), "ramp_up_60min": 20, "ramp_down_60min": 30})
    ],
    "varying costs": [generators(B={"p_cost": series(*(polynomial(50, p) for p in (5, 50, 20, 60, 8, 9)))})],
    "varying curves": [
        generators(
            B={
                "p_cost": series(
                    *(curve((15, 100), (30 + k, 300), (60, 900), (80, 2000 - k)) for k in range(6))
                )
            }
        )
    ],
    "quadratic": [
        generators(A={"p_cost": polynomial(10, 8, 0.2), "p_max": series(100, 90, 80, 100, 90, 80)})
    ],
    "fuel at a varying price": [generators(A=BURNS | {"fuel_cost": series(5, 20, 5, 9, 30, 2)})],
    "a varying fuel curve": [
        generators(
            A=BURNS | {"p_fuel": series(*(fuel_curve((20, 60), (100, 200 + 30 * k)) for k in range(6)))}
        )
    ],
    "start-up fuel": [
        generators(
            B=BURNS
            | {"p_fuel": fuel_curve((15, 90), (80, 400)), "startup_cost": ..., "non_fuel_no_load_cost": 40}
            | {"startup_fuel": [[1, 10], [3, 50]], "non_fuel_startup_cost": 30}
        )
    ],
    "shut-down cost": [generators(B={"shutdown_cost": 150}, C={"shutdown_cost": 900})],
    "fixed commitment": [generators(B={"fixed_commitment": series(1, 0, None, None, 1, 0)})],
    "out of service": [generators(B={"in_service": False})],
    "start and stop limits": [
        HALF_HOURS,
        generators(B={"startup_capacity": 45, "shutdown_capacity": 25, "ramp_up_60min": 20}),
    ],
    "renewables and a virtual generator": [
        generators(
            W={"generator_type": "renewable", "bus": "b1", "p_min": 5, "p_max": series(9, 40, 8, 70, 90, 5)},
            V={"generator_type": "virtual", "bus": "b1", "p_min": -20, "p_max": 10, "p_cost": 18},
        )
    ],
    "storage": [
        elements(
            storage={
                "S": STORE
                | {"charge_efficiency": 0.9, "discharge_efficienty": 0.95, "retention_rate_60min": 0.97}
                | {"charge_cost": 1, "discharge_cost": 2, "minimum_state_of_charge": 0.1}
                | {"initial_state_of_charge": 0.6, "end_state_of_charge": 0.3}
            }
        )
    ],
    "price-responsive load": [
        elements(load={"mill": {"bus": "b1", "p_load": 25, "p_price": series(30, 30, 30, 20, 5, 50)}})
    ],
    "fuel supply": [generators(A=BURNS | {"fuel_supply": "pipe"}), elements(fuel_supply={"pipe": SUPPLY})],
    "fuel supply in half hours": [
        HALF_HOURS,
        generators(A=BURNS | {"fuel_supply": "pipe"}),
        elements(fuel_supply={"pipe": SUPPLY}),
    ],
    "reserve": [SLOW, system(reserve_requirement=series(40, 60, 40, 30, 50, 10))],
    "reserve that falls short": [system(reserve_requirement=130, reserve_shortfall_cost=7)],
    "reserve in half hours": [SLOW, HALF_HOURS, system(reserve_requirement=55, reserve_shortfall_cost=90)],
    "spinning and supplemental": [
        SLOW,
        system(spinning_reserve_requirement=30, supplemental_reserve_requirement=35),
    ],
    "spinning in an area": [
        SLOW,
        system(spinning_reserve_requirement=35),
        elements(area={"south": {"spinning_reserve_requirement": 12}}),
    ],
    "non-spinning": [
        SLOW,
        generators(C={"fast_start": True, "non_spinning_capacity": 24, "min_down_time": 0}),
        system(spinning_reserve_requirement=5, non_spinning_reserve_requirement=35),
    ],
    "flexible ramps": [
        SLOW,
        system(
            flexible_ramp_up_requirement=45, flexible_ramp_down_requirement=42, flexible_ramp_penalty_price=60
        ),
    ],
    "regulation": [
        SLOW,
        generators(B=AGC | {"p_min_agc": 15, "p_max_agc": 80}),
        system(regulation_up_requirement=8, regulation_down_requirement=6),
    ],
    "lines": [TRIANGLE],
    "a phase shifter on another base": [TRIANGLE, system(baseMVA=200), elements(branch={"x": TRANSFORMER})],
    "spread and negative loads, and a shunt": [
        TRIANGLE,
        elements(
            load={
                "town": {"bus": {"data_type": "load_distribution_factor", "values": {"b1": 0.9, "b3": 0.1}}},
                "roof": {"bus": "b2", "p_load": series(5, -10, -20, 0, 0, 5)},
            },
            shunt={"s": {"bus": "b1", "shunt_type": "fixed", "gs": 3, "bs": 0}},
        ),
    ],
}


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_changes_the_cost_as_in_egret(feature, tmp_path):
    document = model_data(*FEATURES[feature])
    expected = egret_cost(tmp_path, document)
    assert expected != pytest.approx(PLAIN_COST)
    network = "branch" in document["elements"]
    assert our_cost(tmp_path, document, network=network) == pytest.approx(expected, rel=1e-6)


def random_case(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def varying(low, high):
        return series(*random.uniform(low, high, 6).round(1).tolist())

    def unit():
        low, high, price, down_h = pick(0, 10, 25), pick(60, 80, 110), random.uniform(8, 40), pick(1, 2)
        points = (low, 20 + low), (45, 70), (high, 70 + pick(1.5, 2) * (high - 45))
        costs = pick(
            {},
            {"p_cost": curve(*((mw, price * each) for mw, each in points))},
            {"p_fuel": fuel_curve(*points), "fuel_cost": varying(5, 40)},
        )
        history = pick({}, {"initial_status": pick(1, 3), "initial_p_output": pick(low, 40)})
        keys = {
            "p_max": pick(high, varying(0.7 * high, high)),
            "ramp_up_60min": pick(30, 60, 300),
            "ramp_down_60min": pick(40, 60, 300),
            "min_up_time": pick(0, 1, 2, 3),
            "min_down_time": down_h,
            "startup_cost": [[down_h, 50], [down_h + 2, pick(80, 400)]],
            "shutdown_cost": pick(0, 60),
        }
        limits = pick({}, {"startup_capacity": pick(35, 60), "shutdown_capacity": pick(30, 60)})
        return generator(low, high, price) | costs | history | keys | limits

    return model_data(
        elements(generator=..., load={"town": {"p_load": varying(70, 150)}}),
        generators(**{f"G{n}": unit() for n in range(5)}),
        system(time_period_length_minutes=pick(60, 60, 30)),
        pick({}, system(reserve_requirement=varying(0, 40), reserve_shortfall_cost=pick(15, 500))),
        pick({}, elements(storage={"S": STORE | {"charge_efficiency": 0.85, "retention_rate_60min": 0.98}})),
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_cases_cost_the_same(seed, tmp_path):
    expected = egret_cost(tmp_path, document := random_case(seed))
    assert our_cost(tmp_path, document) == (expected and pytest.approx(expected, rel=1e-6))
