"""The cost of running, and the fuel. A quadratic's curvature is left to tangents, in criteria/curvature.py."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyomo.core import Binary

from riskuc.commitment.formulation.output_limits import add_band_limits
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.system.base import TIE_MW
from riskuc.system.cost_curve import falls, value_at
from riskuc.system.unit import Unit


class _Segment(NamedTuple):
    """From and to MW above the minimum, with the slopes. One outside the period's limits has no width."""

    low_mw: float
    high_mw: float
    cost_per_mwh: float
    fuel_per_mwh: float


def add_running_cost(build: Builder, g: UnitVariables) -> None:
    at_minimum = g.each(lambda now: float(now.running_cost(np.array([now.p_min_mw]))[0]))
    build.cost_terms += [build.step_h * cost * on for cost, on in zip(at_minimum, g.on, strict=True)]
    if g.fuel_limits:
        g.fuel = [
            float(fuel) * on for fuel, on in zip(g.unit.fuel_per_h(np.array(g.p_min_mw)), g.on, strict=True)
        ]
    if not any(g.span_mw):
        return
    least_mw = min(g.p_min_mw)
    corners_mw = [mw for mw in g.unit.corners_mw if least_mw + TIE_MW < mw < g.unit.p_max_mw - TIE_MW]
    by_period = g.each(lambda now: _segments(now, corners_mw))
    segments, bands = list(zip(*by_period, strict=True)), [g.above]
    if corners_mw:
        bands = [
            build.up_to("segment_mw", (now.high_mw - now.low_mw for now in segment), g.name, number)
            for number, segment in enumerate(segments, start=1)
        ]
        sums = {t: sum(band[t] for band in bands) == g.above[t] for t in build.periods}
        build.require("segments_sum", sums, g.name)
        _fill_in_order(build, g, bands, by_period)
    for number, (band, segment) in enumerate(zip(bands, segments, strict=True), start=1):
        add_band_limits(build, g, number, band, [now[:2] for now in segment])
        build.cost_terms += [
            build.step_h * now.cost_per_mwh * mw for mw, now in zip(band, segment, strict=True)
        ]
        g.fuel = [fuel + segment[t].fuel_per_mwh * band[t] for t, fuel in enumerate(g.fuel)]


def _segments(unit: Unit, corners_mw: list[float]) -> list[_Segment]:
    low_mw, high_mw = unit.p_min_mw, unit.p_max_mw
    edges_mw = np.array([low_mw, *corners_mw, high_mw]).clip(low_mw, high_mw)
    width_mw = np.maximum(np.diff(edges_mw), 1e-12)
    fuel = np.diff(unit.fuel_per_h(edges_mw)) / width_mw
    cost = unit.cost_linear + 2 * unit.cost_quadratic * low_mw + unit.fuel_price * fuel
    if unit.cost_curve:
        cost += np.diff(value_at(unit.cost_curve, edges_mw)) / width_mw
    parts = zip(pairwise((edges_mw - low_mw).tolist()), cost.tolist(), fuel.tolist(), strict=True)
    return [_Segment(*edges, *slopes) for edges, *slopes in parts]


def _fill_in_order(
    build: Builder, g: UnitVariables, bands: list[Series], by_period: list[list[_Segment]]
) -> None:
    """A binary for each corner at which it could pay to fill the later segments first."""
    must_burn = any(limit.min for limit in g.fuel_limits)
    for t, segments in enumerate(by_period):
        if t == 0 or g.unit.series:
            wide = [(n, each) for n, each in enumerate(segments) if each.high_mw > each.low_mw + TIE_MW]
            dents = [
                number
                for (_, a), (number, b) in pairwise(wide)
                if falls(a.cost_per_mwh, b.cost_per_mwh)
                or (g.fuel_limits and falls(a.fuel_per_mwh, b.fuel_per_mwh))
                or (must_burn and falls(b.fuel_per_mwh, a.fuel_per_mwh))
            ]
        for number in dents:
            [past] = build.variables("past_corner", {t: (0, 1)}, g.name, number, domain=Binary)
            build.thresholds.append((past, g.above[t], segments[number].low_mw))
            for other, (low_mw, high_mw, _, _) in wide:
                band, most_mw = bands[other][t], (high_mw - low_mw) * past
                row = band >= most_mw if other < number else band <= most_mw
                build.require("segments_in_order", {t: row}, g.name, number, other + 1)
