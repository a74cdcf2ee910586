"""Loads, shunts, branches and contingencies."""

from collections.abc import Collection

import numpy as np

from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.peer_json.entry import ENDLESS
from riskuc.formats.external.peer_json.network import add_line
from riskuc.system.base import MAX_MW
from riskuc.system.bid import Bid
from riskuc.system.network import BASE_MVA


def add_bus(element: Element) -> None:
    element.case.count_series()
    element.case.load_mw[element.name] = np.zeros(element.case.periods)


def add_load(element: Element) -> None:
    case = element.case
    if element.has("p_price"):
        fields = {"max_mw": element.series("p_load", least=0), "price_per_mwh": element.series("p_price")}
        element.add("bids", Bid, name=case.own_name(element.name, "load"), bus=element.bus("bus"), **fields)
        return
    load_mw = element.series("p_load", None, -MAX_MW, MAX_MW)
    if not isinstance(element.get("bus"), dict):
        case.load_mw[element.bus("bus")] += load_mw
        return
    spread = element.child("bus")
    spread.choice("data_type", ("load_distribution_factor",))
    for bus in spread.names("values"):
        share = spread.child("values").series(bus, None, -1e3, 1e3)
        case.load_mw[spread.as_name("values", bus, case.load_mw)] += share * load_mw


def add_shunt(element: Element) -> None:
    # At 1 p.u., a fixed shunt's conductance is a load. The flows of real power know no other shunt.
    if element.get("shunt_type") == "fixed" and (load_mw := element.series("gs", 0.0, -MAX_MW, MAX_MW)).any():
        element.case.load_mw[element.bus("bus")] += load_mw
        element.case.remark("shunt conductances count as load", element.name)
    element.pass_over()


def add_branch(element: Element, base_mva: float) -> None:
    if (element.states("planned_outage") == 1).all():
        element.case.remark("left out, being out of service", element.name)
        element.pass_over()
        return
    if (element.states("planned_outage") == 1).any():
        element.unsupported("a branch's outage for a part of the horizon", "planned_outage")
    reactance_pu, shift_deg = element.series("reactance") * (BASE_MVA / base_mva), np.zeros(1)
    if element.choice("branch_type", ("line", "transformer"), "line") == "transformer":
        reactance_pu *= element.series("transformer_tap_ratio", 1.0)
        shift_deg = element.series("transformer_phase_shift", 0.0)
    element.pass_over("violation_penalty", "transformer_tap_ratio", "transformer_phase_shift")
    add_line(
        element,
        element.series("rating_long_term", ENDLESS, least=0),
        element.series("rating_emergency", ENDLESS, least=0),
        from_bus=element.bus("from_bus"),
        to_bus=element.bus("to_bus"),
        reactance_pu=reactance_pu,
        shift_deg=shift_deg,
    )


def lines_out(element: Element, branches: Collection[str]) -> list[str]:
    key = "branch_contingency"
    stated = element.get(key, [])
    names = [
        element.as_name(key, name, branches) for name in (stated if isinstance(stated, list) else [stated])
    ]
    element.pass_over("violation_penalty")
    if len(names) == 1:
        return names
    element.leave_out("a contingency that is not of one branch")
    return []
