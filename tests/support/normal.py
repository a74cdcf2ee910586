"""Risks under a normal load error, from every outage state and SciPy's distribution."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from tests.support.enumeration import outcomes


def states(case, schedule, response, minutes=None):
    """Arrays by state: chance, spare MW, largest source left, failures, spare with none, error that is harmless."""
    conditions, used_mw = case.conditions, schedule.renewable_mw.sum()
    plain = replace(case, conditions=conditions.model_copy(update={"load_sigma": 0.0, "wind_drop": None}))
    listed = list(outcomes(plain, schedule, response, minutes))
    whole_mw, load_mw = max(sum(left) for _, left, _, _ in listed), case.load_mw[0] + conditions.clearance_mw
    drops = (
        [(r.drop_fraction, r.probability) for r in conditions.wind_drop.rows] if conditions.wind_drop else []
    )
    rows = []
    for drop, weight in drops or [(0, 1)]:
        wind_mw = (1 - drop) * case.wind_mw[0]
        net_mw = load_mw - min(used_mw, wind_mw)
        harmless_mw = wind_mw - load_mw if used_mw >= case.load_mw[0] else -math.inf
        for chance, left, failed, _ in listed:
            spare_mw, largest_mw = sum(left) - net_mw, max(left, default=0)
            rows.append((chance * weight, spare_mw, largest_mw, failed, whole_mw - net_mw, harmless_mw))
    return np.array(rows).T


def sigma_mw(case):
    return case.conditions.load_sigma * (case.load_mw[0] + case.conditions.clearance_mw)


def risk(case, schedule, response, then_largest=False):
    chance, spare_mw, largest_mw, _, _, harmless_mw = states(case, schedule, response)
    return chance @ ndtr(-np.maximum(spare_mw - then_largest * largest_mw, harmless_mw) / sigma_mw(case))


def unserved_mw(case, schedule):
    chance, spare_mw, *_, harmless_mw = states(case, schedule, True)
    z = np.maximum(spare_mw, harmless_mw) / sigma_mw(case)
    return chance @ (sigma_mw(case) * np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - spare_mw * ndtr(-z))
