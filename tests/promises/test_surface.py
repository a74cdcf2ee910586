"""A program that was written against a release keeps working."""

import pytest

import riskuc
from tests.promises import surface
from tests.promises.samples import (
    RELEASES,
    changed_figures,
    lost_entries,
    read_json,
    read_scenario,
    scenarios,
)
from tests.support.command import riskuc as command

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# Between them, one of each study and every kind of value.
CALLS = ("solve", "assess", "sweep", "frontier", "wind", "adequacy-farms", "simulate-schedule")


def test_every_command_keeps_its_flags_and_defaults(release):
    assert lost_entries(read_json(release / "surface.json")["commands"], surface.commands()) == []


def test_every_name_keeps_its_parameters(release):
    assert lost_entries(read_json(release / "surface.json")["names"], surface.names()) == []


def test_systems_and_results_keep_their_attributes_and_methods(release):
    assert lost_entries(read_json(release / "surface.json")["attributes"], surface.attributes(release)) == []


@pytest.mark.parametrize("name", CALLS)
def test_a_scenarios_keys_serve_as_keywords_and_as_flags(release, name, monkeypatch, capsys):
    monkeypatch.chdir(release / "inputs")
    settings = read_scenario(scenarios(release)[name])
    study = settings.pop("study")
    first = settings.pop("series" if study == "wind" else "system")
    result = getattr(riskuc, "fit_wind" if study == "wind" else study)(first, **settings)
    assert changed_figures(release, name, result.model_dump(mode="json")) == []

    flags = []
    for key, value in settings.items():
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        flags.append(f"--{key.replace('_', '-')}" + ("" if value is True else f"={text}"))
    outcome = command(capsys, study, first, *flags, "--json")
    assert outcome.status == 0, outcome.stderr
    assert changed_figures(release, name, outcome.document) == []


def test_a_system_and_a_result_that_were_read_serve_as_inputs(release):
    system = riskuc.read_system(release / "inputs" / "units.csv")
    plan = riskuc.read_result(release / "inputs" / "plan.json")
    result = riskuc.assess(system, schedule=plan, outage_model="exponential", interruptible=10)
    assert changed_figures(release, "assess-result", result.model_dump(mode="json")) == []


def test_bad_input_and_no_schedule_end_as_they_did(release, capsys):
    with pytest.raises(riskuc.InputError) as caught:
        riskuc.solve("rts79", load=-1)
    assert isinstance(caught.value.faults, tuple) and caught.value.faults
    assert command(capsys, "solve", "rts79", "--load=-1").status == 2
    assert command(capsys, "run", scenarios(release)["solve-infeasible"]).status == 3
