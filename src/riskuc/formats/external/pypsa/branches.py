"""Lines, transformers and the links that only carry power."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from riskuc.formats.core.faults import gathered, shown, suggestion
from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.converters import has_two_ports, only_carries
from riskuc.formats.external.pypsa.reading import Reading, capacity, share_of
from riskuc.formats.external.pypsa.standard_types import LINE_TYPES, TRANSFORMER_TYPES, TransformerType
from riskuc.system.base import MAX_MW, Floats
from riskuc.system.network import BASE_MVA, Line

# The angle at which a link with unlike limits in its two directions carries the greater of them.
_LINK_DEG = 30.0


class Islands:
    """The buses that branches join, each set under the one that stands first in the table."""

    def __init__(self, buses: Iterable[str]) -> None:
        self._order = {bus: position for position, bus in enumerate(buses)}
        self._above = {bus: bus for bus in self._order}

    def first(self, bus: str) -> str:
        while (above := self._above[bus]) != bus:
            self._above[bus] = bus = self._above[above]
        return bus

    def join(self, one: str, other: str) -> None:
        first, second = sorted((self.first(one), self.first(other)), key=self._order.__getitem__)
        self._above[second] = first


def add_branches(reading: Reading) -> Islands:
    buses = {bus.name: bus for bus in reading.tables["buses"]}
    islands, passive = Islands(buses), [*reading.tables["lines"], *reading.tables["transformers"]]
    for branch in passive:
        islands.join(*_ends(branch))
    for branch in passive:
        start, end = _ends(branch)
        if start == end:
            reading.tell("these begin and end at one bus, and are left out", branch.label)
            continue
        with gathered(reading.faults):
            # In a network that is not AC, flows divide by resistance.
            is_ac = buses[islands.first(start)].text("carrier") == "AC"
            values = (_line if branch.table == "lines" else _transformer)(
                reading, branch, buses[start], is_ac
            )
            rating_mw = share_of(values.pop("nominal"), branch.series("s_max_pu"))
            values["rating_mw"] = None if rating_mw.min() >= MAX_MW else np.minimum(rating_mw, MAX_MW)
            if (most_deg := branch.number("v_ang_max", least=0)) < 360 and values.pop("has_angle"):
                values |= {"angle_min_deg": -most_deg, "angle_max_deg": most_deg}
            values.pop("has_angle", None)
            reading.add(Line, branch, values | {"from_bus": start, "to_bus": end})
    _add_links(reading, islands)
    return islands


def _ends(branch: Component) -> tuple[str, str]:
    return branch.text("bus0"), branch.text("bus1")


def _type(reading: Reading, branch: Component, standard: dict[str, Any], attributes: Iterable[str]) -> Any:
    """The values of its type: the network's own, or else a standard one."""
    name, own = branch.text("type"), reading.tables[branch.table.removesuffix("s") + "_types"]
    if not branch.number("num_parallel", least=0):
        raise branch.fault("num_parallel", "found 0, which leaves no circuit; make it inactive instead")
    for row in own:
        if row.name == name:
            return [row.number(attribute) for attribute in attributes]
    if name not in standard:
        raise branch.fault("type", f"there is no type {shown(name)}{suggestion(name, standard)}")
    return standard[name]


def _line(reading: Reading, line: Component, bus: Component, is_ac: bool) -> dict[str, Any]:
    ohms = line.number("x" if is_ac else "r")
    if line.text("type"):
        per_km = _type(reading, line, LINE_TYPES, ("r_per_length", "x_per_length"))[is_ac]
        ohms = per_km * line.number("length") / line.number("num_parallel")
    if (voltage_kv := bus.number("v_nom")) <= 0:
        raise bus.fault("v_nom", f"found {voltage_kv:g}, expected above 0")
    return {
        "reactance_pu": ohms / voltage_kv / voltage_kv * BASE_MVA,
        "nominal": capacity(line, "s_nom"),
        "has_angle": is_ac and (line.text("carrier") or bus.text("carrier")) == "AC",
    }


def _transformer(reading: Reading, branch: Component, _: Component, is_ac: bool) -> dict[str, Any]:
    """Its impedance is per unit of its own s_nom."""
    base_mva, nominal = branch.number("s_nom", least=0), capacity(branch, "s_nom")
    r, x, tap = map(branch.number, ("r", "x", "tap_ratio"))
    if branch.text("type"):
        kind = TransformerType(*_type(reading, branch, TRANSFORMER_TYPES, TransformerType._fields))
        circuits, base_mva = branch.number("num_parallel"), kind.s_nom
        r, x = kind.vscr / 100 / circuits, math.sqrt(max(kind.vsc**2 - kind.vscr**2, 0)) / 100 / circuits
        tap = 1 + (branch.number("tap_position") - kind.tap_neutral) * kind.tap_step / 100
        nominal = nominal if branch.flag("s_nom_extendable") and nominal else base_mva
        branch = branch if branch.varies("phase_shift") else branch.stating(phase_shift=kind.phase_shift)
    if base_mva <= 0:
        raise branch.fault("s_nom", "found 0, but a transformer's reactance is per unit of it")
    if branch.number("phase_shift_min") < branch.number("phase_shift_max"):
        reading.refuse("the choice of a phase shift, phase_shift_min and phase_shift_max", branch)
    reactance_pu = (x if is_ac else r) * tap * BASE_MVA / base_mva
    return {
        "reactance_pu": reactance_pu,
        "shift_deg": branch.series("phase_shift"),
        "nominal": nominal,
        "has_angle": True,
    }


def _add_links(reading: Reading, islands: Islands) -> None:
    """Where links are the only path between two buses, a line carries what they would."""
    bundles: dict[frozenset[str], list[Component]] = defaultdict(list)
    for link in reading.tables["links"]:
        with gathered(reading.faults):
            if not has_two_ports(link):
                reading.refuse("a link with further buses, a delay or a piecewise curve", link)
            elif not only_carries(link):
                reading.refuse("a link between buses that has losses, a cost, ramps or commitment", link)
            elif any(mw.any() for mw in _link_range_mw(link)):
                bundles[frozenset(_ends(link))].append(link)
    for links in bundles.values():
        start, end = _ends(links[0])
        if islands.first(start) == islands.first(end):
            for link in links:
                reading.refuse("a link in a loop, whose flow is a choice", link)
            continue
        islands.join(start, end)
        with gathered(reading.faults):
            values = {"name": " + ".join(link.name for link in links)[:200], "from_bus": start, "to_bus": end}
            reading.add(Line, links[0], values | _link_limits(links, start))
            for link in links[1:]:
                reading.pass_over_own_columns(link)
    for process in reading.tables["processes"]:
        reading.refuse("a process", process)


def _link_range_mw(link: Component) -> tuple[Floats, Floats]:
    fixed_mw, nominal = link.series("p_set"), capacity(link, "p_nom")
    low_mw, high_mw = (
        np.where(np.isnan(fixed_mw), share_of(nominal, link.series(name)), fixed_mw).clip(-MAX_MW, MAX_MW)
        for name in ("p_min_pu", "p_max_pu")
    )
    return low_mw, high_mw


def _link_limits(links: list[Component], start: str) -> dict[str, Any]:
    ranges = [np.array(_link_range_mw(link)) for link in links]
    forward = [
        mw if link.text("bus0") == start else -mw[::-1] for link, mw in zip(links, ranges, strict=True)
    ]
    low_mw, high_mw = np.sum(forward, axis=0).clip(-MAX_MW, MAX_MW)
    rating_mw = np.maximum(np.abs(low_mw), np.abs(high_mw))
    deg_per_mw = _LINK_DEG / max(rating_mw.max(), 1.0)
    values = {"reactance_pu": math.radians(deg_per_mw) * BASE_MVA, "rating_mw": rating_mw}
    if (low_mw == -high_mw).all():
        return values
    return values | {"angle_min_deg": low_mw * deg_per_mw, "angle_max_deg": high_mw * deg_per_mw}
