"""The network CGRR on cases that are worked by hand, and in every study that takes a limit."""

import re

import highspy
import pyomo.environ as pyo
import pytest

import riskuc
from tests.support.day import ONE_IN_100, ONE_IN_1000, outputs, solved, system, unit
from tests.support.networks import line

LIMIT = {"max_network_cgrr": 0.002}
QUICK = {"gap": 1e-7, "compare": [], "price_risk": False}


def on_network(load_mw, peaks_mw, units, lines):
    buses = [{"name": name, "peak_load_mw": mw} for name, mw in peaks_mw.items()]
    return system(load_mw, *units, buses=buses, lines=lines)


def firm(name, bus, p_max_mw, cost_linear, **columns):
    return unit(name, p_max_mw, cost_linear, bus=bus, **{"failure_rate_per_yr": 0} | columns)


def pocket(load_mw=(100,), **local):
    """Half of the load is at B, behind a line that can fail and one that cannot. `local` ramps 12 MW."""
    units = [
        firm("main", "A", 300, 10),
        firm("local", "B", 60, 30, **{"cost_fixed": 100, "ramp_mw_per_min": 1.2} | local),
    ]
    lines = [
        line("A", "B", 100, name="weak", failure_rate_per_yr=ONE_IN_100),
        line("A", "B", 30, name="sure"),
    ]
    return on_network(load_mw, {"A": 1, "B": 1}, units, lines)


def assessed(case, **output_mw):
    [period] = riskuc.assess(case, schedule={"periods": [{"output_mw": output_mw}]}, network=True).periods
    assert period.network_cgrr_lower == pytest.approx(period.network_cgrr)
    return period


def test_a_pocket_runs_its_own_unit_and_the_prices_are_the_cost_of_more_load():
    result = solved(pocket(), **LIMIT)
    # Without `weak`, 30 MW come in, and the unit must reach the other 20 and a little.
    assert outputs(result, "local") == [8.002]
    assert result.cost == pytest.approx(100 + 1000 + 20 * 8.002)
    [period] = result.periods
    assert period.network_cgrr == 0
    assert period.bus_price_per_mwh == pytest.approx({"A": 10, "B": 30})
    assert period.price_per_mwh == pytest.approx(solved(pocket([101]), **LIMIT).cost - result.cost)


def test_the_result_names_the_unit_that_runs_for_an_outage():
    [duty] = solved(pocket([50, 100], p_min_mw=10), **LIMIT).network_duties
    assert (duty.name, duty.periods, duty.outages) == ("local", (2,), ("weak",))


def test_a_plain_limit_says_that_the_network_makes_it_worse():
    result = solved(pocket(), network=True, max_cgrr=0.002)
    [period] = result.periods
    assert (period.cgrr, period.network_cgrr) == (0, pytest.approx(0.01))
    [outage] = period.network_outages
    assert (outage.units, outage.lines, outage.binding_lines) == ((), ("weak",), ("sure",))
    assert (outage.probability, outage.shed_mw) == (pytest.approx(0.01), pytest.approx({"B": 20}))
    assert [each for each in result.notices if "makes the risk worse" in each and "mostly by weak" in each]
    assert not [each for each in solved(pocket(), network=True, max_cgrr=0.02).notices if "worse" in each]


@pytest.mark.parametrize(("local_mw", "risk"), [(8, 0.01), (8.001, 0)])
def test_a_tie_is_a_loss(local_mw, risk):
    period = assessed(pocket(), main=100 - local_mw, local=local_mw)
    assert period.network_cgrr == pytest.approx(risk)
    assert [list(each.shed_mw) for each in period.network_outages] == [["B"]] * bool(risk)


def test_a_further_line_outage_can_help():
    """Without `strong`, `thin` takes half of the 60 MW and holds 25. Without both, `sure` takes all."""
    lines = [
        line("A", "B", 100, 0.05, name="strong", failure_rate_per_yr=ONE_IN_100),
        line("A", "B", 25, name="thin", failure_rate_per_yr=10 * ONE_IN_100),
        line("A", "B", 100, name="sure"),
    ]
    units = [firm("main", "A", 300, 10), firm("local", "B", 60, 30, cost_fixed=100)]
    case = on_network([60], {"A": 0, "B": 1}, units, lines)
    assert assessed(case, main=60).network_cgrr == pytest.approx(0.01 * 0.9)
    assert solved(case, max_network_cgrr=0.009).cost == pytest.approx(600)
    assert solved(case, max_network_cgrr=0.0089).cost == pytest.approx(700)


def spur(load_mw=(100,)):
    """The load at C hangs on one line."""
    case = pocket(load_mw).model_dump(exclude_defaults=True)
    case["buses"] = [*case["buses"], {"name": "C", "peak_load_mw": 0.1}]
    case["lines"] = [*case["lines"], line("A", "C", name="spur", failure_rate_per_yr=3.21987 * ONE_IN_1000)]
    return riskuc.System.model_validate(case)


def test_an_outage_beyond_reach_is_named_with_the_least_limit_that_holds():
    result = riskuc.solve(spur(), **LIMIT, **QUICK)
    assert result.status == "infeasible"
    assert "line spur (0.00322)" in result.reason
    least = float(re.search(r"least limit that can hold is ([\d.]*\d)", result.reason)[1])
    assert least == 0.00322
    assert solved(spur(), max_network_cgrr=least).periods[0].network_cgrr == pytest.approx(0.00321987)


def test_best_effort_covers_all_that_is_within_reach():
    result = riskuc.solve(spur(), best_effort=True, **LIMIT, **QUICK)
    assert result.meets_limits is False
    assert result.periods[0].network_cgrr == pytest.approx(0.00321987)
    assert result.cost == pytest.approx(solved(spur(), max_network_cgrr=0.004).cost, abs=0.2)


def test_windows_and_a_later_plan_keep_the_limit():
    loads_mw = [50, 100, 110, 50]
    whole = solved(pocket(loads_mw), **LIMIT)
    assert outputs(whole, "local") == [None, 8.002, 13.002, None]
    rolled = riskuc.solve(pocket(loads_mw), window=2, **LIMIT, **QUICK)
    assert (outputs(rolled, "local"), rolled.meets_limits) == (outputs(whole, "local"), True)
    later = riskuc.solve(pocket(loads_mw[2:]), after=solved(pocket(loads_mw[:2]), **LIMIT), **LIMIT, **QUICK)
    assert outputs(later, "local") == [13.002, None]


def test_a_sweep_keeps_the_limit():
    rows = riskuc.sweep(pocket(), loads=[50, 100], methods=["optimal"], gap=1e-7, **LIMIT).rows
    assert [row.cost for row in rows] == pytest.approx([500, 1260.04])


def test_a_rule_of_ones_own_holds_with_the_limit():
    def customize(model):
        model.own = pyo.Constraint(expr=model.output_mw["main", 2] <= 80)

    assert outputs(solved(pocket([100, 100]), customize=customize, **LIMIT), "local") == [8.002, 20]


def test_the_written_model_has_the_same_optimum(tmp_path):
    result = riskuc.solve(pocket(), write_model=str(tmp_path / "pocket.lp"), **LIMIT, **QUICK)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "pocket.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.cost)


def test_simulate_agrees_once_it_counts_the_same_events():
    rts = riskuc.read_system("rts79")
    lines = [
        each.scaled("rating_mw", 0.6).scaled("emergency_rating_mw", 0.6).updated(repair_h=0.5)
        for each in rts.lines
    ]
    rts = rts.model_copy(update={"lines": tuple(lines)})
    plan = riskuc.solve(rts, load=2003.7, network=True, max_cgrr=1e-3, gap=0.02, compare=[], price_risk=False)
    same = {"schedule": plan, "response_time": 10, "failure_scale": 4}
    [period] = riskuc.assess(rts, network=True, outage_model="exponential", **same).periods
    [hour] = riskuc.simulate(rts, repair=False, trials=60_000, workers=1, **same).by_hour
    assert hour.exact_lolp == pytest.approx(period.cgrr, rel=0.01)
    allowed = 3 * hour.lolp.stderr
    assert period.cgrr + 2 * allowed < period.network_cgrr_lower
    assert period.network_cgrr_lower - allowed < hour.lolp.mean < period.network_cgrr + allowed
