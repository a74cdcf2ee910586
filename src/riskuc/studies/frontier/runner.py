"""The frontier study: cost against the risk limit.

Limits are taken from the loosest to the tightest. The model, its valid cuts and the bound of each hold for the
next, and a schedule serves every limit that it meets.
"""

from dataclasses import replace

import numpy as np

from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS
from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.run import WarmStart
from riskuc.commitment.search.state import Budget
from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.studies.frontier.result import FrontierPoint, FrontierResult
from riskuc.studies.frontier.settings import FrontierStudy
from riskuc.studies.operating.case import build_case, require_risk_data
from riskuc.studies.operating.methods import (
    baseline_summary,
    budget_for,
    extra_cost_range,
    progress_reporter,
    summary_of,
)
from riskuc.system.case import Case

_DEFAULT_RANGE = (1e-2, 1e-5)
# Most points close at once, so each may take this many times its even share of the time that is left.
_SHARES = 2.5


def run(study: FrontierStudy, context: Context) -> FrontierResult:
    name = f"max_{study.index}"
    if getattr(study, name) is not None:
        raise InputError(f"{name}: the frontier varies this limit; give its values with --limits")
    case = build_case(study)
    require_risk_data(case, "the frontier", response=study.index == "cgrr")
    limits = sorted(set(study.limits or default_limits(study.points)), reverse=True)
    cases = [replace(case, limits=case.limits.model_copy(update={name: limit})) for limit in limits]
    budget = budget_for(study, case, context)
    methods = [method for method in dict.fromkeys(study.compare) if method != "optimal"]
    share = 1 / (len(limits) + sum(method not in PRIORITY_METHODS for method in methods))
    baselines = tuple(baseline_summary(case, method, budget.share(share)) for method in methods)

    outcomes, warm = list[Outcome](), WarmStart()
    for done, point in enumerate(cases):
        report = progress_reporter(context, stage=f"{name} {limits[done]:.3g}", done=done, total=len(cases))
        if outcomes and outcomes[-1].status == "infeasible":
            outcomes.append(Outcome("infeasible", reason="a looser limit is already out of reach"))
            continue
        left = len(cases) - done
        outcomes.append(
            solve_case(point, "optimal", budget.share(_SHARES / (left + _SHARES - 1)), report, warm)
        )
    return FrontierResult(
        system_name=case.system.name,
        index=study.index,
        rows=_rows(limits, cases, _never_dearer_when_looser(outcomes, budget)),
        baselines=baselines,
        notices=(*case.system.notices, *budget.notices),
    )


def default_limits(count: int) -> list[float]:
    return [float(f"{limit:.3g}") for limit in np.geomspace(*_DEFAULT_RANGE, count)]


def _never_dearer_when_looser(outcomes: list[Outcome], budget: Budget) -> list[Outcome]:
    outcomes = outcomes.copy()
    for index in range(len(outcomes) - 2, -1, -1):
        looser, tighter = outcomes[index], outcomes[index + 1]
        if tighter.cost is not None and (looser.cost is None or tighter.cost < looser.cost):
            bound = None if looser.lower_bound is None else min(looser.lower_bound, tighter.cost)
            better = replace(tighter, lower_bound=bound)
            closed = looser.status == "optimal" or (better.gap is not None and better.gap <= budget.gap)
            outcomes[index] = replace(better, status="optimal" if closed else "feasible")
    return outcomes


def _rows(limits: list[float], cases: list[Case], outcomes: list[Outcome]) -> tuple[FrontierPoint, ...]:
    rows: list[FrontierPoint] = []
    for limit, case, outcome in zip(limits, cases, outcomes, strict=True):
        summary = summary_of(case, "optimal", outcome)
        step = {}
        if rows and summary.cost is not None and (before := rows[-1].cost) is not None:
            lower, upper = extra_cost_range(
                (summary.cost, summary.lower_bound), (before, rows[-1].lower_bound)
            )
            step = {"step_cost": summary.cost - before, "step_cost_lower": lower, "step_cost_upper": upper}
        rows.append(FrontierPoint(**dict(summary) | step, limit=limit))
    return tuple(rows)
