import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from riskuc.errors import InputError
from riskuc.wind.power_curve import PowerCurve
from riskuc.wind.speed import MeasuredSpeed, NormalSpeed, WeibullSpeed

CURVE = PowerCurve(14.4, 45, 90)


@pytest.mark.parametrize(("steps", "expected"), [(4, [15, 20, 25, 30]), (5, [12, 16, 20, 24, 28])])
def test_the_normal_grid_spans_ten_deviations_around_the_mean(steps, expected):
    assert NormalSpeed(20, 2).grid_kmh(steps) == pytest.approx(expected, abs=1e-12)


@given(st.floats(3, 60), st.floats(0.1, 1.5))
def test_weibull_matches_the_mean_and_the_deviation(mean_kmh, spread):
    model = WeibullSpeed.matching(mean_kmh, spread * mean_kmh)
    peer = stats.weibull_min(model.shape, scale=model.scale_kmh)
    assert (peer.mean(), peer.std()) == pytest.approx((mean_kmh, spread * mean_kmh))
    output_pu, probability = model.output_states(CURVE, 50)
    assert probability.sum() == pytest.approx(1, abs=1e-12)
    assert probability.min() >= 0 and np.isfinite(output_pu).all()


def test_rayleigh_output_has_the_mean_of_the_integral():
    peer = stats.rayleigh(scale=22 / np.sqrt(np.pi / 2))
    mean_pu = integrate.quad(lambda v: CURVE.output_pu(np.array(v)) * peer.pdf(v), 14.4, 90, points=[45])[0]
    assert np.dot(*WeibullSpeed.rayleigh(22).output_states(CURVE, 50)) == pytest.approx(mean_pu, rel=1e-8)


def test_a_spread_that_no_weibull_has_is_refused():
    with pytest.raises(InputError, match="no Weibull wind"):
        WeibullSpeed.matching(20, 0.001)


def test_measured_speeds_keep_their_outputs_or_else_their_mean():
    output_pu, probability = MeasuredSpeed(np.array([0.0, 50, 60, 95])).output_states(CURVE, 50)
    assert (output_pu.tolist(), probability.tolist()) == ([0, 1], [0.5, 0.5])
    speeds = np.linspace(0, 100, 999)
    output_pu, probability = MeasuredSpeed(speeds).output_states(CURVE, 11)
    assert len(output_pu) == 11
    assert output_pu @ probability == pytest.approx(CURVE.output_pu(speeds).mean())
