import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.system.wind_farm import WindFarm
from riskuc.wind.power_curve import PowerCurve


def test_coefficients_are_the_published_ones():
    assert PowerCurve(14.4, 36, 80).coefficients == pytest.approx((0.03111111, -0.02154321, 0.001346022))


@pytest.mark.parametrize("ramp", ["quadratic", "linear"])
def test_each_edge_belongs_to_the_range_above_it(ramp):
    output = PowerCurve(15, 50, 90, ramp).output_pu(np.array([-5, 0, 15, 50, 89.99, 90, 200]))
    assert output.tolist() == [0, 0, 0, 1, 1, 0, 0]


def test_the_middle_speed_follows_the_cube_law_or_the_line():
    middle = np.array([30.0])
    assert PowerCurve(20, 40, 90).output_pu(middle) == pytest.approx(0.75**3)
    assert PowerCurve(20, 40, 90, "linear").output_pu(middle) == pytest.approx(0.5)


@given(st.floats(0, 30), st.floats(1, 40))
def test_output_rises_within_the_rating_up_to_cut_out(cut_in, span):
    output = PowerCurve(cut_in, cut_in + span, 100).output_pu(np.linspace(0, 99, 500))
    assert output.min() == 0 and output.max() == 1
    assert (np.diff(output) >= -1e-12).all()


@pytest.mark.parametrize("speeds", [(50, 15, 90), (15, 90, 50), (15, 15, 90), (-1, 15, 90)])
def test_speeds_out_of_order_are_refused(speeds):
    with pytest.raises(InputError, match="cut-in, rated and cut-out"):
        PowerCurve(*speeds)


def test_a_farm_needs_rising_speeds():
    with pytest.raises(ValueError, match=r"are 14\.4, 10 and 80, but each must be above"):
        WindFarm(name="coast", turbines=2, turbine_mw=1.5, rated_kmh=10)
