"""Ordinary data that is accepted with a notice."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskuc
from riskuc.system.cost_curve import convex_hull, deepest_dent, is_convex, is_convex_but_for_rounding
from riskuc.system.unit import Unit
from tests.support.tables import refusal, saved

SPARE = {"name": "B", "p_max_mw": 200, "cost_linear": 50}


def solved(unit, load, **tables):
    system = {"units": [{"name": "A", "p_max_mw": 80, "p_min_mw": 30} | unit, SPARE]} | tables
    return riskuc.solve(system, load=load, compare=(), workers=1, gap=1e-9)


@pytest.mark.parametrize(
    ("unit", "output_mw", "words"),
    [
        ({"initial_mw": 81, "cost_linear": 90, "ramp_down_mw_per_h": 10}, [70, 60], "A (81 as 80 MW)"),
        ({"initial_mw": 150, "cost_linear": 90, "ramp_down_mw_per_h": 10}, [70, 60], "A (150 as 80 MW)"),
        ({"initial_mw": 81, "cost_linear": 90, "shutdown_limit_mw": 80}, [None, None], "A (81 as 80 MW)"),
        ({"initial_mw": 28.5, "ramp_up_mw_per_h": 10}, [40, 50], "A (28.5 as 30 MW)"),
        ({"initial_mw": -0.4, "initial_h": -3, "startup_limit_mw": 35}, [35, 80], "A (-0.4 as 0 MW)"),
        ({"initial_mw": 0.4, "initial_h": -3, "startup_limit_mw": 35}, [35, 80], "A (0.4 as 0 MW)"),
        ({"initial_mw": 80, "p_max_mw": [40, 80], "ramp_up_mw_per_h": 10}, [40, 50], "A (80 as 40 MW)"),
        ({"initial_mw": 29, "p_min_mw": [30, 70], "ramp_up_mw_per_h": 5}, [35, 80], "A (29 as 30 MW)"),
    ],
)
def test_a_unit_starts_from_the_nearest_limit(unit, output_mw, words):
    result = solved(unit, [100, 100])
    assert [period.output_mw.get("A") for period in result.periods] == output_mw
    assert words in " ".join(result.notices)
    assert result.violations == ()


@pytest.mark.parametrize(
    "unit",
    [
        {"initial_mw": 2, "initial_h": 4},
        {"initial_mw": 40, "initial_h": -4},
        {"initial_mw": -20},
        {"output_mw": 120},
    ],
)
def test_a_contradiction_is_still_refused(unit):
    assert next(iter(unit)) in refusal(solved, unit, 100)


def test_a_metered_dispatch_is_assessed_at_its_own_load(tmp_path):
    text = "name,p_max_mw,output_mw,mttf_h,ramp_mw_per_min\nA,50,51,1000,9\nB,60,5,1000,9\nC,9,-0.1,1000,0\n"
    result = riskuc.assess(saved(tmp_path, text))
    # Only B's loss leaves too little: 50 MW against 56.
    assert (result.periods[0].load_mw, result.periods[0].cgrr) == (56, pytest.approx(1e-3, rel=2e-3))
    assert all(words in " ".join(result.notices) for words in ("above p_max_mw for A", "on at 0 MW: C"))


def test_a_rounded_curve_keeps_the_bound_below_the_stated_cost():
    result = solved({"cost_curve": [(30, 300), (46.7, 467.4), (63.3, 632.7), (80, 800)]}, 46.7)
    assert result.lower_bound <= result.cost == pytest.approx(466.85, abs=0.01)
    assert "convex but for rounding" in " ".join(result.notices)


@pytest.mark.parametrize("curve", [[(0, 0), (1, 20), (2, 39)], [(0, 0), (50, 1004), (100, 2000)]])
def test_a_dent_that_rounding_cannot_make_is_kept(curve):
    unit = Unit(name="A", p_max_mw=curve[-1][0], cost_curve=curve)
    result = riskuc.solve(riskuc.System(units=[unit]), load=curve[1][0])
    assert (result.cost, result.notices) == (pytest.approx(curve[1][1]), ())


@settings(max_examples=60, derandomize=True)
@given(st.floats(50, 900), st.floats(5, 90), st.integers(2, 9), st.integers(2, 5), st.integers(0, 4))
def test_any_straight_line_passes_when_printed(top_mw, price, steps, mw_digits, cost_digits):
    exact_mw = [top_mw * (1 + step / steps) / 2 for step in range(steps + 1)]
    curve = [(round(mw, mw_digits), round(price * mw, cost_digits)) for mw in exact_mw]
    assert is_convex_but_for_rounding(curve) or all(mw % 1 == 0 for mw, _ in curve)
    assert is_convex(convex_hull(curve))
    assert deepest_dent(convex_hull(curve)) == 0


def test_a_reservoir_gives_energy_only_if_it_may_end_lower():
    store = {"name": "Lake", "power_mw": 20, "energy_mwh": 25, "charge_mw": 0, "initial_mwh": 25}
    idle, used = (
        solved({"cost_linear": 10}, [60, 60], storage=[store | end]) for end in ({}, {"final_mwh": 0})
    )
    assert (idle.cost, used.cost) == (1200, 950)
    assert ["give no energy: Lake" in " ".join(result.notices) for result in (idle, used)] == [True, False]


def test_wind_and_solar_rows_among_units_are_named(tmp_path):
    rows = "Windsor,5,gas\nA,5,offwind-ac\nB,5,Solar PV\n12_WIND_1,5,\nUpvale,5,coal\n"
    notices = riskuc.read_system(saved(tmp_path, "name,p_max_mw,Technology\n" + rows)).notices
    assert "firm capacity in every period: A, B, 12_WIND_1." in notices[-1]
