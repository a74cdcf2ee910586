"""What another tool's file holds and riskuc cannot express."""

import pytest

from riskuc.errors import InputError
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.external.unsupported import Unsupported


def found(skip: bool) -> Unsupported:
    unsupported = Unsupported("case.json", skip)
    for what, place in [("links", "a"), ("heat", "b\x1b"), ("links", "c"), ("links", "a")]:
        unsupported.add(what, place)
    return unsupported


def test_one_error_lists_all_of_it_and_names_the_flag():
    with pytest.raises(InputError) as caught:
        found(skip=False).settle()
    assert caught.value.faults == (
        "case.json: riskuc cannot express links (a, c)",
        "case.json: riskuc cannot express heat ('b\\x1b')",
        "case.json: to go on without these, add --skip-unsupported (skip_unsupported=True in Python)",
    )


def test_what_is_skipped_is_told():
    with collected_notices() as notices:
        found(skip=True).settle()
        Unsupported("plain.json", skip=False).settle()
    assert notices == [
        "Left out, as skip_unsupported asks: links (a, c).",
        "Left out, as skip_unsupported asks: heat ('b\\x1b').",
    ]
