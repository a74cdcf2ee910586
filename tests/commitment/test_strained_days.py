"""Random working days under strain: there is always a plan, and always a cause."""

import os
import random
import time
from dataclasses import replace

import pytest
from pytest import approx

from riskuc.commitment.diagnosis.reasons import infeasible_cause
from riskuc.commitment.diagnosis.rules import PERIOD, Rule, equipment_rules, final_rules, period_rules
from riskuc.commitment.diagnosis.trials import Trials
from riskuc.commitment.least_bad.plan import least_bad
from riskuc.commitment.methods import search_case
from riskuc.commitment.search.state import Budget
from tests.support.working_days import working_day


@pytest.mark.parametrize("seed", range(int(os.environ.get("RISKUC_STRAINED_DAYS", "12"))))
def test_a_plan_is_least_bad_just_where_the_case_has_none_and_then_there_is_a_cause(seed):
    (case, method), pick = working_day(seed), random.Random(seed)
    case = case.with_system(
        load_mw=tuple(mw * pick.choice([1, 1, 1, 0.2, 1.8]) for mw in case.system.load_mw)
    )
    budget = Budget(1e-6, time.monotonic() + 120)
    usual, plan = (solve(case, method, budget, lambda _: None) for solve in (search_case, least_bad))
    assert plan.schedule is not None
    assert plan.least_bad == (usual.status == "infeasible"), plan.shortfalls
    if plan.least_bad:
        reason = infeasible_cause(case, method, budget)
        assert "no schedule meets all the rules" not in reason and "cut short" not in reason
        return
    assert plan.cost == approx(usual.cost, rel=1e-4, abs=0.5)
    # Leaving rules out, or earlier periods, never removes a schedule.
    trials = [rule for rules in period_rules(case, method) for rule in rules]
    trials += equipment_rules(case) + final_rules(case)
    for share in (0.2, 0.5, 0.9):
        kept = [Rule(PERIOD, "", pick.randrange(case.periods)), *(r for r in trials if pick.random() < share)]
        assert not Trials(replace(case, ties_allowed=True), method, budget).conflict(kept), kept
