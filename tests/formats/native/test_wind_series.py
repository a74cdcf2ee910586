import pytest

from riskuc.errors import InputError
from riskuc.formats.native.wind_series import read_wind_series


def read(tmp_path, text, columns=()):
    (tmp_path / "wind.csv").write_text(text)
    return read_wind_series(tmp_path / "wind.csv", columns)


def test_only_the_chosen_columns_need_to_be_whole(tmp_path):
    series = read(tmp_path, "time,a,b\n2020-01-01 00:00,1,\n2020-01-01 00:10,2,x\n", ["a"])
    assert (series.step_min, series.columns) == (10, {"a": (1, 2)})


def test_a_column_of_text_is_passed_over_with_a_notice(tmp_path):
    series = read(tmp_path, "a,status\n1,ok\n2,\n")
    assert series.columns == {"a": (1, 2)}
    assert "not used: 'status'" in series.notices[0]


def test_a_farms_own_use_counts_as_no_output_with_a_notice(tmp_path):
    series = read(tmp_path, "farm\n100\n-0.5\n")
    assert series.columns == {"farm": (100, 0)}
    assert "below zero" in series.notices[0]


def test_gaps_and_blanks_stay_missing(tmp_path):
    series = read(tmp_path, "time,a\n00:00,1\n00:10,\n00:30,3\n00:40,4\n")
    assert series.columns == {"a": (1, None, None, 3, 4)}
    assert "2 of 5 readings are missing" in series.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,a\n00:00,1\n00:10,2\n00:20,3\n00:25,3\n", "row 5.*00:25.*other rows are 10 minutes"),
        ("time,a\n00:00,1\n00:10,2\n00:10,3\n", "row 4.*is repeated"),
        ("a\n100\n-999\n", "row 3, column 'a': found -999"),
        ("speed\n100\n-1\n", "row 3, column 'speed': found -1"),
        ("hour\n1\n2\n", "no column of wind"),
        ("a,b,Total MW\n1,1,2\n1,2,3\n", "count its parts twice"),
        ("a\n1\n", "at least 2 rows"),
    ],
)
def test_faults_name_their_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
