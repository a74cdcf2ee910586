"""Fuel supplies. Each limits what its generators burn in each period, and so is a budget for each."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from riskuc.formats.external.egret.curves import pairs
from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.egret.offers import Thermal
from riskuc.system.group_limit import GroupLimit


def add_fuel_supply(element: Element, thermals: Sequence[Thermal], step_min: int) -> None:
    """`step_min` is that of the study, so that no budget is for less than one of its periods."""
    if element.value("fuel_supply_type") != "instantaneous":
        return element.leave_out("a fuel supply that is not instantaneous")
    case, available = element.case, element.series("fuel_available", least=0)
    curves = {}
    for generator, fields in thermals:
        if str(generator.get("fuel_supply")) != element.name:
            continue
        generator.value("p_fuel")
        if "fuel_curve" not in fields:
            generator.unsupported("a supply's limit on a fuel curve that changes in time", "p_fuel")
            continue
        curves[fields["name"]] = fields["fuel_curve"]
        burnt = generator.get("startup_fuel")
        if isinstance(burnt, list):
            burnt = any(fuel for _, fuel in pairs(generator, "startup_fuel", burnt, 1e6))
        if burnt:
            generator.unsupported("start-up fuel as a draw on a fuel supply", "startup_fuel")
    most_per_h = sum(max(fuel for _, fuel in curve) for curve in curves.values())
    span_min = max(step_min, case.time.step_min)
    # In each stretch, what the file's own periods allow.
    elapsed_min = np.arange(case.periods + 1) * case.time.step_min
    total = np.cumsum([0, *np.minimum(available, most_per_h * case.step_h)])
    edges_min = np.arange(0, elapsed_min[-1] + 1, span_min)
    for first_min, most in zip(
        edges_min.tolist(), np.diff(np.interp(edges_min, elapsed_min, total)), strict=False
    ):
        if most < most_per_h * span_min / 60 * (1 - 1e-9):
            first: int | dt.datetime = first_min // step_min + 1
            last: int | dt.datetime = (first_min + span_min) // step_min
            if isinstance(start := case.time.start, dt.datetime):
                first, last = (start + dt.timedelta(minutes=m) for m in (first_min, first_min + span_min))
            name = f"{element.name} {first_min // span_min + 1}"
            fields = {
                "members": list(curves),
                "quantity": "fuel",
                "max": round(most, 9),
                "from": first,
                "to": last,
                "step_min": step_min if isinstance(first, int) else None,
            }
            element.add("group_limits", GroupLimit, name=name, **fields)
    return None
