"""A random system, saved in any form, reads back the same."""

import tempfile
from decimal import Decimal
from itertools import accumulate
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.formats.native.builtin import builtin_names, builtin_path
from riskuc.formats.native.load import read_load
from riskuc.formats.native.schedule import read_schedule
from riskuc.formats.system import read_system
from riskuc.formats.tables.headings import Headings
from riskuc.formats.times.columns import TIME_COLUMNS
from riskuc.system.system import System
from tests.support.system_writer import system_rows, write_system
from tests.support.tables import data_of, delimited, saved, saved_workbook

PLAIN_NAMES = [
    "007",
    "7",
    "NA",
    "null",
    "Köln Süd",
    "1,234",
    "1.5",
    "a;b",
    'the "B"',
    "<script>",
    "#1",
    "TRUE",
    "x|y",
]
FORMULAS = ["=1+1", "-A", "+1", "@A", "'=A", "''+"]
# What our own tables must carry, if not every form: any text without control characters or outer spaces.
ANY_NAMES = st.sampled_from([*PLAIN_NAMES, *FORMULAS, "name"]) | st.text(
    st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6
).filter(lambda name: Headings(TIME_COLUMNS).column(name) is None)
AMOUNTS = st.integers(1, 5_000_000).map(lambda n: n / 1000) | st.integers(1, 5000).map(float)


@st.composite
def unit_values(draw):
    p_min_mw, p_max_mw = sorted([draw(AMOUNTS), draw(AMOUNTS) + 5000])
    values = {"p_min_mw": p_min_mw, "p_max_mw": p_max_mw, "must_run": draw(st.booleans())}
    values |= {
        "failure_rate_per_yr": draw(st.none() | AMOUNTS),
        "initial_h": draw(st.sampled_from([None, -3, 1200])),
    }
    if draw(st.booleans()):
        return values | {"cost_linear": -draw(AMOUNTS), "start_cost": draw(AMOUNTS), "output_mw": 0.0}
    lags = accumulate(draw(st.lists(st.integers(1, 9), min_size=1, max_size=3)))
    return values | {
        "cost_curve": [(0, draw(AMOUNTS)), (20_000, draw(AMOUNTS))],
        "start_costs": [(lag, 10.5 * lag) for lag in lags],
        "derated_states": [(0.5, draw(AMOUNTS))],
    }


@st.composite
def systems(draw, names):
    unit, other, farm, store, spare, north, south = draw(st.lists(names, min_size=7, max_size=7, unique=True))
    hours = draw(st.integers(1, 3))
    series = st.lists(AMOUNTS, min_size=hours, max_size=hours)
    wind_mw = draw(series)
    return System(
        units=[{"name": name, "bus": north, **draw(unit_values())} for name in (unit, other)],
        load_mw=draw(series),
        reserve_mw=draw(st.just([]) | series),
        renewables=[
            {"name": farm, "kind": "wind", "max_mw": wind_mw, "min_mw": draw(st.sampled_from([[], wind_mw]))}
        ],
        storage=[{"name": store, "power_mw": draw(AMOUNTS), "energy_mwh": 9, "charge_efficiency": 0.925}],
        standby=[{"name": spare, "kind": "hot_reserve", "p_max_mw": draw(AMOUNTS)}],
        buses=[{"name": north}, {"name": south, "peak_load_mw": draw(AMOUNTS), "load_mw": draw(series)}],
        lines=[{"name": unit, "from_bus": north, "to_bus": south, "reactance_pu": 1e-5}],
    )


def grid(rows, spell_heading, spell_cell):
    headings = [spell_heading(key) if key.islower() and "_" in key else key for key in rows[0]]
    return [headings, *([spell_cell(value) for value in row.values()] for row in rows)]


def spelt(value, marks, yes_no):
    if isinstance(value, bool):
        return yes_no[not value]
    if isinstance(value, tuple):
        return " ".join("=".join(spelt(float(part), marks, yes_no) for part in pair) for pair in value)
    if isinstance(value, float):
        # Five decimals, as a formatted column has them; three alone would be ambiguous.
        return f"{Decimal(repr(value)):,.5f}".translate({ord(","): marks[0], ord("."): marks[1]})
    return value


@settings(max_examples=60)
@given(systems(ANY_NAMES))
def test_our_own_folder_and_json(system):
    with tempfile.TemporaryDirectory() as folder:
        write_system(system, folder)
        assert data_of(read_system(folder)) == system
        assert data_of(read_system(saved(Path(folder), system.model_dump_json(), "s.json"))) == system


@settings(max_examples=100)
@given(
    system=systems(st.sampled_from(PLAIN_NAMES)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("'", ".")]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    heading=st.sampled_from([str, str.upper, lambda key: f" {key.replace('_', ' ').title()} "]),
    yes_no=st.sampled_from([("yes", "no"), ("TRUE", "FALSE"), ("1", "0"), ("Y", "N")]),
    title=st.sampled_from([[], [["Plant data; as of May, 2024"], []]]),
)
def test_every_form_of_text(system, encoding, delimiter, marks, line_end, heading, yes_no, title):
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in system_rows(system).items():
            cells = title + grid(rows, heading, lambda value: spelt(value, marks, yes_no))
            saved(Path(folder), delimited(cells, delimiter, line_end), f"{name}.csv", encoding)
        assert data_of(read_system(folder)) == system


@settings(max_examples=15)
@given(systems(st.sampled_from(PLAIN_NAMES)))
def test_a_workbook(system):
    def cell(value):
        return spelt(value, ("", "."), ()) if isinstance(value, tuple) else value

    with tempfile.TemporaryDirectory() as folder:
        sheets = {name: grid(rows, str.upper, cell) for name, rows in system_rows(system).items()}
        read = data_of(read_system(saved_workbook(Path(folder), sheets)))
    assert read == system


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_systems(tmp_path, name):
    system = read_system(builtin_path(name))
    write_system(system, tmp_path)
    assert data_of(read_system(tmp_path)) == data_of(system)


PIECES = [
    *',,,;\t"\n\n\n#=:%- ',
    *["1", "2", "0.5", "1,234", "1e400", "A", "NA", "24:00", "03/04/2020", "2020-01-01", "9999-12-31T23:00Z"],
]
HEADERS = [
    "name,p_max_mw,cost_curve",
    "time,load_mw",
    "date,hour,load_mw",
    "hour,name,output_mw",
    "name,1,2",
    "",
]


@settings(max_examples=300)
@given(st.sampled_from(HEADERS), st.lists(st.sampled_from(PIECES), max_size=14))
def test_any_text_is_read_or_refused_by_name(header, pieces):
    with tempfile.TemporaryDirectory() as folder:
        path = saved(Path(folder), f"{header}\n{''.join(pieces)}")
        for reader in (read_system, read_load, read_schedule):
            try:
                assert reader(path)
            except InputError as error:
                assert all("units.csv" in fault for fault in error.faults)


@pytest.mark.parametrize("name", ["Day", "HR"])
def test_a_name_that_reads_as_a_time_column_is_refused_rather_than_lost(name, tmp_path):
    system = System(units=[{"name": "G", "p_max_mw": 9}], load_mw=[5], buses=[{"name": name, "load_mw": [5]}])
    write_system(system, tmp_path)
    with pytest.raises(InputError, match=name):
        read_system(tmp_path)
