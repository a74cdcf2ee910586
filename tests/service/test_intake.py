"""Schemathesis seldom names a real system, so these bodies start from one and reach the later checks."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.service.jobs.intake import Intake, Request
from riskuc.service.limits import Limits
from riskuc.studies.core.registry import STUDY_KINDS
from tests.support.command import UNITS_CSV

ODD_VALUES = (None, True, 0, -1, 1, 0.5, 10**30, 1e308, float("nan"), "", "u.csv", "A", "1,2", "1:2:0", "\0")
ODD_VALUES += ([], [[]], [None], ["A", "A"], [1, 2], {}, {"units": []}, "2020-07-01")
KEYS = [(kind, key) for kind, entry in STUDY_KINDS.items() for key in entry.study_type.model_fields]


def check(kind, key, value):
    body = {"study": kind, "system": "u.csv", "files": {"u.csv": UNITS_CSV}, "load": 120, key: value}
    try:
        job, documents = Intake(Limits(), bytes).job(Request.parse(json.dumps(body).encode()))
    except InputError as error:
        assert error.faults and "riskuc-job-" not in str(error)
        return
    study = STUDY_KINDS[job.study].study_type.model_validate_json(documents["study"])
    assert study.model_dump_json(exclude_unset=True) == documents["study"]
    assert not list(study.file_fields())


@settings(max_examples=200)
@given(st.sampled_from(KEYS), st.sampled_from(ODD_VALUES))
def test_any_value_is_refused_by_name_or_stored_whole(place, value):
    check(*place, value)


UNIT = {"name": "A", "p_max_mw": 100}
LONG_DAY = {"start": "2026-10-25T00:00", "timezone": "Europe/Berlin", "step_min": 15}
QUARTERS = {"units": [UNIT, UNIT | {"name": "B"}], "time": LONG_DAY, "load_mw": list(range(1, 101))}


def request(**body):
    return Request.parse(json.dumps({"study": "solve", "system": QUARTERS} | body).encode())


@pytest.mark.parametrize(
    ("settings", "hours", "step_min", "peak_mw"),
    [({}, 25, 15, 100), ({"hours": 1.5}, 1.5, 15, 6), ({"date": "2026-10-25", "step": 60}, 25, 60, 98.5)],
)
def test_a_summary_counts_hours_at_any_step(settings, hours, step_min, peak_mw):
    summary = Intake(Limits(), bytes).summary(request(**settings))
    assert (summary.hours, summary.step_min, summary.peak_load_mw) == (hours, step_min, peak_mw)
    assert summary.start == "2026-10-25T00:00:00+02:00"


def test_the_limit_of_size_counts_periods():
    intake = Intake(Limits(max_unit_hours=199), bytes)
    with pytest.raises(InputError, match="2 units × 100 periods"):
        intake.job(request())
    assert intake.job(request(step=30))[0].state == "queued"
