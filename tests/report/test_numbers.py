import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.report import numbers


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (numbers.probability, 0.00270118, "2.701e-3"),
        (numbers.probability, 1.5e-12, "1.500e-12"),
        (numbers.probability, 0.9999999, ">0.999999"),
        (numbers.probability, 0.0, "0"),
        (numbers.limit, 0.002698, "2.698e-3"),
        (numbers.limit, 1e-10, "1e-10"),
        (numbers.dollars, -1234.4, "-$1,234"),
        (numbers.money, -1e-9, "0.00"),
        (numbers.gap, 4e-5, "0.01%"),
        (numbers.gap, 0.002, "0.20%"),
        (numbers.plain, 123456.7, "123,457"),
    ],
)
def test_numbers_read_well(show, value, text):
    assert show(value) == text


@given(st.floats(1e-300, 0.99))
def test_a_probability_keeps_its_leading_digits(value):
    assert float(numbers.probability(value)) == pytest.approx(value, rel=5e-3, abs=0)
