"""The schedule to assess, and the case that it serves."""

from riskuc.errors import InputError, some_names
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.study import loaded
from riskuc.studies.operating.case import WIND_NAME, case_of, operating_system
from riskuc.studies.operating.plan_outages import with_plan_outages
from riskuc.studies.operating.stated_schedule import scheduled
from riskuc.system.case import Case
from riskuc.system.renewable import Renewable
from riskuc.system.schedule import Schedule, StatedPeriod, StatedSchedule


def stated_case(study: AssessStudy) -> tuple[Case, Schedule]:
    """The system's own load is not used."""
    joiner = Joiner(study if study.schedule else study.model_copy(update={"schedule": _output_column(study)}))
    periods, system = joiner.periods(), operating_system(study, joiner)
    running = {name for period in periods for name in period.output_mw | period.storage_mw}
    if names := [name for name in study.units_out if name in running]:
        raise InputError(f"units_out: the schedule runs {some_names(names)}; change one of the two")
    wind_mw = [period.renewable_output_mw.get(WIND_NAME) for period in periods]
    if None not in wind_mw and not system.renewables:
        wind = Renewable.model_validate({"name": WIND_NAME, "kind": "wind", "max_mw": wind_mw})
        notices = (*system.notices, "The schedule's own wind output is taken as --wind.")
        system = system.model_copy(update={"renewables": (wind,), "notices": notices})
        study = study.model_copy(update={"wind": wind.max_mw})
    if study.resolution is None and (stated := loaded(study.schedule)):
        study = study.model_copy(update={"resolution": stated.resolution_mw})
    system, schedule = scheduled(with_plan_outages(system, periods, study), periods, study.resolution)
    case = case_of(system, study)
    if not case.system.reserves:
        return case, schedule
    from riskuc.commitment.awards import with_awards

    return case, with_awards(case, schedule)


def _output_column(study: AssessStudy) -> StatedSchedule:
    units = [unit for unit in loaded(study.system).units if unit.name not in study.units_out]
    output_mw = {unit.name: max(unit.output_mw, 0.0) for unit in units if unit.output_mw is not None}
    if not output_mw:
        raise InputError(
            "schedule: there is none; give --schedule FILE, or an output_mw column in the units table"
        )
    return StatedSchedule(periods=(StatedPeriod(output_mw=output_mw),))
