"""Sheets with a row for each name and a column for each period."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import attrgetter

from riskuc.formats.native.schedule_cells import WORD_BY_STATUS
from riskuc.formats.native.schedule_grid import CONTINUED
from riskuc.report.periods import PeriodAxis
from riskuc.report.sheets.across import Line, across
from riskuc.report.sheets.sheet import COUNT, MONEY, MW, Cell, Look, Sheet
from riskuc.studies.operating.result import Period, ScheduleResult

_NOT_RUNNING = {
    None: Cell(WORD_BY_STATUS[None], look="faint"),
    "off": Cell(WORD_BY_STATUS["off"], look="planned"),
    "out": Cell(WORD_BY_STATUS["out"], look="forced"),
}
_KEYS = {
    "off": f"{WORD_BY_STATUS['off']}: planned off, as for maintenance.",
    "out": f"{WORD_BY_STATUS['out']}: forced out.",
    "on": "Bold: must run.",
    "storage": "A store that charges is negative.",
    "allowance": "Allowance: the most that a group limit lets it add in an outage.",
}
ByName = Callable[[Period], Mapping[str, float]]


def schedule(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    """`--schedule` reads this sheet back, as formats/native/schedule_grid.py says."""
    periods = result.periods
    # These are no part of the system that was solved.
    out = result.provenance.settings.get("units_out", ()) if result.provenance else ()
    units = dict.fromkeys([*result.unit_names, *_names(periods, lambda p: p.output_mw), *out])
    lines = [Line(name, "unit", partial(_unit_cell, name, "out" if name in out else None)) for name in units]
    for kind, key in (("renewable", "renewable_output_mw"), ("storage", "storage_mw"), ("bid", "bid_mw")):
        lines += [_line(name, kind, attrgetter(key), name) for name in _names(periods, attrgetter(key))]
    if any(p.renewable_mw and not p.renewable_output_mw for p in periods):
        lines.append(Line("Renewables", "info", lambda p: Cell(p.renewable_mw, MW)))
    lines.append(Line("Load", "load", lambda p: Cell(p.load_mw, MW, "strong"), "strong"))
    for label, key in (("UNSERVED", "unserved_mw"), ("SURPLUS", "surplus_mw")):
        if any(map(attrgetter(key), periods)):
            lines.append(Line(label, "info", partial(_missing_cell, attrgetter(key)), "bad"))
    lines.append(Line("Units on", "info", lambda p: Cell(len(p.output_mw), COUNT)))
    allowances = attrgetter("allowance_mw")
    lines += [_line(name, "allowance", allowances, name) for name in _names(periods, allowances)]
    if _offset_cell(periods[0]).value is not None:
        lines.append(Line("Hours from UTC", "offset", _offset_cell))
    shown = {line.second for line in lines}.union(
        ["out"] if out else [], *(period.unit_status.values() for period in periods)
    )
    note = " ".join(["MW.", *(text for key, text in _KEYS.items() if key in shown)])
    return across("Schedule", ("Name", "Kind"), lines, periods, axis, note, CONTINUED)


def reserves(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    periods, lines = result.periods, []
    short = _names(periods, attrgetter("reserve_shortfall_mw"), if_any=True)
    priced = _names(periods, attrgetter("reserve_price_per_mwh"))
    for product in _names(periods, attrgetter("reserve_requirement_mw")):
        held = partial(_providers, product)
        lines.append(_line(product, "Required", attrgetter("reserve_requirement_mw"), product, look="strong"))
        lines += [_line(product, name, held, name) for name in _holders(result, held)]
        if product in short:
            lines.append(Line(product, "SHORT", partial(_missing_cell, partial(_short_mw, product)), "bad"))
        if product in priced:
            lines.append(_line(product, "Price $/MW/h", attrgetter("reserve_price_per_mwh"), product, MONEY))
    margins = attrgetter("margin_mw")
    if names := _holders(result, margins):
        label = "Margin"
        lines.append(
            Line(label, "All", lambda p: Cell(sum(p.margin_mw.values(), 0.0), MW, "strong"), "strong")
        )
        lines += [_line(label, name, margins, name) for name in names]
    note = "MW. The margin is all that can be added within the response time, which the CGRR counts on."
    return across("Reserves", ("Product", "Provider"), lines, periods, axis, note)


def stores(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    lines = []
    spilling = _names(result.periods, attrgetter("spilled_mwh"), if_any=True)
    for name in _names(result.periods, attrgetter("storage_mw")):
        lines.append(_line(name, "Output MW", attrgetter("storage_mw"), name, look="strong"))
        lines.append(_line(name, "Stored MWh", attrgetter("storage_level_mwh"), name))
        if name in spilling:
            lines.append(_line(name, "Spilled MWh", attrgetter("spilled_mwh"), name))
    note = f"{_KEYS['storage']} What is stored is that at the end of the {axis.noun}."
    return across("Stores", ("Store", "Figure"), lines, result.periods, axis, note)


def bus_prices(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    prices = attrgetter("bus_price_per_mwh")
    lines = [_line(bus, "$/MWh", prices, bus, MONEY) for bus in _names(result.periods, prices)]
    return across("Bus prices", ("Bus", "Price"), lines, result.periods, axis, "With the commitment fixed.")


def _names(periods: Iterable[Period], values: ByName, if_any: bool = False) -> list[str]:
    return list(dict.fromkeys(n for period in periods for n, v in values(period).items() if v or not if_any))


def _holders(result: ScheduleResult, values: ByName) -> list[str]:
    """Those that ever hold some, in the order of the schedule."""
    place = {name: at for at, name in enumerate(result.unit_names)}
    return sorted(_names(result.periods, values, if_any=True), key=lambda name: place.get(name, len(place)))


def _providers(product: str, period: Period) -> Mapping[str, float]:
    return period.reserve_mw.get(product, {})


def _short_mw(product: str, period: Period) -> float:
    return period.reserve_shortfall_mw.get(product, 0.0)


def _line(first: str, second: str, values: ByName, name: str, form: str = MW, look: Look = "plain") -> Line:
    return Line(first, second, lambda period: Cell(values(period).get(name), form, look), look)


def _missing_cell(missing_mw: Callable[[Period], float], period: Period) -> Cell:
    return Cell(mw, MW, "bad") if (mw := missing_mw(period)) else Cell(None)


def _offset_cell(period: Period) -> Cell:
    ahead = dt.datetime.fromisoformat(period.time).utcoffset() if period.time and "T" in period.time else None
    return Cell(None if ahead is None else ahead / dt.timedelta(hours=1), look="faint")


def _unit_cell(name: str, throughout: str | None, period: Period) -> Cell:
    status = period.unit_status.get(name, throughout)
    if name in period.output_mw:
        return Cell(period.output_mw[name], MW, "must run" if status == "on" else "running")
    return _NOT_RUNNING.get(status, _NOT_RUNNING[None])
