from pathlib import Path

from riskuc.report.pages import wind
from riskuc.report.render.html import render_report
from riskuc.studies.core.stored import read_result


def test_a_stored_fit_opens_and_plots_the_drops_from_the_output_now():
    result = read_result(Path(__file__).parents[1] / "samples" / "wind_fit_result_1.json")
    (bars,) = wind.content(result).sections[0].blocks[0].traces
    assert (bars["x"], bars["y"]) == ([0, 50], [0.5, 0.5])
    assert "too few samples" in render_report(result)
