"""Other cases on the years that were already drawn: reinforcements, and the load that wind can carry."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from riskuc.errors import InputError
from riskuc.simulation.core.estimate import estimate, jackknife
from riskuc.simulation.years.economics import annual_capital_payment, present_cost, reliability_cost
from riskuc.simulation.years.model import BulkModel
from riskuc.simulation.years.reinforcement import reinforced
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.simulation.years.years import Measure, Years, run_cases
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.bulk_model import bulk_model
from riskuc.studies.simulate.result import Alternative, Indices, PlanYear
from riskuc.studies.simulate.sampling import Sampling
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.studies.simulate.yearly_indices import index_columns
from riskuc.system.base import Floats
from riskuc.system.simulation_plans import Alternatives, Reinforcement
from riskuc.system.system import System

DO_NOTHING = "do nothing"
# Rises in the peak at which the risk with wind is simulated, as shares of the wind's capacity.
_ELCC_STEPS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.3])
_HELD: dict[str, Measure] = {"lole": "hours", "lolf": "events"}


# Its changes, and a model for each year of the plan.
Candidate = tuple[Sequence[Reinforcement], Sequence[BulkModel]]


def candidates_of(study: SimulateStudy, system: System, base: BulkModel) -> dict[str, Candidate]:
    if study.alternatives is None:
        return {}
    if base.demand.cost_per_kw is None or not system.lines:
        raise InputError(
            "alternatives: they need a network, and a sector mix, voll_per_mwh or --voll for costs"
        )
    table: Alternatives = loaded(study.alternatives)
    changes = defaultdict(list)
    for row in table.rows:
        changes[row.alternative].append(row)
    if DO_NOTHING in changes:
        raise InputError(f"alternatives: {DO_NOTHING!r} is always a candidate, so no row may take that name")
    models = {DO_NOTHING: base}
    for name, rows in changes.items():
        try:
            models[name] = bulk_model(study, *reinforced(system, rows))
        except InputError as error:
            raise InputError(*(f"alternatives: {name}: {fault}" for fault in error.faults)) from None
    demands = [base.demand.scaled((1 + study.growth) ** year) for year in range(study.plan_years)]
    return {name: (changes[name], [replace(m, demand=d) for d in demands]) for name, m in models.items()}


def _simulated(models: Sequence[BulkModel], sampling: Sampling, stage: str) -> list[Years]:
    """Empty if the run is stopped first."""
    blocks = [cases for _, cases in sampling.map(partial(run_cases, models), sampling.blocks, stage)]
    finished = blocks if len(blocks) == len(sampling.blocks) else []
    return [Years.joined(case) for case in zip(*finished, strict=True)]


def compared(candidates: dict[str, Candidate], base: Years, sampling: Sampling) -> Iterator[Alternative]:
    study, models = sampling.study, [model for _, by_year in candidates.values() for model in by_year]
    others = _simulated(models[1:], sampling, "simulating alternatives") if models else []
    if not others:
        return
    runs = iter([base.of_system(), *others])
    nothing: Floats | None = None
    for name, (changes, by_year) in candidates.items():
        terms = study.discount_rate, study.maintenance
        capital = sum(annual_capital_payment(c.investment, c.service_life_yr, *terms) for c in changes)
        cases = [(next(runs), model) for model in by_year]
        risk = np.stack([_risk_factors(*case) for case in cases], axis=-1)
        nothing = risk if nothing is None else nothing
        years = tuple(_plan_year(number, *case, capital) for number, case in enumerate(cases, start=1))
        healthy = [year.indices["healthy"].mean for year in years if study.well_being]
        yield Alternative(
            name=name,
            investment=sum(row.investment for row in changes),
            annual_capital_payment=capital,
            present_cost=jackknife(partial(_present_cost, capital, study.discount_rate), risk),
            saving=jackknife(partial(_saving, capital, study.discount_rate), nothing, risk),
            meets_min_healthy=None if study.min_healthy is None else min(healthy) >= study.min_healthy,
            years=years,
        )


def _risk_factors(years: Years, model: BulkModel) -> Floats:
    """(years, 2): the cost of interruptions, and the marginal share of the hours where that is known."""
    marginal_h = years.values.get("marginal_hours", 0 * years["hours"])
    return np.column_stack([years["event_cost"], marginal_h / model.demand.hours])


def _present_cost(capital: float, discount_rate: float, risk: Floats) -> float:
    return present_cost([capital + reliability_cost(*year) for year in risk.T], discount_rate)


def _saving(capital: float, discount_rate: float, nothing: Floats, risk: Floats) -> float:
    return _present_cost(0.0, discount_rate, nothing) - _present_cost(capital, discount_rate, risk)


def _plan_year(number: int, years: Years, model: BulkModel, capital: float) -> PlanYear:
    risk, peak_mw = _risk_factors(years, model), model.demand.total_mw.max()
    indices = {name: column[0] for name, column in index_columns(years, model).items() if column[0]}
    indices["dpui_min"] = estimate(60 * years["energy_mwh"][:, 0] / peak_mw)
    if model.contingencies:
        indices["epic"] = jackknife(lambda means: reliability_cost(*means) - means[0], risk)
    indices["eorc"] = jackknife(lambda means: reliability_cost(*means), risk)
    total_cost = jackknife(lambda means: capital + reliability_cost(*means), risk)
    return PlanYear(year=number, peak_mw=peak_mw, indices=indices, total_cost=total_cost)


def cheapest(alternatives: Sequence[Alternative]) -> str | None:
    allowed = [row for row in alternatives if row.meets_min_healthy is not False]
    return min(allowed, key=lambda row: row.present_cost.mean).name if allowed else None


def wind_elcc_mw(model: BulkModel, sampling: Sampling) -> Indices:
    """The rise in peak that brings LOLE, or LOLF, back to its value without the farms, where one does."""
    plain = replace(model, contingencies=None, demand=replace(model.demand, cost_per_kw=None))
    rises_mw, peak_mw = _ELCC_STEPS * model.wind.capacity_mw, model.demand.total_mw.max()
    windless = replace(plain, wind=WindSupply(), must_take_wind=False)
    grown = [replace(plain, demand=plain.demand.scaled(1 + rise_mw / peak_mw)) for rise_mw in rises_mw]
    runs = _simulated([windless, *grown], sampling, "simulating higher peaks")

    def rise_mw(means: Floats) -> float:
        risk = np.log(np.maximum(means, 1e-12))
        return float(np.interp(risk[0], np.maximum.accumulate(risk[1:]), rises_mw))

    if not runs:
        return {}
    risks = {held: np.hstack([run[measure] for run in runs]) for held, measure in _HELD.items()}
    return {
        held: jackknife(rise_mw, risk)
        for held, risk in risks.items()
        if 0 < risk[:, 0].sum() <= risk[:, 1:].sum(axis=0).max()
    }
