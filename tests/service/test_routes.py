import base64
import csv
import io
import json
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from riskuc.formats.native.results import result_json
from riskuc.formats.system import read_system
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import STUDY_KINDS, run_study
from tests.support.command import UNITS_CSV
from tests.support.servers import QUICK_JOB

SMALL = {"system": "units.csv", "files": {"units.csv": UNITS_CSV}}
WIND_CSV = "wind_mw\n" + "".join(f"{hour * 37 % 101}\n" for hour in range(600))
JOBS = {
    "solve": SMALL | {"load": "120,140", "max_cgrr": 0.01},
    "assess": SMALL,
    "sweep": SMALL | {"loads": "100:140:20", "max_cgrr": 0.01, "methods": ["optimal", "n-1-eld"]},
    "frontier": SMALL | {"load": 120, "limits": [0.1, 0.001]},
    "wind": {"series": "wind.csv", "interval": 60, "files": {"wind.csv": WIND_CSV}},
    "adequacy": {"system": "rbts"},
    "simulate": {"system": "rbts", "years": 20, "seed": 1},
}


def without_times(document):
    if isinstance(document, dict):
        return {k: without_times(v) for k, v in document.items() if k not in ("seconds", "history")}
    return [without_times(item) for item in document] if isinstance(document, list) else document


@pytest.mark.parametrize("kind", STUDY_KINDS)
def test_every_study_gives_what_it_gives_here(service, kind, tmp_path, monkeypatch):
    job_id = service.submit(JOBS[kind] | {"study": kind})
    settings = JOBS[kind] | {"study": kind}
    monkeypatch.chdir(tmp_path)
    for name, text in settings.pop("files", {}).items():
        (tmp_path / name).write_text(text)
    here = json.loads(result_json(run_study(parse_study(settings, "test"))))

    assert without_times(service.result(job_id)) == without_times(here)
    report = service.get(f"/v1/jobs/{job_id}/report")
    assert report.text.lower().startswith("<!doctype html>")
    assert report.headers["content-security-policy"].startswith("sandbox")
    assert (tables := service.job(job_id)["tables"])
    assert next(csv.DictReader(io.StringIO(service.get(f"/v1/jobs/{job_id}/tables/{tables[0]}.csv").text)))


def test_every_way_to_send_a_system_gives_the_same_cost(service, tmp_path):
    (tmp_path / "units.csv").write_text(UNITS_CSV)
    book, workbook, archive = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in csv.reader(UNITS_CSV.splitlines()):
        book.active.append(row)
    book.save(workbook)
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("units.csv", UNITS_CSV)
        zipped.writestr("load.csv", "load_mw\n120\n")

    def upload(name, content):
        return service.post("/v1/uploads", params={"name": name}, content=content).json()["name"]

    ways = [
        SMALL | {"load": 120},
        {"system": read_system(tmp_path / "units.csv").model_dump(mode="json"), "load": 120},
        {"system": "grid", "files": {"grid/units.csv": UNITS_CSV, "grid/load.csv": "load_mw\n120\n"}},
        {
            "system": "a.xlsx",
            "load": 120,
            "files": {"a.xlsx": {"base64": base64.b64encode(workbook.getvalue()).decode()}},
        },
        {"system": upload("units.csv", UNITS_CSV), "load": upload("load.csv", "load_mw\n120\n")},
        {"system": upload("grid.zip", archive.getvalue())},
    ]
    # A at its 100 MW and B at 20, by hand.
    assert [service.result(service.submit(way))["cost"] for way in ways] == [pytest.approx(1600)] * len(ways)


def test_a_job_cannot_name_a_path_on_the_server(service, tmp_path):
    (path := tmp_path / "units.csv").write_text(UNITS_CSV)
    for kind, entry in STUDY_KINDS.items():
        for key, info in entry.study_type.model_fields.items():
            if FieldShape.of(info).names_file:
                response = service.post("/v1/jobs", json=JOBS[kind] | {"study": kind, key: str(path)})
                assert response.status_code == 422, (kind, key)
                assert "cannot name a path" in response.text or "only with" in response.text, response.text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"laod": 5}, "did you mean 'load'"),
        ({"study": "slove"}, "did you mean 'solve'"),
        ({"load": -1}, "load"),
        (SMALL | {"load": None}, "no load of its own"),
        ({"units_out": ["U99"]}, "has no 'U99'"),
        ({"solver": "cbc"}, "highs alone"),
        ({"study": "sweep", "workers": 9}, "workers: the service decides"),
        ({"study": "sweep", "scheduler": "anywhere"}, "scheduler: the service decides"),
        ({"matrix": {"load": [1]}}, "a job is one study"),
        ({"time_limit": 1e6}, "at most 3600 s"),
        ({"load": [2000] * 8000}, "limit of 200,000 unit-hours"),
        ({"label": 7}, "label: expected text"),
        ({"format": 2}, "upgrade riskuc"),
        ({"system": "upload:0/units.csv"}, "no such upload"),
        ({"files": {"load.csv": "load_mw\n5"}}, "no setting names 'load.csv'"),
        ({"files": {"../a.csv": ""}}, "not a plain relative name"),
        ({"files": {"a.csv": {"base64": "?"}}}, "not valid base64"),
        ({"system": "a", "files": {"a": "", "a/b": ""}}, "for a file and for a folder"),
        ({"system": "a.zip", "files": {"a.zip": "text"}}, "cannot be read as a zip archive"),
        ({"system": "a.csv", "files": {"a.csv": "name,p_max_mw\nA,much\n"}}, "^a.csv, row 2.*p_max_mw"),
    ],
)
def test_bad_input_is_refused_at_once_with_its_cause(service, change, cause):
    response = service.post("/v1/jobs", json=QUICK_JOB | change)
    assert response.status_code == 422
    assert re.search(cause, response.json()["detail"]), response.text


@pytest.mark.parametrize("body", [b"", b"[]", b"{", b"\xff", b'{"label": "\\ud800"}', b"[" * 9999])
def test_a_body_that_is_no_scenario(service, body):
    assert service.post("/v1/jobs", content=body).status_code == 422


def test_a_large_body_is_refused_with_or_without_its_length(service):
    for content in (b" " * 2_000_001, iter([b" " * 1_000_001] * 2)):
        response = service.post("/v1/jobs", content=content)
        assert response.status_code == 413 and "2 MB" in response.text


def test_a_job_shows_its_settings_in_brief(service):
    job = service.ended(service.submit(SMALL | {"load": [999] * 49, "max_cgrr": "1e-2", "label": "week"}))
    assert (job["label"], job["settings"]) == ("week", {"load": "49 values", "max_cgrr": 0.01})


def test_an_infeasible_study_is_done_and_says_so(service):
    job = service.ended(service.submit(SMALL | {"load": 999}))
    assert (job["state"], job["status"]) == ("done", "infeasible") and job["error"]
    assert service.result(job["id"])["status"] == "infeasible"


def test_an_idempotency_key_gives_one_job_even_in_a_race(service):
    key, job = {"Idempotency-Key": "morning run"}, SMALL | {"load": 100}
    total = service.get("/v1/jobs").json()["total"]
    with ThreadPoolExecutor(6) as threads:
        assert len(set(threads.map(lambda _: service.submit(job, headers=key), range(6)))) == 1
    assert service.get("/v1/jobs").json()["total"] == total + 1
    assert service.post("/v1/jobs", json=job | {"load": 101}, headers=key).status_code == 409


def test_pages_hold_each_job_once_while_others_arrive(service):
    ids = [service.submit(SMALL | {"study": "assess"}) for _ in range(5)]
    page = service.get("/v1/jobs", params={"limit": 2}).json()
    service.ended(service.submit(SMALL | {"study": "assess"}))
    following = service.get("/v1/jobs", params={"limit": 3, "before": page["next"]}).json()
    assert [job["id"] for job in page["jobs"] + following["jobs"]] == ids[::-1]
    assert service.get("/v1/jobs", params={"state": "queued"}).json() == {
        "jobs": [],
        "total": 0,
        "next": None,
    }


def test_a_finished_job_is_erased_only_when_asked(service):
    path = f"/v1/jobs/{service.ended(service.submit(SMALL | {'study': 'assess'}))['id']}"
    assert service.delete(path).status_code == 409
    assert service.get(f"{path}/tables/none.csv").status_code == 404
    assert service.get(f"{path}/result").status_code == 200
    assert service.delete(path, params={"forget": True}).status_code == 200
    assert {service.get(path + end).status_code for end in ("", "/result", "/report", "/progress")} == {404}


def test_the_reference_lists_every_route_and_study(service):
    page, document = service.get("/docs").text, service.get("/openapi.json").json()
    assert all(path in page for path in document["paths"])
    assert all(f"<b>{kind}</b>" in page for kind in STUDY_KINDS)
    assert not re.search(r'(src|href)="(https?:)?//', page + service.get("/").text)
