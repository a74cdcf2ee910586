"""Methods side by side over a range of loads, or of another setting."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS, without_wind
from riskuc.commitment.methods import by_priority, require_solver, solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget
from riskuc.execution.context import Context, Progress
from riskuc.execution.cores import available_cores
from riskuc.execution.parallel import parallel_map, part_context
from riskuc.studies.operating.methods import baseline_summary, budget_for
from riskuc.studies.operating.result import MethodSummary
from riskuc.studies.sweep.cases import Point, sweep_cases
from riskuc.studies.sweep.result import SweepResult, SweepRow
from riskuc.studies.sweep.settings import SweepStudy
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# Rough seconds for a small hour. They order the runs, and share out the time.
_OPTIMAL_EFFORT, _RULE_EFFORT, _LIST_EFFORT = 2.0, 0.4, 0.05
# Most runs end well within their share, so each may take more than it.
_OVERBOOKING = 1.5


class _Finished(NamedTuple):
    summary: MethodSummary
    notices: list[str]
    cut_short: bool


@dataclass(frozen=True)
class _Run:
    point: Point
    method: Method
    wind_credit: bool | None

    @property
    def effort(self) -> float:
        if self.method in PRIORITY_METHODS:
            return _LIST_EFFORT
        return _OPTIMAL_EFFORT if self.method == "optimal" else _RULE_EFFORT


@dataclass(frozen=True)
class _Allowance:
    """What all the runs share. The deadline is on the wall clock, which other processes know too."""

    gap: float
    solver: str
    deadline: float
    workers: int
    home_process: int

    def budget(self, effort: float, later_effort: float) -> Budget:
        side_by_side = 1 if os.getpid() == self.home_process else self.workers
        share = effort / (effort + later_effort / (side_by_side * _OVERBOOKING))
        seconds = share * max(self.deadline - time.time(), 0.0)
        return Budget(self.gap, time.monotonic() + seconds, 1, self.solver, part_context().stop)


def run(study: SweepStudy, context: Context) -> SweepResult:
    sweep = sweep_cases(study)
    runs = [run for point in sweep.points for run in _runs(study, point)]
    finished = dict(_summaries(study, runs, context))
    summaries = {index: each.summary for index, each in finished.items()}
    solver_notices = dict.fromkeys(notice for each in finished.values() for notice in each.notices)
    unfinished = len(runs) - sum(not each.cut_short for each in finished.values())
    rows = tuple(
        SweepRow(
            **dict(
                summaries.get(index) or MethodSummary(method=run.method, status="timeout", remark="stopped")
            ),
            load_mw=float(run.point.case.load_mw.max()),
            value=run.point.value,
            wind_credit=run.wind_credit,
        )
        for index, run in enumerate(runs)
    )
    case = sweep.points[0].case
    return SweepResult(
        system_name=case.system.name,
        notices=(
            *sweep.notices,
            *solver_notices,
            *_notices(study, case, len(runs), unfinished, context.stop.is_set()),
        ),
        vary=study.vary,
        limits=sweep.limits,
        rows=rows,
    )


def _runs(study: SweepStudy, point: Point) -> Iterator[_Run]:
    for method in dict.fromkeys(study.methods):
        yield _Run(point, method, True if study.vary == "wind" else None)
        if study.vary == "wind" and (method in PRIORITY_METHODS or point.case.axis.hours <= 1):
            yield _Run(point, method, False)


def _summaries(study: SweepStudy, runs: list[_Run], context: Context) -> Iterator[tuple[int, _Finished]]:
    """The quick methods go first, so that the time that they leave goes to the slow ones."""
    case = runs[0].point.case
    budget = budget_for(study, case, context)
    require_solver(study.solver)
    workers = min(study.workers or available_cores(), context.cores or len(runs))
    allowance = _Allowance(budget.gap, study.solver, time.time() + budget.seconds_left, workers, os.getpid())
    order = sorted(range(len(runs)), key=lambda index: runs[index].effort)
    *later_efforts, effort = accumulate((runs[index].effort for index in reversed(order)), initial=0.0)
    items = [(runs[index], later) for index, later in zip(order, reversed(later_efforts), strict=True)]
    seconds_each = min(effort * case.periods, study.time_limit) / len(runs)
    finished = parallel_map(partial(_summary, allowance), items, study, context, seconds_each)
    for done, (position, each) in enumerate(finished, start=1):
        seconds = time.monotonic() - context.started
        context.on_progress(Progress(stage=each.summary.method, seconds=seconds, done=done, total=len(runs)))
        yield order[position], each


def _summary(allowance: _Allowance, item: tuple[_Run, float]) -> _Finished:
    run, later_effort = item
    case, budget = run.point.case, allowance.budget(run.effort, later_effort)
    if run.method in PRIORITY_METHODS:
        # A list has no best-so-far: to cut it short would waste the time that it has taken.
        budget = allowance.budget(run.effort, 0.0)
    solve, outcomes = _without_wind_credit if run.wind_credit is False else solve_case, list[Outcome]()

    def solved(case: Case, method: Method, budget: Budget) -> Outcome:
        outcomes.append(solve(case, method, budget))
        return outcomes[0]

    summary = baseline_summary(case, run.method, budget, solved)
    return _Finished(summary, budget.notices, any(_cut_short(run.method, each) for each in outcomes))


def _without_wind_credit(case: Case, method: Method, budget: Budget) -> Outcome:
    """The units that the method commits with no wind, dispatched by the same method with the wind."""
    if method in PRIORITY_METHODS:
        return by_priority(case, method, budget, wind_credit=False)
    calm = solve_case(without_wind(case), method, budget.share(0.7))
    if calm.schedule is None or not case.wind_mw.any():
        return calm
    # A quick start that is off stays free, since it is no reserve while it is held off.
    units = tuple(
        unit.updated(must_run=True) if on.any() else unit if quick else unit.updated(status_off=1.0)
        for unit, on, quick in zip(case.system.units, calm.schedule.on, case.is_quick, strict=True)
    )
    if not calm.schedule.on.any():
        return calm
    windy = solve_case(case.with_system(units=units), method, budget)
    if windy.schedule is None or (not _cut_short(method, calm) and windy.status != "optimal"):
        return windy
    return replace(windy, status=calm.status, ran_its_course=calm.ran_its_course)


def _cut_short(method: Method, outcome: Outcome) -> bool:
    """A list proves nothing, and some searches end with no bound although they had all the time they needed."""
    unproven = outcome.status == "feasible" and method not in PRIORITY_METHODS and not outcome.ran_its_course
    return unproven or outcome.status == "timeout"


def _notices(study: SweepStudy, case: Case, runs: int, unfinished: int, stopped: bool) -> Iterator[str]:
    if study.vary == "wind" and case.axis.hours > 1 and set(study.methods) - set(PRIORITY_METHODS):
        yield "Over several hours, only the priority lists are also shown without credit for wind."
    if unfinished:
        cause = ", as the sweep was stopped" if stopped else "; --time-limit gives them more time"
        yield f"{unfinished} of {runs} runs were cut short{cause}."
