"""Another tool's case as a job's system."""

import gzip
import io
import json
import zipfile

import pytest

from tests.support.peer_cases import instance, model_data, thermal


def test_packed_cases_are_solved_and_what_is_unsupported_needs_the_setting(service):
    def upload(name, content):
        return service.post("/v1/uploads", params={"name": name}, content=content).json()["name"]

    with zipfile.ZipFile(archive := io.BytesIO(), "w") as zipped:
        zipped.writestr("day.json", json.dumps(model_data()))
    egret = {"system": upload("day.zip", archive.getvalue()), "gap": 1e-7}
    assert service.result(service.submit(egret))["cost"] == pytest.approx(11_750)

    document = instance([80, 80], Reserves={"r": {"Type": "flexiramp", "Amount (MW)": 5}})
    document["Generators"]["A"] = thermal([0, 50, 100], [0, [100, 300], [600, 1300]])
    job = {"study": "solve", "system": upload("day.json.gz", gzip.compress(json.dumps(document).encode()))}
    refused = service.post("/v1/jobs", json=job)
    assert refused.status_code == 422
    assert "day.json.gz: riskuc cannot express a reserve" in refused.text
    assert service.result(service.submit(job | {"skip_unsupported": True}))["cost"] == pytest.approx(1300)
