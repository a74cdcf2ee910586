import doctest
import io

import numpy as np
import pandas as pd
import pytest

import riskuc
import riskuc.api
from tests.support.command import UNITS_CSV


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
    with pytest.raises(riskuc.InputError, match=r"^system\.csv.*p_max_mw"):
        riskuc.assess(units.assign(p_max_mw=-1))


def test_a_date_cannot_choose_from_a_system_that_is_already_read():
    with pytest.raises(riskuc.InputError, match="give the date to read_system"):
        riskuc.solve(riskuc.read_system("rts79-day"), date="2020-07-15")


def test_a_list_of_scenarios_is_a_batch(tmp_path):
    for load_mw in (1500, 2000):
        (tmp_path / f"{load_mw}.toml").write_text(f'system = "rts79"\nmethod = "n-1-eld"\nload = {load_mw}')
    batch = riskuc.run(sorted(tmp_path.glob("*.toml")), workers=1, out=tmp_path / "out")
    assert riskuc.read_result(tmp_path / "out") == batch
    assert [member.figures["cost"] for member in batch.members] == [
        riskuc.run(tmp_path / f"{load_mw}.toml").cost for load_mw in (1500, 2000)
    ]
