"""Series tables, changes, group limits, reserves and bids, as they are read."""

import datetime as dt
import json

import pandas as pd
import pytest

from riskuc.formats.core.files import InMemory
from riskuc.formats.native.system_layout import series_tables
from riskuc.formats.native.table_names import SHEET_NAME_LENGTH, table_named
from riskuc.formats.system import read_system
from riskuc.system.horizon import Horizon
from riskuc.system.system import System
from tests.support.system_writer import write_system
from tests.support.tables import data_of, refusal, saved, saved_workbook

TABLES = {
    "units": "name,p_max_mw,p_min_mw,cost_linear,group\nSteam 1,30,12,118,steam\nTie,25,0,110,\n",
    "load": "time,load_mw\n2026-12-22 00:00,20\n2026-12-22 01:00,30\n2026-12-22 02:00,40\n",
}
CHANGES = "name,field,value,from,to\n"
LIMITS = "name,members,quantity,min,max,from,to\n"


def read(folder, asked=None, **tables):
    for name, text in (TABLES | tables).items():
        saved(folder, text, f"{name}.csv")
    return read_system(folder, asked or Horizon())


def hourly(heading, *cells):
    return f"hour,{heading}\n" + "".join(f"{hour},{cell}\n" for hour, cell in enumerate(cells, start=1))


def test_a_series_takes_the_place_of_the_number_and_is_joined_on_times(tmp_path):
    prices = "time,Tie\n2026-12-21 23:00,\n2026-12-22 00:00,70\n2026-12-22 01:00,-5\n2026-12-22 02:00,62\n"
    steam, tie = read(tmp_path, units_cost_linear=prices).units
    assert (steam.cost_linear, steam.series) == (118, ())
    assert tie.series == (("cost_linear", (70, -5, 62)),)


def test_a_required_column_may_come_from_its_series_alone(tmp_path):
    system = read(
        tmp_path,
        units="name\nTie\n",
        units_pmax=hourly("Tie", 9, 8, 7),
        units_mttf_h=hourly("Tie", 8760, 876, 8760),
        units_start_failure_probability=hourly("Tie", "2%", "0.5", "0"),
        bids="name\nExport\n",
        bids_max_mw=hourly("Export", 1, 2, 3),
        bids_price_per_mwh=hourly("Export", 4, 5, 6),
        reserves="name,direction,time_min\nFast,Up,10\n",
        reserves_requirement_mw=hourly("Fast", 0, 5, 0),
    )
    unit = system.units[0]
    assert (unit.at(1).p_max_mw, unit.at(1).failure_rate_per_yr) == (8, 10)
    assert unit.at(0).start_failure_probability == 0.02
    assert (system.bids[0].at(2).max_mw, system.bids[0].at(0).price_per_mwh) == (3, 4)
    assert [system.reserves[0].at(t).requirement_mw for t in range(3)] == [0, 5, 0]


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("hour;Tie\n1;70,5\n2;1.234\n3;6\n", (70.5, 1234, 6)),
        ("hour;Tie\n1;70,5\n2;1,25\n3;6e1\n", (70.5, 1.25, 60)),
        ("hour,Tie\n1,70.5\n2,1.234\n3,6\n", (70.5, 1.234, 6)),
        ('hour,Tie\n1,70.5\n2,"1,234"\n3,1 000\n', (70.5, 1234, 1000)),
    ],
)
def test_decimal_marks_mean_what_they_do_in_any_table(tmp_path, text, prices):
    assert read(tmp_path, units_cost_linear=text).units[1].series[0][1] == prices


def test_each_table_is_known_by_the_name_that_excel_leaves_it():
    assert all(table_named(name[:SHEET_NAME_LENGTH]) == name for name in series_tables())
    assert {table_named(name) for name in ("units_old", "units_cost_linear_2025", "changes_old")} == {None}


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("units_initial_h", hourly("Tie", 1, 2, 3), "'units_initial_h.csv': initial_h of units cannot vary"),
        ("units_cost_linaer", hourly("Tie", 1, 2, 3), "did you mean 'units_cost_linear'"),
        ("units_status", hourly("Tie", 1, 0, 1), "in the table changes"),
        ("units", "name,p_max_mw,status_out\nA,1,1\n", "column 'status_out': unknown column"),
        ("bids_max_mw", hourly("X", 1, 2, 3), "needs the table bids too"),
        ("units_cost_linear", hourly("Tei", 1, 2, 3), "column 'Tei': units.csv has no such name"),
        ("units_cost_linear", hourly("Tie", 1, "", 3), "linear.csv, row 3, column 'Tie': a gap"),
        ("units_cost_linear", hourly("Tie", 1, "nan", 3), "row 3, column 'Tie': found 'nan'"),
        ("units_p_max_mw", hourly("Tie", 1, 2, -3), "row 4, column 'Tie': found -3, expected 0 to"),
        (
            "units_p_max_mw",
            hourly("Steam 1", 30, 0, 5),
            "units_p_max_mw.csv, row 4, column 'Steam 1': p_min_mw 12 is above p_max_mw 5",
        ),
        ("changes", CHANGES + "Tia,status,off,,\n", "changes.csv, row 2, column 'name': no unit"),
        ("changes", CHANGES + "Tie,p_mx_mw,5,,\n", "column 'field': 'p_mx_mw' is no field of units; did"),
        ("changes", CHANGES + "Tie,must_run,yes,,\n", "give the field status with the value on"),
        ("changes", CHANGES + "Tie,status_on,1,,\n", "is no field of units"),
        ("changes", CHANGES + "Tie,status,broken,,\n", "column 'value': found 'broken', expected on, off or"),
        ("changes", CHANGES + "Tie,p_max_mw,off,,\n", "column 'value': found 'off', expected a number"),
        ("changes", CHANGES + "Tie,p_max_mw,-1,,\n", "column 'value': found -1, expected 0 to"),
        ("changes", CHANGES + "Tie,p_max_mw,,,\n", "column 'value': a value is required"),
        ("changes", CHANGES + "Tie,status,off,0,2\n", "column 'from': found 0, expected the number of a"),
        ("changes", CHANGES + "Tie,status,off,1,2.5\n", "column 'to': found 2.5"),
        ("changes", CHANGES + "Tie,status,off,3,2\n", "row 2 ('Tie'): from 3 is after to 2"),
        ("changes", CHANGES + "Tie,status,off,2026-12-22,2026-12-22\n", "ends on the next date"),
        ("changes", CHANGES + "Tie,status,off,noon,\n", "column 'from': found 'noon'"),
        ("changes", CHANGES + "Tie,status,off,03/04/2026,\n", "--day-first"),
        ("changes", CHANGES + "Tie,status,off,08:00-12:00,\n", "is an interval"),
        ("group_limits", LIMITS + "A,Steam 2,starts,,1,,\n", "row 2 ('A'), column 'members': the member"),
        ("group_limits", LIMITS + "A,none,starts,,1,,\n", "the member 'none' is no name"),
        ("group_limits", LIMITS + "A,,water,,1,,\n", "column 'quantity': found 'water'"),
        ("group_limits", LIMITS + "A,,starts,,1,,\nA,,fuel,,1,,\n", "duplicate of row 2"),
        ("reserves", "name,direction,time_min,requirement_mw,members\nR,up,5,1,X\n", "column 'members'"),
        ("bids", "name,max_mw,price\nTie,1,1\n", "bids.csv, row 2, column 'name': 'Tie' is a name in units"),
    ],
)
def test_refusals(tmp_path, table, text, words):
    assert words in refusal(read, tmp_path, **{table: text})


def test_from_and_to_take_what_a_time_column_does(tmp_path):
    cells = ["3.0,", "2 pm,24:00", "03/12/2026 06:00,22/12/2026", "22.12.2026 14:00,2026-12-23T00:00Z"]
    changes = read(tmp_path, changes=CHANGES + "".join(f"Tie,Status,OFF,{each}\n" for each in cells)).changes
    assert [(change.from_, change.to) for change in changes] == [
        (3, None),
        (dt.time(14), dt.time()),
        (dt.datetime(2026, 12, 3, 6), dt.datetime(2026, 12, 22)),
        (dt.datetime(2026, 12, 22, 14), dt.datetime(2026, 12, 23, tzinfo=dt.UTC)),
    ]
    system = read(tmp_path, Horizon(day_first=False), changes=CHANGES + "Tie,status,on,03/04/2026,\n")
    assert system.changes[0].from_ == dt.datetime(2026, 3, 4)


def test_the_cells_of_a_workbook_and_of_frames(tmp_path):
    noon, heading = dt.datetime(2026, 12, 22, 12), ["name", "field", "value", "from", "to"]
    rows = [["G", "status", "out", noon, dt.time(18)], ["G", "Pmax (MW)", 4.5, 2, None]]
    units = [["name", "p_max_mw"], ["G", 9]]
    book = read_system(saved_workbook(tmp_path, {"Units": units, "Changes": [heading, *rows]}))
    frames = {
        "units": pd.DataFrame(units[1:], columns=units[0]),
        "changes": pd.DataFrame(rows, columns=heading),
    }
    assert data_of(read_system(InMemory(place="system", value=frames))) == data_of(book)
    assert [(c.field, c.value, c.from_, c.to) for c in book.changes] == [
        ("status", "out", noon, dt.time(18)),
        ("p_max_mw", 4.5, 2, None),
    ]
    assert book.changes[1].place == "book.xlsx, sheet 'Changes', row 3 ('G')"
    frames["changes"]["from"] = pd.to_datetime([noon, None]).tz_localize("Europe/Berlin")
    first, second = read_system(InMemory(place="system", value=frames)).changes
    assert (first.from_, second.from_) == (dt.datetime(2026, 12, 22, 11, tzinfo=dt.UTC), None)
    frames["changes"] = pd.DataFrame()
    assert read_system(InMemory(place="system", value=frames)).changes == ()


def test_every_new_table_reads_back_from_a_folder_and_from_json(tmp_path):
    system = System(
        units=[
            {"name": "Steam 1", "p_max_mw": [30, 0], "p_min_mw": 5, "group": "steam", "inertia_mws": 90},
            {"name": "GT", "p_max_mw": 9, "fuel_curve": [[0, 1], [9, 20]], "fuel_price": [3, 4]},
        ],
        load_mw=[10, 8],
        renewables=[{"name": "Farm", "max_mw": [1, 2], "failure_rate_per_yr": [1, 50]}],
        storage=[{"name": "Dam", "power_mw": 5, "energy_mwh": 50, "inflow_mw": [2, 0]}],
        bids=[{"name": "Export", "max_mw": 4, "price_per_mwh": [-2, 80]}],
        reserves=[
            {"name": "R", "direction": "down", "time_min": 5, "requirement_mw": [1, 2], "members": ["GT"]}
        ],
        group_limits=[
            {"name": "L", "members": ["steam", "Dam"], "quantity": "energy_mwh", "max": 9, "to": 2}
        ],
        changes=[
            {"name": "GT", "field": "status", "value": "on", "from": "06:00", "to": "24:00"},
            {"name": "Dam", "field": "power_mw", "value": 1, "from": "2026-12-22T06:00+01:00"},
        ],
    )
    write_system(system, tmp_path)
    assert data_of(read_system(tmp_path)) == system
    assert data_of(read_system(saved(tmp_path, json.dumps(system.model_dump()), "s.json"))) == system


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name": "H"}, "changes[0], column 'name': no unit"),
        ({"from": 0}, "changes[0].from: found 0, expected the number of a period"),
        ({"from": "tomorrow"}, "changes[0].from: found 'tomorrow', expected the number of a period"),
        ({"from": 10**400}, "changes[0].from: found 1000"),
        ({"to": "7.5"}, "changes[0].to: found 7.5"),
        ({"value": "broken"}, "changes[0].value: found 'broken', expected a number, or the status"),
    ],
)
def test_json_names_the_index(tmp_path, change, words):
    changes = [{"name": "G", "field": "status", "value": "off"} | change]
    text = json.dumps({"units": [{"name": "G", "p_max_mw": 9}], "changes": changes})
    assert words in refusal(read_system, saved(tmp_path, text, "s.json"))
