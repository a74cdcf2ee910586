"""The order in which a system's buses lose load."""

import numpy as np

from riskuc.demand.sectors import customers_of
from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.system.customers import PolicyName
from riskuc.system.system import System


def policy_of(system: System, grid: Grid, name: PolicyName | None) -> Policy:
    """Without a name: priority if every bus with load has a value of lost load, else proportional."""
    if not grid.line_names or name == "proportional":
        return Policy.proportional(len(grid.bus_names))
    value = np.array([bus.voll_per_mwh or 0.0 for bus in system.buses])
    if system.sector_mix:
        customers = customers_of(system)
        value = np.where(value > 0, value, 1000 * customers.share @ customers.cost_per_kw[:, 0])
    unranked = [grid.bus_names[bus] for bus in grid.load_buses if not value[bus]]
    if unranked and name is None:
        return Policy.proportional(len(grid.bus_names))
    if unranked and name == "priority":
        raise InputError(
            f"policy: priority needs the column voll_per_mwh, or a sector mix, for bus {some_names(unranked)}"
        )
    # Names break ties, so that the order of the table's rows plays no part.
    priority = np.lexsort((np.array(grid.bus_names), value)).argsort()
    return Policy(
        name or "priority", priority, np.array([bus.interruptible_fraction for bus in system.buses])
    )
