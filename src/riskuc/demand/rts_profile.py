"""The standard hourly load of the IEEE Reliability Test System (IEEE Trans. PAS-98(6), 1979, Tables 1-3)."""

from functools import cache

import numpy as np

from riskuc.system.base import Floats

_WEEKLY_PERCENT = (
    86.2, 90, 87.8, 83.4, 88, 84.1, 83.2, 80.6, 74, 73.7, 71.5, 72.7, 70.4,
    75, 72.1, 80, 75.4, 83.7, 87, 88, 85.6, 81.1, 90, 88.7, 89.6, 86.1,
    75.5, 81.6, 80.1, 88, 72.2, 77.6, 80, 72.9, 72.6, 70.5, 78, 69.5, 72.4,
    72.4, 74.3, 74.4, 80, 88.1, 88.5, 90.9, 94, 89, 94.2, 97, 100, 95.2,
)  # fmt: skip
_DAILY_PERCENT_FROM_MONDAY = (93, 100, 98, 96, 94, 77, 75)

# Each season has a weekday and a weekend day.
_WINTER_PERCENT = (
    (67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63),
    (78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91, 90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81),
)
_SUMMER_PERCENT = (
    (64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100, 99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72),
    (74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93, 93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80),
)
_SPRING_FALL_PERCENT = (
    (63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99, 93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70),
    (75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94, 91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85),
)
_HOURLY_PERCENT = {"winter": _WINTER_PERCENT, "spring_fall": _SPRING_FALL_PERCENT, "summer": _SUMMER_PERCENT}

SEASON_OF_WEEK = (
    ["winter"] * 8 + ["spring_fall"] * 9 + ["summer"] * 13 + ["spring_fall"] * 13 + ["winter"] * 9
)


@cache
def rts_load_pu() -> Floats:
    """Load as a share of the yearly peak, for the 8,736 hours of 52 weeks from a Monday."""
    by_week = np.array([_HOURLY_PERCENT[season] for season in SEASON_OF_WEEK])
    hourly = by_week.repeat((5, 2), axis=1)
    daily = np.outer(_WEEKLY_PERCENT, _DAILY_PERCENT_FROM_MONDAY)
    load_pu: Floats = (daily[:, :, None] * hourly).ravel() / 1e6
    load_pu.flags.writeable = False
    return load_pu
