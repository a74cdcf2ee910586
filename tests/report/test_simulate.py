from pathlib import Path

import pytest

from riskuc.report.pages.simulate import content
from riskuc.report.render.html import render_report
from riskuc.studies.core.stored import read_result
from tests.support.networks import line, network, simulate, unit

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.mark.parametrize(
    ("name", "heading", "table"),
    [("years", "Interruption cost", "histograms"), ("schedule", "State classes", "bus_lolp")],
)
def test_a_stored_result_opens_and_is_reported(name, heading, table):
    result = read_result(SAMPLES / f"simulate_{name}_v1.json")
    assert heading in render_report(result) and result.rows_by_table()[table]


@pytest.mark.parametrize(
    "settings",
    [
        {"years": 1},
        {"years": 3, "state_sampling": True},
        {"schedule": {"periods": [{"output_mw": {"G": 1}}]}, "trials": 9},
    ],
)
def test_what_was_never_seen_is_shown_as_a_bound_and_names_stay_text(settings):
    system = network({"a": 1, "<script>x": 1}, [unit("G", 9, "a")], [line("a", "<script>x")])
    result = simulate(system, **settings)
    assert content(result).facts[0].value.startswith("< ")
    assert "<script>x" not in render_report(result)
