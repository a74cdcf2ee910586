"""A system's changes and the stretches of its group limits, put on its horizon."""

from typing import Any

import numpy as np

from riskuc.system.base import Bools
from riskuc.system.changes import ForAStretch
from riskuc.system.system import System
from riskuc.system.time import TimeAxis


def on_horizon(system: System) -> System:
    axis = system.axis
    records: dict[str, Any] = {}
    tables = ("units", "renewables", "storage", "bids", "reserves", "lines")
    for change in system.changes:
        [record] = [r for t in tables for r in getattr(system, t) if r.name == change.name]
        record = records.get(change.name, record)
        field, value = (
            (f"status_{change.value}", 1.0) if change.field == "status" else (change.field, change.value)
        )
        before = dict(record.series).get(field, getattr(record, field))
        values = np.where(_within(change, axis), value, before)
        records[change.name] = record.updated(**{field: tuple(values.tolist())})
    update = {t: tuple(records.get(r.name, r) for r in getattr(system, t)) for t in tables}
    limits = []
    for limit in system.group_limits:
        within = _within(limit, axis)
        limits.append(
            limit.updated(within=tuple((within * 1.0).tolist()), hours=float(within.sum() * axis.step_h))
        )
    return system.model_copy(update=update | {"changes": (), "group_limits": tuple(limits)})


def _within(stretch: ForAStretch, axis: TimeAxis) -> Bools:
    first, last = stretch.from_ or 1, stretch.to or axis.periods
    assert isinstance(first, int) and isinstance(last, int)
    number = np.arange(axis.periods) + 1
    return (number >= first) & (number <= last)
