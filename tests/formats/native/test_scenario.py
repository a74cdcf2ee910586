import pytest

from riskuc.errors import InputError
from riskuc.formats.native.scenario import find_scenario, read_scenario

SETTINGS = {"system": "Köln Süd.csv", "load": [100, 120.5]}
TOML = '# A day\nsystem = "Köln Süd.csv"\nload = [100, 120.5]\n'
JSON = '{"system": "Köln Süd.csv",\n"load": [100, 120.5]}\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("name", "text"), [("s.toml", TOML), ("s.JSON", JSON), ("s.txt", JSON)])
def test_every_way_of_saving_gives_the_same_settings(tmp_path, encoding, line_end, name, text):
    (tmp_path / name).write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_scenario(tmp_path / name) == SETTINGS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gap = 0.1\nsystem = rts79", "line 2.*text in quotes"),
        ("system = “rts79”", "straight quotes"),
        ('system = "C:\\Users\\units.csv"', "write a path with /"),
        ("max_cgrr = 0,001", "decimal point"),
        ("gap = 1\ngap = 2\n", "given twice"),
        ('{"gap": 1, "gap": 2}', "twice"),
        ('{"gap": 1,}', "line 1"),
        ("# nothing\n", "found none"),
        pytest.param("load = " + "[" * 5000, "nested too deeply", id="nesting"),
        pytest.param("load = " + "9" * 5000, "too many digits", id="digits"),
    ],
)
def test_a_fault_names_the_file_and_the_cure(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"s\.toml.*{message}"):
        read_scenario(tmp_path / "s.toml")


def test_a_file_wins_over_the_shipped_scenario_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_scenario(find_scenario("rts-hour"))["system"] == "rts79"
    (tmp_path / "rts-hour").write_text('system = "mine"')
    assert read_scenario(find_scenario("rts-hour"))["system"] == "mine"


def test_an_unknown_name_gets_the_nearest_shipped_one():
    with pytest.raises(InputError, match="did you mean 'rts-day-ahead'"):
        find_scenario("rts-dayahead")
