"""The reports in a real browser, with no network."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import riskuc
from riskuc.report.render.html import render_report
from tests.support.networks import fed_town
from tests.support.results import (
    AWKWARD_NAMES,
    frontier_result,
    infeasible_result,
    schedule_result,
    sweep_result,
    times,
)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_report(browser, tmp_path):
    page, troubles = browser.new_page(offline=True), []
    page.on("pageerror", troubles.append)
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("request", lambda request: request.url.startswith("http") and troubles.append(request.url))

    def opened(result):
        (tmp_path / "report.html").write_text(render_report(result), encoding="utf-8")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert not troubles


def drawn_charts(page):
    return page.locator("figure:has(.main-svg :is(.trace, .hm)) h3").all_inner_texts()


def test_a_day_is_drawn_and_its_names_stay_text(open_report):
    page = open_report(schedule_result(24, (*AWKWARD_NAMES, "A", "B")))
    assert {"Dispatch stack", "Commitment", "Risk by hour", "Cut convergence"} <= set(drawn_charts(page))
    assert len(drawn_charts(page)) == page.locator(".chart").count()
    labels = page.locator("figure:has(.hm) .ytick").all_text_contents()
    assert set(AWKWARD_NAMES) <= set(labels)
    assert page.evaluate("window.obeyed") is None
    assert page.locator(".main-svg a, table a").count() == 0
    assert AWKWARD_NAMES[0] in page.locator("h1").inner_text()


def test_a_day_of_25_hours_shows_its_times_on_the_axis_and_under_the_pointer(open_report):
    plan = schedule_result(25)
    periods = [
        p.model_copy(update={"time": t})
        for p, t in zip(plan.periods, times("2026-10-25", 25, 60), strict=True)
    ]
    page = open_report(plan.model_copy(update={"periods": periods}))
    assert page.locator(".chart").first.locator(".xtick text").all_text_contents()[:3] == [
        "25 Oct",
        "03:00",
        "06:00",
    ]
    for chart in page.locator(".chart").all()[:3:2]:
        chart.evaluate("box => Plotly.Fx.hover(box, [{curveNumber: 0, pointNumber: 3}])")
        assert "02:00 +01:00" in chart.locator(".hoverlayer").text_content()


def test_a_sweep_draws_each_method_against_the_limit(open_report):
    page = open_report(sweep_result())
    assert drawn_charts(page)[:2] == ["Cost", "CGRR"]
    legend = page.locator(".chart").nth(1).locator(".legendtext").all_text_contents()
    assert legend == ["optimal", "n-1", "n-1-eld", "limit"]


def test_a_frontier_carries_its_baselines(open_report):
    page = open_report(frontier_result())
    legend = page.locator(".chart").first.locator(".legendtext").all_text_contents()
    assert legend == ["optimal", "n-1", "n-1-eld"]
    assert "not from the risk criterion" in page.locator("figcaption").first.inner_text()


def test_no_schedule_gives_the_reason(open_report):
    assert "Hour 2: the load is above the capacity." in open_report(infeasible_result()).inner_text("main")


def test_the_drawing_steps_through_periods_and_outages_and_its_names_stay_text(open_report):
    town, first = AWKWARD_NAMES[4], "<b>A</b>"
    page = open_report(riskuc.solve(fed_town(town, first), network=True, max_cgrr=1e-4))
    figure = page.locator("figure", has_text="Drawing of the network")
    key = figure.locator(".annotation-text").last
    expect(key).to_contain_text("Load in hour 2: 80 MW")
    expect(key).to_contain_text(f"line {first}:")
    figure.locator(".updatemenu-header").click()
    figure.locator(".updatemenu-dropdown-button", has_text="line B in hour 2").first.click()
    expect(key).not_to_contain_text(f"line {first}:")
    figure.locator(".slider-rail-touch-rect").click(position={"x": 2, "y": 5}, force=True)
    expect(key).to_contain_text("Load in hour 1: 40 MW")
    expect(figure.locator(".updatemenu-header")).to_contain_text("The likeliest outages")
    figure.locator(".scatterlayer .point").last.hover(force=True)
    expect(figure.locator(".hoverlayer")).to_contain_text(f"Bus {town}: 100.0% of the load")
    assert page.locator(".main-svg a, table a").count() == 0
