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


def test_no_arithmetic_table_fails():
    figures = list(arithmetic_figures(published_data("bulk_simulation")))
    assert {figure.kind for figure in figures} == {"arithmetic"}
    assert {figure.verdict for figure in figures} == {"reproduced", "not reproduced"}


@pytest.mark.parametrize(("scale", "verdict"), [(1, "not reproduced"), (3, "failed")])
def test_a_run_fails_when_it_leaves_its_excuse(scale, verdict):
    # At constant load the RBTS has an LOLP of 0.0097, by enumeration: three quarters of this figure.
    run = {
        "case": "RBTS",
        "system": "rbts",
        "settings": {"load_model": "constant", "failure_scale": scale, "workers": 1},
        "figures": [["T", "lolp", 0.013, "why", 0.7, 0.8]],
    }
    (figure,) = bulk_simulation.run_figures(run, 300, {"reasons": {"why": "Why."}, "published_years": {}})
    assert figure.verdict == verdict
