"""What each simulated year brought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from riskuc.simulation.core.sampler import Block
from riskuc.simulation.years.chronology import Chronology
from riskuc.simulation.years.damage import yearly_costs
from riskuc.simulation.years.model import BulkModel
from riskuc.simulation.years.well_being import marginal_periods
from riskuc.system.base import Floats

Measure = Literal[
    "hours",
    "events",
    "energy_mwh",
    "departures",
    "event_cost",
    "average_demand_cost",
    "marginal_hours",
    "marginal_entries",
    "healthy_entries",
]


@dataclass(frozen=True)
class Years:
    # Each of shape (years, points): the buses with load, and last the system.
    values: dict[Measure, Floats]
    # For each line, over all the years.
    overload_hours: Floats
    programs_solved: int

    def __getitem__(self, measure: Measure) -> Floats:
        return self.values[measure]

    def __len__(self) -> int:
        return len(self["hours"])

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        """Empties the blocks as it goes, so that the years are never held twice."""
        values = {key: np.concatenate([b.values.pop(key) for b in blocks]) for key in list(blocks[0].values)}
        overload_hours = np.sum([block.overload_hours for block in blocks], axis=0)
        return cls(values, overload_hours, sum(block.programs_solved for block in blocks))

    def of_system(self) -> Self:
        values = {key: yearly[:, -1:].copy() for key, yearly in self.values.items()}
        return type(self)(values, self.overload_hours, self.programs_solved)


def run_years(model: BulkModel, block: Block) -> Years:
    chronology = Chronology(model, block)
    outages = chronology.outages()
    at_risk, overloads = chronology.search(outages)
    overload_hours = overloads.astype(float) * chronology.year.step_h
    shortages = chronology.shortages(at_risk)
    values: dict[Measure, Floats] = {"hours": shortages.hours(), "energy_mwh": shortages.energy_mwh()}
    if model.state_sampling:
        leaving = chronology.leaving_per_h(shortages.step) * shortages.duration_h
        values["departures"] = shortages.per_trial((shortages.shed_mw > 0) * leaving[:, None])
        return Years(values, overload_hours, chronology.evaluator.programs_solved)

    values["events"] = shortages.events()
    if model.demand.cost_per_kw is not None:
        costs = yearly_costs(shortages, model.demand, model.demand.cost_per_kw, model.grid.load_buses)
        values["event_cost"], values["average_demand_cost"] = costs
    if model.contingencies is not None:
        found = marginal_periods(chronology, outages, shortages.step)
        marginal = chronology.shortages(found)
        unhealthy = chronology.shortages(at_risk + found)
        ends_the_year = (unhealthy.step + 1) % chronology.year.periods == 0
        unfinished = unhealthy.per_trial((unhealthy.shed_mw > 0) & ends_the_year[:, None])
        values["marginal_hours"], values["marginal_entries"] = marginal.hours(), marginal.events()
        values["healthy_entries"] = unhealthy.events() - unfinished
    return Years(values, overload_hours, chronology.evaluator.programs_solved)


def run_cases(models: Sequence[BulkModel], block: Block) -> list[Years]:
    """The system's own values for several models, on the same random streams."""
    return [run_years(model, block).of_system() for model in models]
