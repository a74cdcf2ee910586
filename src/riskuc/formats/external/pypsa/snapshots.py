"""Snapshots as periods. PyPSA takes their length from the weightings, and never from their labels."""

import datetime as dt
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import shown, validated
from riskuc.formats.core.notices import notify
from riskuc.formats.external.pypsa.tables import Components
from riskuc.formats.external.unsupported import Unsupported
from riskuc.formats.times.stamps import Stamp, order_in_doubt, parse_stamp
from riskuc.system.base import MAX_PERIODS, Floats, Ints
from riskuc.system.horizon import Horizon
from riskuc.system.time import STEPS_MIN, Timing
from riskuc.system.timeline import clock_moment

_WEIGHTINGS = ("objective", "stores", "generators")
# A twelfth of an hour is typed as 0.0833.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Clock:
    timing: Timing
    # The snapshot of each period.
    rows: Ints
    # What a snapshot lasts here, for ramps and minimum times.
    snapshot_h: float
    # By weighting and period: the hours that PyPSA counts for each of ours.
    scales: dict[str, Floats]
    investment_period: float | None
    # The study's periods in each of these, which --step may change.
    parts: float

    def stretch(self, period: int) -> dict[str, Any]:
        """One period, as the `from` and `to` of a group limit."""
        if self.timing.start:
            return {"from": self.timing.moment(period), "to": self.timing.moment(period + 1)}
        return {"from": math.floor(period * self.parts) + 1, "to": math.ceil((period + 1) * self.parts)}

    def even_scale(self, weighting: str) -> float | None:
        scale = self.scales[weighting]
        return float(scale[0]) if np.ptp(scale) <= 1e-9 * scale[0] else None


def clock_of(snapshots: Components, asked: Horizon, unsupported: Unsupported) -> Clock:
    """Only the snapshots that the horizon needs, so that the network's history holds before the first of them."""
    if not 0 < len(snapshots.names) <= MAX_PERIODS:
        raise InputError(
            f"{snapshots.place}: found {len(snapshots.names)} snapshots, expected 1 to {MAX_PERIODS:,}"
        )
    if unused := [
        shown(name) for name in snapshots.columns if name not in (*_WEIGHTINGS, "weightings", "period")
    ]:
        notify(f"PyPSA: attributes of snapshots that are not used: {some_names(unused)}.")
    rows, period = np.arange(len(snapshots.names)), None
    if "period" in snapshots.columns:
        periods = _column(snapshots, "period")
        rows, period = rows[periods == periods[0]], float(periods[0])
        unsupported.add("investment periods, but for the snapshots and assets of the first", f"{period:g}")
    weights = {name: _weights(snapshots, name) for name in _WEIGHTINGS}
    times = _times([snapshots.names[row] for row in rows], asked)
    apart_min, weight_min = _spacing_min(times), 60 * weights["stores"][rows]
    length_min = round(weight_min[0]) if np.allclose(weight_min, round(weight_min[0]), _ROUNDING, 0) else None
    as_labelled = bool(times) and (len(times) == 1 or apart_min == length_min)

    repeats = length_min / asked.step_min if length_min and asked.step_min else 1
    if length_min and repeats > 1 and repeats % 1 == 0 and len(rows) * repeats <= MAX_PERIODS:
        step_min, snapshot_min = round(length_min / repeats), length_min
        rows = rows.repeat(int(repeats))
        notify(
            f"PyPSA: each snapshot of {length_min / 60:g} h is repeated, and its periods are scheduled apart."
        )
    elif length_min in STEPS_MIN:
        step_min = snapshot_min = length_min
    else:
        step_min = snapshot_min = int(apart_min) if apart_min in STEPS_MIN else 60
        as_labelled = bool(times) and (len(times) == 1 or apart_min == step_min)
    scales = {name: hours * 60 / snapshot_min for name, hours in weights.items()}
    if times and not as_labelled:
        _without_times(snapshots.place, asked, step_min, length_min)
    timing = validated(
        Timing, {"start": times[0] if as_labelled else None, "step_min": step_min}, snapshots.place
    )
    if as_labelled:
        timing = _with_clock_changes(timing, times)
    timing, rows = _cut(timing, rows, asked)
    if any(not np.allclose(scale[rows], 1, _ROUNDING, 0) for scale in scales.values()):
        hours = ", ".join(f"{name} {_span(each[rows])}" for name, each in weights.items())
        notify(
            f"PyPSA: a snapshot is {snapshot_min} minutes here, but its weightings are {hours} hours. "
            "Costs and budgets are scaled to give PyPSA's total; prices, energies and the charge of stores are "
            "shown in that scale."
        )
    return Clock(
        timing,
        rows,
        snapshot_min / 60,
        {name: s[rows] for name, s in scales.items()},
        period,
        step_min / (asked.step_min or step_min),
    )


def _span(values: Floats) -> str:
    return f"{values.min():g}" + f" to {values.max():g}" * bool(np.ptp(values))


def _column(snapshots: Components, name: str) -> Floats:
    cells = enumerate(snapshots.columns[name])
    values = [snapshots.number(cell, f"{snapshots.place_of(row)}, column {name!r}") for row, cell in cells]
    for row, value in enumerate(values):
        if not 0 < value < 1e9:
            found = "nothing" if np.isnan(value) else shown(value)
            raise InputError(
                f"{snapshots.place_of(row)}, column {name!r}: found {found}, expected a number above 0"
            )
    return np.array(values)


def _weights(snapshots: Components, name: str) -> Floats:
    # Before release 0.18 there was one weighting for all.
    for column in (name, "weightings"):
        if column in snapshots.columns:
            return _column(snapshots, column)
    return np.ones(len(snapshots.names))


def _times(labels: list[str], asked: Horizon) -> list[dt.datetime]:
    """Empty unless every label is a date."""
    if any(re.fullmatch(r"[-\d]*\.?\d*", label) and label.count("-") < 2 for label in labels):
        return []
    readings = []
    either_way = asked.day_first is None and any(map(order_in_doubt, labels))
    for day_first in (True, False) if either_way else (bool(asked.day_first),):
        with suppress(ValueError, OverflowError):
            readings.append([_moment(parse_stamp(label, day_first)) for label in labels])
    if readings and readings[0] != readings[-1]:
        raise InputError(
            f"snapshots: {shown(labels[0])} may have its day or its month first; give --day-first"
        )
    return readings[0] if readings else []


def _moment(stamp: Stamp) -> dt.datetime:
    if stamp.day_s is None:
        raise ValueError("it has no date")
    zone = None if stamp.offset_s is None else dt.timezone(dt.timedelta(seconds=stamp.offset_s))
    return clock_moment(stamp.day_s + (stamp.time_s or 0)).replace(tzinfo=zone)


def _spacing_min(times: list[dt.datetime]) -> float | None:
    if len({time.tzinfo is None for time in times}) != 1:
        return None
    gaps = set(np.diff(np.array(times)).tolist())
    return gaps.pop().total_seconds() / 60 if len(gaps) == 1 else None


def _with_clock_changes(timing: Timing, times: list[dt.datetime]) -> Timing:
    offsets_min = np.array([(time.utcoffset() or dt.timedelta()).total_seconds() // 60 for time in times])
    changes = [
        (int((times[row + 1] - times[0]).total_seconds() // 60), int(by_min))
        for row, by_min in enumerate(np.diff(offsets_min))
        if by_min
    ]
    return timing.model_copy(update={"clock_changes": tuple(changes)})


def _without_times(place: str, asked: Horizon, step_min: int, length_min: int | None) -> None:
    cure = "make the snapshots even, and their weightings the hours between them"
    if length_min and length_min > 60:
        cure = "--step 60 repeats longer snapshots that are as far apart as their weightings say"
    if asked.first:
        raise InputError(f"{place}: they are not {step_min} minutes apart, so no start can be chosen; {cure}")
    notify(
        f"PyPSA: the snapshots are taken as periods of {step_min} minutes, which their times are not, "
        f"so the periods are numbered. To keep the times, {cure}."
    )


def _cut(timing: Timing, rows: Ints, asked: Horizon) -> tuple[Timing, Ints]:
    if asked.axis or not asked.own_load or not (asked.hours or (asked.first and timing.start)):
        return timing, rows
    axis = timing.over(len(rows)).in_zone(asked.timezone)
    wanted = asked.cut(axis, "the snapshots")[1]
    first, end = int(wanted.min()), int(wanted.max()) + 1
    return axis.stretch(first, end).timing, rows[first:end]
