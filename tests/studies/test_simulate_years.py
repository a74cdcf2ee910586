import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.system.system import System
from tests.support.networks import line, near, network, simulate, unit

COPPER_PLATE = {"rating": "none", "perfect": "lines", "load_model": "standard"}


@pytest.mark.parametrize(
    ("name", "years", "lole_h", "eens_mwh"),
    [("rts79", 600, 9.394175, 1176.298), ("rbts", 2500, 1.091560, 9.861351)],
)
def test_lines_that_neither_fail_nor_bind_give_the_exact_adequacy(name, years, lole_h, eens_mwh):
    result = simulate(name, years=years, **COPPER_PLATE)
    assert near(result.system["edlc_h"], lole_h) and near(result.system["eens_mwh"], eens_mwh)
    assert result.load_model == "standard" and result.system["edlc_h"].stderr < 0.1 * lole_h


def test_state_sampling_gives_the_enumerated_values_of_the_rbts():
    result = simulate("rbts", years=60, load=185, state_sampling=True)
    for key, exact in (("plc", 0.009711), ("eens_mwh", 1048.0), ("enlc", 5.134)):
        assert near(result.system[key], exact)
    stepped, hourly = (
        simulate("rbts", years=10, state_sampling=True, load_steps=steps) for steps in (4, None)
    )
    assert stepped.system["eens_mwh"].mean > hourly.system["eens_mwh"].mean


def test_policies_move_the_loss_but_do_not_change_it():
    results = [
        simulate("rbts", years=100, peak=200, policy=p) for p in (None, "pass-1", "pass-2", "proportional")
    ]
    for result in results:
        for key in ("edlc_h", "eflc", "eens_mwh"):
            assert result.system[key].mean == pytest.approx(results[0].system[key].mean, rel=1e-6)
        for key in ("eens_mwh", "ecost"):
            assert sum(bus[key].mean for bus in result.buses.values()) == pytest.approx(
                result.system[key].mean
            )
    assert (results[0].policy, results[0].load_model) == ("priority", "sector")
    assert results[0].voll_per_mwh < min(result.voll_per_mwh for result in results[1:])


def test_the_seed_alone_fixes_the_result():
    def document(**settings):
        return simulate("rbts", years=120, **settings).model_dump(exclude={"seconds", "provenance"})

    assert document(seed=3, workers=2) == document(seed=3) != document(seed=4)


def one_unit(**tables):
    return System.model_validate({"units": [unit("G", 100, rate=876 / 9, repair_h=10)]} | tables)


def test_a_system_with_no_network_or_sectors_and_a_flat_value_of_lost_load():
    result = simulate(one_unit(load_mw=[50, 120]), years=100, voll=2000, yearly=True)
    assert (result.load_model, result.hours, result.buses) == ("series", 8760, {})
    assert near(result.system["plc"], 0.55) and near(result.system["eens_mwh"], 4380 * (5 + 12 + 18))
    assert [cost.voll_per_mwh.mean for cost in result.costs] == pytest.approx([2000] * 4)
    assert np.mean(result.yearly["dpui_min"]) == pytest.approx(60 * result.system["eens_mwh"].mean / 120)
    assert simulate(one_unit(), peak=90, years=2).load_model == "standard"


def test_the_stopping_rule():
    assert simulate(one_unit(), load=50).samples == 100
    longer = simulate(one_unit(), load=50, tolerance=0.008)
    assert longer.samples > 100 and longer.converged and longer.relative_error < 0.008


def test_years_without_a_failure_give_a_bound():
    result = simulate(one_unit(), load=50, perfect="units", years=30, voll=1000, well_being=True)
    assert result.system["plc"].upper_bound == pytest.approx(1 - 0.05 ** (1 / 30))
    assert result.system["eens_mwh"].stderr is None and not result.converged
    assert result.system["marginal"].mean == 1 and "No load was shed" in result.notices[-1]


def test_multi_state_units_markov_wind_and_renewables():
    moves = [("G", 100, 60, 0.01), ("G", 60, 100, 0.03), ("W", 0, 2, 0.1), ("W", 2, 0, 0.1)]
    system = one_unit(
        transitions=[
            dict(zip(("name", "from_mw", "to_mw", "rate_per_h"), move, strict=True)) for move in moves
        ],
        wind_farms=[{"name": "W", "turbines": 10, "turbine_mw": 2}],
        renewables=[{"name": "sun", "max_mw": [0, 15]}],
    )
    assert near(simulate(system, load=70, years=60).system["plc"], 0.25 * 0.5 * 0.5)


def test_correlated_farms_help_less_and_carry_less_than_their_rating():
    farms = [
        {"name": site, "site": site, "turbines": 10, "turbine_mw": 2} for site in ("regina", "Swift Current")
    ]
    system = one_unit(wind_farms=farms)
    apart, together = (simulate(system, load=104, years=10, wind_correlation=r) for r in (0.0, 0.95))
    assert apart.system["eens_mwh"].mean < together.system["eens_mwh"].mean
    assert 0 < simulate(system, peak=125, years=5, elcc=True).elcc_mw["lole"].mean < 20


def test_own_sectors_set_load_and_cost():
    system = network(
        {"a": 0, "b": 50},
        [unit("G", 40, "a")],
        [line("a", "b")],
        sector_mix=[{"bus": "b", "sector": "mine", "share": 1}],
        sectors=[{"name": "mine", "cost_1h_per_kw": 2, "cost_4h_per_kw": 5, "cost_8h_per_kw": 6}],
        sector_shapes=[{"sector": "mine", "kind": "day", "number": d, "factor": d == 1} for d in range(1, 8)],
    )
    indices = simulate(system, years=2).system
    assert (indices["eflc"].mean, indices["edlc_h"].mean, indices["sari_h"].mean) == (52, 52 * 24, 24)
    assert indices["ecost"].mean == pytest.approx(52 * 10_000 * (6 + 16 / 4))


def test_regulation_is_judged_against_a_frozen_baseline():
    base = simulate("rbts", years=150)
    grown = simulate("rbts", years=150, peak=215, baseline=base.performance)
    assert (
        grown.baseline == base.performance
        and grown.regulation[0].total.mean < -1 < base.regulation[0].total.mean
    )
    assert [group.group for group in base.groups] == ["all", "single circuit", "multi-circuit"]


def test_alternatives_meet_the_same_years_and_the_cheapest_allowed_one_is_chosen():
    rows = [
        {"alternative": "second", "line": "L9", "investment": 1e5},
        {"alternative": "idle", "action": "compensate", "line": "L9", "investment": 1e5},
    ]
    settings = {
        "years": 15,
        "alternatives": {"rows": rows},
        "plan_years": 2,
        "peak": 160,
        "growth": 0.04,
        "well_being": True,
    }
    result = simulate("rbts", **settings)
    nothing, second, idle = result.alternatives
    assert result.chosen_alternative == "second" and second.saving.stderr > 0
    assert second.annual_capital_payment == pytest.approx(1.05e5 * 0.08386, rel=1e-4)
    assert idle.saving.mean == pytest.approx(-1.05e5 * 0.10185 * (1 + 1 / 1.08), rel=1e-4)
    first, later = nothing.years
    assert nothing.present_cost.mean == pytest.approx(first.total_cost.mean + later.total_cost.mean / 1.08)
    assert first.total_cost.mean == pytest.approx(
        result.system["ecost"].mean * (1 + result.system["marginal"].mean)
    )
    assert simulate("rbts", **settings | {"years": 2, "min_healthy": 0.9999}).chosen_alternative is None


@pytest.mark.parametrize(
    ("system", "settings", "message"),
    [
        (one_unit(), {}, "give --peak or --load"),
        (one_unit(units=[unit("G", 9, rate=3, repair_h=None)]), {"peak": 5}, "for G.*repair_h"),
        (one_unit(), {"peak": 5, "load_model": "sector"}, "needs a sector_mix"),
        (one_unit(), {"peak": 5, "elcc": True}, "no wind_farms"),
        (one_unit(wind_farms=[{"name": "W", "turbines": 1, "turbine_mw": 1}]), {"peak": 5}, "give a site"),
        (
            network({"a": 1, "b": 1}, [unit("G", 9, "a")], [line("a", "b")]),
            {"policy": "priority"},
            "bus a, b",
        ),
        ("rbts", {"alternatives": {"rows": [{"alternative": "A", "line": "X", "investment": 1}]}}, "'X'"),
        (
            "rbts",
            {
                "alternatives": {
                    "rows": [{"alternative": "A", "action": "remove", "line": "L9", "investment": 1}]
                }
            },
            "A: .*cuts off bus 6",
        ),
    ],
)
def test_bad_input_is_named(system, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(system, years=1, **settings)
