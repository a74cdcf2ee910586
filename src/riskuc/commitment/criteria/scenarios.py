"""All that befalls a period besides outages: a stage of the lead time, a shock, and the stand-by capacity."""

from dataclasses import dataclass, field

import numpy as np

from riskuc.outages.normal import SURE, above, level
from riskuc.risk.outage_model import OutageModel, Shocks, Stage
from riskuc.system.base import Bools, Floats


@dataclass(frozen=True)
class Scenarios:
    """The scenarios of one stage.

    Load is lost when the outages and `demand_mw` take the margin, or, less what is left of the wind, take the
    margin without wind. Those are the scenario's two linear pieces.
    """

    stage: Stage
    # The load error, less the stand-by capacity.
    demand_mw: Floats
    wind_left_mw: Floats
    # A row for each of the stage's area-risk terms, with its sign.
    signed_probability: Floats
    # A normal error on top of the demand, and up to how many deviations it costs no load.
    sigma_mw: float
    harmless: Floats
    _floors_mw: dict[tuple[bool, bytes], Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, stage: Stage, shocks: Shocks) -> "Scenarios":
        standby_mw = stage.end.standby.mw
        terms = [
            np.kron(sign * at.standby.probability, shocks.probability) for sign, at in stage.area_risk_terms
        ]
        demand_mw = (shocks.extra_load_mw - standby_mw[:, None]).ravel()
        harmless = np.resize(shocks.harmless, len(demand_mw))
        wind_left_mw = np.tile(shocks.wind_left_mw, len(standby_mw))
        return cls(stage, demand_mw, wind_left_mw, np.array(terms), shocks.sigma_mw, harmless)

    def offset_mw(self, without_wind: bool) -> Floats:
        return self.demand_mw - self.wind_left_mw if without_wind else self.demand_mw

    def wind_falls(self, wind_used_mw: float) -> Bools:
        return self.wind_left_mw < wind_used_mw

    def must_cover_mw(self, chance: Floats, without_wind: bool, limit: float) -> Floats:
        """The largest offset that every safe schedule covers together with each event; -inf for none.

        `chance` is events by area-risk terms. Left uncovered, that offset and the larger ones would exceed the limit.
        """
        offset_mw = self.offset_mw(without_wind)
        if self.sigma_mw:
            share = limit / np.maximum(chance[:, 0], 1e-300)
            if (key := (without_wind, share.tobytes())) not in self._floors_mw:
                self._floors_mw[key] = self._exceeded_mw(offset_mw, share)
            return self._floors_mw[key]
        falling = np.argsort(-offset_mw, kind="stable")
        too_likely = (chance @ self.signed_probability[:, falling]).cumsum(axis=1) > limit
        return np.where(too_likely.any(axis=1), offset_mw[falling][too_likely.argmax(axis=1)], -np.inf)

    def _exceeded_mw(self, offset_mw: Floats, share: Floats) -> Floats:
        """What the offset and the normal error exceed with each chance. Only for the first stage."""
        share, place = np.unique(share, return_inverse=True)
        chance = self.signed_probability[0]
        binds = share < min(chance @ above(self.harmless), 1) * (1 - 1e-12)
        # No offset is above the largest, and the lowest errors are all harmless or all count.
        high_mw = offset_mw.max() + self.sigma_mw * level(share[binds])
        low_mw = np.full(len(high_mw), offset_mw.min() - SURE * self.sigma_mw)
        for _step in range(44 if len(offset_mw) > 1 else 0):
            middle_mw = (low_mw + high_mw) / 2
            error = np.maximum((middle_mw[:, None] - offset_mw) / self.sigma_mw, self.harmless)
            holds = above(error) @ chance <= share[binds]
            low_mw, high_mw = np.where(holds, low_mw, middle_mw), np.where(holds, middle_mw, high_mw)
        floor_mw = np.full(len(share), -np.inf)
        floor_mw[binds] = high_mw
        return floor_mw[place]


def why_not_growing(model: OutageModel, chance: bool) -> str:
    """The area-risk sum takes differences, and cuts on it are valid only while each loss adds to it.

    Empty where it does. The sum is of a `chance`, or else of unserved energy.
    """
    conditions, (first, *later) = model.case.conditions, model.stages
    if (
        later
        and (conditions.load_sigma or conditions.wind_drop)
        and (len(first.end.standby) > 1 or not chance)
    ):
        return "with a load error or wind drop"
    for stage in later:
        assert stage.start is not None
        end, start = stage.end, stage.start
        at_end, at_start = model.event_probability(end), model.event_probability(start)
        least_growth = (at_end[at_start > 0] / at_start[at_start > 0]).min(initial=1e9)
        all_up = ((1 - at_end.sum(axis=1)) / (1 - at_start.sum(axis=1))).prod()
        if least_growth * all_up * (end.standby.probability / start.standby.probability).min() < 1:
            return "with these chances of failing within the lead time"
    return ""


def unproven(models: list[OutageModel], chance: bool) -> str:
    cause = next(filter(None, (why_not_growing(model, chance) for model in dict.fromkeys(models))), "")
    return cause and (
        f"No bound is proven: {cause}, the area-risk sum for stand-by resources can fall as a loss grows. "
        "The search takes it to rise, and the oracle checks its schedule as ever."
    )
