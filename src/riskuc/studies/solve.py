"""The solve study: one method's schedule, beside the baselines and what its limits cost."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.priority_list import PRIORITY_METHODS, suggested_max_cgrr
from riskuc.commitment.rolling import solve_rolling
from riskuc.commitment.search.board import Board, Budget
from riskuc.commitment.search.strategy import SMALL_UNIT_HOURS
from riskuc.commitment.verify import schedule_cost, violations
from riskuc.errors import InputError
from riskuc.studies.case import build_case, require_risk_data, stated_limits
from riskuc.studies.describe import describe_periods, meets_limits, summarise, unserved_cost
from riskuc.studies.operating import OptimisingStudy, SolveStudy
from riskuc.studies.operating_results import Iteration, MethodSummary, Period, ScheduleResult
from riskuc.studies.parallel.pool import available_cores
from riskuc.studies.study import Context, Progress
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method

# (up to this many unit-hours, the default gap)
_DEFAULT_GAPS = ((100, 1e-4), (1000, 1e-3), (np.inf, 5e-3))
_PRICE_RISK_UNIT_HOURS = 1000
# Each further MILP may take this much time, as a share of the main one's.
_SIDE_SHARE = 0.1


def budget_for(study: OptimisingStudy, case: Case, context: Context) -> Budget:
    gap = (
        next(gap for size, gap in _DEFAULT_GAPS if case.unit_hours <= size)
        if study.gap is None
        else study.gap
    )
    # Counting the cores imports Dask, which would be a fifth of a small solve's time.
    cores = context.cores or study.workers or (available_cores() if case.unit_hours > SMALL_UNIT_HOURS else 1)
    return Budget(gap, context.started + study.time_limit, cores, study.solver, context.stop)


def progress_reporter(context: Context, **fixed: Any) -> Callable[[Board], None]:
    """`fixed` gives fields of the progress that do not come from the search."""

    def report(board: Board) -> None:
        best, bound = board.best, board.bound
        context.on_progress(
            Progress(
                stage=board.history[-1].stage if board.history else "building the model",
                seconds=time.monotonic() - context.started,
                cost=best.cost if best else None,
                lower_bound=min(bound, best.cost if best else bound) if np.isfinite(bound) else None,
                gap=max(board.open_gap, 0) if np.isfinite(board.open_gap) else None,
                cuts=board.cuts,
            ).model_copy(update=fixed)
        )

    return report


def require_data_for(case: Case, method: Method) -> None:
    if method in ("ucr-eld", "redispatch"):
        require_risk_data(case, method, response=method == "redispatch")
    if method == "n-1-response":
        require_risk_data(case, method, response=True, failure=False)


def summary_of(case: Case, method: Method, outcome: Outcome) -> MethodSummary:
    remark = outcome.reason or ""
    if outcome.schedule is not None and (broken := violations(case, outcome.schedule)):
        remark = f"breaks {len(broken)} constraint{'s' * (len(broken) > 1)}, first: {broken[0]}"
    return summarise(
        method,
        outcome.status,
        case,
        outcome.schedule,
        lower_bound=outcome.lower_bound,
        gap=outcome.gap,
        remark=remark,
    )


def baseline_summary(case: Case, method: Method, budget: Budget) -> MethodSummary:
    """A baseline that lacks its data is a row that says so: it must not cost the user the main result."""
    try:
        require_data_for(case, method)
        return summary_of(case, method, solve_case(case, method, budget))
    except InputError as error:
        return MethodSummary(method=method, status="infeasible", remark=str(error))


def run_solve(study: SolveStudy, context: Context) -> ScheduleResult:
    case = build_case(study)
    require_data_for(case, study.method)
    budget = budget_for(study, case, context)
    others = [method for method in dict.fromkeys(study.compare) if method != study.method]
    price_risk = case.unit_hours <= _PRICE_RISK_UNIT_HOURS if study.price_risk is None else study.price_risk
    price_risk = price_risk and study.method == "optimal" and case.limits != Limits()

    # The priority lists are quick, and go first so that they are there however the search ends.
    baselines = {
        m: baseline_summary(case, m, budget.share(_SIDE_SHARE)) for m in others if m in PRIORITY_METHODS
    }
    later = [method for method in others if method not in baselines]
    side_solves = len(later) + price_risk
    outcome = _solve(
        study, case, budget.share(1 / (1 + _SIDE_SHARE * side_solves)), progress_reporter(context)
    )
    fields = _schedule_fields(case, outcome)
    for number, method in enumerate(later):
        baselines[method] = baseline_summary(case, method, budget.share(1 / (side_solves - number)))
    if price_risk and outcome.schedule is not None:
        fields |= _cost_of_limits(study, case, outcome, budget)

    return ScheduleResult(
        study="solve",
        system_name=case.system.name,
        status=outcome.status,
        method=study.method,
        lower_bound=outcome.lower_bound,
        gap=outcome.gap,
        reason=outcome.reason,
        limits=stated_limits(study),
        suggested_max_cgrr=suggested_max_cgrr(case),
        baselines=tuple(baselines[method] for method in others),
        history=_history(outcome, context),
        notices=(*case.system.notices, *_notices(study, case, outcome, budget)),
        **fields,
    )


def _solve(study: SolveStudy, case: Case, budget: Budget, on_tick: Callable[[Board], None]) -> Outcome:
    if study.window is None or study.window >= case.periods or study.method in PRIORITY_METHODS:
        return solve_case(case, study.method, budget, on_tick)
    return solve_rolling(case, study.method, budget, study.window, study.look_ahead, on_tick)


def _schedule_fields(case: Case, outcome: Outcome) -> dict[str, Any]:
    """Cost and risk are computed afresh, from the schedule as it is written out."""
    if outcome.schedule is None:
        return {}
    periods = _with_prices(case, describe_periods(case, outcome.schedule), outcome)
    costs, unserved = schedule_cost(case, outcome.schedule), unserved_cost(case, periods)
    return {
        "periods": periods,
        "cost": costs.total + (unserved or 0.0),
        "start_cost": float(costs.starts.sum()),
        "unserved_cost": unserved,
        "meets_limits": meets_limits(case, periods),
        "violations": tuple(violations(case, outcome.schedule)),
    }


def _with_prices(case: Case, periods: tuple[Period, ...], outcome: Outcome) -> tuple[Period, ...]:
    if outcome.price_per_mwh is None:
        return periods
    price = outcome.price_per_mwh.round(6) + 0.0
    system_price, buses = price[0], tuple[str, ...]()
    if case.network:
        from riskuc.network.grid import Grid

        grid = Grid.of(case.system)
        system_price, buses = (grid.load_share * price).sum(axis=0), grid.bus_names
    return tuple(
        period.model_copy(
            update={
                "price_per_mwh": float(system_price[t]),
                "bus_price_per_mwh": dict(zip(buses, price[:, t].tolist(), strict=False)),
            }
        )
        for t, period in enumerate(periods)
    )


def _cost_of_limits(study: SolveStudy, case: Case, outcome: Outcome, budget: Budget) -> dict[str, float]:
    assert outcome.schedule is not None
    plain = _solve(study, replace(case, limits=Limits()), budget, lambda _: None)
    if plain.schedule is None:
        return {}
    with_limits = schedule_cost(case, outcome.schedule).total
    # The schedule with the limits is also one without them.
    without = min(schedule_cost(case, plain.schedule).total, with_limits)
    return {"cost_without_limits": without, "cost_of_limits": with_limits - without}


def _history(outcome: Outcome, context: Context) -> tuple[Iteration, ...]:
    return tuple(
        Iteration(
            seconds=round(step.at - context.started, 3),
            stage=step.stage,
            cost=step.cost,
            lower_bound=step.bound,
            cuts=step.cuts,
            risk_over_limit=step.risk_over_limit,
        )
        for step in outcome.history
    )


def _notices(study: SolveStudy, case: Case, outcome: Outcome, budget: Budget) -> list[str]:
    notices = []
    if study.method != "optimal" and case.limits.voll_per_mwh:
        notices.append(f"{study.method} does not weigh unserved energy; its cost is added afterwards.")
    if study.method in PRIORITY_METHODS:
        return notices
    if study.method != "optimal" and stated_limits(study):
        notices.append(f"{study.method} follows its own rule: the limits are checked, but not held.")
    if study.window is not None and study.window < case.periods:
        notices.append(
            "Each window is solved to the gap by itself; no bound is proven for the whole horizon."
        )
    elif outcome.status == "feasible":
        ending = "was stopped" if budget.stop.is_set() else "ended"
        notices.append(
            f"The search {ending} before a gap of {budget.gap:.2%} was proven; this is its best schedule."
        )
    return notices
