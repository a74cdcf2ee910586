"""How likely a stand-by resource is to be there, some minutes after it arrives."""

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.system.quick_start import QuickStart

_STEP_MIN = 10.0
_IN_SERVICE, _READY, _FAILED_START, _FAILED, _COLD = range(5)

# Transitions an hour, from Table 4.1 of the Saskatchewan thesis on operating states (docs/validation.md).
_RATES_PER_H = {
    "rapid_start": {
        (_IN_SERVICE, _READY): 0.005,
        (_IN_SERVICE, _FAILED): 0.03,
        (_READY, _IN_SERVICE): 0.0033,
        (_READY, _FAILED_START): 0.0008,
        (_FAILED_START, _FAILED): 0.025,
        (_FAILED, _IN_SERVICE): 0.015,
        (_FAILED, _READY): 0.025,
    },
    "hot_reserve": {
        (_IN_SERVICE, _READY): 0.024,
        (_IN_SERVICE, _FAILED): 0.008,
        (_READY, _IN_SERVICE): 0.02,
        (_READY, _FAILED_START): 0.00002,
        (_FAILED_START, _FAILED): 0.03,
        (_FAILED, _IN_SERVICE): 0.035,
        (_FAILED, _COLD): 0.025,
        (_COLD, _IN_SERVICE): 0.003,
        (_COLD, _READY): 0.0025,
    },
}


def unavailability(resource: QuickStart, since_arrival_min: float) -> float:
    if resource.unavailability is not None:
        return resource.unavailability
    if resource.kind == "interruptible":
        return 0.0
    rates = np.zeros((5, 5))
    for transition, rate in _RATES_PER_H[resource.kind].items():
        rates[transition] = rate
    failed_start = rates[_READY, _FAILED_START] / rates[_READY].sum()
    state = np.zeros(5)
    state[[_IN_SERVICE, _FAILED]] = 1 - failed_start, failed_start
    generator_per_min = (rates - np.diag(rates.sum(axis=1))) / 60
    steps, rest_min = divmod(since_arrival_min, _STEP_MIN)
    state = state @ np.linalg.matrix_power(np.eye(5) + generator_per_min * _STEP_MIN, int(steps))
    state = state @ (np.eye(5) + generator_per_min * rest_min)
    down = state[_FAILED_START:].sum()
    return float(down / (down + state[_IN_SERVICE]))


def available_capacity(resources: list[QuickStart], at_min: float) -> Distribution:
    """The capacity that these resources give together, `at_min` into the lead time."""

    def alone(resource: QuickStart) -> Distribution:
        down = unavailability(resource, at_min - resource.arrives_min)
        return Distribution.of([0.0, resource.p_max_mw], [down, 1 - down])

    return Distribution.total(alone(resource) for resource in resources)
