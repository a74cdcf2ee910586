import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.capacity_tables.grid import capacity_table, grid_table, usual_step_mw
from riskuc.capacity_tables.table import exact_table
from riskuc.errors import InputError
from riskuc.outages.component import Component
from tests.support.adequacy import components, fleets, rbts_units

LOAD_MW = np.linspace(0, 250, 501)


@pytest.mark.parametrize("rounding", ["shared", "down", "up"])
@pytest.mark.parametrize("step_mw", [5, 0.1])
def test_a_step_that_divides_every_unit_is_exact(step_mw, rounding):
    parts = components(rbts_units())
    grid, exact = grid_table(parts, step_mw, rounding), exact_table(parts)
    assert len(grid.capacity) == 49
    assert grid.lolp(LOAD_MW) == pytest.approx(exact.lolp(LOAD_MW), rel=1e-12, abs=0)
    if rounding == "shared":
        assert grid.deficits(LOAD_MW).frequency_per_h == pytest.approx(
            exact.deficits(LOAD_MW).frequency_per_h
        )


@given(fleets(), st.sampled_from([0.07, 1, 3, 25]))
def test_rounding_each_way_brackets_the_risk_and_sharing_keeps_the_mean(units, step_mw):
    parts = components(units)
    low, shared, high = (grid_table(parts, step_mw, rounding) for rounding in ("down", "shared", "up"))
    for table in (exact_table(parts), shared):
        assert (low.lolp(LOAD_MW) <= table.lolp(LOAD_MW) + 1e-14).all()
        assert (table.lolp(LOAD_MW) <= high.lolp(LOAD_MW) + 1e-14).all()
    assert shared.capacity.mw @ shared.capacity.probability == pytest.approx(sum(p.mean_mw for p in parts))


def test_the_usual_step_is_a_round_number():
    assert usual_step_mw(components(rbts_units())) == 0.005


def test_a_step_too_fine_to_hold_is_refused():
    with pytest.raises(InputError, match="too fine for 240 MW"):
        grid_table(components(rbts_units()), 1e-6)


@given(fleets())
def test_the_quick_table_is_the_exact_one(units):
    quick, exact = capacity_table(components(units)), exact_table(components(units))
    assert quick.step_mw is None
    assert quick.capacity.mw == pytest.approx(exact.capacity.mw, abs=1e-9)
    assert quick.capacity.probability == pytest.approx(exact.capacity.probability, rel=1e-12, abs=0)
    assert quick.deficits(LOAD_MW).frequency_per_h == pytest.approx(exact.deficits(LOAD_MW).frequency_per_h)


def test_sizes_with_no_common_step_stay_exact():
    table = capacity_table([Component.of("G", [0, mw], [0.1, 0.9]) for mw in (100 / 3, np.pi)])
    assert table.step_mw is None
    assert table.capacity.mw == pytest.approx([0, np.pi, 100 / 3, 100 / 3 + np.pi], abs=1e-9)
