"""A network as a system, with the meaning that `optimize` of PyPSA 1.4 gives it."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, validated
from riskuc.formats.core.files import InMemory, Source, is_folder
from riskuc.formats.external.pypsa.branches import Islands, add_branches
from riskuc.formats.external.pypsa.budgets import add_budgets, emission_rates
from riskuc.formats.external.pypsa.converters import fold_converters
from riskuc.formats.external.pypsa.generators import add_generators
from riskuc.formats.external.pypsa.reading import Reading
from riskuc.formats.external.pypsa.snapshots import clock_of
from riskuc.formats.external.pypsa.sources.folder import folder_network
from riskuc.formats.external.pypsa.sources.live import live_network
from riskuc.formats.external.pypsa.sources.netcdf import netcdf_network
from riskuc.formats.external.pypsa.storage import add_storage
from riskuc.formats.external.pypsa.tables import Network
from riskuc.formats.external.unsupported import Unsupported
from riskuc.system.base import MAX_MW, Floats
from riskuc.system.bid import Bid
from riskuc.system.group_limit import GroupLimit
from riskuc.system.horizon import Horizon
from riskuc.system.network import Bus, Line
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

_AT_A_BUS = ("loads", "generators", "storage_units", "stores")
_ELECTRIC = re.compile(r"^(?:ac|dc|)$|electr|voltage|power", re.IGNORECASE)
_TABLES = {
    "units": Unit,
    "renewables": Renewable,
    "storage": Storage,
    "bids": Bid,
    "buses": Bus,
    "lines": Line,
}
# A generator with no practical limit gets this many times the peak load.
_AMPLE = 100


def pypsa_system(source: Source, asked: Horizon, skip_unsupported: bool) -> System:
    network = _network(source)
    unsupported = Unsupported(network.place, skip_unsupported)
    for scenario in network.scenarios[1:]:
        unsupported.add("scenarios, but for the first", scenario)
    # What overflows is refused as a record, with its place.
    with np.errstate(all="ignore"):
        reading = Reading(network, clock_of(network.snapshots, asked, unsupported), unsupported)
        fold_converters(reading)
        _keep_one_grid(reading, add_branches(reading))
        loads_mw = _loads_mw(reading)
        _add_records(reading, loads_mw)
    with gathered(reading.faults):
        unsupported.settle()
    raise_faults(reading.faults)
    if not any(reading.records[model] for model in (Unit, Renewable, Storage)):
        raise InputError(f"{network.place}: the network has no generator or store that can give power")
    if not reading.records[Unit]:
        _add_empty_unit(reading)
    reading.give_notices()
    fields: dict[str, Any] = {
        name: reading.records[model] for name, model in (_TABLES | {"group_limits": GroupLimit}).items()
    }
    load_mw = sum((np.maximum(mw, 0) for mw in loads_mw.values()), np.zeros(len(reading.clock.rows)))
    name = "" if network.name == "Unnamed Network" else network.name
    fields |= {"name": name, "time": reading.clock.timing, "load_mw": load_mw.tolist() if loads_mw else ()}
    return validated(System, fields, network.place)


def _network(source: Source) -> Network:
    if isinstance(source, InMemory):
        return live_network(source.value, source.place)
    return folder_network(Path(source)) if is_folder(Path(source)) else netcdf_network(Path(source))


def _add_records(reading: Reading, loads_mw: dict[str, Floats]) -> None:
    """`loads_mw` gains what generators must consume."""
    peak_mw = float(np.max(sum(np.abs(mw) for mw in loads_mw.values())))
    most_mw = min(_AMPLE * (peak_mw or 1000.0), MAX_MW)
    suppliers, consumed_mw = add_generators(reading, most_mw, emission_rates(reading))
    add_storage(reading)
    add_budgets(reading, suppliers)
    for name, mw in consumed_mw.items():
        loads_mw[name] = loads_mw.get(name, 0) + mw
    # Without coordinates, PyPSA has every bus at 0, 0.
    placed = any(bus.text(axis) not in ("0", "0.0") for bus in reading.tables["buses"] for axis in "xy")
    for bus in reading.tables["buses"]:
        with gathered(reading.faults):
            mw, voltage_kv = loads_mw.get(bus.name, np.zeros(1)), bus.number("v_nom")
            values: dict[str, Any] = {
                "peak_load_mw": max(float(mw.max()), 0.0),
                "load_mw": mw.clip(0) if mw.max() > 0 else None,
                **{axis: bus.number(axis) for axis in "xy" if placed},
            }
            reading.add(Bus, bus, values | {"voltage_kv": voltage_kv if 1 != voltage_kv <= 2000 else None})
            if mw.min() < 0:
                reading.tell("a negative load is a fixed injection, at bus", bus.name)
                fed_mw = (-mw).clip(0)
                values = {
                    "name": f"injection {bus.name}",
                    "bus": bus.name,
                    "min_mw": fed_mw,
                    "max_mw": fed_mw,
                }
                reading.add(Renewable, bus, values, own_columns=False)


def _add_empty_unit(reading: Reading) -> None:
    bus = reading.tables["buses"][0]
    values = {
        "name": "no unit",
        "bus": bus.name,
        "p_max_mw": 0,
        "failure_rate_per_yr": 0,
        "ramp_mw_per_min": 0,
    }
    reading.tell(
        "a system needs a unit, so one of 0 MW is added", reading.add(Unit, bus, values, own_columns=False)
    )


def _loads_mw(reading: Reading) -> dict[str, Floats]:
    loads_mw: dict[str, Floats] = {}
    for load in reading.tables["loads"]:
        with gathered(reading.faults):
            bus = load.text("bus")
            loads_mw[bus] = loads_mw.get(bus, 0) - load.number("sign") * load.series("p_set")
    return loads_mw


def _keep_one_grid(reading: Reading, islands: Islands) -> None:
    """Without --network all buses are one, which heat or hydrogen must never become part of."""
    tables = reading.tables
    members = defaultdict(list)
    for bus in tables["buses"]:
        members[islands.first(bus.name)].append(bus)
    used = {islands.first(component.text("bus")) for table in _AT_A_BUS for component in tables[table]}
    electric = {
        first for first in used if any(_ELECTRIC.search(bus.text("carrier")) for bus in members[first])
    }
    if electric and electric != used:
        for bus in (bus for first in members if first in used - electric for bus in members[first]):
            reading.refuse("a bus that does not carry electricity, with all that stands at it", bus)
        for table in _AT_A_BUS:
            tables[table] = [each for each in tables[table] if islands.first(each.text("bus")) in electric]
    heads = [members[first][0] for first in members if first in (electric or used)]
    has_lines = bool(reading.records[Line])
    for bus in heads[1:]:
        reading.tell("the network is in islands, which balance apart only with --network; see bus", bus.name)
        if not has_lines:
            # --network needs a line.
            values = {"name": f"open to {bus.name}"[:200], "from_bus": heads[0].name, "to_bus": bus.name}
            reading.add(Line, bus, values | {"reactance_pu": 1, "rating_mw": 0}, own_columns=False)
