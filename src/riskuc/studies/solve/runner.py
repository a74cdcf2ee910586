"""The solve study: one method's schedule, beside the baselines and what its limits cost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS, suggested_max_cgrr
from riskuc.commitment.least_bad.effort import best_effort
from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.rolling import solve_rolling
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.verify.schedule import schedule_cost
from riskuc.execution.context import Context
from riskuc.network.grid import Grid
from riskuc.studies.operating.case import build_case, stated_limits
from riskuc.studies.operating.describe import describe_periods, schedule_fields, tie_remark
from riskuc.studies.operating.methods import (
    baseline_summary,
    budget_for,
    extra_cost_range,
    progress_reporter,
    require_data_for,
)
from riskuc.studies.operating.network_risk import network_duties, network_notices
from riskuc.studies.operating.result import Iteration, Period, ScheduleResult
from riskuc.studies.solve.clearance import with_clearance_cost
from riskuc.studies.solve.least_bad import least_bad_fields, reason_of
from riskuc.studies.solve.own_model import custom_notices, require_one_model, write_model
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.case import Case
from riskuc.system.criteria import Limits

_PRICE_RISK_UNIT_HOURS = 1000
# Each further MILP may take this much time, as a share of the main one's.
_SIDE_SHARE = 0.1


def run(study: SolveStudy, context: Context) -> ScheduleResult:
    case = replace(build_case(study), customize=context.customize)
    require_one_model(study, case, _rolls(study, case))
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
    main_budget = replace(budget.share(1 / (1 + _SIDE_SHARE * side_solves)), prices=True)
    main_budget = replace(main_budget, keeps_model=study.write_model is not None)
    solve, on_tick = partial(_solve, study, case), progress_reporter(context)
    if study.best_effort:
        window_h = (study.window, study.look_ahead) if study.window and _rolls(study, case) else None
        outcome = best_effort(case, study.method, main_budget, on_tick, solve, window_h)
    else:
        outcome = solve(main_budget, on_tick)
    budget.notices.extend([*write_model(study, outcome), *custom_notices(study, case)])
    fields = {}
    if outcome.schedule is not None:
        periods = _with_prices(case, describe_periods(case, outcome.schedule), outcome)
        fields = schedule_fields(case, outcome.schedule, periods)
        fields |= {"cost": fields["cost"] + (outcome.custom_cost or 0.0), "custom_cost": outcome.custom_cost}
        budget.notices.extend(network_notices(case, periods))
        if study.method == "optimal":
            fields["network_duties"] = network_duties(case, outcome.schedule, outcome.price_per_mwh)
        fields |= least_bad_fields(study, case, outcome, periods)
    for number, method in enumerate(later):
        baselines[method] = baseline_summary(case, method, budget.share(1 / (side_solves - number)))
    if fields.get("edge") and study.method == "optimal" and not outcome.least_bad:
        fields["edge"] = with_clearance_cost(
            fields["edge"], case, outcome, budget, context.started, price_risk
        )
    if price_risk and outcome.schedule is not None and not outcome.least_bad:
        fields |= _cost_of_limits(study, case, outcome, budget)

    return ScheduleResult(
        study="solve",
        system_name=case.system.name,
        status=outcome.status,
        method=study.method,
        step_min=case.axis.step_min,
        timezone=case.axis.timezone,
        lower_bound=outcome.lower_bound,
        gap=outcome.gap,
        reason=reason_of(study, outcome),
        limits=stated_limits(study),
        clearance_mw=study.clearance,
        resolution_mw=case.resolution_mw or None,
        suggested_max_cgrr=suggested_max_cgrr(case),
        baselines=tuple(baselines[method] for method in others),
        history=_history(outcome, context),
        notices=(*case.system.notices, *budget.notices, *_notices(study, case, outcome, budget)),
        **fields,
    )


def _rolls(study: SolveStudy, case: Case) -> bool:
    fixed = case.axis.periods_in(study.window or case.axis.hours)
    return fixed < case.periods and study.method not in PRIORITY_METHODS


def _solve(study: SolveStudy, case: Case, budget: Budget, on_tick: Callable[[SearchState], None]) -> Outcome:
    if study.window is None or not _rolls(study, case):
        return solve_case(case, study.method, budget, on_tick)
    return solve_rolling(case, study.method, budget, study.window, study.look_ahead, on_tick)


def _with_prices(case: Case, periods: tuple[Period, ...], outcome: Outcome) -> tuple[Period, ...]:
    if outcome.price_per_mwh is None:
        return periods
    price = outcome.price_per_mwh.round(6) + 0.0
    system_price, buses = price[0], tuple[str, ...]()
    if case.network:
        grid = Grid.of(case.system)
        system_price, buses = (grid.load_share * price).sum(axis=0), grid.bus_names
    by_bus = (dict(zip(buses, column, strict=False)) for column in price.T.tolist())
    products, reserve_price = [each.name for each in case.system.reserves], outcome.reserve_price_per_mwh
    reserve_price = price[:0] if reserve_price is None else reserve_price.round(6) + 0.0
    by_product = (dict(zip(products, column, strict=False)) for column in reserve_price.T.tolist())
    keys = "price_per_mwh", "bus_price_per_mwh", "reserve_price_per_mwh"
    return tuple(
        period.model_copy(update=dict(zip(keys, prices, strict=True)))
        for period, *prices in zip(periods, system_price.tolist(), by_bus, by_product, strict=True)
    )


def _cost_of_limits(
    study: SolveStudy, case: Case, outcome: Outcome, budget: Budget
) -> dict[str, float | None]:
    assert outcome.schedule is not None
    plain = _solve(study, replace(case, limits=Limits()), budget, lambda _: None)
    if plain.schedule is None:
        return {}
    with_limits = schedule_cost(case, outcome.schedule).total + (outcome.custom_cost or 0.0)
    # The schedule with the limits is also one without them.
    without = min(schedule_cost(case, plain.schedule).total + (plain.custom_cost or 0.0), with_limits)
    # The bound on a cost that includes unserved energy says nothing of the rest, so that stands as it was found.
    bound = with_limits if case.limits.voll_per_mwh else outcome.lower_bound
    lower, upper = extra_cost_range((with_limits, bound), (without, plain.lower_bound))
    return {
        "cost_without_limits": without,
        "cost_of_limits": with_limits - without,
        "cost_of_limits_lower": lower,
        "cost_of_limits_upper": upper,
    }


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
    if study.method in PRIORITY_METHODS or outcome.least_bad:
        return notices
    if study.method != "optimal" and stated_limits(study):
        notices.append(f"{study.method} follows its own rule: the limits are checked, but not held.")
    if outcome.schedule is not None and (remark := tie_remark(case, study.method, outcome.schedule)):
        notices.append(f"{study.method} {remark}.")
    if _rolls(study, case):
        notices.append(
            "Each window is solved to the gap by itself; no bound is proven for the whole horizon."
        )
    elif outcome.status == "feasible" and not outcome.ran_its_course:
        ending = "was stopped" if budget.stop.is_set() else "ended"
        notices.append(
            f"The search {ending} before a gap of {budget.gap:.2%} was proven; this is its best schedule."
        )
    return notices
