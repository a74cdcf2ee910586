import pytest

from riskuc.demand.rts_profile import rts_load_pu


def test_the_profile_has_its_published_shape():
    load = rts_load_pu()
    assert len(load) == 8736
    assert (load.max(), load.min(), load.mean()) == pytest.approx((1, 0.3388125, 0.6143996))
    assert load.argmax() == (50 * 7 + 1) * 24 + 17
