import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.formats.core.writing import write_csv
from riskuc.formats.native.wind_drop import read_wind_drop
from riskuc.studies.core.registry import run_study
from riskuc.studies.wind.settings import WindStudy

# From 100 MW the output halves every other time; from 50 MW it only rises.
CYCLE = [100, 100, 50] * 200 + [100]


def fit(columns=None, step_min=60, chosen=(), **settings):
    series = {"step_min": step_min, "columns": columns or {"farm": CYCLE}}
    return run_study(WindStudy(series=series, columns=chosen, **settings))


def test_the_drop_depends_on_the_output_now():
    result = fit(states=3, wind=95)
    assert [(each.samples, each.probabilities) for each in result.classes] == [
        (200, (1, 0, 0)),
        (400, (0.5, 0.5, 0)),
    ]
    assert result.now == result.classes[1]


def test_classes_and_states_follow_sturges():
    result = fit({"farm": np.random.default_rng(0).uniform(0, 100, 5000).tolist()})
    assert len(result.classes) == len(result.drop_fractions) == 14
    assert result.notices == ()


def test_the_lead_time_spans_several_rows():
    assert [each.mean_drop for each in fit(step_min=20).classes] == [0, 0]


def test_the_table_is_read_back_and_covers_any_output(tmp_path):
    write_csv(tmp_path / "drop.csv", fit(states=3, scale_to=1000).rows_by_table()["wind_drop"])
    model = read_wind_drop(tmp_path / "drop.csv")
    mean_drops = [np.dot(*model.at(wind_mw)) for wind_mw in (0, 500, 1000, 50_000)]
    assert mean_drops == pytest.approx([0, 0, 0.25, 0.25])


def test_columns_add_up_or_are_chosen():
    columns = {"north": CYCLE, "south_kw": [1000 * (100 - mw) for mw in CYCLE]}
    assert [each.mean_drop for each in fit(columns).classes] == [0]
    assert fit(columns, chosen=["north"]).classes == fit().classes


def test_speeds_pass_through_the_power_curve():
    result = fit({"mast (m/s)": [20, 26] * 50 + [20]}, capacity=30, states=2)
    assert (result.classes[0].probabilities, result.capacity_mw) == ((0, 1), 30)


def test_a_class_with_too_few_samples_is_named():
    result = fit(classes=2, capacity=150, min_samples=300)
    assert [each.too_few for each in result.classes] == [True, False]
    assert "Too few samples (under 300) to show rare drops from 0 to 75 MW (200)" in result.notices[0]


def test_rows_without_times_are_hours_unless_told():
    assert "taken as hours" in fit(step_min=None).notices[0]
    assert fit(step_min=None, interval=20).classes == fit(step_min=20).classes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lead_time": 90}, "not a multiple of the 60 minutes"),
        ({"lead_time": 60_000}, "longer than the series"),
        ({"interval": 5}, "the rows are 60 minutes apart"),
        ({"capacity": 50}, "the series reaches 100 MW"),
        ({"cut_in": 10}, "applies to speeds"),
        ({"chosen": ["frm"]}, "no column 'frm'"),
        ({"columns": {"farm": [0, 0, 5]}}, "never above zero"),
        ({"columns": {"speed": [1, 2]}}, "names no unit"),
        ({"columns": {"v_kmh": [1, 2]}}, "give the installed MW"),
        ({"columns": {"v_kmh": [1, 2]}, "unit": "m/s"}, "says km/h"),
        ({"columns": {"v_kmh": [1, 2], "farm": [1, 2]}}, "choose with --columns"),
        ({"unit": "km/h", "capacity": 5, "rated": 95}, "each must be above"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fit(**settings)
