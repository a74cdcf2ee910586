"""What each source can give in a period. Arrays are sources by periods: the units, then the stores."""

from typing import Literal

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Reach is the supply of CGRR, and capacity that of UCR.
SupplyKind = Literal["reach", "capacity"]


def running_mw(case: Case, kind: SupplyKind, output_mw: Floats, at: int | slice = slice(None)) -> Floats:
    """Units only: what each gives while it runs at that output, in one period or in all."""
    if kind == "capacity":
        return case.p_max_mw[:, at]
    return np.minimum(output_mw + _units_response_mw(case, at), case.p_max_mw[:, at])


def top_mw(case: Case) -> Floats:
    """The most that a source ever gives."""
    return np.vstack([case.p_max_mw, case.of_stores("power_mw")])


def response_mw(case: Case) -> Floats:
    """What a source can add within the response time, headroom aside; 0 where its rate is unknown."""
    swing_mw = case.of_stores("power_mw") + case.of_stores("charge_limit_mw")
    return np.vstack([_units_response_mw(case, slice(None)), swing_mw])


def _units_response_mw(case: Case, at: int | slice) -> Floats:
    return case.of_units("response_mw_per_min", 0.0)[:, at] * case.conditions.response_time_min


def sustained_mw_per_mwh(case: Case) -> Floats:
    """Stores only: what a MWh of charge at the start of a period gives throughout the lead time."""
    return case.of_stores("discharge_efficiency") / (case.conditions.lead_time_min / 60)


def supply_mw(case: Case, schedule: Schedule, kind: SupplyKind) -> Floats:
    level_mwh = np.maximum(schedule.storage_level_mwh(case.system)[:, :-1], 0)
    stores_mw = np.minimum(level_mwh * sustained_mw_per_mwh(case), case.of_stores("power_mw"))
    return np.vstack([running_mw(case, kind, schedule.output_mw) * schedule.on, stores_mw])


def capacity_mw(case: Case, schedule: Schedule) -> Floats:
    return supply_mw(case, schedule, "capacity")


def reach_mw(case: Case, schedule: Schedule) -> Floats:
    """Output plus regulating margin."""
    return supply_mw(case, schedule, "reach")


def margin_mw(case: Case, schedule: Schedule) -> Floats:
    """Reach less output. A store's is negative where it gives more than it can sustain."""
    return reach_mw(case, schedule) - np.vstack([schedule.output_mw, schedule.storage_mw])
