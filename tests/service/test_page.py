"""The web page, in Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.command import UNITS_CSV
from tests.support.servers import LONG_JOB

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
expect.set_options(timeout=40_000)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, service):
    """It fails on a script error, on anything that the page's policy blocks, and on any outside request."""
    address, faults = str(service.base_url), []
    with browser.new_context(base_url=address) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda m: m.type == "error" and "422" not in m.text and faults.append(m.text))
        page.on("request", lambda r: r.url.startswith((address, "data:", "blob:")) or faults.append(r.url))
        page.goto("/")
        expect(page.locator("#system-summary")).to_contain_text("32 units · 3,405 MW")
        expect(page.locator("#field-load")).to_have_value("1800")
        yield page
    assert not faults


def run(page, label):
    page.get_by_label("Name of the run").fill(label)
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#job h2")).to_have_text(f"{label}optimal")
    return page.url.partition("#job=")[2]


def test_solve_read_download_and_compare(page, service):
    strict = service.result(run(page, "strict"))
    expect(page.locator("#runs tbody tr").first).to_contain_text(f"{strict['cost']:,.0f}")
    expect(page.locator("#job .series.lower_bound circle").first).to_be_visible()
    expect(page.frame_locator("iframe").locator(".main-svg").first).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="schedule.csv").click()
    assert download.value.path().read_text().count(",unit,") == len(strict["periods"][0]["output_mw"])

    page.get_by_label("CGRR limit").fill("0.01")
    loose = service.result(run(page, "loose"))
    page.get_by_label("Compare strict").check()
    page.get_by_label("Compare loose").check()
    page.get_by_role("button", name="Compare 2 runs").click()
    comparison = page.locator("#comparison")
    expect(comparison).to_contain_text(f"−{1 - loose['cost'] / strict['cost']:.2%}")
    expect(comparison).to_contain_text("Units that differ")


def test_an_uploaded_system_with_faults_and_then_without(page):
    def upload(text):
        file = {"name": "my units.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.locator("#system-files").set_input_files(file)

    upload(UNITS_CSV.replace("B,100", "B,lots"))
    expect(page.locator("#system-summary")).to_contain_text(re.compile("my units.csv, row 3.*p_max_mw"))
    upload(UNITS_CSV.replace("B,100", f"{MARKUP},100"))
    expect(page.locator("#system-summary")).to_contain_text("3 units · 280 MW")

    page.locator("#field-load").fill("-5")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#faults")).to_contain_text("Load")
    expect(page.locator("#field-load")).to_have_attribute("aria-invalid", "true")

    page.locator("#file-load").set_input_files(
        {"name": "l.csv", "mimeType": "", "buffer": b"load_mw\n90\n120"}
    )
    expect(page.locator("#field-load")).to_have_value("load/l.csv")
    run(page, MARKUP)
    expect(page.locator("#runs tbody tr").first).to_contain_text(MARKUP)
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(MARKUP)


def test_watch_a_search_and_cancel_it(page, service):
    job_id = service.submit(LONG_JOB)
    page.goto(f"/#job={job_id}")
    expect(page.locator("#job .series.lower_bound circle").first).to_be_visible()
    expect(page.locator("#job .facts")).to_contain_text("Lower bound")
    expect(page.locator("#health")).to_have_text("1 worker · 1 running · 0 queued")
    page.get_by_role("button", name="Cancel run").click()
    expect(page.locator("#job .badge")).to_have_text("cancelled")
    assert service.job(job_id)["state"] == "cancelled"

    page.get_by_role("button", name="Reuse settings").click()
    expect(page.get_by_label("System", exact=True)).to_have_value("rts79-day")
    expect(page.get_by_label("Time limit")).to_have_value("600")


def test_stop_a_search_and_keep_its_schedule(page, service):
    page.goto(f"/#job={service.submit(LONG_JOB)}")
    expect(page.locator("#job .facts")).to_contain_text("Cost")
    page.get_by_role("button", name="Stop and keep").click()
    expect(page.locator("#job .badge")).to_have_text("feasible")
    expect(page.locator("#job")).to_contain_text("stopped after")
    expect(page.get_by_role("link", name="schedule.csv")).to_be_visible()


def test_every_study_has_a_form(page, service):
    for study in service.get("/v1/about").json()["studies"]:
        page.get_by_label("Study", exact=True).select_option(study)
        expect(page.locator("#main-fields .field").first).to_be_visible()


def test_the_form_sets_the_time_and_a_comparison_counts_energy_by_the_step(page, service):
    page.select_option("#system", "rts79-day")
    page.click("#time summary")
    for key, text in {"start": "2026-12-22 00:00", "hours": "1.5", "step": "15"}.items():
        page.fill(f"#field-{key}", text)
    page.locator("#field-step").blur()
    expect(page.locator("#system-summary")).to_contain_text(
        "1.5 h of load in steps of 15 min from 2026-12-22 00:00"
    )

    system = {"units": [{"name": "A", "p_max_mw": 200, "cost_linear": 1}], "time": {"step_min": 15}}
    jobs = [service.submit({"system": system | {"load_mw": [mw] * 6}}) for mw in (80, 100)]
    page.goto(f"/#compare={','.join(jobs)}")
    expect(page.locator("#comparison tr").last).to_have_text("A120 in 1.5 h150 in 1.5 h")


def test_print_a_day_then_plan_the_next_and_a_part_anew(page, service):
    load = "".join(f"2026-12-{22 + hour // 24} {hour % 24:02}:00,{90 + hour}\n" for hour in range(48))
    tables = {"units.csv": UNITS_CSV, "load.csv": f"time,load_mw\n{load}"}
    page.locator("#system-files").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in tables.items()]
    )
    expect(page.locator("#field-load")).to_have_value("")
    page.get_by_label("CGRR limit").fill("0.01")
    page.locator("#time summary").click()
    page.locator("#field-date").fill("2026-12-22")
    first = run(page, "Tuesday")
    expect(page.locator("#risk")).to_contain_text("about once in")
    with page.expect_download() as download:
        page.get_by_role("link", name="schedule.xlsx").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    page.get_by_role("button", name="Plan the next day").click()
    expect(page.locator("#field-after")).to_have_value(first)
    periods = service.result(second := run(page, "Wednesday"))["periods"]
    assert (periods[0]["time"], len(periods)) == ("2026-12-23T00:00:00", 24)

    page.get_by_label("Time of the re-plan").select_option("2026-12-23 14:00")
    page.get_by_role("button", name="Re-plan from").click()
    periods = service.result(third := run(page, "Afternoon"))["periods"]
    assert (periods[0]["time"], len(periods)) == ("2026-12-23T14:00:00", 10)
    assert service.job(third)["settings"]["after"] == second


def test_a_least_bad_schedule_is_marked_in_the_list_on_the_run_and_in_its_report(page, service):
    job = {"system": "u.csv", "files": {"u.csv": UNITS_CSV}, "load": [90, 300], "best_effort": True}
    page.goto(f"/#job={(job_id := service.submit(job))}")
    expect(page.locator("#runs tbody tr").first).to_contain_text("LEAST BAD")
    expect(page.locator("#least-bad")).to_contain_text(service.result(job_id)["shortfalls"][0])
    expect(page.frame_locator("iframe").get_by_role("alert")).to_contain_text("LEAST BAD SCHEDULE")
    assert service.job(job_id)["figures"]["unserved_mwh"] == pytest.approx(300 - 280, abs=1e-3)


def test_a_run_shows_its_network_cgrr_against_the_limit(page, service):
    page.locator("#field-load").fill("1500")
    page.get_by_text("More settings").click()
    page.locator("#field-max_network_cgrr").fill("0.01")
    [period] = service.result(run(page, "held"))["periods"]
    upper = f"{period['network_cgrr']:.3e}".replace("e-0", "e-")
    expect(page.locator("#network-risk")).to_contain_text(
        f"{upper} in the worst period, against a limit of 0.01"
    )
    expect(page.frame_locator("iframe").get_by_text("Drawing of the network")).to_be_visible()
