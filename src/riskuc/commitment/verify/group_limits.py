"""A schedule against its budgets and group rules."""

from collections.abc import Iterator

import numpy as np

from riskuc.commitment.verify.units import Fault, over_limit
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.usage import least, standing, within


def group_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    for limit in case.system.group_limits:
        used, periods = standing(case, schedule, limit)[None], within(case, limit) > 0
        if limit.is_budget:
            periods &= np.arange(case.periods) == np.flatnonzero(periods).max(initial=-1)
        name, verb = [f"group limit {limit.name}"], "totals" if limit.is_budget else "is"
        # A sum of many outputs carries the rounding of each.
        rounding = 1e-9 * used
        if limit.max is not None:
            cause = f"{limit.quantity} {verb} {{}}, above its max of {{}}"
            yield from over_limit(name, used, limit.max, cause, periods & (used - rounding > limit.max))
        if (lowest := least(case, limit)) is not None:
            cause = f"{limit.quantity} {verb} {{1}}, below its min of {{0}}"
            yield from over_limit(
                name, np.full_like(used, lowest), used, cause, periods & (used + rounding < lowest)
            )
