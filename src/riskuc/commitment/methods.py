"""Every method of choosing a schedule, behind one function."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from riskuc.commitment.awards import with_awards
from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS, priority_schedule
from riskuc.commitment.criteria.single_outage import SINGLE_OUTAGE_SUPPLY
from riskuc.commitment.diagnosis.beyond_reach import beyond_reach
from riskuc.commitment.diagnosis.custom import custom_cause
from riskuc.commitment.diagnosis.evident import evident_failures
from riskuc.commitment.diagnosis.reasons import infeasible_cause, timeout_cause
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.run import Search, WarmStart
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.errors import Infeasible, OutOfTime
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# Of the time left, for finding which of the user's own rules leave no schedule.
_CUSTOM_SHARE = 0.5


def solve_case(
    case: Case,
    method: Method,
    budget: Budget,
    on_tick: Callable[[SearchState], None] = lambda _: None,
    warm: WarmStart | None = None,
) -> Outcome:
    """`on_tick` is called on this thread several times a second."""
    if method in PRIORITY_METHODS:
        return by_priority(case, method, budget)
    outcome = search_case(case, method, budget, on_tick, warm)
    if outcome.status != "infeasible" or not budget.explains:
        return outcome
    trials = replace(budget.share(_CUSTOM_SHARE), gap=1.0, prices=False, keeps_model=False)

    def is_infeasible(trial: Case) -> bool | None:
        status = search_case(trial, method, trials, lambda _: None).status
        return None if status == "timeout" else status == "infeasible"

    return replace(
        outcome, reason=custom_cause(case, is_infeasible) or infeasible_cause(case, method, budget)
    )


def search_case(
    case: Case,
    method: Method,
    budget: Budget,
    on_tick: Callable[[SearchState], None],
    warm: WarmStart | None = None,
) -> Outcome:
    """An outcome that is infeasible has no reason yet."""
    require_solver(budget.solver)
    if not budget.keeps_model and (evident_failures(case) or beyond_reach(case, method)):
        return Outcome("infeasible")
    search = Search(case, method, budget, warm)
    state = search.run(on_tick)
    outcome = replace(_outcome(case, search, budget), model=state.model)
    if outcome.status == "infeasible" and method in SINGLE_OUTAGE_SUPPLY and not case.ties_allowed:
        return search_case(replace(case, ties_allowed=True), method, budget, on_tick)
    if not search.unproven:
        return outcome
    budget.notices.extend(set(search.unproven) - set(budget.notices))
    history = tuple(replace(step, bound=None) for step in outcome.history)
    closed = outcome.status == "optimal"
    status = "feasible" if closed else outcome.status
    return replace(outcome, status=status, lower_bound=None, history=history, ran_its_course=closed)


def _outcome(case: Case, search: Search, budget: Budget) -> Outcome:
    state = search.state
    # A solver that is still winding down may yet write to the state: read it once.
    best, bound, history = state.best, state.bound, tuple(state.history)
    if best is not None:
        best = search.priced(best) if budget.prices else best
        return Outcome(
            "optimal" if bound >= state.cutoff_for(best.cost) else "feasible",
            best.schedule,
            best.cost,
            float(min(bound, best.cost)) if bound > -np.inf else None,
            price_per_mwh=best.price_per_mwh,
            history=history,
            reserve_price_per_mwh=best.reserve_price_per_mwh,
            custom_cost=best.custom_cost,
            margin_cost_per_mw=best.margin_cost_per_mw,
        )
    if bound == np.inf:
        return Outcome("infeasible", history=history)
    lower_bound = float(bound) if bound > -np.inf else None
    return Outcome("timeout", lower_bound=lower_bound, reason=timeout_cause(case, state), history=history)


def require_solver(name: str) -> None:
    if name != "highs":
        from riskuc.commitment.solver import other

        other.require_solver(name)


def by_priority(case: Case, method: Method, budget: Budget, wind_credit: bool = True) -> Outcome:
    try:
        schedule = priority_schedule(case, method, lambda: budget.seconds_left == 0, wind_credit=wind_credit)
        return Outcome("feasible", with_awards(case, schedule))
    except Infeasible as error:
        return Outcome("infeasible", reason=str(error))
    except OutOfTime:
        return Outcome("timeout", reason=f"{method} was not finished in time")
