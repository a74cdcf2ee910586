"""The load headroom under a network limit is where `assess` with more load first breaks it."""

import pytest

import riskuc
from riskuc.risk.network import examination
from tests.support.day import system, unit

POCKET = system(
    [100],
    unit("A", 200, 10, bus="west"),
    unit("B", 200, 11, bus="west"),
    unit("C", 30, 50, bus="east", p_min_mw=5),
    buses=[{"name": "west", "peak_load_mw": 50}, {"name": "east", "peak_load_mw": 50}],
    lines=[
        {
            "name": name,
            "from_bus": "west",
            "to_bus": "east",
            "reactance_pu": 0.1,
            "rating_mw": 30,
            "failure_rate_per_yr": 8.76,
        }
        for name in ("L1", "L2")
    ],
)


@pytest.mark.parametrize("few_states", [3000, 0])
@pytest.mark.parametrize(("settings", "headroom_mw"), [({}, 20), ({"load_sigma": 0.01}, 120 / 1.02 - 100)])
def test_it_ends_where_one_line_and_the_pocket_s_unit_are_too_little(
    settings, headroom_mw, few_states, monkeypatch
):
    monkeypatch.setattr(examination, "FEW_STATES", few_states)
    # 30 MW of line and 30 MW of unit carry half of 120 MW. A step of 3 deviations is rare enough to be left.
    result = riskuc.solve(POCKET, max_network_cgrr=1e-4, **settings)
    assert result.periods[0].load_headroom_mw == pytest.approx(headroom_mw, abs=1e-3)
    assert result.edge.limit == "max_network_cgrr"
    for more_mw, meets in ((-0.01, True), (0.01, False)):
        again = riskuc.assess(
            POCKET, schedule=result, load=100 + headroom_mw + more_mw, max_network_cgrr=1e-4, **settings
        )
        assert again.meets_limits is meets


def test_a_clearance_is_judged_on_the_network():
    plan = riskuc.solve(POCKET, max_network_cgrr=1e-4, clearance=19)
    assert plan.meets_limits
    assert riskuc.assess(POCKET, schedule=plan, max_network_cgrr=1e-4, clearance=21).meets_limits is False
