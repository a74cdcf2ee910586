"""`riskuc simulate`."""

from riskuc.studies.simulate_results import SimulateResult
from riskuc.studies.simulate_study import SimulateStudy
from riskuc.studies.simulation.long_run import simulate_years
from riskuc.studies.simulation.schedule import simulate_schedule
from riskuc.studies.study import Context


def run_simulate(study: SimulateStudy, context: Context) -> SimulateResult:
    return simulate_years(study, context) if study.schedule is None else simulate_schedule(study, context)
