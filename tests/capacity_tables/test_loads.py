import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.capacity_tables.grid import capacity_table
from riskuc.capacity_tables.loads import DailyPeaks, LoadDuration, LoadSeries
from riskuc.demand.year import years_in
from tests.support.adequacy import components, enumerated, fleets, rbts_units

RBTS = capacity_table(components(rbts_units()))


@pytest.mark.parametrize(
    ("hours", "years"), [(8736, 1), (8784, 1), (17472, 2), (4380, 0.5), (24, 1 / 365), (13140, 1.5)]
)
def test_years(hours, years):
    assert years_in(hours) == pytest.approx(years)


@given(fleets(most=3), st.lists(st.integers(0, 60), min_size=1, max_size=30))
def test_an_hourly_load_sums_its_hours(units, load_mw):
    lolp, shortfall_mw, frequency = np.array([enumerated(units, mw - 2) for mw in load_mw]).T
    rises = sum(max(lolp[hour] - lolp[hour - 1], 0) for hour in range(len(lolp)))
    days = [lolp[start : start + 24].max() for start in range(0, len(lolp), 24)]
    load, table = LoadSeries(np.array(load_mw, dtype=float), 2.0), capacity_table(components(units))
    found = load.indices(table)
    assert load.by_size().lole(table) == pytest.approx(found.lole_h)
    assert found.lole_h == pytest.approx(8760 * lolp.mean())
    assert found.lole_days == pytest.approx(365 * np.mean(days))
    assert found.eens_mwh == pytest.approx(8760 * shortfall_mw.mean())
    assert found.lolf == pytest.approx(8760 * (frequency.mean() + rises / len(lolp)))


def test_daily_peaks_yield_days_alone():
    found = DailyPeaks(np.full(365, 185.0)).indices(RBTS)
    assert found.lole_days == pytest.approx(365 * 0.008341607)
    assert found.lole_h is found.eens_mwh is found.lolf is None


@pytest.mark.parametrize(
    ("mw", "fraction"),
    [
        ([74, 185], [1, 0]),
        ([100, 160, 160, 200], [1, 0.6, 0.3, 0]),
        ([180, 200], [0.7, 0.2]),
        ([185, 185], [1, 0]),
    ],
)
def test_a_duration_curve_is_the_limit_of_its_sorted_hours(mw, fraction):
    curve = LoadDuration(np.array(mw, dtype=float), np.array(fraction, dtype=float), 8760)
    sample_mw = np.interp((np.arange(200_000) + 0.5) / 200_000, fraction[::-1], mw[::-1])
    found = curve.indices(RBTS)
    assert found.lole_h == pytest.approx(8760 * RBTS.lolp(sample_mw).mean(), rel=1e-4)
    assert found.eens_mwh == pytest.approx(8760 * RBTS.deficits(sample_mw).shortfall_mw.mean(), rel=1e-4)
    assert curve.energy_mwh == pytest.approx(8760 * sample_mw.mean(), rel=1e-6)
