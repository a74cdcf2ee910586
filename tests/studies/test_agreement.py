"""Every study gives one answer about the same equipment and the same schedule."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskuc
from riskuc.report.pages import content_of
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.core.registry import run_study
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.schedule import StatedPeriod
from riskuc.system.system import System
from tests.support.adequacy import adequacy
from tests.support.day import change
from tests.support.networks import near, simulate, unit


def assess(system, **more):
    return run_study(AssessStudy(system=system, outage_model="exponential", **more))


def stated(*outputs, step_min=60, **more):
    return {"periods": [{"output_mw": mw, **more} for mw in outputs], "time": {"step_min": step_min}}


@st.composite
def systems(draw):
    """Nothing is repaired, since the oracle knows no repair."""
    periods = draw(st.integers(1, 3))

    def series(low, high):
        return draw(st.lists(st.integers(low, high).map(float), min_size=periods, max_size=periods))

    units = [
        unit(
            f"G{number}",
            series(70, 90) if draw(st.booleans()) else 80,
            rate=draw(st.integers(1, 300)),
            repair_h=None,
            ramp_mw_per_min=draw(st.integers(1, 5)),
            cost_linear=10 + number,
            derated_states=draw(st.sampled_from([(), ((35, 90),)])),
        )
        for number in range(3)
    ]
    store = {"name": "S", "power_mw": 40, "energy_mwh": 60, "failure_rate_per_yr": 50}
    store |= {"initial_mwh": draw(st.integers(0, 60)), "discharge_efficiency": 0.9}
    sun, tables = {"name": "sun", "kind": "solar", "max_mw": series(0, 40)}, {}
    if draw(st.booleans()):
        quick = {"start_time_min": draw(st.sampled_from([4, 12, 40])), "start_failure_probability": 0.1}
        units.append(unit("Q", 50, rate=9, repair_h=None, ramp_mw_per_min=3, cost_fixed=900, **quick))
        sun |= {"failure_rate_per_yr": draw(st.sampled_from([None, 200])), "cost_linear": 11}
        sun |= {"ramp_mw_per_min": draw(st.sampled_from([None, 1]))}
        store |= {"inflow_mw": 9, "loss_per_h": 0.02}
        budget = {"name": "fuel", "members": ["G0", "Q"], "quantity": "energy_mwh"}
        tables["group_limits"] = [budget | {"max": draw(st.integers(30, 200))}]
        tables["bids"] = [{"name": "export", "max_mw": 15, "price_per_mwh": series(5, 20)}]
        tables["changes"] = [change("G2", "status", draw(st.sampled_from(["on", "off", "out"])), 1, 1)]
    names = [each["name"] for each in (*units, store, sun)]
    members = st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True)
    tables["common_modes"] = [
        {"name": f"M{number}", "members": draw(members), "failure_rate_per_yr": draw(st.integers(1, 200))}
        for number in range(draw(st.integers(0, 2)))
    ]
    return System(
        **tables,
        units=units,
        storage=[store],
        renewables=[sun],
        load_mw=series(60, 130),
        time={"step_min": draw(st.sampled_from([15, 30, 60]))},
    )


def reported_margins_mw(result):
    """The report has a row for each period, or for each unit of a single period."""
    blocks = [block for section in content_of(result).sections for block in section.blocks]
    shown = [row["margin_mw"] for block in blocks for row in getattr(block, "rows", ()) if "margin_mw" in row]
    return shown if len(result.periods) > 1 else [sum(filter(None, shown))]


@settings(max_examples=20)
@given(systems())
def test_solve_assess_simulate_and_the_report_agree(system):
    step_min = system.time.step_min
    solved = run_study(
        SolveStudy(system=system, max_cgrr=0.2, lead_time=step_min, outage_model="exponential", workers=1)
    )
    periods = [p.model_dump(include=set(StatedPeriod.model_fields)) for p in solved.periods]
    schedule = {"periods": periods, "time": {"step_min": step_min}}
    assessed = assess(system, schedule=schedule, lead_time=step_min)
    for ours, theirs in zip(solved.periods, assessed.periods, strict=True):
        assert (ours.cgrr, ours.ucr) == pytest.approx((theirs.cgrr, theirs.ucr), rel=1e-9)
        assert ours.margin_mw == pytest.approx(theirs.margin_mw)
    margins_mw = [sum(period.margin_mw.values()) for period in assessed.periods]
    assert reported_margins_mw(solved) == pytest.approx(margins_mw)

    # The oracle counts supply equal to load as a loss, so the simulated load is a hair higher.
    for period in periods:
        period["load_mw"] += 1e-5
    for index in range(len(periods)):
        # A simulated period ends this long after the known state, which is then the oracle's lead time.
        lead_min = step_min * (index + 1)
        risk = assess(system, schedule=schedule, lead_time=lead_min).periods[index]
        for expected, response in ((risk.ucr, {}), (risk.cgrr, {"response_time": 10})):
            simulated = simulate(system, schedule=schedule, lead_time=lead_min, trials=1, **response)
            assert simulated.by_hour[index].exact_lolp == pytest.approx(expected, rel=1e-6)


def test_the_report_of_one_period_shows_the_margin_of_a_bid():
    bid = {"name": "export", "max_mw": 15, "price_per_mwh": 50}
    system = System(units=[unit("G", 100, ramp_mw_per_min=1, cost_linear=10)], bids=[bid], load_mw=[40])
    assert reported_margins_mw(riskuc.solve(system, max_cgrr=0.2, workers=1)) == pytest.approx([10 + 15])


def test_a_start_is_drawn_once_for_each_spell_off():
    quick = unit("Q", 100, ramp_mw_per_min=9, start_time_min=5, start_failure_probability=0.2, min_down_h=0)
    system = System(units=[unit("G", 10), quick])
    off, on = {"G": 10}, {"G": 10, "Q": 40}
    asked = {"schedule": stated(off, off, on, off), "load": [50] * 4, "trials": 4000}
    result = simulate(system, **asked)
    assert [at.exact_lolp for at in result.by_hour] == pytest.approx([0.2, 0.2, 0, 0.2])
    # Two independent draws, of which the first counts for two hours.
    assert near(result.system["lolf"], 0.4)
    assert result.system["lole_h"].stderr == pytest.approx(math.sqrt(5 * 0.16 / 4000), rel=0.05)
    for name in ("units_out", "units_down"):
        assert simulate(system, **asked, **{name: ["Q"]}).by_hour[0].exact_lolp == 1


def test_a_simulation_starts_from_an_earlier_plan_as_assess_does():
    dam = {"name": "S", "power_mw": 60, "energy_mwh": 99, "initial_mwh": 70, "failure_rate_per_yr": 0}
    system = System(units=[unit("G", 100, rate=87.6, repair_h=None)], storage=[dam])
    earlier, schedule = assess(system, schedule=stated({"G": 9}, storage_mw={"S": 50})), stated({"G": 50})
    for after, expected in (({}, 0), ({"after": earlier}, -math.expm1(-0.01))):
        assessed = riskuc.assess(system, schedule=schedule, outage_model="exponential", **after)
        assert assessed.periods[0].ucr == pytest.approx(expected)
        result = riskuc.simulate(system, schedule=schedule, trials=1, workers=1, **after)
        assert result.by_hour[0].exact_lolp == pytest.approx(expected)


def test_a_store_counts_with_what_its_charge_sustains():
    store = {"name": "S", "power_mw": 90, "energy_mwh": 300, "initial_mwh": 120, "failure_rate_per_yr": 8.76}
    system = System(units=[unit("G", 70, rate=17.52, repair_h=None, ramp_mw_per_min=9)], storage=[store])
    schedule, unit_out = stated({"G": 65}), -math.expm1(-0.002)
    for lead_min, expected in ((60, unit_out * -math.expm1(-0.001)), (120, unit_out)):
        result = simulate(system, schedule=schedule, lead_time=lead_min, trials=1)
        assert result.by_hour[0].exact_lolp == pytest.approx(expected)
    assert assess(system, schedule=schedule).periods[0].cgrr == pytest.approx(unit_out * -math.expm1(-0.001))


def test_a_renewable_that_the_schedule_does_not_name_gives_all_that_it_can():
    system = System(
        units=[unit("G", 90, rate=8.76, repair_h=None)],
        renewables=[{"name": "PV", "max_mw": [45]}],
        load_mw=[110],
    )
    asked = {"schedule": stated({"G": 65}), "load": 110}
    assert assess(system, **asked).periods[0].ucr == pytest.approx(-math.expm1(-0.001))
    assert simulate(system, trials=1, **asked).by_hour[0].exact_lolp == pytest.approx(-math.expm1(-0.001))


@pytest.mark.parametrize(("load_mw", "odds_short"), [(30, 0.1), (80, 0.3)])
def test_a_derated_unit_has_one_long_run(load_mw, odds_short):
    system, lolp = (
        System(units=[unit("G", 100, rate=87.6, repair_h=10, derated_states=[(50, 175.2)])]),
        odds_short / 1.3,
    )
    assert adequacy(system, load=load_mw).lolp == pytest.approx(lolp)
    assert near(simulate(system, load=load_mw, years=50).system["lolp"], lolp)
    held = simulate(system, schedule=stated({"G": load_mw}), horizon=150, trials=1)
    assert held.by_hour[-1].exact_lolp == pytest.approx(lolp, rel=1e-6)


def test_the_failure_scale_reaches_every_study_alike():
    scaled = System(units=[unit("G", 100, rate=300, repair_h=None, derated_states=[(50, 600)])])
    system = System(units=[unit("G", 100, rate=100, repair_h=None, derated_states=[(50, 200)])])
    schedule, long_run = {"schedule": stated({"G": 70})}, {"load": 70, "repair_h": 5}
    for figure in (
        lambda *system, **scale: assess(*system, **schedule, **scale).periods[0].ucr,
        lambda *system, **scale: simulate(*system, trials=1, **schedule, **scale).exact.eens_mwh,
        lambda *system, **scale: adequacy(*system, **long_run, **scale).eens_mwh,
        lambda *system, **scale: simulate(*system, years=2, **long_run, **scale).system["eens_mwh"].mean,
    ):
        assert figure(system, failure_scale=3) == pytest.approx(figure(scaled)) != figure(system)


def test_a_quick_start_resource_has_one_chance_of_being_there_in_either_table():
    turbine = {"name": "T", "p_max_mw": 90, "start_failure_probability": 0.1, "failure_rate_per_yr": 876}
    units, schedule = [unit("G", 100, rate=87.6, repair_h=None)], stated({"G": 60})
    expected = -math.expm1(-0.01) * (1 - 0.9 * math.exp(-0.1))
    assert assess(System(units=units, standby=[turbine]), schedule=schedule).periods[0].ucr == pytest.approx(
        expected
    )
    for table in ("standby", "fast_reserve"):
        result = simulate(System(units=units, **{table: [turbine]}), schedule=schedule, trials=1)
        assert result.by_hour[0].exact_lolp == pytest.approx(expected)
    with pytest.raises(ValueError, match="'T' needs a kind"):
        System(units=units, standby=[{"name": "T", "p_max_mw": 9}])


@pytest.mark.parametrize(
    "data",
    [
        {"mean_kmh": [24, 28], "sd_kmh": [9, 11], "forced_outage_rate": 0.1},
        {"site": "regina", "mean_kmh": 26, "forced_outage_rate": 0.1, "repair_h": 20},
    ],
)
def test_a_farm_is_the_same_in_the_system_as_added_and_simulated(data):
    farm, units = {"name": "W", "turbines": 3, "turbine_mw": 10} | data, [unit("G", 100)]
    own = adequacy(System(units=units, wind_farms=[farm]), load=112)
    assert own.eens_mwh == adequacy(System(units=units), load=112, wind_farms={"farms": [farm]}).eens_mwh
    assert near(
        simulate(System(units=units, wind_farms=[farm]), load=112, years=30).system["eens_mwh"], own.eens_mwh
    )


def test_both_simulations_give_each_index_under_both_names():
    system = System(units=[unit("G", 100, rate=900)])
    for result in (
        simulate(system, load=50, years=2),
        simulate(system, schedule=stated({"G": 50}), trials=99),
    ):
        for name, alias in (("lolp", "plc"), ("lole_h", "edlc_h"), ("lolf", "eflc")):
            assert result.system[name] == result.system[alias] and result.system[name].mean > 0
