"""The cost of running. A quadratic's curvature is left to tangents from below, in criteria/curvature.py."""

from itertools import pairwise

import numpy as np

from riskuc.commitment.formulation.output_limits import add_band_limits
from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.base import TIE_MW
from riskuc.system.unit import Unit


def add_running_cost(build: Builder, g: UnitVariables) -> None:
    at_minimum = g.each(lambda now: float(now.running_cost(np.array([now.p_min_mw]))[0]))
    build.cost_terms += [build.step_h * cost * on for cost, on in zip(at_minimum, g.on, strict=True)]
    if not any(g.span_mw):
        return
    least_mw = min(g.p_min_mw)
    corners_mw = [mw for mw, _ in g.unit.cost_curve if least_mw + TIE_MW < mw < g.unit.p_max_mw - TIE_MW]
    segments = list(zip(*g.each(lambda now: _segments(now, corners_mw)), strict=True))
    bands = [g.above]
    if corners_mw:
        bands = [
            build.up_to("segment_mw", (high_mw - low_mw for (low_mw, high_mw), _ in segment), g.name, number)
            for number, segment in enumerate(segments, start=1)
        ]
        sums = {t: sum(band[t] for band in bands) == g.above[t] for t in build.periods}
        build.require("segments_sum", sums, g.name)
    for number, (band, segment) in enumerate(zip(bands, segments, strict=True), start=1):
        add_band_limits(build, g, number, band, [edges_mw for edges_mw, _ in segment])
        build.cost_terms += [build.step_h * slope * mw for mw, (_, slope) in zip(band, segment, strict=True)]


def _segments(unit: Unit, corners_mw: list[float]) -> list[tuple[tuple[float, float], float]]:
    """(from and to MW above the minimum, $/MWh). A segment outside the period's limits has no width."""
    low_mw, high_mw = unit.p_min_mw, unit.p_max_mw
    edges_mw = np.array([low_mw, *corners_mw, high_mw]).clip(low_mw, high_mw)
    slopes = [unit.cost_linear + 2 * unit.cost_quadratic * low_mw]
    if unit.cost_curve:
        slopes = (np.diff(unit.running_cost(edges_mw)) / np.maximum(np.diff(edges_mw), 1e-12)).tolist()
    return list(zip(pairwise((edges_mw - low_mw).tolist()), slopes, strict=True))
