import pytest

from riskuc.errors import InputError
from riskuc.studies.core.ranges import number_range


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1000:1400:200", (1000, 1200, 1400)),
        ("0.1:0.3:0.1", (0.1, 0.2, 0.3)),
        ("0:5:2", (0, 2, 4, 5)),
        ("7:7:1", (7,)),
        (" 3, 1e2", (3, 100)),
    ],
)
def test_both_ends_are_included(text, expected):
    assert number_range(text, "loads") == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1:2",
        "1:2:3:4",
        "2:1:1",
        "1:2:0",
        "1:2:-1",
        "a:2:1",
        "nan",
        "1,inf",
        "0:1e9:1",
        "0:1e999:1",
        "0:1:1e-999",
    ],
)
def test_bad_ranges_name_their_place(text):
    with pytest.raises(InputError, match=r"^loads: "):
        number_range(text, "loads")
