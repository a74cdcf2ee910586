"""Files of format 1 must open for ever. The samples are never regenerated."""

import json
from pathlib import Path

import pytest

import riskuc
from riskuc.report.render.html import render_report

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("result-1-*.json")), ids=lambda path: path.name)
def test_a_stored_result_opens_with_nothing_lost(path):
    result, stored = riskuc.read_result(path), json.loads(path.read_bytes())
    assert result.model_dump(mode="json", exclude_unset=True) == stored
    assert result.rows_by_table()
    assert result.provenance.inputs_sha256 in render_report(result)


def test_the_stored_scenario_gives_the_stored_result():
    result, stored = (
        riskuc.run(SAMPLES / "scenario-1.toml"),
        riskuc.read_result(SAMPLES / "result-1-solve.json"),
    )
    assert result.cost == pytest.approx(stored.cost, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2, "study": "solve"}', "format 2 is newer.*upgrade riskuc"),
        ('{"units": []}', "not the result of a study"),
        ("[]", "not a result"),
        ('{"study": "solve"}', "status: a value is required"),
        ('{"study": "sol', "not valid JSON"),
    ],
)
def test_any_other_file_gets_a_clear_message(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(riskuc.InputError, match=message):
        riskuc.read_result(tmp_path)
