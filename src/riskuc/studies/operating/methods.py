"""Running a method for a study: its budget, its progress and its row."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS, handicaps
from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.search.strategy import SMALL_UNIT_PERIODS
from riskuc.errors import InputError
from riskuc.execution.context import Context, Progress
from riskuc.execution.cores import available_cores
from riskuc.studies.operating.case import require_risk_data
from riskuc.studies.operating.describe import summarise
from riskuc.studies.operating.result import MethodSummary
from riskuc.studies.operating.settings import OptimisingStudy
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# (up to this many unit-hours, the default gap)
_DEFAULT_GAPS = ((100, 1e-4), (1000, 1e-3), (np.inf, 5e-3))


def budget_for(study: OptimisingStudy, case: Case, context: Context) -> Budget:
    usual_gap = next(gap for size, gap in _DEFAULT_GAPS if case.unit_hours <= size)
    gap, small = usual_gap if study.gap is None else study.gap, case.unit_periods <= SMALL_UNIT_PERIODS
    # Counting the cores imports Dask, which would be a fifth of a small solve's time.
    cores = context.cores or study.workers or (1 if small else available_cores())
    return Budget(gap, context.started + study.time_limit, cores, study.solver, context.stop)


def progress_reporter(context: Context, **fixed: Any) -> Callable[[SearchState], None]:
    """`fixed` gives fields of the progress that do not come from the search."""

    def report(state: SearchState) -> None:
        best, bound = state.best, state.bound
        context.on_progress(
            Progress(
                stage=state.history[-1].stage if state.history else "building the model",
                seconds=time.monotonic() - context.started,
                cost=best.cost if best else None,
                lower_bound=min(bound, best.cost if best else bound) if np.isfinite(bound) else None,
                gap=max(state.open_gap, 0) if np.isfinite(state.open_gap) else None,
                cuts=state.cuts,
            ).model_copy(update=fixed)
        )

    return report


def require_data_for(case: Case, method: Method) -> None:
    if method in ("ucr-eld", "redispatch"):
        require_risk_data(case, method, response=method == "redispatch")
    if method == "n-1-response":
        require_risk_data(case, method, response=True, failure=False)


def summary_of(case: Case, method: Method, outcome: Outcome) -> MethodSummary:
    row = MethodSummary(method=method, status=outcome.status, remark=outcome.reason or "")
    if outcome.schedule is not None:
        row = summarise(method, outcome.status, case, outcome.schedule)
    if outcome.schedule is not None and method in PRIORITY_METHODS and (unlike := handicaps(case)):
        remarks = row.remark, f"its cost is not like for like: it {' and '.join(unlike)}"
        row = row.model_copy(update={"remark": "; ".join(filter(None, remarks))})
    cost = row.cost if row.cost is None else row.cost + (outcome.custom_cost or 0.0)
    return row.model_copy(update={"cost": cost, "lower_bound": outcome.lower_bound, "gap": outcome.gap})


def extra_cost_range(
    tighter: tuple[float, float | None], looser: tuple[float, float | None]
) -> tuple[float | None, float | None]:
    """From the cost and the bound of each: the least and the most by which the optima differ, where proven."""
    (cost, bound), (looser_cost, looser_bound) = tighter, looser
    if bound is None or looser_bound is None:
        return None, None
    return max(min(bound, cost) - looser_cost, 0.0), max(cost - min(looser_bound, looser_cost), 0.0)


def baseline_summary(
    case: Case, method: Method, budget: Budget, solve: Callable[..., Outcome] = solve_case
) -> MethodSummary:
    """A baseline that lacks its data is a row that says so: it must not cost the user the main result."""
    try:
        require_data_for(case, method)
        return summary_of(case, method, solve(case, method, budget))
    except InputError as error:
        return MethodSummary(method=method, status="infeasible", remark=str(error))
