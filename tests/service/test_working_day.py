"""A working day as jobs: new tables, one day after another, and the further downloads."""

import io
from pathlib import Path

import highspy
import pytest
from openpyxl import load_workbook

from tests.support.command import UNITS_CSV
from tests.support.servers import QUICK_JOB

TWO_HOURS = {"system": "u.csv", "load": [60, 60], "files": {"u.csv": UNITS_CSV}}
# Once it runs, Slow must stay on for three hours, though Cheap could serve a load of 60 alone.
SLOW_CSV = "name,p_max_mw,p_min_mw,cost_linear,min_up_h,initial_h\nCheap,100,0,10,1,5\nSlow,50,20,30,3,-5\n"


def refusal(service, **job):
    response = service.post("/v1/jobs", json=job)
    assert response.status_code == 422, response.text
    return response.json()["detail"]


def test_a_job_follows_an_earlier_one_by_its_id_or_by_its_uploaded_result(service):
    system = {"system": "u.csv", "files": {"u.csv": SLOW_CSV}}
    first = service.submit(system | {"load": [60, 120]})
    service.result(first)
    document = service.get(f"/v1/jobs/{first}/result").content
    upload = service.post("/v1/uploads?name=result.json", content=document).json()["name"]
    for after in (first, f"job:{first}", upload):
        periods = service.result(service.submit(system | {"load": [60] * 3, "after": after}))["periods"]
        assert [period["output_mw"].get("Slow") for period in periods] == [20, 20, None]
    assessed = service.result(service.submit(system | {"study": "assess", "schedule": first}))
    assert assessed["cost"] == pytest.approx(600 + 1000 + 600)


def test_a_job_cannot_follow_one_that_is_unknown_or_has_no_schedule(service):
    assert "there is no job" in refusal(service, **TWO_HOURS, after="0" * 32)
    service.result(infeasible := service.submit(TWO_HOURS | {"load": 999}))
    assert f"{infeasible}.json: this result holds no schedule" in refusal(
        service, **TWO_HOURS, after=infeasible
    )
    assert service.get(f"/v1/jobs/{infeasible}/schedule.xlsx").status_code == 404


def test_the_workbook_is_a_download_and_the_risk_is_said_in_words(service):
    result = service.result(job_id := service.submit(QUICK_JOB))
    response = service.get(f"/v1/jobs/{job_id}/schedule.xlsx")
    assert response.headers["content-disposition"] == 'attachment; filename="schedule.xlsx"'
    rows = load_workbook(io.BytesIO(response.content))["Schedule"].iter_rows(values_only=True)
    running = {row[0]: row[2] for row in rows if row[1] == "unit" and row[2] != "off"}
    assert running == pytest.approx(result["periods"][0]["output_mw"])
    days = 1 / result["periods"][0]["cgrr"] / 24
    assert service.job(job_id)["risk_in_words"] == f"about once in {days:.0f} days at this level"
    assert service.get(f"/v1/jobs/{job_id}/model").status_code == 404


def test_a_fault_in_a_new_table_names_the_file_as_it_was_sent(service):
    files = TWO_HOURS["files"] | {"trip.csv": "name,field,value,from,to\nNobody,status,out,1,1\n"}
    detail = refusal(service, **TWO_HOURS | {"files": files}, changes="trip.csv")
    assert detail.startswith("trip.csv, row 2") and "Nobody" in detail


@pytest.mark.parametrize("name", ["../model.lp", "/model.lp", "folder/model.lp", "..\\model.lp", 'a"\n.lp'])
def test_a_job_names_no_place_for_its_model(service, name):
    assert "write_model: give only a name" in refusal(service, **TWO_HOURS, write_model=name)


def test_a_job_cannot_customize(service):
    assert "customize: only Python" in refusal(service, **TWO_HOURS, customize="print")


def test_the_model_is_a_download_and_no_file_of_the_server(service, tmp_path):
    result = service.result(job_id := service.submit(TWO_HOURS | {"write_model": "Köln day.lp"}))
    response = service.get(f"/v1/jobs/{job_id}/model")
    assert response.headers["content-disposition"].endswith("K%C3%B6ln%20day.lp")
    (tmp_path / "got.lp").write_bytes(response.content)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "got.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(result["cost"], rel=1e-3)
    assert not Path("Köln day.lp").exists() and "riskuc-model-" not in str(result)


def test_a_job_may_hold_tables_of_series_and_a_whole_result_inline(service):
    slow = {"name": "Slow", "p_max_mw": 50, "p_min_mw": 20, "cost_linear": 30, "min_up_h": 3, "initial_h": -5}
    system = {"units": [{"name": "Tie", "p_max_mw": 100}, slow], "units_cost_linear": {"Tie": [10, 20]}}
    first = service.result(service.submit({"system": system, "load": [60, 120]}))
    assert first["cost"] == pytest.approx(600 + 2000 + 600)
    second = service.result(service.submit({"system": system, "load": [60, 60], "after": first}))
    assert second["cost"] == pytest.approx(400 + 800 + 2 * 600)
    assessed = service.result(service.submit({"study": "assess", "system": system, "schedule": first}))
    assert assessed["cost"] == pytest.approx(first["cost"])
