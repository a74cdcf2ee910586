"""An instance as a system. Its prices are for a step, and ours for an hour."""

import re
from functools import partial
from typing import Any

import numpy as np

from riskuc.formats.core.faults import shown
from riskuc.formats.external.peer_json.case import PeerCase
from riskuc.formats.external.peer_json.entry import ENDLESS, Entry
from riskuc.formats.external.peer_json.network import add_line, remark_on_outages
from riskuc.formats.external.ucjl.generators import read_generator
from riskuc.system.base import MAX_MW
from riskuc.system.bid import Bid
from riskuc.system.reserve import Reserve
from riskuc.system.storage import Storage
from riskuc.system.system import System

_MINUTES_OF_HORIZON = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
_RETIRED = ("Reserve shortfall penalty ($/MW)", "Flexiramp penalty ($/MW)")


def ucjl_system(document: dict[str, Any], place: str, skip_unsupported: bool) -> System:
    case = PeerCase("UnitCommitment.jl", place, skip_unsupported)
    root = Entry(case, document)
    _read_parameters(root.child("Parameters"))
    case.load_mw = dict.fromkeys(root.names("Buses"), np.zeros(case.periods))
    root.read_each("Buses", _read_bus)
    eligible: dict[str, list[str]] = {name: [] for name in root.names("Reserves")}
    root.read_each("Generators", partial(read_generator, eligible=eligible))
    root.read_each("Storage units", _read_storage)
    root.read_each("Price-sensitive loads", _read_bid)
    root.read_each("Reserves", lambda entry: _read_reserve(entry, eligible[entry.name]))
    root.read_each("Transmission lines", _read_line)
    outages: set[str] = set()
    root.read_each("Contingencies", lambda entry: outages.update(_lines_out(entry, root)))
    remark_on_outages(case, outages)
    root.pass_over("SOURCE", "LICENSE")
    root.finish()
    return case.system()


def _read_parameters(entry: Entry) -> None:
    case, version = entry.case, entry.value("Version")
    if not (found := re.fullmatch(r"v?(\d{1,4})\.(\d{1,4})(\.\d+)?", str(version))) or (
        (number := (int(found[1]), int(found[2]))) < (0, 3)
    ):
        raise entry.fault("Version", f"found {shown(version)}, expected 0.3 or 0.4")
    if number > (0, 4):
        case.remark(f"the file is for version {found[1]}.{found[2]}, and is read as one for 0.4")
    stated = [key for key in _MINUTES_OF_HORIZON if entry.has(key)]
    if len(stated) != 1:
        raise entry.fault("Time horizon (h)", "give either this or 'Time horizon (min)'")
    step_min = entry.number("Time step (min)", 60, least=1)
    minutes = entry.number(stated[0]) * _MINUTES_OF_HORIZON[stated[0]]
    case.set_periods(minutes / step_min, step_min, f"{entry.place}.{stated[0]} and Time step (min)")
    penalty = entry.series("Power balance penalty ($/MW)", 1000.0).max()
    case.remark(
        f"the load is met exactly here, where it allows a shortage or a surplus at {penalty:g} $/MW; "
        "--best-effort gives a plan that falls short"
    )
    if any([entry.has("Scenario name"), entry.has("Scenario weight")]):
        case.remark("this scenario is scheduled as if it were the only one")
    for key in filter(entry.has, _RETIRED):
        case.remark("these parameters have no effect since version 0.3", key)
    entry.finish()


def _read_bus(entry: Entry) -> None:
    entry.case.load_mw[entry.name] = entry.series("Load (MW)", None, -MAX_MW, MAX_MW)


def _read_storage(entry: Entry) -> None:
    case = entry.case
    least_mwh, most_mwh = (
        entry.series("Minimum level (MWh)", 0.0, 0),
        entry.series("Maximum level (MWh)", None, 0),
    )
    final_mwh = max(entry.number("Last period minimum level (MWh)", 0.0, 0), least_mwh[-1])
    most_mwh[-1] = min(entry.number("Last period maximum level (MWh)", ENDLESS, 0), most_mwh[-1])
    for key in ("Minimum charge rate (MW)", "Minimum discharge rate (MW)"):
        if entry.series(key, 0.0, 0).any():
            entry.unsupported("a store's minimum rate of charge or discharge", key)
    if (entry.states("Allow simultaneous charging and discharging") != 0).any():
        case.remark("it lets these stores charge and discharge at once, which they never do here", entry.name)
    entry.add(
        "storage",
        Storage,
        name=case.own_name(entry.name, "storage"),
        bus=entry.bus("Bus"),
        power_mw=entry.series("Maximum discharge rate (MW)", least=0),
        charge_mw=entry.series("Maximum charge rate (MW)", least=0),
        energy_mwh=most_mwh,
        min_mwh=least_mwh,
        initial_mwh=entry.number("Initial level (MWh)", 0.0, 0),
        final_mwh=final_mwh,
        charge_efficiency=entry.series("Charge efficiency", 1.0, 0.01, 1),
        discharge_efficiency=entry.series("Discharge efficiency", 1.0, 0.01, 1),
        loss_per_h=1 - (1 - entry.series("Loss factor", 0.0, 0, 1)) ** (1 / case.step_h),
        charge_cost=entry.series("Charge cost ($/MW)") / case.step_h,
        discharge_cost=entry.series("Discharge cost ($/MW)") / case.step_h,
    )


def _read_bid(entry: Entry) -> None:
    entry.add(
        "bids",
        Bid,
        name=entry.case.own_name(entry.name, "load"),
        bus=entry.bus("Bus"),
        max_mw=entry.series("Demand (MW)", least=0),
        price_per_mwh=entry.series("Revenue ($/MW)") / entry.case.step_h,
    )


def _read_reserve(entry: Entry, members: list[str]) -> None:
    case, kind = entry.case, entry.value("Type")
    amount_mw, penalty = entry.series("Amount (MW)", least=0), entry.series("Shortfall penalty ($/MW)", -1.0)
    if str(kind).lower() != "spinning":
        return entry.unsupported(f"a reserve of the type {shown(kind)}")
    if not amount_mw.any():
        return None
    if not members:
        return entry.unsupported("a reserve for which no unit is eligible")
    if penalty.min() < 0 <= penalty.max():
        entry.unsupported("a shortfall penalty in some steps only", "Shortfall penalty ($/MW)")
    return entry.add(
        "reserves",
        Reserve,
        name=entry.name,
        direction="up",
        time_min=case.time.step_min,
        requirement_mw=amount_mw,
        members=members,
        shortfall_price=None if penalty.min() < 0 else penalty / case.step_h,
        shares_ramp=True,
    )


def _read_line(entry: Entry) -> None:
    # Its flows follow from the susceptances alone.
    entry.pass_over("Reactance (ohms)")
    entry.series("Flow limit penalty ($/MW)", 0.0)
    if abs(susceptance := entry.number("Susceptance (S)")) < 1e-4:
        raise entry.fault("Susceptance (S)", f"found {susceptance:g}, expected a size of at least 0.0001")
    add_line(
        entry,
        entry.series("Normal flow limit (MW)", ENDLESS, least=0),
        entry.series("Emergency flow limit (MW)", ENDLESS, least=0),
        from_bus=entry.bus("Source bus"),
        to_bus=entry.bus("Target bus"),
        reactance_pu=1 / susceptance,
    )


def _lines_out(entry: Entry, root: Entry) -> list[str]:
    key = "Affected lines"
    lines = [entry.as_name(key, name, root.names("Transmission lines")) for name in entry.items(key, [])]
    if entry.items("Affected generators", []) + entry.items("Affected units", []):
        entry.unsupported("a contingency of generators")
    elif len(lines) > 1:
        entry.unsupported("a contingency of several lines")
    else:
        return lines
    return []
