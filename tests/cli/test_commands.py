import pytest

from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.stored import read_result
from tests.support.command import UNITS_CSV, riskuc


@pytest.fixture(autouse=True)
def folder_with_units(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(UNITS_CSV)


def test_help_lists_every_command(capsys):
    outcome = riskuc(capsys, "--help")
    assert outcome.status == 0
    assert {*STUDY_KINDS, "run", "serve", "reproduce", "init"} <= set(outcome.stdout.split())


@pytest.mark.parametrize("kind", STUDY_KINDS)
def test_every_optional_field_is_a_flag(capsys, kind):
    words = riskuc(capsys, kind, "--help").stdout.split()
    for key, info in STUDY_KINDS[kind].study_type.model_fields.items():
        assert info.is_required() or key in ("format", "study") or f"--{key.replace('_', '-')}" in words


def test_version(capsys):
    assert riskuc(capsys, "--version").stdout.startswith("riskuc 0.")


def test_json_is_all_that_is_printed_and_is_what_out_stores(capsys, tmp_path):
    outcome = riskuc(
        capsys, "solve", "units.csv", "--load", "100,120", "--max-cgrr", 1e-4, "--json", "--out", "out"
    )
    assert outcome.status == 0
    assert [period["load_mw"] for period in outcome.document["periods"]] == [100, 120]
    assert outcome.stdout == (tmp_path / "out" / "result.json").read_text(encoding="utf-8")
    for stored in ("out/result.json", "out/schedule.csv"):
        again = riskuc(capsys, "assess", "units.csv", "--schedule", stored, "--json").document
        assert [p["cgrr"] for p in again["periods"]] == pytest.approx(
            [p["cgrr"] for p in outcome.document["periods"]]
        )


def test_tables_are_printed_unless_quiet(capsys):
    assert "CGRR" in riskuc(capsys, "assess", "units.csv").stdout
    quiet = riskuc(capsys, "assess", "units.csv", "--quiet")
    assert (quiet.status, quiet.stdout) == (0, "")


def test_no_schedule_exits_3_with_the_reason_and_still_prints_the_document(capsys):
    outcome = riskuc(capsys, "solve", "units.csv", "--load", "100,900", "--json")
    assert (outcome.status, outcome.document["status"]) == (3, "infeasible")
    assert "hour 2" in outcome.stderr.lower()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.csv", "--load", "1"], "nowhere.csv"),
        (["units.csv", "--load", "1,995"], "--load: 1,995 could be one number"),
        (["units.csv", "--load", "-5"], "--load: found -5"),
        (["units.csv", "--load", "1", "--max-cgrr", "[red]"], "--max-cgrr: found '[red]'"),
        (["units.csv", "--load", "1", "--units-out", "D"], "--units-out: the system has no 'D'"),
        (["units.csv", "--max-cgr", "1"], "--max-cgrr"),
        ([], "system"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(capsys, arguments, message):
    outcome = riskuc(capsys, "solve", *arguments, "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert message.lower() in outcome.stderr.lower()


def test_a_list_that_may_be_one_number_gets_a_notice(capsys):
    outcome = riskuc(capsys, "solve", "units.csv", "--load", "80,120", "--method", "n-1-eld", "--json")
    assert len(outcome.document["periods"]) == 2
    assert "--load 80,120 is read as two values" in outcome.stderr


def test_a_repeated_list_flag_adds_up(capsys):
    outcome = riskuc(
        capsys, "solve", "units.csv", "--load", 50, "--units-out", "A", "--units-out", "B", "--json"
    )
    assert list(outcome.document["periods"][0]["output_mw"]) == ["C"]


def test_an_unwritable_place_is_refused_before_the_study_runs(capsys, monkeypatch):
    monkeypatch.setattr("riskuc.cli.running.run_study", lambda *_: pytest.fail("the study ran"))
    assert riskuc(capsys, "assess", "units.csv", "--out", "units.csv/out").status == 2


def test_the_example_of_init_runs_and_is_never_overwritten(capsys, tmp_path):
    assert riskuc(capsys, "init", "my study").status == 0
    assert riskuc(capsys, "run", "my study/scenario.toml", "--out", "out").status == 0
    result = read_result(tmp_path / "out")
    assert len(result.periods) == 24
    assert result.meets_limits

    (tmp_path / "my study" / "units.csv").write_text("edited")
    outcome = riskuc(capsys, "init", "my study")
    assert outcome.status == 2
    assert (tmp_path / "my study" / "units.csv").read_text() == "edited"
