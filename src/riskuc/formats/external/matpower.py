"""MATPOWER case files: one hour of load on a network."""

import math
import re
from typing import Any

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import gathered, raise_faults, shown, validated
from riskuc.formats.core.limits import MAX_CELLS
from riskuc.formats.core.notices import notify
from riskuc.system.network import Bus, Line
from riskuc.system.system import System
from riskuc.system.unit import Unit

# Column positions, as the MATPOWER manual's appendix on the case format numbers them, less one.
BUS_I, BUS_TYPE, PD, GS, BASE_KV = 0, 1, 2, 4, 9
GEN_BUS, GEN_STATUS, PMAX, PMIN, RAMP_AGC, RAMP_10, RAMP_30 = 0, 7, 8, 9, 16, 17, 18
F_BUS, T_BUS, BR_X, RATE_A, RATE_C, TAP, SHIFT, BR_STATUS = 0, 1, 3, 5, 7, 8, 9, 10
MODEL, STARTUP, SHUTDOWN, NCOST, COST = 0, 1, 2, 3, 4
_ISOLATED, _PIECEWISE, _POLYNOMIAL = 4, 1, 2
_LEAST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 5}
Matrix = list[list[float]]


def matpower_system(text: str, place: str) -> System:
    code = _plain_code(text, place)
    buses, gens, branches, costs = (_matrix(code, name, place) for name in _LEAST_COLUMNS)
    if costs and len(costs) < len(gens):
        raise InputError(f"{place}, mpc.gencost: found {len(costs)} rows for {len(gens)} generators")
    isolated = {row[BUS_I] for row in buses if row[BUS_TYPE] == _ISOLATED}
    buses = [row for row in buses if row[BUS_I] not in isolated]
    left_out = [f"bus {_name(number)}" for number in sorted(isolated)]
    faults: list[str] = []
    fields: dict[str, list[Any]] = {"buses": [], "units": [], "lines": []}
    for row in buses:
        with gathered(faults):
            fields["buses"].append(validated(Bus, _bus(row), f"{place}, bus {_name(row[BUS_I])}"))
    for number, row in enumerate(gens, start=1):
        if row[GEN_STATUS] <= 0 or row[PMAX] <= 0 or row[GEN_BUS] in isolated:
            left_out.append(f"G{number}")
            continue
        with gathered(faults):
            values = _unit(f"G{number}", row)
            values |= _costs(costs[number - 1], values, f"{place}, mpc.gencost row {number}") if costs else {}
            fields["units"].append(validated(Unit, values, f"{place}, mpc.gen row {number}"))
    for number, row in enumerate(branches, start=1):
        if row[BR_STATUS] <= 0 or isolated & {row[F_BUS], row[T_BUS]}:
            left_out.append(f"L{number}")
            continue
        with gathered(faults):
            fields["lines"].append(
                validated(Line, _line(f"L{number}", row), f"{place}, mpc.branch row {number}")
            )
    raise_faults(faults)
    if left_out:
        notify(f"MATPOWER: left out, being out of service or without real power: {some_names(left_out)}.")
    if not costs:
        notify("MATPOWER: the case has no gencost, so every cost is 0.")
    if re.search(r"mpc\.dcline\s*=", code):
        notify("MATPOWER: DC lines are left out.")
    load_mw = [round(sum(bus.peak_load_mw for bus in fields["buses"]), 6)]
    return validated(System, fields | {"load_mw": load_mw, "renewables": _injections(buses)}, place)


def _plain_code(text: str, place: str) -> str:
    """One row to a line with spaces between numbers, which is the layout that the parser expects."""
    if sum(map(text.count, " \t,;\n")) > 2 * MAX_CELLS:
        raise InputError(f"{place}: more values than the limit of {MAX_CELLS:,}")
    code = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)", "", text)
    code = re.sub(r"\.\.\..*\n?", " ", re.sub(r"[%#].*", "", code))
    if changed := re.search(r"mpc\.(?:bus|gen|branch|gencost)[ \t]*\(", code):
        raise InputError(
            f"{place}: {changed[0]}...) is MATLAB code, which is not run; "
            "load the case in MATPOWER and use savecase"
        )
    return re.sub(r"\][ \t]*+$", "];", code.replace(",", " ").replace(";", "\n"), flags=re.MULTILINE)


def _matrix(code: str, name: str, place: str) -> Matrix:
    from matpowercaseframes.reader import parse_file

    count = len(re.findall(rf"mpc\.{name}\s*=", code))
    if count == 0 and name == "gencost":
        return []
    rows = parse_file(name, code) if count == 1 else None
    if rows is None:
        raise InputError(f"{place}: expected one matrix mpc.{name} = [...]; as in a version 2 case")
    faults = []
    for number, row in enumerate(rows, start=1):
        if words := [cell for cell in row if isinstance(cell, str) or cell != cell]:
            faults.append(f"{place}, mpc.{name} row {number}: found {shown(words[0])}, expected a number")
        elif len(row) < _LEAST_COLUMNS[name] or (name != "gencost" and len(row) != len(rows[0])):
            faults.append(
                f"{place}, mpc.{name} row {number}: found {len(row)} columns, "
                f"expected at least {_LEAST_COLUMNS[name]} and the same in every row"
            )
    raise_faults(faults)
    return [[float(str(cell)) for cell in row] for row in rows]


def _name(number: float) -> str:
    return f"{number:.15g}"


def _bus(row: list[float]) -> dict[str, Any]:
    if row[GS]:
        notify("MATPOWER: shunt conductances are left out.")
    return {"name": _name(row[BUS_I]), "peak_load_mw": max(row[PD], 0.0), "voltage_kv": row[BASE_KV] or None}


def _injections(buses: Matrix) -> list[dict[str, Any]]:
    feeding = {_name(row[BUS_I]): [-row[PD]] for row in buses if row[PD] < 0}
    if feeding:
        notify(f"MATPOWER: negative loads are taken as fixed injections, at bus {some_names(list(feeding))}.")
    return [
        {"name": f"injection {bus}", "bus": bus, "max_mw": mw, "min_mw": mw} for bus, mw in feeding.items()
    ]


def _unit(name: str, row: list[float]) -> dict[str, Any]:
    if row[PMIN] < 0:
        notify("MATPOWER: a negative PMIN is taken as 0, since units cannot consume.")
    # A ramp of 0 is MATPOWER's way of giving none.
    ramps = (
        row[at] / minutes for at, minutes in ((RAMP_AGC, 1), (RAMP_10, 10), (RAMP_30, 30)) if at < len(row)
    )
    return {
        "name": name,
        "bus": _name(row[GEN_BUS]),
        "p_max_mw": row[PMAX],
        "p_min_mw": max(row[PMIN], 0.0),
        "ramp_mw_per_min": next((ramp for ramp in ramps if 0 < ramp < math.inf), None),
    }


def _costs(row: list[float], unit: dict[str, Any], place: str) -> dict[str, Any]:
    count = row[NCOST] * (2 if row[MODEL] == _PIECEWISE else 1)
    if (
        row[MODEL] not in (_PIECEWISE, _POLYNOMIAL)
        or count not in range(1, len(row) - COST + 1)
        or row[NCOST] % 1
    ):
        raise InputError(
            f"{place}: expected cost model 1 or 2, and as many points or coefficients as it states"
        )
    if row[SHUTDOWN]:
        notify("MATPOWER: shutdown costs are left out.")
    terms = row[COST : COST + int(count)]
    if row[MODEL] == _PIECEWISE:
        points = list(zip(terms[::2], terms[1::2], strict=True))
        return {
            "start_cost": row[STARTUP],
            "cost_curve": _covering(points, unit["p_min_mw"], unit["p_max_mw"]),
        }
    if any(terms[:-3]):
        raise InputError(
            f"{place}: a cost of degree {len(terms) - 1} is not supported; expected at most quadratic"
        )
    names = ("cost_fixed", "cost_linear", "cost_quadratic")
    return {"start_cost": row[STARTUP], **dict(zip(names, reversed(terms), strict=False))}


def _covering(points: list[tuple[float, float]], low_mw: float, high_mw: float) -> list[tuple[float, float]]:
    """MATPOWER carries the first and the last segment on to the unit's limits."""

    def along(end: tuple[float, float], inner: tuple[float, float], mw: float) -> tuple[float, float]:
        return mw, end[1] + (mw - end[0]) * (inner[1] - end[1]) / (inner[0] - end[0])

    if len({mw for mw, _ in points}) == len(points) > 1:
        if points[0][0] > low_mw or points[0][0] < 0 < points[1][0]:
            points[0] = along(points[0], points[1], min(low_mw, max(points[0][0], 0.0)))
        if points[-1][0] < high_mw:
            points[-1] = along(points[-1], points[-2], high_mw)
    return points


def _line(name: str, row: list[float]) -> dict[str, Any]:
    if row[SHIFT]:
        notify("MATPOWER: phase shifts are left out.")
    return {
        "name": name,
        "from_bus": _name(row[F_BUS]),
        "to_bus": _name(row[T_BUS]),
        # In MATPOWER's DC model a transformer's ratio scales its reactance.
        "reactance_pu": row[BR_X] * (row[TAP] or 1.0),
        "rating_mw": None if row[RATE_A] in (0, math.inf) else row[RATE_A],
        "emergency_rating_mw": None if row[RATE_C] in (0, math.inf) else row[RATE_C],
    }
