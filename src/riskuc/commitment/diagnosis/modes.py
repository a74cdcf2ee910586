"""The common modes that put a risk limit out of reach."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from riskuc.commitment.criteria.chance_limit import Healthy
from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.criteria.unserved_energy import UnservedEnergy
from riskuc.commitment.diagnosis.wording import listed, number
from riskuc.risk.exposure import Exposure, exposures
from riskuc.risk.operating_states import unhealthy
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# A mode is named if it adds this share of the limit.
_NOTABLE = 0.1
_INDEX: dict[str, Callable[[Exposure], float]] = {
    Healthy.name: lambda exposure: unhealthy(exposure).upper,
    UnservedEnergy.name: Exposure.unserved_mw,
}


def modes_at_fault(case: Case, schedule: Schedule, period: int, criterion: Criterion) -> str:
    """A sentence without its stop, to follow the risk of this schedule; empty where no mode adds much to it."""
    if not case.system.common_modes or criterion.supply is None:
        return ""
    exposure = exposures(case, schedule, criterion.supply)[period]
    index = _INDEX.get(criterion.name, lambda each: each.risk().upper)
    risk, found = index(exposure), []
    for mode, members, chance in zip(case.system.common_modes, *exposure.model.modes, strict=True):
        if not chance or not (mw := float(members @ exposure.supply_mw)):
            continue
        left_mw = np.where(members, 0.0, exposure.supply_mw)
        struck = index(replace(exposure, supply_mw=left_mw, margin_mw=exposure.margin_mw - mw))
        # The risk is chance × struck + (1 − chance) × that without the mode.
        if (added := chance * (struck - risk) / max(1 - chance, 1e-15)) >= _NOTABLE * criterion.limit:
            found.append((added, f"{mode.name} adds {added:.3g} (it takes out {number(mw)} MW)"))
    named = [words for _, words in sorted(found, reverse=True)]
    return f". Of that, the common mode {listed(named)}" if named else ""
