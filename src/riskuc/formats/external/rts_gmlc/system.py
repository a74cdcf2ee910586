"""An RTS-GMLC folder as a system."""

from pathlib import Path

from riskuc.errors import some_names
from riskuc.formats.core.faults import validated
from riskuc.formats.core.files import is_file
from riskuc.formats.core.notices import notify
from riskuc.formats.external.rts_gmlc.day_ahead import POINTERS_FILE, DayAhead
from riskuc.formats.external.rts_gmlc.generators import read_generators
from riskuc.formats.tables.names import check_names, drop_decimal_points
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import model_columns, record, row_values
from riskuc.system.horizon import Horizon
from riskuc.system.network import Bus, Line
from riskuc.system.system import System

_BUS_ALIASES = {"Bus ID": "name", "MW Load": "peak_load_mw", "BaseKV": "voltage_kv", "lng": "x", "lat": "y"}
_LINE_ALIASES = {
    "X": "reactance_pu",
    "Cont Rating": "rating_mw",
    "LTE Rating": "emergency_rating_mw",
    "Perm OutRate": "failure_rate_per_yr",
    "Duration": "repair_h",
}
_LARGEST_RATIO = 10


def source_folder(folder: Path) -> Path | None:
    """The SourceData folder, given the repository, its RTS_Data folder or SourceData itself."""
    candidates = (folder, folder / "SourceData", folder / "RTS_Data" / "SourceData")
    return next((candidate for candidate in candidates if is_file(candidate / POINTERS_FILE)), None)


def rts_gmlc_system(source: Path, asked: Horizon) -> System:
    series = DayAhead(source, asked)
    buses = _buses(source / "bus.csv", series)
    date = str(series.axis.start)[:10]
    if asked.first is None and asked.axis is None:
        notify(f"RTS-GMLC: took {series.axis.hours:g} hours from its first day, {date}; see date and hours.")
    generators = read_generators(source, series)
    notify(
        "RTS-GMLC: units have no initial state, minimum times are rounded up to whole hours, "
        "and hydro, wind and solar follow their series with no forced outages. "
        "Planned maintenance and transient line outages are left out."
    )
    if is_file(source / "dc_branch.csv"):
        notify("RTS-GMLC: the DC line is left out.")
    fields = {
        "name": f"RTS-GMLC {date}",
        "time": series.axis.timing,
        "load_mw": _total([bus.load_mw for bus in buses]),
        "reserve_mw": _spinning_reserve(series),
        "buses": buses,
        "lines": _lines(source / "branch.csv"),
        **vars(generators),
    }
    if unused := series.unused():
        notify(f"RTS-GMLC: series left out: {some_names(unused)}.")
    return validated(System, fields, str(source))


def _total(series: list[tuple[float, ...]]) -> list[float]:
    return [round(sum(hour), 6) for hour in zip(*series, strict=True)]


def _buses(path: Path, series: DayAhead) -> list[Bus]:
    """Each area's load is shared among its buses by their peak loads."""
    table = read_table(path, (*_BUS_ALIASES.values(), "Area", "MW Shunt G"), aliases=_BUS_ALIASES)
    table.require("name", "peak_load_mw", "Area")
    drop_decimal_points(table, "name", "Area")
    check_names(table)
    records = [record(table, index, Bus, values) for index, values in enumerate(row_values(table, Bus))]
    if any(table.numbers("MW Shunt G")):
        notify("RTS-GMLC: shunt conductances are left out.")
    table.check()
    buses = list(zip(filter(None, records), table.texts("Area"), strict=True))
    peak_mw = {
        area: sum(bus.peak_load_mw for bus, at in buses if at == area)
        for area in dict.fromkeys(table.texts("Area"))
    }
    load_mw = {area: series.values("Area", area, "MW Load") for area in (*peak_mw, *series.names("Area"))}
    for area, values in load_mw.items():
        if bool(values) != bool(peak_mw.get(area)):
            table.fault(
                None,
                "Area",
                f"area {area!r} needs both buses with load and a day-ahead series in {POINTERS_FILE}",
            )
    table.check()

    def share(bus: Bus, area: str) -> tuple[float, ...]:
        return (
            tuple(mw * bus.peak_load_mw / peak_mw[area] for mw in load_mw[area])
            or (0.0,) * series.axis.periods
        )

    return [bus.model_copy(update={"load_mw": share(bus, area)}) for bus, area in buses]


def _lines(path: Path) -> list[Line | None]:
    table = read_table(path, (*model_columns(Line), "Tr Ratio"), aliases=_LINE_ALIASES)
    table.require("name", "from_bus", "to_bus", "reactance_pu")
    drop_decimal_points(table, "from_bus", "to_bus")
    check_names(table)
    # RTS-GMLC writes 0 where it has no value.
    rows = [
        {key: v for key, v in row.items() if v or key == "reactance_pu"} for row in row_values(table, Line)
    ]
    lines = [record(table, index, Line, values) for index, values in enumerate(rows)]
    ratios = table.numbers("Tr Ratio")
    for index, ratio in enumerate(ratios):
        if ratio and not 0 < ratio <= _LARGEST_RATIO:
            table.fault(index, "Tr Ratio", f"found {ratio:g}, expected a ratio near 1, or 0 for a line")
    table.check()
    # In a DC model a transformer's ratio scales its reactance.
    return [
        line and line.scaled("reactance_pu", ratio or 1) for line, ratio in zip(lines, ratios, strict=True)
    ]


def _spinning_reserve(series: DayAhead) -> list[float]:
    products = series.names("Reserve")
    spinning = [name for name in products if name.lower().startswith("spin_up")]
    if spinning:
        notify(
            "RTS-GMLC: the areas' spinning reserves are held as one sum, by thermal units, within the hour."
        )
    if others := [name for name in products if name not in spinning]:
        notify(f"RTS-GMLC: reserve products left out: {some_names(others)}.")
    return _total([values for name in spinning if (values := series.values("Reserve", name, "Requirement"))])
