import json
import threading
from collections import Counter

import pytest

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.validation import reproduce


def test_nepal_and_the_known_optima():
    result = reproduce(only=["response-risk"])
    assert result.failed == ()
    excused = [(figure.table, figure.case) for figure in result.figures if figure.verdict != "reproduced"]
    assert excused == [
        ("Table 3.2", "CGRR, 4 units"),
        *(("Table 4.6", f"CGRR, {n} {way}") for n in (13, 14) for way in ("ELD", "re-dispatch")),
        ("Table 5.1", "11 states to 2, drop of 0%"),
        ("Table 5.1", "11 states to 2, drop of 100%"),
        ("Table 3.9", "CGRR, n-1-eld, 1147 MW"),
        ("Table 4.6", "cost, 14 units, redispatch"),
    ]
    kinds = Counter(figure.kind for figure in result.figures)
    assert kinds == {"computed": 106, "arithmetic": 11, "check": 36}
    assert sum(figure.table == "Optimal single hours" for figure in result.figures) == 8
    assert json.loads(result.model_dump_json())["figures"][0]["verdict"] == "reproduced"


def test_every_table_of_operating_states():
    figures = reproduce(only=["operating_states"]).figures
    assert Counter(figure.verdict for figure in figures) == {"reproduced": 1748, "not reproduced": 495}
    assert all(abs(f.ours - f.published) <= (1e-8 if f.verdict == "reproduced" else 1e-7) for f in figures)
    # The 42 legible tables, and the values that the text quotes from a missing one.
    assert len({figure.table for figure in figures if figure.table.startswith("Table")}) == 43


def test_an_unknown_source_is_refused_and_a_stop_is_heeded():
    with pytest.raises(InputError, match="found 'wind', expected some of response_risk"):
        reproduce(only=["wind"])
    stop = threading.Event()
    stop.set()
    stopped = reproduce(only=["operating_states"], context=Context(stop=stop))
    assert (stopped.figures, len(stopped.notices)) == ((), 1)
