"""The margin and the cost of the limits, as each output shows them."""

import csv

import pytest

import riskuc
from riskuc.studies.operating.methods import extra_cost_range
from tests.report.test_terminal import printed
from tests.support.command import riskuc as command
from tests.support.fleets import random_system
from tests.support.results import schedule_result


def test_the_margin_of_a_store_is_shown_wherever_that_of_a_unit_is(tmp_path, capsys):
    folder, out = tmp_path / "system", tmp_path / "out"
    folder.mkdir()
    (folder / "units.csv").write_text(
        "name,p_max_mw,ramp_mw_per_min,failure_rate_per_yr,cost_linear\nDiesel,50,1,9,80\n"
    )
    (folder / "storage.csv").write_text(
        "name,power_mw,energy_mwh,initial_mwh,failure_rate_per_yr,charge_efficiency\nFlywheel,37,90,60,3,0.9\n"
    )
    assert command(capsys, "solve", folder, "--load", "30,30", "--max-cgrr", 1e-4, "--out", out).status == 0
    with (out / "schedule.csv").open(encoding="utf-8-sig") as file:
        margins = {(row["name"], float(row["margin_mw"])) for row in csv.DictReader(file)}
    assert margins == {("Diesel", 10), ("Flywheel", 37)}
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "Margin of stores" in report
    assert ">47.0<" in report
    assert " 47.0 " in printed(riskuc.solve(folder, load=[30, 30], max_cgrr=1e-4), width=160)


@pytest.mark.parametrize("seed", range(3))
def test_the_range_of_a_rough_solve_holds_the_true_cost_of_the_limit(seed):
    system = random_system(seed, 6, 3, load=(0.25, 0.4))
    exact, rough = (riskuc.solve(system, max_cgrr=0.004, gap=gap, compare=[]) for gap in (0, 0.3))
    assert exact.cost_of_limits > 0
    assert exact.cost_of_limits_upper - exact.cost_of_limits_lower < 0.01
    assert rough.cost_of_limits_lower - 0.01 <= exact.cost_of_limits <= rough.cost_of_limits_upper + 0.01


def test_the_range_runs_between_the_bounds():
    assert extra_cost_range((1200, 1150), (1000, 980)) == (150, 220)
    assert extra_cost_range((1010, 900), (1000, 980)) == (0, 30)
    assert extra_cost_range((1200, None), (1000, 980)) == (None, None)


@pytest.mark.parametrize(
    ("lower", "upper", "shown"),
    [
        (1500, 2600, "$1,500 to $2,600 $2,000 as found, +10.0% on $20,000"),
        (1999.9, 2000.1, "limits $2,000 +10.0% on $20,000"),
        (None, None, "with no proven range"),
    ],
)
def test_the_cost_of_the_limits_is_shown_as_far_as_it_is_proven(lower, upper, shown):
    costs = {"cost_without_limits": 20_000.0, "cost_of_limits": 2000.0}
    proven = {"cost_of_limits_lower": lower, "cost_of_limits_upper": upper}
    assert shown in " ".join(printed(schedule_result().model_copy(update=costs | proven), 160).split())


def test_each_step_of_a_frontier_has_its_range():
    looser, tighter = riskuc.frontier(
        random_system(0, 6, 3, load=(0.25, 0.4)), limits=[0.05, 0.004], gap=0.05
    ).rows
    assert tighter.step_cost_lower == pytest.approx(max(tighter.lower_bound - looser.cost, 0))
    assert tighter.step_cost_upper == pytest.approx(tighter.cost - looser.lower_bound)
