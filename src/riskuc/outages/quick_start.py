"""How likely a quick-start resource is to be there, some minutes after it arrives."""

import numpy as np

from riskuc.outages.chain import Chain
from riskuc.outages.distribution import Distribution
from riskuc.system.base import HOURS_PER_YEAR
from riskuc.system.quick_start import QuickStart, has_start_data

# The states of a start.
WAITING, OUT, RUNNING = range(3)

_STEP_MIN = 10.0
# The oracle pairs the states at the start and the end of a stage, so neither state may vanish.
_LEAST_CHANCE = 1e-15
_IN_SERVICE, _READY, _FAILED_START, _FAILED, _COLD = range(5)

# Transitions an hour from each state (Table 4.1 of the source `operating_states` in docs/validation.md).
_RATES_PER_H = {
    "rapid_start": {
        _IN_SERVICE: {_READY: 0.005, _FAILED: 0.03},
        _READY: {_IN_SERVICE: 0.0033, _FAILED_START: 0.0008},
        _FAILED_START: {_FAILED: 0.025},
        _FAILED: {_IN_SERVICE: 0.015, _READY: 0.025},
    },
    "hot_reserve": {
        _IN_SERVICE: {_READY: 0.024, _FAILED: 0.008},
        _READY: {_IN_SERVICE: 0.02, _FAILED_START: 0.00002},
        _FAILED_START: {_FAILED: 0.03},
        _FAILED: {_IN_SERVICE: 0.035, _COLD: 0.025},
        _COLD: {_IN_SERVICE: 0.003, _READY: 0.0025},
    },
}


def unavailability(resource: QuickStart, since_arrival_min: float) -> float:
    if resource.unavailability is not None:
        return resource.unavailability
    if has_start_data(resource):
        chances = start_chain(resource, 0.0).chances((resource.arrives_min + since_arrival_min) / 60)
        return float(np.clip(1 - chances[RUNNING], _LEAST_CHANCE, 1 - _LEAST_CHANCE))
    if resource.kind in (None, "interruptible"):
        return 0.0
    rates = np.zeros((5, 5))
    for origin, moves in _RATES_PER_H[str(resource.kind)].items():
        rates[origin, list(moves)] = list(moves.values())
    failed_start = rates[_READY, _FAILED_START] / rates[_READY].sum()
    state = np.zeros(5)
    state[[_IN_SERVICE, _FAILED]] = 1 - failed_start, failed_start
    generator_per_min = (rates - np.diag(rates.sum(axis=1))) / 60
    steps, rest_min = divmod(since_arrival_min, _STEP_MIN)
    state = state @ np.linalg.matrix_power(np.eye(5) + generator_per_min * _STEP_MIN, int(steps))
    state = state @ (np.eye(5) + generator_per_min * rest_min)
    down = state[_FAILED_START:].sum()
    return float(down / (down + state[_IN_SERVICE]))


def start_chain(resource: QuickStart, horizon_h: float) -> Chain:
    """Without start data of its own, the chain that meets `unavailability` on arrival and at the horizon."""
    arrives_h = resource.arrives_min / 60
    failed, failure_per_h = resource.start_failure_probability, resource.failure_rate_per_yr / HOURS_PER_YEAR
    if not has_start_data(resource):
        serving_h = max(horizon_h - arrives_h, 0.0)
        failed, last = unavailability(resource, 0.0), unavailability(resource, 60 * serving_h)
        failure_per_h = np.log((1 - failed) / (1 - last)) / serving_h if failed < last < 1 else 0.0
    start, rates_per_h = np.array([0.0, failed, 1 - failed]), np.zeros((3, 3))
    rates_per_h[RUNNING, OUT] = failure_per_h
    if resource.mean_start_h:
        rates_per_h[WAITING], start = start / resource.mean_start_h, np.eye(3)[WAITING]
    return Chain(f"fast {resource.name}", rates_per_h, start, arrives_h)


def available_capacity(resources: list[QuickStart], at_min: float) -> Distribution:
    """The capacity that these resources give together, `at_min` into the lead time."""

    def alone(resource: QuickStart) -> Distribution:
        down = unavailability(resource, at_min - resource.arrives_min)
        return Distribution.of([0.0, resource.p_max_mw], [down, 1 - down])

    return Distribution.total(alone(resource) for resource in resources)
