import datetime
import gc
from pathlib import Path

import pytest

import riskuc
from riskuc.formats.native.builtin import builtin_names, builtin_path
from riskuc.formats.system import read_system
from tests.support.tables import data_of, refusal, saved

SAMPLES = Path(__file__).parents[1] / "samples"
FILES = {
    "units.csv": "name,p_max_mw,bus\nA,100,01\n",
    "Load.csv": "hour,load_mw,reserve_mw\n1,50,5\n2,60,6\n3,70,7\n",
    "buses.csv": "name,peak_load_mw\n01,0\n02,70\n",
    "lines.csv": "name,From,To,reactance_pu,MTTF (h)\nL,01,02,0.1,4380\n",
    "renewables.csv": "name,kind,max_mw\nFarm,Wind,\nRiver,hydro,8\n",
    "renewables_max_mw.csv": "hour,Farm\n1,10\n2,20\n3,30\n",
    "README.md": "",
}


def folder_with(folder, **changes):
    for name, text in (FILES | {f"{name}.csv": text for name, text in changes.items()}).items():
        saved(folder, text, name)
    return folder


def test_a_folder(tmp_path):
    system = read_system(folder_with(tmp_path))
    assert (system.name, system.load_mw, system.reserve_mw) == (tmp_path.name, (50, 60, 70), (5, 6, 7))
    assert [(r.kind, r.max_mw) for r in system.renewables] == [("wind", (10, 20, 30)), ("hydro", (8, 8, 8))]
    assert (system.lines[0].to_bus, system.lines[0].failure_rate_per_yr, system.notices) == ("02", 2, ())


def test_hours_cut_every_series(tmp_path):
    system = riskuc.read_system(folder_with(tmp_path), hours=2)
    assert (system.load_mw, system.reserve_mw, system.renewables[0].max_mw) == ((50, 60), (5, 6), (10, 20))
    assert "has only 3" in refusal(riskuc.read_system, tmp_path, hours=4)
    assert "no series to cut" in refusal(riskuc.read_system, tmp_path / "units.csv", hours=4)
    assert "no times to choose from" in refusal(riskuc.read_system, tmp_path, date=datetime.date(2020, 1, 1))


def test_an_unknown_file_is_mentioned(tmp_path):
    (notice,) = read_system(folder_with(tmp_path, storge="")).notices
    assert "'storge.csv' is not used; the nearest known table is 'storage'" in notice


def test_faults_of_all_tables_are_listed_together(tmp_path):
    folder = folder_with(
        tmp_path,
        units="name,p_max_mw,bus\nA,100,1\n",
        lines="name,from_bus,to_bus,reactance_pu\nL,01,01,1\n",
        renewables_max_mw="hour,Frm\n1,10\n2,10\n3,10\n",
    )
    message = refusal(read_system, folder)
    assert "units.csv, row 2 ('A'), column 'bus': unknown bus '1'; did you mean '01'?" in message
    assert "lines.csv, row 2 ('L'): from_bus and to_bus are both" in message
    assert "did you mean 'Farm'?" in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"renewables_max_mw": "hour,Farm\n1,10\n"}, "has 1 rows, but Load.csv has 3"),
        ({"renewables": "name\nFarm\nSun\n"}, "a column in the table renewables_max_mw"),
        ({"generators": "name\n"}, "both the units table"),
    ],
)
def test_tables_that_disagree(tmp_path, changes, words):
    assert words in refusal(read_system, folder_with(tmp_path, **changes))


def test_what_is_not_a_system(tmp_path):
    assert "no units.csv" in refusal(read_system, tmp_path)
    assert "the built-in systems are island, island-week, rbts" in refusal(read_system, "rts97")
    assert "not a file name" in refusal(read_system, "a\0.csv")
    for text, words in [
        ("[1]", "neither a pglib-uc case"),
        ('{"units": [}', "line 1, column 12: not valid JSON"),
        ('{"units": [], "units": []}', "the key 'units' stands twice"),
        ('{"format": 2, "units": []}', "format 2 is newer"),
    ]:
        assert words in refusal(read_system, saved(tmp_path, text, "s.json"))


def test_the_stored_samples_of_format_1_open():
    system = read_system(SAMPLES / "system_1.json")
    assert data_of(read_system(SAMPLES / "system_1")) == data_of(system)
    assert system.units[0].cost_curve == ((40, 900), (70, 1500), (100, 2200))
    assert (system.renewables[0].max_mw, system.storage[0].energy_mwh) == ((10, 25.5), 40)


@pytest.mark.parametrize(
    ("name", "units", "installed_mw", "buses", "lines", "peak_mw"),
    [("rts79", 32, 3405, 24, 38, 2850), ("rbts", 11, 240, 6, 9, 185)],
)
def test_built_in_systems_have_their_published_size(name, units, installed_mw, buses, lines, peak_mw):
    system = read_system(builtin_path(name))
    assert [unit.name for unit in system.units] == [f"U{number}" for number in range(1, units + 1)]
    assert sum(unit.p_max_mw for unit in system.units) == installed_mw
    assert (len(system.buses), len(system.lines), system.periods, system.notices) == (buses, lines, 24, ())
    assert sum(bus.peak_load_mw for bus in system.buses) == peak_mw
    for unit in system.units:
        down_h = unit.failure_rate_per_yr * unit.repair_h
        assert unit.forced_outage_rate == pytest.approx(down_h / (8760 + down_h), abs=5e-4)
        assert unit.initial_h is None


def test_only_listed_names_are_built_in():
    assert builtin_names() == ("island", "island-week", "rbts", "rts79", "rts79-day")
    assert builtin_path("../models/rts79") is None


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("day.toml", 'system = "rts79"', "`riskuc run` takes it"),
        ("day.json", '{"system": "rts79"}', "`riskuc run` takes it"),
        ("result.json", '{"format": 1, "periods": []}', "give the result as --schedule"),
        ("gen.csv", "GEN UID,PMax MW\nA,1", "name the folder that holds it"),
    ],
)
def test_a_file_of_another_kind_is_told_where_it_belongs(tmp_path, name, text, words):
    saved(tmp_path, "", "timeseries_pointers.csv")
    assert words in refusal(read_system, saved(tmp_path, text, name))


def test_a_refused_file_leaves_the_garbage_collector_running(tmp_path):
    refusal(read_system, saved(tmp_path, "name,p_max_mw\nA,many\n"))
    assert gc.isenabled()
