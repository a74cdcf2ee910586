import datetime
import zipfile

import pytest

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


def test_damaged_and_old_workbooks(tmp_path):
    path = saved_workbook(tmp_path, {"units": UNITS})
    path.write_bytes(path.read_bytes()[:900])
    assert "damaged" in refusal(read_system, path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("units.csv", "name")
    assert "not an Excel workbook" in refusal(read_system, path)
    assert "save it as plain .xlsx" in refusal(read_system, saved(tmp_path, "ÐÏ\x11à", "old.xls", "latin-1"))
