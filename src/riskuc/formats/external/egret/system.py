"""A ModelData as a system."""

import datetime as dt
from collections.abc import Collection
from functools import partial
from itertools import pairwise
from typing import Any

from riskuc.formats.core.faults import gathered, raise_faults, shown, validated
from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.egret.fuel import add_fuel_supply
from riskuc.formats.external.egret.generators import add_renewable, thermal_fields
from riskuc.formats.external.egret.network import add_branch, add_bus, add_load, add_shunt, lines_out
from riskuc.formats.external.egret.offers import OFFER_KEYS, Thermal
from riskuc.formats.external.egret.reserves import REQUIREMENT_KEYS, add_reserves
from riskuc.formats.external.egret.storage import add_storage
from riskuc.formats.external.peer_json.case import PeerCase
from riskuc.formats.external.peer_json.network import remark_on_outages
from riskuc.system.horizon import Horizon
from riskuc.system.network import BASE_MVA
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit

_BEYOND_US = {
    "interface": "a limit on the flow of an interface",
    "dc_branch": "a DC branch",
    "security_constraint": "a security constraint",
}


def egret_system(document: dict[str, Any], place: str, asked: Horizon, skip_unsupported: bool) -> System:
    case = PeerCase("Egret", place, skip_unsupported)
    root = Element(case, document)
    system, elements = root.child("system"), root.child("elements")
    _read_time(system)
    elements.read_each("bus", add_bus)
    raise_faults(case.faults)
    elements.read_each("load", add_load)
    elements.read_each("shunt", add_shunt)
    thermals: list[Thermal] = []
    elements.read_each("generator", partial(_read_generator, thermals, elements.names("fuel_supply")))
    elements.read_each("storage", add_storage)
    step_min = asked.axis.step_min if asked.axis else asked.step_min or case.time.step_min
    elements.read_each("fuel_supply", lambda supply: add_fuel_supply(supply, thermals, step_min))
    _read_network(system, elements)
    raise_faults(case.faults)
    add_reserves(system, _regions(elements), thermals)
    for element, fields in thermals:
        with gathered(case.faults):
            element.add("units", Unit, **fields)
    for kind, what in _BEYOND_US.items():
        elements.read_each(kind, partial(Element.leave_out, what=what))
    for kind, hint in elements.unread():
        elements.read_each(kind, partial(Element.leave_out, what=f"the unknown element {shown(kind)}{hint}"))
    system.finish()
    root.finish()
    return case.system()


def _read_time(system: Element) -> None:
    """A case without time_keys, such as a power flow, is one period."""
    case, keys = system.case, system.items("time_keys", [1])
    step_min = system.number("time_period_length_minutes", 60)
    case.set_periods(len(keys), step_min, f"{system.place}.time_keys and time_period_length_minutes")
    try:
        # Shorter keys are numbers, of which some would pass for dates.
        times = [dt.datetime.fromisoformat(key if len(str(key)) > 10 else "") for key in keys]
        even = all(later - earlier == dt.timedelta(minutes=step_min) for earlier, later in pairwise(times))
    except (TypeError, ValueError):
        return
    if even:
        timing = {"start": times[0], "step_min": case.time.step_min}
        case.time = validated(Timing, timing, f"{system.place}.time_keys")
    else:
        case.remark(f"the time_keys are not {step_min:g} minutes apart, so they are taken as mere labels")


def _read_generator(thermals: list[Thermal], supplies: Collection[str], element: Element) -> None:
    element.pass_over(*OFFER_KEYS)
    if element.choice("generator_type", ("thermal", "renewable", "virtual")) != "thermal":
        add_renewable(element)
        return
    if element.has("fuel_supply") and supplies:
        element.as_name("fuel_supply", element.get("fuel_supply"), supplies)
    elif element.has("fuel_supply"):
        element.case.remark("the case has no fuel supplies, so these have fuel without limit", element.name)
    thermals.append(Thermal(element, thermal_fields(element)))


def _read_network(system: Element, elements: Element) -> None:
    system.pass_over(
        *(f"{kind}_flow_violation_cost" for kind in ("transmission", "contingency", "interface"))
    )
    elements.read_each("branch", partial(add_branch, base_mva=system.number("baseMVA", BASE_MVA, least=1e-6)))
    outages: set[str] = set()
    elements.read_each("contingency", lambda each: outages.update(lines_out(each, elements.names("branch"))))
    remark_on_outages(system.case, outages)


def _regions(elements: Element) -> list[Element]:
    regions = []

    def keep(region: Element) -> None:
        region.pass_over(*REQUIREMENT_KEYS)
        regions.append(region)

    elements.read_each("zone", keep)
    elements.read_each("area", keep)
    return regions
