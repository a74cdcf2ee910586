from pathlib import Path

import pytest

from riskuc.report.pages import adequacy as report
from riskuc.report.render.html import render_report
from riskuc.studies.core.stored import read_result
from tests.support.adequacy import adequacy

SAMPLES = Path(__file__).parents[1] / "samples"


def facts(result):
    return {fact.label: fact.value for fact in report.content(result).facts}


def test_each_load_model_shows_its_own_indices_with_their_units():
    assert facts(adequacy("rbts"))["LOLE"] == "1.0916 h/yr"
    days = facts(adequacy("rbts", daily_peaks=[185] * 365))
    assert days["LOLE on daily peaks"] == "3.0447 days/yr"
    assert not days.keys() & {"LOLE", "EENS", "LOLF"}


def test_a_farms_name_stays_text():
    farm = {"name": "<b>farm", "turbine_mw": 9, "mean_kmh": [20], "sd_kmh": [9]}
    result = adequacy("rbts", wind_farms={"farms": [farm]}, ranked=0.5, step=1)
    assert facts(result).keys() >= {"ELCC", "LOLP by ranked states", "Exact LOLE"}
    page = render_report(result)
    assert "&lt;b&gt;farm" in page and "<b>farm" not in page


def test_a_stored_result_still_opens():
    result = read_result(SAMPLES / "adequacy_result_1.json")
    assert result.lole_h == pytest.approx(8760 * 0.19)
    assert "Generation adequacy" in render_report(result)
