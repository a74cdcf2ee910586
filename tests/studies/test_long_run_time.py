"""Adequacy and both simulations on a time axis."""

import math

import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.system.system import System
from tests.support.adequacy import adequacy
from tests.support.networks import line, near, network, simulate, unit

FLEET = System(units=[unit("A", 100, rate=60, derated_states=[(55, 90)]), unit("B", 60, rate=80)])
FIRM = System(units=[unit("G", 100)])


def dated(load_mw, start, step_min=60, **more):
    return {"mw": load_mw, "time": {"start": start, "step_min": step_min, **more}}


def means(indices):
    return {name: index.mean for name, index in indices.items()}


@pytest.mark.parametrize(
    ("system", "load"),
    [
        ("rbts", {}),
        ("rbts", {"load_model": "sector"}),
        (FLEET, {"load": 90}),
        (FLEET, {"load": [50, 120, 90] * 9}),
    ],
)
def test_adequacy_in_quarter_hours_equals_that_in_hours(system, load):
    hourly, quarters = adequacy(system, **load), adequacy(system, step_min=15, **load)
    keys = {"lole_h", "lole_days", "eens_mwh", "lolf", "lolp", "loep", "load_hours", "load_model"}
    assert quarters.step_min == 15
    assert quarters.model_dump(include=keys) == pytest.approx(hourly.model_dump(include=keys))
    assert [week.lole_h for week in quarters.by_week] == pytest.approx(
        [week.lole_h for week in hourly.by_week]
    )


def test_a_short_peak_counts_for_its_own_minutes():
    load = dated([90, 130, 90, 90], "2026-01-05T00:00", 15)
    exact, sampled = adequacy(FIRM, load=load), simulate(FIRM, load=load, years=1, voll=1000)
    assert (exact.lole_h, exact.eens_mwh, exact.lolf) == pytest.approx((2190, 30 * 2190, 8760))
    found = [sampled.system[key].mean for key in ("lole_h", "eens_mwh", "lolf", "ecost")]
    assert found == pytest.approx([2190, 30 * 2190, 8760, 30_000 * 2190])


def test_daily_peaks_and_weeks_follow_the_calendar():
    # Two peaks either side of the midnight that ends a day of 23 hours.
    load_mw = [110 if hour in (22, 23) else 90 for hour in range(23 + 24 * 9)]
    result = adequacy(FIRM, load=dated(load_mw, "2026-03-29T00:00", timezone="Europe/Berlin"))
    assert result.lole_days == pytest.approx(365 * 2 / 10)
    assert [week.time for week in result.by_week] == [
        "2026-03-29T00:00:00+01:00",
        "2026-04-05T00:00:00+02:00",
    ]


@pytest.mark.parametrize("more", [{"well_being": True, "voll": 500}, {"state_sampling": True}])
def test_years_in_quarter_hours_equal_those_in_hours(more):
    farm = {
        "name": "W",
        "turbines": 3,
        "turbine_mw": 5,
        "site": "regina",
        "failure_rate_per_yr": 9,
        "repair_h": 9,
    }
    system = System(**dict(FLEET, wind_farms=[farm], renewables=[{"name": "sun", "max_mw": [0, 7]}]))
    hourly, quarters = (simulate(system, load=[50, 120, 90], years=3, step=step, **more) for step in (60, 15))
    assert (quarters.step_min, quarters.hours) == (15, 8760)
    assert means(quarters.system) == pytest.approx(means(hourly.system))


def test_sector_costs_and_overloads_in_half_hours_equal_those_in_hours():
    asked = {"years": 2, "failure_scale": 5, "rating": "continuous"}
    hourly, halves = (simulate("rbts", step=step, **asked) for step in (60, 30))
    assert means(halves.system) == pytest.approx(means(hourly.system)) and hourly.system["ecost"].mean
    assert halves.overload_h == pytest.approx(hourly.overload_h) and hourly.overload_h


def test_a_schedule_in_quarter_hours_equals_that_in_hours():
    tables = {
        "fast_reserve": [{"name": "F", "p_max_mw": 30, "commit_h": 1, "lead_time_min": 10}],
        "provider_units": [{"provider": "P", "unit": "A"}],
        "provider_caps": [{"provider": "P", "energy_mw": 50, "hour": 2}],
    }
    periods = [{"output_mw": {"A": 70, "B": mw}} for mw in (20, 50)]
    asked = {
        "schedule": {"periods": periods, "time": {"start": "2026-12-22T18:00"}},
        "trials": 2000,
        "horizon": 3,
    }
    hourly, quarters = (simulate(System(**dict(FLEET, **tables)), step=step, **asked) for step in (60, 15))
    assert means(quarters.system) == pytest.approx(means(hourly.system))
    assert quarters.exact.eens_mwh == pytest.approx(hourly.exact.eens_mwh)
    assert [at.exact_lolp for at in quarters.by_hour[3::4]] == pytest.approx(
        [at.exact_lolp for at in hourly.by_hour]
    )
    row = quarters.rows_by_table()["hours"][9]
    assert (quarters.step_min, quarters.hours, row["hour"], row["time"]) == (
        15,
        3,
        2.5,
        "2026-12-22T20:15:00",
    )


def test_failure_rates_and_capacities_hold_period_by_period():
    rates_per_h = np.array([0.1, 0.0, 0.8, 0.2])
    units = [unit("A", 100, rate=list(8760 * rates_per_h), repair_h=None), unit("B", [0, 0, 0, 80])]
    schedule = {"periods": [{"output_mw": {"A": 50, "B": 0}}] * 4, "time": {"step_min": 30}}
    result = simulate(System(units=units, time={"step_min": 30}), schedule=schedule, trials=5000)
    expected = [*-np.expm1(-rates_per_h.cumsum() / 2)[:3], 0]
    assert [at.exact_lolp for at in result.by_hour] == pytest.approx(expected)
    assert all(near(at.lolp, lolp) for at, lolp in zip(result.by_hour[:3], expected, strict=False))


def test_a_quick_start_fails_at_the_rate_of_each_period_from_its_arrival():
    turbine = {"name": "T", "p_max_mw": 50, "lead_time_min": 30, "failure_rate_per_yr": [1752, 4380]}
    schedule = {"periods": [{"output_mw": {"G": 100}, "load_mw": 120}] * 2}
    result = simulate(System(**dict(FIRM, fast_reserve=[turbine])), schedule=schedule, trials=3000)
    assert [at.exact_lolp for at in result.by_hour] == pytest.approx([-math.expm1(-0.1), -math.expm1(-0.6)])
    assert near(result.by_hour[1].lolp, -math.expm1(-0.6))


def test_ratings_hold_period_by_period_and_at_their_mean_in_the_long_run():
    system = network({"a": 0, "b": 80}, [unit("G", 500, "a")], [line("a", "b", [90, 50])], load_mw=[80, 80])
    result = simulate(system, schedule={"periods": [{"output_mw": {"G": 80}}] * 2}, trials=2)
    assert [at.lolp.mean for at in result.by_hour] == [0, 1] and result.system[
        "eens_mwh"
    ].mean == pytest.approx(30)
    years = simulate(system, years=1)
    assert years.system["eens_mwh"].mean == pytest.approx(10 * 8760) and "its mean" in " ".join(years.notices)
    assert adequacy(System(units=[unit("G", [60, 100])]), load=90).eens_mwh == pytest.approx(30 / 2 * 8760)


@pytest.mark.parametrize(
    ("period", "more", "short_mwh"),
    [
        ({"output_mw": {"G": 100, "wind": 15}}, {"load": 130}, 15),
        ({"output_mw": {"G": 100, "W": 15}}, {"load": 130}, 15),
        ({"output_mw": {"G": 100}, "renewable_mw": 25}, {"load": 130}, 5),
        ({"output_mw": {"G": 90, "H": 30}}, {"units_out": ["H"]}, 20),
        ({"output_mw": {"G": 100}}, {"horizon": 3, "load": [90, 110, 130]}, 40),
    ],
)
def test_a_schedule_may_stand_on_more_than_the_systems_own_resources(period, more, short_mwh):
    system = System(units=[unit("G", 100), unit("H", 50)], wind_farms=[{"name": "W", "turbine_mw": 20}])
    assert simulate(system, schedule={"periods": [period]}, trials=1, **more).exact.eens_mwh == pytest.approx(
        short_mwh
    )


def with_wind(readings_mw, start, step_min=60):
    time = {"start": start, "step_min": step_min}
    series = {"columns": {"north": readings_mw}, "step_min": step_min, "time": time}
    return adequacy(FIRM, load=dated([110, 90], "2026-06-01T18:00"), wind_series=series)


def test_dated_wind_is_joined_to_the_load_on_its_times():
    result = with_wind([None, 0, 0, 5, 15, 0, 0], "2026-06-01T16:30", 30)
    assert result.lolp == 0 and "on their times" in " ".join(result.notices)
    with pytest.raises(InputError, match="no reading for 2026-06-01 19:00"):
        with_wind([0, 10, None, 0], "2026-06-01T17:00")


def test_wind_of_other_dates_goes_by_its_length_and_skips_its_gaps():
    assert with_wind([10, 0], "2019-06-01T00:00").lolp == 0
    result = with_wind([10, None, 0, 0, 10], "2019-06-01T00:00")
    assert result.lolp == pytest.approx(0.25) and "does not cover" in " ".join(result.notices)
