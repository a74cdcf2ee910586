import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.formats.native.load import read_load
from riskuc.formats.times.stamps import parse_date
from riskuc.system.horizon import Horizon
from tests.support.tables import refusal, saved, saved_workbook

START = dt.datetime(2024, 3, 14, 22)
HOURS = [START + dt.timedelta(hours=hour) for hour in range(4)]


def table(folder, header, *times):
    return saved(folder, f"{header};load_mw\n" + "".join(f"{time};{n}\n" for n, time in enumerate(times)))


def read(folder, header, times, **asked):
    return read_load(table(folder, header, *times), Horizon(**asked))


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "%Y-%m-%d %H:%M"),
        ("Timestamp", "%Y-%m-%dT%H:%M:%S.000"),
        ("when", "%Y/%m/%d %H:%M"),
        ("Zeitpunkt", "%d.%m.%Y %H:%M Uhr"),
        ("time", "%d/%m/%y %H:%M"),
        ("time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%d-%b-%Y %H:%M"),
        ("Date/Time", "%A, %B %d, %Y %I %p"),
        ("MTU", "%d.%m.%Y %H:%M - %d.%m.%Y %H:59"),
        ("", "%Y-%m-%d %H:%M:%S"),
        ("stamp", "%Y%m%d%H%M"),
        ("Aika", "%d.%m.%Y klo %H.%M"),
        ("date;time", "%Y-%m-%d;%H%M"),
        ("date;time", "%d %B %Y;%H:%M"),
        ("date;hour", "%Y%m%d;%H"),
        ("Tag;Stunde", "Do, %d. März %Y;%H"),
        ("jour;heure", "%d mars %Y;%Hh%M"),
        ("fecha;hora", "%d de marzo de %Y;%H:%M"),
        ("日付;時刻", "%Y年%m月%d日;%H:%M"),
        ("year;month;day;hour;minute", "%Y;%m;%d;%H;%M"),
        ("Jahr;Monat;Tag;Stunde", "%Y;%m;%d;%H"),
        ("Published;Start", "2024-03-01 09:00;%Y-%m-%d %H:%M"),
    ],
)
def test_spellings_of_time(tmp_path, header, spelling):
    load = read(tmp_path, header, [hour.strftime(spelling) for hour in HOURS])
    assert (load.mw, load.time.start, load.time.step_min) == ((0, 1, 2, 3), START, 60)


@pytest.mark.parametrize(
    ("header", "times", "start", "step_min"),
    [
        ("hour", ["23:00", "00:00", "01:00"], "23:00:00", 60),
        ("Uhrzeit", ["00:00-00:15", "00:15-00:30", "00:30-00:45"], "00:00:00", 15),
        ("Hours", ["06 - 07", "07 - 08", "08 - 09"], "06:00:00", 60),
        (
            "slot",
            ["2024-03-14 04:00-05:00", "2024-03-14 05:00-06:00", "2024-03-14 06:00-07:00"],
            "2024-03-14T04:00:00",
            60,
        ),
        ("time", ["2024-03-14 23:00", "2024-03-14 24:00", "2024-03-15 01:00"], "2024-03-14T22:00:00", 60),
        (
            "Interval End",
            ["2024-03-14 00:05", "2024-03-14 00:10", "2024-03-14 00:15"],
            "2024-03-14T00:00:00",
            5,
        ),
        (
            "Datum;Ende",
            ["14.03.2024;23:30", "14.03.2024;23:45", "14.03.2024;00:00"],
            "2024-03-14T23:15:00",
            15,
        ),
        (
            "Day;Delivery Hour;Delivery Interval",
            ["2024-03-14;1;3", "2024-03-14;1;4", "2024-03-14;2;1"],
            "2024-03-14T00:30:00",
            15,
        ),
        ("time", ["45365.958333", "45366", "45366.041667"], "2024-03-14T23:00:00", 60),
        ("t", [1710457200, 1710460800, 1710464400], "2024-03-14T23:00:00+00:00", 60),
        (
            "time",
            ["2024-10-27 02:00+02:00", "2024-10-27 02:00+01:00", "2024-10-27T02:00Z"],
            "2024-10-27T02:00:00+02:00",
            60,
        ),
        (
            "time",
            ["31.03.2024 01:00 +0100", "31.03.2024 03:00 +0200", "31.03.2024 04:00 +0200"],
            "2024-03-31T01:00:00+01:00",
            60,
        ),
        (
            "Stamp;Zone",
            ["11/03/2024 01:00;EDT", "11/03/2024 01:00;EST", "11/03/2024 02:00;EST"],
            "2024-11-03T01:00:00-04:00",
            60,
        ),
        ("time", ["03/04/2024 22:00", "03/04/2024 23:00", "04/04/2024 00:00"], "2024-04-03T22:00:00", 60),
        ("hour", [0.25, 0.5, 0.75], None, 15),
    ],
)
def test_the_start_and_the_step(tmp_path, header, times, start, step_min):
    load = read(tmp_path, header, times, day_first=False if "Zone" in header else None)
    assert (load.mw, load.time.time(0), load.time.step_min) == ((0, 1, 2), start, step_min)


@pytest.mark.parametrize(("header", "times"), [("hour", [1, 2, 3]), ("Stunde", [0, 1, 2]), ("Nr", [1, 2, 3])])
def test_numbered_hours_are_plain_values(tmp_path, header, times):
    assert read(tmp_path, header, times) == (0, 1, 2)


def test_a_date_that_repeats_holds_that_days_periods(tmp_path):
    load = read(tmp_path, "Datum", ["14.03.2024"] * 96 + ["15.03.2024"] * 2)
    assert (load.time.step_min, load.time.time(97)) == (15, "2024-03-15T00:15:00")


def test_in_a_known_zone_only_the_repeated_hour_needs_its_offset(tmp_path):
    times = ["27.10.2024 01:00", "27.10.2024 02:00 (CEST)", "27.10.2024 02:00 (CET)", "27.10.2024 03:00"]
    assert read(tmp_path, "MTU (CET/CEST)", times).mw == (0, 1, 2, 3)


def test_a_day_whose_midnight_is_skipped_begins_at_one(tmp_path):
    times = ["2024-09-07 22:00", "2024-09-07 23:00", "2024-09-08 01:00", "2024-09-08 02:00"]
    assert read(tmp_path, "time", times, timezone="America/Santiago", date=dt.date(2024, 9, 8)).mw == (2, 3)


def test_a_long_day_alone_ends_within_its_date(tmp_path):
    load = read(tmp_path, "date;hour", [f"2024-10-27;{hour}" for hour in range(1, 26)])
    assert load.time.time(24) == "2024-10-27T23:00:00"


def test_the_newest_row_may_stand_first(tmp_path):
    assert read(tmp_path, "time", HOURS[::-1]).mw == (3, 2, 1, 0)


@pytest.mark.parametrize(
    ("header", "times", "words"),
    [
        ("hour", [1, 2, 4], "row 4, column 'hour': a gap: rows are missing between 'hour 2' and 'hour 4'"),
        ("hour", [1, 2, 2], "2 is repeated"),
        ("hour", [3, 2, 1], "in order"),
        ("time", ["2024-03-31 00:00", "2024-03-31 01:00", "2024-03-31 03:00"], "--timezone"),
        ("time", ["2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00"], "--timezone"),
        ("date;hour", ["2024-06-12;24", "2024-06-12;25", "2024-06-13;1"], "is repeated"),
        ("date;hour", ["2024-06-12;22", "2024-06-12;23", "2024-06-13;1"], "a gap"),
        (
            "time",
            ["03/04/2024 01:00", "03/04/2024 02:00"],
            "either the day or the month may stand first; settle it with --day-first",
        ),
        ("date;hour", ["03/04;1", "03/04;2"], "year-month-day"),
        ("Quand", ["14 brumaire, 06:00", "14 brumaire, 06:15"], "not a whole date"),
        ("time", ["2024-02-30 01:00"], "not a whole date"),
        ("time", ["00:00", "00:45", "01:30"], "45 minutes apart, but a period must divide an hour; --step"),
        ("time", ["2024-01-01 00:00Z", "2024-01-01 01:00"], "all or none"),
        (
            "date;period",
            [f"2024-01-01;{n}" for n in range(1, 31)],
            "their length is in doubt; give it with --step",
        ),
    ],
)
def test_uneven_or_ambiguous_times_are_refused_with_the_cure(tmp_path, header, times, words):
    assert words in refusal(read, tmp_path, header, times)


def test_a_flag_or_the_start_settles_the_order_of_day_and_month(tmp_path):
    times = ["03/04/2024 01:00", "03/04/2024 02:00"]
    assert read(tmp_path, "time", times, day_first=True).time.start.month == 4
    assert read(tmp_path, "time", times, day_first=False).time.start.month == 3
    assert read(tmp_path, "time", times, start=dt.datetime(2024, 3, 4, 2)).mw == (1,)


def test_a_time_that_the_clocks_skip_is_refused_unless_its_row_is_empty(tmp_path):
    text = "time,load_mw\n2024-03-31 01:00,1\n2024-03-31 02:00,{}\n2024-03-31 03:00,3\n"
    asked = Horizon(timezone="Europe/Paris")
    assert read_load(saved(tmp_path, text.format("")), asked).mw == (1, 3)
    assert "row 3, column 'time': the clocks of Europe/Paris skip" in refusal(
        read_load, saved(tmp_path, text.format(2)), asked
    )


@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm"])
def test_a_workbooks_hours_may_end_at_24(tmp_path, number_format):
    def as_times(book):
        for cell, _ in book["load"].iter_rows(min_row=2):
            cell.number_format = number_format

    rows = [["hour", "load_mw"], *([hour / 24, hour] for hour in range(1, 25))]
    load = read_load(saved_workbook(tmp_path, {"load": rows}, adjust=as_times))
    assert (load.mw, load.time.start) == (tuple(range(1, 25)), dt.time(0))


def counted(moments):
    days = [moment.date() for moment in moments]
    return [f"{day};{index - days.index(day) + 1}" for index, day in enumerate(days)]


def ending(moment, step):
    minutes = moment.hour * 60 + moment.minute + step.seconds // 60
    return f"{moment:%Y-%m-%d};{minutes // 60:02}:{minutes % 60:02}"


LAYOUTS = {
    "local": lambda moments, step: [f"{moment:%d.%m.%Y %H:%M}" for moment in moments],
    "offset": lambda moments, step: [moment.isoformat() for moment in moments],
    "utc_time": lambda moments, step: [f"{moment.astimezone(dt.UTC):%Y-%m-%d %H:%M}" for moment in moments],
    "interval": lambda moments, step: [
        f"{m:%Y-%m-%d %H:%M} - {m.replace(tzinfo=None) + step:%H:%M}" for m in moments
    ],
    "date;period": lambda moments, step: counted(moments),
    "date;hour ending": lambda moments, step: [ending(moment, step) for moment in moments],
}
CHANGES = [
    ("Europe/Berlin", "2025-03-30"), ("Europe/Berlin", "2025-10-26"), ("Europe/London", "2025-10-26"),
    ("America/Chicago", "2025-03-09"), ("America/Chicago", "2025-11-02"), ("Australia/Sydney", "2025-04-06"),
    ("Asia/Kolkata", "2025-04-06"),
]  # fmt: skip


@settings(max_examples=120)
@given(st.sampled_from(CHANGES), st.sampled_from(list(LAYOUTS)), st.sampled_from([15, 30, 60]), st.data())
def test_any_layout_gives_the_times_that_it_was_written_from(
    tmp_path_factory, change, layout, step_min, data
):
    zone, step = ZoneInfo(change[0]), dt.timedelta(minutes=step_min)
    day = dt.datetime.fromisoformat(change[1]).replace(tzinfo=zone)
    first, end = ((day + dt.timedelta(days)).astimezone(dt.UTC) for days in (-1, 2))
    moments = [(first + n * step).astimezone(zone) for n in range((end - first) // step)]
    skipped = data.draw(st.integers(0, len(moments) - 1))
    start = dt.datetime.fromisoformat(moments[skipped].isoformat())
    load = read(
        tmp_path_factory.mktemp("times"),
        layout,
        LAYOUTS[layout](moments, step),
        timezone=zone.key,
        start=start,
    )
    assert load.mw == tuple(range(skipped, len(moments)))
    assert load.axis.times() == [moment.isoformat() for moment in moments[skipped:]]


@pytest.mark.parametrize(
    "text",
    ["2020-07-16", "20200716", "16.7.2020", "7/16/2020", "16/07/20", "July 16th, 2020", "16 juillet 2020"],
)
def test_one_date(text):
    assert parse_date(text) == dt.date(2020, 7, 16)


@pytest.mark.parametrize("text", ["03/04/2020", "July 2020", "16", "Monday", "2020-07-16 06:00"])
def test_what_is_not_surely_one_date(text):
    with pytest.raises(ValueError, match=r"ambiguous|not a whole date|a date alone"):
        parse_date(text)
