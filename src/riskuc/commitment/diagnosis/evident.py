"""The periods that fail by sums alone. They need no solver, so they are known however large the case."""

import numpy as np

from riskuc.commitment.diagnosis.groups import evident_group_failures
from riskuc.commitment.diagnosis.rules import LOAD, NO_SURPLUS, RESERVE, Rule
from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.errors import some_names
from riskuc.system.base import TIE_MW, Bools
from riskuc.system.case import Case


def evident_failures(case: Case) -> dict[Rule, str]:
    """For each such period and group limit, the rule that cannot be met and the sum that shows it."""
    units = [UnitLimits(case, index) for index in range(len(case.system.units))]
    held_on, held_off = np.array([g.must_be_on for g in units]), np.array([g.must_be_off for g in units])
    column = case.of_stores
    most_mw = np.vstack([case.p_max_mw * ~held_off, case.renewable_max_mw, column("power_mw")]).sum(axis=0)
    least_mw = np.vstack([case.p_min_mw * held_on, case.renewable_min_mw]).sum(axis=0)
    least_mw -= column("charge_limit_mw").sum(axis=0) + case.of("bids", "max_mw").sum(axis=0)
    slack_mw = case.resolution_mw / 2 + TIE_MW

    def named(held: Bools, words: str) -> str:
        names = [units[index].unit.name for index in np.flatnonzero(held)]
        return f" ({words}: {some_names(names)})" if names else ""

    failures = {}
    for t, (load_mw, reserve_mw) in enumerate(zip(case.load_mw, case.reserve_mw, strict=True)):
        if load_mw + reserve_mw > most_mw[t] + slack_mw:
            reserve = f" and {reserve_mw:g} MW of reserve" if reserve_mw else ""
            reasons = {"status out": case.forced_out, "status off": case.unavailable & ~case.forced_out}
            reasons["held off by min_down_h"] = held_off & ~case.unavailable
            failures[Rule(LOAD if load_mw > most_mw[t] + slack_mw else RESERVE, "", t)] = (
                f"too little capacity: the load is {load_mw:g} MW{reserve}, but at most {most_mw[t]:g} MW "
                f"is available{''.join(named(held[:, t], words) for words, held in reasons.items())}"
            )
        elif load_mw < least_mw[t] - slack_mw:
            failures[Rule(NO_SURPLUS, "", t)] = (
                f"the minimum output of what must run is {least_mw[t]:g} MW, but the load is only {load_mw:g} MW"
                + named(
                    held_on[:, t] & (case.p_min_mw[:, t] > 0), "held on by must_run, status on or min_up_h"
                )
            )
    return failures | dict(evident_group_failures(case, held_on, held_off))
