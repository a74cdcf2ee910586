from functools import reduce

from riskuc.execution.context import Progress
from riskuc.service.jobs.work import MOST_STEPS, with_step


def recorded(costs):
    return reduce(with_step, (Progress(stage="", seconds=s, cost=cost) for s, cost in enumerate(costs)), [])


def test_repeats_keep_their_first_and_last_time():
    assert [step.seconds for step in recorded([9, 9, 9, 9, 7, 5, 5, 5])] == [0, 3, 4, 5, 7]


def test_a_long_run_keeps_both_ends():
    steps = recorded(range(3 * MOST_STEPS))
    assert len(steps) <= MOST_STEPS
    assert (steps[0].cost, steps[-1].cost) == (0, 3 * MOST_STEPS - 1)
