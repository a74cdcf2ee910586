"""What was stored with a release opens whole, and its scenarios give the same figures."""

import shutil

import pytest
from pydantic import BaseModel

import riskuc
from tests.promises import surface
from tests.promises.samples import (
    RELEASES,
    SAMPLES,
    SYSTEMS,
    WITH_TIMES,
    WRONG_FIGURES,
    changed_figures,
    lost,
    lost_entries,
    read_json,
    scenarios,
    table_columns,
)

RESULTS = [path for path in sorted(SAMPLES.rglob("*.json")) if "provenance" in read_json(path)]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def through_attributes(value, like):
    """`value` as JSON, as far as `like` goes, reached as a program would reach it."""
    if isinstance(value, BaseModel) and isinstance(like, dict):
        value = {key: getattr(value, key) for key in like if hasattr(value, key)}
    if isinstance(value, dict) and isinstance(like, dict):
        return {key: through_attributes(item, like.get(key)) for key, item in value.items()}
    if isinstance(value, tuple | list) and isinstance(like, list) and len(value) == len(like):
        return [through_attributes(item, model) for item, model in zip(value, like, strict=True)]
    return value


def lost_columns(release, name, result, folder):
    old = read_json(release / "tables.json")[name]
    frames = {table: list(frame.columns) for table, frame in result.tables().items()}
    return lost_entries(old, table_columns(folder)) + lost_entries(old, frames)


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.relative_to(SAMPLES).as_posix())
def test_a_result_opens_whole_and_is_saved_whole(path, tmp_path):
    stored, result = read_json(path), riskuc.read_result(path)
    assert isinstance(result, riskuc.Result)
    assert lost(stored, through_attributes(result, stored)) == []
    riskuc.save(result, tmp_path)
    assert lost(stored, read_json(tmp_path / "result.json")) == []
    assert (tmp_path / "report.html").stat().st_size
    if path.parent.name == "results":
        assert lost_columns(path.parents[1], path.stem, result, tmp_path) == []


@pytest.mark.parametrize(
    ("release", "name"),
    [pytest.param(each, name, id=f"{each.name}/{name}") for each in RELEASES for name in scenarios(each)],
)
def test_a_scenario_gives_the_stored_figures(release, name, tmp_path):
    result = riskuc.run(scenarios(release)[name], out=tmp_path)
    assert changed_figures(release, name, read_json(tmp_path / "result.json")) == []
    assert lost_columns(release, name, result, tmp_path) == []
    assert riskuc.read_result(tmp_path) == result


@each_release
def test_the_published_figures_come_out_as_they_did(release):
    def by_case(document):
        return {(x["source"], x["table"], x["case"]): x for x in document["figures"]}

    new = by_case(riskuc.reproduce(only=["response_risk"]).model_dump(mode="json"))
    for case, old in by_case(read_json(release / "results" / "reproduce.json")).items():
        assert old.keys() <= new[case].keys()
        assert new[case]["published"] == old["published"], case
        assert new[case]["verdict"] != "failed", case
        # A verdict may become stricter, but our own figure stays.
        assert new[case]["ours"] == pytest.approx(old["ours"], rel=2e-4 if "Optimal" in case[1] else 1e-6), (
            case
        )


@each_release
@pytest.mark.parametrize("name", SYSTEMS)
def test_a_system_opens_with_the_same_values_and_types(release, name):
    system = riskuc.read_system(release / "inputs" / name)
    assert isinstance(system, riskuc.System)
    assert lost(read_json(release / "systems.json")[name], surface.values(system)) == []


@each_release
@pytest.mark.parametrize("name", [name for name in SYSTEMS if name.endswith(".json")])
def test_a_system_is_built_from_its_document_and_gives_it_back(release, name):
    document = read_json(release / "inputs" / name)
    system = riskuc.System(**document)
    old = read_json(release / "systems.json")[name] | {"name": repr(document.get("name", ""))}
    assert lost(old, surface.values(system)) == []
    assert lost(document, system.model_dump(mode="json")) == []
    assert riskuc.System(**system.model_dump()) == system


@each_release
def test_a_batch_resumes_and_runs_only_its_new_member(release, tmp_path):
    out = shutil.copytree(release / "batch", tmp_path / "out")
    shutil.copy(release / "inputs" / "units.csv", tmp_path)
    text = (release / "inputs" / "batch.toml").read_text()
    (tmp_path / "batch.toml").write_text(text.replace("500]", "500, 120]"))
    result = riskuc.run(tmp_path / "batch.toml", out=out, workers=1)
    assert (result.reused, result.done, result.failed) == (2, 2, 1)
    old = [member | {"reused": True} for member in read_json(release / "batch" / "result.json")["members"]]
    assert lost(old, read_json(out / "result.json")["members"][:2]) == []
    assert lost_columns(release, "batch", result, out) == []


@each_release
def test_an_upgrade_repeats_only_members_whose_inputs_mean_more_now(release, tmp_path):
    paths = {x: path for x, path in scenarios(release).items() if (release.name, x) not in WRONG_FIGURES}
    for name in paths:
        (tmp_path / "members" / name).mkdir(parents=True)
        shutil.copy(release / "results" / f"{name}.json", tmp_path / "members" / name / "result.json")
    result = riskuc.run(list(paths.values()), out=tmp_path, workers=1)
    assert {member.name: member.reused for member in result.members} == {
        name: (release.name, name) not in WITH_TIMES for name in paths
    }
