"""The table of common modes, from files to the risk."""

import pytest

import riskuc
from tests.support.tables import refusal, saved, saved_workbook

UNITS = "name,group,p_max_mw,ramp_mw_per_min,failure_rate_per_yr,cost_linear\n" + "".join(
    f"{name},{group},50,10,0,{cost}\n"
    for name, group, cost in (("A", "east", 1), ("B", "east", 2), ("C", "", 3))
)
MODES = "name,members,failure_rate_per_yr\nflood,east,8.76\n"


def folder_with(folder, **tables):
    for name, text in ({"units": UNITS, "load": "load_mw\n60\n60\n", "common_modes": MODES} | tables).items():
        saved(folder, text, f"{name}.csv")
    return folder


def risks(system, **settings):
    return [period.cgrr for period in riskuc.solve(system, method="n-1", **settings).periods]


@pytest.mark.parametrize(
    ("tables", "settings", "expected"),
    [
        ({}, {}, [1, 1]),
        ({"common_modes": "name,members,mttf_h\nflood,A; B,500\n"}, {}, [2, 2]),
        ({"common_modes_failure_rate_per_yr": "flood\n0\n87.6\n"}, {}, [0, 10]),
        ({"common_modes_mttf_h": "flood\n1000\n250\n"}, {}, [1, 4]),
        ({"changes": "name,field,value,from,to\nflood,failure_rate_per_yr,43.8,2,2\n"}, {}, [1, 5]),
        ({}, {"failure_scale": 3}, [3, 3]),
        (
            {"load": "load_mw\n40\n40\n", "common_modes": MODES.replace("east", "A;B;C")},
            {"units_out": ["A"]},
            [1, 1],
        ),
    ],
)
def test_its_rate_reaches_the_risk(tmp_path, tables, settings, expected):
    assert risks(folder_with(tmp_path, **tables), **settings) == pytest.approx([1e-3 * x for x in expected])


def test_a_workbook_and_json_hold_it(tmp_path):
    sheets = {"units": UNITS, "load": "load_mw\n60\n", "Common modes": MODES}
    book = saved_workbook(
        tmp_path, {k: [row.split(",") for row in text.split()] for k, text in sheets.items()}
    )
    stored = saved(tmp_path, riskuc.read_system(book).model_dump_json(), "system.json")
    assert risks(book) == risks(stored) == pytest.approx([1e-3])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (
            "storm,est,1",
            "column 'members': the member 'est' is no unit, group, store, renewable or line; did",
        ),
        ("storm,A;C,1", "column 'members': the member 'C' is both a unit and a line; rename one"),
        ("storm,north,1", "column 'members': the member 'north' is a bus"),
        ('storm,"A, B",1', "put ; between names"),
        ("storm,,1", "column 'members'"),
        ("storm,A,", "column 'failure_rate_per_yr'"),
        ("flood,A,1", "duplicate"),
    ],
)
def test_a_fault_names_file_row_and_cause(tmp_path, row, cause):
    network = {
        "buses": "name,peak_load_mw\nnorth,1\nsouth,1\n",
        "lines": "name,from_bus,to_bus,reactance_pu\nC,north,south,0.1\n",
    }
    message = refusal(riskuc.read_system, folder_with(tmp_path, common_modes=MODES + row, **network))
    assert "common_modes.csv, row 3" in message and cause in message


def test_python_checks_the_members_too():
    units, modes = [{"name": "A", "p_max_mw": 1}], [{"name": "M", "members": ["Z"], "failure_rate_per_yr": 1}]
    with pytest.raises(ValueError, match=r"common_modes\[0\] \('M'\): the member 'Z' is no unit"):
        riskuc.System(units=units, common_modes=modes)


def test_a_limit_that_it_puts_out_of_reach_names_it(tmp_path):
    result = riskuc.solve(folder_with(tmp_path), max_cgrr=1e-4)
    assert result.status == "infeasible"
    assert "the common mode flood adds 0.001 (it takes out 100 MW)" in result.reason


def test_a_mode_that_adds_little_is_not_blamed(tmp_path):
    tables = {"units": UNITS.replace(",10,0,", ",10,876,"), "common_modes": MODES.replace("8.76", "0.001")}
    reason = riskuc.solve(folder_with(tmp_path, **tables), max_cgrr=1e-4).reason
    assert "the lowest CGRR found is 0.028" in reason and "flood" not in reason
