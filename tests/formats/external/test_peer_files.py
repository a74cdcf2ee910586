"""How the JSON of UnitCommitment.jl and of Egret is opened, refused and told of."""

import copy
import datetime as dt
import gzip
import json
import zipfile

import pytest

import riskuc
from riskuc.errors import InputError
from riskuc.formats.system import read_system
from riskuc.system.system import System
from tests.support.peer_cases import (
    curve,
    elements,
    fuel_curve,
    generators,
    instance,
    model_data,
    our_cost,
    saved_case,
    series,
    system,
    thermal,
)

STORE = {"Bus": "b1", "Maximum level (MWh)": 9, "Charge cost ($/MW)": 1, "Discharge cost ($/MW)": 1}
STORE |= {"Maximum charge rate (MW)": 5, "Maximum discharge rate (MW)": 5}
HOURS = [f"2026-03-02 {hour:02}:00" for hour in range(6, 12)]


def refusal(path, **settings):
    with pytest.raises(InputError) as caught:
        riskuc.read_system(path, **settings)
    return str(caught.value)


def with_unit(**keys):
    document = instance()
    document["Generators"]["A"] |= keys
    return document


def zipped(folder, **members):
    with zipfile.ZipFile(path := folder / "case.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"cases/{name}.json", text)
    return path


@pytest.mark.parametrize("document", [instance(), model_data()])
def test_a_packed_file_gives_the_same_system(document, tmp_path):
    plain = read_system(saved_case(tmp_path, document))
    (packed := tmp_path / "case.json.gz").write_bytes(gzip.compress(json.dumps(document).encode()))
    assert read_system(packed) == read_system(zipped(tmp_path, day=json.dumps(document))) == plain


def test_a_bad_archive_is_refused(tmp_path, monkeypatch):
    text = json.dumps(instance())
    assert "2 JSON files" in refusal(zipped(tmp_path, s1=text, s2=text))
    (packed := tmp_path / "case.json.gz").write_bytes(gzip.compress(text.encode())[:-20])
    assert "damaged or cut short" in refusal(packed)
    packed.write_bytes(gzip.compress(text.encode()))
    monkeypatch.setattr("riskuc.formats.core.packed.MAX_UNPACKED_BYTES", len(text) - 1)
    for path in (packed, zipped(tmp_path, day=text)):
        assert "unpacked, it is larger than the limit" in refusal(path)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (with_unit(Bus="b11"), "Generators.A.Bus: 'b11' is not known; did you mean 'b1'?"),
        (with_unit(**{"Ramp up limit (MW)": "fast"}), "Ramp up limit (MW): found 'fast', expected a number"),
        (with_unit(**{"Must run?": [True]}), "Generators.A.Must run?: found 1 values, expected 3"),
        (with_unit(**{"Initial status (h)": 0}), "Initial status (h): found 0, expected hours on"),
        (with_unit(**{"Reserve eligibility": ["r9"]}), "Reserve eligibility: 'r9' is not known"),
        (with_unit(**{"Must run?": True, "Commitment status": [None, False, None]}), "false in step 2"),
        (instance(step=45), "a step of 45 minutes does not divide an hour"),
        (instance(Parameters={"Version": "0.2"}), "Parameters.Version: found '0.2', expected 0.3 or 0.4"),
        (instance([1, None, 2]), "Buses.b1.Load (MW)[1]: found None, expected a number"),
        (
            model_data(generators(B={"p_max": series(80, 80)})),
            "generator.B.p_max: found 2 values, expected 6",
        ),
        (model_data(generators(B={"p_min": 90})), "elements.generator.B.p_min: 90 is above p_max 80"),
        (model_data(generators(B={"p_cost": curve((50, 1), (15, 2))})), "p_cost.values: the points must"),
        (
            model_data(generators(B={"p_fuel": fuel_curve((15, 1), (80, 2))})),
            "B.fuel_cost: a value is required",
        ),
    ],
)
def test_a_fault_names_file_key_and_cause(document, words, tmp_path):
    message = refusal(path := saved_case(tmp_path, document), skip_unsupported=True)
    assert message.startswith(f"{path}, ")
    assert words in message


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (instance(Reserves={"r": {"Type": "flexiramp", "Amount (MW)": 5}}), "'flexiramp' (Reserves.r)"),
        (instance(Reserves={"r": {"Type": "spinning", "Amount (MW)": 5}}), "no unit is eligible"),
        (instance(**{"Storage units": {"S": STORE | {"Minimum charge rate (MW)": 1}}}), "minimum rate"),
        (instance(Contingencies={"c": {"Affected generators": ["A"]}}), "generators (Contingencies.c)"),
        (instance(Interfaces={"i": {}}), "the unknown key 'Interfaces'"),
        (with_unit(**{"Ramp up limt (MW)": 5}), "perhaps meant as 'Ramp up limit (MW)'"),
        (model_data(elements(interface={"i": {"lines": []}})), "interface (elements.interface.i)"),
        (model_data(elements(dc_branch={"d": {}})), "a DC branch (elements.dc_branch.d)"),
        (model_data(elements(boiler={"h": {}})), "the unknown element 'boiler'"),
        (model_data(generators(A={"aux_fuel_capable": True})), "a second fuel"),
        (model_data(generators(B={"startup_curve": [5]})), "generator.B.startup_curve"),
        (
            model_data(generators(A={"spinning_cost": 2}), system(spinning_reserve_requirement=1)),
            "spinning_cost",
        ),
    ],
)
def test_what_cannot_be_expressed_is_refused_by_name_or_left_out(document, words, tmp_path):
    message = refusal(path := saved_case(tmp_path, document))
    assert words in message
    assert "--skip-unsupported" in message
    assert any(words in notice for notice in riskuc.read_system(path, skip_unsupported=True).notices)


def test_keys_that_egret_does_not_use_are_told(tmp_path):
    document = model_data(generators(A={"shutdwn_cost": 5, "pg": series(1, 2, 3, 4, 5, 6)}))
    [notice] = [n for n in read_system(saved_case(tmp_path, document)).notices if "play no part" in n]
    assert notice.endswith(": 'shutdwn_cost', perhaps meant as 'shutdown_cost'.")


def test_time_keys_give_the_times_that_start_and_hours_cut(tmp_path):
    held = generators(C={"fixed_commitment": series(None, None, None, None, 1, None)})
    path = saved_case(tmp_path, model_data(system(time_keys=HOURS), held))
    cut = riskuc.read_system(path, start="2026-03-02 09:00", hours=2, step=30)
    assert (cut.time.start, cut.load_mw) == (dt.datetime(2026, 3, 2, 9), (160, 160, 60, 60))
    assert [cut.units[2].at(t).status_on for t in range(4)] == [0, 0, 1, 1]


@pytest.mark.parametrize("time_keys", [HOURS, list("123456")])
@pytest.mark.parametrize("settings", [{}, {"step": 30}, {"hours": 2}])
def test_a_fuel_supply_keeps_to_its_own_hours(time_keys, settings, tmp_path):
    burns = {
        "p_cost": ...,
        "p_fuel": fuel_curve((20, 20), (100, 100)),
        "fuel_cost": 10,
        "fuel_supply": "pipe",
    }
    supply = {
        "fuel_supply_type": "instantaneous",
        "fuel_available": series(1e100, 55, 1e100, 40, 1e100, 1e100),
    }
    document = model_data(
        system(time_keys=time_keys), generators(A=burns), elements(fuel_supply={"pipe": supply})
    )
    path, per_hour = saved_case(tmp_path, document), 60 // settings.get("step", 60)
    # Also where it was read, and stored, before the step was known.
    for source in (path, riskuc.read_system(path).model_dump(mode="json")):
        output_mw = [period.output_mw["A"] for period in riskuc.solve(source, gap=1e-7, **settings).periods]
        hourly_mwh = [sum(output_mw[t : t + per_hour]) / per_hour for t in range(0, len(output_mw), per_hour)]
        assert hourly_mwh[:4] == pytest.approx([70, 55, 100, 40][: len(hourly_mwh)])


@pytest.mark.parametrize("document", [instance(), model_data()])
def test_failure_data_comes_from_the_flags(document, tmp_path):
    (rates := tmp_path / "rates.csv").write_text("name,failure_rate_per_yr,ramp_mw_per_min\nA,900,4\n")
    settings = {"failure_rate": 2, "max_cgrr": 1e-3, "hours": 1}
    assert our_cost(tmp_path, document, **settings) == pytest.approx(our_cost(tmp_path, document, hours=1))
    # A alone is now too likely to fail, so a dearer unit must stand by.
    result = riskuc.solve(saved_case(tmp_path, document), reliability=rates, **settings)
    assert len(result.periods[0].output_mw) > 1


def test_egret_s_contingencies_hold_with_line_outages(tmp_path):
    line = {
        "from_bus": "b2",
        "to_bus": "b1",
        "reactance": 0.1,
        "rating_long_term": 60,
        "rating_emergency": 70,
    }
    grid = elements(
        bus={"b2": {}}, branch={"x": line, "y": line}, contingency={"c": {"branch_contingency": "x"}}
    )
    path = saved_case(tmp_path, model_data(grid, generators(A={"bus": "b2"})))
    result = riskuc.solve(path, network=True, line_outages=True)
    assert max(period.output_mw["A"] for period in result.periods) == pytest.approx(70)
    assert any("--line-outages" in notice and notice.endswith(": y.") for notice in result.notices)


def test_a_curve_that_is_not_convex_stands_as_it_is(tmp_path):
    document = instance([80])
    document["Generators"]["A"] = thermal([0, 50, 100], [0, 2000, 2100])
    assert our_cost(tmp_path, document) == pytest.approx(2060)


def test_varying_curves_and_statuses_survive_as_json(tmp_path):
    document = with_unit(**{"Commitment status": [True, None, False], "Ramp down limit (MW)": 20})
    document["Generators"]["A"] |= thermal([0, 50, [100, 50, 70]], [0, [100, 200, 300], 1000])
    read = read_system(saved_case(tmp_path, document))
    again = System.model_validate_json(read.model_dump_json())
    assert [again.units[0].at(t) for t in range(3)] == [read.units[0].at(t) for t in range(3)]
    assert again.units[0].at(1).cost_curve == ((0, 0), (50, 200))


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value[:2])):
            yield from places(value[key], (*path, key))


def damaged(document, odd_values):
    for *parents, last in list(places(document))[1:]:
        for odd in odd_values:
            holder = changed = copy.deepcopy(document)
            for key in parents:
                holder = holder[key]
            holder[last] = odd
            yield changed


@pytest.mark.parametrize("document", [instance(**{"Storage units": {"S": STORE}}), model_data()])
def test_any_value_of_the_wrong_kind_is_read_or_refused_in_words(document, tmp_path):
    refused = 0
    for changed in damaged(document, [None, "x", [], {"a": [1]}, -1e300]):
        try:
            read_system(saved_case(tmp_path, changed))
        except InputError:
            refused += 1
    assert refused > 100
