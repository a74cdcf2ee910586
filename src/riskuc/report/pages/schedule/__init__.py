"""The report of solve and assess."""

from riskuc.report.content import LEAST_BAD, Content, Fact
from riskuc.report.methods import limits_text
from riskuc.report.pages.schedule import dispatch, facts, grid, network_risk, risk, rules, search, tables
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import ScheduleResult

_OF_PERIODS = (
    dispatch.section,
    risk.section,
    network_risk.section,
    tables.figures,
    tables.causes,
    tables.check,
    rules.reserves,
    rules.group_limits,
    rules.bids,
    grid.storage,
    grid.network,
)


def content(result: ScheduleResult) -> Content:
    axis = PeriodAxis(result.step_min, [period.time for period in result.periods])
    no_schedule = [Fact("Status", result.status, limits_text(result.limits), "bad")]
    sections = [section(result, axis) for section in _OF_PERIODS if result.periods]
    return Content(
        title=facts.title(result),
        facts=facts.headline(result, axis) if result.periods else no_schedule,
        sections=[*sections, search.baselines(result, axis), search.section(result)],
        warnings=facts.warnings(result),
        alarm=LEAST_BAD if result.best_effort else "",
        alarm_details=result.shortfalls,
    )
