"""`riskuc simulate`."""

from riskuc.execution.context import Context
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.simulate.schedule import simulate_schedule
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.studies.simulate.years import simulate_years


def run(study: SimulateStudy, context: Context) -> SimulateResult:
    return simulate_years(study, context) if study.schedule is None else simulate_schedule(study, context)
