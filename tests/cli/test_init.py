import openpyxl
import pytest

import riskuc
from tests.support.command import UNITS_CSV
from tests.support.command import riskuc as command


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_workbook_explains_each_heading_and_reads_without_a_notice(capsys):
    assert command(capsys, "init", "mine").status == 0
    _, *sheets = openpyxl.load_workbook("mine/working-day.xlsx")
    assert all(cell.comment.text for sheet in sheets for cell in sheet[1])
    system = riskuc.read_system("mine/working-day.xlsx")
    assert system.notices == ()
    assert all((system.changes, system.group_limits, system.reserves, system.bids, system.storage))


def test_the_workbook_has_a_safe_schedule(capsys):
    command(capsys, "init", "mine")
    result = riskuc.solve("mine/working-day.xlsx", max_cgrr=1e-4, gap=0.1, compare=(), price_risk=False)
    assert (result.meets_limits, result.violations) == (True, ())
    assert not any("Combined cycle 2" in period.output_mw for period in result.periods[:12])


def test_an_example_is_copied_whole(capsys):
    assert command(capsys, "init", "mine", "--example", "island").status == 0
    assert riskuc.read_system("mine").units == riskuc.read_system("island").units
    assert command(capsys, "init", "mine", "--example", "island").status == 2
    assert "did you mean 'island'" in command(capsys, "init", "other", "--example", "iland").stderr


def test_the_week_of_the_island_begins_with_its_day():
    day, week = riskuc.read_system("island"), riskuc.read_system("island-week", hours=24)
    assert (day.units, day.load_mw, day.renewables) == (week.units, week.load_mw, week.renewables)


def test_a_users_own_island_outranks_the_example(tmp_path, monkeypatch):
    (tmp_path / "island").mkdir()
    assert len(riskuc.read_system("island").units) == 13
    (tmp_path / "island" / "units.csv").write_text(UNITS_CSV)
    assert len(riskuc.read_system("island").units) == 3
    (tmp_path / "day.toml").write_text('study = "assess"\nsystem = "island"')
    monkeypatch.chdir(tmp_path / "island")
    assert list(riskuc.run(tmp_path / "day.toml").periods[0].output_mw) == ["A", "B", "C"]
