"""An earlier plan as a schedule of today's system."""

from typing import Any

import numpy as np

from riskuc.commitment.carry import Past, held_by_reserve, starting_from
from riskuc.errors import InputError, some_names
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.state import LASTING, MINIMUM_TIMES, EarlierPlan, Handover
from riskuc.system.system import System
from riskuc.system.unit import Unit


def past_of(plan: EarlierPlan, today: System, notices: list[str]) -> Past:
    """It has those of today's units and stores that the plan had too."""
    known = _names(plan, today, notices)
    system = today.stretch(0, 1)
    system = system.model_copy(
        update={
            "units": tuple(_as_it_was(unit, plan) for unit in today.units if unit.name in known),
            "storage": tuple(store for store in system.storage if store.name in known),
            "reserves": (),
            "group_limits": (),
            "time": plan.time,
            "load_mw": (0.0,) * len(plan.periods),
        }
    )
    case = Case(system)
    output_mw = _table(plan, "output_mw", system.units)
    others = (
        ("renewable_output_mw", system.renewables),
        ("storage_mw", system.storage),
        ("bid_mw", system.bids),
    )
    schedule = Schedule(
        ~np.isnan(output_mw),
        np.nan_to_num(output_mw),
        *(np.nan_to_num(_table(plan, *each)) for each in others),
    )
    if plan.handover:
        case = starting_from(case, plan.handover.began_with)
        numbers = np.arange(case.periods) + 1
        held_on = np.array([np.isin(numbers, plan.handover.held_on.get(u.name, ())) for u in system.units])
    else:
        notices.append(
            "The earlier result does not say what state it began with, so the system's own initial state is "
            "taken for its start."
        )
        held_on = held_by_reserve(case, schedule)
    level_mwh = _table(plan, "storage_level_mwh", system.storage)
    if lacking := [s.name for s, row in zip(system.storage, level_mwh, strict=True) if np.isnan(row).any()]:
        raise InputError(f"after: the earlier result lacks storage_level_mwh for {some_names(lacking)}")
    first_mwh = np.array([store.initial_mwh for store in case.system.storage])
    return Past(case, schedule, np.column_stack([first_mwh, level_mwh]), held_on)


def _names(plan: EarlierPlan, today: System, notices: list[str]) -> set[str]:
    """Of the units and stores that both have."""
    units, stores = ([each.name for each in records] for records in (today.units, today.storage))
    earlier_units = {name for period in plan.periods for name in period.output_mw}
    earlier_stores = {name for period in plan.periods for name in period.storage_mw}
    if plan.handover:
        earlier_units |= plan.handover.began_with.units.keys()
    if earlier_units and earlier_units.isdisjoint(units):
        raise InputError(
            f"after: none of the earlier plan's units ({some_names(sorted(earlier_units), 3)}) "
            f"is a unit of the system ({some_names(units, 3)})"
        )
    # A result that lists no units cannot tell one that stayed off from one that it did not have.
    both = {name for name in units if name in earlier_units or name in plan.units_out or not plan.handover}
    both |= earlier_stores.intersection(stores)
    if not both.intersection(units):
        raise InputError("after: the earlier result names no unit of the system")
    if new := [name for name in units + stores if name not in both]:
        notices.append(
            f"These are not in the earlier plan, and keep their own initial state: {some_names(new)}."
        )
    if gone := sorted((earlier_units | earlier_stores) - both):
        notices.append(
            f"These of the earlier plan are not in the system, and are left out: {some_names(gone)}."
        )
    return both


def _as_it_was(unit: Unit, plan: EarlierPlan) -> Unit:
    first = unit.at(0)
    if unit.name in plan.units_out and not (unit.initial_h or 0) < 0:
        # Nothing tells when it went out: at the latest, as the plan began.
        return first.updated(initial_h=1, initial_mw=None)
    if plan.handover is None or unit.name not in plan.handover.unit_columns:
        return first
    return first.updated(**_columns(unit, plan.handover, len(plan.periods)))


def _columns(unit: Unit, handover: Handover, periods: int) -> dict[str, Any]:
    stored, columns = handover.unit_columns[unit.name], dict[str, Any](shutdown_limit_mw=None)
    for name in LASTING:
        values = stored.get(name, ())
        if len(values) not in (0, 1, periods):
            raise InputError(
                f"after: handover has {len(values)} values of {name} for {unit.name!r}, "
                f"but the result has {periods} periods"
            )
        # One constant in place of another is a correction of the table, and holds at once.
        corrected = name in MINIMUM_TIMES and len(values) == 1 and name not in dict(unit.series)
        if values and not corrected:
            columns[name] = values if len(values) > 1 else values[0]
    return columns


def _table(plan: EarlierPlan, key: str, records: tuple[Any, ...]) -> Floats:
    """Records by periods, with NaN where a period does not name one."""
    rows = [[getattr(period, key).get(record.name) for period in plan.periods] for record in records]
    return np.array(rows, dtype=float).reshape(len(records), len(plan.periods))
