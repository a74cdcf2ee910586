"""What a field is outside the stretch of a change, and which of two values is the less favourable."""

from typing import Any

import numpy as np

from riskuc.system.base import MAX_MW, Floats
from riskuc.system.series import by_period
from riskuc.system.unit import Unit

# Of any other field, more is worse.
MORE_IS_BETTER = {
    "p_max_mw",
    "max_mw",
    "power_mw",
    "charge_mw",
    "energy_mwh",
    "inflow_mw",
    "charge_efficiency",
    "discharge_efficiency",
    "ramp_mw_per_min",
    "ramp_up_mw_per_h",
    "ramp_down_mw_per_h",
    "startup_limit_mw",
    "shutdown_limit_mw",
    "inertia_mws",
    "postponable_fraction",
    "rating_mw",
    "emergency_rating_mw",
    "angle_max_deg",
    "price_per_mwh",
    "time_min",
}
# By table: the number that means what a blank does.
_BLANKS = {
    "units": {"start_time_min": 1e6, "startup_limit_mw": MAX_MW, "shutdown_limit_mw": MAX_MW},
    "renewables": {"min_mw": 0.0, "failure_rate_per_yr": 0.0, "ramp_mw_per_min": 0.0},
    "lines": {
        "rating_mw": MAX_MW,
        "failure_rate_per_yr": 0.0,
        "angle_min_deg": -360.0,
        "angle_max_deg": 360.0,
    },
}
# A blank in the first follows the second, also through its changes.
FOLLOWS = {
    "charge_mw": "power_mw",
    "emergency_rating_mw": "rating_mw",
    "ramp_up_mw_per_h": "ramp_mw_per_min",
    "ramp_down_mw_per_h": "ramp_mw_per_min",
}


def own_values(table: str, record: Any, field: str, periods: int) -> Floats:
    """In each period; NaN where it is blank and no number means the same."""
    values: Floats = by_period([record], field, periods, _BLANKS.get(table, {}).get(field, np.nan))[0]
    if not np.isnan(values[0]):
        return values
    if isinstance(record, Unit):
        return _of_unit(record, field, periods)
    if field == "lead_time_min":
        return np.full(periods, record.arrives_min - 60 * record.commit_h)
    return own_values(table, record, FOLLOWS[field], periods) if field in FOLLOWS else values


def _of_unit(unit: Unit, field: str, periods: int) -> Floats:
    each = [unit.at(period) for period in range(periods)]
    # A rate of response follows from the hourly ramp, and "no limit" would pass for one in the risk.
    stands_for_response = unit.ramp_mw_per_min is None and bool(unit.failure_rate_per_yr)
    if field == "ramp_down_mw_per_h":
        return np.minimum([now.hourly_ramp_down_mw for now in each], MAX_MW)
    if field == "ramp_up_mw_per_h" and not stands_for_response:
        return np.minimum([now.hourly_ramp_up_mw for now in each], MAX_MW)
    if field == "ramp_mw_per_min" and unit.ramp_down_mw_per_h is not None:
        return np.array([now.response_mw_per_min for now in each], dtype=float)
    return np.full(periods, np.nan)
