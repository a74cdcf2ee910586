import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.wind.arma import SITES, CorrelatedWind
from riskuc.wind.power_curve import PowerCurve
from tests.support.adequacy import adequacy

UNIT = {"name": "G", "p_max_mw": 100, "forced_outage_rate": 0, "repair_h": 50}
FARM = {"name": "farm", "turbines": 2, "turbine_mw": 10}


def with_wind(load, farms=(), **columns):
    settings = {"wind_farms": {"farms": farms}} if farms else {}
    settings |= {"wind_series": {"columns": columns}} if columns else {}
    return adequacy({"units": [UNIT]}, load=load, **settings)


def test_turbines_share_one_wind_and_fail_apart():
    farm = FARM | {"forced_outage_rate": 0.1, "speed_column": "v_kmh"}
    for load_mw, served in ((105, 0.99), (115, 0.81)):
        assert with_wind(load_mw, [farm], v_kmh=[0, 50, 60, 99]).lolp == pytest.approx(1 - served / 2)


def test_a_farm_from_statistics_has_an_elcc_and_no_frequency():
    farm = FARM | {"mean_kmh": [20], "distribution": "rayleigh"}
    result = adequacy("rbts", wind_farms={"farms": [farm]})
    assert 0 < result.elcc.elcc_mw < result.elcc.capacity_mw == 20
    assert result.elcc.risk_without == pytest.approx(1.091560)
    assert result.wind[0].no_output == pytest.approx(1 - np.exp(-np.pi / 4 * 0.72**2) + np.exp(-4 * np.pi))
    assert result.lolf is None and "how fast it changes" in result.notices[-1]


def test_a_distribution_can_be_fitted_to_measured_speeds():
    fitted = with_wind(
        105, [FARM | {"speed_column": "v (m/s)", "distribution": "weibull"}], **{"v (m/s)": [2, 5, 8]}
    )
    stated = with_wind(105, [FARM | {"mean_kmh": [18], "sd_kmh": [10.8], "distribution": "weibull"}])
    assert fitted.lolp == pytest.approx(stated.lolp)


def test_outputs_measured_side_by_side_keep_their_correlation():
    assert with_wind(110, north=[10, 0, 10, 0], south=[0, 10, 0, 10]).lolp == 0
    assert with_wind(110, north=[10, 0, 10, 0], south=[10, 0, 10, 0]).lolp == pytest.approx(0.5)


def test_a_series_for_the_hours_of_the_load_keeps_its_timing():
    result = with_wind([110, 90], north=[10, 0])
    assert (result.lolp, result.lolf) == (0, 0)
    assert "in step" in result.wind[0].model
    assert with_wind([110, 90], north=[10, 0, 10, 0]).lolp == pytest.approx(0.25)


def test_a_systems_own_farm_has_the_long_run_of_its_arma_model():
    farm = FARM | {"site": "Regina", "failure_rate_per_yr": 20, "repair_h": 43.8}
    result = adequacy({"units": [UNIT], "wind_farms": [farm]}, load=105)
    speeds = CorrelatedWind([SITES["regina"]]).speeds_kmh(np.random.default_rng(0), 1_000_000)
    mean_mw = 20 / 1.1 * PowerCurve(14.4, 36, 80).output_pu(speeds).mean()
    assert result.wind[0].mean_output_mw == pytest.approx(mean_mw, rel=0.02)


def test_a_systems_own_farm_may_follow_transitions():
    rows = [
        {"name": "farm", "from_mw": a, "to_mw": b, "rate_per_h": r}
        for a, b, r in ((0, 10, 0.1), (10, 0, 0.3))
    ]
    assert adequacy(
        {"units": [UNIT], "wind_farms": [FARM], "transitions": rows}, load=120
    ).lolp == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("farms", "columns", "message"),
    [
        ([FARM | {"speed_column": "v"}], {}, "needs --wind-series"),
        ([FARM | {"speed_column": "v"}], {"w": [1, 2]}, "no column 'v'; it has w"),
        ([FARM | {"speed_column": "p_mw"}], {"p_mw": [1, 2]}, "holds power"),
        ([FARM | {"speed_column": "v"}], {"v": [1, 9999]}, "reading 2: no wind blows at 9999"),
        ([], {"speed": [1, 2]}, "holds speeds"),
        ([], {"G": [1, 2]}, "has the name of a unit"),
    ],
)
def test_wind_that_cannot_be_placed_is_refused(farms, columns, message):
    with pytest.raises(InputError, match=message):
        with_wind(100, farms, **columns)
