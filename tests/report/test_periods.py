"""Times and steps in a report. The times come from pandas, and the figures by hand."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.report.content import Table
from riskuc.report.pages import content_of
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import Period, ScheduleResult
from riskuc.system.time import STEPS_MIN
from tests.support.results import times


def labels(axis):
    return [axis.cells(period)["time"] for period in range(len(axis.x))]


def ticks(axis):
    found = axis.chart("", [], "").layout["xaxis"]
    return dict(zip(found["tickvals"], found["ticktext"], strict=True))


def test_the_hour_that_comes_twice_is_told_apart():
    zoned = times("2026-10-25", 25, 60)
    assert labels(PeriodAxis(60, zoned))[1:5] == ["01:00", "02:00 +02:00", "02:00 +01:00", "03:00"]
    assert labels(PeriodAxis(60, [time[:19] for time in zoned]))[2:4] == ["02:00", "02:00 again"]
    assert PeriodAxis(60, zoned).stretch(4, 25) == "03:00–24:00"


@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 23), ("2026-06-01", 24), ("2026-10-25", 25)])
def test_noon_stands_where_it_has_come(day, hours):
    axis = PeriodAxis(15, times(day, 4 * hours, 15))
    assert ticks(axis)[4 * (hours - 12) + 0.5] == "12:00"
    assert axis.length == f"{hours} hours"


def test_times_of_day_and_periods_without_times():
    assert labels(PeriodAxis(30, ["23:30:00", "00:00:00"])) == ["day 1 23:30", "day 2 00:00"]
    quarters, hours = PeriodAxis(15, [None] * 96), PeriodAxis(60, [None] * 24)
    assert (quarters.when(2), hours.when(2), hours.facts()) == (" in period 3", " in hour 3", [])
    assert ticks(quarters)[24.5] == "6 h"


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["2026-03-28 21:00", "2026-10-24 22:07", "2026-10-25 01:00", "2026-12-31 23:00"]),
    st.integers(1, 2000),
    st.sampled_from(STEPS_MIN),
)
def test_any_axis_has_distinct_labels_and_a_few_true_ticks(start, count, step_min):
    starts = times(start, count + 1, step_min)
    axis = PeriodAxis(step_min, starts[:-1])
    assert len(set(labels(axis))) == count
    assert 2 <= len(ticks(axis)) <= 11
    for x, text in ticks(axis).items():
        clock = pd.Timestamp(starts[int(x)])
        assert text in (f"{clock:%H:%M}", f"{clock.day} {clock:%b}") or x > count


def test_figures_at_a_quarter_hour():
    outputs = [{"A": 100}, {"A": 100, "B": 40}, {"A": 60, "B": 40}, {"A": 60}, {"A": 80, "B": 20}]
    periods = [
        Period(
            time=time,
            load_mw=100,
            output_mw=mw,
            cgrr=1e-3 * len(mw) + 1e-6 * mw["A"],
            eens_mwh=0.01 * len(mw),
            storage_mw={"S": 8 if "B" in mw else -20},
            margin_mw={"A": 5, "S": 7},
            flow_mw={"L": 1},
            binding_lines=("L",) * ("B" in mw),
        )
        for time, mw in zip(times("2026-12-22 18:00", 5, 15), outputs, strict=True)
    ]
    limits = {"max_eens": 0.05}
    result = ScheduleResult(
        study="solve", status="feasible", step_min=15, cost=9, periods=periods, limits=limits
    )
    content = content_of(result)
    facts = {fact.label: fact for fact in content.facts}
    blocks = {block.title: block for section in content.sections for block in section.filled_blocks()}
    assert (facts["Cost"].note, facts["CGRR"].note) == ("over 1 hour 15 minutes", "worst at 18:15")
    assert (facts["EENS"].value, facts["EENS"].tone) == ("0.0800 MWh/h", "bad")
    assert [row["tone"] for row in blocks["Periods"].rows] == ["plain", "bad", "bad", "plain", "bad"]
    assert blocks["Expected unserved energy"].traces[1]["y"] == [0.0125, 0.0125]
    assert [(row["on"], row["energy_mwh"]) for row in blocks["Units"].rows] == [
        ("18:00–19:15", 100),
        ("18:15–18:45, 19:00–19:15", 25),
    ]
    assert (blocks["Storage"].rows[0]["charged_mwh"], blocks["Storage"].rows[0]["discharged_mwh"]) == (10, 6)
    assert blocks["Binding lines"].rows[0]["hours_binding"] == 0.75
    assert [trace["y"][0] for trace in blocks["Response margin"].traces] == [5, 7, 100]
    assert all("Hour" not in block.x_title for block in blocks.values() if not isinstance(block, Table))
