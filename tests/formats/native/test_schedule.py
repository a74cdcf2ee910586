import pytest

from riskuc.formats.core.notices import collected_notices
from riskuc.formats.core.writing import write_csv
from riskuc.formats.native.results import result_json
from riskuc.formats.native.schedule import read_schedule
from riskuc.studies.operating.result import Period, ScheduleResult
from tests.support.tables import refusal, saved, saved_workbook

OUTPUTS = [{"007": 10.5, "B": 0}, {"B": 20}]
RESULT = ScheduleResult(
    study="solve",
    status="optimal",
    periods=[
        Period(
            load_mw=9, output_mw={"=1+1": 1.234, "NA": 0}, storage_mw={"S": -2}, renewable_output_mw={"W": 3}
        ),
        Period(load_mw=9, output_mw={"NA": 7}, storage_mw={"S": 2}, renewable_output_mw={"W": 0}),
    ],
)


def dispatch(schedule):
    return [(period.output_mw, period.renewable_output_mw, period.storage_mw) for period in schedule.periods]


def test_what_we_wrote_reads_back(tmp_path):
    (tmp_path / "result.json").write_text(result_json(RESULT), encoding="utf-8")
    write_csv(tmp_path / "schedule.csv", RESULT.rows_by_table()["schedule"])
    for path in (tmp_path, tmp_path / "result.json", tmp_path / "schedule.csv"):
        assert dispatch(read_schedule(path)) == dispatch(RESULT)
    assert read_schedule(tmp_path).periods[0].load_mw == 9


@pytest.mark.parametrize(
    "text",
    [
        "hour,007,B\n1,10.5,0\n2,,20\n",
        "007;B\n10,5;0\noff;20\n",
        "name,1,2\n007,10.5,\nB,0,20\n",
        "unit,hour,output_mw\nB,2,20\nB,1,0\n007,2,\n007,1,10.5\n",
        "hour,name,on,output_mw\n1,007,1,10.5\n1,B,1,0\n2,007,0,0\n2,B,1,20\n",
        "time,name,output_mw\n2024-01-01 00:00,007,10.5\n2024-01-01 00:00,B,0\n2024-01-01 01:00,B,20\n",
    ],
)
def test_forms_of_a_table(tmp_path, text):
    assert [period.output_mw for period in read_schedule(saved(tmp_path, text)).periods] == OUTPUTS


def test_one_hour_from_a_workbook(tmp_path):
    path = saved_workbook(tmp_path, {"Sheet1": [["name", "output_mw"], ["A", None], ["B", 20]]})
    assert [period.output_mw for period in read_schedule(path).periods] == [{"B": 20}]


def test_a_heading_may_be_any_name(tmp_path):
    assert read_schedule(saved(tmp_path, "hour,#1,NA,Notes\n1,5,6,calm\n")).periods[0].output_mw == {
        "#1": 5,
        "NA": 6,
    }


def test_zeros_in_place_of_blanks_are_mentioned(tmp_path):
    with collected_notices() as notices:
        read_schedule(saved(tmp_path, "hour,A,B\n1,0,5\n2,5,5\n"))
    assert "0 means on at 0 MW" in notices[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hour,name,output_mw\n1,A,5\n3,A,5\n", "missing between 'hour 1' and 'hour 3'"),
        ("hour,name,output_mw\n1,A,5\n1,A,6\n", "stands twice in this period"),
        ("name,output_mw\nA,-5\n", "only the kind storage"),
        ("name,on,output_mw\nA,no,5\n", "disagrees"),
        ("name,mw\nA,5\n", "'output_mw' is missing"),
        ("hour,A,A\n1,5,5\n", "stands twice"),
        ('{"rows": []}', "not the result of solve or assess"),
        ('{"status": "infeasible", "periods": []}', "holds no schedule; its status is 'infeasible'"),
        ('{"format": 2, "periods": [{}]}', "format 2 is newer"),
        ('{"periods": [{"output_mw": {"A": "x"}}]}', "periods[0].output_mw.A: found 'x', expected a number"),
    ],
)
def test_refusals(tmp_path, text, words):
    assert words in refusal(read_schedule, saved(tmp_path, text))
