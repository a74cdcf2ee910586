"""Stores, whose levels Egret states as shares of their capacity."""

from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.peer_json.entry import ENDLESS
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.storage import Storage


def add_storage(element: Element) -> None:
    case, energy_mwh = element.case, element.series("energy_capacity", least=0)
    initial = element.series("initial_state_of_charge", 0.5, 0, 1)[0]
    loss = 1 - element.series("retention_rate_60min", 1.0, 0, 1)
    # Egret loses nothing in the first period.
    loss[0] = 0
    element.add(
        "storage",
        Storage,
        name=case.own_name(element.name, "storage"),
        bus=element.bus("bus"),
        power_mw=_rate_mw(element, "discharge", "output"),
        charge_mw=_rate_mw(element, "charge", "input"),
        energy_mwh=energy_mwh,
        min_mwh=element.series("minimum_state_of_charge", 0.0, 0, 1) * energy_mwh,
        initial_mwh=initial * energy_mwh[0],
        final_mwh=element.series("end_state_of_charge", initial, 0, 1)[-1] * energy_mwh[-1],
        charge_efficiency=element.series("charge_efficiency", 1.0, 0.01, 1),
        discharge_efficiency=_discharge_efficiency(element),
        loss_per_h=loss,
        charge_cost=element.series("charge_cost", 0.0),
        discharge_cost=element.series("discharge_cost", 0.0),
    )


def _rate_mw(element: Element, flow: str, side: str) -> Floats:
    most_mw = element.series(f"max_{flow}_rate", 0.0, least=0)
    if element.series(f"min_{flow}_rate", 0.0, least=0).any():
        element.unsupported("a store's minimum rate of charge or discharge", f"min_{flow}_rate")
    for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
        if (element.series(key, ENDLESS, least=0) * element.case.step_h < most_mw - TIE_MW).any():
            element.unsupported("a store's ramp limit", key)
    # It matters only to a ramp limit.
    element.pass_over(f"initial_{flow}_rate")
    return most_mw


def _discharge_efficiency(element: Element) -> Floats:
    """Egret 0.6.2 looks for a misspelt key."""
    efficiency = element.series("discharge_efficiency", 1.0, 0.01, 1)
    if element.has("discharge_efficienty"):
        return element.series("discharge_efficienty", None, 0.01, 1)
    if efficiency.min() < 1:
        element.case.remark(
            "discharge_efficiency holds here, though version 0.6.2 reads only 'discharge_efficienty'",
            element.name,
        )
    return efficiency
