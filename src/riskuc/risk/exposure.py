"""One period of a schedule as the oracle sees it. UCR and CGRR differ only in what each source supplies."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.lattice import Lattice
from riskuc.risk.mode_lattice import ModeLattice
from riskuc.risk.modes import tail_with_modes
from riskuc.risk.outage_model import Availability, OutageModel, Shocks
from riskuc.risk.supply import SupplyKind, first_idle, supply_mw
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket
from riskuc.risk.threshold import NormalThreshold, shortfall_mw
from riskuc.system.base import TIE_MW, Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Series that are common, and that would otherwise give each period a model of its own.
_NO_PART_IN_OUTAGES = frozenset(
    [
        "cost_linear",
        "cost_fixed",
        "fuel_price",
        "p_min_mw",
        "status_on",
        "status_off",
        "status_out",
        "inflow_mw",
        "max_mw",
        "price_per_mwh",
        "requirement_mw",
        "within",
        "rating_mw",
    ]
)


@dataclass(frozen=True)
class Exposure:
    """Load is lost when outages and shocks together take `margin_mw` or more."""

    model: OutageModel
    period: int
    supply_mw: Floats
    # Supply and firm renewables, less the load. Bids are dropped first, so they play no part.
    margin_mw: float
    # All that is counted on, which includes curtailed wind that can ramp.
    wind_used_mw: float
    # Whether the firm renewables, as scheduled, leave no load to the sources.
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
        shocks = self.shocks
        centre = Distribution(self.margin_mw - shocks.loss_mw(self.wind_used_mw), shocks.probability)
        return NormalThreshold.about(centre, shocks.sigma_mw, shocks.harmless) if shocks.sigma_mw else centre

    @property
    def lost_at_once(self) -> Bools:
        """The shocks that cost load with nothing failed, before any further stand-by resource arrives."""
        return np.asarray(self.threshold.mw + self.model.stages[0].end.standby.mw.max() <= TIE_MW)

    def signed_thresholds(self, once: bool = True) -> list[tuple[int, Availability, Distribution]]:
        """The terms of the area-risk sum. Without stand-by resources there is one.

        Load is lost only `once`: a shock that costs it at once adds nothing in later stages.
        """
        first, *later = self.model.stages
        terms = [(1, first.end, self.threshold.plus(first.end.standby))]
        if later and len(threshold := self._not_at_once() if once else self.threshold):
            terms += [(sign, at, threshold.plus(at.standby)) for s in later for sign, at in s.area_risk_terms]
        return terms

    def _not_at_once(self) -> Distribution:
        threshold, open_ = self.threshold, ~self.lost_at_once
        if not isinstance(threshold, NormalThreshold):
            return Distribution(threshold.mw[open_], threshold.probability[open_])
        standby_mw = self.model.stages[0].end.standby.mw.max(keepdims=True)
        return replace(threshold, high=threshold.needed(-standby_mw)[:, 0])

    def risk(self, width: float = DEFAULT_WIDTH) -> Bracket:
        """The chance of losing load: CGRR where the supply is reach, UCR where it is capacity."""
        lower = upper = 0.0
        for sign, availability, threshold in self.signed_thresholds():
            modes = self.model.modes_within(availability.minutes)
            term = tail_with_modes(self.loss_mw, availability.probability, modes, threshold, width)
            lower += term.lower if sign > 0 else -term.upper
            upper += term.upper if sign > 0 else -term.lower
        # The area-risk sum can leave [0, 1] where outages are likely.
        return Bracket(min(max(lower, 0.0), 1.0), min(max(upper, 0.0), 1.0))

    def lattice(self, at: Availability, ceiling_mw: float) -> Lattice | ModeLattice:
        probability, modes = at.probability * (self.loss_mw > 0), self.model.modes_within(at.minutes)
        if modes.probability.any():
            return ModeLattice(self.loss_mw, probability, modes, ceiling_mw)
        return Lattice(self.loss_mw, probability, ceiling_mw)

    def unserved_mw(self) -> float:
        """The expected shortfall, which is the unserved energy in MWh an hour."""
        total_mw = 0.0
        for sign, availability, threshold in self.signed_thresholds(once=False):
            states = self.lattice(availability, threshold.mw.max())
            total_mw += sign * float(shortfall_mw(threshold, states.mw) @ states.probability)
        return max(total_mw, 0.0)


def leaves_no_load(renewable_mw: Floats, load_mw: Floats | float) -> Bools:
    """Whether these renewables, or pools of them, carry the whole load, in one period or in each."""
    return np.asarray(renewable_mw.sum(axis=0) >= load_mw - TIE_MW)


def outage_models(case: Case) -> list[OutageModel]:
    """One for each period. Like periods share one."""
    return case.system.by_period(
        lambda system: OutageModel(replace(case, system=system)), _NO_PART_IN_OUTAGES
    )


def exposures(
    case: Case, schedule: Schedule, kind: SupplyKind, models: list[OutageModel] | None = None
) -> list[Exposure]:
    """One for each period. Pass the case's `models` if they are at hand."""
    sources_mw = supply_mw(case, schedule, kind)
    firm_mw, counted_mw = schedule.renewable_mw[case.is_firm], schedule.renewable_mw.copy()
    counted_mw[~case.is_firm] = sources_mw[len(schedule.on) + len(schedule.storage_mw) : first_idle(case)]
    margin_mw = (sources_mw.sum(axis=0) + firm_mw.sum(axis=0) - case.load_mw).tolist()
    wind_used_mw = counted_mw[case.is_wind].sum(axis=0).tolist()
    alone = leaves_no_load(firm_mw, case.load_mw).tolist()
    return [
        Exposure(model, t, sources_mw[:, t], margin_mw[t], wind_used_mw[t], alone[t])
        for t, model in enumerate(models or outage_models(case))
    ]
