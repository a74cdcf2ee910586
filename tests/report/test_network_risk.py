"""The network CGRR in every output, on a town that two lines feed."""

import io
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from rich.console import Console

import riskuc
from riskuc.batches.headline import headline_figures
from riskuc.report.outputs import write_outputs
from riskuc.report.pages import content_of
from riskuc.report.pages.schedule.drawing.layout import places
from riskuc.report.pages.schedule.drawing.plan import Plan
from riskuc.report.render.html import render_report
from riskuc.report.render.terminal import print_result
from riskuc.studies.operating.network_map import NetworkMap
from riskuc.studies.operating.result import ScheduleResult
from tests.support.networks import fed_town, line

DUTY = "Local at bus town runs in hour 2. Without it, load would be lost after an outage of any of A, B."


@pytest.fixture(scope="module")
def blind():
    return riskuc.solve(fed_town(), network=True, max_cgrr=1e-4)


@pytest.fixture(scope="module")
def safe():
    return riskuc.solve(fed_town(), max_network_cgrr=1e-4)


def printed(result):
    console = Console(file=io.StringIO(), width=200, color_system=None)
    print_result(result, console)
    return " ".join(console.file.getvalue().split())


def fact(result):
    return next(each for each in content_of(result).facts if each.label == "Network CGRR")


def drawing(result):
    return next(section.drawing() for section in content_of(result).sections if section.drawing)


def filled(chart):
    return {trace["name"]: trace for trace in chart.traces if trace["x"]}


def test_a_plain_limit_is_shown_to_miss_the_outage_of_either_line(blind):
    either = 1 - math.exp(-2e-3)
    assert float(fact(blind).value.split()[-1]) == pytest.approx(either, rel=0.01)
    assert fact(blind).tone == "bad"
    assert "about once in 21 days" in fact(blind).note
    assert "above the CGRR limit of 1e-4; worst in hour 2" in fact(blind).note
    assert "30.0 town line B is full" in printed(blind)
    assert headline_figures(blind)["network_cgrr"] == pytest.approx(either, rel=0.01)


def test_the_drawing_marks_what_fails_what_binds_and_who_loses_load(blind):
    marks, plan = filled(drawing(blind)), Plan(blind.network)
    assert len(marks["Line whose outage loses load"]["x"]) == len(marks["Binds after the outage"]["x"]) == 8
    assert marks["Bus that loses load"]["x"] == pytest.approx([plan.bus["town"].real], abs=1e-4)
    assert "40.0 MW from plant to town\n80% of 50 MW" in marks["Lines"]["hovertext"][0]
    assert "Loses 30.0 MW in outage 1" in marks["Other bus"]["hovertext"][0]
    assert "Unit that runs for the limit" not in marks


def test_a_duty_is_said_drawn_and_written(safe, tmp_path):
    assert (fact(safe).tone, "limit 1e-4" in fact(safe).note) == ("good", True)
    assert DUTY in printed(safe)
    write_outputs(safe, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert DUTY in page
    assert "Network CGRR limit" in page
    assert DUTY in [row[2] for row in openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Summary"].values]
    assert pd.read_csv(tmp_path / "network_duties.csv").values.tolist() == [[2, "Local", "A; B"]]
    stored = ScheduleResult.model_validate_json((tmp_path / "result.json").read_text())
    assert drawing(stored) == drawing(safe)
    peak = drawing(safe.model_copy(update={"periods": safe.periods[1:] * 2}))
    duty = [trace["name"] for trace in peak.traces].index("Unit that runs for the limit")
    assert [len(step["args"][0]["x"][duty]) for step in peak.layout["sliders"][0]["steps"]] == [0, 1]


def test_the_outages_are_in_the_workbook_and_the_tables(blind, tmp_path):
    write_outputs(blind, tmp_path)
    shed = pd.read_csv(tmp_path / "network_outages.csv").merge(pd.read_csv(tmp_path / "network_shed.csv"))
    row = shed.query("hour == 2 and lines == 'A'").iloc[0]
    assert (row.binding_lines, row.bus, row.shed_mw) == ("B", "town", 30)
    assert row.probability == pytest.approx(1e-3, rel=0.01)
    rows = openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Network outages"].values
    assert ("line A", 30, "town", "line B is full") in [(r[1], *r[3:6]) for r in rows]


def test_without_the_network_nothing_speaks_of_it():
    result = riskuc.solve(fed_town(), max_cgrr=1e-4)
    assert result.network is None
    assert "Network CGRR" not in printed(result) + render_report(result)
    assert not [name for name, table in result.tables().items() if "network" in f"{name}{[*table]}"]


def test_a_sweep_shows_it_where_it_is_limited():
    result = riskuc.sweep(fed_town(), loads=[80], max_network_cgrr=1e-4, methods=["optimal"])
    assert result.tables()["sweep"].network_cgrr[0] == pytest.approx(1e-6, rel=0.05)
    assert "Network CGRR" in printed(result)


def test_lines_are_drawn_as_they_stand_in_each_period_also_with_no_risk_known():
    lines = [line("plant", "town", [200, 80], name="A"), line("plant", "town", name="B")]
    system = fed_town(lines=lines, units=[{"name": "G", "p_max_mw": 200, "bus": "plant"}])
    result = riskuc.solve(
        system, network=True, changes=[{"name": "B", "field": "status", "value": "out", "from": 2, "to": 2}]
    )
    chart = drawing(result)
    assert {"At its limit", "Out of service"} <= set(filled(chart))
    first = chart.layout["sliders"][0]["steps"][0]["args"][0]["x"]
    drawn = {trace["name"] for trace, x in zip(chart.traces, first, strict=True) if x}
    assert drawn == {"Line under 50% of its rating", "No rating", "Lines", "Bus with supply", "Other bus"}


def distances(at):
    return np.linalg.norm(at[:, None] - at, axis=2)


@pytest.mark.parametrize("side", [5, 30])
def test_a_lattice_is_laid_out_flat_and_the_same_each_time(side):
    bus = np.arange(side * side).reshape(side, side)
    ends = np.array(
        [*zip(bus[1:].flat, bus[:-1].flat, strict=True), *zip(bus[:, 1:].flat, bus[:, :-1].flat, strict=True)]
    )
    at = places(unknown := np.full((bus.size, 2), np.nan), ends)
    true = np.column_stack(np.divmod(bus.ravel(), side))
    assert np.corrcoef(distances(at).ravel(), distances(true).ravel())[0, 1] > 0.98
    assert (at == places(unknown, ends)).all()


@pytest.mark.parametrize("seed", range(12))
def test_no_two_buses_stand_on_one_spot(seed):
    rng, count = np.random.default_rng(seed), 2 + 3 * seed
    ends = np.array([rng.choice(count, 2, replace=False) for _ in range(rng.integers(1, 2 * count))])
    given = rng.integers(3, size=(count, 2)).astype(float)
    given[rng.random(count) < rng.choice([0, 0.3, 1])] = np.nan
    assert (distances(places(given, ends)) + np.eye(count)).min() > 0.15 / math.sqrt(count)


def test_given_places_are_kept_and_a_line_bows_around_a_bus_that_it_passes():
    buses = [
        {"name": name, "load_share": 0, "x": x, "y": 7}
        for name, x in zip("abc", (-30, -20, -10), strict=True)
    ]
    lines = [line(*ends) | {"rating_mw": [None], "emergency_rating_mw": [None]} for ends in ("ab", "ac")]
    plan = Plan(NetworkMap(buses=buses, lines=lines, bus_of={}, common_modes={}))
    assert [*plan.bus.values(), plan.middle["a-b"]] == pytest.approx([0, 0.5, 1, 0.25], abs=1e-3)
    assert abs(plan.middle["a-c"] - plan.bus["b"]) > 0.05


@pytest.mark.parametrize("limit", ["max_cgrr", "max_network_cgrr"])
def test_compared_methods_show_it_only_where_it_is_limited(limit):
    result = riskuc.solve("rbts", load=120, network=True, **{limit: 3e-3})
    table = next(s for s in content_of(result).sections if s.title == "Baselines").blocks[0]
    limited = limit == "max_network_cgrr"
    assert [row["network_cgrr"] is not None for row in table.rows] == [limited] * 2
    assert ("network_cgrr" in result.tables()["baselines"]) == limited
