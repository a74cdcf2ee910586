"""Folders and files, read without PyPSA."""

import datetime as dt
import subprocess
import sys
from math import nan

import h5py
import netCDF4
import pandas as pd
import pytest

import riskuc
from tests.support.pypsa_networks import network, write_folder

COAL = {"p_nom": 100, "marginal_cost": 20}
HOURS = [f"2026-03-01 {hour:02}:00:00" for hour in range(4)]
TWO_BUSES = {"a": {}, "b": {}}
LINE = {"bus0": "a", "bus1": "b", "x": 0.1, "s_nom": 50}
LINK = {"bus0": "a", "bus1": "b", "p_nom": 50}


@pytest.fixture
def folder(tmp_path):
    return lambda **tables: write_folder(network(**tables), tmp_path / "grid")


def by_hand(folder, **files):
    for name, text in files.items():
        (folder / f"{name.replace('__', '-')}.csv").write_text(text)
    return folder


def test_a_folder_is_solved_without_pypsa(folder):
    coal = COAL | {"committable": True, "p_min_pu": 0.4, "up_time_before": 0, "start_up_cost": 500}
    code = "import riskuc, sys; sys.modules['pypsa'] = None; print(riskuc.solve(sys.argv[1], gap=1e-6).cost)"
    run = subprocess.run([sys.executable, "-c", code, folder(generators={"coal": coal})], capture_output=True)
    assert float(run.stdout) == pytest.approx(500 + 20 * (60 + 100 + 90) + 100 * (40 + 30))


@pytest.mark.parametrize(("x", "places"), [(0.0, [(None, None)] * 2), (2.5, [(0, 0), (2.5, 0)])])
def test_buses_have_places_unless_all_are_at_the_origin(folder, x, places):
    path = folder(buses={"a": {}, "b": {"x": x}}, lines={"ab": LINE})
    assert [(bus.x, bus.y) for bus in riskuc.solve(path, network=True).network.buses] == places


def test_a_folder_of_an_old_release_with_rows_by_date(tmp_path):
    by_hand(
        tmp_path,
        buses="name\na\n",
        snapshots="name,weightings\n2015-01-01 00:00:00,0.5\n2015-01-01 00:30:00,0.5\n",
        loads="name,bus\ntown,a\n",
        loads__p_set="name,town\n2015-01-01 00:30,70\n2015-01-01 00:00,50\n2014-12-31 23:30,1\n",
        generators="name,bus,p_nom,marginal_cost,control\ncoal,a,100.0,20,PQ\n",
    )
    system = riskuc.read_system(tmp_path)
    assert (system.load_mw, system.time.step_min, system.time.start) == (
        (50, 70),
        30,
        dt.datetime(2015, 1, 1),
    )
    assert system.notices == ()


def test_a_folder_that_a_spreadsheet_saved(tmp_path):
    by_hand(
        tmp_path,
        buses="name\na\n",
        loads="Name;Bus;P_set\ntown;a;40,5\n",
        generators="\ufeffname;bus;p_nom;committable;e_sum_max\r\ncoal;a;99,5;WAHR;inf\r\n",
    )
    system = riskuc.read_system(tmp_path)
    assert (system.load_mw, system.units[0].p_max_mw, system.units[0].must_run) == ((40.5,), 99.5, False)


def test_our_own_folder_with_pypsas_file_names_stays_ours(tmp_path):
    by_hand(tmp_path, buses="name\na\n", generators="name,p_max_mw\ncoal,100\n", network="note\nours\n")
    assert not riskuc.read_system(tmp_path).units[0].must_run


def test_which_generators_are_renewables(folder):
    varying = {"p_nom": 10, "p_max_pu": [1, 0.5, 0.2, 1]}
    generators = {
        "west": {"p_nom": 10, "carrier": "offwind-dc"},
        "Solar 3": varying,
        "unnamed": varying,
        "Windsor": varying | {"carrier": "CCGT"},
        "repaired": varying | {"repair_h": 30},
        "slow": varying | {"carrier": "wind", "ramp_limit_up": 0.9},
        "slack": {"p_nom": float("inf"), "carrier": "load shedding", "marginal_cost": 3000},
    }
    system = riskuc.read_system(folder(generators=generators))
    kinds = {"west": "wind", "Solar 3": "solar", "unnamed": "other", "slack": "other"}
    assert {each.name: each.kind for each in system.renewables} == kinds
    assert [unit.name for unit in system.units] == ["dear", "Windsor", "repaired", "slow"]
    assert any("firm reserve: slow" in notice for notice in system.notices)


def test_a_minimum_that_moves_leaves_the_rate_of_response_as_stated(folder):
    coal = COAL | {"p_min_pu": [0.1, 0.3, 0.1, 0.1], "ramp_limit_up": 0.3}
    unit = riskuc.read_system(folder(generators={"coal": coal})).units[1]
    assert [unit.at(t).hourly_ramp_up_mw for t in range(4)] == pytest.approx([30, 10, 50, 30])
    assert [unit.at(t).response_mw_per_min for t in range(4)] == pytest.approx([0.5] * 4)


def test_a_network_of_renewables_alone(folder):
    wind = {"p_nom": 200, "marginal_cost": 2, "carrier": "wind"}
    assert riskuc.solve(folder(generators={"dear": wind})).cost == pytest.approx(2 * 320)


def test_failure_data_comes_from_columns_series_a_table_or_the_flag(folder, tmp_path):
    generators = {
        "dear": COAL | {"failure_rate_per_yr": [2, 2, 20, 2], "repiar_h": 1},
        "b": COAL | {"MTTF": 876},
        "c": COAL,
        "d": COAL,
    }
    (table := tmp_path / "failures.csv").write_text("name,failure_rate_per_yr\nc,30\n")
    ours = {"name": list(generators), "p_max_mw": 100, "must_run": True}
    ours["failure_rate_per_yr"] = [20, 10, 30, 40]
    result = riskuc.solve(folder(generators=generators, load=[250] * 4), reliability=table, failure_rate=40)
    expected = riskuc.solve(pd.DataFrame(ours), load=250)
    assert result.periods[2].ucr == pytest.approx(expected.periods[0].ucr, rel=1e-9)
    assert 0 < result.periods[0].ucr < result.periods[2].ucr
    assert any("'repiar_h'; did you mean" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("settings", "load_mw", "cost"),
    [
        ({"start": "2026-03-01 01:00", "hours": 2}, [140, 90], 100 * 230),
        ({"step": 30, "hours": 1}, [60, 60], 100 * 60),
        ({"load": [10, 10, 10, 10]}, [10] * 4, 100 * 40),
    ],
)
def test_the_horizon_can_be_chosen(folder, settings, load_mw, cost):
    result = riskuc.solve(folder(snapshots=HOURS), **settings)
    assert ([period.load_mw for period in result.periods], result.cost) == (load_mw, pytest.approx(cost))


def test_long_snapshots_are_weighted_or_repeated(folder):
    grid = folder(snapshots=[f"2026-03-01 {hour:02}:00" for hour in (0, 3, 6, 9)], weightings=3)
    assert riskuc.solve(grid).cost == riskuc.solve(grid, step=60).cost == pytest.approx(3 * 100 * 320)
    assert riskuc.read_system(grid, step=60, start="2026-03-01 05:00", hours=2).load_mw == (140, 90)
    with pytest.raises(riskuc.InputError, match="--step 60 repeats"):
        riskuc.read_system(grid, start="2026-03-01 03:00")


@pytest.mark.parametrize("snapshots", [None, HOURS])
@pytest.mark.parametrize("step", [60, 30])
def test_a_steep_derate_holds_in_its_own_hour(folder, snapshots, step):
    coal = COAL | {"committable": True, "p_max_pu": [1, 1, 0.3, 1], "ramp_limit_down": 0.2}
    coal |= {"ramp_limit_shut_down": 0.1, "p_init": 50}
    result = riskuc.solve(folder(generators={"coal": coal}, snapshots=snapshots, load=[150] * 4), step=step)
    output_mw = [period.output_mw["coal"] for period in result.periods]
    assert output_mw == pytest.approx([70, 50, 30, 100] if step == 60 else [70, 60, 50, 40, 30, 30, 100, 100])


@pytest.mark.parametrize("day", ["14/03/2026", "3/14/2026", "14 Mar 2026", "14.03.2026"])
def test_dates_that_a_spreadsheet_respelt(folder, day):
    grid = folder(snapshots=[f"{day} 0{hour}:00" for hour in range(4)])
    assert riskuc.read_system(grid).time.start == dt.datetime(2026, 3, 14)


def test_snapshots_with_offsets_keep_a_change_of_the_clocks(folder):
    labels = [f"2026-03-29 0{hour}:00:00+0{offset}:00" for hour, offset in ((0, 1), (1, 1), (3, 2), (4, 2))]
    assert riskuc.read_system(folder(snapshots=labels)).axis.times() == [t.replace(" ", "T") for t in labels]


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"generators": {"new": COAL | {"p_nom_extendable": True}}}, "p_nom_extendable.*'new'"),
        ({"generators": {"old": COAL | {"maintainable": True}}}, "maintainable.*'old'"),
        ({"generators": {"pump": COAL | {"sign": -1, "committable": True}}}, "negative output.*'pump'"),
        (
            {"storage_units": {"s": {"p_nom": 5, "cyclic_state_of_charge": True}}},
            "cyclic_state_of_charge.*'s'",
        ),
        ({"stores": {"s": {"e_nom": 5, "marginal_cost_storage": 1}}}, "marginal_cost_storage.*'s'"),
        ({"stores": {"s": {"e_nom": 5}}, "weightings": [1, 2, 1, 1]}, "unequal weightings.*'s'"),
        ({"buses": TWO_BUSES, "links": {"dc": LINK | {"efficiency": 0.9}}}, "losses.*'dc'"),
        ({"buses": TWO_BUSES, "links": {"dc": LINK}, "lines": {"ac": LINE}}, "in a loop.*'dc'"),
        ({"buses": TWO_BUSES, "links": {"chp": LINK | {"bus2": "a"}}}, "further buses.*'chp'"),
        (
            {"buses": {"h": {"carrier": "heat"}}, "loads": {"far": {"bus": "h", "p_set": 9}}},
            "electricity.*'h'",
        ),
        ({"global_constraints": {"own": {"type": "land_use"}}}, "'land_use'.*'own'"),
    ],
)
def test_what_cannot_be_expressed_is_refused_or_left_out_by_name(folder, tables, named):
    with pytest.raises(riskuc.InputError, match=f"cannot express.*{named}"):
        riskuc.read_system(folder(**tables))
    system = riskuc.read_system(folder(**tables), skip_unsupported=True)
    assert system.load_mw == (60, 140, 90, 30)
    assert any(notice.startswith("Left out") and named.split("*")[-1] in notice for notice in system.notices)


def test_buses_that_nothing_joins_balance_apart_on_the_network(folder):
    grid = folder(
        buses=TWO_BUSES, generators={"coal": COAL | {"bus": "b"}}, loads={"far": {"bus": "b", "p_set": 9}}
    )
    assert riskuc.solve(grid, network=True).cost == pytest.approx(100 * 320 + 20 * 36)
    assert any("only with --network" in notice for notice in riskuc.solve(grid).notices)


def test_a_solved_network_is_operated_at_the_capacity_that_was_chosen(folder):
    grid = folder(generators={"new": COAL | {"p_nom_extendable": True, "p_nom_opt": 73}})
    assert riskuc.read_system(grid, skip_unsupported=True).units[1].p_max_mw == 73


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"p_nom": "much"}, "column 'p_nom': found 'much', expected a number"),
        ({"p_nom": -5}, "column 'p_nom': found -5, expected at least 0"),
        ({"bus": "aa"}, "column 'bus': there is no bus 'aa'; did you mean 'a'"),
        ({"committable": "perhaps"}, "column 'committable': found 'perhaps', expected True or False"),
        ({"p_min_pu": [0, 0, 2, 0]}, "column 'p_min_pu': it is above p_max_pu in snapshot 3"),
        ({"p_set": [nan, 101, 0, 0]}, "column 'p_set': it is outside p_min_pu and p_max_pu in snapshot 2"),
        ({"marginal_cost": [1, nan, 1, 1]}, "series marginal_cost, snapshot 2: found nothing"),
    ],
)
def test_a_bad_value_is_named_with_its_place(folder, row, message):
    with pytest.raises(riskuc.InputError, match=rf"generators.csv, row 3 \('coal'\), {message}"):
        riskuc.read_system(folder(generators={"coal": COAL | row}))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"loads__p_set": ",town\n0,1\n1,2\n"}, "loads-p_set.csv: it has 2 rows for 4 snapshots"),
        ({"loads__p_set": ",town\n0,1\n1,x\n2,1\n3,1\n"}, "loads-p_set.csv, row 3, column 'town': found 'x'"),
        ({"generators": "name,bus\ng,a\ng,a\n"}, r"row 3 \('g'\): this name stands twice"),
        ({"generators": "name,bus\ng,a,7\n"}, "row 2: found 3 cells under 2 headings"),
        ({"loads__p_set": ""}, "loads-p_set.csv: it has 0 rows for 4 snapshots"),
        ({"generators": ""}, "no generator or store"),
        ({"snapshots": ",snapshot,stores\n0,0,1\n1,1,0\n2,2,1\n3,3,1\n"}, "row 3.*expected a number above 0"),
    ],
)
def test_a_bad_file_is_named(folder, files, message):
    with pytest.raises(riskuc.InputError, match=message):
        riskuc.read_system(by_hand(folder(), **files))


def test_a_netcdf_file_that_is_damaged_or_no_network(tmp_path):
    netCDF4.Dataset(path := tmp_path / "weather.nc", "w").close()
    with pytest.raises(riskuc.InputError, match="no PyPSA network"):
        riskuc.read_system(path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(riskuc.InputError, match="cannot be read as a PyPSA network"):
        riskuc.read_system(path)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_a_netcdf_file_may_not_point_at_another_file(way, tmp_path):
    with h5py.File(other := str(tmp_path / "other.h5"), "w") as file:
        file["values"] = [1.0]
    with h5py.File(path := tmp_path / "grid.nc", "w") as file:
        group = file.create_group("part")
        if way == "link":
            group["buses_i"] = h5py.ExternalLink(other, "values")
        elif way == "storage":
            group.create_dataset("buses_i", (8,), "u1", external=[(other, 0, 8)])
        else:
            layout = h5py.VirtualLayout((1,), float)
            layout[:] = h5py.VirtualSource(other, "values", (1,))
            group.create_virtual_dataset("buses_i", layout)
    with pytest.raises(riskuc.InputError, match="'part/buses_i' is a link, or keeps its values in another"):
        riskuc.read_system(path)
