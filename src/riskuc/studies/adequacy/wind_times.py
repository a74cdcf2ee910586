"""Whether measured wind goes in step with the load, and if so which readings fall in each period."""

from datetime import datetime

import numpy as np

from riskuc.capacity_tables.loads import Load, LoadSeries
from riskuc.errors import InputError
from riskuc.system.base import Floats, Ints
from riskuc.system.timeline import MISSING, Timeline
from riskuc.system.wind_series import WindSeries


def readings_by_period(
    series: WindSeries, outputs: dict[str, Floats], load: Load, zone: str | None, notices: list[str]
) -> Ints | None:
    """By their dates where those cover the load, else in order where the spans are equal, else None."""
    if not isinstance(load, LoadSeries):
        return None
    axis, gaps = load.time.over(len(load.mw)), np.asarray(np.isnan([*outputs.values()]).any(axis=0))
    time, unmatched = series.time, "The wind series"
    if time and isinstance(time.start, datetime) and isinstance(axis.start, datetime):
        line = Timeline.of(time.over(len(series)).in_zone(zone))
        try:
            at_s, rows = line.rows(axis)
        except ValueError as error:
            raise InputError(f"wind_series: {error}") from None
        if (rows != MISSING).all():
            if gaps[rows].any():
                raise InputError(
                    f"wind_series: there is no reading for {line.spelt(at_s[gaps[rows]][0])}, which the load "
                    "covers; fill it in, or cut the load with --start and --hours"
                )
            notices.append("The wind series is joined to the load on their times.")
            return rows
        unmatched = f"The wind series runs {line.span}, which does not cover the load. It"
    step_min = series.step_min or (axis.step_min if len(series) == axis.periods else 60)
    if 60 % step_min or step_min % 1 or len(series) * step_min != axis.periods * axis.step_min or gaps.any():
        skipped = f", without its {gaps.sum():,} missing readings" * bool(gaps.any())
        notices.append(f"{unmatched} counts as a distribution, independent of the load{skipped}.")
        return None
    notices.append(f"{unmatched} is as long as the load, and is set against it from their starts.")
    part_min = np.gcd(int(step_min), axis.step_min)
    return (np.arange(0, axis.periods * axis.step_min, part_min) // int(step_min)).reshape(axis.periods, -1)
