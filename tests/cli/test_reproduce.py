import pytest

from riskuc.validation.figure import Figure
from tests.support.command import riskuc


def figure(case, ours, excuse=""):
    return Figure(
        source="A source", table="T1", case=case, published=1, ours=ours, tolerance=0.1, excuse=excuse
    )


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


def test_a_miss_without_a_reason_fails_the_command(capsys, figures):
    figures.append(figure("wrong", 3.0))
    outcome = riskuc(capsys, "reproduce", "--only", "adequacy", "--json")
    assert outcome.status == 1
    assert [row["verdict"] for row in outcome.document["figures"]] == [
        "reproduced",
        "not reproduced",
        "failed",
    ]
