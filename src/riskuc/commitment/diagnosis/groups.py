"""Group limits in words, and those that fail by sums alone. As a rule's owner, each has its place in the table."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from riskuc.commitment.diagnosis.rules import GROUP_MAX, GROUP_MIN, Rule
from riskuc.commitment.diagnosis.wording import group_named, listed, number
from riskuc.system import usage
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.cost_curve import slopes
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import members_of
from riskuc.system.schedule import Schedule

# Well beyond what the check of a schedule lets pass.
_CLEARLY, _CLEARLY_SHARE = 1e-4, 1e-8


def evident_group_failures(case: Case, held_on: Bools, held_off: Bools) -> Iterator[tuple[Rule, str]]:
    """Each in the first period that shows it, or for a budget, the last of its stretch."""
    for index, limit in enumerate(case.system.group_limits):
        periods = np.flatnonzero(usage.within(case, limit))
        periods = periods[-1:] if limit.is_budget else periods
        lowest, highest = _extremes(case, limit, held_on, held_off)
        named, least = group_named(case, limit), usage.least(case, limit)
        if least is not None:
            for t in periods[highest[periods] < least * (1 - _CLEARLY_SHARE) - _CLEARLY][:1].tolist():
                reach = f"at most {number(highest[t])} can be reached, with all that is available at its most"
                yield (
                    Rule(GROUP_MIN, str(index), t),
                    f"{named} cannot be met: its min is {number(least)}, but {reach}",
                )
        if limit.max is not None:
            for t in periods[lowest[periods] > limit.max * (1 + _CLEARLY_SHARE) + _CLEARLY][:1].tolist():
                runs = (held_on * usage.within(case, limit)).any(axis=1) & members_of(
                    limit, case.system.units
                )
                names = [unit.name for unit in compress(case.system.units, runs)]
                held = f" (held on by must_run, status on or min_up_h: {listed(names)})" if names else ""
                need = f"at least {number(lowest[t])} is needed{held}"
                yield (
                    Rule(GROUP_MAX, str(index), t),
                    f"{named} cannot be met: its max is {number(limit.max)}, but {need}",
                )


def _extremes(case: Case, limit: GroupLimit, held_on: Bools, held_off: Bools) -> tuple[Floats, Floats]:
    """The least and the most that can stand against it in each period."""
    members = members_of(limit, case.system.units)
    if limit.quantity == "starts":
        first = case.of_units("initially_on")[:, :1] == 0
        surely = held_on & np.column_stack([first, held_off[:, :-1]])
        maybe = ~held_off & np.column_stack([first, ~held_on[:, :-1]])
        counts = [
            (each[members].sum(axis=0) * usage.within(case, limit)).cumsum() for each in (surely, maybe)
        ]
        return limit.used_before + counts[0], limit.used_before + counts[1]
    curves = [unit.fuel_curve for unit in compress(case.system.units, members) if limit.quantity == "fuel"]
    if any(slope < 0 for curve in curves for slope in slopes(curve)):
        return np.full(case.periods, limit.used_before), np.full(case.periods, np.inf)
    stores_mw, bids_mw = case.of_stores("power_mw"), case.of("bids", "max_mw")
    low = Schedule(held_on, case.p_min_mw * held_on, case.renewable_min_mw, 0 * stores_mw, 0 * bids_mw)
    high = Schedule(~held_off, case.p_max_mw * ~held_off, case.renewable_max_mw, stores_mw, bids_mw)
    return usage.standing(case, low, limit), usage.standing(case, high, limit)
