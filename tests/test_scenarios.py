import pytest

import riskuc
from riskuc.batches.members import members_of, read_scenarios
from riskuc.formats.native.scenario import shipped_scenarios


@pytest.mark.parametrize("name", shipped_scenarios())
def test_every_shipped_scenario_is_valid_and_finds_its_files(name):
    members = list(members_of(read_scenarios([name])))
    assert members
    for member in members:
        assert not list(member.scenario.study(**member.varied).with_inputs().file_fields())


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("rts-hour-30-units", 18_286.52), ("rts-hour-14-units", 19_735.94), ("rts-hour-13-units", 19_896.73)],
)
def test_the_thesis_scenarios_give_their_known_optimum(name, optimum):
    assert riskuc.run(name).cost == pytest.approx(optimum, rel=2e-4)
