"""The network CGRR of a schedule, period by period."""

from collections.abc import Callable

from riskuc.risk.exposure import Exposure, exposures, outage_models
from riskuc.risk.network.examination import Examination
from riskuc.risk.network.oracle import network_periods
from riskuc.risk.tail import Bracket
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Widths of a bracket as shares of the limit, or without one of the risk: that which is shown, and the finest.
_SHOWN, _FINEST = 0.04, 0.003
# A search must keep its upper end this far within the limit, so that any later examination finds it so too.
SEARCH_GUARD, SEARCH_FINEST = 0.004, 0.012
_LAST_SHARES = (1e-4, 1e-6, 1e-9, 1e-13)
_FIRST_RISK, _LEAST_WIDTH = 1e-4, 1e-12


class NetworkOracle:
    """Stand-by resources earn no credit here."""

    def __init__(self, case: Case) -> None:
        self.case = case = case.with_system(standby=())
        self.models = outage_models(case)
        self.periods = network_periods(case, self.models)
        self.supplies = self.periods[0].supplies

    def exposures(self, schedule: Schedule) -> list[Exposure]:
        return exposures(self.case, schedule, "reach", self.models)

    def examinations(
        self, schedule: Schedule, cgrr: Callable[[Exposure], Bracket] = Exposure.risk
    ) -> list[Examination]:
        found = self.exposures(schedule)
        supply_mw = self.supplies.mw([each.supply_mw for each in found], schedule.renewable_mw)
        return [
            Examination(period, supply_mw[:, each.period], cgrr(each), each.renewables_alone)
            for period, each in zip(self.periods, found, strict=True)
        ]


def decided(examination: Examination, limit: float, width: float, finest: float = _FINEST) -> Bracket:
    """Narrowed from `width` on until the limit lies outside it, or it is that `finest` share of the limit."""
    least = finest * limit
    while True:
        bracket = examination.narrow_to(width := max(width, least))
        if bracket.upper <= limit or bracket.lower > limit:
            return bracket
        if width == least:
            return _to_the_last(examination, limit) if examination.is_decidable else bracket
        width /= 3


def _to_the_last(examination: Examination, limit: float) -> Bracket:
    """A risk that equals its limit takes every state that matters to a float."""
    for share in _LAST_SHARES:
        bracket = examination.narrow_to(0.0 if examination.has_few_states else share * limit)
        if bracket.upper <= limit or bracket.lower > limit:
            break
    return bracket


def shown(examination: Examination, limit: float | None) -> Bracket:
    """As a result gives it: exact where the states are few."""
    if examination.has_few_states:
        return examination.narrow_to(0.0)
    if limit is not None:
        return decided(examination, limit, _SHOWN * limit)
    width = _SHOWN * max(examination.bracket.lower, _FIRST_RISK)
    while True:
        lower, upper = bracket = examination.narrow_to(width)
        # It stays wider than was asked for where the states are too many.
        if upper - lower <= _SHOWN * upper or upper - lower > 2 * width or width <= _LEAST_WIDTH:
            return bracket
        width = min(max(_SHOWN * lower, width / 30), width / 2)
