"""Random mixes of the features of a working day, against the plain model. `make enumerate` runs many more."""

from collections import Counter

import pytest

from tests.support.comparisons import PRICE_ROUNDING, compare_day, prices_and_slopes
from tests.support.mutations import judged


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_status_optimum_bounds_and_risks_by_every_path_of_the_search(first):
    verdicts = {seed: compare_day(seed) for seed in range(first, first + 20)}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.startswith("wrong")} == {}
    assert Counter(verdicts.values())["optimal"] >= 5


def test_common_modes_too():
    verdicts = {seed: compare_day(seed, modes=True) for seed in range(206, 218)}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.startswith("wrong")} == {}
    assert Counter(verdicts.values())["optimal"] >= 5


def test_a_drop_of_other_wind_takes_nothing_from_firm_renewables_that_carry_the_load():
    assert compare_day(728) == "optimal"


def test_the_gap_closes_where_one_of_two_wind_farms_ramps_and_fails():
    assert compare_day(13163) == "optimal"


def test_prices_of_energy_and_of_reserve_are_the_cost_of_one_more_megawatt():
    found = [each for seed in range(11) for each in prices_and_slopes(seed)]
    priced = Counter(what.split()[0] for what, _, slope in found if abs(slope) > 1)
    assert min(priced["energy"], priced["product"]) >= 5
    assert [each for each in found if abs(each[1] - each[2]) > PRICE_ROUNDING] == []


def test_the_check_finds_a_fault_exactly_where_the_plain_model_does():
    verdicts = [each for seed in range(30) for each in judged(seed)]
    assert [difference for _, difference in verdicts if difference] == []
    assert sum(not found for found, _ in verdicts) >= 50
    caught = " ".join(fault for found, _ in verdicts for fault in found)
    rules = ["status is out", "status is off", "must run", "but must keep", "max_mw", "can only take"]
    rules += ["up, but has room", "down, but has room", "in its time_min", "cannot serve", "MW is held"]
    rules += ["energy_mwh totals", "fuel totals", "emissions_t totals", "starts totals", "inertia_mws is"]
    assert [rule for rule in rules if rule not in caught] == []
