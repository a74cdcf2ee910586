"""Schemathesis seldom names a real system, so these bodies start from one and reach the later checks."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.service.intake import Intake, Request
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
