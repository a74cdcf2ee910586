"""The cost of running. A quadratic's curvature is left to tangents from below, in criteria/curvature.py."""

from itertools import pairwise

import numpy as np

from riskuc.commitment.formulation.output_limits import add_band_limits
from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.base import TIE_MW
from riskuc.system.unit import Unit


def add_running_cost(build: Builder, g: UnitVariables) -> None:
    at_minimum = float(g.unit.running_cost(np.array([g.unit.p_min_mw]))[0])
    build.cost_terms += [at_minimum * on for on in g.on]
    segments = _segments(g.unit)
    bands = [g.above]
    if len(segments) > 1:
        bands = [build.hourly("segment_mw", 0, high_mw - low_mw) for low_mw, high_mw, _ in segments]
        build.require("segments_sum", (sum(band[t] for band in bands) == g.above[t] for t in build.periods))
    for band, (low_mw, high_mw, slope) in zip(bands, segments, strict=False):
        add_band_limits(build, g, band, low_mw, high_mw)
        build.cost_terms += [slope * variable for variable in band]


def _segments(unit: Unit) -> list[tuple[float, float, float]]:
    """(from MW, to MW, $/MWh), measured above the minimum output."""
    low_mw, high_mw = unit.p_min_mw, unit.p_max_mw
    if high_mw == low_mw:
        return []
    if not unit.cost_curve:
        return [(0.0, high_mw - low_mw, unit.cost_linear + 2 * unit.cost_quadratic * low_mw)]
    edges_mw = [
        low_mw,
        *(mw for mw, _ in unit.cost_curve if low_mw + TIE_MW < mw < high_mw - TIE_MW),
        high_mw,
    ]
    slopes = np.diff(unit.running_cost(np.array(edges_mw))) / np.diff(edges_mw)
    return [
        (a - low_mw, b - low_mw, float(slope))
        for (a, b), slope in zip(pairwise(edges_mw), slopes, strict=True)
    ]
