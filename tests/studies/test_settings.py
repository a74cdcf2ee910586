import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import STUDY_KINDS


def parsed(**settings):
    return parse_study({"system": "rts79", **settings}, "day.toml")


def faults(**settings):
    with pytest.raises(InputError) as caught:
        parsed(**settings)
    return caught.value.faults


def test_the_study_is_solve_unless_stated():
    assert parsed().study == "solve"
    assert parsed(study="sweep").study == "sweep"


@pytest.mark.parametrize(
    ("key", "given_value", "value"),
    [
        ("load", "1995", 1995.0),
        ("load", "1e3", 1000.0),
        ("load", "150,200", (150.0, 200.0)),
        ("load", "1.0, 995", (1.0, 995.0)),
        ("load", "load.csv", "load.csv"),
        ("load", "north, south.csv", "north, south.csv"),
        ("units_out", "007", ("007",)),
        ("units_out", "1,234", ("1", "234")),
        ("units_out", ["Köln, Süd"], ("Köln, Süd",)),
        ("compare", "", ()),
        ("hours", "24", 24),
        ("date", "2020-07-06", datetime.date(2020, 7, 6)),
        ("date", "6 July 2020", datetime.date(2020, 7, 6)),
    ],
)
def test_text_becomes_what_the_field_takes(key, given_value, value):
    assert getattr(parsed(**{key: given_value}), key) == value


@pytest.mark.parametrize(
    ("given_value", "value"), [(1995, (1995.0,)), ("1995", (1995.0,)), ("1:9:2", "1:9:2")]
)
def test_a_sweep_takes_one_load_or_a_range(given_value, value):
    assert parsed(study="sweep", loads=given_value).loads == value


@pytest.mark.parametrize(("text", "cure"), [("1,995", "1995"), ("12,050", "12050"), ("2,006.5", "2006.5")])
def test_a_thousands_separator_is_not_taken_for_two_hours(text, cure):
    (fault,) = faults(load=text)
    assert f"write {cure} for one" in fault


@pytest.mark.parametrize(
    "settings", [{"max_cgrr": True}, {"load": [100, True]}, {"load": "nan"}, {"system": ""}]
)
def test_values_that_only_look_valid_are_refused(settings):
    (fault,) = faults(**settings)
    assert fault.startswith(f"day.toml, {next(iter(settings))}")


def test_all_faults_come_together_with_the_nearest_names():
    text = "\n".join(faults(max_cgr=1e-3, gap=-1, load="1,995"))
    assert "max_cgr: unknown key; did you mean 'max_cgrr'?" in text
    assert "gap: found -1" in text
    assert "load: 1,995" in text


def test_an_unknown_study_gets_the_nearest_one():
    assert "did you mean 'assess'?" in faults(study="asses")[0]


def test_a_newer_format_is_the_only_fault_reported():
    (fault,) = faults(format=2, later_key=1)
    assert "format 2 is newer" in fault


def test_files_are_relative_to_the_folder_but_built_in_names_stay(tmp_path):
    study = parse_study({"system": "rts79", "load": "load.csv", "reliability": "/data/r.csv"}, "s", tmp_path)
    assert (study.system, study.load, study.reliability) == (
        "rts79",
        str(tmp_path / "load.csv"),
        "/data/r.csv",
    )
    assert parse_study({"system": "./rts79"}, "s", tmp_path).system == str(tmp_path / "rts79")


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("019,.:e-x² ", max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["units", "x"]), inner),
    max_leaves=4,
)


@given(st.data())
def test_any_settings_give_a_study_or_an_input_error(data):
    kind = data.draw(st.sampled_from(list(STUDY_KINDS)))
    keys = st.sampled_from(list(STUDY_KINDS[kind].study_type.model_fields))
    settings = {"system": "rts79", "study": kind} | data.draw(st.dictionaries(keys, anything, max_size=4))
    try:
        assert parse_study(settings, "here").study == kind
    except InputError as error:
        assert all(fault.startswith(("here", "...")) for fault in error.faults)


def test_an_output_flag_is_sent_to_the_command_line():
    out, gap = faults(out="results", gap=-1)
    assert out == "day.toml, out: not a setting of the study; on the command line, give --out"
    assert gap.startswith("day.toml, gap")
