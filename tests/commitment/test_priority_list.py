import numpy as np
import pytest

import riskuc
from riskuc.commitment.baselines.priority_list import priority_schedule, suggested_max_cgrr
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.errors import Infeasible, InputError, OutOfTime
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.describe import describe_periods
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import risk, schedule_of


def rts(**settings):
    return build_case(SolveStudy(system="rts79", **settings).with_inputs())


def small(load_mw, sizes_mw=(50, 50, 50, 50), limits=None, unit=None, **tables):
    fields = {"failure_rate_per_yr": 20, "ramp_mw_per_min": 1} | (unit or {})
    units = [
        Unit(name=f"G{n}", p_max_mw=size, cost_linear=10 + n, **fields) for n, size in enumerate(sizes_mw)
    ]
    return Case(System(units=units, load_mw=load_mw, **tables), limits=limits or Limits())


def test_spare_capacity_equal_to_the_largest_unit_is_enough():
    assert priority_schedule(small([100, 100.1]), "n-1-eld").on.sum(axis=0).tolist() == [3, 4]


def test_the_thesis_redispatch_takes_a_fourteenth_unit():
    case = rts(load=2006, failure_scale=1.5, max_cgrr=0.002698)
    assert schedule_cost(case, priority_schedule(case, "n-1-eld")).total == pytest.approx(19_505.11, abs=0.02)
    schedule = priority_schedule(case, "redispatch")
    assert schedule.on.sum() == 14
    assert violations(case, schedule) == []
    assert describe_periods(case, schedule)[0].cgrr == pytest.approx(57.6513e-6, rel=1e-4)
    assert schedule_cost(case, schedule).total == pytest.approx(19_755.09, rel=1e-3)


def test_the_suggested_limit_is_that_of_the_average_load_and_serves_redispatch():
    case = rts(load=(1805, 1995))
    assert suggested_max_cgrr(case) == 0.002698
    periods = describe_periods(case, priority_schedule(case, "redispatch"))
    assert all(period.cgrr <= 0.002698 for period in periods)
    assert suggested_max_cgrr(small([50], unit={"failure_rate_per_yr": None})) is None
    assert suggested_max_cgrr(small([190])) is None


@pytest.mark.parametrize("limit", [0.1, 1e-3, 1e-5, 1e-7])
def test_ucr_eld_takes_the_shortest_list_that_meets_the_limit(limit):
    sizes_mw = (60, 20, 40, 10, 30, 50, 20, 40, 60)
    case = small([75], sizes_mw, Limits(max_ucr=limit))
    lists = (schedule_of([0] * count + [None] * (9 - count)) for count in range(10))
    expected = next(schedule for schedule in lists if risk(case, schedule, response=False) <= limit)
    assert priority_schedule(case, "ucr-eld").on.tolist() == expected.on.tolist()


def test_a_long_list_is_searched_in_strides_to_the_same_end():
    case = small([99.5], (100, *[1] * 140), Limits(max_ucr=1e-3), {"failure_rate_per_yr": 10})
    schedule = priority_schedule(case, "ucr-eld")
    assert schedule.on.sum() == 101


def test_must_run_units_and_the_reserve_requirement_count():
    case = small([40], reserve_mw=[70])
    last = case.system.units[3].model_copy(update={"must_run": True})
    case = Case(case.system.model_copy(update={"units": (*case.system.units[:3], last)}))
    assert priority_schedule(case, "n-1-eld").on[:, 0].tolist() == [True, True, False, True]


def test_renewables_are_curtailed_only_for_minimum_output_and_storage_is_idle():
    wind = Renewable(name="W", kind="wind", max_mw=[30, 30])
    store = Storage(name="S", power_mw=5, energy_mwh=9, initial_mwh=9)
    case = small([80, 40], unit={"p_min_mw": 10}, renewables=[wind], storage=[store])
    schedule = priority_schedule(case, "n-1-eld")
    assert (schedule.renewable_mw.tolist(), schedule.on.sum(axis=0).tolist()) == ([[30, 20]], [2, 2])
    assert violations(case, schedule) == []
    assert not np.any(schedule.storage_mw)
    cautious = priority_schedule(case, "n-1-eld", wind_credit=False)
    assert (cautious.renewable_mw.tolist(), cautious.on.sum(axis=0).tolist()) == ([[30, 20]], [3, 2])


@pytest.mark.parametrize(
    ("case", "method", "expected"),
    [
        (small([50, 160]), "n-1-eld", "hour 2, capacity: .* 10 MW short"),
        (small([210]), "ucr-eld", "hour 1, capacity"),
        (small([30], unit={"p_min_mw": 20}), "n-1-eld", "hour 1, minimum output: .* 40 MW"),
        (small([160]), "ucr-eld", "hour 1, risk: with all the units on, UCR is 0.009"),
        (small([160], limits=Limits(max_ucr=0.1, min_healthy=0.9)), "ucr-eld", "healthy state has 0,"),
        (small([140], limits=Limits(max_cgrr=1e-9)), "redispatch", "hour 1, risk: .* CGRR is"),
    ],
)
def test_an_impossible_hour_is_named_with_its_cause(case, method, expected):
    with pytest.raises(Infeasible, match=expected):
        priority_schedule(case, method)


def test_missing_data_and_the_deadline():
    with pytest.raises(InputError, match="G0"):
        riskuc.solve(small([50], unit={"failure_rate_per_yr": None}).system, method="ucr-eld")
    with pytest.raises(OutOfTime):
        priority_schedule(small([50]), "n-1-eld", lambda: True)
