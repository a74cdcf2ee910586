"""Response risk: the chance that the regulating margin left after the response time is too small."""

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.exposure import Exposure
from riskuc.risk.modes import tail_with_modes
from riskuc.system.base import Floats


def response_risk(exposure: Exposure, output_mw: Floats, response_mw: float, bids_mw: float = 0.0) -> float:
    """P(surviving margin <= `response_mw`), for an exposure whose supply is reach. Shocks play no part.

    The bids that are served are margin that cannot fail.
    """
    model = exposure.model
    margin_mw = np.maximum(exposure.supply_mw - output_mw, 0)
    minutes = model.case.conditions.response_time_min
    spare = Distribution.certain(float(margin_mw.sum()) + bids_mw - response_mw)
    loss_mw, modes = np.minimum(exposure.loss_mw, margin_mw[:, None]), model.modes_within(minutes)
    return min(tail_with_modes(loss_mw, model.probability_within(minutes), modes, spare).upper, 1.0)
