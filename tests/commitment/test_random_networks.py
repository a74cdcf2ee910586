"""The network CGRR against one binary and one redispatch for every state. `make enumerate` runs many more."""

from collections import Counter
from dataclasses import replace

import pytest

from riskuc.studies.operating.describe import describe_periods
from tests.support.network_cases import any_schedule, network_case
from tests.support.network_comparisons import compare_optimum, compare_risk


def agreed(compare, seeds):
    verdicts = {seed: compare(seed) for seed in seeds}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.startswith("wrong")} == {}
    return Counter(verdicts.values())


def test_the_risk_of_any_schedule_is_exact_or_in_its_bracket():
    assert agreed(compare_risk, range(30))["higher"] >= 15


@pytest.mark.parametrize("first", [0, 10])
def test_status_optimum_and_bounds_by_every_path_of_the_search(first):
    assert agreed(compare_optimum, range(first, first + 10))["optimal"] >= 5


def test_renewables_that_carry_the_load_meet_its_error_with_what_is_available():
    agreed(compare_risk, [106])


def test_a_loop_flow_that_only_more_load_would_relieve_costs_none():
    agreed(compare_risk, [455, 550])


def test_on_lines_that_neither_bind_nor_fail_it_is_the_cgrr():
    free = {"rating_mw": None, "emergency_rating_mw": None, "failure_rate_per_yr": None, "status_out": 0}
    risks = []
    for seed in range(90, 130):
        case = network_case(seed)
        lines = tuple(line.updated(**free) for line in case.system.lines)
        case = case.with_system(lines=lines, common_modes=())
        if case.is_wind.sum() > 1:
            # One bus's curtailed wind cushions no drop at another.
            case = replace(case, conditions=case.conditions.model_copy(update={"wind_drop": None}))
        for period in describe_periods(case, any_schedule(case, seed)):
            assert (period.network_cgrr_lower, period.network_cgrr) == pytest.approx(
                (period.cgrr,) * 2, abs=1e-13
            )
            assert period.network_outages == ()
            risks.append(period.cgrr)
    assert sum(0 < risk < 1 for risk in risks) >= 20
