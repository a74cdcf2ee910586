import json
import subprocess
import sys
import threading

import pytest

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.core.registry import run_study
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS

THIRTEEN_MW = (50, 50, 50, 50, 400, 400, 302, 80, 80, 80, 151, 151, 151)
THIRTEEN = {f"U{n}": mw for n, mw in enumerate(THIRTEEN_MW, start=1)}


def assess(system="rts79", periods=({"output_mw": THIRTEEN},), context=None, **settings):
    schedule = {"periods": periods} if periods else None
    return run_study(AssessStudy(system=system, schedule=schedule, **settings), context)


def pair(first=(), **tables):
    shared = {"p_max_mw": 100, "failure_rate_per_yr": 87.6, "ramp_mw_per_min": 5, "cost_linear": 2}
    return System(units=[Unit(**shared | {"name": "A"} | dict(first)), Unit(name="B", **shared)], **tables)


def test_the_thesis_dispatch_is_explained():
    result = assess(max_cgrr=0.002698, voll=1000)
    (period,) = result.periods
    assert (result.status, result.lower_bound, result.gap, result.violations) == ("feasible", None, None, ())
    assert (period.load_mw, period.output_mw, result.meets_limits) == (1995, THIRTEEN, False)
    assert period.cgrr == period.cgrr_lower == pytest.approx(0.00270118316882, abs=1e-13)
    assert sum(period.margin_mw.values()) == 240
    assert [outage.units for outage in period.top_outages[:3]] == [("U5",), ("U6",), ("U7",)]
    assert period.top_outages[0].shortfall_mw == pytest.approx(160)
    assert sum(period.cgrr_by_failures) == pytest.approx(period.cgrr, rel=1e-12)
    assert period.healthy + period.marginal + period.at_risk == pytest.approx(1)
    assert result.cost == pytest.approx(period.cost + 1000 * period.eens_mwh)


def test_the_output_column_is_the_schedule_and_the_systems_load_is_not_used():
    result = assess(pair({"output_mw": 40}, load_mw=[1, 2, 3]), None)
    assert [(period.load_mw, period.output_mw, period.cgrr) for period in result.periods] == [
        (40, {"A": 40}, pytest.approx(0.01))
    ]
    assert result.meets_limits is None


def test_a_load_that_the_outputs_miss_is_noted_and_is_what_the_risk_is_of():
    hour = {"output_mw": {"A": 10, "B": 10}}
    for result in (assess(pair(), [hour], load=60), assess(pair(), [hour | {"load_mw": 60}])):
        assert "20 MW against 60 MW" in result.notices[-1]
        assert result.periods[0].cgrr == pytest.approx(1 - 0.99**2)
    assert assess(pair(), [hour]).periods[0].cgrr == pytest.approx(1e-4)


def test_wind_adds_to_the_load_whether_it_is_given_or_comes_with_the_schedule():
    hour = {"output_mw": {"A": 10, "B": 10}}
    given = assess(pair(), [hour], wind=40, wind_drop=DROPS)
    brought = assess(pair(), [hour | {"renewable_output_mw": {"wind": 40}}], wind_drop=DROPS)
    assert given.periods == brought.periods
    assert given.periods[0].load_mw == 60
    assert given.periods[0].cgrr == pytest.approx(0.9 * 1e-4 + 0.1 * (1 - 0.99**2))


def test_renewables_and_stores_may_stand_among_the_outputs():
    store = Storage(name="S", power_mw=5, energy_mwh=10, initial_mwh=10, final_mwh=0, failure_rate_per_yr=0)
    system = pair(renewables=[Renewable(name="PV", max_mw=[8, 8, 8])], storage=[store])
    hours = [
        {"output_mw": {"A": 10, "PV": 3, "S": 4}},
        {"output_mw": {"A": 10}, "renewable_mw": 6},
        {"output_mw": {}},
    ]
    result = assess(system, hours)
    assert [period.load_mw for period in result.periods] == [17, 16, 8]
    assert result.periods[0].storage_level_mwh == {"S": 6}
    assert "all that is available" in result.notices[-1]


def test_broken_limits_are_listed_and_missing_data_leaves_a_risk_unknown():
    system = pair({"ramp_mw_per_min": None, "p_min_mw": 20})
    result = assess(system, [{"output_mw": {"A": 10}}, {"output_mw": {"B": 10}}])
    assert result.violations == ("hour 1, A: output 10 MW is below its minimum of 20 MW",)
    assert [(period.cgrr is None, period.ucr is None) for period in result.periods] == [
        (True, False),
        (False, False),
    ]
    assert "no rate of response for A" in result.notices[-1]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"periods": None}, "schedule: there is none"),
        ({"periods": [{"output_mw": {"U55": 1}}]}, "no 'U55'; did you mean 'U5'"),
        ({"periods": [{"output_mw": {}, "storage_mw": {"U1": -1}}]}, "negative output, and not U1"),
        ({"periods": [{"output_mw": {}, "renewable_mw": 5}]}, "hour 1: renewable_mw is 5"),
        ({"load": (1, 2)}, "schedule: it spans 1 h, but the load spans 2 h"),
        (
            {"system": pair({"failure_rate_per_yr": None, "output_mw": 1}), "periods": None, "check": True},
            "check: .* A",
        ),
        ({"system": pair(reserve_mw=[1, 2])}, "schedule: it spans 1 h, but .* span 2 h"),
        ({"units_out": ["U5", "U30"]}, "units_out: the schedule runs U5;"),
    ],
)
def test_bad_requests_are_refused_by_name(settings, expected):
    with pytest.raises(InputError, match=expected):
        assess(**settings)


def test_the_check_repeats_with_its_seed_and_covers_the_exact_value():
    first, again, other = (assess(check=True, samples=50_000, seed=seed).periods[0] for seed in (1, 1, 2))
    assert first == again != other
    assert first.check_simultaneous.mean == pytest.approx(first.cgrr, abs=4 * first.check_simultaneous.stderr)
    assert first.check_successive.mean < first.check_simultaneous.mean


def test_a_stopped_run_still_gives_the_risks():
    stop = threading.Event()
    stop.set()
    result = assess(check=True, context=Context(stop=stop))
    assert result.periods[0].cgrr and result.periods[0].check_simultaneous is None
    assert "Stopped early" in result.notices[-1]


def test_response_risk_counts_failures_within_the_response_time():
    hour = {"output_mw": {"A": 80, "B": 10}}
    risks = [assess(pair(), [hour], response=mw).periods[0].response_risk for mw in (70, 50, 20, 19)]
    assert risks == pytest.approx([1, 1 - (599 / 600) ** 2, 1 / 600, 1 / 600**2])


def test_extra_load_is_carried_for_as_long_as_the_limit_allows():
    result = assess(pair(), [{"output_mw": {"A": 45, "B": 45}}], extra_load=True, max_ucr=0.005)
    rows = result.periods[0].extra_load
    # From 100 MW either failure is a loss: 2t/6000 − 2(t/6000)² + 1e-4 is at most 0.005 until minute 14.
    assert [(row.extra_mw, row.interrupt_min) for row in rows] == [(mw, 14) for mw in range(10, 110, 10)]
    assert "No extra load" in assess(pair(), [{"output_mw": {"A": 45}}], extra_load=True).notices[-1]


def test_assess_imports_nothing_heavy(tmp_path):
    units = tmp_path / "units.csv"
    units.write_text("name,p_max_mw,failure_rate_per_yr,ramp_mw_per_min,output_mw\nA,100,5,2,50\n")
    script = (
        "import json, sys; from riskuc.studies.assess.settings import AssessStudy;"
        "from riskuc.studies.core.registry import run_study;"
        "run_study(AssessStudy(system=sys.argv[1], check=True, samples=1000));"
        "print(json.dumps([*sys.modules]))"
    )
    done = subprocess.run([sys.executable, "-c", script, units], capture_output=True, check=True)
    assert not {"pandas", "scipy", "pyomo"} & set(json.loads(done.stdout))


def test_a_bid_that_is_served_is_margin_in_the_response_risk():
    unit = {"name": "G", "p_max_mw": 100, "ramp_mw_per_min": 1, "failure_rate_per_yr": 52.56}
    system = {"units": [unit], "bids": [{"name": "X", "max_mw": 20, "price_per_mwh": 9}]}
    schedule = {"periods": [{"output_mw": {"G": 70}, "bid_mw": {"X": 20}}]}
    results = [run_study(AssessStudy(system=system, schedule=schedule, response=mw)) for mw in (15, 25, 35)]
    assert [result.periods[0].response_risk for result in results] == pytest.approx([0, 1e-3, 1])
