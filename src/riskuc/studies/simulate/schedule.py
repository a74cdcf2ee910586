"""The simulation of a schedule."""

import math
from collections.abc import Iterator
from functools import partial, reduce
from operator import add

import numpy as np

from riskuc.demand.sectors import policy_of
from riskuc.execution.context import Context
from riskuc.network.grid import distinct_branches
from riskuc.simulation.core.estimate import Moments, estimates
from riskuc.simulation.schedule.exact import ExactRisk
from riskuc.simulation.schedule.plan import Plan
from riskuc.simulation.schedule.planner import Planner
from riskuc.simulation.schedule.trials import Operation, Trials, run_trials
from riskuc.studies.core.prepare import require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.network import (
    Columns,
    by_point,
    limited,
    network_notices,
    point_names,
    rating_mw,
    simulated_grid,
    with_system,
)
from riskuc.studies.simulate.result import Exact, PeriodRisk, ProviderShortfall, SimulateResult
from riskuc.studies.simulate.sampling import Sampling
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.studies.simulate.stated import stated_schedule
from riskuc.system.base import Floats
from riskuc.system.estimate import Estimate
from riskuc.system.system import System


def operation_of(study: SimulateStudy) -> tuple[System, Operation]:
    system, schedule, supply_mw = stated_schedule(study)
    given: System = loaded(study.system)
    own_mw = np.repeat(given.load_mw, max(given.time.step_min // system.time.step_min, 1))[: system.periods]
    own_hours = len(own_mw) == system.periods and np.allclose(own_mw, system.load_mw, rtol=1e-6)
    grid = simulated_grid(study, system.model_copy(update={"renewables": given.renewables}), own_hours)
    if (
        grid.line_names
        and not (own_hours or given.time.is_placed)
        and any(len(bus.load_mw) > 1 for bus in given.buses)
    ):
        notice = (
            "The schedule's loads are not the system's own, so each bus takes its mean share of the load."
        )
        system = system.model_copy(update={"notices": (*system.notices, notice)})
    units = [unit.name for unit in system.units]
    require_known(study.units_down, units, "units_down")
    require_known(study.lines_down, grid.line_names, "lines_down")
    plan = Planner(system, grid, schedule, supply_mw, study.units_down, study.lines_down, study.repair).plan()
    committed = {name for name, on in zip(units, schedule.on, strict=True) if on.any()}
    largest_mw = max((source.top_mw for source in plan.sources if source.name in committed), default=0.0)
    branches, setting = distinct_branches(system)
    return system, Operation(
        plan,
        policy_of(system, grid, study.policy or "proportional"),
        rating_mw(study, system, system.periods),
        tuple(limited(study, each) for each in branches),
        setting,
        largest_mw if study.reserve_margin is None else study.reserve_margin,
        study.shortcut,
    )


def simulate_schedule(study: SimulateStudy, context: Context) -> SimulateResult:
    system, operation = operation_of(study)
    plan, sampling = operation.plan, Sampling(study, context, "trials", operation.block_trials)
    trials = reduce(add, sampling.run(partial(run_trials, operation), lambda block: block.energy_mwh))
    exact = _exact_risk(plan, sampling) if study.exact else None

    hours, demand_mwh = plan.axis.hours, plan.load_mw.sum(axis=0)[plan.grid.load_buses] * plan.axis.step_h
    columns: Columns = {
        "lolp": estimates(trials.hours, hours, 1 / hours),
        "lolf": estimates(trials.events, 1.0),
        "eens_mwh": estimates(trials.energy_mwh, with_system(demand_mwh)),
        "lole_h": estimates(trials.hours, hours),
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
        hours=hours,
        step_min=plan.axis.step_min,
        load_model="schedule",
        peak_mw=round(plan.load_mw.sum(axis=1).max(), 9),
        policy=operation.policy.name,
        programs_solved=trials.programs_solved,
        programs_saved=trials.pieces - trials.programs_solved,
        reserve_margin_mw=operation.reserve_margin_mw,
        system=indices,
        buses=bus_indices,
        by_hour=tuple(_by_period(plan, trials, exact)),
        exact=_exact_record(exact) if exact else None,
    )


def _exact_risk(plan: Plan, sampling: Sampling) -> ExactRisk | None:
    exact = ExactRisk(plan)
    for reached_h in exact.periods():
        if sampling.context.stop.is_set():
            return None
        sampling.report("exact risk without the network", int(reached_h), math.ceil(plan.axis.hours))
    return exact


def _exact_record(exact: ExactRisk) -> Exact:
    providers = tuple(
        ProviderShortfall(provider=name, energy_shortfall_h=energy_h, reserve_shortfall_h=reserve_h)
        for name, (energy_h, reserve_h) in exact.shortfall_h.items()
    )
    return Exact(lole_h=exact.lole_h, eens_mwh=exact.eens_mwh, providers=providers)


def _by_period(plan: Plan, trials: Trials, exact: ExactRisk | None) -> Iterator[PeriodRisk]:
    def shares(counts: Floats) -> list[Estimate]:
        return estimates(Moments(trials.hours.count, counts, counts), 1.0)

    windy = any(len(source.chains) > 1 for source in plan.sources)
    imbalance_mw = exact.wind_mw - plan.scheduled_wind_mw if exact and windy else None
    reliable = shares(trials.reliable)
    marginal = shares(trials.hours.count - trials.reliable - trials.short[:, -1])
    for period, short in enumerate(trials.short):
        *bus_lolp, lolp = shares(short)
        yield PeriodRisk(
            hour=plan.axis.hour(period),
            time=plan.axis.time(period),
            load_mw=float(np.round(plan.load_mw[period].sum(), 9)),
            lolp=lolp,
            reliable=reliable[period],
            marginal=marginal[period],
            bus_lolp=dict(zip(point_names(plan.grid), bus_lolp, strict=False)),
            exact_lolp=exact.lolp[period] if exact else None,
            wind_imbalance_mw=None if imbalance_mw is None else imbalance_mw[period],
        )
