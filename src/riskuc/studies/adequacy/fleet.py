"""A system's units and renewables as a fleet for the long run."""

import numpy as np

from riskuc.adequacy.fleet import Fleet
from riskuc.adequacy.loads import Load, LoadSeries
from riskuc.errors import InputError
from riskuc.outages.adjustment import adjusted_states
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.prepare import require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run.units import unit_components
from riskuc.system.outages import UnitStates
from riskuc.system.system import System


def system_fleet(study: AdequacyStudy, system: System, load: Load) -> Fleet:
    table: UnitStates | None = loaded(study.unit_states)
    listed = table.by_unit() if table else {}
    names = [*(unit.name for unit in system.units), *study.units_out]
    require_known(listed, names, "unit_states")
    farms = [farm.name for farm in system.wind_farms]
    require_known((row.name for row in system.transitions), names + farms, "transitions")
    for renewable in system.renewables:
        if not isinstance(load, LoadSeries) or len(renewable.max_mw) != len(load.mw):
            found = f"has {load.hours:,g}" if isinstance(load, LoadSeries) else "is not a series"
            raise InputError(
                f"the renewable {renewable.name!r} has {system.axis.hours:,g} hours of output and needs a "
                f"load for the same hours, but the load {found}"
            )
    states = {name: adjusted_states(rows, study.failure_scale) for name, rows in listed.items()}
    return Fleet(
        tuple(unit_components(system, states)), {r.name: np.array(r.max_mw) for r in system.renewables}
    )
