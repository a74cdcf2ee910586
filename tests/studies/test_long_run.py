import datetime as dt

import pytest

from riskuc.errors import InputError
from riskuc.studies.core.registry import run_study
from riskuc.studies.simulate.settings import SimulateStudy
from tests.support.adequacy import adequacy

UNIT = {"name": "G", "p_max_mw": 100, "forced_outage_rate": 0.1, "repair_h": 50}
CURVE = {"points": [{"load_mw": 110, "time_fraction": 0}, {"load_mw": 110, "time_fraction": 1}]}


def with_renewable(*output_mw):
    renewable = {"name": "fixed", "max_mw": output_mw}
    return {"units": [UNIT], "load_mw": [110] * len(output_mw), "renewables": [renewable]}


@pytest.mark.parametrize("hours", [1, 3])
@pytest.mark.parametrize(
    ("load", "year_h"),
    [
        ({"load_model": "standard"}, 8736),
        ({"load_model": "constant"}, 8760),
        ({"load": (110, 105, 90, 60)}, 8760),
        ({"duration_curve": CURVE}, 8760),
    ],
)
def test_a_constant_renewable_holds_under_any_load(hours, load, year_h):
    # With its 20 MW, load is lost just when the unit is out.
    assert adequacy(with_renewable(*[20] * hours), **load).lole_h == pytest.approx(0.1 * year_h)


def test_a_varying_renewable_needs_its_own_hours():
    with pytest.raises(InputError, match="has 2 hours of output and needs a load for the same hours"):
        adequacy(with_renewable(20, 5), load_model="standard")


@pytest.mark.parametrize("load", [{"load_model": "standard"}, {"load": (110, 105, 90, 60)}])
def test_a_constant_renewable_holds_through_a_simulated_year(load):
    result = run_study(SimulateStudy(system=with_renewable(20), years=1, perfect="units", workers=1, **load))
    assert result.system["eens_mwh"].mean == 0
    assert not any("repeated or cut" in notice for notice in result.notices)


def test_a_start_dates_the_standard_year():
    dated = adequacy({"units": [UNIT]}, peak=120, start=dt.datetime(2027, 1, 4))
    assert dated.lole_h == adequacy({"units": [UNIT]}, peak=120).lole_h
    assert [week.time[:10] for week in dated.by_week[:2]] == ["2027-01-04", "2027-01-11"]
