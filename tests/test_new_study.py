"""A study is one new folder. Here one is added to a copy of the package, and used in every way."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import riskuc
from tests.support.servers import serving

FILES = {
    "settings.py": """\
from typing import Literal
from riskuc.studies.core.study import SystemStudy

class SpareStudy(SystemStudy):
    "Capacity left over in each period."
    study: Literal["spare"] = "spare"
    held_mw: float = 0.0
""",
    "result.py": """\
from riskuc.studies.core.result import Result

class SpareResult(Result):
    periods: tuple[dict[str, float], ...]
""",
    "runner.py": """\
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.spare.result import SpareResult

def run(study, context):
    system = prepared_system(study)
    mw = sum(unit.p_max_mw for unit in system.units) - study.held_mw
    return SpareResult(study="spare", periods=[{"spare_mw": mw - load} for load in system.load_mw])
""",
}


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    study = shutil.copytree(Path(riskuc.__file__).parent, folder / "riskuc") / "studies" / "spare"
    study.mkdir()
    for name, text in FILES.items():
        (study / name).write_text(text)
    (folder / "units.csv").write_text("name,p_max_mw\nA,100\nB,50\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder))
        patch.chdir(folder)
        yield folder


def command(line):
    return subprocess.check_output([sys.executable, "-m", "riskuc", *line.split()], encoding="utf-8")


def test_it_has_a_command_tables_and_a_page(folder):
    printed = command("spare units.csv --load 90,120 --held-mw 5 --out out").split()
    assert printed[-2:] == ["55.0", "25.0"] and "Spare MW" in " ".join(printed)
    assert (folder / "out/periods.csv").read_text("utf-8-sig").split()[0] == "spare_mw"
    assert ">55.0<" in (folder / "out/report.html").read_text("utf-8")


def test_it_runs_as_a_batch_of_scenarios(folder):
    (folder / "s.toml").write_text(
        'study = "spare"\nsystem = "units.csv"\nload = 90\n[matrix]\nheld_mw = [0, 7]'
    )
    members = json.loads(command("run s.toml --workers 1 --out batch --json"))["members"]
    stored = [json.loads((folder / "batch" / member["result"]).read_text()) for member in members]
    assert [result["periods"] for result in stored] == [[{"spare_mw": 60}], [{"spare_mw": 53}]]


def test_the_service_and_its_form_offer_it(folder):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with serving(folder, "--workers", 1) as service, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(str(service.base_url))
        page.select_option("#study", "spare")
        page.set_input_files("#system-files", folder / "units.csv")
        expect(page.locator("#system-summary")).to_contain_text("2 units")
        page.click("#more summary")
        page.fill("#field-load", "90")
        page.fill("#field-held_mw", "1")
        page.click("#run")
        expect(page.frame_locator("iframe").locator("td")).to_have_text("59.0", timeout=60_000)
