import threading
from dataclasses import replace

import pytest

from riskuc.commitment.methods import solve_case
from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.studies.core.registry import run_study
from riskuc.studies.operating.settings import ALL_METHODS
from riskuc.studies.solve.settings import SolveStudy
from riskuc.studies.sweep.settings import SweepStudy
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS

SYSTEM = System(
    units=[
        Unit(
            name=f"G{n}",
            p_max_mw=mw,
            failure_rate_per_yr=8,
            ramp_mw_per_min=3,
            cost_fixed=50,
            cost_linear=10 + n,
        )
        for n, mw in enumerate((60, 50, 50, 40, 30))
    ]
)


def sweep(context=None, **settings):
    return run_study(SweepStudy(**{"system": SYSTEM, "workers": 1} | settings), context)


def test_rows_go_by_load_and_method_and_equal_a_solve():
    rows = sweep(loads="90:240:150", max_cgrr=1e-4).rows
    assert [(row.load_mw, row.method) for row in rows] == [(mw, m) for mw in (90, 240) for m in ALL_METHODS]
    assert rows[0].cost == pytest.approx(
        run_study(SolveStudy(system=SYSTEM, load=90, max_cgrr=1e-4)).cost, rel=1e-4
    )
    assert all(row.cost >= rows[0].cost * (1 - 1e-4) for row in rows[:6] if row.meets_limits)
    assert {(row.status, row.cost, "hour 1" in row.remark) for row in rows[6:]} == {
        ("infeasible", None, True)
    }


def test_loads_and_a_limit_are_picked_and_named():
    result = sweep(methods=["redispatch"])
    assert [row.load_mw for row in result.rows] == list(range(70, 160, 10))
    assert "--loads 70:150:10" in result.notices[0]
    assert f"--max-cgrr {result.limits['max_cgrr']:g}" in result.notices[1]


def test_a_setting_varies_over_a_whole_day():
    rows = sweep(
        load=(80, 100, 90), vary="lead_time", values="30:120:90", methods=["n-1-eld"], max_ucr=0.01
    ).rows
    assert [(row.load_mw, row.value) for row in rows] == [(100, 30), (100, 120)]
    assert rows[1].ucr == pytest.approx(4 * rows[0].ucr, rel=0.01)


def test_wind_is_studied_with_and_without_credit():
    rows = sweep(
        load=120, vary="wind", values=(0, 60), wind_drop=DROPS, methods=["n-1", "n-1-eld"], max_cgrr=0.5
    ).rows
    by_key = {(row.value, row.method, row.wind_credit): row for row in rows}
    assert len(by_key) == len(rows) == 8
    for method in ("n-1", "n-1-eld"):
        calm, credited, cautious = (
            by_key[mw, method, credit] for mw, credit in ((0, True), (60, True), (60, False))
        )
        assert credited.units < cautious.units == calm.units
        assert credited.cost < cautious.cost < calm.cost
        assert cautious.cgrr < credited.cgrr
        assert cautious.remark == ""


def test_missing_data_fails_only_the_methods_that_need_it():
    system = System(units=[Unit(name=name, p_max_mw=50) for name in "AB"])
    result = sweep(system=system, load=40, methods=["n-1-eld", "ucr-eld"])
    assert [(row.status, row.cgrr) for row in result.rows] == [("feasible", None), ("infeasible", None)]
    assert "failure rate" in result.rows[1].remark
    assert "none can be suggested" in result.notices[0]


def test_runs_that_get_no_time_are_rows_too():
    stop = threading.Event()
    stop.set()
    for result in (sweep(Context(stop=stop), load=90), sweep(load=90, time_limit=1e-9)):
        assert [row.status for row in result.rows] == ["timeout"] * len(ALL_METHODS)
        assert "6 of 6 runs" in result.notices[-1]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"loads": "1:2:1", "load": 5}, "loads and load"),
        ({"loads": "-10:10:10"}, "loads.*-10"),
        ({"loads": ()}, "loads: the list is empty"),
        ({"vary": "wind"}, "each needs the other"),
        ({"vary": "lead_time", "values": "0:60:30"}, "values.*lead_time"),
        ({"vary": "lead_time", "values": "30", "lead_time": 45}, "lead_time: --vary sets it"),
        ({"vary": "failure_scale", "values": "1,5000"}, "no probability"),
        ({"loads": "1:200:1", "vary": "wind", "values": "1:200:1"}, "more than 10,000 cases"),
        ({"load": 90, "network": True}, "no lines"),
    ],
)
def test_bad_requests_are_refused_by_name(settings, expected):
    with pytest.raises(InputError, match=expected):
        sweep(**settings)


@pytest.mark.parametrize("ran_its_course", [True, False])
def test_a_search_with_no_bound_is_cut_short_only_if_it_did_not_finish(monkeypatch, ran_its_course):
    def unproven(*arguments):
        return replace(
            solve_case(*arguments), status="feasible", lower_bound=None, ran_its_course=ran_its_course
        )

    monkeypatch.setattr("riskuc.studies.sweep.runner.solve_case", unproven)
    system = {"units": [{"name": "G", "p_max_mw": 100}]}
    result = run_study(SweepStudy(system=system, loads=[50], methods=["optimal"], workers=1))
    assert any("cut short" in notice for notice in result.notices) != ran_its_course
