"""The terminal, the report and the tables show what a case has, and nothing that it has not."""

import io

import pytest
from rich.console import Console

from riskuc.cli.running import deliver
from riskuc.report.content import LEAST_BAD
from riskuc.report.recurrence import in_words
from riskuc.report.render.html import render_report
from riskuc.report.render.terminal import print_result
from tests.support.command import UNITS_CSV, riskuc
from tests.support.results import least_bad_result, schedule_result, working_day_result

NEW_THINGS = ("Reserves", "Budgets", "Bids", "Spilled", "Statuses given", "Fuel", "Emissions", "for stops")


def printed(result):
    console = Console(file=io.StringIO(), width=200, color_system=None)
    print_result(result, console)
    return console.file.getvalue()


def reported(result):
    return render_report(result).partition("</main>")[0]


@pytest.mark.parametrize(
    ("chance", "lead_min", "words"),
    [
        (1e-4, 60, "about once in 1.1 years"),
        (1e-4, 10, "about once in 69 days"),
        (1 / 8760, 60, "about once in 1 year at"),
        (0.1, 60, "about once in 10 hours"),
        (0.5, 10, "about once in 20 minutes"),
        (1e-8, 60, "about once in 11,000 years"),
        (5e-324, 60, "less than once in a million years"),
        (0, 60, "never"),
        (1, 60, "certain"),
    ],
)
def test_a_risk_in_words(chance, lead_min, words):
    assert words in in_words(chance, lead_min)


def test_the_words_follow_the_lead_time(tmp_path, capsys):
    """Losing the only unit, which fails twice a year, happens twice a year whatever the lead time."""
    (tmp_path / "u.csv").write_text(
        "name,p_max_mw,ramp_mw_per_min,failure_rate_per_yr,output_mw\nA,9,1,2,5\n"
    )
    for minutes in (30, 240):
        shown = riskuc(capsys, "assess", tmp_path / "u.csv", "--lead-time", minutes).stdout
        assert " ".join(shown.split()).count("about once in 180 days at this level") == 2


@pytest.mark.parametrize("show", [printed, reported])
@pytest.mark.parametrize("periods", [1, 5])
def test_new_things_are_shown_only_where_the_case_has_them(show, periods):
    text, plain = show(working_day_result(periods)), show(schedule_result(periods))
    assert [thing for thing in NEW_THINGS if thing not in text] == ["Spilled"] * (periods == 1)
    assert "about once in" in text
    assert not [thing for thing in (*NEW_THINGS, "Unserved", LEAST_BAD) if thing in plain]


@pytest.mark.parametrize("show", [printed, reported])
def test_a_least_bad_schedule_says_so_before_its_cost(show):
    head = show(least_bad_result()).partition("$192,000")[0]
    assert LEAST_BAD in head and "Hour 4: 12.5 MW are not served." in head and "12.5 MWh" in head


@pytest.mark.parametrize("flags", [{"as_json": True, "quiet": False}, {"as_json": False, "quiet": True}])
def test_a_least_bad_schedule_is_told_of_where_no_tables_are_shown(capsys, flags):
    deliver(least_bad_result(), out=None, **flags)
    told = capsys.readouterr().err
    assert LEAST_BAD in told and "Hour 4: 12.5 MW" in told


def test_the_tables_of_a_working_day():
    tables = least_bad_result(periods=5).tables()
    assert tables["periods"].best_effort.all() and tables["schedule"].best_effort.all()
    assert tables["periods"].unserved_mw.tolist() == [0, 0, 0, 12.5, 0]
    assert tables["reserve_products"].iloc[3].tolist() == [4, "Spin", 12, 10, 2, 500]
    assert tables["reserve_providers"].groupby("name").reserve_mw.sum().to_dict() == {"Steam": 30, "Dam": 28}
    assert set(tables["quick_start_margin"].name) == {"Spare"}
    assert tables["spill"].values.tolist() == [[2, "Dam", 2.5]]
    assert tables["totals"].emissions_t.item() == 731.2
    assert {"unit_status", "limits_used", "shortfalls"} < tables.keys()


def test_a_plain_case_gains_no_table_and_no_column(tmp_path, capsys):
    (tmp_path / "u.csv").write_text(UNITS_CSV)
    riskuc(capsys, "solve", tmp_path / "u.csv", "--load", "90,150", "--out", out := tmp_path / "out")
    assert {path.stem for path in out.glob("*.csv")} == {
        "periods",
        "schedule",
        "outages",
        "baselines",
        "history",
    }
    assert (out / "schedule.csv").read_text().startswith("hour,name,kind,output_mw,margin_mw\n")
    assert "unserved_mw" not in (out / "periods.csv").read_text()
