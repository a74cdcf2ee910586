"""Links that are part of a plant: those round a store on a bus of its own, and those that burn a bus's fuel."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from riskuc.formats.core.faults import gathered
from riskuc.formats.external.pypsa.commitment import RAMPS
from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.reading import Reading, capacity, share_of
from riskuc.system.base import Floats

_ENDS = ("bus", "bus0", "bus1")
_RULES = (*RAMPS[:2], "marginal_cost_quadratic")


def has_two_ports(link: Component) -> bool:
    """Whether it takes from one bus and gives to one other, at once and in proportion."""
    further = (name for name in link.source.columns if name.startswith("bus") and name[3:].isdigit())
    curved = any(link.name in curves for name, curves in link.source.curves.items() if name != "capital_cost")
    return not (
        any(link.text(name) for name in further if name not in _ENDS) or link.number("delay") or curved
    )


def is_plain(component: Component) -> bool:
    """Whether only its limits in each snapshot bind it."""
    flagged = component.flag("committable") or component.flag("maintainable")
    return not (flagged or any(map(component.is_set, _RULES)))


def only_carries(link: Component) -> bool:
    return is_plain(link) and not (link.is_set("efficiency") or link.is_set("marginal_cost"))


def fold_converters(reading: Reading) -> None:
    """Each such plant becomes one store, or a generator for each link, and its inner bus goes."""
    at_bus: dict[str, list[Component]] = defaultdict(list)
    for table in ("loads", "generators", "storage_units", "stores", "links", "lines", "transformers"):
        for component in reading.tables[table]:
            for name in {component.text(end) for end in _ENDS} - {""}:
                at_bus[name].append(component)
    gone: set[str] = set()
    plants: dict[str, list[Component]] = defaultdict(list)
    for bus in reading.tables["buses"]:
        links = [component for component in at_bus[bus.name] if component.table == "links"]
        others = [component for component in at_bus[bus.name] if component.table != "links"]
        if len(others) != 1 or not links or any(link.label in gone for link in links):
            continue
        with gathered(reading.faults):
            fold = {"stores": _linked_store, "generators": _fuelled_generators}.get(others[0].table)
            if fold and all(map(_is_one_way, links)) and (made := fold(others[0], links)):
                plants[others[0].table] += made
                gone |= {component.label for component in (bus, *at_bus[bus.name])}
                reading.tell("these buses are inside a plant, which is one with its links", bus.name)
                for part in links if others[0].table == "stores" else others:
                    reading.pass_over_own_columns(part)
    for table, rows in reading.tables.items():
        reading.tables[table] = [row for row in rows if row.label not in gone] + plants[table]


def _is_one_way(link: Component) -> bool:
    forward = (link.series("p_min_pu") >= 0).all() and (link.series("efficiency") > 0).all()
    return bool(forward) and has_two_ports(link) and link.text("bus0") != link.text("bus1")


def _intake_mw(link: Component) -> Floats:
    return share_of(capacity(link, "p_nom"), link.series("p_max_pu"))


def _linked_store(store: Component, links: list[Component]) -> list[Component]:
    chargers = [link for link in links if link.text("bus1") == store.text("bus")]
    dischargers = [link for link in links if link.text("bus0") == store.text("bus")]
    outer = {link.text("bus0") for link in chargers} | {link.text("bus1") for link in dischargers}
    if len(outer) > 1 or len(chargers) > 1 or len(dischargers) > 1:
        return []
    for link in links:
        efficiency = link.series("efficiency")
        if not is_plain(link) or link.is_set("p_min_pu") or link.is_set("p_set") or efficiency.max() > 1:
            return []
    ports: dict[str, Any] = {"power_mw": 0.0, "charge_mw": 0.0}
    for link in chargers:
        ports |= {"charge_mw": _intake_mw(link), "charge_efficiency": link.series("efficiency")}
        ports["charge_cost"] = link.series("marginal_cost")
    for link in dischargers:
        efficiency = link.series("efficiency")
        ports |= {"power_mw": _intake_mw(link) * efficiency, "discharge_efficiency": efficiency}
        ports["discharge_cost"] = link.series("marginal_cost") / efficiency
    return [store.stating(bus=outer.pop(), ports=ports)]


def _fuelled_generators(fuel: Component, links: list[Component]) -> list[Component]:
    """A link's `p` is what it takes in, so its efficiency is the sign of the generator that it becomes."""
    if any(link.text("bus0") != fuel.text("bus") or np.ptp(link.series("efficiency")) for link in links):
        return []
    if all(map(only_carries, links)):
        return []
    ample = share_of(capacity(fuel, "p_nom"), fuel.series("p_max_pu")) >= sum(map(_intake_mw, links))
    bound = (
        any(map(fuel.is_set, ("p_set", "e_sum_min", "e_sum_max", "sign")))
        or (fuel.series("p_min_pu") > 0).any()
    )
    if bound or not ample.all() or not is_plain(fuel) or fuel.curve("marginal_cost") is not None:
        return []
    return [
        replace(link, table="generators").stating(
            label=link.label,
            bus=link.text("bus1"),
            sign=float(link.series("efficiency")[0]),
            carrier=fuel.text("carrier"),
            efficiency=fuel.series("efficiency"),
            marginal_cost=link.series("marginal_cost") + fuel.series("marginal_cost"),
        )
        for link in links
    ]
