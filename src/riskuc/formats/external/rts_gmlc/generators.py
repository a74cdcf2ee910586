"""The rows of gen.csv: thermal units, renewables and storage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from riskuc.errors import some_names
from riskuc.formats.core.files import is_file
from riskuc.formats.core.notices import notify
from riskuc.formats.external.pglib import renewable_kind
from riskuc.formats.external.rts_gmlc.day_ahead import DayAhead
from riskuc.formats.native.failure_rates import outage_values
from riskuc.formats.tables.names import check_names, drop_decimal_points
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import Values, record
from riskuc.formats.tables.table import Table
from riskuc.system.base import MAX_UNITS
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit

_POINTS = range(1, 10)
_WARMTH = ("Hot", "Warm", "Cold")
_TEXTS = ("name", "bus", "Unit Type")
_REQUIRED = (
    "p_max_mw",
    "p_min_mw",
    "min_up_h",
    "min_down_h",
    "Fuel Price $/MMBTU",
    "Output_pct_0",
    "HR_avg_0",
)
_NUMBERS = (
    *_REQUIRED,
    *("ramp_mw_per_min", "mttf_h", "repair_h", "forced_outage_rate", "VOM", "Pump Load MW"),
    *("Non Fuel Start Cost $", "Non Fuel Shutdown Cost $", "Storage Roundtrip Efficiency"),
    *(f"{column}_{point}" for column in ("Output_pct", "HR_incr") for point in _POINTS),
    *(name.format(warmth) for name in ("Start Time {} Hr", "Start Heat {} MBTU") for warmth in _WARMTH),
)
_ALIASES = {f"Start Heat {warmth} MMBTU": f"Start Heat {warmth} MBTU" for warmth in _WARMTH}
_STORAGE_COLUMNS = ("name", "Max Volume GWh", "Initial Volume GWh", "position")
Numbers = dict[str, float]


@dataclass
class Generators:
    units: list[Unit | None] = field(default_factory=list)
    renewables: list[Renewable | None] = field(default_factory=list)
    storage: list[Storage | None] = field(default_factory=list)


def read_generators(source: Path, series: DayAhead) -> Generators:
    table = read_table(source / "gen.csv", (*_TEXTS, *_NUMBERS), aliases=_ALIASES, max_rows=MAX_UNITS)
    table.require(*_TEXTS, *_REQUIRED)
    drop_decimal_points(table, "bus")
    check_names(table)
    outages = outage_values(table)
    volumes = _volumes_mwh(source / "storage.csv")
    found, left_out = Generators(), []
    for index, (name, bus, kind, row) in enumerate(_rows(table)):
        values = {"name": name, "bus": bus}
        if max_mw := series.values("Generator", name, "PMax MW"):
            if row.get("Fuel Price $/MMBTU") or row.get("VOM"):
                notify(f"RTS-GMLC: {name} has a series for PMax MW, so it is a renewable with no cost.")
            limits = {"max_mw": max_mw, "min_mw": series.values("Generator", name, "PMin MW")}
            found.renewables.append(record(table, index, Renewable, values | limits | {"kind": _kind(kind)}))
        elif kind == "STORAGE" and name in volumes:
            rates = {key: value for key, value in outages[index].items() if key in Storage.model_fields}
            found.storage.append(
                record(table, index, Storage, values | rates | _storage(row, *volumes[name]))
            )
        elif kind == "STORAGE" or _kind(kind) != "other" or row.get("p_max_mw") == 0:
            left_out.append(name)
        elif missing := [column for column in _REQUIRED if column not in row]:
            table.fault(index, missing[0], "a value is required")
        else:
            found.units.append(record(table, index, Unit, values | outages[index] | _thermal(row)))
            if row.get("Non Fuel Shutdown Cost $"):
                notify("RTS-GMLC: shutdown costs are left out.")
    table.check()
    if left_out:
        notify(
            f"RTS-GMLC: left out, having no capacity, power series or storage volume: {some_names(left_out)}."
        )
    return found


def _kind(unit_type: str) -> str:
    return "hydro" if unit_type == "ROR" else renewable_kind(unit_type)


def _rows(table: Table) -> Iterator[tuple[str, str, str, Numbers]]:
    columns = {column: table.numbers(column) for column in _NUMBERS if table.has(column)}
    table.check()
    for index, (name, bus, kind) in enumerate(zip(*map(table.texts, _TEXTS), strict=True)):
        yield (
            name,
            bus,
            kind.upper(),
            {key: n for key, column in columns.items() if (n := column[index]) is not None},
        )


def _thermal(row: Numbers) -> Values:
    min_down_h = max(math.ceil(row["min_down_h"]), 1)
    return {
        "p_max_mw": row["p_max_mw"],
        "p_min_mw": row["p_min_mw"],
        "min_up_h": max(math.ceil(row["min_up_h"]), 1),
        "min_down_h": min_down_h,
        "cost_curve": _cost_curve(row),
        "start_costs": _start_costs(row, min_down_h),
    }


def _cost_curve(row: Numbers) -> list[tuple[float, float]]:
    """An average heat rate (BTU/kWh) up to the first point, and an incremental one for each further step."""

    def cost_per_mwh(heat_rate: float) -> float:
        return heat_rate / 1000 * row["Fuel Price $/MMBTU"] + row.get("VOM", 0.0)

    # The shares are printed to nine digits, which would leave the ends just off the unit's limits.
    first_mw = round(row["Output_pct_0"] * row["p_max_mw"], 4)
    curve = [(first_mw, first_mw * cost_per_mwh(row["HR_avg_0"]))]
    for point in _POINTS:
        last_mw, last_cost = curve[-1]
        output_mw = round(row.get(f"Output_pct_{point}", 0.0) * row["p_max_mw"], 4)
        if output_mw > last_mw and f"HR_incr_{point}" in row:
            curve.append(
                (output_mw, last_cost + (output_mw - last_mw) * cost_per_mwh(row[f"HR_incr_{point}"]))
            )
    return curve


def _start_costs(row: Numbers, min_down_h: int) -> list[tuple[int, float]]:
    """Where categories begin in the same hour, or within the minimum down time, the coldest of them holds."""
    cost_by_hours: dict[int, float] = {}
    for warmth in _WARMTH:
        hours_off = max(math.ceil(row.get(f"Start Time {warmth} Hr", 0.0)), min_down_h)
        fuel_cost = row.get(f"Start Heat {warmth} MBTU", 0.0) * row["Fuel Price $/MMBTU"]
        cost_by_hours[hours_off] = fuel_cost + row.get("Non Fuel Start Cost $", 0.0)
    (_, hottest_cost), *colder = sorted(cost_by_hours.items())
    return [(min_down_h, hottest_cost), *colder]


def _volumes_mwh(path: Path) -> dict[str, tuple[float, float]]:
    """Size and initial level of each head reservoir."""
    if not is_file(path):
        return {}
    table = read_table(path, _STORAGE_COLUMNS)
    table.require(*_STORAGE_COLUMNS)
    sizes, levels = table.complete_numbers("Max Volume GWh"), table.complete_numbers("Initial Volume GWh")
    table.check()
    rows = zip(table.texts("name"), sizes, levels, table.texts("position"), strict=True)
    return {name: (1000 * size, 1000 * level) for name, size, level, end in rows if end.lower() == "head"}


def _storage(row: Numbers, energy_mwh: float, initial_mwh: float) -> Values:
    one_way = math.sqrt(max(row.get("Storage Roundtrip Efficiency", 100.0), 0.0) / 100)
    return {
        "power_mw": row.get("p_max_mw"),
        "charge_mw": row.get("Pump Load MW"),
        "energy_mwh": energy_mwh,
        "initial_mwh": initial_mwh,
        "charge_efficiency": one_way,
        "discharge_efficiency": one_way,
    }
