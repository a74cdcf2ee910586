"""A case whose equipment can follow its own rules, whatever the load, with as few of them changed as will do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

_SECONDS_A_UNIT = 10.0


def mended(case: Case) -> Case:
    units = tuple(_mended_unit(case, index) for index in range(len(case.system.units)))
    stores = tuple(_mended_store(case, index) for index in range(len(case.system.storage)))
    return case.with_system(units=units, storage=stores)


def _mended_unit(case: Case, index: int) -> Unit:
    """A planned outage that it cannot reach becomes a forced one, and it need not run while it cannot start."""
    unit, g = case.system.units[index], UnitLimits(case, index)
    planned, must_run = case.unavailable[index] & ~case.forced_out[index], case.must_run[index]
    # Those that a minimum down time may cover.
    doubtful = np.arange(case.periods) < g.held_off
    for t in np.flatnonzero(case.unavailable[index]).tolist():
        doubtful[t : t + max(g.min_down)] = True
    doubtful &= must_run
    if not (planned.any() or doubtful.any()) or _has_schedule(case, unit):
        return unit

    def without(waived: Bools) -> Unit:
        statuses = {"on": must_run & ~waived, "out": case.forced_out[index] | (planned & waived)}
        series = {f"status_{name}": tuple(each.astype(float).tolist()) for name, each in statuses.items()}
        return unit.updated(must_run=False, **series)

    waived = planned | doubtful
    for rule in _rules(planned, doubtful):
        if _has_schedule(case, without(waived & ~rule)):
            waived = waived & ~rule
    return without(waived)


def _rules(planned: Bools, doubtful: Bools) -> Iterator[Bools]:
    """Each planned outage, and then each period in which it must run."""
    number = np.cumsum(planned & ~np.append(False, planned[:-1]))
    yield from (planned & (number == each) for each in range(1, number[-1] + 1))
    yield from (np.arange(len(doubtful)) == t for t in np.flatnonzero(doubtful)[::-1])


def _has_schedule(case: Case, unit: Unit) -> bool:
    system = System.model_construct(units=(unit,), load_mw=case.system.load_mw, time=case.system.time)
    alone = replace(case, system=system, network=False, customize=None, elastic=True, resolution_mw=0.0)
    program, _ = Formulation(alone).compile()
    program.cost = np.zeros(program.column_count)
    return solve_milp(program, MilpRequest(_SECONDS_A_UNIT, 1.0)).status != "infeasible"


def _mended_store(case: Case, index: int) -> Storage:
    """One that shrinks faster than it can be emptied keeps what it must."""
    store = case.system.storage[index]
    if store.inflow_mw or "energy_mwh" not in dict(store.series):
        return store
    level_mwh, sizes_mwh, step_h = store.initial_mwh, [], case.axis.step_h
    for now in case.as_of("storage")[index]:
        level_mwh *= (1 - now.loss_per_h) ** step_h
        drained_mwh = level_mwh - now.power_mw * step_h / now.discharge_efficiency
        level_mwh = max(drained_mwh, min(level_mwh, now.min_mwh))
        sizes_mwh.append(max(now.energy_mwh, level_mwh))
    return store.updated(energy_mwh=tuple(sizes_mwh))
