import pytest

import riskuc
from riskuc.formats.native.units import UNIT_COLUMNS
from riskuc.formats.tables.headings import Headings
from tests.support.tables import refusal

UNITS = Headings(UNIT_COLUMNS)


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "q_max_mw",
            "p_max_mva",
            "p_mix_mw",
            "max_up_h",
            "max_down_time",
            "mtbf",
        ),
        *("efficiency", "p_set", "state", "mode", "fom", "Pmin (%)", "ramp_10_mw", "EFORd"),
    ],
)
def test_no_column_of_another_meaning_is_offered(heading):
    assert UNITS.hint(heading).startswith("; known: name, ")


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("cost_liner", "did you mean 'cost_linear'?"),
        ("Strat cost", "did you mean 'start_cost'?"),
        ("Capacty (MW)", "did you mean 'p_max_mw'?"),
        ("Marginal cost ($/kWh)", "'cost_linear' is in another unit"),
        ("min_up_min", "'min_up_h' is in another unit"),
        ("MTTR (days)", "'repair_h' is in another unit"),
        ("p_nom_min", "planning of new capacity"),
        ("p_min_pu", "multiply by p_nom and name it 'p_min_mw'"),
        ("PartLoadMin", "share of capacity"),
        ("RampUpRate", "60 × capacity"),
        ("Max Ramp Up", "multiply by 60"),
        ("in_service", "--units-out"),
        ("Units", "a row of its own"),
    ],
)
def test_a_hint_says_what_a_rename_would_miss(heading, words):
    assert words in UNITS.hint(heading)


def test_keys_of_a_document_get_the_same_hints():
    system = {"units": [{"name": "A", "p_max_mw": 5, "status": 1, "stop_cost": 2}]}
    message = refusal(riskuc.solve, system, load=1)
    assert "--units-out" in message
    assert "did you mean" not in message
