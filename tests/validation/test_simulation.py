import json
from pathlib import Path

import pytest

from riskuc.studies.core.registry import run_study
from riskuc.validation import bulk_simulation
from riskuc.validation.bulk_simulation_arithmetic import arithmetic_figures
from riskuc.validation.figure import published_data
from riskuc.validation.schedule_simulation import case_study


@pytest.mark.parametrize("number", [0, 1, 2])
def test_the_exact_risk_of_each_published_case(number):
    case = published_data("schedule_simulation")["cases"][number]
    result = run_study(case_study(published_data("schedule_simulation"), case, trials=2))
    assert [100 * hour.exact_lolp for hour in result.by_hour] == pytest.approx(
        case["exact"]["lolp_pct"], rel=1e-4
    )
    assert result.exact.eens_mwh == pytest.approx(case["exact"]["eens_mwh"], rel=1e-4)


def test_the_arithmetic_tables_are_reproduced():
    data = json.loads(Path(bulk_simulation.__file__).with_suffix(".json").read_text(encoding="utf-8"))
    assert {figure.verdict for figure in arithmetic_figures(data["arithmetic"])} == {"reproduced"}
