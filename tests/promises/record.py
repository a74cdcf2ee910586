"""Records the samples of the release that is installed, from the `inputs` of a folder.

python -m tests.promises.record tests/samples/VERSION
"""

import json
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import riskuc
from tests.promises import surface
from tests.promises.samples import SYSTEMS, columns, job_body, scenarios, table_columns
from tests.support.servers import LONG_JOB, serving

FINISHED = "solve-infeasible solve-gmlc assess sweep frontier wind adequacy-measured simulate-schedule"
QUEUED = "solve solve-full solve-gmlc assess-full assess-inline sweep-vary frontier wind adequacy-farms"
QUEUED += " adequacy-measured adequacy-curve adequacy-gmlc simulate-schedule simulate-years"


def write_json(path, document):
    """A line for each entry of each part."""
    parts = []
    for name, part in document.items():
        entries = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        parts.append(f" {json.dumps(name)}: {{\n{entries}\n }}")
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")


def record_results(release, scratch):
    (release / "results").mkdir()
    results = {name: riskuc.run(path) for name, path in scenarios(release).items()}
    results["reproduce"] = riskuc.reproduce(only=["response_risk"])
    tables = {}
    for name, result in results.items():
        riskuc.save(result, scratch / name)
        shutil.copy(scratch / name / "result.json", release / "results" / f"{name}.json")
        tables[name] = table_columns(scratch / name)
    riskuc.run(release / "inputs" / "batch.toml", out=release / "batch", workers=1)
    (release / "batch" / "report.html").unlink()
    write_json(release / "tables.json", tables | {"batch": table_columns(release / "batch")})
    # A result names its input files in full.
    for path in [*release.glob("results/*.json"), *release.glob("batch/**/result.json")]:
        path.write_text(path.read_text("utf-8").replace(f"{release / 'inputs'}/", ""), "utf-8")


def record_jobs(release, scratch):
    """Gives the OpenAPI document."""
    bodies = {name: job_body(path) for name, path in scenarios(release).items()}
    answers = {"finished": {}, "queued": {}}
    with serving(scratch, "--workers", 1) as service:
        for name in FINISHED.split():
            job = service.ended(service.submit(bodies[name], headers={"Idempotency-Key": name}))
            url = f"/v1/jobs/{job['id']}"
            tables = {x: columns(service.get(f"{url}/tables/{x}.csv").text) for x in job["tables"]}
            steps = service.get(f"{url}/progress").json()
            result = service.result(job["id"])
            answers["finished"][name] = {"job": job, "progress": steps, "tables": tables, "result": result}
        service.under_way(blocker := service.submit(LONG_JOB))
        answers["queued"] = {name: service.submit(bodies[name]) for name in QUEUED.split()}
        openapi = service.get("/openapi.json").json()
    with closing(sqlite3.connect(scratch / "data" / "jobs.sqlite")) as store:
        store.executescript(f"PRAGMA foreign_keys = ON; DELETE FROM jobs WHERE id = '{blocker}'")
        marks = ("application_id", "user_version")
        lines = [f"PRAGMA {x} = {store.execute(f'PRAGMA {x}').fetchone()[0]};" for x in marks]
        (release / "jobs.sql").write_text("\n".join([*lines, *store.iterdump(), ""]), "utf-8")
    write_json(release / "jobs.json", answers)
    return openapi


def record(release):
    with tempfile.TemporaryDirectory() as scratch:
        record_results(release, Path(scratch))
        openapi = record_jobs(release, Path(scratch))
    systems = {name: surface.values(riskuc.read_system(release / "inputs" / name)) for name in SYSTEMS}
    write_json(release / "systems.json", systems)
    parts = {
        "commands": surface.commands(),
        "scenario_keys": surface.scenario_keys(openapi),
        "routes": surface.routes(openapi),
        "names": surface.names(),
        "attributes": surface.attributes(release),
    }
    write_json(release / "surface.json", parts)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
