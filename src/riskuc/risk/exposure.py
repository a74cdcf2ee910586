"""One period of a schedule as the oracle sees it. UCR and CGRR differ only in what each source supplies."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.lattice import Lattice
from riskuc.risk.outage_model import Availability, OutageModel, Shocks
from riskuc.risk.supply import SupplyKind, supply_mw
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket, tail
from riskuc.system.base import TIE_MW, Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule


@dataclass(frozen=True)
class Exposure:
    """Load is lost when outages and shocks together take `margin_mw` or more."""

    model: OutageModel
    period: int
    supply_mw: Floats
    # Supply and renewables, less the load.
    margin_mw: float
    wind_used_mw: float
    # Whether the renewables, as scheduled, leave no load to the sources.
    renewables_alone: bool = False

    @cached_property
    def loss_mw(self) -> Floats:
        """What each outage state of each source takes away."""
        return np.maximum(self.supply_mw[:, None] - self.model.level_mw, 0)

    @cached_property
    def shocks(self) -> Shocks:
        return self.model.shocks(self.period, self.renewables_alone)

    @cached_property
    def threshold(self) -> Distribution:
        """The loss of supply that costs load, under each shock and with no stand-by resources."""
        return Distribution(self.margin_mw - self.shocks.loss_mw(self.wind_used_mw), self.shocks.probability)

    def signed_thresholds(self) -> list[tuple[int, Availability, Distribution]]:
        """The terms of the area-risk sum. Without stand-by resources there is one."""
        return [
            (sign, availability, self.threshold.plus(availability.standby))
            for stage in self.model.stages
            for sign, availability in stage.area_risk_terms
        ]

    def risk(self, width: float = DEFAULT_WIDTH) -> Bracket:
        """The chance of losing load: CGRR where the supply is reach, UCR where it is capacity."""
        lower = upper = 0.0
        for sign, availability, threshold in self.signed_thresholds():
            term = tail(self.loss_mw, availability.probability, threshold, width)
            lower += term.lower if sign > 0 else -term.upper
            upper += term.upper if sign > 0 else -term.lower
        # The area-risk sum can leave [0, 1] when load is lost with nothing failed.
        return Bracket(min(max(lower, 0.0), 1.0), min(max(upper, 0.0), 1.0))

    def lattice(self, probability: Floats, ceiling_mw: float) -> Lattice:
        return Lattice(self.loss_mw, probability * (self.loss_mw > 0), ceiling_mw)

    def unserved_mw(self) -> float:
        """The expected shortfall, which is the unserved energy in MWh an hour."""
        total_mw = 0.0
        for sign, availability, threshold in self.signed_thresholds():
            states = self.lattice(availability.probability, threshold.mw.max())
            shortfall_mw = np.maximum(states.mw - threshold.mw[:, None], 0)
            total_mw += sign * float(threshold.probability @ shortfall_mw @ states.probability)
        return max(total_mw, 0.0)


def leaves_no_load(renewable_mw: Floats, load_mw: Floats | float) -> Bools:
    """Whether these renewables, or pools of them, carry the whole load, in one period or in each."""
    return np.asarray(renewable_mw.sum(axis=0) >= load_mw - TIE_MW)


def outage_models(case: Case) -> list[OutageModel]:
    """One for each period. Like periods share one."""
    return case.system.by_period(lambda system: OutageModel(replace(case, system=system)))


def exposures(
    case: Case, schedule: Schedule, kind: SupplyKind, models: list[OutageModel] | None = None
) -> list[Exposure]:
    """One for each period. Pass the case's `models` if they are at hand."""
    sources_mw = supply_mw(case, schedule, kind)
    margin_mw = (sources_mw.sum(axis=0) + schedule.renewable_mw.sum(axis=0) - case.load_mw).tolist()
    wind_used_mw = schedule.renewable_mw[case.is_wind].sum(axis=0).tolist()
    alone = leaves_no_load(schedule.renewable_mw, case.load_mw).tolist()
    return [
        Exposure(model, t, sources_mw[:, t], margin_mw[t], wind_used_mw[t], alone[t])
        for t, model in enumerate(models or outage_models(case))
    ]
