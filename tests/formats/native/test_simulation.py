from pathlib import Path

import pytest

from riskuc.errors import InputError
from riskuc.formats.native.simulation import read_alternatives, read_baseline

SAMPLES = Path(__file__).parents[2] / "samples"


def test_alternatives_from_the_stored_sample():
    copied, compensated, new = read_alternatives(SAMPLES / "alternatives.csv").rows
    assert (copied.line, copied.service_life_yr, compensated.service_life_yr) == ("L9", 40, 20)
    assert (new.from_bus, new.reactance_pu, new.investment) == ("4", 0.15, 24e6)


def test_a_baseline_from_a_history_or_a_result(tmp_path):
    history = read_baseline(SAMPLES / "performance_history.csv")
    assert (history.saifi_mean, history.saidi_h_sd) == pytest.approx((1.05, 2.33), abs=0.005)
    assert read_baseline(SAMPLES / "simulate_years_v1.json").saifi_sd > 0
    with pytest.raises(InputError, match="not the result of a sequential"):
        read_baseline(SAMPLES / "simulate_schedule_v1.json")
    (tmp_path / "one.csv").write_text("saifi,saidi\n1,2\n")
    with pytest.raises(InputError, match="at least two years"):
        read_baseline(tmp_path / "one.csv")


def test_a_row_of_totals_is_not_taken_for_an_alternative(tmp_path):
    (tmp_path / "a.csv").write_text("alternative,line,investment\nA,L1,5\nTotal,L1,5\n")
    with pytest.raises(InputError, match="looks like a sum"):
        read_alternatives(tmp_path / "a.csv")


def test_an_incomplete_change_names_its_row(tmp_path):
    (tmp_path / "a.csv").write_text("alternative,from_bus,investment\nA,1,5\n")
    with pytest.raises(InputError, match=r"a\.csv.*2.*needs from_bus, to_bus and reactance_pu"):
        read_alternatives(tmp_path / "a.csv")
