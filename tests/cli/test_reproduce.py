import pytest

from riskuc.validation.figure import Excuse, Source
from tests.support.command import riskuc


def figure(case, ours, why="", kind="computed"):
    return Source("A source", kind).printed("T1", case, 1, ours, 0.1, Excuse(why, within=1) if why else None)


@pytest.fixture
def figures(monkeypatch):
    listed = [figure("agreeing", 1.0), figure("excused", 2.0, "A misprint.")]
    monkeypatch.setattr("riskuc.validation.adequacy.figures", lambda long: iter(listed))
    return listed


def test_only_figures_that_differ_are_listed_unless_all_are_asked_for(capsys, figures):
    outcome = riskuc(capsys, "reproduce", "--only", "adequacy")
    assert outcome.status == 0
    assert "excused" in outcome.stdout
    assert "A misprint." in outcome.stdout
    assert "agreeing" not in outcome.stdout
    assert "agreeing" in riskuc(capsys, "reproduce", "--only", "adequacy", "--all").stdout


def test_arithmetic_and_checks_are_counted_apart(capsys, figures):
    figures += [figure("sum", 1.0, kind="arithmetic"), figure("own", 1.0, kind="check")]
    shown = " ".join(riskuc(capsys, "reproduce", "--only", "adequacy").stdout.split())
    assert "1 of 2 computed figures" in shown
    assert "T1 (arithmetic)" in shown


@pytest.mark.parametrize("why", ["", "An excuse for a smaller miss."])
def test_a_miss_without_a_reason_that_covers_it_fails_the_command(capsys, figures, why):
    figures.append(figure("wrong", 3.0, why))
    outcome = riskuc(capsys, "reproduce", "--only", "adequacy", "--json")
    assert outcome.status == 1
    assert [row["verdict"] for row in outcome.document["figures"]] == [
        "reproduced",
        "not reproduced",
        "failed",
    ]
