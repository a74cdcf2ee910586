"""The report of a simulation."""

from riskuc.report.content import Content
from riskuc.report.pages.simulate.schedule import schedule_content
from riskuc.report.pages.simulate.years import years_content
from riskuc.studies.simulate.result import SimulateResult


def content(result: SimulateResult) -> Content:
    return schedule_content(result) if result.mode == "schedule" else years_content(result)
