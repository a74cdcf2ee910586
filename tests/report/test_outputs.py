import json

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
    assert visible(out) == {"result.json", "report.html", *(f"{name}.csv" for name in result.rows_by_table())}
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


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)],
)
def test_a_write_that_breaks_off_leaves_the_earlier_result_whole(tmp_path, monkeypatch, fault, raised):
    write_outputs(schedule_result(), tmp_path)
    before = contents(tmp_path)

    def break_off(*_):
        raise fault

    monkeypatch.setattr("riskuc.report.outputs.write_result", break_off)
    with pytest.raises(raised):
        write_outputs(schedule_result(3), tmp_path)
    assert contents(tmp_path) == before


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
