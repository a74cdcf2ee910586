from typing import Annotated

import pytest
from pydantic import Field

from riskuc.formats.core.faults import validated
from riskuc.formats.core.writing import write_csv
from riskuc.formats.tables.records import read_records
from riskuc.system.base import Megawatts, Probability, SeriesMw, Value
from riskuc.system.system import System
from tests.support.tables import refusal


class Settings(Value):
    system: str | System = ""
    load: Megawatts | SeriesMw | str | None = None
    max_cgrr: Annotated[float, Field(gt=0)] | None = None


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"max_cgr": 1}, "max_cgr: unknown key; did you mean 'max_cgrr'?"),
        ({"max_cgrr": 0}, "max_cgrr: found 0, expected above 0"),
        ({"load": -1}, "load: found -1, expected at least 0"),
        ({"load": [1, "x"]}, "load[1]: found 'x', expected a number"),
        ({"system": {"units": [{"name": "A"}]}}, "system.units[0].p_max_mw: a value is required"),
        (
            {"system": {"units": [{"name": "A", "p_max_mw": 1, "pmin_mw": 0}]}},
            "system.units[0].pmin_mw: unknown key; did you mean 'p_min_mw'?",
        ),
        (
            {"system": {"units": [{"name": "A", "p_max_mw": 1, "p_min_mw": 2}]}},
            "system.units[0]: p_min_mw 2 is above p_max_mw 1",
        ),
    ],
)
def test_one_fault_gives_one_plain_line(values, fault):
    assert refusal(validated, Settings, values, "day.toml") == f"day.toml, {fault}"


def test_any_model_is_a_table(tmp_path):
    class Site(Value):
        name: str
        share: dict[str, Probability] = Field(default_factory=dict)
        weights: tuple[float, ...] = ()

    write_csv(tmp_path / "t.csv", [{"name": "A", "share.Homes": "30%", "weights": (-1.5, 2)}, {"name": "B"}])
    assert read_records(tmp_path / "t.csv", Site) == (
        Site(name="A", share={"Homes": 0.3}, weights=(-1.5, 2)),
        Site(name="B"),
    )
