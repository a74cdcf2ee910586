"""Batches, with real worker processes."""

import csv
import json
import os
import signal
import subprocess

import pytest

from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import run_study
from tests.support.command import UNITS_CSV, riskuc
from tests.support.servers import LONG_JOB, dask_cluster, is_running, started, wait_for, worker_processes

SMALL = {"study": "solve", "system": "units.csv", "max_cgrr": 0.01}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(UNITS_CSV)
    return tmp_path


def scenario(folder, name, settings, **more):
    (folder / name).write_text(json.dumps(settings | more))
    return name


def serial_cost(load):
    return run_study(parse_study(SMALL | {"load": load}, "test")).cost


def assert_matches_serial(members):
    for member in members:
        assert member["figures"]["cost"] == pytest.approx(serial_cost(member["varied"]["load"]), rel=1e-4)


def stored(folder):
    return sorted(folder.glob("out/members/*/result.json"))


def test_one_scenario_is_its_own_command(capsys, folder):
    by_file = riskuc(capsys, "run", scenario(folder, "one.json", SMALL, load=120), "--json").document
    by_flags = riskuc(capsys, "solve", "units.csv", "--load", 120, "--max-cgrr", 0.01, "--json").document
    assert (by_file["study"], by_file["periods"]) == ("solve", by_flags["periods"])
    assert riskuc(capsys, "run", scenario(folder, "much.json", SMALL, load=999)).status == 3
    assert riskuc(capsys, "run", scenario(folder, "bad.json", SMALL, load=-1)).status == 2
    assert riskuc(capsys, "run", "missing.toml").status == 2


def test_each_failure_costs_only_itself(capsys, folder):
    (folder / "broken.toml").write_text("load = = 3")
    names = [scenario(folder, "=grid.json", SMALL, matrix={"load": [100, 999, -5, 140]}), "broken.toml"]
    outcome = riskuc(capsys, "run", *names, "--out", "out", "--json", "--workers", 2)

    members = outcome.document["members"]
    assert outcome.status == 4
    assert [m["status"] for m in members] == ["optimal", "infeasible", "bad input", "optimal", "bad input"]
    assert [m["state"] for m in members] == ["done", "failed", "failed", "done", "failed"]
    assert "load=999: infeasible" in outcome.stderr and "broken.toml: not valid TOML" in outcome.stderr
    assert_matches_serial([members[0], members[3]])
    result = json.loads((folder / "out" / members[0]["result"]).read_text())
    assert result["cost"] == members[0]["figures"]["cost"]
    assert result["provenance"]["settings"]["system"].endswith("units.csv")
    rows = list(csv.DictReader((folder / "out" / "summary.csv").read_text().splitlines()))
    assert [row["load"] for row in rows] == ["100", "999", "-5", "140", ""]
    assert not rows[0]["name"].startswith("=")
    assert "Comparison" in (folder / "out" / "report.html").read_text()


def test_a_rerun_repeats_only_what_changed_or_is_damaged(capsys, folder):
    (folder / "other.csv").write_text(UNITS_CSV)
    names = [
        scenario(folder, "a.json", SMALL, matrix={"load": [100, 120]}),
        scenario(folder, "b.json", SMALL, system="other.csv", load=100),
    ]

    def reused(*flags):
        outcome = riskuc(capsys, "run", *names, "--out", "out", "--json", "--workers", 1, *flags)
        assert outcome.status == 0
        return [member["reused"] for member in outcome.document["members"]]

    assert reused() == [False, False, False]
    assert reused() == [True, True, True]
    (folder / "other.csv").write_text(UNITS_CSV.replace("100,10,60", "100,11,60"))
    stored(folder)[0].write_text('{"format": 1, "stu')
    assert reused() == [False, True, False]
    assert reused("--force", "--reports") == [False, False, False]
    assert all(path.with_name("report.html").exists() for path in stored(folder))


def test_a_member_keeps_the_users_result_and_resumes_from_its_own(capsys, folder):
    (folder / "day.csv").write_text("load_mw\n100\n")
    name = scenario(folder, "a.json", SMALL, matrix={"load": ["day.csv"]})

    def member():
        return riskuc(capsys, "run", name, "--out", "out", "--json", "--workers", 1).document["members"][0]

    (mine := folder / "out" / member()["result"]).write_text("mine")
    again, resumed = member(), member()
    assert mine.read_text() == "mine" and (again["reused"], resumed["reused"]) == (False, True)
    assert again["result"] == resumed["result"] == f"members/{mine.parent.name}/result-2.json"


def test_a_hung_member_is_killed(capsys, folder):
    names = [scenario(folder, "long.json", LONG_JOB), scenario(folder, "other.json", SMALL, load=-1)]
    outcome = riskuc(capsys, "run", *names, "--json", "--member-timeout", 1)
    assert outcome.status == 4
    assert outcome.document["members"][0]["status"] == "hung"
    assert not worker_processes(os.getpid())


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_batch_resumes(capsys, folder, ending):
    name = scenario(folder, "grid.json", SMALL, matrix={"load": "60:150:10"})
    long = scenario(folder, "long.json", LONG_JOB)
    later = scenario(folder, "later.json", SMALL, matrix={"load": [65, 75]})
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with started("riskuc", "run", name, long, later, "--out", "out", "--workers", 1, **quiet) as process:
        wait_for(lambda: len(stored(folder)) >= 10)
        workers = worker_processes(process.pid)
        process.send_signal(ending)
        assert process.wait(60) == (130 if ending == signal.SIGINT else -9)
        wait_for(lambda: not any(map(is_running, workers)), 20)
    before = {path: path.read_bytes() for path in stored(folder)}

    outcome = riskuc(capsys, "run", name, later, "--out", "out", "--json", "--workers", 1)
    assert (outcome.status, outcome.document["done"], outcome.document["reused"]) == (0, 12, len(before))
    assert all(path.read_bytes() == content for path, content in before.items())
    assert_matches_serial(outcome.document["members"])


def test_a_separate_cluster_of_two_workers_one_of_which_is_killed(folder):
    name = scenario(folder, "grid.json", SMALL, matrix={"load": "60:150:2"})
    with dask_cluster(folder / "elsewhere") as (address, (_, *workers)):
        arguments = ("run", name, "--out", "out", "--json", "--scheduler", address)
        with started("riskuc", *arguments, stdout=subprocess.PIPE) as process:
            wait_for(lambda: all(worker_processes(worker.pid) for worker in workers))
            assert not worker_processes(process.pid)
            orphans = worker_processes(workers[0].pid)
            workers[0].kill()
            document = json.loads(process.communicate(timeout=120)[0])
        wait_for(lambda: not any(map(is_running, orphans)), 20)
    assert (process.returncode, document["done"]) == (0, 46)
    assert_matches_serial(document["members"][::5])


def test_a_scenarios_model_goes_beside_it_and_each_members_into_its_own_folder(capsys, folder):
    (folder / "plans").mkdir()
    settings = SMALL | {"system": "../units.csv", "write_model": "model.lp"}
    assert riskuc(capsys, "run", scenario(folder, "plans/one.json", settings, load=120), "-q").status == 0
    (folder / "plans" / "model.lp").unlink()

    name = scenario(folder, "plans/many.json", settings, matrix={"load": [[101, 102], [131, 132]]})
    for reused in (0, 2):
        assert (
            riskuc(capsys, "run", name, "--out", "out", "--json", "--workers", 1).document["reused"] == reused
        )
    models = sorted(folder.rglob("*.lp"))
    assert [path.with_name("result.json") for path in models] == stored(folder)
    assert ["131" in path.read_text() for path in models] == [False, True]
    assert all(path.with_name("schedule.xlsx").exists() for path in models)


def test_a_least_bad_member_is_done_and_marked(capsys, folder):
    name = scenario(folder, "short.json", SMALL, best_effort=True, matrix={"load": [120, 300]})
    outcome = riskuc(capsys, "run", name, "--out", "out", "--workers", 1)
    assert outcome.status == 0 and outcome.stdout.count("LEAST BAD") == 1
    assert "LEAST BAD SCHEDULES, which do not meet all the limits: short load=300" in outcome.stderr
    rows = list(csv.DictReader((folder / "out" / "summary.csv").read_text().splitlines()))
    assert [row["best_effort"] for row in rows] == ["false", "true"]
