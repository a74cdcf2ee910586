"""Schedules that may just break a rule of a working day, judged by the check and by the plain model."""

import random
from dataclasses import replace

import numpy as np

from riskuc.commitment.awards import with_awards
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.risk.supply import allowance_mw
from riskuc.studies.operating.describe import describe_periods
from riskuc.system.criteria import Limits
from tests.support.comparisons import risk_fault
from tests.support.fleets import searched
from tests.support.full_model.audit import cost_of, risks_of
from tests.support.working_days import working_day


def judged(seed):
    """For each mutant: what the check finds, and how the plain model differs, if it does."""
    case, draw = replace(working_day(seed)[0], limits=Limits()), random.Random(seed)
    for schedule in _mutants(case, draw):
        awarded = with_awards(case, schedule)
        schedule = replace(schedule, allowance_mw=allowance_mw(case, awarded))
        found, cost = violations(case, awarded), cost_of(case, schedule)
        if bool(found) != (cost is None):
            yield found, f"the check finds {found}, but the plain cost is {cost}"
        elif found:
            yield found, ""
        elif abs(schedule_cost(case, awarded).total - cost) > 0.01 * (
            1 + (case.of_units("cost_quadratic") > 0).sum()
        ):
            yield found, f"it costs {schedule_cost(case, awarded).total}, not {cost}"
        else:
            yield found, risk_fault(describe_periods(case, awarded), risks_of(case, schedule), "the list")


def _mutants(case, draw):
    system = case.system
    free = {"status_on": 0, "status_off": 0, "status_out": 0}
    # The optimum without a rule breaks it wherever it binds.
    looser = [
        {},
        {"group_limits": ()},
        {"reserves": ()},
        {"units": tuple(u.updated(**free) for u in system.units)},
    ]
    looser.append({"storage": tuple(s.updated(min_mwh=0, loss_per_h=0) for s in system.storage)})
    for tables in looser:
        if tables and all(getattr(system, name) == rows for name, rows in tables.items()):
            continue
        if (best := searched(case.with_system(**tables), gap=1e-3).schedule) is None:
            continue
        bare = replace(best, reserve_mw=(), allowance_mw=())
        yield bare
        if not tables:
            yield from (_shifted(bare, draw) for _ in range(4))
            yield from (_moved_award(system, best, draw) for _ in range(4 * bool(best.reserve_mw.any())))


def _shifted(schedule, draw):
    """Power goes from one resource to another. A unit that gets some starts, and one that has none left stops."""
    mw, on, t = schedule.injected_mw, schedule.on.copy(), draw.randrange(schedule.on.shape[1])
    giver, taker = draw.sample(range(len(mw)), 2)
    moved_mw = draw.choice((1, 5, 20, abs(mw[giver, t]), abs(mw[giver, t])))
    mw[[giver, taker], t] += -moved_mw, moved_mw
    for row in (giver, taker):
        on[row : row + 1, t] = mw[row, t] != 0
    ends = np.cumsum([len(on), len(schedule.renewable_mw), len(schedule.storage_mw)])
    output_mw, renewable_mw, storage_mw, bid_mw = np.split(mw, ends)
    return replace(
        schedule, on=on, output_mw=output_mw, renewable_mw=renewable_mw, storage_mw=storage_mw, bid_mw=-bid_mw
    )


def _moved_award(system, schedule, draw):
    awards_mw = schedule.awards_mw(system).copy()
    product, giver, t = draw.choice(np.argwhere(awards_mw).tolist())
    moved_mw = awards_mw[product, giver, t] * draw.choice((0.1, 1))
    awards_mw[product, giver, t] -= moved_mw
    awards_mw[product, draw.randrange(len(system.scheduled)), t] += moved_mw * draw.choice((0, 1, 1, 1))
    return replace(schedule, reserve_mw=awards_mw.reshape(schedule.reserve_mw.shape))
