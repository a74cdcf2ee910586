import datetime
import re
import zipfile

import pandas as pd
import pytest

import riskuc
from riskuc.formats.native.load import read_load
from riskuc.formats.system import read_system
from tests.support.tables import refusal, saved, saved_workbook

UNITS = [["name", "p_max_mw", "must_run"], ["007", 1.234, True], ["NA", "12,5", "no"]]


def test_a_stored_number_is_never_ambiguous(tmp_path):
    system = read_system(saved_workbook(tmp_path, {"Sheet1": [["Our units"], [], *UNITS]}))
    assert [(u.name, u.p_max_mw, u.must_run) for u in system.units] == [
        ("007", 1.234, True),
        ("NA", 12.5, False),
    ]


def test_sheets_are_found_by_name_or_by_header(tmp_path):
    start = datetime.datetime(2024, 3, 4)
    load = [["Time", "Load (MW)"], [start, 5], [start + datetime.timedelta(seconds=3599.997), 6]]
    path = saved_workbook(tmp_path, {"Cover": [["hello"]], "Plant": UNITS, "LOAD": load, "lnes": [["x"]]})
    system = read_system(path)
    assert (len(system.units), system.load_mw, read_load(path).mw) == (2, (5, 6), (5, 6))
    assert any(
        "'lnes' is not used; the nearest known table is 'lines'" in notice for notice in system.notices
    )


def test_two_sheets_that_fit_alike_are_refused(tmp_path):
    assert "name the right one 'units'" in refusal(
        read_system, saved_workbook(tmp_path, {"A": UNITS, "B": UNITS})
    )


def test_cells_are_read_as_they_are_shown(tmp_path):
    def adjust(book):
        book["units"]["A2"].number_format = "000"
        book["units"]["C2"].number_format = "0%"
        book["units"].merge_cells("D2:D3")

    rows = [["name", "p_max_mw", "FOR (%)", "p_min_mw"], [7, 50, 0.02, 10], [8, 50, 4]]
    units = read_system(saved_workbook(tmp_path, {"units": rows}, adjust=adjust)).units
    assert [(u.name, u.forced_outage_rate, u.p_min_mw) for u in units] == [("007", 0.02, 10), ("8", 0.04, 10)]


@pytest.mark.parametrize(("cell", "words"), [("=B2/2", "no saved value"), ("#N/A", "expected a number")])
def test_a_cell_without_a_value_is_not_a_blank(tmp_path, cell, words):
    path = saved_workbook(tmp_path, {"units": [["name", "p_max_mw", "p_min_mw"], ["A", 50, cell]]})
    message = refusal(read_system, path)
    assert "sheet 'units', row 2 ('A'), column 'p_min_mw'" in message
    assert words in message


def with_formulas(folder, rows, saved_values, settings):
    """As a program leaves it that stores these values for the formulas, and these settings of calculation."""
    path, values = saved_workbook(folder, {"units": rows}), iter(saved_values)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            filled = re.sub(r"</f><v ?/>|</f><v></v>", lambda _: f"</f><v>{next(values)}</v>", xml)
            archive.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {settings}/>", filled))
    return path


@pytest.mark.parametrize(
    ("formula", "values", "settings", "words"),
    [
        ("=B2-50", (0, 0), 'fullCalcOnLoad="1"', None),
        ("=B2-50", (0, 6), 'calcId="1" fullCalcOnLoad="true"', None),
        ("=8760/B2", (0, 0), 'refMode="A1"', None),
        ("=B2-50", (0, 6), 'calcId="191029"', ""),
        ("=B2-50", (0, 0), 'refMode="A1"', "are all 0"),
        ("=B2-45", (5, 6), 'fullCalcOnLoad="1"', "may be out of date"),
        ("=B2-50", (0, 6), 'calcMode="manual" calcOnSave="0"', "may be out of date"),
    ],
)
def test_a_formula_counts_only_if_it_was_calculated(tmp_path, formula, values, settings, words):
    rows = [["name", "p_max_mw", "p_min_mw"], ["A", 50, formula], ["B", 56, "=B3-50"]]
    path = with_formulas(tmp_path, rows, values, settings)
    if words is None:
        assert "row 2 ('A'), column 'p_min_mw': a formula with no saved value" in refusal(read_system, path)
        return
    system = read_system(path)
    assert tuple(unit.p_min_mw for unit in system.units) == values
    assert [words in notice for notice in system.notices] == [True] * bool(words)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["name", "p_max_mw", "=A9"], ["A", 5, 1]], "a heading is a formula with no saved value"),
        ([["name", "p_max_mw", "#REF!"], ["A", 5, 1]], "a heading is the error #REF!"),
        ([["name", "p_max_mw"], ["#REF!", 5]], "holds the error #REF!"),
    ],
)
def test_a_lost_value_is_no_heading_and_no_name(tmp_path, rows, words):
    assert words in refusal(read_system, saved_workbook(tmp_path, {"units": rows}))


def test_a_remark_needs_no_value(tmp_path):
    rows = [["name", "p_max_mw", "notes"], ["A", 5, "=B2*2"]]
    assert read_system(saved_workbook(tmp_path, {"units": rows})).units[0].p_max_mw == 5


def formatted(folder, heading, value, number_format):
    def adjust(book):
        book["units"]["C2"].number_format = number_format

    return saved_workbook(folder, {"units": [["name", "p_max_mw", heading], ["A", 50, value]]}, adjust=adjust)


@pytest.mark.parametrize("heading", ["FOR (%)", "forced_outage_rate"])
@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (0.4, '0.0"%"'),
        (0.4, '0.0" %"'),
        (0.4, r"0.0\ \%"),
        (0.4, "0.0[$%-409]"),
        (0.4, '0.0"%";-0.0%'),
        (0.4, '[<0.1]0.0%;0.0"%"'),
        (0.004, '[<0.1]0.0%;0.0"%"'),
        (0.004, '[Red]0.0%" a;b";"%"'),
    ],
)
def test_a_cell_that_shows_a_percentage_means_it(tmp_path, heading, value, number_format):
    assert (
        read_system(formatted(tmp_path, heading, value, number_format)).units[0].forced_outage_rate == 0.004
    )


@pytest.mark.parametrize("number_format", ["0_%", '0" MW (at 100%)"', "0;0%"])
def test_other_percent_signs_mean_nothing(tmp_path, number_format):
    assert read_system(formatted(tmp_path, "p_min_mw", 20, number_format)).units[0].p_min_mw == 20


@pytest.mark.parametrize(
    ("heading", "days", "number_format", "field", "expected"),
    [
        ("min_up_h", 2.5 / 24, "h:mm", "min_up_h", 2.5),
        ("min_down_h", 1.5, "[h]:mm", "min_down_h", 36),
        ("initial_h", -0.25, "[h]:mm:ss", "initial_h", -6),
        ("MTTF (h)", 36.5, "[h]:mm", "failure_rate_per_yr", 10),
    ],
)
def test_a_duration_in_a_column_of_hours(tmp_path, heading, days, number_format, field, expected):
    assert getattr(read_system(formatted(tmp_path, heading, days, number_format)).units[0], field) == expected


def test_a_duration_is_no_power_and_a_date_no_duration(tmp_path):
    assert "expected a number" in refusal(read_system, formatted(tmp_path, "ramp_up_mw_per_h", 0.25, "h:mm"))
    assert "format the cell" in refusal(read_system, formatted(tmp_path, "min_up_h", 4, "yyyy-mm-dd"))


def test_durations_in_frames_and_in_their_files(tmp_path):
    frame = pd.DataFrame({"name": ["A", "Q"], "p_max_mw": 5, "standby": [None, "rapid_start"]})
    frame["min_up_h"], frame["lead_time_min"] = (
        pd.to_timedelta(["26h30min", None]),
        pd.to_timedelta([None, "450s"]),
    )
    for source in (frame, saved(tmp_path, frame.to_csv(index=False))):
        system = riskuc.read_system(source)
        assert (system.units[0].min_up_h, system.standby[0].lead_time_min) == (26.5, 7.5)


def test_damaged_and_old_workbooks(tmp_path):
    path = saved_workbook(tmp_path, {"units": UNITS})
    path.write_bytes(path.read_bytes()[:900])
    assert "damaged" in refusal(read_system, path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("units.csv", "name")
    assert "not an Excel workbook" in refusal(read_system, path)
    assert "save it as plain .xlsx" in refusal(read_system, saved(tmp_path, "ÐÏ\x11à", "old.xls", "latin-1"))
