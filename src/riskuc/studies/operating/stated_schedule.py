"""A schedule as a user states it, matched to the system and to a load."""

from collections.abc import Sequence

import numpy as np

from riskuc.commitment.verify.units import TOLERANCE_MW
from riskuc.errors import InputError, some_names
from riskuc.studies.core.prepare import require_known
from riskuc.system.base import MAX_MW, Floats
from riskuc.system.schedule import Schedule, StatedPeriod
from riskuc.system.series import by_period
from riskuc.system.system import System
from riskuc.system.time import Timing


def scheduled(
    system: System, periods: Sequence[StatedPeriod], resolution_mw: float | None = None
) -> tuple[System, Schedule]:
    """The schedule as arrays, and its system with a load: the one that it has, or else the schedule's own.

    Both `assess` and `simulate` come through here, so that a schedule means the same to each.
    """
    schedule = _matched(periods, system)
    notices = []
    if system.renewables and not all(_states_renewables(period, system) for period in periods):
        notices.append("Where the schedule gives no renewable output, all that is available is counted.")
    served_mw = schedule.injected_mw.sum(axis=0)
    load_mw = system.load_mw or _own_load(periods, served_mw, system.time)
    notices += _above_maximum(system, schedule)
    notices += _imbalance(np.array(load_mw), served_mw, system.time, (resolution_mw or 0.0) / 2)
    return system.model_copy(update={"load_mw": load_mw, "notices": (*system.notices, *notices)}), schedule


def _matched(periods: Sequence[StatedPeriod], system: System) -> Schedule:
    """An unknown name is an error. In a period that mentions no renewables they are at full output."""
    units, renewables = len(system.units), len(system.renewables)
    names = [source.name for source in system.scheduled]
    stated = [p.output_mw | p.renewable_output_mw | p.storage_mw | p.bid_mw for p in periods]
    require_known({name for outputs in stated for name in outputs}, names, "schedule")
    table_mw = np.array([[outputs.get(name) for outputs in stated] for name in names], dtype=float)
    signed = np.isin(names, [store.name for store in system.storage])
    if negative := [names[row] for row in np.flatnonzero((table_mw < 0).any(axis=1) & ~signed)]:
        raise InputError(f"schedule: only storage can have a negative output, and not {some_names(negative)}")
    ends = np.cumsum([units, renewables, len(system.storage)])
    output_mw, renewable_mw, storage_mw, bid_mw = np.split(np.nan_to_num(table_mw), ends)
    high_mw = by_period(system.renewables, "max_mw", len(periods))
    low_mw = np.minimum(by_period(system.renewables, "min_mw", len(periods), 0.0), high_mw)
    for index, period in enumerate(periods):
        if np.isnan(table_mw[units : units + renewables, index]).all():
            renewable_mw[:, index] = _shared_out(
                period.renewable_mw, low_mw[:, index], high_mw[:, index], system.time.label(index)
            )
    allowance_mw = np.array([[p.allowance_mw.get(name) for p in periods] for name in names], dtype=float)
    on = ~np.isnan(table_mw[:units])
    return Schedule(on, output_mw, renewable_mw, storage_mw, bid_mw, allowance_mw=allowance_mw)


def _states_renewables(period: StatedPeriod, system: System) -> bool:
    named = period.output_mw.keys() | period.renewable_output_mw.keys()
    return period.renewable_mw is not None or any(r.name in named for r in system.renewables)


def _shared_out(total_mw: float | None, low_mw: Floats, high_mw: Floats, when: str) -> Floats:
    """Curtailment is shared in proportion to what each renewable can give up."""
    if total_mw is None:
        return high_mw
    if not low_mw.sum() - TOLERANCE_MW <= total_mw <= high_mw.sum() + TOLERANCE_MW:
        raise InputError(
            f"schedule, {when}: renewable_mw is {total_mw:g}, but the system's renewables "
            f"and --wind give {low_mw.sum():g} to {high_mw.sum():g} MW"
        )
    return np.asarray(
        low_mw + (high_mw - low_mw) * np.interp(total_mw, [low_mw.sum(), high_mw.sum()], [0, 1])
    )


def _own_load(periods: Sequence[StatedPeriod], served_mw: Floats, time: Timing) -> tuple[float, ...]:
    paired = zip(periods, served_mw.tolist(), strict=True)
    load_mw = tuple(mw if period.load_mw is None else period.load_mw for period, mw in paired)
    for index, mw in enumerate(load_mw):
        if not 0 <= mw <= MAX_MW:
            raise InputError(
                f"schedule, {time.label(index)}: the outputs total {mw:g} MW, which cannot be a load"
            )
    return load_mw


def _above_maximum(system: System, schedule: Schedule) -> list[str]:
    above = schedule.output_mw > by_period(system.units, "p_max_mw", schedule.on.shape[1]) + TOLERANCE_MW
    names = some_names([system.units[row].name for row in np.flatnonzero(above.any(axis=1))])
    return [f"The output is above p_max_mw for {names}; no more than p_max_mw counts as supply."] * bool(
        names
    )


def _imbalance(load_mw: Floats, served_mw: Floats, time: Timing, allowed_mw: float) -> list[str]:
    gap_mw = np.abs(served_mw - load_mw)
    worst = int(gap_mw.argmax())
    if gap_mw[worst] <= allowed_mw + TOLERANCE_MW:
        return []
    return [
        f"The outputs differ from the load, most in {time.label(worst)}: {served_mw[worst]:.10g} MW against "
        f"{load_mw[worst]:.10g} MW. The risks are those of serving the load."
    ]
