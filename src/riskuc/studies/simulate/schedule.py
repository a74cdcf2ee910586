"""The simulation of a schedule."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from operator import add

import numpy as np

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.outages.equipment import simulated_grid
from riskuc.simulation.core.estimate import Moments
from riskuc.simulation.core.priorities import policy_of
from riskuc.simulation.schedule.exact import ExactRisk
from riskuc.simulation.schedule.plan import Plan
from riskuc.simulation.schedule.planner import Planner
from riskuc.simulation.schedule.trials import Operation, Trials, run_trials
from riskuc.studies.core.prepare import require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.indices import by_point, estimates, point_names, with_system
from riskuc.studies.simulate.result import Exact, Hour, Index, ProviderShortfall, SimulateResult
from riskuc.studies.simulate.sampling import Sampling
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.studies.simulate.system import given_load_mw, network_notices, rating_mw, simulated_system
from riskuc.system.base import Floats
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.system import System

# What `solve --wind` calls the wind that it adds.
_ADDED_WIND = "wind"


def operation_of(study: SimulateStudy, system: System) -> Operation:
    grid = simulated_grid(system)
    require_known(study.units_down, [unit.name for unit in system.units], "units_down")
    require_known(study.lines_down, grid.line_names, "lines_down")
    periods = _periods(study, system)
    plan = Planner(system, grid, periods, study.response_time, study.units_down, study.lines_down).plan()
    units = {unit.name for unit in system.units}
    largest_mw = max((source.top_mw for source in plan.sources if source.name in units), default=0.0)
    return Operation(
        plan,
        policy_of(system, grid, study.policy or "proportional"),
        rating_mw(study, grid),
        largest_mw if study.reserve_margin is None else study.reserve_margin,
        study.shortcut,
    )


def simulate_schedule(study: SimulateStudy, context: Context) -> SimulateResult:
    system = simulated_system(study)
    operation = operation_of(study, system)
    plan, sampling = operation.plan, Sampling(study, context, "trials", operation.block_trials)
    trials = reduce(add, sampling.run(partial(run_trials, operation), lambda block: block.energy_mwh))
    exact = _exact_risk(plan, sampling) if study.exact else None

    duration, frequency = estimates(trials.hours, plan.hours), estimates(trials.events, 1.0)
    demand_mwh = with_system(plan.load_mw.sum(axis=0)[plan.grid.load_buses])
    columns: dict[str, Sequence[Index | None]] = {
        "plc": estimates(trials.hours, plan.hours, 1 / plan.hours),
        "eflc": frequency,
        "eens_mwh": estimates(trials.energy_mwh, demand_mwh),
        "lole_h": duration,
        "lolf": frequency,
    }
    indices, bus_indices = by_point(columns, plan.grid)
    notices = [*system.notices, *network_notices(system), *plan.notices, *sampling.notices()]
    if study.shortcut == "margin":
        notices.append(
            "The margin shortcut takes an intact network never to congest, so it can miss failures."
        )
    if exact and exact.thinned:
        notices.append(
            "The risk without the network merges near capacities, so its last digits are not exact."
        )
    return SimulateResult(
        system_name=system.name,
        notices=tuple(notices),
        mode="schedule",
        **sampling.facts(),
        hours=plan.hours,
        load_model="schedule",
        peak_mw=round(plan.load_mw.sum(axis=1).max(), 9),
        policy=operation.policy.name,
        programs_solved=trials.programs_solved,
        programs_saved=trials.pieces - trials.programs_solved,
        reserve_margin_mw=operation.reserve_margin_mw,
        system=indices,
        buses=bus_indices,
        by_hour=tuple(_hours(plan, trials, exact)),
        exact=_exact_record(exact) if exact else None,
    )


def _periods(study: SimulateStudy, system: System) -> list[StatedPeriod]:
    assert study.schedule is not None
    schedule: StatedSchedule = loaded(study.schedule)
    periods = [_sorted_by_kind(period, system) for period in schedule.periods[: study.hours]]
    renewables = [
        *(r.name for r in system.renewables),
        *(farm.name for farm in system.wind_farms),
        _ADDED_WIND,
    ]
    for column, known in (
        ("output_mw", [*(unit.name for unit in system.units), *study.units_out]),
        ("renewable_output_mw", renewables),
        ("storage_mw", [*(store.name for store in system.storage), *study.units_out]),
    ):
        require_known({name for period in periods for name in getattr(period, column)}, known, "schedule")

    hours = study.horizon or len(periods)
    periods = (periods + periods[-1:] * hours)[:hours]
    load_mw = given_load_mw(study)
    if load_mw is None:
        return periods
    if len(load_mw) not in (1, hours):
        raise InputError(f"load: it has {len(load_mw)} hours, but the schedule has {hours}")
    return [p.model_copy(update={"load_mw": load_mw[hour % len(load_mw)]}) for hour, p in enumerate(periods)]


def _sorted_by_kind(period: StatedPeriod, system: System) -> StatedPeriod:
    """A schedule table need not say which of its names are renewables or stores."""
    renewables = {r.name for r in system.renewables} | {farm.name for farm in system.wind_farms}
    stores, output_mw = {store.name for store in system.storage}, period.output_mw
    update = {
        "output_mw": {
            name: mw for name, mw in output_mw.items() if name not in renewables and name not in stores
        },
        "renewable_output_mw": period.renewable_output_mw
        | {n: output_mw[n] for n in output_mw if n in renewables},
        "storage_mw": period.storage_mw | {name: output_mw[name] for name in output_mw if name in stores},
    }
    return period.model_copy(update=update)


def _exact_risk(plan: Plan, sampling: Sampling) -> ExactRisk | None:
    exact = ExactRisk(plan)
    for reached_h in exact.periods():
        if sampling.context.stop.is_set():
            return None
        sampling.report("exact risk without the network", int(reached_h), plan.hours)
    return exact


def _exact_record(exact: ExactRisk) -> Exact:
    providers = tuple(
        ProviderShortfall(provider=name, energy_shortfall_h=energy_h, reserve_shortfall_h=reserve_h)
        for name, (energy_h, reserve_h) in exact.shortfall_h.items()
    )
    return Exact(lole_h=exact.lole_h, eens_mwh=exact.eens_mwh, providers=providers)


def _hours(plan: Plan, trials: Trials, exact: ExactRisk | None) -> Iterator[Hour]:
    def shares(counts: Floats) -> list[Index]:
        return estimates(Moments(trials.hours.count, counts, counts), 1.0)

    windy = any(len(source.chains) > 1 for source in plan.sources)
    reliable, marginal = (
        shares(trials.reliable),
        shares(trials.hours.count - trials.reliable - trials.short[:, -1]),
    )
    for hour, short in enumerate(trials.short):
        *bus_lolp, lolp = shares(short)
        yield Hour(
            hour=hour + 1,
            load_mw=float(np.round(plan.load_mw[hour].sum(), 9)),
            lolp=lolp,
            reliable=reliable[hour],
            marginal=marginal[hour],
            bus_lolp=dict(zip(point_names(plan.grid), bus_lolp, strict=False)),
            exact_lolp=exact.lolp[hour] if exact else None,
            wind_imbalance_mw=exact.wind_mw[hour] - plan.scheduled_wind_mw[hour] if exact and windy else None,
        )
