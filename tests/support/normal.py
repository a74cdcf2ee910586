"""Risks under a normal load error, from every outage state and SciPy's distribution."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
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


def optimum(case):
    """Of one hour and one limit: every commitment, a fine search of its dispatch, and SLSQP from the best points.

    A network has one line, and all of its load at the line's end.
    """
    units, found = case.system.units, [math.inf]
    for count in range(1, len(units) + 1):
        for chosen in itertools.combinations(units, count):
            found.append(_cheapest(case, chosen, min(found)))
    return min(found)


def _cheapest(case, units, to_beat):
    def column(name):
        return np.array([getattr(unit, name) for unit in units], dtype=float)

    load_mw, low_mw, high_mw = case.load_mw[0], column("p_min_mw"), column("p_max_mw")
    fixed, slopes = column("cost_fixed").sum(), column("cost_linear")
    steps = np.linspace(low_mw, high_mw, {4: 16}.get(len(units), 50)).T[:-1]
    points = np.array([(*some, load_mw - sum(some)) for some in itertools.product(*steps)])
    points = points[(points[:, -1] >= low_mw[-1]) & (points[:, -1] <= high_mw[-1])]
    if not len(points) or fixed + (points @ slopes).min() > 1.1 * to_beat:
        return math.inf

    def excess(output_mw):
        return np.log(_over_limit(case, units, column, np.atleast_2d(output_mw)) + 1e-300)

    best = points[np.lexsort((points @ slopes, np.maximum(excess(points), 0)))[:2]]
    rules = [
        {"type": "eq", "fun": lambda x: x.sum() - load_mw},
        {"type": "ineq", "fun": lambda x: -excess(x) - 1e-9},
    ]
    bounds, options = list(zip(low_mw, high_mw, strict=True)), {"ftol": 1e-12, "maxiter": 40}
    polished = [
        minimize(
            lambda x: x @ slopes / 100, x, method="SLSQP", bounds=bounds, constraints=rules, options=options
        ).x
        for x in best[excess(best) < 0.5]
    ]
    safe = [x for x in (*best, *polished) if excess(x)[0] <= 0 and abs(x.sum() - load_mw) < 1e-7]
    return min((fixed + x @ slopes for x in safe), default=math.inf)


def _over_limit(case, units, column, output_mw):
    limits, failure = case.limits, column("failure_rate_per_yr") / 8760
    up = np.array(list(itertools.product((0, 1), repeat=len(units))))
    chance = np.where(up, 1 - failure, failure).prod(axis=1)
    reach_mw = np.minimum(output_mw + 10 * column("ramp_mw_per_min"), column("p_max_mw"))
    left_mw = (reach_mw if not limits.min_healthy else column("p_max_mw") + 0 * reach_mw)[:, None] * up
    served_mw = left_mw.sum(axis=2) - bool(limits.min_healthy) * left_mw.max(axis=2)
    if case.network:
        [line] = case.system.lines
        far, out = np.array([unit.bus != line.to_bus for unit in units]), line.failure_rate_per_yr / 8760
        near_mw, sent_mw = left_mw @ ~far, np.minimum(left_mw @ far, line.emergency_rating_mw)
        served_mw, chance = np.hstack([near_mw + sent_mw, near_mw]), np.kron([1 - out, out], chance)
    z = (served_mw - case.load_mw[0] - case.conditions.clearance_mw) / sigma_mw(case)
    if limits.max_eens_mwh:
        short = np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * ndtr(-z)
        return sigma_mw(case) * short @ chance / limits.max_eens_mwh
    return ndtr(-z) @ chance / (limits.max_cgrr or limits.max_network_cgrr or 1 - limits.min_healthy)
