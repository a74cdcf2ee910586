import math
import threading

import numpy as np
import pytest
from scipy.integrate import quad

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.studies.core.registry import run_study
from riskuc.studies.simulate.schedule import operation_of
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.system import System
from tests.support.networks import line, near, network, simulate, unit

PER_H = 8760.0


def hours(*outputs, **more):
    return {"periods": [{"output_mw": output_mw, **more} for output_mw in outputs]}


def plain(*units, **tables):
    return System.model_validate({"units": units, **tables})


def test_one_unit_follows_its_closed_form():
    result = simulate(
        plain(unit("G", 100, rate=0.1 * PER_H, repair_h=5)),
        schedule=hours({"G": 80}),
        horizon=6,
        trials=20_000,
    )

    def down(time_h):
        return (1 - math.exp(-0.3 * time_h)) / 3

    lole_h = quad(down, 0, 6)[0]
    assert (result.exact.lole_h, result.exact.eens_mwh) == pytest.approx((lole_h, 80 * lole_h), rel=1e-6)
    assert [hour.exact_lolp for hour in result.by_hour] == pytest.approx([down(t) for t in range(1, 7)])
    assert near(result.system["lole_h"], lole_h) and near(result.system["lolf"], 0.1 * (6 - lole_h))
    assert near(result.by_hour[2].lolp, down(3)) and result.buses == {}


def test_every_kind_of_resource_agrees_with_the_exact_calculation():
    moves = [(0, 1, 0.4), (1, 0, 0.5), (1, 2, 0.2), (2, 0, 0.3)]
    system = plain(
        unit("A", 100, rate=200, derated_states=[(60, 500)]),
        unit("B", 80, rate=300, repair_h=None),
        unit("C", 50),
        unit("idle", 500, rate=None),
        renewables=[{"name": "sun", "max_mw": [99]}],
        storage=[
            {"name": "store", "power_mw": 20, "energy_mwh": 80, "failure_rate_per_yr": 400, "repair_h": 2}
        ],
        standby=[{"name": "turbine", "kind": "rapid_start", "p_max_mw": 10}],
        wind_farms=[
            {"name": "farm", "turbines": 12, "turbine_mw": 2, "failure_rate_per_yr": 300, "repair_h": 9}
        ],
        transitions=[{"name": "farm", "from_mw": a, "to_mw": b, "rate_per_h": rate} for a, b, rate in moves]
        + [{"name": "C", "from_mw": 50, "to_mw": 20, "rate_per_h": 0.1}],
        present_state=[{"name": "farm", "mw": 2, "failed_turbines": 3}],
        fast_reserve=[
            {
                "name": "F",
                "p_max_mw": 30,
                "commit_h": 1.5,
                "mean_start_h": 0.2,
                "start_failure_probability": 0.2,
            }
        ],
        provider_units=[{"provider": "P", "unit": name} for name in "AB"],
        provider_caps=[
            {"provider": "P", "energy_mw": 140, "reserve_mw": 20},
            {"provider": "P", "energy_mw": 100, "hour": 3},
        ],
    )
    more = {"load_mw": 215, "renewable_output_mw": {"sun": 5, "farm": 18}, "storage_mw": {"store": 15}}
    result = simulate(system, schedule=hours(*[{"A": 80, "B": 60, "C": 37}] * 4, **more), trials=20_000)
    assert near(result.system["lole_h"], result.exact.lole_h) and near(
        result.system["eens_mwh"], result.exact.eens_mwh
    )
    assert all(near(hour.lolp, hour.exact_lolp) for hour in result.by_hour)
    assert result.by_hour[2].exact_lolp > 2 * result.by_hour[3].exact_lolp
    assert result.by_hour[3].wind_imbalance_mw < 0 < result.exact.providers[0].energy_shortfall_h
    for hour in result.by_hour:
        assert hour.reliable.mean + hour.marginal.mean + hour.lolp.mean == pytest.approx(1)


def test_only_what_is_scheduled_counts_and_an_hour_is_read_before_it_changes():
    system = plain(unit("A", 100, ramp_mw_per_min=1), unit("B", 100, ramp_mw_per_min=1))
    schedule = hours({"A": 90}, {"A": 50, "B": 50}, load_mw=130)
    result = simulate(system, schedule=schedule, trials=5)
    assert [hour.lolp.mean for hour in result.by_hour] == [1, 0]
    assert (result.system["eens_mwh"].mean, result.system["lolf"].mean) == (30, 1)
    assert simulate(system, schedule=schedule, trials=5, response_time=10).system["eens_mwh"].mean == 40


def two_buses(**tables):
    lines = [line("a", "b", 60, emergency_rating_mw=70, failure_rate_per_yr=0.0, repair_h=4)]
    return network({"a": 20, "b": 80}, [unit("G", 500, "a")], lines, **tables)


def test_congestion_is_missed_only_by_the_margin_shortcut():
    def unserved(**settings):
        result = simulate(two_buses(), schedule=hours({"G": 100}), trials=3, reserve_margin=100, **settings)
        return [result.buses[bus]["eens_mwh"].mean for bus in "ab"]

    assert unserved() == unserved(shortcut="off") == pytest.approx([0, 10])
    assert unserved(rating="continuous") == pytest.approx([0, 20])
    assert unserved(shortcut="margin") == [0, 0]


def test_a_line_that_is_down_leaves_an_island_until_it_is_repaired():
    result = simulate(two_buses(), schedule=hours({"G": 50}), horizon=3, lines_down=["a-b"], trials=5000)
    assert near(result.buses["b"]["eens_mwh"], 40 * 4 * (1 - math.exp(-3 / 4)))
    assert result.exact.eens_mwh == 0 and result.buses["a"]["lolp"].upper_bound > 0


def test_the_buses_own_series_serve_only_for_the_systems_own_hours():
    series = {"a": {"load_mw": [0, 100, 100, 100]}, "b": {"load_mw": [100, 0, 0, 0]}}
    system = two_buses(bus_data=series, load_mw=[100] * 4)
    assert simulate(system, schedule=hours({"G": 100}), trials=2).system["eens_mwh"].mean == pytest.approx(30)
    other = simulate(system, schedule=hours(*[{"G": 400}] * 5), trials=2)
    assert other.system["eens_mwh"].mean == pytest.approx(5 * 30) and "mean share" in " ".join(other.notices)


def test_a_run_without_a_failure_gives_a_bound_and_has_not_converged():
    result = simulate(plain(unit("G", 100)), schedule=hours({"G": 50}), min_samples=100, max_samples=3000)
    lolp = result.system["lolp"]
    assert (result.samples, result.converged, lolp.stderr) == (3000, False, None)
    assert lolp.upper_bound == pytest.approx(3 / 3000, rel=0.01)


def test_the_run_goes_on_until_the_tolerance_is_met():
    result = simulate(plain(unit("G", 100, rate=100)), schedule=hours({"G": 50}), tolerance=0.04)
    assert result.converged and result.relative_error < 0.04 and 10_000 < result.samples < 200_000


def test_a_stop_gives_the_trials_so_far():
    stop = threading.Event()
    context = Context(on_progress=lambda step: stop.set() if step.done else None, stop=stop)
    study = SimulateStudy(
        system=plain(unit("G", 9, rate=900)), schedule=hours({"G": 5}), trials=10**7, workers=1
    )
    result = run_study(study, context)
    assert (
        result.samples < 10_000
        and result.system["lolp"].mean > 0
        and "Stopped early" in " ".join(result.notices)
    )


def test_a_fleet_of_unlike_sizes_is_thinned_and_still_agrees():
    sizes = np.random.default_rng(0).uniform(20, 100, 24)
    system = plain(*(unit(f"G{n}", mw, rate=900) for n, mw in enumerate(sizes)))
    result = simulate(
        system, schedule=hours({f"G{n}": 0.9 * mw for n, mw in enumerate(sizes)}), trials=20_000
    )
    assert near(result.system["eens_mwh"], result.exact.eens_mwh) and "last digits" in " ".join(
        result.notices
    )


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({}, {"schedule": hours({"H": 1})}, "schedule: the system has no 'H'"),
        ({}, {"schedule": hours({"G": 10})}, "hour 1: G gives 10 MW, far above"),
        ({}, {"lines_down": ["L"]}, "lines_down"),
        ({}, {"load": [1, 2]}, "spans 1 h, but the load spans 2 h"),
        ({}, {"response_time": 10}, "G has no ramp_mw_per_min"),
        ({"units": [unit("G", 9, rate=None)]}, {}, "needs a failure rate for G"),
        ({"present_state": [{"name": "G", "mw": 4}]}, {}, "its states are 0, 9"),
        ({"transitions": [{"name": "X", "from_mw": 1, "to_mw": 0, "rate_per_h": 1}]}, {}, "named X"),
        ({"transitions": [{"name": "G", "from_mw": 10, "to_mw": 0, "rate_per_h": 1}]}, {}, "above its 9 MW"),
        (
            {"transitions": [{"name": "G", "from_mw": 9, "to_mw": 0, "rate_per_h": 1}] * 2},
            {},
            "more than one row",
        ),
        ({"provider_caps": [{"provider": "P", "energy_mw": 1}]}, {}, "no provider named P"),
    ],
)
def test_bad_input_is_named(tables, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(
            System.model_validate({"units": [unit("G", 9)]} | tables),
            **{"schedule": hours({"G": 1})} | settings,
        )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"schedule": "s.json", "years": 5}, "a schedule takes trials"),
        ({"trials": 5}, "only with a schedule"),
        ({"state_sampling": True, "well_being": True}, "needs a chronology"),
        ({"growth": 0.1}, "only with alternatives"),
        ({"years": 5, "max_samples": 9}, "keep one"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        SimulateStudy(system="rbts", **settings)


def test_the_seed_alone_fixes_the_result():
    def document(**settings):
        system = plain(unit("G", 100, rate=900), unit("H", 50, rate=900))
        study = SimulateStudy(system=system, schedule=hours({"G": 70, "H": 10}), horizon=24, **settings)
        trials = 3 * operation_of(study)[1].block_trials
        result = run_study(study.model_copy(update={"trials": trials}), Context())
        return result.model_dump(exclude={"seconds", "provenance", "seed"})

    assert document(seed=3, workers=2) == document(seed=3, workers=1) != document(seed=4, workers=1)


def test_hours_cuts_the_schedule():
    schedule = hours({"G": 50}, {"G": 60}, {"G": 70})
    result = simulate(plain(unit("G", 100, rate=900)), schedule=schedule, hours=2, trials=100)
    assert (result.hours, result.peak_mw) == (2, 60)
