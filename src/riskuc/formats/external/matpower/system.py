"""A case as a system, with the meaning that MATPOWER's DC optimal power flow gives it."""

from collections.abc import Collection, Sequence
from typing import Any

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import gathered, raise_faults, validated
from riskuc.formats.core.notices import notify
from riskuc.formats.external.matpower.case_file import CaseFile
from riskuc.formats.external.matpower.generators import (
    GEN_BUS,
    GEN_STATUS,
    PMAX,
    PMIN,
    curtailment_values,
    generator_values,
    is_load,
)
from riskuc.formats.native.units import notify_of_weather
from riskuc.system.base import MAX_MW
from riskuc.system.network import BASE_MVA, Bus, Line
from riskuc.system.system import System
from riskuc.system.unit import Unit

# Column positions, as the MATPOWER manual's appendix on the case format numbers them, less one.
BUS_I, BUS_TYPE, PD, GS, BASE_KV = 0, 1, 2, 4, 9
F_BUS, T_BUS, BR_X, RATE_A, RATE_C, TAP, SHIFT, BR_STATUS, ANGMIN, ANGMAX = 0, 1, 3, 5, 7, 8, 9, 10, 11, 12
DC_STATUS = 2
_REFERENCE, _ISOLATED = 3, 4
# The fields that are read, and those that change no result.
_ACCOUNTED_FOR = {
    *("version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost"),
    *("areas", "bus_name", "branch_name", "gen_name", "gentype", "genfuel"),
}


def matpower_system(text: str, place: str) -> System:
    case = CaseFile(text, place)
    rows = case.matrix("bus")
    isolated = {row[BUS_I] for row in rows if row[BUS_TYPE] == _ISOLATED}
    rows = [row for row in rows if row[BUS_I] not in isolated]
    parts = _Parts(case, isolated)
    # At 1 p.u., a shunt conductance is a load.
    demand_mw = {_name(row[BUS_I]): row[PD] + row[GS] for row in rows}
    buses = []
    for row in rows:
        name = _name(row[BUS_I])
        peak_mw = max(demand_mw[name], 0.0) + parts.dispatchable_mw.get(name, 0.0)
        values = {"name": name, "peak_load_mw": peak_mw, "voltage_kv": row[BASE_KV] or None}
        with gathered(parts.faults):
            buses.append(validated(Bus, values, f"{place}, bus {name}"))
    raise_faults(parts.faults)
    _notify_of("shunt conductances count as load, at bus", [_name(row[BUS_I]) for row in rows if row[GS]])
    if len(references := [_name(row[BUS_I]) for row in rows if row[BUS_TYPE] == _REFERENCE]) > 1:
        _notify_of("the angles between reference buses are not held, at bus", references)
    dc_lines = enumerate(case.matrix("dcline", optional=True), start=1)
    _notify_of("DC lines are left out: mpc.dcline row", [str(n) for n, row in dc_lines if row[DC_STATUS] > 0])
    unread = [f"mpc.{name}" for name in case.fields if name not in _ACCOUNTED_FOR]
    _notify_of("these are left out, with any limits or costs that they add:", unread)
    fields = {
        "buses": buses,
        "units": parts.units,
        "lines": parts.lines,
        "load_mw": [round(sum(bus.peak_load_mw for bus in buses), 6)],
        "renewables": _injections({bus: -mw for bus, mw in demand_mw.items() if mw < 0}),
    }
    return validated(System, fields, place)


class _Parts:
    """The generators and branches that are in service."""

    def __init__(self, case: CaseFile, isolated: Collection[float]) -> None:
        self._case, self._isolated = case, isolated
        self.faults: list[str] = []
        self.units: list[Unit] = []
        self.lines: list[Line] = []
        self.dispatchable_mw: dict[str, float] = {}
        self._left_out = [f"bus {_name(number)}" for number in sorted(isolated)]
        self._read_generators()
        self._read_branches()
        _notify_of("left out, being out of service or without real power:", self._left_out)

    def _read_generators(self) -> None:
        case, loads, pumps = self._case, [], []
        gens, costs = case.matrix("gen"), case.matrix("gencost", optional=True)
        if costs and len(costs) < len(gens):
            raise InputError(f"{case.place}, mpc.gencost: found {len(costs)} rows for {len(gens)} generators")
        if not costs:
            notify("MATPOWER: the case has no gencost, so every cost is 0.")
        for number, row in enumerate(gens, start=1):
            name, bus, cost = f"G{number}", _name(row[GEN_BUS]), costs[number - 1] if costs else None
            if row[GEN_STATUS] <= 0 or row[GEN_BUS] in self._isolated or row[PMAX] == row[PMIN] == 0:
                self._left_out.append(name)
                continue
            with gathered(self.faults):
                at = f"{case.place}, mpc.gencost row {number}"
                if is_load(row):
                    loads.append(name)
                    self.dispatchable_mw[bus] = self.dispatchable_mw.get(bus, 0.0) - row[PMIN]
                    if cost is None or row[PMAX] == row[PMIN]:
                        continue
                    values = curtailment_values(row, cost, at)
                else:
                    pumps += [name] * (row[PMIN] < 0)
                    values = generator_values(row, cost, at)
                values |= {"name": name, "bus": bus}
                self.units.append(validated(Unit, values, f"{case.place}, mpc.gen row {number}"))
        _notify_of("these cannot pump or consume here, so their negative PMIN is taken as 0:", pumps)
        _notify_of(
            f"{sum(self.dispatchable_mw.values()):g} MW of dispatchable load is part of the load, as it must be "
            "of any other that is given. The output of these is what is not served, at the cost of its value:",
            loads,
        )
        fuels = {f"G{number}": fuel for number, fuel in enumerate(case.texts("genfuel"), start=1)}
        notify_of_weather("MATPOWER", {unit.name: fuels.get(unit.name, "") for unit in self.units})

    def _read_branches(self) -> None:
        base_mva = self._case.base_mva()
        for number, row in enumerate(self._case.matrix("branch"), start=1):
            if row[BR_STATUS] <= 0 or row[F_BUS] in self._isolated or row[T_BUS] in self._isolated:
                self._left_out.append(f"L{number}")
                continue
            with gathered(self.faults):
                values = {"name": f"L{number}", **_line(row, base_mva), **_angle_limits(row)}
                self.lines.append(validated(Line, values, f"{self._case.place}, mpc.branch row {number}"))
        unlimited = [line.name for line in self.lines if line.emergency_rating_mw == MAX_MW]
        _notify_of("RATE_C is 0, so after an outage there is no limit on", unlimited)


def _notify_of(what: str, names: Sequence[str]) -> None:
    if names:
        notify(f"MATPOWER: {what} {some_names(names)}.")


def _name(number: float) -> str:
    return f"{number:.15g}"


def _injections(feeding_mw: dict[str, float]) -> list[dict[str, Any]]:
    _notify_of("negative loads are taken as fixed injections, at bus", list(feeding_mw))
    return [
        {"name": f"injection {bus}", "bus": bus, "max_mw": [mw], "min_mw": [mw]}
        for bus, mw in feeding_mw.items()
    ]


def _line(row: list[float], base_mva: float) -> dict[str, Any]:
    rating_mw, emergency_mw = (None if mw == 0 or mw >= MAX_MW else mw for mw in (row[RATE_A], row[RATE_C]))
    return {
        "from_bus": _name(row[F_BUS]),
        "to_bus": _name(row[T_BUS]),
        # In MATPOWER's DC model a transformer's ratio scales its reactance.
        "reactance_pu": row[BR_X] * (row[TAP] or 1.0) * (BASE_MVA / base_mva),
        "shift_deg": row[SHIFT],
        "rating_mw": rating_mw,
        # A blank would stand for rating_mw.
        "emergency_rating_mw": emergency_mw or (rating_mw and MAX_MW),
    }


def _angle_limits(row: list[float]) -> dict[str, float]:
    """Two zeros are no limit, and nor is a full turn. One zero is a limit."""
    stated = dict(zip(("angle_min_deg", "angle_max_deg"), row[ANGMIN : ANGMAX + 1], strict=False))
    return {name: deg for name, deg in stated.items() if abs(deg) < 360} if any(stated.values()) else {}
