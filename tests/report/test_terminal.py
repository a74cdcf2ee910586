import io

import pytest
from rich.console import Console

from riskuc.report.render.terminal import print_result
from tests.support.results import AWKWARD_NAMES, frontier_result, schedule_result, sweep_result


def printed(result, width=80):
    console = Console(file=io.StringIO(), width=width, color_system=None)
    print_result(result, console)
    return console.file.getvalue()


def test_names_are_shown_and_never_obeyed():
    text = printed(schedule_result(3, (*AWKWARD_NAMES, "A", "B")), width=200)
    assert "\x1b" not in text
    for name in AWKWARD_NAMES:
        assert name.replace("\x1b", "\\x1b") in text


def test_a_large_schedule_stays_short_and_no_figure_is_broken_at_80_columns():
    result = schedule_result(48, tuple(f"GEN_{number}" for number in range(1000)))
    lines = printed(result).splitlines()
    assert len(lines) < 250
    for hour, period in enumerate(result.periods, start=1):
        start = [str(hour), f"{period.load_mw:,.1f}", f"{len(period.output_mw):,}", f"{period.cost:,.0f}"]
        assert any(line.split()[:4] == start for line in lines)


def test_a_shortened_table_says_so():
    assert "more rows" in printed(schedule_result(1, tuple(f"GEN_{number}" for number in range(1000))))


def test_a_wide_terminal_shows_more_columns():
    assert "EENS MWh" not in printed(schedule_result(2))
    assert "EENS MWh" in printed(schedule_result(2), width=160)


@pytest.mark.parametrize(
    "result", [schedule_result(), sweep_result(), sweep_result((30, 60)), frontier_result()]
)
def test_a_saving_over_a_priority_list_is_not_credited_to_the_criterion(result):
    assert "not from the risk criterion" in " ".join(printed(result).split())


def test_a_baseline_is_priced_against_the_result():
    row = next(line for line in printed(schedule_result()).splitlines() if line.startswith("n-1-eld"))
    assert row.split()[1:3] == ["19,505", "+17.9%"]


def test_a_broken_limit_and_violations_stand_out():
    update = {"limits": {"max_cgrr": 1e-5}, "meets_limits": False, "violations": ("A ramps too fast.",)}
    text = printed(schedule_result().model_copy(update=update))
    assert "not met" in text
    assert "! A ramps too fast." in text
