"""The simulation of generation and transmission: year by year, unless a schedule is given."""

from functools import partial
from typing import Any

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.simulation.core.estimate import Moments, estimate
from riskuc.simulation.years.model import BulkModel
from riskuc.simulation.years.years import Years, run_years
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run import long_run_system
from riskuc.studies.simulate import performance
from riskuc.studies.simulate.bulk_model import bulk_model, model_notices
from riskuc.studies.simulate.comparison import candidates_of, cheapest, compared, wind_elcc_mw
from riskuc.studies.simulate.network import by_point, network_notices, point_names
from riskuc.studies.simulate.result import Indices, SimulateResult
from riskuc.studies.simulate.sampling import Sampling, sample_limits
from riskuc.studies.simulate.schedule import simulate_schedule
from riskuc.studies.simulate.settings import MOST_YEARS, SimulateStudy
from riskuc.studies.simulate.yearly_indices import index_columns, interruption_costs, overload_hours
from riskuc.system.system import System

# Every year's values are kept for every bus with load.
_MOST_BUS_YEARS = 20_000_000


def run(study: SimulateStudy, context: Context) -> SimulateResult:
    if study.schedule is not None:
        return simulate_schedule(study, context)
    system = long_run_system(study)
    model = bulk_model(study, system)
    candidates = candidates_of(study, system, model)
    most = min(MOST_YEARS, _MOST_BUS_YEARS // (1 + len(model.grid.load_buses)) // (10 if study.yearly else 1))
    if sample_limits(study, "years")[1] > most:
        raise InputError(
            f"years: at most {most:,} can be kept for this system; lower --years or --max-samples"
        )

    sampling = Sampling(study, context, "years", model.block_years)
    blocks = sampling.run(partial(run_years, model), lambda block: Moments.of(block["energy_mwh"]))
    years = Years.joined(list(blocks))
    indices, bus_indices = by_point(index_columns(years, model), model.grid)
    details = {} if study.state_sampling else _chronological(study, system, model, years, indices)
    alternatives = tuple(compared(candidates, years, sampling))
    elcc_mw = wind_elcc_mw(model, sampling) if study.elcc else {}

    notices = [*system.notices, *network_notices(system), *model_notices(study, system, model)]
    if alternatives and cheapest(alternatives) is None:
        notices.append(f"No alternative keeps the healthy share at {study.min_healthy:g} in every year.")
    if study.elcc and len(elcc_mw) < 2 and not context.stop.is_set():
        notices.append(
            "An ELCC is left out: without the farms, the risk is 0 or above any that was tried with them."
        )
    return SimulateResult(
        system_name=system.name,
        notices=(*notices, *sampling.notices()),
        mode="state sampling" if study.state_sampling else "sequential",
        **sampling.facts(),
        hours=model.demand.hours,
        step_min=model.demand.time.step_min,
        load_model=model.demand.model,
        peak_mw=round(model.demand.total_mw.max(), 9),
        policy=model.policy.name,
        programs_solved=years.programs_solved,
        system=indices,
        buses=bus_indices,
        overload_h=overload_hours(years, model),
        alternatives=alternatives,
        chosen_alternative=cheapest(alternatives),
        elcc_mw=elcc_mw,
        **details,
    )


def _chronological(
    study: SimulateStudy, system: System, model: BulkModel, years: Years, indices: Indices
) -> dict[str, Any]:
    """The parts of the result that need events and whole years. Adds the system's own to `indices`."""
    series, groups = performance.system_series(years, model), tuple(performance.groups(years, model, system))
    costs, own = tuple(interruption_costs(years, model)), performance.as_baseline(series)
    indices |= {"saifi": groups[0].saifi, "saidi_h": groups[0].saidi_h}
    indices |= {"sari_h": groups[0].sari_h} if groups[0].sari_h else {}
    indices["dpui_min"] = estimate(series["dpui_min"], 60 * model.demand.hours)
    baseline = loaded(study.baseline) or (own if series["saifi"].any() else None)
    by_bus = {bus: performance.point_series(years, n) for n, bus in enumerate(point_names(model.grid))}
    return {
        "voll_per_mwh": costs[0].voll_per_mwh.mean if costs else None,
        "costs": costs,
        "groups": groups,
        "histograms": tuple(performance.histograms(series, by_bus)) if len(years) > 1 else (),
        "performance": own,
        "baseline": baseline,
        "regulation": tuple(performance.payments(series, baseline)) if baseline else (),
        "yearly": series if study.yearly else {},
        "bus_yearly": by_bus if study.yearly else {},
    }
