"""The report of solve and assess."""

from riskuc.report.content import Content
from riskuc.report.pages.schedule.causes import causes_section, check_section
from riskuc.report.pages.schedule.dispatch import dispatch_section
from riskuc.report.pages.schedule.facts import headline_facts
from riskuc.report.pages.schedule.grid import network_section, storage_section
from riskuc.report.pages.schedule.risk import risk_section
from riskuc.report.pages.schedule.search import baselines_section, search_section
from riskuc.report.pages.schedule.tables import tables_section
from riskuc.studies.operating.result import ScheduleResult


def content(result: ScheduleResult) -> Content:
    of_periods = (
        dispatch_section,
        risk_section,
        tables_section,
        causes_section,
        check_section,
        storage_section,
        network_section,
    )
    sections = [section(result) for section in of_periods if result.periods]
    return Content(
        title="Schedule" if result.study == "solve" else "Risk of a schedule",
        facts=headline_facts(result),
        sections=[*sections, baselines_section(result), search_section(result)],
        warnings=result.violations,
    )
