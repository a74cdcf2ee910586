import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.studies.core.parsing import parse_study
from tests.support.adequacy import adequacy, enumerated, rbts_units

PAIR = [{"name": name, "p_max_mw": 100, "forced_outage_rate": 0.1, "repair_h": 50} for name in "AB"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rts79", (9.394175, 1.368863, 1176.298, 2.019675)),
        ("rbts", (1.091560, 0.1469461, 9.861351, 0.2282966)),
    ],
)
def test_a_built_in_system_stands_on_the_standard_year(name, expected):
    document = adequacy(name).model_dump(mode="json")
    assert [document[key] for key in ("lole_h", "lole_days", "eens_mwh", "lolf")] == pytest.approx(expected)
    assert document["load_model"] == "standard"
    assert any("network is left out" in notice for notice in document["notices"])
    assert sum(week["lole_h"] for week in document["by_week"]) == pytest.approx(document["lole_h"])


def test_load_uncertainty_mixes_seven_peaks():
    weights = [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006]
    each = [adequacy("rbts", peak=185 * (1 + 0.05 * step)).eens_mwh for step in range(-3, 4)]
    assert adequacy("rbts", load_sigma=0.05).eens_mwh == pytest.approx(np.dot(weights, each))


def test_a_system_without_load_takes_the_standard_year_at_the_given_peak():
    assert adequacy({"units": rbts_units()}, peak=185).lole_h == pytest.approx(1.091560)
    with pytest.raises(InputError, match="give --peak"):
        adequacy({"units": PAIR})


def test_a_short_series_repeats_all_year_and_says_so():
    result = adequacy({"units": PAIR, "load_mw": [50, 75]}, peak=150)
    assert (result.load_model, result.peak_mw) == ("series", 150)
    assert result.lole_h == pytest.approx(4380 * (0.01 + 0.19))
    assert result.loep == pytest.approx((0.01 * 100 + 0.01 * 150 + 0.18 * 50) / 250)
    assert any("4380 times their sums" in notice for notice in result.notices)


def test_two_years_give_their_mean():
    result = adequacy({"units": PAIR}, load=[100] * 8760 + [150] * 8784)
    assert result.lole_h == pytest.approx((8760 * 0.01 + 8784 * 0.19) / 2)


def test_a_constant_load_has_the_frequency_and_duration_of_its_deficit():
    result = adequacy({"units": PAIR}, load=100)
    assert (result.lolp, result.mean_duration_h) == pytest.approx((0.01, 25))


def test_daily_peaks_and_a_duration_curve_yield_their_own_indices():
    days = adequacy({"units": PAIR}, daily_peaks=[150] * 364)
    assert (days.lole_days, days.lolp, days.lole_h) == (pytest.approx(364 * 0.19), pytest.approx(0.19), None)
    points = [{"load_mw": 150, "time_fraction": 0}, {"load_mw": 50, "time_fraction": 1}]
    curve = adequacy({"units": PAIR}, duration_curve={"points": points})
    assert (curve.lole_h, curve.lole_days) == (pytest.approx(8760 * (0.01 + 0.18 / 2)), None)


def test_the_outage_table_is_that_of_the_textbook():
    rows = adequacy({"units": PAIR}, load=150).rows_by_table()["outage_table"]
    expected = [
        [200, 0, 0.81, 1, 0],
        [100, 100, 0.18, 0.19, 8760 * 0.18 / 50],
        [0, 200, 0.01, 0.01, 8760 * 0.02 / 50],
    ]
    assert np.array([[*row.values()] for row in rows]) == pytest.approx(np.array(expected))


def test_listed_states_replace_a_units_outage_rate():
    states = [
        {"name": "A", "available_mw": mw, "probability": p} for mw, p in ((100, 0.7), (50, 0.2), (0, 0.1))
    ]
    assert adequacy({"units": PAIR}, load=160, unit_states={"states": states}).lolp == pytest.approx(1 - 0.63)


def test_transitions_that_run_in_a_circle_give_the_frequency_of_each_crossing():
    moves = [(100, 50, 0.01), (50, 0, 0.1), (0, 100, 0.05)]
    rows = [{"name": "A", "from_mw": a, "to_mw": b, "rate_per_h": rate} for a, b, rate in moves]
    for load_mw, short_h in ((75, 30), (25, 20)):
        result = adequacy({"units": PAIR[:1], "transitions": rows}, load=load_mw)
        assert (result.lolf, result.mean_duration_h) == pytest.approx((8760 / 130, short_h))


def test_the_failure_scale_reaches_a_given_outage_rate():
    assert adequacy({"units": PAIR[:1]}, load=50, failure_scale=3).lolp == pytest.approx(0.25)


def test_renewables_are_taken_off_the_load_hour_by_hour():
    system = {"units": PAIR, "load_mw": [150, 150], "renewables": [{"name": "sun", "max_mw": [0, 60]}]}
    assert adequacy(system).lolp == pytest.approx((0.19 + 0.01) / 2)
    with pytest.raises(InputError, match="'sun' has 2 hours"):
        adequacy(system, load_model="standard")


def test_what_is_left_out_is_named():
    storage = [{"name": "battery", "power_mw": 5, "energy_mwh": 5}]
    standby = [{"name": "jet", "kind": "rapid_start", "p_max_mw": 5}]
    notices = " ".join(adequacy({"units": PAIR, "storage": storage, "standby": standby}, load=50).notices)
    assert "left out: battery" in notices and "left out: jet" in notices


def test_without_repair_times_only_the_frequency_is_missing():
    units = [{"name": "A", "p_max_mw": 100, "forced_outage_rate": 0.1}]
    result = adequacy({"units": units}, load=50)
    assert (result.lolp, result.lolf) == (pytest.approx(0.1), None)
    assert "missing for A" in result.notices[0]
    assert adequacy({"units": units}, load=50, repair_h=10).mean_duration_h == pytest.approx(10)


def test_units_that_lack_data_are_named():
    units = [{"name": "A", "p_max_mw": 1}, {"name": "B", "p_max_mw": 1, "failure_rate_per_yr": 2}]
    with pytest.raises(InputError, match=r"no outage data for A.*\nno repair time for B"):
        adequacy({"units": units}, load=1)


@pytest.mark.parametrize("index", ["lole", "eens"])
def test_a_firm_unit_carries_its_capacity_of_constant_load(index):
    firm = {"name": "firm", "p_max_mw": 12, "forced_outage_rate": 0}
    result = adequacy({"units": [*PAIR, firm]}, load=130, elcc=["firm"], elcc_index=index)
    assert result.elcc.elcc_mw == pytest.approx(12)


@pytest.mark.parametrize(("index", "key"), [("eens", "eens_mwh"), ("lole", "lole_h"), ("lolf", "lolf")])
def test_the_elcc_brings_the_risk_back(index, key):
    units = rbts_units()
    elcc = adequacy({"units": units}, peak=171.3, elcc=["G2"], elcc_index=index).elcc
    before = getattr(adequacy({"units": units}, peak=171.3, units_out=["G2"]), key)
    assert elcc.risk_without == pytest.approx(before)
    at, past = (adequacy({"units": units}, peak=171.3 + elcc.elcc_mw + mw) for mw in (-1e-4, 0.05))
    assert getattr(at, key) <= before < getattr(past, key)


def test_there_is_no_elcc_where_load_is_always_lost():
    result = adequacy({"units": PAIR}, load=150, elcc=["A"])
    assert result.elcc.elcc_mw is None
    assert "no ELCC" in result.notices[-1]


def test_ranked_states_bound_the_lolp_at_the_peak():
    result = adequacy("rbts", ranked=0.01, load_sigma=0.02)
    assert result.ranking.lolp_lower < result.lolp_at_peak < result.ranking.lolp_upper
    assert result.ranking.states_visited < 2**11 / 4


def test_ranked_states_follow_a_known_start():
    ranking = adequacy({"units": PAIR}, load=150, ranked=1e-9, ranked_after=10, units_down=["A"]).ranking
    settled = 1 - np.exp(-10 / 45)
    assert ranking.lolp_lower == pytest.approx(1 - 0.9 * settled * (1 - 0.1 * settled))


def test_a_grid_brackets_the_exact_lole():
    result = adequacy({"units": rbts_units()}, load=187, step=3)
    assert result.lole_bounds[0] <= 8760 * enumerated(rbts_units(), 187)[0] <= result.lole_bounds[1]
    with pytest.raises(InputError, match="coarser than the largest unit"):
        adequacy("rbts", step=50)


def test_a_large_uneven_fleet_goes_on_a_grid_and_says_so():
    rng = np.random.default_rng(0)
    sizes = rng.uniform(10, 400, 120)
    units = [{"name": f"G{n}", "p_max_mw": mw, "forced_outage_rate": 0.05} for n, mw in enumerate(sizes)]
    result = adequacy({"units": units}, load=0.92 * sizes.sum())
    sampled = ((rng.random((50_000, 120)) < 0.05) @ sizes > 0.08 * sizes.sum()).mean()
    assert result.lolp == pytest.approx(sampled, abs=4 * np.sqrt(sampled / 50_000))
    assert result.lole_bounds[0] < result.lole_h < result.lole_bounds[1] < 1.02 * result.lole_bounds[0]
    assert "grid of 0.5 MW" in result.notices[0]
    table = result.outage_table
    assert len(table.probability) <= 10_000 < result.capacity_states
    assert np.cumsum(table.probability[::-1])[::-1] == pytest.approx(table.cumulative)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"load": 5, "daily_peaks": [5]}, "load and daily_peaks each set the load"),
        ({"year_hours": 8736}, "only with duration_curve"),
        ({"ranked": 0.1, "units_down": ["U1"]}, "only with ranked_after"),
    ],
)
def test_settings_that_would_be_ignored_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        parse_study({"study": "adequacy", "system": "rbts", **settings}, "test")
