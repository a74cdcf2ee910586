"""schedule.xlsx, as another library reads it, and as riskuc reads it back."""

import datetime as dt
import io
import zipfile

import pytest
from openpyxl import load_workbook

import riskuc
from riskuc.errors import InputError
from riskuc.formats.native.schedule import read_schedule
from riskuc.report.content import LEAST_BAD
from riskuc.report.outputs import write_outputs
from riskuc.report.render.workbook import render_workbook
from riskuc.report.sheets import across
from tests.support.command import UNITS_CSV
from tests.support.results import (
    infeasible_result,
    least_bad_result,
    schedule_result,
    times,
    working_day_result,
)

NO_ZONE = [f"2026-12-22T{hour:02}:00:00" for hour in range(24)]
TRICKY_NAMES = ("=1+1", "<r><t>x</t></r>", "007", "Load")


def opened(result):
    return load_workbook(io.BytesIO(render_workbook(result)))


def rows(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def row_of(sheet, *labels):
    return next(row[len(labels) :] for row in rows(sheet) if tuple(row[: len(labels)]) == labels)


def test_units_stand_against_clock_times_with_the_cause_of_each_absence():
    sheet = opened(working_day_result(stamps=NO_ZONE))["Schedule"]
    assert row_of(sheet, "Name", "Kind") == [dt.datetime(2026, 12, 22, hour) for hour in range(24)]
    assert row_of(sheet, "Diesel", "unit")[:4] == ["maint", "maint", 0, 20]
    assert row_of(sheet, "GT", "unit")[:4] == [15, 15, 15, "outage"]
    assert row_of(sheet, "Spare", "unit") == ["off"] * 24
    assert row_of(sheet, "Export", "bid") == [5] * 24


def test_the_other_sheets_hold_switching_reserves_stores_budgets_risk_and_notices():
    book = opened(working_day_result(periods=5))
    assert [row[:5] for row in rows(book["Starts and stops"])[-4:]] == [
        [1, "GT", "start", 15, None],
        [1, "Diesel", "stop", None, "planned off (maintenance)"],
        [3, "Diesel", "start", 0, None],
        [4, "GT", "stop", 15, "forced outage"],
    ]
    assert row_of(book["Reserves"], "Spin", "Dam")[:5] == [6, 6, 6, 4, 6]
    assert row_of(book["Reserves"], "Spin", "SHORT")[:5] == [None, None, None, 2, None]
    assert row_of(book["Reserves"], "Spin", "Price $/MW/h")[3] == 500
    assert row_of(book["Stores"], "Dam", "Spilled MWh")[:2] == [0, 2.5]
    assert row_of(book["Budgets"], "Water", "energy_mwh")[1:6] == [None, 120, 120, 30, 0]
    assert {1e-4, "1.1 years", 118.5} <= set(row_of(book["Risk and prices"], 2))
    assert "about once in 1.1 years at this level" in row_of(book["Summary"], "CGRR")[1]
    assert row_of(book["Summary"], "Notice")[1] == "Steam has no repair time."


def test_every_sheet_is_set_up_to_print_and_a_long_one_has_a_page_for_each_day():
    book = opened(working_day_result(periods=61, stamps=times("2026-10-24 12:00", 61, 60)))
    for sheet in book:
        assert sheet.page_setup.orientation == "landscape" and sheet.freeze_panes and sheet.print_title_rows
    assert book["Schedule"].print_title_cols == "$A:$B"
    assert [each.id for each in book["Schedule"].col_breaks.brk] == [2 + 12, 2 + 12 + 25]


def test_a_least_bad_schedule_is_marked_on_every_sheet_and_page():
    for sheet in opened(least_bad_result()):
        assert sheet["A2"].value == LEAST_BAD and LEAST_BAD in sheet.oddHeader.center.text
    assert row_of(opened(least_bad_result())["Schedule"], "UNSERVED", "info")[2:5] == [None, 12.5, None]
    assert not any("LEAST" in str(rows(sheet)) for sheet in opened(working_day_result()))


def test_names_stay_text():
    result = working_day_result(names=TRICKY_NAMES, system_name='=HYPERLINK("x")&[Picture]\x1b\udc80')
    assert set(TRICKY_NAMES) <= {row[0] for row in rows(opened(result)["Schedule"])}
    with zipfile.ZipFile(io.BytesIO(render_workbook(result))) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize("file", ["schedule.xlsx", "schedule.csv"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"names": TRICKY_NAMES},
        {"step_min": 15},
        {"stamps": NO_ZONE},
        {"stamps": times("2026-10-25", 24, 30), "step_min": 30},
        {"stamps": times("2026-03-29", 24, 60)},
        {"periods": 30, "stamps": [f"{(6 + hour) % 24:02}:00:00" for hour in range(30)]},
    ],
    ids=["hours", "names", "quarters", "times", "clocks go back", "clocks go forward", "no dates"],
)
def test_what_is_written_is_read_back(tmp_path, caplog, file, options):
    write_outputs(result := least_bad_result(**options), tmp_path, with_report=False)
    stated = read_schedule(tmp_path / file)
    assert stated.time.step_min == result.step_min
    assert stated.axis.times() == [period.time for period in result.periods]
    for read, written in zip(stated.periods, result.periods, strict=True):
        for key in ("output_mw", "renewable_output_mw", "storage_mw", "bid_mw", "allowance_mw"):
            assert getattr(read, key) == pytest.approx(getattr(written, key), rel=1e-14)
        assert file == "schedule.csv" or read.load_mw == pytest.approx(written.load_mw, rel=1e-14)
    assert "not used" not in caplog.text


@pytest.mark.parametrize("load", [150, [90, 170, 120]])
def test_a_solved_workbook_has_the_same_risk_and_an_edited_one_another(tmp_path, load):
    (units := tmp_path / "units.csv").write_text(UNITS_CSV)
    riskuc.save(plan := riskuc.solve(units, load=load), tmp_path / "out")
    again = riskuc.assess(units, schedule=tmp_path / "out" / "schedule.xlsx")
    assert [p.cgrr for p in again.periods] == pytest.approx([p.cgrr for p in plan.periods], rel=1e-12)

    book = load_workbook(tmp_path / "out" / "schedule.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Starts and stops", "Risk and prices", "Reserves"]
    idle = next(row for row in book["Schedule"].iter_rows() if row[2].value == "off")
    idle[2].value = 0
    book.save(tmp_path / "mine.xlsx")
    assert riskuc.assess(units, schedule=tmp_path / "mine.xlsx").periods[0].ucr < plan.periods[0].ucr


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,turbine,1,2", "row 2.*found 'turbine', expected one of unit"),
        ("A,unit,1,2\nA,bid,1,2", "row 3.*duplicate"),
        ("A,bid,1,-2", "row 2.*column '2'.*only the kind storage"),
        ("A,unit,1,2\nx,load,1,2\ny,load,1,2", "row 4.*only one row"),
    ],
)
def test_faults_of_an_edited_sheet_are_placed(tmp_path, rows, cause):
    (tmp_path / "plan.csv").write_text(f"name,kind,1,2\n{rows}\n")
    with pytest.raises(InputError, match=cause):
        read_schedule(tmp_path / "plan.csv")


def test_a_sheet_without_room_for_every_period_says_so_and_is_not_read_as_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(across, "MOST_PERIODS_ACROSS", 10)
    write_outputs(working_day_result(), tmp_path, with_report=False)
    assert "ONLY THE FIRST 10 OF 24" in load_workbook(tmp_path / "schedule.xlsx")["Schedule"]["A2"].value
    with pytest.raises(InputError, match="only the first periods"):
        read_schedule(tmp_path / "schedule.xlsx")


def test_the_users_own_workbook_stays_and_ours_goes_with_its_result(tmp_path, caplog):
    (tmp_path / "schedule.xlsx").write_bytes(b"mine")
    for _ in range(2):
        assert write_outputs(schedule_result(), tmp_path)["schedule.xlsx"] == "schedule-2.xlsx"
    assert "the new workbook is schedule-2.xlsx" in caplog.text
    write_outputs(infeasible_result(), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.glob("*.xlsx")} == {"schedule.xlsx": b"mine"}


def test_a_unit_that_is_left_out_shows_as_an_outage(tmp_path):
    (units := tmp_path / "units.csv").write_text(UNITS_CSV)
    sheet = opened(riskuc.solve(units, load=[60, 70], units_out=["A"]))["Schedule"]
    assert row_of(sheet, "A", "unit")[:2] == ["outage", "outage"]
