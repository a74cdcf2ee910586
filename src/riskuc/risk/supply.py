"""What each source can give in a period. Arrays are sources by periods: the units, then the stores."""

from typing import Literal

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Reach is the supply of CGRR, and capacity that of UCR.
SupplyKind = Literal["reach", "capacity"]


def top_mw(case: Case) -> Floats:
    """The most that a source ever gives."""
    return np.vstack([case.of_units("p_max_mw"), case.of_stores("power_mw")])


def response_mw(case: Case) -> Floats:
    """What a source can add within the response time, headroom aside; 0 where its rate is unknown."""
    units_mw = case.of_units("response_mw_per_min", 0.0) * case.conditions.response_time_min
    return np.vstack([units_mw, case.of_stores("power_mw") + case.of_stores("charge_limit_mw")])


def sustained_mw_per_mwh(case: Case) -> Floats:
    """Stores only: what a MWh of charge at the start of a period gives throughout the lead time."""
    return case.of_stores("discharge_efficiency") / (case.conditions.lead_time_min / 60)


def supply_mw(case: Case, schedule: Schedule, kind: SupplyKind) -> Floats:
    units = len(schedule.on)
    added_mw = response_mw(case)[:units] if kind == "reach" else np.inf
    level_mwh = np.maximum(schedule.storage_level_mwh(case.system)[:, :-1], 0)
    units_mw = np.where(schedule.on, schedule.output_mw + added_mw, 0.0)
    return np.minimum(np.vstack([units_mw, level_mwh * sustained_mw_per_mwh(case)]), top_mw(case))


def capacity_mw(case: Case, schedule: Schedule) -> Floats:
    return supply_mw(case, schedule, "capacity")


def reach_mw(case: Case, schedule: Schedule) -> Floats:
    """Output plus regulating margin."""
    return supply_mw(case, schedule, "reach")


def margin_mw(case: Case, schedule: Schedule) -> Floats:
    """Reach less output. A store's is negative where it gives more than it can sustain."""
    return reach_mw(case, schedule) - np.vstack([schedule.output_mw, schedule.storage_mw])
