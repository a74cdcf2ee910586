import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.batches.members import Scenario, members_of, read_scenarios
from riskuc.errors import InputError


def scenario_file(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'study = "solve"\nsystem = "rts79"\n{text}')
    return str(path)


def test_a_matrix_gives_every_combination(tmp_path):
    text = 'load = 1\n[matrix]\nload = "1800:2000:100"\nunits_out = [[], ["U5", "U6"]]\ndate = [2020-07-01]'
    members = list(members_of(read_scenarios([scenario_file(tmp_path / "day.toml", text)])))
    studies = [member.scenario.study(**member.varied) for member in members]
    assert [(s.load, s.units_out) for s in studies] == [
        (load, out) for load in (1800, 1900, 2000) for out in ((), ("U5", "U6"))
    ]
    assert members[1].name == "day load=1800 units_out=U5+U6 date=2020-07-01"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("matrix = 3", "expected a table of lists"),
        ("[matrix]\nlaod = [1]", "did you mean 'load'"),
        ("[matrix]\nload = []", "expected a list of values"),
        ("[matrix]\nload = 1800", "goes above [matrix]"),
        ("[matrix]\nload = [1800, 1800.0]", "1800 stands 2 times"),
        ('[matrix]\nload = "5:1:1"', "ends below its start"),
        ('[matrix]\nstudy = ["solve"]', "study cannot vary"),
    ],
)
def test_a_bad_matrix_is_named(tmp_path, text, cause):
    (scenario,) = read_scenarios([scenario_file(tmp_path / "day.toml", text)])
    assert cause in str(scenario.fault) and "day.toml: matrix" in str(scenario.fault)


def test_a_vast_matrix_is_refused_before_it_is_expanded(tmp_path):
    text = '[matrix]\nload = "1:9000:1"\nwind = "1:9000:1"'
    with pytest.raises(InputError, match="81,000,000 members"):
        read_scenarios([scenario_file(tmp_path / "day.toml", text)])


def test_folders_and_files_with_the_same_name(tmp_path):
    first, _ = (scenario_file(tmp_path / season / "day.toml", "") for season in ("summer", "winter"))
    (tmp_path / "winter" / "night.json").write_text(json.dumps({"system": "rbts"}))
    found = read_scenarios([first, first, str(tmp_path / "winter")])
    assert [scenario.name for scenario in found] == ["summer/day.toml", "winter/day.toml", "night"]


@given(
    st.text("aA./ é語\0", max_size=150), st.lists(st.text("aA/.\\ é:", max_size=4), min_size=1, unique=True)
)
def test_each_member_has_a_plain_folder_of_its_own(name, values):
    scenario = Scenario(name, "place", Path("place"), matrix={"system": values})
    folders = [member.folder for member in members_of([scenario])]
    assert len({folder.casefold() for folder in folders}) == len(values)
    assert all(Path(f).name == f and f[0] != "." and len(f.encode()) < 255 for f in folders)
