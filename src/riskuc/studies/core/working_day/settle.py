"""A system with its changes made and its group limits placed."""

from collections.abc import Sequence
from typing import TypeVar

from riskuc.formats.core.faults import raise_faults
from riskuc.studies.core.study import SystemStudy
from riskuc.studies.core.working_day.changes import changed_tables
from riskuc.studies.core.working_day.limits import placed_limits
from riskuc.studies.core.working_day.placing import Placing
from riskuc.system.changes import Change
from riskuc.system.group_limit import GroupLimit
from riskuc.system.system import System
from riskuc.system.time import TimeAxis

Row = TypeVar("Row", Change, GroupLimit)


def on_horizon(system: System, study: SystemStudy, axis: TimeAxis) -> System:
    """The system's series are on `axis` already. Each group limit comes back with a `place`."""
    recut = bool(study.start or study.date or study.period_min)
    placing = Placing(axis, recut=recut, lenient=study.whole_series)
    given = study.changes or ()
    assert not isinstance(given, str), "call with_inputs() first"
    layers = [_with_places(system.changes, "changes"), _with_places(given, "--changes")]
    update = changed_tables(system, layers, placing)
    limits = tuple(placed_limits(_with_places(system.group_limits, "group_limits"), placing))
    raise_faults(placing.faults)
    notices = (*system.notices, *placing.notices())
    return system.model_copy(update=update | {"changes": (), "group_limits": limits, "notices": notices})


def _with_places(rows: Sequence[Row], table: str) -> list[Row]:
    return [
        row if row.place else row.model_copy(update={"place": f"{table}[{index}] ({row.name!r})"})
        for index, row in enumerate(rows)
    ]
