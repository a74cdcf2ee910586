import json
import os
import time

import pytest

from riskuc.errors import InputError
from riskuc.report.outputs import check_writable, save_result, write_outputs
from riskuc.studies.core.stored import read_result
from tests.support.results import AWKWARD_NAMES, infeasible_result, schedule_result, sweep_result


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def visible(folder):
    return {name for name in contents(folder) if not name.startswith(".")}


def test_the_folder_holds_the_result_its_tables_and_the_report(tmp_path):
    result = schedule_result(2, AWKWARD_NAMES)
    write_outputs(result, out := tmp_path / "new" / "out")
    assert visible(out) == {
        "result.json",
        "report.html",
        "schedule.xlsx",
        *(f"{name}.csv" for name in result.rows_by_table()),
    }
    assert read_result(out) == result
    assert ",=1+1," not in (out / "schedule.csv").read_text(encoding="utf-8")


def test_a_later_result_leaves_no_stale_table_and_no_file_of_the_user_is_touched(tmp_path, caplog):
    write_outputs(schedule_result(), tmp_path)
    mine = {"notes.csv": b"a,b", "sweep.csv": b"my own sweep", "periods.csv": b"edited since"}
    for name, data in mine.items():
        (tmp_path / name).write_bytes(data)
    for _ in range(2):
        write_outputs(sweep_result(), tmp_path)
    assert visible(tmp_path) == {*mine, "sweep-2.csv", "result.json", "report.html"}
    assert mine.items() <= contents(tmp_path).items()
    assert "the new table is sweep-2.csv" in caplog.text


@pytest.mark.parametrize("earlier", [None, schedule_result()])
@pytest.mark.parametrize("name", ["report.html", "result.json"])
def test_a_report_or_result_of_the_users_or_an_edited_one_stays(tmp_path, caplog, name, earlier):
    if earlier:
        save_result(earlier, tmp_path)
    with (tmp_path / name).open("a") as file:
        file.write("\n")
    mine = (tmp_path / name).read_bytes()
    for _ in range(2):
        assert save_result(sweep_result(), tmp_path)[name] == name.replace(".", "-2.")
    assert (tmp_path / name).read_bytes() == mine
    assert visible(tmp_path) == {"report.html", "result.json", "sweep.csv", name.replace(".", "-2.")}
    assert f"{name} is yours" in caplog.text
    assert read_result(tmp_path) == sweep_result()
    (tmp_path / name).unlink()
    save_result(sweep_result(), tmp_path)
    assert visible(tmp_path) == {"report.html", "result.json", "sweep.csv"}


def test_the_users_report_and_link_stay_where_no_report_is_written(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    (tmp_path / "sweep.csv").symlink_to("nowhere")
    write_outputs(sweep_result(), tmp_path, with_report=False)
    assert (tmp_path / "report.html").read_text() == "mine" and (tmp_path / "sweep.csv").is_symlink()


@pytest.mark.parametrize("name", ["report.html", "result.json"])
@pytest.mark.parametrize("change", [None, "replaced", "saved a day later"])
def test_a_folder_that_lists_only_its_tables_is_still_ours(tmp_path, name, change):
    write_outputs(schedule_result(), tmp_path)
    (tmp_path / "schedule.xlsx").unlink()
    listing = tmp_path / ".riskuc-tables.json"
    tables = {key: value for key, value in json.loads(listing.read_text()).items() if key.endswith(".csv")}
    listing.write_text(json.dumps(tables))
    if change == "replaced":
        (tmp_path / name).write_text('{"format": 1}')
    elif change:
        os.utime(tmp_path / name, (time.time() + 86400,) * 2)
    write_outputs(sweep_result(), tmp_path)
    numbered = {name.replace(".", "-2.")} if change else set()
    assert visible(tmp_path) == {"report.html", "result.json", "sweep.csv"} | numbered


@pytest.mark.parametrize("name", ["plan.xlsx", "new/Plan.CSV", "result.json", "report.html"])
def test_the_name_of_a_file_is_refused_unless_it_is_a_folder_already(tmp_path, name):
    with pytest.raises(InputError, match="this names a file"):
        save_result(sweep_result(), tmp_path / name)
    assert contents(tmp_path) == {}
    (tmp_path / name).mkdir(parents=True)
    assert save_result(sweep_result(), tmp_path / name)


@pytest.mark.parametrize("name", ["run-0.5", "v1.2", "case.old", "2026.01.05", ".hidden", "a.csv/out"])
def test_a_dot_in_the_name_of_a_folder_is_fine(tmp_path, name):
    assert save_result(sweep_result(), tmp_path / name)


def test_a_run_without_an_answer_never_replaces_one_with_an_answer(tmp_path):
    assert save_result(infeasible_result(), tmp_path)
    assert save_result(infeasible_result(), tmp_path)
    assert json.loads((tmp_path / "result.json").read_bytes())["status"] == "infeasible"
    assert save_result(schedule_result(), tmp_path)
    before = contents(tmp_path)
    assert not save_result(infeasible_result(), tmp_path)
    assert contents(tmp_path) == before


def test_without_a_report_an_earlier_one_goes(tmp_path):
    write_outputs(schedule_result(), tmp_path)
    write_outputs(sweep_result(), tmp_path, with_report=False)
    assert visible(tmp_path) == {"result.json", "sweep.csv"}


@pytest.mark.parametrize("name", ["file", "file/out", "x" * 300])
def test_a_place_that_cannot_hold_results_is_refused(tmp_path, name):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(InputError, match="cannot write results there"):
        check_writable(tmp_path / name)


def test_checking_a_place_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "out")
    assert contents(tmp_path) == {}
