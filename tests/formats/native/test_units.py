import pytest

from riskuc.formats.native.reliability import read_reliability
from riskuc.formats.system import read_system
from riskuc.system.quick_start import QuickStart
from tests.support.tables import refusal, saved


def system_of(folder, columns, *rows):
    lines = [
        f"name,p_max_mw,{columns}",
        *(f"U{number},100,{row}" for number, row in enumerate(rows, start=1)),
    ]
    return read_system(saved(folder, "\n".join(lines)))


def test_mean_time_to_failure_stands_for_the_rate(tmp_path):
    system = system_of(tmp_path, "MTTF (h),failure_rate_per_yr", "2190,", ",3", "1980,4.42", ",")
    assert [unit.failure_rate_per_yr for unit in system.units] == [4, 3, 4.42, None]


def test_pairs_in_a_cell(tmp_path):
    (unit,) = system_of(
        tmp_path, "cost_curve,start_costs,derated_states", "0=5 100 = 905.5,2:10; 8:30,60=2"
    ).units
    assert unit.cost_curve == ((0, 5), (100, 905.5))
    assert (unit.start_costs, unit.derated_states) == (((2, 10), (8, 30)), ((60, 2),))


def test_percentages(tmp_path):
    (unit,) = system_of(tmp_path, "FOR (%),postponable_fraction", "3.3,7 %").units
    assert (unit.forced_outage_rate, unit.postponable_fraction) == (0.033, 0.07)


def test_stand_by_rows_leave_the_units(tmp_path):
    system = system_of(tmp_path, "standby,lead_time_min,cost_linear", "no,,3", "Rapid start,5,40", ",,4")
    assert [unit.name for unit in system.units] == ["U1", "U3"]
    assert system.standby == (QuickStart(name="U2", kind="rapid_start", p_max_mw=100, lead_time_min=5),)
    assert "do not use cost_linear" in system.notices[0]


@pytest.mark.parametrize(
    ("columns", "row", "words"),
    [
        ("min_up_h", "-2.2", "column 'min_up_h': found -2.2, expected at least 0"),
        ("mttf_h", "0", "if it never fails"),
        ("mttf_h,failure_rate_per_yr", "1000,4", "means 8.76 failures a year"),
        ("failure_rate_per_yr", "2%", "belongs in forced_outage_rate"),
        ("Failure rate", "0.02", "looks like forced outage rates"),
        ("forced_outage_rate", "4.42", "expected at most 1"),
        ("cost_curve", "0 5 100 9", "expected pairs"),
        ("standby", "yes", "column 'standby': found 'yes', expected 'rapid_start'"),
        ("p_min_pu", "0.3", "multiply by p_nom and name it 'p_min_mw'"),
        ("ramp_limit_up", "0.5", "multiply by p_nom and name it 'ramp_up_mw_per_h'"),
        ("lead_time_min", "10", "stand-by rows only"),
    ],
)
def test_refusals(tmp_path, columns, row, words):
    assert words in refusal(system_of, tmp_path, columns, row)


def test_a_forced_outage_rate_never_becomes_a_failure_rate_unsaid(tmp_path):
    assert "looks like forced outage rates" in system_of(tmp_path, "failure_rate_per_yr", "0.02").notices[0]
    system = system_of(tmp_path, "FOR,MTTR", "0.02,40")
    assert system.units[0].failure_rate_per_yr is None
    assert "operating risk needs failure_rate_per_yr or mttf_h" in system.notices[0]


def test_reliability_in_our_columns(tmp_path):
    (row,) = read_reliability(saved(tmp_path, "name;mttf_h;ramp_mw_per_min\n007;876;2,5\n")).units
    assert (row.name, row.failure_rate_per_yr, row.ramp_mw_per_min) == ("007", 10, 2.5)
    assert "did you mean 'mttf_h'" in refusal(read_reliability, saved(tmp_path, "name,mtf_h\nA,5\n"))
    assert "none of the columns" in refusal(read_reliability, saved(tmp_path, "name,p_max_mw\nA,5\n"))


def test_costs_under_the_names_that_pypsa_gives_them(tmp_path):
    (unit,) = system_of(tmp_path, "stand_by_cost,marginal_cost,marginal_cost_quadratic", "300,20,0.01").units
    assert (unit.cost_fixed, unit.cost_linear, unit.cost_quadratic) == (300, 20, 0.01)
