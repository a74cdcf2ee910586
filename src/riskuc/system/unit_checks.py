"""Whether a unit's columns agree with each other."""

from itertools import pairwise
from typing import TYPE_CHECKING

from riskuc.system.base import MAX_COST, TIE_MW
from riskuc.system.cost_curve import Curve, slopes
from riskuc.system.series import by_period

if TYPE_CHECKING:
    from riskuc.system.unit import Unit

# How far a metered output may lie outside a unit's limits, as a share of its capacity.
METERING_SHARE = 0.1


def unit_faults(unit: "Unit") -> list[str]:
    """Of one that has no series."""
    return [*_limit_faults(unit), *_cost_faults(unit), *_history_faults(unit)]


def _limit_faults(unit: "Unit") -> list[str]:
    faults = []
    if unit.p_min_mw > unit.p_max_mw:
        faults.append(f"p_min_mw {unit.p_min_mw:g} is above p_max_mw {unit.p_max_mw:g}")
    for column in ("startup_limit_mw", "shutdown_limit_mw"):
        limit_mw = getattr(unit, column)
        if limit_mw is not None and limit_mw < unit.p_min_mw - TIE_MW:
            faults.append(f"{column} {limit_mw:g} is below p_min_mw {unit.p_min_mw:g}")
    if any(level_mw >= unit.p_max_mw for level_mw, _ in unit.derated_states):
        faults.append(f"derated_states must leave less than p_max_mw {unit.p_max_mw:g}")
    if unit.output_mw is not None and unit.output_mw > unit.p_max_mw + _metering_mw(unit):
        faults.append(f"output_mw {unit.output_mw:g} is far above p_max_mw {unit.p_max_mw:g}")
    for column in ("initial_mw", "output_mw"):
        if (getattr(unit, column) or 0) < -_metering_mw(unit):
            faults.append(f"{column} is {getattr(unit, column):g}, but a unit cannot consume")
    return faults


def _cost_faults(unit: "Unit") -> list[str]:
    faults = []
    if unit.start_costs and unit.start_cost:
        faults.append("start_costs and start_cost are both given; keep one")
    if any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(unit.start_costs)):
        faults.append("start_costs must have rising hours and costs that do not fall")
    if unit.fuel_price and not unit.fuel_curve:
        faults.append("fuel_price needs a fuel_curve")
    if unit.cost_curve and (unit.cost_fixed or unit.cost_linear or unit.cost_quadratic):
        faults.append("cost_curve and cost_fixed, cost_linear or cost_quadratic are both given; keep one")
    for column, per in (("cost_curve", "$/MWh"), ("fuel_curve", "for each MWh")):
        # With no capacity, it has no output for a curve to cover.
        if (curve := getattr(unit, column)) and (unit.p_max_mw or not unit.status_out):
            faults += _curve_faults(unit, column, curve, per)
    return faults


def _curve_faults(unit: "Unit", column: str, curve: Curve, per: str) -> list[str]:
    faults, first_mw, last_mw = [], curve[0][0], curve[-1][0]
    if first_mw > unit.p_min_mw + TIE_MW or last_mw < unit.p_max_mw - TIE_MW:
        faults.append(
            f"{column} runs from {first_mw:g} to {last_mw:g} MW, "
            f"but must cover {unit.p_min_mw:g} to {unit.p_max_mw:g} MW"
        )
    if any(b[0] <= a[0] for a, b in pairwise(curve)):
        return [*faults, f"{column} must have rising MW"]
    if any(abs(slope) > MAX_COST for slope in slopes(curve)):
        faults.append(f"{column} is steeper than {MAX_COST:g} {per}")
    return faults


def _history_faults(unit: "Unit") -> list[str]:
    if unit.initial_h == 0:
        return ["initial_h is 0; give hours on (positive) or off (negative), or leave it blank"]
    # Above p_max_mw, it was derated since.
    if unit.initial_mw is None:
        return []
    if unit.initially_on and unit.initial_mw < min(unit.p_min_mw / 2, unit.p_min_mw - _metering_mw(unit)):
        return [
            f"initial_mw {unit.initial_mw:g} is far below p_min_mw {unit.p_min_mw:g}; "
            "if the unit is off, give 0 and a negative initial_h"
        ]
    if not unit.initially_on and unit.initial_mw > _metering_mw(unit):
        return [f"initial_mw is {unit.initial_mw:g}, but initial_h says that the unit is off"]
    return []


def _metering_mw(unit: "Unit") -> float:
    return METERING_SHARE * unit.p_max_mw + TIE_MW


def surely_valid(unit: "Unit", lowest: dict[str, float]) -> bool:
    """Whether the least value of each series shows that it has no fault in any period."""
    if unit.cost_curves:
        return False
    least_min_mw, least_max_mw = (
        lowest.get("p_min_mw", unit.p_min_mw),
        lowest.get("p_max_mw", unit.p_max_mw),
    )
    if least_max_mw < unit.p_min_mw:
        low_mw, high_mw = (
            by_period([unit], name, len(unit.series[0][1])) for name in ("p_min_mw", "p_max_mw")
        )
        if ((low_mw > high_mw) & (high_mw > 0)).any():
            return False
    if unit.initial_mw is not None and not (
        unit.initial_mw >= unit.p_min_mw if unit.initially_on else unit.initial_mw == 0
    ):
        return False
    for column, least in lowest.items():
        if (column.endswith("_limit_mw") and least < unit.p_min_mw) or (
            least < 0 and not getattr(unit, column)
        ):
            return False
    for curve in (unit.cost_curve, unit.fuel_curve):
        if curve and curve[0][0] > least_min_mw:
            return False
    if unit.output_mw is not None or unit.initial_h == 0:
        return False
    return not (_limit_faults(unit) or _cost_faults(unit))
