"""All that befalls a period besides outages: a stage of the lead time, a shock, and the stand-by capacity."""

from dataclasses import dataclass

import numpy as np

from riskuc.risk.outage_model import Shocks, Stage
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
    # A row for each of the stage's moments, with the moment's sign.
    signed_probability: Floats

    @classmethod
    def of(cls, stage: Stage, shocks: Shocks) -> "Scenarios":
        standby_mw = stage.end.standby.mw
        return cls(
            stage,
            (shocks.extra_load_mw - standby_mw[:, None]).ravel(),
            np.tile(shocks.wind_left_mw, len(standby_mw)),
            np.array(
                [
                    sign * np.outer(m.standby.probability, shocks.probability).ravel()
                    for sign, m in stage.area_risk_terms
                ]
            ),
        )

    def offset_mw(self, without_wind: bool) -> Floats:
        return self.demand_mw - self.wind_left_mw if without_wind else self.demand_mw

    def wind_falls(self, wind_used_mw: float) -> Bools:
        return self.wind_left_mw < wind_used_mw

    def must_cover_mw(self, chance: Floats, without_wind: bool, limit: float) -> Floats:
        """The largest offset that every safe schedule covers together with each event; -inf for none.

        `chance` is events by moments. Left uncovered, that offset and the larger ones would exceed the limit.
        """
        offset_mw = self.offset_mw(without_wind)
        falling = np.argsort(-offset_mw, kind="stable")
        too_likely = (chance @ self.signed_probability[:, falling]).cumsum(axis=1) > limit * (1 + 1e-9)
        return np.where(too_likely.any(axis=1), offset_mw[falling][too_likely.argmax(axis=1)], -np.inf)
