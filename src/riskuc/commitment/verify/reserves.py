"""The reserve that a schedule holds: `reserve_mw`, and each product as it is awarded."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from riskuc.commitment.verify.units import Fault, UnitRun, over_limit
from riskuc.risk.room import Room
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule


def shortfall_mw(case: Case, schedule: Schedule) -> Floats:
    """Products by periods."""
    held_mw = schedule.awards_mw(case.system).sum(axis=1)
    return np.asarray(np.maximum(case.of("reserves", "requirement_mw") - held_mw, 0).round(7))


def shares_ramp(case: Case) -> Bools:
    """Products by resources: whether the award comes out of a unit's hourly ramp."""
    is_unit = np.arange(len(case.system.scheduled)) < len(case.system.units)
    return np.outer(np.array([product.shares_ramp for product in case.system.reserves], dtype=bool), is_unit)


def ramped_awards_mw(case: Case, schedule: Schedule) -> Floats:
    """Units only: what products take of their hourly ramp."""
    awards_mw = schedule.awards_mw(case.system) * shares_ramp(case)[:, :, None]
    return np.asarray(awards_mw.sum(axis=0)[: len(schedule.on)])


def spinning_mw(case: Case, schedule: Schedule, run: UnitRun) -> Floats:
    """Units only: what the products and the group limits leave for `reserve_mw`."""
    system = case.system
    if not (system.reserves or system.group_limits):
        return run.reserve_mw()
    up_mw = schedule.awards_mw(system)[[product.direction == "up" for product in system.reserves]].sum(axis=0)
    room_mw = (Room(case, schedule).mw["up"] - up_mw)[: len(schedule.on)]
    return np.asarray(np.maximum(np.minimum(run.reserve_mw() - ramped_awards_mw(case, schedule), room_mw), 0))


def reserve_faults(case: Case, schedule: Schedule, run: UnitRun) -> Iterator[Fault]:
    system = case.system
    if system.reserves:
        names, ramped_mw = [unit.name for unit in system.units], ramped_awards_mw(case, schedule)
        cause = "holds {} MW of reserve, but its ramp and its limits leave {} MW"
        yield from over_limit(names, ramped_mw, run.reserve_mw(), cause)
        yield from _product_faults(case, Room(case, schedule), schedule.awards_mw(system))
    if system.reserve_mw:
        total_mw = spinning_mw(case, schedule, run).sum(axis=0)
        cause = "{} MW is required, but the units can deliver {} MW"
        yield from over_limit(["spinning reserve"], case.reserve_mw[None], total_mw, cause)


def _product_faults(case: Case, room: Room, awards_mw: Floats) -> Iterator[Fault]:
    products, minutes = case.system.reserves, case.of("reserves", "time_min")
    check = partial(over_limit, [each.name for each in case.system.scheduled])
    timed_mw = awards_mw * ~shares_ramp(case)[:, :, None]
    for direction, room_mw in room.mw.items():
        alike = np.array([product.direction == direction for product in products], dtype=bool)
        cause = f"holds {{}} MW of reserve {direction}, but has room for {{}} MW"
        yield from check(awards_mw[alike].sum(axis=0), room_mw, cause)
        for number in np.flatnonzero(alike).tolist():
            quicker_mw = (timed_mw * (minutes <= minutes[number])[:, None])[alike].sum(axis=0)
            cause = f"holds {{}} MW of reserve {direction}, but can move only {{}} MW in its time_min"
            yield from check(
                quicker_mw, room.within_mw(direction, minutes[number]), cause, timed_mw[number] > 0
            )
            yield from check(
                awards_mw[number], 0.0, "holds {} MW of a product that it cannot serve", ~room.serves(number)
            )
    firm = np.isnan(case.of("reserves", "shortfall_price"))
    names, cause = [f"reserve {product.name}" for product in products], "{} MW is required, but {} MW is held"
    yield from over_limit(names, case.of("reserves", "requirement_mw"), awards_mw.sum(axis=1), cause, firm)
