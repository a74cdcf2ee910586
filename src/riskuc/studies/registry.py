"""Every kind of study, and the one way to run any of them."""

import time
from dataclasses import dataclass
from pkgutil import resolve_name

from riskuc.formats.notices import collected_notices
from riskuc.studies.result import Provenance, Result
from riskuc.studies.study import Context, Study


@dataclass(frozen=True)
class StudyKind:
    """Each part is "module:name" within riskuc.studies, imported when it is needed."""

    study: str
    result: str
    runner: str

    @property
    def study_type(self) -> type[Study]:
        found: type[Study] = resolve_name(f"riskuc.studies.{self.study}")
        return found

    @property
    def result_type(self) -> type[Result]:
        found: type[Result] = resolve_name(f"riskuc.studies.{self.result}")
        return found


STUDY_KINDS = {
    "solve": StudyKind("operating:SolveStudy", "operating_results:ScheduleResult", "solve:run_solve"),
    "assess": StudyKind("operating:AssessStudy", "operating_results:ScheduleResult", "assess:run_assess"),
    "sweep": StudyKind("operating:SweepStudy", "operating_results:SweepResult", "sweep:run_sweep"),
    "frontier": StudyKind(
        "operating:FrontierStudy", "operating_results:FrontierResult", "frontier:run_frontier"
    ),
    "wind": StudyKind("wind_fit_study:WindStudy", "wind_fit_study:WindResult", "wind_fit:run_wind"),
    "adequacy": StudyKind(
        "adequacy_study:AdequacyStudy", "adequacy_study:AdequacyResult", "adequacy:run_adequacy"
    ),
    "simulate": StudyKind(
        "simulate_study:SimulateStudy", "simulate_results:SimulateResult", "simulate:run_simulate"
    ),
}


def run_study(study: Study, context: Context | None = None) -> Result:
    """Read the study's files, run it, and record where the result came from."""
    context = context or Context()
    with collected_notices() as notices:
        loaded = study.with_inputs()
    result: Result = resolve_name(f"riskuc.studies.{STUDY_KINDS[study.study].runner}")(loaded, context)
    seconds = round(time.monotonic() - context.started, 3)
    return result.model_copy(
        update={
            "notices": tuple(dict.fromkeys([*notices, *result.notices])),
            "seconds": seconds,
            "provenance": Provenance.of(study, loaded),
        }
    )
