import datetime

import pytest

from riskuc.formats.core.notices import collected_notices
from riskuc.formats.native.series import read_load, read_series
from riskuc.formats.native.wind_drop import read_wind_drop
from riskuc.formats.times.dates import parse_date
from tests.support.tables import refusal, saved

START = datetime.datetime(2024, 3, 14, 22)
HOURS = [START + datetime.timedelta(hours=hour) for hour in range(4)]


def table(folder, header, *times):
    return saved(folder, f"{header};load_mw\n" + "".join(f"{time};{n}\n" for n, time in enumerate(times)))


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "%Y-%m-%d %H:%M"),
        ("Timestamp", "%Y-%m-%dT%H:%M:%S.000"),
        ("time", "%Y/%m/%d %H:%M"),
        ("time", "%d.%m.%Y %H:%M"),
        ("time", "%d/%m/%y %H:%M"),
        ("time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%d-%b-%Y %H:%M"),
        ("Date/Time", "%A, %B %d, %Y %I %p"),
        ("time", "%d.%m.%Y %H:%M - %d.%m.%Y %H:59"),
        ("", "%Y-%m-%d %H:%M:%S"),
        ("date;time", "%d %B %Y;%H:%M"),
        ("date;hour", "%Y%m%d;%H"),
        ("year;month;day;hour;minute", "%Y;%m;%d;%H;%M"),
    ],
)
def test_spellings_of_time(tmp_path, header, spelling):
    series = read_series(table(tmp_path, header, *(hour.strftime(spelling) for hour in HOURS)), ["load_mw"])
    assert series.values("load_mw") == [[0, 1, 2, 3]]
    assert (series.start, series.step_min, series.names) == (START, 60, ["load_mw"])


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("hour", [1, 2, 3]),
        ("Period", [23, 24, 1]),
        ("hour", ["23:00", "00:00", "01:00"]),
        ("time", ["2024-03-14 23:00", "2024-03-14 24:00", "2024-03-15 01:00"]),
        ("time", ["45365.958333", "45366", "45366.041667"]),
        ("time", [1710457200, 1710460800, 1710464400]),
        ("time", ["2024-10-27 02:00+02:00", "2024-10-27 02:00+01:00", "2024-10-27T02:00Z"]),
        ("time", ["31.03.2024 01:00 +0100", "31.03.2024 03:00 +0200", "31.03.2024 04:00 +0200"]),
        ("time", ["03/04/2024 22:00", "03/04/2024 23:00", "04/04/2024 00:00"]),
    ],
)
def test_hours_that_run_evenly(tmp_path, header, times):
    assert read_load(table(tmp_path, header, *times)) == (0, 1, 2)


@pytest.mark.parametrize(
    ("header", "times", "words"),
    [
        ("hour", [1, 2, 4], "row 4, column 'hour': a gap: 3 is missing"),
        ("hour", [1, 2, 2], "2 is repeated"),
        ("hour", [3, 2, 1], "in order"),
        ("time", ["2024-03-31 00:00", "2024-03-31 01:00", "2024-03-31 03:00"], "if the clocks changed"),
        ("time", ["2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00"], "repeated; if the clocks"),
        ("date;hour", ["2024-10-27;24", "2024-10-27;25", "2024-10-28;1"], "repeated; if the clocks"),
        ("time", ["2024-01-01 02:00", "2024-01-01 01:00"], "sort the rows"),
        ("time", ["03/04/2024 01:00", "03/04/2024 02:00"], "ambiguous: either the day or the month"),
        ("date;hour", ["03/04;1", "03/04;2"], "year-month-day"),
        ("time", ["2024-02-30 01:00"], "not a whole date"),
        ("time", ["00:00", "00:15", "00:30"], "15 minutes apart"),
        ("time", ["2024-01-01 00:00Z", "2024-01-01 01:00"], "all or none"),
    ],
)
def test_uneven_or_ambiguous_times_are_refused(tmp_path, header, times, words):
    assert words in refusal(read_load, table(tmp_path, header, *times))


def test_periods_within_a_day_give_the_step(tmp_path):
    times = [f"2020;1;{day};{period}" for day in (1, 2) for period in range(1, 289)]
    series = read_series(table(tmp_path, "Year;Month;Day;Period", *times), ["load_mw"])
    assert (series.step_min, len(series.values("load_mw")[0])) == (5, 576)


@pytest.mark.parametrize(
    "text", ["load_mw\n1718,5\n900\n", "Load\nload_mw\n1718.5\n900", ",load_mw\n0,1718.5\n1,900\n"]
)
def test_a_single_column(tmp_path, text):
    assert read_load(saved(tmp_path, text)) == (1718.5, 900)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load_mw\n1,718\n900\n", "ambiguous"),
        ("load_mw\n5\n#N/A\n6\n", "row 3"),
        ("hour,load_mw\n1,5\n2,\n", "row 3, column 'load_mw': a gap"),
        ("hour,load_mw\n1,-5\n", "found -5"),
        ("hour,Load (%)\n1,67\n", "'load_mw' is missing"),
        ("5\n6\n", "'load_mw' is missing"),
    ],
)
def test_bad_loads(tmp_path, text, words):
    assert words in refusal(read_load, saved(tmp_path, text))


def test_a_lone_column_with_three_decimals_throughout_is_mentioned(tmp_path):
    with collected_notices() as notices:
        assert read_load(saved(tmp_path, "load_mw\n1.995\n950\n")) == (1.995, 950)
    assert "If that is wrong, write 1995." in notices[0]


def test_an_empty_row_that_may_be_an_hour_is_mentioned(tmp_path):
    with collected_notices() as notices:
        assert read_load(saved(tmp_path, "load_mw\n5\n\n6\n")) == (5, 6)
    assert "empty rows are skipped" in notices[0]


@pytest.mark.parametrize(
    "text", ["2020-07-16", "20200716", "16.7.2020", "7/16/2020", "16/07/20", "July 16th, 2020"]
)
def test_one_date(text):
    assert parse_date(text) == datetime.date(2020, 7, 16)


def test_one_ambiguous_date():
    with pytest.raises(ValueError, match="ambiguous"):
        parse_date("03/04/2020")


def test_wind_drop(tmp_path):
    model = read_wind_drop(saved(tmp_path, "Drop fraction;Probability\n0;75%\n0,5;25%\n"))
    assert [list(column) for column in model.at(100)] == [[0, 0.5], [0.75, 0.25]]
    assert "sum to 0.9" in refusal(read_wind_drop, saved(tmp_path, "drop_fraction,probability\n0,0.9\n"))
