"""Curves of cost and of fuel, as arrays of periods by points by (MW, amount an hour)."""

from typing import Any

import numpy as np

from riskuc.formats.core.faults import shown
from riskuc.formats.external.egret.element import Element
from riskuc.system.base import MAX_COST, MAX_MW, TIE_MW, Floats

_MOST_POINTS = 100


def read_curve(element: Element, key: str, low_mw: Floats, high_mw: Floats) -> Floats:
    """It covers each period's limits. One that does not change covers those of all, and stays one curve."""
    stated = _by_period(element, key)
    if len(stated) == 1 and not _is_quadratic(stated[0]):
        low_mw, high_mw = low_mw.min(keepdims=True), high_mw.max(keepdims=True)
    curves = [
        _points(element, key, stated[t % len(stated)], low, high)
        for t, (low, high) in enumerate(zip(low_mw.tolist(), high_mw.tolist(), strict=True))
    ]
    most = max(map(len, curves))
    element.case.count_series(most)
    points = np.array([curve + curve[-1:] * (most - len(curve)) for curve in curves])
    return np.broadcast_to(points, (element.case.periods, most, 2))


def _by_period(element: Element, key: str) -> list[dict[str, Any]]:
    """A series may hold curves, or a curve a series."""
    curves = element.each_period(key, element.value(key))
    for curve in curves:
        if not isinstance(curve, dict) or "values" not in curve:
            raise element.fault(key, f"found {shown(curve)}, expected a curve with data_type and values")
    if len(curves) > 1:
        return curves
    return [curves[0] | {"values": values} for values in element.each_period(key, curves[0]["values"])]


def _is_quadratic(curve: dict[str, Any]) -> bool:
    return isinstance(curve["values"], dict) and bool(curve["values"].get("2"))


def _points(
    element: Element, key: str, curve: dict[str, Any], low_mw: float, high_mw: float
) -> list[list[float]]:
    kind = curve.get("fuel_curve_type" if key == "p_fuel" else "cost_curve_type", "piecewise")
    key, values = f"{key}.values", curve["values"]
    if kind == "polynomial":
        return _polynomial(element, key, values, low_mw, high_mw)
    if kind != "piecewise":
        raise element.fault(key, f"found the type {shown(kind)}, expected 'piecewise' or 'polynomial'")
    points = [list(point) for point in dict.fromkeys(pairs(element, key, values, MAX_MW))]
    mw, amount = np.array(points).T
    if (np.diff(mw) <= 0).any():
        raise element.fault(key, "the points must have rising MW")
    for end, inner, edge_mw in ((0, 1, min(low_mw, mw[0])), (-1, -2, max(high_mw, mw[-1]))):
        if abs(edge_mw - mw[end]) > TIE_MW:
            if len(points) == 1:
                raise element.fault(key, f"its one point does not cover {low_mw:g} to {high_mw:g} MW")
            element.case.remark(
                "as it does, a curve that ends within a unit's limits is drawn on", element.name
            )
            slope = (amount[inner] - amount[end]) / (mw[inner] - mw[end])
            points[end] = [edge_mw, amount[end] + slope * (edge_mw - mw[end])]
    return points


def pairs(element: Element, key: str, values: Any, most_first: float) -> list[tuple[float, float]]:
    are_pairs = isinstance(values, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in values)
    if not are_pairs or not 0 < len(values) <= _MOST_POINTS:
        raise element.fault(key, f"found {shown(values)}, expected 1 to {_MOST_POINTS} pairs of numbers")
    return [
        (element.as_number(key, first, 0, most_first), element.as_number(key, second, -MAX_COST, MAX_COST))
        for first, second in values
    ]


def _polynomial(element: Element, key: str, values: Any, low_mw: float, high_mw: float) -> list[list[float]]:
    if not isinstance(values, dict) or not values.keys() <= {"0", "1", "2"}:
        raise element.fault(key, f"found {shown(values)}, expected coefficients of the powers 0, 1 and 2")
    terms = [element.as_number(f"{key}.{n}", values.get(n, 0), -MAX_COST, MAX_COST) for n in "210"]
    if terms[0]:
        element.case.remark(
            "as in its unit commitment, a quadratic curve is two straight pieces", element.name
        )
    mw = np.linspace(low_mw, high_mw, 3 if terms[0] else 2)
    return [[at_mw, float(np.polyval(terms, at_mw))] for at_mw in mw.tolist()]
