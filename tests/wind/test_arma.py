from dataclasses import replace

import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.wind.arma import SITES, ArmaSite, CorrelatedWind
from riskuc.wind.power_curve import PowerCurve

REGINA, SWIFT_CURRENT = SITES["regina"], SITES["swift_current"]


def speeds(sites, correlation=0.0, hours=400_000):
    return CorrelatedWind(sites, correlation).speeds_kmh(np.random.default_rng(1), hours)


def unclipped(site):
    return replace(site, mean_kmh=1000)


def test_the_filter_is_the_recursion():
    noise = np.random.default_rng(0).standard_normal(50)
    a, y = [0.0] * 4, [0.0] * 4
    for shock in noise * REGINA.noise_sd:
        y.append(np.dot(REGINA.ar, y[:-5:-1]) + shock + np.dot(REGINA.ma, a[:-4:-1]))
        a.append(shock)
    assert REGINA.response(noise) == pytest.approx(y[4:])


@pytest.mark.parametrize(
    ("site", "sd_of_y", "lag_1"), [(REGINA, 0.8591, 0.8755), (SWIFT_CURRENT, 0.9853, 0.8399)]
)
def test_the_sites_have_their_known_statistics(site, sd_of_y, lag_1):
    series = speeds([unclipped(site)])[0]
    assert series.std() / site.sd_kmh == pytest.approx(sd_of_y, rel=0.015)
    assert np.corrcoef(series[1:], series[:-1])[0, 1] == pytest.approx(lag_1, abs=0.005)
    clipped = speeds([site])
    assert clipped.min() == 0
    assert PowerCurve(14.4, 36, 80).output_pu(clipped).mean() == pytest.approx(0.237, abs=0.006)


@pytest.mark.parametrize("target", [0.0, 0.5, -0.3])
def test_unlike_sites_get_the_correlation_asked_for(target):
    brisk = ArmaSite((0.5,), (), 0.8, 1000, 10)
    assert np.corrcoef(speeds([unclipped(REGINA), brisk], target))[0, 1] == pytest.approx(target, abs=0.01)


def test_farms_in_the_same_wind_have_the_same_speeds():
    first, second = speeds([REGINA, REGINA], 1.0, hours=100)
    assert first == pytest.approx(second)


def test_an_added_farm_leaves_the_first_unchanged():
    assert speeds([REGINA, SWIFT_CURRENT], 0.75, 100)[0] == pytest.approx(speeds([REGINA], hours=100)[0])


@pytest.mark.parametrize(("sites", "correlation"), [([REGINA, SWIFT_CURRENT], 1.0), ([REGINA] * 3, -0.9)])
def test_an_impossible_correlation_is_refused(sites, correlation):
    with pytest.raises(InputError, match=r"at most (0\.99|1\.0)"):
        CorrelatedWind(sites, correlation)


def test_a_model_that_drifts_is_refused():
    with pytest.raises(InputError, match="does not settle"):
        ArmaSite((1.0,), (), 1, 20, 10)
