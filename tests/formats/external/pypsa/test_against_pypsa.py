"""Costs beside PyPSA's own. These need the `peers` extra."""

from math import nan

import pytest

import riskuc
from tests.support.pypsa_networks import in_pypsa, network, pypsa_cost, random_network, write_folder

COAL = {"p_nom": 100, "marginal_cost": 20}
SWITCHED = COAL | {"committable": True, "p_min_pu": 0.4}
PRICES = {"dear": {"p_nom": 500, "marginal_cost": [30, 100, 80, 60]}}
QUARTERS = [f"2026-03-01 06:{minute:02}" for minute in (0, 15, 30, 45)]
BATTERY = {"p_nom": 30, "max_hours": 2, "state_of_charge_initial": 20, "standing_loss": 0.1}
FAR = {"b": {"v_nom": 220}, "a": {"v_nom": 220}, "c": {"v_nom": 110}}

CASES = {
    "loads and signs": network(
        loads={
            "mill": {"p_set": 20},
            "roof": {"p_set": 70, "sign": 1},
            "shut": {"p_set": 9, "active": False},
        },
        load=(60, 140, 90, 45),
        generators={
            "in kW": {"p_nom": 20_000, "sign": 1e-3, "marginal_cost": 0.03},
            "pump": {"p_nom": 25, "sign": -1, "marginal_cost": -50},
            "market": {"p_nom": 15, "p_min_pu": -1, "marginal_cost": [120, 40, 130, 10]},
            "retired": COAL | {"active": False},
        },
    ),
    "series, set points and a quadratic cost": network(
        generators={
            "coal": COAL | {"marginal_cost_quadratic": 0.6, "p_max_pu": [1, 0.5, 1, 1], "p_min_pu": 0.1},
            "farm": {"p_nom": 50, "p_max_pu": [0.2, 0.9, 0.1, 1], "marginal_cost": [1, 2, 150, 3]},
            "chp": {"p_nom": 40, "marginal_cost": 200, "p_set": [10, nan, 25, nan]},
        }
    ),
    "commitment": network(
        load=(60, 140, 30, 90, 35, 150),
        generators={
            "coal": SWITCHED | {"start_up_cost": 900, "shut_down_cost": 70, "min_down_time": 2},
            "oil": SWITCHED | {"p_nom": 50, "marginal_cost": 150, "min_up_time": 4, "up_time_before": 2},
            "gas": SWITCHED | {"p_nom": 30, "stand_by_cost": 90, "min_down_time": 3, "down_time_before": 1},
        },
    ),
    "maintenance and set points of a committed unit": network(
        generators={
            "coal": SWITCHED
            | {"p_max_pu": [1, 1, 0, 1], "p_min_pu": 0.2, "ramp_limit_shut_down": 0.7, "shut_down_cost": 40},
            "oil": SWITCHED
            | {"p_nom": 20, "marginal_cost": 150, "p_set": [15, 0, nan, 10], "start_up_cost": 9},
        }
    ),
    "ramps": network(
        load=(90, 140, 150, 45, 20),
        generators={
            "coal": SWITCHED
            | {"up_time_before": 0, "ramp_limit_up": 0.2, "ramp_limit_down": 0.15}
            | {"ramp_limit_start_up": 0.5, "ramp_limit_shut_down": 0.45},
            "river": {"p_nom": 40, "marginal_cost": 5, "p_init": 2, "p_min_pu": [0.1, 0.2, 0.2, 0.2, 0]}
            | {"ramp_limit_up": 0.25, "ramp_limit_down": 0.3, "p_max_pu": [1, 1, 1, 0.2, 1]},
        },
    ),
    "a derate that is steeper than the ramp": network(
        generators={
            "coal": SWITCHED
            | {
                "p_max_pu": [1, 1, 0.45, 1],
                "p_min_pu": 0.2,
                "ramp_limit_down": 0.2,
                "ramp_limit_shut_down": 0.3,
            }
        }
    ),
    "quarter hours": network(
        snapshots=QUARTERS,
        weightings=0.25,
        generators={"coal": SWITCHED | {"min_down_time": 2, "down_time_before": 1, "start_up_cost": 300}}
        | {"dam": {"p_nom": 50, "e_sum_max": 20, "ramp_limit_up": 0.2, "p_init": 0}},
        storage_units={"battery": BATTERY},
    ),
    "unlike weightings": network(
        weightings={"objective": [2, 7, 1, 4], "stores": 3, "generators": 5},
        generators={"coal": SWITCHED | {"stand_by_cost": 50, "start_up_cost": 300, "e_sum_max": 900}},
        storage_units={"battery": BATTERY | {"inflow": 2, "marginal_cost": 3}},
    ),
    "budgets": network(
        carriers={"coal": {"co2_emissions": 0.3}, "gas": {"co2_emissions": 0.2}, "water": {}},
        generators={
            "coal": COAL | {"carrier": "coal", "efficiency": [0.3, 0.4, 0.3, 0.35]},
            "gas": {"p_nom": 30, "marginal_cost": 50, "carrier": "gas", "efficiency": 0.5},
            "oil": {"p_nom": 30, "marginal_cost": 170, "e_sum_min": 25},
            "dam": {"p_nom": 30, "carrier": "water"},
            "weir": {"p_nom": 30, "carrier": "water", "p_max_pu": [1, 0.5, 0.2, 1]},
        },
        global_constraints={
            "co2": {"sense": "<=", "constant": 90},
            "water": {"type": "operational_limit", "carrier_attribute": "water", "constant": 70},
        },
    ),
    "storage": network(
        generators=PRICES,
        storage_units={
            "battery": BATTERY | {"efficiency_store": 0.9, "efficiency_dispatch": 0.8, "marginal_cost": 2},
            "dam": BATTERY
            | {"p_min_pu": 0, "inflow": [80, 0, 5, 0], "state_of_charge_set": [nan, nan, 35, nan]},
            "cycle": BATTERY | {"cyclic_state_of_charge": True, "state_of_charge_set": [nan, nan, nan, 10]},
        },
        stores={"tank": {"e_nom": 40, "e_initial": 5, "e_min_pu": [0, 0.5, 0, 0.1], "marginal_cost": 3}},
    ),
    "plants of links": network(
        buses={"h2": {"carrier": "H2"}, "gas": {"carrier": "gas"}},
        carriers={"gas": {"co2_emissions": 0.2}},
        generators=PRICES | {"well": {"bus": "gas", "p_nom": 1000, "marginal_cost": 12, "carrier": "gas"}},
        stores={"cavern": {"bus": "h2", "e_nom": 50, "e_initial": 4, "marginal_cost": 1}},
        links={
            "in": {"bus0": "a", "bus1": "h2", "p_nom": 30, "efficiency": 0.8, "marginal_cost": 2},
            "out": {"bus0": "h2", "bus1": "a", "p_nom": 20, "efficiency": 0.7, "marginal_cost": 3},
            "ccgt": SWITCHED
            | {"bus0": "gas", "bus1": "a", "efficiency": 0.5, "marginal_cost": 2, "start_up_cost": 80},
        },
        global_constraints={"co2": {"sense": "<=", "constant": 45}},
    ),
    "lines and transformers": network(
        buses=FAR | {"d": {"v_nom": 220}},
        line_types={"own": {"x_per_length": 0.5}},
        generators={
            "coal": COAL | {"bus": "b", "p_nom": 300},
            "gas": COAL | {"bus": "d", "marginal_cost": 60},
        },
        lines={
            "1": {"bus0": "b", "bus1": "a", "x": 30, "s_nom": 100, "s_max_pu": [0.5, 0.4, 0.3, 0.1]},
            "2": {"bus0": "b", "bus1": "d", "type": "Al/St 240/40 2-bundle 220.0", "length": 90, "s_nom": 99}
            | {"num_parallel": 2},
            "3": {"bus0": "d", "bus1": "a", "type": "own", "length": 70, "s_nom": 99, "v_ang_max": 1.5},
        },
        transformers={
            "1": {"bus0": "b", "bus1": "c", "x": 0.1, "s_nom": 80, "tap_ratio": 1.1, "phase_shift": -1.0},
            "t": {"bus0": "a", "bus1": "c", "type": "100 MVA 220/110 kV", "tap_position": 3},
        },
    ),
    "links as the only path": network(
        buses=FAR,
        loads={"far": {"bus": "b", "p_set": [50, 0, 0, 50]}},
        generators={
            "coal": COAL | {"bus": "b", "marginal_cost": [150, 20, 20, 150]},
            "gas": COAL | {"bus": "c", "marginal_cost": 60},
        },
        links={
            "north": {"bus0": "b", "bus1": "a", "p_nom": 40, "p_max_pu": [1, 1, 0.5, 1]},
            "south": {"bus0": "a", "bus1": "b", "p_nom": 15},
            "cable": {"bus0": "a", "bus1": "c", "p_nom": 25, "p_min_pu": -1},
        },
    ),
}


def assert_same_cost(data, folder):
    on_lines = bool(riskuc.read_system(write_folder(data, folder)).lines)
    result, expected = riskuc.solve(folder, gap=1e-6, network=on_lines), pypsa_cost(in_pypsa(data))
    assert expected is not None
    assert result.cost == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize("name", CASES)
def test_each_feature_costs_what_it_does_in_pypsa(name, tmp_path):
    assert_same_cost(CASES[name], tmp_path)


@pytest.mark.parametrize("seed", range(2))
def test_a_random_network_costs_what_it_does_in_pypsa(seed, tmp_path):
    assert_same_cost(random_network(seed), tmp_path)


def exported(live, folder):
    live.export_to_csv_folder(folder / "grid")
    live.export_to_netcdf(folder / "grid.nc")
    return live, folder / "grid", folder / "grid.nc"


def data_of(source):
    return riskuc.read_system(source).model_dump(exclude={"name"})


def test_every_form_is_the_same_system(tmp_path):
    data = random_network(5, periods=4)
    data["snapshots"] |= {"snapshot": QUARTERS} | dict.fromkeys(
        ("objective", "stores", "generators"), [0.25] * 4
    )
    data["generators"]["g0"]["failure_rate_per_yr"] = 7.5
    live, expected = in_pypsa(data), data_of(write_folder(data, tmp_path / "by hand"))
    assert [data_of(form) for form in exported(live, tmp_path)] == [expected] * 3


def test_a_piecewise_cost_in_every_form(tmp_path):
    curve = {"marginal_cost": {0.0: 0, 0.5: 20, 0.8: 60, 1.0: 130}, "stand_by_cost": 40}
    live = in_pypsa(network(generators={"coal": SWITCHED | curve}))
    unsolved = data_of(live)
    costs = [riskuc.solve(form, gap=1e-6).cost for form in exported(live, tmp_path)]
    assert costs == pytest.approx([pypsa_cost(live)] * 3, rel=2e-6)
    # Its results change nothing.
    assert [data_of(form) for form in exported(live, tmp_path)] == [unsolved] * 3


def test_scenarios_are_refused_or_cut_to_the_first(tmp_path):
    live = in_pypsa(network())
    live.set_scenarios({"mild": 0.5, "cold": 0.5})
    live.loads_t.p_set[("cold", "town")] *= 2
    live.export_to_netcdf(tmp_path / "grid.nc")
    for form in (live, tmp_path / "grid.nc"):
        with pytest.raises(riskuc.InputError, match=r"scenarios, but for the first \(cold\)"):
            riskuc.read_system(form)
        assert riskuc.read_system(form, skip_unsupported=True).load_mw == (60, 140, 90, 30)


def test_investment_periods_are_refused_or_cut_to_the_first(tmp_path):
    live = in_pypsa(network(generators={"new": COAL | {"build_year": 2040}, "old": COAL}))
    live.investment_periods = [2030, 2040]
    for form in exported(live, tmp_path):
        with pytest.raises(riskuc.InputError, match="investment periods"):
            riskuc.read_system(form)
        system = riskuc.read_system(form, skip_unsupported=True)
        assert ([unit.name for unit in system.units], system.periods) == (["dear", "old"], 4)
