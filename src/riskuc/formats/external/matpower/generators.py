"""A row of mpc.gen and its row of mpc.gencost, as the values of a unit."""

import math
from typing import Any

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.notices import notify
from riskuc.system.cost_curve import convex_hull, is_convex, is_convex_but_for_rounding

# Column positions, as the MATPOWER manual's appendix on the case format numbers them, less one.
GEN_BUS, GEN_STATUS, PMAX, PMIN, RAMP_AGC, RAMP_10, RAMP_30 = 0, 7, 8, 9, 16, 17, 18
MODEL, STARTUP, SHUTDOWN, NCOST, COST = 0, 1, 2, 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2
Points = list[tuple[float, float]]


def is_load(row: list[float]) -> bool:
    return row[PMIN] < 0 and row[PMAX] <= 0


def generator_values(row: list[float], cost: list[float] | None, place: str) -> dict[str, Any]:
    low_mw = max(row[PMIN], 0.0)
    # A ramp of 0 is MATPOWER's way of giving none.
    ramps = (
        row[at] / minutes for at, minutes in ((RAMP_AGC, 1), (RAMP_10, 10), (RAMP_30, 30)) if at < len(row)
    )
    values = {
        "p_max_mw": row[PMAX],
        "p_min_mw": low_mw,
        "ramp_mw_per_min": next((ramp for ramp in ramps if 0 < ramp < math.inf), None),
    }
    if cost is None:
        return values
    terms, values["start_cost"] = _terms(cost, place), cost[STARTUP]
    if cost[SHUTDOWN]:
        notify("MATPOWER: shutdown costs are left out.")
    if cost[MODEL] == _POLYNOMIAL:
        return values | dict(zip(("cost_quadratic", "cost_linear", "cost_fixed"), terms, strict=True))
    points = _covering(terms, low_mw, row[PMAX])
    return values | {"cost_curve": _from(points, 0.0) if points[0][0] < 0 else points}


def curtailment_values(row: list[float], cost: list[float], place: str) -> dict[str, Any]:
    """A dispatchable load counts in full, and this unit gives the part that is not served, at the value lost."""
    span_mw, terms = row[PMAX] - row[PMIN], _terms(cost, place)
    values = {"p_max_mw": span_mw, "must_run": True, "failure_rate_per_yr": 0.0, "ramp_mw_per_min": span_mw}
    if cost[MODEL] == _POLYNOMIAL:
        return values | {"cost_quadratic": terms[0], "cost_linear": terms[1] + 2 * terms[0] * row[PMIN]}
    points = _from(_covering(terms, row[PMIN], row[PMAX]), row[PMIN])
    return values | {"cost_curve": [(mw - row[PMIN], value - points[0][1]) for mw, value in points]}


def _terms(row: list[float], place: str) -> list[float]:
    """The coordinates of a curve, or the three coefficients of a quadratic."""
    count = row[NCOST] * (2 if row[MODEL] == _PIECEWISE else 1)
    if (
        row[MODEL] not in (_PIECEWISE, _POLYNOMIAL)
        or count not in range(1, len(row) - COST + 1)
        or row[NCOST] % 1
    ):
        raise InputError(
            f"{place}: expected cost model 1 or 2, and as many points or coefficients as it states"
        )
    terms = row[COST : COST + int(count)]
    if not all(map(math.isfinite, terms)):
        raise InputError(f"{place}: expected finite numbers")
    if row[MODEL] == _PIECEWISE:
        if terms[::2] != sorted(set(terms[::2])):
            raise InputError(f"{place}: the points must have rising MW")
        return terms
    if any(terms[:-3]):
        raise InputError(
            f"{place}: a cost of degree {len(terms) - 1} is not supported; expected at most quadratic"
        )
    return [0.0, 0.0, *terms][-3:]


def _covering(terms: list[float], low_mw: float, high_mw: float) -> Points:
    """MATPOWER carries the first and the last segment on to the unit's limits."""

    def along(end: tuple[float, float], inner: tuple[float, float], mw: float) -> tuple[float, float]:
        return mw, end[1] + (mw - end[0]) * (inner[1] - end[1]) / (inner[0] - end[0])

    points = list(zip(terms[::2], terms[1::2], strict=True))
    if len(points) == 1 or 0 <= points[0][0] <= low_mw <= high_mw <= points[-1][0]:
        return points
    # New points would hide how the others were rounded.
    if not is_convex(points) and is_convex_but_for_rounding(points):
        notify("MATPOWER: cost curves that are convex but for rounding are lowered to be so.")
        points = list(convex_hull(points))
    if points[0][0] > low_mw:
        points[0] = along(points[0], points[1], low_mw)
    if points[-1][0] < high_mw:
        points[-1] = along(points[-1], points[-2], high_mw)
    return points


def _from(points: Points, first_mw: float) -> Points:
    first_cost = float(np.interp(first_mw, *np.array(points).T))
    return [(first_mw, first_cost), *(point for point in points if point[0] > first_mw)]
