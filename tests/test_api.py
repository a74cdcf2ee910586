import doctest
import inspect
import io
import pkgutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import riskuc
import riskuc.api
from riskuc.studies.core.registry import STUDY_KINDS
from scripts.write_stub import STUB, stub_text
from tests.promises.samples import RELEASES
from tests.support.command import UNITS_CSV
from tests.support.results import infeasible_result, schedule_result


@pytest.fixture
def units():
    return pd.read_csv(io.StringIO(UNITS_CSV))


def test_every_public_name_exists_and_is_documented():
    for name in riskuc.__all__:
        assert getattr(riskuc, name).__doc__
    assert not hasattr(riskuc, "run_study")


@pytest.mark.parametrize("module", [riskuc, riskuc.api])
def test_the_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_the_stub_is_current():
    assert STUB.read_text(encoding="utf-8") == stub_text(), "run `make stubs`"


@pytest.mark.parametrize(("name", "kind"), riskuc.api.STUDY_OF_FUNCTION.items())
def test_a_function_shows_every_keyword_with_its_default_and_help(name, kind):
    function = getattr(riskuc, name)
    parameters = inspect.signature(function).parameters
    for key, info in STUDY_KINDS[kind].settings.items():
        if not info.is_required():
            assert parameters[key].default == info.get_default(call_default_factory=True)
            assert function.__doc__.count(f" {key}={info.default!r}: {info.description}") == 1


def test_the_defaults_of_the_signature_can_be_passed():
    call = inspect.signature(riskuc.solve).bind("rbts", load=120, method="n-1-eld")
    plain = riskuc.solve(*call.args, **call.kwargs)
    call.apply_defaults()
    assert riskuc.solve(*call.args, **call.kwargs).periods == plain.periods


def test_importing_the_package_imports_nothing_heavy():
    script = "import sys, riskuc; print({'numpy', 'pydantic', 'riskuc.api'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_package_never_takes_the_place_of_a_function():
    assert {module.name for module in pkgutil.iter_modules(riskuc.__path__)}.isdisjoint(riskuc.__all__)


def test_a_system_is_read_on_the_horizon_that_is_asked_for():
    given = {
        "units": [{"name": "A", "p_max_mw": 9}],
        "time": {"start": "2026-04-03T00:00"},
        "load_mw": [1, 2, 3, 4],
    }
    system = riskuc.read_system(given, start="2026-04-03 01:00", hours=1.5, step=30, timezone="Europe/Berlin")
    assert system.load_mw == (2, 2, 3)
    assert system.time.time(1) == "2026-04-03T01:30:00+02:00"


def test_a_system_is_read_with_the_column_and_the_order_of_dates_that_are_asked_for(units):
    load = pd.DataFrame({"time": ["03/04/2026 00:00", "03/04/2026 01:00"], "North": [7, 8], "South": [1, 2]})
    system = riskuc.read_system({"units": units, "load": load}, day_first=True, load_column="South")
    assert (system.load_mw, system.time.time(0)) == ((1, 2), "2026-04-03T00:00:00")


def test_whatever_is_printed_fits_on_a_screen():
    large = schedule_result(100, tuple(f"{'Unit' * 40} {number}" for number in range(300)))
    wordy = large.model_copy(update={"notices": ("word " * 999,) * 99, "system_name": "x" * 999})
    stored = [*RELEASES[0].glob("results/*.json"), RELEASES[0] / "batch"]
    results = [large, wordy, *map(riskuc.read_result, stored)]
    for value in (*results, large.periods[0], riskuc.read_system("rts79-day")):
        assert str(value) == repr(value)
        assert len(lines := repr(value).splitlines()) <= 20 and max(map(len, lines)) <= 100


def test_what_is_printed_says_what_matters():
    plan = schedule_result(24)
    text = " ".join(repr(plan).split())
    assert "status='optimal'" in text and "cost=16546.7" in text and "24 × Period" in text
    assert f"to {max(period.cgrr for period in plan.periods):.6g}, ucr" in text
    assert "the load is above the capacity" in " ".join(repr(infeasible_result()).split())
    assert "capacity_mw=3405" in repr(riskuc.read_system("rts79"))


def test_a_table_means_what_its_file_does(units, tmp_path):
    (tmp_path / "units.csv").write_text(UNITS_CSV)
    from_file = riskuc.read_system(tmp_path / "units.csv")
    for frame in (units, units.set_index("name"), units.rename(columns={"p_max_mw": "Pmax (MW)"})):
        assert riskuc.read_system(frame).units == from_file.units
    assert riskuc.assess(from_file).periods == riskuc.assess(units).periods


def test_a_missing_value_is_a_blank_cell_and_names_survive(units):
    units["name"], units["output_mw"] = ["007", "NA", "=1+1"], [60.125, np.nan, 10]
    assert riskuc.assess(units).periods[0].output_mw == {"007": 60.125, "=1+1": 10}


@pytest.mark.parametrize(
    "load", [[90, 120], np.array([90, 120]), pd.Series([90.0, 120.0]), pd.DataFrame({"load_mw": [90, 120]})]
)
def test_load_in_any_usual_form(units, load):
    periods = riskuc.solve(units, load=load, method="n-1-eld").tables()["periods"]
    assert periods["load_mw"].tolist() == [90, 120]


def test_a_result_is_saved_read_back_and_assessed(units, tmp_path):
    plan = riskuc.solve(units, load=np.float32(110), max_cgrr=1e-4, out=tmp_path / "a")
    riskuc.save(plan, tmp_path / "b")
    assert riskuc.read_result(tmp_path / "a") == riskuc.read_result(tmp_path / "b" / "result.json") == plan
    for schedule in (plan, plan.tables()["schedule"]):
        assert riskuc.assess(units, schedule=schedule).periods[0].cgrr == pytest.approx(plan.periods[0].cgrr)


def test_no_schedule_is_a_result_and_not_an_error(units):
    result = riskuc.solve(units, load=900)
    assert result.status == "infeasible"
    assert result.failure


def test_bad_input_names_the_cause(units):
    with pytest.raises(riskuc.InputError, match="did you mean 'max_cgrr'"):
        riskuc.solve(units, load=100, max_cgr=1e-3)
    with pytest.raises(riskuc.InputError, match=r"^system, row 0.*p_max_mw"):
        riskuc.assess(units.assign(p_max_mw=-1))


def test_a_date_cannot_choose_from_a_system_without_times():
    with pytest.raises(riskuc.InputError, match="no times to choose from"):
        riskuc.solve(riskuc.read_system("rts79-day"), date="2020-07-15")


def test_a_list_of_scenarios_is_a_batch(tmp_path):
    for load_mw in (1500, 2000):
        (tmp_path / f"{load_mw}.toml").write_text(f'system = "rts79"\nmethod = "n-1-eld"\nload = {load_mw}')
    batch = riskuc.run(sorted(tmp_path.glob("*.toml")), workers=1, out=tmp_path / "out")
    assert riskuc.read_result(tmp_path / "out") == batch
    assert [member.figures["cost"] for member in batch.members] == [
        riskuc.run(tmp_path / f"{load_mw}.toml").cost for load_mw in (1500, 2000)
    ]
