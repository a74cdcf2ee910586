"""The report of solve and assess."""

from riskuc.report.content import Content, Fact
from riskuc.report.methods import limits_text
from riskuc.report.pages.schedule import dispatch, facts, grid, risk, search, tables
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import ScheduleResult

_OF_PERIODS = (
    dispatch.section,
    risk.section,
    tables.figures,
    tables.causes,
    tables.check,
    grid.storage,
    grid.network,
)


def content(result: ScheduleResult) -> Content:
    axis = PeriodAxis(result.step_min, [period.time for period in result.periods])
    no_schedule = [Fact("Status", result.status, limits_text(result.limits), "bad")]
    sections = [section(result, axis) for section in _OF_PERIODS if result.periods]
    return Content(
        title="Schedule" if result.study == "solve" else "Risk of a schedule",
        facts=facts.headline(result, axis) if result.periods else no_schedule,
        sections=[*sections, search.baselines(result, axis), search.section(result)],
        warnings=result.violations,
    )
