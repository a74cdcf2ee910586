"""A system with the changes of one alternative."""

from collections.abc import Sequence

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import branches_of
from riskuc.system.network import Line
from riskuc.system.simulation_plans import Reinforcement
from riskuc.system.system import System

_MOST_COMPENSATORS = 4


def reinforced(system: System, changes: Sequence[Reinforcement]) -> tuple[System, tuple[int, ...]]:
    """The changed system, and the indices of its lines with series compensation."""
    known, buses = {line.name: line for line in system.lines}, {bus.name for bus in system.buses}
    for change in changes:
        if change.line is not None and change.line not in known:
            raise InputError(f"it names the line {change.line!r}, which the system does not have")
        for end in sorted({change.from_bus, change.to_bus} - buses - {None}, key=str):
            raise InputError(f"it ends at the unknown bus {end!r}")
    removed = {change.line for change in changes if change.action == "remove"}
    lines = [line for line in system.lines if line.name not in removed]
    added = [change for change in changes if change.action == "add"]
    lines += [_new_line(change, known, number) for number, change in enumerate(added, start=1)]
    compensated = {change.line for change in changes if change.action == "compensate"}
    if len(compensated) > _MOST_COMPENSATORS or compensated & removed:
        raise InputError(f"it may compensate at most {_MOST_COMPENSATORS} lines, and none that it removes")
    if not lines:
        raise InputError("it leaves no line")
    indices = tuple(index for index, line in enumerate(lines) if line.name in compensated)
    changed = system.model_copy(update={"lines": tuple(lines)})
    before, after = (
        branches_of(each).islands(np.ones(len(each.lines), dtype=bool)) for each in (system, changed)
    )
    if len(apart := np.flatnonzero(after != after[before])):
        raise InputError(f"it cuts off bus {some_names([system.buses[bus].name for bus in apart])}")
    return changed, indices


def _new_line(change: Reinforcement, known: dict[str, Line], number: int) -> Line:
    values = {} if change.line is None else known[change.line].model_dump()
    if change.rating_mw is not None:
        values["emergency_rating_mw"] = None
    values |= change.model_dump(include=set(Line.model_fields), exclude_none=True)
    if values["from_bus"] == values["to_bus"]:
        raise InputError(f"it adds a line from bus {values['to_bus']!r} to itself")
    return Line.model_validate(values | {"name": f"new line {number}"})
