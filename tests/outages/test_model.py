import numpy as np
import pytest
from scipy.linalg import expm

from riskuc.outages.model import outages_of
from riskuc.system.unit import Unit


def component(**data):
    return outages_of(Unit(name="G", p_max_mw=100, **data)).long_run("G")


def test_the_outage_rate_follows_from_failures_and_repairs():
    assert component(failure_rate_per_yr=8760 / 950, repair_h=50).states.probability == pytest.approx(
        [0.05, 0.95]
    )


def test_a_given_outage_rate_is_used_as_it_is():
    part = component(forced_outage_rate=0.1, failure_rate_per_yr=1, repair_h=50, derated_states=[(60, 8.76)])
    assert part.states.probability == pytest.approx([0.1, 0.9 * 0.05 / 1.05, 0.9 / 1.05])


def test_the_repair_time_follows_from_the_two_rates():
    assert component(forced_outage_rate=0.05, failure_rate_per_yr=8760 / 950).rates_per_h[
        0, 1
    ] == pytest.approx(1 / 50)


@pytest.mark.parametrize(
    "data", [{"failure_rate_per_yr": 0}, {"forced_outage_rate": 0}, {"forced_outage_rate": 1}]
)
def test_a_unit_that_never_changes_needs_no_repair_time(data):
    assert component(**data).has_rates


@pytest.mark.parametrize(
    "data",
    [
        {},
        {"repair_h": 5},
        {"failure_rate_per_yr": 2},
        {"forced_outage_rate": 0.1, "derated_states": [(50, 1)]},
    ],
)
def test_missing_data_gives_no_model(data):
    assert component(**data) is None


@pytest.mark.parametrize("started_down", [False, True])
@pytest.mark.parametrize("hours", [0.5, 24, 1e4])
def test_the_probabilities_at_a_time_solve_the_markov_chain(hours, started_down):
    rates = np.array([[0, 0, 1 / 50], [0, 0, 1 / 50], [9 / 8760, 30 / 8760, 0]])
    expected = expm((rates - np.diag(rates.sum(axis=1))) * hours)[0 if started_down else 2]
    part = component(failure_rate_per_yr=9, repair_h=50, derated_states=[(60, 30)])
    assert part.after(hours, started_down).states.probability == pytest.approx(expected)
