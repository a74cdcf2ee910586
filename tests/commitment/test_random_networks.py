"""The network CGRR against one binary and one redispatch for every state. `make enumerate` runs many more."""

from collections import Counter
from dataclasses import replace

import pytest

from riskuc.studies.operating.describe import describe_periods
from tests.support.network_cases import any_schedule, network_case
from tests.support.network_comparisons import SOME, compare_optimum, compare_risk
from tests.support.network_studies import (
    compare_frontier,
    compare_least_limit,
    compare_outages,
    compare_prices,
)


def agreed(compare, seeds):
    found = {seed: compare(seed) for seed in seeds}
    verdicts = [
        (seed, v) for seed, each in found.items() for v in ([each] if isinstance(each, str) else each)
    ]
    assert [(seed, verdict) for seed, verdict in verdicts if verdict.startswith("wrong")] == []
    return Counter(verdict for _, verdict in verdicts)


def test_the_risk_of_any_schedule_is_exact_or_in_its_bracket():
    assert agreed(compare_risk, range(20))["higher"] >= 10


def test_status_optimum_and_bounds_by_every_path_of_the_search():
    assert agreed(compare_optimum, range(12))["optimal"] >= 6


@pytest.mark.parametrize("seed", [171, 258, 329])
def test_a_risk_that_is_at_its_limit_is_decided_among_some_thousand_states(seed):
    assert compare_optimum(seed, (False, 1, SOME)) == "optimal"


def test_bus_prices_are_the_cost_of_more_load():
    assert agreed(compare_prices, range(4))["equal"] >= 4


def test_the_outages_that_are_named_shed_so_much_behind_those_lines():
    assert agreed(compare_outages, range(20))["equal"] >= 5


def test_a_frontier_keeps_the_limit():
    assert agreed(compare_frontier, range(3))["optimal"] >= 3


def test_the_least_limit_is_named_and_the_least_bad_schedule_meets_it():
    assert agreed(compare_least_limit, [5, 11]) == {"named": 2}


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
