import random

import pytest
from pydantic import ValidationError

from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit


def test_a_list_stands_for_a_number_and_is_written_back_as_one():
    unit = Unit(name="A", p_max_mw=[90, 60], cost_linear=12)
    assert [unit.at(period).p_max_mw for period in (0, 1)] == [90, 60]
    assert unit.model_dump(exclude_defaults=True) == {"name": "A", "p_max_mw": [90, 60], "cost_linear": 12}
    assert Unit.model_validate_json(unit.model_dump_json()) == unit


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"p_max_mw": [90, 20], "p_min_mw": 30}, "period 2: p_min_mw 30 is above p_max_mw 20"),
        ({"p_max_mw": [90, -1]}, "period 2: p_max_mw should be greater"),
        ({"p_max_mw": [90, float("nan")]}, "finite"),
        ({"p_max_mw": [9, 9], "cost_linear": [1, 2, 3]}, "one value each for every period"),
        ({"p_max_mw": 9, "initial_mw": [1, 2]}, "initial_mw"),
    ],
)
def test_every_period_must_be_valid(values, words):
    with pytest.raises(ValidationError, match=words):
        Unit(name="A", **values)


def test_the_initial_state_binds_the_first_period_alone():
    assert Unit(name="A", p_max_mw=[90, 40], initial_mw=80).initial_mw == 80


def test_like_periods_share_what_is_built_of_them():
    system = System(units=[{"name": "A", "p_max_mw": [90, 60, 90]}], load_mw=[1, 2, 3])
    first, second, third = system.by_period(lambda now: [now.units[0].p_max_mw])
    assert (first, second) == ([90], [60])
    assert third is first
    assert system.stretch(1, 2).units[0].p_max_mw == 60
    with pytest.raises(ValidationError, match="p_max_mw of 'A' has 3 periods, but the load has 2"):
        System(units=system.units, load_mw=[1, 2])


def test_times_in_hours_round_up_to_whole_periods():
    assert [Timing(step_min=20).periods_in(hours) for hours in (0, 0.3333, 0.3334, 0.34, 2)] == [
        0,
        1,
        1,
        2,
        6,
    ]


def test_the_quick_check_of_a_unit_agrees_with_that_of_every_period():
    draw, valid = random.Random(0), 0
    numbers = {
        "p_max_mw": [0, 20, 40, 60],
        "p_min_mw": [0, 10, 30],
        "startup_limit_mw": [20, 99],
        "cost_linear": [-1, 0],
        "fuel_price": [-1, 0, 2],
        "inertia_mws": [-1, 0, 5, 5],
    }
    others = {
        "cost_curve": ((10, 1), (40, 9)),
        "fuel_curve": ((0, 1), (60, 9)),
        "derated_states": ((25, 1),),
        "initial_mw": 3,
        "initial_h": -2,
        "output_mw": 40,
    }
    for _ in range(1500):
        lists = {name: tuple(draw.choices(numbers[name], k=3)) for name in draw.sample(list(numbers), 2)}
        fixed = {"name": "A", "p_max_mw": 40} | dict(draw.sample(list(others.items()), 2))
        broken = any(Unit.model_construct(**fixed).updated(**lists).period_faults())
        try:
            Unit(**fixed | lists)
        except ValidationError:
            assert broken, (fixed, lists)
        else:
            assert not broken, (fixed, lists)
            valid += 1
    assert valid > 100
