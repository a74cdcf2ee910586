import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.commitment.baselines.economic_dispatch import MeritOrder
from riskuc.system.unit import Unit


@st.composite
def units(draw):
    low_mw, span_mw = draw(st.sampled_from([0, 10])), draw(st.sampled_from([0, 20, 50]))
    price = draw(st.sampled_from([-5, 0, 10, 12]))
    costs = {"cost_linear": price, "cost_quadratic": draw(st.sampled_from([0, 1e-9, 0.05]))}
    if draw(st.booleans()):
        costs = {
            "cost_curve": [
                (0, 7),
                (15, 7 + 15 * price),
                (60, 7 + 60 * price + draw(st.sampled_from([0, 90]))),
            ]
        }
    return Unit(name="G", p_min_mw=low_mw, p_max_mw=low_mw + span_mw, **costs)


@given(st.lists(units(), min_size=1, max_size=5), st.floats(0, 1))
def test_no_transfer_between_two_units_is_cheaper(units, share):
    low_mw, high_mw = np.array([(unit.p_min_mw, unit.p_max_mw) for unit in units]).T
    total_mw = low_mw.sum() + share * (high_mw - low_mw).sum()
    output_mw = MeritOrder(units).dispatch(total_mw, low_mw, high_mw)
    assert output_mw.sum() == pytest.approx(total_mw, abs=1e-9)
    assert np.all((low_mw <= output_mw) & (output_mw <= high_mw))

    def changes(step_mw):
        return [
            unit.running_cost(mw + step_mw) - unit.running_cost(mw)
            for unit, mw in zip(units, output_mw, strict=True)
            if unit.p_min_mw <= mw + step_mw <= unit.p_max_mw
        ]

    assert min(changes(1e-3), default=1) + min(changes(-1e-3), default=1) > -1e-10
