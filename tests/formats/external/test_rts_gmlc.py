"""A made-up folder in the layout of RTS-GMLC, small enough to work out by hand."""

import datetime

import pytest

import riskuc
from riskuc import read_system
from riskuc.formats.native.reliability import read_reliability
from tests.support.tables import refusal, saved

SECOND_DAY = datetime.date(2020, 2, 29)
GEN = """GEN UID,Bus ID,Gen ID,Unit Group,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,\
Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,\
Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,FOR,MTTF Hr,MTTR Hr,Fuel Price $/MMBTU,\
Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM,\
Pump Load MW,Storage Roundtrip Efficiency
1_STEAM_1,1,1,U90,STEAM,90,30,2.2,4.5,3,12,1,0.5,300,200,100,7,0.04,876,40,2,0.333333333,0.5,1,NA,12000,8000,9000,NA,1,0,0
1_WIND_1,1,1,W,WIND,50,0,0,0,50,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,0,0
2_HYDRO_1,2,1,H,HYDRO,50,0,0,0,50,0,0,0,0,0,0,0,0.01,1980,20,0,1,0,0,NA,3412,0,0,NA,0,0,0
2_CSP_1,2,1,C,CSP,20,3,1,1,2,0,0,0,0,0,0,0,0.04,576,24,0,0.15,1,NA,NA,1,1,NA,NA,0,0,0
3_STORAGE_1,3,1,S,STORAGE,10,0,0,0,10,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0,8,81
"""
POINTED = ["Area,1,MW Load", "Area,2,MW Load", "Generator,1_WIND_1,PMax MW", "Generator,2_HYDRO_1,PMax MW"]
POINTED += ["Generator,2_HYDRO_1,PMin MW", "Reserve,Spin_Up_R1,Requirement", "Reserve,Reg_Up,Requirement"]
FILES = {
    "SourceData/gen.csv": GEN,
    "SourceData/bus.csv": "Bus ID,Bus Name,BaseKV,MW Load,Area\n"
    "1,Ash,138,30,1\n2,Elm,138,10,1\n3,Oak,230,5,2\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,R,X,Cont Rating,LTE Rating,STE Rating,"
    "Perm OutRate,Duration,Tr Ratio\nA1,1,2,0.003,0.014,175,193,200,0.24,16,0\nA2,2.0,3.0,0,0.1,50,60,70,0,0,1.25\n",
    "SourceData/dc_branch.csv": "UID\nDC1\n",
    "SourceData/storage.csv": "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
    "3_STORAGE_1,H,0.04,0.01,head\n3_STORAGE_1,T,1,1,tail\n",
    "SourceData/timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
    + "".join(
        f"DAY_AHEAD,{row},99,../series/ALL/day.csv\nREAL_TIME,{row},99,../absent.csv\n" for row in POINTED
    ),
    "series/All/day.csv": "Year,Month,Day,Period,1,2,1_WIND_1,2_HYDRO_1,Spin_Up_R1\n"
    + "".join(
        f"2020,{month},{day},{hour},{4 * day},{hour},{hour / 2},6,3\n"
        for month, day in ((2, 28), (2, 29), (3, 1))
        for hour in range(1, 25)
    ),
}


def folder_with(folder, old="", new=""):
    for name, text in FILES.items():
        saved(folder, text.replace(old, new), name)
    return folder


def test_a_thermal_unit(tmp_path):
    (unit,) = read_system(folder_with(tmp_path)).units
    # 12, 8 and 9 MMBTU/MWh at 2 $/MMBTU, and 1 $/MWh on top.
    assert unit.cost_curve == ((30, 30 * 25), (45, 750 + 15 * 17), (90, 1005 + 45 * 19))
    assert unit.start_costs == ((3, 407), (12, 607))
    assert (unit.min_up_h, unit.min_down_h, unit.initial_h, unit.bus) == (5, 3, None, "1")
    assert (unit.failure_rate_per_yr, unit.repair_h, unit.forced_outage_rate, unit.ramp_mw_per_min) == (
        10,
        40,
        0.04,
        3,
    )


def test_any_stretch_of_hours(tmp_path):
    system = read_system(folder_with(tmp_path) / "SourceData", date=SECOND_DAY, hours=26)
    assert system.load_mw[22:] == (116 + 23, 116 + 24, 4 + 1, 4 + 2)
    assert [bus.load_mw[0] for bus in system.buses] == [87, 29, 1]
    assert system.reserve_mw == (3,) * 26
    wind, hydro = system.renewables
    assert (wind.kind, wind.max_mw[:2], wind.min_mw) == ("wind", (0.5, 1), ())
    assert (hydro.kind, hydro.min_mw) == ("hydro", (6,) * 26)
    assert riskuc.adequacy(tmp_path, date=SECOND_DAY).load_hours == 48
    evening = read_system(tmp_path, start="2020-02-29 23:00", hours=2)
    assert (evening.load_mw, evening.time.time(1)) == ((116 + 24, 4 + 1), "2020-03-01T00:00:00")


def test_a_bus_stands_at_its_longitude_and_latitude(tmp_path):
    rows = FILES["SourceData/bus.csv"].splitlines()
    placed = [f"{rows[0]},lat,lng", *(f"{row},33.{n},-113.{n}" for n, row in enumerate(rows[1:]))]
    system = read_system(folder_with(tmp_path, "\n".join(rows), "\n".join(placed)))
    assert [(bus.x, bus.y) for bus in system.buses] == [(-113, 33), (-113.1, 33.1), (-113.2, 33.2)]


def test_network_and_storage(tmp_path):
    system = read_system(folder_with(tmp_path))
    lines = [
        (x.reactance_pu, x.rating_mw, x.emergency_rating_mw, x.failure_rate_per_yr) for x in system.lines
    ]
    assert lines == [(0.014, 175, 193, 0.24), (0.125, 50, 60, None)]
    (store,) = system.storage
    assert (store.power_mw, store.charge_mw, store.energy_mwh, store.initial_mwh) == (10, 8, 40, 10)
    assert (store.charge_efficiency, store.discharge_efficiency) == pytest.approx((0.9, 0.9))


def test_what_is_assumed_or_left_out_is_said(tmp_path):
    system = read_system(folder_with(tmp_path))
    assert system.periods == 24
    for words in ("first day, 2020-02-28", "2_CSP_1", "DC line", "Reg_Up", "no initial state"):
        assert words in " ".join(system.notices)


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        ("", "", {"date": datetime.date(2021, 1, 1)}, "runs from 2020-02-28 00:00 to 2020-03-02 00:00"),
        ("", "", {"date": SECOND_DAY, "hours": 49}, "has only 48 from 2020-02-29"),
        ("2020,2,28,5,112,5,2.5,6,3\n", "", {}, "a gap"),
        (
            "2020,2,29,1,116,1,0.5,6,3\n",
            "",
            {"date": SECOND_DAY},
            "missing between '2020-02-28 23:00' and '2020-02-29 01:00'",
        ),
        ("../series/ALL", "../../elsewhere", {}, "outside the RTS-GMLC folder"),
        ("../series/ALL", "/elsewhere", {}, "outside the RTS-GMLC folder"),
        ("../series/ALL", "../absent", {}, "no such file"),
        ("Oak,230,5,2", "Oak,230,5,7", {}, "area '7' needs"),
        ("STEAM,90,30", "STEAM,,30", {}, "row 2 ('1_STEAM_1'), column 'PMax MW': a value is required"),
    ],
)
def test_refusals(tmp_path, old, new, options, words):
    assert words in refusal(read_system, folder_with(tmp_path, old, new), **options)


def test_gen_csv_as_reliability_data(tmp_path):
    steam, wind, *_ = read_reliability(saved(tmp_path, GEN, "gen.csv")).units
    assert (steam.name, steam.failure_rate_per_yr, steam.ramp_mw_per_min) == ("1_STEAM_1", 10, 3)
    assert (wind.failure_rate_per_yr, wind.repair_h) == (0, None)
