"""Extra load carrying capability: further load that the same units can serve, if it can be shed in time."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import meets
from riskuc.risk.outage_model import OutageModel
from riskuc.system.base import TIE_MW
from riskuc.system.quick_start import QuickStart

_LEAST_STEPS = 10


def extra_loads(exposure: Exposure, max_ucr: float) -> Iterator[tuple[float, int, float]]:
    """(MW, the latest whole minute at which to shed it, UCR), in round steps up to the spare capacity."""
    spare_mw = exposure.margin_mw
    if spare_mw <= TIE_MW:
        return
    step_mw = round_step(spare_mw / _LEAST_STEPS)
    for steps in range(1, math.ceil((spare_mw - TIE_MW) / step_mw)):
        extra_mw = round(steps * step_mw, 9)
        minute = _latest_minute(exposure, extra_mw, max_ucr)
        if not minute:
            return
        yield extra_mw, minute, _ucr(exposure, extra_mw, minute)


def round_step(most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is at most this."""
    most *= 1 + 1e-9
    decade = 10.0 ** math.floor(math.log10(most))
    return max((factor * decade for factor in (2, 5) if factor * decade <= most), default=decade)


def _latest_minute(exposure: Exposure, extra_mw: float, max_ucr: float) -> int:
    """0 where no minute will do. The longer the load stays, the higher the risk."""
    minutes = range(1, int(exposure.model.case.conditions.lead_time_min) + 1)
    return bisect_left(
        minutes, True, key=lambda at: not meets("max_ucr", _ucr(exposure, extra_mw, at), max_ucr)
    )


def _ucr(exposure: Exposure, extra_mw: float, minute: int) -> float:
    case = exposure.model.case
    shed = QuickStart(name="extra load", kind="interruptible", p_max_mw=extra_mw, lead_time_min=minute)
    load_mw = tuple((case.load_mw + extra_mw).tolist())
    model = OutageModel(case.with_system(load_mw=load_mw, standby=(*case.system.standby, shed)))
    margin_mw = exposure.margin_mw - extra_mw
    return replace(exposure, model=model, margin_mw=margin_mw, renewables_alone=False).risk().upper
