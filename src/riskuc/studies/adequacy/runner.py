"""Long-run generation adequacy: the capacity table of a fleet against a year of load."""

from collections.abc import Iterator

from riskuc.capacity_tables.evaluation import Evaluation
from riskuc.errors import some_names
from riskuc.execution.context import Context
from riskuc.studies.adequacy import details
from riskuc.studies.adequacy.fleet import system_fleet
from riskuc.studies.adequacy.inputs import ChosenLoad, chosen_load
from riskuc.studies.adequacy.result import AdequacyResult
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.adequacy.wind import with_wind
from riskuc.studies.long_run import left_out, long_run_system
from riskuc.system.system import System


def run(study: AdequacyStudy, context: Context) -> AdequacyResult:
    system = long_run_system(study)
    chosen = chosen_load(study, system)
    notices = [*system.notices, *left_out(system)]
    if system.lines:
        notices.append(
            "The network is left out: all generation can reach all load. `riskuc simulate` includes it."
        )
    fleet, wind = with_wind(system_fleet(study, system, chosen, notices), study, system, chosen.load, notices)
    evaluation = Evaluation.of(fleet, chosen.load, study.load_sigma, study.step)
    notices += _caveats(study, system, chosen, evaluation)
    elcc = details.elcc(study, evaluation, {farm.name: farm.capacity_mw for farm in wind}, notices)
    ranking = details.ranking(study, evaluation, notices)

    table, indices, peak = evaluation.table, evaluation.indices(), evaluation.peak_loads()
    short_h = 24 * evaluation.lole() if indices.lole_h is None else indices.lole_h
    energy_mwh = chosen.load.energy_mwh
    return AdequacyResult(
        system_name=system.name,
        notices=tuple(notices),
        **vars(indices),
        lolp=min(short_h * chosen.years / chosen.load.hours, 1.0),
        loep=indices.eens_mwh / energy_mwh if indices.eens_mwh is not None and energy_mwh else None,
        mean_duration_h=short_h / indices.lolf if indices.lolf else None,
        lolp_at_peak=float(table.lolp(peak.mw) @ peak.probability),
        load_model=chosen.model,
        load_note=chosen.note,
        load_hours=chosen.load.hours,
        load_years=chosen.years,
        step_min=system.time.step_min,
        peak_mw=chosen.peak_mw,
        energy_mwh=energy_mwh,
        installed_mw=sum(unit.p_max_mw for unit in system.units),
        capacity_states=len(table.capacity),
        step_mw=evaluation.step_mw,
        lole_bounds=evaluation.lole_bounds(),
        wind=tuple(wind),
        elcc=elcc,
        ranking=ranking,
        by_peak=details.by_peak(evaluation),
        by_week=details.by_week(evaluation) if chosen.model != "constant" else (),
        outage_table=details.outage_table(table),
    )


def _caveats(
    study: AdequacyStudy, system: System, chosen: ChosenLoad, evaluation: Evaluation
) -> Iterator[str]:
    if chosen.years != round(chosen.years):
        yield f"The load is not a whole year. {chosen.note}"
    if (step_mw := evaluation.step_mw) != study.step:
        yield f"The exact capacity table is too long, so outages are on a grid of {step_mw:g} MW (--step)."
    if chosen.model in ("daily-peaks", "duration-curve"):
        return
    rateless = {part.name for part in evaluation.fleet.components if not part.has_rates}
    if units := [unit.name for unit in system.units if unit.name in rateless]:
        yield f"Frequency and duration need repair_h, which is missing for {some_names(units, 4)}."
    elif rateless:
        yield (
            "Frequency and duration are not given: a distribution of wind does not say how fast it changes. "
            "A measured series for the hours of the load does, and so does `riskuc simulate`."
        )
